//! A feature by example: from a subtype, the block type, the wiring and the recommendation that
//! add the same to its supertype.
//!
//! The parts that the example adds move into the block type. Each of its flows is cut where it
//! leaves those parts: the inner half stays with them and ends at a port, and the outer half goes
//! into the wiring. So the variant has the example's flows, in their order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checked_alone;
use super::choices::choices_of;
use super::selection::Selection;
use super::subject::Subject;
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::bloqqi::check::{faultless_model, flows_of_each};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{self, End, Interception, Model, Node, TypeId, Wire};
use crate::bloqqi::names::{Names, joined_name, name_after};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{
    Actual, Advice, Block, Diagram, Flow, Formal, Intercept, Item, Name, Origin, Path,
    Recommendation, Side, Typed, Wiring, Word, is_name,
};

/// The items to add to the input, checked with it. `name` is that of the recommended block.
pub(crate) fn feature_items(
    model: &Model,
    example: TypeId,
    name: Option<&str>,
) -> Result<Vec<Item>, Error> {
    let example = Example::of(model, example)?;
    let name = name.map_or_else(|| example.usual_name(), String::from);
    let mut feature = Feature::new(&example, &name)?;
    feature.cut_flows();
    // As one call, the block may need a value that depends on one which it gives.
    let items = feature.items(false);
    match example.check_can_choose(&name, &items) {
        Err(error) if error.diagnostics.iter().any(|fault| fault.is(Code::Cycle)) => {
            let items = feature.items(true);
            example.check_can_choose(&name, &items).map(|()| items)
        }
        outcome => outcome.map(|()| items),
    }
}

/// A subtype whose changes one block can make.
struct Example<'a> {
    model: &'a Model,
    ty: TypeId,
    base: TypeId,
    diagram: &'a model::Diagram,
    scope: Scope<'a>,
}

impl<'a> Example<'a> {
    fn of(model: &'a Model, ty: TypeId) -> Checked<Self> {
        let refusal = |cause: &str, hint: &str| {
            let example = &model.types[ty];
            let message = format!("no feature can be made of `{}`: {cause}", example.name);
            let error = Diagnostic::error(Code::Unsupported, message).at(example.place);
            error.hint(hint).in_file(&example.file)
        };
        let diagram = model.diagram(ty);
        let Some((diagram, &[base])) = diagram.map(|own| (own, &own.supertypes[..])) else {
            let hint = "let it extend the one type that is to offer the feature";
            return Err(refusal("it does not have exactly one supertype", hint));
        };
        let example = Self {
            model,
            ty,
            base,
            diagram,
            scope: Scope::of(model, ty),
        };
        match example.obstacle() {
            Some((cause, hint)) => Err(refusal(&cause, hint)),
            None => Ok(example),
        }
    }

    /// Why no recommended block can do what it does, and the remedy.
    fn obstacle(&self) -> Option<(String, &'static str)> {
        let declared = &self.diagram.declared;
        if self.model.is_anonymous(self.base) {
            let cause = "its supertype has no name";
            return Some((cause.into(), "extend a named type"));
        }
        if declared.blocks.is_empty() && declared.variables.is_empty() {
            let cause = "it adds no block and no variable";
            return Some((cause.into(), "add what the feature is to do"));
        }
        let mut blocks = declared.blocks.iter();
        if let Some(block) = blocks.find(|block| block.key.origin != self.ty) {
            let cause = format!("it redeclares `{}`, which a wiring cannot", block.name);
            return Some((cause, "offer the subtype itself, in a list of `features`"));
        }
        let mut points = declared.flows.points();
        let (_, own) = points.find(|(_, at)| self.is_inner(at))?;
        let cause = format!("it intercepts `{}`, which is its own", own.shown());
        Some((cause, "connect those blocks to each other instead"))
    }

