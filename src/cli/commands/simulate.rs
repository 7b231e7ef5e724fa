//! `run`: runs a program on a table of inputs.

use diagrammar::{FileRole, Simulation, check};

use crate::arguments::ReportFormat::Human;
use crate::arguments::Run;
use crate::failure::Failure;
use crate::{files, input, options, report, snippet};

pub fn run(arguments: &Run) -> Result<(), Failure> {
    let Run {
        file,
        inputs: table,
        period,
        plot,
        reading,
    } = arguments;
    let options = options::from_flags(reading, Human)?;
    let mut protected = vec![file, table];
    protected.extend(&reading.with);
    files::protect(&protected, plot.as_deref())?;

    let source = input::read_source(file, reading, Human)?;
    let rows = snippet::read_quotable(table, FileRole::Table)?;
    let program = input::take_program(file, &mut check(&source, &options))?;
    let mut plc = report::or_fail(Simulation::new(&program, *period), file, Human)?;
    let trace = report::or_fail(plc.run(&table.to_string_lossy(), rows), file, Human)?;

    report::print(table, trace.warnings(), Human)?;
    if let Some(plot) = plot {
        files::write(plot, trace.plot())?;
    }
    files::print(trace.csv())
}
