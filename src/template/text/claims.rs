//! Finds what an instance in SCL declares, and what it reads and writes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::plant::{Access, Mode};
use crate::iec::templating::{Class, Node, Scopes, Shape, Token};
use crate::iec::{Claim, Name, spelt_address};
use crate::template::logic::Mention;

/// The units that it declares, and the addresses that it writes.
pub(super) fn claims_of(tree: &Node, scopes: &Scopes) -> Vec<Claim> {
    let mut claims = Vec::new();
    // A function may be declared ahead of its definition.
    let mut declared = FxHashSet::default();
    for name in scopes.names() {
        if declared.insert(name.to_uppercase()) {
            claims.push(Claim::Unit(name.into()));
        }
    }
    visit_operands(tree, &mut |operand, mode| {
        let first = operand.first_token();
        let address = first.filter(|own| own.class == Class::Address && mode == Mode::Write);
        let address = address.and_then(|own| spelt_address(&own.text));
        claims.extend(address.map(|own| Claim::written_address(&own)));
    });
    claims
}

pub(super) fn mentions_in(tree: &Node) -> Vec<Mention> {
    let mut mentions = Vec::new();
    let mut positions = FxHashMap::default();
    // The code of a data block only gives its start values.
    for unit in tree.nodes().filter(|unit| !unit.has("DATA_BLOCK")) {
        let statics = statics_of(unit);
        visit_operands(unit, &mut |operand, mode| {
            let Some(root) = operand.first_token() else {
                return;
            };
            let name = root.name();
            let block = match root.text.starts_with('"') {
                true => None,
                false if statics.contains(&name) => unit.tokens().nth(1).map(Token::name),
                false => return,
            };
            let position = *positions
                .entry((name.clone(), block.clone()))
                .or_insert(mentions.len());
            if position == mentions.len() {
                let accesses = Vec::new();
                mentions.push(Mention {
                    name,
                    block,
                    accesses,
                });
            }
            mentions[position].accesses.push(access_of(operand, mode));
        });
    }
    mentions
}

fn statics_of(unit: &Node) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    let sections = unit
        .node_of(Shape::List)
        .filter(|_| unit.has("FUNCTION_BLOCK"));
    for section in sections.into_iter().flat_map(Node::nodes) {
        let lists = section.nodes().filter(|_| section.starts_with("VAR"));
        for declaration in lists.flat_map(Node::nodes) {
            let declared = declaration.tokens().take_while(|token| !token.is(":"));
            names.extend(declared.filter(|token| !token.is_remark()).map(Token::name));
        }
    }
    names
}

/// Its path goes up to the first index that is computed.
fn access_of(operand: &Node, mut mode: Mode) -> Access {
    let mut path = String::new();
    let mut known_length = 0;
    for child in operand.children.iter().skip(1) {
        if let Some(index) = child.node() {
            let Some(number) = index
                .first_token()
                .filter(|_| index.shape == Shape::Literal)
            else {
                path.truncate(known_length);
                if mode == Mode::Write {
                    mode = Mode::MayWrite;
                }
                break;
            };
            path += &number.text;
        } else if let Some(token) = child.token() {
            if token.is("[") {
                known_length = path.len();
            }
            path += &token.name();
        }
    }
    Access {
        path: path.into(),
        mode,
        ty: None,
    }
}

/// Visits each variable, with what is done to it.
fn visit_operands(node: &Node, visit: &mut dyn FnMut(&Node, Mode)) {
    let is_output = node.shape == Shape::Argument && node.has("=>");
    let mut mode = match node.shape {
        // What is called may be a function, which any instance may use.
        Shape::Call => Mode::CommonWrite,
        shape if shape == Shape::Assignment || is_output => Mode::Write,
        _ => Mode::Read,
    };
    for inner in node.nodes() {
        if inner.shape == Shape::Access {
            visit(inner, mode);
        }
        visit_operands(inner, visit);
        mode = Mode::Read;
    }
}
