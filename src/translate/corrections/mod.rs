//! Applies a file of corrections to a job, and offers the entry for each diagnostic.
//!
//! 1. The input is read as it is, and its networks are listed. Entries always refer to these.
//! 2. The `plan` finds each entry's network, and holds it against the entry's fingerprint.
//! 3. If entries `settle` anything, the drawing is read a second time with their answers.
//! 4. The back end gets the replacements, and none of the faults of the networks that they replace.
//! 5. Entries `accept` their warnings, the output gets its `marks`, and what is left its `drafts`.

mod accept;
mod drafts;
mod marks;
mod plan;
mod settle;

use std::cell::LazyCell;

use self::plan::Plan;
use super::networks::Networks;
use super::options::Options;
use super::pages::Reading;
use super::report::Report;
use super::{emit, pages};
use crate::base::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::iec::ReadNetwork;

/// The program of a drawing, with places as users know them.
pub(super) fn translate_drawing(drawing: &Drawing, first: Reading, options: &Options) -> Report {
    let networks = LazyCell::new(|| Networks::of_drawing(drawing, &first, options));
    let mut second = None;
    let mut report;
    if options.corrections.is_empty() {
        report = emit::in_the_plane(
            drawing,
            &first.evaluations,
            first.all_diagnostics(),
            options,
        );
    } else {
        let mut plan = Plan::new(&options.corrections, &networks);
        second = plan
            .settled(drawing, options)
            .map(|(own, options)| pages::read(&own, &options));
        let settled = second
            .as_ref()
            .map(|own| Networks::of_drawing(drawing, own, options));
        let (reading, now) = second
            .as_ref()
            .zip(settled.as_ref())
            .unwrap_or((&first, &networks));
        plan.refuse_idle_settlements(now);
        let faults = plan.faults_that_remain(reading, now);
        report = emit::in_the_plane(
            drawing,
            &reading.evaluations,
            faults,
            &plan.options(options),
        );
        plan.conclude(&mut report, options);
    }
    if !report.diagnostics.is_empty() {
        networks.hold_back_latches(&mut report.diagnostics);
        drafts::offer(&mut report, &networks, drawing);
    }
    drop(networks);
    report.evaluations = second.unwrap_or(first).evaluations;
    drawing.locate_all(&mut report.diagnostics);
    report
}

/// The same for an input that is text. `survey` lists its networks, and `translate` does the job.
pub(super) fn translate_text(
    options: &Options,
    survey: impl FnOnce() -> Vec<ReadNetwork>,
    translate: impl FnOnce(&Options) -> Report,
) -> Report {
    let networks = LazyCell::new(|| Networks::of_text(survey()));
    let no_drawing = Drawing::new();
    let mut report;
    if options.corrections.is_empty() {
        report = translate(options);
    } else {
        let mut plan = Plan::new(&options.corrections, &networks);
        plan.settled(&no_drawing, options);
        plan.refuse_idle_settlements(&networks);
        report = translate(&plan.options(options));
        plan.conclude(&mut report, options);
    }
    if !report.diagnostics.is_empty() {
        networks.hold_back_latches(&mut report.diagnostics);
        drafts::offer(&mut report, &networks, &no_drawing);
    }
    report
}

/// The drawing and the options with all that the corrections settle, if they settle anything. Also
/// the errors of the entries that do not fit.
pub(super) fn as_settled(
    drawing: &Drawing,
    options: &Options,
) -> (Option<(Drawing, Options)>, Vec<Diagnostic>) {
    if options.corrections.is_empty() {
        return (None, Vec::new());
    }
    let reading = pages::read(drawing, options);
    let networks = Networks::of_drawing(drawing, &reading, options);
    let mut plan = Plan::new(&options.corrections, &networks);
    (plan.settled(drawing, options), plan.errors)
}
