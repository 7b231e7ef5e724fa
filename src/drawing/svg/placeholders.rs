//! The numbered paths that stand in for text and pictures while usvg resolves the SVG.

use std::collections::VecDeque;

use crate::drawing::svg::content::Content;

/// The y of a placeholder's points; its x is its number. An id would not survive `<use>`.
const SIGNATURE: [f32; 2] = [-7_654_321.0, -7_654_323.0];

/// The element for a placeholder, with further CSS, which starts with `;`, and attributes.
pub(super) fn markup(number: usize, css: &str, attributes: &str) -> String {
    let [y0, y1] = SIGNATURE;
    let style = format!("display:inline;marker:none;stroke:none{css}");
    format!(r#"<path d="M{number} {y0}V{y1}" style="{style}" {attributes}/>"#)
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
