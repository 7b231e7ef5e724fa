//! Orders the types by what they contain, and expands inline blocks in that order.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::intercept::Wires;
use super::{Faults, MAX_DEPTH, MAX_PARTS, has_room, shown_at};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{Block, End, Graph, Kind, Member, Model, Node, TypeId, Wire};
use crate::bloqqi::syntax::Name;

/// Returns whether the model is small enough to go on.
pub(super) fn expand(model: &mut Model, faults: &mut Faults) -> bool {
    model.order = by_containment(model, faults);
    let mut parts = 0;
    for ty in model.order.clone() {
        let Some(graph) = model.diagram(ty).map(|diagram| &diagram.graph) else {
            continue;
        };
        let sizes = graph
            .blocks
            .iter()
            .filter_map(|block| contents(model, block));
        let size: usize = sizes
            .map(|inner| inner.blocks.len() + inner.variables.len() + inner.wires.len())
            .sum();
        if !has_room(&mut parts, size, model, ty, faults) {
            return false;
        }
        model.diagram_mut(ty).expanded = (size > 0).then(|| expanded(model, ty, graph, faults));
    }
    true
}

fn by_containment(model: &Model, faults: &mut Faults) -> Vec<TypeId> {
    let parts = |ty: TypeId| -> Vec<TypeId> {
        let own = &model.types[ty];
        let data = own
            .inputs
            .iter()
            .chain(&own.outputs)
            .map(|member| member.ty);
        match &own.kind {
            Kind::Diagram(own) => data
                .chain(own.graph.blocks.iter().map(|block| block.ty))
                .chain(own.graph.variables.iter().map(|own| own.1.ty))
                .collect(),
            Kind::Machine(machine) => machine.locals.iter().map(|local| local.1).collect(),
            _ => data.collect(),
        }
    };
    let mut graph = DiGraph::<(), ()>::new();
    model.types.iter().for_each(|_| _ = graph.add_node(()));
    (0..model.types.len()).for_each(|ty| {
        parts(ty)
            .into_iter()
            .for_each(|part| _ = graph.add_edge(NodeIndex::new(ty), NodeIndex::new(part), ()))
    });
    // For each sound type: how deep it nests, and for a struct how many values it holds.
    let (mut order, mut sizes) = (Vec::new(), FxHashMap::<TypeId, (usize, usize)>::default());
    for group in petgraph::algo::kosaraju_scc(&graph) {
        for ty in group.iter().map(|node| node.index()) {
            let (name, place, parts) = (model.name(ty), model.types[ty].place, parts(ty));
            let inner: Option<Vec<(usize, usize)>> =
                parts.iter().map(|part| sizes.get(part).copied()).collect();
            if group.len() > 1 || parts.contains(&ty) {
                faults.within(model, ty).error(
                    Code::Circular,
                    place,
                    format!("`{name}` contains itself, directly or through others"),
                    "remove one of those parts",
                );
            } else if let Some(inner) = inner {
                let depth = 1 + inner.iter().map(|size| size.0).max().unwrap_or(0);
                let count = if matches!(model.types[ty].kind, Kind::Struct) {
                    1 + inner.iter().map(|size| size.1).sum::<usize>()
                } else {
                    1
                };
                if depth > MAX_DEPTH || count > MAX_PARTS / 100 {
                    faults.within(model, ty).error(
                        Code::TooLarge,
                        place,
                        format!("`{name}` nests too deep, or holds too many values"),
                        "flatten it",
                    );
                } else {
                    sizes.insert(ty, (depth, count));
                    order.push(ty);
                }
            }
        }
    }
    order
}

/// What an inline block is replaced by. One whose type has only wires stays.
fn contents<'a>(model: &'a Model, block: &Block) -> Option<&'a Graph> {
    let inner = model.diagram(block.ty).filter(|_| block.is_inline)?.flat();
    (!inner.blocks.is_empty() || !inner.variables.is_empty()).then_some(inner)
}

/// One wire for two, of which the first ends where the second starts. They may carry different fields of it.
fn joined(first: &Wire, second: &Wire) -> Option<Wire> {
    let (given, taken) = (&first.target.fields[..], &second.source.fields[..]);
    let (source, target) = match taken.strip_prefix(given) {
        Some(deeper) => (first.source.with(deeper), second.target.clone()),
        None => (
            first.source.clone(),
            second.target.with(given.strip_prefix(taken)?),
        ),
    };
    Some(Wire {
        source,
        target,
        declared_in: first.declared_in,
        place: shown_at(second.place, first.place),
    })
}

