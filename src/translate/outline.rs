//! Which networks a drawing has, and which of them each diagnostic and each line of code is about.

use kurbo::Rect;

use super::networks::Networks;
use super::options::Options;
use super::pages::Reading;
use super::report::Report;
use crate::drawing::Drawing;
use crate::iec::ReadNetwork;

#[derive(Default)]
pub(crate) struct Outline {
    /// Those with faults too.
    pub networks: Vec<ReadNetwork>,
    /// For each diagnostic, the position of its network.
    pub of_diagnostics: Vec<Option<usize>>,
    /// The same for each line of the code.
    pub of_lines: Vec<Option<usize>>,
}

impl Outline {
    /// `lines` has the [region](Report::regions_by_line) of each line of the code.
    pub fn of(
        drawing: &Drawing,
        report: &mut Report,
        lines: &[Option<Rect>],
        options: &Options,
    ) -> Self {
        let reading = Reading {
            evaluations: std::mem::take(&mut report.evaluations),
            diagnostics: Vec::new(),
        };
        let networks = Networks::of_drawing(drawing, &reading, options);
        let mut outline = Self::default();
        for diagnostic in &report.diagnostics {
            let bounds = drawing.bounds_of(diagnostic);
            let in_the_plane = bounds.map(|bounds| diagnostic.clone().at(bounds));
            let owner = in_the_plane.and_then(|own| networks.owner_of(&own));
            outline.of_diagnostics.push(owner);
        }
        for run in lines.chunk_by(|a, b| a == b) {
            let owner = run[0].and_then(|region| networks.owner(region.into()));
            outline.of_lines.extend(run.iter().map(|_| owner));
        }
        outline.networks = networks.all;
        report.evaluations = reading.evaluations;
        outline
    }
}

impl Report {
    /// For each line of its text, where the network is drawn that it comes from. Empty if the
    /// language or the format has no networks.
    pub(crate) fn regions_by_line(&self, options: &Options) -> Vec<Option<Rect>> {
        let Some(program) = self.iec_program() else {
            return Vec::new();
        };
        let regions = program.network_regions();
        let networks = self.networks_by_line(options).into_iter();
        networks.map(|network| regions[network?]).collect()
    }
}
