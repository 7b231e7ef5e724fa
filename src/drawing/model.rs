//! The drawing itself, and the ways to build one without a file.

use std::ops::Range;

use kurbo::{Point, Rect, Shape, Size};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::component::Component;
use crate::drawing::lettering::{self, CAP_HEIGHT, Face};
use crate::drawing::mark::{Mark, Text, accuracy_for};

/// Strokes, fills and text in page coordinates, after transforms, clipping and overpainting.
///
/// Read one from a file's bytes, or build one:
///
/// ```
/// use diagrammar::kurbo::{Circle, Line};
/// use diagrammar::{Drawing, Options, translate};
///
/// let mut drawing = Drawing::new();
/// drawing
///     .stroke(Line::new((0.0, 0.0), (0.0, 80.0)), 1.0)
///     .stroke(Line::new((0.0, 40.0), (90.0, 40.0)), 1.0)
///     .stroke(Circle::new((100.0, 40.0), 10.0), 1.0)
///     .text("Lamp", (100.0, 20.0), 12.0);
/// assert!(translate(&drawing, &Options::default())?.text.contains("LD TRUE\n  ST Lamp"));
/// # Ok::<(), diagrammar::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    /// In the order of painting.
    pub(crate) marks: Vec<Mark>,
    pub(crate) components: Vec<Component>,
    /// Empty unless the format has pages.
    pub(crate) pages: Vec<Page>,
    /// The names of the files that its pages are from, if it was joined from several.
    pub(super) documents: Vec<String>,
    /// The size of a character, if the drawing was typed.
    pub(super) cell: Option<Size>,
    /// What its reader has to say. A page that cannot be read does not spoil the others.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// One page of a drawing.
#[derive(Clone, Debug)]
pub(crate) struct Page {
    /// Counted from 1 in its own document.
    pub number: u32,
    /// The position of that document among the drawing's.
    pub document: usize,
    /// Where it lies in the plane that all pages share.
    pub paper: Rect,
    /// How often it was turned anticlockwise, so that its text is level.
    #[cfg_attr(not(feature = "editor"), allow(dead_code))]
    pub quarter_turns: usize,
    /// Its share of the drawing's marks.
    pub marks: Range<usize>,
}

impl Drawing {
    /// An empty page.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn from_marks(marks: Vec<Mark>) -> Self {
        Self {
            marks,
            ..Self::default()
        }
    }

    /// Draws the outline of a shape with a pen of the given width.
    pub fn stroke(&mut self, shape: impl Shape, width: f64) -> &mut Self {
        for segment in shape.path_segments(accuracy(&shape)) {
            self.marks.push(Mark::solid_stroke(segment, width));
        }
        self
    }

    /// Draws the outline of a shape with a dashed pen.
    pub fn dashed(&mut self, shape: impl Shape, width: f64) -> &mut Self {
        for segment in shape.path_segments(accuracy(&shape)) {
            self.marks.push(Mark::Stroke {
                segment,
                width,
                dashed: true,
            });
        }
        self
    }

    /// Fills a shape with ink.
    pub fn fill(&mut self, shape: impl Shape) -> &mut Self {
        let path = shape.to_path(accuracy(&shape));
        self.marks.push(Mark::black_fill(path));
        self
    }

    /// Writes one line of text, centred on `center`, in a font of the given size.
    pub fn text(&mut self, string: &str, center: impl Into<Point>, size: f64) -> &mut Self {
        let width = lettering::width(string, Face::Sans);
        let bounds = Rect::from_center_size(center, (width * size, CAP_HEIGHT * size));
        self.marks
            .push(Mark::Text(Text::new(string.into(), bounds, size)));
        self
    }

    /// Adds a symbol that needs no recognising.
    pub fn component(&mut self, component: Component) -> &mut Self {
        self.components.push(component);
        self
    }

    /// The rectangle around everything drawn, or `None` for an empty page.
    pub fn bounds(&self) -> Option<Rect> {
        let marks = self.marks.iter().map(Mark::bounds);
        let components = self
            .components
            .iter()
            .map(|component| component.shape.bounds());
        marks.chain(components).reduce(|a, b| a.union(b))
    }

    /// The drawing with other words for the texts at these positions among its marks. A text whose
    /// words are empty is left out.
    pub(crate) fn retyped(&self, texts: &[(usize, &str)]) -> Drawing {
        let mut drawing = self.clone();
        let mut texts = texts.to_vec();
        texts.sort_by_key(|(position, _)| std::cmp::Reverse(*position));
        texts.dedup_by_key(|(position, _)| *position);
        for (position, words) in texts {
            if words.is_empty() {
                drawing.remove_mark(position);
            } else if let Mark::Text(text) = &mut drawing.marks[position] {
                text.string = words.into();
            }
        }
        drawing
    }

    fn remove_mark(&mut self, position: usize) {
        self.marks.remove(position);
        for Page { marks, .. } in &mut self.pages {
            marks.start -= usize::from(marks.start > position);
            marks.end -= usize::from(marks.end > position);
        }
    }

    /// Where it shows that it is a template.
    pub(crate) fn template_mark(&self) -> Option<Rect> {
        let mut texts = self.marks.iter().filter_map(Mark::as_text);
        Some(texts.find(|text| text.is_for_template())?.bounds)
    }
}

fn accuracy(shape: &impl Shape) -> f64 {
    accuracy_for(shape.bounding_box().size().max_side())
}
