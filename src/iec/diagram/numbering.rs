//! Numbers the nets and the rungs of a circuit. Each page has nodes of its own, but all share the
//! rail.

use rustc_hash::FxHashMap;

use super::circuit::{Element, RungId};
use crate::base::value::NodeId;

const RAIL: NodeId = NodeId(0);

#[derive(Default)]
pub(super) struct Numbering {
    /// The rail's node on this page.
    rail: Option<NodeId>,
    /// For each other node of this page, its net and the rung that has it.
    nets: FxHashMap<NodeId, (NodeId, Option<RungId>)>,
    net_count: u32,
    rung_count: RungId,
}

impl Numbering {
    pub fn turn_page(&mut self) {
        self.rail = None;
        self.nets.clear();
    }

    /// Returns the rail's net.
    pub fn set_rail(&mut self, node: NodeId) -> NodeId {
        self.rail = Some(node);
        RAIL
    }

    pub fn new_rung(&mut self) -> RungId {
        self.rung_count += 1;
        self.rung_count
    }

    pub fn new_net(&mut self) -> NodeId {
        self.net_count += 1;
        NodeId(self.net_count)
    }

    /// The net of a node of this page. `None` if another rung has it: rungs run one after the
    /// other, so a wire between two would carry a stale value.
    pub fn net(&mut self, node: NodeId, rung: Option<RungId>) -> Option<NodeId> {
        if self.rail == Some(node) {
            return Some(RAIL);
        }
        if let Some(&(net, owner)) = self.nets.get(&node) {
            return (owner == rung).then_some(net);
        }
        let net = self.new_net();
        self.nets.insert(node, (net, rung));
        Some(net)
    }

    /// Moves an element's pins from nodes to nets. It fails as [`Self::net`] does.
    pub fn renumber(&mut self, element: &mut Element) -> Option<()> {
        for pin in element.inputs.iter_mut().chain(&mut element.outputs) {
            pin.node = self.net(pin.node, element.rung)?;
        }
        Some(())
    }
}
