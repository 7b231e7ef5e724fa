//! Prints a tree, with one item a line. Comments, empty lines and breaks within a statement stay.

use crate::iec::text::syntax::{Child, Class, Node, Shape, Token};

const INDENT: &str = "    ";

pub(crate) fn print(file: &Node) -> String {
    let mut printer = Printer::default();
    printer.items(file);
    printer.text + "\n"
}

#[derive(Default)]
struct Printer {
    text: String,
    /// The levels of indentation.
    depth: usize,
    /// Whether the next token starts an item.
    must_break: bool,
    /// Whether the last token takes the rest of its line.
    ends_line: bool,
    /// Whether no space follows the last token.
    is_tight: bool,
}

impl Printer {
    fn items(&mut self, list: &Node) {
        for child in &list.children {
            self.must_break = true;
            self.child(child, list.shape);
        }
        self.must_break = true;
    }

    fn child(&mut self, child: &Child, parent: Shape) {
        match child {
            Child::Token(token) => self.token(token, parent),
            Child::Node(list) if list.shape == Shape::List => self.inner_list(list),
            Child::Node(node) => {
                let has_own_line = node.shape == Shape::Heading;
                self.must_break |= has_own_line;
                for child in &node.children {
                    self.child(child, node.shape);
                }
                self.must_break |= has_own_line;
            }
        }
    }

    /// Sections stand flush with their unit.
    fn inner_list(&mut self, list: &Node) {
        let outer = self.depth;
        let first = list.nodes().next();
        if first.is_none_or(|first| first.shape != Shape::Section) {
            self.depth += 1;
        }
        self.items(list);
        self.depth = outer;
    }

    fn token(&mut self, token: &Token, parent: Shape) {
        if !self.text.is_empty() {
            self.space_before(token, parent);
        }
        self.text += &token.text;
        self.must_break &= is_trailing_remark(token);
        self.ends_line = token.class == Class::Line || token.text.starts_with("//");
        self.is_tight = token.is_any(&["(", "[", ".", ".."])
            || token.is_any(&["-", "+"]) && matches!(parent, Shape::Unary | Shape::Heading);
    }

    fn space_before(&mut self, token: &Token, parent: Shape) {
        let trails = is_trailing_remark(token);
        let starts_item =
            self.must_break && !trails || token.is("BEGIN") || token.class == Class::Line;
        if starts_item || self.ends_line || token.breaks > 0 {
            let continues = !starts_item && !is_framing(token, parent);
            self.break_line(token, self.depth + usize::from(continues));
        } else if trails || !self.is_tight && !self.clings(token, parent) {
            self.text.push(' ');
        }
    }

    fn break_line(&mut self, next: &Token, depth: usize) {
        if next.follows_empty_line() {
            self.text.push('\n');
        }
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(INDENT, depth));
    }

    /// Whether no space stands before the token.
    fn clings(&self, token: &Token, parent: Shape) -> bool {
        if token.is_any(&[";", ",", ")", "]", ".", "..", "^"]) {
            return true;
        }
        match parent {
            Shape::Call | Shape::Access | Shape::Type => {
                token.is_any(&["(", "["]) && !self.text.ends_with(':')
            }
            Shape::Choice | Shape::Simple | Shape::Case => token.is(":"),
            Shape::Heading => token.is("-"),
            _ => false,
        }
    }
}

/// Whether it is a remark on the line of the token before it.
fn is_trailing_remark(token: &Token) -> bool {
    token.is_remark() && token.breaks == 0
}

/// Whether it belongs to the frame of a unit or a statement, as `THEN` does, and is not indented.
fn is_framing(token: &Token, parent: Shape) -> bool {
    parent == Shape::Unit
        || token.class == Class::Word && matches!(parent, Shape::If | Shape::For | Shape::While)
}
