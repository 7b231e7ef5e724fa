//! The types and the constants of IEC 61131-3 in Bloqqi.

use std::fmt;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::bloqqi::faults::Checked;
use crate::iec::dataflow::Elementary;

/// In nanoseconds. A TIME is an Int that counts milliseconds.
pub(super) const MILLISECOND: i128 = 1_000_000;
/// In milliseconds. It leaves an Int room for a timer to count past its preset.
const MAX_TIME: i32 = 2_000_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Primitive {
    Bool,
    Int,
    Real,
}

impl Primitive {
    /// The type that holds every value of an IEC type. `None` stands for an enumeration.
    pub fn of(ty: Option<Elementary>, place: Place) -> Checked<Self> {
        use Elementary::{Bool, Byte, Dint, Int, Lreal, Real, Sint, Time, Uint, Usint, Word};
        match ty {
            Some(Bool) => Ok(Self::Bool),
            Some(Sint | Int | Dint | Usint | Uint | Byte | Word | Time) => Ok(Self::Int),
            Some(Real | Lreal) => Ok(Self::Real),
            Some(other) => Err(unsupported(&format!("the type {}", other.name()), place)),
            None => Err(unsupported("an enumeration", place)),
        }
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "Bool",
            Self::Int => "Int",
            Self::Real => "Real",
        })
    }
}

pub(super) fn unsupported(what: &str, place: Place) -> Diagnostic {
    let message = format!("Bloqqi has nothing like {what}");
    let hint = "translate to another language, or leave this out";
    Diagnostic::error(Code::Unsupported, message)
        .at(place)
        .hint(hint)
}

pub(super) fn time_literal(nanoseconds: i128, place: Place) -> Checked<String> {
    if nanoseconds % MILLISECOND == 0
        && let Ok(milliseconds) = i32::try_from(nanoseconds / MILLISECOND)
        && (-MAX_TIME..=MAX_TIME).contains(&milliseconds)
    {
        return Ok(milliseconds.to_string());
    }
    let what = "a time that is no whole number of milliseconds, or is over 23 days";
    Err(unsupported(what, place))
}

/// Bloqqi wants a point even before an exponent.
pub(super) fn real_literal(number: f64) -> String {
    let text = format!("{number:?}");
    if text.contains('.') {
        text
    } else {
        text.replace('e', ".0e")
    }
}
