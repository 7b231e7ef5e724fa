//! What a program or a model offers to the other side of a loop.

use std::time::Duration;

use crate::base::controller::{Controller, Probe};
use crate::base::diagnostic::Diagnostic;
use crate::c::Causality;
use crate::translate::program::{Language, Program};

/// A single value that can be joined by its name.
#[derive(Clone)]
pub(super) struct Port {
    pub probe: Probe,
    pub flow: Flow,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    /// It needs a value from outside.
    Input,
    /// It takes one, but has a value of its own.
    Setting,
    /// It is written for the outside.
    Output,
    /// It is written, but nothing says that it is meant for the outside.
    Internal,
}

impl Flow {
    pub fn is_written(self) -> bool {
        matches!(self, Flow::Output | Flow::Internal)
    }
}

/// What a model says of its steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Stepping {
    /// The length that it was made for.
    pub size: Option<Duration>,
    /// Whether one step may be shorter than another.
    pub can_vary: bool,
}

/// The ports of a program, as probes of the controller that runs it. They are those of its FMU.
pub(super) fn ports_of(
    program: &Program,
    controller: &mut dyn Controller,
) -> Result<Vec<Port>, Diagnostic> {
    let mut ports = Vec::new();
    match &program.0 {
        Language::Bloqqi(_) => {
            for (probes, flow) in [
                (controller.inputs(), Flow::Input),
                (controller.outputs(), Flow::Output),
            ] {
                ports.extend(probes.into_iter().map(|probe| Port { probe, flow }));
            }
        }
        Language::Iec(program) => {
            for used in program.used_values()? {
                let flow = match used.causality {
                    Causality::Input => Flow::Input,
                    Causality::Setting => Flow::Setting,
                    Causality::Output if used.is_declared_output => Flow::Output,
                    Causality::Output => Flow::Internal,
                };
                // A global that a variable of the main POU hides has no name that a table could use.
                if let Ok(probe) = controller.find(&used.path) {
                    ports.push(Port { probe, flow });
                }
            }
        }
    }
    Ok(ports)
}
