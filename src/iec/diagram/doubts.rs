//! Warnings for diagrams that are likely mistaken, or that other tools or real relays would run differently.

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Part};
use super::flow::Write;
use super::networks::Network;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::NodeId;
use crate::iec::expression_text::spelt;
use crate::iec::model::{
    Access, Body, Elementary, Expr, Form, Kind, Mark, Name, Operator, Pou, Section, Statement,
    visit,
};

/// The searches look at this many candidates at most, which keeps them linear.
const MAX_CANDIDATES: usize = 32;
const MAX_STEPS: usize = 20_000;

/// A path across which power could flow from right to left, and so reach something that it otherwise would not.
pub(super) fn reverse_flow(circuit: &Circuit, network: &Network) -> Option<Diagnostic> {
    let nets = &circuit.nets;
    let reaches = |from: NodeId, avoid: NodeId, upstream: bool| {
        let (mut pending, mut seen) = (vec![from], FxHashSet::from_iter([from, avoid]));
        while let Some(node) = pending.pop() {
            let Some(net) = nets.get(&node) else {
                return upstream;
            };
            for element in if upstream { &net.drivers } else { &net.loads }
                .iter()
                .map(|end| &circuit.elements[end.0])
            {
                let passes = matches!(element.part, Part::Path(_))
                    || (upstream && matches!(element.part, Part::Coil(..)));
                if !passes {
                    return true;
                }
                pending.extend(
                    if upstream {
                        &element.inputs
                    } else {
                        &element.outputs
                    }
                    .iter()
                    .map(|pin| pin.node)
                    .filter(|next| seen.insert(*next)),
                );
            }
        }
        false
    };
    let paths = network
        .elements
        .iter()
        .map(|element| &circuit.elements[*element])
        .filter(
            |element| matches!(&element.part, Part::Path(logic) if logic.first_place().is_some()),
        );
    let forks = |node| nets.get(node).is_some_and(|net| net.loads.len() > 1);
    let joins = |node| nets.get(node).is_some_and(|net| net.drivers.len() > 1);
    let mut bridges = paths
        .filter(|path| forks(&path.inputs[0].node) && joins(&path.outputs[0].node))
        .take(MAX_CANDIDATES);
    let bridge = bridges.find(|path| {
        reaches(path.outputs[0].node, path.inputs[0].node, true)
            && reaches(path.inputs[0].node, path.outputs[0].node, false)
    })?;
    let doubt = Diagnostic::warning(
        Code::ReverseFlow,
        "power flows left to right only; with real relays it could also flow back through this",
    );
    Some(
        doubt
            .at(bridge.place)
            .hint("if that path is meant, draw it as a branch of its own"),
    )
}

/// Networks that stand side by side, where one writes what the other uses.
pub(super) fn side_by_side(pou: &mut Pou) -> Vec<Diagnostic> {
    let mut networks: Vec<(Rect, &mut [Statement])> = Vec::new();
    for network in &mut pou.body.networks {
        if let Some(region) = network.region {
            networks.push((region, &mut network.statements));
        }
    }
    let interleaves = |a: Rect, b: Rect| a.y0 < b.center().y && b.center().y < a.y1;
    let stands_beside =
        |a: Rect, b: Rect| a.x1 < b.x0 || b.x1 < a.x0 || interleaves(a, b) || interleaves(b, a);
    let shares_a_row = |a: Rect, b: Rect| a.y0 < b.y1 && b.y0 < a.y1 && stands_beside(a, b);
    // With two columns on a page, a reader may expect the left one to finish first.
    if !networks
        .windows(2)
        .any(|pair| shares_a_row(pair[0].0, pair[1].0))
    {
        return Vec::new();
    }
    let generated: FxHashSet<&Name> = pou
        .variables
        .iter()
        .filter(|variable| variable.generated)
        .map(|variable| &variable.name)
        .collect();
    let uses = |(bounds, statements): (Rect, &mut [Statement])| {
        let mut uses = FxHashSet::default();
        visit(statements, &mut |expr, writes| {
            uses.extend(
                expr.root()
                    .filter(|root| !generated.contains(root))
                    .map(|root| (root.clone(), writes)),
            )
        });
        (bounds, uses)
    };
    type Uses = FxHashSet<(Name, bool)>;
    let networks: Vec<(Rect, Uses)> = networks.into_iter().map(uses).collect();
    let doubt = |(number, (bounds, own)): (usize, &(Rect, Uses))| {
        let neighbours = networks[number.saturating_sub(MAX_CANDIDATES)..number]
            .iter()
            .filter(|earlier| stands_beside(earlier.0, *bounds));
        let clashes = |(name, writes): &&(Name, bool)| {
            own.contains(&(name.clone(), true)) || *writes && own.contains(&(name.clone(), false))
        };
        let name = neighbours
            .flat_map(|earlier| earlier.1.iter().filter(clashes))
            .map(|(name, _)| &**name)
            .min()?;
        let message = format!(
            "this network runs after the one beside it, and the order matters for `{name}`"
        );
        Some(
            Diagnostic::warning(Code::NetworkOrder, message)
                .at(*bounds)
                .hint("draw one below the other"),
        )
    };
    networks.iter().enumerate().filter_map(doubt).collect()
}

