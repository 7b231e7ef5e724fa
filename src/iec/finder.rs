//! Finds a variable by its name among many.

use std::borrow::Borrow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::model::{Name, Variable};

/// A list of more variables than this is long, and worth a [`Finder`].
pub(super) const LONG_LIST: usize = 32;

/// An index costs about as much to make as this many searches from the start do.
const PLAIN_SEARCHES: usize = 16;

/// Serves one list, which does not change. It makes an index of that once it is asked often.
#[derive(Debug, Default)]
pub(super) struct Finder {
    searches: AtomicUsize,
    positions: OnceLock<FxHashMap<Name, usize>>,
}

impl Finder {
    /// That of the first variable with the name.
    pub fn position(&self, variables: &[impl Borrow<Variable>], name: &Name) -> Option<usize> {
        if self.searches.fetch_add(1, Ordering::Relaxed) < PLAIN_SEARCHES {
            return variables.iter().position(|own| own.borrow().name == *name);
        }
        let positions = self.positions.get_or_init(|| positions_in(variables));
        positions.get(name).copied()
    }
}

fn positions_in(variables: &[impl Borrow<Variable>]) -> FxHashMap<Name, usize> {
    let mut positions = FxHashMap::default();
    for (position, variable) in variables.iter().enumerate() {
        let name = variable.borrow().name.clone();
        positions.entry(name).or_insert(position);
    }
    positions
}
