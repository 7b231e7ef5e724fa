//! A checked Bloqqi program, and the formats that it can be written in.

use std::sync::Arc;
use std::time::Duration;

use super::check::{analyse, warn_of_open_ports};
use super::executable::Executable;
use super::model::Model;
use super::settings::Settings;
use super::syntax::{self, File, Printer};
use super::{c, flatten, fmu, schedule};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding;
use crate::base::written::Written;

pub(crate) const FORMATS: [&str; 3] = ["bloqqi", "c", "fmu"];

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) model: Arc<Model>,
    /// The type that is to be run, if the user has named one.
    pub(super) main_type: Option<String>,
}

pub(crate) fn read(bytes: &[u8]) -> Result<File, Error> {
    let (text, _) = encoding::decode_or_guess(bytes)?;
    Ok(syntax::parse(&text)?)
}

impl Program {
    /// It is whole only if no error was added.
    pub fn new(file: File, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) -> Program {
        let (model, mut found) = analyse(settings.with_libraries(file));
        if !found.iter().any(Diagnostic::is_error) {
            warn_of_open_ports(&model, settings.main_type.unwrap_or("Main"), &mut found);
        }
        diagnostics.extend(found);
        if settings.main_type.is_none() {
            diagnostics.extend(configuration_beside_main(&model));
        }
        Program {
            model: Arc::new(model),
            main_type: settings.main_type.map(String::from),
        }
    }

    /// `format` is one of [`FORMATS`].
    pub fn write(
        &self,
        format: &str,
        settings: &Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Written, Error> {
        if format == "bloqqi" {
            return Ok(self.text(settings).into());
        }
        let executable = self.executable_to_write(warnings)?;
        if format == "fmu" {
            return Ok(fmu::model(&executable, settings)?.write(warnings)?);
        }
        let default = Executable::default_period(executable.schedule.as_ref());
        let period = settings.period.unwrap_or(default);
        if settings.period.is_none() && executable.depends_on_period() {
            warnings.push(assumed_period(period));
        }
        if settings.adds_driver {
            Ok(c::with_driver(&executable, period)?.into())
        } else {
            Ok(c::program(&executable, period).into())
        }
    }

    pub(super) fn executable(&self) -> Result<Executable, Error> {
        Executable::new(&self.model, self.main_type.as_deref())
    }

    pub(super) fn executable_to_write(
        &self,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Executable, Error> {
        let executable = self.executable()?;
        if self.main_type.is_some() && schedule::configurations(&self.model).next().is_some() {
            let message = "the configuration is left out: the code runs one diagram type";
            let hint = "to run all its units at their rates, leave out --pou";
            warnings.push(Diagnostic::warning(Code::LeftOut, message).hint(hint));
        }
        Ok(executable)
    }

    fn text(&self, settings: &Settings) -> String {
        if settings.flatten {
            return flatten::flat_text(&self.model);
        }
        let mut printer = Printer::default();
        printer.file(&self.model.files[0]);
        printer.text
    }
}

/// A file with both runs `Main`, which its author may not expect.
fn configuration_beside_main(model: &Model) -> Option<Diagnostic> {
    let configuration = schedule::configurations(model).next()?;
    if !schedule::has_main_with_parts(model) {
        return None;
    }
    let message = "the configuration is left out: the program is `Main`";
    let warning = Diagnostic::warning(Code::LeftOut, message);
    let hint = "to run the configuration, give `Main` another name";
    Some(warning.at(configuration.units[0].block.place).hint(hint))
}

pub(super) fn assumed_period(period: Duration) -> Diagnostic {
    let message = format!("the program keeps time only if it runs every {period:?}");
    Diagnostic::warning(Code::Period, message).hint("give its period with --period")
}
