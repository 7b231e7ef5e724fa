//! Makes the variables of a program, with their initial values, and loads the POUs that they need.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::unit::{FunctionCall, Lowered, Unit, label_positions, lower};
use super::value::{Record, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::check::standard_block;
use crate::iec::model::{Form, Initial, Literal, Name, Pou, Project, Section, Type, Variable};
use crate::iec::{Checked, capacity, standard};

/// A few lines can declare more than any machine has room for.
const MAX_VALUES: usize = 4_000_000;
/// Values are made and calls are run by recursion, which must not overflow the stack.
const MAX_DEPTH: usize = 100;

pub(super) struct Memory<'a> {
    project: &'a Project,
    declared_pous: FxHashMap<&'a Name, &'a Pou>,
    /// The POUs that have been loaded.
    pub units: FxHashMap<Name, Arc<Unit>>,
    /// The number of values that have been made.
    values: usize,
    /// The number of types and calls around what is being made.
    depth: usize,
}

impl<'a> Memory<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            declared_pous: project.pous.iter().map(|pou| (&pou.name, pou)).collect(),
            units: FxHashMap::default(),
            values: 0,
            depth: 0,
        }
    }

    /// A POU of the project or a standard block. At first use it is loaded, with the functions
    /// that it calls.
    pub fn unit(&mut self, name: &Name) -> Checked<Arc<Unit>> {
        if let Some(unit) = self.units.get(name) {
            return Ok(unit.clone());
        }
        let unit = Arc::new(self.load(name)?);
        Ok(self.units.entry(name.clone()).or_insert(unit).clone())
    }

    fn load(&mut self, name: &Name) -> Checked<Unit> {
        let declared = self.declared_pou(name);
        let Some(pou) = declared.or_else(|| standard_block(name)) else {
            return Err(missing(name));
        };
        let mut pou = pou.clone();
        let body = std::mem::take(&mut pou.body);
        let Lowered {
            code,
            networks,
            calls,
        } = lower(&body).map_err(|error| error.in_file(&pou.file))?;
        self.load_functions(&calls, &pou.file)?;

        let is_function = pou.result().is_some();
        let variables = pou.variables.iter();
        let temporaries =
            variables.filter(|variable| is_function || variable.section == Section::Temp);
        Ok(Unit {
            is_standard: declared.is_none(),
            temporaries: self.record(temporaries, &pou.file)?,
            labels: label_positions(&code),
            pou,
            code,
            networks,
        })
    }

    fn load_functions(&mut self, calls: &[FunctionCall], file: &Option<String>) -> Checked<()> {
        for FunctionCall { function, place } in calls {
            let is_built_in =
                standard::function(function).is_some() && self.declared_pou(function).is_none();
            if !is_built_in && !function.is(capacity::IN_RANGE) {
                let loaded = self.nested(|memory| memory.unit(function));
                loaded.map_err(|error| error.or_at(*place, file))?;
            }
        }
        Ok(())
    }

    fn declared_pou(&self, name: &Name) -> Option<&'a Pou> {
        self.declared_pous.get(name).copied()
    }

    /// The initial values of variables that `file` declares. Externals live among the globals.
    pub fn record<'v>(
        &mut self,
        variables: impl IntoIterator<Item = &'v Variable>,
        file: &Option<String>,
    ) -> Checked<Record> {
        let mut record = Record::default();
        for variable in variables {
            if variable.section != Section::External {
                let value = self.nested(|memory| memory.initial_value(variable));
                let value = value.map_err(|error| error.or_at(variable.place, file))?;
                record.insert(variable.name.clone(), value);
            }
        }
        Ok(record)
    }

    fn initial_value(&mut self, variable: &Variable) -> Checked<Value> {
        let mut value = self.default_value(&variable.ty)?;
        if let Some(initial) = &variable.initial {
            initialise(&mut value, initial);
        }
        Ok(value)
    }

    /// What a variable of that type starts with, unless its declaration says more.
    fn default_value(&mut self, ty: &Type) -> Checked<Value> {
        self.count_values(1)?;
        Ok(match ty {
            Type::Unknown => Value::Whole(0),
            Type::Range(_, range) => Value::Whole(*range.start()),
            Type::Elementary(ty) | Type::Text(ty, _) => Value::from(&Literal::Zero.as_type(*ty)),
            Type::Enum(values) => Value::Text(values.first().map_or("", |first| first).into()),
            Type::Struct(members) => Value::Struct(self.record(members, &None)?),
            Type::Array(ranges, element) => self.default_array(ranges, element)?,
            Type::Named(name) => self.default_of_named(name)?,
        })
    }

    fn default_array(&mut self, ranges: &[RangeInclusive<i128>], element: &Type) -> Checked<Value> {
        let length = ranges.iter().map(length_of).fold(1, usize::saturating_mul);
        let values_before = self.values;
        let element = self.nested(|memory| memory.default_value(element))?;
        let values_per_element = self.values - values_before;
        self.count_values(length.saturating_mul(values_per_element))?;
        Ok(Value::Array(ranges.into(), vec![element; length]))
    }

    /// The name is that of a declared type or of a function block.
    fn default_of_named(&mut self, name: &Name) -> Checked<Value> {
        if let Some(declared) = self.project.types.iter().find(|ty| ty.name == *name) {
            return self.nested(|memory| memory.initial_value(declared));
        }
        let block = self.unit(name)?;
        let variables = self.record(&block.pou.variables, &block.pou.file)?;
        Ok(Value::Instance(name.clone(), variables))
    }

    /// Makes something one level deeper.
    fn nested<T>(&mut self, make: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= MAX_DEPTH {
            let message = format!("types or calls nest over {MAX_DEPTH} levels deep");
            return Err(Diagnostic::error(Code::TooLarge, message).hint("flatten them"));
        }
        self.depth += 1;
        let outcome = make(self);
        self.depth -= 1;
        outcome
    }

    fn count_values(&mut self, count: usize) -> Checked<()> {
        self.values = self.values.saturating_add(count);
        if self.values > MAX_VALUES {
            let message = format!("the program has over {MAX_VALUES} values");
            return Err(Diagnostic::error(Code::TooLarge, message).hint("make its arrays smaller"));
        }
        Ok(())
    }
}

fn missing(name: &Name) -> Diagnostic {
    let message = format!("`{name}` is declared nowhere, so it cannot be run");
    Diagnostic::error(Code::UnknownBlock, message).hint("give its source with --with")
}

fn length_of(range: &RangeInclusive<i128>) -> usize {
    usize::try_from(range.end() - range.start() + 1).unwrap_or(usize::MAX)
}

/// Sets the parts that an initial value names, and leaves the others.
fn initialise(value: &mut Value, initial: &Initial) {
    match initial {
        Initial::Value(expr) => {
            if let Form::Literal(literal) = &expr.form {
                *value = Value::from(literal).fitted(expr.ty());
            }
        }
        Initial::Array(items) => {
            if let Value::Array(_, elements) = value {
                initialise_elements(elements, items);
            }
        }
        Initial::Struct(members) => {
            for (name, initial) in members {
                if let Some(member) = value.member_mut(name) {
                    initialise(member, initial);
                }
            }
        }
    }
}

fn initialise_elements(elements: &mut [Value], items: &[(u32, Initial)]) {
    let mut elements = elements.iter_mut();
    for (repeats, item) in items {
        for element in elements.by_ref().take(*repeats as usize) {
            initialise(element, item);
        }
    }
}
