//! A scan-cycle simulator.

mod cells;
mod columns;
mod convert;
mod functions;
mod machine;
mod memory;
mod value;

use std::time::Duration;

pub(crate) use cells::Cell;
pub(super) use cells::cell;

use self::machine::Machine;
use super::model::{Elementary, Expr, Literal, TypeSet};
use super::{Checked, Program, write};
use crate::base::controller::{Controller, Probe, Reading, Style};

/// A running program.
pub(crate) struct Plc {
    machine: Machine,
    probes: Vec<Expr>,
}

/// Reads a period such as `100ms` or `T#1.5s`.
pub(crate) fn period(text: &str) -> Option<Duration> {
    let parsed = Literal::parse(text)
        .filter(|_| text.contains('#'))
        .or_else(|| Literal::parse(&format!("T#{text}")));
    let Some((Literal::Time(Elementary::Time, nanoseconds @ 1..), _)) = parsed else {
        return None;
    };
    Some(Duration::from_nanos(nanoseconds as u64))
}

impl Plc {
    pub fn new(program: &Program) -> Checked<Self> {
        Ok(Self {
            machine: Machine::new(&program.project, program.main()?)?,
            probes: Vec::new(),
        })
    }

    fn probe(&mut self, value: Expr, known: Option<usize>) -> Probe {
        let style = match value.ty() {
            Some(Elementary::Bool) => Style::Binary,
            Some(ty) if !ty.is_in(TypeSet::STRINGS) => Style::Number,
            _ => Style::Text,
        };
        let probe = Probe {
            id: known.unwrap_or(self.probes.len()),
            heading: write::spelt(&value),
            style,
        };
        self.probes.extend(known.is_none().then_some(value));
        probe
    }
}

impl Controller for Plc {
    fn find(&mut self, name: &str) -> Checked<Probe> {
        let value = self.machine.find(name)?;
        let known = self.probes.iter().position(|known| *known == value);
        Ok(self.probe(value, known))
    }

    fn outputs(&mut self) -> Vec<Probe> {
        self.machine
            .outputs_of_main()
            .into_iter()
            .map(|output| self.probe(output, None))
            .collect()
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Checked<()> {
        let target = &self.probes[probe];
        let value = match target.ty() {
            Some(ty) => cell(text, ty, decimal_mark)?,
            None => self.machine.member(text)?,
        };
        self.machine
            .outside(|machine, frame| machine.assign(target, &value, frame))
    }

    fn read(&mut self, probe: usize) -> Checked<Reading> {
        let source = &self.probes[probe];
        let value = self
            .machine
            .outside(|machine, frame| machine.evaluate(source, frame))?;
        Ok(Reading {
            text: cells::shown(&value, source.ty()),
            level: value.real(),
        })
    }

    fn scan(&mut self, period: Duration) -> Checked<()> {
        self.machine.scan()?;
        self.machine.now += period.as_nanos() as i128;
        Ok(())
    }
}
