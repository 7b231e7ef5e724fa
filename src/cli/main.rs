//! The `diagrammar` command: it turns arguments into calls of the library, reads and writes files,
//! prints diagnostics, and chooses the exit status.
//!
//! It uses only the library's public API, so another program can do all that it does. It must not
//! know how a drawing is read, or what a program means.
//!
//! `arguments` defines the command line, and `commands` has a file for each subcommand. The other
//! modules are what the subcommands share.

mod apart;
mod arguments;
mod batch;
mod commands;
mod drafts;
mod failure;
mod files;
mod formats;
#[cfg(feature = "editor")]
mod http;
mod input;
mod instances;
mod interrupt;
mod ledger;
mod options;
mod report;
mod sarif;
mod snippet;
mod threads;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::failure::Failure;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    for setting in arguments.limits {
        setting.limit.set(setting.most);
    }
    match run_with_large_stack(arguments.command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => ExitCode::from(failure.reported().exit_status()),
    }
}

/// The main thread's stack cannot be chosen, so the work is done on another.
fn run_with_large_stack(command: Command) -> Result<(), Failure> {
    let worker = threads::with_large_stack()
        .spawn(|| commands::run(command))
        .map_err(|error| Failure::Usage(format!("cannot start: {error}")))?;
    match worker.join() {
        Ok(outcome) => outcome,
        Err(panic) => std::panic::resume_unwind(panic),
    }
}
