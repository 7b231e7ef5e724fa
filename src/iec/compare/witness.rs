//! Runs both programs in the simulator, to show a difference.

use std::time::Duration;

use super::comparison::Example;
use super::pairs::Pairing;
use super::reach::Step;
use crate::base::controller::Controller;
use crate::iec::dataflow::{Elementary, Graph, Node, Scan};
use crate::iec::model::{Literal, TypeSet};
use crate::iec::{Checked, Plc, Program};

/// What all trials together may cost, in scans times the size of the programs.
const MAX_WORK: usize = 60_000_000;
const TRIALS: usize = 120;

/// The inputs that change before each scan, by their numbers and with the number of a value.
#[derive(Clone)]
struct Trial {
    period: Duration,
    scans: Vec<Vec<(usize, usize)>>,
}

struct Input {
    paths: [Option<String>; 2],
    /// The first is the one that it starts with. A truth has false, then true.
    values: Vec<String>,
    /// If so, it matters that the same value is set again.
    is_written: bool,
}

pub(super) struct Bench<'a> {
    programs: [&'a Program; 2],
    scans: &'a [Scan; 2],
    inputs: Vec<Input>,
    periods: Vec<Duration>,
    /// Those that have shown another difference.
    known: Vec<Trial>,
    work: usize,
    seed: u64,
    /// Why the programs cannot be run.
    pub fault: Option<String>,
}

