//! Resolves the connections and interceptions that each type declares, those of its wired blocks too.

use rustc_hash::FxHashSet;

use super::{Faults, Scope};
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::model::{
    Block, End, Flows, Interception, Key, Model, Node, TypeId, UNKNOWN, Wire, fits,
};
use crate::bloqqi::syntax::{self, Actual, Flow, Origin};

pub(super) fn resolve(model: &mut Model, faults: &mut Faults) {
    let types: Vec<TypeId> = model.diagrams().map(|(ty, _)| ty).collect();
    for ty in &types {
        model.diagram_mut(*ty).wiring =
            wiring(model, *ty, faults.within(model, *ty)).unwrap_or_default();
    }
    for ty in types {
        model.diagram_mut(ty).own.flows =
            own_flows(model, ty, faults.within(model, ty)).unwrap_or_default();
    }
}

fn wiring(model: &Model, ty: TypeId, faults: &mut Faults) -> Option<Flows> {
    let (wiring, name) = (model.diagram(ty)?.syntax.wiring.as_ref()?, model.name(ty));
    if wiring.name.text != *name {
        let message = format!("the wiring `{}` follows the type `{name}`", wiring.name);
        faults.error(
            Code::Wiring,
            wiring.name.place,
            message,
            "give it the name of its type",
        );
        return None;
    }
    let block = [Block {
        key: (ty, name.clone()),
        name: name.clone(),
        ty,
        is_inline: false,
        declared_in: ty,
        place: wiring.name.place,
    }];
    let mut scope = Scope::new(model, ty, &block);
    for formal in &wiring.formals {
        if scope.has(&formal.typed.name) {
            faults.error(
                Code::DeclaredTwice,
                formal.typed.place,
                format!("`{}` is declared twice", formal.typed.name),
                "rename one",
            );
        }
        scope.add(
            &model.member(&formal.typed, ty, faults),
            [!formal.is_target, formal.is_target],
        );
    }
    Some(written(&scope, &wiring.flows, faults))
}

fn own_flows(model: &Model, ty: TypeId, faults: &mut Faults) -> Option<Flows> {
    let (diagram, scope) = (model.diagram(ty)?, Scope::of(model, ty));
    let mut flows = written(&scope, &diagram.syntax.flows, faults);
    for (block, resolved) in diagram.syntax.blocks.iter().zip(&diagram.own.blocks) {
        let added = applied(&scope, block, &resolved.key, resolved.ty, faults);
        flows.wires.extend(added.wires);
        flows.interceptions.extend(added.interceptions);
    }
    Some(flows)
}

fn check_fit(model: &Model, value: TypeId, wanted: TypeId, place: Place, faults: &mut Faults) {
    if !fits(value, wanted) {
        let message = format!(
            "this leads a value of the type `{}` to one of the type `{}`",
            model.name(value),
            model.name(wanted)
        );
        faults.error(
            Code::TypeClash,
            place,
            message,
            "the types must be the same, except that an Int fits a Real",
        );
    }
}

fn written(scope: &Scope, all: &[Flow], faults: &mut Faults) -> Flows {
    let (mut flows, mut intercepted) = (Flows::default(), FxHashSet::default());
    for flow in all {
        match flow {
            Flow::Connect {
                source,
                target,
                place,
            } => {
                let source = match source {
                    Origin::Path(path) => scope.end(path, false, faults),
                    Origin::Literal(literal) => {
                        Some((Node::Literal(literal.clone()).into(), literal.ty()))
                    }
                };
                let Some((source, target)) = source.zip(scope.end(target, true, faults)) else {
                    continue;
                };
                check_fit(scope.model, source.1, target.1, *place, faults);
                flows.wires.push(Wire {
                    source: source.0,
                    target: target.0,
                    declared_in: scope.ty,
                    place: *place,
                });
            }
            Flow::Intercept {
                is_source,
                at,
                into,
                from,
                place,
            } => {
                let ends = [(at, !is_source), (into, true), (from, false)]
                    .map(|(path, is_target)| scope.end(path, is_target, faults));
                let [Some(at), Some(into), Some(from)] = ends else {
                    continue;
                };
                check_fit(scope.model, at.1, into.1, *place, faults);
                if *is_source {
                    check_fit(scope.model, at.1, from.1, *place, faults);
                } else {
                    check_fit(scope.model, from.1, at.1, *place, faults);
                }
                if !intercepted.insert((*is_source, at.0.clone())) {
                    let message = format!("`{}` is intercepted in this type already", at.0.shown());
                    faults.error(
                        Code::Interception,
                        *place,
                        message,
                        "intercept once, and connect the two blocks to each other",
                    );
                }
                flows.interceptions.push(Interception {
                    is_source: *is_source,
                    at: at.0,
                    into: into.0,
                    from: from.0,
                    place: *place,
                });
            }
        }
    }
    flows
}

