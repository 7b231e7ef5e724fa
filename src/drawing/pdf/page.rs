//! Reads one page, and says what on it could not be read.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro_interpret::hayro_syntax::object::{Array, Dict, Name};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RenderContent,
    TransformExt, interpret_page,
};
use kurbo::{Affine, Rect, Size};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::pages::LoosePage;
use crate::drawing::pdf::fault::damaged;
use crate::drawing::pdf::painter::Painter;

const PIXELS_PER_POINT: f64 = 96.0 / 72.0;
/// Anticlockwise on the page, and without the rounding errors of a sine.
const QUARTER_TURN: Affine = Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]);
/// The kinds of annotation that add lines or words to a drawing.
const MARKUP: [&[u8]; 7] = [
    b"Line",
    b"Ink",
    b"PolyLine",
    b"Polygon",
    b"Square",
    b"Circle",
    b"FreeText",
];

/// A page that cannot be read comes back empty, with an error.
pub(super) fn read<'a>(page: &Page<'a>, cache: &InterpreterCache<'a>) -> LoosePage {
    catch_unwind(AssertUnwindSafe(|| read_upright(page, cache))).unwrap_or_else(unread_page)
}

/// The cause is a diagnostic if the painter has stopped the interpreter.
fn unread_page(cause: Box<dyn Any + Send>) -> LoosePage {
    let error = match cause.downcast::<Diagnostic>() {
        Ok(error) => *error,
        Err(_) => damaged("this page is damaged"),
    };
    LoosePage {
        size: Size::new(1.0, 1.0),
        marks: Vec::new(),
        diagnostics: vec![error],
    }
}

/// The page is turned so that most of its text is level, as a reader would turn it.
fn read_upright<'a>(page: &Page<'a>, cache: &InterpreterCache<'a>) -> LoosePage {
    let lacks_font = Arc::new(AtomicBool::new(false));
    let mut painter = paint(page, 0, cache, settings(lacks_font.clone()));
    let quarter_turns = painter.reading_direction();
    if quarter_turns > 0 {
        painter = paint(page, quarter_turns, cache, settings(lacks_font.clone()));
    }
    let mut painted = painter.finish();
    let errors = &mut painted.diagnostics;
    if has(page.raw(), b"Contents") && page.page_stream().is_none() {
        errors.push(damaged("the content of this page is damaged"));
    }
    if has_unpainted_markup(page) {
        errors.push(unpainted_markup());
    }
    if lacks_font.load(Ordering::Relaxed) {
        errors.push(damaged(
            "a font of this page cannot be read, so text may be missing",
        ));
    }
    painted
}

/// The flag is raised when hayro meets a font that it cannot read.
fn settings(lacks_font: Arc<AtomicBool>) -> InterpreterSettings {
    InterpreterSettings {
        warning_sink: Arc::new(move |warning| {
            if matches!(warning, InterpreterWarning::UnsupportedFont) {
                lacks_font.store(true, Ordering::Relaxed);
            }
        }),
        render_content: RenderContent::all(),
        ..Default::default()
    }
}

fn paint<'a>(
    page: &Page<'a>,
    quarter_turns: usize,
    cache: &InterpreterCache<'a>,
    settings: InterpreterSettings,
) -> Painter {
    let mut turn = Affine::scale(PIXELS_PER_POINT);
    for _ in 0..quarter_turns {
        turn = QUARTER_TURN * turn;
    }
    let (width, height) = page.render_dimensions();
    let turned = turn.transform_rect_bbox(Rect::new(0.0, 0.0, width.into(), height.into()));
    let onto_paper = turn.then_translate(-turned.origin().to_vec2());
    let transform = onto_paper * page.initial_transform(true).to_kurbo();

    let paper = turned.size().to_rect();
    let mut painter = Painter::new(paper);
    let mut context = Context::new(transform, paper, cache, page.xref(), settings);
    interpret_page(page, &mut context, &mut painter);
    painter
}

fn has(dictionary: &Dict, key: &[u8]) -> bool {
    dictionary.contains_key(key)
}

fn has_unpainted_markup(page: &Page) -> bool {
    let annotations = page
        .raw()
        .get::<Array>(b"Annots".as_slice())
        .unwrap_or_default();
    annotations
        .iter::<Dict>()
        .any(|annotation| is_unpainted_markup(&annotation))
}

/// Whether it is markup that has no appearance of its own, or one that a layer may hide.
fn is_unpainted_markup(annotation: &Dict) -> bool {
    let Some(kind) = annotation.get::<Name>(b"Subtype".as_slice()) else {
        return false;
    };
    if !MARKUP.contains(&&*kind) {
        return false;
    }
    let has_appearance = has(annotation, b"AP");
    if has_appearance {
        let is_on_layer = has(annotation, b"OC");
        return is_on_layer;
    }
    // AutoCAD repeats its lettering in squares without a border, so that it can be searched.
    match annotation.get::<[f32; 3]>(b"Border".as_slice()) {
        Some([_, _, width]) => width != 0.0,
        None => true,
    }
}

fn unpainted_markup() -> Diagnostic {
    let message =
        "a line or a note was added to this page, and whether it shows is up to the viewer";
    Diagnostic::error(Code::BadPdf, message).hint("flatten the annotations, or print the PDF again")
}
