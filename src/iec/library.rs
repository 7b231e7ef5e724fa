//! What a project file or a tag table holds, before any of it is checked.

use super::model::{Name, Pou, Task, Variable};
use super::plcopen::{self, Sheet};
use super::text::{self, Code};
use super::{Checked, tags};
use crate::base::diagnostic::{self, Diagnostic, Error, Place};
use crate::base::encoding;
use crate::base::table::Table;

#[derive(Clone, Debug)]
pub(super) enum Body {
    Code(Code),
    Sheet(Sheet),
    /// Reported only if the POU is used.
    Faulty(Diagnostic),
    Missing,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Library {
    pub(super) types: Vec<Variable>,
    pub(super) units: Vec<(Pou, Body)>,
    pub(super) globals: Vec<Variable>,
    /// Variables of no POU. A program declares those that it uses. Their names need not be identifiers.
    pub(super) tags: Vec<Variable>,
    pub(super) tasks: Vec<Task>,
    pub(super) faulty_configuration: Option<Diagnostic>,
    pub(super) warnings: Vec<Diagnostic>,
    /// Set if it is another file than the input.
    pub(super) file: Option<String>,
}

impl Library {
    pub(super) fn second_resource(place: Place) -> Diagnostic {
        let error = Diagnostic::error(
            diagnostic::Code::Unsupported,
            "programs run on several resources, and a translation has only one",
        );
        error.at(place).hint("translate each program with --pou")
    }

    /// Reads PLCopen XML or IEC text. `None` if the bytes are neither.
    pub fn read(bytes: &[u8]) -> Option<Result<Library, Error>> {
        let head = encoding::head(bytes);
        if head.trim_start().starts_with('<') {
            let read = || Ok(plcopen::read(&encoding::decode(bytes)?)?);
            return plcopen::is_project(&head).then(read);
        }
        text::is_library(&head).then(|| {
            let (text, warning) = encoding::decode_or_guess(bytes)?;
            Ok(Library {
                warnings: warning.into_iter().collect(),
                ..text::library(&text)?
            })
        })
    }

    /// Reads a tag table too. `name` is that of the file, which is not the input.
    pub fn declarations(name: &str, bytes: &[u8]) -> Result<Library, Error> {
        let library =
            Library::read(bytes).unwrap_or_else(|| Ok(tags::read(&Table::read(bytes)?)?))?;
        Ok(Library {
            file: Some(name.into()),
            ..library
        })
    }

    pub(super) fn sfc(pou: &Name, place: Place) -> Diagnostic {
        Diagnostic::error(
            diagnostic::Code::Unsupported,
            format!("`{pou}` is written in SFC, which is not supported"),
        )
        .at(place)
        .hint("choose with --pou a POU that does not call it")
    }

    pub(super) fn check_names(&self) -> Checked<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        let pous = self.units.iter().map(|(pou, _)| (&pou.name, pou.place));
        match pous
            .chain(self.types.iter().map(|ty| (&ty.name, ty.place)))
            .find(|(name, _)| !seen.insert(*name))
        {
            Some((name, place)) => Err(Diagnostic::error(
                diagnostic::Code::DeclaredTwice,
                format!("`{name}` is declared twice"),
            )
            .at(place)
            .hint("rename one")),
            None => Ok(()),
        }
    }
}
