//! Runs a program on a table of inputs.

use std::ops::ControlFlow;
use std::time::Duration;

use super::Simulation;
use super::player::Player;
use super::script::{Purpose, Script};
use super::trace::{Csv, Trace};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::limit::Limit;
use crate::base::table::Row;

/// The bytes of CSV that are gathered before they are handed on.
const CHUNK: usize = 1 << 16;

impl Simulation {
    /// Makes each [run](Self::run) last until that time, however long its table is. A column
    /// `time` then says when each row applies, as in a [test](Self::test), and the CSV tells the
    /// time of each scan.
    pub fn until(mut self, time: Duration) -> Self {
        self.until = Some(time);
        self
    }

    /// Runs one scan for each row of a CSV file or a spreadsheet, whose columns name variables.
    /// Diagnostics call it `name`.
    ///
    /// An empty cell leaves its variable as it is.
    pub fn run(&mut self, name: &str, inputs: impl AsRef<[u8]>) -> Result<Trace, Error> {
        let script = Script::open(name, inputs.as_ref(), Purpose::Run, &mut *self.controller)?;
        let outputs = self.controller.outputs();
        let mut run = Run::new(self, &script)?;
        run.player.record(outputs);
        while run.scan()? {}
        let mut trace = run.player.trace.take().expect("it has been recording");
        trace.warnings = run.player.warnings();
        Ok(trace)
    }

    /// Like [`Self::run`], but keeps nothing: `print` gets what [`Trace::csv`] would give, some
    /// rows at a time, and may stop the run. Returns the warnings.
    pub fn run_streaming(
        &mut self,
        name: &str,
        inputs: impl AsRef<[u8]>,
        mut print: impl FnMut(&str) -> ControlFlow<()>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let script = Script::open(name, inputs.as_ref(), Purpose::Run, &mut *self.controller)?;
        let outputs = self.controller.outputs();
        let mut csv = Csv::with_header(&outputs, self.until.map(|_| self.period));
        let mut run = Run::new(self, &script)?;
        while run.scan()? {
            csv.start_row();
            for output in &outputs {
                csv.add_cell(output, &run.player.controller().read(output.id)?.text);
            }
            csv.end_row();
            if csv.bytes() >= CHUNK && print(&csv.take()).is_break() {
                return Ok(run.player.warnings());
            }
        }
        _ = print(&csv.take());
        Ok(run.player.warnings())
    }
}

/// Plays a table one scan at a time, so that each can be printed as it comes.
struct Run<'a> {
    player: Player<'a>,
    rows: Box<dyn Iterator<Item = Row> + 'a>,
    /// A row that has been read, with the scan in which it is due.
    waiting: Option<(Row, usize)>,
    /// The number of scans, unless the rows decide it.
    length: Option<usize>,
}

impl<'a> Run<'a> {
    fn new(simulation: &'a mut Simulation, script: &'a Script<'a>) -> Result<Self, Diagnostic> {
        let period = simulation.period.as_nanos().max(1);
        let length = simulation.until.map(|time| {
            let scans = time.as_nanos() / period + 1;
            usize::try_from(scans).unwrap_or(usize::MAX)
        });
        Limit::Scans.check(length.unwrap_or(0), "the scans until that time pass")?;
        Ok(Self {
            player: Player::new(simulation, script),
            rows: Box::new(script.rows().fuse()),
            waiting: None,
            length,
        })
    }

    /// Runs the next scan, and tells whether there was one.
    fn scan(&mut self) -> Result<bool, Error> {
        self.try_scan().map_err(|fault| {
            // An open signal, or what a model has logged, may tell how it came to this.
            let mut diagnostics = vec![fault];
            diagnostics.extend(self.player.warnings_of_loop());
            Error { diagnostics }
        })
    }

    fn try_scan(&mut self) -> Result<bool, Diagnostic> {
        let scan = self.player.scans();
        if self.length == Some(scan) {
            return Ok(false);
        }
        if self.waiting.is_none()
            && let Some(row) = self.rows.next()
        {
            let due = self.player.schedule(&row)?;
            self.waiting = Some((row, due));
        }
        match self.waiting.take_if(|(_, due)| *due == scan) {
            Some((row, _)) => self.player.apply(&row)?,
            None if self.length.is_some() => self.player.scan()?,
            None => return Ok(false),
        }
        Ok(true)
    }
}
