//! Expressions of ST. They have brackets to spare, as the writers set their own.

use std::fmt;

use crate::bloqqi::model::{BOOL, INT, REAL, STRING, TypeId, UNKNOWN, Value};
use crate::iec;

#[derive(Clone)]
pub(super) struct Formula {
    text: String,
    pub ty: TypeId,
    /// Its value, if it is a literal.
    pub literal: Option<Value>,
    /// Set if it is a number whose text shows no type, such as `2`: a spelling that does.
    typed: Option<String>,
    /// The sign of the operator that is applied last.
    operator: Option<&'static str>,
    /// How many operators and calls it has.
    pub size: usize,
}

impl Formula {
    /// A variable, or a part of one.
    pub fn variable(text: impl Into<String>, ty: TypeId) -> Self {
        Self {
            text: text.into(),
            ty,
            literal: None,
            typed: None,
            operator: None,
            size: 0,
        }
    }

    /// The value is no struct.
    pub fn literal(value: Value) -> Self {
        let (text, ty) = match &value {
            Value::Int(number) => (number.to_string(), INT),
            Value::Real(number) => (iec::spelt_real(*number), REAL),
            Value::Bool(truth) => (truth.to_string().to_uppercase(), BOOL),
            Value::Text(text) => (iec::spelt_text(text), STRING),
            Value::Struct(_) => (String::new(), UNKNOWN),
        };
        let typed = match ty {
            INT => Some(format!("DINT#{text}")),
            REAL => Some(format!("LREAL#{text}")),
            _ => None,
        };
        Self {
            literal: Some(value),
            typed,
            ..Self::variable(text, ty)
        }
    }

    pub fn integer(number: i32) -> Self {
        Self::literal(Value::Int(number))
    }

    /// As the library's clock tells a period.
    pub fn seconds(nanoseconds: u64) -> Self {
        Self::literal(Value::Real(nanoseconds as f64 / 1e9))
    }

    /// Of a function whose parameters have fixed types.
    pub fn call(function: &str, arguments: &[Formula], ty: TypeId) -> Self {
        let texts: Vec<&str> = arguments.iter().map(|own| &*own.text).collect();
        Self {
            size: 1 + arguments.iter().map(|own| own.size).sum::<usize>(),
            ..Self::variable(format!("{function}({})", texts.join(", ")), ty)
        }
    }

    /// Of a standard function whose result has the type of its last two arguments, such as `SEL`.
    pub fn generic_call(function: &str, arguments: &[Formula]) -> Self {
        let [.., first, second] = arguments else {
            unreachable!("it chooses between two values")
        };
        let mut call = Self::call(function, arguments, second.ty);
        if let (Some(_), Some(typed)) = (&first.typed, &second.typed) {
            let mut stated = arguments.to_vec();
            stated[arguments.len() - 1].text.clone_from(typed);
            call.typed = Some(Self::call(function, &stated, second.ty).text);
        }
        call
    }

    /// `ty` is that of the result. Two bare numbers could be worked out in any type, so one of
    /// them states its own.
    pub fn binary(left: &Formula, sign: &'static str, right: &Formula, ty: TypeId) -> Self {
        let continues_chain = left.operator == Some(sign) && !matches!(sign, "=" | "<>");
        let first = match (&left.typed, &right.typed) {
            (Some(typed), Some(_)) => typed.clone(),
            _ if continues_chain => left.text.clone(),
            _ => left.operand(),
        };
        Self {
            operator: Some(sign),
            size: 1 + left.size + right.size,
            ..Self::variable(format!("{first} {sign} {}", right.operand()), ty)
        }
    }

    /// `NOT` of a Bool, and the minus of a number.
    pub fn negated(&self) -> Self {
        let sign = match self.literal {
            Some(Value::Int(number)) => return Self::integer(number.wrapping_neg()),
            Some(Value::Real(number)) => return Self::literal(Value::Real(-number)),
            _ if self.ty == BOOL => "NOT",
            _ => "-",
        };
        let operand = self.typed.clone().unwrap_or_else(|| self.operand());
        Self {
            size: 1 + self.size,
            ..Self::variable(format!("({sign} {operand})"), self.ty)
        }
    }

    /// An Int becomes a Real where one is wanted.
    pub fn widened(self, wanted: TypeId) -> Self {
        match self.literal {
            _ if self.ty != INT || wanted != REAL => self,
            Some(value) => Self::literal(value.widened(REAL)),
            None => Self::call("DINT_TO_LREAL", &[self], REAL),
        }
    }

    fn operand(&self) -> String {
        if self.operator.is_some() || self.text.starts_with('-') {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
