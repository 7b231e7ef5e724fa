//! `test`: runs a program on a table of cases, and tells which do not hold.

use diagrammar::TestOptions;

use super::simulate;
use crate::arguments::ReportFormat::Human;
use crate::arguments::{Test, TestFormat};
use crate::failure::Failure;
use crate::{files, report};

pub fn run(arguments: &Test) -> Result<(), Failure> {
    let Test {
        files: paths,
        format,
        simulating,
    } = arguments;
    let Some((cases, inputs @ [_, ..])) = paths.split_last() else {
        return Err(Failure::Usage(
            "give the program, and then its table of cases".into(),
        ));
    };
    let mut job = simulate::prepare(inputs, Some(cases), simulating)?;
    let options = TestOptions::default().plot(simulating.plot.is_some());
    let result = job.plc.test(&cases.to_string_lossy(), job.rows, &options);
    let result = report::or_fail(result, job.file, Human)?;

    report::print(job.file, &result.warnings, Human)?;
    report::print(job.file, result.fault.as_slice(), Human)?;
    if let Some(path) = &simulating.plot
        && let Some(chart) = result.plot()
    {
        files::write(path, chart)?;
    }
    match format {
        TestFormat::Human => files::print(result.to_string())?,
        TestFormat::Junit => files::print(result.junit())?,
    }
    if !result.passed() {
        return Err(Failure::Faults);
    }
    Ok(())
}
