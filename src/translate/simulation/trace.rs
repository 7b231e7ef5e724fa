//! What a run has read and written, as a table and as a chart.

use std::time::Duration;

use crate::base::controller::{Probe, Style};
use crate::base::diagnostic::Diagnostic;
use crate::iec::Cell;
use crate::render::chart::{Series, timing_chart};

/// The inputs and outputs of each scan of a run.
#[derive(Clone, Debug)]
pub struct Trace {
    /// As they were before each scan.
    pub(super) inputs: Vec<Column>,
    /// As they were after it.
    pub(super) outputs: Vec<Column>,
    pub(super) scans: usize,
    pub(super) period: Duration,
    pub(super) warnings: Vec<Diagnostic>,
}

/// One variable, with its value in each scan: as text, and as the height of a curve.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub probe: Probe,
    pub cells: Vec<String>,
    pub levels: Vec<f64>,
}

impl Trace {
    /// What deserves a look in the table of inputs.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A header, and for each scan a row of what the program writes.
    pub fn csv(&self) -> String {
        // Writing to memory cannot fail.
        let mut writer = csv::Writer::from_writer(Vec::new());
        _ = writer.write_record(self.outputs.iter().map(|column| &column.probe.heading));
        for scan in 0..self.scans {
            _ = writer.write_record(self.outputs.iter().map(|column| column.csv_cell(scan)));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }

    /// A timing chart of the inputs and the outputs, as SVG.
    pub fn plot(&self) -> String {
        let mut series: Vec<Series> = self.inputs.iter().map(Column::series).collect();
        for output in &self.outputs {
            series.push(Series {
                is_output: true,
                ..output.series()
            });
        }
        timing_chart(&series, self.scans, self.period.as_secs_f64())
    }
}

impl Column {
    pub fn new(probe: Probe) -> Self {
        Self {
            probe,
            cells: Vec::new(),
            levels: Vec::new(),
        }
    }

    fn csv_cell(&self, scan: usize) -> String {
        match self.probe.style {
            Style::Text => Cell::harmless(&self.cells[scan]),
            Style::Binary | Style::Number => self.cells[scan].clone(),
        }
    }

    fn series(&self) -> Series<'_> {
        Series {
            name: &self.probe.heading,
            is_output: false,
            is_binary: self.probe.style == Style::Binary,
            labels: &self.cells,
            levels: (self.probe.style != Style::Text).then_some(&self.levels),
        }
    }
}
