//! Connects ports, and tells which ones could be connected.
//!
//! A wire that crosses the edge of an expanded inline block is led through a parameter of it. The
//! block gets that parameter in an anonymous subtype, unless it has a fitting one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::NewPart;

use super::spot::{Spot, Terminal};
use super::{Edited, OpenType, Subject};
use crate::bloqqi::model::{Block, BlockKey, Element, End, Node, View, Wire, fits};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{File, Flow, Name, Origin, Side, Typed, is_name, parse_literal};

impl<'a> Terminal<'a> {
    /// The wire that enters it, in its own spot.
    pub fn feed(&self) -> Option<&'a Wire> {
        let mut wires = self.spot.view.graph.wires.iter();
        wires.find(|wire| wire.target.node == self.end.node)
    }

    /// The port of the inline block around it, if it is fed from that parameter.
    pub fn outer_port(&self) -> Option<Terminal<'a>> {
        let (spot, block) = self.spot.outside()?;
        let Node::Member(name) = &self.feed()?.source.node else {
            return None;
        };
        let Element::Input(parameter) = self.spot.view.element(name)? else {
            return None;
        };
        let end = block.port(parameter).into();
        Some(Terminal { spot, end })
    }

    /// Where the wire that the picture shows into it is written.
    fn outermost(self) -> Self {
        self.outer_port().map_or(self, Self::outermost)
    }

    /// The wire into it, if that is a constant which its spot declares.
    fn own_constant(&self) -> Option<&'a Wire> {
        let is_own =
            |wire: &&Wire| self.spot.is_written_here() && wire.declared_in == self.spot.view.ty;
        self.feed()
            .filter(|wire| wire.source.is_literal())
            .filter(is_own)
    }
}

impl<'a> OpenType<'a> {
    /// `source` is a literal, or a name such as `gain.out`. It takes the place of a constant.
    pub fn connect(&self, source: &str, target: &str) -> Edited {
        let end = self.terminal(target, Side::Target)?.outermost();
        let mut file = self.tree()?;
        let origin = match parse_literal(source.trim()) {
            Some(literal) => Origin::Literal(literal),
            None => {
                let start = self.terminal(source, Side::Source).map_err(|refusal| {
                    format!("{refusal} Write an output such as `gain.out`, or a value such as 2, 0.5, true or \"text\".")
                })?;

                Origin::Path(end.spot.path(&self.lead(start, &end.spot, &mut file)?))
            }
        };
        let flows = &mut end.spot.body(&mut file)?.flows;
        let constant = end.own_constant().map(|wire| wire.place);
        match flows.iter_mut().find(|flow| Some(flow.place()) == constant) {
            Some(Flow::Connect(connect)) => connect.source = origin,
            _ if end.feed().is_some() => {
                return Err(format!(
                    "A wire enters `{target}` already. Delete it or intercept it."
                ));
            }
            _ => flows.push(Flow::unplaced(origin, end.spot.path(&end.end))),
        }
        let change = self.commit(file)?.remarking(end.spot.remark());
        Ok(change.selecting(Subject::WireEnd(target.into())))
    }

    pub(super) fn change_constant(&self, target: &str, text: &str) -> Edited {
        let end = self.terminal(target, Side::Target)?.outermost();
        match end.feed() {
            _ if end.own_constant().is_some() => self.connect(text, target),
            Some(wire) if wire.source.is_literal() => {
                let origin = self.type_name(wire.declared_in);
                Err(format!(
                    "This value is given in `{origin}`. Change it there, or intercept it here."
                ))
            }
            _ => Err("Delete this wire, and connect it anew.".into()),
        }
    }

    /// Makes a source available in another spot, and returns what it is called there.
    fn lead(&self, start: Terminal<'a>, goal: &Spot<'a>, file: &mut File) -> Edited<End> {
        let ty = self.type_name(Scope::of_view(start.spot.view).type_of(&start.end));
        let parameter = Typed::unplaced(&parameter_name(&start.end), ty);
        let Terminal { mut spot, mut end } = start;
        while !spot.contains(goal)
            && let Some((outer, block)) = spot.outside()
        {
            end = Node::Port(block.key.clone(), way_out(&spot, &end, &parameter, file)?).into();
            spot = outer;
        }
        while let Some(block) = spot.step_towards(goal)
            && let Some(inner) = spot.inside(block)
        {
            end = Node::Member(way_in(&spot, block, &inner, &end, &parameter, file)?).into();
            spot = inner;
        }
        Ok(end)
    }

