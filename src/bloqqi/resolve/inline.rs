//! Replaces each inline block by its contents.

use rustc_hash::FxHashMap;

use super::limits::{Budget, TooLarge};
use super::wires::Wires;
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::faults::{Faults, shown_at};
use crate::bloqqi::model::{
    Block, BlockKey, End, Graph, Member, Model, Node, Type, TypeId, Variable, Wire,
};
use crate::bloqqi::syntax::{Name, Side};

/// Inner types come first, so the contents of a block are flat already.
pub(super) fn expand_inline_blocks(model: &mut Model, faults: &mut Faults) -> Result<(), TooLarge> {
    let mut budget = Budget::default();
    for ty in model.order.clone() {
        let Some(diagram) = model.diagram(ty) else {
            continue;
        };
        let added = added_parts(model, &diagram.graph);
        budget.spend(added, model, ty, faults)?;
        if added > 0 {
            model.diagram_mut(ty).expanded = Some(expand(model, ty, &diagram.graph, faults));
        }
    }
    Ok(())
}

/// The graph of a type in which these inline blocks are replaced, and the others stay.
pub(in crate::bloqqi) fn with_only_expanded(
    model: &Model,
    ty: TypeId,
    wanted: &[BlockKey],
) -> Graph {
    let Some(diagram) = model.diagram(ty) else {
        return Graph::default();
    };
    let mut graph = diagram.graph.clone();
    for block in &mut graph.blocks {
        block.is_inline &= wanted.contains(&block.key);
    }
    expand(model, ty, &graph, &mut Faults::default())
}

fn added_parts(model: &Model, graph: &Graph) -> usize {
    let inlined = graph
        .blocks
        .iter()
        .filter_map(|block| model.inline_contents(block));
    inlined
        .map(|inner| inner.blocks.len() + inner.variables.len() + inner.wires.len())
        .sum()
}

fn expand(model: &Model, ty: TypeId, graph: &Graph, faults: &mut Faults) -> Graph {
    let mut flat = Graph {
        variables: graph.variables.clone(),
        ..Default::default()
    };
    let mut wires: Wires = graph.wires.iter().cloned().collect();
    for block in &graph.blocks {
        let Some(inner) = model.inline_contents(block) else {
            flat.blocks.push(block.clone());
            continue;
        };
        let expansion = Expansion::new(model, ty, block, inner);
        expansion.add_parts(&mut flat);
        expansion.splice_wires(&mut wires, faults.within(model, ty));
    }
    flat.wires = wires.into_vec();
    flat
}

/// One inline block that is being replaced.
struct Expansion<'a> {
    block: &'a Block,
    block_type: &'a Type,
    contents: &'a Graph,
    /// Where faults of the new parts are shown.
    place: Place,
    /// The key that each inner block gets.
    keys: FxHashMap<&'a BlockKey, BlockKey>,
    /// Seen from outside, the parameters are the block's ports.
    ports: FxHashMap<&'a Name, Node>,
}

/// The wire into each port of the block, from outside or from inside.
type Feeds<'a> = FxHashMap<&'a Node, &'a Wire>;

impl<'a> Expansion<'a> {
    fn new(model: &'a Model, host: TypeId, block: &'a Block, contents: &'a Graph) -> Self {
        let block_type = &model.types[block.ty];
        let keys = contents.blocks.iter().map(|part| {
            (
                &part.key,
                BlockKey::new(host, &qualified(block, &part.name)),
            )
        });
        let ports = block_type
            .params()
            .map(|param| (&param.name, block.port(param)));
        Self {
            block,
            block_type,
            contents,
            place: shown_at(model.types[host].place, block.place),
            keys: keys.collect(),
            ports: ports.collect(),
        }
    }

    fn add_parts(&self, flat: &mut Graph) {
        for variable in &self.contents.variables {
            let member = Member {
                name: qualified(self.block, &variable.member.name),
                place: self.place,
                ..variable.member
            };
            flat.variables.push(Variable {
                storage: variable.storage,
                member,
            });
        }
        for part in &self.contents.blocks {
            flat.blocks.push(Block {
                key: self.keys[&part.key].clone(),
                name: qualified(self.block, &part.name),
                place: self.place,
                declared_in: self.block.declared_in,
                ..*part
            });
        }
    }

