//! The clips in force, and the shapes that are painted through them.

use kurbo::{BezPath, Rect, Shape};

use crate::drawing::paint::FillRule;

/// An upright rectangle fills this share of its bounds, after rounding.
const BOX_SHARE: f64 = 0.9999;
/// The most elements that the path of a rectangle has.
const BOX_ELEMENTS: usize = 6;
/// Edges that are closer than this, in pixels, are the same.
const ROUNDING: f64 = 0.01;
/// What shows through a narrower opening, in pixels, is a hairline, which the canvas makes out.
const NARROWEST_STENCIL: f64 = 0.3;

/// The largest side, in pixels, of a fill that may be a letter.
const LARGEST_LETTER: f64 = 50.0;
/// How far apart two letters of a name may be, sideways and up or down, in letter heights.
const LETTER_GAP: (f64, f64) = (0.8, 0.3);

pub(super) struct Clips {
    paper: Rect,
    /// The outermost first.
    stack: Vec<Clip>,
    /// The last fill, if it may be a letter.
    last_letter: Option<SmallFill>,
}

#[derive(Clone, Copy)]
struct SmallFill {
    bounds: Rect,
    window: Rect,
    is_box: bool,
}

pub(super) struct Clip {
    pub outline: BezPath,
    pub rule: FillRule,
    bounds: Rect,
    /// The bounds of what this clip and all before it leave open.
    window: Rect,
}

impl Clips {
    pub fn new(paper: Rect) -> Self {
        Self {
            paper,
            stack: Vec::new(),
            last_letter: None,
        }
    }

    pub fn push(&mut self, outline: BezPath, rule: FillRule) {
        let bounds = outline.bounding_box();
        let window = self.window().intersect(bounds);
        self.stack.push(Clip {
            outline,
            rule,
            bounds,
            window,
        });
    }

    pub fn pop(&mut self) -> Option<Clip> {
        self.stack.pop()
    }

    /// Nothing shows outside it.
    pub fn window(&self) -> Rect {
        self.stack.last().map_or(self.paper, |clip| clip.window)
    }

    /// The clip that gives a fill its shape, because the fill floods all of it. Gradients are
    /// mostly painted so, and so is text that clips.
    pub fn stencil_for(&self, fill: &BezPath) -> Option<&Clip> {
        if self.stack.is_empty() || self.window().size().min_side() < NARROWEST_STENCIL {
            return None;
        }
        let flooded = as_box(fill)?.inflate(ROUNDING, ROUNDING);
        let stencils = self.stack.iter().rev();
        let stencils = stencils.filter(|clip| flooded.contains_rect(clip.bounds));
        // A box cuts any other shape on the canvas, but not the other way round.
        stencils.min_by_key(|clip| as_box(&clip.outline).is_some())
    }

    /// Text may be drawn as plain fills. If this fill and the last are two such letters, and just
    /// one of them shows, that one is where a name is cut.
    pub fn cut_at(&mut self, fill: &BezPath) -> Option<Rect> {
        let bounds = fill.control_box();
        let letter = (bounds.size().max_side() < LARGEST_LETTER).then(|| SmallFill {
            bounds,
            window: self.window(),
            is_box: as_box(fill).is_some(),
        });
        let last = std::mem::replace(&mut self.last_letter, letter)?;
        let letter = letter.filter(|letter| letter.goes_on_from(last))?;
        match (last.is_beside_window(), letter.is_beside_window()) {
            (false, true) => Some(last.bounds),
            (true, false) => Some(letter.bounds),
            _ => None,
        }
    }
}

impl SmallFill {
    /// Two boxes in a row are more likely the dashes of a line.
    fn goes_on_from(self, last: SmallFill) -> bool {
        let height = self.bounds.height().max(last.bounds.height());
        let reach = last
            .bounds
            .inflate(LETTER_GAP.0 * height, LETTER_GAP.1 * height);
        self.window == last.window && !(self.is_box && last.is_box) && reach.overlaps(self.bounds)
    }

    fn is_beside_window(self) -> bool {
        self.bounds.x1 < self.window.x0 || self.bounds.x0 > self.window.x1
    }
}

/// The rectangle that a path is, if it is an upright one.
pub(super) fn as_box(path: &BezPath) -> Option<Rect> {
    if path.elements().len() > BOX_ELEMENTS {
        return None;
    }
    let bounds = path.control_box();
    (path.area().abs() > BOX_SHARE * bounds.area()).then_some(bounds)
}
