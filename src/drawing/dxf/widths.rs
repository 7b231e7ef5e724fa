//! Cuts a polyline where its width changes. CAD draws an arrowhead as a side that tapers.

use kurbo::BezPath;

use crate::drawing::dxf::shapes::{Corner, Ends, Polyline, through};

/// In the coordinates of its block.
pub(super) enum Piece {
    Stroke { path: BezPath, width: f64 },
    Fill(BezPath),
}

pub(super) fn pieces(
    Polyline {
        mut corners,
        ends,
        facing,
    }: Polyline,
) -> Vec<Piece> {
    if ends == Ends::Closed {
        corners.extend(corners.first().copied());
    }
    let mut pieces = Vec::new();
    let mut start = 0;
    let sides = &corners[..corners.len().saturating_sub(1)];
    for run in sides.chunk_by(|a, b| a.widths == b.widths && !tapers(a)) {
        let stretch = &corners[start..=start + run.len()];
        start += run.len();
        pieces.push(match stretch {
            [from, to] if tapers(from) && from.at != to.at => {
                Piece::Fill(facing * trapezium(from, to))
            }
            _ => Piece::Stroke {
                path: facing * through(stretch.to_vec(), Ends::Open),
                width: run[0].widths[0].max(run[0].widths[1]),
            },
        });
    }
    pieces
}

/// A curved side counts with its greater width all along.
fn tapers(side: &Corner) -> bool {
    side.widths[0] != side.widths[1] && side.bulge == 0.0
}

fn trapezium(from: &Corner, to: &Corner) -> BezPath {
    let across = (to.at - from.at).normalize().turn_90() / 2.0;
    let [first, last] = from.widths.map(|width| width * across);
    let mut points = vec![from.at + first, to.at + last, to.at - last, from.at - first];
    points.dedup();
    through(
        points.into_iter().map(Corner::sharp).collect(),
        Ends::Closed,
    )
}
