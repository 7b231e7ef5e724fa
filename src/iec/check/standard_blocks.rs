//! The standard function blocks, checked like a user's.

use std::sync::LazyLock;

use super::{Environment, check};
use crate::iec::model::Pou;
use crate::iec::standard;

static CHECKED: LazyLock<Vec<Pou>> = LazyLock::new(|| {
    let mut blocks = standard::blocks().to_vec();
    for block in &mut blocks {
        check(block, &Environment::default(), &mut Vec::new());
    }
    blocks
});

/// With the types of its expressions, as it is run.
pub(in crate::iec) fn standard_block(name: &str) -> Option<&'static Pou> {
    CHECKED.iter().find(|block| block.name.is(name))
}
