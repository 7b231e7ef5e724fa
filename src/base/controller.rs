//! What a simulator of any language offers, so that runs and traces are written once.

use std::time::Duration;

use crate::base::diagnostic::Diagnostic;
use crate::base::origin::Origin;

/// The [precision](Probe::precision) of a real of 32 bits, which holds about 7 digits.
pub(crate) const SINGLE_PRECISION: f64 = 1e-6;
/// And of one of 64 bits. Spreadsheets often save only 10 digits.
pub(crate) const DOUBLE_PRECISION: f64 = 1e-9;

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
    /// What `read` would give if the probe had the value in that cell.
    fn parse(&self, probe: usize, text: &str, decimal_mark: char) -> Result<Reading, Diagnostic>;

    /// Those that it declares as its inputs. An IEC program need declare none, so its code tells
    /// them instead.
    fn inputs(&mut self) -> Vec<Probe> {
        Vec::new()
    }

    // Only a closed loop, and the model in it, have a use for the next four.

    /// Whether a store would be taken now, whatever its value.
    fn check_store(&self, _probe: usize) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// What deserves a look, given the probes that a table sets and those that it checks.
    fn warnings(&self, _set: &[usize], _expected: &[usize]) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The source of each signal between the program and its plant.
    fn exchanged(&self) -> Vec<Probe> {
        Vec::new()
    }

    fn is_of_plant(&self, _probe: usize) -> bool {
        false
    }

    // A language without networks leaves the rest as it is.

    /// Starts to note what writes these probes, and which networks come true.
    fn watch(&mut self, _probes: &[usize]) {}

    /// Of a probe that is watched. `None` if nothing has written it since.
    fn last_write(&self, _probe: usize) -> Option<LastWrite> {
        None
    }

    /// The first few places that could write a probe.
    fn writers(&self, _probe: usize) -> Option<Vec<Origin>> {
        None
    }

    fn stop_watching(&mut self) -> Coverage {
        Coverage::default()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LastWrite {
    /// `None` if the value was stored from outside.
    pub origin: Option<Origin>,
    /// If that has only copied a variable: its name, and what had written it.
    pub original: Option<(String, Origin)>,
    /// Since the watch began.
    pub time: Duration,
}

#[derive(Default)]
pub(crate) struct Coverage {
    pub networks: usize,
    pub never_true: Vec<Origin>,
}

/// One value of a running program.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// The same for each name of the value.
    pub id: usize,
    pub heading: String,
    pub kind: Kind,
    pub style: Style,
    /// The share of a value by which another may differ and count as equal. Only reals have any.
    pub precision: f64,
}

/// What a value is, as far as that matters when it is passed to a variable in another language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Bool,
    Integer,
    Real,
    /// A duration, whose level counts nanoseconds.
    Time,
    /// A string, a date, or an enumeration whose values have only names.
    Text,
    /// An enumeration whose values have names and numbers.
    #[cfg_attr(not(feature = "fmu"), allow(dead_code))]
    NamedInteger,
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