fn expanded(model: &Model, ty: TypeId, graph: &Graph, faults: &mut Faults) -> Graph {
    let mut flat = Graph {
        variables: graph.variables.clone(),
        ..Default::default()
    };
    let mut wires: Wires = graph.wires.iter().cloned().collect();
    for block in &graph.blocks {
        let Some(inner) = contents(model, block) else {
            flat.blocks.push(block.clone());
            continue;
        };
        let (own, place) = (
            &model.types[block.ty],
            shown_at(model.types[ty].place, block.place),
        );
        let renamed = |name: &Name| Name::from(format!("{}${name}", block.name));
        let keys: FxHashMap<_, _> = inner
            .blocks
            .iter()
            .map(|part| (&part.key, (ty, renamed(&part.name))))
            .collect();
        let (variables, outer) = (
            inner.variables.iter().map(|(storage, variable)| {
                (
                    *storage,
                    Member {
                        name: renamed(&variable.name),
                        place,
                        ..*variable
                    },
                )
            }),
            block,
        );
        flat.variables.extend(variables);
        flat.blocks.extend(inner.blocks.iter().map(|part| Block {
            key: keys[&part.key].clone(),
            name: renamed(&part.name),
            place,
            declared_in: outer.declared_in,
            ..*part
        }));

        // Seen from outside, the parameters are the block's ports.
        let port = |member: &Member| Node::Port(block.key.clone(), member.name.clone());
        let ports: FxHashMap<&Name, Node> = own
            .inputs
            .iter()
            .chain(&own.outputs)
            .map(|member| (&member.name, port(member)))
            .collect();
        let moved = |end: &End| {
            let node = match &end.node {
                Node::Member(name) => ports
                    .get(name)
                    .cloned()
                    .unwrap_or_else(|| Node::Member(renamed(name))),
                Node::Port(key, port) => Node::Port(keys[key].clone(), port.clone()),
                literal => literal.clone(),
            };
            End {
                node,
                fields: end.fields.clone(),
            }
        };
        let is_port = |end: &End| end.block() == Some(&block.key);
        let entering = wires.take(own.inputs.iter().map(port), true, |_| true);
        let leaving = wires.take(own.outputs.iter().map(port), false, |_| true);
        let inside: Vec<Wire> = inner
            .wires
            .iter()
            .map(|wire| Wire {
                source: moved(&wire.source),
                target: moved(&wire.target),
                place,
                ..*wire
            })
            .collect();
        let feeds: FxHashMap<&Node, &Wire> = entering
            .iter()
            .chain(&inside)
            .filter(|wire| is_port(&wire.target))
            .map(|wire| (&wire.target.node, wire))
            .collect();
        let mut readers = FxHashMap::<&Node, Vec<&Wire>>::default();
        inside
            .iter()
            .filter(|wire| !is_port(&wire.target))
            .for_each(|wire| readers.entry(&wire.source.node).or_default().push(wire));

        inside
            .iter()
            .filter(|wire| !is_port(&wire.source) && !is_port(&wire.target))
            .for_each(|wire| wires.push(wire.clone()));
        let inwards = entering.iter().flat_map(|first| {
            readers
                .get(&first.target.node)
                .into_iter()
                .flatten()
                .filter_map(|second| joined(first, second))
        });
        for wire in inwards.chain(leaving) {
            let steps = std::iter::successors(Some(wire), |wire| {
                joined(
                    feeds
                        .get(&wire.source.node)
                        .filter(|_| is_port(&wire.source))?,
                    wire,
                )
            });
            match steps.take(ports.len() + 2).enumerate().last() {
                Some((_, wire)) if !is_port(&wire.source) => wires.push(wire),
                Some((count, _)) if count > ports.len() => {
                    let message = format!(
                        "a value goes round through `{}` without a variable",
                        block.name
                    );
                    faults.within(model, ty).error(
                        Code::Cycle,
                        place,
                        message,
                        "lead it through a `var`",
                    );
                }
                _ => {}
            }
        }
    }
    Graph {
        wires: wires.finish(),
        ..flat
    }
}
