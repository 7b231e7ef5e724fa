//! Prints the tree, with one item a line. Comments, empty lines and breaks within a statement stay.

use super::{Child, Class, Node, Shape, Token};

const INDENT: &str = "    ";

pub(crate) fn print(file: &Node) -> String {
    let mut printer = Printer {
        text: String::new(),
        depth: 0,
        must_break: true,
        ends_line: false,
        is_tight: false,
    };
    printer.items(file, true);
    printer.text + "\n"
}

struct Printer {
    text: String,
    depth: usize,
    /// Whether the next token starts an item.
    must_break: bool,
    /// Whether the last token takes the rest of its line.
    ends_line: bool,
    is_tight: bool,
}

impl Printer {
    fn items(&mut self, list: &Node, is_flush: bool) {
        self.depth += usize::from(!is_flush);
        for child in &list.children {
            self.must_break = true;
            self.child(child, list);
        }
        self.depth -= usize::from(!is_flush);
        self.must_break = true;
    }

    fn child(&mut self, child: &Child, parent: &Node) {
        match child {
            Child::Token(token) => self.token(token, parent.shape),
            Child::Node(list) if list.shape == Shape::List => self.items(
                list,
                list.nodes()
                    .next()
                    .is_some_and(|first| first.shape == Shape::Section),
            ),
            Child::Node(node) => {
                self.must_break |= node.shape == Shape::Heading;
                node.children
                    .iter()
                    .for_each(|child| self.child(child, node));
                self.must_break |= node.shape == Shape::Heading;
            }
        }
    }

    fn token(&mut self, token: &Token, shape: Shape) {
        let is_sign = |signs: &[&str]| signs.iter().any(|sign| token.is(sign));
        let trails = token.is_remark() && token.breaks == 0;
        let starts_item =
            self.must_break && !trails || token.is("BEGIN") || token.class == Class::Line;
        let clings = is_sign(&[";", ",", ")", "]", ".", "..", "^"])
            || is_sign(&["(", "["])
                && matches!(shape, Shape::Call | Shape::Access | Shape::Type)
                && !self.text.ends_with(':')
            || token.is(":") && matches!(shape, Shape::Choice | Shape::Simple | Shape::Case)
            || token.is("-") && shape == Shape::Heading;
        if !self.text.is_empty() && (starts_item || self.ends_line || token.breaks > 0) {
            let is_flush = starts_item
                || shape == Shape::Unit
                || token.class == Class::Word
                    && matches!(shape, Shape::If | Shape::For | Shape::While);
            self.text += if token.breaks > 1 { "\n\n" } else { "\n" };
            self.text.extend(std::iter::repeat_n(
                INDENT,
                self.depth + usize::from(!is_flush),
            ));
        } else if !self.text.is_empty() && (trails || !self.is_tight && !clings) {
            self.text.push(' ');
        }
        self.text += &token.text;
        self.must_break &= trails;
        self.ends_line = token.class == Class::Line || token.text.starts_with("//");
        self.is_tight = is_sign(&["(", "[", ".", ".."])
            || is_sign(&["-", "+"]) && matches!(shape, Shape::Unary | Shape::Heading);
    }
}
