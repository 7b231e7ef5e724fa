//! Checks the code of a template against what is declared.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::declared::{Declared, Unit};
use super::stand_ins::{Filling, StandIns};
use super::types::type_named;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::Checked;
use crate::iec::check::{Environment, check};
use crate::iec::expression_text::shows_type;
use crate::iec::library::Library;
use crate::iec::model::{Block, Elementary, Expr, Kind, Name, Pou, PouKind, Statement, Type};
use crate::iec::text::lower::{Guard, Lowering};
use crate::iec::text::syntax::{Class, Dialect, Node, Shape};

/// What a file declares. What the model has no form for is of unknown type.
pub(crate) struct Scopes<'a> {
    declared: Declared<'a>,
}

/// The outcome of checking some code of a unit.
struct Verdict {
    /// With the types that the checker found.
    pou: Pou,
    /// What was wrong with names and holes.
    unresolved: Vec<Diagnostic>,
    /// What the checker found.
    errors: Vec<Diagnostic>,
}

impl<'a> Scopes<'a> {
    /// `beside` has the declarations that were given with the file.
    pub fn new(file: &Node, dialect: Dialect, beside: Vec<&'a Library>) -> Self {
        Self {
            declared: Declared::in_file(file, dialect, beside),
        }
    }

    /// The units, types and globals that the file declares.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let names = self.declared.library.names().map(|name| &**name);
        // Those in quotes were made up for structures that have none.
        names.filter(|name| !name.starts_with('"'))
    }

    /// `computed` has the names that were put together in generated code, which must exist though
    /// they look like PLC tags.
    pub fn check(
        &self,
        holes: &dyn Fn(usize) -> Filling,
        computed: Option<&FxHashSet<Name>>,
    ) -> Vec<Diagnostic> {
        let environment = self.declared.environment();
        let mut faults = Vec::new();
        for unit in &self.declared.units {
            let mut stand_ins = StandIns::new(&self.declared, unit, holes, computed);
            let code = code_of(unit, &mut stand_ins);
            let verdict = judge(unit, code, stand_ins, &environment);
            faults.extend(verdict.unresolved);
            faults.extend(verdict.errors);
        }
        faults
    }

    /// What a quote gives, in the unit that holds `place`.
    pub fn check_quote(
        &self,
        quote: &Node,
        place: Place,
        holes: &dyn Fn(usize) -> Filling,
    ) -> Checked<Filling> {
        let no_unit = Pou::new("quote".into(), PouKind::Program, place);
        let no_unit = Unit::new(no_unit, Guard::new());
        let unit = self.declared.units.iter().find(|unit| unit.holds(place));
        let unit = unit.unwrap_or(&no_unit);
        let environment = self.declared.environment();
        let mut stand_ins = StandIns::new(&self.declared, unit, holes, None);
        if quote.shape == Shape::List {
            let code = Lowering::for_checking(&mut stand_ins, None).block(quote);
            judge(unit, code, stand_ins, &environment).of_quote()?;
            return Ok(Filling::Statements);
        }
        // The checker infers the type of a variable that the value is assigned to.
        let value = Lowering::for_checking(&mut stand_ins, None).expression(quote);
        let result = stand_ins.variables.len();
        let target = stand_ins.temporary(Type::Unknown, place);
        let code = vec![Statement::assign(target, value, quote.place())];
        let has_unknowns = stand_ins.has_unknowns;
        let pou = judge(unit, code, stand_ins, &environment).of_quote()?;
        let ty = match pou.variables.get(result).map(|result| &result.ty) {
            Some(Type::Named(name)) => type_named(name),
            _ if has_unknowns => "".into(),
            _ => evident_type(quote, &pou),
        };
        if is_variable(quote, holes) {
            Ok(Filling::Variable(ty))
        } else {
            Ok(Filling::Value(ty))
        }
    }
}

fn judge(unit: &Unit, code: Block, stand_ins: StandIns, environment: &Environment) -> Verdict {
    let mut pou = Pou {
        variables: stand_ins.variables,
        body: code.into(),
        ..Pou::new(unit.pou.name.clone(), unit.pou.kind, unit.pou.place)
    };
    let mut errors = Vec::new();
    check(&mut pou, environment, &mut errors);
    errors.retain(|found| found.is_error() && !found.is(Code::Unsupported));
    Verdict {
        pou,
        unresolved: stand_ins.faults,
        errors,
    }
}

impl Verdict {
    /// Fails with the first fault that is the quote's own. What is wrong in the declarations is
    /// said with their unit, and a quote with EXIT may be put into a loop.
    fn of_quote(mut self) -> Checked<Pou> {
        (self.errors).retain(|error| !error.is_any_of(&[Code::DeclaredTwice, Code::IecSyntax]));
        match self.unresolved.into_iter().chain(self.errors).next() {
            Some(fault) => Err(fault),
            None => Ok(self.pou),
        }
    }
}

/// An assignment for each initial value, and then the body.
fn code_of(unit: &Unit, stand_ins: &mut StandIns) -> Block {
    let mut code = Block::new();
    for initial in &unit.initials {
        let target = Expr::variable(initial.variable.clone());
        let value = Lowering::for_checking(stand_ins, None).expression(&initial.value);
        code.push(Statement::assign(target, value, initial.value.place()));
    }
    if let Some(body) = &unit.body {
        code.extend(Lowering::for_checking(stand_ins, Some(unit.guard.clone())).block(body));
    }
    code
}

/// The elementary type of the value that the POU assigns first. It is empty if the checker has only
/// guessed it, as for a bare number.
fn evident_type(quote: &Node, pou: &Pou) -> Arc<str> {
    let first = pou.body.statements().next();
    let Some(Kind::Assign(_, value)) = first.map(|statement| &statement.kind) else {
        return "".into();
    };
    match value.ty() {
        Some(Elementary::Bool) if quote.shape != Shape::Access => "BOOL".into(),
        Some(ty) if shows_type(value) => ty.name().into(),
        _ => "".into(),
    }
}

/// Whether the quoted expression can be assigned to.
fn is_variable(quote: &Node, holes: &dyn Fn(usize) -> Filling) -> bool {
    if quote.shape != Shape::Access {
        return false;
    }
    match quote.first_token().map(|root| root.class) {
        Some(Class::Hole(hole)) => {
            matches!(holes(hole), Filling::Variable(_) | Filling::Structure(_))
        }
        _ => true,
    }
}
