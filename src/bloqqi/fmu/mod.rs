//! Writes a program as an FMI 2.0 co-simulation FMU.
//!
//! It wraps the program's C in a fixed interface, and knows of the program only its ports.

#[cfg(feature = "fmu")]
mod archive;
mod description;

use std::fmt::Write as _;

use self::description::Description;
use super::c;
use super::executable::Executable;
use super::faults::Checked;
use super::model::{BOOL, Exposed, INT, REAL, STRING};
use super::settings::Settings;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::written::Written;

/// In seconds.
const DEFAULT_PERIOD: f64 = 1.0;

pub(super) fn write(
    executable: &Executable,
    settings: &Settings,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Written> {
    check_no_externals(executable)?;
    let program = c::with_ports(executable)?;
    let period = settings
        .period
        .map_or(DEFAULT_PERIOD, |period| period.as_secs_f64());
    let description = Description {
        name: executable.model.name(executable.main).replace('$', "_"),
        guid: guid(&program, period),
        period,
        // A String is a pointer, which means nothing in another process.
        can_serialise: !executable.types.contains(&STRING),
        ports: &executable.exposed,
    };
    let text = description.to_xml()?;
    let source = source(&program, &description);
    let archive = archive::pack(&description.name, &text, &source, warnings)?;
    Ok(Written {
        binary: Some(archive),
        text,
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

/// The 128-bit FNV-1a hash, which is the same on every machine.
fn guid(program: &str, period: f64) -> String {
    const OFFSET_BASIS: u128 = 0x6c62272e07bb014262b821756295c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    let mut hash = OFFSET_BASIS;
    for byte in program.bytes().chain(period.to_le_bytes()) {
        hash = (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    }
    format!("{{{hash:032x}}}")
}

/// The program, what the interface needs to know of it, and the interface.
fn source(program: &str, description: &Description) -> String {
    let Description {
        guid,
        period,
        can_serialise,
        ports,
        ..
    } = description;
    let mut text = format!("{}{program}", include_str!("preface.h"));
    _ = writeln!(text, "#define BLOQQI_GUID \"{guid}\"");
    _ = writeln!(text, "#define BLOQQI_PERIOD {period:?}");
    _ = writeln!(text, "#define BLOQQI_CAN_SERIALISE {can_serialise}\n");
    text += &reference_tables(ports);
    text + "\n" + include_str!("interface.c")
}

fn reference_tables(ports: &[Exposed]) -> String {
    let mut text = String::from(
        "/* The port of each value reference, by type. \
         The last number only keeps the array from being empty. */\n",
    );
    for (ty, name) in [
        (INT, "integers"),
        (REAL, "reals"),
        (BOOL, "booleans"),
        (STRING, "strings"),
    ] {
        _ = write!(text, "static const size_t bloqqi_{name}[] = {{");
        for (number, port) in ports.iter().enumerate() {
            if port.ty == ty {
                _ = write!(text, "{number}, ");
            }
        }
        text += "0};\n";
    }
    text
}

#[cfg(not(feature = "fmu"))]
mod archive {
    use crate::base::diagnostic::{Code, Diagnostic};
    use crate::bloqqi::faults::Checked;

    pub(super) fn pack(_: &str, _: &str, _: &str, _: &mut Vec<Diagnostic>) -> Checked<Vec<u8>> {
        let error = Diagnostic::error(Code::Format, "this build writes no FMUs");
        Err(error.hint("enable the feature `fmu`"))
    }
}
