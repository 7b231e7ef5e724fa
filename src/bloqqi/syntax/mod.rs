//! The tree of a Bloqqi file, as it is written.

mod diagrams;
mod functions;
mod print;
mod tokens;

use std::sync::Arc;

pub(super) use diagrams::{header, parse};
pub(super) use print::{Printer, spelt_params};
pub(crate) use tokens::{is_bloqqi, is_name};

use crate::base::diagnostic::Place;

pub(crate) type Name = Arc<str>;

/// A name where it is used.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: Name,
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct File {
    pub package: Option<String>,
    /// Each with its package.
    pub imports: Vec<(String, Word)>,
    pub items: Vec<Item>,
    /// Set if it is another file than the input.
    pub name: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Type(Declaration),
    Recommendation(Recommendation),
    Features(Word, Vec<Feature>),
    Configuration(Configuration),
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
    External(Params),
    Function(Params, Vec<Statement>),
    Machine(Machine),
}

#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub name: Name,
    pub ty: Word,
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Params {
    pub inputs: Vec<Typed>,
    pub outputs: Vec<Typed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Storage {
    Input,
    Output,
    State,
}

impl Storage {
    pub const ALL: [Storage; 3] = [Storage::Input, Storage::Output, Storage::State];

    pub fn keyword(self) -> &'static str {
        ["input", "output", "var"][self as usize]
    }
}

/// A named diagram type, or the body of an anonymous one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub modifiers: Vec<Word>,
    pub params: Params,
    pub extends: Vec<Word>,
    pub features: Vec<Word>,
    pub variables: Vec<(Storage, Typed)>,
    pub blocks: Vec<Block>,
    pub flows: Vec<Flow>,
    /// The x, y, width and height of parts.
    pub layout: Option<Vec<(Path, [u32; 4])>>,
    pub wiring: Option<Wiring>,
}

pub(crate) fn has(modifiers: &[Word], wanted: &str) -> bool {
    modifiers.iter().any(|modifier| &*modifier.text == wanted)
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub modifiers: Vec<Word>,
    pub is_redeclared: bool,
    pub name: Name,
    /// `None` for an anonymous type without a supertype. It may be `super`.
    pub ty: Option<Word>,
    pub actuals: Option<Vec<Actual>>,
    pub body: Option<Arc<Diagram>>,
    /// Written as `Type_7`.
    pub is_short: bool,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Actual {
    Path(Path),
    New(Formal),
}

#[derive(Clone, Debug)]
pub(crate) struct Formal {
    pub is_target: bool,
    pub typed: Typed,
}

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

#[derive(Clone, Debug)]
pub(crate) enum Flow {
    Connect {
        source: Origin,
        target: Path,
        place: Place,
    },
    Intercept {
        is_source: bool,
        at: Path,
        into: Path,
        from: Path,
        place: Place,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Path(Path),
    Literal(Literal),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    /// As it is written. The lexer has seen that it is in range.
    pub spelling: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Recommendation {
    pub ty: Word,
    /// `None` for `extends super`.
    pub advice: Option<Vec<Advice>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Advice {
    /// With its default type.
    Optional(Block, Option<Word>),
    Replaceable(Word),
    Before(Word, Word),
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

#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    /// Each with its frequency in hertz.
    pub units: Vec<(Block, u32)>,
    pub links: Vec<(Path, Path, Place)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub params: Params,
    pub variables: Vec<Typed>,
    pub states: Vec<State>,
    pub transitions: Vec<(Word, Word, Expr)>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub is_public: bool,
    pub name: Word,
    pub body: Vec<Statement>,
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
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Bracketed(Box<Expr>),
}
