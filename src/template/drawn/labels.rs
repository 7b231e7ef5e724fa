//! The labels with holes. While the template is recognised, each hole has a stand-in that looks like its values.

use std::sync::Arc;

use kurbo::{Point, Rect};
use regex::Regex;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::value::Value as Term;
use crate::drawing::lettering::{Face, width};
use crate::render::layout::{Anchor, Ink};
use crate::template::formula::{Checker, Part, Type};

/// A formula that stands in labels, however often.
pub(super) struct Hole {
    /// Its label and its part there, where it first stands.
    pub at: (usize, usize),
    pub source: String,
    pub stand_in: String,
    /// A likely value, for checking without a sheet.
    pub sample: String,
}

pub(super) struct Label {
    pub parts: Vec<Part>,
    /// For each part that is a hole, its number.
    pub holes: Vec<Option<usize>>,
    pub bounds: Rect,
    pub size: f64,
    /// Where it is held when its length changes, and how long it may get before it meets other ink.
    pub anchor: Anchor,
    pub room: f64,
}

static STAND_IN: std::sync::LazyLock<Regex> = std::sync::LazyLock::new(|| {
    Regex::new("(?:Zq|ZQ|7395)([0-9]{3})(?:q|Q|5)").expect("a valid pattern")
});

/// Types the holes, and gives each its number.
pub(super) fn number_holes(labels: &mut [Label], checker: &mut Checker) -> Vec<Hole> {
    let mut holes: Vec<Hole> = Vec::new();
    for (number, label) in labels.iter_mut().enumerate() {
        for (position, part) in label.parts.iter().enumerate() {
            let Part::Hole(expr, source) = part else {
                continue;
            };
            let text = |position: usize| {
                if let Some(Part::Text(text)) = label.parts.get(position) {
                    text.to_uppercase()
                } else {
                    String::new()
                }
            };
            let (before, after) = (text(position.wrapping_sub(1)), text(position + 1));
            let has_unit = before.ends_with('#') && after.starts_with(char::is_alphabetic);
            let in_address = text(0).starts_with('%');
            let ty = checker
                .expr(expr, has_unit.then_some(&Type::Real))
                .map_err(|fault| checker.faults.push(fault))
                .unwrap_or(Type::Text);
            if !ty.is_plain() {
                checker.faults.push(
                    Diagnostic::error(Code::TypeClash, format!("a label cannot hold {ty}"))
                        .at(expr.place)
                        .hint("use join()"),
                );
            }
            let known = holes.iter().position(|hole| {
                hole.source == *source
                    && hole.stand_in.starts_with('7') == (ty.is_number() || in_address)
            });
            label.holes[position] = Some(known.unwrap_or(holes.len()));
            let own = holes.len();
            let (stand_in, sample) = match ty {
                _ if ty.is_number() || in_address => {
                    (format!("7395{own:03}5"), (own % 7 + 1).to_string())
                }
                _ if before.ends_with('#') => (format!("Zq{own:03}q"), "1s".into()),
                Type::Time => (format!("Zq{own:03}q"), "T#1s".into()),
                Type::Bool => (format!("Zq{own:03}q"), "TRUE".into()),
                _ if ty == Type::Address || before.ends_with(" AT ") => {
                    (format!("Zq{own:03}q"), format!("%MX{own}.0"))
                }
                _ => (
                    format!("Zq{own:03}q"),
                    crate::iec::as_identifier(source).to_string(),
                ),
            };
            holes.extend(known.is_none().then(|| Hole {
                at: (number, position),
                source: source.clone(),
                stand_in,
                sample,
            }));
        }
    }
    if holes.len() > 1000 {
        checker.faults.push(
            Diagnostic::error(
                Code::TooLarge,
                "the drawing has over 1000 different formulas",
            )
            .at(Place::Whole)
            .hint("split the template"),
        );
    }
    holes
}

/// The numbers of the holes that a text has the stand-ins of.
pub(super) fn holes_in(text: &str) -> impl Iterator<Item = usize> {
    STAND_IN
        .captures_iter(text)
        .filter_map(|found| found[1].parse().ok())
}

pub(super) fn filled_text(text: &str, values: &[String]) -> String {
    let value = |found: &regex::Captures| {
        found[1]
            .parse()
            .ok()
            .and_then(|hole: usize| values.get(hole).cloned())
            .unwrap_or(found[0].into())
    };
    STAND_IN.replace_all(text, value).into_owned()
}

pub(super) fn filled_term(term: &Term, values: &[String]) -> Term {
    match term {
        Term::Text(text) if STAND_IN.is_match(text) => {
            Term::Text(Arc::from(filled_text(text, values).trim()))
        }
        Term::List(items) => {
            Term::List(items.iter().map(|item| filled_term(item, values)).collect())
        }
        Term::Term(name, parts) => Term::Term(
            name.clone(),
            parts.iter().map(|part| filled_term(part, values)).collect(),
        ),
        other => other.clone(),
    }
}

impl Label {
    pub fn text(&self, values: &[String]) -> String {
        let piece = |(part, hole): (&Part, &Option<usize>)| {
            if let Part::Text(text) = part {
                text.clone()
            } else {
                hole.map(|hole| values[hole].clone()).unwrap_or_default()
            }
        };
        self.parts
            .iter()
            .zip(&self.holes)
            .map(piece)
            .collect::<String>()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A text that would meet other ink is squeezed.
    pub fn ink(&self, text: String) -> Ink {
        let x = [self.bounds.x0, self.bounds.center().x, self.bounds.x1][self.anchor as usize];
        let width = (self.size * width(&text, Face::Sans) > self.room).then_some(self.room);
        Ink::Text {
            text,
            at: Point::new(x, self.bounds.y1),
            anchor: self.anchor,
            size: self.size,
            width,
        }
    }

    /// Looks at the bounds of the other ink, and of the other texts.
    pub fn settle(&mut self, ink: &[Rect], texts: &[Rect]) {
        let (own, size) = (self.bounds, self.size);
        let level = || {
            ink.iter()
                .chain(texts)
                .filter(|other| **other != own && other.y0 <= own.y1 && own.y0 <= other.y1)
        };
        let left = level()
            .filter(|other| other.x1 <= own.x0 + 0.3 * size)
            .map(|other| own.x0 - other.x1)
            .fold(40.0 * size, f64::min);
        let right = level()
            .filter(|other| other.x0 >= own.x1 - 0.3 * size)
            .map(|other| other.x0 - own.x1)
            .fold(40.0 * size, f64::min);
        let is_in_column = texts.iter().any(|other| {
            (other.x0 - own.x0).abs() < 0.1 * size
                && (other.x1 - own.x1).abs() > size
                && (other.y0 - own.y0).abs() < 2.0 * size
        });
        self.anchor = match (left < 1.2 * size, right < 1.2 * size) {
            _ if is_in_column => Anchor::Start,
            (true, false) => Anchor::Start,
            (false, true) => Anchor::End,
            _ => Anchor::Middle,
        };
        self.room = own.width()
            + ([right, left.min(right), left][self.anchor as usize] - 0.6 * size).max(0.0);
    }
}
