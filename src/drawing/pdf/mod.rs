//! The PDF reader. hayro interprets each page, and `painter` takes the paint.

mod painter;
mod streams;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro_interpret::hayro_syntax::object::{Array, Dict, Name};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};
use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RenderContent,
    TransformExt, interpret_page,
};
use kurbo::{Affine, Rect};

use self::painter::Painter;
use super::{Drawing, Mark};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::parallel;

const PIXELS_PER_POINT: f64 = 96.0 / 72.0;

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    // hayro would mend a file that has lost its end, and with it part of the drawing.
    if !bytes[bytes.len().saturating_sub(4096)..]
        .windows(5)
        .any(|word| word == b"%%EOF")
    {
        return Err(damaged("the PDF is truncated: it has no end mark").into());
    }
    streams::check_unpacked_size(bytes)?;
    let pdf = match catch_unwind(|| Pdf::new(bytes.to_vec())) {
        Ok(Ok(pdf)) if !pdf.pages().is_empty() => pdf,
        Ok(Err(LoadPdfError::Decryption(_))) => {
            let error = Diagnostic::error(Code::Encrypted, "the PDF is encrypted with a password");
            return Err(error
                .hint("open it with its password, and save a copy without one")
                .into());
        }
        _ => return Err(damaged("the PDF is damaged: no pages can be found in it").into()),
    };
    let pages = parallel::shares(pdf.pages().len(), 1, |share| {
        let cache = InterpreterCache::new();
        let read = |page| catch_unwind(AssertUnwindSafe(|| upright_page(page, &cache)));
        let unread = |cause: Box<dyn std::any::Any + Send>| {
            let fault = cause
                .downcast()
                .map_or_else(|_| damaged("this page is damaged"), |fault| *fault);
            (Rect::new(0.0, 0.0, 1.0, 1.0), Vec::new(), vec![fault])
        };
        pdf.pages()[share]
            .iter()
            .map(|page| read(page).unwrap_or_else(unread))
            .collect::<Vec<_>>()
    });
    let mut drawing = Drawing::new();
    pages
        .into_iter()
        .flatten()
        .for_each(|(paper, marks, faults)| drawing.add_page(paper.size(), marks, faults));
    Ok(drawing)
}

fn damaged(message: &str) -> Diagnostic {
    Diagnostic::error(Code::BadPdf, message).hint("copy or print it again")
}

/// Whether it is markup that has no appearance of its own, or one that a layer may hide.
fn is_unpainted(annotation: &Dict) -> bool {
    let kinds: [&[u8]; 7] = [
        b"Line",
        b"Ink",
        b"PolyLine",
        b"Polygon",
        b"Square",
        b"Circle",
        b"FreeText",
    ];
    let has = |key: &[u8]| annotation.contains_key(key);
    // AutoCAD repeats its lettering in squares without a border, so that it can be searched.
    let has_no_border = annotation
        .get::<[f32; 3]>(b"Border".as_slice())
        .is_some_and(|border| border[2] == 0.0);
    let is_markup = annotation
        .get::<Name>(b"Subtype".as_slice())
        .is_some_and(|kind| kinds.contains(&&*kind));
    is_markup
        && if has(b"AP") {
            has(b"OC")
        } else {
            !has_no_border
        }
}

/// The page is turned so that most of its text is level, as a reader would turn it.
fn upright_page<'a>(
    page: &Page<'a>,
    cache: &InterpreterCache<'a>,
) -> (Rect, Vec<Mark>, Vec<Diagnostic>) {
    let lacks_font = Arc::new(AtomicBool::new(false));
    let paint = |quarters: usize| {
        let ((width, height), flag) = (page.render_dimensions(), lacks_font.clone());
        let turn = (0..quarters).fold(Affine::scale(PIXELS_PER_POINT), |turn, _| {
            Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]) * turn
        });
        let turned = turn.transform_rect_bbox(Rect::new(0.0, 0.0, width.into(), height.into()));
        let transform = turn.then_translate(-turned.origin().to_vec2())
            * page.initial_transform(true).to_kurbo();
        let settings = InterpreterSettings {
            warning_sink: Arc::new(move |warning| {
                flag.fetch_or(
                    matches!(warning, InterpreterWarning::UnsupportedFont),
                    Ordering::Relaxed,
                );
            }),
            render_content: RenderContent::all(),
            ..Default::default()
        };
        let mut painter = Painter::new(turned.size().to_rect());
        let mut context = Context::new(transform, painter.paper, cache, page.xref(), settings);
        interpret_page(page, &mut context, &mut painter);
        painter
    };
    let mut painter = paint(0);
    if let quarters @ 1.. = painter.reading_direction() {
        painter = paint(quarters);
    }
    let (paper, mut faults) = (painter.paper, std::mem::take(&mut painter.faults));
    if page.raw().contains_key(b"Contents".as_slice()) && page.page_stream().is_none() {
        faults.push(damaged("the content of this page is damaged"));
    }
    let annotations = page
        .raw()
        .get::<Array>(b"Annots".as_slice())
        .unwrap_or_default();
    if annotations
        .iter::<Dict>()
        .any(|annotation| is_unpainted(&annotation))
    {
        let error = Diagnostic::error(
            Code::BadPdf,
            "a line or a note was added to this page, and whether it shows is up to the viewer",
        );
        faults.push(error.hint("flatten the annotations, or print the PDF again"));
    }
    if lacks_font.load(Ordering::Relaxed) {
        faults.push(damaged(
            "a font of this page cannot be read, so text may be missing",
        ));
    }
    (paper, painter.finish(), faults)
}
