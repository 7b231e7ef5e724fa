//! Which variable of one program is which of the other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Comparison, Difference};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::dataflow::{Graph, Role, Scan, Slot};
use crate::iec::diagram::address_key;
use crate::iec::model::{Kind, Name, Pou, Statement};
use crate::iec::{Checked, Program};

/// Slots by their numbers in the two scans.
#[derive(Default)]
pub(super) struct Pairing {
    /// Those that at least one program writes.
    pub written: Vec<[usize; 2]>,
    /// Those that are set from outside, written or not. One program may not read it.
    pub inputs: Vec<[Option<usize>; 2]>,
}

fn address(slot: &Slot) -> Option<String> {
    slot.drawn_as
        .iter()
        .find(|alias| alias.starts_with('%'))
        .map(|address| address_key(address))
}

fn is_written(slot: &Slot) -> bool {
    !slot.written_at.is_empty()
}

impl Pairing {
    /// Adds to the comparison what differs in the variables themselves.
    pub fn new(
        programs: [&Program; 2],
        scans: &[Scan; 2],
        graph: &Graph,
        comparison: &mut Comparison,
    ) -> Checked<Self> {
        let visible = |side: usize| {
            scans[side]
                .slots
                .iter()
                .enumerate()
                .filter(|(_, slot)| slot.role != Role::Hidden)
        };
        let (mut partners, mut is_taken) = (
            vec![None; scans[0].slots.len()],
            vec![false; scans[1].slots.len()],
        );
        // An address says most, and a spelling in a drawing least.
        let keys: [fn(&Slot) -> Vec<String>; 4] = [
            |slot| {
                address(slot)
                    .map(|address| format!("{address} {}", slot.path.to_uppercase()))
                    .into_iter()
                    .collect()
            },
            |slot| address(slot).into_iter().collect(),
            |slot| vec![slot.path.to_uppercase()],
            |slot| {
                slot.drawn_as
                    .iter()
                    .chain([&slot.path])
                    .map(|name| name.trim_matches('"').to_uppercase())
                    .collect()
            },
        ];
        for keys in keys {
            let known: FxHashMap<String, usize> = visible(1)
                .flat_map(|(number, slot)| keys(slot).into_iter().map(move |key| (key, number)))
                .collect();
            for (number, slot) in visible(0) {
                let free = keys(slot)
                    .iter()
                    .filter_map(|key| known.get(key).copied())
                    .find(|other| !is_taken[*other]);
                if let (None, Some(other)) = (partners[number], free) {
                    (partners[number], is_taken[other]) = (Some(other), true);
                }
            }
        }
        let mut pairing = Self::default();
        for pair in partners
            .iter()
            .zip(0..)
            .filter_map(|(other, own)| Some([own, (*other)?]))
        {
            let [a, b] = [0, 1].map(|side| &scans[side].slots[pair[side]]);
            if let Some((first, second)) = graph
                .ty(a.before)
                .zip(graph.ty(b.before))
                .filter(|(first, second)| first != second)
            {
                let message = format!(
                    "`{}` is {} in the first and {} in the second",
                    a.path,
                    first.name(),
                    second.name()
                );
                return Err(Diagnostic::error(Code::TypeClash, message));
            }
            if let Some((first, second)) = address(a)
                .zip(address(b))
                .filter(|(first, second)| first != second)
            {
                let cause =
                    format!("it is at %{first} in the first and at %{second} in the second");
                comparison.differences.push(Difference::declared(
                    a.path.clone(),
                    cause,
                    [vec![a.place], vec![b.place]],
                ));
            }
            if is_written(a) || is_written(b) {
                pairing.written.push(pair);
                pairing
                    .inputs
                    .extend((a.is_shared || b.is_shared).then_some(pair.map(Some)));
            } else if !a.is_constant || !b.is_constant {
                pairing.inputs.push(pair.map(Some));
                if graph.node(a.initial) != graph.node(b.initial) {
                    let places = [vec![a.place], vec![b.place]];
                    comparison.differences.push(Difference::declared(
                        a.path.clone(),
                        "its initial value is another".into(),
                        places,
                    ));
                }
            }
        }
        for side in 0..2 {
            let is_paired = |number: usize| {
                if side == 0 {
                    partners[number].is_some()
                } else {
                    is_taken[number]
                }
            };
            let helpers = helpers(
                programs[side],
                pairing
                    .written
                    .iter()
                    .map(|pair| root(&scans[side].slots[pair[side]])),
            )?;
            let lone = scans[side]
                .slots
                .iter()
                .enumerate()
                .filter(|(number, slot)| !is_paired(*number) && is_written(slot));
            let generated = twins_of_generated(
                lone.map(|(_, slot)| root(slot)).collect(),
                programs[1 - side].main()?,
            );
            let hidden: FxHashSet<Name> = scans[1 - side]
                .slots
                .iter()
                .filter(|slot| slot.role == Role::Hidden)
                .map(root)
                .collect();
            for (number, slot) in visible(side).filter(|(number, _)| !is_paired(*number)) {
                let is_helper = slot.role == Role::Local
                    && address(slot).is_none()
                    && !slot.is_shared
                    && (helpers.contains(&root(slot))
                        || hidden.contains(&root(slot))
                        || generated.contains(&root(slot)));
                if is_written(slot) && !is_helper {
                    let mut places = [Vec::new(), Vec::new()];
                    places[side].clone_from(&slot.written_at);
                    comparison.differences.push(Difference::declared(
                        slot.path.clone(),
                        format!("only the {} writes it", ["first", "second"][side]),
                        places,
                    ));
                } else if is_written(slot) {
                    comparison.helpers[side]
                        .extend((!hidden.contains(&root(slot))).then(|| slot.path.clone()));
                } else if !slot.is_constant {
                    pairing
                        .inputs
                        .push([0, 1].map(|own| (own == side).then_some(number)));
                }
            }
        }
        Ok(pairing)
    }
}

