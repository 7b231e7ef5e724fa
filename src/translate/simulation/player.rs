//! Plays the rows of a table to a program. Every scan of a run or a test goes through here.

use std::time::Duration;

use super::Simulation;
use super::clock::{Pace, TimeColumn, spelt, spelt_duration};
use super::script::{Purpose, Role, Script};
use super::trace::Trace;
use crate::base::controller::{Controller, Probe};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::Limit;
use crate::base::table::{Row, check_formula};

pub(super) struct Player<'a> {
    simulation: &'a mut Simulation,
    script: &'a Script<'a>,
    timing: Timing,
    /// How many have run.
    scans: usize,
    /// The last line of the row before.
    last_line: Option<u32>,
    /// The first row with an empty one above it.
    after_blank: Option<Diagnostic>,
    pub trace: Option<Trace>,
    warnings: Vec<Diagnostic>,
}

/// When a row applies. The numbers are positions of columns.
enum Timing {
    /// In the scan after that of the row before.
    EachScan,
    /// Likewise, though the table has times, which should agree.
    Paced(usize, Pace),
    /// Likewise, and the table numbers its scans. With the last number.
    Counted(usize, Option<i128>),
    /// At its time. With the last time that was given.
    Timed(usize, TimeColumn, i128),
}

impl Timing {
    fn of(script: &Script, simulation: &Simulation) -> Self {
        let scans_between_rows = script.purpose == Purpose::Test || simulation.until.is_some();
        for (position, column) in script.columns.iter().enumerate() {
            if let Role::Time(times) = column.role {
                return match scans_between_rows {
                    false => Timing::Paced(position, Pace::new(times, simulation.period)),
                    true => Timing::Timed(position, times, 0),
                };
            }
        }
        match script.position(|role| matches!(role, Role::Counter)) {
            Some(position) if scans_between_rows => Timing::Counted(position, None),
            _ => Timing::EachScan,
        }
    }
}

impl<'a> Player<'a> {
    pub fn new(simulation: &'a mut Simulation, script: &'a Script<'a>) -> Self {
        Self {
            timing: Timing::of(script, simulation),
            simulation,
            script,
            scans: 0,
            last_line: None,
            after_blank: None,
            trace: None,
            warnings: script.warnings.clone(),
        }
    }

    /// Keeps the table's inputs and these outputs of each scan, and both sides of a closed loop.
    pub fn record(&mut self, mut outputs: Vec<Probe>) {
        let Simulation {
            controller,
            period,
            until,
        } = &*self.simulation;
        for probe in controller.exchanged() {
            let is_kept = |own: &Probe| own.id == probe.id || own.heading == probe.heading;
            if !outputs.iter().any(is_kept) {
                outputs.push(probe);
            }
        }
        // A state of the plant that has only got its start value from the table is shown once.
        let is_state = |input: &Probe| {
            controller.is_of_plant(input.id)
                && outputs.iter().any(|own| own.heading == input.heading)
        };
        let inputs = self
            .script
            .inputs()
            .filter(|own| !is_state(own))
            .cloned()
            .collect();
        let mut trace = Trace::new(inputs, outputs, *period, &**controller);
        trace.tells_time = until.is_some();
        self.trace = Some(trace);
    }

    pub fn controller(&mut self) -> &mut dyn Controller {
        &mut *self.simulation.controller
    }

    pub fn scans(&self) -> usize {
        self.scans
    }

    /// The time of the last scan.
    pub fn time(&self) -> Duration {
        let before = u32::try_from(self.scans.saturating_sub(1)).unwrap_or(u32::MAX);
        self.simulation.period.saturating_mul(before)
    }

