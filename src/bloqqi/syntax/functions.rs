//! Parses statements, expressions and state machines.

use super::cursor::{Cursor, Parsed};
use super::operator::{BinaryOp, UnaryOp};
use super::tokens::Kind;
use super::tree::{Expr, Form, Machine, State, Statement, Transition};

/// The operators by how tightly they bind, the weakest first.
const PRECEDENCE: [&[BinaryOp]; 6] = [
    &[BinaryOp::Or],
    &[BinaryOp::And],
    &[BinaryOp::Eq, BinaryOp::Ne],
    &[BinaryOp::Lt, BinaryOp::Le, BinaryOp::Gt, BinaryOp::Ge],
    &[BinaryOp::Add, BinaryOp::Sub],
    &[BinaryOp::Mul, BinaryOp::Div, BinaryOp::Mod],
];

impl Cursor<'_> {
    pub(super) fn statements(&mut self) -> Parsed<Vec<Statement>> {
        self.braced(Self::statement)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if self.text() == "return" {
            self.ended(|cursor| Ok(Statement::Return(cursor.take().place)))
        } else if self.eat("while") {
            Ok(Statement::While(self.bracketed()?, self.statements()?))
        } else if self.eat("if") {
            self.conditional()
        } else if self.ahead(1).text == "=" {
            self.assignment()
        } else {
            self.ended(Self::local_declaration)
        }
    }

    fn conditional(&mut self) -> Parsed<Statement> {
        let condition = self.bracketed()?;
        let body = self.statements()?;
        let otherwise = self.optional("else", Self::statements)?;
        Ok(Statement::If(condition, body, otherwise))
    }

    fn assignment(&mut self) -> Parsed<Statement> {
        let target = self.name()?;
        self.expect("=")?;
        Ok(Statement::Assign(target, self.ended(Self::expr)?))
    }

    fn local_declaration(&mut self) -> Parsed<Statement> {
        let typed = self.typed()?;
        Ok(Statement::Declare(typed, self.optional("=", Self::expr)?))
    }

    fn bracketed(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let inner = self.expr()?;
        self.expect(")")?;
        Ok(inner)
    }

    fn expr(&mut self) -> Parsed<Expr> {
        self.nested(|cursor| cursor.operation(0))
    }

    /// An expression whose operators are at `level` of [`PRECEDENCE`], or bind more tightly.
    fn operation(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = PRECEDENCE.get(level) else {
            return self.operand();
        };
        let mut left = self.operation(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator.sign())) {
            // A chain is read in a loop, but each link makes the tree one level deeper.
            self.deepen()?;
            left = binary(operator, left, self.operation(level + 1)?);
            // `a < b < c` needs brackets.
            if operator.compares() {
                break;
            }
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let place = self.place();
        // A string may feed a wire, but is no operand.
        let form = if self.kind() != Kind::Text
            && let Some(literal) = self.literal()?
        {
            Form::Literal(literal)
        } else if let Some(operator) = self.unary_operator() {
            Form::Unary(operator, Box::new(self.nested(Self::operand)?))
        } else if self.text() == "(" {
            Form::Bracketed(Box::new(self.bracketed()?))
        } else {
            self.name_or_call()?
        };
        Ok(Expr { form, place })
    }

    fn unary_operator(&mut self) -> Option<UnaryOp> {
        [UnaryOp::Not, UnaryOp::Negate]
            .into_iter()
            .find(|operator| self.eat(operator.sign()))
    }

    fn name_or_call(&mut self) -> Parsed<Form> {
        if self.kind() != Kind::Name {
            return Err(self.unexpected("a value"));
        }
        let name = self.take().text;
        if !self.eat("(") {
            return Ok(Form::Name(name));
        }
        let arguments = self.list(",", Self::expr)?;
        self.expect(")")?;
        Ok(Form::Call(name, arguments))
    }

    /// All that follows the name of a state machine.
    pub(super) fn machine(&mut self) -> Parsed<Machine> {
        let params = self.params()?;
        self.expect("{")?;
        let mut variables = Vec::new();
        while self.eat("var") {
            variables.push(self.ended(Self::typed)?);
        }
        let mut states = vec![self.state()?];
        while self.text() == "public" || self.ahead(1).text == "{" {
            states.push(self.state()?);
        }
        let mut transitions = Vec::new();
        while !self.eat("}") {
            transitions.push(self.ended(Self::transition)?);
        }
        Ok(Machine {
            params,
            variables,
            states,
            transitions,
        })
    }

    fn state(&mut self) -> Parsed<State> {
        Ok(State {
            is_public: self.eat("public"),
            name: self.name()?,
            body: self.braced(Self::assignment)?,
        })
    }

    fn transition(&mut self) -> Parsed<Transition> {
        let from = self.name()?;
        self.expect("=>")?;
        let to = self.name()?;
        self.expect(":")?;
        let guard = self.expr()?;
        Ok(Transition { from, to, guard })
    }
}

fn binary(operator: BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr {
        place: left.place,
        form: Form::Binary(operator, Box::new([left, right])),
    }
}
