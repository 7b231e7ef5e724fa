//! Tells of the signals that are read and that no instance writes.
//!
//! Most are inputs, and share one warning. One whose name is close to a written one is more likely
//! a slip in the sheet, which would leave an interlock open for ever, and gets its own.

use super::Finding;
use super::nets::Net;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::Terminal;

/// So many names are listed, and the others counted.
const MAX_LISTED: usize = 40;
/// Names that are more edits apart are different names.
const MAX_SLIPS: usize = 2;
/// With more than one slip in so many letters, it is another word too.
const LETTERS_PER_SLIP: usize = 3;
/// A name is compared with so many on each side of its place in a sorted list.
const NEIGHBOURS: usize = 4;

const INPUT_HINT: &str = "give each input of the plant an address or a row in a tag table";

pub(super) fn check(nets: &[Net], findings: &mut Vec<Finding>) {
    let written = nets.iter().filter(|net| net.is_written());
    let written = SortedNames::new(written.map(|net| &**net.name()));
    let mut inputs = Vec::new();
    for net in nets.iter().filter(|net| lacks_source(net)) {
        match written.nearest_to(net.name()) {
            Some(nearest) => findings.push(likely_slip(net, nearest)),
            None => inputs.push(net),
        }
    }
    findings.extend(likely_inputs(&inputs));
}

/// Whether it is read, and nothing tells where its value comes from.
fn lacks_source(net: &Net) -> bool {
    let uses = || net.users.iter().map(|user| user.usage);
    let accesses = || uses().flat_map(|usage| &usage.accesses);
    // What has members is declared somewhere, and the checker finds a slip in it.
    let is_declared =
        uses().any(|usage| usage.is_listed) || accesses().any(|it| !it.path.is_empty());
    let has_value = net.global.as_ref().is_some_and(|global| {
        let address = global.location.as_deref();
        let is_set_outside = address.is_some_and(|own| Terminal::at(own) != Some(Terminal::Output));
        is_set_outside || global.constant || global.initial.is_some()
    });
    accesses().next().is_some() && !net.is_written() && !is_declared && !has_value
}

fn likely_slip(net: &Net, nearest: &str) -> Finding {
    let reader = net.users[0];
    let (instance, name) = (reader.instance_name, net.name());
    let message = format!("`{instance}` reads `{name}`, which no instance writes");
    let hint = format!("did you mean `{nearest}`? If not, {INPUT_HINT}");
    reader.finding(Diagnostic::warning(Code::NeverWritten, message).hint(hint))
}

fn likely_inputs(nets: &[&Net]) -> Option<Finding> {
    let reader = nets.first()?.users[0];
    let names = nets
        .iter()
        .take(MAX_LISTED)
        .map(|net| format!("`{}`", net.name()));
    let mut list = names.collect::<Vec<_>>().join(", ");
    if nets.len() > MAX_LISTED {
        list += &format!(", and {} more", nets.len() - MAX_LISTED);
    }
    let message = format!("no instance writes these signals, which are read: {list}");
    Some(reader.finding(Diagnostic::warning(Code::NeverWritten, message).hint(INPUT_HINT)))
}

/// Names in the order of their starts, and in that of their ends. A slip leaves at least one end of
/// a name as it is, so in one of the lists the name stands near the one that was meant.
struct SortedNames<'a>([Vec<(String, &'a str)>; 2]);

impl<'a> SortedNames<'a> {
    fn new(names: impl Iterator<Item = &'a str>) -> Self {
        let mut lists = [Vec::new(), Vec::new()];
        for name in names {
            for (list, key) in lists.iter_mut().zip(keys_of(name)) {
                list.push((key, name));
            }
        }
        lists.iter_mut().for_each(|list| list.sort_unstable());
        Self(lists)
    }

    /// `None` if no name is near.
    fn nearest_to(&self, name: &str) -> Option<&'a str> {
        let mut candidates = Vec::new();
        for (list, key) in self.0.iter().zip(keys_of(name)) {
            let place = list.partition_point(|(other, _)| *other < key);
            let neighbours = list[place.saturating_sub(NEIGHBOURS)..].iter();
            for (_, other) in neighbours.take(2 * NEIGHBOURS) {
                candidates.extend(slips_between(name, other).map(|slips| (slips, *other)));
            }
        }
        candidates.into_iter().min().map(|(_, nearest)| nearest)
    }
}

fn keys_of(name: &str) -> [String; 2] {
    let forwards = name.to_ascii_lowercase();
    let backwards = forwards.chars().rev().collect();
    [forwards, backwards]
}

/// `None` if they are not near. `P1_Running` is near `P1_Run`, though it takes four edits.
fn slips_between(one: &str, other: &str) -> Option<usize> {
    let [one, other] = [one, other].map(str::to_ascii_lowercase);
    let slips = strsim::osa_distance(&one, &other);
    let is_misspelt = slips <= MAX_SLIPS.min(one.len() / LETTERS_PER_SLIP);
    let ending = one.strip_prefix(&other).or(other.strip_prefix(&one));
    let is_cut_short = one.len().min(other.len()) >= LETTERS_PER_SLIP
        && ending.is_some_and(|ending| ending.chars().all(char::is_alphabetic));
    (is_misspelt || is_cut_short).then_some(slips)
}
