//! What stands in a column: a part, or the lane of a net that passes.

use crate::render::layout::wiring::netlist::{Part, Pin};

/// How far a lane reaches above and below its wire.
pub(super) const LANE_REACH: f64 = 2.0;
/// The rank of the lane of a wire that runs backwards, which goes round below everything.
pub(super) const BELOW_ALL: f64 = f64::MAX;

pub(super) struct Cell {
    /// `None` for a lane.
    pub part: Option<usize>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// How far it reaches above its `y`.
    pub up: f64,
    /// How far it reaches below.
    pub down: f64,
    /// A column is sorted by this, from the top.
    pub rank: f64,
    /// Where a hint would have it.
    pub hinted_y: Option<f64>,
    pub y: f64,
}

impl Cell {
    /// A hint goes before the rank.
    pub fn of_part(number: usize, part: &Part, rank: f64) -> Self {
        let hinted_y = hinted_y(part);
        Self {
            part: Some(number),
            inputs: part.inputs.clone(),
            outputs: part.outputs.clone(),
            up: part.tile.up,
            down: part.tile.down,
            rank: hinted_y.unwrap_or(rank),
            hinted_y,
            y: 0.0,
        }
    }

    pub fn lane(net: usize, rank: f64) -> Self {
        Self {
            part: None,
            inputs: vec![(net, 0.0)],
            outputs: vec![(net, 0.0)],
            up: LANE_REACH,
            down: LANE_REACH,
            rank,
            hinted_y: None,
            y: 0.0,
        }
    }
}

/// Hints are spread out, to leave room for lanes between the parts.
pub(super) fn hinted_y(part: &Part) -> Option<f64> {
    const SPREAD: f64 = 1.25;
    Some(SPREAD * part.hint?.y)
}

/// A pin at its height in the column.
#[derive(Clone, Copy)]
pub(super) struct PlacedPin {
    pub net: usize,
    pub y: f64,
}

/// The left side of a column, from the top.
pub(super) fn inputs(column: &[Cell]) -> Vec<PlacedPin> {
    side(column, |cell| &cell.inputs)
}

/// The right side of a column, from the top.
pub(super) fn outputs(column: &[Cell]) -> Vec<PlacedPin> {
    side(column, |cell| &cell.outputs)
}

fn side(column: &[Cell], pins: impl Fn(&Cell) -> &[Pin]) -> Vec<PlacedPin> {
    let mut placed = Vec::new();
    for cell in column {
        for &(net, offset) in pins(cell) {
            placed.push(PlacedPin {
                net,
                y: cell.y + offset,
            });
        }
    }
    placed.sort_by(|a, b| a.y.total_cmp(&b.y));
    placed
}
