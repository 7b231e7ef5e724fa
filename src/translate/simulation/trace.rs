//! What a run has read and written, as a table and as a chart.

use std::time::Duration;

use super::clock::seconds;
use crate::base::controller::{Controller, Probe, Style};
use crate::base::diagnostic::Diagnostic;
use crate::base::limit::Limit;
use crate::iec::Cell;
use crate::render::chart::{Change, Series, Source, timing_chart};

/// The inputs and outputs of each scan of a run.
#[derive(Clone, Debug)]
pub struct Trace {
    /// As they were before each scan.
    inputs: Vec<Column>,
    /// As they were after it.
    outputs: Vec<Column>,
    scans: usize,
    period: Duration,
    /// The bytes that its columns hold.
    size: usize,
    /// Whether its CSV has a column for the time.
    pub(super) tells_time: bool,
    pub(super) warnings: Vec<Diagnostic>,
}

/// One variable, with its first value and each new one.
#[derive(Clone, Debug)]
struct Column {
    probe: Probe,
    source: Source,
    changes: Vec<Change>,
    /// The scans after which a test found it wrong.
    failures: Vec<usize>,
}

impl Trace {
    /// What deserves a look in the table of inputs, or in a closed loop.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A header, and for each scan a row of what the program writes, and what its plant gives.
    pub fn csv(&self) -> String {
        let outputs = self.outputs.iter().map(|column| &column.probe);
        let mut csv = Csv::with_header(outputs, self.tells_time.then_some(self.period));
        for scan in 0..self.scans {
            csv.start_row();
            for column in &self.outputs {
                csv.add_cell(&column.probe, column.text_in(scan));
            }
            csv.end_row();
        }
        csv.take()
    }

    /// A timing chart of the inputs and the outputs, as SVG.
    pub fn plot(&self) -> String {
        let columns = self.inputs.iter().chain(&self.outputs);
        let mut series: Vec<Series> = columns.map(Column::series).collect();
        series.sort_by_key(|own| own.source);
        timing_chart(&series, self.scans, self.period.as_secs_f64())
    }

    pub(super) fn new(
        inputs: Vec<Probe>,
        outputs: Vec<Probe>,
        period: Duration,
        plc: &dyn Controller,
    ) -> Self {
        let input = |probe| Column::new(probe, Source::Table);
        let output = |probe: Probe| match plc.is_of_plant(probe.id) {
            true => Column::new(probe, Source::Plant),
            false => Column::new(probe, Source::Program),
        };
        Self {
            inputs: inputs.into_iter().map(input).collect(),
            outputs: outputs.into_iter().map(output).collect(),
            tells_time: false,
            scans: 0,
            period,
            size: 0,
            warnings: Vec::new(),
        }
    }

    /// Before a scan.
    pub(super) fn record_inputs(&mut self, plc: &mut dyn Controller) -> Result<(), Diagnostic> {
        for column in &mut self.inputs {
            self.size += column.record(plc, self.scans)?;
        }
        Ok(())
    }

    /// After it.
    pub(super) fn record_outputs(&mut self, plc: &mut dyn Controller) -> Result<(), Diagnostic> {
        for column in &mut self.outputs {
            self.size += column.record(plc, self.scans)?;
        }
        self.scans += 1;
        Limit::Output.check(self.size, "the values that are kept for a chart pass")
    }

    /// Marks the output at that position as wrong after the last scan.
    pub(super) fn mark_failure(&mut self, output: usize) {
        self.outputs[output].failures.push(self.scans - 1);
    }
}

impl Column {
    fn new(probe: Probe, source: Source) -> Self {
        Self {
            probe,
            source,
            changes: Vec::new(),
            failures: Vec::new(),
        }
    }

    /// Returns the bytes that it has grown by.
    fn record(&mut self, plc: &mut dyn Controller, scan: usize) -> Result<usize, Diagnostic> {
        let reading = plc.read(self.probe.id)?;
        if self
            .changes
            .last()
            .is_some_and(|last| last.label == reading.text)
        {
            return Ok(0);
        }
        let size = size_of::<Change>() + reading.text.len();
        self.changes.push(Change {
            scan,
            label: reading.text,
            level: reading.level,
        });
        Ok(size)
    }

    fn text_in(&self, scan: usize) -> &str {
        let next = self.changes.partition_point(|change| change.scan <= scan);
        &self.changes[next - 1].label
    }

    fn series(&self) -> Series<'_> {
        Series {
            name: &self.probe.heading,
            source: self.source,
            style: self.probe.style,
            changes: &self.changes,
            failures: &self.failures,
        }
    }
}

/// The rows of outputs that are yet to be printed. Writing to memory cannot fail.
pub(super) struct Csv {
    writer: csv::Writer<Vec<u8>>,
    /// The period, if each row starts with its time.
    period: Option<Duration>,
    /// That of the next row.
    time: Duration,
}

impl Csv {
    pub fn with_header<'a>(
        outputs: impl IntoIterator<Item = &'a Probe>,
        period: Option<Duration>,
    ) -> Self {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let headings = outputs.into_iter().map(|output| output.heading.as_str());
        _ = writer.write_record(period.map(|_| "time (s)").into_iter().chain(headings));
        Self {
            writer,
            period,
            time: Duration::ZERO,
        }
    }

    pub fn start_row(&mut self) {
        if let Some(period) = self.period {
            _ = self.writer.write_field(seconds(self.time).to_string());
            self.time = self.time.saturating_add(period);
        }
    }

    pub fn add_cell(&mut self, output: &Probe, text: &str) {
        _ = match output.style {
            Style::Text => self.writer.write_field(Cell::harmless(text)),
            Style::Binary | Style::Number => self.writer.write_field(text),
        };
    }

    pub fn end_row(&mut self) {
        _ = self.writer.write_record(None::<&[u8]>);
    }

    /// About how many it holds.
    pub fn bytes(&self) -> usize {
        self.writer.get_ref().len()
    }

    pub fn take(&mut self) -> String {
        let full = std::mem::replace(&mut self.writer, csv::Writer::from_writer(Vec::new()));
        String::from_utf8_lossy(&full.into_inner().unwrap_or_default()).into()
    }
}
