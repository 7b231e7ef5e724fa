//! Reads IEC 61131-3 text: declarations, Structured Text and Instruction List.

mod declarations;
mod expressions;
mod instructions;
mod statements;
mod tokens;

pub(super) use declarations::{initial, library, type_of};
pub(super) use expressions::expression;

pub(super) use tokens::Token;

use self::tokens::Cursor;
use super::Checked;
use super::model::{Block, Variable};
use crate::base::diagnostic::Place;

/// A body, with the variables that it needs for itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    pub body: Block,
    pub temporaries: Vec<Variable>,
}

/// Whether the start of a file is that of declarations or of a POU.
pub(super) fn is_library(head: &str) -> bool {
    let cursor = Cursor::new(head, Place::Whole);
    let words = [
        "PROGRAM",
        "FUNCTION",
        "FUNCTION_BLOCK",
        "TYPE",
        "CONFIGURATION",
        "VAR",
        "VAR_GLOBAL",
        "VAR_INPUT",
        "VAR_OUTPUT",
        "VAR_IN_OUT",
        "VAR_EXTERNAL",
    ];
    words.iter().any(|word| cursor.is(word))
        && cursor.ahead(1).token == tokens::Token::Word
        && (cursor.ahead(2).token == tokens::Token::Word
            || matches!(cursor.ahead(2).text, ":" | ",")
            || cursor.ahead(2).token == tokens::Token::Address)
        && head.contains(':')
}

/// Reads a body that stands at `origin` in its file.
pub(super) fn body(text: &str, origin: Place, is_il: bool) -> Checked<Code> {
    let mut cursor = Cursor::new(text, origin);
    let code = cursor.body(is_il)?;
    cursor.expect_end().map(|()| code)
}

impl Cursor<'_> {
    fn body(&mut self, is_il: bool) -> Checked<Code> {
        if is_il {
            self.instructions()
        } else {
            Ok(Code {
                body: self.block()?,
                temporaries: Vec::new(),
            })
        }
    }
}
