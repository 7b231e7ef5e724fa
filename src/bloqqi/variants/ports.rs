//! The ports of a chosen block that nothing connects, and how the enclosing body passes them out.

use rustc_hash::FxHashSet;

use super::menu::Chosen;
use super::selection::Passing;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Member, Model, Node, TypeId};
use crate::bloqqi::names::joined_name;
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{
    Actual, Block, Diagram, Flow, Name, Origin, Path, Side, Typed, is_name, parse_literal,
};

/// A port of a block, seen from the body that holds the block.
pub(super) struct Port {
    pub block: Name,
    pub name: Name,
    pub ty: Name,
    /// An input is a target.
    pub side: Side,
    /// Whether the name of its block alone stands for it.
    is_only_one: bool,
}

/// Those that the choice brings, and that neither a wiring nor a supertype connects.
pub(super) fn loose_ports(model: &Model, chosen: &Chosen) -> Vec<Port> {
    let served: FxHashSet<&Name> = if chosen.block.is_redeclared {
        let inherited = model.types[chosen.original].params();
        inherited.map(|port| &port.name).collect()
    } else if chosen.block.actuals.is_some() {
        wired_ports(model, chosen.base)
    } else {
        FxHashSet::default()
    };
    let mut ports = ports_of(model, &chosen.block, chosen.base);
    ports.retain(|port| !served.contains(&port.name));
    ports
}

/// The inputs, then the outputs, of a block whose body extends `base`. The body need not be in the
/// model.
fn ports_of(model: &Model, block: &Block, base: TypeId) -> Vec<Port> {
    let empty = Diagram::default();
    let body = block.body.as_deref().unwrap_or(&empty);
    let supertypes = supertypes_of(model, base, body);
    let mut ports = Vec::new();
    for (side, own) in [
        (Side::Target, &body.params.inputs),
        (Side::Source, &body.params.outputs),
    ] {
        let inherited = supertypes
            .iter()
            .flat_map(|&ty| model.types[ty].ports(side));
        let added = body.added_params().filter(|param| param.side != side);
        let own = own.iter().chain(added.map(|param| &param.typed));
        let mut all: Vec<(&Name, &Name)> = inherited
            .map(|Member { name, ty, .. }| (name, model.name(*ty)))
            .chain(own.map(|param| (&param.name, &param.ty.text)))
            .collect();
        let mut seen = FxHashSet::default();
        all.retain(|&(name, _)| seen.insert(name));
        for &(name, ty) in &all {
            ports.push(Port {
                block: block.name.clone(),
                name: name.clone(),
                ty: ty.clone(),
                side,
                is_only_one: all.len() == 1,
            });
        }
    }
    ports
}

/// `base`, and the types of the features that the body chooses.
fn supertypes_of(model: &Model, base: TypeId, body: &Diagram) -> Vec<TypeId> {
    let mut supertypes = vec![base];
    if !body.features.is_empty() {
        let offered = model.features_of(base);
        let chosen = body.features.iter().filter_map(|name| offered.find(name));
        supertypes.extend(chosen.map(|feature| feature.ty));
    }
    supertypes
}

/// The ports that the wiring of a type connects.
fn wired_ports(model: &Model, ty: TypeId) -> FxHashSet<&Name> {
    let Some(owner) = model
        .wiring_of(ty)
        .and_then(|(_, owner)| model.diagram(owner))
    else {
        return FxHashSet::default();
    };
    let mut ends = Vec::new();
    for wire in &owner.wiring.wires {
        ends.extend([&wire.source, &wire.target]);
    }
    for interception in &owner.wiring.interceptions {
        ends.extend([&interception.into, &interception.from]);
    }
    ends.into_iter()
        .filter_map(|end| match &end.node {
            Node::Port(_, port) => Some(port),
            _ => None,
        })
        .collect()
}

impl Port {
    pub fn is_like(&self, other: &Port) -> bool {
        self.name == other.name && self.side == other.side && self.ty == other.ty
    }

    /// A parameter such as `filterSize` for the port `filter.size`. An output that the recommended
    /// type has, and that its author has left out of the wiring, is not passed out.
    pub fn usual_passing(&self, model: &Model, chosen: &Chosen) -> Passing {
        let mut known_outputs = model.types[chosen.original].outputs.iter();
        if known_outputs.any(|output| output.name == self.name) {
            return Passing::Open;
        }
        Passing::Parameter(joined_name(&self.block, &self.name))
    }

    /// How the body has it now.
    pub fn passing_in(&self, body: &Diagram) -> Passing {
        let mut flows = body.flows.iter().filter(|flow| self.is_named_in(flow));
        let is_an_actual = actual_paths(body).any(|path| self.is_named_by(path, self.side));
        match (flows.next(), flows.next(), is_an_actual) {
            (None, _, false) => Passing::Open,
            (Some(only), None, false) => self.passing_by(only, body).unwrap_or(Passing::Wired),
            _ => Passing::Wired,
        }
    }

