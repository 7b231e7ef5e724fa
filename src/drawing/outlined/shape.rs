//! Describes a filled shape so that the same letter in two fonts comes out alike.

use std::f64::consts::TAU;

use kurbo::{Point, Rect};

use crate::base::geometry::Blot;

const CELLS: usize = 6;
const WAYS: usize = 8;

/// How much of a shape's border runs which way, in each cell of a grid over it.
pub(super) struct Shape {
    edges: [f32; CELLS * CELLS * WAYS],
    /// The logarithm of its width over its height.
    pub aspect: f32,
    borders: usize,
}

impl Shape {
    pub fn of(blots: &[Blot], bounds: Rect) -> Self {
        // Stretching a thin shape to a square would blow up its details.
        let least = 0.4 * bounds.size().max_side();
        let fit = |point: Point| {
            let offset = point - bounds.center();
            Point::new(
                offset.x / bounds.width().max(least) + 0.5,
                offset.y / bounds.height().max(least) + 0.5,
            )
        };
        let mut edges = [0.0_f32; CELLS * CELLS * WAYS];
        let borders = || blots.iter().flat_map(|blot| &blot.borders);
        for (from, to) in borders()
            .flat_map(|border| border.windows(2))
            .map(|pair| (fit(pair[0]), fit(pair[1])))
        {
            let steps = (from.distance(to) * 20.0).ceil();
            let way =
                (libm::atan2(to.y - from.y, to.x - from.x) / TAU).rem_euclid(1.0) * WAYS as f64;
            for step in 0..steps as usize {
                let point = from.lerp(to, (step as f64 + 0.5) / steps);
                let [columns, rows] =
                    [point.x, point.y].map(|share| split(share * (CELLS - 1) as f64));
                for ((column, a), (row, b)) in columns
                    .into_iter()
                    .flat_map(|column| rows.map(|row| (column, row)))
                {
                    for (way, c) in split(way) {
                        let cell = row.min(CELLS - 1) * CELLS + column.min(CELLS - 1);
                        edges[cell * WAYS + way % WAYS] +=
                            (a * b * c * from.distance(to) / steps) as f32;
                    }
                }
            }
        }
        let total: f32 = edges.iter().sum();
        Self {
            edges: edges.map(|length| (length / total).sqrt()),
            aspect: libm::log(bounds.width() / bounds.height()) as f32,
            borders: borders().count(),
        }
    }

    /// 0 for the same shape, and about 1 for shapes that share nothing.
    pub fn distance(&self, other: &Shape) -> f32 {
        let mut lanes = [0.0_f32; WAYS];
        for (a, b) in self
            .edges
            .chunks_exact(WAYS)
            .zip(other.edges.chunks_exact(WAYS))
        {
            (0..WAYS).for_each(|way| lanes[way] += (a[way] - b[way]) * (a[way] - b[way]));
        }
        let parts = if self.borders == other.borders {
            0.0
        } else {
            0.08
        };
        lanes.iter().sum::<f32>().sqrt() + 0.2 * (self.aspect - other.aspect).abs() + parts
    }
}

/// The two whole numbers around a position, each with its share.
fn split(position: f64) -> [(usize, f64); 2] {
    let (whole, rest) = (position.max(0.0) as usize, position.max(0.0).fract());
    [(whole, 1.0 - rest), (whole + 1, rest)]
}
