//! Writes a program as an FMI 2.0 co-simulation FMU.
//!
//! It wraps the program's C in a fixed interface, and knows of the program only its ports.

#[cfg(feature = "fmu")]
mod archive;
mod description;
#[cfg(all(feature = "fmu", unix))]
mod sweeper;
mod variables;

use std::fmt::Write as _;
use std::time::Duration;

#[cfg(feature = "fmu")]
pub(crate) use self::archive::{library_path, platform};
use self::variables::FmiType;
use super::interface::{Port, port_table};
use crate::base::diagnostic::Diagnostic;
use crate::base::written::Written;

/// A program in C, with what an FMU tells of it.
pub(crate) struct Model {
    /// An identifier in C.
    pub name: String,
    /// All its names are static. Beside `Main_VARS`, `bloqqi_main` and `bloqqi_fault` it defines
    /// two macros: `BLOQQI_INIT(vars)` gives a zeroed `Main_VARS` its start values, and
    /// `BLOQQI_SET_PERIOD(vars, seconds)` tells it how often it runs.
    pub source: String,
    /// Their names hold only letters, digits and underscores.
    pub ports: Vec<Port>,
    pub period: Duration,
    /// Whether the bytes of a `Main_VARS` mean the same in another process.
    pub can_serialise: bool,
}

impl Model {
    /// The text is that of `modelDescription.xml`.
    pub fn write(&self, warnings: &mut Vec<Diagnostic>) -> Result<Written, Diagnostic> {
        let program = self.source.clone() + &port_table(&self.ports);
        let guid = guid(&program, self.period.as_secs_f64());
        let text = description::to_xml(self, &guid)?;
        let source = self.with_interface(&program, &guid);
        let archive = archive::pack(&self.name, &text, &source, warnings)?;
        Ok(Written {
            binary: Some(archive),
            text,
        })
    }

    /// The program, what the interface needs to know of it, and the interface.
    fn with_interface(&self, program: &str, guid: &str) -> String {
        let period = self.period.as_secs_f64();
        let mut text = format!("{}{program}", include_str!("preface.h"));
        _ = writeln!(text, "#define BLOQQI_PREFIX {}_", self.name);
        _ = writeln!(text, "#define BLOQQI_GUID \"{guid}\"");
        _ = writeln!(text, "#define BLOQQI_PERIOD {period:?}");
        _ = writeln!(
            text,
            "#define BLOQQI_CAN_SERIALISE {}\n",
            self.can_serialise
        );
        text += &reference_tables(&self.ports);
        text + "\n" + include_str!("types.h") + "\n" + include_str!("interface.c")
    }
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

fn reference_tables(ports: &[Port]) -> String {
    let mut text = String::from(
        "/* The port of each value reference, by type. \
         The last number only keeps the array from being empty. */\n",
    );
    for ty in FmiType::ALL {
        let name = ty.element().to_lowercase();
        _ = write!(text, "static const size_t bloqqi_{name}s[] = {{");
        for (number, port) in ports.iter().enumerate() {
            if FmiType::of(port.ty) == ty {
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

    pub(super) fn pack(
        _: &str,
        _: &str,
        _: &str,
        _: &mut Vec<Diagnostic>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let error = Diagnostic::error(Code::Format, "this build writes no FMUs");
        Err(error.hint("enable the feature `fmu`"))
    }
}
