//! Puts wired parts into columns, and gives each its height there. A net that passes a column gets a lane in it.

use kurbo::Point;

use super::tile::Tile;

/// The room between parts in a column.
const GAP: f64 = 10.0;
/// Wires of different nets that face each other across a channel stay this far apart.
const CLEARANCE: f64 = 6.0;

/// A net, and the y of the pin in its part.
pub(crate) type Pin = (usize, f64);

#[derive(Default)]
pub(crate) struct Part {
    pub tile: Tile,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// Whether it stands in the last column.
    pub is_last: bool,
    /// Whether a loop is best cut at its inputs.
    pub is_delay: bool,
    /// Where someone has put it. Its column and its rank there are kept.
    pub hint: Option<Point>,
}

/// A part or a lane, in its column.
pub(super) struct Cell {
    pub part: Option<usize>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    pub y: f64,
    rank: f64,
    reach: [f64; 2],
    wish: Option<f64>,
}

#[derive(Clone, Default)]
struct Net {
    drivers: Vec<usize>,
    /// Each a part and one of its inputs.
    loads: Vec<(usize, usize)>,
}

/// The parts are in the order in which they are to be read. `rail` is a net that comes from the left edge.
pub(super) fn columns(parts: &[Part], rail: Option<usize>) -> Vec<Vec<Cell>> {
    let count = parts
        .iter()
        .flat_map(|part| part.inputs.iter().chain(&part.outputs))
        .map(|pin| pin.0 + 1)
        .max()
        .unwrap_or(0);
    let mut nets = vec![Net::default(); count];
    for (number, part) in parts.iter().enumerate() {
        part.outputs
            .iter()
            .for_each(|pin| nets[pin.0].drivers.push(number));
        part.inputs
            .iter()
            .zip(0..)
            .for_each(|(pin, input)| nets[pin.0].loads.push((number, input)));
    }
    let (order, ranks, input_ranks) = upstream_first(parts, &nets);
    let layers = layers(parts, &nets, &order);
    let mut columns: Vec<Vec<Cell>> = (0..=layers.iter().copied().max().unwrap_or(0))
        .map(|_| Vec::new())
        .collect();
    for (number, part) in parts.iter().enumerate() {
        let (wish, reach) = (
            part.hint.map(|hint| 1.25 * hint.y),
            [part.tile.up, part.tile.down],
        );
        let (inputs, outputs) = (part.inputs.clone(), part.outputs.clone());
        columns[layers[number]].push(Cell {
            part: Some(number),
            inputs,
            outputs,
            y: 0.0,
            rank: wish.unwrap_or(ranks[number]),
            reach,
            wish,
        });
    }
    for (number, net) in nets
        .iter()
        .enumerate()
        .filter(|(_, net)| !net.loads.is_empty())
    {
        let starts = net
            .drivers
            .iter()
            .map(|driver| layers[*driver] + 1)
            .chain((rail == Some(number)).then_some(0));
        let channels = starts.chain(net.loads.iter().map(|load| layers[load.0]));
        let (first, last) = (
            channels.clone().min().unwrap_or(0),
            channels.max().unwrap_or(0),
        );
        for (layer, column) in columns.iter_mut().enumerate().take(last).skip(first) {
            let is_fed =
                rail == Some(number) || net.drivers.iter().any(|driver| layers[*driver] < layer);
            let load = net
                .loads
                .iter()
                .filter(|load| layers[load.0] > layer)
                .min_by_key(|load| layers[load.0])
                .filter(|_| is_fed);
            // A wire that runs backwards goes round below.
            let rank = load.map_or(f64::MAX, |(part, input)| {
                parts[*part]
                    .hint
                    .map_or(input_ranks[*part][*input], |hint| {
                        1.25 * hint.y + parts[*part].inputs[*input].1
                    })
            });
            column.push(Cell {
                part: None,
                inputs: vec![(number, 0.0)],
                outputs: vec![(number, 0.0)],
                y: 0.0,
                rank,
                reach: [2.0; 2],
                wish: None,
            });
        }
    }
    columns
        .iter_mut()
        .for_each(|column| column.sort_by(|a, b| a.rank.total_cmp(&b.rank)));
    set_heights(&mut columns);
    columns
}

