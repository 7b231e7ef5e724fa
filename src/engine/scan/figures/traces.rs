//! Joins jagged traces, such as a recorded trend or a coastline, into one curve each.
//!
//! No symbol and no wire has hundreds of sharp corners in a row. Taken one by one, the lines of a
//! trace would look like slashes and arrowheads, and rules would pair each with all its neighbours.

use kurbo::Point;
use rustc_hash::FxHashMap;

use crate::base::geometry::Area;
use crate::engine::scan::figures::curves::{CORNER, forwards_chain, turns};
use crate::engine::scan::figures::stroke::{End, Links, Stroke};

/// A trace has at least this many lines.
const LEAST_LINES: usize = 200;
/// At least this share of its lines is neither level nor upright, unlike the steps of a curve on a
/// grid, or of a wire.
const SLANTED_SHARE: f64 = 0.75;
/// At least this share of its joints are sharp corners, unlike those of a smooth curve.
const SHARP_SHARE: f64 = 0.25;
/// A line that is this many times as long as the median one is no part of it. It may be a wire.
const LONGEST_LINE: f64 = 20.0;

/// The pieces, with one curve in place of the lines of each trace.
pub(super) fn joined(pieces: Vec<Stroke>) -> Vec<Stroke> {
    let slanted = pieces.iter().filter(|piece| is_slanted(piece)).count();
    if (slanted as f64) < SLANTED_SHARE * LEAST_LINES as f64 {
        return pieces;
    }
    let mut traces = Vec::new();
    let mut is_taken = vec![false; pieces.len()];
    for chain in end_to_end(&pieces).chains(&pieces) {
        for run in without_long_lines(&chain, &pieces) {
            if let Some(trace) = as_trace(run, &pieces) {
                traces.push(trace);
                for entry in run {
                    is_taken[entry.stroke()] = true;
                }
            }
        }
    }
    let left = pieces
        .into_iter()
        .zip(is_taken)
        .filter(|(_, is_taken)| !is_taken);
    left.map(|(piece, _)| piece).chain(traces).collect()
}

fn is_slanted(piece: &Stroke) -> bool {
    !piece.is_curved() && !piece.shape.fills_its_bounds()
}

/// The lines that end at one point.
enum Meeting {
    One(End),
    Two(End, End),
    More,
}

/// Links the lines of one pen that end at the same point, where no third does.
fn end_to_end(pieces: &[Stroke]) -> Links {
    let mut meetings = FxHashMap::default();
    for end in End::all(pieces.len()) {
        let piece = &pieces[end.stroke()];
        if piece.is_curved() {
            continue;
        }
        let join = |meeting: &mut Meeting| {
            *meeting = match *meeting {
                Meeting::One(first) => Meeting::Two(first, end),
                _ => Meeting::More,
            };
        };
        let at_point = meetings.entry(key(piece.point_at(end)));
        at_point.and_modify(join).or_insert(Meeting::One(end));
    }
    let mut links = Links::among(pieces.len());
    for meeting in meetings.into_values() {
        if let Meeting::Two(a, b) = meeting
            && pieces[a.stroke()].has_the_pen_of(&pieces[b.stroke()])
        {
            links.join(a, b);
        }
    }
    links
}

/// Single precision forgives what cutting a stroke has rounded.
fn key(point: Point) -> [u32; 2] {
    [point.x, point.y].map(|coordinate| (coordinate as f32).to_bits())
}

fn without_long_lines<'a>(chain: &'a [End], pieces: &[Stroke]) -> Vec<&'a [End]> {
    if chain.len() < LEAST_LINES {
        return Vec::new();
    }
    let length = |entry: &End| pieces[entry.stroke()].shape.length();
    let mut lengths: Vec<f64> = chain.iter().map(length).collect();
    let (_, median, _) = lengths.select_nth_unstable_by(chain.len() / 2, f64::total_cmp);
    let longest = LONGEST_LINE * *median;
    chain.split(|entry| length(entry) > longest).collect()
}

fn as_trace(run: &[End], pieces: &[Stroke]) -> Option<Stroke> {
    if run.len() < LEAST_LINES {
        return None;
    }
    let points = Stroke::points_along(run, pieces);
    let share = |count: usize| count as f64 / run.len() as f64;
    let slanted = run
        .iter()
        .filter(|entry| is_slanted(&pieces[entry.stroke()]));
    let sharp = turns(&points).filter(|turn| turn.abs() > CORNER);
    if share(slanted.count()) < SLANTED_SHARE || share(sharp.count()) < SHARP_SHARE {
        return None;
    }
    Some(Stroke {
        shape: Area::path(forwards_chain(points)),
        course: None,
        ..pieces[run[0].stroke()]
    })
}
