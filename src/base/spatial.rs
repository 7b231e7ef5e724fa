//! Finds boxes by place, with rstar's R-trees.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::Rect;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeObject, RTreeParams};

use crate::base::parallel;

/// A strip with fewer boxes would not be worth a tree of its own.
const MIN_BOXES_IN_STRIP: usize = 128;

/// A join hands out its searches in shares of at least this many.
const SEARCHES_IN_SHARE: usize = 500;

type Envelope = AABB<[f64; 2]>;
type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;
type Tree = RTree<Entry, WideNodes>;

/// Our trees are loaded once and never changed, and wider nodes than rstar's own make them shallow.
struct WideNodes;

impl RTreeParams for WideNodes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// Numbered boxes. Two that only touch count as meeting.
///
/// rstar's bulk loading cuts both axes equally often, so one tree over a long page would have
/// slivers for nodes. Such a page is cut into strips that are about square, with a tree for each.
pub(crate) struct BoxTree {
    /// The axis along which the strips follow each other: 0 for x, and 1 for y.
    axis: usize,
    strips: Vec<Strip>,
    /// The boxes that are longer than a strip, such as rails. On a short page, all boxes.
    rest: Tree,
}

struct Strip {
    /// Where its first box starts, along the axis.
    start: f64,
    /// How far its boxes and those of the strips before it reach.
    reach: f64,
    tree: Tree,
}

impl BoxTree {
    /// This shares no work, so it can be called while initialising a `OnceLock`.
    pub fn new(boxes: impl Iterator<Item = (Rect, u32)>) -> Self {
        let mut entries = Vec::with_capacity(boxes.size_hint().0);
        let mut page: Option<Rect> = None;
        for (rect, number) in boxes {
            // A box that is nowhere meets nothing, and rstar could not sort it.
            if let Some(envelope) = envelope(rect) {
                entries.push(Entry::new(Rectangle::from_aabb(envelope), number));
                page = Some(page.map_or(rect.abs(), |page| page.union(rect.abs())));
            }
        }
        let size = page.unwrap_or_default().size();
        let axis = usize::from(size.height > size.width);
        let squares = (size.max_side() / size.min_side()) as usize;
        let strip_count = squares.min(entries.len() / MIN_BOXES_IN_STRIP);
        if strip_count < 2 {
            let rest = Tree::bulk_load_with_params(entries);
            return Self {
                axis,
                strips: Vec::new(),
                rest,
            };
        }
        let strip_length = size.max_side() / strip_count as f64;
        let is_long = |entry: &mut Entry| end(entry, axis) - start(entry, axis) > strip_length;
        let rest = Tree::bulk_load_with_params(entries.extract_if(.., is_long).collect());
        let strips = cut_into_strips(entries, strip_count, axis);
        Self { axis, strips, rest }
    }

    /// The numbers of the boxes that meet `rect`, in order.
    pub fn meeting(&self, rect: Rect) -> Vec<u32> {
        let mut found = Vec::new();
        self.list(rect, &mut found);
        found
    }

    /// The same, into a vector that is used again.
    pub fn list(&self, rect: Rect, found: &mut Vec<u32>) {
        self.some(rect, usize::MAX, found);
        found.sort_unstable();
    }

    /// The first `most` of them. The order is the same each time, so a search can be taken up again
    /// with a larger `most`. Returns whether there may be more.
    pub fn some(&self, rect: Rect, most: usize, found: &mut Vec<u32>) -> bool {
        found.clear();
        let Some(envelope) = envelope(rect) else {
            return false;
        };
        let mut keep = |entry: &Entry| {
            found.push(entry.data);
            if found.len() < most {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        self.trees_near(envelope)
            .try_for_each(|tree| tree.locate_in_envelope_intersecting_int(envelope, &mut keep))
            .is_break()
    }

    fn trees_near(&self, envelope: Envelope) -> impl Iterator<Item = &Tree> {
        let from = envelope.lower()[self.axis];
        let to = envelope.upper()[self.axis];
        let first = self.strips.partition_point(|strip| strip.reach < from);
        let near = self.strips[first..]
            .iter()
            .take_while(move |strip| strip.start <= to);
        near.map(|strip| &strip.tree).chain([&self.rest])
    }
}

impl fmt::Debug for BoxTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BoxTree").finish_non_exhaustive()
    }
}

/// Each strip gets the same number of boxes.
fn cut_into_strips(mut entries: Vec<Entry>, count: usize, axis: usize) -> Vec<Strip> {
    entries.sort_by(|a, b| start(a, axis).total_cmp(&start(b, axis)));
    let mut strips = Vec::with_capacity(count);
    let mut reach = f64::NEG_INFINITY;
    for members in entries.chunks(entries.len().div_ceil(count).max(1)) {
        let tree = Tree::bulk_load_with_params(members.to_vec());
        reach = reach.max(tree.root().envelope().upper()[axis]);
        strips.push(Strip {
            start: start(&members[0], axis),
            reach,
            tree,
        });
    }
    strips
}

fn start(entry: &Entry, axis: usize) -> f64 {
    entry.envelope().lower()[axis]
}

fn end(entry: &Entry, axis: usize) -> f64 {
    entry.envelope().upper()[axis]
}

