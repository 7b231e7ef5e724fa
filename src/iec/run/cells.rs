//! Values as the cells of a table spell them.

use super::value::Value;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::{Elementary, Expr, Form, Literal, TypeSet};

/// Spreadsheets translate TRUE and FALSE.
const TRUTHS: [[&str; 9]; 2] = [
    [
        "false", "off", "no", "falsch", "faux", "falso", "onwaar", "falskt", "ложь",
    ],
    [
        "true",
        "on",
        "yes",
        "wahr",
        "vrai",
        "verdadero",
        "waar",
        "sant",
        "истина",
    ],
];

/// What a cell holds, for code that knows no IEC types.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Bool(bool),
    Integer(i128),
    Real(f64),
    Text(std::sync::Arc<str>),
}

impl Cell {
    /// `ty` names an elementary type.
    pub fn read(text: &str, ty: &str, decimal_mark: char) -> Checked<Cell> {
        Ok(
            match cell(
                text,
                Elementary::named(ty).unwrap_or(Elementary::String),
                decimal_mark,
            )?
            .form
            {
                Form::Literal(Literal::Bool(truth)) => Cell::Bool(truth),
                Form::Literal(Literal::Integer(number, _) | Literal::Time(_, number)) => {
                    Cell::Integer(number)
                }
                Form::Literal(Literal::Real(number)) => Cell::Real(number),
                Form::Literal(Literal::Text(text)) => Cell::Text(text),
                _ => Cell::Text(text.into()),
            },
        )
    }

    /// In quotes where a spreadsheet would take it for a formula.
    pub fn harmless(text: &str) -> String {
        if text.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) {
            Literal::Text(text.into()).spelt(None)
        } else {
            text.into()
        }
    }
}

/// The literal that a cell holds. A cell's text is a value, and never code.
pub(in crate::iec) fn cell(text: &str, ty: Elementary, decimal_mark: char) -> Checked<Expr> {
    let error = |cause: &str, hint: &str| {
        Diagnostic::error(Code::BadValue, format!("`{text}` {cause}")).hint(hint)
    };
    let is_grouped = |mark: char| {
        text.split_once(mark).is_some_and(|(whole, rest)| {
            rest.len() == 3
                && (1..=3).contains(&whole.trim_start_matches('-').len())
                && !whole.trim_start_matches('-').starts_with('0')
        })
    };
    if ty.is_in(TypeSet::NUMBERS | TypeSet::BITS)
        && is_grouped(if decimal_mark == ',' { '.' } else { ',' })
    {
        return Err(error(
            "may have a decimal mark or a mark for thousands",
            "write it without marks for thousands, and with two or four decimals",
        ));
    }
    let plain = text.replace(',', ".").replace('\u{2212}', "-");
    let literal = match TRUTHS
        .iter()
        .position(|words| words.contains(&text.to_lowercase().as_str()))
    {
        _ if ty.is_in(TypeSet::STRINGS) => Literal::parse(text)
            .map(|parsed| parsed.0)
            .filter(|_| text.starts_with('\''))
            .or(Some(Literal::Text(text.into()))),
        Some(truth) => Some(Literal::Bool(truth == 1)),
        None if ty.bits() == 0 && !text.contains('#') => Literal::parse(&format!(
            "{}#{}",
            ty.name(),
            plain.replace(' ', if ty == Elementary::Dt { "-" } else { "" })
        ))
        .map(|parsed| parsed.0),
        None => Literal::parse(&plain).map(|parsed| parsed.0).or_else(|| {
            plain
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .map(Literal::Real)
        }),
    };
    let literal = literal.map(|literal| match literal {
        Literal::Real(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            Literal::Integer(number as i128, 10)
        }
        other => other,
    });
    let hint = match ty.range() {
        _ if ty == Elementary::Bool => "write TRUE, FALSE, 1 or 0".into(),
        Some(range) => format!(
            "write a whole number from {} to {}",
            range.start(),
            range.end()
        ),
        None => format!(
            "write it like {}",
            Literal::Zero.as_type(ty).spelt(Some(ty))
        ),
    };
    let literal = literal
        .filter(|literal| ty.is_in(literal.types()))
        .ok_or_else(|| error(&format!("is no value of the type {}", ty.name()), &hint))?;
    Ok(Expr::from(Form::Literal(literal.as_type(ty))).typed(ty))
}

pub(super) fn shown(value: &Value, ty: Option<Elementary>) -> String {
    match (value, ty) {
        (Value::Whole(number), Some(Elementary::Bool)) => (*number != 0).to_string(),
        (Value::Whole(number), Some(ty)) if ty.bits() == 0 => {
            Literal::Time(ty, *number).spelt(None)
        }
        (Value::Whole(number), _) => number.to_string(),
        (Value::Real(number), Some(Elementary::Real)) => format!("{:?}", *number as f32),
        (Value::Real(number), _) => format!("{number:?}"),
        _ => value.text().into(),
    }
}
