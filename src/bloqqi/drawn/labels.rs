//! Reads the label of a part.

use std::sync::LazyLock;

use kurbo::Rect;
use regex::{Captures, Regex};

use super::sheet::{Part, Pin, Role};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::syntax::{Name, Side, Storage, is_name, parse_literal};

/// Such as `inline Supertype::name: Type`. Only the name is needed.
static LABEL: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = concat!(
        r"^(?<keywords>(?:(?:inline|redeclare|var|input|output)\s+)*)",
        r"(?:(?<owner>[^\s:]+)::)?",
        r"(?<name>[^\s:]+)\s*",
        r"(?::\s*(?<type>\S+))?$",
    );
    Regex::new(pattern).expect("a valid pattern")
});

/// `kind` is what the grammar has made of the part's shape.
pub(super) fn labelled_part(kind: &str, label: &str, pins: Vec<Pin>, place: Rect) -> Checked<Part> {
    let mut part = Part {
        role: Role::Block,
        owner: None,
        name: label.into(),
        ty: None,
        is_inherited: false,
        is_redeclared: false,
        is_inline: false,
        pins,
        place,
    };
    if kind == "literal" {
        let Some(literal) = parse_literal(label) else {
            let error = Diagnostic::error(Code::BadValue, format!("`{label}` is no value"));
            return Err(error
                .at(place)
                .hint("an Int has 32 bits, and a String stands in quotes"));
        };
        part.role = Role::Literal(literal);
        return Ok(part);
    }
    let Some(captures) = LABEL.captures(label).filter(has_legal_names) else {
        let error = Diagnostic::error(Code::BadValue, format!("`{label}` is no label of Bloqqi"));
        return Err(error
            .at(place)
            .hint("write `name: Type`, with names that are no keywords"));
    };
    let keywords: Vec<&str> = captures["keywords"].split_whitespace().collect();
    part.owner = name_in(&captures, "owner");
    part.name = captures["name"].into();
    part.ty = name_in(&captures, "type");
    part.is_inline = keywords.contains(&"inline");
    part.is_redeclared = keywords.contains(&"redeclare");
    part.role = role(kind, &keywords, &part.pins);
    Ok(part)
}

fn name_in(captures: &Captures, group: &str) -> Option<Name> {
    Some(captures.name(group)?.as_str().into())
}

fn has_legal_names(captures: &Captures) -> bool {
    ["owner", "name", "type"]
        .into_iter()
        .filter_map(|group| captures.name(group))
        .all(|name| is_name(name.as_str()))
}

/// A keyword of storage makes any shape a variable.
fn role(kind: &str, keywords: &[&str], pins: &[Pin]) -> Role {
    for storage in Storage::ALL {
        if keywords.contains(&storage.keyword()) {
            return Role::Variable(storage);
        }
    }
    match kind {
        "parameter" if pins.iter().any(|pin| pin.side == Side::Target) => Role::Output,
        "output" => Role::Output,
        "input" | "parameter" => Role::Input,
        _ => Role::Block,
    }
}
