//! Builds the tree: its lists, which a template's directives may stand in, and its expressions.

use super::tokens::is_keyword;
use super::{Child, Class, Dialect, Node, Role, Shape, Token};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::check_depth;
use crate::iec::Checked;
use crate::iec::model::Operator;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    File,
    Statements,
    Expression,
}

pub(super) struct Parser {
    /// In reverse, each with the remarks before it.
    ahead: Vec<(Vec<Token>, Token)>,
    /// What the open nodes hold so far.
    built: Vec<Child>,
    pub dialect: Dialect,
    depth: usize,
}

/// `tokens` must close with their end.
pub(crate) fn parse(tokens: Vec<Token>, dialect: Dialect, goal: Goal) -> Checked<Node> {
    let (mut ahead, mut remarks) = (Vec::new(), Vec::new());
    for token in tokens {
        if token.is_remark() {
            remarks.push(token)
        } else {
            ahead.push((std::mem::take(&mut remarks), token))
        }
    }
    ahead.reverse();
    let mut parser = Parser {
        ahead,
        built: Vec::new(),
        dialect,
        depth: 0,
    };
    match goal {
        Goal::File => parser.list(&|_| true, &Parser::unit)?,
        Goal::Statements => parser.statements(false)?,
        Goal::Expression => parser.expression()?,
    }
    match parser.built.pop() {
        Some(Child::Node(node)) if parser.peek(0).class == Class::End => Ok(node),
        _ => Err(parser.unexpected("nothing more")),
    }
}

pub(super) fn binary(token: &Token) -> Option<Operator> {
    let other = [("&", Operator::And), ("DIV", Operator::Div)]
        .into_iter()
        .find(|other| token.is(other.0));
    other.map(|other| other.1).or_else(|| {
        Operator::ALL
            .iter()
            .find(|entry| token.is(entry.2))
            .map(|entry| entry.0)
    })
}

impl Parser {
    pub fn peek(&self, count: usize) -> &Token {
        &self.ahead[self.ahead.len().saturating_sub(count + 1)].1
    }

