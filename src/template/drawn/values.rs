//! Judges a value by its characters: whether it can stand in code, and whether a grammar might read
//! it otherwise than the values before it.

use rustc_hash::FxHashSet;

use crate::engine::grammar::Grammar;

/// A back end makes an identifier of a tag such as `P-101`.
pub(super) const SIGNS_FOR_BACK_END: &str = "_.#%:/-";
/// A grammar that writes its own text would copy that tag, where it would be a difference.
pub(super) const SIGNS_FOR_TEXT: &str = "_.#";

/// How many runs of letters, of digits or of a sign are looked at to tell values apart.
const MAX_RUNS: usize = 8;

/// Whether a text is one name or one literal, made of letters, digits and `signs`.
pub(super) fn is_one_value(text: &str, signs: &str) -> bool {
    let unsigned = match text.strip_prefix('-') {
        Some(digits) if digits.starts_with(|c: char| c.is_ascii_digit()) => digits,
        _ => text,
    };
    unsigned.starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '%')
        && unsigned
            .chars()
            .all(|c| c.is_alphanumeric() || signs.contains(c))
}

/// Remembers the sorts of value that each hole of each variant has had.
pub(super) struct KnownSorts {
    /// The words that the grammar tests for.
    keywords: FxHashSet<String>,
    known: FxHashSet<SortInHole>,
}

#[derive(PartialEq, Eq, Hash)]
struct SortInHole {
    variant: usize,
    hole: usize,
    sort: String,
}

impl KnownSorts {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            keywords: grammar.words().collect(),
            known: FxHashSet::default(),
        }
    }

    /// Adds the values of a row, and tells whether any is of a new sort.
    pub fn insert(&mut self, variant: usize, values: &[String]) -> bool {
        let mut is_new = false;
        for (hole, value) in values.iter().enumerate() {
            let sort = self.sort_of(value);
            is_new |= self.known.insert(SortInHole {
                variant,
                hole,
                sort,
            });
        }
        is_new
    }

    /// What a grammar might tell values apart by: being one of its words, the classes of their
    /// characters, and roughly their length.
    fn sort_of(&self, value: &str) -> String {
        let mut runs: Vec<char> = value.chars().map(class_of).collect();
        runs.dedup();
        // One letter or one sign may be a mark, such as the S of a coil.
        let may_be_mark = value.len() < 2 && !runs.contains(&'0');
        if may_be_mark || self.keywords.contains(&value.to_uppercase()) {
            return value.into();
        }
        let pattern: String = runs.into_iter().take(MAX_RUNS).collect();
        format!("{pattern} {}", value.len().div_ceil(2))
    }
}

fn class_of(c: char) -> char {
    if c.is_alphabetic() {
        'a'
    } else if c.is_numeric() {
        '0'
    } else {
        c
    }
}
