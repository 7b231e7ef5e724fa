//! Finds the variables of two programs that are equal after every scan, by van Eijk's method.
//!
//! All that could be equal are first taken to be, and classes are split until one scan keeps each of them together.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::equality::{Equality, Shape, shape};
use super::pairs::Pairing;
use super::reach::{self, Reach, Step};
use super::solver::Solver;
use crate::iec::dataflow::{Graph, Id, Node, Operator, Scan, Settings, Slot};
use crate::iec::{Checked, Program};

/// A slot is compared with this many others that look like it, at most.
const MAX_RIVALS: usize = 64;
const MAX_ROUNDS: usize = 200;

/// The value of a node under each of several sets of made-up inputs. Nodes that are equal have the same.
type Signature = [u32; 24];

pub(super) struct Product {
    pub graph: Graph,
    equality: Equality,
    /// For each slot of each program: its value before a scan, and after it.
    values: [Vec<[Id; 2]>; 2],
    /// For each variable that is state: its initial value, and its next.
    state: FxHashMap<Id, [Id; 2]>,
    /// For each variable that is an input, its number in the pairing.
    inputs: FxHashMap<Id, usize>,
}

impl Product {
    pub fn settle(
        programs: [&Program; 2],
        scans: &[Scan; 2],
        pairing: &Pairing,
        mut graph: Graph,
        settings: &Settings,
    ) -> Checked<Self> {
        let mut before: [Vec<Option<Id>>; 2] =
            scans.each_ref().map(|scan| vec![None; scan.slots.len()]);
        let mut inputs = FxHashMap::default();
        for (number, input) in pairing.inputs.iter().enumerate() {
            let members = || (0..2).filter_map(|side| Some((side, input[side]?)));
            let variable = graph.variable(
                members().find_map(|(side, slot)| graph.ty(scans[side].slots[slot].before)),
            );
            members().for_each(|(side, slot)| before[side][slot] = Some(variable));
            inputs.insert(variable, number);
        }
        let shared: FxHashMap<(usize, usize), usize> = pairing
            .written
            .iter()
            .zip(1..)
            .flat_map(|(pair, number)| [((0, pair[0]), number), ((1, pair[1]), number)])
            .collect();
        let (mut classes, mut numbers) = (Vec::<Vec<(usize, usize)>>::new(), FxHashMap::default());
        for (side, number, slot) in (0..2).flat_map(|side| {
            scans[side]
                .slots
                .iter()
                .enumerate()
                .map(move |(number, slot)| (side, number, slot))
        }) {
            if before[side][number].is_none() && slot.is_constant {
                before[side][number] = Some(slot.initial);
            } else if before[side][number].is_none() {
                let class = *numbers
                    .entry((shared.get(&(side, number)), slot.initial))
                    .or_insert(classes.len());
                classes.resize_with(classes.len().max(class + 1), Vec::new);
                classes[class].push((side, number));
            }
        }
        let mut product = Self {
            graph,
            equality: Equality::default(),
            values: Default::default(),
            state: FxHashMap::default(),
            inputs,
        };
        let (mut signatures, mut unassigned) = (Vec::new(), 0);
        for round in 0.. {
            for class in &classes[unassigned..] {
                let variable = product.graph.variable(
                    product
                        .graph
                        .ty(scans[class[0].0].slots[class[0].1].initial),
                );
                class
                    .iter()
                    .for_each(|(side, slot)| before[*side][*slot] = Some(variable));
            }
            for side in 0..2 {
                let known: FxHashMap<&str, Option<Id>> = scans[side]
                    .slots
                    .iter()
                    .map(|slot| &*slot.path)
                    .zip(before[side].iter().copied())
                    .collect();
                let mut start = |slot: &Slot, _: &mut Graph| {
                    known
                        .get(&*slot.path)
                        .copied()
                        .flatten()
                        .unwrap_or(slot.initial)
                };
                let scan = programs[side].scan(None, &mut product.graph, settings, &mut start)?;
                let found: FxHashMap<&str, &Slot> =
                    scan.slots.iter().map(|slot| (&*slot.path, slot)).collect();
                let values = |slot: &Slot| {
                    found
                        .get(&*slot.path)
                        .map_or([slot.initial; 2], |own| [own.before, own.after])
                };
                product.values[side] = scans[side].slots.iter().map(values).collect();
            }
            sign(&product.graph, &mut signatures);
            unassigned = classes.len();
            for number in 0..unassigned {
                let members = std::mem::take(&mut classes[number]);
                // To stop assuming anything is always sound.
                let mut groups = if round < MAX_ROUNDS {
                    product.split(members, &signatures)
                } else {
                    members.into_iter().map(|member| vec![member]).collect()
                };
                classes[number] = groups.remove(0);
                classes.append(&mut groups);
            }
            if classes.len() == unassigned {
                break;
            }
        }
        let state = |class: &Vec<(usize, usize)>| {
            let [before, after] = product.values[class[0].0][class[0].1];
            (before, [scans[class[0].0].slots[class[0].1].initial, after])
        };
        product.state = classes.iter().map(state).collect();
        Ok(product)
    }

