//! The syntax tree. It keeps every token, so generated code looks as its author wrote it.

use super::token::{Class, Token};
use crate::base::diagnostic::Place;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Items that each start a line.
    List,
    /// A directive with the lists that it holds.
    Directed,
    /// What stands at the top of a file: a POU, a block of types or variables, or a configuration.
    Unit,
    /// A title, a property or a flag at the head of a block of SCL.
    Heading,
    /// The first line of a resource in a configuration.
    Resource,
    Task,
    /// An instance of a program in a configuration.
    Instance,
    /// From `VAR` to `END_VAR`, or the like.
    Section,
    Declaration,
    /// The comments that follow a declaration on its line.
    Description,
    Type,
    Initial,
    Assignment,
    /// `S=` or `R=`.
    Latch,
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
    /// A run of equally strong operators, however long.
    Binary,
    Unary,
    Bracketed,
    Call,
    /// Arguments in brackets that follow no variable, as those of a task or an instruction do.
    Arguments,
    Argument,
    /// A variable, with its indices and members.
    Access,
    Literal,
    /// What was passed over because of a fault.
    Skipped,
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

impl Child {
    pub fn node(&self) -> Option<&Node> {
        match self {
            Child::Node(node) => Some(node),
            Child::Token(_) => None,
        }
    }

    /// Unless it is a remark.
    pub fn token(&self) -> Option<&Token> {
        match self {
            Child::Token(token) if !token.is_remark() => Some(token),
            _ => None,
        }
    }

    pub fn remark(&self) -> Option<&Token> {
        match self {
            Child::Token(token) if token.is_remark() => Some(token),
            _ => None,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        matches!(self, Child::Token(token) if token.is(text))
    }

    pub fn first_token(&self) -> Option<&Token> {
        match self {
            Child::Token(_) => self.token(),
            Child::Node(node) => node.first_token(),
        }
    }
}

impl Node {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = &Node> + Clone {
        self.children.iter().filter_map(Child::node)
    }

    pub fn nodes_of(&self, shape: Shape) -> impl Iterator<Item = &Node> {
        self.nodes().filter(move |node| node.shape == shape)
    }

    pub fn node_of(&self, shape: Shape) -> Option<&Node> {
        self.nodes_of(shape).next()
    }

    /// Those that are its children, without remarks.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = &Token> + Clone {
        self.children.iter().filter_map(Child::token)
    }

    /// The text of each comment among its children.
    pub fn comments(&self) -> impl Iterator<Item = String> {
        let remarks = self.children.iter().filter_map(Child::remark);
        let comments = remarks.filter(|remark| remark.class == Class::Comment);
        comments.map(Token::comment_text)
    }

    /// At any depth, and no remark.
    pub fn first_token(&self) -> Option<&Token> {
        self.children.iter().find_map(Child::first_token)
    }

    /// At any depth, with the remarks.
    pub fn all_tokens(&self) -> Vec<&Token> {
        let mut tokens = Vec::new();
        self.add_tokens_to(&mut tokens);
        tokens
    }

    fn add_tokens_to<'a>(&'a self, tokens: &mut Vec<&'a Token>) {
        for child in &self.children {
            match child {
                Child::Token(token) => tokens.push(token),
                Child::Node(inner) => inner.add_tokens_to(tokens),
            }
        }
    }

    pub fn place(&self) -> Place {
        self.first_token().map_or(Place::Whole, |token| token.place)
    }

    /// Whether the word or sign is one of its children.
    pub fn has(&self, text: &str) -> bool {
        self.children.iter().any(|child| child.is(text))
    }

    pub fn starts_with(&self, text: &str) -> bool {
        self.first_token().is_some_and(|token| token.is(text))
    }
}
