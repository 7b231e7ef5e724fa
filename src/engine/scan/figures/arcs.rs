//! Joins curve pieces, and runs of short lines that bend steadily, into arcs.
//!
//! Each end of a piece chooses the end that continues it best. Ends that choose each other are
//! linked, and the links make chains. A chain of curves is always one stroke, and a chain of lines
//! is one if it bends like a curve.

use kurbo::{Line, Point, Vec2};
use rustc_hash::FxHashMap;

use crate::base::geometry::Area;
use crate::engine::scan::figures::curves::{
    are_alike, forwards_chain, straightened, turning, turns,
};
use crate::engine::scan::figures::stroke::{End, Joined, Links, Pair, Stroke};

/// The cosine of the sharpest bend within an arc, between curves.
const SMOOTH_CURVES: f64 = 0.8;
/// The same between short lines.
const SMOOTH_LINES: f64 = 0.64;
/// The same beside an upright piece, as in a bracket of three lines.
const ANGULAR: f64 = 0.52;
/// From this cosine on, two lines do not bend at all.
const IN_LINE: f64 = 0.9999;

/// A piece is upright if it leans by less than this share of its height.
const UPRIGHT: f64 = 0.02;
/// A piece is slanted if it runs more than this share of its length along both axes.
const SLANTED: f64 = 0.3;
/// The lines of one arc differ in length by less than this factor.
const LIKE_LINES: f64 = 5.0;
/// The steps of a curve on a grid differ in length by less than this factor.
const LIKE_STEPS: f64 = 2.0;
/// The lines of one arc must meet more exactly than curves: within this share of the pen's reach.
const LINE_REACH: f64 = 0.3;
/// How much it counts towards a link that the segments at both ends are equally long.
const LIKENESS_WEIGHT: f64 = 0.2;

/// Fewer lines than this are a corner, and no arc.
const LEAST_LINES: usize = 3;
/// An arc of lines turns by more than this many radians.
const LEAST_TURN: f64 = 0.6;
/// More than this share of all its turns must be left when those the other way are taken off.
const STEADY: f64 = 0.7;
/// A curve that strays less than this share of its length from its chord is a wobbly line.
const FLAT: f64 = 0.035;

/// The arcs among the pieces. All others are left free.
pub(super) fn join_arcs(pieces: &[Stroke], neighbours: &[Pair]) -> Joined {
    let mut joined = Joined::new(pieces.len());
    for chain in smooth_links(pieces, neighbours).chains(pieces) {
        if let Some(arc) = as_arc(pieces, &chain) {
            joined.add(arc, chain.iter().map(|entry| entry.stroke()));
        }
    }
    joined
}

/// `chain` has the end by which each piece is entered.
fn as_arc(pieces: &[Stroke], chain: &[End]) -> Option<Stroke> {
    let first = &pieces[chain[0].stroke()];
    let points = Stroke::points_along(chain, pieces);
    let is_arc = first.is_curved() || (chain.len() >= LEAST_LINES && bends_steadily(&points));
    if !is_arc {
        return None;
    }
    let chord = straightened(&points, FLAT);
    let strays = chord
        .as_ref()
        .is_none_or(|chord| strays_from(chord, &points, first.width));
    let curve = Area::path(forwards_chain(points));
    Some(match chord {
        Some(shape) => Stroke {
            shape,
            course: strays.then_some(curve),
            ..*first
        },
        None => Stroke {
            shape: curve,
            course: None,
            ..*first
        },
    })
}

/// Whether the chord leaves the ink of the curve.
fn strays_from(chord: &Area, points: &[Point], width: f64) -> bool {
    points
        .iter()
        .any(|point| chord.distance(&(*point).into()) > 0.5 * width)
}

/// Rounded coordinates make a few of the turns of a fine polyline go the wrong way.
fn bends_steadily(points: &[Point]) -> bool {
    let total = turning(points).abs();
    total > LEAST_TURN && total > STEADY * turns(points).map(f64::abs).sum::<f64>()
}

/// Links each end to the one that continues it most smoothly, if that choice is mutual.
fn smooth_links(pieces: &[Stroke], neighbours: &[Pair]) -> Links {
    let favourites = favourites(pieces, neighbours);
    let mut links = Links::among(pieces.len());
    for (end, favourite) in &favourites {
        let back = favourites.get(&favourite.end);
        if back.is_some_and(|back| back.end == *end) {
            links.join(*end, favourite.end);
        }
    }
    links
}

