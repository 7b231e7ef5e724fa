//! Finds boxes by place, with an R-tree.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::Rect;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;

use crate::parallel;

/// A tile has three levels of this many boxes.
const FAN: usize = 8;
const TILE_SIZE: usize = FAN * FAN * FAN;

type Entry = (Rect, u32);

/// Numbered boxes, in tiles under an R-tree.
///
/// rstar's bulk loading cuts both axes equally often, so one tree over a long page would have slivers for nodes.
/// Tiles are cut across their longer side, and their levels are packed into arrays that one comparison each tests whole.
pub(crate) struct BoxTree {
    tiles: Vec<Tile>,
    top: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
}

/// The root, then its children, then theirs.
struct Tile {
    nodes: Vec<Node>,
    first_leaf: usize,
    numbers: Vec<u32>,
}

/// The left, top, right and bottom sides of its boxes. An empty place meets nothing.
struct Node([[f64; FAN]; 4]);

impl Node {
    fn new(boxes: impl Iterator<Item = Rect>) -> Self {
        let mut sides = [[f64::NAN; FAN]; 4];
        for (place, rect) in boxes.enumerate() {
            [sides[0][place], sides[1][place], sides[2][place], sides[3][place]] = [rect.x0, rect.y0, rect.x1, rect.y1];
        }
        Self(sides)
    }

    fn bounds(&self) -> Rect {
        let [low, high] =
            [f64::min, f64::max].map(|pick| move |side: [f64; FAN]| side.into_iter().fold(f64::NAN, pick));
        Rect::new(low(self.0[0]), low(self.0[1]), high(self.0[2]), high(self.0[3]))
    }

    /// The places of the boxes that meet `rect`.
    #[inline]
    fn meeting(&self, rect: &Rect) -> impl Iterator<Item = usize> + use<> {
        let ([x0, y0, x1, y1], mut hits) = (&self.0, 0_u32);
        for i in 0..FAN {
            hits |= u32::from((x0[i] <= rect.x1) & (y0[i] <= rect.y1) & (x1[i] >= rect.x0) & (y1[i] >= rect.y0)) << i;
        }
        std::iter::from_fn(move || {
            let first = (hits != 0).then(|| hits.trailing_zeros() as usize)?;
            hits &= hits - 1;
            Some(first)
        })
    }
}

impl Tile {
    fn new(boxes: &[Entry]) -> Self {
        let mut boxes = boxes.to_vec();
        cut(&mut boxes, FAN);
        let above = |nodes: &[Node]| -> Vec<Node> {
            nodes.chunks(FAN).map(|own| Node::new(own.iter().map(Node::bounds))).collect()
        };
        let leaves: Vec<Node> = boxes.chunks(FAN).map(|own| Node::new(own.iter().map(|entry| entry.0))).collect();
        let branches = above(&leaves);
        let (first_leaf, numbers) = (1 + branches.len(), boxes.iter().map(|entry| entry.1).collect());
        Self { nodes: above(&branches).into_iter().chain(branches).chain(leaves).collect(), first_leaf, numbers }
    }

    #[inline]
    fn visit<B>(&self, rect: &Rect, visit: &mut impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        for branch in self.nodes[0].meeting(rect) {
            for leaf in self.nodes[1 + branch].meeting(rect).map(|leaf| FAN * branch + leaf) {
                for place in self.nodes[self.first_leaf + leaf].meeting(rect) {
                    visit(self.numbers[FAN * leaf + place])?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Entry>) -> Self {
        let mut boxes: Vec<Entry> = boxes.map(|(rect, number)| (rect.abs(), number)).collect();
        cut(&mut boxes, TILE_SIZE);
        let groups: Vec<&[Entry]> = boxes.chunks(TILE_SIZE).collect();
        let loaded = parallel::shares(groups.len(), 2, |share| {
            groups[share].iter().map(|group| Tile::new(group)).collect::<Vec<_>>()
        });
        let tiles: Vec<Tile> = loaded.into_iter().flatten().collect();
        let outline = |(tile, number): (&Tile, u32)| {
            GeomWithData::new(Rectangle::from_aabb(envelope(tile.nodes[0].bounds())), number)
        };
        Self { top: RTree::bulk_load(tiles.iter().zip(0..).map(outline).collect()), tiles }
    }

    /// Visits the numbers of the boxes that meet `rect`, in no order.
    #[inline]
    pub fn visit<B>(&self, rect: Rect, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        let rect = rect.abs();
        self.top.locate_in_envelope_intersecting_int(envelope(rect), |tile| {
            self.tiles[tile.data as usize].visit(&rect, &mut visit)
        })
    }

    /// The numbers of the boxes that meet `rect`, in order.
    pub fn meeting(&self, rect: Rect) -> SmallVec<[u32; 12]> {
        let mut found = SmallVec::<[u32; 12]>::new();
        _ = self.visit(rect, |number| {
            found.push(number);
            ControlFlow::<()>::Continue(())
        });
        found.sort_unstable();
        found
    }
}

/// The pairs of boxes that meet, each once and in order, or `None` if they are more than `limit`.
pub(crate) fn self_join(boxes: &[Rect], limit: usize) -> Option<Vec<(u32, u32)>> {
    let tree = BoxTree::new(boxes.iter().copied().zip(0..));
    let count = AtomicUsize::new(0);
    let shares = parallel::shares(boxes.len(), 500, |share| {
        let (mut pairs, mut counted) = (Vec::new(), 0);
        for own in share.map(|own| own as u32) {
            let later = tree.meeting(boxes[own as usize]).into_iter().filter(|other| *other > own);
            pairs.extend(later.map(|other| (own, other)));
            // The threads share the count, so it is written seldom.
            if pairs.len() > counted + 1000 {
                count.fetch_add(pairs.len() - std::mem::replace(&mut counted, pairs.len()), Ordering::Relaxed);
            }
            if count.load(Ordering::Relaxed) > limit {
                return None;
            }
        }
        Some(pairs)
    });
    Some(shares.into_iter().collect::<Option<Vec<_>>>()?.concat()).filter(|pairs| pairs.len() <= limit)
}

/// Sorts boxes so that each run of `size` times a power of two lies close together.
fn cut(boxes: &mut [Entry], size: usize) {
    if boxes.len() <= size {
        return;
    }
    let first = boxes[0].0.origin();
    let samples = boxes.iter().step_by(1 + boxes.len() / 24);
    let spread = samples.fold(Rect::from_points(first, first), |all, one| all.union_pt(one.0.origin()));
    let middle = size * boxes.len().div_ceil(size).next_power_of_two() / 2;
    if spread.width() > spread.height() {
        boxes.select_nth_unstable_by(middle, |a, b| a.0.x0.total_cmp(&b.0.x0));
    } else if !boxes.is_sorted_by_key(|entry| entry.0.y0) {
        boxes.select_nth_unstable_by(middle, |a, b| a.0.y0.total_cmp(&b.0.y0));
    }
    let (low, high) = boxes.split_at_mut(middle);
    cut(low, size);
    cut(high, size);
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_bounds([rect.x0, rect.y0], [rect.x1, rect.y1])
}
