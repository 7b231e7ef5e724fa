//! Renames the variables whose names matiec would reject. Each keeps its spelling in a comment.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::identifiers::{Identifiers, is_identifier, is_reserved};
use crate::iec::model::{
    Argument, Expr, Form, Initial, Kind, Name, Project, Section, Step, Type, Variable,
};

fn for_each_declaration(variables: &mut [Variable], act: &mut impl FnMut(&mut Variable)) {
    for variable in variables
        .iter_mut()
        .filter(|variable| variable.section != Section::Result)
    {
        act(variable);
        members_of(variable, act);
    }
}

fn members_of(variable: &mut Variable, act: &mut impl FnMut(&mut Variable)) {
    if let Type::Struct(members) = &mut variable.ty {
        for_each_declaration(members, act);
    }
}

/// `is_taken` tells the words that the language takes beyond those of ST.
pub(in crate::iec) fn reserved(project: &mut Cow<Project>, is_taken: impl Fn(&str) -> bool) {
    let units: FxHashSet<&Name> = project
        .pous
        .iter()
        .map(|pou| &pou.name)
        .chain(project.types.iter().map(|ty| &ty.name))
        .collect();
    let members = project.types.iter().flat_map(|ty| {
        if let Type::Struct(members) = &ty.ty {
            &members[..]
        } else {
            &[]
        }
    });
    let variables = project
        .pous
        .iter()
        .flat_map(|pou| &pou.variables)
        .chain(&project.globals)
        .chain(members);
    let names: Vec<&Name> = variables
        .filter(|variable| variable.section != Section::Result)
        .map(|variable| &variable.name)
        .collect();
    let is_bad = |name: &&Name| {
        !is_identifier(name) || is_reserved(name) || is_taken(name) || units.contains(name)
    };
    let bad: Vec<&Name> = names.iter().copied().filter(is_bad).collect();
    if bad.is_empty() {
        return;
    }
    let mut identifiers: Identifiers = names.iter().chain(&units).copied().collect();
    let mut new = FxHashMap::default();
    bad.into_iter().for_each(|name| {
        _ = new
            .entry(name.clone())
            .or_insert_with(|| identifiers.invent(name))
    });

    let renamer = Renamer {
        old: project.clone().into_owned(),
        new,
    };
    let Project {
        types,
        pous,
        globals,
        ..
    } = project.to_mut();
    let mut declare = |variable: &mut Variable| {
        variable
            .initial
            .iter_mut()
            .for_each(|initial| renamer.initial(initial, &variable.ty));
        if variable.drawn_as.is_empty() && renamer.new.contains_key(&variable.name) {
            variable.drawn_as.push(variable.name.to_string());
        }
        renamer.name(&mut variable.name);
    };
    types.iter_mut().for_each(|ty| members_of(ty, &mut declare));
    for_each_declaration(globals, &mut declare);
    for (pou, old) in pous.iter_mut().zip(&renamer.old.pous) {
        for_each_declaration(&mut pou.variables, &mut declare);
        let scope: FxHashMap<&Name, &Variable> = old
            .variables
            .iter()
            .map(|variable| (&variable.name, variable))
            .collect();
        pou.body.visit_blocks(&mut |block| {
            for statement in block {
                if let Kind::Call(instance, arguments) = &mut statement.kind
                    && renamer
                        .access(&mut instance.clone(), &scope)
                        .and_then(|ty| renamer.members(ty))
                        .is_some()
                {
                    renamer.arguments(arguments);
                }
            }
        });
        pou.body.visit(&mut |expr, _| match &mut expr.form {
            Form::Call(name, arguments) if renamer.old.pous.iter().any(|pou| pou.name == *name) => {
                renamer.arguments(arguments)
            }
            _ => _ = renamer.access(expr, &scope),
        });
    }
}

struct Renamer {
    old: Project,
    new: FxHashMap<Name, Name>,
}

impl Renamer {
    fn name(&self, name: &mut Name) {
        *name = self.new.get(name).unwrap_or(name).clone();
    }

    fn arguments(&self, arguments: &mut [Argument]) {
        arguments
            .iter_mut()
            .flat_map(|argument| &mut argument.name)
            .for_each(|name| self.name(name));
    }

    /// The members of a type, or of its elements, if the program declares it. The pins of other blocks keep their names.
    fn members<'a>(&'a self, ty: &'a Type) -> Option<&'a [Variable]> {
        match ty {
            Type::Struct(members) => Some(members),
            Type::Array(_, element) => self.members(element),
            Type::Named(name) => match self.old.types.iter().find(|ty| ty.name == *name) {
                Some(declared) => self.members(&declared.ty),
                None => self
                    .old
                    .pous
                    .iter()
                    .find(|pou| pou.name == *name)
                    .map(|pou| &pou.variables[..]),
            },
            _ => None,
        }
    }

    fn member<'a>(&'a self, owner: &'a Type, name: &mut Name) -> Option<&'a Type> {
        let member = self
            .members(owner)?
            .iter()
            .find(|member| member.name == *name)?;
        self.name(name);
        Some(&member.ty)
    }

    /// Returns the variable's type, where that is the program's own.
    fn access<'a>(
        &'a self,
        expr: &mut Expr,
        scope: &FxHashMap<&Name, &'a Variable>,
    ) -> Option<&'a Type> {
        let Form::Variable(access) = &mut expr.form else {
            return None;
        };
        let variable = scope.get(&access.root)?;
        if variable.section != Section::Result {
            self.name(&mut access.root);
        }
        access.steps.iter_mut().try_fold(&variable.ty, |ty, step| {
            if let Step::Field(name) = step {
                self.member(ty, name)
            } else {
                Some(ty)
            }
        })
    }

    fn initial(&self, initial: &mut Initial, ty: &Type) {
        match initial {
            Initial::Value(_) => {}
            Initial::Array(items) => items
                .iter_mut()
                .for_each(|item| self.initial(&mut item.1, ty)),
            Initial::Struct(members) => members.iter_mut().for_each(|(name, value)| {
                self.member(ty, name)
                    .into_iter()
                    .for_each(|ty| self.initial(value, ty))
            }),
        }
    }
}
