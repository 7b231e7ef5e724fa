//! The literals of SCL, and the values of constant expressions.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::{Elementary, Expr, Form, Literal, Name, Operator};
use crate::iec::text::syntax::{Node, Shape, Token, unsupported};

/// Prefixes that name a type of the model in another way. A character is its code.
const PREFIXES: [(&str, Elementary); 7] = [
    ("B", Elementary::Byte),
    ("W", Elementary::Word),
    ("DW", Elementary::Dword),
    ("LW", Elementary::Lword),
    ("L", Elementary::Dint),
    ("CHAR", Elementary::Byte),
    ("WCHAR", Elementary::Word),
];

/// The named constants of a block.
pub(super) type Constants = FxHashMap<Name, Expr>;

pub(super) fn literal(node: &Node) -> Checked<Expr> {
    let text = node.first_token().map_or("", |token| &token.text);
    literal_of(text).ok_or_else(|| unsupported(&format!("the literal `{text}`"), node.place()))
}

pub(super) fn literal_of(text: &str) -> Option<Expr> {
    match text.split_once('#') {
        Some((prefix, value)) if text.starts_with(char::is_alphabetic) => {
            with_prefix(&prefix.to_ascii_uppercase(), value)
        }
        _ => Expr::literal(text),
    }
}

fn with_prefix(prefix: &str, value: &str) -> Option<Expr> {
    if prefix == "WSTRING" {
        return wide_string(value);
    }
    let Some((_, ty)) = PREFIXES.iter().find(|(known, _)| *known == prefix) else {
        return Expr::literal(&format!("{prefix}#{value}"));
    };
    Some(as_character(Expr::literal(value)?).typed(*ty))
}

/// Its escapes are those of a string that IEC 61131-3 puts in double quotes.
fn wide_string(literal: &str) -> Option<Expr> {
    let inner = literal.strip_prefix('\'')?.strip_suffix('\'')?;
    Expr::literal(&format!("\"{}\"", inner.replace('"', "$\"")))
}

/// The code of a string of one character. Any other value stays.
pub(super) fn as_character(value: Expr) -> Expr {
    if let Form::Literal(Literal::Text(text)) = &value.form
        && let [character] = text.chars().collect::<Vec<char>>()[..]
    {
        return Expr::hexadecimal(u32::from(character).into());
    }
    value
}

/// The sign becomes a part of a literal, so that `-128` fits a SINT.
pub(super) fn negative(mut value: Expr) -> Expr {
    match &mut value.form {
        Form::Literal(Literal::Integer(number, _) | Literal::Time(Elementary::Time, number)) => {
            *number = -*number;
        }
        Form::Literal(Literal::Real(number)) => *number = -*number,
        _ => return Form::Negate(Box::new(value)).into(),
    }
    value
}

/// The literal that an expression comes to.
pub(super) fn evaluate(node: &Node, constants: &Constants) -> Checked<Expr> {
    let mut operands = node.nodes().map(|operand| evaluate(operand, constants));
    let value = match node.shape {
        Shape::Literal => Some(literal(node)?),
        Shape::Access if node.tokens().count() == 1 => {
            let name = node.first_token().map(Token::name);
            name.and_then(|name| constants.get(&name).cloned())
        }
        Shape::Unary if node.has("-") => operands.next().transpose()?.map(negative),
        Shape::Unary | Shape::Bracketed if !node.has("NOT") => operands.next().transpose()?,
        Shape::Binary => {
            let mut value = operands.next().transpose()?;
            for (operator, right) in node.tokens().filter_map(Token::operator).zip(operands) {
                let right = right?;
                value = value.and_then(|left| apply(operator, &left, &right));
            }
            value
        }
        _ => None,
    };
    value.filter(Expr::is_literal).ok_or_else(|| {
        let message = "this is not a constant whose value the block shows";
        let error = Diagnostic::error(Code::Unsupported, message).at(node.place());
        error.hint("write the value itself, or declare it in VAR CONSTANT")
    })
}

pub(super) fn whole_number(node: &Node, constants: &Constants) -> Checked<i128> {
    let number = evaluate(node, constants)?.as_integer();
    number.ok_or_else(|| unsupported("a bound or a count that is no whole number", node.place()))
}

fn apply(operator: Operator, left: &Expr, right: &Expr) -> Option<Expr> {
    if let (Some(a), Some(b)) = (left.as_integer(), right.as_integer()) {
        let number = match operator {
            Operator::Add => a.checked_add(b),
            Operator::Sub => a.checked_sub(b),
            Operator::Mul => a.checked_mul(b),
            Operator::Div => a.checked_div(b),
            Operator::Mod => a.checked_rem(b),
            _ => None,
        };
        return i64::try_from(number?)
            .ok()
            .map(|it| Expr::integer(it.into()));
    }
    let (a, b) = (as_real(left)?, as_real(right)?);
    let number = match operator {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div => a / b,
        _ => return None,
    };
    number.is_finite().then(|| real(number))
}

pub(super) fn real(number: f64) -> Expr {
    Form::Literal(Literal::Real(number)).into()
}

/// The value of a literal that is a number or a duration.
pub(in crate::iec) fn magnitude(value: &Expr) -> Option<f64> {
    match value.form {
        Form::Literal(Literal::Time(_, nanoseconds)) => Some(nanoseconds as f64),
        _ => as_real(value),
    }
}

pub(in crate::iec) fn is_zero(value: &Expr) -> bool {
    value.truth() == Some(false) || magnitude(value) == Some(0.0)
}

pub(super) fn as_real(value: &Expr) -> Option<f64> {
    match value.form {
        Form::Literal(Literal::Integer(number, _)) => Some(number as f64),
        Form::Literal(Literal::Real(number)) => Some(number),
        _ => None,
    }
}
