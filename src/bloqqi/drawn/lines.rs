//! Turns the nets of a sheet into wires, each from one source to one target.

use kurbo::Rect;

use super::reader::{Net, PinId, Reader};
use crate::base::diagnostic::Code;
use crate::base::value::NodeId;
use crate::bloqqi::model::{End, Node};

/// A wire as it is drawn.
pub(super) struct Line {
    pub source: End,
    pub target: End,
    pub is_dashed: bool,
    pub net: NodeId,
    /// That of its target's pin.
    pub place: Rect,
    target_pin: PinId,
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
        lines.sort_by_key(|line| line.target_pin);
        lines
    }

    fn add_lines(&mut self, net: &Net, lines: &mut Vec<Line>) {
        let mut sources = self.terminals(&net.sources);
        let targets = self.terminals(&net.targets);
        sources.dedup_by(|a, b| a.node == b.node);
        // A pin alone is an open port, which is no fault of the drawing.
        let is_wired = net.sources.len() + net.targets.len() > 1;
        match (&sources[..], targets.first()) {
            ([source], _) => lines.extend(targets.iter().map(|target| self.line(source, target))),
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
            net: pin.net,
            place: pin.place,
            target_pin: target.pin,
        }
    }
}
