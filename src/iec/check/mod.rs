//! Checks a POU: resolves its names, infers the types that it does not declare, and gives each expression its type.

mod calls;
mod classes;
mod environment;
mod expressions;
mod statements;

use rustc_hash::FxHashMap;

pub(super) use environment::Environment;

use self::classes::{Class, ClassId, Classes};
use super::Checked;
use super::model::{
    Elementary, Expr, Form, Initial, Name, Pou, PouKind, Section, Type, TypeSet, Typing, Variable,
};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};

struct Checker<'a> {
    environment: &'a Environment<'a>,
    variables: Vec<Variable>,
    /// Each variable's position and class.
    scope: FxHashMap<Name, (usize, ClassId)>,
    classes: Classes,
    /// What nothing declares: a type or a function, or one of its pins.
    foreign: FxHashMap<(Name, Option<Name>), ClassId>,
    labels: Vec<Name>,
    loops: usize,
    place: Place,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn check(pou: &mut Pou, environment: &Environment, diagnostics: &mut Vec<Diagnostic>) {
    let (variables, scope, foreign, labels) = Default::default();
    let mut checker = Checker {
        environment,
        variables,
        scope,
        classes: Classes::new(),
        foreign,
        labels,
        loops: 0,
        place: pou.place,
        diagnostics,
    };
    for variable in std::mem::take(&mut pou.variables) {
        let outcome = checker.declare(variable, pou.kind);
        checker.diagnostics.extend(outcome.err());
    }
    checker.body(&mut pou.body);
    pou.body.visit(&mut |expr, _| checker.settle(expr));
    pou.variables = std::mem::take(&mut checker.variables);
    pou.variables
        .iter_mut()
        .for_each(|variable| checker.settle_variable(variable));
    // An error keeps types from being found.
    if diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.retain(|diagnostic| !diagnostic.is(Code::GuessedType));
    }
}

/// The types that fit the size of an address such as `%IW3`, or `None` if it is no IEC address.
pub(super) fn types_at(address: &str) -> Option<TypeSet> {
    let rest = address.strip_prefix('%')?.strip_prefix(['I', 'Q', 'M'])?;
    let size = [("X", 1), ("B", 8), ("W", 16), ("D", 32), ("L", 64), ("", 1)];
    let (digits, bits) = size
        .iter()
        .find_map(|(letter, bits)| Some((rest.strip_prefix(letter)?, *bits)))?;
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if digits == "*" {
        Some(TypeSet::ANY)
    } else {
        digits
            .split('.')
            .all(is_number)
            .then(|| TypeSet::ELEMENTARY.filter(|ty| ty.bits() == bits))
    }
}

