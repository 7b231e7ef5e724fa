//! Decides which labels name the same variable, and keeps the type of each.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::circuit::Label;
use super::spelling::{Spelling, address_key, is_device, location, tag_key};
use crate::diagnostic::Diagnostic;
use crate::iec::blocks::BOOL;
use crate::iec::identifiers::Identifiers;
use crate::iec::program::{Variable, VariableId};

struct Entry {
    spellings: Vec<Spelling>,
    place: Rect,
    type_name: Option<String>,
    /// For a variable that the translation needs for itself.
    invented: bool,
}

pub(super) struct Names {
    by_label: FxHashMap<Label, VariableId>,
    by_tag: FxHashMap<String, VariableId>,
    entries: Vec<Entry>,
}

impl Names {
    /// `labels` are in the order of the program, which the declarations will follow.
    pub fn new(labels: Vec<(Label, Rect)>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut by_label = FxHashMap::default();
        let mut distinct: Vec<(Spelling, Rect)> = Vec::new();
        for (label, place) in labels {
            by_label.entry(label).or_insert_with_key(|label| {
                distinct.push((Spelling::of(label), place));
                distinct.len() - 1
            });
        }
        let (mut by_tag, mut by_address) = (FxHashMap::default(), FxHashMap::default());
        let mut sets = UnionFind::<usize>::new(distinct.len());
        for (number, (spelling, _)) in distinct.iter().enumerate() {
            let by_tag = spelling.tag.as_deref().map(|tag| *by_tag.entry(tag_key(tag)).or_insert(number));
            let address = spelling.address.as_deref().or(spelling.tag.as_deref().filter(|tag| is_device(tag)));
            let by_address = address.map(|address| *by_address.entry(address_key(address)).or_insert(number));
            by_tag.into_iter().chain(by_address).for_each(|first| _ = sets.union(first, number));
        }

        let (mut entries, mut by_set, mut variables) = (Vec::<Entry>::new(), FxHashMap::default(), Vec::new());
        for (number, (spelling, place)) in distinct.into_iter().enumerate() {
            let variable = *by_set.entry(sets.find_mut(number)).or_insert(entries.len());
            if variable == entries.len() {
                entries.push(Entry { spellings: Vec::new(), place, type_name: None, invented: false });
            }
            let wrapped = ["", "_"].map(|glue| [&spelling.rest[..], &[spelling.shown().into()]].concat().join(glue));
            let rival = spelling
                .rivals
                .iter()
                .chain(&wrapped)
                .find(|rival| by_tag.get(&tag_key(rival)).is_some_and(|other| !sets.equiv(*other, number)));
            let doubt = match rival.filter(|_| spelling.address.is_none()) {
                Some(rival) => Some(ambiguous(format!(
                    "this symbol may be `{}` or `{rival}`, which both name other symbols",
                    spelling.shown()
                ))),
                None => entries[variable].spellings.iter().take(8).find_map(|earlier| compare(earlier, &spelling)),
            };
            diagnostics.extend(doubt.map(|doubt| doubt.at(place)));
            entries[variable].spellings.push(spelling);
            variables.push(variable);
        }
        by_label.values_mut().chain(by_tag.values_mut()).for_each(|number| *number = variables[*number]);
        Self { by_label, by_tag, entries }
    }

    /// The variable of a label that was given to [`Names::new`].
    pub fn variable(&self, label: &Label) -> VariableId {
        self.by_label[label]
    }

    pub fn tagged(&self, tag: &str) -> Option<VariableId> {
        self.by_tag.get(&tag_key(tag)).copied()
    }

    pub fn shown(&self, variable: VariableId) -> &str {
        self.entries[variable].spellings[0].shown()
    }

    pub fn type_of(&self, variable: VariableId) -> Option<&str> {
        self.entries[variable].type_name.as_deref()
    }

    /// Gives the variable its type, or fails if it has another.
    pub fn require(&mut self, variable: VariableId, type_name: &str, place: Rect) -> Result<(), Diagnostic> {
        let known = self.entries[variable].type_name.get_or_insert_with(|| type_name.into());
        if known.eq_ignore_ascii_case(type_name) {
            return Ok(());
        }
        let known = known.clone();
        let message = format!("`{}` must be a {type_name} here, but is a {known} elsewhere", self.shown(variable));
        Err(Diagnostic::error("type-clash", message)
            .at(place)
            .hint("use two names; a block's output is read as `Name.Q`"))
    }

    /// A new variable, named after another.
    pub fn invent(&mut self, after: VariableId, suffix: &str, type_name: &str) -> VariableId {
        let spelling = Spelling {
            tag: Some(format!("{} {suffix}", self.shown(after))),
            address: None,
            rest: Vec::new(),
            rivals: Vec::new(),
        };
        self.entries.push(Entry {
            spellings: vec![spelling],
            place: self.entries[after].place,
            type_name: Some(type_name.into()),
            invented: true,
        });
        self.entries.len() - 1
    }