/// Walks upstream from each last part. Returns the parts, feeders first, and a rank from the top for each part and each input.
fn upstream_first(parts: &[Part], nets: &[Net]) -> (Vec<usize>, Vec<f64>, Vec<Vec<f64>>) {
    let feeds = |part: usize| {
        parts[part]
            .outputs
            .iter()
            .any(|pin| !nets[pin.0].loads.is_empty())
    };
    let mut roots: Vec<usize> = (0..parts.len()).collect();
    roots.sort_by_key(|part| {
        u8::from(feeds(*part)) + u8::from(feeds(*part) && !parts[*part].is_delay)
    });
    let (mut order, mut ranks, mut is_seen) =
        (Vec::new(), vec![0.0; parts.len()], vec![false; parts.len()]);
    let (mut input_ranks, mut next): (Vec<Vec<f64>>, f64) = (vec![Vec::new(); parts.len()], 0.0);
    enum Step {
        Enter(usize),
        Input(usize, usize),
        Leave(usize),
        EndRow,
    }
    let mut pending: Vec<Step> = roots.into_iter().rev().map(Step::Enter).collect();
    while let Some(step) = pending.pop() {
        match step {
            Step::Enter(part) if std::mem::replace(&mut is_seen[part], true) => {}
            Step::Enter(part) => {
                ranks[part] = next;
                pending.extend([Step::EndRow, Step::Leave(part)]);
                pending.extend(
                    (0..parts[part].inputs.len())
                        .rev()
                        .map(|input| Step::Input(part, input)),
                );
            }
            Step::Input(part, input) => {
                input_ranks[part].push(next);
                pending.push(Step::EndRow);
                pending.extend(
                    nets[parts[part].inputs[input].0]
                        .drivers
                        .iter()
                        .rev()
                        .map(|driver| Step::Enter(*driver)),
                );
            }
            Step::Leave(part) => order.push(part),
            Step::EndRow => next += 1.0,
        }
    }
    (order, ranks, input_ranks)
}

fn layers(parts: &[Part], nets: &[Net], order: &[usize]) -> Vec<usize> {
    let mut layers = hinted_layers(parts);
    let feeders = |part: usize| {
        parts[part]
            .inputs
            .iter()
            .flat_map(|pin| &nets[pin.0].drivers)
            .copied()
    };
    let loads = |part: usize| {
        parts[part]
            .outputs
            .iter()
            .flat_map(|pin| &nets[pin.0].loads)
            .map(|load| load.0)
    };
    // What a delay gives is there from the start, so a delay goes by its loads, if it has any.
    let is_source = |part: usize| {
        loads(part).next().is_some() && (parts[part].inputs.is_empty() || parts[part].is_delay)
    };
    for part in order
        .iter()
        .copied()
        .filter(|part| parts[*part].hint.is_none())
    {
        let after = feeders(part).filter_map(|feeder| {
            if is_source(feeder) && parts[feeder].hint.is_none() {
                Some(1)
            } else {
                Some(layers[feeder]? + 1)
            }
        });
        layers[part] = Some(if is_source(part) {
            0
        } else {
            after.max().unwrap_or(0)
        });
    }
    let mut layers: Vec<usize> = layers.into_iter().map(Option::unwrap_or_default).collect();
    let last = (0..parts.len())
        .map(|part| layers[part] + usize::from(!parts[part].is_last))
        .max()
        .unwrap_or(0);
    for part in (0..parts.len()).filter(|part| parts[*part].hint.is_none()) {
        if parts[part].is_last {
            layers[part] = last;
        }
    }
    for part in (0..parts.len()).filter(|part| parts[*part].hint.is_none() && is_source(*part)) {
        layers[part] = loads(part)
            .filter(|load| !is_source(*load))
            .map(|load| layers[load])
            .min()
            .unwrap_or(0)
            .saturating_sub(1);
    }
    layers
}