impl Checker<'_> {
    fn error(&self, code: Code, message: String, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(self.place).hint(hint)
    }

    fn declare(&mut self, mut variable: Variable, kind: PouKind) -> Checked<ClassId> {
        self.place = variable.place;
        let (name, class) = (variable.name.clone(), self.class_of(&variable.ty));
        let mut outcome = self.initialise(&mut variable, class);
        if self
            .scope
            .insert(name.clone(), (self.variables.len(), class))
            .is_some()
        {
            outcome = Err(self.error(
                Code::DeclaredTwice,
                format!("`{name}` is declared twice"),
                "remove or rename one",
            ));
        }
        if let Some((address, types)) = variable
            .location
            .as_ref()
            .and_then(|address| Some((address, types_at(address)?)))
            && !self.narrow(class, types)
        {
            let doubt = Diagnostic::warning(
                Code::AddressSize,
                format!("`{address}` has the wrong size for `{name}`, which matiec rejects"),
            );
            self.diagnostics.push(
                doubt
                    .at(self.place)
                    .hint("use X for a BOOL, B for 8 bits, W for 16, D for 32 and L for 64"),
            );
        }
        let global = self
            .environment
            .globals
            .get(&name)
            .filter(|_| variable.section == Section::External);
        if global.is_some_and(|(global, _)| {
            !self.environment.is_same(&global.ty, &variable.ty)
                && !matches!(global.ty, Type::Struct(_))
        }) {
            outcome = Err(self.error(
                Code::TypeClash,
                format!("the global `{name}` has another type"),
                "declare both alike",
            ));
        }
        let block = if let Type::Named(ty) = &variable.ty {
            self.environment.pou(ty)
        } else {
            None
        };
        if block.is_some_and(|block| {
            block.kind != PouKind::FunctionBlock
                || kind == PouKind::Function && variable.section == Section::Local
        }) {
            outcome = Err(self.error(
                Code::TypeClash,
                format!("`{name}` cannot be an instance here"),
                "only function blocks have instances, and a function holds none",
            ));
        }
        self.variables.push(variable);
        outcome.map(|()| class)
    }

    fn initialise(&mut self, variable: &mut Variable, class: ClassId) -> Checked<()> {
        if let Type::Struct(members) = &mut variable.ty {
            for member in members {
                let class = self.class_of(&member.ty);
                self.initialise(member, class)?;
            }
        }
        variable
            .initial
            .iter_mut()
            .try_for_each(|initial| self.initial(initial, class))
    }

    fn initial(&mut self, initial: &mut Initial, class: ClassId) -> Checked<()> {
        match initial {
            _ if self.classes.get(class).foreign.is_some() => Ok(()),
            Initial::Value(value) => {
                self.expect(value, class)?;
                self.settle(value);
                let error = || {
                    self.error(
                        Code::Unsupported,
                        "an initial value that is no literal is not supported".into(),
                        "write the value itself",
                    )
                };
                if matches!(value.form, Form::Literal(_)) {
                    Ok(())
                } else {
                    Err(error())
                }
            }
            Initial::Array(items) => {
                let (element, ranges) = self.element(class)?;
                let room = ranges.iter().fold(1i128, |room, range| {
                    room.saturating_mul(range.end() - range.start() + 1)
                });
                if items.iter().map(|item| i128::from(item.0)).sum::<i128>() > room {
                    return Err(self.error(
                        Code::TypeClash,
                        "there are more initial values than elements".into(),
                        "remove some",
                    ));
                }
                items
                    .iter_mut()
                    .try_for_each(|item| self.initial(&mut item.1, element))
            }
            Initial::Struct(members) => members.iter_mut().try_for_each(|(name, value)| {
                let member = self.member(class, name)?.0;
                self.initial(value, member)
            }),
        }
    }

    fn class_of(&mut self, ty: &Type) -> ClassId {
        match self.environment.definition(ty) {
            Type::Unknown => self.classes.add(TypeSet::ANY),
            Type::Named(name)
                if self.environment.pou(name).is_none() && self.environment.has_unknowns =>
            {
                self.classes.add(Class {
                    foreign: Some(name.clone()),
                    ..TypeSet::ANY.into()
                })
            }
            Type::Named(name) if self.environment.pou(name).is_none() => self.foreign(name, None),
            definition => match definition.elementary() {
                Some(elementary) => elementary as ClassId,
                None => self.classes.add(Class {
                    derived: Some(ty.clone()),
                    ..TypeSet::DERIVED.into()
                }),
            },
        }
    }

    fn foreign(&mut self, name: &Name, pin: Option<&Name>) -> ClassId {
        if self.environment.has_unknowns {
            return self.classes.add(Class {
                foreign: Some(name.clone()),
                ..TypeSet::ANY.into()
            });
        }
        let key = (name.clone(), pin.cloned());
        if pin.is_none() && !self.foreign.contains_key(&key) {
            let doubt = Diagnostic::warning(
                Code::UnknownBlock,
                format!(
                    "`{name}` is not standard and is declared nowhere, so it is taken as it is used"
                ),
            );
            self.diagnostics.push(doubt.at(self.place).hint(
                "give its declaration with --with, or compile it together with this program",
            ));
        }
        let foreign = pin.is_none().then(|| name.clone());
        *self.foreign.entry(key).or_insert_with(|| {
            self.classes.add(Class {
                foreign,
                ..TypeSet::ANY.into()
            })
        })
    }

    fn narrow(&mut self, class: ClassId, set: TypeSet) -> bool {
        let other = self.classes.add(set);
        self.classes.unify(class, other, self.environment)
    }

    /// The position and class of a variable. A global or a direct address is declared on first use.
    fn variable(&mut self, name: &Name) -> Checked<(usize, ClassId)> {
        if let Some(known) = self.scope.get(name) {
            return Ok(*known);
        }
        let address = Some(name.to_ascii_uppercase()).filter(|address| types_at(address).is_some());
        if let Some(located) = self
            .variables
            .iter()
            .find(|variable| address.is_some() && variable.location == address)
        {
            return Ok(self.scope[&located.name]);
        }
        let new = Variable::new(name.clone(), Type::Unknown, self.place);
        let variable = match (
            self.environment.globals.get(name),
            self.environment.tags.iter().find(|tag| tag.name == *name),
        ) {
            (Some((global, _)), _) => Variable {
                name: global.name.clone(),
                ty: global.ty.clone(),
                section: Section::External,
                constant: global.constant,
                ..new
            },
            (_, Some(tag)) => Variable {
                place: self.place,
                ..(*tag).clone()
            },
            _ if address.is_some() => Variable {
                location: address,
                ..new
            },
            _ => {
                let known = self
                    .variables
                    .iter()
                    .filter(|variable| !variable.generated)
                    .take(200)
                    .map(|variable| &*variable.name);
                return Err(self.error(
                    Code::Undeclared,
                    format!("`{name}` is not declared"),
                    suggest(name, known),
                ));
            }
        };
        self.declare(variable, PouKind::Program)
            .map(|class| (self.variables.len() - 1, class))
    }

    fn settle(&self, expr: &mut Expr) {
        let Typing::Class(class) = expr.typing else {
            return;
        };
        expr.typing = self
            .classes
            .get(class)
            .elementary()
            .map_or(Typing::Open, Typing::Is);
        if let (Form::Literal(literal), Typing::Is(ty)) = (&mut expr.form, expr.typing) {
            *literal = literal.as_type(ty);
        }
    }

    fn settle_variable(&mut self, variable: &mut Variable) {
        let (Type::Unknown, Some((_, class))) = (&variable.ty, self.scope.get(&variable.name))
        else {
            return;
        };
        let class = self.classes.get(*class);
        let guess = class.elementary().unwrap_or(Elementary::Bool);
        let foreign = class
            .foreign
            .clone()
            .filter(|_| class.set == TypeSet::ANY)
            .map(Type::Named);
        variable.ty = class
            .derived
            .clone()
            .or(foreign)
            .unwrap_or(Type::Elementary(guess));
        // Logic on bit strings is rare, so BOOL is no guess there.
        let is_sure =
            class.set.only().is_some() || class.set == TypeSet::BITS && guess == Elementary::Bool;
        if !is_sure && !variable.generated && variable.ty.elementary().is_some() {
            let message = format!(
                "nothing shows the type of `{}`; it is declared {}",
                variable.name,
                guess.name()
            );
            self.diagnostics.push(
                Diagnostic::warning(Code::GuessedType, message)
                    .at(variable.place)
                    .hint("declare it with --with"),
            );
        }
    }
}