    /// `biased` for `BiasedTank` that extends `Tank`.
    fn usual_name(&self) -> String {
        let own = self.model.name(self.ty);
        let base = &**self.model.name(self.base);
        let rest = own.strip_suffix(base).or(own.strip_prefix(base));
        match rest {
            Some(rest) if is_name(rest) && is_name(&uncapitalised(rest)) => uncapitalised(rest),
            _ => uncapitalised(&own.replace('$', "")) + "Feature",
        }
    }

    /// Whether an end lies on one of the parts that the example adds.
    fn is_inner(&self, end: &End) -> bool {
        match &end.node {
            Node::Port(block, _) => block.origin == self.ty,
            Node::Member(name) => {
                let mut variables = self.diagram.declared.variables.iter();
                variables.any(|variable| variable.member.name == *name)
            }
            Node::Literal(_) => false,
        }
    }

    fn type_name(&self, end: &End) -> &'a Name {
        self.model.name(self.scope.type_of(end))
    }

    /// How the supertype names a node of its own.
    fn path_in_base(&self, node: &Node) -> Path {
        let mut path = Path::unplaced(End::from(node.clone()).names());
        if let Some(key) = node.block() {
            let blocks = self.diagram.graph.blocks.iter().map(|block| &block.key);
            let mut inherited = blocks.filter(|other| other.origin != self.ty);
            if inherited.any(|other| other.name == key.name && other != key) {
                path.owner = Some(self.model.name(key.origin).clone());
            }
        }
        path
    }

    /// The blocks that are recommended already, and intercept where the example does.
    fn rivals(&self) -> Vec<Name> {
        let points: FxHashSet<_> = self.diagram.declared.flows.points().collect();
        let optional = self.model.recommended_for(self.base).optional;
        let flows = flows_of_each(&Scope::of(self.model, self.base), &optional);
        let mut rivals = Vec::new();
        for (entry, flows) in optional.iter().zip(&flows) {
            let name = &entry.block.name;
            if flows.points().any(|point| points.contains(&point)) && !rivals.contains(name) {
                rivals.push(name.clone());
            }
        }
        rivals
    }

    /// Checks the program with the new items, and a block that chooses the feature.
    fn check_can_choose(&self, name: &str, items: &[Item]) -> Result<(), Error> {
        let mut input = self.model.files[0].clone();
        input.items.extend_from_slice(items);
        let model = Arc::new(faultless_model(self.model.files_with_input(input))?);
        let mut subject = Subject::find(&model, self.model.name(self.base))?;
        subject.select(&Selection::from_iter([name]))?;
        checked_alone(&model, &subject.block).map(drop)
    }
}

fn uncapitalised(name: &str) -> String {
    let (initial, rest) = name.split_at(1);
    initial.to_lowercase() + rest
}

/// The feature while it is being made.
struct Feature<'e, 'a> {
    example: &'e Example<'a>,
    name: &'e str,
    type_name: Name,
    block_type: Diagram,
    wiring: Wiring,
    /// What the recommendation gives for each parameter of the wiring.
    actuals: Vec<Actual>,
    /// The parameter of the wiring that stands for each outer node.
    formals: FxHashMap<(Node, Side), Name>,
    /// The port by which each outer source enters the block.
    inputs: FxHashMap<End, Name>,
    formal_names: Names,
    port_names: Names,
}

impl<'e, 'a> Feature<'e, 'a> {
    /// With the example's parts and parameters, and no flows yet.
    fn new(example: &'e Example<'a>, name: &'e str) -> Checked<Self> {
        let type_name = check_name(example, name)?;
        let written = &example.diagram.syntax;
        let mut block_type = Diagram {
            variables: written.variables.clone(),
            blocks: written.blocks.clone(),
            ..Diagram::default()
        };
        // The flows of their wirings are among the example's.
        for block in &mut block_type.blocks {
            block.actuals = None;
        }
        let blocks = written.blocks.iter().map(|block| &block.name);
        let variables = written.variables.iter().map(|own| &own.typed.name);
        let mut feature = Self {
            example,
            name,
            block_type,
            wiring: Wiring {
                name: Word::unplaced(&type_name),
                formals: Vec::new(),
                flows: Vec::new(),
            },
            actuals: Vec::new(),
            formals: FxHashMap::default(),
            inputs: FxHashMap::default(),
            formal_names: Names::without([type_name.clone()]),
            port_names: Names::without(blocks.chain(variables).cloned()),
            type_name,
        };
        let declared = &example.diagram.declared;
        for input in &declared.inputs {
            feature.formal(&input.node().into(), Side::Source);
        }
        for output in &declared.outputs {
            feature.formal(&output.node().into(), Side::Target);
        }
        Ok(feature)
    }

