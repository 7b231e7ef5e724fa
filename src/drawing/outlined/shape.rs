//! Describes a filled shape so that the same letter in two fonts comes out alike.

use std::f64::consts::TAU;

use kurbo::{Point, Rect};

use crate::base::geometry::Blot;

/// The rows, and the columns, of the grid.
const CELLS: usize = 6;
/// The directions that a border is sorted into.
const WAYS: usize = 8;
/// A border is sampled this often over the width of the grid.
const SAMPLES: f64 = 20.0;
/// Stretching a thin shape to a square would blow up its details, so each side counts as at least
/// this share of the longer one.
const MIN_SIDE: f64 = 0.4;
/// What a difference in aspect, and one in the number of borders, add to a distance.
const ASPECT_WEIGHT: f32 = 0.2;
const OTHER_BORDERS: f32 = 0.08;

/// A shape's numbers are whole multiples of this, which is far below any distance that counts. So
/// copies of a glyph come out the very same, though their coordinates were rounded differently.
const GRAIN: f32 = 1.0 / 4096.0;

/// By row, then column, then direction.
type Histogram = [f32; CELLS * CELLS * WAYS];

/// How much of a shape's border runs which way, in each cell of a grid over it.
pub(super) struct Shape {
    /// The roots of the shares of the whole border, so that their squares add up to 1.
    edges: Histogram,
    /// The logarithm of its width over its height.
    pub aspect: f32,
    borders: usize,
}

impl Shape {
    pub fn of(blots: &[Blot], bounds: Rect) -> Self {
        let mut lengths = [0.0; CELLS * CELLS * WAYS];
        let mut borders = 0;
        for border in blots.iter().flat_map(|blot| &blot.borders) {
            borders += 1;
            for pair in border.windows(2) {
                let from = in_unit_square(pair[0], bounds);
                let to = in_unit_square(pair[1], bounds);
                add_side(&mut lengths, from, to);
            }
        }
        let total: f32 = lengths.iter().sum();
        Self {
            edges: lengths.map(|length| in_grains((length / total).sqrt())),
            aspect: in_grains(libm::log(bounds.width() / bounds.height()) as f32),
            borders,
        }
    }

    /// Equal for equal shapes, and for no others.
    pub fn key(&self) -> Vec<u32> {
        let numbers = self.edges.iter().chain([&self.aspect]);
        numbers
            .map(|number| number.to_bits())
            .chain([self.borders as u32])
            .collect()
    }

    /// 0 for the same shape, and about 1 for shapes that share nothing.
    pub fn distance(&self, other: &Shape) -> f32 {
        // With a sum for each direction, the compiler can add them all at once.
        let mut squares = [0.0_f32; WAYS];
        let cells = self.edges.chunks_exact(WAYS);
        for (a, b) in cells.zip(other.edges.chunks_exact(WAYS)) {
            for way in 0..WAYS {
                squares[way] += (a[way] - b[way]) * (a[way] - b[way]);
            }
        }
        let of_edges = squares.iter().sum::<f32>().sqrt();
        let of_aspect = ASPECT_WEIGHT * (self.aspect - other.aspect).abs();
        let of_borders = if self.borders == other.borders {
            0.0
        } else {
            OTHER_BORDERS
        };
        of_edges + of_aspect + of_borders
    }
}

fn in_grains(number: f32) -> f32 {
    (number / GRAIN).round() * GRAIN
}

fn in_unit_square(point: Point, bounds: Rect) -> Point {
    let least = MIN_SIDE * bounds.size().max_side();
    let offset = point - bounds.center();
    Point::new(
        offset.x / bounds.width().max(least) + 0.5,
        offset.y / bounds.height().max(least) + 0.5,
    )
}

/// Each sample is spread over the cells and directions around it, so that a small move of the
/// border is a small change.
fn add_side(lengths: &mut Histogram, from: Point, to: Point) {
    let length = from.distance(to);
    let steps = (length * SAMPLES).ceil();
    let turns = (libm::atan2(to.y - from.y, to.x - from.x) / TAU).rem_euclid(1.0);
    let ways = split(turns * WAYS as f64);
    for step in 0..steps as usize {
        let point = from.lerp(to, (step as f64 + 0.5) / steps);
        for (column, of_column) in split(point.x * (CELLS - 1) as f64) {
            for (row, of_row) in split(point.y * (CELLS - 1) as f64) {
                let cell = row.min(CELLS - 1) * CELLS + column.min(CELLS - 1);
                for (way, of_way) in ways {
                    let share = of_column * of_row * of_way;
                    lengths[cell * WAYS + way % WAYS] += (share * length / steps) as f32;
                }
            }
        }
    }
}

/// The two whole numbers around a position, each with its share.
fn split(position: f64) -> [(usize, f64); 2] {
    let position = position.max(0.0);
    let whole = position as usize;
    let rest = position.fract();
    [(whole, 1.0 - rest), (whole + 1, rest)]
}