    /// The names of the ports to which a wire from this one could be drawn.
    pub fn fitting(&self, port: &str, is_source: bool) -> Vec<String> {
        let side = if is_source {
            Side::Source
        } else {
            Side::Target
        };
        let held = ends(self.view, side).find(|end| self.view.spelt(end) == port);
        let Some(held) = held.filter(|end| is_source || self.is_free(end)) else {
            return Vec::new();
        };
        let scope = Scope::of_view(self.view);
        let looping = held
            .block()
            .map(|key| reached_from(self.view, key, side.opposite()));
        let mut fitting = Vec::new();
        for other in ends(self.view, side.opposite()) {
            let (source, target) = if is_source {
                (&held, &other)
            } else {
                (&other, &held)
            };
            let closes_loop = other
                .block()
                .zip(looping.as_ref())
                .is_some_and(|(key, all)| all.contains(key));
            if fits(scope.type_of(source), scope.type_of(target))
                && source != target
                && !closes_loop
                && self.is_free(target)
            {
                fitting.push(self.view.spelt(&other));
            }
        }
        fitting
    }

    /// Whether a new wire may enter a target of the picture.
    fn is_free(&self, target: &End) -> bool {
        let end = self
            .terminal(&self.view.spelt(target), Side::Target)
            .map(Terminal::outermost);
        end.is_ok_and(|end| end.feed().is_none() || end.own_constant().is_some())
    }
}

/// The out-parameter by which an end leaves its spot.
fn way_out(spot: &Spot, end: &End, new: &Typed, file: &mut File) -> Edited<Name> {
    for reader in readers(spot, end) {
        if let Node::Member(name) = reader
            && matches!(spot.view.element(name), Some(Element::Output(_)))
        {
            return Ok(name.clone());
        }
    }
    let name = NewPart::Parameter(Side::Target, new.clone()).declare(spot, file)?;
    let target = spot.path(&Node::Member(name.clone()).into());
    spot.body(file)?
        .flows
        .push(Flow::unplaced(Origin::Path(spot.path(end)), target));
    Ok(name)
}

/// The in-parameter by which an end gets into a block of its spot.
fn way_in(
    spot: &Spot,
    block: &Block,
    inside: &Spot,
    end: &End,
    new: &Typed,
    file: &mut File,
) -> Edited<Name> {
    for reader in readers(spot, end) {
        if let Node::Port(key, name) = reader
            && *key == block.key
            && inside
                .view
                .element(name)
                .is_some_and(|port| *inside.view.model.name(port.ty()) == new.ty.text)
        {
            return Ok(name.clone());
        }
    }
    let name = NewPart::Parameter(Side::Source, new.clone()).declare(inside, file)?;
    let target = spot.path(&Node::Port(block.key.clone(), name.clone()).into());
    spot.body(file)?
        .flows
        .push(Flow::unplaced(Origin::Path(spot.path(end)), target));
    Ok(name)
}

/// The targets that get the whole of an end.
fn readers<'a>(spot: &Spot<'a>, end: &End) -> impl Iterator<Item = &'a Node> {
    let wires = spot.view.graph.wires.iter();
    let whole = wires.filter(move |wire| wire.source == *end && wire.target.fields.is_empty());
    whole.map(|wire| &wire.target.node)
}

/// Such as `gainOut` for `gain.out`.
fn parameter_name(end: &End) -> String {
    let mut name = String::new();
    for word in end.names() {
        let (initial, rest) = word.split_at(1);
        name += &if name.is_empty() {
            initial.to_lowercase()
        } else {
            initial.to_uppercase()
        };
        name += rest;
    }
    if is_name(&name) { name } else { name + "Value" }
}

/// All that can be on one side of a wire.
fn ends(view: View<'_>, side: Side) -> impl Iterator<Item = End> {
    let nodes = view.elements().flat_map(move |element| match element {
        Element::Block(block) => view.model.types[block.ty]
            .ports(side)
            .iter()
            .map(|port| block.port(port))
            .collect(),
        _ => Vec::from_iter(
            element
                .member()
                .filter(|_| element.can_be(side))
                .map(|member| member.node()),
        ),
    });
    nodes.map(End::from)
}

/// A block, and those that wires on one side of it lead to. An inline block ends the search, as
/// a value may go round through a variable in it.
fn reached_from<'a>(view: View<'a>, start: &'a BlockKey, side: Side) -> FxHashSet<&'a BlockKey> {
    let mut neighbours = FxHashMap::<&BlockKey, Vec<&BlockKey>>::default();
    for wire in &view.graph.wires {
        if let (Some(source), Some(target)) = (wire.source.block(), wire.target.block()) {
            let (near, far) = if side == Side::Source {
                (source, target)
            } else {
                (target, source)
            };
            neighbours.entry(near).or_default().push(far);
        }
    }
    let mut reached = FxHashSet::default();
    let mut pending = vec![start];
    while let Some(key) = pending.pop() {
        if view.block(key).is_some_and(|block| !block.is_inline) && reached.insert(key) {
            pending.extend(neighbours.get(key).into_iter().flatten());
        }
    }
    reached
}
