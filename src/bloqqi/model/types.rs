//! The types of a program, and how they are related.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Expr, Function, Local, Machine};
use super::graph::{Block, Flows, Graph, Interception, Member, Variable};
use super::type_id::{BOOL, REAL, STRING, TypeId, UNKNOWN};
use super::value::Value;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::bloqqi::syntax::{self, File, Name, Side, Wiring};

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// The input, then its libraries.
    pub files: Vec<File>,
    pub types: Vec<Type>,
    /// All but the anonymous types.
    pub by_name: FxHashMap<Name, TypeId>,
    /// Each type after those that it contains. Circular ones are left out.
    pub order: Vec<TypeId>,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub name: Name,
    pub kind: Kind,
    pub inputs: Vec<Member>,
    /// Of a struct, its fields.
    pub outputs: Vec<Member>,
    /// Whether it is a primitive type or a standard function.
    pub is_standard: bool,
    /// Set if it is from another file than the input.
    pub file: Option<String>,
    pub place: Place,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Primitive,
    Struct,
    External,
    Function(Function),
    Machine(Machine),
    Diagram(Box<Diagram>),
}

#[derive(Debug, Default)]
pub(crate) struct Diagram {
    pub syntax: Arc<syntax::Diagram>,
    /// Set for an anonymous type.
    pub owner: Option<Owner>,
    /// Whether it stands in a recommendation or a configuration, and so in no diagram.
    pub is_loose: bool,
    /// The anonymous types of its blocks, by the number of the block.
    pub anonymous: FxHashMap<usize, TypeId>,
    /// The direct ones.
    pub supertypes: Vec<TypeId>,
    /// All its supertypes in the order in which they are flattened, then itself.
    pub linearisation: Vec<TypeId>,
    pub declared: Declared,
    /// Its own wiring, wherever that stands.
    pub written_wiring: Option<Wiring>,
    /// The flows of that wiring.
    pub wiring: Flows,
    /// With inheritance and interceptions worked out.
    pub graph: Graph,
    /// With inline blocks expanded too, if it has any.
    pub expanded: Option<Graph>,
}

/// Where an anonymous type stands.
#[derive(Debug)]
pub(crate) struct Owner {
    pub ty: TypeId,
    pub block: syntax::Block,
}

/// What a diagram type declares itself, and does not inherit.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    pub inputs: Vec<Member>,
    pub outputs: Vec<Member>,
    pub variables: Vec<Variable>,
    pub blocks: Vec<Block>,
    pub flows: Flows,
}

/// A field of a struct.
pub(crate) struct Field {
    pub number: usize,
    pub ty: TypeId,
}

/// An in-port or an out-parameter that no wire enters.
pub(crate) struct OpenPort {
    pub name: String,
    /// The type that declares the block or the parameter, in whose file `place` lies.
    pub declared_in: TypeId,
    pub place: Place,
}

impl Diagram {
    /// The graph that runs.
    pub fn flat(&self) -> &Graph {
        self.expanded.as_ref().unwrap_or(&self.graph)
    }

    pub fn is_anonymous(&self) -> bool {
        self.owner.is_some()
    }

    /// Its first supertype, which offers the features that it chooses.
    pub fn base(&self) -> Option<TypeId> {
        self.supertypes.first().copied()
    }
}

impl Type {
    /// The inputs, then the outputs.
    pub fn params(&self) -> impl Iterator<Item = &Member> {
        self.inputs.iter().chain(&self.outputs)
    }

    /// The ports by which a block of this type can be on that side of a wire.
    pub fn ports(&self, side: Side) -> &[Member] {
        match side {
            Side::Source => &self.outputs,
            Side::Target => &self.inputs,
        }
    }

    pub fn param_count(&self) -> usize {
        self.inputs.len() + self.outputs.len()
    }

    pub fn is_external(&self) -> bool {
        matches!(self.kind, Kind::External)
    }

    /// Whether it is the one standard function that faults on a divisor of zero.
    pub fn is_remainder(&self) -> bool {
        &*self.name == "Mod"
    }

    /// The locals of a function or a state machine that are no parameters.
    pub fn local_variables(&self) -> &[Local] {
        match &self.kind {
            Kind::Function(function) => &function.locals[self.param_count()..],
            Kind::Machine(machine) => &machine.locals[self.param_count()..],
            _ => &[],
        }
    }

    /// Visits every expression of a function or a state machine, and every part of one.
    pub fn visit(&self, act: &mut impl FnMut(&Expr)) {
        match &self.kind {
            Kind::Function(function) => function.visit(act),
            Kind::Machine(machine) => machine.visit(act),
            _ => {}
        }
    }

