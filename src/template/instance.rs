//! What is asked of a template for one row, and what it gives.

use super::logic::{Logic, Shared};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::iec::plant::SignalNames;
use crate::iec::{Claim, Name, Neighbour};
use crate::translate::Report;
use crate::translate::plant::PlantFile;
use crate::translate::program::Language;

/// The formats whose programs can be read again.
const READABLE: [&str; 4] = ["il", "st", "scl", "plcopen"];

/// What a template gives for one row, or for the whole sheet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The row's tag as an identifier, so it is safe as a file's name. For a template without
    /// columns, that template's name.
    pub name: String,
    /// That of the program, such as `st`.
    pub format: String,
    /// The file's content, which is UTF-8 unless it is an FMU.
    pub program: Vec<u8>,
    /// For a drawn template, the drawing with its values, as SVG.
    pub drawing: Option<String>,
    /// The position of its template among those that were expanded.
    pub template: usize,
    /// Its row. `None` if the template is for the whole sheet.
    pub device: Option<Device>,
    /// Which of its variables are signals of the plant.
    pub names: SignalNames,
    /// The names and the addresses that other instances must keep clear of.
    pub(super) claims: Vec<Claim>,
    /// As its template or its drawing gives it, before anything is shared.
    pub(super) logic: Logic,
    /// That of its program, if that was edited by hand.
    pub(super) edited: Option<Logic>,
    pub(super) shared: Shared,
}

/// The row of a sheet that an instance is for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// Among the rows of all worksheets, counted from 0.
    pub position: usize,
    /// As the sheet spells it.
    pub tag: String,
    /// The tag of the row that its column `PARENT` names.
    pub parent: Option<String>,
}

impl Instance {
    /// It is yet to be told its template and its row.
    pub(super) fn new(
        name: String,
        format: String,
        program: Vec<u8>,
        claims: Vec<Claim>,
        logic: Logic,
    ) -> Self {
        Self {
            name,
            format,
            program,
            drawing: None,
            template: 0,
            device: None,
            names: SignalNames::default(),
            claims,
            logic,
            edited: None,
            shared: Shared::default(),
        }
    }

    /// With the template, the row and the signals of the other.
    pub(super) fn in_place_of(self, other: &Instance) -> Self {
        Self {
            template: other.template,
            device: other.device.clone(),
            names: other.names.clone(),
            shared: other.shared.clone(),
            ..self
        }
    }

    pub(super) fn note_names_from_sheet(&mut self, is_from_sheet: impl Fn(&Name) -> bool) {
        let locals = self.logic.local_names().into_iter();
        let from_sheet = locals.filter(|name| is_from_sheet(name));
        self.names.from_sheet = from_sheet.map(ToString::to_string).collect();
    }

    /// Whether its program is in a format that we read, and not only write.
    pub(super) fn can_be_read(&self) -> bool {
        READABLE.contains(&self.format.as_str())
    }

    /// Its place in the order of the sheet, in which those for the whole sheet come last.
    pub(super) fn rank(&self) -> usize {
        self.device.as_ref().map_or(usize::MAX, |own| own.position)
    }

    pub(super) fn as_plant_file(&self, template: &str) -> PlantFile {
        let device = self.device.as_ref();
        PlantFile {
            file: format!("{}.{}", self.name, self.format),
            program: self.program.clone(),
            name: self.name.clone(),
            tag: device.map(|own| own.tag.clone()),
            template: template.into(),
            parent: device.and_then(|own| own.parent.clone()),
            names: self.names.clone(),
        }
    }

    /// The bytes of its files.
    pub(super) fn size(&self) -> usize {
        self.program.len() + self.drawing.as_ref().map_or(0, String::len)
    }
}

/// An instance that is to be made.
pub(super) struct Request {
    pub name: String,
    /// `None` if the template is for the whole sheet.
    pub row: Option<usize>,
}

/// What comes of a request.
pub(super) type Outcome = Result<Generated, Error>;

/// An instance that is sound by itself. It may yet collide with another.
#[derive(Default)]
pub(super) struct Generated {
    /// `None` if the template gave no code.
    pub instance: Option<Instance>,
    pub warnings: Vec<Diagnostic>,
    /// What an instance in ST or SCL declares and uses.
    pub code: Option<Neighbour>,
}

impl Generated {
    /// Takes the program from the report of its translation.
    pub fn from_report(name: String, report: Report, drawing: Option<String>) -> Outcome {
        let (errors, warnings): (Vec<_>, Vec<_>) = report
            .diagnostics
            .into_iter()
            .partition(Diagnostic::is_error);
        let program = match report.binary.or(report.text.map(Vec::from)) {
            Some(program) if errors.is_empty() => program,
            _ => {
                return Err(Error {
                    diagnostics: errors,
                });
            }
        };
        let (claims, logic) = match report.program.map(|program| program.0) {
            Some(Language::Iec(program)) => (program.claims(), Logic::Program(program.into())),
            _ => (Vec::new(), Logic::Unknown),
        };
        let mut instance = Instance::new(name, report.format, program, claims, logic);
        instance.names.is_drawn = drawing.is_some();
        instance.drawing = drawing;
        Ok(Self {
            instance: Some(instance),
            warnings,
            code: None,
        })
    }
}

/// Whether a limit was passed, as by a loop that does not end. Other rows would only take as long
/// to say so again.
pub(super) fn is_past_limit(outcome: &Outcome) -> bool {
    outcome
        .as_ref()
        .is_err_and(|error| any_past_limit(&error.diagnostics))
}

pub(super) fn any_past_limit(faults: &[Diagnostic]) -> bool {
    faults.iter().any(|fault| fault.is(Code::TooLarge))
}
