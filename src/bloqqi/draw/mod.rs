//! Draws diagram types in the notation of the Bloqqi editor, each in a frame.
//!
//! It shapes the parts and says which pins belong to one net. Where parts go and how wires run is
//! left to `render::layout`. For the editor, `board` draws one type with its parts in the `places`
//! that its annotation gives.

#[cfg(feature = "editor")]
pub(super) mod arrangement;
#[cfg(feature = "editor")]
pub(super) mod board;
mod frame;
mod parts;
#[cfg(feature = "editor")]
pub(super) mod places;
mod style;
mod wiring;

#[cfg(feature = "editor")]
pub(super) use self::parts::ANONYMOUS_MARK;
use self::style::literal_label;
use super::faults::Checked;
use super::model::{Graph, Model, Node, TypeId, View};
use super::program::Program;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::render::layout::Tile;

const FRAME_GAP: f64 = 20.0;

impl Program {
    /// The named type, or all that the input declares. `expands` shows inline blocks as their
    /// parts.
    pub(crate) fn draw(&self, only: Option<&str>, expands: bool) -> Checked<Tile> {
        let model = &*self.model;
        let only = only.map(|name| model.find_any_diagram(name)).transpose()?;
        let mut page = Tile::default();
        for (ty, diagram) in model.diagrams() {
            let is_wanted = match only {
                Some(only) => ty == only || (!expands && is_part_of(model, ty, only)),
                None => model.is_from_input(ty) && !diagram.is_loose,
            };
            if is_wanted && let Some(view) = View::of(model, ty, expands) {
                check_strings(view.graph)?;
                page.append(frame::draw(view)?, 0.0, FRAME_GAP);
            }
        }
        if page.pieces.is_empty() {
            let error = Diagnostic::error(Code::Unsupported, "there is no diagram type to draw");
            return Err(error.hint("functions and state machines have no drawing"));
        }
        Ok(page)
    }
}

/// A type's anonymous types are a part of it.
fn is_part_of(model: &Model, ty: TypeId, whole: TypeId) -> bool {
    let rest = model.name(ty).strip_prefix(&**model.name(whole));
    rest.is_some_and(|rest| rest.starts_with('$'))
}

/// A run of spaces would be read back as one.
fn check_strings(graph: &Graph) -> Checked<()> {
    for wire in &graph.wires {
        if let Node::Literal(literal) = &wire.source.node
            && literal_label(literal).contains("  ")
        {
            let target = wire.target.shown();
            let message =
                format!("a drawing cannot show the repeated spaces in the string for `{target}`");
            let error = Diagnostic::error(Code::Unsupported, message);
            return Err(error.at(wire.place).hint("use single spaces"));
        }
    }
    Ok(())
}
