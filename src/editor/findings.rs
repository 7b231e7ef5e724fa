//! One reading of the whole document, and what the page shows of it.

use kurbo::Rect;
use serde_json::{Value as Json, json};

use super::devices::Device;
use super::document::Kind;
use super::messages;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::drawing::{Drawing, Mark};
use crate::engine::roles::unread_ink;
use crate::iec::ReadNetwork;
use crate::render::layout::data;
use crate::template::Preview;
use crate::translate::options::Options;
use crate::translate::outline::Outline;
use crate::translate::source::Source;
use crate::translate::{Report, check};

/// The document as it stands, apart from the editor, so that any thread can read it.
pub(super) struct Snapshot {
    pub kind: Kind,
    pub ink: Drawing,
    pub options: Options,
    /// Counts only if the ink is a template.
    pub device: Device,
    /// The text that the ink is an unchanged picture of, with the options for that.
    pub text: Option<(Source<'static>, Options)>,
    /// Whether the ink is being drawn here, and so need not be a diagram yet.
    pub is_being_drawn: bool,
}

impl Snapshot {
    /// The report on the ink, and what there is to show.
    pub fn read(self) -> (Report, Findings) {
        if self.kind.is_template(&self.ink) {
            return self.read_template();
        }
        let mut report = self.kind.check(&self.ink, &self.options);
        if let Some((text, options)) = &self.text {
            let findings = Findings::bare(&check(text, options), &Drawing::new());
            return (report, findings);
        }
        let mut findings = Findings::bare(&report, &self.ink);
        if self.is_being_drawn {
            findings.advise_on(&self.ink);
        }
        if findings.code.is_none() && findings.advice.is_none() {
            let options = self.options.clone().partial(true).deny_warnings(false);
            let partial = self.kind.check(&self.ink, &options);
            findings.regions = partial.regions_by_line(&options);
            findings.partial_code = partial.text;
        } else {
            findings.regions = report.regions_by_line(&self.options);
        }
        findings.outline = Outline::of(&self.ink, &mut report, &findings.regions, &self.options);
        findings.find_unread_ink(&report);
        (report, findings)
    }

    fn read_template(self) -> (Report, Findings) {
        let Preview {
            report,
            switched_off,
        } = self.device.preview(&self.ink, &self.options);
        let mut findings = Findings::bare(&report, &self.ink);
        findings.regions = report.regions_by_line(&self.options);
        findings.switched_off = Some(switched_off);
        if !report.has_errors() {
            findings.advice = self.device.advice().map(String::from);
        }
        (report, findings)
    }

    /// What other ink would give in the place of its own.
    pub fn check(&self, ink: &Drawing, options: &Options) -> Report {
        if self.kind.is_template(ink) {
            return self.device.preview(ink, options).report;
        }
        self.kind.check(ink, options)
    }

    /// In any format. With errors, its text is what `--partial` writes.
    pub fn translate(&self, format: &str) -> Report {
        let asked = |options: &Options| options.clone().format(format).partial(true);
        match &self.text {
            Some((text, options)) => check(text, &asked(options)),
            None => self.check(&self.ink, &asked(&self.options)),
        }
    }
}

#[derive(Default)]
pub(super) struct Findings {
    /// As `translate` writes it.
    pub code: Option<String>,
    /// In its place, the sound networks of a document with errors.
    partial_code: Option<String>,

    /// For each line of either, where its network is drawn. Empty if that is not known.
    pub regions: Vec<Option<Rect>>,
    /// As `check` gives them.
    pub faults: Vec<Fault>,
    /// What to do next, in the place of the error that there is no diagram.
    pub advice: Option<String>,
    /// The frames whose conditions do not hold. `None` unless the document is a template.
    pub switched_off: Option<Vec<Rect>>,
    pub outline: Outline,
    /// The unit and the number of each network that a correction is about.
    corrected: Vec<(Option<String>, u32)>,
    /// The ink without a role.
    unread: Vec<Json>,
    /// Tells the page of a place.
    papers: Drawing,
}

pub(super) struct Fault {
    pub diagnostic: Diagnostic,
    /// In the plane that all pages share.
    bounds: Option<Rect>,
    /// `None` in a drawing without pages.
    page: Option<u32>,
}

impl Findings {
    /// Only the code and the faults.
    pub fn bare(report: &Report, ink: &Drawing) -> Self {
        let corrections = report.corrections.iter();
        Self {
            code: report.text.clone(),

            faults: report
                .diagnostics
                .iter()
                .map(|own| Fault::new(own, ink))
                .collect(),
            corrected: corrections
                .filter_map(|own| Some((own.unit.clone(), own.network?)))
                .collect(),
            papers: ink.without_ink(),
            ..Self::default()
        }
    }

