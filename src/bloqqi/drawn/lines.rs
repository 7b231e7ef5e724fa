//! Turns the nets of a sheet into wires, each from one source to one target.

use kurbo::Rect;

use super::reader::{Net, PinId, Reader};
use crate::base::diagnostic::Code;
use crate::base::value::NodeId;
use crate::bloqqi::model::{End, Node, Wire};

/// A wire as it is drawn.
#[derive(Clone)]
pub(super) struct Line {
    pub source: End,
    pub target: End,
    pub is_dashed: bool,
    /// `None` for an inherited wire that is not drawn.
    pub net: Option<NodeId>,
    /// That of its target's pin.
    pub place: Rect,
}

impl Line {
    /// Faults that concern it are shown at `place`.
    pub fn undrawn(wire: &Wire, place: Rect) -> Self {
        Self {
            source: wire.source.clone(),
            target: wire.target.clone(),
            is_dashed: false,
            net: None,
            place,
        }
    }

    /// A stretch of it that ends at the port of an inline block. The drawing does not tell whether
    /// that stretch is inherited.
    pub fn between(&self, source: End, target: End) -> Self {
        Self {
            source,
            target,
            is_dashed: false,
            ..*self
        }
    }
}

/// A pin, and what it stands for.
struct Terminal {
    pin: PinId,
    node: Node,
}

impl Reader<'_> {
    /// In the order of their targets.
    pub(super) fn lines(&mut self) -> Vec<Line> {
        let mut lines = Vec::new();
        for net in self.nets() {
            self.add_lines(&net, &mut lines);
        }
        lines.sort_by_key(|(target, _)| *target);
        lines.into_iter().map(|(_, line)| line).collect()
    }

    fn add_lines(&mut self, net: &Net, lines: &mut Vec<(PinId, Line)>) {
        let mut sources = self.terminals(&net.sources);
        let targets = self.terminals(&net.targets);
        sources.dedup_by(|a, b| a.node == b.node);
        // A pin alone is an open port, which is no fault of the drawing.
        let is_wired = net.sources.len() + net.targets.len() > 1;
        match (&sources[..], targets.first()) {
            ([source], _) => {
                for target in &targets {
                    lines.push((target.pin, self.line(source, target)));
                }
            }
            ([first, second, ..], target) => {
                let message = format!(
                    "both `{}` and `{}` feed this wire",
                    first.node.shown(),
                    second.node.shown()
                );
                let hint = "remove one, or join them with a block";
                let place = self.pin(target.unwrap_or(second).pin).place;
                self.error(Code::TwoWires, place, message, hint);
            }
            // After an error, the source may be the pin that could not be read.
            ([], Some(target)) if is_wired && !self.has_errors() => {
                let message = format!("no output feeds the wire into `{}`", target.node.shown());
                let place = self.pin(target.pin).place;
                self.error(Code::Direction, place, message, "lead it from an output");
            }
            _ => {}
        }
    }

    /// Those that stand for nothing are reported and left out.
    fn terminals(&mut self, pins: &[PinId]) -> Vec<Terminal> {
        let mut terminals = Vec::new();
        for &pin in pins {
            match self.node(pin) {
                Ok(node) => terminals.push(Terminal { pin, node }),
                Err(error) => self.diagnostics.push(error),
            }
        }
        terminals
    }

    fn line(&self, source: &Terminal, target: &Terminal) -> Line {
        let pin = self.pin(target.pin);
        Line {
            source: End::from(source.node.clone()).with(&pin.source_fields),
            target: End::from(target.node.clone()).with(&pin.target_fields),
            is_dashed: pin.is_dashed,
            net: Some(pin.net),
            place: pin.place,
        }
    }
}
