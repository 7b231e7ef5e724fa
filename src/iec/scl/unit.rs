//! The parsed units of a source file, and what their headings say.

use super::conventions::PROGRAM_FAMILY;
use crate::base::diagnostic::Place;
use crate::iec::Checked;
use crate::iec::model::PouKind;
use crate::iec::text::syntax::{Class, Dialect, Node, ParsedUnit, Parser, Shape, Token};

const START: Place = Place::Text { line: 1, column: 1 };

/// What stands at the top of the file.
pub(super) struct Unit {
    pub parsed: ParsedUnit,
    /// All of them, without remarks.
    pub tokens: Vec<Token>,
}

impl Unit {
    pub fn starts_with(&self, keyword: &str) -> bool {
        self.tokens[0].is(keyword)
    }

    /// A section of globals has none, and gives some other token.
    pub fn name(&self) -> &Token {
        &self.tokens[1]
    }

    /// The first list is that of the sections.
    pub fn statements(&self) -> Option<&Node> {
        self.parsed.tree.nodes_of(Shape::List).nth(1)
    }

    fn headings(&self) -> impl Iterator<Item = &Node> {
        self.parsed.tree.nodes_of(Shape::Heading)
    }
}

pub(super) fn parse(source: &str) -> Checked<Vec<Unit>> {
    let mut parser = Parser::of_program(source, START, Dialect::Scl);
    let mut units = Vec::new();
    while let Some(parsed) = parser.next_unit()? {
        if parsed.body.is_unclosed
            && let Some(fault) = parsed.body.fault
        {
            return Err(fault);
        }
        let all = parsed.tree.all_tokens().into_iter();
        let tokens = all.filter(|token| !token.is_remark()).cloned().collect();
        units.push(Unit { parsed, tokens });
    }
    Ok(units)
}

pub(super) fn kind_of(unit: &Unit) -> PouKind {
    let is_program_family = |heading: &Node| {
        heading.starts_with("FAMILY") && heading.tokens().any(|it| &*it.text == PROGRAM_FAMILY)
    };
    if unit.starts_with("FUNCTION") {
        PouKind::Function
    } else if unit.starts_with("FUNCTION_BLOCK") && !unit.headings().any(is_program_family) {
        PouKind::FunctionBlock
    } else {
        PouKind::Program
    }
}

/// The title of a block, and the comments between its name and its first section or BEGIN.
pub(super) fn heading_comments(unit: &Unit) -> Vec<String> {
    let line_of = |token: &Token| match token.place {
        Place::Text { line, .. } => line,
        _ => 0,
    };
    let ends_heading = |it: &&Token| it.is_any(&["BEGIN", "CONST"]) || it.text.starts_with("VAR");
    let end = unit.tokens.iter().find(ends_heading).map_or(0, line_of);
    let mut comments = Vec::new();
    for token in unit.parsed.tree.all_tokens() {
        let is_in_heading = (line_of(unit.name())..end).contains(&line_of(token));
        match (token.class, token.text.split_once('=')) {
            (Class::Line, Some((_, title))) if is_in_heading => {
                comments.push(title.trim().trim_matches(['\'', '"']).into());
            }
            (Class::Comment, _) if is_in_heading => comments.push(token.comment_text()),
            _ => {}
        }
    }
    comments.retain(|comment: &String| !comment.is_empty());
    comments
}
