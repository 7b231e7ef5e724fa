//! Gives each hole, and each thing that the model has no form for, a variable of the right type.

use std::sync::{Arc, LazyLock};

use regex::Regex;
use rustc_hash::FxHashSet;

use super::declared::{Declared, Unit};
use super::types::as_type;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{Elementary, Expr, Form, Literal, Name, Section, Step, Type, Variable};
use crate::iec::standard;
use crate::iec::text::lower::{Condition, Guard, Resolver, unknown_type};
use crate::iec::text::syntax::{Class, Dialect, Node, Shape, Token};

/// What a hole stands for. A type is given by its name, and is empty if it is not known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Filling {
    Integer,
    Real,
    Value(Arc<str>),
    Variable(Arc<str>),
    /// The name of a structure with these members.
    Structure(Vec<(Arc<str>, Arc<str>)>),
    Statements,
}

/// What SCL has without a declaration: addresses such as `MW10` and `MW[i]`, blocks by their
/// numbers, and a few flags.
static ALWAYS_THERE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"^(?i-u:P?[IQMEA][XBWD]?(?:[0-9]+\[?|\[)|(?:DB|S?F[BC]|[TCZ])[0-9]+\[?|#?(?:ENO?|OK|RET_VAL)|NIL|NULL)$",
    )
    .expect("a valid pattern")
});

/// Stands for any whole number. 0 and 1 would also pass for a BOOL.
const SOME_INTEGER: i128 = 2;
const SOME_REAL: f64 = 0.5;
/// Tells two variables apart, and does not show in a message.
const ZERO_WIDTH_SPACE: char = '\u{200b}';

/// Resolves the names in the code of one unit.
pub(super) struct StandIns<'a> {
    declared: &'a Declared<'a>,
    unit: &'a Unit,
    holes: &'a dyn Fn(usize) -> Filling,
    /// The names that were put together, if the code is generated.
    computed: Option<&'a FxHashSet<Name>>,
    /// The unit's, and one for each hole and each thing of unknown type.
    pub variables: Vec<Variable>,
    names: FxHashSet<Name>,
    pub has_unknowns: bool,
    pub faults: Vec<Diagnostic>,
}

impl Resolver for StandIns<'_> {
    fn unknown(&mut self, place: Place) -> Expr {
        self.has_unknowns = true;
        self.temporary(unknown_type(), place)
    }

    fn root(&mut self, token: &Token, access: &Node, guard: Option<&Guard>) -> Expr {
        let name = token.name();
        // A quoted name is a global first.
        let is_global = self.is_scl() && token.text.starts_with('"') && self.declared.has(&name);
        if !is_global && let Some(declarations) = self.unit.guards.get(&name) {
            return match guard.and_then(|guard| unmet_condition(declarations, guard)) {
                Some(condition) => self.fault(used_outside(&name, condition), token.place),
                None => Expr::variable(name),
            };
        }
        match token.class {
            Class::Hole(hole) => self.hole((self.holes)(hole), token),
            Class::Computed(_) | Class::Address => self.unknown(token.place),
            _ if self.declared.has_unknown_data_block(&name) => self.unknown(token.place),
            _ if self.names.contains(&name) || self.declared.has(&name) => Expr::variable(name),
            _ if self.is_computed(&name) => self.fault(put_together(&name), token.place),
            _ if self.is_scl() && needs_no_declaration(token, access) => self.unknown(token.place),
            _ => Expr::variable(name),
        }
    }

    /// A hole has no value yet that could lie outside the array.
    fn index(&mut self, index: &Node, value: Expr) -> Expr {
        match value.form {
            Form::Literal(Literal::Integer(..)) if index.shape == Shape::Access => {
                self.temporary(Type::Elementary(Elementary::Dint), index.place())
            }
            _ => value,
        }
    }

    fn function(&self, callee: &Node) -> Option<Name> {
        let name = self.root_that_is_no_variable(callee)?;
        let is_missing = self.is_computed(&name)
            && !self.declared.has(&name)
            && standard::function(&name).is_none();
        (is_one_token(callee) && !is_missing).then_some(name)
    }

    /// SCL calls `Block.Data(…)`, where the block may be in another source.
    fn is_foreign(&self, callee: &Node) -> bool {
        self.is_scl() && !is_one_token(callee) && self.root_that_is_no_variable(callee).is_some()
    }

    /// SCL calls `#timer.TON(…)`.
    fn instance(&self, mut variable: Expr) -> Expr {
        if self.is_scl()
            && let Form::Variable(access) = &mut variable.form
            && let Some(Step::Field(last)) = access.steps.last()
            && standard::block(last).is_some()
        {
            access.steps.pop();
        }
        variable
    }

    /// SCL compares a time with a zero that has no unit.
    fn compares_with_anything(&self, operand: &Node) -> bool {
        self.is_scl()
            && operand.shape == Shape::Literal
            && operand.tokens().all(|token| &*token.text == "0")
    }

    fn statement_hole(&mut self, token: &Token) {
        if let Class::Hole(hole) = token.class
            && (self.holes)(hole) != Filling::Statements
        {
            let message = format!("`{}` stands as a statement, but is none", token.text);
            let error = Diagnostic::error(Code::TypeClash, message);
            self.fault(
                error.hint("assign it, or splice a `statement`"),
                token.place,
            );
        }
    }
}

