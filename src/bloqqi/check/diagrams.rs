//! Checks a diagram type as a whole.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{listed, modifiers};
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::code::Value;
use crate::bloqqi::model::{Diagram, End, Graph, Model, Node, TypeId, fits};
use crate::bloqqi::resolve::{Faults, Scope, shown_at};
use crate::bloqqi::syntax::{Actual, Name, Storage};

/// `is_flat` says that its inline blocks could be expanded.
pub(super) fn check(
    model: &Model,
    ty: TypeId,
    diagram: &Diagram,
    is_flat: bool,
    faults: &mut Faults,
) {
    let (name, place) = (model.name(ty), model.types[ty].place);
    modifiers(
        &diagram.syntax.modifiers,
        "abstract",
        "a diagram type",
        faults,
    );
    if model.is_abstract(ty) && &**name == "Main" {
        faults.error(
            Code::Abstract,
            place,
            "`Main` cannot be abstract",
            "remove `abstract`",
        );
    }
    let mut unfinished = diagram
        .graph
        .blocks
        .iter()
        .filter(|block| model.is_abstract(block.ty))
        .peekable();
    if let Some(first) = unfinished
        .peek()
        .map(|block| block.place)
        .filter(|_| !model.is_abstract(ty) && !diagram.is_loose)
    {
        let message = format!(
            "`{name}` must be abstract, because the type of {} is",
            listed(unfinished.map(|block| &block.name))
        );
        faults.error(
            Code::Abstract,
            shown_at(place, first),
            message,
            "write `abstract` before it, or redeclare the block",
        );
    }
    if unique_names(model, ty, diagram, faults) {
        wires(model, ty, &diagram.graph, faults);
    }
    if is_flat {
        cycles(diagram.flat(), place, faults);
        stores(diagram.flat(), ty, place, faults);
    }
    if diagram.owner.is_none() {
        supertype_order(model, diagram, place, faults);
    }
}

fn unique_names(model: &Model, ty: TypeId, diagram: &Diagram, faults: &mut Faults) -> bool {
    let own = &model.types[ty];
    let actuals = diagram
        .syntax
        .blocks
        .iter()
        .flat_map(|block| block.actuals.iter().flatten());
    let wired: Vec<Place> = actuals
        .filter_map(|actual| {
            if let Actual::New(new) = actual {
                Some(new.typed.place)
            } else {
                None
            }
        })
        .collect();
    let (count, flat) = (faults.found.len(), diagram.flat());
    let blocks = flat
        .blocks
        .iter()
        .map(|block| (&block.name, block.declared_in, block.place));
    let members = own
        .inputs
        .iter()
        .chain(&own.outputs)
        .chain(flat.variables.iter().map(|variable| &variable.1));
    let mut seen: FxHashMap<&Name, TypeId> = FxHashMap::default();
    // Blocks of different types may share a name, but not with a member.
    let hidden: FxHashMap<&Name, TypeId> = diagram
        .graph
        .blocks
        .iter()
        .map(|block| (&block.key.1, block.declared_in))
        .collect();
    let members = members.map(|member| {
        (
            &member.name,
            member.declared_in,
            member.place,
            hidden.get(&member.name).copied(),
        )
    });
    for (name, owner, place, block) in blocks
        .map(|(name, owner, place)| (name, owner, place, None))
        .chain(members)
    {
        let Some(first) = seen.insert(name, owner).or(block) else {
            continue;
        };
        let message = match first == owner {
            true => format!("`{name}` is declared twice in `{}`", model.name(owner)),
            false => format!(
                "`{name}` is declared in `{}` and in `{}`",
                model.name(first),
                model.name(owner)
            ),
        };
        let place = if owner == ty && wired.contains(&place) {
            place
        } else {
            shown_at(own.place, place)
        };
        faults.error(Code::DeclaredTwice, place, message, "rename one");
    }
    faults.found.len() == count
}