    /// What the only flow at it does, if that is a flow which [`Self::pass`] could have written.
    fn passing_by(&self, flow: &Flow, body: &Diagram) -> Option<Passing> {
        let Flow::Connect(connect) = flow else {
            return None;
        };
        let (own, other, params) = match (&connect.source, self.side) {
            (Origin::Literal(literal), _) => {
                return Some(Passing::Constant(literal.spelling.to_string()));
            }
            (Origin::Path(source), Side::Target) => (&connect.target, source, &body.params.inputs),
            (Origin::Path(source), Side::Source) => (source, &connect.target, &body.params.outputs),
        };
        let ([name], [_] | [_, _]) = (&other.names[..], &own.names[..]) else {
            return None;
        };
        let is_parameter = params.iter().any(|param| param.name == *name);
        (is_parameter && count_uses(body, name) == 1).then(|| Passing::Parameter(name.to_string()))
    }

    fn is_named_in(&self, flow: &Flow) -> bool {
        let mut paths = flow.paths().into_iter();
        paths.any(|(side, path)| self.is_named_by(path, side))
    }

    fn is_named_by(&self, path: &Path, side: Side) -> bool {
        if path.owner.is_some() || path.names[0] != self.block {
            return false;
        }
        match path.names.get(1) {
            Some(port) => *port == self.name,
            None => self.is_only_one && side == self.side,
        }
    }

    /// Removes what passes it out, or gives it a constant. Wires made by hand stay.
    pub fn withdraw(&self, body: &mut Diagram) {
        match self.passing_in(body) {
            Passing::Open | Passing::Wired => return,
            Passing::Constant(_) => {}
            Passing::Parameter(name) => {
                let params = body.params.on_side_mut(self.side.opposite());
                params.retain(|param| *param.name != name);
            }
        }
        body.flows.retain(|flow| !self.is_named_in(flow));
    }

    /// Makes the body, which extends `base`, treat it as wanted.
    pub fn pass(
        &self,
        wanted: &Passing,
        model: &Model,
        base: TypeId,
        body: &mut Diagram,
    ) -> Checked<()> {
        let current = self.passing_in(body);
        if *wanted == current || *wanted == Passing::Wired {
            return Ok(());
        }
        if current == Passing::Wired {
            let message = format!("`{}` is wired by hand", self.path());
            return Err(Diagnostic::error(Code::TwoWires, message).hint("remove that wire first"));
        }
        self.withdraw(body);
        match wanted {
            Passing::Parameter(name) => {
                self.check_is_free(name, model, base, body)?;
                self.pass_as_parameter(name, body);
            }
            Passing::Constant(value) => body.flows.push(self.constant(value)?),
            Passing::Open | Passing::Wired => {}
        }
        Ok(())
    }

    fn check_is_free(
        &self,
        name: &str,
        model: &Model,
        base: TypeId,
        body: &Diagram,
    ) -> Checked<()> {
        let mut supertypes = supertypes_of(model, base, body).into_iter();
        let (code, cause) = if !is_name(name) {
            (Code::BadValue, "that is no name")
        } else if declares(body, name)
            || supertypes.any(|ty| Scope::of(model, ty).has(&name.into()))
        {
            (Code::DeclaredTwice, "that name is taken")
        } else {
            return Ok(());
        };
        let message = format!(
            "`{}` cannot be passed out as `{name}`: {cause}",
            self.path()
        );
        Err(Diagnostic::error(code, message).hint("pass it out under another name"))
    }

    fn pass_as_parameter(&self, name: &str, body: &mut Diagram) {
        let params = body.params.on_side_mut(self.side.opposite());
        params.push(Typed::unplaced(name, &self.ty));
        let parameter = Path::unplaced(vec![name.into()]);
        let (source, target) = match self.side {
            Side::Target => (parameter, self.path()),
            Side::Source => (self.path(), parameter),
        };
        body.flows
            .push(Flow::unplaced(Origin::Path(source), target));
    }

    fn constant(&self, value: &str) -> Checked<Flow> {
        let path = self.path();
        if self.side == Side::Source {
            let message = format!("`{path}` is an output, and cannot be given a value");
            return Err(
                Diagnostic::error(Code::Direction, message).hint("pass it out, or leave it")
            );
        }
        let Some(literal) = parse_literal(value) else {
            let message = format!("`{value}` is no value for `{path}`");
            let hint = "write a number, `true`, `false`, or a string in quotes";
            return Err(Diagnostic::error(Code::BadValue, message).hint(hint));
        };
        Ok(Flow::unplaced(Origin::Literal(literal), path))
    }

    fn path(&self) -> Path {
        Path::unplaced(vec![self.block.clone(), self.name.clone()])
    }
}

fn actual_paths(body: &Diagram) -> impl Iterator<Item = &Path> {
    let actuals = body.blocks.iter().flat_map(|block| &block.actuals);
    actuals.flatten().filter_map(|actual| match actual {
        Actual::Path(path) => Some(path),
        Actual::New(_) => None,
    })
}

fn count_uses(body: &Diagram, name: &Name) -> usize {
    let in_flows = body.flows.iter().flat_map(Flow::paths);
    let paths = in_flows.map(|(_, path)| path).chain(actual_paths(body));
    paths.filter(|path| path.names[0] == *name).count()
}

fn declares(body: &Diagram, name: &str) -> bool {
    let params = body.params.inputs.iter().chain(&body.params.outputs);
    let added = body.added_params().map(|param| &param.typed);
    let variables = body.variables.iter().map(|variable| &variable.typed);
    let members = params.chain(added).chain(variables);
    let blocks = body.blocks.iter().map(|block| &block.name);
    let mut names = members.map(|member| &member.name).chain(blocks);
    names.any(|declared| &**declared == name)
}
