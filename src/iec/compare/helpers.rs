//! Finds the variables that one program may have alone, without that being a difference.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::model::{Kind, Name, Pou, Statement};

/// The variables of a POU from which a value can flow into one of the targets, and those too.
pub(super) fn sources_of(pou: &Pou, targets: Vec<Name>) -> FxHashSet<Name> {
    let mut flows = Flows::default();
    for statement in pou.body.statements() {
        flows.add(statement, &[]);
    }
    let mut pending = targets;
    pending.append(&mut flows.steering);
    let mut reached = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if let Some(sources) = flows.sources.remove(&name) {
            pending.extend(sources);
        }
        reached.insert(name);
    }
    reached
}

#[derive(Default)]
struct Flows {
    /// For each variable, what the statements that write it read, or the conditions around them.
    sources: FxHashMap<Name, Vec<Name>>,
    /// What decides on a jump or a RETURN, and so may bear on any variable.
    steering: Vec<Name>,
}

impl Flows {
    /// `conditions` are the variables that decide whether the statement runs.
    fn add(&mut self, statement: &Statement, conditions: &[Name]) {
        let mut written = Vec::new();
        let mut read = conditions.to_vec();
        statement.inspect_own(&mut |expr, is_written| match expr.root() {
            Some(name) if is_written => written.push(name.clone()),
            Some(name) => read.push(name.clone()),
            None => {}
        });
        match statement.kind {
            Kind::Jump(..) | Kind::Return => self.steering.extend_from_slice(&read),
            // A call reads its instance and its in-outs as well as writing them.
            Kind::Call(..) => read.extend_from_slice(&written),
            _ => {}
        }
        for inner in statement.inner_blocks().into_iter().flatten() {
            self.add(inner, &read);
        }
        for name in written {
            self.sources
                .entry(name)
                .or_default()
                .extend_from_slice(&read);
        }
    }
}

/// The names that stand one for one for the generated variables of `other`.
///
/// Their numbers may differ: a drawing that is read with the declarations of its own code finds
/// the first names taken.
pub(super) fn twins_of_generated(mut names: FxHashSet<Name>, other: &Pou) -> FxHashSet<Name> {
    let mut spare = FxHashMap::<Name, isize>::default();
    for variable in other.variables.iter().filter(|variable| variable.generated) {
        *spare.entry(stem(&variable.name)).or_default() += 1;
    }
    for name in &names {
        *spare.entry(stem(name)).or_default() -= 1;
    }
    names.retain(|name| spare[&stem(name)] >= 0);
    names
}

/// The name without its number.
fn stem(name: &Name) -> Name {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_')
        .into()
}
