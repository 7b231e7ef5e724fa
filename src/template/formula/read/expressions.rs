//! Parses formulas, by recursive descent.

use std::sync::OnceLock;

use super::{Reader, leading};
use crate::base::diagnostic::Place;
use crate::template::findings::Checked;
use crate::template::formula::syntax::{
    Among, Binary, Comprehension, Conditional, Expr, Field, Form, Operator, Reference,
};
use crate::template::formula::value::Value;

/// By level, from the weakest to the strongest. A sign comes before any that it starts with.
const LEVELS: [&[Operator]; 5] = {
    use Operator::*;
    [
        &[Or],
        &[And],
        &[Equal, Unequal, AtMost, AtLeast, Less, Greater, In],
        &[Add, Subtract],
        &[Multiply, Divide, Remainder],
    ]
};
const WEAKEST_LEVEL: usize = 0;
/// `not` takes a whole comparison.
const NOT_LEVEL: usize = 2;
/// A minus sign binds more strongly than any binary operator.
const NEGATIVE_LEVEL: usize = LEVELS.len();

/// What opens and closes a string. Drawing tools turn straight quotes into curly ones.
const STRING_MARKS: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

impl Reader<'_> {
    pub(super) fn expr(&mut self) -> Checked<Expr> {
        self.nested(|reader| {
            let place = reader.place();
            if !reader.eat("if") {
                return reader.operation(WEAKEST_LEVEL);
            }
            let form = reader.conditional()?;
            Ok(Expr { form, place })
        })
    }

    /// What follows `if`.
    fn conditional(&mut self) -> Checked<Form> {
        Ok(Form::If(Box::new(Conditional {
            condition: self.expr()?,
            then: self.after("then", Self::expr)?,
            otherwise: self.after("else", Self::expr)?,
        })))
    }

    /// A formula whose operators are of this level or stronger.
    fn operation(&mut self, level: usize) -> Checked<Expr> {
        let place = self.place();
        let prefix = match level {
            NOT_LEVEL if self.eat("not") => Form::Not,
            NEGATIVE_LEVEL if self.eat("-") => Form::Negative,
            NEGATIVE_LEVEL => return self.postfixed(),
            _ => return self.chain(level),
        };
        let operand = self.nested(|reader| reader.operation(level))?;
        let form = prefix(Box::new(operand));
        Ok(Expr { form, place })
    }

    /// Operands with operators of one level between them, grouped from the left.
    fn chain(&mut self, level: usize) -> Checked<Expr> {
        let place = self.place();
        let outer_depth = self.depth;
        let mut left = self.operation(level + 1)?;
        while let Some(operator) = self.eat_operator(level) {
            // Each operator puts all that came before it one level deeper.
            self.deepen()?;
            let right = self.operation(level + 1)?;
            let form = Form::Binary(Box::new(Binary {
                operator,
                left,
                right,
            }));
            left = Expr { form, place };
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn eat_operator(&mut self, level: usize) -> Option<Operator> {
        let is_comment = self.ahead().starts_with("//");
        if is_comment {
            return None;
        }
        let mut operators = LEVELS[level].iter().copied();
        operators.find(|operator| self.eat(operator.sign()))
    }

    /// An operand with any number of `[key]` and `.name` after it.
    fn postfixed(&mut self) -> Checked<Expr> {
        let place = self.place();
        let outer_depth = self.depth;
        let form = self.operand()?;
        let mut expr = Expr { form, place };
        loop {
            let form = if self.eat("[") {
                self.index(expr)?
            } else if self.eat(".") {
                self.field(expr)?
            } else {
                self.depth = outer_depth;
                return Ok(expr);
            };
            self.deepen()?;
            expr = Expr { form, place };
        }
    }

    fn index(&mut self, collection: Expr) -> Checked<Form> {
        Ok(Form::Index {
            collection: Box::new(collection),
            key: Box::new(self.within("]", Self::expr)?),
        })
    }

    /// What follows a dot. `parent` is no value, but leads to the columns of another row.
    fn field(&mut self, owner: Expr) -> Checked<Form> {
        let name = self.name()?;
        if let Form::Reference(reference) = &owner.form
            && &*reference.name == "parent"
        {
            let levels_up = reference.levels_up + 1;
            return Ok(Form::Reference(Reference::new(name, levels_up)));
        }
        Ok(Form::Field(Box::new(Field {
            owner,
            name,
            column_type: OnceLock::new(),
        })))
    }

    fn operand(&mut self) -> Checked<Form> {
        let rest = self.ahead();
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            return self.number();
        }
        for (open, close) in STRING_MARKS {
            if rest.starts_with(open) {
                return self.string(open, close);
            }
        }
        if self.eat("(") {
            self.within(")", Self::group_or_pair)
        } else if self.eat("[") {
            self.within("]", Self::list)
        } else if self.eat("{") {
            self.within("}", Self::dict)
        } else if self.eat("`") {
            self.nested(Self::quote)
        } else {
            self.named_operand()
        }
    }

    fn number(&mut self) -> Checked<Form> {
        let text = leading_number(self.rest());
        let Some(value) = number_value(text) else {
            return Err(self.unexpected("a smaller number"));
        };
        self.offset += text.len();
        Ok(Form::Constant(value))
    }

    /// A string has no escapes, and ends on its line.
    fn string(&mut self, open: char, close: char) -> Checked<Form> {
        match self.rest()[open.len_utf8()..].split_once(close) {
            Some((text, _)) if !text.contains('\n') => {
                self.offset += open.len_utf8() + text.len() + close.len_utf8();
                Ok(Form::Constant(Value::text(text)))
            }
            _ => Err(self.unexpected("a string that is closed")),
        }
    }

    fn group_or_pair(&mut self) -> Checked<Form> {
        let first = self.expr()?;
        if !self.eat(",") {
            return Ok(first.form);
        }
        Ok(Form::Pair(Box::new(first), Box::new(self.expr()?)))
    }

    fn list(&mut self) -> Checked<Form> {
        let place = self.place();
        let mut items = self.separated(&[']'], Self::expr)?;
        if items.len() == 1 && self.eat("for") {
            return self.comprehension(items.remove(0), place);
        }
        Ok(Form::List(items))
    }

    /// What follows `for` in a list.
    fn comprehension(&mut self, value: Expr, place: Place) -> Checked<Form> {
        let variable = self.name()?;
        self.expect("in")?;
        let collection = self.operation(WEAKEST_LEVEL)?;
        let condition = self.if_after("if", Self::expr)?.unwrap_or(Expr {
            form: Form::Constant(Value::Bool(true)),
            place,
        });
        Ok(Form::Comprehension(Box::new(Comprehension {
            value,
            variable,
            collection,
            condition,
        })))
    }

    fn dict(&mut self) -> Checked<Form> {
        Ok(Form::Dict(self.separated(&['}'], Self::entry)?))
    }

    /// `key: value`
    fn entry(&mut self) -> Checked<Expr> {
        let key = self.expr()?;
        let value = self.after(":", Self::expr)?;
        Ok(Expr {
            place: key.place,
            form: Form::Pair(Box::new(key), Box::new(value)),
        })
    }

    /// A truth value, a variable, a column or a call. No space precedes a call's parenthesis.
    fn named_operand(&mut self) -> Checked<Form> {
        let Ok(name) = self.name() else {
            return Err(self.unexpected("a value"));
        };
        let is_call = self.rest().starts_with('(');
        match &*name {
            "true" => Ok(Form::Constant(Value::Bool(true))),
            "false" => Ok(Form::Constant(Value::Bool(false))),
            _ if !is_call => Ok(Form::Reference(Reference::new(name, 0))),
            "devices" => self.query(Among::AllRows),
            "children" => self.query(Among::Children),
            _ => {
                let arguments = self.in_parentheses(Self::expr)?;
                Ok(Form::Call { name, arguments })
            }
        }
    }

    fn query(&mut self, among: Among) -> Checked<Form> {
        let kinds = self.in_parentheses(Self::name)?;
        Ok(Form::Devices { kinds, among })
    }
}

/// The digits that `text` starts with, and a fraction if a digit follows the dot.
fn leading_number(text: &str) -> &str {
    let whole = digit_count(text);
    match text[whole..].strip_prefix('.').map(digit_count) {
        Some(fraction) if fraction > 0 => &text[..whole + 1 + fraction],
        _ => &text[..whole],
    }
}

fn digit_count(text: &str) -> usize {
    leading(text, |c| c.is_ascii_digit()).len()
}

/// `None` if the number is too large.
fn number_value(text: &str) -> Option<Value> {
    if !text.contains('.') {
        return text.parse().ok().map(Value::Int);
    }
    let real: f64 = text.parse().ok()?;
    real.is_finite().then_some(Value::Real(real))
}
