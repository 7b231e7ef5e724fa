//! Makes up names for the parameters and the blocks that we add to a type.

use rustc_hash::FxHashSet;

use super::model::Node;
use super::syntax::Name;

/// Hands out names that differ from each other, and from those that it starts with.
pub(super) struct Names(FxHashSet<Name>);

impl Names {
    pub fn without(taken: impl IntoIterator<Item = Name>) -> Self {
        Self(taken.into_iter().collect())
    }

    /// The wanted name, with a number after it if it is taken.
    pub fn take(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        let mut number = 1;
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}").into();
        }
        name
    }

    /// Such as `Add_1`, for a block that is known only by its type.
    pub fn take_short(&mut self, ty: &str) -> Name {
        let mut number = 1;
        loop {
            let name = Name::from(format!("{ty}_{number}"));
            if self.0.insert(name.clone()) {
                return name;
            }
            number += 1;
        }
    }
}

/// `filterSize` for `filter` and `size`.
pub(super) fn joined_name(first: &str, second: &str) -> String {
    let (initial, rest) = second.split_at(1);
    format!("{first}{}{rest}", initial.to_uppercase())
}

/// What to call a parameter that carries the value of a node: `level` for a member, and `gainOut`
/// for the port `gain.out`.
pub(super) fn name_after(node: &Node) -> String {
    match node {
        Node::Port(block, port) => joined_name(&block.name, port),
        _ => node.shown(),
    }
}
