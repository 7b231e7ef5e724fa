//! Literals as they are drawn. Only what is recognised here reaches the program as code.

use std::sync::LazyLock;

use regex::Regex;

use super::blocks::{BOOL, TIME};
use super::program::Operand;

#[derive(Clone, Debug)]
pub(super) enum Literal {
    Bool(bool),
    Integer(i128, String),
    /// Its type, and its spelling in IEC.
    Typed(&'static str, String),
}

static PATTERNS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
    let count = r"[0-9]+(?:_[0-9]+)*";
    let units = ["d", "h", "m", "s", "ms"].map(|unit| format!(r"(?:{count}(?:\.[0-9]+)?{unit}_?)?")).concat();
    [
        format!(r"^(?i:(?:T#|TIME#)?({units}))$"),
        format!(r"^(?:(2|8|16)#([0-9A-Fa-f]+(?:_[0-9A-Fa-f]+)*)|([-+]?{count}))$"),
        format!(r"^[-+]?{count}\.[0-9]+(?:[eE][-+]?[0-9]+)?$"),
        r"^'[ -#%&(-~]*'$".into(),
    ]
    .map(|pattern| Regex::new(&pattern).expect("a valid pattern"))
});

impl Literal {
    pub fn parse(text: &str) -> Option<Literal> {
        let [duration, integer, real, string] = &*PATTERNS;
        if let Some(truth) = ["FALSE", "TRUE"].iter().position(|word| word.eq_ignore_ascii_case(text)) {
            Some(Literal::Bool(truth == 1))
        } else if let Some(found) = integer.captures(text) {
            let radix = found.get(1).map_or(Ok(10), |radix| radix.as_str().parse()).ok()?;
            let digits = found.get(2).or(found.get(3))?.as_str().replace('_', "");
            Some(Literal::Integer(i128::from_str_radix(&digits, radix).ok()?, text.to_ascii_uppercase()))
        } else if let Some(found) = duration.captures(text).filter(|found| !found[1].is_empty()) {
            Some(Literal::Typed(TIME, format!("T#{}", found[1].trim_end_matches('_').to_ascii_lowercase())))
        } else if real.is_match(text) {
            Some(Literal::Typed("REAL", text.into()))
        } else {
            string.is_match(text).then(|| Literal::Typed("STRING", text.into()))
        }
    }

    /// The literal as a value of the type, if it is one. Any literal fits a type that is not known.
    pub fn as_type(&self, wanted: Option<&str>) -> Option<Operand> {
        match (self, wanted) {
            (Literal::Bool(truth), None | Some(BOOL)) => Some(Operand::Bool(*truth)),
            (Literal::Integer(number @ (0 | 1), _), Some(BOOL)) => Some(Operand::Bool(*number == 1)),
            (Literal::Integer(number, text), _) if wanted.is_none_or(|wanted| holds(wanted, *number)) => {
                Some(Operand::Literal(text.clone()))
            }
            (Literal::Typed(own, text), _) if wanted.is_none_or(|wanted| wanted == *own) => {
                Some(Operand::Literal(text.clone()))
            }
            _ => None,
        }
    }
}

fn holds(type_name: &str, number: i128) -> bool {
    match type_name {
        "INT" => i16::try_from(number).is_ok(),
        "DINT" => i32::try_from(number).is_ok(),
        "LINT" => i64::try_from(number).is_ok(),
        "UDINT" => u32::try_from(number).is_ok(),
        "ULINT" => u64::try_from(number).is_ok(),
        _ => false,
    }
}
