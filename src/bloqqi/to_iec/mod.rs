//! Lowers a program to IEC 61131-3: a diagram type or a state machine becomes a function block, a
//! function a function, and `Main` or a configuration the program.
//!
//! It writes plain ST, which is then read and checked as any other. So it knows nothing of IL, SCL
//! or XML, nor of what one compiler or another needs.

mod code;
mod diagrams;
mod formula;
mod names;
mod native;
mod pou;
mod rates;
mod spelling;
mod subject;

use std::time::Duration;

use self::pou::{Listing, Pou};
use self::spelling::Speller;
use self::subject::Subject;
use super::executable::Executable;
use super::faults::Checked;
use super::model::{Kind, TypeId};
use super::program::{Program, assumed_period};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::iec;

pub(crate) const PLC_FORMATS: [&str; 4] = ["st", "il", "scl", "plcopen"];

impl Program {
    /// `format` is one of [`PLC_FORMATS`].
    pub fn write_for_plc(
        &self,
        format: &str,
        settings: &iec::Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String, Error> {
        let executable = match self.is_a_library() {
            true => None,
            false => Some(self.executable_to_write(warnings)?),
        };
        let subject = match &executable {
            Some(executable) => Subject::of_program(executable, self.main_type.is_some())?,
            None => Subject::of_library(&self.model)?,
        };
        let default = Executable::default_period(subject.schedule);
        let period = settings.period.unwrap_or(default);
        let speller = Speller::new(&subject, period)?;
        warnings.extend(ports_that_differ_in_case(&subject, &speller));

        // SCL has no tasks, so nothing in it would set the period.
        let has_task = settings.adds_configuration && format != "scl";
        let depends_on_period = subject.schedule.is_some() || speller.has_cycle_time();
        if depends_on_period && settings.period.is_none() && !has_task {
            warnings.push(assumed_period(period));
        }

        let listing = listing(&subject, &speller, period)?;
        let mut found = Vec::new();
        let text = read_and_write(listing.text(), format, settings, period, &mut found);
        warnings.extend(found.into_iter().map(|own| listing.trace_back(own)));
        text.map_err(|errors| Error {
            diagnostics: (errors.into_iter().map(|own| listing.trace_back(own))).collect(),
        })
    }
}

/// All types and POUs, as ST.
fn listing(subject: &Subject, speller: &Speller, period: Duration) -> Checked<Listing> {
    let model = subject.model;
    let mut listing = Listing::default();
    let (standard, own): (Vec<TypeId>, _) =
        (subject.types.iter()).partition(|&&ty| model.types[ty].is_standard);
    for ty in own {
        if subject.needs_unit(ty) {
            listing.add(&unit(speller, ty), &model.types[ty]);
        }
    }
    if let Some(main) = subject.program {
        let mut program = Pou::program(speller, main);
        match subject.schedule {
            Some(schedule) => rates::write(speller, main, schedule, period, &mut program)?,
            None => diagrams::write(speller, main, &mut program),
        }
        listing.add(&program, &model.types[main]);
    }
    // Whether an operator does the job of one of these depends on its operands.
    for ty in standard {
        if listing.calls(&speller.of(ty).name) {
            listing.add(&unit(speller, ty), &model.types[ty]);
        }
    }
    native::add_divisions(&mut listing);
    Ok(listing)
}

/// The structure, the function or the function block that a type becomes.
fn unit<'a>(speller: &'a Speller, ty: TypeId) -> Pou<'a> {
    let mut pou = Pou::of_type(speller, ty);
    match &speller.model.types[ty].kind {
        Kind::Diagram(_) => diagrams::write(speller, ty, &mut pou),
        Kind::Function(function) => code::write_function(speller, ty, function, &mut pou),
        Kind::Machine(machine) => code::write_machine(speller, ty, machine, &mut pou),
        Kind::Struct | Kind::Primitive | Kind::External => {}
    }
    pou
}

/// The diagnostics have their places in the ST. A table of tags among the settings applies to it.
fn read_and_write(
    st: &str,
    format: &str,
    settings: &iec::Settings,
    period: Duration,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String, Vec<Diagnostic>> {
    let settings = iec::Settings {
        pou: None,
        is_partial: false,
        replacements: &[],
        period: Some(period),
        ..settings.clone()
    };
    let library = iec::Library::in_milliseconds(st).map_err(|error| vec![error])?;
    let program = iec::from_library(&library, &settings, warnings);
    if warnings.iter().any(Diagnostic::is_error) {
        return Err(std::mem::take(warnings));
    }
    let written = program.write(format, &settings, warnings);
    written.map_err(|error| vec![error])
}

/// Whatever feeds or reads such a port by its old name would get the other one.
fn ports_that_differ_in_case(subject: &Subject, speller: &Speller) -> Vec<Diagnostic> {
    let Some(main) = subject.main else {
        return Vec::new();
    };
    let ports = &speller.of(main).ports;
    let mut warnings = Vec::new();
    for port in ports.iter().filter(|port| port.path.len() == 1) {
        let old = &*port.path[0];
        if port.name == old {
            continue;
        }
        if let Some(twin) = ports.iter().find(|own| own.name.eq_ignore_ascii_case(old)) {
            let message = format!(
                "IEC 61131-3 does not tell `{old}` from `{}`, so it is called `{}`",
                twin.name, port.name
            );
            let warning = Diagnostic::warning(Code::Portability, message);
            let place = subject.model.types[main].place;
            warnings.push(warning.at(place).hint("rename one of the two"));
        }
    }
    warnings
}
