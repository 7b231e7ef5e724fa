//! Which variables the columns of a table stand for.

use rustc_hash::FxHashSet;

use super::machine::Machine;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::iec::model::{Access, Expr, Form, Literal, Name, Section, Step, Type, Variable};
use crate::iec::{Checked, standard, text};

/// An array gets a column for each element, up to this many.
const MAX_ELEMENTS: i128 = 256;

impl Machine {
    fn definition<'a>(&'a self, ty: &'a Type) -> &'a Type {
        let declared = if let Type::Named(name) = ty {
            self.project
                .types
                .iter()
                .find(|declared| declared.name == *name)
        } else {
            None
        };
        declared.map_or(ty, |declared| self.definition(&declared.ty))
    }

    fn members<'a>(&'a self, ty: &'a Type) -> &'a [Variable] {
        match self.definition(ty) {
            Type::Struct(members) => members,
            Type::Named(name) => self
                .project
                .pous
                .iter()
                .find(|pou| pou.name == *name)
                .or(standard::block(name))
                .map_or(&[], |block| &block.variables),
            _ => &[],
        }
    }

    fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.main.pou.variables.iter().chain(&self.project.globals)
    }

    /// A variable by its name, a drawn spelling or its address, or a part of one.
    pub fn find(&self, name: &str) -> Checked<Expr> {
        let is_alias = |variable: &&Variable| {
            variable
                .drawn_as
                .iter()
                .chain(&variable.location)
                .any(|alias| alias.to_lowercase() == name.to_lowercase())
        };
        let whole = self
            .variables()
            .find(|variable| variable.name.is(name))
            .or_else(|| self.variables().find(is_alias));
        let path = whole
            .map(|variable| Expr::variable(variable.name.clone()))
            .or_else(|| text::expression(name, Place::Whole).ok());
        let typed = path.and_then(|path| {
            let Access { root, steps } = path.access()?;
            let ty = steps.iter().try_fold(
                &self.variables().find(|variable| variable.name == *root)?.ty,
                |ty, step| match (step, self.definition(ty)) {
                    (Step::Field(name), _) => self
                        .members(ty)
                        .iter()
                        .find(|member| member.name == *name)
                        .map(|member| &member.ty),
                    (Step::Index(indices), Type::Array(ranges, element)) => (indices.len()
                        == ranges.len()
                        && indices.iter().all(|index| {
                            matches!(index.form, Form::Literal(Literal::Integer(..)))
                        }))
                    .then_some(&**element),
                    _ => None,
                },
            )?;
            match self.definition(ty) {
                Type::Enum(_) => Some(path.clone()),
                ty => ty.elementary().map(|ty| path.clone().typed(ty)),
            }
        });
        let known = self
            .variables()
            .filter(|variable| !variable.generated)
            .take(200)
            .map(|variable| &*variable.name);
        typed.ok_or_else(|| {
            Diagnostic::error(
                Code::Undeclared,
                format!("`{name}` names no single value of `{}`", self.main.pou.name),
            )
            .hint(suggest(name, known))
        })
    }

    /// What the program writes.
    pub fn outputs_of_main(&self) -> Vec<Expr> {
        let mut written = FxHashSet::<Name>::default();
        for pou in &self.project.pous {
            let is_seen = |root: &&Name| {
                pou.name == self.main.pou.name
                    || pou
                        .variable(root)
                        .is_some_and(|variable| variable.section == Section::External)
            };
            pou.body.clone().visit(&mut |expr, is_written| {
                written.extend(
                    expr.root()
                        .filter(|root| is_written && is_seen(root))
                        .cloned(),
                )
            });
        }
        let mut columns = Vec::new();
        for variable in self
            .variables()
            .filter(|variable| !variable.generated && written.remove(&variable.name))
        {
            self.leaves(
                Expr::variable(variable.name.clone()),
                &variable.ty,
                &mut columns,
            );
        }
        columns
    }

    fn leaves(&self, path: Expr, ty: &Type, columns: &mut Vec<Expr>) {
        match self.definition(ty) {
            Type::Struct(members) => members.iter().for_each(|member| {
                self.leaves(path.clone().field(member.name.clone()), &member.ty, columns)
            }),
            Type::Array(ranges, element) => {
                let lengths = || ranges.iter().map(|range| range.end() - range.start() + 1);
                for mut position in 0..lengths().product::<i128>().min(MAX_ELEMENTS) {
                    let mut indices = Vec::new();
                    for (range, length) in ranges.iter().rev().zip(lengths().rev()) {
                        indices.insert(0, Expr::integer(range.start() + position % length));
                        position /= length;
                    }
                    let mut element_path = path.clone();
                    if let Form::Variable(access) = &mut element_path.form {
                        access.steps.push(Step::Index(indices));
                    }
                    self.leaves(element_path, element, columns);
                }
            }
            Type::Enum(_) => columns.push(path),
            ty => columns.extend(ty.elementary().map(|ty| path.typed(ty))),
        }
    }
}