/// The flows that a block's wiring adds, if it is a wired block.
pub(in crate::bloqqi) fn applied(
    scope: &Scope,
    block: &syntax::Block,
    key: &Key,
    ty: TypeId,
    faults: &mut Faults,
) -> Flows {
    try_applied(scope, block, key, ty, faults).unwrap_or_default()
}

fn try_applied(
    scope: &Scope,
    block: &syntax::Block,
    key: &Key,
    ty: TypeId,
    faults: &mut Faults,
) -> Option<Flows> {
    let (model, actuals, place) = (
        scope.model,
        block.actuals.as_ref().filter(|_| ty != UNKNOWN)?,
        block.place,
    );
    let Some((wiring, owner)) = model.wired_by(ty) else {
        faults.error(
            Code::Wiring,
            place,
            format!("`{}` has no wiring", model.name(ty)),
            "declare one after the type, or connect the block",
        );
        return None;
    };
    if actuals.len() != wiring.formals.len() {
        let message = format!(
            "the wiring of `{}` takes {} ends, not {}",
            model.name(owner),
            wiring.formals.len(),
            actuals.len()
        );
        faults.error(
            Code::Wiring,
            place,
            message,
            "give one for each of its parameters",
        );
        return None;
    }
    let named = |name: &syntax::Word| model.by_name.get(&name.text).copied().unwrap_or(UNKNOWN);
    let end = |(actual, formal): (&Actual, &syntax::Formal)| {
        let ((end, own), place) = match actual {
            Actual::Path(path) => (scope.end(path, formal.is_target, faults)?, path.place),
            Actual::New(new) if new.is_target != formal.is_target => {
                let hint = if formal.is_target {
                    "write `=>` before it"
                } else {
                    "remove the `=>`"
                };
                faults.error(
                    Code::Direction,
                    new.typed.place,
                    format!("`{new}` does not go the way of `{formal}`"),
                    hint,
                );
                return None;
            }
            Actual::New(new) => (
                (
                    Node::Member(new.typed.name.clone()).into(),
                    named(&new.typed.ty),
                ),
                new.typed.place,
            ),
        };
        let (value, wanted) = if formal.is_target {
            (named(&formal.typed.ty), own)
        } else {
            (own, named(&formal.typed.ty))
        };
        check_fit(model, value, wanted, place, faults);
        Some(end)
    };
    let ends: Vec<Option<End>> = actuals.iter().zip(&wiring.formals).map(end).collect();
    let ends: Vec<End> = ends.into_iter().collect::<Option<_>>()?;
    let put_in = |end: &End| match &end.node {
        Node::Member(name) => {
            let position = wiring
                .formals
                .iter()
                .position(|formal| formal.typed.name == *name);
            position.map_or(end.clone(), |position| ends[position].with(&end.fields))
        }
        Node::Port(_, port) => End {
            node: Node::Port(key.clone(), port.clone()),
            fields: end.fields.clone(),
        },
        Node::Literal(_) => end.clone(),
    };
    let flows = &model.diagram(owner)?.wiring;
    let wire = |wire: &Wire| Wire {
        source: put_in(&wire.source),
        target: put_in(&wire.target),
        declared_in: scope.ty,
        place,
    };
    let interception = |own: &Interception| Interception {
        at: put_in(&own.at),
        into: put_in(&own.into),
        from: put_in(&own.from),
        place,
        ..*own
    };
    Some(Flows {
        wires: flows.wires.iter().map(wire).collect(),
        interceptions: flows.interceptions.iter().map(interception).collect(),
    })
}