impl<'a> StandIns<'a> {
    pub fn new(
        declared: &'a Declared,
        unit: &'a Unit,
        holes: &'a dyn Fn(usize) -> Filling,
        computed: Option<&'a FxHashSet<Name>>,
    ) -> Self {
        let variables = unit.pou.variables.clone();
        let names = variables.iter().map(|variable| variable.name.clone());
        Self {
            declared,
            unit,
            holes,
            computed,
            names: names.collect(),
            variables,
            has_unknowns: false,
            faults: Vec::new(),
        }
    }

    fn is_scl(&self) -> bool {
        self.declared.dialect == Dialect::Scl
    }

    fn is_computed(&self, name: &Name) -> bool {
        self.computed.is_some_and(|names| names.contains(name))
    }

    fn root_that_is_no_variable(&self, access: &Node) -> Option<Name> {
        let token = access.first_token()?;
        let name = token.name();
        let is_variable = token.text.starts_with('#')
            || self.names.contains(&name) && name != self.unit.pou.name
            || self.declared.has_global(&name)
            || self.declared.has_unknown_data_block(&name);
        (matches!(token.class, Class::Word | Class::Name) && !is_variable).then_some(name)
    }

    fn hole(&mut self, filling: Filling, token: &Token) -> Expr {
        let constant = matches!(filling, Filling::Value(_));
        let ty = match filling {
            Filling::Integer => return Expr::integer(SOME_INTEGER),
            Filling::Real => return Form::Literal(Literal::Real(SOME_REAL)).into(),
            Filling::Statements => return self.fault(no_value(token), token.place),
            Filling::Value(ty) | Filling::Variable(ty) => {
                self.has_unknowns |= ty.is_empty();
                as_type(&ty)
            }
            Filling::Structure(members) => structure(members, token.place),
        };
        self.add(Variable {
            constant,
            ..Variable::generated(token.text.clone().into(), ty, token.place)
        })
    }

    pub fn temporary(&mut self, ty: Type, place: Place) -> Expr {
        let name = format!("#{}", self.variables.len());
        self.add(Variable::generated(name.into(), ty, place))
    }

    /// One hole may have another type in another place, so each has a variable of its own.
    fn add(&mut self, variable: Variable) -> Expr {
        let mut name = variable.name.clone();
        while !self.names.insert(name.clone()) {
            name = format!("{name}{ZERO_WIDTH_SPACE}").into();
        }
        self.variables.push(Variable {
            name: name.clone(),
            section: Section::Temp,
            ..variable
        });
        Expr::variable(name)
    }

    /// Notes the fault, and gives a value that causes no others.
    fn fault(&mut self, fault: Diagnostic, place: Place) -> Expr {
        self.faults.push(fault.at(place));
        self.unknown(place)
    }
}

fn structure(members: Vec<(Arc<str>, Arc<str>)>, place: Place) -> Type {
    let member = |(name, ty): (Arc<str>, Arc<str>)| Variable::new(name.into(), as_type(&ty), place);
    Type::Struct(members.into_iter().map(member).collect())
}

fn is_one_token(access: &Node) -> bool {
    access.tokens().count() == 1
}

/// A quoted name is a PLC tag, which no source declares.
fn needs_no_declaration(root: &Token, access: &Node) -> bool {
    let bracket = if access.has("[") { "[" } else { "" };
    root.text.starts_with('"') || ALWAYS_THERE.is_match(&format!("{}{bracket}", root.text))
}

/// A condition of a variable's declarations that a use under `guard` may not meet. There is none if
/// one declaration is sure to be generated, or one of two that differ in one condition.
fn unmet_condition<'a>(declarations: &'a [Guard], guard: &Guard) -> Option<&'a Condition> {
    let unmet: Vec<Vec<&Condition>> = (declarations.iter())
        .map(|needed| not_in(guard, needed))
        .collect();
    let is_sure = unmet.iter().any(|conditions| match conditions[..] {
        [] => true,
        [only] => unmet.contains(&vec![&only.opposite()]),
        _ => false,
    });
    if is_sure {
        return None;
    }
    unmet.first()?.first().copied()
}

fn not_in<'a>(guard: &Guard, needed: &'a Guard) -> Vec<&'a Condition> {
    let is_unmet = |condition: &&Condition| !guard.contains(condition);
    needed.iter().filter(is_unmet).collect()
}

fn used_outside(name: &Name, condition: &Condition) -> Diagnostic {
    let formula = &condition.formula;
    let message = format!("`{name}` is declared only under `{formula}`, and is used outside that");
    Diagnostic::error(Code::Undeclared, message).hint("put the same directive around its use")
}

fn put_together(name: &Name) -> Diagnostic {
    let message = format!("the name `{name}` was put together, and nothing declares it");
    Diagnostic::error(Code::Undeclared, message)
        .hint("declare it, or give its tag table with --with")
}

fn no_value(hole: &Token) -> Diagnostic {
    let message = format!("`{}` gives statements, where a value is needed", hole.text);
    Diagnostic::error(Code::TypeClash, message).hint("write `;` after it, on its own")
}
