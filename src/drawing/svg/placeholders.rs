//! The numbered paths that stand in for text and pictures while usvg resolves the SVG.

use std::collections::VecDeque;

use kurbo::Rect;

use crate::drawing::svg::shown::Content;

/// The y of a placeholder's points; its x is its number. An id would not survive `<use>`.
const SIGNATURE: [f32; 2] = [-7_654_321.0, -7_654_323.0];
/// A placeholder lies at least this far off, even in a group that is scaled down.
const FAR: f64 = 2e5;

/// The element for a placeholder. It has a width, or usvg would drop it for its mask or filter.
pub(super) fn markup(number: usize, attributes: &str) -> String {
    let [y0, y1] = SIGNATURE;
    let plain = r#"marker-start="none" marker-mid="none" marker-end="none" stroke="none""#;
    format!(r#"<path d="M{number} {y0}L-1 {y1}" {plain}{attributes}/>"#)
}

/// Whether usvg measured a region from a box with a placeholder in it, so that it means nothing.
pub(super) fn has_stretched(region: Rect) -> bool {
    let side = region
        .x0
        .abs()
        .max(region.y0.abs())
        .max(region.size().max_side());
    side > FAR
}

/// What each placeholder stands for.
pub(super) struct Placeholders {
    /// By number, once for each time that it is drawn.
    pub instances: Vec<VecDeque<Vec<Content>>>,
}

impl Placeholders {
    /// What a path stands for this time, if it is a placeholder.
    pub fn take(&mut self, path: &usvg::Path) -> Option<Vec<Content>> {
        let [first, second] = path.data().points() else {
            return None;
        };
        if [first.y, second.y] != SIGNATURE {
            return None;
        }
        let instances = self.instances.get_mut(first.x as usize)?;
        // The last is kept, because a marker is visited once and drawn many times.
        if instances.len() > 1 {
            instances.pop_front()
        } else {
            instances.front().cloned()
        }
    }
}
