//! Runs both programs in the simulator, to show a difference.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::comparison::Example;
use super::pairs::{Pair, Pairing, slots_of};
use super::reach::Step;
use super::test_values;
use crate::base::controller::Controller;
use crate::iec::Checked;
use crate::iec::dataflow::{Graph, Scan};
use crate::iec::program::Program;
use crate::iec::run::Plc;

/// What all trials together may cost, in scans times the size of the programs.
const MAX_WORK: usize = 60_000_000;
/// What it may cost to shorten one example.
const MAX_SHRINKING_WORK: usize = MAX_WORK / 20;
/// What further examples may cost once there is one. A change to one rung of a large program can
/// reach hundreds of variables, and the first of them says most.
const MAX_FURTHER_WORK: usize = MAX_WORK / 20;
/// The size of programs without variables. Each slot adds one.
const BASE_SIZE: usize = 100;
/// To start the programs costs as much as this many scans.
const SCANS_PER_START: usize = 20;

/// So many of the latest examples are tried on the next variable.
const REPLAYS: usize = 3;
/// The scans for which inputs rest in a slow trial. A period is half a preset, so a timer runs out.
const SLOW_SCANS: usize = 4;

const RANDOM_TRIALS: usize = 120;
const SHORT_TRIAL_SCANS: usize = 60;
const LONG_TRIAL_SCANS: usize = 600;
/// One random trial in this many is long.
const LONG_TRIAL_EVERY: usize = 10;
/// An input changes once in about this many scans. A timer needs inputs that rest, and a counter
/// one that does not.
const PACES: [usize; 5] = [1, 2, 8, 40, 1000];

pub(super) struct Bench<'a> {
    programs: [&'a Program; 2],
    scans: &'a [Scan; 2],
    inputs: Vec<Input>,
    periods: Vec<Duration>,
    /// The trials that have shown another difference.
    known: Vec<Trial>,
    /// What all runs have cost so far.
    work: usize,
    /// What they may cost.
    allowance: usize,
    random: Random,
    /// Why the programs cannot be run.
    pub fault: Option<String>,
}

struct Input {
    /// Its name in each program that has it.
    paths: [Option<String>; 2],
    /// The first is the one that it starts with. A BOOL has false, then true.
    values: Vec<String>,
    /// If so, it matters that the same value is set again.
    is_written: bool,
}

/// A run from the start.
#[derive(Clone)]
struct Trial {
    period: Duration,
    /// The inputs that are set before each scan.
    scans: Vec<Vec<Change>>,
}

#[derive(Clone, Copy)]
struct Change {
    input: usize,
    /// The number of one of that input's values.
    value: usize,
}

/// A trial that ends where a variable differs.
struct Witness {
    trial: Trial,
    /// The variable's last value in each program.
    values: [String; 2],
}

