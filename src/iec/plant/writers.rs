//! Finds the writer of each signal, and of each part of one. No two instances may write the same.

use rustc_hash::FxHashMap;

use super::Finding;
use super::nets::{Net, User};
use super::uses::{Access, Mode};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{Name, Pou, Section, Signal};
use crate::iec::write::type_text;

/// Each part is reported once, however many instances write it.
pub(super) fn check(net: &Net, findings: &mut Vec<Finding>) {
    if !net.spans_instances() {
        return;
    }
    for mode in [Mode::Write, Mode::MayWrite] {
        let first_writers = first_users(net, |own| own == mode);
        let mut unreported = first_writers.clone();
        for (user, access) in accesses(net).filter(|(_, access)| access.mode == mode) {
            for path in wholes_of(&access.path) {
                if let Some(other) = first_writers.get(&path)
                    && other.instance != user.instance
                    && unreported.remove(&path).is_some()
                {
                    let name = format!("{}{}", net.name(), access.path);
                    findings.push(two_writers(*other, user, &name, mode));
                }
            }
        }
    }
}

fn two_writers(one: User, other: User, name: &str, mode: Mode) -> Finding {
    let mut pair = [one, other];
    pair.sort_by_key(|user| user.instance);
    let [earlier, later] = pair;
    let both = earlier.and(later);
    let found = match mode {
        Mode::Write => Diagnostic::error(Code::Collision, format!("{both} both write `{name}`")),
        _ => {
            let message = format!("{both} may both write the same part of `{name}`");
            Diagnostic::warning(Code::Collision, message)
        }
    };
    let hint = match earlier.usage.is_local() || later.usage.is_local() {
        true => "put the tag or another column into that name, or name it with @private",
        false => "put the tag or another column into that name",
    };
    later.finding(found.hint(hint))
}

/// The instance that a data block belongs to. Its block reads and writes that without naming it.
#[derive(Clone, Copy)]
pub(super) struct Holder<'a> {
    pub instance: usize,
    pub block: &'a Pou,
}

impl Holder<'_> {
    /// It reads the rest: its inputs, and the whole, which stands for its call.
    fn writes(&self, path: &str) -> bool {
        let member = path.split(['.', '[']).nth(1);
        let variable = member.and_then(|member| self.block.variable(&member.into()));
        variable.is_some_and(|variable| variable.section != Section::Input)
    }
}

/// A line of the cross-reference for each part that is named.
pub(super) fn signals_of(net: &Net, holder: Option<Holder>) -> Vec<Signal> {
    let Some(global) = &net.global else {
        return Vec::new();
    };
    let sure_writers = first_users(net, |mode| mode == Mode::Write);
    let all_writers = first_users(net, |mode| mode != Mode::Read);
    let writer_of = |path: &Name| {
        let wholes = || wholes_of(path).rev();
        let sure = wholes().find_map(|whole| sure_writers.get(&whole));
        match (sure, holder) {
            (Some(user), _) => Some(user.instance),
            (None, Some(holder)) if holder.writes(path) => Some(holder.instance),
            _ => Some(wholes().find_map(|whole| all_writers.get(&whole))?.instance),
        }
    };

    let mut positions = FxHashMap::<&Name, usize>::default();
    let mut signals: Vec<Signal> = Vec::new();
    for (user, Access { path, mode, ty }) in accesses(net) {
        let position = *positions.entry(path).or_insert(signals.len());
        if position == signals.len() {
            signals.push(Signal {
                name: format!("{}{path}", global.name),
                ty: match ty {
                    _ if path.is_empty() => type_text(&global.ty),
                    Some(ty) => ty.name().into(),
                    None => String::new(),
                },
                address: global.location.clone().filter(|_| path.is_empty()),
                writer: writer_of(path),
                readers: Vec::new(),
            });
        }
        let signal = &mut signals[position];
        let is_known =
            [signal.writer, signal.readers.last().copied()].contains(&Some(user.instance));
        if *mode == Mode::Read && !is_known {
            signal.readers.push(user.instance);
        }
    }
    if let Some(Holder { instance, .. }) = holder {
        for signal in signals
            .iter_mut()
            .filter(|own| own.writer != Some(instance))
        {
            if let Err(position) = signal.readers.binary_search(&instance) {
                signal.readers.insert(position, instance);
            }
        }
    }
    signals
}

fn accesses<'a>(net: &Net<'a>) -> impl Iterator<Item = (User<'a>, &'a Access)> {
    let with_user = |user: User<'a>| user.usage.accesses.iter().map(move |own| (user, own));
    net.users.iter().copied().flat_map(with_user)
}

/// By the path, the first instance that uses it in such a way.
fn first_users<'a>(net: &Net<'a>, is_meant: impl Fn(Mode) -> bool) -> FxHashMap<Name, User<'a>> {
    let mut users = FxHashMap::default();
    for (user, access) in accesses(net).filter(|(_, access)| is_meant(access.mode)) {
        users.entry(access.path.clone()).or_insert(user);
    }
    users
}

/// The paths of all that holds a part, from the variable down to the part itself.
fn wholes_of(path: &str) -> impl DoubleEndedIterator<Item = Name> {
    let ends = path.match_indices(['.', '[']).map(|(end, _)| end);
    ends.chain([path.len()]).map(|end| path[..end].into())
}