    pub fn is(&self, text: &str) -> bool {
        self.peek(0).is(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_name(&self) -> bool {
        let token = self.peek(0);
        matches!(
            token.class,
            Class::Name | Class::Hole(_) | Class::Computed(_)
        ) || token.class == Class::Word && !is_keyword(&token.text)
    }

    fn take_remarks(&mut self) {
        self.built.extend(
            self.ahead
                .last_mut()
                .into_iter()
                .flat_map(|next| next.0.drain(..))
                .map(Child::Token),
        );
    }

    pub fn take(&mut self) {
        self.take_remarks();
        self.built.extend(
            self.ahead
                .pop_if(|next| next.1.class != Class::End)
                .map(|next| Child::Token(next.1)),
        );
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is(text);
        if is_there {
            self.take();
        }
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn name(&mut self) -> Checked<()> {
        self.is_name()
            .then(|| self.take())
            .ok_or_else(|| self.unexpected("a name"))
    }

    pub fn separated(&mut self, item: impl Fn(&mut Self) -> Checked<()>) -> Checked<()> {
        item(self)?;
        while self.eat(",") {
            item(self)?;
        }
        Ok(())
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Token {
            class, text, place, ..
        } = self.peek(0);
        let found = if *class == Class::End {
            "the end of the text".into()
        } else {
            format!("`{}`", text.chars().take(40).collect::<String>())
        };
        let hint = if matches!(class, Class::Directive(..)) {
            "a directive stands between whole units, declarations, statements or choices"
        } else {
            "mend the text here or just before"
        };
        Diagnostic::error(Code::IecSyntax, format!("expected {wanted}, found {found}"))
            .at(*place)
            .hint(hint)
    }

    pub fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        check_depth(self.depth).map_err(|error| error.at(self.peek(0).place))
    }

    /// Makes a node of what `inner` takes, with the shape that it returns.
    pub fn node(&mut self, inner: impl FnOnce(&mut Self) -> Checked<Shape>) -> Checked<()> {
        let (start, depth) = (self.built.len(), self.depth);
        let shape = self.deepen().and_then(|()| inner(self))?;
        self.depth = depth;
        self.close(start, shape);
        Ok(())
    }

    fn close(&mut self, start: usize, shape: Shape) {
        let children = self.built.split_off(start);
        self.built.push(Child::Node(Node { shape, children }));
    }

    pub fn last_shape(&self) -> Option<Shape> {
        if let Some(Child::Node(node)) = self.built.last() {
            Some(node.shape)
        } else {
            None
        }
    }

    /// Items for as long as one starts. A directive holds whole items, so each way through it gives a sound list.
    pub fn list(
        &mut self,
        starts: &dyn Fn(&Self) -> bool,
        item: &dyn Fn(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        self.node(|parser| {
            loop {
                parser.take_remarks();
                let class = parser.peek(0).class;
                match class {
                    Class::End | Class::Directive(Role::Divides | Role::Closes, _) => {
                        return Ok(Shape::List);
                    }
                    Class::Directive(Role::Stands, _) => parser.take(),
                    Class::Directive(Role::Opens, _) if !parser.leads_to(starts) => {
                        return Ok(Shape::List);
                    }
                    Class::Directive(Role::Opens, _) => parser.node(|parser| {
                        while parser.peek(0).class != Class::End {
                            parser.take();
                            parser.list(starts, item)?;
                            match parser.peek(0).class {
                                Class::Directive(Role::Closes, _) => {
                                    parser.take();
                                    return Ok(Shape::Directed);
                                }
                                Class::Directive(Role::Divides, _) => {}
                                _ => break,
                            }
                        }
                        Err(parser.unexpected("`@end`"))
                    })?,
                    _ if starts(parser) => item(parser)?,
                    _ => return Ok(Shape::List),
                }
            }
        })
    }

    /// Whether the code after the directives that come next belongs in this list. It may be the next choice of a CASE.
    fn leads_to(&mut self, starts: &dyn Fn(&Self) -> bool) -> bool {
        let (mut count, mut open) = (0, 0);
        while let Class::Directive(role, _) = self.peek(count).class {
            (count, open) = (
                count + 1,
                open + i32::from(role == Role::Opens) - i32::from(role == Role::Closes),
            );
            if open == 0 {
                return true;
            }
        }
        let directives = self.ahead.split_off(self.ahead.len() - count);
        let is_in_list = starts(self);
        self.ahead.extend(directives);
        is_in_list
    }

    pub fn expression(&mut self) -> Checked<()> {
        self.binding_above(0)
    }

    fn binding_above(&mut self, weakest: u8) -> Checked<()> {
        let (start, depth) = (self.built.len(), self.depth);
        self.operand()?;
        while let Some(strength) = binary(self.peek(0))
            .map(Operator::strength)
            .filter(|strength| *strength > weakest)
        {
            // A run of equally strong operators is one node, however long.
            while binary(self.peek(0)).is_some_and(|next| next.strength() == strength) {
                self.take();
                self.binding_above(strength)?;
            }
            self.close(start, Shape::Binary);
            self.deepen()?;
        }
        self.depth = depth;
        Ok(())
    }

    fn operand(&mut self) -> Checked<()> {
        if self.is_any(&["NOT", "-", "+"]) {
            self.node(|parser| {
                parser.take();
                parser.operand().map(|()| Shape::Unary)
            })
        } else if self.is("(") {
            self.node(|parser| {
                parser.take();
                parser
                    .expression()
                    .and_then(|()| parser.expect(")"))
                    .map(|()| Shape::Bracketed)
            })
        } else if self.peek(0).class == Class::Literal || self.is_any(&["TRUE", "FALSE"]) {
            self.node(|parser| {
                parser.take();
                Ok(Shape::Literal)
            })
        } else {
            self.access_or_call()
        }
    }

    pub fn access_or_call(&mut self) -> Checked<()> {
        let start = self.built.len();
        let is_operator_call = binary(self.peek(0)).is_some()
            && self.peek(0).class == Class::Word
            && self.peek(1).is("(")
            && self.dialect == Dialect::St;
        if !self.is_name() && self.peek(0).class != Class::Address && !is_operator_call {
            return Err(self.unexpected("a value"));
        }
        self.node(|parser| {
            parser.take();
            loop {
                if parser.eat("[") {
                    parser
                        .separated(Self::expression)
                        .and_then(|()| parser.expect("]"))?;
                } else if parser.eat(".") {
                    let is_step = parser.is_name()
                        || matches!(
                            parser.peek(0).class,
                            Class::Address | Class::Literal | Class::Word
                        );
                    is_step
                        .then(|| parser.take())
                        .ok_or_else(|| parser.unexpected("a name"))?;
                } else if !parser.eat("^") {
                    return Ok(Shape::Access);
                }
            }
        })?;
        if self.eat("(") {
            if !self.is(")") {
                self.separated(Self::argument)?;
            }
            self.expect(")").map(|()| self.close(start, Shape::Call))?;
        }
        Ok(())
    }

    fn argument(&mut self) -> Checked<()> {
        self.node(|parser| {
            if parser.peek(1).is(":=") || parser.peek(1).is("=>") {
                parser.take();
                parser.take();
            }
            parser.expression().map(|()| Shape::Argument)
        })
    }
}
