//! Reads one page, or says why it cannot be read.

use std::any::Any;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro_interpret::hayro_syntax::content::TypedIter;
use hayro_interpret::hayro_syntax::object::Object;
use hayro_interpret::hayro_syntax::page::{Page, Resources};
use hayro_interpret::{
    ClipPath, Context, Device, FillRule, InterpreterCache, InterpreterSettings, InterpreterWarning,
    TransformExt, interpret,
};
use kurbo::{Affine, Rect, Shape, Size};

use crate::base::diagnostic::Diagnostic;
use crate::base::limit::Limit;
use crate::drawing::mark::STRAIGHT;
use crate::drawing::pages::LoosePage;
use crate::drawing::pdf::annotations::{Annotation, Annotations};
use crate::drawing::pdf::audit::Audit;
use crate::drawing::pdf::fault::damaged;
use crate::drawing::pdf::filters::unpack;
use crate::drawing::pdf::layers::Layers;
use crate::drawing::pdf::objects::Objects;
use crate::drawing::pdf::painter::Painter;
use crate::drawing::pdf::tree::Leaf;

const PIXELS_PER_POINT: f64 = 96.0 / 72.0;
/// The sizes, in points, that the unit of a page can have. Any other is ignored.
const UNITS: RangeInclusive<f64> = 0.01..=75_000.0;
/// Anticlockwise on the page, and without the rounding errors of a sine.
const QUARTER_TURN: Affine = Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]);

/// Reads pages one after another, and keeps what they share.
pub(super) struct PageReader<'o, 'a> {
    objects: &'o Objects<'a>,
    layers: &'o Layers,
    audit: Audit<'o, 'a>,
    cache: InterpreterCache<'a>,
    /// Raised when hayro meets a font that it cannot read.
    lacks_font: Arc<AtomicBool>,
}

/// A page in which no damage was found.
struct SoundPage<'a> {
    page: &'a Page<'a>,
    content: Vec<u8>,
    annotations: Vec<Annotation<'a>>,
}

impl<'o, 'a> PageReader<'o, 'a> {
    pub fn new(objects: &'o Objects<'a>, layers: &'o Layers) -> Self {
        Self {
            objects,
            layers,
            audit: Audit::new(objects, layers),
            cache: InterpreterCache::new(),
            lacks_font: Arc::default(),
        }
    }

    /// A page that cannot be read comes back empty, with an error.
    pub fn read(&mut self, leaf: &Leaf<'a>) -> LoosePage {
        let attempt = || self.check(leaf).map(|sound| self.paint_upright(&sound));
        let error = match catch_unwind(AssertUnwindSafe(attempt)) {
            Ok(Ok(page)) => return page,
            Ok(Err(error)) => error,
            Err(cause) => {
                *self = Self::new(self.objects, self.layers);
                error_of_panic(cause)
            }
        };
        let (paper, _) = lay_out(leaf.page, 0);
        unread(paper.size(), error)
    }

    fn check(&mut self, leaf: &Leaf<'a>) -> Result<SoundPage<'a>, Diagnostic> {
        let page = leaf.page;
        let content = self.content(page)?;
        let scope = self.audit.scope(&leaf.resources);
        self.audit.content(&content, &scope)?;
        let annotations = Annotations {
            page,
            scope: &scope,
            objects: self.objects,
            layers: self.layers,
            audit: &mut self.audit,
        };
        Ok(SoundPage {
            page,
            content,
            annotations: annotations.read()?,
        })
    }

    fn content(&self, page: &Page<'a>) -> Result<Vec<u8>, Diagnostic> {
        let mut content = Vec::new();
        for part in self.objects.list(page.raw(), "Contents")? {
            let Object::Stream(part) = part else {
                return Err(damaged("the content of this page is damaged"));
            };
            content.append(&mut unpack(&part)?);
            content.push(b'\n');
            Limit::UnpackedSize.check(content.len(), "this page unpacks to over")?;
        }
        Ok(content)
    }

    /// The page is turned so that most of its text is level, as a reader would turn it.
    fn paint_upright(&self, sound: &SoundPage<'a>) -> LoosePage {
        let mut painter = self.paint(sound, 0);
        let quarter_turns = painter.reading_direction();
        if quarter_turns > 0 {
            painter = self.paint(sound, quarter_turns);
        }
        let mut painted = painter.finish();
        painted.quarter_turns = quarter_turns;
        if self.lacks_font.swap(false, Ordering::Relaxed) {
            let message = "a font of this page cannot be read, so text may be missing";
            painted.diagnostics.push(damaged(message));
        }
        painted
    }

    fn paint(&self, sound: &SoundPage<'a>, quarter_turns: usize) -> Painter<'o> {
        let page = sound.page;
        let (paper, onto_paper) = lay_out(page, quarter_turns);
        let mut painter = Painter::new(paper, self.layers);
        let run = |painter: &mut Painter, content: &[u8], resources: &Resources<'a>, transform| {
            let settings = self.settings();
            let mut context = Context::new(transform, paper, &self.cache, page.xref(), settings);
            interpret(TypedIter::new(content), resources, &mut context, painter);
        };
        run(&mut painter, &sound.content, page.resources(), onto_paper);
        for annotation in &sound.annotations {
            if let Some(form) = &annotation.appearance {
                let transform = onto_paper * form.onto_page;
                let resources = form.resources.as_ref().unwrap_or(page.resources());
                painter.push_clip_path(&ClipPath {
                    path: transform * form.bounds.to_path(STRAIGHT),
                    fill: FillRule::NonZero,
                });
                run(&mut painter, &form.content, resources, transform);
                painter.pop_clip();
            }
            if let Some((area, doubt)) = annotation.doubt {
                painter.doubt(onto_paper.transform_rect_bbox(area), doubt);
            }
        }
        painter
    }

    fn settings(&self) -> InterpreterSettings {
        let lacks_font = self.lacks_font.clone();
        InterpreterSettings {
            warning_sink: Arc::new(move |warning| {
                if matches!(warning, InterpreterWarning::UnsupportedFont) {
                    lacks_font.store(true, Ordering::Relaxed);
                }
            }),
            ..Default::default()
        }
    }
}

/// What stands for a page that cannot be read.
pub(super) fn unread(size: Size, error: Diagnostic) -> LoosePage {
    LoosePage {
        size,
        quarter_turns: 0,
        marks: Vec::new(),
        diagnostics: vec![error],
    }
}

/// The cause is a diagnostic if the painter has stopped the interpreter.
fn error_of_panic(cause: Box<dyn Any + Send>) -> Diagnostic {
    match cause.downcast::<Diagnostic>() {
        Ok(error) => *error,
        Err(_) => damaged("this page is damaged"),
    }
}

/// The paper, and the transform from the page's own units onto it.
fn lay_out(page: &Page, quarter_turns: usize) -> (Rect, Affine) {
    let unit = page.raw().get::<f64>("UserUnit");
    let points_per_unit = unit.filter(|unit| UNITS.contains(unit)).unwrap_or(1.0);
    let mut turn = Affine::scale(PIXELS_PER_POINT * points_per_unit);
    for _ in 0..quarter_turns {
        turn = QUARTER_TURN * turn;
    }
    let (width, height) = page.render_dimensions();
    let turned = turn.transform_rect_bbox(Rect::new(0.0, 0.0, width.into(), height.into()));
    let onto_paper = turn.then_translate(-turned.origin().to_vec2());
    let transform = onto_paper * page.initial_transform(true).to_kurbo();
    (turned.size().to_rect(), transform)
}
