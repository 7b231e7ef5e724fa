//! Draws a character sketch as SVG, as `docs/cases.md` says, so that a test can show its drawing.

use diagrammar::Case;

#[track_caller]
pub fn svg(sketch: &str) -> String {
    Case::draw_sketch(sketch).unwrap()
}
