//! Takes the networks that have faults out of a circuit.

use kurbo::Rect;
use smallvec::smallvec;

use super::circuit::{Circuit, Element, Part};
use super::networks;

const NEIGHBOUR: &str =
    "!!! GAP: a network is NOT TRANSLATED here, because the fault beside it may be a part of it.";

impl Circuit {
    /// Leaves out each network that is level with a fault, and puts the fault's comment there.
    pub(in crate::iec) fn leave_gaps(&mut self, gaps: &[(Rect, String)]) {
        if gaps.is_empty() {
            return;
        }
        let (mut is_kept, mut comments) = (vec![true; self.elements.len()], gaps.to_vec());
        for members in networks::groups(self).0 {
            // Names stand above their symbols, and a broken branch below them.
            let reach = 1.5
                * members
                    .iter()
                    .map(|member| self.elements[*member].place.height())
                    .fold(f64::MAX, f64::min);
            let bounds = networks::bounds(self, &members);
            let has_fault = |rows: Rect| {
                gaps.iter()
                    .any(|(gap, _)| gap.y0 <= rows.y1 && rows.y0 <= gap.y1)
            };
            if !has_fault(bounds.inflate(0.0, reach)) {
                continue;
            }
            if !has_fault(bounds) && !matches!(self.elements[members[0]].part, Part::Memory(_)) {
                comments.push((bounds, NEIGHBOUR.into()));
            }
            members
                .into_iter()
                .for_each(|member| is_kept[member] = false);
        }
        let mut is_kept = is_kept.into_iter();
        self.elements.retain(|_| is_kept.next().unwrap_or(true));
        self.elements
            .extend(comments.iter().map(|(place, text)| Element {
                part: Part::Comment(text.as_str().into()),
                inputs: smallvec![],
                outputs: smallvec![],
                rung: None,
                order: None,
                place: *place,
            }));
        self.connect();
    }
}