/// The names that stand one for one for the generated variables of `other`.
///
/// Their numbers may differ: a drawing that is read with the declarations of its own code finds the first names taken.
fn twins_of_generated(mut names: FxHashSet<Name>, other: &Pou) -> FxHashSet<Name> {
    let stem =
        |name: &Name| Name::from(name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
    let mut spare = FxHashMap::<Name, isize>::default();
    for variable in other.variables.iter().filter(|variable| variable.generated) {
        *spare.entry(stem(&variable.name)).or_default() += 1;
    }
    names
        .iter()
        .for_each(|name| *spare.entry(stem(name)).or_default() -= 1);
    names.retain(|name| spare[&stem(name)] >= 0);
    names
}

fn root(slot: &Slot) -> Name {
    slot.path
        .split(['.', '['])
        .next()
        .unwrap_or_default()
        .into()
}

/// The variables of the main POU from which a value can flow into one of the given ones.
fn helpers(program: &Program, shared: impl Iterator<Item = Name>) -> Checked<FxHashSet<Name>> {
    /// Each statement, with what it writes, and what it or a condition around it reads.
    fn gather(
        block: &mut [Statement],
        tests: &[Name],
        flows: &mut Vec<[Vec<Name>; 2]>,
        always: &mut Vec<Name>,
    ) {
        for statement in block {
            let mut flow = [Vec::new(), tests.to_vec()];
            statement.visit_own(&mut |expr, is_written| {
                flow[usize::from(!is_written)].extend(expr.root().cloned())
            });
            if matches!(statement.kind, Kind::Jump(..) | Kind::Return) {
                always.extend(flow[1].clone());
            } else if matches!(statement.kind, Kind::Call(..)) {
                let instance = flow[0].clone();
                flow[1].extend(instance);
            }
            statement
                .blocks()
                .into_iter()
                .for_each(|inner| gather(inner, &flow[1], flows, always));
            flows.push(flow);
        }
    }
    let (mut flows, mut pending) = (Vec::new(), shared.collect::<Vec<Name>>());
    gather(
        &mut program.main()?.body.flattened(),
        &[],
        &mut flows,
        &mut pending,
    );
    let mut sources = FxHashMap::<&Name, Vec<&Name>>::default();
    flows.iter().for_each(|[written, read]| {
        written
            .iter()
            .for_each(|name| sources.entry(name).or_default().extend(read))
    });
    let mut reached = FxHashSet::default();
    while let Some(name) = pending.pop() {
        pending.extend(sources.remove(&name).into_iter().flatten().cloned());
        reached.insert(name);
    }
    Ok(reached)
}
