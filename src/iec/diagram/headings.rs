//! What a printout says of its networks: their units, numbers and comments.

use std::sync::Arc;

use kurbo::Rect;

use super::label::optional_text;
use crate::base::value::Value;

/// The record of that name in `parts/iec.dg`.
#[allow(dead_code, reason = "no output shows it yet")]
pub(in crate::iec) struct Heading {
    pub unit: Option<Arc<str>>,
    pub number: Option<u32>,
    pub comment: Option<Arc<str>>,
    /// The whole network.
    pub region: Rect,
}

impl Heading {
    /// Fails with the part that is malformed.
    pub(super) fn read(term: &Value) -> Result<Heading, &Value> {
        let Value::Term(_, fields) = term else {
            return Err(term);
        };
        let [unit, number, comment, Value::Area(place)] = &fields[..] else {
            return Err(term);
        };
        Ok(Heading {
            unit: optional_text(unit)?,
            number: whole_number(number)?,
            comment: optional_text(comment)?,
            region: place.bounds(),
        })
    }
}

/// It may come as a number or as digits.
fn whole_number(value: &Value) -> Result<Option<u32>, &Value> {
    match value {
        Value::None => Ok(None),
        Value::Number(number) if f64::from(*number as u32) == *number => Ok(Some(*number as u32)),
        Value::Text(digits) => digits.trim().parse().map(Some).map_err(|_| value),
        _ => Err(value),
    }
}
