//! Which variables the columns of a table stand for.
//!
//! A column holds a single value. It is an expression with its elementary type, or without a type
//! for an enumeration.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::base::origin::Origin;
use crate::iec::model::{
    Elementary, Expr, Form, Literal, Name, Origins, Pou, Project, Section, Step, Type, TypeSet,
    Variable, inspect,
};
use crate::iec::{Checked, standard, text};

/// An array gets a column for each element, up to this many.
pub(in crate::iec) const MAX_ELEMENTS: i128 = 256;
/// A misspelt name is compared with this many variables at most, to keep large programs quick.
const MAX_CANDIDATES: usize = 200;

/// So many of the places that write a variable are named.
const MAX_WRITERS: usize = 5;

/// The variables that the outside can see: those of the main POU, and the globals.
pub(super) struct Columns<'a> {
    pub project: &'a Project,
    pub main: &'a Pou,
}

impl<'a> Columns<'a> {
    /// A variable by its name, a drawn spelling or its address, or a part of one.
    pub fn find(&self, name: &str) -> Checked<Expr> {
        let column_named = |name: &str| {
            let path = self.path_named(name)?;
            let ty = self.type_of(&path)?;
            as_column(path, ty)
        };
        if let Some(column) = column_named(name).or_else(|| column_named(self.drawn_like(name)?)) {
            return Ok(column);
        }
        let message = format!("`{name}` names no single value of `{}`", self.main.name);
        let declared = self.variables().filter(|variable| !variable.generated);
        let names = declared
            .take(MAX_CANDIDATES)
            .map(|variable| &*variable.name);
        Err(Diagnostic::error(Code::Undeclared, message).hint(suggest(name, names)))
    }

    /// What the program writes. In a plant, that includes the outputs in the data block of an
    /// instance.
    pub fn outputs(&self) -> Vec<Expr> {
        let blocks = self.project.pous.iter().filter(|pou| pou.is_of_plant);
        let blocks: FxHashMap<&Name, &Pou> = blocks.map(|pou| (&pou.name, pou)).collect();
        let mut written = self.written_variables();
        let mut columns = Vec::new();
        for variable in self.variables() {
            // An external has the name of its global, and only the first gets columns.
            if !variable.generated && written.remove(&variable.name) {
                let path = Expr::variable(variable.name.clone());
                let is_global = matches!(variable.section, Section::External | Section::Global);
                match &variable.ty {
                    Type::Named(name) if is_global && blocks.contains_key(name) => {
                        self.add_outputs(&path, blocks[name], &mut columns);
                    }
                    ty => self.add_columns(path, ty, &mut columns),
                }
            }
        }
        columns
    }

    fn add_outputs(&self, instance: &Expr, block: &'a Pou, columns: &mut Vec<Expr>) {
        for pin in &block.variables {
            if pin.section == Section::Output && !pin.generated {
                let path = instance.clone().field(pin.name.clone());
                self.add_columns(path, &pin.ty, columns);
            }
        }
    }

    /// The first places that write the variable, wholly or in part.
    pub fn writers(&self, variable: &Name) -> Vec<Origin> {
        let origins = Origins::of(self.project);
        let is_global = self.main.variable(variable).is_none() || is_external(self.main, variable);
        let mut writers = Vec::new();
        for pou in &self.project.pous {
            if pou.name != self.main.name && !(is_global && is_external(pou, variable)) {
                continue;
            }
            for network in &pou.body.networks {
                for statement in &network.statements {
                    let mut writes = false;
                    inspect(std::slice::from_ref(statement), &mut |expr, is_written| {
                        writes |= is_written && expr.root() == Some(variable);
                    });
                    if writes {
                        writers.push(origins.statement(pou, network, statement.place));
                    }
                }
            }
        }
        writers.dedup();
        writers.truncate(MAX_WRITERS);
        writers
    }

    /// Reads a value such as `Red` or `Colour#Red`, of any enumeration that the program can see.
    pub fn enum_value(&self, text: &str) -> Checked<Expr> {
        let name = text.rsplit('#').next().unwrap_or(text);
        for declared in self.project.types.iter().chain(&self.main.variables) {
            if let Type::Enum(values) = &declared.ty
                && let Some(value) = values.iter().find(|value| value.is(name))
            {
                return Ok(Form::Literal(Literal::Enum(value.clone())).into());
            }
        }
        let message = format!("`{text}` is no value of an enumeration");
        Err(Diagnostic::error(Code::BadValue, message).hint("write one of the declared names"))
    }