    /// The declarations, in the order of the variables' numbers.
    pub fn declare(
        &self,
        is_used: impl Fn(VariableId) -> bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Option<Variable>> {
        let mut identifiers = Identifiers::new();
        self.entries
            .iter()
            .filter_map(|entry| entry.type_name.as_deref().filter(|name| *name != BOOL))
            .for_each(|name| _ = identifiers.take(name));
        // Names that are legal as drawn go first, so that none of them is ever changed.
        let kept: Vec<bool> =
            self.entries.iter().map(|entry| !entry.invented && identifiers.take(entry.name())).collect();
        let declare = |(variable, entry): (usize, &Entry)| {
            is_used(variable).then(|| {
                let identifier = if kept[variable] { entry.name().into() } else { identifiers.invent(entry.name()) };
                if entry.type_name.is_none() {
                    let doubt = Diagnostic::warning(
                        "guessed-type",
                        format!("the drawing does not show the type of `{}`; it is declared BOOL", entry.name()),
                    );
                    diagnostics.push(doubt.at(entry.place).hint("correct the declaration to match the block's pin"));
                }
                entry.declaration(identifier, diagnostics)
            })
        };
        self.entries.iter().enumerate().map(declare).collect()
    }
}

impl Entry {
    fn name(&self) -> &str {
        self.spellings.iter().find_map(|spelling| spelling.tag.as_deref()).unwrap_or(self.spellings[0].shown())
    }

    fn declaration(&self, identifier: String, diagnostics: &mut Vec<Diagnostic>) -> Variable {
        let type_name = self.type_name.as_deref().unwrap_or(BOOL);
        let addresses = || self.spellings.iter().filter_map(|spelling| spelling.address.as_ref());
        let mut drawn_as: Vec<String> = Vec::new();
        for name in
            self.spellings.iter().take(8).filter_map(|spelling| spelling.tag.as_ref()).chain(addresses().take(8))
        {
            if !self.invented && !drawn_as.contains(name) {
                drawn_as.push(name.clone());
            }
        }
        if drawn_as == [identifier.as_str()] {
            drawn_as.clear();
        }
        let description = self
            .spellings
            .iter()
            .map(|spelling| spelling.rest.join(" "))
            .find(|text| !text.is_empty())
            .unwrap_or_default();
        let location = addresses().find_map(|address| location(address, type_name)).map(|(address, suits)| {
            if !suits {
                let error =
                    Diagnostic::error("type-clash", format!("`{address}` has the wrong size for the type {type_name}"));
                diagnostics
                    .push(error.at(self.place).hint("use a named variable here, or an address of the right size"));
            }
            address
        });
        Variable { identifier, type_name: type_name.into(), location, drawn_as, description }
    }
}

fn ambiguous(message: String) -> Diagnostic {
    Diagnostic::error("ambiguous-name", message)
        .hint("label each variable the same way everywhere, with its tag on one line")
}

/// What is wrong or doubtful in taking two spellings for one variable.
fn compare(earlier: &Spelling, later: &Spelling) -> Option<Diagnostic> {
    let name = later.shown();
    let addresses = earlier.address.as_ref().zip(later.address.as_ref());
    if let Some((a, b)) = addresses.filter(|(a, b)| address_key(a) != address_key(b)) {
        return Some(ambiguous(format!("`{name}` has the address `{b}` here, and `{a}` elsewhere")));
    }
    if addresses.is_none() && !earlier.rivals.is_empty() && !later.rivals.is_empty() && earlier.rivals != later.rivals {
        let (a, b) = (earlier.rivals.join(" "), later.rivals.join(" "));
        return Some(ambiguous(format!(
            "`{name}` stands with `{b}` here and with `{a}` elsewhere, so it may be two variables"
        )));
    }
    let (other, _) =
        earlier.tag.as_ref().zip(later.tag.as_ref()).filter(|(a, b)| a.trim_matches('"') != b.trim_matches('"'))?;
    let alias = earlier.address.as_deref().or(later.address.as_deref()).filter(|address| is_device(address));
    match alias.filter(|_| tag_key(other) != tag_key(name)) {
        Some(device) if [name, other].contains(&device) => return None,
        Some(device) => {
            return Some(ambiguous(format!("`{device}` stands with `{name}` here and with `{other}` elsewhere")));
        }
        None => {}
    }
    let cause = if tag_key(other) == tag_key(name) { "differ in letter case only" } else { "have the same address" };
    let doubt =
        Diagnostic::warning("one-variable", format!("`{name}` and `{other}` {cause}, so they are one variable"));
    Some(doubt.hint("spell it one way, or rename one of them"))
}
