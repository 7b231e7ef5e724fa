//! Finds the features, or the recommended blocks, that intercept one wire in no given order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bloqqi::model::{End, Relation};
use crate::bloqqi::syntax::{Name, Side};

/// Where an interception takes hold.
type Point<'a> = (Side, &'a End);

/// The options of one type, which are told by their positions.
pub(super) struct Rivals<'a> {
    names: Vec<&'a Name>,
    before: &'a Relation,
    /// The options at each point where `before` does not put them all in a row. Leaving out the
    /// other points spares a sound library the comparison of each option with each.
    contested: FxHashMap<Point<'a>, Vec<usize>>,
}

impl<'a> Rivals<'a> {
    pub fn new(
        names: Vec<&'a Name>,
        interceptions: Vec<(Point<'a>, usize)>,
        before: &'a Relation,
    ) -> Self {
        let mut contested = FxHashMap::<Point, Vec<usize>>::default();
        for (point, option) in interceptions {
            contested.entry(point).or_default().push(option);
        }
        let ranks = before.ranks(&FxHashSet::default());
        contested.retain(|_, options| {
            let mut row: Vec<&Name> = options.iter().map(|&option| names[option]).collect();
            row.sort_by_key(|name| (ranks.get(name), *name));
            row.dedup();
            !row.windows(2).all(|pair| before.holds(pair[0], pair[1]))
        });
        Self {
            names,
            before,
            contested,
        }
    }

    /// The options that take hold at one of the points too, and come neither before nor after the
    /// named one. They are in the order in which they are declared.
    pub fn unordered(&self, name: &Name, points: impl Iterator<Item = Point<'a>>) -> Vec<usize> {
        let mut rivals: Vec<usize> = Vec::new();
        for point in points {
            rivals.extend(self.contested.get(&point).into_iter().flatten());
        }
        if rivals.is_empty() {
            return rivals;
        }
        let earlier = self.before.leading_to(name);
        let later = self.before.reached_from(name);
        rivals.retain(|&rival| {
            let other = self.names[rival];
            other != name && !earlier.contains(other) && !later.contains(other)
        });
        rivals.sort_unstable();
        rivals.dedup();
        rivals
    }
}