    /// The function of each call in its expressions.
    pub fn callees(&self) -> Vec<TypeId> {
        let mut callees = Vec::new();
        self.visit(&mut |expr| {
            if let Expr::Call(callee, ..) = expr {
                callees.push(*callee);
            }
        });
        callees
    }
}

impl Model {
    pub fn name(&self, ty: TypeId) -> &Name {
        &self.types[ty].name
    }

    /// A drawing names anonymous types too, as `Owner$block`.
    pub fn named(&self, name: &str) -> Option<TypeId> {
        match self.by_name.get(name) {
            Some(&ty) => Some(ty),
            None if name.contains('$') => self.types.iter().position(|ty| &*ty.name == name),
            None => None,
        }
    }

    /// For a name whose absence is reported elsewhere.
    pub fn type_or_unknown(&self, name: &str) -> TypeId {
        self.by_name.get(name).copied().unwrap_or(UNKNOWN)
    }

    /// The diagram type that the user has asked for by name.
    pub fn find_diagram(&self, name: &str) -> Result<TypeId, Diagnostic> {
        let ty = self.type_or_unknown(name);
        if self.is_diagram(ty) {
            return Ok(ty);
        }
        let known = self.named_diagrams().map(|ty| &**self.name(ty));
        let message = format!("there is no diagram type `{name}`");
        Err(Diagnostic::error(Code::WhichPou, message).hint(suggest(name, known)))
    }

    /// As [`Self::find_diagram`], but an anonymous type can be asked for too, as `Owner$block`.
    pub fn find_any_diagram(&self, name: &str) -> Result<TypeId, Diagnostic> {
        match self.named(name) {
            Some(ty) if self.is_diagram(ty) => Ok(ty),
            _ => self.find_diagram(name),
        }
    }

    /// Another input, with the same libraries.
    pub fn files_with_input(&self, input: File) -> Vec<File> {
        let libraries = self.files[1..].iter().cloned();
        std::iter::once(input).chain(libraries).collect()
    }

    pub fn diagram(&self, ty: TypeId) -> Option<&Diagram> {
        match &self.types[ty].kind {
            Kind::Diagram(diagram) => Some(diagram),
            _ => None,
        }
    }

    pub fn diagram_mut(&mut self, ty: TypeId) -> &mut Diagram {
        let Kind::Diagram(diagram) = &mut self.types[ty].kind else {
            unreachable!("only diagram types are changed")
        };
        diagram
    }

