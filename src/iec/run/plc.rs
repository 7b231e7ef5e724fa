//! A running program, as the outside sees it.

use std::time::Duration;

use super::cells::{cell, shown};
use super::columns::Columns;
use super::machine::Machine;
use super::value::Value;
use super::watch::Watch;
use crate::base::controller::{
    Controller, Coverage, DOUBLE_PRECISION, Kind, LastWrite, Probe, Reading, SINGLE_PRECISION,
    Style,
};
use crate::base::origin::Origin;
use crate::iec::expression_text::spelt;
use crate::iec::model::{Elementary, Expr, Form, Operator, Type, TypeSet};
use crate::iec::program::Program;
use crate::iec::{Checked, capacity};

/// A running program.
pub(crate) struct Plc {
    machine: Machine,
    /// The variables that the outside sets or watches. A probe's id is its position here.
    probes: Vec<Expr>,
}

impl Plc {
    pub fn new(program: &Program) -> Checked<Self> {
        Ok(Self {
            machine: Machine::new(&program.project, program.main()?)?,
            probes: Vec::new(),
        })
    }

    fn columns(&self) -> Columns<'_> {
        Columns {
            project: &self.machine.project,
            main: &self.machine.main.pou,
        }
    }

    /// Stores it as a coil on the bit would, with a mask.
    fn store_bit(&mut self, word: Expr, bit: u32, value: &Expr) -> Checked<()> {
        let (operator, mask) = match value.truth() {
            Some(true) => (Operator::Or, 1 << bit),
            _ => (Operator::And, !(1 << bit)),
        };
        let mut masked = Expr::from(Form::Chain(
            operator,
            vec![word.clone(), Expr::integer(mask)],
        ));
        if let Some(ty) = self.columns().type_of(&word).and_then(Type::elementary) {
            masked = masked.typed(ty);
        }
        self.machine
            .in_main(|machine, frame| machine.assign(&word, &masked, frame))
    }

    /// The literal that a cell holds for a probe.
    fn value_in_cell(&self, probe: usize, text: &str, decimal_mark: char) -> Checked<Expr> {
        match self.probes[probe].ty() {
            Some(ty) => cell(text, ty, decimal_mark),
            None => self.columns().enum_value(text),
        }
    }

    fn add_probe(&mut self, variable: Expr) -> Probe {
        let probe = describe_probe(self.probes.len(), &variable);
        self.probes.push(variable);
        probe
    }
}

fn describe_probe(id: usize, variable: &Expr) -> Probe {
    let style = match variable.ty() {
        Some(Elementary::Bool) => Style::Binary,
        Some(ty) if !ty.is_in(TypeSet::STRINGS) => Style::Number,
        _ => Style::Text,
    };
    let precision = match variable.ty() {
        Some(Elementary::Real) => SINGLE_PRECISION,
        Some(Elementary::Lreal) => DOUBLE_PRECISION,
        _ => 0.0,
    };
    let kind = match variable.ty() {
        Some(Elementary::Bool) => Kind::Bool,
        Some(Elementary::Real | Elementary::Lreal) => Kind::Real,
        Some(Elementary::Time) => Kind::Time,
        Some(ty) if ty.is_in(TypeSet::WHOLE) => Kind::Integer,
        _ => Kind::Text,
    };
    Probe {
        id,
        heading: spelt(variable),
        kind,
        style,
        precision,
    }
}

fn reading(value: &Value, variable: &Expr) -> Reading {
    Reading {
        text: shown(value, variable.ty()),
        level: value.real(),
    }
}

impl Controller for Plc {
    fn find(&mut self, name: &str) -> Checked<Probe> {
        let variable = self.columns().find(name)?;
        match self.probes.iter().position(|known| *known == variable) {
            Some(id) => Ok(describe_probe(id, &variable)),
            None => Ok(self.add_probe(variable)),
        }
    }

    fn outputs(&mut self) -> Vec<Probe> {
        let outputs = self.columns().outputs();
        outputs
            .into_iter()
            .map(|output| self.add_probe(output))
            .collect()
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Checked<()> {
        let target = &self.probes[probe];
        let value = self.value_in_cell(probe, text, decimal_mark)?;
        if let Some((word, bit)) = target.as_bit() {
            return self.store_bit(word, bit, &value);
        }
        let value = match self.columns().type_of(target) {
            Some(declared) => capacity::limited(value, declared),
            None => value,
        };
        self.machine
            .in_main(|machine, frame| machine.assign(target, &value, frame))
    }

    fn read(&mut self, probe: usize) -> Checked<Reading> {
        let source = &self.probes[probe];
        let (whole, bit) = source.as_bit().unzip();
        let whole = whole.as_ref().unwrap_or(source);
        let mut value = (self.machine).in_main(|machine, frame| machine.evaluate(whole, frame))?;
        if let Some(bit) = bit {
            value = Value::Whole(value.whole() >> bit & 1);
        }
        Ok(reading(&value, source))
    }

    fn scan(&mut self, period: Duration) -> Checked<()> {
        self.machine.scan()?;
        self.machine.now += period.as_nanos() as i128;
        Ok(())
    }

    fn parse(&self, probe: usize, text: &str, decimal_mark: char) -> Checked<Reading> {
        let variable = &self.probes[probe];
        let value = match self.value_in_cell(probe, text, decimal_mark)?.form {
            Form::Literal(literal) => Value::from(&literal),
            _ => unreachable!("a cell holds a literal"),
        };
        Ok(reading(&value.fitted(variable.ty()), variable))
    }

    fn watch(&mut self, probes: &[usize]) {
        let mut watch = Watch::new(&self.machine);
        for &probe in probes {
            watch.add(probe, &self.probes[probe], &self.machine.instance);
        }
        self.machine.watch = Some(watch);
    }

    fn last_write(&self, probe: usize) -> Option<LastWrite> {
        let watch = self.machine.watch.as_ref()?;
        watch.last_write(probe, &self.machine.project)
    }

    fn writers(&self, probe: usize) -> Option<Vec<Origin>> {
        Some(self.columns().writers(self.probes[probe].root()?))
    }

    fn stop_watching(&mut self) -> Coverage {
        match self.machine.watch.take() {
            Some(watch) => watch.coverage(&self.machine.project),
            None => Coverage::default(),
        }
    }
}
