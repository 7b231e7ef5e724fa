//! An R-tree that is built when a search first needs it.

use std::fmt;
use std::sync::OnceLock;

use crate::base::spatial::BoxTree;

/// Never makes one thread wait while another builds.
///
/// Searches run in parallel, and so does the building of a tree. A thread that waits for a part of
/// its tree may take up another search meanwhile, and if that search waited for the same tree it
/// would wait for ever. So whoever finds no tree builds one, and the first to finish is kept.
#[derive(Default)]
pub(crate) struct LazyTree(OnceLock<BoxTree>);

impl LazyTree {
    #[inline]
    pub fn get_or_build(&self, build: impl FnOnce() -> BoxTree) -> &BoxTree {
        match self.0.get() {
            Some(tree) => tree,
            None => self.build(build),
        }
    }

    #[cold]
    fn build(&self, build: impl FnOnce() -> BoxTree) -> &BoxTree {
        let tree = build();
        self.0.get_or_init(|| tree)
    }
}

impl fmt::Debug for LazyTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