/// A variable with two coils, and a latch that nothing resets.
pub(super) fn coils(writes: &[Write], pou: &Pou) -> Vec<Diagnostic> {
    let mut by_root = FxHashMap::<Option<&Name>, Vec<&Write>>::default();
    writes
        .iter()
        .for_each(|write| by_root.entry(write.target.root()).or_default().push(write));
    let is_open = |variable: &&crate::iec::model::Variable| {
        matches!(
            variable.section,
            Section::External | Section::InOut | Section::Input
        )
    };
    let open: FxHashSet<&Name> = pou
        .variables
        .iter()
        .filter(is_open)
        .map(|variable| &variable.name)
        .collect();
    let is_plain = |write: &Write| write.is_coil && !matches!(write.mark, Mark::Set | Mark::Reset);
    let mut doubts = Vec::new();
    for write in writes {
        let same = || {
            by_root[&write.target.root()]
                .iter()
                .filter(|other| other.target.form == write.target.form)
        };
        if is_plain(write)
            && same()
                .find(|other| is_plain(other))
                .is_some_and(|first| !std::ptr::eq(*first, write))
        {
            let doubt = Diagnostic::warning(
                Code::CoilTwice,
                format!(
                    "`{}` has a coil already, which this one overrides",
                    spelt(&write.target)
                ),
            );
            doubts.push(
                doubt
                    .at(write.place)
                    .hint("join the two rungs, or use set and reset coils"),
            );
        }
        let is_first = || {
            same()
                .next()
                .is_some_and(|first| std::ptr::eq(*first, write))
        };
        if write.mark == Mark::Set
            && is_first()
            && same().all(|other| other.mark == Mark::Set)
            && !write.target.root().is_some_and(|root| open.contains(root))
        {
            let doubt = Diagnostic::warning(
                Code::NeverReset,
                format!(
                    "`{}` is set here, and nothing resets it",
                    spelt(&write.target)
                ),
            );
            doubts.push(
                doubt
                    .at(write.place)
                    .hint("add a reset coil, unless it is to stay on"),
            );
        }
    }
    doubts
}

pub(super) fn never_true(body: &Body) -> Vec<Diagnostic> {
    let doubt = |statement: &Statement| {
        let power = match &statement.kind {
            Kind::Assign(_, power) | Kind::Jump(power, _) => power,
            Kind::If(branches, _) => &branches.first()?.0,
            Kind::Call(_, arguments) => &arguments.first()?.value,
            _ => return None,
        };
        let is_logic = matches!(power.form, Form::Chain(Operator::And | Operator::Or, _))
            && power.ty() == Some(Elementary::Bool);
        (is_logic && !can_hold(&mut vec![(power, true)], &mut Vec::new(), &mut 0)).then(|| {
            Diagnostic::warning(Code::NeverTrue, "the condition for this can never be true")
                .at(statement.place)
                .hint("look for a variable that must be both on and off")
        })
    };
    body.statements().filter_map(doubt).collect()
}

/// Whether some values of the variables give each of `goals` its truth. A search that takes too long says yes.
fn can_hold<'a>(
    goals: &mut Vec<(&'a Expr, bool)>,
    chosen: &mut Vec<(&'a Access, bool)>,
    steps: &mut usize,
) -> bool {
    let Some((expr, wanted)) = goals.pop() else {
        return true;
    };
    *steps += 1;
    let (pending, known) = (goals.len(), chosen.len());
    let holds = *steps > MAX_STEPS
        || pending + known > 10 * MAX_CANDIDATES
        || match &expr.form {
            Form::Not(inner) => {
                goals.push((inner, !wanted));
                can_hold(goals, chosen, steps)
            }
            Form::Chain(operator @ (Operator::And | Operator::Or), parts)
                if (*operator == Operator::And) == wanted =>
            {
                goals.extend(parts.iter().map(|part| (part, wanted)));
                can_hold(goals, chosen, steps)
            }
            Form::Chain(Operator::And | Operator::Or, parts) => parts.iter().any(|part| {
                goals.truncate(pending);
                goals.push((part, wanted));
                can_hold(goals, chosen, steps)
            }),
            Form::Variable(access) => {
                chosen.push((access, wanted));
                !chosen.contains(&(access, !wanted)) && can_hold(goals, chosen, steps)
            }
            _ => expr.truth() != Some(!wanted) && can_hold(goals, chosen, steps),
        };
    chosen.truncate(known);
    goals.truncate(pending);
    goals.push((expr, wanted));
    holds
}
