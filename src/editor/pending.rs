//! What the edited pages of a long document give when each is read alone.
//!
//! It stands in for those pages until the whole has been read again. A page alone lacks the
//! declarations of the others, so nothing is saved, run or handed out on the strength of it.

use std::collections::BTreeMap;

use kurbo::Rect;
use serde_json::{Value as Json, json};

use super::Editor;
use super::findings::Fault;
use super::pages::errors_of;
use crate::drawing::Drawing;
use crate::iec::ReadNetwork;
use crate::translate::options::Options;
use crate::translate::{Report, check};

#[derive(Default)]
pub(super) struct Pending {
    /// By the number of the page.
    errors: BTreeMap<usize, Vec<Json>>,
    /// The lines of each network that was touched, by its position in the outline.
    code: BTreeMap<usize, Vec<String>>,
}

impl Pending {
    pub fn message(&self) -> Json {
        json!({ "errors": self.errors, "code": self.code })
    }
}

impl Editor {
    pub(super) fn check_page(&mut self, page: usize) {
        let options = self.options_for_a_page().partial(true);
        let ink = self
            .document
            .original
            .with_edits([page].into_iter(), &self.sheet);
        let reading = check(&ink, &options);
        let errors = self.own_errors(page, &reading, &ink);
        self.checked.pending.errors.insert(page + 1, errors);
        self.take_code(page, &reading, &options);
        self.colour_page(page, &reading);
    }

    /// Without those that the page has only for lack of the others.
    fn own_errors(&self, page: usize, reading: &Report, ink: &Drawing) -> Vec<Json> {
        let traced = self.document.original.state(page).traced.as_ref();
        let alone = traced.map_or(&[][..], |own| &own.errors_alone);
        let in_whole = &self.checked.findings.faults;
        let mut errors = Vec::new();
        for error in errors_of(reading) {
            let is_real = !alone.contains(&error.message)
                || in_whole
                    .iter()
                    .any(|own| own.diagnostic.message == error.message);
            if is_real {
                errors.push(Fault::new(error, ink).message());
            }
        }
        errors
    }

    fn take_code(&mut self, page: usize, reading: &Report, options: &Options) {
        let regions = reading.regions_by_line(options);
        let code = reading.text.as_deref().unwrap_or_default();
        let original = &self.document.original;
        let touched = self.sheet.touched.iter();
        let touched: Vec<&Rect> = touched
            .filter(|ink| original.page_of(**ink) == page)
            .collect();
        for (position, network) in self.checked.findings.outline.networks.iter().enumerate() {
            if !touched.iter().any(|ink| has_room_for(network, **ink)) {
                continue;
            }
            let mut lines = Vec::new();
            for (line, region) in code.lines().zip(&regions) {
                if region.is_some_and(|own| has_room_for(network, own)) {
                    lines.push(line.to_owned());
                }
            }
            self.checked.pending.code.insert(position, lines);
        }
    }
}

fn has_room_for(network: &ReadNetwork, ink: Rect) -> bool {
    let mut areas = network.areas.iter();
    areas.any(|area| {
        area.inflate(network.reach, network.reach)
            .contains(ink.center())
    })
}
