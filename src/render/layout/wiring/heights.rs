//! Gives each cell its height, so that many wires are straight and none runs into another.

use rustc_hash::FxHashMap;

use crate::render::layout::wiring::cell::{self, BELOW_ALL, Cell, PlacedPin};
use crate::render::layout::wiring::netlist::Pin;

/// The room between parts in a column.
const GAP: f64 = 10.0;
/// Wires of different nets that face each other across a channel stay this far apart.
const CLEARANCE: f64 = 6.0;
/// A cell that has to give way moves in steps of this.
const STEP: f64 = 2.0;
/// A cell leaves its hint by less than this, if that makes a wire straight.
const SNAP: f64 = 25.0;
/// Heights that differ by no more than this are the same.
pub(super) const LEVEL: f64 = 0.01;

pub(super) fn set_heights(columns: &mut [Vec<Cell>]) {
    place_from_left(columns);
    for layer in (1..columns.len()).rev() {
        let loads = Facing::new(cell::inputs(&columns[layer]));
        lower_sources(&mut columns[layer - 1], &loads);
    }
}

/// Each cell is level with what feeds it, or else as high as there is room.
fn place_from_left(columns: &mut [Vec<Cell>]) {
    let mut drivers = Facing::new(Vec::new());
    let mut bottom_of_parts = 0.0;
    for column in columns {
        let mut bottom = f64::MIN;
        for cell in column.iter_mut() {
            let highest = ((bottom + GAP + cell.up) / STEP).ceil() * STEP;
            cell.y = wanted_y(cell, &drivers, bottom_of_parts).max(highest);
            while drivers.clashes_with(&cell.inputs, cell.y) {
                cell.y += STEP;
            }
            bottom = cell.y + cell.down;
            if cell.part.is_some() {
                bottom_of_parts = f64::max(bottom_of_parts, bottom);
            }
        }
        drivers = Facing::new(cell::outputs(column));
    }
}

fn wanted_y(cell: &Cell, drivers: &Facing, bottom_of_parts: f64) -> f64 {
    match (cell.hinted_y, drivers.level_for(&cell.inputs)) {
        (Some(hint), Some(level)) if (hint - level).abs() < SNAP => level,
        (Some(hint), _) => hint,
        (None, Some(level)) => level,
        (None, None) if cell.rank == BELOW_ALL => bottom_of_parts + GAP,
        (None, None) => 0.0,
    }
}

/// What nothing feeds can move down, to be level with what it feeds.
fn lower_sources(column: &mut [Cell], loads: &Facing) {
    let mut top_of_next = f64::MAX;
    for cell in column.iter_mut().rev() {
        if cell.inputs.is_empty()
            && cell.hinted_y.is_none()
            && let Some(y) = loads.level_for(&cell.outputs)
            && y > cell.y
            && y + cell.down + GAP <= top_of_next
            && !loads.clashes_with(&cell.outputs, y)
        {
            cell.y = y;
        }
        top_of_next = cell.y - cell.up;
    }
}

/// The pins on the other side of a channel.
struct Facing {
    /// From the top.
    pins: Vec<PlacedPin>,
    /// The y of the highest pin of each net.
    highest: FxHashMap<usize, f64>,
}

impl Facing {
    fn new(pins: Vec<PlacedPin>) -> Self {
        let mut highest = FxHashMap::default();
        for pin in &pins {
            highest.entry(pin.net).or_insert(pin.y);
        }
        Self { pins, highest }
    }

    /// The y of a cell at which the wire to the first of its pins that has one is straight.
    fn level_for(&self, pins: &[Pin]) -> Option<f64> {
        pins.iter()
            .find_map(|(net, offset)| Some(self.highest.get(net)? - offset))
    }

    /// Whether a cell with these pins cannot stand at `y`.
    fn clashes_with(&self, pins: &[Pin], y: f64) -> bool {
        for &(net, offset) in pins {
            for other in self.near(y + offset) {
                // A net that is all but straight would get a step too small to see.
                if other.net != net || (other.y - y - offset).abs() > LEVEL {
                    return true;
                }
            }
        }
        false
    }

    fn near(&self, y: f64) -> impl Iterator<Item = &PlacedPin> {
        let first = self.pins.partition_point(|pin| pin.y <= y - CLEARANCE);
        self.pins[first..]
            .iter()
            .take_while(move |pin| pin.y < y + CLEARANCE)
    }
}
