//! What a test has found, and how that is put for people.

use std::fmt;
use std::time::Duration;

use super::clock::spelt_duration;
use super::trace::Trace;
use crate::base::controller::{Controller, LastWrite};
use crate::base::diagnostic::{Diagnostic, printable};
use crate::base::origin::Origin;

/// What [`Simulation::test`](crate::Simulation::test) has found. It is displayed as the command
/// prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestResult {
    /// The number of cells that were compared.
    pub checks: usize,
    /// The number of those that did not hold.
    pub failed: usize,
    /// The first hundred of them, and the first of each case or column.
    pub mismatches: Vec<Mismatch>,
    /// The error of the program that ended the test early, such as a division by zero.
    pub fault: Option<Diagnostic>,
    /// The networks that had no true output in any scan.
    pub never_true: Vec<Origin>,
    /// What deserves a look in the table, or in a closed loop.
    pub warnings: Vec<Diagnostic>,
    /// What diagnostics call the table.
    pub(super) name: String,
    pub(super) scans: usize,
    pub(super) networks: usize,
    pub(super) groups: Vec<Group>,
    pub(super) trace: Option<Trace>,
}

/// A value that is not what its cell expects.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// As a spreadsheet numbers it.
    pub row: u32,
    /// That of the row's scan.
    pub time: Duration,
    /// The last name in the column `case`.
    pub case: Option<String>,
    /// As the table names it.
    pub variable: String,
    /// Spelt as in a cell.
    pub expected: String,
    /// Likewise.
    pub found: String,
    pub(super) writer: Writer,
}

/// Where a value has come from.
#[derive(Clone, Debug)]
pub(super) enum Writer {
    /// The language does not tell.
    Unknown,
    Known(LastWrite),
    /// It is the initial value. With the networks that could have written it.
    Nothing(Vec<Origin>),
}

/// The checks of one case, or of one column: what CI shows as one test.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub name: String,
    pub checks: usize,
    pub failed: usize,
    /// Positions among those of the result.
    pub mismatches: Vec<usize>,
}

impl TestResult {
    /// Whether all rows have run, and all checks hold.
    pub fn passed(&self) -> bool {
        self.failed == 0 && self.fault.is_none()
    }

    /// A timing chart of the table's variables with each failure marked, as SVG. `None` unless
    /// [`TestOptions::plot`](crate::TestOptions::plot) has asked for it.
    pub fn plot(&self) -> Option<String> {
        self.trace.as_ref().map(Trace::plot)
    }

    pub(super) fn new(name: &str) -> Self {
        Self {
            checks: 0,
            failed: 0,
            mismatches: Vec::new(),
            fault: None,
            never_true: Vec::new(),
            warnings: Vec::new(),
            name: name.into(),
            scans: 0,
            networks: 0,
            groups: Vec::new(),
            trace: None,
        }
    }

    /// The lines that tell which networks were never true. Text and Bloqqi have none.
    pub(super) fn coverage(&self) -> String {
        if self.networks == 0 {
            return String::new();
        }
        let all = counted(self.networks, "network");
        if self.never_true.is_empty() {
            return format!("never true: none of {all}\n");
        }
        let mut text = format!("never true: {} of {all}\n", self.never_true.len());
        for origin in &self.never_true {
            text += &format!("  {}\n", printable(&origin.to_string()));
        }
        text
    }

    fn verdict(&self) -> String {
        let checks = counted(self.checks, "check");
        let scans = counted(self.scans, "scan");
        match (self.failed, &self.fault) {
            (0, None) => format!("passed: {checks} in {scans}"),
            (failed, None) => format!("failed: {failed} of {checks} in {scans}"),
            (failed, Some(_)) => {
                format!("failed: {failed} of {checks}, and a fault ended the test after {scans}")
            }
        }
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for mismatch in &self.mismatches {
            writeln!(f, "{mismatch}")?;
        }
        if self.failed > self.mismatches.len() {
            writeln!(f, "and {} more", self.failed - self.mismatches.len())?;
        }
        writeln!(f, "{}{}", self.coverage(), self.verdict())
    }
}

impl Mismatch {
    /// The network or the line that has last written the value. `None` if it is the initial value
    /// or one from the table, and in Bloqqi.
    pub fn written_by(&self) -> Option<&Origin> {
        match &self.writer {
            Writer::Known(write) => write.origin.as_ref(),
            Writer::Unknown | Writer::Nothing(_) => None,
        }
    }

    /// Its first line.
    pub(super) fn headline(&self) -> String {
        let mut text = format!("row {}, at {}", self.row, spelt_duration(self.time));
        if let Some(case) = &self.case {
            text += &format!(" ({case})");
        }
        let (variable, found, expected) = (&self.variable, &self.found, &self.expected);
        printable(&format!(
            "{text}: `{variable}` is {found}, and should be {expected}"
        ))
    }

    fn described(&self, write: &LastWrite) -> String {
        let mut text = match write.time == self.time {
            true => "written by ".into(),
            false => format!("last written at {} by ", spelt_duration(write.time)),
        };
        text += &write
            .origin
            .as_ref()
            .map_or("the table".into(), Origin::to_string);
        if let Some((name, origin)) = &write.original {
            text += &format!(", as a copy of `{name}` from {origin}");
        }
        text
    }

    fn source(&self) -> Option<String> {
        match &self.writer {
            Writer::Unknown => None,
            Writer::Known(write) => Some(self.described(write)),
            Writer::Nothing(writers) if writers.is_empty() => Some("nothing has written it".into()),
            Writer::Nothing(writers) => {
                let writers: Vec<String> = writers.iter().map(Origin::to_string).collect();
                Some(format!("not written yet; see {}", writers.join("; ")))
            }
        }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        match self.source() {
            Some(source) => write!(f, "\n  {}", printable(&source)),
            None => Ok(()),
        }
    }
}

impl Writer {
    pub fn of(controller: &dyn Controller, probe: usize) -> Self {
        if let Some(write) = controller.last_write(probe) {
            return Writer::Known(write);
        }
        controller
            .writers(probe)
            .map_or(Writer::Unknown, Writer::Nothing)
    }
}

impl Group {
    pub fn new(name: String) -> Self {
        Self {
            name,
            checks: 0,
            failed: 0,
            mismatches: Vec::new(),
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
