//! Runs a program of any language, scan by scan.
//!
//! A table becomes a `script`, whose rows the `player` plays: for a `run`, or for a `test`.
//! `plant` closes a loop round the program, with a model that is another program or an `fmu`.
//!
//! Knows of a language only its [`Controller`], and how IEC 61131-3 spells times and text.

mod clock;
mod expectation;
#[cfg(feature = "fmu")]
mod fmu;
mod junit;
mod plant;
mod player;
mod port;
mod result;
mod run;
mod script;
mod test;
mod trace;

use std::time::Duration;

pub use plant::{LoopOptions, PlantModel};
pub use result::{Mismatch, TestResult};
pub use test::TestOptions;
pub use trace::Trace;

use self::plant::ClosedLoop;
use crate::base::controller::Controller;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::iec;
use crate::translate::program::Program;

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
    pub(crate) controller: Box<dyn Controller>,
    period: Duration,
    /// The time at which a run ends, unless its table decides that.
    until: Option<Duration>,
}

impl Simulation {
    /// Starts the main POU or diagram type with its initial values. The clock starts at zero, and
    /// gains `period` with each scan.
    pub fn new(program: &Program, period: Duration) -> Result<Self, Error> {
        Ok(Self {
            controller: program.start()?,
            period,
            until: None,
        })
    }

    /// Starts the program in a closed loop with a model of its plant. An output of one is joined
    /// to the input of the other that has its name. The model's variables are called `plant.NAME`.
    ///
    /// Each scan brings the model up to its time, samples it, and runs the program.
    ///
    /// ```
    /// use std::time::Duration;
    /// use diagrammar::{LoopOptions, Options, PlantModel, Simulation, Source, check};
    ///
    /// let program = |code: &str| {
    ///     let text = format!("PROGRAM Main VAR level : INT; fill : BOOL; END_VAR {code} END_PROGRAM");
    ///     check(&Source::read(text).unwrap(), &Options::default()).program.unwrap()
    /// };
    /// let tank = PlantModel::from_program("tank", &program("IF fill THEN level := level + 1; END_IF;"))?;
    /// let (period, options) = (Duration::from_secs(1), LoopOptions::default());
    /// let mut plc = Simulation::with_plant(&program("fill := level < 3;"), period, tank, &options)?;
    /// for _ in 0..10 {
    ///     plc.scan()?;
    /// }
    /// assert_eq!(plc.get("plant.level")?, "3");
    /// assert!(plc.loop_warnings().is_empty());
    /// # Ok::<(), diagrammar::Error>(())
    /// ```
    pub fn with_plant(
        program: &Program,
        period: Duration,
        plant: PlantModel,
        options: &LoopOptions,
    ) -> Result<Self, Error> {
        Ok(Self {
            controller: Box::new(ClosedLoop::new(program, period, plant, options)?),
            period,
            until: None,
        })
    }

    /// The signals of a closed loop that are joined to nothing, and what its model has warned of.
    /// A run and a test give these by themselves, but for the signals that their table uses.
    pub fn loop_warnings(&self) -> Vec<Diagnostic> {
        self.controller.warnings(&[], &[])
    }

    /// Reads a period such as `100ms` or `T#1.5s`.
    pub fn parse_period(text: &str) -> Option<Duration> {
        iec::period(text)
    }

    /// Stores a value, written as in a CSV cell, in a variable such as `Start`, `Tank.Level` or
    /// `Speeds[2]`.
    pub fn set(&mut self, variable: &str, value: &str) -> Result<(), Error> {
        let target = self.controller.find(variable)?;
        Ok(self.controller.store(target.id, value, '.')?)
    }

    /// The value of a variable, written as in a CSV cell.
    pub fn get(&mut self, variable: &str) -> Result<String, Error> {
        let source = self.controller.find(variable)?;
        Ok(self.controller.read(source.id)?.text)
    }

    /// Runs one scan. A division by zero, an index out of range, and a loop or a recursion that
    /// does not end are errors.
    pub fn scan(&mut self) -> Result<(), Error> {
        Ok(self.controller.scan(self.period)?)
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}
