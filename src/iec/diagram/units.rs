//! Takes parts out of a circuit: the other program units of a printout, and networks that have faults.

use std::sync::Arc;

use kurbo::Rect;
use smallvec::smallvec;

use super::circuit::{Circuit, Element, Part};
use super::networks;
use crate::diagnostic::Diagnostic;

/// Keeps the unit that is wanted. Units run only when they are called, so they must not become one. Returns whether
/// there are titles.
pub(in crate::iec) fn choose_unit(
    circuit: &mut Circuit,
    wanted: Option<&str>,
    diagnostics: &mut Vec<Diagnostic>,
) -> bool {
    let title = |element: &Element| {
        if let Part::Title(name) = &element.part { Some((element.place, name.clone())) } else { None }
    };
    let mut titles: Vec<(Rect, Arc<str>)> = circuit.elements.iter().filter_map(title).collect();
    if titles.is_empty() {
        return false;
    }
    titles.sort_by(|a, b| a.0.y0.total_cmp(&b.0.y0));
    circuit.elements.retain(|element| title(element).is_none());
    let unit = |element: &Element| {
        titles[..titles.partition_point(|title| title.0.y0 <= element.place.y0)].last().map_or("", |title| &title.1)
    };
    let mut names: Vec<&str> = Vec::new();
    for name in
        circuit.elements.iter().filter(|element| !matches!(element.part, Part::Comment(_) | Part::Header(_))).map(unit)
    {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let chosen = names.iter().copied().find(|name| wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(name)));
    if names.len() > 1 {
        if chosen.is_none() {
            let listed: Vec<&str> =
                names.iter().map(|name| if name.is_empty() { "one without a heading" } else { name }).collect();
            let error =
                Diagnostic::error("which-pou", format!("the pages hold several program units: {}", listed.join(", ")));
            diagnostics.push(error.hint("choose one with --pou or --pages"));
        }
    }
    circuit.elements.retain(|element| Some(unit(element)) == chosen.or(names.first().copied()));
    circuit.connect();
    true
}

impl Circuit {
    /// Takes out the declarations that are printed with the diagram, and gives their text and their place.
    pub(in crate::iec) fn take_header(&mut self) -> Option<(String, Rect)> {
        let header = |element: &Element| {
            if let Part::Header(text) = &element.part { Some((text.to_string(), element.place)) } else { None }
        };
        let mut whole = self
            .elements
            .iter()
            .filter_map(header)
            .reduce(|(first, place), (next, _)| (first + "\n" + &next, place))?;
        whole.0 = format!("{}\nEND_{}", whole.0, whole.0.split_whitespace().next().unwrap_or_default());
        self.elements.retain(|element| header(element).is_none());
        self.connect();
        Some(whole)
    }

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