impl<'a> Bench<'a> {
    pub fn new(
        programs: [&'a Program; 2],
        scans: &'a [Scan; 2],
        pairing: &Pairing,
        graph: &Graph,
    ) -> Self {
        let constants = |ty: Option<Elementary>| {
            (0..graph.len())
                .filter(move |id| graph.ty(*id) == ty)
                .map(|id| graph.node(id))
        };
        let times = constants(Some(Elementary::Time)).filter_map(|node| {
            if let Node::Integer(time @ 2..) = node {
                Some(*time as u64)
            } else {
                None
            }
        });
        let periods = [100_000_000]
            .into_iter()
            .chain(times.take(12).map(|time| time.div_ceil(2)))
            .map(Duration::from_nanos)
            .collect();
        let mut values = rustc_hash::FxHashMap::default();
        let input = |slots: &[Option<usize>; 2]| {
            let slots = [0, 1].map(|side| slots[side].map(|slot| &scans[side].slots[slot]));
            let ty = slots
                .iter()
                .flatten()
                .find_map(|slot| graph.ty(slot.before));
            Input {
                paths: slots.map(|slot| slot.map(|slot| slot.path.clone())),
                values: values
                    .entry(ty)
                    .or_insert_with(|| telling_values(graph, ty))
                    .clone(),
                is_written: slots
                    .iter()
                    .flatten()
                    .any(|slot| !slot.written_at.is_empty()),
            }
        };
        Self {
            programs,
            scans,
            inputs: pairing.inputs.iter().map(input).collect(),
            periods,
            known: Vec::new(),
            work: 0,
            seed: 1,
            fault: None,
        }
    }

    /// The number of scans after which the pair differs, and its two values.
    fn run(&mut self, pair: [usize; 2], trial: &Trial) -> Checked<Option<(usize, [String; 2])>> {
        let size = 100 + self.scans[0].slots.len() + self.scans[1].slots.len();
        self.work += 20 * size;
        let mut both = [Plc::new(self.programs[0])?, Plc::new(self.programs[1])?];
        let watched = [
            both[0].find(&self.scans[0].slots[pair[0]].path)?.id,
            both[1].find(&self.scans[1].slots[pair[1]].path)?.id,
        ];
        let mut probes = vec![[None; 2]; self.inputs.len()];
        for (changes, count) in trial.scans.iter().zip(1..) {
            self.work += size;
            for (side, plc) in both.iter_mut().enumerate() {
                for (input, value) in changes {
                    let (own, probe) = (&self.inputs[*input], &mut probes[*input][side]);
                    let Some(path) = &own.paths[side] else {
                        continue;
                    };
                    let id = probe.map_or_else(|| plc.find(path).map(|found| found.id), Ok)?;
                    plc.store(*probe.insert(id), &own.values[*value], '.')?;
                }
                // A trial that divides by zero shows nothing.
                if plc.scan(trial.period).is_err() {
                    return Ok(None);
                }
            }
            let values = [
                both[0].read(watched[0])?.text,
                both[1].read(watched[1])?.text,
            ];
            if values[0] != values[1] {
                return Ok(Some((count, values)));
            }
        }
        Ok(None)
    }

    /// Cuts the trial off where the difference shows.
    fn shows(&mut self, pair: [usize; 2], trial: &mut Trial) -> Option<[String; 2]> {
        let (count, values) = self
            .run(pair, trial)
            .map_err(|error| self.fault = Some(error.message))
            .ok()??;
        trial.scans.truncate(count);
        Some(values)
    }

    /// The trial as an example, without what it does not need, if it shows a difference.
    fn example(&mut self, pair: [usize; 2], mut trial: Trial) -> Option<Example> {
        let (mut values, limit) = (self.shows(pair, &mut trial)?, self.work + MAX_WORK / 20);
        let mut keep = |bench: &mut Self, trial: &mut Trial, mut other: Trial| {
            let shown = (bench.work < limit)
                .then(|| bench.shows(pair, &mut other))
                .flatten();
            shown
                .map(|shown| (*trial, values) = (other, shown))
                .is_some()
        };
        let mut used: Vec<usize> = trial
            .scans
            .iter()
            .flatten()
            .map(|change| change.0)
            .collect();
        used.sort_unstable();
        used.dedup();
        for input in used {
            let mut other = trial.clone();
            other
                .scans
                .iter_mut()
                .for_each(|changes| changes.retain(|change| change.0 != input));
            keep(self, &mut trial, other);
        }
        for length in std::iter::successors(Some(trial.scans.len() / 2), |length| Some(length / 2))
            .take_while(|length| *length > 0)
        {
            let mut start = 0;
            while start + length < trial.scans.len() && self.work < limit {
                let mut other = trial.clone();
                let skipped: Vec<_> = other.scans.drain(start..start + length).flatten().collect();
                other.scans[start].splice(..0, skipped);
                start += if keep(self, &mut trial, other) {
                    0
                } else {
                    length
                };
            }
        }
        let mut now = vec![0; self.inputs.len()];
        let changes = |changes: &Vec<(usize, usize)>| {
            let last: std::collections::BTreeMap<usize, usize> = changes.iter().copied().collect();
            let real = last.into_iter().filter(|(input, value)| {
                std::mem::replace(&mut now[*input], *value) != *value
                    || self.inputs[*input].is_written
            });
            real.map(|(input, value)| {
                (
                    self.inputs[input]
                        .paths
                        .iter()
                        .flatten()
                        .next()
                        .cloned()
                        .unwrap_or_default(),
                    self.inputs[input].values[value].clone(),
                )
            })
            .collect()
        };
        let example = Example {
            scans: trial.scans.iter().map(changes).collect(),
            period: trial.period,
            values,
        };
        self.known.push(trial);
        Some(example)
    }

    pub fn replay_known(&mut self, pair: [usize; 2]) -> Option<Example> {
        let known: Vec<Trial> = self
            .known
            .iter()
            .rev()
            .take(if self.work < MAX_WORK { 3 } else { 0 })
            .cloned()
            .collect();
        known
            .into_iter()
            .find_map(|trial| self.example(pair, trial))
    }

    /// The steps may count on a timer, so they are tried slowly too.
    pub fn try_steps(&mut self, pair: [usize; 2], steps: &[Step]) -> Option<Example> {
        let paces = [(self.periods[0], 1)]
            .into_iter()
            .chain(self.periods.clone().into_iter().map(|period| (period, 4)));
        paces.into_iter().find_map(|(period, length)| {
            let held = |step: &Step| {
                [step
                    .iter()
                    .map(|(input, truth)| (*input, usize::from(*truth)))
                    .collect()]
                .into_iter()
                .chain(vec![Vec::new(); length - 1])
            };
            self.example(
                pair,
                Trial {
                    period,
                    scans: steps.iter().flat_map(held).collect(),
                },
            )
        })
    }

    fn below(&mut self, limit: usize) -> usize {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % limit
    }

    pub fn try_at_random(&mut self, pair: [usize; 2]) -> Option<Example> {
        for number in 0..TRIALS {
            if self.work > MAX_WORK || self.fault.is_some() {
                break;
            }
            // A timer needs inputs that rest, and a counter one that does not.
            let paces: Vec<usize> = (0..self.inputs.len())
                .map(|_| [1, 2, 8, 40, 1000][self.below(5)])
                .collect();
            let mut scans = vec![Vec::new(); if number % 10 == 9 { 600 } else { 60 }];
            for (scan, changes) in scans.iter_mut().enumerate() {
                for (input, pace) in paces.iter().enumerate() {
                    let count = self.inputs[input].values.len();
                    changes.extend(
                        (count > 0 && (scan == 0 || self.below(*pace) == 0))
                            .then(|| (input, self.below(count))),
                    );
                }
            }
            if let Some(example) = self.example(
                pair,
                Trial {
                    period: self.periods[number % self.periods.len()],
                    scans,
                },
            ) {
                return Some(example);
            }
        }
        None
    }
}

/// Zero, and the values at and beside the programs' constants.
fn telling_values(graph: &Graph, ty: Option<Elementary>) -> Vec<String> {
    let Some(ty) = ty else { return Vec::new() };
    let mut literals = vec![Literal::Zero.as_type(ty)];
    let nodes = (0..graph.len()).filter(|id| {
        graph
            .ty(*id)
            .is_some_and(|own| own != Elementary::Bool && (own.bits() == 0) == (ty.bits() == 0))
    });
    for node in [&Node::Integer(0), &Node::Integer(7)]
        .into_iter()
        .chain(nodes.map(|id| graph.node(id)))
    {
        let near: Vec<Literal> = match *node {
            Node::Integer(time) if ty == Elementary::Time => {
                vec![Literal::Time(ty, time.max(1_000_000))]
            }
            Node::Integer(number) => (number - 1..=number + 1)
                .map(|number| Literal::Integer(number, 10))
                .collect(),
            Node::Real(bits) if ty.is_in(TypeSet::REALS) => [-0.25, 0.0, 0.25]
                .map(|step| Literal::Real(f64::from_bits(bits) + step))
                .into(),
            Node::Text(ref text) => vec![Literal::Text(text.clone())],
            _ => Vec::new(),
        };
        for literal in near
            .into_iter()
            .filter(|literal| ty.is_in(literal.types()))
            .map(|literal| literal.as_type(ty))
        {
            literals
                .extend((literals.len() < 60 && !literals.contains(&literal)).then_some(literal));
        }
    }
    literals
        .iter()
        .map(|literal| {
            if let Literal::Bool(truth) = literal {
                truth.to_string()
            } else {
                literal.spelt(Some(ty))
            }
        })
        .collect()
}
