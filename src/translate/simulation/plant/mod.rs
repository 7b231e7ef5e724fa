//! Closes the loop between a program and a model of its plant.
//!
//! `joining` decides which signal goes where, by their names and by a table of `signals`, and
//! `open` tells which are left. A `wire` converts a value on its way, and `stepper` keeps the
//! model's time. Together they are a `closed_loop`, which the player takes for one program.
//!
//! Knows of each side only its [`Controller`] and its ports.

mod closed_loop;
mod joining;
mod open;
mod signals;
mod stepper;
mod wire;

use std::time::Duration;

pub(super) use self::closed_loop::ClosedLoop;
use super::port::{Port, Stepping, ports_of};
use crate::base::controller::Controller;
use crate::base::diagnostic::Error;
use crate::translate::program::Program;

/// A model of the process that a program controls, for
/// [`Simulation::with_plant`](crate::Simulation::with_plant).
pub struct PlantModel {
    /// What diagnostics call it.
    name: String,
    controller: Box<dyn Controller>,
    ports: Vec<Port>,
    stepping: Stepping,
}

impl PlantModel {
    /// A model that is itself a program, in any language. Each step is one scan of it. Diagnostics
    /// call it `name`.
    pub fn from_program(name: &str, program: &Program) -> Result<Self, Error> {
        let mut controller = program.start()?;
        Ok(Self {
            name: name.into(),
            ports: ports_of(program, &mut *controller)?,
            controller,
            stepping: Stepping::default(),
        })
    }

    /// Unpacks an FMI 2.0 co-simulation FMU into a temporary folder, and **runs its native code in
    /// this process**. Diagnostics call it `name`.
    ///
    /// That code can do all that the process can, and a fault in it can end the process. Load only
    /// an FMU that you trust. Nothing else in this library loads one. The folder is removed when
    /// the model, or the simulation that has taken it, is dropped.
    #[cfg(feature = "fmu")]
    pub fn load_native_fmu(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let fmu = super::fmu::Fmu::load(name, bytes.as_ref()).map_err(|mut error| {
            for diagnostic in &mut error.diagnostics {
                diagnostic.file.get_or_insert_with(|| name.into());
            }
            error
        })?;
        Ok(Self {
            name: name.into(),
            ports: fmu.ports(),
            stepping: fmu.stepping(),
            controller: Box::new(fmu),
        })
    }

    /// The length of step that the model was made for, if it states one.
    pub fn step_size(&self) -> Option<Duration> {
        self.stepping.size
    }
}

impl std::fmt::Debug for PlantModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("PlantModel");
        fields.field("name", &self.name).finish_non_exhaustive()
    }
}

/// How [`Simulation::with_plant`](crate::Simulation::with_plant) closes the loop.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoopOptions {
    /// The name of the table, and its content.
    signals: Option<(String, Vec<u8>)>,
    execution_time: Duration,
    plant_step: Option<Duration>,
}

impl LoopOptions {
    /// Joins signals whose names or scales differ, by a CSV file or a spreadsheet with the columns
    /// `program` and `plant`, and perhaps `factor` and `offset`. Diagnostics call it `name`.
    pub fn signals(mut self, name: &str, table: impl Into<Vec<u8>>) -> Self {
        self.signals = Some((name.into(), table.into()));
        self
    }

    /// The outputs reach the plant this long after the inputs were sampled. It is zero by default,
    /// and at most the period.
    pub fn execution_time(mut self, time: Duration) -> Self {
        self.execution_time = time;
        self
    }

    /// The length of the plant's steps. By default, and if it is zero, it is the one that the
    /// model states, or else the period.
    pub fn plant_step(mut self, step: Duration) -> Self {
        self.plant_step = Some(step).filter(|step| !step.is_zero());
        self
    }
}
