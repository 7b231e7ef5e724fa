//! Siemens SCL and Structured Text as they are written, with room for a template's holes.
//!
//! The program model drops what a compiler does not need, such as headers, regions and comments. This tree keeps every
//! token, so generated code looks as its author wrote it. For its types it is lowered to the model, and checked there.

mod declarations;
mod lower;
mod parser;
mod print;
mod scope;
mod statements;
mod tokens;

pub(crate) use parser::{Goal, parse};
pub(crate) use print::print;
pub(crate) use scope::{Filling, Scopes, type_named};
pub(crate) use tokens::{Class, Role, Token, tokens};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dialect {
    St,
    Scl,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Items that each start a line.
    List,
    /// A directive with the lists that it holds.
    Directed,
    Unit,
    Heading,
    Section,
    Declaration,
    Type,
    Initial,
    Assignment,
    /// A call that stands as a statement.
    Command,
    If,
    Case,
    Choice,
    For,
    While,
    Repeat,
    Region,
    /// A label, a jump, or a statement of one word or one hole.
    Simple,
    Binary,
    Unary,
    Bracketed,
    Call,
    Argument,
    Access,
    Literal,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub shape: Shape,
    pub children: Vec<Child>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Child {
    Token(Token),
    Node(Node),
}

impl Node {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = &Node> + Clone {
        self.children.iter().filter_map(|child| {
            if let Child::Node(node) = child {
                Some(node)
            } else {
                None
            }
        })
    }

    /// Its own, without remarks.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = &Token> + Clone {
        self.children.iter().filter_map(|child| {
            if let Child::Token(token) = child {
                Some(token).filter(|token| !token.is_remark())
            } else {
                None
            }
        })
    }

    pub fn first_token(&self) -> Option<&Token> {
        self.children.iter().find_map(|child| match child {
            Child::Token(token) => Some(token).filter(|token| !token.is_remark()),
            Child::Node(node) => node.first_token(),
        })
    }

    pub fn place(&self) -> crate::base::diagnostic::Place {
        self.first_token()
            .map(|token| token.place)
            .unwrap_or_default()
    }

    fn has(&self, word: &str) -> bool {
        self.tokens().any(|token| token.is(word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_prints_back(name: &str, text: &str) {
        let read = |text: &str| {
            let tokens = tokens(
                text,
                0..text.len(),
                &crate::base::diagnostic::Lines::new(text),
                Dialect::Scl,
                &mut |_| Ok(None),
            );
            tokens
                .and_then(|tokens| parse(tokens, Dialect::Scl, Goal::File))
                .unwrap_or_else(|error| panic!("{name}: {error}\n{text}"))
        };
        let tree = read(text);
        assert!(
            read(&print(&tree)) == tree,
            "{name} reads differently as:\n{}",
            print(&tree)
        );
    }

    #[test]
    fn printing_and_parsing_again_gives_the_same_tree() {
        assert_prints_back(
            "the sample",
            include_str!("../../../tests/cases/sample.scl"),
        );
    }

    #[test]
    #[ignore = "needs SCL_SOURCES, a folder of SCL files"]
    fn other_sources_print_back_too() {
        let files = std::fs::read_dir(std::env::var("SCL_SOURCES").unwrap())
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let files: Vec<_> = files
            .filter(|file| {
                file.extension()
                    .is_some_and(|ending| ending.eq_ignore_ascii_case("scl"))
            })
            .collect();
        for file in &files {
            assert_prints_back(
                &file.to_string_lossy(),
                &crate::base::encoding::decode_or_guess(&std::fs::read(file).unwrap())
                    .unwrap()
                    .0,
            );
        }
        assert!(!files.is_empty());
        println!("{} files print back", files.len());
    }
}
