//! A program, independent of how it was drawn and of how it will be written.

mod body;
mod code;
mod literal;
mod name;
mod types;

pub(super) use body::{Body, Network};
pub(crate) use code::Operator;
pub(super) use code::{
    Access, Argument, Block, Expr, Form, Kind, Statement, Step, Typing, visit, visit_blocks,
};
pub(super) use literal::Literal;
pub(crate) use name::Name;
pub(crate) use types::Elementary;
pub(super) use types::{Initial, Type, TypeSet};

use super::plcopen::Sheet;
use crate::base::diagnostic::Place;

#[derive(Clone, Debug, Default)]
pub(super) struct Project {
    /// Each after those it uses.
    pub types: Vec<Variable>,
    /// Each after those it calls, so the main one is last.
    pub pous: Vec<Pou>,
    pub globals: Vec<Variable>,
    pub tasks: Vec<Task>,
}

/// An instance of a program, and when it runs.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub instance: Name,
    pub program: Name,
    /// In nanoseconds. Without one it runs again as soon as it ends.
    pub interval: Option<i128>,
    pub priority: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PouKind {
    Program,
    FunctionBlock,
    Function,
}

impl PouKind {
    /// With the keyword and the name in PLCopen XML.
    pub const ALL: [(PouKind, &str, &str); 3] = [
        (PouKind::Program, "PROGRAM", "program"),
        (PouKind::FunctionBlock, "FUNCTION_BLOCK", "functionBlock"),
        (PouKind::Function, "FUNCTION", "function"),
    ];

    pub fn keyword(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn tag(self) -> &'static str {
        Self::ALL[self as usize].2
    }
}

#[derive(Clone, Debug)]
pub(super) struct Pou {
    pub name: Name,
    pub kind: PouKind,
    /// A function's result is among them.
    pub variables: Vec<Variable>,
    pub body: Body,
    /// The diagram that the body came from.
    pub sheet: Option<Sheet>,
    /// Set if it is from another file than the input.
    pub file: Option<String>,
    pub place: Place,
}

impl Pou {
    pub fn new(name: Name, kind: PouKind, place: Place) -> Self {
        Self {
            name,
            kind,
            variables: Vec::new(),
            body: Body::default(),
            sheet: None,
            file: None,
            place,
        }
    }

    pub fn variable(&self, name: &Name) -> Option<&Variable> {
        self.variables
            .iter()
            .find(|variable| variable.name == *name)
    }

    pub fn result(&self) -> Option<&Variable> {
        self.variables
            .iter()
            .find(|variable| variable.section == Section::Result)
    }

    /// What a call without names passes, in order.
    pub fn parameters(&self) -> impl Iterator<Item = &Variable> {
        self.variables
            .iter()
            .filter(|variable| matches!(variable.section, Section::Input | Section::InOut))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Input,
    Output,
    InOut,
    External,
    Local,
    Temp,
    Global,
    Result,
}

impl Section {
    /// With the keyword and the element in PLCopen XML.
    pub const ALL: [(Section, &str, &str); 7] = [
        (Section::Input, "VAR_INPUT", "inputVars"),
        (Section::Output, "VAR_OUTPUT", "outputVars"),
        (Section::InOut, "VAR_IN_OUT", "inOutVars"),
        (Section::External, "VAR_EXTERNAL", "externalVars"),
        (Section::Local, "VAR", "localVars"),
        (Section::Temp, "VAR_TEMP", "tempVars"),
        (Section::Global, "VAR_GLOBAL", "globalVars"),
    ];

    pub fn keyword(self) -> &'static str {
        Self::ALL
            .get(self as usize)
            .map_or("RESULT", |section| section.1)
    }

    pub fn tag(self) -> &'static str {
        Self::ALL
            .get(self as usize)
            .map_or("returnType", |section| section.2)
    }
}

/// A declaration: of a variable, a member of a structure, or a named type.
#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub section: Section,
    pub initial: Option<Initial>,
    /// A direct address, such as `%IX0.0`.
    pub location: Option<String>,
    pub constant: bool,
    pub retain: bool,
    /// Whether the translation needs it for itself.
    pub generated: bool,
    /// Its spellings in the source, where the identifier does not say it all.
    pub drawn_as: Vec<String>,
    pub description: String,
    pub place: Place,
}

impl Variable {
    pub fn new(name: Name, ty: Type, place: Place) -> Self {
        let (initial, location, constant, retain, generated, drawn_as, description) =
            Default::default();
        let section = Section::Local;
        Self {
            name,
            ty,
            section,
            initial,
            location,
            constant,
            retain,
            generated,
            drawn_as,
            description,
            place,
        }
    }

    pub fn generated(name: Name, ty: Type, place: Place) -> Self {
        Self {
            generated: true,
            ..Self::new(name, ty, place)
        }
    }

    /// Runs of variables that can share one `VAR` block. matiec wants located ones in blocks of their own.
    pub fn blocks(variables: &[Variable]) -> Vec<Vec<&Variable>> {
        let key = |variable: &Variable| {
            (
                variable.section,
                variable.location.is_none(),
                variable.constant,
                variable.retain,
            )
        };
        let mut sorted: Vec<&Variable> = variables
            .iter()
            .filter(|variable| variable.section != Section::Result)
            .collect();
        // The order of parameters is part of the interface.
        sorted.sort_by_key(|variable| (variable.section > Section::InOut).then(|| key(variable)));
        sorted
            .chunk_by(|a, b| key(a) == key(b))
            .map(<[_]>::to_vec)
            .collect()
    }
}
