//! The subcommands, with a file for each.
//!
//! A subcommand says in what order files are read, the library is called and results are written.
//! It must not know how a diagnostic is printed, or how a file is replaced.

mod check;
mod closed_loop;
mod diff;
mod draw;
#[cfg(feature = "editor")]
mod edit;
mod expand;
mod explain;
mod grammar;
mod grammar_new;
mod grammar_test;
mod manual;
mod matching;
mod sign_off;
mod simulate;
mod tags;
mod test;
mod translate;
mod variants;

use crate::arguments::Command;
use crate::failure::Failure;

pub fn run(command: Command) -> Result<(), Failure> {
    match &command {
        Command::Translate(arguments) => translate::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Run(arguments) => {
            closed_loop::guarded(&arguments.simulating.looping, || simulate::run(arguments))
        }
        Command::Test(arguments) => {
            closed_loop::guarded(&arguments.simulating.looping, || test::run(arguments))
        }
        Command::Tags(arguments) => tags::run(arguments),
        Command::Report(arguments) => sign_off::run(arguments),
        Command::Draw(arguments) => draw::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        #[cfg(feature = "editor")]
        Command::Edit(arguments) => edit::run(arguments),
        Command::Expand(arguments) => expand::run(arguments),
        Command::Match(arguments) => matching::run(arguments),
        Command::Variants(arguments) => variants::run(arguments),
        Command::Grammar(command) => grammar::run(command),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man { folder } => manual::pages(folder),
    }
}
