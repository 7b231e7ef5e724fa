//! A project, its POUs and its tasks.

use std::sync::Arc;

use super::{Body, Chart, Expr, Name, Plant, Section, Sheet, Step, Type, Variable};
use crate::base::correction::Correction;
use crate::base::diagnostic::Place;

#[derive(Clone, Debug, Default)]
pub(crate) struct Project {
    /// Each after those it uses.
    pub types: Vec<Variable>,
    /// Each after those it calls, so the main one is last.
    pub pous: Vec<Pou>,
    pub globals: Vec<Variable>,
    pub tasks: Vec<Task>,
    /// Those that were applied to its input.
    pub corrections: Vec<Correction>,
    /// Set if it was joined from the instances of templates.
    pub plant: Option<Arc<Plant>>,
}

impl Project {
    pub fn pou(&self, name: &Name) -> Option<&Pou> {
        self.pous.iter().find(|pou| pou.name == *name)
    }

    /// Those of its POUs, types and globals.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let pous = self.pous.iter().map(|pou| &pou.name);
        let others = self.types.iter().chain(&self.globals);
        pous.chain(others.map(|own| &own.name))
    }

    /// The declaration of a named type.
    pub fn named_type(&self, name: &Name) -> Option<&Variable> {
        self.types.iter().find(|ty| ty.name == *name)
    }

    /// What a declared type stands for. The name of a function block stays.
    pub fn behind_names<'a>(&'a self, ty: &'a Type) -> &'a Type {
        match ty {
            Type::Named(name) => self
                .named_type(name)
                .map_or(ty, |it| self.behind_names(&it.ty)),
            _ => ty,
        }
    }

    /// The type [behind the names](Self::behind_names) of a variable of `owner`, or of a part of
    /// one. `None` for any other expression, and for a pin of a block that is not in the project.
    pub fn declared_type<'a>(&'a self, owner: &'a Pou, expr: &Expr) -> Option<&'a Type> {
        let access = expr.access()?;
        let stated = self.stated_type(owner, &access.root, &access.steps)?;
        Some(self.behind_names(stated))
    }

    /// Like [`Self::declared_type`], but as the declaration spells it.
    pub fn stated_type<'a>(
        &'a self,
        owner: &'a Pou,
        root: &Name,
        steps: &[Step],
    ) -> Option<&'a Type> {
        let mut ty = &owner.variable(root)?.ty;
        for step in steps {
            ty = match (step, self.behind_names(ty)) {
                (Step::Index(_), Type::Array(_, element)) => element,
                (Step::Field(name), Type::Named(block)) => &self.pou(block)?.variable(name)?.ty,
                (Step::Field(name), Type::Struct(members)) => {
                    &members.iter().find(|member| member.name == *name)?.ty
                }
                _ => return None,
            };
        }
        Some(ty)
    }
}

/// An instance of a program, and when it runs.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub instance: Name,
    pub program: Name,
    /// In nanoseconds. Without one it runs again as soon as it ends.
    pub interval: Option<i128>,
    pub priority: u32,
}

/// A program organisation unit: a program, a function block or a function.
#[derive(Clone, Debug)]
pub(crate) struct Pou {
    pub name: Name,
    pub kind: PouKind,
    /// The comment on it as a whole.
    pub description: String,
    /// A function's result is among them.
    pub variables: Vec<Variable>,
    pub body: Body,
    /// The diagram that the body came from.
    pub sheet: Option<Sheet>,
    /// The chart that the body came from.
    pub chart: Option<Box<Chart>>,
    /// Whether its source converts between times and numbers in milliseconds, and not in seconds.
    /// Only the checker reads this.
    pub counts_milliseconds: bool,
    /// Set if it is from another file than the input.
    pub file: Option<String>,
    /// Whether that file is an instance of a plant, all of which are the input.
    pub is_of_plant: bool,
    /// Whether it stands for something that a maker's controller has built in.
    pub is_supplied: bool,
    pub place: Place,
}

impl Pou {
    pub fn new(name: Name, kind: PouKind, place: Place) -> Self {
        Self {
            name,
            kind,
            description: String::new(),
            variables: Vec::new(),
            body: Body::default(),
            sheet: None,
            chart: None,
            counts_milliseconds: false,
            file: None,
            is_of_plant: false,
            is_supplied: false,
            place,
        }
    }

    pub fn variable(&self, name: &Name) -> Option<&Variable> {
        self.variables
            .iter()
            .find(|variable| variable.name == *name)
    }

    /// Whether its body is a part of the input, where a reader can look it up.
    pub fn is_in_input(&self) -> bool {
        (self.file.is_none() || self.is_of_plant) && !self.is_supplied
    }

    /// For when its body no longer does what its sheet or its chart shows.
    pub fn forget_diagram(&mut self) {
        self.sheet = None;
        self.chart = None;
    }

    /// The variable that holds a function's result.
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

    /// Whether it declares a variable in that section.
    pub fn has_section(&self, section: Section) -> bool {
        self.variables
            .iter()
            .any(|variable| variable.section == section)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PouKind {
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
        let (_, keyword, _) = Self::ALL[self as usize];
        keyword
    }

    /// Its name in PLCopen XML.
    pub fn tag(self) -> &'static str {
        let (_, _, tag) = Self::ALL[self as usize];
        tag
    }
}
