//! What a person sees on a page, and the readers that get there.
//!
//! Every reader ends in a [`Drawing`]; nothing later knows the file format.

mod canvas;
mod characters;
mod component;
#[cfg(feature = "dxf")]
mod dxf;
mod format;
pub(crate) mod lettering;
#[cfg(feature = "outlines")]
mod outlined;
mod pages;
#[cfg(feature = "pdf")]
mod pdf;
mod shading;
mod svg;
mod typeset;

use kurbo::{BezPath, ParamCurveExtrema, PathSeg, Point, Rect, Shape, Size};

pub(crate) use canvas::Paint;
pub(crate) use component::Attachment;
pub use component::Component;
pub(crate) use pages::Page;

use crate::base::diagnostic::{Diagnostic, Error};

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
    pub(crate) marks: Vec<Mark>,
    pub(crate) components: Vec<Component>,
    /// Empty unless the format has pages.
    pub(crate) pages: Vec<Page>,
    /// The size of a character, if the drawing was typed.
    cell: Option<Size>,
    /// What its reader has to say. A page that cannot be read does not spoil the others.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// The smallest piece of ink.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Stroke {
        segment: PathSeg,
        width: f64,
        dashed: bool,
    },
    /// `rim` is the width of a stroke of the same colour around it. A `tint` is pale: shading, not ink.
    Fill {
        path: BezPath,
        rim: f64,
        tint: bool,
        paint: Paint,
    },
    Text(Text),
    /// A bitmap, or anything else that shows on the page and cannot be read.
    Picture(Rect),
    /// The paper.
    Page(Rect),
}

/// One line of text.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub string: String,
    /// From the baseline to the top of the capitals.
    pub bounds: Rect,
    pub size: f64,
    /// Whether it was read from the shapes of its letters.
    pub outlined: bool,
}

impl Text {
    /// Whether it has a hole or is a directive.
    pub fn is_for_template(&self) -> bool {
        let word = self
            .string
            .trim_start()
            .strip_prefix('@')
            .and_then(|rest| rest.split_once(' '))
            .map(|rest| rest.0);
        self.string.contains("${")
            || word.is_some_and(|word| {
                ["if", "elif", "for", "param", "var", "require", "kind"].contains(&word)
            })
    }
}

impl Mark {
    pub(crate) fn bounds(&self) -> Rect {
        match self {
            Mark::Stroke { segment, .. } => ParamCurveExtrema::bounding_box(segment),
            Mark::Fill { path, .. } => path.bounding_box(),
            Mark::Text(Text { bounds, .. }) | Mark::Picture(bounds) | Mark::Page(bounds) => *bounds,
        }
    }

    #[cfg(feature = "pdf")]
    pub(crate) fn moved(mut self, by: kurbo::Vec2) -> Mark {
        match &mut self {
            Mark::Stroke { segment, .. } => *segment = kurbo::Affine::translate(by) * *segment,
            Mark::Fill { path, .. } => path.apply_affine(kurbo::Affine::translate(by)),
            Mark::Text(Text { bounds, .. }) | Mark::Picture(bounds) | Mark::Page(bounds) => {
                *bounds = *bounds + by
            }
        }
        self
    }

    /// Whether it can be computed with: squares of its coordinates must stay finite.
    pub(crate) fn is_in_range(&self) -> bool {
        let sized = |size: &f64| (0.0..1e12).contains(size);
        let sound = match self {
            Mark::Stroke { segment, width, .. } => segment.is_finite() && sized(width),
            Mark::Fill { path, rim, .. } => path.is_finite() && sized(rim),
            Mark::Text(text) => sized(&text.size),
            Mark::Picture(_) | Mark::Page(_) => true,
        };
        sound && in_range(self.bounds())
    }
}

pub(crate) fn in_range(rect: Rect) -> bool {
    [rect.x0, rect.y0, rect.x1, rect.y1]
        .iter()
        .all(|coordinate| coordinate.abs() < 1e12)
}

impl Drawing {
    /// An empty page.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a drawing from the bytes of a file: SVG, SVGZ, PDF, DXF, or a drawing typed in characters.
    ///
    /// No font, other file or network is used, so the result is the same on every machine.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        format::read(bytes.as_ref())
    }

    /// Draws the outline of a shape with a pen of the given width.
    pub fn stroke(&mut self, shape: impl Shape, width: f64) -> &mut Self {
        self.outline(shape, width, false)
    }

    /// Draws the outline of a shape with a dashed pen.
    pub fn dashed(&mut self, shape: impl Shape, width: f64) -> &mut Self {
        self.outline(shape, width, true)
    }

    fn outline(&mut self, shape: impl Shape, width: f64, dashed: bool) -> &mut Self {
        let segments = shape.path_segments(accuracy_for(&shape));
        self.marks.extend(segments.map(|segment| Mark::Stroke {
            segment,
            width,
            dashed,
        }));
        self
    }

    /// Fills a shape with ink.
    pub fn fill(&mut self, shape: impl Shape) -> &mut Self {
        self.marks.push(Mark::Fill {
            path: shape.to_path(accuracy_for(&shape)),
            rim: 0.0,
            tint: false,
            paint: Paint::BLACK,
        });
        self
    }

    /// Writes one line of text, centred on `center`, in a font of the given size.
    pub fn text(&mut self, string: &str, center: impl Into<Point>, size: f64) -> &mut Self {
        let width = lettering::width(string, lettering::Face::Sans);
        let bounds = Rect::from_center_size(center, (width * size, lettering::CAP_HEIGHT * size));
        self.marks.push(Mark::Text(Text {
            string: string.into(),
            bounds,
            size,
            outlined: false,
        }));
        self
    }

    /// Adds a symbol that needs no recognising.
    pub fn component(&mut self, component: Component) -> &mut Self {
        self.components.push(component);
        self
    }

    /// Where it shows that it is a template.
    pub(crate) fn template_mark(&self) -> Option<Rect> {
        self.marks
            .iter()
            .find(|mark| matches!(mark, Mark::Text(text) if text.is_for_template()))
            .map(Mark::bounds)
    }

    /// The rectangle around everything drawn, or `None` for an empty page.
    pub fn bounds(&self) -> Option<Rect> {
        let components = self
            .components
            .iter()
            .map(|component| component.shape.bounds());
        self.marks
            .iter()
            .map(Mark::bounds)
            .chain(components)
            .reduce(|a, b| a.union(b))
    }
}

fn accuracy_for(shape: &impl Shape) -> f64 {
    (shape.bounding_box().size().max_side() * 1e-3).max(1e-9)
}
