//! Finds boxes by place, with an R-tree.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;
use wide::f32x8;

use crate::base::parallel;

/// A tile has four levels of this many boxes.
const FAN: usize = 8;
const TILE_SIZE: usize = FAN.pow(4);

/// Left, top, right and bottom. Rounding keeps their order, so it can add a meeting but never lose one.
type Sides = [f32; 4];
type Entry = (Sides, u32);

/// Numbered boxes, in tiles under an R-tree. Boxes that miss each other by a rounding error may count as meeting.
///
/// rstar's bulk loading cuts both axes equally often, so one tree over a long page would have slivers for nodes.
/// Tiles are cut across their longer side, and their levels are packed into arrays that one comparison each tests whole.
pub(crate) struct BoxTree {
    /// Sides count from here, so that a drawing far from the origin keeps its precision.
    origin: Point,
    tiles: Vec<Tile>,
    /// The bounds of the tiles, a node's worth at a time.
    groups: Vec<Node>,
    /// Over the groups.
    top: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
}

struct Tile {
    /// From the root down.
    levels: [Vec<Node>; 4],
    numbers: Vec<u32>,
}

/// The left, top, right and bottom sides of its boxes. An empty place meets nothing.
#[repr(align(64))]
struct Node([f32x8; 4]);

impl Node {
    fn new(boxes: impl Iterator<Item = Sides>) -> Self {
        let mut sides = [[f32::NAN; FAN]; 4];
        for (place, own) in boxes.enumerate() {
            [
                sides[0][place],
                sides[1][place],
                sides[2][place],
                sides[3][place],
            ] = own;
        }
        Self(sides.map(f32x8::from_array))
    }

    fn bounds(&self) -> Sides {
        let [low, high] = [f32::min, f32::max]
            .map(|pick| move |side: f32x8| side.to_array().into_iter().fold(f32::NAN, pick));
        [
            low(self.0[0]),
            low(self.0[1]),
            high(self.0[2]),
            high(self.0[3]),
        ]
    }

    /// The boxes that meet `rect`, by their numbers in the level below. `own` is this node's.
    #[inline(always)]
    fn meeting(
        &self,
        own: usize,
        [left, top, right, bottom]: Sides,
    ) -> impl Iterator<Item = usize> + use<> {
        let [x0, y0, x1, y1] = &self.0;
        let meets = x0.simd_le(right) & y0.simd_le(bottom) & x1.simd_ge(left) & y1.simd_ge(top);
        let mut hits = meets.to_bitmask();
        std::iter::from_fn(move || {
            let first = (hits != 0).then(|| hits.trailing_zeros() as usize)?;
            hits &= hits - 1;
            Some(FAN * own + first)
        })
    }
}

impl Tile {
    fn new(boxes: &mut [Entry]) -> Self {
        cut(boxes, FAN, false);
        let above = |nodes: &[Node]| -> Vec<Node> {
            nodes
                .chunks(FAN)
                .map(|own| Node::new(own.iter().map(Node::bounds)))
                .collect()
        };
        let leaves: Vec<Node> = boxes
            .chunks(FAN)
            .map(|own| Node::new(own.iter().map(|entry| entry.0)))
            .collect();
        let twigs = above(&leaves);
        let branches = above(&twigs);
        Self {
            levels: [above(&branches), branches, twigs, leaves],
            numbers: boxes.iter().map(|entry| entry.1).collect(),
        }
    }

