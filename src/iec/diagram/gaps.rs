//! Takes the networks that have faults out of a circuit.
//!
//! A fault costs the network that it is in. Only if it lies between networks, and no lost piece
//! shows whose it is, does it cost all that it may belong to.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Element, Part};
use super::outline::{Outline, are_level};

/// What each comment in the place of a network starts with.
pub(in crate::iec) const GAP_MARK: &str = "!!! GAP:";

/// A fault, as the translation shows it.
pub(crate) struct Gap {
    pub place: Rect,
    pub comment: String,
    /// Whether it is ink that could not be read, which is a part of some network however far off.
    pub is_unread: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fate {
    Kept,
    /// It is left out for a fault beside it, and so needs a comment of its own.
    InDoubt,
    Faulty,
}

impl Circuit {
    /// Leaves out each network that a fault is in, and puts the fault's comment there.
    pub(in crate::iec) fn leave_gaps(&mut self, gaps: &[Gap], outline: &Outline) {
        if gaps.is_empty() {
            return;
        }
        let mut comments: Vec<Element> = Vec::new();
        for gap in gaps {
            comments.push(comment(&gap.comment, gap.place));
        }
        let mut is_kept = vec![true; self.elements.len()];
        for (entry, fate) in outline.entries().iter().zip(fates(gaps, outline)) {
            if fate == Fate::InDoubt && !entry.is_lost() {
                comments.push(comment(&doubt(), entry.bounds));
            }
            for &member in &entry.members {
                is_kept[member] = fate == Fate::Kept;
            }
        }

        let mut is_kept = is_kept.into_iter();
        self.elements.retain(|_| is_kept.next().unwrap_or(true));
        self.elements
            .retain(|element| !is_faulty_memory(element, gaps));
        self.elements.append(&mut comments);
        self.connect();
    }
}

/// For each network of the outline.
fn fates(gaps: &[Gap], outline: &Outline) -> Vec<Fate> {
    let entries = outline.entries();
    let mut fates = vec![Fate::Kept; entries.len()];
    let mut worsen = |entry: usize, fate: Fate| {
        if fates[entry] < fate {
            fates[entry] = fate;
        }
    };

    let mut faulty_numbers = FxHashSet::default();
    for gap in gaps {
        let level = outline.level_with(gap.place);
        for &entry in &level {
            worsen(entry, Fate::Faulty);
        }
        match outline.numbered_at(gap.place) {
            Some(heading) => _ = faulty_numbers.insert(heading.key()),
            None if level.is_empty() => {
                for entry in suspects(gap, outline) {
                    worsen(entry, Fate::InDoubt);
                }
            }
            None => {}
        }
    }

    // All the rungs under one printed number are one network, also where it runs over pages.
    let number_at = |bounds| outline.numbered_at(bounds).map(|heading| heading.key());
    for entry in entries.iter().filter(|entry| entry.is_lost()) {
        faulty_numbers.extend(number_at(entry.bounds));
    }
    for (number, entry) in entries.iter().enumerate() {
        if number_at(entry.bounds).is_some_and(|key| faulty_numbers.contains(&key)) {
            worsen(number, Fate::Faulty);
        } else if entry.is_damaged {
            worsen(number, Fate::InDoubt);
        }
    }
    fates
}

/// The networks that a fault may belong to, if it is in none.
fn suspects(gap: &Gap, outline: &Outline) -> Vec<usize> {
    let entries = outline.entries();
    let mut suspects = outline.within_reach(gap.place);
    if suspects.iter().any(|entry| entries[*entry].is_lost()) {
        suspects.clear();
    }
    if gap.is_unread {
        suspects.extend(outline.nearest(0..entries.len(), gap.place));
    }
    suspects
}

/// The memory bit of an edge is wired to nothing, so it is in no network.
fn is_faulty_memory(element: &Element, gaps: &[Gap]) -> bool {
    matches!(element.part, Part::Memory(_))
        && gaps.iter().any(|gap| are_level(gap.place, element.place))
}

fn doubt() -> String {
    format!(
        "{GAP_MARK} a network is NOT TRANSLATED here, because the fault beside it may be a part \
         of it."
    )
}

fn comment(text: &str, place: Rect) -> Element {
    Element::new(Part::Comment(text.into()), place)
}
