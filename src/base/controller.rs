//! What a simulator of any language offers, so that runs and traces are written once.

use std::time::Duration;

use crate::base::diagnostic::Diagnostic;

/// A running program, seen from outside.
pub(crate) trait Controller: Send + Sync {
    /// The value with this name, such as `Tank.Level`.
    fn find(&mut self, name: &str) -> Result<Probe, Diagnostic>;
    /// What the program writes.
    fn outputs(&mut self) -> Vec<Probe>;
    /// `probe` is an id, and `text` is spelt as in the cell of a table.
    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Result<(), Diagnostic>;
    fn read(&mut self, probe: usize) -> Result<Reading, Diagnostic>;
    /// Runs one scan, after which the clock has gained `period`.
    fn scan(&mut self, period: Duration) -> Result<(), Diagnostic>;
}

/// One value of a running program.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// The same for each name of the value.
    pub id: usize,
    pub heading: String,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Binary,
    Number,
    Text,
}

pub(crate) struct Reading {
    /// As in a cell of a table.
    pub text: String,
    /// As in a chart.
    pub level: f64,
}
