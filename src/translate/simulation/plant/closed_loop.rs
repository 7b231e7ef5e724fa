//! A program and its plant, run as one.
//!
//! A scan at the time t first brings the plant up to t. It then samples the plant's outputs and
//! runs the program, whose outputs reach the plant at t plus the execution time. So after a scan,
//! the plant still shows what the program has just seen.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::joining::{Joined, Side, join};
use super::stepper::Stepper;
use super::wire::{Direction, PREFIX, Wire};
use super::{LoopOptions, PlantModel, open};
use crate::base::controller::{Controller, Coverage, LastWrite, Probe, Reading};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::origin::Origin;
use crate::translate::program::Program;
use crate::translate::simulation::clock::spelt_duration;
use crate::translate::simulation::port::{Flow, ports_of};

pub(in crate::translate::simulation) struct ClosedLoop {
    program: Box<dyn Controller>,
    plant: Stepper,
    joined: Joined,
    execution_time: Duration,
    /// The time of the next scan.
    now: Duration,
}

/// A probe of one side. To the outside, those of the program have the even ids.
#[derive(Clone, Copy)]
enum Of {
    Program(usize),
    Plant(usize),
}

impl Of {
    fn probe(id: usize) -> Self {
        match id % 2 {
            0 => Of::Program(id / 2),
            _ => Of::Plant(id / 2),
        }
    }

    fn program(mut probe: Probe) -> Probe {
        probe.id *= 2;
        probe
    }

    fn plant(mut probe: Probe) -> Probe {
        probe.id = 2 * probe.id + 1;
        probe.heading.insert_str(0, PREFIX);
        probe
    }

    /// Those of the program, and those of the plant.
    fn parted(ids: &[usize]) -> (Vec<usize>, Vec<usize>) {
        let (mut in_program, mut in_plant) = (Vec::new(), Vec::new());
        for &id in ids {
            match Of::probe(id) {
                Of::Program(own) => in_program.push(own),
                Of::Plant(own) => in_plant.push(own),
            }
        }
        (in_program, in_plant)
    }
}

impl ClosedLoop {
    pub fn new(
        program: &Program,
        period: Duration,
        mut model: PlantModel,
        options: &LoopOptions,
    ) -> Result<Self, Error> {
        let execution_time = options.execution_time;
        check_times(period, execution_time)?;
        let mut controller = program.start()?;
        let ports = ports_of(program, &mut *controller)?;
        let mut joined = join(
            Side::new(&mut *controller, &ports),
            Side::new(&mut *model.controller, &model.ports),
            options.signals.as_ref(),
        )?;
        if joined.wires.is_empty() {
            return Err(open::nothing_joined(&joined).into());
        }
        let step = options.plant_step.or(model.stepping.size).unwrap_or(period);
        let plant = Stepper::new(model, step);
        joined.warnings.extend(plant.misfit(period, execution_time));

        let mut closed = Self {
            program: controller,
            plant,
            joined,
            execution_time,
            now: Duration::ZERO,
        };
        closed.pass_initial_outputs()?;
        Ok(closed)
    }

    /// Until the first scan has ended, the plant sees the values that the program starts with.
    fn pass_initial_outputs(&mut self) -> Result<(), Diagnostic> {
        for wire in going(&self.joined, Direction::ToPlant) {
            let text = wire.carry(&self.program.read(wire.program.id)?);
            let stored = self.plant.model.controller.store(wire.plant.id, &text, '.');
            stored.map_err(|cause| wire.refused(cause))?;
        }
        Ok(())
    }

    fn sample_inputs(&mut self) -> Result<(), Diagnostic> {
        for wire in going(&self.joined, Direction::ToProgram) {
            let text = wire.carry(&self.plant.read(wire.plant.id)?);
            let stored = self.program.store(wire.program.id, &text, '.');
            stored.map_err(|cause| wire.refused(cause))?;
        }
        Ok(())
    }

    fn pass_outputs(&mut self) -> Result<(), Diagnostic> {
        let arrival = self.now.saturating_add(self.execution_time);
        for wire in going(&self.joined, Direction::ToPlant) {
            let text = wire.carry(&self.program.read(wire.program.id)?);
            let stored = self.plant.store_at(arrival, wire.plant.id, text, '.');
            stored.map_err(|cause| wire.refused(cause))?;
        }
        Ok(())
    }

    fn wire_into(&self, probe: usize) -> Option<&Wire> {
        let (direction, id) = match Of::probe(probe) {
            Of::Program(id) => (Direction::ToProgram, id),
            Of::Plant(id) => (Direction::ToPlant, id),
        };
        going(&self.joined, direction).find(|wire| wire.target().id == id)
    }

    /// The program's own id, if the program alone can tell what has written the probe.
    fn written_in_program(&self, probe: usize) -> Option<usize> {
        match Of::probe(probe) {
            Of::Program(id) if self.wire_into(probe).is_none() => Some(id),
            _ => None,
        }
    }
}

impl Controller for ClosedLoop {
    fn find(&mut self, name: &str) -> Result<Probe, Diagnostic> {
        let in_program = self.program.find(name).map(Of::program);
        let plant = &mut self.plant.model.controller;
        let Some(bare) = without_prefix(name) else {
            return in_program.map_err(|unknown| match plant.find(name) {
                Ok(_) => unknown.hint(format!("the plant's variable is called `{PREFIX}{name}`")),
                Err(_) => unknown,
            });
        };
        match (in_program, plant.find(bare).map(Of::plant)) {
            (Ok(_), Ok(_)) => {
                let message =
                    format!("`{name}` names a value of the program, and one of the plant");
                let hint = "rename what the program calls `plant`";
                Err(Diagnostic::error(Code::AmbiguousName, message).hint(hint))
            }
            (Ok(probe), Err(_)) => Ok(probe),
            (Err(_), in_plant) => in_plant,
        }
    }

