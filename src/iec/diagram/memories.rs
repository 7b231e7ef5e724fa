//! The bits in which a maker's controller remembers edges.
//!
//! The translation gives each edge a memory of its own, which is the same only if nothing else uses the bit.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Part};
use super::label::Label;
use super::spelling::{Spelling, address_key, tag_key};
use crate::base::diagnostic::{Code, Diagnostic};

/// Equal for labels that name one variable.
fn keys(spelling: &Spelling) -> impl Iterator<Item = String> {
    spelling
        .tag
        .iter()
        .map(|tag| tag_key(tag))
        .chain(spelling.address.iter().map(|address| address_key(address)))
}

impl Circuit {
    /// Takes the memory bits out, and gives an error for each that is used in another way too.
    pub(super) fn take_memories(&mut self) -> Vec<Diagnostic> {
        if !self
            .elements
            .iter()
            .any(|element| matches!(element.part, Part::Memory(_)))
        {
            return Vec::new();
        }
        let mut uses = FxHashMap::<String, usize>::default();
        let mut count = |label: &Label| {
            keys(&Spelling::of(label)).for_each(|key| *uses.entry(key).or_default() += 1)
        };
        for element in &self.elements {
            match &element.part {
                Part::Path(logic) => logic.for_each_label(&mut |label, _| count(label)),
                Part::Coil(_, label) | Part::Value(label) | Part::Memory(label) => count(label),
                Part::Block { instance, .. } if !instance.is_empty() => count(instance),
                _ => {}
            }
        }
        let mut errors = Vec::new();
        self.elements.retain(|element| {
            let Part::Memory(label) = &element.part else {
                return true;
            };
            let spelling = Spelling::of(label);
            let is_in_used_word = |key: &str| {
                key.rsplit_once('/')
                    .is_some_and(|(word, _)| uses.contains_key(word))
            };
            if keys(&spelling).any(|key| uses[&key] > 1 || is_in_used_word(&key)) {
                let message = format!(
                    "the memory bit of this edge, `{}`, is used elsewhere too",
                    spelling.shown()
                );
                let error = Diagnostic::error(Code::Unsupported, message).at(element.place);
                errors.push(error.hint("use --partial, and write this rung by hand"));
            }
            false
        });
        self.connect();
        errors
    }
}
