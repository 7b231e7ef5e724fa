//! Resolves the connections and interceptions that each type declares, those of its wired blocks
//! too.

use rustc_hash::FxHashSet;

use super::scope::{Scope, TypedEnd};
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{
    BlockKey, End, Flows, Interception, Model, Node, TypeId, UNKNOWN, Wire, fits,
};
use crate::bloqqi::syntax::{self, Actual, Connect, Flow, Formal, Intercept, Origin, Side, Typed};

pub(super) const FIT_HINT: &str = "the types must be the same, except that an Int fits a Real";

/// The wirings must have been resolved, because any type may apply any of them.
pub(super) fn resolve_flows(model: &mut Model, faults: &mut Faults) {
    for ty in model.diagram_ids() {
        if let Some(flows) = declared_flows(model, ty, faults.within(model, ty)) {
            model.diagram_mut(ty).declared.flows = flows;
        }
    }
}

fn declared_flows(model: &Model, ty: TypeId, faults: &mut Faults) -> Option<Flows> {
    let diagram = model.diagram(ty)?;
    let scope = Scope::of(model, ty);
    let mut flows = written_flows(&scope, &diagram.syntax.flows, faults);
    for (written, block) in diagram.syntax.blocks.iter().zip(&diagram.declared.blocks) {
        if let Some(added) = apply_wiring(&scope, written, &block.key, block.ty, faults) {
            flows.wires.extend(added.wires);
            flows.interceptions.extend(added.interceptions);
        }
    }
    Some(flows)
}

/// Those with an end that cannot be found are left out.
pub(super) fn written_flows(scope: &Scope, written: &[Flow], faults: &mut Faults) -> Flows {
    let mut flows = Flows::default();
    let mut intercepted = FxHashSet::default();
    for flow in written {
        match flow {
            Flow::Connect(connect) => {
                if let Some(wire) = resolve_connect(scope, connect, faults) {
                    flows.wires.push(wire);
                }
            }
            Flow::Intercept(intercept) => {
                let Some(interception) = resolve_intercept(scope, intercept, faults) else {
                    continue;
                };
                if !intercepted.insert((interception.side, interception.at.clone())) {
                    report_intercepted_twice(&interception, faults);
                }
                flows.interceptions.push(interception);
            }
        }
    }
    flows
}

fn resolve_origin(scope: &Scope, origin: &Origin, faults: &mut Faults) -> Option<TypedEnd> {
    match origin {
        Origin::Path(path) => scope.find_end(path, Side::Source, faults),
        Origin::Literal(literal) => Some(TypedEnd {
            end: Node::Literal(literal.clone()).into(),
            ty: literal.ty(),
        }),
    }
}

fn resolve_connect(scope: &Scope, connect: &Connect, faults: &mut Faults) -> Option<Wire> {
    let source = resolve_origin(scope, &connect.source, faults);
    let target = scope.find_end(&connect.target, Side::Target, faults);
    let (source, target) = source.zip(target)?;
    check_fit(scope.model, source.ty, target.ty, connect.place, faults);
    Some(Wire {
        source: source.end,
        target: target.end,
        declared_in: scope.ty,
        place: connect.place,
    })
}

fn resolve_intercept(
    scope: &Scope,
    intercept: &Intercept,
    faults: &mut Faults,
) -> Option<Interception> {
    let Intercept { side, place, .. } = *intercept;
    let source = match &intercept.source {
        Some(origin) => Some(resolve_origin(scope, origin, faults)?.end),
        None => None,
    };
    let at = scope.find_end(&intercept.at, side, faults);
    let into = scope.find_end(&intercept.into, Side::Target, faults);
    let from = scope.find_end(&intercept.from, Side::Source, faults);
    let (Some(at), Some(into), Some(from)) = (at, into, from) else {
        return None;
    };
    check_fit(scope.model, at.ty, into.ty, place, faults);
    match side {
        Side::Source => check_fit(scope.model, at.ty, from.ty, place, faults),
        Side::Target => check_fit(scope.model, from.ty, at.ty, place, faults),
    }
    Some(Interception {
        side,
        source,
        at: at.end,
        into: into.end,
        from: from.end,
        place,
    })
}

fn report_intercepted_twice(second: &Interception, faults: &mut Faults) {
    let message = format!(
        "`{}` is intercepted in this type already",
        second.at.shown()
    );
    let hint = "intercept once, and connect the two blocks to each other";
    faults.error(Code::Interception, second.place, message, hint);
}