    /// The lines that the page shows.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let shown = self.code.as_ref().or(self.partial_code.as_ref());
        shown.into_iter().flat_map(|code| code.lines())
    }

    /// A drawing that has just been begun has no fault. It only lacks the rest.
    fn advise_on(&mut self, ink: &Drawing) {
        let has_bitmap = ink
            .marks
            .iter()
            .any(|mark| matches!(mark, Mark::Picture(_)));
        let [Fault { diagnostic, .. }] = &self.faults[..] else {
            return;
        };
        if has_bitmap || !diagnostic.is(Code::NoDiagram) {
            return;
        }
        self.advice = Some(if ink.marks.is_empty() {
            "Nothing is drawn yet. Pick a symbol on the left, or open a file.".into()
        } else {
            let message = diagnostic.message.as_str();
            let lack = message.split_once(": ").map_or(message, |(_, lack)| lack);
            format!("This is no program yet: {lack}. Draw on, or choose another language above.")
        });
        self.faults.clear();
    }

    fn find_unread_ink(&mut self, report: &Report) {
        let errors = self.faults.iter().filter(|own| own.diagnostic.is_error());
        let places: Vec<Rect> = errors.filter_map(|own| own.bounds).collect();
        if places.is_empty() {
            return;
        }
        for evaluation in &report.evaluations {
            for shape in unread_ink(&evaluation.work, &places) {
                self.unread.push(data(&shape.to_path()).into());
            }
        }
    }

    pub fn add_to(&self, message: &mut Json) {
        let mut faults = Vec::new();
        for (position, fault) in self.faults.iter().enumerate() {
            let mut entry = fault.message();
            entry["network"] = json!(self.outline.of_diagnostics.get(position));
            entry["draft"] = json!(fault.diagnostic.correction.is_some().then_some(position));
            faults.push(entry);
        }
        let networks = self.outline.networks.iter();
        message["code"] = json!(self.code);
        message["partial"] = json!(self.partial_code);
        message["faults"] = faults.into();
        message["advice"] = json!(self.advice);
        message["networks"] = networks.map(|own| self.network_message(own)).collect();
        message["owners"] = json!(self.outline.of_lines);
        let frames = |all: &Vec<Rect>| Vec::from_iter(all.iter().copied().map(messages::rect));
        message["switchedOff"] = json!(self.switched_off.as_ref().map(frames));
        message["unread"] = self.unread.clone().into();
    }

    fn network_message(&self, network: &ReadNetwork) -> Json {
        let unit = network.unit.as_deref();
        let bounds = network.areas.first().copied();
        let page = bounds.and_then(|own| self.papers.page_at(own.center().y));
        let mut corrected = self.corrected.iter();
        json!({
            "unit": unit,
            "number": network.number,
            "page": page.map(|page| page.number),
            "bounds": bounds.map(messages::rect),
            "corrected": corrected.any(|own| (own.0.as_deref(), own.1) == (unit, network.number)),
        })
    }
}

impl Fault {
    pub fn new(diagnostic: &Diagnostic, ink: &Drawing) -> Self {
        let page = match diagnostic.place {
            Place::Ink { page, .. } if !ink.pages.is_empty() => Some(page),
            _ => None,
        };
        Self {
            diagnostic: diagnostic.clone(),
            bounds: ink.bounds_of(diagnostic),
            page,
        }
    }

    pub fn message(&self) -> Json {
        let Diagnostic {
            code,
            message,
            hint,
            ..
        } = &self.diagnostic;
        json!({
            "error": self.diagnostic.is_error(),
            "code": code,
            "message": message,
            "hint": hint,
            "place": self.place(),
            "page": self.page,
            "bounds": self.bounds.map(messages::rect),
        })
    }

    /// Such as `page 3, rung 5 of Pumps`.
    fn place(&self) -> String {
        let mut parts = Vec::new();
        parts.extend(self.diagnostic.file.clone());
        parts.extend(self.page.map(|page| format!("page {page}")));
        if let Place::Text { line, .. } = self.diagnostic.place {
            parts.push(format!("line {line}"));
        }
        parts.extend(self.diagnostic.region.as_ref().map(ToString::to_string));
        parts.join(", ")
    }
}
