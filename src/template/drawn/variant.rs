//! Recognises and checks a template under one combination of its conditions.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::artwork::{Artwork, Remains};
use super::holes::{Hole, as_written};
use super::labels::Label;
use super::markup::{Frame, Markup};
use super::stand_ins::{filled_term, filled_text, holes_in};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::Value;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::render::layout::{self, Ink, Piece};
use crate::translate::options::Options;
use crate::translate::{Report, check, report_of};

/// What the samples are called, and which types they suggest, says nothing about the template.
const WARNINGS_ABOUT_SAMPLES: [Code; 4] = [
    Code::GuessedType,
    Code::Undeclared,
    Code::AddressSize,
    Code::OneVariable,
];

pub(super) struct Variant {
    /// For each frame.
    pub is_on: Vec<bool>,
    /// The ink that is the same for every row.
    pub pieces: Vec<Piece>,
    /// The numbers of the labels with holes that it shows.
    pub labels: Vec<usize>,
    /// What the grammar has made of it, with stand-ins.
    pub reading: Vec<Evaluation>,
    /// The holes whose values become code. The others are in comments, or mean nothing.
    pub holes_in_code: FxHashSet<usize>,
}

impl Variant {
    /// The variant, and what its check with sample values has found.
    pub fn recognise(
        is_on: Vec<bool>,
        markup: &Markup,
        holes: &[Hole],
        artwork: &Artwork,
        options: &Options,
    ) -> (Variant, Vec<Diagnostic>) {
        let Remains { mut pieces, fault } = artwork.without(&switched_off(&markup.frames, &is_on));
        let reading = check(layout::drawing(pieces.iter()), options).evaluations;
        let variant = Variant {
            is_on,
            labels: take_labels(&mut pieces, &markup.labels),
            pieces,
            holes_in_code: holes_in_code(&reading),
            reading,
        };
        let mut findings = variant.check_with_samples(holes, options);
        findings.extend(fault);
        let circumstances = circumstances(&markup.frames, &variant.is_on);
        for found in &mut findings {
            found.message = format!("{circumstances}{}", as_written(&found.message, holes));
        }
        (variant, findings)
    }

    /// Runs the back end with these values, which are by the numbers of the holes.
    pub fn report(&self, values: &[String], options: &Options) -> Report {
        let mut report = report_of(&self.reading, &|term| filled_term(term, values), options);
        for found in &mut report.diagnostics {
            found.message = filled_text(&found.message, values);
        }
        report
    }

    /// Without one, the grammar writes the text itself.
    pub fn has_back_end(&self) -> bool {
        let mut pages = self.reading.iter();
        pages.all(|page| page.grammar().compiled().outputs[0].back_end.is_some())
    }

    fn check_with_samples(&self, holes: &[Hole], options: &Options) -> Vec<Diagnostic> {
        let samples: Vec<String> = holes.iter().map(|hole| hole.sample.clone()).collect();
        let mut findings = self.report(&samples, options).diagnostics;
        findings.retain(|found| found.is_error() || !found.is_any_of(&WARNINGS_ABOUT_SAMPLES));
        findings
    }
}

/// The options for a template's variants and instances, which all have one grammar. They are ST
/// where the language has that and the user has not chosen.
pub(super) fn instance_options(
    options: &Options,
    grammar: &Grammar,
    usual_format: &str,
) -> Options {
    let options = options.clone().grammar(grammar.clone());
    if options.format.is_some() {
        options
    } else if grammar.formats().any(|format| format == "st") {
        options.format("st")
    } else {
        options.format(usual_format)
    }
}

/// The bounds of the frames that are off.
pub(super) fn switched_off(frames: &[Frame], is_on: &[bool]) -> Vec<Rect> {
    let mut bounds = Vec::new();
    for (frame, is_on) in frames.iter().zip(is_on) {
        if !is_on {
            bounds.push(frame.bounds);
        }
    }
    bounds
}

/// What a message starts with, such as "when `LOCK` holds and `HAND` does not: ".
fn circumstances(frames: &[Frame], is_on: &[bool]) -> String {
    if frames.is_empty() {
        return String::new();
    }
    let mut clauses = Vec::new();
    for (frame, is_on) in frames.iter().zip(is_on) {
        let verb = if *is_on { "holds" } else { "does not" };
        let clause = format!("`{}` {verb}", frame.source);
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }
    format!("when {}: ", clauses.join(" and "))
}

/// Takes the texts with stand-ins out of the pieces, and returns the numbers of their labels.
fn take_labels(pieces: &mut [Piece], labels: &[Label]) -> Vec<usize> {
    let mut taken = Vec::new();
    for piece in pieces {
        for ink in std::mem::take(piece) {
            match label_of(&ink, labels) {
                Some(label) => taken.push(label),
                None => piece.push(ink),
            }
        }
    }
    taken
}

fn label_of(ink: &Ink, labels: &[Label]) -> Option<usize> {
    match ink {
        Ink::Text { text, .. } if holes_in(text).next().is_some() => {
            let center = ink.bounds().center();
            labels
                .iter()
                .position(|label| label.bounds.contains(center))
        }
        _ => None,
    }
}

fn holes_in_code(reading: &[Evaluation]) -> FxHashSet<usize> {
    let mut holes = FxHashSet::default();
    for term in reading.iter().filter_map(Evaluation::output) {
        holes.extend(holes_in(&code_of(term)));
    }
    holes
}

/// The texts of a term that become code, each on a line.
fn code_of(term: &Value) -> String {
    let lines: Vec<String> = match term {
        Value::Text(text) => return text.to_string(),
        Value::Term(name, _) if matches!(&**name, "Comment" | "Heading") => return String::new(),
        Value::Term(name, fields) if &**name == "Operand" => {
            // Its tag and its address.
            fields.iter().take(2).map(code_of).collect()
        }
        Value::List(lines) if matches!(lines.first(), Some(Value::Text(_))) => {
            // These are the lines of a symbol's label. After its name come descriptions, which are
            // no code, and perhaps an address.
            let mut lines = lines.iter().map(code_of);
            let name = lines.next();
            let addresses = lines.filter(|line| line.starts_with('%'));
            name.into_iter().chain(addresses).collect()
        }
        Value::List(parts) | Value::Term(_, parts) => parts.iter().map(code_of).collect(),
        _ => return String::new(),
    };
    lines.join("\n")
}

/// Whether a drawing itself says what its program is called.
pub(super) fn names_its_program(reading: &[Evaluation]) -> bool {
    reading
        .iter()
        .filter_map(Evaluation::output)
        .any(has_heading)
}

fn has_heading(term: &Value) -> bool {
    match term {
        Value::Term(name, _) if matches!(&**name, "Header" | "Page") => true,
        Value::List(parts) | Value::Term(_, parts) => parts.iter().any(has_heading),
        _ => false,
    }
}
