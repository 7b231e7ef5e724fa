//! Executes statements.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::functions;
use super::memory::{Memory, Unit};
use super::value::{Record, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::{
    Access, Argument, Elementary, Expr, Form, Kind, Name, Operator, Pou, Project, Statement, Step,
    Type,
};

/// The statements that one scan may run.
const MAX_STEPS: usize = 5_000_000;

pub(super) struct Machine {
    pub project: Project,
    pub main: Arc<Unit>,
    units: FxHashMap<Name, Arc<Unit>>,
    instance: Record,
    globals: Record,
    /// In nanoseconds.
    pub now: i128,
    steps: usize,
}

/// How a block of statements ended.
enum Flow {
    Next,
    Exit,
    Return,
    Jump(Name),
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Runtime, message).hint("guard this against such values")
}

impl Machine {
    pub fn new(project: &Project, main: &Pou) -> Checked<Self> {
        let mut memory = Memory::new(project);
        let main = memory.unit(&main.name)?;
        let instance = memory.record(main.pou.variables.iter(), &main.pou.file)?;
        let globals = memory.record(project.globals.iter(), &None)?;
        Ok(Self {
            project: project.clone(),
            main,
            units: memory.units,
            instance,
            globals,
            now: 0,
            steps: 0,
        })
    }

    /// Works on the main instance, between scans or in one.
    pub fn outside<T>(
        &mut self,
        act: impl FnOnce(&mut Self, &mut Record) -> Checked<T>,
    ) -> Checked<T> {
        let mut frame = std::mem::take(&mut self.instance);
        let outcome = act(self, &mut frame);
        self.instance = frame;
        outcome
    }

    pub fn scan(&mut self) -> Checked<()> {
        self.steps = 0;
        let main = self.main.clone();
        self.outside(|machine, frame| {
            // A function's inputs are set from outside, and must not start anew.
            let is_kept = |name: &Name| {
                main.pou
                    .parameters()
                    .any(|parameter| parameter.name == *name)
            };
            frame.extend(
                main.temporaries
                    .iter()
                    .filter(|(name, _)| !is_kept(name))
                    .map(|(name, value)| (name.clone(), value.clone())),
            );
            machine.body(&main, frame)
        })
    }

    fn body(&mut self, unit: &Unit, frame: &mut Record) -> Checked<()> {
        let mut start = 0;
        while let Flow::Jump(label) = self.block(&unit.code[start..], frame).map_err(|error| {
            error
                .or_at(unit.pou.place, &unit.pou.file)
                .in_file(&unit.pou.file)
        })? {
            start = unit.labels[&label];
        }
        Ok(())
    }

    fn step(&mut self) -> Checked<()> {
        self.steps += 1;
        let error = || {
            Diagnostic::error(
                Code::Runtime,
                format!("the scan has not ended after {MAX_STEPS} statements"),
            )
            .hint("look for a loop or a jump that never stops")
        };
        if self.steps > MAX_STEPS {
            Err(error())
        } else {
            Ok(())
        }
    }