    /// Breaks off after the leaf with which `found` has `most` boxes.
    #[inline(always)]
    fn add(&self, rect: Sides, most: usize, found: &mut Vec<u32>) -> ControlFlow<()> {
        let [root, branches, twigs, leaves] = &self.levels;
        if let [only] = &leaves[..] {
            only.meeting(0, rect)
                .for_each(|place| found.push(self.numbers[place]));
            return ControlFlow::Continue(());
        }
        for branch in root[0].meeting(0, rect) {
            for twig in branches[branch].meeting(branch, rect) {
                for leaf in twigs[twig].meeting(twig, rect) {
                    leaves[leaf]
                        .meeting(leaf, rect)
                        .for_each(|place| found.push(self.numbers[place]));
                    if found.len() >= most {
                        return ControlFlow::Break(());
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline]
fn sides(rect: Rect, origin: Point) -> Sides {
    let [x0, y0, x1, y1] = [
        rect.x0 - origin.x,
        rect.y0 - origin.y,
        rect.x1 - origin.x,
        rect.y1 - origin.y,
    ]
    .map(|side| side as f32);
    let sorted = |a: f32, b: f32| if a < b { (a, b) } else { (b, a) };
    let ((left, right), (top, bottom)) = (sorted(x0, x1), sorted(y0, y1));
    [left, top, right, bottom]
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = (Rect, u32)>) -> Self {
        let mut boxes = boxes.fuse();
        let first: SmallVec<[_; 9]> = boxes.by_ref().take(9).collect();
        // The first may be a stray, far from all others.
        let origin = first.last().map_or(Point::ZERO, |last| last.0.origin());
        let mut entries: Vec<Entry> =
            Vec::with_capacity(first.len() + boxes.size_hint().1.unwrap_or(0));
        first
            .into_iter()
            .chain(boxes)
            .for_each(|(rect, number)| entries.push((sides(rect, origin), number)));
        let mut long = if entries.len() > TILE_SIZE {
            take_long(&mut entries)
        } else {
            Vec::new()
        };
        cut(&mut entries, TILE_SIZE, false);
        cut(&mut long, TILE_SIZE, false);
        let tiles = parallel::map(
            entries
                .chunks_mut(TILE_SIZE)
                .chain(long.chunks_mut(TILE_SIZE))
                .collect(),
            Tile::new,
        );
        let group = |tiles: &[Tile]| Node::new(tiles.iter().map(|tile| tile.levels[0][0].bounds()));
        let groups: Vec<Node> = tiles.chunks(FAN).map(group).collect();
        let outline = |(group, number): (&Node, u32)| {
            let finite = group.bounds().map(|side| side.clamp(f32::MIN, f32::MAX));
            GeomWithData::new(Rectangle::from_aabb(envelope(finite)), number)
        };
        Self {
            origin,
            top: RTree::bulk_load(groups.iter().zip(0..).map(outline).collect()),
            groups,
            tiles,
        }
    }

    /// The numbers of the boxes that meet `rect`, in order.
    pub fn meeting(&self, rect: Rect) -> Vec<u32> {
        let mut found = Vec::new();
        self.list(rect, &mut found);
        found
    }

    /// The same, into a vector that is used again.
    #[inline]
    pub fn list(&self, rect: Rect, found: &mut Vec<u32>) {
        self.some(rect, usize::MAX, found);
        found.sort_unstable();
    }

    /// About `most` of them, in an order that is the same each time. Returns whether there may be more.
    #[inline(never)]
    pub fn some(&self, rect: Rect, most: usize, found: &mut Vec<u32>) -> bool {
        found.clear();
        let rect = sides(rect, self.origin);
        let mut in_group = |group: usize| {
            self.groups[group]
                .meeting(group, rect)
                .try_for_each(|tile| self.tiles[tile].add(rect, most, found))
        };
        // Asking the R-tree costs as much as a few groups do.
        let search = if self.groups.len() <= 4 {
            (0..self.groups.len()).try_for_each(in_group)
        } else {
            self.top
                .locate_in_envelope_intersecting_int(envelope(rect), |group| {
                    in_group(group.data as usize)
                })
        };
        search.is_break()
    }
}

/// The pairs of boxes that meet, each once and in order, or `None` if they are more than `limit`.
pub(crate) fn self_join(boxes: &[Rect], limit: usize) -> Option<Vec<(u32, u32)>> {
    let tree = BoxTree::new(boxes.iter().copied().zip(0..));
    let count = AtomicUsize::new(0);
    let shares = parallel::shares(boxes.len(), 500, |share| {
        let (mut pairs, mut counted, mut nearby) =
            (Vec::with_capacity(2 * share.len()), 0, Vec::new());
        for own in share.map(|own| own as u32) {
            let start = pairs.len();
            tree.some(boxes[own as usize], usize::MAX, &mut nearby);
            for &other in nearby.iter().filter(|other| **other > own) {
                if boxes[own as usize].overlaps(boxes[other as usize]) {
                    pairs.push((own, other));
                }
            }
            pairs[start..].sort_unstable();
            // The threads share the count, so it is written seldom.
            if pairs.len() > counted + 1000 {
                count.fetch_add(
                    pairs.len() - std::mem::replace(&mut counted, pairs.len()),
                    Ordering::Relaxed,
                );
            }
            if count.load(Ordering::Relaxed) > limit {
                return None;
            }
        }
        Some(pairs)
    });
    Some(shares.into_iter().collect::<Option<Vec<_>>>()?.concat())
        .filter(|pairs| pairs.len() <= limit)
}

/// A box that is far longer than the others would widen each node above it, and draw every search into them.
fn take_long(boxes: &mut Vec<Entry>) -> Vec<Entry> {
    let span = |([left, top, right, bottom], _): &Entry| (right - left).max(bottom - top);
    let mut samples: Vec<f32> = boxes.iter().step_by(boxes.len() / 32).map(span).collect();
    samples.sort_by(f32::total_cmp);
    let usual = samples[samples.len() * 3 / 4];
    boxes
        .extract_if(.., |entry| span(entry) > 100.0 * usual)
        .collect()
}

/// Sorts boxes so that each run of `size` times a power of two lies close together. Most come from the top down already.
fn cut(boxes: &mut [Entry], size: usize, is_top_down: bool) {
    if boxes.len() <= size {
        return;
    }
    let [mut left, mut top, ..] = boxes[0].0;
    let [mut right, mut bottom] = [left, top];
    for ([x, y, ..], _) in boxes.iter().step_by(1 + boxes.len() / 12) {
        let least = |a: f32, b: f32| if a < b { a } else { b };
        let most = |a: f32, b: f32| if a > b { a } else { b };
        [left, top, right, bottom] = [
            least(left, *x),
            least(top, *y),
            most(right, *x),
            most(bottom, *y),
        ];
    }
    let (middle, is_wide) = (
        size * boxes.len().div_ceil(size).next_power_of_two() / 2,
        right - left > bottom - top,
    );
    let is_top_down = !is_wide && (is_top_down || boxes.is_sorted_by_key(|entry| entry.0[1]));
    if is_wide {
        boxes.select_nth_unstable_by_key(middle, |entry| rank(entry.0[0]));
    } else if !is_top_down {
        boxes.select_nth_unstable_by_key(middle, |entry| rank(entry.0[1]));
    }
    let (low, high) = boxes.split_at_mut(middle);
    cut(low, size, is_top_down);
    cut(high, size, is_top_down);
}

#[inline]
fn envelope(sides: Sides) -> AABB<[f64; 2]> {
    let [left, top, right, bottom] = sides.map(f64::from);
    AABB::from_bounds([left, top], [right, bottom])
}

/// An integer that sorts as the number does.
#[inline]
fn rank(side: f32) -> i32 {
    let bits = side.to_bits() as i32;
    bits ^ (bits >> 31 & i32::MAX)
}
