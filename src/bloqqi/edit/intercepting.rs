//! Leads a wire through a new block.

use kurbo::{Point, Rect, Vec2};

use super::parts::{NewPart, short_block};
use super::spot::Terminal;
use super::{Edited, OpenType, Subject, is_private};
use crate::base::diagnostic::Place;
use crate::bloqqi::draw::arrangement::size_of;
use crate::bloqqi::draw::board::first_port_below_top;
use crate::bloqqi::draw::places::Places;
use crate::bloqqi::model::{End, Member, TypeId, Wire, fits};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{Flow, Intercept, Origin, Path, Side};

/// The room for wires beside the new block.
const WIRE_ROOM: f64 = 70.0;

/// The block through which a wire is to go.
pub(crate) struct Detour<'a> {
    pub ty: &'a str,
    /// The names of two of its ports.
    pub into: &'a str,
    pub from: &'a str,
    /// Whether all wires of the source go through it, and not just this one.
    pub is_at_source: bool,
}

/// A type whose blocks could carry a wire, with the ports that fit.
pub(crate) struct Candidate {
    pub ty: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

impl<'a> OpenType<'a> {
    /// The source of the wire into a target, unless that is a constant.
    pub fn source_of(&self, target: &str) -> Option<String> {
        let source = &self.wire_into(target).ok()?.source;
        (!source.is_literal()).then(|| self.view.spelt(source))
    }

    pub fn interceptors(&self, target: &str) -> Edited<Vec<Candidate>> {
        let model = self.model();
        let carried = Scope::of_view(self.view).type_of(&self.wire_into(target)?.target);
        let names = |ports: &[Member], is_fit: &dyn Fn(TypeId) -> bool| -> Vec<String> {
            let fitting = ports.iter().filter(|port| is_fit(port.ty));
            fitting.map(|port| port.name.to_string()).collect()
        };
        let mut candidates = Vec::new();
        for (id, ty) in model.types.iter().enumerate() {
            let inputs = names(&ty.inputs, &|port| fits(carried, port));
            let outputs = names(&ty.outputs, &|port| fits(port, carried));
            let is_usable = !model.is_anonymous(id)
                && !is_private(ty)
                && !model.is_subtype(id, self.view.address().0);
            if is_usable && !inputs.is_empty() && !outputs.is_empty() {
                let ty = ty.name.to_string();
                candidates.push(Candidate {
                    ty,
                    inputs,
                    outputs,
                });
            }
        }
        candidates
            .sort_by_key(|candidate| model.types[model.type_or_unknown(&candidate.ty)].is_standard);
        Ok(candidates)
    }

    pub fn intercept(&self, target: &str, detour: &Detour) -> Edited {
        let wire = self.wire_into(target)?;
        let (side, end) = match detour.is_at_source {
            true if wire.source.is_literal() => {
                return Err("A constant is intercepted at its target.".into());
            }
            true => (Side::Source, &wire.source),
            false => (Side::Target, &wire.target),
        };
        let at = self.terminal(&self.view.spelt(end), side)?;
        let mut file = self.tree()?;
        let block = NewPart::Block(short_block(detour.ty)).declare(&at.spot, &mut file)?;
        let port = |name: &str| Path::unplaced(vec![block.clone(), name.into()]);
        let flows = &mut at.spot.body(&mut file)?.flows;
        reroute(&at, side, port(detour.into), port(detour.from), flows);

        let name = at.spot.shown_name(&block);
        let (neighbour, pin) = self.pin_of(end, side)?;
        let change = self.commit_with(file, |view, places| {
            let Some(element) = view.element(&name) else {
                return;
            };
            let size = size_of(view, element);
            let x = match side {
                Side::Source => pin.x + WIRE_ROOM,
                Side::Target => places.get(&*neighbour).map_or(pin.x, |place| place.x0),
            };
            open_gap(places, pin.x, size.width + WIRE_ROOM);
            let place =
                Rect::from_origin_size((x, pin.y - first_port_below_top(view, element)), size);
            places.insert(element.name().clone(), place);
        })?;
        Ok(change
            .selecting(Subject::Part(name))
            .remarking(at.spot.remark()))
    }

    pub(super) fn wire_into(&self, target: &str) -> Edited<&'a Wire> {
        let mut wires = self.view.graph.wires.iter();
        let wire = wires.find(|wire| self.view.spelt_node(&wire.target.node) == target);
        wire.ok_or_else(|| format!("No wire enters `{target}`."))
    }

    /// The part that an end belongs to, and where its port is drawn.
    fn pin_of(&self, end: &End, side: Side) -> Edited<(String, Point)> {
        let name = self.view.spelt_node(&end.node);
        let mut ports = self.board().ports.into_iter();
        let port = ports.find(|port| port.name == name && port.is_source == (side == Side::Source));
        let part = name.split('.').next().unwrap_or_default();
        Ok((part.into(), port.ok_or("That wire has no port.")?.at))
    }
}

/// A wire of the type's own is cut in two. So is the way out of its own interception, because a type
/// may intercept a target only once.
fn reroute(at: &Terminal, side: Side, into: Path, from: Path, flows: &mut Vec<Flow>) {
    let is_own = |wire: &&Wire| {
        side == Side::Target && at.spot.is_written_here() && wire.declared_in == at.spot.view.ty
    };
    let own_place = at.feed().filter(is_own).map(|wire| wire.place);
    let scope = Scope::of_view(at.spot.view);
    let added = match flows
        .iter_mut()
        .find(|flow| Some(flow.place()) == own_place)
    {
        Some(Flow::Connect(connect)) => Flow::unplaced(
            Origin::Path(from),
            std::mem::replace(&mut connect.target, into),
        ),
        Some(Flow::Intercept(earlier))
            if earlier.side == side
                && scope.end_at(&earlier.at, side).as_ref() == Some(&at.end) =>
        {
            Flow::unplaced(
                Origin::Path(std::mem::replace(&mut earlier.from, from)),
                into,
            )
        }
        _ => Flow::Intercept(Intercept {
            side,
            source: None,
            at: at.spot.path(&at.end),
            into,
            from,
            place: Place::Whole,
        }),
    };
    flows.push(added);
}

/// Moves all parts from `x` on to the right.
fn open_gap(places: &mut Places, x: f64, width: f64) {
    for place in places.values_mut().filter(|place| place.x0 >= x) {
        *place = *place + Vec2::new(width, 0.0);
    }
}