    fn block(&mut self, block: &[Statement], frame: &mut Record) -> Checked<Flow> {
        for statement in block {
            match self
                .step()
                .and_then(|()| self.statement(&statement.kind, frame))
                .map_err(|error| error.or_at(statement.place, &None))?
            {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    fn holds(&mut self, condition: &Expr, frame: &mut Record) -> Checked<bool> {
        Ok(self.evaluate(condition, frame)?.whole() != 0)
    }

    fn statement(&mut self, kind: &Kind, frame: &mut Record) -> Checked<Flow> {
        match kind {
            Kind::Assign(target, value) => self.assign(target, value, frame)?,
            Kind::Call(instance, arguments) => self.call_block(instance, arguments, frame)?,
            Kind::If(branches, otherwise) => {
                for (condition, body) in branches {
                    if self.holds(condition, frame)? {
                        return self.block(body, frame);
                    }
                }
                return self.block(otherwise, frame);
            }
            Kind::While(condition, body) | Kind::Repeat(body, condition) => {
                let tests_first = matches!(kind, Kind::While(..));
                while !tests_first || self.holds(condition, frame)? {
                    self.step()?;
                    match self.block(body, frame)? {
                        Flow::Next if tests_first || !self.holds(condition, frame)? => {}
                        Flow::Next | Flow::Exit => break,
                        other => return Ok(other),
                    }
                }
            }
            Kind::Exit => return Ok(Flow::Exit),
            Kind::Return => return Ok(Flow::Return),
            Kind::Jump(condition, label) if self.holds(condition, frame)? => {
                return Ok(Flow::Jump(label.clone()));
            }
            // CASE and FOR have been simplified.
            _ => {}
        }
        Ok(Flow::Next)
    }

    pub fn assign(&mut self, target: &Expr, value: &Expr, frame: &mut Record) -> Checked<()> {
        let value = self.evaluate(value, frame)?;
        self.store(target, value, frame)
    }

    fn store(&mut self, target: &Expr, value: Value, frame: &mut Record) -> Checked<()> {
        let access = target
            .access()
            .ok_or_else(|| fault("this is no variable"))?;
        *self.locate(access, frame)? = value;
        Ok(())
    }

    fn locate<'a>(&'a mut self, access: &Access, frame: &'a mut Record) -> Checked<&'a mut Value> {
        let mut indices = Vec::new();
        for step in &access.steps {
            if let Step::Index(own) = step {
                own.iter().try_for_each(|index| {
                    self.evaluate(index, frame)
                        .map(|index| indices.push(index.whole()))
                })?;
            }
        }
        let (mut indices, unknown) = (indices.into_iter(), || {
            fault(format!("`{}` has no such part", access.root))
        });
        let mut value = frame
            .get_mut(&access.root)
            .or(self.globals.get_mut(&access.root))
            .ok_or_else(unknown)?;
        for step in &access.steps {
            value = match (step, value) {
                (Step::Field(name), Value::Record(_, record)) => {
                    record.get_mut(name).ok_or_else(unknown)?
                }
                (Step::Index(_), Value::Array(ranges, elements)) => {
                    let mut position = 0;
                    for (range, index) in ranges.iter().zip(&mut indices) {
                        if !range.contains(&index) {
                            return Err(fault(format!(
                                "the index {index} lies outside `{}`",
                                access.root
                            )));
                        }
                        position =
                            position * (range.end() - range.start() + 1) + index - range.start();
                    }
                    &mut elements[position as usize]
                }
                _ => return Err(unknown()),
            };
        }
        Ok(value)
    }

    pub fn evaluate(&mut self, expr: &Expr, frame: &mut Record) -> Checked<Value> {
        let value = match &expr.form {
            Form::Literal(literal) => literal.into(),
            Form::Variable(access) => {
                let value = self.locate(access, frame)?.clone();
                self.steps += if let Value::Array(_, elements) = &value {
                    elements.len() / 8
                } else {
                    0
                };
                return Ok(value);
            }
            Form::Not(inner) => Value::Whole(!self.evaluate(inner, frame)?.whole()),
            Form::Negate(inner) => self
                .evaluate(inner, frame)?
                .apply(Operator::Mul, &Value::Whole(-1))
                .map_err(fault)?,
            Form::Chain(operator, parts) => {
                let mut value = self.evaluate(&parts[0], frame)?;
                for part in &parts[1..] {
                    // As in the C that matiec writes, `i <= n AND a[i]` does not read past the array.
                    let is_settled = expr.ty() == Some(Elementary::Bool)
                        && matches!(
                            (operator, value.whole()),
                            (Operator::And, 0) | (Operator::Or, 1)
                        );
                    if !is_settled {
                        value = value
                            .apply(*operator, &self.evaluate(part, frame)?)
                            .map_err(fault)?
                            .fitted(expr.ty());
                    }
                }
                value
            }
            Form::Call(name, arguments) => match self.units.get(name).cloned() {
                Some(unit) => {
                    let mut own = unit.temporaries.clone();
                    own.extend(self.inputs(arguments, frame)?);
                    self.body(&unit, &mut own)?;
                    self.outputs(arguments, &own)
                        .into_iter()
                        .try_for_each(|(target, value)| self.store(target, value, frame))?;
                    own.remove(name).unwrap_or(Value::Whole(0))
                }
                None => {
                    let values = arguments
                        .iter()
                        .map(|argument| self.evaluate(&argument.value, frame))
                        .collect::<Checked<Vec<_>>>()?;
                    functions::call(name, &values, arguments[0].value.ty(), expr.ty())
                        .map_err(fault)?
                }
            },
        };
        Ok(value.fitted(expr.ty()))
    }

    /// An in-out is copied in and out, as in matiec.
    fn inputs(
        &mut self,
        arguments: &[Argument],
        frame: &mut Record,
    ) -> Checked<Vec<(Name, Value)>> {
        let inputs = arguments
            .iter()
            .filter(|argument| !argument.is_output)
            .filter_map(|argument| Some((argument.name.clone()?, &argument.value)));
        inputs
            .map(|(name, value)| Ok((name, self.evaluate(value, frame)?)))
            .collect()
    }

    fn outputs<'a>(&self, arguments: &'a [Argument], own: &Record) -> Vec<(&'a Expr, Value)> {
        arguments
            .iter()
            .filter(|argument| argument.is_written)
            .filter_map(|argument| {
                Some((&argument.value, own.get(argument.name.as_ref()?)?.clone()))
            })
            .collect()
    }

    fn call_block(
        &mut self,
        instance: &Expr,
        arguments: &[Argument],
        frame: &mut Record,
    ) -> Checked<()> {
        let (inputs, access) = (
            self.inputs(arguments, frame)?,
            instance
                .access()
                .ok_or_else(|| fault("this is no instance"))?,
        );
        let Value::Record(Some(block), mut own) =
            std::mem::replace(self.locate(access, frame)?, Value::Whole(0))
        else {
            return Err(fault("this instance is running already"));
        };
        let unit = self.units[&block].clone();
        own.extend(inputs.into_iter().chain(unit.temporaries.clone()));
        if !self.project.pous.iter().any(|pou| pou.name == block) {
            own.insert("_now".into(), Value::Whole(self.now));
        }
        let outcome = self.body(&unit, &mut own);
        let outputs = self.outputs(arguments, &own);
        *self.locate(access, frame)? = Value::Record(Some(block), own);
        outcome.and_then(|()| {
            outputs
                .into_iter()
                .try_for_each(|(target, value)| self.store(target, value, frame))
        })
    }

    /// The values of the enumerations that the program can see.
    pub fn member(&self, text: &str) -> Checked<Expr> {
        let lists = self
            .project
            .types
            .iter()
            .chain(&self.main.pou.variables)
            .filter_map(|declared| {
                if let Type::Enum(values) = &declared.ty {
                    Some(values)
                } else {
                    None
                }
            });
        let found = lists
            .flatten()
            .find(|value| value.is(text.rsplit('#').next().unwrap_or(text)));
        let error = || {
            Diagnostic::error(
                Code::BadValue,
                format!("`{text}` is no value of an enumeration"),
            )
            .hint("write one of the declared names")
        };
        found
            .map(|value| Form::Literal(crate::iec::model::Literal::Enum(value.clone())).into())
            .ok_or_else(error)
    }
}