    /// Joins the wires outside the block with those inside it, so that none ends at its ports.
    fn splice_wires(&self, wires: &mut Wires, faults: &mut Faults) {
        let entering = self.take_wires(wires, Side::Target);
        let leaving = self.take_wires(wires, Side::Source);
        let inside: Vec<Wire> = self
            .contents
            .wires
            .iter()
            .map(|wire| self.moved_wire(wire))
            .collect();

        let mut feeds: Feeds = entering
            .iter()
            .map(|wire| (&wire.target.node, wire))
            .collect();
        let mut readers = FxHashMap::<&Node, Vec<&Wire>>::default();
        for wire in &inside {
            if self.is_port(&wire.target) {
                feeds.insert(&wire.target.node, wire);
            } else if self.is_port(&wire.source) {
                readers.entry(&wire.source.node).or_default().push(wire);
            } else {
                wires.push(wire.clone());
            }
        }
        let mut crossing = Vec::new();
        for outer in &entering {
            let inner = readers.get(&outer.target.node).into_iter().flatten();
            crossing.extend(inner.filter_map(|inner| joined(outer, inner)));
        }
        crossing.extend(leaving);
        for wire in crossing {
            if let Some(wire) = self.traced_to_source(wire, &feeds, faults) {
                wires.push(wire);
            }
        }
    }

    /// Takes out the wires that have a port of the block on that side.
    fn take_wires(&self, wires: &mut Wires, side: Side) -> Vec<Wire> {
        let ports = self.block_type.ports(side).iter();
        wires.take(ports.map(|port| self.block.port(port)), side, |_| true)
    }

    /// Lengthens a wire backwards until it starts at no port of the block. `None` if nothing feeds
    /// it.
    fn traced_to_source(&self, mut wire: Wire, feeds: &Feeds, faults: &mut Faults) -> Option<Wire> {
        let mut steps = 0;
        while self.is_port(&wire.source) {
            // It has passed some port twice.
            if steps > self.ports.len() {
                let name = &self.block.name;
                let message = format!("a value goes round through `{name}` without a variable");
                faults.error(Code::Cycle, self.place, message, "lead it through a `var`");
                return None;
            }
            wire = joined(feeds.get(&wire.source.node)?, &wire)?;
            steps += 1;
        }
        Some(wire)
    }

    fn is_port(&self, end: &End) -> bool {
        end.block() == Some(&self.block.key)
    }

    /// An inner wire, in the names of the enclosing diagram.
    fn moved_wire(&self, wire: &Wire) -> Wire {
        Wire {
            source: self.moved_end(&wire.source),
            target: self.moved_end(&wire.target),
            place: self.place,
            ..*wire
        }
    }

    fn moved_end(&self, end: &End) -> End {
        end.moved_to(match &end.node {
            Node::Member(name) => match self.ports.get(name) {
                Some(port) => port.clone(),
                None => Node::Member(qualified(self.block, name)),
            },
            Node::Port(key, port) => Node::Port(self.keys[key].clone(), port.clone()),
            Node::Literal(_) => end.node.clone(),
        })
    }
}

/// The name that a part of an inline block has outside it.
fn qualified(block: &Block, name: &Name) -> Name {
    format!("{}${name}", block.name).into()
}

/// One wire for two, of which the first ends where the second starts. They may carry different
/// fields of it; `None` if those do not overlap.
fn joined(first: &Wire, second: &Wire) -> Option<Wire> {
    let written = &first.target.fields[..];
    let read = &second.source.fields[..];
    let (source, target) = match read.strip_prefix(written) {
        Some(deeper) => (first.source.with(deeper), second.target.clone()),
        None => {
            let deeper = written.strip_prefix(read)?;
            (first.source.clone(), second.target.with(deeper))
        }
    };
    Some(Wire {
        source,
        target,
        declared_in: first.declared_in,
        place: shown_at(second.place, first.place),
    })
}
