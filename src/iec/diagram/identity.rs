//! Decides which labels name the same variable.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::label::Label;
use super::overlaps;
use super::spelling::{Spelling, address_key, is_device, tag_key};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::check::types_at;
use crate::iec::model::{Elementary, Variable};

/// A label is compared with this many earlier ones of its variable, which keeps the work linear.
const MAX_COMPARED: usize = 8;

/// A label that names a variable, and where it first stands.
pub(super) struct Drawn {
    pub label: Label,
    pub spelling: Spelling,
    pub place: Rect,
}

impl Drawn {
    pub fn new(label: Label, place: Rect) -> Self {
        Self {
            spelling: Spelling::of(&label),
            label,
            place,
        }
    }
}

/// One variable, with all the ways in which it is labelled. There is at least one.
pub(super) struct Identity {
    pub drawn: Vec<Drawn>,
}

/// The labels are all different. The result is in their order.
pub(super) fn identify(labels: Vec<Drawn>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Identity> {
    let index = Index::of(&labels);
    diagnostics.extend(index.differing_in_spaces(&labels));

    let mut identities: Vec<Identity> = Vec::new();
    let mut positions = FxHashMap::default();
    for (number, drawn) in labels.into_iter().enumerate() {
        let position = *positions.entry(index.sets.find(number)).or_insert_with(|| {
            identities.push(Identity { drawn: Vec::new() });
            identities.len() - 1
        });
        let identity = &mut identities[position];
        let finding = index.rival_of(&drawn.spelling, number).or_else(|| {
            let mut earlier = identity.spellings().take(MAX_COMPARED);
            earlier.find_map(|earlier| compare(earlier, &drawn.spelling))
        });
        diagnostics.extend(finding.map(|finding| finding.at(drawn.place)));
        identity.drawn.push(drawn);
    }
    for identity in &identities {
        diagnostics.extend(overlaps::part_of_another(identity, |name| index.has(name)));
    }
    identities
}

impl Identity {
    pub fn place(&self) -> Rect {
        self.drawn[0].place
    }

    fn spellings(&self) -> impl Iterator<Item = &Spelling> {
        self.drawn.iter().map(|drawn| &drawn.spelling)
    }

    pub fn tags(&self) -> impl Iterator<Item = &str> {
        self.spellings().filter_map(|own| own.tag.as_deref())
    }

    pub fn addresses(&self) -> impl Iterator<Item = &str> {
        self.spellings().filter_map(|own| own.address.as_deref())
    }

    pub fn nicknames(&self) -> impl Iterator<Item = &str> {
        self.spellings().filter_map(|own| own.nickname.as_deref())
    }

    pub fn name(&self) -> &str {
        let first = self.tags().chain(self.nicknames()).next();
        first.unwrap_or(self.drawn[0].spelling.shown())
    }

    pub fn printed_type(&self) -> Option<Elementary> {
        let mut types = self.spellings().filter_map(|own| own.ty.as_deref());
        types.find_map(|ty| Elementary::named(&ty.to_ascii_uppercase()))
    }

    pub fn description(&self) -> String {
        let mut descriptions = self.spellings().map(Spelling::description);
        descriptions.find(|own| !own.is_empty()).unwrap_or_default()
    }

    /// The error, if it is drawn with another address than it is declared with.
    pub fn clash_with(&self, declaration: &Variable) -> Option<Diagnostic> {
        let drawn = self.addresses().next()?;
        let stated = declaration.location.as_ref()?;
        if types_at(drawn).is_none() || address_key(drawn) == address_key(stated) {
            return None;
        }
        let name = self.name();
        let message =
            format!("`{name}` has the address `{drawn}` here, and `{stated}` in its declaration");
        Some(ambiguous(message).at(self.place()))
    }
}

/// Labels by their numbers, in a set for each variable.
struct Index {
    sets: UnionFind<usize>,
    /// The first label with each key.
    by_tag: FxHashMap<String, usize>,
    by_address: FxHashMap<String, usize>,
}

impl Index {
    fn of(labels: &[Drawn]) -> Self {
        let mut sets = UnionFind::new(labels.len());
        let mut by_tag = FxHashMap::default();
        let mut by_address = FxHashMap::default();
        for (number, Drawn { spelling, .. }) in labels.iter().enumerate() {
            let tag = spelling.tag.as_deref();
            if let Some(tag) = tag {
                sets.union(*by_tag.entry(tag_key(tag)).or_insert(number), number);
            }
            let device = tag.filter(|tag| is_device(tag));
            if let Some(address) = spelling.address.as_deref().or(device) {
                let first = *by_address.entry(address_key(address)).or_insert(number);
                sets.union(first, number);
            }
        }
        // A tag may be what another is an alias for.
        for (number, drawn) in without_address(labels) {
            if let Some(alias) = by_address.get(&address_key(drawn.spelling.shown())) {
                sets.union(*alias, number);
            }
        }
        Self {
            sets,
            by_tag,
            by_address,
        }
    }

    fn has(&self, name: &str) -> bool {
        self.by_tag.contains_key(&tag_key(name)) || self.by_address.contains_key(&address_key(name))
    }

    /// A reader of PDF or of outlined text can gain or lose a space.
    fn differing_in_spaces(&self, labels: &[Drawn]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let mut by_letters = FxHashMap::default();
        for (number, drawn) in without_address(labels) {
            let name = drawn.spelling.shown();
            let letters = tag_key(name).replace(' ', "");
            let first = *by_letters.entry(letters).or_insert(number);
            if !self.sets.equiv(first, number) {
                let other = labels[first].spelling.shown();
                let message = format!(
                    "`{other}` and `{name}` differ in spaces only, so they may be one name"
                );
                errors.push(ambiguous(message).at(drawn.place));
            }
        }
        errors
    }

    /// The error, if the label could as well be read as the tag of another variable.
    fn rival_of(&self, spelling: &Spelling, number: usize) -> Option<Diagnostic> {
        if spelling.address.is_some() || spelling.rest.is_empty() {
            return None;
        }
        let name = spelling.shown();
        let unwrapped = ["", "_"].map(|glue| [&spelling.rest.join(glue), name].join(glue));
        let names_another = |rival: &&String| match self.by_tag.get(&tag_key(rival)) {
            Some(other) => !self.sets.equiv(*other, number),
            None => false,
        };
        let mut rivals = spelling.rivals.iter().chain(&unwrapped);
        let rival = rivals.find(names_another)?;
        Some(ambiguous(format!(
            "this symbol may be `{name}` or `{rival}`, which both name other symbols"
        )))
    }
}

fn without_address(labels: &[Drawn]) -> impl Iterator<Item = (usize, &Drawn)> {
    let numbered = labels.iter().enumerate();
    numbered.filter(|(_, drawn)| drawn.spelling.address.is_none())
}

/// What is wrong or doubtful in taking two spellings for one variable.
fn compare(earlier: &Spelling, later: &Spelling) -> Option<Diagnostic> {
    let name = later.shown();
    match (&earlier.address, &later.address) {
        (Some(other), Some(own)) if address_key(other) != address_key(own) => {
            let message = format!("`{name}` has the address `{own}` here, and `{other}` elsewhere");
            Some(ambiguous(message))
        }
        (Some(_), Some(_)) => compare_tags(earlier, later),
        _ => compare_rivals(earlier, later).or_else(|| compare_tags(earlier, later)),
    }
}

/// With no address to go by, the line that was taken for a description may be what tells them apart.
fn compare_rivals(earlier: &Spelling, later: &Spelling) -> Option<Diagnostic> {
    if earlier.rivals.is_empty() || later.rivals.is_empty() || earlier.rivals == later.rivals {
        return None;
    }
    let name = later.shown();
    let other = earlier.rivals.join(" ");
    let own = later.rivals.join(" ");
    Some(ambiguous(format!(
        "`{name}` stands with `{own}` here and with `{other}` elsewhere, so it may be two variables"
    )))
}

fn compare_tags(earlier: &Spelling, later: &Spelling) -> Option<Diagnostic> {
    let other = earlier.tag.as_deref()?;
    let name = later.tag.as_deref()?;
    if other.trim_matches('"') == name.trim_matches('"') {
        return None;
    }
    let address = earlier.address.as_deref().or(later.address.as_deref());
    let cause = match address.filter(|address| is_device(address)) {
        _ if tag_key(other) == tag_key(name) => "differ in letter case only",
        None => "have the same address",
        Some(device) if device == name || device == other => return None,
        // It was only taken for an address because it looks like one.
        Some(device) => {
            let message =
                format!("`{device}` stands with `{name}` here and with `{other}` elsewhere");
            return Some(ambiguous(message));
        }
    };
    let message = format!("`{name}` and `{other}` {cause}, so they are one variable");
    let warning = Diagnostic::warning(Code::OneVariable, message);
    Some(warning.hint("spell it one way, or rename one of them"))
}

fn ambiguous(message: String) -> Diagnostic {
    Diagnostic::error(Code::AmbiguousName, message)
        .hint("label each variable the same way everywhere, with its tag on one line")
}