fn check_fit(model: &Model, value: TypeId, wanted: TypeId, place: Place, faults: &mut Faults) {
    if !fits(value, wanted) {
        let message = format!(
            "this leads a value of the type `{}` to one of the type `{}`",
            model.name(value),
            model.name(wanted)
        );
        faults.error(Code::TypeClash, place, message, FIT_HINT);
    }
}

/// The flows that the wiring of `ty` adds for a block. `None` if it is no wired block, or faulty.
pub(in crate::bloqqi) fn apply_wiring(
    scope: &Scope,
    block: &syntax::Block,
    key: &BlockKey,
    ty: TypeId,
    faults: &mut Faults,
) -> Option<Flows> {
    let actuals = block.actuals.as_ref()?;
    let (formals, template) = find_wiring(scope.model, ty, actuals.len(), block.place, faults)?;
    // All are looked up, so that each faulty one is reported.
    let mut ends = Vec::new();
    for (actual, formal) in actuals.iter().zip(formals) {
        ends.push(resolve_actual(scope, actual, formal, faults));
    }
    let application = Application {
        formals,
        actuals: ends.into_iter().collect::<Option<_>>()?,
        key,
    };
    Some(application.flows(template, scope.ty, block.place))
}

/// The parameters and the flows of a type's wiring, if it has one that takes so many ends.
fn find_wiring<'a>(
    model: &'a Model,
    ty: TypeId,
    ends: usize,
    place: Place,
    faults: &mut Faults,
) -> Option<(&'a [Formal], &'a Flows)> {
    if ty == UNKNOWN {
        return None;
    }
    let Some((wiring, owner)) = model.wiring_of(ty) else {
        let message = format!("`{}` has no wiring", model.name(ty));
        let hint = "declare one for it, or connect the block";
        faults.error(Code::Wiring, place, message, hint);
        return None;
    };
    let wanted = wiring.formals.len();
    if ends != wanted {
        let name = model.name(owner);
        let message = format!("the wiring of `{name}` takes {wanted} ends, not {ends}");
        let hint = "give one for each of its parameters";
        faults.error(Code::Wiring, place, message, hint);
        return None;
    }
    Some((&wiring.formals, &model.diagram(owner)?.wiring))
}

fn resolve_actual(
    scope: &Scope,
    actual: &Actual,
    formal: &Formal,
    faults: &mut Faults,
) -> Option<End> {
    let model = scope.model;
    let (found, place) = match actual {
        Actual::Path(path) => (scope.find_end(path, formal.side, faults)?, path.place),
        Actual::New(new) if new.side == formal.side => {
            (new_parameter(model, &new.typed), new.typed.place)
        }
        Actual::New(new) => {
            let message = format!("`{new}` does not go the way of `{formal}`");
            let hint = match formal.side {
                Side::Target => "write `=>` before it",
                Side::Source => "remove the `=>`",
            };
            faults.error(Code::Direction, new.typed.place, message, hint);
            return None;
        }
    };
    let formal_type = model.type_or_unknown(&formal.typed.ty.text);
    match formal.side {
        Side::Source => check_fit(model, found.ty, formal_type, place, faults),
        Side::Target => check_fit(model, formal_type, found.ty, place, faults),
    }
    Some(found.end)
}

fn new_parameter(model: &Model, typed: &Typed) -> TypedEnd {
    TypedEnd {
        end: Node::Member(typed.name.clone()).into(),
        ty: model.type_or_unknown(&typed.ty.text),
    }
}

/// What the names of a wiring stand for at one wired block.
struct Application<'a> {
    formals: &'a [Formal],
    actuals: Vec<End>,
    key: &'a BlockKey,
}

impl Application<'_> {
    fn flows(&self, template: &Flows, declared_in: TypeId, place: Place) -> Flows {
        let mut flows = Flows::default();
        for wire in &template.wires {
            flows.wires.push(Wire {
                source: self.substitute(&wire.source),
                target: self.substitute(&wire.target),
                declared_in,
                place,
            });
        }
        for interception in &template.interceptions {
            let source = interception.source.as_ref();
            flows.interceptions.push(Interception {
                side: interception.side,
                source: source.map(|source| self.substitute(source)),
                at: self.substitute(&interception.at),
                into: self.substitute(&interception.into),
                from: self.substitute(&interception.from),
                place,
            });
        }
        flows
    }

    fn substitute(&self, end: &End) -> End {
        match &end.node {
            Node::Member(name) => {
                let mut formals = self.formals.iter();
                match formals.position(|formal| formal.typed.name == *name) {
                    Some(position) => self.actuals[position].with(&end.fields),
                    None => end.clone(),
                }
            }
            Node::Port(_, port) => end.moved_to(Node::Port(self.key.clone(), port.clone())),
            Node::Literal(_) => end.clone(),
        }
    }
}
