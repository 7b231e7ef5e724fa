//! `--plant` and the flags that go with it, for `run` and `test`.

use std::path::Path;

use diagrammar::{FileRole, LoopOptions, Options, PlantModel, Source, check};

use crate::arguments::Looping;
use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::{apart, files, input, options, report, snippet};

/// Does the work of a subcommand, in a process of its own if that will load native code.
pub fn guarded(
    looping: &Looping,
    work: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    match &looping.plant {
        Some(path) if files::is_fmu(path) => apart::run(path, work),
        _ => work(),
    }
}

pub fn loop_options(looping: &Looping) -> Result<LoopOptions, Failure> {
    let mut options = LoopOptions::default();
    if let Some(path) = &looping.signals {
        let table = snippet::read_quotable(path, FileRole::Table)?;
        options = options.signals(&path.to_string_lossy(), table);
    }
    if let Some(time) = looping.execution_time {
        options = options.execution_time(time);
    }
    if let Some(step) = looping.plant_step {
        options = options.plant_step(step);
    }
    Ok(options)
}

pub fn load_model(path: &Path, looping: &Looping) -> Result<PlantModel, Failure> {
    if !files::is_fmu(path) {
        return read_program(path, looping);
    }
    if !looping.plant_with.is_empty() || looping.plant_pou.is_some() {
        let message = "--plant-with and --plant-pou are for a plant that is a program, and no FMU";
        return Err(Failure::Usage(message.into()));
    }
    load_fmu(path)
}

/// The flags for reading are about the controller, so they do not apply.
fn read_program(path: &Path, looping: &Looping) -> Result<PlantModel, Failure> {
    let mut options = Options::default().for_simulation(true);
    for library in &looping.plant_with {
        options = options.with(options::load_declarations(library, Human)?);
    }
    if let Some(name) = &looping.plant_pou {
        options = options.pou(name);
    }
    let name = path.to_string_lossy();
    let bytes = snippet::read_quotable(path, FileRole::Input)?;
    let source = report::or_fail(Source::read_file(&name, bytes), path, Human)?;
    let program = input::take_program(path, &mut check(&source, &options))?;
    report::or_fail(PlantModel::from_program(&name, &program), path, Human)
}

#[cfg(feature = "fmu")]
fn load_fmu(path: &Path) -> Result<PlantModel, Failure> {
    let model = PlantModel::load_native_fmu(&path.to_string_lossy(), files::read(path)?);
    report::or_fail(model, path, Human)
}

#[cfg(not(feature = "fmu"))]
fn load_fmu(_: &Path) -> Result<PlantModel, Failure> {
    Err(Failure::Usage(
        "this build loads no FMUs; enable the feature `fmu`".into(),
    ))
}