    fn cut_flows(&mut self) {
        let flows = &self.example.diagram.declared.flows;
        let mut interceptions = Vec::new();
        for interception in &flows.interceptions {
            interceptions.push(self.cut_interception(interception));
        }
        for wire in &flows.wires {
            self.cut_wire(wire);
        }
        self.wiring.flows.extend(interceptions);
    }

    fn cut_wire(&mut self, Wire { source, target, .. }: &Wire) {
        if !self.example.is_inner(target) {
            let source = match &source.node {
                Node::Literal(literal) => Origin::Literal(literal.clone()),
                _ => Origin::Path(self.source_in_wiring(source, &name_after(&target.node))),
            };
            let target = self.formal(target, Side::Target);
            return self.wiring.flows.push(Flow::unplaced(source, target));
        }
        let source = match &source.node {
            Node::Literal(literal) => Origin::Literal(literal.clone()),
            _ if self.example.is_inner(source) => Origin::Path(Path::unplaced(source.names())),
            _ => Origin::Path(Path::unplaced(vec![self.input_for(source)])),
        };
        let flow = Flow::unplaced(source, Path::unplaced(target.names()));
        self.block_type.flows.push(flow);
    }

    fn cut_interception(&mut self, interception: &Interception) -> Flow {
        let Interception { side, at, .. } = interception;
        // One wiring cannot intercept a parameter twice, but two parameters can have one actual.
        let formal = self.new_formal(&at.node, *side);
        Flow::Intercept(Intercept {
            side: *side,
            source: None,
            at: with_fields(formal, at),
            into: self.target_in_wiring(&interception.into, self.example.type_name(at)),
            from: self.source_in_wiring(&interception.from, "out"),
            place: Place::Whole,
        })
    }

    /// The port by which an outer source enters, which the wiring connects to it.
    fn input_for(&mut self, source: &End) -> Name {
        if let Some(port) = self.inputs.get(source) {
            return port.clone();
        }
        let ty = self.example.type_name(source);
        let port = self.new_port(&name_after(&source.node), ty, Side::Source);
        let formal = Origin::Path(self.formal(source, Side::Source));
        let flow = Flow::unplaced(formal, self.port_in_wiring(&port));
        self.wiring.flows.push(flow);
        self.inputs.insert(source.clone(), port.clone());
        port
    }

    /// What the wiring writes for a source. An inner one leaves by a new port.
    fn source_in_wiring(&mut self, source: &End, port_name: &str) -> Path {
        if !self.example.is_inner(source) {
            return self.formal(source, Side::Source);
        }
        let port = self.new_port(port_name, self.example.type_name(source), Side::Target);
        let source = Origin::Path(Path::unplaced(source.names()));
        let flow = Flow::unplaced(source, Path::unplaced(vec![port.clone()]));
        self.block_type.flows.push(flow);
        self.port_in_wiring(&port)
    }

    /// What the wiring writes for the target of an intercepted value of type `ty`.
    fn target_in_wiring(&mut self, target: &End, ty: &str) -> Path {
        if !self.example.is_inner(target) {
            return self.formal(target, Side::Target);
        }
        let port = self.new_port("in", ty, Side::Source);
        let source = Origin::Path(Path::unplaced(vec![port.clone()]));
        let flow = Flow::unplaced(source, Path::unplaced(target.names()));
        self.block_type.flows.push(flow);
        self.port_in_wiring(&port)
    }

