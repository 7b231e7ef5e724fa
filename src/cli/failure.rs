//! The two ways in which the command fails.

use std::path::Path;

/// Why the command does not exit with 0.
pub enum Failure {
    /// The input has faults, which have been reported.
    Faults,
    /// Wrong usage, or a file that cannot be read or written. The message is yet to be printed.
    Usage(String),
}

impl Failure {
    /// `what` is the subcommand or the flag that was given a program.
    pub fn needs_drawing(what: &str, input: &Path) -> Self {
        let input = input.display();
        Self::Usage(format!("{what} needs a drawing, and {input} is a program"))
    }
}
