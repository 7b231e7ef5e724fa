//! The instructions of one POU so far, with the names and the temporaries that they use.

use std::sync::Arc;

use crate::base::diagnostic::Place;
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Expr, Project, Type, Variable};
use crate::iec::write::lines::Lines;

pub(super) struct Listing<'a> {
    pub project: &'a Project,
    /// Labels share them with variables, POUs and types.
    pub identifiers: Identifiers,
    /// An operand that the current result is known to equal, which saves loading it again.
    pub current: Option<Expr>,
    /// Those of the POU, to which the temporaries are added.
    variables: &'a mut Vec<Variable>,
    temporaries: Vec<Temporary>,
    lines: Lines,
}

/// Holds the value of an inner group, for the length of one statement.
struct Temporary {
    variable: Expr,
    is_in_use: bool,
}

impl<'a> Listing<'a> {
    /// `of_project` has the names of the types and the POUs.
    pub fn new(
        project: &'a Project,
        of_project: &Arc<Identifiers>,
        variables: &'a mut Vec<Variable>,
    ) -> Self {
        let declared: Identifiers = variables.iter().map(|variable| &variable.name).collect();
        Self {
            project,
            identifiers: declared.within(of_project),
            current: None,
            variables,
            temporaries: Vec::new(),
            lines: Lines::default(),
        }
    }

    /// `operand` may be empty.
    pub fn line(&mut self, instruction: &str, operand: &str) {
        let blank = if operand.is_empty() { "" } else { " " };
        self.lines.push(1, &[instruction, blank, operand]);
        self.current = None;
    }

    pub fn label(&mut self, label: &str) {
        self.lines.push(0, &[label, ":"]);
        self.current = None;
    }

    /// What follows it loads its own operand, so that each network can be read alone.
    pub fn empty_line(&mut self) {
        self.lines.separate();
        self.current = None;
    }

    /// A variable that can hold the value until the temporaries are released.
    pub fn temporary_for(&mut self, value: &Expr) -> Expr {
        for temporary in &mut self.temporaries {
            let fits = value.ty().is_some() && temporary.variable.ty() == value.ty();
            if fits && !temporary.is_in_use {
                temporary.is_in_use = true;
                return temporary.variable.clone();
            }
        }
        self.declare_temporary(value)
    }

    pub fn release_temporaries(&mut self) {
        for temporary in &mut self.temporaries {
            temporary.is_in_use = false;
        }
    }

    pub fn into_text(self) -> String {
        self.lines.into_text()
    }

    fn declare_temporary(&mut self, value: &Expr) -> Expr {
        let number = self.temporaries.len() + 1;
        let name = self.identifiers.invent(&format!("branch_{number}"));
        let ty = value.ty().map_or(Type::BOOL, Type::Elementary);
        let declaration = Variable::generated(name.clone(), ty, Place::Whole);
        self.variables.push(declaration);
        let variable = Expr {
            typing: value.typing,
            ..Expr::variable(name)
        };
        self.temporaries.push(Temporary {
            variable: variable.clone(),
            is_in_use: true,
        });
        variable
    }
}
