//! What a printout says of its networks: their units, numbers and comments.

use std::sync::Arc;

use kurbo::Rect;

use super::label::optional_text;
use crate::base::spatial::BoxTree;
use crate::base::value::Value;

/// The record of that name in `parts/iec.dg`.
#[derive(Clone)]
pub(in crate::iec) struct Heading {
    pub unit: Option<Arc<str>>,
    pub number: Option<u32>,
    pub comment: Option<Arc<str>>,
    /// The whole network.
    pub region: Rect,
}

/// Finds the heading of a place.
pub(in crate::iec) struct Headings {
    all: Vec<Heading>,
    regions: BoxTree,
    have_numbers: bool,
}

impl Headings {
    pub(super) fn new(all: &[Heading]) -> Self {
        Self {
            all: all.to_vec(),
            regions: BoxTree::new(all.iter().map(|heading| heading.region).zip(0..)),
            have_numbers: all.iter().any(|heading| heading.number.is_some()),
        }
    }

    pub fn have_numbers(&self) -> bool {
        self.have_numbers
    }

    /// Of those around the middle of the place: one with a number if there is any, and the smallest.
    pub fn at(&self, place: Rect) -> Option<&Heading> {
        let middle = Rect::from_points(place.center(), place.center());
        let mut around = self.regions.meeting(middle);
        around.sort_unstable();
        let around = around.into_iter().map(|own| &self.all[own as usize]);
        around.min_by(|a, b| {
            let by_number = b.number.is_some().cmp(&a.number.is_some());
            by_number.then(a.region.area().total_cmp(&b.region.area()))
        })
    }
}

impl Heading {
    /// Equal for the parts of a network that runs over several pages.
    pub fn key(&self) -> (Option<&str>, Option<u32>) {
        (self.unit.as_deref(), self.number)
    }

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
