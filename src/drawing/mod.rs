//! What a person sees on a page, and the readers that get there.
//!
//! Every reader ends in a [`Drawing`]; nothing later knows the file format.

mod canvas;
mod component;
mod lettering;
mod svg;

use kurbo::{BezPath, ParamCurveExtrema, PathSeg, Point, Rect, Shape};

pub(crate) use component::Attachment;
pub use component::Component;

use crate::diagnostic::{Diagnostic, Error};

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
    },
    /// One line of text. `bounds` reaches from the baseline to the top of the capitals.
    Text {
        string: String,
        bounds: Rect,
        size: f64,
    },
    /// A bitmap, or anything else that shows on the page and cannot be read.
    Picture(Rect),
}

impl Mark {
    pub(crate) fn bounds(&self) -> Rect {
        match self {
            Mark::Stroke { segment, .. } => ParamCurveExtrema::bounding_box(segment),
            Mark::Fill { path, .. } => path.bounding_box(),
            Mark::Text { bounds, .. } | Mark::Picture(bounds) => *bounds,
        }
    }

    /// Whether it can be computed with: squares of its coordinates must stay finite.
    pub(crate) fn is_in_range(&self) -> bool {
        let sized = |size: &f64| (0.0..1e12).contains(size);
        let sound = match self {
            Mark::Stroke { segment, width, .. } => segment.is_finite() && sized(width),
            Mark::Fill { path, rim, .. } => path.is_finite() && sized(rim),
            Mark::Text { size, .. } => sized(size),
            Mark::Picture(_) => true,
        };
        sound && in_range(self.bounds())
    }
}

pub(crate) fn in_range(rect: Rect) -> bool {
    [rect.x0, rect.y0, rect.x1, rect.y1].iter().all(|coordinate| coordinate.abs() < 1e12)
}

impl Drawing {
    /// An empty page.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a drawing from the bytes of a file, which must be SVG.
    ///
    /// No font, other file or network is used, so the result is the same on every machine.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let bytes = bytes.as_ref();
        let foreign: [(&[u8], &str); 6] = [
            (b"%PDF", "a PDF file"),
            (b"\x89PNG", "a PNG bitmap"),
            (b"\xff\xd8\xff", "a JPEG bitmap"),
            (b"GIF8", "a GIF bitmap"),
            (b"\x1f\x8b", "a compressed file"),
            (b"PK\x03\x04", "a ZIP archive"),
        ];
        match foreign.iter().find(|(signature, _)| bytes.starts_with(signature)) {
            Some((_, kind)) => Err(not_svg(&format!("this is {kind}, not an SVG drawing"))),
            None => svg::read(&crate::encoding::decode(bytes)?),
        }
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
        self.marks.extend(segments.map(|segment| Mark::Stroke { segment, width, dashed }));
        self
    }

    /// Fills a shape with ink.
    pub fn fill(&mut self, shape: impl Shape) -> &mut Self {
        self.marks.push(Mark::Fill { path: shape.to_path(accuracy_for(&shape)), rim: 0.0, tint: false });
        self
    }

    /// Writes one line of text, centred on `center`, in a font of the given size.
    pub fn text(&mut self, string: &str, center: impl Into<Point>, size: f64) -> &mut Self {
        let width: f64 = string.chars().map(|c| lettering::advance(c, lettering::Face::Sans)).sum();
        let bounds = Rect::from_center_size(center, (width * size, lettering::CAP_HEIGHT * size));
        self.marks.push(Mark::Text { string: string.into(), bounds, size });
        self
    }

    /// Adds a symbol that needs no recognising.
    pub fn component(&mut self, component: Component) -> &mut Self {
        self.components.push(component);
        self
    }

    /// The rectangle around everything drawn, or `None` for an empty page.
    pub fn bounds(&self) -> Option<Rect> {
        let components = self.components.iter().map(|component| component.shape.bounds());
        self.marks.iter().map(Mark::bounds).chain(components).reduce(|a, b| a.union(b))
    }
}

fn accuracy_for(shape: &impl Shape) -> f64 {
    (shape.bounding_box().size().max_side() * 1e-3).max(1e-9)
}

fn not_svg(message: &str) -> Error {
    Diagnostic::error("not-svg", message).hint("export the drawing as plain SVG, with its text kept as text").into()
}
