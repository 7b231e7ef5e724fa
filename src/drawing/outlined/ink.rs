//! Finds the ink around a glyph. Parts of a diagram touch each other; letters stand free.

use std::cell::OnceCell;

use kurbo::{BezPath, Rect, Shape};

use crate::base::geometry::{Area, flatten};
use crate::base::spatial::BoxTree;
use crate::drawing::mark::{Mark, STRAIGHT};
use crate::drawing::outlined::glyphs::Glyph;

/// Ink touches a glyph if it comes within this share of the glyph's size.
const REACH: f64 = 0.03;

/// The strokes and the dark fills of a page.
pub(super) struct Ink<'a> {
    marks: &'a [Mark],
    tree: BoxTree,
    /// For each mark that has been tried. A traced picture lies near thousands of glyphs.
    chains: Vec<OnceCell<Vec<Area>>>,
}

impl<'a> Ink<'a> {
    pub fn new(marks: &'a [Mark]) -> Self {
        let ink = marks.iter().zip(0..).filter(|(mark, _)| is_ink(mark));
        let tree = BoxTree::new(ink.map(|(mark, number)| (mark.bounds(), number)));
        let chains = vec![OnceCell::new(); marks.len()];
        Self {
            marks,
            tree,
            chains,
        }
    }

    /// The fill that the glyph is from does not count.
    pub fn touches(&self, glyph: &Glyph) -> bool {
        let outlines: Vec<Area> = glyph.outlines().collect();
        self.touches_outlines(&outlines, glyph.bounds, Some(glyph.mark))
    }

    pub fn touches_path(&self, path: &BezPath) -> bool {
        self.touches_outlines(&chains_of(path), path.bounding_box(), None)
    }

    fn touches_outlines(&self, outlines: &[Area], bounds: Rect, own_mark: Option<usize>) -> bool {
        let reach = REACH * bounds.size().max_side();
        for number in self.tree.meeting(bounds.inflate(reach, reach)) {
            let number = number as usize;
            if Some(number) != own_mark && self.mark_touches(number, outlines, reach) {
                return true;
            }
        }
        false
    }

    fn mark_touches(&self, number: usize, outlines: &[Area], mut reach: f64) -> bool {
        let known = &self.chains[number];
        let chains = match &self.marks[number] {
            Mark::Fill { path, .. } => known.get_or_init(|| chains_of(path)),
            Mark::Stroke { segment, width, .. } => {
                reach += width / 2.0;
                known.get_or_init(|| chains_of(&segment.to_path(STRAIGHT)))
            }
            _ => return false,
        };
        let touches = |chain| {
            outlines
                .iter()
                .any(|outline| outline.passes_within(reach, chain))
        };
        chains.iter().any(touches)
    }
}

fn is_ink(mark: &Mark) -> bool {
    matches!(mark, Mark::Stroke { .. } | Mark::Fill { tint: false, .. }) && mark.is_in_range()
}

/// The lines of a stroke, or the borders of a fill.
fn chains_of(path: &BezPath) -> Vec<Area> {
    flatten(path).into_iter().map(Area::path).collect()
}