    /// What deserves a look in the rows so far.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.clone();
        warnings.extend(self.after_blank.clone());
        warnings.extend(self.warnings_of_loop());
        warnings
    }

    /// None unless there is a plant.
    pub fn warnings_of_loop(&self) -> Vec<Diagnostic> {
        let set: Vec<usize> = self.script.inputs().map(|probe| probe.id).collect();
        let expected: Vec<usize> = self.script.expected().map(|probe| probe.id).collect();
        self.simulation.controller.warnings(&set, &expected)
    }

    /// Scans on until the row is due, stores its inputs, and runs its scan.
    pub fn play(&mut self, row: &Row) -> Result<(), Diagnostic> {
        let due = self.schedule(row)?;
        while self.scans < due {
            self.scan()?;
        }
        self.apply(row)
    }

    /// The scan in which the next row is due, counted from 0.
    pub fn schedule(&mut self, row: &Row) -> Result<usize, Diagnostic> {
        let script = self.script;
        self.note_blank_above(row);
        let due = self.due(row).map_err(|error| script.blame(error))?;
        let within_limit =
            Limit::Scans.check(due.saturating_add(1), "the scans up to this row pass");
        within_limit.map_err(|error| script.blame(error.at(row.cell(0).1)))?;
        Ok(due)
    }

    /// Stores the inputs of a row that is due, and runs its scan.
    pub fn apply(&mut self, row: &Row) -> Result<(), Diagnostic> {
        self.store(row).map_err(|error| self.script.blame(error))?;
        self.scan()
    }

    pub fn scan(&mut self) -> Result<(), Diagnostic> {
        let Simulation {
            controller, period, ..
        } = &mut *self.simulation;
        if let Some(trace) = &mut self.trace {
            trace.record_inputs(&mut **controller)?;
        }
        self.scans += 1;
        if let Err(mut fault) = controller.scan(*period) {
            fault.message += &format!(", in scan {}", self.scans);
            return Err(fault);
        }
        if let Some(trace) = &mut self.trace {
            trace.record_outputs(&mut **controller)?;
        }
        Ok(())
    }

    /// The scan in which a row applies, counted from 0.
    fn due(&mut self, row: &Row) -> Result<usize, Diagnostic> {
        let script = self.script;
        match &mut self.timing {
            Timing::EachScan => {}
            Timing::Paced(column, pace) => {
                let (text, place) = row.cell(*column);
                if let Some(warning) =
                    pace.check(text, script.decimal_mark(text, place), self.scans)
                {
                    self.warnings.push(self.script.blame(warning.at(place)));
                }
            }
            Timing::Counted(column, last) => {
                let (text, place) = row.cell(*column);
                let next = last.map(|last| last.saturating_add(1));
                *last = text.parse().ok().or(next);
                if next.is_some() && *last != next {
                    return Err(skipped_scans(text).at(place));
                }
            }
            Timing::Timed(column, times, last) => {
                let (text, place) = row.cell(*column);
                if !text.is_empty() {
                    let time = times.read(text, script.decimal_mark(text, place));
                    let time = time.map_err(|error| error.at(place))?;
                    let earlier = std::mem::replace(last, time);
                    return self.scan_at(time, earlier).map_err(|error| error.at(place));
                }
            }
        }
        Ok(self.scans)
    }

    /// The first scan at that time or after it. `earlier` is the last time above.
    fn scan_at(&self, time: i128, earlier: i128) -> Result<usize, Diagnostic> {
        if time < earlier {
            let message = format!(
                "the time goes back from {} to {}",
                spelt(earlier),
                spelt(time)
            );
            let error = Diagnostic::error(Code::BadTable, message);
            return Err(error.hint("times count from the first scan, and must grow"));
        }
        let period = self.simulation.period.as_nanos().max(1);
        let due = usize::try_from((time as u128).div_ceil(period)).unwrap_or(usize::MAX);
        if due < self.scans {
            let message = format!(
                "{} leaves this row no scan of its own, since the row above has run at {}",
                spelt(time),
                spelt_duration(self.time())
            );
            let hint = "give a later time or a shorter --period, or leave the cell empty for the \
                        next scan";
            return Err(Diagnostic::error(Code::BadTable, message).hint(hint));
        }
        Ok(due)
    }

    fn store(&mut self, row: &Row) -> Result<(), Diagnostic> {
        let script = self.script;
        for position in row.filled() {
            let (text, place) = row.cell(position);
            let stored = match script.columns.get(position).map(|column| &column.role) {
                Some(Role::Input(probe)) => check_formula(text).and_then(|()| {
                    self.controller()
                        .store(probe.id, text, script.decimal_mark(text, place))
                }),
                Some(Role::Blank) => Err(no_heading("give its column a heading")),
                None => Err(no_heading(
                    "if a comma is a decimal mark, quote the number or separate with semicolons",
                )),
                Some(_) => Ok(()),
            };
            stored.map_err(|error| error.at(place))?;
        }
        Ok(())
    }

    /// An empty row might be meant as a scan in which nothing changes, unless times say when.
    fn note_blank_above(&mut self, row: &Row) {
        let above = self.last_line.replace(row.last_line);
        let follows_blank = above.is_some_and(|above| row.line > above + 1);
        if follows_blank && self.after_blank.is_none() && !matches!(self.timing, Timing::Timed(..))
        {
            let message = "a row without any value above this one is no scan";
            let warning = Diagnostic::warning(Code::LeftOut, message).at(row.cell(0).1);
            let warning = warning.hint("to keep it, count the rows in a column `scan`");
            self.after_blank = Some(self.script.blame(warning));
        }
    }
}

fn no_heading(hint: &str) -> Diagnostic {
    Diagnostic::error(Code::BadTable, "this cell has no heading").hint(hint)
}

fn skipped_scans(number: &str) -> Diagnostic {
    let message = format!("scan {number} does not follow that of the row above");
    let error = Diagnostic::error(Code::BadTable, message);
    error.hint("each row is one scan; to scan on between rows, give a column `time`")
}
