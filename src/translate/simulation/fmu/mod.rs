//! Runs an FMI 2.0 co-simulation FMU that any tool has written.
//!
//! `description` reads what the FMU tells of itself, `archive` unpacks it, and `native` calls its
//! binary. From outside it is a [`Controller`] like any program, whose scan is one step.
//!
//! Knows nothing of the program at the other end of the loop.

mod archive;
mod description;
mod log;
mod native;
mod variable;

use std::time::Duration;

use tempfile::TempDir;

use self::archive::Archive;
use self::description::Description;
use self::native::{Instance, Status};
use self::variable::{Causality, Value, Variable};
use super::clock::{seconds, spelt_duration};
use super::port::{Flow, Port, Stepping};
use crate::base::controller::{Controller, Probe, Reading};
use crate::base::diagnostic::{Code, Diagnostic, Error, suggest_or};

/// A model that warns in each step must not fill the screen.
const MAX_WARNINGS: usize = 10;

/// One instance of an FMU. The id of a probe is the position of its variable.
pub(super) struct Fmu {
    instance: Instance,
    description: Description,
    /// What has been stored before the start. `None` once the model is initialised.
    start_values: Option<Vec<(usize, Value)>>,
    /// How far it has been stepped.
    elapsed: Duration,
    warnings: Vec<String>,
    /// The unpacked files. They stand last, so that they outlive the binary that uses them.
    _folder: TempDir,
}

impl Fmu {
    /// Unpacks it, and runs its binary. That is done only if the rest of the file is sound.
    pub fn load(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let mut archive = Archive::open(bytes)?;
        let description = Description::read(name, &archive.description()?)?;
        let binary = archive.binary(&description.identifier)?;
        let folder = archive.unpack()?;
        let resources = archive::resources_uri(folder.path());
        let instance = Instance::new(&folder.path().join(binary), &description, &resources)?;
        Ok(Self {
            instance,
            description,
            start_values: Some(Vec::new()),
            elapsed: Duration::ZERO,
            warnings: Vec::new(),
            _folder: folder,
        })
    }

    pub fn ports(&self) -> Vec<Port> {
        let mut ports = Vec::new();
        for (id, variable) in self.description.variables.iter().enumerate() {
            let flow = match variable.causality {
                Causality::Input => Flow::Input,
                Causality::TunableParameter => Flow::Setting,
                Causality::Output => Flow::Output,
                Causality::Other => continue,
            };
            let probe = variable.probe(id);
            ports.push(Port { probe, flow });
        }
        ports
    }

    pub fn stepping(&self) -> Stepping {
        self.description.stepping
    }

    /// Initialises the model when it is first read or stepped, with all that was stored till then.
    fn start(&mut self) -> Result<(), Diagnostic> {
        let Some(start_values) = self.start_values.take() else {
            return Ok(());
        };
        let variables = &self.description.variables;
        let (inputs, others): (Vec<_>, Vec<_>) = start_values
            .into_iter()
            .partition(|(id, _)| variables[*id].causality == Causality::Input);

        let doing = || "cannot be initialised".to_string();
        let status = self.instance.set_up(&self.description);
        self.check(status, doing)?;
        for (id, value) in others {
            self.set(id, &value)?;
        }
        // The standard lets inputs be set only from here on.
        let status = self.instance.enter_initialisation();
        self.check(status, doing)?;
        for (id, value) in inputs {
            self.set(id, &value)?;
        }
        let status = self.instance.exit_initialisation();
        self.check(status, doing)
    }

    fn set(&mut self, id: usize, value: &Value) -> Result<(), Diagnostic> {
        let variable = self.variable(id).clone();
        let status = self.instance.set(variable.reference, value);
        self.check(status, || {
            let shown = variable.reading(value).text;
            format!("refuses {shown} for `{}`", variable.name)
        })
    }

    fn variable(&self, id: usize) -> &Variable {
        &self.description.variables[id]
    }

    /// Turns the answer to a call, and what the model has logged in it, into an error or warnings.
    fn check(&mut self, status: Status, what: impl Fn() -> String) -> Result<(), Diagnostic> {
        let messages = log::take(&self.description.variables);
        if status.is_success() {
            for message in messages {
                if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&message) {
                    self.warnings.push(message);
                }
            }
            return Ok(());
        }
        let said = log::quoted(&messages);
        let message = format!("the FMU {} ({}){said}", what(), status.name());
        let hint = "look at the values that it is given, and try it in the tool that has made it";
        Err(Diagnostic::error(Code::Runtime, message).hint(hint))
    }
}

impl Controller for Fmu {
    fn find(&mut self, name: &str) -> Result<Probe, Diagnostic> {
        if let Some(id) = self.description.position(name) {
            return Ok(self.variable(id).probe(id));
        }
        let names = self.description.variables.iter().map(|own| &*own.name);
        let hint = suggest_or(name, names, "its modelDescription.xml lists the names");
        let message = format!("the FMU has no variable `{name}`");
        Err(Diagnostic::error(Code::Undeclared, message).hint(hint))
    }

    fn outputs(&mut self) -> Vec<Probe> {
        let ports = self.ports().into_iter();
        let outputs = ports.filter(|port| port.flow == Flow::Output);
        outputs.map(|port| port.probe).collect()
    }

    fn check_store(&self, probe: usize) -> Result<(), Diagnostic> {
        let has_started = self.start_values.is_none();
        self.variable(probe).check_store(has_started)
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Result<(), Diagnostic> {
        self.check_store(probe)?;
        let value = self.variable(probe).parse(text, decimal_mark)?;
        match &mut self.start_values {
            Some(start_values) => start_values.push((probe, value)),
            None => self.set(probe, &value)?,
        }
        Ok(())
    }

    fn read(&mut self, probe: usize) -> Result<Reading, Diagnostic> {
        self.start()?;
        let variable = self.variable(probe).clone();
        let (status, value) = self.instance.get(variable.reference, variable.ty);
        self.check(status, || format!("gives no value for `{}`", variable.name))?;
        Ok(variable.reading(&value))
    }

    fn scan(&mut self, step: Duration) -> Result<(), Diagnostic> {
        self.start()?;
        let (begin, end) = (self.elapsed, self.elapsed.saturating_add(step));
        let now = self.description.start_time + seconds(begin);
        let status = self.instance.step(now, seconds(step));
        self.elapsed = end;

        let outcome = self.check(status, || {
            let [begin, end] = [begin, end].map(spelt_duration);
            format!("fails the step from {begin} to {end}")
        });
        outcome.map_err(|error| match status {
            Status::Discard if self.instance.has_terminated() => {
                error.hint("the model has asked to end the run; stop before then")
            }
            Status::Discard => error.hint("try shorter steps, with --plant-step"),
            _ => error,
        })
    }

    fn parse(&self, probe: usize, text: &str, decimal_mark: char) -> Result<Reading, Diagnostic> {
        let variable = self.variable(probe);
        Ok(variable.reading(&variable.parse(text, decimal_mark)?))
    }

    fn warnings(&self, _set: &[usize], _expected: &[usize]) -> Vec<Diagnostic> {
        let warning = |message| {
            let warning = Diagnostic::warning(Code::FmuWarning, format!("the FMU says: {message}"));
            warning.hint("make sure that the model is used within its range")
        };
        self.warnings.iter().map(warning).collect()
    }
}