/// Parts that were put nearly above each other share a column.
fn hinted_layers(parts: &[Part]) -> Vec<Option<usize>> {
    let mut hinted: Vec<(f64, usize)> = parts
        .iter()
        .zip(0..)
        .filter_map(|(part, number)| Some((part.hint?.x, number)))
        .collect();
    hinted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut layers, mut start, mut layer) = (
        vec![None; parts.len()],
        hinted.first().map_or(0.0, |first| first.0),
        0,
    );
    for (x, part) in hinted {
        if x > start + 40.0 {
            (start, layer) = (x, layer + 1);
        }
        layers[part] = Some(layer);
    }
    layers
}

/// The pins of one side of a column, from the top, each with its y.
pub(super) fn side(column: &[Cell], pins: impl Fn(&Cell) -> &Vec<Pin>) -> Vec<Pin> {
    let mut all: Vec<Pin> = column
        .iter()
        .flat_map(|cell| pins(cell).iter().map(|pin| (pin.0, cell.y + pin.1)))
        .collect();
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

fn clashes(pins: &[Pin], y: f64, facing: &[Pin]) -> bool {
    pins.iter().any(|(net, offset)| {
        let near = &facing[facing.partition_point(|other| other.1 <= y + offset - CLEARANCE)..];
        // A net that is all but straight would get a step too small to see.
        near.iter()
            .take_while(|other| other.1 < y + offset + CLEARANCE)
            .any(|other| other.0 != *net || (other.1 - y - offset).abs() > 0.01)
    })
}

fn first_pins(pins: &[Pin]) -> rustc_hash::FxHashMap<usize, f64> {
    pins.iter().rev().copied().collect()
}

/// Each cell is level with what feeds it, or else as high as there is room.
fn set_heights(columns: &mut [Vec<Cell>]) {
    let (mut facing, mut lowest) = (Vec::new(), 0.0_f64);
    for column in columns.iter_mut() {
        let (mut free, first) = (f64::MIN, first_pins(&facing));
        for cell in column.iter_mut() {
            let level = cell
                .inputs
                .iter()
                .find_map(|(net, offset)| Some(first.get(net)? - offset));
            let wish = match (cell.wish, level) {
                (Some(wish), Some(level)) if (wish - level).abs() < 25.0 => level,
                (None, None) if cell.rank == f64::MAX => lowest + GAP,
                (wish, level) => wish.or(level).unwrap_or(0.0),
            };
            cell.y = wish.max(((free + GAP + cell.reach[0]) / 2.0).ceil() * 2.0);
            while clashes(&cell.inputs, cell.y, &facing) {
                cell.y += 2.0;
            }
            free = cell.y + cell.reach[1];
            lowest = if cell.part.is_some() {
                lowest.max(free)
            } else {
                lowest
            };
        }
        facing = side(column, |cell| &cell.outputs);
    }
    // What nothing feeds can move down, to be level with what it feeds.
    for layer in (1..columns.len()).rev() {
        let (facing, mut free) = (side(&columns[layer], |cell| &cell.inputs), f64::MAX);
        let first = first_pins(&facing);
        for cell in columns[layer - 1].iter_mut().rev() {
            let level = cell
                .outputs
                .iter()
                .find_map(|(net, offset)| Some(first.get(net)? - offset))
                .filter(|_| cell.inputs.is_empty() && cell.wish.is_none());
            cell.y = level
                .filter(|y| {
                    *y > cell.y
                        && y + cell.reach[1] + GAP <= free
                        && !clashes(&cell.outputs, *y, &facing)
                })
                .unwrap_or(cell.y);
            free = cell.y - cell.reach[0];
        }
    }
}
