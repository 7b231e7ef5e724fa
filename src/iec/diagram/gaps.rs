//! Takes the networks that have faults out of a circuit.

use kurbo::Rect;
use smallvec::smallvec;

use super::circuit::{Circuit, Element, Part};
use super::networks;

impl Circuit {
    /// Leaves out each network that is level with a fault, and puts the fault's comment there.
    pub(in crate::iec) fn leave_gaps(&mut self, gaps: &[(Rect, String)]) {
        if gaps.is_empty() {
            return;
        }
        let mut is_kept = vec![true; self.elements.len()];
        for members in networks::groups(self).0 {
            // Names stand above their symbols, and a broken branch below them.
            let reach =
                1.5 * members.iter().map(|member| self.elements[*member].place.height()).fold(f64::MAX, f64::min);
            let rows = networks::bounds(self, &members).inflate(0.0, reach);
            if gaps.iter().any(|(gap, _)| gap.y0 <= rows.y1 && rows.y0 <= gap.y1) {
                members.into_iter().for_each(|member| is_kept[member] = false);
            }
        }
        let mut is_kept = is_kept.into_iter();
        self.elements.retain(|_| is_kept.next().unwrap_or(true));
        self.elements.extend(gaps.iter().map(|(place, text)| Element {
            part: Part::Comment(text.as_str().into()),
            inputs: smallvec![],
            outputs: smallvec![],
            order: None,
            place: *place,
        }));
        self.connect();
    }
}
