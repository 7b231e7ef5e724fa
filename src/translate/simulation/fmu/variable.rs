//! The variables of an FMU, and their values as the cells of a table spell them.

use std::sync::Arc;

use crate::base::controller::{DOUBLE_PRECISION, Kind, Probe, Reading, Style};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::Cell;

#[derive(Clone)]
pub(super) struct Variable {
    pub name: Arc<str>,
    /// The number by which the binary knows it, among those of its type.
    pub reference: u32,
    pub ty: Type,
    /// The names and the numbers of an enumeration, which is passed as an Integer.
    pub items: Option<Items>,
    pub causality: Causality,
    /// Whether it takes a value before the model is initialised.
    pub takes_start_value: bool,
}

pub(super) type Items = Arc<[(String, i32)]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Real,
    Integer,
    Boolean,
    String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Causality {
    Input,
    TunableParameter,
    Output,
    /// A fixed parameter, a local variable or the time.
    Other,
}

pub(super) enum Value {
    Real(f64),
    Integer(i32),
    Boolean(bool),
    String(String),
}

impl Variable {
    pub fn probe(&self, id: usize) -> Probe {
        let (kind, style) = match self.ty {
            Type::Real => (Kind::Real, Style::Number),
            Type::Integer if self.items.is_some() => (Kind::NamedInteger, Style::Text),
            Type::Integer => (Kind::Integer, Style::Number),
            Type::Boolean => (Kind::Bool, Style::Binary),
            Type::String => (Kind::Text, Style::Text),
        };
        Probe {
            id,
            heading: self.name.to_string(),
            kind,
            style,
            precision: if kind == Kind::Real {
                DOUBLE_PRECISION
            } else {
                0.0
            },
        }
    }

    pub fn check_store(&self, has_started: bool) -> Result<(), Diagnostic> {
        let name = &self.name;
        let (message, hint) = match self.causality {
            Causality::Input | Causality::TunableParameter => return Ok(()),
            _ if self.takes_start_value && !has_started => return Ok(()),
            _ if self.takes_start_value => (
                format!("the FMU takes a value for `{name}` only before it starts"),
                "give it in the first row, at the time 0",
            ),
            _ => (
                format!("the FMU takes no value for `{name}`"),
                "set one of its inputs or parameters",
            ),
        };
        Err(Diagnostic::error(Code::BadValue, message).hint(hint))
    }

    pub fn parse(&self, text: &str, decimal_mark: char) -> Result<Value, Diagnostic> {
        if let Some(items) = &self.items {
            return self.parse_item(items, text);
        }
        let iec_type = match self.ty {
            Type::Real => "LREAL",
            Type::Integer => "DINT",
            Type::Boolean => "BOOL",
            Type::String => "STRING",
        };
        Ok(match Cell::read(text, iec_type, decimal_mark)? {
            Cell::Real(number) => Value::Real(number),
            Cell::Integer(number) => Value::Integer(number as i32),
            Cell::Bool(truth) => Value::Boolean(truth),
            Cell::Text(text) => Value::String(text.to_string()),
        })
    }

    /// By its name or by its number.
    fn parse_item(&self, items: &Items, text: &str) -> Result<Value, Diagnostic> {
        let by_name = || items.iter().find(|(name, _)| name == text);
        let in_any_case = || {
            items
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(text))
        };
        let by_number = || items.iter().find(|(_, number)| text.parse() == Ok(*number));
        if let Some((_, number)) = by_name().or_else(in_any_case).or_else(by_number) {
            return Ok(Value::Integer(*number));
        }
        let message = format!("`{text}` is no value of the enumeration `{}`", self.name);
        let hint = suggest(text, items.iter().map(|(name, _)| name.as_str()));
        Err(Diagnostic::error(Code::BadValue, message).hint(hint))
    }

    pub fn reading(&self, value: &Value) -> Reading {
        let (text, level) = match value {
            Value::Real(number) => (format!("{number:?}"), *number),
            Value::Integer(number) => (self.spelt_integer(*number), f64::from(*number)),
            Value::Boolean(truth) => (truth.to_string(), f64::from(u8::from(*truth))),
            Value::String(text) => (text.clone(), 0.0),
        };
        Reading { text, level }
    }

    fn spelt_integer(&self, wanted: i32) -> String {
        let items = self.items.as_deref().unwrap_or_default();
        match items.iter().find(|(_, number)| *number == wanted) {
            Some((name, _)) => name.clone(),
            None => wanted.to_string(),
        }
    }
}
