//! Makes the variables of a program, with their initial values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::{Record, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{
    Block, Form, Initial, Kind, Literal, Name, Pou, Project, Section, Type, Variable, visit_blocks,
};
use crate::iec::{Checked, standard};

const MAX_VALUES: usize = 4_000_000;
const MAX_DEPTH: usize = 100;

/// A POU, ready to run.
pub(super) struct Unit {
    /// Without its body, which is in `code`.
    pub pou: Pou,
    pub code: Block,
    pub labels: FxHashMap<Name, usize>,
    /// The variables that start anew in each call.
    pub temporaries: Record,
}

pub(super) struct Memory<'a> {
    pub project: &'a Project,
    pub units: FxHashMap<Name, Arc<Unit>>,
    values: usize,
    depth: usize,
}

pub(super) fn missing(name: &Name) -> Diagnostic {
    Diagnostic::error(
        Code::UnknownBlock,
        format!("`{name}` is declared nowhere, so it cannot be run"),
    )
    .hint("give its source with --with")
}

impl<'a> Memory<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            units: FxHashMap::default(),
            values: 0,
            depth: 0,
        }
    }

    pub fn unit(&mut self, name: &Name) -> Checked<Arc<Unit>> {
        if let Some(unit) = self.units.get(name) {
            return Ok(unit.clone());
        }
        let mut pou = self
            .project
            .pous
            .iter()
            .find(|pou| pou.name == *name)
            .or_else(|| standard::checked_block(name))
            .cloned()
            .ok_or_else(|| missing(name))?;
        let (mut fault, mut called) = (None, Vec::new());
        let mut code = std::mem::take(&mut pou.body).flattened();
        visit_blocks(&mut code, &mut |block| {
            for mut statement in std::mem::take(block) {
                // An attribute is a hint to a compiler. Other pragmas may hold C.
                if matches!(&statement.kind, Kind::Pragma(text) if !text.starts_with("{attribute"))
                {
                    fault = Some(
                        Diagnostic::error(Code::Unsupported, "a pragma cannot be run")
                            .at(statement.place)
                            .hint("remove it, or compile the program"),
                    );
                }
                let place = statement.place;
                statement.visit_own(&mut |expr, _| {
                    called.extend(if let Form::Call(name, _) = &expr.form {
                        Some((name.clone(), place))
                    } else {
                        None
                    })
                });
                block.extend(statement.simplify().into_iter().chain([statement]));
            }
        });
        fault.map_or(Ok(()), |fault| Err(fault.in_file(&pou.file)))?;
        for (name, place) in called
            .into_iter()
            .filter(|(name, _)| {
                standard::function(name).is_none()
                    || self.project.pous.iter().any(|pou| pou.name == *name)
            })
            .collect::<Vec<_>>()
        {
            self.nested(|memory| memory.unit(&name))
                .map_err(|error| error.or_at(place, &pou.file))?;
        }
        let is_temporary =
            |variable: &&Variable| variable.section == Section::Temp || pou.result().is_some();
        let temporaries = self.record(pou.variables.iter().filter(is_temporary), &pou.file)?;
        let labels = code.iter().enumerate().filter_map(|(position, statement)| {
            if let Kind::Label(label) = &statement.kind {
                Some((label.clone(), position))
            } else {
                None
            }
        });
        let unit = Arc::new(Unit {
            labels: labels.collect(),
            temporaries,
            pou,
            code,
        });
        Ok(self.units.entry(name.clone()).or_insert(unit).clone())
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.depth += 1;
        let too_deep = || {
            Diagnostic::error(
                Code::TooLarge,
                format!("types or calls nest over {MAX_DEPTH} levels deep"),
            )
            .hint("flatten them")
        };
        let outcome = if self.depth > MAX_DEPTH {
            Err(too_deep())
        } else {
            inner(self)
        };
        self.depth -= 1;
        outcome
    }

    pub fn record<'v>(
        &mut self,
        variables: impl Iterator<Item = &'v Variable>,
        file: &Option<String>,
    ) -> Checked<Record> {
        let own = variables.filter(|variable| variable.section != Section::External);
        own.map(|variable| {
            Ok((
                variable.name.clone(),
                self.nested(|memory| memory.variable(variable))
                    .map_err(|error| error.or_at(variable.place, file))?,
            ))
        })
        .collect()
    }

    fn variable(&mut self, variable: &Variable) -> Checked<Value> {
        let mut value = self.value(&variable.ty)?;
        variable
            .initial
            .iter()
            .for_each(|initial| initialise(&mut value, initial));
        Ok(value)
    }

    fn count(&mut self, values: usize) -> Checked<()> {
        self.values = self.values.saturating_add(values);
        let too_large = || {
            Diagnostic::error(
                Code::TooLarge,
                format!("the program has over {MAX_VALUES} values"),
            )
            .hint("make its arrays smaller")
        };
        if self.values > MAX_VALUES {
            Err(too_large())
        } else {
            Ok(())
        }
    }

    fn value(&mut self, ty: &Type) -> Checked<Value> {
        self.count(1)?;
        Ok(match ty {
            Type::Unknown => Value::Whole(0),
            Type::Range(_, range) => Value::Whole(*range.start()),
            Type::Elementary(ty) | Type::Text(ty, _) => (&Literal::Zero.as_type(*ty)).into(),
            Type::Enum(values) => Value::Text(values.first().map_or("", |first| first).into()),
            Type::Struct(members) => Value::Record(None, self.record(members.iter(), &None)?),
            Type::Array(ranges, element) => {
                let lengths = ranges.iter().map(|range| {
                    usize::try_from(range.end() - range.start() + 1).unwrap_or(usize::MAX)
                });
                let (length, before, element) = (
                    lengths.fold(1, usize::saturating_mul),
                    self.values,
                    self.nested(|memory| memory.value(element))?,
                );
                self.count(length.saturating_mul(self.values - before))?;
                Value::Array(ranges[..].into(), vec![element; length])
            }
            Type::Named(name) => match self.project.types.iter().find(|ty| ty.name == *name) {
                Some(declared) => self.nested(|memory| memory.variable(declared))?,
                None => {
                    let unit = self.unit(name)?;
                    Value::Record(
                        Some(name.clone()),
                        self.record(unit.pou.variables.iter(), &unit.pou.file)?,
                    )
                }
            },
        })
    }
}

fn initialise(value: &mut Value, initial: &Initial) {
    match (initial, value) {
        (Initial::Value(expr), value) => {
            if let Form::Literal(literal) = &expr.form {
                *value = Value::from(literal).fitted(expr.ty());
            }
        }
        (Initial::Array(items), Value::Array(_, elements)) => {
            let items = items
                .iter()
                .flat_map(|(count, item)| std::iter::repeat_n(item, *count as usize));
            elements
                .iter_mut()
                .zip(items)
                .for_each(|(element, item)| initialise(element, item));
        }
        (Initial::Struct(members), Value::Record(_, record)) => {
            members.iter().for_each(|(name, member)| {
                record
                    .get_mut(name)
                    .into_iter()
                    .for_each(|value| initialise(value, member))
            });
        }
        _ => {}
    }
}
