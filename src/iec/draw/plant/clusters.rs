//! Parts the instances of one frame into clusters that fit a page, and wires each.
//!
//! A cluster is small however large the plant is, so the work is in proportion to the instances.

use std::collections::BTreeSet;

use kurbo::Circle;
use rustc_hash::FxHashMap;

use super::Sharing;
use super::block::{Block, MOST_ROWS, Wiring};
use super::pages::INNER_WIDTH;
use crate::render::layout::{Ink, Part, Tile, wired};

const MOST_BLOCKS: usize = 6;
/// A signal that more instances read is better found by its name than along a wire.
const MOST_READERS: usize = MOST_BLOCKS - 1;
/// What the wires between two columns of blocks are reckoned to take.
const CHANNEL_WIDTH: f64 = 20.0;
const JOINT_RADIUS: f64 = 3.0;

/// One for each cluster, in the order of the sheet. `members` are in that order too.
pub(super) fn tiles(members: &[usize], sharing: &Sharing) -> Vec<Tile> {
    let feeders = feeders(members, sharing);
    let mut clustering = Clustering::default();
    for instance in feeders_first(members, &feeders) {
        clustering.add(instance, &feeders[&instance], width_of(instance, sharing));
    }
    let mut clusters = clustering.clusters;
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.sort_by_key(|cluster| cluster.iter().min().copied());
    let tiles = clusters.iter().flat_map(|cluster| draw(cluster, sharing));
    tiles.collect()
}

/// For each member, the others from which a wire may lead to it.
type Feeders = FxHashMap<usize, BTreeSet<usize>>;

fn feeders(members: &[usize], sharing: &Sharing) -> Feeders {
    let can_be_wired = |instance: usize| {
        let rows = (sharing.inputs[instance].len()).max(sharing.outputs[instance].len());
        rows <= MOST_ROWS && members.binary_search(&instance).is_ok()
    };
    let mut feeders = Feeders::default();
    for &member in members {
        let mut writers = BTreeSet::new();
        for signal in &sharing.inputs[member] {
            let signal = &sharing.plant.signals[*signal];
            if can_be_wired(member) && signal.readers.len() <= MOST_READERS {
                writers.extend(signal.writer.filter(|writer| can_be_wired(*writer)));
            }
        }
        feeders.insert(member, writers);
    }
    feeders
}

/// In the order of the sheet as far as that allows. A circle is entered at its first member.
fn feeders_first(members: &[usize], feeders: &Feeders) -> Vec<usize> {
    let mut fed = FxHashMap::<usize, Vec<usize>>::default();
    // Those that are left, by whether a feeder is still to come, and then by their positions.
    let mut left = BTreeSet::new();
    let mut to_come = FxHashMap::default();
    for &member in members {
        for feeder in &feeders[&member] {
            fed.entry(*feeder).or_default().push(member);
        }
        to_come.insert(member, feeders[&member].len());
        left.insert((!feeders[&member].is_empty(), member));
    }
    let mut order = Vec::new();
    while let Some((_, member)) = left.pop_first() {
        order.push(member);
        for next in fed.remove(&member).unwrap_or_default() {
            let count = to_come.entry(next).or_default();
            *count -= 1;
            if *count == 0 && left.remove(&(true, next)) {
                left.insert((false, next));
            }
        }
    }
    order
}

/// As if none of its signals had a wire, but one on each side.
fn width_of(instance: usize, sharing: &Sharing) -> f64 {
    let sides = [&sharing.inputs[instance], &sharing.outputs[instance]];
    let mut signals = Vec::new();
    for side in sides {
        let mut all = side.iter().copied();
        signals.extend(all.find(|own| sharing.plant.signals[*own].readers.len() == 1));
    }
    let readers = signals
        .iter()
        .map(|own| sharing.plant.signals[*own].readers[0]);
    let wiring = Wiring {
        members: &readers.collect::<Vec<_>>(),
        signals: &signals,
    };
    Block::all_of(instance, &wiring, sharing)[0].width()
}

#[derive(Default)]
struct Clustering {
    /// Each has its members with their feeders first. One that has joined another is empty.
    clusters: Vec<Vec<usize>>,
    /// By instance.
    placed: FxHashMap<usize, Placed>,
}

#[derive(Clone, Copy)]
struct Placed {
    cluster: usize,
    /// About how far its block ends from the left edge of the cluster.
    reach: f64,
}

impl Clustering {
    /// The instance joins the clusters of its feeders, as far as there is room.
    fn add(&mut self, instance: usize, feeders: &BTreeSet<usize>, width: f64) {
        let mut members = Vec::new();
        let mut start = 0.0;
        for cluster in self.clusters_of(feeders) {
            let placed = feeders.iter().filter_map(|own| self.placed.get(own));
            let reaches = placed.filter(|own| own.cluster == cluster);
            let after = reaches.map(|own| own.reach).fold(0.0, f64::max) + CHANNEL_WIDTH;
            let has_room = members.len() + self.clusters[cluster].len() < MOST_BLOCKS;
            if has_room && after + width <= INNER_WIDTH {
                members.append(&mut self.clusters[cluster]);
                start = after.max(start);
            }
        }
        let cluster = self.clusters.len();
        for member in &members {
            self.placed
                .entry(*member)
                .and_modify(|own| own.cluster = cluster);
        }
        let reach = start + width;
        self.placed.insert(instance, Placed { cluster, reach });
        members.push(instance);
        self.clusters.push(members);
    }

    fn clusters_of(&self, instances: &BTreeSet<usize>) -> BTreeSet<usize> {
        let placed = instances.iter().filter_map(|own| self.placed.get(own));
        placed.map(|own| own.cluster).collect()
    }
}

/// Just one tile, unless it is an instance that needs several blocks.
fn draw(members: &[usize], sharing: &Sharing) -> Vec<Tile> {
    let mut signals = Vec::new();
    for &signal in members.iter().flat_map(|member| &sharing.outputs[*member]) {
        let readers = &sharing.plant.signals[signal].readers;
        if readers.len() <= MOST_READERS && readers.iter().any(|own| members.contains(own)) {
            signals.push(signal);
        }
    }
    let wiring = Wiring {
        members,
        signals: &signals,
    };
    let blocks = members
        .iter()
        .map(|own| Block::all_of(*own, &wiring, sharing));
    let mut parts: Vec<Part> = blocks.flatten().map(|block| block.part()).collect();
    if signals.is_empty() {
        return parts.into_iter().map(|part| part.tile).collect();
    }
    // If there is a circle, it is the wire back to the first block that goes round the others.
    parts[0].is_delay = true;
    let wired = wired(parts, None, 0.0, |net, _| sharing.pen_of(signals[net]));
    let mut tile = wired.tile;
    for (point, net) in wired.joints {
        let colour = sharing.pen_of(signals[net]).colour;
        tile.add(Ink::fill(Circle::new(point, JOINT_RADIUS), colour));
    }
    vec![tile]
}
