//! Decides which labels name the same variable.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::circuit::Label;
use super::spelling::{Spelling, address_key, ambiguous, compare, is_device, tag_key};
use crate::diagnostic::Diagnostic;

/// One variable, with all the ways in which it is labelled.
pub(super) struct Identity {
    pub labels: Vec<Label>,
    pub spellings: Vec<Spelling>,
    pub place: Rect,
}

impl Identity {
    pub fn tags(&self) -> impl Iterator<Item = &String> {
        self.spellings.iter().filter_map(|spelling| spelling.tag.as_ref())
    }

    pub fn addresses(&self) -> impl Iterator<Item = &String> {
        self.spellings.iter().filter_map(|spelling| spelling.address.as_ref())
    }

    pub fn name(&self) -> &str {
        self.tags().next().map_or(self.spellings[0].shown(), String::as_str)
    }
}

/// The labels are all different. The result is in their order.
pub(super) fn identify(labels: Vec<(Label, Spelling, Rect)>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Identity> {
    let (mut by_tag, mut by_address) = (FxHashMap::default(), FxHashMap::default());
    let mut sets = UnionFind::<usize>::new(labels.len());
    for (number, (_, spelling, _)) in labels.iter().enumerate() {
        let by_tag = spelling.tag.as_deref().map(|tag| *by_tag.entry(tag_key(tag)).or_insert(number));
        let address = spelling.address.as_deref().or(spelling.tag.as_deref().filter(|tag| is_device(tag)));
        let by_address = address.map(|address| *by_address.entry(address_key(address)).or_insert(number));
        by_tag.into_iter().chain(by_address).for_each(|first| _ = sets.union(first, number));
    }
    let (mut identities, mut by_set) = (Vec::<Identity>::new(), FxHashMap::default());
    for (number, (label, spelling, place)) in labels.into_iter().enumerate() {
        let position = *by_set.entry(sets.find_mut(number)).or_insert(identities.len());
        if position == identities.len() {
            identities.push(Identity { labels: Vec::new(), spellings: Vec::new(), place });
        }
        let wrapped = ["", "_"].map(|glue| [&spelling.rest[..], &[spelling.shown().into()]].concat().join(glue));
        let names_another =
            |rival: &&String| by_tag.get(&tag_key(rival)).is_some_and(|other| !sets.equiv(*other, number));
        let doubt =
            match spelling.rivals.iter().chain(&wrapped).find(names_another).filter(|_| spelling.address.is_none()) {
                Some(rival) => Some(ambiguous(format!(
                    "this symbol may be `{}` or `{rival}`, which both name other symbols",
                    spelling.shown()
                ))),
                None => identities[position].spellings.iter().take(8).find_map(|earlier| compare(earlier, &spelling)),
            };
        diagnostics.extend(doubt.map(|doubt| doubt.at(place)));
        identities[position].labels.push(label);
        identities[position].spellings.push(spelling);
    }
    identities
}
