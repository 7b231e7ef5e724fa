//! Draws the square wires between columns. Each net that changes height has an upright track of its own.

use kurbo::Point;
use rustc_hash::FxHashMap;

use super::columns::{Part, Pin, columns, side};
use super::ink::Pen;
use super::tile::{Tile, on_grid};

const TRACK: f64 = 10.0;

pub(crate) struct Wired {
    pub tile: Tile,
    /// Where three or four wires meet, each with its net.
    pub joints: Vec<(Point, usize)>,
    pub has_crossings: bool,
}

/// A net within one channel: the heights at which it meets the left column and the right one.
struct Run {
    net: usize,
    sides: [Vec<f64>; 2],
    span: [f64; 2],
    track: usize,
}

/// Lays out parts that nets join. The `rail` net starts at x = 0, where the caller draws it. `width` is the least width.
pub(crate) fn wired(
    mut parts: Vec<Part>,
    rail: Option<usize>,
    width: f64,
    pen: impl Fn(usize) -> Pen,
) -> Wired {
    let columns = columns(&parts, rail);
    let channel = |number: usize| {
        let [left, right] = [
            number
                .checked_sub(1)
                .map(|left| side(&columns[left], |cell| &cell.outputs)),
            columns
                .get(number)
                .map(|right| side(right, |cell| &cell.inputs)),
        ];
        runs(
            left.unwrap_or_default(),
            right.unwrap_or_default(),
            rail.filter(|_| number == 0),
        )
    };
    let channels: Vec<Vec<Run>> = (0..=columns.len()).map(channel).collect();
    let own_width =
        |cell: &super::columns::Cell| cell.part.map_or(0.0, |part| parts[part].tile.width);
    let widths: Vec<f64> = columns
        .iter()
        .map(|column| column.iter().map(own_width).fold(0.0, f64::max))
        .collect();
    let mut gaps: Vec<f64> = channels
        .iter()
        .map(|runs| {
            runs.iter()
                .map(|run| TRACK * (run.track + 1) as f64)
                .fold(0.0, f64::max)
        })
        .collect();
    gaps[columns.len() - 1] += on_grid(width - widths.iter().chain(&gaps).sum::<f64>()).max(0.0);

    let (mut whole, mut x) = (
        Wired {
            tile: Tile::default(),
            joints: Vec::new(),
            has_crossings: false,
        },
        0.0,
    );
    // Where the wire from each pin of the last column starts.
    let mut starts = FxHashMap::<(usize, u64), f64>::default();
    for (number, runs) in channels.iter().enumerate() {
        let right = x + gaps[number];
        for run in runs {
            let (pen, is_rail) = (pen(run.net), number == 0 && rail == Some(run.net));
            let track = if run.track == 0 && !is_rail {
                right
            } else {
                x + TRACK * run.track as f64
            };
            let mut line = |from: (f64, f64), to: (f64, f64)| {
                whole
                    .tile
                    .pieces
                    .extend((from != to).then(|| vec![pen.line(from, to)]))
            };
            run.sides[0]
                .iter()
                .for_each(|y| line((starts[&(run.net, y.to_bits())], *y), (track, *y)));
            run.sides[1]
                .iter()
                .for_each(|y| line((track, *y), (right, *y)));
            if run.track > 0 {
                line((track, run.span[0]), (track, run.span[1]));
                let is_joint = |y: &&f64| {
                    (run.span[0] < **y && **y < run.span[1])
                        || run.sides.iter().all(|side| side.contains(y))
                };
                whole.joints.extend(
                    run.sides
                        .iter()
                        .flatten()
                        .filter(is_joint)
                        .map(|y| (Point::new(track, *y), run.net)),
                );
                let passes = |other: &Run, side: usize| {
                    other.sides[side]
                        .iter()
                        .any(|y| run.span[0] < *y && *y < run.span[1])
                };
                whole.has_crossings = whole.has_crossings
                    || runs.iter().any(|other| {
                        other.net != run.net && passes(other, usize::from(other.track < run.track))
                    });
            }
        }
        starts.clear();
        for cell in columns.get(number).into_iter().flatten() {
            let tile = cell.part.map_or(
                Tile {
                    up: 2.0,
                    down: 2.0,
                    ..Default::default()
                },
                |part| std::mem::take(&mut parts[part].tile),
            );
            starts.extend(
                cell.outputs
                    .iter()
                    .map(|(net, offset)| ((*net, (cell.y + offset).to_bits()), right + tile.width)),
            );
            whole.tile.put(tile, right, cell.y);
        }
        x = right + widths.get(number).unwrap_or(&0.0);
    }
    whole.joints.dedup();
    whole.tile.width = x;
    whole
}

/// Straight runs and the rail have the track 0.
fn runs(left: Vec<Pin>, right: Vec<Pin>, rail: Option<usize>) -> Vec<Run> {
    let (mut runs, mut numbers) = (Vec::<Run>::new(), FxHashMap::default());
    for (side, (net, y)) in left
        .into_iter()
        .map(|pin| (0, pin))
        .chain(right.into_iter().map(|pin| (1, pin)))
    {
        let number = *numbers.entry(net).or_insert(runs.len());
        runs.extend((number == runs.len()).then(|| Run {
            net,
            sides: Default::default(),
            span: [y; 2],
            track: 0,
        }));
        let run = &mut runs[number];
        run.sides[side].push(y);
        run.span = [run.span[0].min(y), run.span[1].max(y)];
    }
    runs.retain(|run| run.sides[0].len() + run.sides[1].len() > 1 || rail == Some(run.net));
    // Of nets that go down, the lowest turns first; of those that go up, the highest.
    let key = |run: &Run| match &run.sides {
        [left, right] if right.is_empty() => (0, left[0]),
        [left, right] if left.is_empty() => (3, -right[0]),
        [left, _] if left[0] - run.span[0] < run.span[1] - left[0] => (1, -left[0]),
        [left, _] => (2, left[0]),
    };
    runs.sort_by(|a, b| {
        key(a)
            .partial_cmp(&key(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    for number in 0..runs.len() {
        let (earlier, [run, ..]) = runs.split_at_mut(number) else {
            break;
        };
        if run.span[1] - run.span[0] > 0.01 && rail != Some(run.net) {
            let overlaps = |other: &&Run| {
                other.span[0] < run.span[1] + TRACK && run.span[0] < other.span[1] + TRACK
            };
            run.track = 1 + earlier
                .iter()
                .filter(overlaps)
                .map(|other| other.track)
                .max()
                .unwrap_or(0);
        }
    }
    runs
}
