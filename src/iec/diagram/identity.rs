//! Decides which labels name the same variable.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::label::Label;
use super::spelling::{Spelling, address_key, ambiguous, compare, is_device, tag_key};
use crate::base::diagnostic::{Code, Diagnostic};

/// One variable, with all the ways in which it is labelled.
pub(super) struct Identity {
    pub labels: Vec<Label>,
    pub spellings: Vec<Spelling>,
    pub place: Rect,
}

impl Identity {
    pub fn tags(&self) -> impl Iterator<Item = &String> {
        self.spellings
            .iter()
            .filter_map(|spelling| spelling.tag.as_ref())
    }

    pub fn addresses(&self) -> impl Iterator<Item = &String> {
        self.spellings
            .iter()
            .filter_map(|spelling| spelling.address.as_ref())
    }

    pub fn name(&self) -> &str {
        self.tags()
            .chain(self.nicknames())
            .next()
            .map_or(self.spellings[0].shown(), String::as_str)
    }

    pub fn nicknames(&self) -> impl Iterator<Item = &String> {
        self.spellings
            .iter()
            .filter_map(|spelling| spelling.nickname.as_ref())
    }
}

/// The labels are all different. The result is in their order.
pub(super) fn identify(
    labels: Vec<(Label, Spelling, Rect)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Identity> {
    let (mut by_tag, mut by_address) = (FxHashMap::default(), FxHashMap::default());
    let mut sets = UnionFind::<usize>::new(labels.len());
    for (number, (_, spelling, _)) in labels.iter().enumerate() {
        let by_tag = spelling
            .tag
            .as_deref()
            .map(|tag| *by_tag.entry(tag_key(tag)).or_insert(number));
        let address = spelling
            .address
            .as_deref()
            .or(spelling.tag.as_deref().filter(|tag| is_device(tag)));
        let by_address =
            address.map(|address| *by_address.entry(address_key(address)).or_insert(number));
        by_tag
            .into_iter()
            .chain(by_address)
            .for_each(|first| _ = sets.union(first, number));
    }
    // A tag may be what another is an alias for.
    let mut squeezed = FxHashMap::default();
    for (number, (_, spelling, _)) in labels
        .iter()
        .enumerate()
        .filter(|(_, label)| label.1.address.is_none())
    {
        spelling
            .tag
            .iter()
            .filter_map(|tag| by_address.get(&address_key(tag)))
            .for_each(|first| _ = sets.union(*first, number));
    }
    for (number, (_, spelling, place)) in labels
        .iter()
        .enumerate()
        .filter(|(_, label)| label.1.address.is_none())
    {
        let first = *squeezed
            .entry(tag_key(spelling.shown()).replace(' ', ""))
            .or_insert(number);
        if !sets.equiv(first, number) {
            let message = format!(
                "`{}` and `{}` differ in spaces only, so they may be one name",
                labels[first].1.shown(),
                spelling.shown()
            );
            diagnostics.push(ambiguous(message).at(*place));
        }
    }
    let (mut identities, mut by_set) = (Vec::<Identity>::new(), FxHashMap::default());
    for (number, (label, spelling, place)) in labels.into_iter().enumerate() {
        let position = *by_set
            .entry(sets.find_mut(number))
            .or_insert(identities.len());
        if position == identities.len() {
            identities.push(Identity {
                labels: Vec::new(),
                spellings: Vec::new(),
                place,
            });
        }
        let glues = ["", "_"].into_iter().filter(|_| !spelling.rest.is_empty());
        let wrapped: Vec<String> = glues
            .map(|glue| [&spelling.rest.join(glue), spelling.shown()].join(glue))
            .collect();
        let names_another = |rival: &&String| {
            by_tag
                .get(&tag_key(rival))
                .is_some_and(|other| !sets.equiv(*other, number))
        };
        let doubt = match spelling
            .rivals
            .iter()
            .chain(&wrapped)
            .find(names_another)
            .filter(|_| spelling.address.is_none())
        {
            Some(rival) => Some(ambiguous(format!(
                "this symbol may be `{}` or `{rival}`, which both name other symbols",
                spelling.shown()
            ))),
            None => identities[position]
                .spellings
                .iter()
                .take(8)
                .find_map(|earlier| compare(earlier, &spelling)),
        };
        diagnostics.extend(doubt.map(|doubt| doubt.at(place)));
        identities[position].labels.push(label);
        identities[position].spellings.push(spelling);
    }
    diagnostics.extend(
        identities
            .iter()
            .filter_map(|identity| overlap(identity, &by_tag, &by_address)),
    );
    identities
}

/// Each name becomes a variable of its own, which would be wrong for a part of another, or one that an index picks.
fn overlap(
    identity: &Identity,
    by_tag: &FxHashMap<String, usize>,
    by_address: &FxHashMap<String, usize>,
) -> Option<Diagnostic> {
    let hint = "give the array or the structure with --with, or write this rung by hand";
    identity
        .tags()
        .chain(identity.addresses())
        .find_map(|name| {
            let is_own = |whole: &str| {
                identity
                    .tags()
                    .chain(identity.addresses())
                    .any(|own| tag_key(own) == tag_key(whole))
            };
            // `%M0.1` is a bit of its own, whatever `%M0` is.
            let is_known = |whole: &&str| {
                !whole.starts_with('%')
                    && !is_own(whole)
                    && (by_tag.contains_key(&tag_key(whole))
                        || by_address.contains_key(&address_key(whole)))
            };
            let mut wholes = name
                .match_indices(['.', '/', '['])
                .filter(|(end, _)| end + 1 < name.trim_end_matches('"').len())
                .map(|(end, _)| &name[..end]);
            let mut indices = name
                .split('[')
                .skip(1)
                .filter_map(|rest| rest.split_once(']'))
                .map(|index| index.0);
            let message = match wholes.find(is_known) {
                Some(whole) => format!("`{name}` may be a part of `{whole}`, which is used too"),
                None => format!(
                    "`{name}` depends on `{}`, but its array is not declared",
                    indices.find(|index| index.contains(char::is_alphabetic))?
                ),
            };
            Some(
                Diagnostic::error(Code::AmbiguousName, message)
                    .at(identity.place)
                    .hint(hint),
            )
        })
}

/// In IEC 61131-3 these would be separate variables.
pub(super) fn shared_bytes(identities: &[Identity]) -> Vec<Diagnostic> {
    let (mut owners, mut errors) = (
        FxHashMap::<(char, u32), (&Identity, bool)>::default(),
        Vec::new(),
    );
    for identity in identities {
        let key = address_key(
            identity
                .addresses()
                .next()
                .map_or(identity.name(), String::as_str),
        );
        let Some((area, rest)) = key
            .chars()
            .next()
            .filter(|area| "IQMEA".contains(*area))
            .zip(key.get(1..))
        else {
            continue;
        };
        let (width, first) = match rest.split_once('.') {
            Some((byte, _)) => (0, byte),
            None => (
                [("B", 1), ("W", 2), ("D", 4)]
                    .iter()
                    .find(|size| rest.starts_with(size.0))
                    .map_or(0, |size| size.1),
                rest.get(1..)
                    .filter(|_| rest.starts_with(['B', 'W', 'D']))
                    .unwrap_or(""),
            ),
        };
        let Ok(first) = first.parse::<u16>().map(u32::from) else {
            continue;
        };
        let claims: Vec<_> = (first..first + width.max(1))
            .filter_map(|byte| owners.insert((area, byte), (identity, width == 0)))
            .collect();
        if let Some((other, _)) = claims
            .into_iter()
            .find(|(_, is_bit)| !(*is_bit && width == 0))
        {
            let error = Diagnostic::error(
                Code::AmbiguousName,
                format!(
                    "`{}` and `{}` share memory, and would become separate variables",
                    other.name(),
                    identity.name()
                ),
            );
            errors.push(
                error
                    .at(identity.place)
                    .hint("use --partial, and write the rungs that rely on this by hand"),
            );
        }
    }
    errors
}
