//! Draws the columns, and the square wires in the channels between them.

use kurbo::Point;
use rustc_hash::FxHashMap;

use crate::render::layout::ink::Pen;
use crate::render::layout::tile::{Tile, on_grid};
use crate::render::layout::wiring::branches::{Branches, Edge, Stretch};
use crate::render::layout::wiring::cell::{self, Cell, LANE_REACH};
use crate::render::layout::wiring::columns::columns;
use crate::render::layout::wiring::netlist::Part;
use crate::render::layout::wiring::runs::{Run, TRACK_PITCH, runs};

/// Parts with their wires. The joints are left for the caller to mark.
#[derive(Default)]
pub(crate) struct Wired {
    pub tile: Tile,
    /// Where three or four wires meet, each with its net.
    pub joints: Vec<(Point, usize)>,
    pub has_crossings: bool,
    /// Where the tile of each part was put, by the number of the part.
    pub origins: FxHashMap<usize, Point>,
}

/// Lays out parts that nets join. The `rail` net starts at x = 0, where the caller draws it.
pub(crate) fn wired(
    mut parts: Vec<Part>,
    rail: Option<usize>,
    least_width: f64,
    pen_of: impl Fn(usize, Stretch) -> Pen,
) -> Wired {
    let columns = columns(&parts, rail);
    let column_widths: Vec<f64> = columns
        .iter()
        .map(|column| width_of(column, &parts))
        .collect();
    let mut channels = channels(&columns, rail);

    // The room to spare goes before the last column.
    let channel_widths = channels.iter().map(|channel| &channel.width);
    let width: f64 = column_widths.iter().chain(channel_widths).sum();
    channels[columns.len() - 1].width += on_grid(least_width - width).max(0.0);

    let branches = Branches::new(&columns, &parts);
    let mut drawer = Drawer::default();
    for (number, channel) in channels.iter().enumerate() {
        let pens = Pens {
            branches: &branches,
            channel: number,
            pen_of: &pen_of,
        };
        drawer.channel(channel, &pens);
        if let Some(column) = columns.get(number) {
            drawer.column(column, column_widths[number], &mut parts);
        }
    }
    drawer.finish()
}

fn width_of(column: &[Cell], parts: &[Part]) -> f64 {
    let numbers = column.iter().filter_map(|cell| cell.part);
    numbers
        .map(|part| parts[part].tile.width)
        .fold(0.0, f64::max)
}

struct Channel {
    runs: Vec<Run>,
    width: f64,
}

impl Channel {
    fn between(left: &[Cell], right: &[Cell], rail: Option<usize>) -> Self {
        let runs = runs(&cell::outputs(left), &cell::inputs(right), rail);
        let pitches = runs.iter().map(|run| run.track + 1).max().unwrap_or(0);
        Self {
            runs,
            width: TRACK_PITCH * pitches as f64,
        }
    }
}

/// One before each column, and one after the last.
fn channels(columns: &[Vec<Cell>], rail: Option<usize>) -> Vec<Channel> {
    let mut channels = vec![Channel::between(&[], &columns[0], rail)];
    for pair in columns.windows(2) {
        channels.push(Channel::between(&pair[0], &pair[1], None));
    }
    channels.push(Channel::between(&columns[columns.len() - 1], &[], None));
    channels
}

/// The pens for the wires of one channel.
struct Pens<'a> {
    branches: &'a Branches,
    channel: usize,
    pen_of: &'a dyn Fn(usize, Stretch) -> Pen,
}

impl Pens<'_> {
    /// That for the level wire at a pin.
    fn at(&self, edge: Edge, net: usize, y: f64) -> Pen {
        (self.pen_of)(net, self.branches.stretch_at(self.channel, edge, net, y))
    }
}

/// Draws channels and columns in turn, from left to right.
#[derive(Default)]
struct Drawer {
    wired: Wired,
    /// How far it has come.
    x: f64,
    /// The x of each output of the last column, by its net and the bits of its y.
    outputs: FxHashMap<(usize, u64), f64>,
}

impl Drawer {
    fn channel(&mut self, channel: &Channel, pens: &Pens) {
        let right = self.x + channel.width;
        for run in &channel.runs {
            let is_straight = run.track == 0 && !run.is_rail;
            let track_x = if is_straight {
                right
            } else {
                self.x + TRACK_PITCH * run.track as f64
            };
            self.level_wires(run, track_x, right, pens);
            if run.track > 0 {
                self.track(run, track_x, pens);
                self.note_crossings(run, &channel.runs);
            }
        }
        self.x = right;
    }

    fn level_wires(&mut self, run: &Run, track_x: f64, right: f64, pens: &Pens) {
        for &y in &run.left {
            let start = self.outputs[&(run.net, y.to_bits())];
            let pen = pens.at(Edge::Left, run.net, y);
            self.wired.tile.connect_with(pen, (start, y), (track_x, y));
        }
        for &y in &run.right {
            let pen = pens.at(Edge::Right, run.net, y);
            self.wired.tile.connect_with(pen, (track_x, y), (right, y));
        }
    }

    fn track(&mut self, run: &Run, x: f64, pens: &Pens) {
        for (stretch, top, bottom) in pens.branches.track(pens.channel, run) {
            let pen = (pens.pen_of)(run.net, stretch);
            self.wired.tile.connect_with(pen, (x, top), (x, bottom));
        }
        for &y in run.left.iter().chain(&run.right) {
            if run.has_joint_at(y) {
                self.wired.joints.push((Point::new(x, y), run.net));
            }
        }
    }

    fn note_crossings(&mut self, run: &Run, all: &[Run]) {
        if !self.wired.has_crossings {
            self.wired.has_crossings = all.iter().any(|other| run.is_crossed_by(other));
        }
    }

    /// Takes the tiles out of the parts.
    fn column(&mut self, column: &[Cell], width: f64, parts: &mut [Part]) {
        self.outputs.clear();
        for cell in column {
            let tile = match cell.part {
                Some(part) => std::mem::take(&mut parts[part].tile),
                None => Tile {
                    up: LANE_REACH,
                    down: LANE_REACH,
                    ..Tile::default()
                },
            };
            for &(net, offset) in &cell.outputs {
                let y = cell.y + offset;
                self.outputs.insert((net, y.to_bits()), self.x + tile.width);
            }
            if let Some(part) = cell.part {
                self.wired.origins.insert(part, Point::new(self.x, cell.y));
            }
            self.wired.tile.put(tile, self.x, cell.y);
        }
        self.x += width;
    }

    fn finish(mut self) -> Wired {
        self.wired.joints.dedup();
        self.wired.tile.width = self.x;
        self.wired
    }
}
