//! Draws the overview of a plant: each instance as a block, with the signals that it shares.
//!
//! Instances with one parent stand in one frame. Wires across a whole plant could neither be
//! followed nor printed, so `clusters` wires only a few blocks of a frame at a time. Any other
//! signal ends at a `block` with the name of the instance at its other end, as it would on a circuit
//! diagram of many sheets. `pages` sets the clusters in frames, and those on pages.
//!
//! It knows only the cross-reference, and no code.

mod block;
mod clusters;
mod pages;

use rustc_hash::{FxHashMap, FxHashSet};

use self::pages::Group;
use crate::iec::model::{Plant, PlantInstance};
use crate::render::layout::{Anchor, Ink, Pen, Tile, text_width};

/// A ring shows on paper without colour too.
const RING_PEN: Pen = Pen {
    width: 2.6,
    colour: 0xd1242f,
    ..Pen::PLAIN
};

const TITLE_SIZE: f64 = 16.0;
const NOTE_SIZE: f64 = 10.0;
const NOTE_PITCH: f64 = 14.0;
/// The length of the line that shows a pen in the legend.
const SAMPLE_LENGTH: f64 = 24.0;

const HOW_TO_READ: &str = "A block reads the signals on its left and writes those on its right. A name \
    at the end of a line is the instance that the line leads to. #1 is called first.";
const ON_RINGS: &str = "A ring of interlocks: these wait for each other.";

impl Plant {
    /// The overview as one picture, which is about as wide as it is tall.
    pub(crate) fn overview(&self) -> Tile {
        pages::poster(self.legend(), self.overview_pages())
    }

    /// The overview without its legend, in parts that each fit a sheet of paper on its side.
    pub(crate) fn overview_pages(&self) -> Vec<Tile> {
        let sharing = Sharing::of(self);
        let mut groups = Vec::new();
        for (title, members) in by_parent(&self.instances) {
            let tiles = clusters::tiles(&members, &sharing);
            groups.push(Group { title, tiles });
        }
        pages::of(groups)
    }

    pub(crate) fn legend(&self) -> Tile {
        let shared = self.signals.iter().filter(|own| own.is_shared()).count();
        let title = format!(
            "Instances: {}. Shared signals: {shared}.",
            self.instances.len()
        );
        let mut legend = Tile {
            width: text_width(HOW_TO_READ),
            up: TITLE_SIZE,
            down: 2.0 * NOTE_PITCH,
            ..Tile::default()
        };
        let note = |text, x, y| Ink::sized_text(text, x, y, Anchor::Start, NOTE_SIZE);
        legend.add(Ink::sized_text(title, 0.0, 0.0, Anchor::Start, TITLE_SIZE));
        legend.add(note(HOW_TO_READ, 0.0, 1.5 * NOTE_PITCH));
        if !self.rings.is_empty() {
            let y = 2.5 * NOTE_PITCH;
            legend.add(RING_PEN.line((0.0, y), (SAMPLE_LENGTH, y)));
            legend.add(note(ON_RINGS, SAMPLE_LENGTH + NOTE_SIZE, y));
            legend.down += NOTE_PITCH;
        }
        legend
    }
}

/// The shared signals of each instance. Instances and signals are known by their positions.
struct Sharing<'a> {
    plant: &'a Plant,
    /// By instance.
    inputs: Vec<Vec<usize>>,
    outputs: Vec<Vec<usize>>,
    instances_in_rings: FxHashSet<usize>,
    signals_in_rings: FxHashSet<usize>,
}

impl<'a> Sharing<'a> {
    fn of(plant: &'a Plant) -> Self {
        let rings = plant.rings.iter();
        let mut sharing = Self {
            plant,
            inputs: vec![Vec::new(); plant.instances.len()],
            outputs: vec![Vec::new(); plant.instances.len()],
            instances_in_rings: rings.clone().flat_map(|own| own.members.clone()).collect(),
            signals_in_rings: rings.flat_map(|own| own.signals.clone()).collect(),
        };
        for (position, signal) in plant.signals.iter().enumerate() {
            if !signal.is_shared() {
                continue;
            }
            for reader in &signal.readers {
                sharing.inputs[*reader].push(position);
            }
            if let Some(writer) = signal.writer {
                sharing.outputs[writer].push(position);
            }
        }
        // With what may get a wire at the top, the blocks of a chain stand in a row.
        for inputs in &mut sharing.inputs {
            inputs.sort_by_key(|signal| plant.signals[*signal].readers.len());
            inputs.sort_by_key(|signal| plant.signals[*signal].writer.is_none());
        }
        sharing
    }

    fn pen_of(&self, signal: usize) -> Pen {
        if self.signals_in_rings.contains(&signal) {
            RING_PEN
        } else {
            Pen::PLAIN
        }
    }
}

/// The title and the members of each frame, in the order of the sheet. A parent that has none
/// itself stands with its children. Those without any come last, and need no frame if they are all.
fn by_parent(instances: &[PlantInstance]) -> Vec<(Option<String>, Vec<usize>)> {
    let parents = instances.iter().filter_map(|own| own.parent.as_deref());
    let parents: FxHashSet<&str> = parents.collect();
    let mut grandparents = FxHashMap::default();
    let mut positions = FxHashMap::default();
    let mut families: Vec<(&str, Vec<usize>)> = Vec::new();
    let mut others = Vec::new();
    for (position, instance) in instances.iter().enumerate() {
        let as_parent = instance.tag.as_deref().filter(|tag| parents.contains(tag));
        grandparents.extend(as_parent.zip(instance.parent.as_deref()));
        let Some(head) = instance.parent.as_deref().or(as_parent) else {
            others.push(position);
            continue;
        };
        let family = *positions.entry(head).or_insert(families.len());
        if family == families.len() {
            families.push((head, Vec::new()));
        }
        families[family].1.push(position);
    }
    let mut groups = Vec::new();
    for (head, members) in families {
        let title = match grandparents.get(head) {
            Some(grandparent) => format!("{head}, in {grandparent}"),
            None => head.into(),
        };
        groups.push((Some(title), members));
    }
    if !others.is_empty() {
        let title = (!groups.is_empty()).then(|| "Without a parent".into());
        groups.push((title, others));
    }
    groups
}
