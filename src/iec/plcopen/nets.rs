//! Numbers the nets of a sheet.
//!
//! Wires have a direction here, and nets have none. So outputs share a net only if they feed the
//! very same inputs. Other joints are made of `joint` components, which conduct one way.

use kurbo::{Rect, Size};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::drawing::{Component, Drawing};
use crate::iec::model::{Item, Port, Shape, Sheet};

pub(super) type Net = u64;

/// The net of all left rails.
pub(super) const RAIL: Net = 0;

pub(super) struct Nets<'a> {
    sheet: &'a Sheet,
    /// The net of each item's first output; the others follow.
    first: Vec<Net>,
    /// No net has a higher number.
    highest: Net,
    /// The outputs that are one net with others.
    shared: FxHashMap<Net, Net>,
    /// The net behind the joint of each set of sources.
    joints: FxHashMap<Vec<Net>, Net>,
}

impl<'a> Nets<'a> {
    pub fn new(sheet: &'a Sheet) -> Self {
        let mut first = Vec::new();
        let mut next = RAIL + 1;
        for item in &sheet.items {
            first.push(next);
            next += item.outputs.len() as Net;
        }
        let mut nets = Self {
            sheet,
            first,
            highest: next,
            shared: FxHashMap::default(),
            joints: FxHashMap::default(),
        };
        nets.merge_parallel_outputs();
        nets
    }

    pub fn output(&self, item: usize, output: usize) -> Net {
        let net = match self.sheet.items[item].shape {
            Shape::LeftRail => RAIL,
            _ => self.first[item] + output as Net,
        };
        self.shared.get(&net).copied().unwrap_or(net)
    }

    /// Adds joints to the drawing where several nets feed the input.
    pub fn input(&mut self, item: &Item, input: usize, drawing: &mut Drawing) -> Net {
        let sources = self.sources(&item.inputs[input]);
        match sources[..] {
            [] => return self.fresh(),
            [only] => return only,
            _ => {}
        }
        if let Some(joined) = self.joints.get(&sources) {
            return *joined;
        }
        let joined = self.fresh();
        let place = Rect::from_origin_size(item.input_point(input), Size::ZERO);
        for source in &sources {
            let joint = Component::new("joint", place);
            drawing.component(joint.net("input", *source).net("output", joined));
        }
        self.joints.insert(sources, joined);
        joined
    }

    /// A net that nothing is on yet.
    pub fn fresh(&mut self) -> Net {
        self.highest += 1;
        self.highest
    }

    fn merge_parallel_outputs(&mut self) {
        let groups = self.source_groups();
        let mut memberships = FxHashMap::<Net, usize>::default();
        for source in groups.iter().flatten() {
            *memberships.entry(*source).or_default() += 1;
        }
        let is_exclusive = |source: &Net| *source != RAIL && memberships[source] == 1;
        for group in &groups {
            if group.len() > 1 && group.iter().all(is_exclusive) {
                for source in group {
                    self.shared.insert(*source, group[0]);
                }
            }
        }
    }

    /// The distinct sets of outputs that feed one input. The right rail joins nothing.
    fn source_groups(&self) -> FxHashSet<Vec<Net>> {
        let mut groups = FxHashSet::default();
        for item in &self.sheet.items {
            if item.shape != Shape::RightRail {
                groups.extend(item.inputs.iter().map(|input| self.sources(input)));
            }
        }
        groups
    }

    /// Sorted, and each once.
    fn sources(&self, input: &Port) -> Vec<Net> {
        let mut sources: Vec<Net> = input
            .wires
            .iter()
            .map(|wire| self.output(wire.item, wire.output))
            .collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }
}
