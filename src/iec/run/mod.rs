//! A scan-cycle simulator.

mod cells;
mod columns;
mod convert;
mod functions;
mod machine;
mod memory;
mod trace;
mod value;

use std::time::Duration;

pub(super) use cells::cell;
pub use trace::Trace;

use self::machine::Machine;
use super::Program;
use super::model::{Elementary, Expr, Literal};
use crate::diagnostic::{Diagnostic, Error};

/// One instance of a program, run scan by scan.
///
/// ```
/// use std::time::Duration;
/// use diagrammar::{Options, Simulation, Source, check};
///
/// let source = Source::read(std::fs::read("fixtures/motor.svg")?)?;
/// let program = check(&source, &Options::default()).program.expect("the drawing is sound");
/// let mut plc = Simulation::new(&program, Duration::from_millis(100))?;
/// plc.set("Start", "TRUE")?;
/// plc.scan()?;
/// assert_eq!(plc.get("Motor")?, "true");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation {
    machine: Machine,
    period: i128,
}

impl Simulation {
    /// Starts the program's main POU with its initial values. The clock starts at zero, and gains `period` with each scan.
    pub fn new(program: &Program, period: Duration) -> Result<Self, Error> {
        Ok(Self { machine: Machine::new(&program.project, program.main()?)?, period: period.as_nanos() as i128 })
    }

    /// Reads a period such as `100ms` or `T#1.5s`.
    pub fn period(text: &str) -> Option<Duration> {
        let parsed =
            Literal::parse(text).filter(|_| text.contains('#')).or_else(|| Literal::parse(&format!("T#{text}")));
        if let Some((Literal::Time(Elementary::Time, nanoseconds @ 1..), _)) = parsed {
            Some(Duration::from_nanos(nanoseconds as u64))
        } else {
            None
        }
    }

    /// Stores a value, written as in a CSV cell, in a variable such as `Start`, `Tank.Level` or `Speeds[2]`.
    pub fn set(&mut self, variable: &str, value: &str) -> Result<(), Error> {
        let target = self.machine.find(variable)?;
        Ok(self.store(&target, value, '.')?)
    }

    /// The value of a variable, written as in a CSV cell.
    pub fn get(&mut self, variable: &str) -> Result<String, Error> {
        let source = self.machine.find(variable)?;
        Ok(self.shown(&source)?)
    }

    /// Runs one scan. A division by zero, an index out of range and a loop that does not end are errors.
    pub fn scan(&mut self) -> Result<(), Error> {
        self.machine.scan()?;
        self.machine.now += self.period;
        Ok(())
    }

    fn store(&mut self, target: &Expr, text: &str, decimal_mark: char) -> Result<(), Diagnostic> {
        let value = match target.ty() {
            Some(ty) => cell(text, ty, decimal_mark)?,
            None => self.machine.member(text)?,
        };
        self.machine.outside(|machine, frame| machine.assign(target, &value, frame))
    }

    fn shown(&mut self, source: &Expr) -> Result<String, Diagnostic> {
        self.machine
            .outside(|machine, frame| machine.evaluate(source, frame))
            .map(|value| cells::shown(&value, source.ty()))
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}