impl<'a> Bench<'a> {
    pub fn new(
        programs: [&'a Program; 2],
        scans: &'a [Scan; 2],
        pairing: &Pairing,
        graph: &Graph,
    ) -> Self {
        Self {
            programs,
            scans,
            inputs: inputs_of(scans, pairing, graph),
            periods: test_values::periods(graph),
            known: Vec::new(),
            work: 0,
            allowance: MAX_WORK,
            random: Random { state: 1 },
            fault: None,
        }
    }

    /// Whether there is an example, and no time for more.
    pub fn has_shown_enough(&self) -> bool {
        !self.known.is_empty() && self.work >= self.allowance
    }

    /// One mistake often changes several variables, so the latest examples may show this one too.
    pub fn replay_known(&mut self, pair: Pair) -> Option<Example> {
        if self.work >= self.allowance {
            return None;
        }
        let latest = self.known[self.known.len().saturating_sub(REPLAYS)..].to_vec();
        latest
            .into_iter()
            .rev()
            .find_map(|trial| self.example(pair, trial))
    }

    /// The steps may count on a timer, so they are tried slowly too.
    pub fn try_steps(&mut self, pair: Pair, steps: &[Step]) -> Option<Example> {
        if let Some(example) = self.example(pair, Trial::of_steps(steps, self.periods[0], 1)) {
            return Some(example);
        }
        let mut periods = self.periods.clone().into_iter();
        periods.find_map(|period| self.example(pair, Trial::of_steps(steps, period, SLOW_SCANS)))
    }

    pub fn try_at_random(&mut self, pair: Pair) -> Option<Example> {
        for number in 0..RANDOM_TRIALS {
            if self.work > self.allowance || self.fault.is_some() {
                break;
            }
            let trial = self.random_trial(number);
            if let Some(example) = self.example(pair, trial) {
                return Some(example);
            }
        }
        None
    }

    fn random_trial(&mut self, number: usize) -> Trial {
        let random = &mut self.random;
        let paces: Vec<usize> = self
            .inputs
            .iter()
            .map(|_| PACES[random.below(PACES.len())])
            .collect();
        let is_long = (number + 1).is_multiple_of(LONG_TRIAL_EVERY);
        let length = if is_long {
            LONG_TRIAL_SCANS
        } else {
            SHORT_TRIAL_SCANS
        };
        let mut scans = vec![Vec::new(); length];
        for (scan, changes) in scans.iter_mut().enumerate() {
            for (input, pace) in paces.iter().enumerate() {
                let choices = self.inputs[input].values.len();
                if choices > 0 && (scan == 0 || random.below(*pace) == 0) {
                    let value = random.below(choices);
                    changes.push(Change { input, value });
                }
            }
        }
        let period = self.periods[number % self.periods.len()];
        Trial { period, scans }
    }

    /// The trial as an example, without what it does not need, if it shows a difference.
    fn example(&mut self, pair: Pair, trial: Trial) -> Option<Example> {
        let mut witness = self.witness(pair, trial)?;
        let limit = self.work + MAX_SHRINKING_WORK;
        self.drop_needless_inputs(pair, &mut witness, limit);
        self.drop_needless_scans(pair, &mut witness, limit);
        let example = Example {
            scans: self.describe(&witness.trial),
            period: witness.trial.period,
            values: witness.values,
        };
        self.known.push(witness.trial);
        self.allowance = self.allowance.min(self.work + MAX_FURTHER_WORK);
        Some(example)
    }

    fn drop_needless_inputs(&mut self, pair: Pair, witness: &mut Witness, limit: usize) {
        for input in witness.trial.used_inputs() {
            if self.work < limit
                && let Some(simpler) = self.witness(pair, witness.trial.without_input(input))
            {
                *witness = simpler;
            }
        }
    }

    /// Tries to leave out long stretches first, then ever shorter ones.
    fn drop_needless_scans(&mut self, pair: Pair, witness: &mut Witness, limit: usize) {
        let mut length = witness.trial.scans.len() / 2;
        while length > 0 {
            let mut start = 0;
            while start + length < witness.trial.scans.len() && self.work < limit {
                match self.witness(pair, witness.trial.without_scans(start, length)) {
                    Some(shorter) => *witness = shorter,
                    None => start += length,
                }
            }
            length /= 2;
        }
    }

    /// For each scan, the names and new values of the inputs that really change.
    fn describe(&self, trial: &Trial) -> Vec<Vec<(String, String)>> {
        let mut present = vec![0; self.inputs.len()];
        let mut scans = Vec::new();
        for changes in &trial.scans {
            let last: BTreeMap<usize, usize> = changes
                .iter()
                .map(|change| (change.input, change.value))
                .collect();
            let mut described = Vec::new();
            for (number, value) in last {
                let input = &self.inputs[number];
                if present[number] != value || input.is_written {
                    described.push((input.name(), input.values[value].clone()));
                }
                present[number] = value;
            }
            scans.push(described);
        }
        scans
    }

    /// Like [`Self::run`], but notes why the programs cannot be run.
    fn witness(&mut self, pair: Pair, trial: Trial) -> Option<Witness> {
        match self.run(pair, trial) {
            Ok(witness) => witness,
            Err(error) => {
                self.fault = Some(error.message);
                None
            }
        }
    }

    /// Runs a trial until the pair differs, and cuts it off there.
    fn run(&mut self, pair: Pair, mut trial: Trial) -> Checked<Option<Witness>> {
        let size = BASE_SIZE + self.scans[0].slots.len() + self.scans[1].slots.len();
        self.work += SCANS_PER_START * size;
        let mut plcs = [Plc::new(self.programs[0])?, Plc::new(self.programs[1])?];
        let [a, b] = slots_of(self.scans, pair);
        let watched = [plcs[0].find(&a.path)?.id, plcs[1].find(&b.path)?.id];
        let mut probes = [(); 2].map(|()| vec![None; self.inputs.len()]);
        for (number, changes) in trial.scans.iter().enumerate() {
            self.work += size;
            for (side, plc) in plcs.iter_mut().enumerate() {
                self.set_inputs(side, plc, &mut probes[side], changes)?;
                // A trial that divides by zero shows nothing.
                if plc.scan(trial.period).is_err() {
                    return Ok(None);
                }
            }
            let values = [
                plcs[0].read(watched[0])?.text,
                plcs[1].read(watched[1])?.text,
            ];
            if values[0] != values[1] {
                trial.scans.truncate(number + 1);
                return Ok(Some(Witness { trial, values }));
            }
        }
        Ok(None)
    }

    /// `probes` has the probe of each input that has been set before.
    fn set_inputs(
        &self,
        side: usize,
        plc: &mut Plc,
        probes: &mut [Option<usize>],
        changes: &[Change],
    ) -> Checked<()> {
        for change in changes {
            let input = &self.inputs[change.input];
            let Some(path) = &input.paths[side] else {
                continue;
            };
            let probe = match probes[change.input] {
                Some(probe) => probe,
                None => plc.find(path)?.id,
            };
            probes[change.input] = Some(probe);
            plc.store(probe, &input.values[change.value], '.')?;
        }
        Ok(())
    }
}

fn inputs_of(scans: &[Scan; 2], pairing: &Pairing, graph: &Graph) -> Vec<Input> {
    let mut values_by_type = FxHashMap::default();
    let mut inputs = Vec::new();
    for numbers in &pairing.inputs {
        let slots = [0, 1].map(|side| Some(&scans[side].slots[numbers[side]?]));
        let values = match slots
            .iter()
            .flatten()
            .find_map(|slot| graph.ty(slot.before))
        {
            Some(ty) => values_by_type
                .entry(ty)
                .or_insert_with(|| test_values::values(graph, ty))
                .clone(),
            None => Vec::new(),
        };
        inputs.push(Input {
            paths: slots.map(|slot| Some(slot?.path.clone())),
            values,
            is_written: slots.iter().flatten().any(|slot| slot.is_written()),
        });
    }
    inputs
}

impl Input {
    fn name(&self) -> String {
        let [first, second] = self.paths.clone();
        first.or(second).unwrap_or_default()
    }
}

impl Trial {
    /// A trial in which each step lasts `length` scans.
    fn of_steps(steps: &[Step], period: Duration, length: usize) -> Self {
        let mut scans = vec![Vec::new(); steps.len() * length];
        for (changes, step) in scans.iter_mut().step_by(length).zip(steps) {
            for &(input, truth) in step {
                let value = usize::from(truth);
                changes.push(Change { input, value });
            }
        }
        Self { period, scans }
    }

    fn used_inputs(&self) -> BTreeSet<usize> {
        let changes = self.scans.iter().flatten();
        changes.map(|change| change.input).collect()
    }

    fn without_input(&self, input: usize) -> Self {
        let mut simpler = self.clone();
        for changes in &mut simpler.scans {
            changes.retain(|change| change.input != input);
        }
        simpler
    }

    /// The changes of the scans that are left out are made before the next one.
    fn without_scans(&self, start: usize, length: usize) -> Self {
        let mut shorter = self.clone();
        let skipped = shorter.scans.drain(start..start + length);
        let skipped: Vec<Change> = skipped.flatten().collect();
        shorter.scans[start].splice(..0, skipped);
        shorter
    }
}

/// Knuth's linear congruential generator, so that every machine tries the same inputs.
struct Random {
    state: u64,
}

impl Random {
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    const INCREMENT: u64 = 1_442_695_040_888_963_407;

    fn below(&mut self, limit: usize) -> usize {
        let product = self.state.wrapping_mul(Self::MULTIPLIER);
        self.state = product.wrapping_add(Self::INCREMENT);
        // The low bits have short cycles.
        (self.state >> 33) as usize % limit
    }
}