/// `None` if a side is not a number.
fn envelope(rect: Rect) -> Option<Envelope> {
    (!rect.is_nan()).then(|| AABB::from_corners([rect.x0, rect.y0], [rect.x1, rect.y1]))
}

/// The pairs of boxes that meet, each once and in order, or `None` if they are more than `limit`.
pub(crate) fn self_join(boxes: &[Rect], limit: usize) -> Option<Vec<(u32, u32)>> {
    /// The threads share one count of pairs, so each adds to it only when it has found this many.
    const BATCH: usize = 1000;

    let tree = BoxTree::new(boxes.iter().copied().zip(0..));
    let count = AtomicUsize::new(0);
    let shares = parallel::shares(boxes.len(), SEARCHES_IN_SHARE, |share| {
        let mut pairs = Vec::with_capacity(2 * share.len());
        let mut counted = 0;
        let mut nearby = Vec::new();
        for first in share {
            tree.list(boxes[first], &mut nearby);
            let later = &nearby[nearby.partition_point(|other| *other as usize <= first)..];
            pairs.extend(later.iter().map(|second| (first as u32, *second)));
            if pairs.len() > counted + BATCH {
                count.fetch_add(pairs.len() - counted, Ordering::Relaxed);
                counted = pairs.len();
            }
            if count.load(Ordering::Relaxed) > limit {
                return None;
            }
        }
        Some(pairs)
    });
    let pairs = shares.into_iter().collect::<Option<Vec<_>>>()?.concat();
    (pairs.len() <= limit).then_some(pairs)
}

/// Where the boxes are densest: the bounds of those whose middles are in the fullest cell of a
/// coarse grid. It shows a user what has made a drawing too large to read.
pub(crate) fn most_crowded(boxes: &[Rect]) -> Option<Rect> {
    const CELLS_PER_SIDE: f64 = 8.0;

    let all = boxes.iter().copied().reduce(|a, b| a.union(b))?;
    let side = all.size().max_side() / CELLS_PER_SIDE;
    let mut cells = BTreeMap::new();
    for rect in boxes {
        let offset = (rect.center() - all.origin()) / side;
        let cell = (offset.y as u32, offset.x as u32);
        let (count, bounds) = cells.entry(cell).or_insert((0, *rect));
        *count += 1;
        *bounds = bounds.union(*rect);
    }
    let (_, bounds) = cells.into_values().max_by_key(|(count, _)| *count)?;
    Some(bounds)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Boxes on whole numbers, so that many only touch. One in fifty runs along most of the page.
    fn long_page() -> impl Strategy<Value = Vec<Rect>> {
        let length = prop_oneof![49 => 0..40u16, 1 => 500..4000u16];
        let upright =
            (0..100u16, 0..4000u16, 0..30u16, length).prop_map(|(x, y, width, height)| {
                Rect::new(x.into(), y.into(), (x + width).into(), (y + height).into())
            });
        let boxes = prop::collection::vec(upright, 400..1200);
        (boxes, any::<bool>()).prop_map(|(boxes, is_wide)| {
            let mirrored = |rect: &Rect| Rect::new(rect.y0, rect.x0, rect.y1, rect.x1);
            if is_wide {
                boxes.iter().map(mirrored).collect()
            } else {
                boxes
            }
        })
    }

    fn tree_of(boxes: &[Rect]) -> BoxTree {
        BoxTree::new(boxes.iter().copied().zip(0..))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 12,
            rng_seed: RngSeed::Fixed(61131),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn the_join_over_strips_finds_what_comparing_all_pairs_does(boxes in long_page()) {
            prop_assert!(tree_of(&boxes).strips.len() > 1);
            let mut pairs = Vec::new();
            for (first, a) in (0..).zip(&boxes) {
                for (second, b) in (0..).zip(&boxes) {
                    if first < second && a.overlaps(*b) {
                        pairs.push((first, second));
                    }
                }
            }
            prop_assert_eq!(self_join(&boxes, pairs.len() - 1), None);
            prop_assert_eq!(self_join(&boxes, pairs.len()), Some(pairs));
        }

        #[test]
        fn a_short_search_gives_the_start_of_the_whole_one(boxes in long_page()) {
            let tree = tree_of(&boxes);
            let half = Rect::new(0.0, 0.0, 2000.0, 2000.0);
            let (mut few, mut all) = (Vec::new(), Vec::new());
            prop_assert!(tree.some(half, 150, &mut few));
            prop_assert!(!tree.some(half, usize::MAX, &mut all));
            prop_assert_eq!(&few[..], &all[..150]);
        }
    }

    #[test]
    fn endless_boxes_meet_everything_and_those_that_are_nowhere_nothing() {
        let mut boxes = vec![Rect::new(0.0, 0.0, 1.0, 1.0); 300];
        boxes[7] = Rect::new(f64::NAN, 0.0, 9.0, 9.0);
        boxes[8] = Rect::new(0.0, f64::NEG_INFINITY, 9.0, f64::INFINITY);
        let tree = tree_of(&boxes);
        assert_eq!(tree.meeting(Rect::new(5.0, 5.0, 6.0, 6.0)), [8]);
        assert!(tree.meeting(boxes[7]).is_empty());
    }
}
