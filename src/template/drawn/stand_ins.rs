//! The text that stands in for a hole while a template is recognised.
//!
//! A stand-in looks like a name or like a number, so that a grammar takes it as it would take the
//! value. It has its hole's number in it, between marks that a real label is unlikely to have.

use std::sync::{Arc, LazyLock};

use regex::{Captures, Regex};

use crate::base::value::Value;

/// A stand-in has three digits for its hole's number.
pub(super) const MAX_HOLES: usize = 1000;

/// A grammar may have put a name in upper case.
static STAND_IN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("(?:Zq|ZQ|7395)([0-9]{3})(?:q|Q|5)").expect("a valid pattern"));

/// What a stand-in looks like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Name,
    Number,
}

pub(super) fn stand_in(hole: usize, look: Look) -> String {
    match look {
        Look::Name => format!("Zq{hole:03}q"),
        Look::Number => format!("7395{hole:03}5"),
    }
}

/// The numbers of the holes that a text has the stand-ins of.
pub(super) fn holes_in(text: &str) -> impl Iterator<Item = usize> {
    STAND_IN
        .captures_iter(text)
        .filter_map(|found| hole_of(&found))
}

/// Replaces each stand-in. `values` are by the numbers of the holes.
pub(super) fn filled_text(text: &str, values: &[String]) -> String {
    let filled = STAND_IN.replace_all(text, |found: &Captures| match hole_of(found) {
        Some(hole) if hole < values.len() => values[hole].clone(),
        _ => found[0].into(),
    });
    filled.into_owned()
}

/// Replaces each stand-in in what a grammar has made of a diagram.
pub(super) fn filled_term(term: &Value, values: &[String]) -> Value {
    let filled = |part| filled_term(part, values);
    match term {
        Value::Text(text) if STAND_IN.is_match(text) => {
            Value::Text(Arc::from(filled_text(text, values).trim()))
        }
        Value::List(items) => Value::List(items.iter().map(filled).collect()),
        Value::Term(name, parts) => Value::Term(name.clone(), parts.iter().map(filled).collect()),
        other => other.clone(),
    }
}

fn hole_of(stand_in: &Captures) -> Option<usize> {
    stand_in[1].parse().ok()
}