/// The end that continues another best.
struct Favourite {
    end: End,
    merit: f64,
}

fn favourites(pieces: &[Stroke], neighbours: &[Pair]) -> FxHashMap<End, Favourite> {
    let mut favourites = FxHashMap::default();
    for &(a, b) in neighbours {
        let first = &pieces[a as usize];
        let second = &pieces[b as usize];
        if !may_share_an_arc(first, second) {
            continue;
        }
        for (a_end, b_end) in End::pairs(a as usize, b as usize) {
            if let Some(merit) = merit(first, a_end, second, b_end) {
                offer(&mut favourites, a_end, Favourite { end: b_end, merit });
                offer(&mut favourites, b_end, Favourite { end: a_end, merit });
            }
        }
    }
    favourites
}

fn offer(favourites: &mut FxHashMap<End, Favourite>, end: End, candidate: Favourite) {
    let best_merit = favourites.get(&end).map_or(0.0, |best| best.merit);
    if candidate.merit > best_merit {
        favourites.insert(end, candidate);
    }
}

/// Curves go with curves, and lines with lines unless both are level or upright.
fn may_share_an_arc(a: &Stroke, b: &Stroke) -> bool {
    let are_square_lines =
        !a.is_curved() && a.shape.fills_its_bounds() && b.shape.fills_its_bounds();
    a.is_curved() == b.is_curved() && !are_square_lines && a.has_the_pen_of(b)
}

/// How well one piece goes on into another at these ends, if it does at all.
fn merit(a: &Stroke, a_end: End, b: &Stroke, b_end: End) -> Option<f64> {
    let lines = a.line().zip(b.line());
    let reach = if lines.is_some() {
        LINE_REACH * a.reach()
    } else {
        a.reach()
    };
    let a_tip = a.point_at(a_end);
    let b_tip = b.point_at(b_end);
    if a_tip.distance_squared(b_tip) > reach * reach {
        return None;
    }
    let joint = Joint {
        out_of_a: a.outwards_at(a_end),
        out_of_b: b.outwards_at(b_end),
    };
    let smoothness = joint.smoothness();
    let fits = match lines {
        Some((a, b)) => joint.bends_like_an_arc(a, b, smoothness),
        None => smoothness > SMOOTH_CURVES,
    };
    if !fits {
        return None;
    }
    // Of two tiny pieces, all four pairs of ends are near; the touching pair must win.
    let nearness = 1.0 - a_tip.distance(b_tip) / reach.max(f64::MIN_POSITIVE);
    // Where a small circle touches a large curve, each must go on with itself.
    Some(smoothness + nearness + LIKENESS_WEIGHT * joint.likeness())
}

/// Two ends that meet, each by the segment that leads to it.
struct Joint {
    out_of_a: Vec2,
    out_of_b: Vec2,
}

impl Joint {
    /// The cosine of the bend.
    fn smoothness(&self) -> f64 {
        -self.out_of_a.dot(self.out_of_b) / (self.out_of_a.length() * self.out_of_b.length())
    }

    /// The length of the shorter segment as a share of the longer.
    fn likeness(&self) -> f64 {
        let a = self.out_of_a.length();
        let b = self.out_of_b.length();
        a.min(b) / a.max(b)
    }

    fn bends_like_an_arc(&self, a: Line, b: Line, smoothness: f64) -> bool {
        let has_upright = is_upright(self.out_of_a) || is_upright(self.out_of_b);
        let least = if has_upright { ANGULAR } else { SMOOTH_LINES };
        // A curve on a coarse grid has slanted steps that are in line.
        let is_step = is_slanted(self.out_of_a) && are_alike(a, b, LIKE_STEPS);
        smoothness >= least && (smoothness < IN_LINE || is_step) && are_alike(a, b, LIKE_LINES)
    }
}

fn is_upright(way: Vec2) -> bool {
    way.x.abs() < UPRIGHT * way.y.abs()
}

fn is_slanted(way: Vec2) -> bool {
    way.x.abs().min(way.y.abs()) > SLANTED * way.length()
}
