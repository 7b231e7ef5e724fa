//! The tree of a Bloqqi file, as it is written.

use std::sync::Arc;

use super::operator::{BinaryOp, UnaryOp};
use crate::base::diagnostic::Place;

pub(crate) type Name = Arc<str>;

/// A name where it is used.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: Name,
    pub place: Place,
}

impl Word {
    pub fn new(text: &str, place: Place) -> Self {
        Self {
            text: text.into(),
            place,
        }
    }

    /// A word that we made up, and that so stands nowhere in the input.
    pub fn unplaced(text: &str) -> Self {
        Self::new(text, Place::Whole)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct File {
    pub package: Option<String>,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// Set if it is another file than the input.
    pub name: Option<String>,
    /// What it was parsed from, unless it is from a drawing. Changes to the tree leave it alone.
    pub text: Option<Arc<str>>,
}

impl File {
    /// The diagram type that it declares by that name.
    pub fn diagram(&self, name: &str) -> Option<&Diagram> {
        self.items.iter().find_map(|item| match item {
            Item::Type(Declaration {
                name: declared,
                definition: Definition::Diagram(diagram),
                ..
            }) if &**declared == name => Some(&**diagram),
            _ => None,
        })
    }

    /// As [`Self::diagram`].
    pub fn diagram_mut(&mut self, name: &str) -> Option<&mut Arc<Diagram>> {
        self.items.iter_mut().find_map(|item| match item {
            Item::Type(Declaration {
                name: declared,
                definition: Definition::Diagram(diagram),
                ..
            }) if &**declared == name => Some(diagram),
            _ => None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub package: String,
    pub ty: Word,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Type(Declaration),
    /// One that does not directly follow its type.
    Wiring(Wiring),
    Recommendation(Recommendation),
    Features(FeatureList),
    Configuration(Configuration),
}

impl Item {
    /// The blocks of a recommendation or a configuration.
    pub fn loose_blocks(&self) -> Vec<&Block> {
        let mut blocks = Vec::new();
        match self {
            Item::Recommendation(recommendation) => {
                for advice in recommendation.advice.iter().flatten() {
                    if let Advice::Optional { block, .. } = advice {
                        blocks.push(block);
                    }
                }
            }
            Item::Configuration(configuration) => {
                blocks.extend(configuration.units.iter().map(|unit| &unit.block))
            }
            Item::Type(_) | Item::Wiring(_) | Item::Features(_) => {}
        }
        blocks
    }

    /// Declares a diagram type, without documentation.
    pub fn diagram(name: Name, diagram: Arc<Diagram>, place: Place) -> Self {
        Item::Type(Declaration {
            documentation: None,
            name,
            definition: Definition::Diagram(diagram),
            place,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    /// With its quotes.
    pub documentation: Option<String>,
    pub name: Name,
    pub definition: Definition,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Diagram(Arc<Diagram>),
    Struct(Vec<Typed>),
    /// A function whose code the user supplies in C.
    External(Params),
    Function(Params, Vec<Statement>),
    Machine(Machine),
}

/// `name: Type`, or `Type name`.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub name: Name,
    pub ty: Word,
    pub place: Place,
}

impl Typed {
    pub fn unplaced(name: &str, ty: &str) -> Self {
        Self {
            name: name.into(),
            ty: Word::unplaced(ty),
            place: Place::Whole,
        }
    }
}

/// One of the two ends of a wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Source,
    Target,
}

impl Side {
    pub fn opposite(self) -> Side {
        match self {
            Side::Source => Side::Target,
            Side::Target => Side::Source,
        }
    }

    /// What a block's port on this side of a wire is called.
    pub fn port_word(self) -> &'static str {
        match self {
            Side::Source => "output",
            Side::Target => "input",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Params {
    pub inputs: Vec<Typed>,
    pub outputs: Vec<Typed>,
}

impl Params {
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty() && self.outputs.is_empty()
    }

    /// Those that are on this side of the wires inside their type.
    pub fn on_side_mut(&mut self, side: Side) -> &mut Vec<Typed> {
        match side {
            Side::Source => &mut self.inputs,
            Side::Target => &mut self.outputs,
        }
    }
}

/// What a variable is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Storage {
    /// It is set from outside the program.
    Input,
    /// It is read from outside the program.
    Output,
    /// It carries a value into the next period.
    State,
}

impl Storage {
    pub const ALL: [Storage; 3] = [Storage::Input, Storage::Output, Storage::State];

    pub fn keyword(self) -> &'static str {
        match self {
            Storage::Input => "input",
            Storage::Output => "output",
            Storage::State => "var",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub storage: Storage,
    pub typed: Typed,
}

/// A named diagram type, or the body of an anonymous one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub modifiers: Vec<Word>,
    pub params: Params,
    pub extends: Vec<Word>,
    /// The features that an anonymous type chooses.
    pub features: Vec<Word>,
    pub variables: Vec<Variable>,
    pub blocks: Vec<Block>,
    pub flows: Vec<Flow>,
    pub layout: Vec<Placement>,
    /// Its wiring, if that directly follows it.
    pub wiring: Option<Wiring>,
}

impl Diagram {
    pub fn is_abstract(&self) -> bool {
        has_modifier(&self.modifiers, "abstract")
    }

    /// Whether it adds nothing to its supertypes.
    pub fn is_empty(&self) -> bool {
        self.params.is_empty()
            && self.features.is_empty()
            && self.variables.is_empty()
            && self.blocks.is_empty()
            && self.flows.is_empty()
    }

    /// The parameters that its wired blocks add to it.
    pub fn added_params(&self) -> impl Iterator<Item = &Formal> {
        self.blocks.iter().flat_map(Block::added_params)
    }
}

fn has_modifier(modifiers: &[Word], wanted: &str) -> bool {
    modifiers.iter().any(|modifier| &*modifier.text == wanted)
}

/// An entry of an `annotation`: where an editor has put a part.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub part: Path,
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub modifiers: Vec<Word>,
    pub is_redeclared: bool,
    pub name: Name,
    /// `None` for an anonymous type without a supertype. It may be `super`.
    pub ty: Option<Word>,
    /// Set for a wired block: the ends that its type's wiring is applied to.
    pub actuals: Option<Vec<Actual>>,
    /// Set if its type is anonymous.
    pub body: Option<Arc<Diagram>>,
    /// Written as `Type_7`.
    pub is_short: bool,
    pub place: Place,
}

impl Block {
    /// `name: Type`, and nothing more.
    pub fn plain(name: &str, ty: &str, place: Place) -> Self {
        Self {
            modifiers: Vec::new(),
            is_redeclared: false,
            name: name.into(),
            ty: Some(Word::new(ty, place)),
            actuals: None,
            body: None,
            is_short: false,
            place,
        }
    }

    /// `redeclare name: super { }`, which changes nothing until its body is filled.
    pub fn empty_redeclaration(name: &str) -> Self {
        Self {
            is_redeclared: true,
            body: Some(Arc::default()),
            ..Self::plain(name, "super", Place::Whole)
        }
    }

    pub fn is_inline(&self) -> bool {
        has_modifier(&self.modifiers, "inline")
    }

    /// Whether its type is written `super`, which means the type of the block that it redeclares.
    pub fn extends_super(&self) -> bool {
        self.ty.as_ref().is_some_and(|ty| &*ty.text == "super")
    }

    /// The parameters that its actuals add to the enclosing type.
    pub fn added_params(&self) -> impl Iterator<Item = &Formal> {
        self.actuals
            .iter()
            .flatten()
            .filter_map(|actual| match actual {
                Actual::New(new) => Some(new),
                Actual::Path(_) => None,
            })
    }
}

/// The `Type` of a block that is named `Type_7`.
pub(crate) fn short_type(name: &str) -> Option<&str> {
    let (ty, number) = name.rsplit_once('_')?;
    number.parse::<u64>().is_ok().then_some(ty)
}

/// What a wired block gives for one parameter of the wiring.
#[derive(Clone, Debug)]
pub(crate) enum Actual {
    Path(Path),
    /// A new parameter of the enclosing type.
    New(Formal),
}

/// A parameter of a wiring. A target is written with `=>` before it.
#[derive(Clone, Debug)]
pub(crate) struct Formal {
    pub side: Side,
    pub typed: Typed,
}

/// The flows that connect a block of a type, declared once for that type.
#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    pub name: Word,
    pub formals: Vec<Formal>,
    pub flows: Vec<Flow>,
}

/// Such as `Super::block.port.field`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub owner: Option<Name>,
    pub names: Vec<Name>,
    pub place: Place,
}

impl Path {
    pub fn unplaced(names: Vec<Name>) -> Self {
        Self {
            owner: None,
            names,
            place: Place::Whole,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Flow {
    Connect(Connect),
    Intercept(Intercept),
}

impl Flow {
    /// A connection that stands nowhere in the input.
    pub fn unplaced(source: Origin, target: Path) -> Self {
        Flow::Connect(Connect {
            source,
            target,
            place: Place::Whole,
        })
    }

    pub fn place(&self) -> Place {
        match self {
            Flow::Connect(connect) => connect.place,
            Flow::Intercept(intercept) => intercept.place,
        }
    }

    /// All that it names, each with the end of a wire that it is.
    pub fn paths(&self) -> Vec<(Side, &Path)> {
        let (origin, mut paths) = match self {
            Flow::Connect(flow) => (Some(&flow.source), vec![(Side::Target, &flow.target)]),
            Flow::Intercept(flow) => (
                flow.source.as_ref(),
                vec![
                    (flow.side, &flow.at),
                    (Side::Target, &flow.into),
                    (Side::Source, &flow.from),
                ],
            ),
        };
        if let Some(Origin::Path(source)) = origin {
            paths.push((Side::Source, source));
        }
        paths
    }

    /// As [`Self::paths`].
    pub fn paths_mut(&mut self) -> Vec<(Side, &mut Path)> {
        let (origin, mut paths) = match self {
            Flow::Connect(flow) => (
                Some(&mut flow.source),
                vec![(Side::Target, &mut flow.target)],
            ),
            Flow::Intercept(flow) => (
                flow.source.as_mut(),
                vec![
                    (flow.side, &mut flow.at),
                    (Side::Target, &mut flow.into),
                    (Side::Source, &mut flow.from),
                ],
            ),
        };
        if let Some(Origin::Path(source)) = origin {
            paths.push((Side::Source, source));
        }
        paths
    }
}

/// `connect(source, target)`
#[derive(Clone, Debug)]
pub(crate) struct Connect {
    pub source: Origin,
    pub target: Path,
    pub place: Place,
}

/// `intercept at with into, from`, `intercept source at with into, from`, or
/// `intercept source, at with into, from` where `source` is that of the wire into `at`.
#[derive(Clone, Debug)]
pub(crate) struct Intercept {
    /// Which end of its wires `at` is.
    pub side: Side,
    /// Set if the wire is named by both its ends. Then `at` is its target.
    pub source: Option<Origin>,
    pub at: Path,
    pub into: Path,
    pub from: Path,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Path(Path),
    Literal(Literal),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    /// As it is written. The parser has seen that it is in range.
    pub spelling: Name,
}

/// The quotes round a string that has no escapes and may span lines.
pub(crate) const TRIPLE_QUOTE: &str = r#"""""#;

#[derive(Clone, Debug)]
pub(crate) struct Recommendation {
    pub ty: Word,
    /// `None` for `extends super`.
    pub advice: Option<Vec<Advice>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Advice {
    Optional { block: Block, default: Option<Word> },
    Replaceable(Word),
    Before(Word, Word),
}

/// `features Type { ... }`
#[derive(Clone, Debug)]
pub(crate) struct FeatureList {
    pub ty: Word,
    pub entries: Vec<Feature>,
}

#[derive(Clone, Debug)]
pub(crate) enum Feature {
    Named {
        is_optional: bool,
        name: Word,
        ty: Word,
    },
    Before(Word, Word),
    Excludes(Word, Word),
}

/// Diagram types that run at their own frequencies, with their variables linked.
#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    pub units: Vec<Unit>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub block: Block,
    pub hertz: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub source: Path,
    pub target: Path,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub params: Params,
    pub variables: Vec<Typed>,
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
}

impl Machine {
    /// The names of the states that are outputs too.
    pub fn public_states(&self) -> impl Iterator<Item = &Word> {
        let public = self.states.iter().filter(|state| state.is_public);
        public.map(|state| &state.name)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub is_public: bool,
    pub name: Word,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub from: Word,
    pub to: Word,
    pub guard: Expr,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Assign(Word, Expr),
    Declare(Typed, Option<Expr>),
    Return(Place),
    While(Expr, Vec<Statement>),
    If(Expr, Vec<Statement>, Option<Vec<Statement>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub form: Form,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Literal(Literal),
    Name(Name),
    Call(Name, Vec<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// Kept, so that the printer writes the brackets that the author wrote.
    Bracketed(Box<Expr>),
}
