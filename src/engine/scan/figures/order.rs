//! Puts figures in reading order: from top to bottom, and then from left to right.
//!
//! All later steps go by the order of edges. As that depends on places alone, the order in which a
//! file draws its marks cannot change the result. What is drawn twice counts once.

use kurbo::Rect;

use crate::base::parallel;
use crate::engine::scan::figures::marks::Other;
use crate::engine::scan::figures::stroke::Stroke;

/// How many strokes are sorted at a time.
const STRETCH: usize = 4096;

/// The number of a figure, with what it is sorted by.
struct Ranked<Key> {
    key: Key,
    number: usize,
}

fn ranked<T, Key>(figures: &[T], key_of: impl Fn(&T) -> Key) -> Vec<Ranked<Key>> {
    let keys = figures.iter().map(key_of).enumerate();
    keys.map(|(number, key)| Ranked { key, number }).collect()
}

/// The strokes in reading order, each once.
pub(super) fn distinct_strokes(strokes: Vec<Stroke>) -> Vec<Stroke> {
    let mut sorted: Vec<Stroke> = of_strokes(&strokes)
        .map(|number| strokes[number].clone())
        .collect();
    sorted.dedup();
    sorted
}

/// The numbers of the strokes in reading order. The top left corner settles it for most, so the
/// rest of the key is made only for ties.
pub(super) fn of_strokes(strokes: &[Stroke]) -> impl Iterator<Item = usize> + use<> {
    let mut order = ranked(strokes, top_left);
    // The last sort only merges these stretches, and in most files they barely overlap.
    parallel::map(order.chunks_mut(STRETCH).collect(), |stretch| {
        stretch.sort_unstable_by_key(|stroke| stroke.key)
    });
    order.sort_by_key(|stroke| stroke.key);
    for tied in order.chunk_by_mut(|a, b| a.key == b.key) {
        if tied.len() > 1 {
            tied.sort_by_key(|stroke| (tie_breaker(&strokes[stroke.number]), stroke.number));
        }
    }
    order.into_iter().map(|stroke| stroke.number)
}

fn top_left(stroke: &Stroke) -> i128 {
    let [top, left, ..] = reading_order(stroke.shape.bounds());
    (i128::from(top) << 64) + i128::from(left)
}

/// The start tells the two diagonals of a box apart.
fn tie_breaker(stroke: &Stroke) -> impl Ord + use<> {
    let [start, _] = stroke.shape.ends();
    (
        reading_order(stroke.shape.bounds()),
        stroke.width.to_bits(),
        start.x.to_bits(),
    )
}

/// The numbers of the figures in reading order, without those that repeat the one before.
pub(super) fn of_others(others: &[Other]) -> Vec<usize> {
    let mut order = ranked(others, |other| reading_order(other.shape.bounds()));
    let content = |number: usize| others[number].first_attribute();
    order.sort_by(|a, b| {
        let by_place = a.key.cmp(&b.key);
        by_place.then_with(|| content(a.number).order(content(b.number)))
    });
    order.dedup_by(|a, b| a.key == b.key && others[a.number] == others[b.number]);
    order.into_iter().map(|other| other.number).collect()
}

/// Top, left, bottom and right, as integers that sort as the numbers do.
pub(super) fn reading_order(bounds: Rect) -> [i64; 4] {
    [bounds.y0, bounds.x0, bounds.y1, bounds.x1].map(sortable)
}

fn sortable(number: f64) -> i64 {
    // Adding zero turns -0 into 0. The bits of negative numbers count the wrong way.
    let bits = (number + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
