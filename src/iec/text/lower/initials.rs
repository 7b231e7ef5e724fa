//! Lowers the initial values of a program.

use super::lowering::expression;
use crate::iec::model::{Initial, Name};
use crate::iec::text::syntax::{Child, Node};

/// The parser lets only these forms into a program.
const WELL_FORMED: &str = "an initial value is an operand, an array or a structure";

pub(in crate::iec) fn initial(node: &Node) -> Initial {
    value(&node.children)
}

fn value(parts: &[Child]) -> Initial {
    match parts {
        [Child::Node(operand)] => Initial::Value(expression(operand)),
        [open, Child::Node(list), _] if open.is("[") => {
            Initial::Array(between_commas(list).map(element).collect())
        }
        [_, Child::Node(list), _] => Initial::Struct(between_commas(list).map(member).collect()),
        _ => unreachable!("{WELL_FORMED}"),
    }
}

fn between_commas(list: &Node) -> impl Iterator<Item = &[Child]> {
    list.children.split(|child| child.is(","))
}

/// With the number of times that it is repeated.
fn element(parts: &[Child]) -> (u32, Initial) {
    if let [Child::Node(count), _, Child::Node(repeated), _] = parts
        && let Some(count) = count.whole_number()
    {
        return (count.clamp(0, u32::MAX.into()) as u32, initial(repeated));
    }
    (1, value(parts))
}

fn member(parts: &[Child]) -> (Name, Initial) {
    match parts {
        [Child::Token(name), _, Child::Node(value)] => (name.name(), initial(value)),
        _ => unreachable!("{WELL_FORMED}"),
    }
}
