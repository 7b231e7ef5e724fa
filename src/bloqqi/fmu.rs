//! Describes a program to the writer of FMUs.

use std::time::Duration;

use super::c;
use super::executable::Executable;
use super::faults::Checked;
use super::model::STRING;
use super::settings::Settings;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::c::fmu::Model;

const DEFAULT_PERIOD: Duration = Duration::from_secs(1);

/// All of Bloqqi's variables start at zero.
const INIT: &str = "
#define BLOQQI_INIT(vars) ((void)(vars))
";

const IGNORE_PERIOD: &str = "#define BLOQQI_SET_PERIOD(vars, seconds) ((void)(vars))\n";

/// In whole nanoseconds, of which it must have one at least and not too many.
const SET_PERIOD: &str = "#define BLOQQI_SET_PERIOD(vars, seconds) \\
    ((vars)->period = (seconds) < 1e-9 ? 1 : (long long)(((seconds) < 1e9 ? (seconds) : 1e9) * 1e9 + 0.5))
";

pub(super) fn model(executable: &Executable, settings: &Settings) -> Checked<Model> {
    check_no_externals(executable)?;
    let period = settings.period.unwrap_or(match &executable.schedule {
        Some(schedule) => schedule.natural_period(),
        None => DEFAULT_PERIOD,
    });
    let (source, ports) = c::for_fmu(executable, period)?;
    let set_period = if executable.depends_on_period() {
        SET_PERIOD
    } else {
        IGNORE_PERIOD
    };
    Ok(Model {
        name: executable.model.name(executable.main).replace('$', "_"),
        source: source + INIT + set_period,
        ports,
        period,
        // A String is a pointer, which means nothing in another process.
        can_serialise: !executable.types.contains(&STRING),
    })
}

fn check_no_externals(executable: &Executable) -> Checked<()> {
    let mut types = executable
        .types
        .iter()
        .map(|&ty| &executable.model.types[ty]);
    let Some(external) = types.find(|ty| ty.is_external()) else {
        return Ok(());
    };
    let name = &external.name;
    let message = format!("`{name}` is external, so the FMU would lack its code");
    let hint = "use `input` and `output` variables, or write it as a function";
    let error = Diagnostic::error(Code::Unsupported, message).hint(hint);
    Err(error.at(external.place).in_file(&external.file))
}