    fn outputs(&mut self) -> Vec<Probe> {
        let mut outputs: Vec<Probe> = self
            .program
            .outputs()
            .into_iter()
            .map(Of::program)
            .collect();
        let model = &mut self.plant.model;
        let declared = model.ports.iter().filter(|port| port.flow == Flow::Output);
        let mut wanted: FxHashSet<&str> = declared.map(|port| &*port.probe.heading).collect();
        // The program may also read a variable of the plant that is no output.
        let sampled: Vec<&Probe> = going(&self.joined, Direction::ToProgram)
            .map(Wire::source)
            .collect();
        wanted.extend(sampled.iter().map(|probe| &*probe.heading));
        // They stand in the order of their declarations.
        for probe in model.controller.outputs().iter().chain(sampled) {
            if wanted.remove(&*probe.heading) {
                outputs.push(Of::plant(probe.clone()));
            }
        }
        outputs
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Result<(), Diagnostic> {
        if let Some(wire) = self.wire_into(probe) {
            let [source, target] = wire.names();
            let message = format!("{target} cannot be set, since it gets its value from {source}");
            let hint = "remove this value; or, to open the loop there, give it a row alone in the table for --signals";
            return Err(Diagnostic::error(Code::TwoWires, message).hint(hint));
        }
        match Of::probe(probe) {
            Of::Program(id) => self.program.store(id, text, decimal_mark),
            // Before the first scan it is a start value, which a parameter can take too.
            Of::Plant(id) if self.now.is_zero() => {
                self.plant.model.controller.store(id, text, decimal_mark)
            }
            Of::Plant(id) => self.plant.store_at(self.now, id, text.into(), decimal_mark),
        }
    }

    fn read(&mut self, probe: usize) -> Result<Reading, Diagnostic> {
        match Of::probe(probe) {
            Of::Program(id) => self.program.read(id),
            Of::Plant(id) => self.plant.read(id),
        }
    }

    fn scan(&mut self, period: Duration) -> Result<(), Diagnostic> {
        self.plant.advance_to(self.now)?;
        self.sample_inputs()?;
        self.program.scan(period)?;
        self.pass_outputs()?;
        self.now = self.now.saturating_add(period);
        Ok(())
    }

    fn parse(&self, probe: usize, text: &str, decimal_mark: char) -> Result<Reading, Diagnostic> {
        match Of::probe(probe) {
            Of::Program(id) => self.program.parse(id, text, decimal_mark),
            Of::Plant(id) => self.plant.model.controller.parse(id, text, decimal_mark),
        }
    }

    fn warnings(&self, set: &[usize], expected: &[usize]) -> Vec<Diagnostic> {
        let (set_in_program, set_in_plant) = Of::parted(set);
        let (expected_in_program, expected_in_plant) = Of::parted(expected);
        let Joined {
            open_in_program,
            open_in_plant,
            ..
        } = &self.joined;

        let mut warnings = self.joined.warnings.clone();
        warnings.extend(open::in_program(
            open_in_program,
            &set_in_program,
            &expected_in_program,
        ));
        let mut of_plant = open::in_plant(open_in_plant, &set_in_plant, &expected_in_plant);
        of_plant.extend(
            self.plant
                .model
                .controller
                .warnings(&set_in_plant, &expected_in_plant),
        );
        warnings.extend(of_plant.into_iter().map(|own| self.plant.blame(own)));
        warnings
    }

    fn exchanged(&self) -> Vec<Probe> {
        let outputs =
            going(&self.joined, Direction::ToPlant).map(|wire| Of::program(wire.program.clone()));
        let inputs =
            going(&self.joined, Direction::ToProgram).map(|wire| Of::plant(wire.plant.clone()));
        outputs.chain(inputs).collect()
    }

    fn is_of_plant(&self, probe: usize) -> bool {
        matches!(Of::probe(probe), Of::Plant(_))
    }

    fn watch(&mut self, probes: &[usize]) {
        let (in_program, _) = Of::parted(probes);
        self.program.watch(&in_program);
    }

    fn last_write(&self, probe: usize) -> Option<LastWrite> {
        self.program.last_write(self.written_in_program(probe)?)
    }

    fn writers(&self, probe: usize) -> Option<Vec<Origin>> {
        self.program.writers(self.written_in_program(probe)?)
    }

    fn stop_watching(&mut self) -> Coverage {
        self.program.stop_watching()
    }
}

fn going(joined: &Joined, direction: Direction) -> impl Iterator<Item = &Wire> {
    joined
        .wires
        .iter()
        .filter(move |wire| wire.direction == direction)
}

fn without_prefix(name: &str) -> Option<&str> {
    let (start, rest) = name.split_at_checked(PREFIX.len())?;
    start.eq_ignore_ascii_case(PREFIX).then_some(rest)
}

fn check_times(period: Duration, execution_time: Duration) -> Result<(), Diagnostic> {
    let message = if period.is_zero() {
        "a closed loop needs a period above zero".into()
    } else if execution_time > period {
        let [time, period] = [execution_time, period].map(spelt_duration);
        format!("the execution time of {time} is longer than the period of {period}")
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(Code::Period, message).hint("give a longer --period"))
}
