//! Finds boxes by place, with R-trees.

use std::ops::ControlFlow;

use kurbo::Rect;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::parallel;

const TILE_SIZE: usize = 512;

type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;

/// Numbered boxes, in tiles that each have an R-tree, under an R-tree of the tiles.
///
/// Bulk loading cuts both axes equally often, so one tree over a long page would have slivers for nodes.
/// Tiles are cut across their longer side, and can be built and joined in parallel.
pub(crate) struct BoxTree {
    tiles: Vec<RTree<Entry>>,
    top: RTree<Entry>,
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = (Rect, u32)>) -> Self {
        let mut boxes: Vec<(Rect, u32)> = boxes.collect();
        let mut groups = Vec::new();
        cut(&mut boxes, &mut groups);
        let entry = |(rect, id): &(Rect, u32)| Entry::new(Rectangle::from_aabb(envelope(*rect)), *id);
        let load = |group: &&[(Rect, u32)]| RTree::bulk_load(group.iter().map(entry).collect());
        let loaded = parallel::shares(groups.len(), 4, |share| groups[share].iter().map(load).collect::<Vec<_>>());
        let tiles: Vec<RTree<Entry>> = loaded.into_iter().flatten().collect();
        let outlines = tiles.iter().zip(0..).map(|(tile, id)| Entry::new(tile.root().envelope().into(), id));
        Self { top: RTree::bulk_load(outlines.collect()), tiles }
    }

    /// Visits the numbers of the boxes that meet `rect`, in no order.
    pub fn visit<B>(&self, rect: Rect, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        let wanted = envelope(rect);
        self.top.locate_in_envelope_intersecting_int(wanted, |tile| {
            self.tiles[tile.data as usize].locate_in_envelope_intersecting_int(wanted, |entry| visit(entry.data))
        })
    }

    /// The numbers of the boxes that meet `rect`, in order.
    pub fn meeting(&self, rect: Rect) -> smallvec::SmallVec<[u32; 8]> {
        let mut found = smallvec::SmallVec::<[u32; 8]>::new();
        _ = self.visit(rect, |id| {
            found.push(id);
            ControlFlow::<()>::Continue(())
        });
        found.sort_unstable();
        found
    }

    /// The pairs of boxes that meet, in order, or `None` if they are far more than any drawing has.
    pub fn join(&self, other: &BoxTree, wanted: impl Fn(u32, u32) -> bool + Sync) -> Option<Vec<(u32, u32)>> {
        let limit = 2_000_000 + 10 * TILE_SIZE * (self.tiles.len() + other.tiles.len());
        let tiles: Vec<_> = self.top.intersection_candidates_with_other_tree(&other.top).collect();
        let shares = parallel::shares(tiles.len(), 16, |share| {
            let (mut pairs, mut seen) = (Vec::new(), 0);
            for (a, b) in
                tiles[share].iter().map(|(a, b)| (&self.tiles[a.data as usize], &other.tiles[b.data as usize]))
            {
                let candidates = a.intersection_candidates_with_other_tree(b).inspect(|_| seen += 1);
                pairs.extend(candidates.map(|(a, b)| (a.data, b.data)).filter(|(a, b)| wanted(*a, *b)));
                if seen > limit / 2 {
                    return None;
                }
            }
            pairs.sort_unstable();
            Some(pairs)
        });
        let mut pairs = shares.into_iter().collect::<Option<Vec<_>>>()?.concat();
        // A stable sort merges the sorted runs.
        pairs.sort();
        (pairs.len() <= limit).then_some(pairs)
    }
}

fn cut<'a>(boxes: &'a mut [(Rect, u32)], groups: &mut Vec<&'a [(Rect, u32)]>) {
    if boxes.len() <= TILE_SIZE {
        return groups.extend((!boxes.is_empty()).then_some(&*boxes));
    }
    let first = boxes[0].0.origin();
    let spread = boxes.iter().step_by(7).fold(Rect::from_points(first, first), |all, one| all.union_pt(one.0.origin()));
    let key = |rect: &Rect| if spread.width() > spread.height() { rect.x0 } else { rect.y0 };
    let middle = boxes.len() / 2;
    if !boxes.is_sorted_by_key(|entry| key(&entry.0)) {
        boxes.select_nth_unstable_by(middle, |a, b| key(&a.0).total_cmp(&key(&b.0)));
    }
    let (low, high) = boxes.split_at_mut(middle);
    cut(low, groups);
    cut(high, groups);
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([rect.x0, rect.y0], [rect.x1, rect.y1])
}