    fn variables(&self) -> impl Iterator<Item = &'a Variable> {
        self.main.variables.iter().chain(&self.project.globals)
    }

    fn variable(&self, name: &str) -> Option<&'a Variable> {
        self.variables().find(|variable| variable.name.is(name))
    }

    fn variable_with_alias(&self, name: &str) -> Option<&'a Variable> {
        let name = name.to_lowercase();
        self.variables().find(|variable| {
            let mut aliases = variable.drawn_as.iter().chain(&variable.location);
            aliases.any(|alias| alias.to_lowercase() == name)
        })
    }

    /// The one drawn spelling that differs from the name only in spaces and signs. A page may not
    /// show whether a tag that wraps has a space, and a bit of a word has no identifier.
    fn drawn_like(&self, name: &str) -> Option<&'a str> {
        let is_alike = |own: &&String| letters_and_numbers(own) == letters_and_numbers(name);
        let mut found = Vec::new();
        for variable in self
            .variables()
            .filter(|own| own.section != Section::External)
        {
            found.extend(variable.drawn_as.iter().find(is_alike));
            found.extend(variable.parts.iter().map(|part| &part.name).find(is_alike));
        }
        match found[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    fn path_named(&self, name: &str) -> Option<Expr> {
        match self
            .variable(name)
            .or_else(|| self.variable_with_alias(name))
        {
            Some(variable) => Some(Expr::variable(variable.name.clone())),
            None => {
                let path = self.path_of_part(name);
                text::expression(path.as_deref().unwrap_or(name), Place::Whole).ok()
            }
        }
    }

    fn path_of_part(&self, name: &str) -> Option<String> {
        self.variables().find_map(|variable| {
            let part = variable
                .parts
                .iter()
                .find(|own| own.name.eq_ignore_ascii_case(name))?;
            Some(format!("{}{}", variable.name, part.path))
        })
    }

    /// The definition of a path's type. `None` if there is no such part, or an index is computed.
    pub fn type_of(&self, path: &Expr) -> Option<&'a Type> {
        let access = path.access()?;
        let mut ty = self.definition(&self.variable(&access.root)?.ty);
        for step in &access.steps {
            ty = self.definition(self.type_of_part(ty, step)?);
        }
        Some(ty)
    }

    fn type_of_part(&self, whole: &'a Type, step: &Step) -> Option<&'a Type> {
        match (step, whole) {
            (Step::Field(name), Type::Elementary(word)) if word.is_in(TypeSet::WHOLE) => {
                let is_a_bit = name.parse::<u32>().is_ok_and(|bit| bit < word.bits());
                is_a_bit.then_some(Type::of(Elementary::Bool))
            }
            (Step::Field(name), _) => {
                let member = self
                    .members(whole)?
                    .iter()
                    .find(|member| member.name == *name)?;
                Some(&member.ty)
            }
            (Step::Index(indices), Type::Array(ranges, element)) => {
                let are_fixed = indices.iter().all(|index| index.as_integer().is_some());
                (are_fixed && indices.len() == ranges.len()).then_some(element)
            }
            _ => None,
        }
    }

    /// Those of a structure, or the variables of a function block.
    fn members(&self, definition: &'a Type) -> Option<&'a [Variable]> {
        match definition {
            Type::Struct(members) => Some(members),
            Type::Named(name) => {
                let declared = self.project.pous.iter().find(|pou| pou.name == *name);
                Some(&declared.or(standard::block(name))?.variables)
            }
            _ => None,
        }
    }

    /// What a declared type stands for.
    fn definition(&self, ty: &'a Type) -> &'a Type {
        if let Type::Named(name) = ty
            && let Some(declared) = self
                .project
                .types
                .iter()
                .find(|declared| declared.name == *name)
        {
            return self.definition(&declared.ty);
        }
        ty
    }

    /// What the main POU writes, and the globals that other POUs write.
    fn written_variables(&self) -> FxHashSet<Name> {
        let mut written = FxHashSet::default();
        for pou in &self.project.pous {
            for name in pou.body.written_variables() {
                if pou.name == self.main.name || is_external(pou, &name) {
                    written.insert(name);
                }
            }
        }
        written
    }

    /// Adds a column for each single value in a variable. An instance gets none, and nor does a
    /// maker's timer or its like.
    fn add_columns(&self, path: Expr, ty: &'a Type, columns: &mut Vec<Expr>) {
        let is_makers = |name| {
            self.project
                .named_type(name)
                .is_some_and(|own| own.generated)
        };
        match self.definition(ty) {
            _ if matches!(ty, Type::Named(name) if is_makers(name)) => {}
            Type::Struct(members) => {
                for member in members {
                    let part = path.clone().field(member.name.clone());
                    self.add_columns(part, &member.ty, columns);
                }
            }
            Type::Array(ranges, element) => {
                let count: i128 = ranges.iter().map(length_of).product();
                for position in 0..count.min(MAX_ELEMENTS) {
                    let part = path.clone().part(Step::Index(indices_at(ranges, position)));
                    self.add_columns(part, element, columns);
                }
            }
            single => {
                if let Some(column) = as_column(path, single) {
                    columns.push(column);
                }
            }
        }
    }
}

/// `None` if a value of that type is no single one.
fn as_column(path: Expr, definition: &Type) -> Option<Expr> {
    match definition {
        Type::Enum(_) => Some(path),
        _ => Some(path.typed(definition.elementary()?)),
    }
}

fn is_external(pou: &Pou, name: &Name) -> bool {
    pou.variable(name)
        .is_some_and(|variable| variable.section == Section::External)
}

fn length_of(range: &RangeInclusive<i128>) -> i128 {
    range.end() - range.start() + 1
}

/// The indices of the element at a position in row-major order.
fn indices_at(ranges: &[RangeInclusive<i128>], mut position: i128) -> Vec<Expr> {
    let mut indices = Vec::new();
    for range in ranges.iter().rev() {
        indices.push(Expr::integer(range.start() + position % length_of(range)));
        position /= length_of(range);
    }
    indices.reverse();
    indices
}

/// A sign between two digits stays, as `I1.10` is not `I11.0`.
fn letters_and_numbers(name: &str) -> String {
    let mut key = String::new();
    for word in name.split(|c: char| !c.is_alphanumeric()) {
        if key.ends_with(|c: char| c.is_numeric()) && word.starts_with(char::is_numeric) {
            key.push('.');
        }
        key += &word.to_lowercase();
    }
    key
}
