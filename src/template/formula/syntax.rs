//! The tree that formulas and directives are parsed into.

use std::sync::OnceLock;

use super::types::{Name, Type};
use super::value::Value;
use crate::base::diagnostic::Place;
use crate::iec::templating::{Node, Token};

/// A template in SCL or ST, seen in two ways.
pub(crate) struct File {
    /// As directives that hold runs of tokens. This is what is run.
    pub items: Vec<Item>,
    /// As code that holds directives. This is what the code's own types are checked on.
    pub tree: Node,
}

/// A directive with all that it holds, or the code between two directives.
#[derive(Debug)]
pub(crate) struct Item {
    pub step: Step,
    /// What stands between it and its `@end`, `@elif` or `@else`.
    pub body: Vec<Item>,
    /// For an `@if` or an `@elif`: the next `@elif`, or the `@else`.
    pub otherwise: Option<Box<Item>>,
    pub place: Place,
}

impl Item {
    pub fn new(step: Step, place: Place) -> Self {
        Self {
            step,
            body: Vec::new(),
            otherwise: None,
            place,
        }
    }

    /// Whether it is only comments and attributes, which may stand where code may not.
    pub fn is_remark(&self) -> bool {
        matches!(&self.step, Step::Code(tokens) if tokens.iter().all(Token::is_remark))
    }
}

/// What an item does. All but `Code` are named after their directives.
#[derive(Debug)]
pub(crate) enum Step {
    Code(Vec<Token>),
    Param(Param),
    Var(Var),
    Set {
        name: Name,
        value: Expr,
    },
    If(Expr),
    Elif(Expr),
    Else,
    End,
    While(Expr),
    For {
        variable: Name,
        collection: Expr,
    },
    Break,
    Continue,
    Return(Expr),
    Require {
        condition: Expr,
        message: Expr,
    },
    Def(Function),
    Kind(Kind),
    Import(String),
    /// The parts of each name.
    Private(Vec<Vec<Part>>),
}

/// `@param`: a column of the sheet.
#[derive(Debug)]
pub(crate) struct Param {
    pub name: Name,
    pub ty: Type,
    /// Its value for an empty cell.
    pub default: Option<Expr>,
}

/// `@var`: a variable, which lasts to the end of its block.
#[derive(Debug)]
pub(crate) struct Var {
    pub name: Name,
    /// Without one, it has the type of its first value.
    pub stated_type: Option<Type>,
    pub value: Expr,
}

/// `@def`: the heading of a function. Its body is that of the item.
#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub result: Type,
    /// The file that it was imported from.
    pub file: Option<String>,
}

impl Function {
    /// Functions may share a name if they differ in their number of parameters.
    pub fn answers_to(&self, name: &str, argument_count: usize) -> bool {
        &*self.name == name && self.parameters.len() == argument_count
    }
}

/// `@kind`: a kind of device.
#[derive(Clone, Debug)]
pub(crate) struct Kind {
    pub name: Name,
    pub columns: Vec<Typed>,
    /// The members of its data in the PLC, each with the name of its IEC type.
    pub members: Vec<(Name, Name)>,
}

/// `name: type`
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub name: Name,
    pub ty: Type,
}

/// A formula, or a part of one.
#[derive(Debug)]
pub(crate) struct Expr {
    pub form: Form,
    pub place: Place,
}

#[derive(Debug)]
pub(crate) enum Form {
    Constant(Value),
    Reference(Reference),
    Not(Box<Expr>),
    Negative(Box<Expr>),
    Binary(Box<Binary>),
    If(Box<Conditional>),
    List(Vec<Expr>),
    /// Its entries are pairs.
    Dict(Vec<Expr>),
    Pair(Box<Expr>, Box<Expr>),
    Comprehension(Box<Comprehension>),
    Index {
        collection: Box<Expr>,
        key: Box<Expr>,
    },
    Field(Box<Field>),
    Call {
        name: Name,
        arguments: Vec<Expr>,
    },
    /// A query for the rows of some kinds.
    Devices {
        kinds: Vec<Name>,
        among: Among,
    },
    /// Code in backticks.
    Quote {
        tokens: Vec<Token>,
        tree: Node,
    },
}

/// The name of a variable or of a column.
#[derive(Debug)]
pub(crate) struct Reference {
    pub name: Name,
    /// How often `parent.` stands before it.
    pub levels_up: usize,
    /// The checker sets this if the value is to be read from the sheet.
    pub column_type: OnceLock<Type>,
}

impl Reference {
    pub fn new(name: Name, levels_up: usize) -> Self {
        Self {
            name,
            levels_up,
            column_type: OnceLock::new(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Binary {
    pub operator: Operator,
    pub left: Expr,
    pub right: Expr,
}

/// `if condition then a else b`
#[derive(Debug)]
pub(crate) struct Conditional {
    pub condition: Expr,
    pub then: Expr,
    pub otherwise: Expr,
}

/// `[value for variable in collection if condition]`
#[derive(Debug)]
pub(crate) struct Comprehension {
    pub value: Expr,
    pub variable: Name,
    pub collection: Expr,
    /// `true` if none is written.
    pub condition: Expr,
}

/// `owner.name`: a side of a pair, or a column of a device.
#[derive(Debug)]
pub(crate) struct Field {
    pub owner: Expr,
    pub name: Name,
    /// The checker sets this if the owner is a device.
    pub column_type: OnceLock<Type>,
}

/// The rows that a query looks at.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Among {
    /// `devices(…)`
    AllRows,
    /// `children(…)`: those whose parent is the instance's row.
    Children,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    pub fn sign(self) -> &'static str {
        match self {
            Operator::Or => "or",
            Operator::And => "and",
            Operator::Equal => "==",
            Operator::Unequal => "!=",
            Operator::Less => "<",
            Operator::AtMost => "<=",
            Operator::Greater => ">",
            Operator::AtLeast => ">=",
            Operator::In => "in",
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
        }
    }
}

/// A stretch of a label, a name or a comment.
#[derive(Debug)]
pub(crate) enum Part {
    Text(String),
    Hole {
        expr: Expr,
        /// As it is written, with `${` and `}`.
        source: String,
    },
}

/// What each token with holes consists of, by the number in its class.
pub(crate) type Holes = Vec<Vec<Part>>;
