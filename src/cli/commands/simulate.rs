//! `run`: runs a program on a table of inputs.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use diagrammar::{FileRole, Program, Simulation, check};

use super::closed_loop;
use crate::arguments::ReportFormat::Human;
use crate::arguments::{Run, Simulating};
use crate::failure::Failure;
use crate::{files, input, options, report, snippet};

const DEFAULT_PERIOD: Duration = Duration::from_millis(100);
/// A table that sets nothing: it has a column for remarks, and no row.
const NO_INPUTS: &str = "#\n";

pub fn run(arguments: &Run) -> Result<(), Failure> {
    let table = arguments.inputs.as_deref();
    let name = table.map(Path::to_string_lossy).unwrap_or_default();
    let mut job = prepare(&arguments.files, table, &arguments.simulating)?;
    if let Some(time) = arguments.until {
        job.plc = job.plc.until(time);
    }

    if let Some(plot) = &arguments.simulating.plot {
        let trace = report::or_fail(job.plc.run(&name, job.rows), job.file, Human)?;
        report::print(job.file, trace.warnings(), Human)?;
        files::write(plot, trace.plot())?;
        return files::print(trace.csv());
    }

    let mut printed = Ok(());
    let warnings = job.plc.run_streaming(&name, job.rows, |rows| {
        printed = files::print(rows);
        match printed {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    });
    report::print(
        job.file,
        &report::or_fail(warnings, job.file, Human)?,
        Human,
    )?;
    printed
}

/// A program that is ready to run, and the table for it.
pub struct Job<'a> {
    /// What diagnostics call the program.
    pub file: &'a Path,
    pub plc: Simulation,
    pub rows: Vec<u8>,
}

/// What `run` and `test` do before the first scan.
pub fn prepare<'a>(
    inputs: &'a [PathBuf],
    table: Option<&Path>,
    simulating: &Simulating,
) -> Result<Job<'a>, Failure> {
    let Simulating {
        project,
        plot,
        reading,
        ..
    } = simulating;
    let options = options::from_flags(reading, Human)?.for_simulation(true);
    let rows = match table {
        Some(path) => snippet::read_quotable(path, FileRole::Table)?,
        None => NO_INPUTS.into(),
    };
    files::announce(plot.as_deref(), "svg")?;

    let (file, source) = input::read_one(inputs, *project, reading)?;
    let program = input::take_program(file, &mut check(&source, &options))?;
    let plc = start(file, &program, simulating)?;
    Ok(Job { file, plc, rows })
}

fn start(file: &Path, program: &Program, simulating: &Simulating) -> Result<Simulation, Failure> {
    let Simulating {
        period, looping, ..
    } = simulating;
    let Some(plant) = &looping.plant else {
        let period = period.unwrap_or(DEFAULT_PERIOD);
        return report::or_fail(Simulation::new(program, period), file, Human);
    };
    let options = closed_loop::loop_options(looping)?;
    let model = closed_loop::load_model(plant, looping)?;
    // Scans between two steps of a slow model would see nothing new.
    let usual = DEFAULT_PERIOD.max(model.step_size().unwrap_or_default());
    let started = Simulation::with_plant(program, period.unwrap_or(usual), model, &options);
    report::or_fail(started, file, Human)
}
