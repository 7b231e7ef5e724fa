//! Parses statements, expressions and state machines.

use super::tokens::{Cursor, Token};
use super::{Expr, Form, Machine, State, Statement};
use crate::bloqqi::Checked;

/// The weakest first, each with whether it may be repeated without brackets.
const OPERATORS: [(&[&str], bool); 6] = [
    (&["||"], true),
    (&["&&"], true),
    (&["==", "!="], false),
    (&["<", "<=", ">", ">="], false),
    (&["+", "-"], true),
    (&["*", "/", "%"], true),
];

impl Cursor<'_> {
    pub(super) fn statements(&mut self) -> Checked<Vec<Statement>> {
        self.braced(Self::statement)
    }

    fn statement(&mut self) -> Checked<Statement> {
        if self.text() == "return" {
            self.ended(|cursor| Ok(Statement::Return(cursor.take().place)))
        } else if self.eat("while") {
            Ok(Statement::While(self.bracketed()?, self.statements()?))
        } else if self.eat("if") {
            let (condition, body) = (self.bracketed()?, self.statements()?);
            Ok(Statement::If(
                condition,
                body,
                self.eat("else").then(|| self.statements()).transpose()?,
            ))
        } else if self.ahead(1).1 == "=" {
            self.assignment()
        } else {
            let typed = self.typed()?;
            self.ended(|cursor| {
                Ok(Statement::Declare(
                    typed,
                    cursor.eat("=").then(|| cursor.expr()).transpose()?,
                ))
            })
        }
    }

    fn assignment(&mut self) -> Checked<Statement> {
        let target = self.name()?;
        self.expect("=")?;
        Ok(Statement::Assign(target, self.ended(Self::expr)?))
    }

    fn bracketed(&mut self) -> Checked<Expr> {
        let inner = self.expect("(").and_then(|()| self.expr())?;
        self.expect(")").map(|()| inner)
    }

    fn expr(&mut self) -> Checked<Expr> {
        self.nested(|cursor| cursor.operation(0))
    }

    fn operation(&mut self, level: usize) -> Checked<Expr> {
        let Some((signs, repeats)) = OPERATORS.get(level) else {
            return self.unary();
        };
        let mut left = self.operation(level + 1)?;
        while let Some(sign) = signs.iter().find(|sign| self.eat(sign)) {
            self.deepen()?;
            left = Expr {
                place: left.place,
                form: Form::Binary(sign, Box::new([left, self.operation(level + 1)?])),
            };
            if !repeats {
                break;
            }
        }
        Ok(left)
    }

    fn unary(&mut self) -> Checked<Expr> {
        let place = self.place();
        let literal = if self.token() == Token::Text {
            None
        } else {
            self.literal()?
        };
        let form = if let Some(literal) = literal {
            Form::Literal(literal)
        } else if let Some(sign) = ["!", "-"].into_iter().find(|sign| self.eat(sign)) {
            Form::Unary(sign, Box::new(self.nested(Self::unary)?))
        } else if self.text() == "(" {
            Form::Bracketed(Box::new(self.bracketed()?))
        } else if self.token() != Token::Name {
            return Err(self.unexpected("a value"));
        } else {
            let name = self.take().text;
            if self.eat("(") {
                let arguments = self.list(",", Self::expr)?;
                self.expect(")").map(|()| Form::Call(name, arguments))?
            } else {
                Form::Name(name)
            }
        };
        Ok(Expr { form, place })
    }

    pub(super) fn machine(&mut self) -> Checked<Machine> {
        let (params, mut variables, mut states, mut transitions) =
            (self.params()?, Vec::new(), Vec::new(), Vec::new());
        self.expect("{")?;
        while self.eat("var") {
            variables.push(self.ended(Self::typed)?);
        }
        while states.is_empty() || self.text() == "public" || self.ahead(1).1 == "{" {
            states.push(State {
                is_public: self.eat("public"),
                name: self.name()?,
                body: self.braced(Self::assignment)?,
            });
        }
        while !self.eat("}") {
            let (from, to) = (self.name()?, self.expect("=>").and_then(|()| self.name())?);
            transitions.push((
                from,
                to,
                self.expect(":").and_then(|()| self.ended(Self::expr))?,
            ));
        }
        Ok(Machine {
            params,
            variables,
            states,
            transitions,
        })
    }
}
