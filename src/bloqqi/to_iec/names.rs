//! Identifiers for Bloqqi's names. IEC 61131-3 has no `$`, reserves many words, and does not tell
//! capitals from small letters. matiec does not let a variable have the name of a type, either.

use rustc_hash::FxHashSet;

use crate::iec;

/// What is put before the name of a variable that cannot keep it.
pub(super) const VARIABLE: &str = "v_";
/// The same for the instance of a function block, as in `fb_tank : Tank`.
pub(super) const INSTANCE: &str = "fb_";

/// The names of the types and POUs, or those within one of them.
#[derive(Clone, Default)]
pub(super) struct Scope {
    taken: FxHashSet<iec::Name>,
}

impl Scope {
    /// For a type or a POU. `None` if the name cannot be had as it is.
    pub fn take_unit_as_it_is(&mut self, name: &str) -> Option<String> {
        (iec::is_free_unit_name(name) && self.taken.insert(name.into())).then(|| name.into())
    }

    /// For a type or a POU, which gets the prefix if its name is reserved or taken.
    pub fn take_unit(&mut self, wish: &str, prefix: &str) -> String {
        let plain = plain(wish);
        self.take_unit_as_it_is(&plain).unwrap_or_else(|| {
            let stem = prefixed(prefix, &plain);
            first_accepted(&stem, |name| self.take_unit_as_it_is(name))
        })
    }

    /// For a variable. `units` has the names of the types and POUs.
    pub fn take(&mut self, wish: &str, prefix: &str, units: &Scope) -> String {
        let mut stem = plain(wish);
        if !is_legal(&stem, units) {
            stem = prefixed(prefix, &stem);
        }
        first_accepted(&stem, |name| self.take_as_it_is(name, units))
    }

    /// For several variables. Those that can keep their names choose first, so that no other one
    /// is renamed to it.
    pub fn take_all(&mut self, wishes: &[&str], units: &Scope) -> Vec<String> {
        let kept: Vec<_> = (wishes.iter())
            .map(|wish| self.take_as_it_is(wish, units))
            .collect();
        let mut names = Vec::new();
        for (wish, kept) in wishes.iter().zip(kept) {
            names.push(kept.unwrap_or_else(|| self.take(wish, VARIABLE, units)));
        }
        names
    }

    /// For the fields of a struct. The comments that list them would go stale if the writer of IL
    /// had to rename one, so they keep clear of its operators too.
    pub fn take_fields(&mut self, wishes: &[&str], units: &Scope) -> Vec<String> {
        let mut legal = Vec::new();
        for wish in wishes {
            legal.push(match iec::is_free_unit_name(wish) {
                true => wish.to_string(),
                false => prefixed(VARIABLE, &plain(wish)),
            });
        }
        let legal: Vec<&str> = legal.iter().map(String::as_str).collect();
        self.take_all(&legal, units)
    }

    fn take_as_it_is(&mut self, name: &str, units: &Scope) -> Option<String> {
        (is_legal(name, units) && self.taken.insert(name.into())).then(|| name.into())
    }
}

fn is_legal(name: &str, units: &Scope) -> bool {
    iec::is_free_variable_name(name) && !units.taken.contains(&name.into())
}

/// Its words, with one underscore between them.
fn plain(name: &str) -> String {
    let pieces = name.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<&str> = pieces.filter(|word| !word.is_empty()).collect();
    words.join("_")
}

fn prefixed(prefix: &str, name: &str) -> String {
    format!("{prefix}{name}").trim_end_matches('_').into()
}

/// Tries `stem`, `stem_2`, `stem_3` and so on.
fn first_accepted(stem: &str, mut take: impl FnMut(&str) -> Option<String>) -> String {
    let mut found = take(stem);
    let mut number = 1;
    loop {
        if let Some(name) = found {
            return name;
        }
        number += 1;
        found = take(&format!("{stem}_{number}"));
    }
}
