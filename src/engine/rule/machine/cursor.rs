//! How far each loop of a search has come.

use rustc_hash::FxHashSet;

use crate::base::value::{EdgeId, Key, Value};

/// The state of one loop, over edges or over the items of a list.
#[derive(Default)]
pub(super) struct Cursor<'a> {
    /// The number of the pattern's labels that it has begun with.
    pub labels_begun: usize,
    /// The candidates are either what is left of this, or `nearby` from `position` on.
    pub listed: &'a [EdgeId],
    pub nearby: Vec<u32>,
    pub position: usize,
    /// Whether the R-tree may have more than `nearby`.
    pub is_cut_short: bool,
    /// The number of attributes that were waited for when it started.
    pub needs_before: usize,
    /// The height of the stack when this round started.
    pub stack_height: usize,
    /// What a closure has reached. It is boxed, as few loops are closures.
    pub reached: Option<Box<Reached>>,
}

/// The members of a closure so far.
#[derive(Default)]
pub(super) struct Reached {
    pub in_order: Vec<Value>,
    pub known: FxHashSet<Key>,
}

impl Cursor<'_> {
    /// Starts again, and keeps the memory.
    #[inline(always)]
    pub fn reset(&mut self, needs_before: usize) {
        self.labels_begun = 0;
        self.listed = &[];
        self.nearby.clear();
        self.position = 0;
        self.is_cut_short = false;
        self.needs_before = needs_before;
        self.reached = None;
    }

    #[inline(always)]
    pub fn next_candidate(&mut self) -> Option<EdgeId> {
        if let Some(edge) = self.listed.split_off_first() {
            return Some(*edge);
        }
        let edge = EdgeId(*self.nearby.get(self.position)?);
        self.position += 1;
        Some(edge)
    }
}

/// The edges that the outermost loop is confined to.
pub(super) struct Confinement<'a> {
    /// The number of their label in the loop's pattern.
    pub choice: usize,
    pub edges: &'a [EdgeId],
}