    /// The members in groups whose next values are equal.
    fn split(
        &mut self,
        members: Vec<(usize, usize)>,
        signatures: &[Signature],
    ) -> Vec<Vec<(usize, usize)>> {
        let (mut groups, mut alike, mut same) = (
            Vec::<Vec<(usize, usize)>>::new(),
            FxHashMap::<&Signature, Vec<(Id, usize)>>::default(),
            FxHashMap::default(),
        );
        for (side, slot) in members {
            let after = self.values[side][slot][1];
            let group = *same.entry(after).or_insert_with(|| {
                let rivals = alike.entry(&signatures[after]).or_default();
                let equal = rivals
                    .iter()
                    .take(MAX_RIVALS)
                    .find(|(other, _)| self.are_equal(after, *other))
                    .map(|rival| rival.1);
                rivals.extend(equal.is_none().then_some((after, groups.len())));
                equal.unwrap_or(groups.len())
            });
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push((side, slot));
        }
        groups
    }

    fn differ(&mut self, a: Id, b: Id) -> Id {
        let equal = self.equality.of(&mut self.graph, a, b, 0);
        self.graph.not(equal)
    }

    fn are_equal(&mut self, a: Id, b: Id) -> bool {
        let (differ, mut solver) = (self.differ(a, b), Solver::default());
        let differ = solver.literal(&self.graph, differ);
        while solver.learn_congruences(&mut self.graph, &mut self.equality) {}
        solver.solve(&[differ]) == Some(false)
    }

    pub fn stays_equal(&mut self, pair: [usize; 2]) -> bool {
        let [a, b] = [0, 1].map(|side| self.values[side][pair[side]]);
        a[0] == b[0]
            && (a[1] == b[1] || !self.inputs.contains_key(&a[0]) || self.are_equal(a[1], b[1]))
    }

    /// The instances of unknown blocks, by side and slot, that the other program does not call alike.
    pub fn lone_calls(&self, scans: &[Scan; 2]) -> Vec<(usize, usize)> {
        let calls = |side: usize| {
            let slots = scans[side].slots.iter().zip(0..);
            slots
                .filter(|(slot, _)| slot.is_foreign && !slot.written_at.is_empty())
                .map(move |own| (side, own.1))
        };
        let mut balance = FxHashMap::<Id, i32>::default();
        for (side, slot) in calls(0).chain(calls(1)) {
            *balance.entry(self.values[side][slot][0]).or_default() += [1, -1][side];
        }
        calls(0)
            .chain(calls(1))
            .filter(|(side, slot)| balance[&self.values[*side][*slot][0]] * [1, -1][*side] > 0)
            .collect()
    }

    /// Whether two truths can ever differ after a scan.
    pub fn reach(&mut self, pair: [usize; 2]) -> Reach {
        let differ = self.differ(self.values[0][pair[0]][1], self.values[1][pair[1]][1]);
        reach::search(&mut self.graph, &mut self.equality, &self.state, differ)
    }

    /// The steps with the inputs by their numbers, and without what is no input.
    pub fn as_inputs(&self, steps: &[Step]) -> Vec<Step> {
        steps
            .iter()
            .map(|step| {
                step.iter()
                    .filter_map(|(leaf, truth)| Some((*self.inputs.get(leaf)?, *truth)))
                    .collect()
            })
            .collect()
    }
}

/// Works out the signatures of the nodes that have none yet.
fn sign(graph: &Graph, signatures: &mut Vec<Signature>) {
    for id in signatures.len()..graph.len() {
        let of = |operand: &Id, trial: usize| signatures[*operand][trial];
        let shape = shape(graph, id);
        let signature = std::array::from_fn(|trial| match (graph.node(id), &shape) {
            (Node::Select(test, a, b), _) => of(if of(test, trial) == 1 { a } else { b }, trial),
            (Node::Integer(truth), None) => *truth as u32,
            (Node::Not(inner), None) => 1 - of(inner, trial),
            (Node::Binary(operator, a, b), None) => {
                u32::from(holds(*operator, of(a, trial), of(b, trial)))
            }
            (
                _,
                Some(Shape {
                    head,
                    operands,
                    commutes,
                    is_negated,
                }),
            ) => {
                let hashes = operands.iter().zip(0..).map(|(operand, place)| {
                    mixed((of(operand, trial), if *commutes { 0 } else { place }))
                });
                let hash = mixed((head, trial, hashes.fold(0, u32::wrapping_add)));
                // Long chains of contacts need trials in which most are true, and others in which few are.
                if graph.ty(id) == super::equality::BOOL {
                    u32::from((hash % 8 < [4, 7, 1][trial % 3]) != *is_negated)
                } else {
                    hash
                }
            }
            _ => 0,
        });
        signatures.push(signature);
    }
}

fn mixed(value: impl std::hash::Hash) -> u32 {
    let hash = FxBuildHasher.hash_one(value);
    ((hash ^ (hash >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

/// An operator on two truths.
pub(super) fn holds(operator: Operator, a: u32, b: u32) -> bool {
    match operator {
        Operator::And => a & b == 1,
        Operator::Or => a | b == 1,
        Operator::Eq => a == b,
        Operator::Lt => a < b,
        Operator::Le => a <= b,
        Operator::Gt => a > b,
        Operator::Ge => a >= b,
        _ => a != b,
    }
}