fn wires(model: &Model, ty: TypeId, graph: &Graph, faults: &mut Faults) {
    let (whole, mut entered) = (model.types[ty].place, FxHashSet::default());
    let is_changed = model
        .lineage(ty)
        .any(|(_, other)| !other.own.flows.interceptions.is_empty());
    let scope = (is_changed && !faults.found.iter().any(|found| found.is(Code::TypeClash)))
        .then(|| Scope::of(model, ty));
    let remainders: FxHashSet<_> = graph
        .blocks
        .iter()
        .filter(|block| &**model.name(block.ty) == "Mod")
        .map(|block| &block.key)
        .collect();
    for wire in &graph.wires {
        let (place, target) = (shown_at(whole, wire.place), || {
            End::from(wire.target.node.clone()).shown()
        });
        if !entered.insert(&wire.target.node) {
            faults.error(
                Code::TwoWires,
                place,
                format!("more than one wire enters `{}`", target()),
                "remove one, or join them with a block",
            );
        }
        if scope
            .as_ref()
            .is_some_and(|scope| !fits(scope.type_of(&wire.source), scope.type_of(&wire.target)))
        {
            let message = format!(
                "an interception leads `{}` to `{}`, whose type it does not fit",
                wire.source.shown(),
                target()
            );
            faults.error(
                Code::TypeClash,
                place,
                message,
                "intercept with a block whose output has the type of the wire",
            );
        }
        if let (Node::Literal(divisor), Node::Port(block, port)) =
            (&wire.source.node, &wire.target.node)
            && (&**port, Value::from(divisor), wire.declared_in) == ("in2", Value::Int(0), ty)
            && remainders.contains(block)
        {
            faults.error(
                Code::DivisionByZero,
                wire.place,
                format!("`{}` takes the remainder of a division by zero", block.1),
                "give it another divisor",
            );
        }
    }
}

fn cycles(graph: &Graph, whole: Place, faults: &mut Faults) {
    if graph.schedule().len() == graph.blocks.len() {
        return;
    }
    let numbers = graph.numbers();
    let links = graph
        .wires
        .iter()
        .filter_map(|wire| Some((numbers[wire.source.block()?], numbers[wire.target.block()?])));
    let links = DiGraphMap::<usize, ()>::from_edges(links);
    for mut ring in petgraph::algo::kosaraju_scc(&links)
        .into_iter()
        .filter(|ring| ring.len() > 1 || links.contains_edge(ring[0], ring[0]))
    {
        ring.sort_unstable();
        let message = format!(
            "a value goes round through {} without a variable",
            listed(ring.iter().map(|block| &graph.blocks[*block].name))
        );
        faults.error(
            Code::Cycle,
            shown_at(whole, graph.blocks[ring[0]].place),
            message,
            "lead it through a `var`, or through an inline block that holds one",
        );
    }
}

/// The reference compiler stores variables one by one, so a later one sees the new value of an earlier.
fn stores(graph: &Graph, ty: TypeId, whole: Place, faults: &mut Faults) {
    if graph.variables.len() < 2 {
        return;
    }
    let (feeds, mut stored) = (graph.feeds(), FxHashSet::default());
    for (storage, variable) in &graph.variables {
        let node = Node::Member(variable.name.clone());
        let Some(wire) = feeds.get(&node) else {
            continue;
        };
        if stored.contains(&wire.source.node) {
            let message = format!(
                "`{}` gets the value that `{}` had in the period before; the reference compiler gives it the new one",
                variable.name,
                wire.source.shown()
            );
            let place = if wire.declared_in == ty && wire.place != Place::Whole {
                wire.place
            } else {
                whole
            };
            faults.warning(
                Code::StoreOrder,
                place,
                message,
                "declare the variable that is fed first, and both agree",
            );
        }
        stored.extend((*storage == Storage::State).then_some(node));
    }
}

fn supertype_order(model: &Model, diagram: &Diagram, place: Place, faults: &mut Faults) {
    if diagram.supertypes.len() < 2 {
        return;
    }
    // For each end and each supertype, the types that intercept the end, in their order there.
    let mut ends: Vec<(_, Vec<Vec<TypeId>>)> = Vec::new();
    let mut numbers = FxHashMap::default();
    for (number, supertype) in diagram.supertypes.iter().enumerate() {
        for (owner, other) in model.lineage(*supertype) {
            for end in other
                .own
                .flows
                .interceptions
                .iter()
                .map(|own| (own.is_source, &own.at))
            {
                let position = *numbers.entry(end).or_insert(ends.len());
                ends.extend(
                    (position == ends.len())
                        .then(|| (end, vec![Vec::new(); diagram.supertypes.len()])),
                );
                ends[position].1[number].push(owner);
            }
        }
    }
    let merged = |first: &[TypeId], second: &[TypeId]| -> Vec<TypeId> {
        first
            .iter()
            .chain(second.iter().filter(|ty| !first.contains(ty)))
            .copied()
            .collect()
    };
    for ((_, end), orders) in ends {
        let matters = |own: &Vec<TypeId>| {
            orders
                .iter()
                .any(|other| merged(own, other) != merged(other, own))
        };
        let mut names: Vec<&Name> = orders
            .iter()
            .zip(&diagram.supertypes)
            .filter(|(own, _)| matters(own))
            .map(|(_, ty)| model.name(*ty))
            .collect();
        names.sort();
        if !names.is_empty() {
            let message = format!(
                "the order of the supertypes {} decides how `{}` is intercepted",
                listed(names),
                end.shown()
            );
            faults.warning(
                Code::SupertypeOrder,
                place,
                message,
                "see that they are written in the order in which they are to act",
            );
        }
    }
}
