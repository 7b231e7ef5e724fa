//! Finds what an instance in SCL declares and writes, which no other instance may.

use rustc_hash::FxHashSet;

use crate::iec::templating::{Class, Node, Scopes, Shape};
use crate::iec::{Claim, spelt_address};

pub(super) fn claims_of(tree: &Node, scopes: &Scopes) -> Vec<Claim> {
    let mut claims = Vec::new();
    // A function may be declared ahead of its definition.
    let mut declared = FxHashSet::default();
    for name in scopes.names() {
        if declared.insert(name.to_uppercase()) {
            claims.push(Claim::Unit(name.into()));
        }
    }
    add_written(tree, &mut claims);
    claims
}

/// Adds the PLC tags and the addresses that are assigned to.
fn add_written(node: &Node, claims: &mut Vec<Claim>) {
    claims.extend(target_of(node).and_then(claim_on));
    for inner in node.nodes() {
        add_written(inner, claims);
    }
}

/// What an assignment, or an output in a call, writes to.
fn target_of(node: &Node) -> Option<&Node> {
    match node.shape {
        Shape::Assignment => node.nodes().next(),
        Shape::Argument if node.tokens().any(|token| token.is("=>")) => node.nodes().next(),
        _ => None,
    }
}

/// `None` for a local variable, and for a target with an index, which may be any element.
fn claim_on(target: &Node) -> Option<Claim> {
    if target.nodes().next().is_some() {
        return None;
    }
    let first = target.first_token()?;
    let path: String = target
        .tokens()
        .map(|token| token.text.trim_matches('"'))
        .collect();
    if first.class == Class::Address {
        Some(Claim::written_address(&spelt_address(&path)?))
    } else if first.text.starts_with('"') {
        Some(Claim::Global(path.into()))
    } else {
        None
    }
}
