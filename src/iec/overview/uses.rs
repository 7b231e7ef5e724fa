//! Finds the variables, and the parts of them, that some code reads and writes.

use std::fmt::Write as _;

use crate::iec::check::{bit_stored_by, bit_tested_by};
use crate::iec::model::{Access, Elementary, Expr, Name, Statement, Step};

/// Stands for an index that is computed.
const ANY_INDEX: &str = "[]";

pub(in crate::iec) struct Use {
    pub root: Name,
    /// What follows the variable's name.
    path: String,
    pub is_written: bool,
    /// That of the part, if it is elementary.
    pub ty: Option<Elementary>,
}

impl Use {
    pub fn of(access: &Access, is_written: bool) -> Self {
        let mut path = String::new();
        for step in &access.steps {
            match step {
                Step::Field(name) => _ = write!(path, ".{name}"),
                Step::Index(indices) => path += &index_text(indices),
            }
        }
        Self {
            root: access.root.clone(),
            path,
            is_written,
            ty: None,
        }
    }

    /// Its path up to the first index that is computed.
    pub fn known_path(&self) -> &str {
        self.path.split(ANY_INDEX).next().unwrap_or_default()
    }

    pub fn has_computed_index(&self) -> bool {
        self.path.contains(ANY_INDEX)
    }

    /// Whether it is of that part of the variable, of something in that, or of something round it.
    pub fn touches(&self, part: &str) -> bool {
        let known = self.known_path();
        leads_to(known, part) || leads_to(part, known)
    }
}

fn index_text(indices: &[Expr]) -> String {
    let numbers = indices
        .iter()
        .map(|own| Some(own.as_integer()?.to_string()));
    match numbers.collect::<Option<Vec<_>>>() {
        Some(numbers) => format!("[{}]", numbers.join(",")),
        None => ANY_INDEX.into(),
    }
}

fn leads_to(outer: &str, inner: &str) -> bool {
    inner
        .split_at_checked(outer.len())
        .is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(outer) && (rest.is_empty() || rest.starts_with(['.', '[']))
        })
}

pub(in crate::iec) fn in_block(block: &[Statement]) -> Vec<Use> {
    let mut uses = Vec::new();
    add_block(block, &mut uses);
    uses
}

fn add_block(block: &[Statement], uses: &mut Vec<Use>) {
    for statement in block {
        if let Some((word, bit)) = bit_stored_by(statement) {
            word.inspect(true, &mut |expr, is_written| add(expr, is_written, uses));
            narrow_to_bit(uses, bit);
            continue;
        }
        statement.inspect_own(&mut |expr, is_written| add(expr, is_written, uses));
        for inner in statement.inner_blocks() {
            add_block(inner, uses);
        }
    }
}

/// The parts of the expression have been added.
fn add(expr: &Expr, is_written: bool, uses: &mut Vec<Use>) {
    if let Some(access) = expr.access() {
        uses.push(Use {
            ty: expr.ty(),
            ..Use::of(access, is_written)
        });
    } else if let Some(bit) = bit_tested_by(expr) {
        narrow_to_bit(uses, bit);
    }
}

/// The word is what was added last.
fn narrow_to_bit(uses: &mut [Use], bit: u32) {
    if let Some(word) = uses.last_mut() {
        _ = write!(word.path, ".{bit}");
        word.ty = Some(Elementary::Bool);
    }
}