    /// The text of a diagram type in a copy of the input, to be changed. `None` for a type of a
    /// library, a recommendation or a configuration.
    pub fn written_diagram_mut<'a>(
        &self,
        input: &'a mut File,
        ty: TypeId,
    ) -> Option<&'a mut syntax::Diagram> {
        let written = match &self.diagram(ty)?.owner {
            Some(owner) => {
                let holder = self.written_diagram_mut(input, owner.ty)?;
                let mut blocks = holder.blocks.iter_mut();
                let block = blocks.find(|block| block.name == owner.block.name)?;
                block.body.as_mut()?
            }
            None => input.diagram_mut(self.name(ty))?,
        };
        Some(Arc::make_mut(written))
    }

    pub fn diagrams(&self) -> impl Iterator<Item = (TypeId, &Diagram)> {
        (0..self.types.len()).filter_map(|ty| Some((ty, self.diagram(ty)?)))
    }

    /// For a pass that changes the diagram types as it goes through them.
    pub fn diagram_ids(&self) -> Vec<TypeId> {
        self.diagrams().map(|(ty, _)| ty).collect()
    }

    pub fn named_diagrams(&self) -> impl Iterator<Item = TypeId> {
        (0..self.types.len()).filter(|&ty| self.is_diagram(ty) && !self.is_anonymous(ty))
    }

    /// See [`Diagram::linearisation`]. Empty for other types than diagram types.
    pub fn linearisation(&self, ty: TypeId) -> &[TypeId] {
        self.diagram(ty)
            .map_or(&[], |diagram| &diagram.linearisation)
    }

    /// The diagram types of [`Self::linearisation`].
    pub fn lineage(&self, ty: TypeId) -> impl DoubleEndedIterator<Item = (TypeId, &Diagram)> {
        self.linearisation(ty)
            .iter()
            .filter_map(|&ty| Some((ty, self.diagram(ty)?)))
    }

    /// Those of its lineage in the order in which they act, each with the type that declares it.
    pub fn interceptions(&self, ty: TypeId) -> impl Iterator<Item = (TypeId, &Interception)> {
        self.lineage(ty).flat_map(|(owner, diagram)| {
            std::iter::repeat(owner).zip(&diagram.declared.flows.interceptions)
        })
    }

    /// What an inline block is replaced by. One whose type has only wires stays.
    pub fn inline_contents(&self, block: &Block) -> Option<&Graph> {
        let inner = self.diagram(block.ty)?.flat();
        let has_parts = !inner.blocks.is_empty() || !inner.variables.is_empty();
        (block.is_inline && has_parts).then_some(inner)
    }

    /// A type is a subtype of itself.
    pub fn is_subtype(&self, ty: TypeId, of: TypeId) -> bool {
        ty == of || ty == UNKNOWN || of == UNKNOWN || self.linearisation(ty).contains(&of)
    }

    pub fn is_diagram(&self, ty: TypeId) -> bool {
        self.diagram(ty).is_some()
    }

    /// Whether it is the type of values, and not of blocks.
    pub fn is_data(&self, ty: TypeId) -> bool {
        matches!(self.types[ty].kind, Kind::Primitive | Kind::Struct)
    }

    pub fn is_abstract(&self, ty: TypeId) -> bool {
        self.diagram(ty)
            .is_some_and(|diagram| diagram.syntax.is_abstract())
    }

    pub fn is_anonymous(&self, ty: TypeId) -> bool {
        self.diagram(ty).is_some_and(Diagram::is_anonymous)
    }

    /// The type itself if it has a name, or else the named type that it was made from.
    pub fn named_base(&self, mut ty: TypeId) -> Option<TypeId> {
        while self.is_anonymous(ty) {
            ty = self.diagram(ty)?.base()?;
        }
        Some(ty)
    }

    /// Whether the input declares it, and not a library.
    pub fn is_from_input(&self, ty: TypeId) -> bool {
        !self.types[ty].is_standard && self.types[ty].file.is_none()
    }

    pub fn field(&self, ty: TypeId, name: &str) -> Option<Field> {
        if !matches!(self.types[ty].kind, Kind::Struct) {
            return None;
        }
        let fields = &self.types[ty].outputs;
        let number = fields.iter().position(|field| &*field.name == name)?;
        Some(Field {
            number,
            ty: fields[number].ty,
        })
    }

    /// The type of the part that a path of fields leads to, or [`UNKNOWN`] if there is none.
    pub fn type_of_part(&self, whole: TypeId, fields: &[Name]) -> TypeId {
        let part = fields
            .iter()
            .try_fold(whole, |ty, name| Some(self.field(ty, name)?.ty));
        part.unwrap_or(UNKNOWN)
    }

    /// The value that everything of a type starts with.
    pub fn zero(&self, ty: TypeId) -> Value {
        match ty {
            _ if matches!(self.types[ty].kind, Kind::Struct) => {
                Value::Struct(Arc::new(self.zeros(&self.types[ty].outputs)))
            }
            REAL => Value::Real(0.0),
            BOOL => Value::Bool(false),
            STRING => Value::Text("".into()),
            _ => Value::Int(0),
        }
    }

    pub fn zeros(&self, members: &[Member]) -> Vec<Value> {
        members.iter().map(|member| self.zero(member.ty)).collect()
    }

    /// The most specific wiring in its lineage and the type that has it, unless two are unrelated.
    pub fn wiring_of(&self, ty: TypeId) -> Option<(&Wiring, TypeId)> {
        let mut wirings = self
            .lineage(ty)
            .rev()
            .filter_map(|(ty, diagram)| Some((diagram.written_wiring.as_ref()?, ty)));
        let (wiring, owner) = wirings.next()?;
        let overrides_all = wirings.all(|(_, other)| self.is_subtype(owner, other));
        overrides_all.then_some((wiring, owner))
    }

    /// `name: Type`
    pub fn spell_member(&self, member: &Member) -> String {
        format!("{}: {}", member.name, self.name(member.ty))
    }

    /// `(inputs => outputs)`
    pub fn spell_params(&self, inputs: &[Member], outputs: &[Member]) -> String {
        let spell = |member| self.spell_member(member);
        let inputs: Vec<String> = inputs.iter().map(spell).collect();
        let outputs: Vec<String> = outputs.iter().map(spell).collect();
        syntax::parameter_list(&inputs, &outputs)
    }

    /// Those of its blocks, then its own out-parameters.
    pub fn open_ports(&self, ty: TypeId) -> Vec<OpenPort> {
        let Some(graph) = self.diagram(ty).map(Diagram::flat) else {
            return Vec::new();
        };
        let feeds = graph.feeds();
        let mut open = Vec::new();
        for block in &graph.blocks {
            for input in &self.types[block.ty].inputs {
                if !feeds.contains_key(&block.port(input)) {
                    open.push(OpenPort {
                        name: format!("{}.{}", block.name, input.name),
                        declared_in: block.declared_in,
                        place: block.place,
                    });
                }
            }
        }
        for output in &self.types[ty].outputs {
            if !feeds.contains_key(&output.node()) {
                open.push(OpenPort {
                    name: output.name.to_string(),
                    declared_in: output.declared_in,
                    place: output.place,
                });
            }
        }
        open
    }
}