    /// `side` is as seen from inside the block type.
    fn new_port(&mut self, wanted: &str, ty: &str, side: Side) -> Name {
        let name = self.port_names.take(wanted);
        let params = self.block_type.params.on_side_mut(side);
        params.push(Typed::unplaced(&name, ty));
        name
    }

    fn port_in_wiring(&self, port: &Name) -> Path {
        Path::unplaced(vec![self.type_name.clone(), port.clone()])
    }

    /// What the wiring writes for an outer end.
    fn formal(&mut self, end: &End, side: Side) -> Path {
        let name = match self.formals.get(&(end.node.clone(), side)) {
            Some(name) => name.clone(),
            None => self.new_formal(&end.node, side),
        };
        with_fields(name, end)
    }

    fn new_formal(&mut self, node: &Node, side: Side) -> Name {
        let example = self.example;
        let name = self.formal_names.take(&name_after(node));
        let ty = example.type_name(&node.clone().into());
        let formal = |name: &str| Formal {
            side,
            typed: Typed::unplaced(name, ty),
        };
        self.wiring.formals.push(formal(&name));
        let declared = &example.diagram.declared;
        let mut new_params = declared.inputs.iter().chain(&declared.outputs);
        let actual = match new_params.find(|param| param.node() == *node) {
            Some(param) => Actual::New(formal(&param.name)),
            None => Actual::Path(example.path_in_base(node)),
        };
        self.actuals.push(actual);
        let key = (node.clone(), side);
        self.formals.entry(key).or_insert(name.clone());
        name
    }

    /// The block type with its wiring, and the recommendation. The feature comes after all those
    /// that intercept the same wires.
    fn items(&self, is_inline: bool) -> Vec<Item> {
        let example = self.example;
        let mut block_type = self.block_type.clone();
        let mut block = Block::plain(self.name, &self.type_name, Place::Whole);
        if !self.actuals.is_empty() {
            block_type.wiring = Some(self.wiring.clone());
            block.actuals = Some(self.actuals.clone());
        }
        if is_inline {
            block.modifiers.push(Word::unplaced("inline"));
        }
        let default = None;
        let mut advice = vec![Advice::Optional { block, default }];
        for rival in example.rivals() {
            let (first, second) = (Word::unplaced(&rival), Word::unplaced(self.name));
            advice.push(Advice::Before(first, second));
        }
        vec![
            Item::diagram(self.type_name.clone(), Arc::new(block_type), Place::Whole),
            Item::Recommendation(Recommendation {
                ty: Word::unplaced(example.model.name(example.base)),
                advice: Some(advice),
            }),
        ]
    }
}

/// Returns the name of the block type: that of the feature, with a capital.
fn check_name(example: &Example, name: &str) -> Checked<Name> {
    let model = example.model;
    let refusal = |code, cause: String| {
        let message = format!("the feature cannot be called `{name}`: {cause}");
        Err(Diagnostic::error(code, message).hint("give it another name"))
    };
    if !is_name(name) {
        return refusal(Code::BadValue, "that is no name".into());
    }
    let type_name = joined_name("", name);
    if model.by_name.contains_key(&*type_name) {
        let cause = format!("there is a type `{type_name}` already");
        return refusal(Code::DeclaredTwice, cause);
    }
    let declared = &example.diagram.declared;
    let mut new_params = declared.inputs.iter().chain(&declared.outputs);
    let offered = choices_of(model, example.base);
    if Scope::of(model, example.base).has(&name.into())
        || new_params.any(|param| &*param.name == name)
        || offered.iter().any(|choice| choice.name == name)
    {
        let cause = format!("that name is taken in `{}`", model.name(example.ty));
        return refusal(Code::DeclaredTwice, cause);
    }
    Ok(type_name.into())
}

/// The path from a parameter of the wiring to the part of it that an end stands for.
fn with_fields(formal: Name, end: &End) -> Path {
    Path::unplaced(End::from(Node::Member(formal)).with(&end.fields).names())
}
