//! Literals: how they are spelt, and which types can hold them.

use std::fmt::Write as _;
use std::sync::Arc;

use super::{Elementary, Name, TypeSet};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const UNITS: [(&str, i128); 7] = [
    ("d", DAY),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    /// With the base that it was written in.
    Integer(i128, u32),
    Real(f64),
    /// A duration, or a date or time of day counted from 1970 or from midnight, in nanoseconds.
    Time(Elementary, i128),
    Text(Arc<str>),
    Enum(Name),
    /// The value that a variable of any type starts with. A checked program has none.
    Zero,
}

impl Literal {
    pub const SECOND: i128 = SECOND;
    pub const DAY: i128 = DAY;

    /// The literal, and its type if it names one, as `INT#3` does.
    pub fn parse(text: &str) -> Option<(Literal, Option<Elementary>)> {
        if let Some(quote @ ('\'' | '"')) = text.chars().next() {
            let wide = (quote == '"').then_some(Elementary::Wstring);
            return Some((
                Literal::Text(unescape(text[1..].strip_suffix(quote)?, quote)?.into()),
                wide,
            ));
        }
        let Some((prefix, rest)) = text
            .split_once('#')
            .filter(|_| text.starts_with(char::is_alphabetic))
        else {
            return Some((number(text)?, None));
        };
        let short = [("T", Elementary::Time), ("D", Elementary::Date)]
            .into_iter()
            .find(|short| short.0.eq_ignore_ascii_case(prefix));
        let ty = short.map(|short| short.1).or(Elementary::named(prefix))?;
        let rest = rest.trim_start();
        let nanoseconds = match ty {
            Elementary::Time => duration(rest)?,
            Elementary::Date => date(rest)?,
            Elementary::Tod => time_of_day(rest)?,
            Elementary::Dt => rest
                .rsplit_once('-')
                .and_then(|(day, time)| Some(date(day)? + time_of_day(time)?))?,
            _ if ty.is_in(TypeSet::STRINGS) => {
                return rest.starts_with(['\'', '"']).then(|| Self::parse(rest))?;
            }
            _ => {
                return number(rest)
                    .filter(|literal| ty.is_in(literal.types()))
                    .map(|literal| (literal, Some(ty)));
            }
        };
        Some((Literal::Time(ty, nanoseconds), None))
    }

    pub fn types(&self) -> TypeSet {
        match self {
            Literal::Bool(_) => Elementary::Bool.into(),
            Literal::Integer(number, _) => {
                TypeSet::ELEMENTARY
                    .filter(|ty| ty.range().is_some_and(|range| range.contains(number)))
                    | TypeSet::REALS
            }
            Literal::Real(number) if (*number as f32).is_infinite() => Elementary::Lreal.into(),
            Literal::Real(_) => TypeSet::REALS,
            Literal::Time(ty, _) => (*ty).into(),
            Literal::Text(_) => TypeSet::STRINGS,
            Literal::Enum(_) => TypeSet::DERIVED,
            Literal::Zero => TypeSet::ELEMENTARY,
        }
    }

    /// The same value in the form that suits a type which can hold it.
    pub fn as_type(&self, ty: Elementary) -> Literal {
        match self {
            Literal::Zero if ty.is_in(TypeSet::STRINGS) => Literal::Text("".into()),
            Literal::Zero if ty.bits() == 0 => Literal::Time(ty, 0),
            Literal::Zero => Literal::Integer(0, 10).as_type(ty),
            Literal::Integer(number, _) if ty == Elementary::Bool => Literal::Bool(*number != 0),
            Literal::Integer(number, _) if ty.is_in(TypeSet::REALS) => {
                Literal::Real(*number as f64)
            }
            _ => self.clone(),
        }
    }

    pub fn spelt(&self, ty: Option<Elementary>) -> String {
        match self {
            Literal::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.into(),
            Literal::Integer(number @ 0.., 16) => format!("16#{number:X}"),
            Literal::Integer(number @ 0.., 8) => format!("8#{number:o}"),
            Literal::Integer(number @ 0.., 2) => format!("2#{number:b}"),
            Literal::Integer(number, _) => number.to_string(),
            Literal::Real(number) => {
                let text = format!("{number:?}");
                if text.contains('.') {
                    text
                } else {
                    text.replace('e', ".0e")
                }
            }
            Literal::Time(Elementary::Time, nanoseconds) => spell_duration(*nanoseconds),
            Literal::Time(Elementary::Date, nanoseconds) => {
                format!("D#{}", spell_date(*nanoseconds))
            }
            Literal::Time(Elementary::Tod, nanoseconds) => {
                format!("TOD#{}", spell_time_of_day(*nanoseconds))
            }
            Literal::Time(_, moment) => {
                format!("DT#{}-{}", spell_date(*moment), spell_time_of_day(*moment))
            }
            Literal::Text(text) => escape(
                text,
                if ty == Some(Elementary::Wstring) {
                    '"'
                } else {
                    '\''
                },
            ),
            Literal::Enum(name) => name.to_string(),
            Literal::Zero => "0".into(),
        }
    }
}

fn number(text: &str) -> Option<Literal> {
    if let Some(truth) = ["FALSE", "TRUE"]
        .iter()
        .position(|word| word.eq_ignore_ascii_case(text))
    {
        return Some(Literal::Bool(truth == 1));
    }
    text.strip_prefix(['-', '+'])
        .unwrap_or(text)
        .chars()
        .next()
        .filter(char::is_ascii_digit)?;
    let digits = text.replace('_', "");
    let (radix, digits) = match digits.split_once('#') {
        Some((radix @ ("2" | "8" | "16"), digits)) => (radix.parse().ok()?, digits),
        _ => (10, &*digits),
    };
    match i128::from_str_radix(digits, radix) {
        Ok(number) => (number.unsigned_abs() >> 64 == 0).then_some(Literal::Integer(number, radix)),
        Err(_) => digits
            .parse()
            .ok()
            .filter(|number: &f64| radix == 10 && number.is_finite())
            .map(Literal::Real),
    }
}

/// Decimal digits times a unit, without the rounding of floating point.
fn scaled(digits: &str, unit: i128) -> Option<i128> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_sound = (1..16).contains(&whole.len())
        && [whole, fraction]
            .concat()
            .bytes()
            .all(|byte| byte.is_ascii_digit());
    let fraction = fraction.get(..9).unwrap_or(fraction);
    Some(
        [whole, fraction]
            .concat()
            .parse::<i128>()
            .ok()
            .filter(|_| is_sound)?
            * unit
            / 10i128.pow(fraction.len() as u32),
    )
}

fn duration(text: &str) -> Option<i128> {
    let text = text.replace('_', "").to_ascii_lowercase();
    let (mut rest, sign) = text
        .strip_prefix('-')
        .map_or((&*text, 1), |rest| (rest, -1));
    let (mut total, mut units) = (None, UNITS.iter());
    while !rest.is_empty() {
        let (digits, tail) = rest.split_at(rest.find(char::is_alphabetic)?);
        let unit;
        (unit, rest) = tail.split_at(
            tail.find(|c: char| !c.is_alphabetic())
                .unwrap_or(tail.len()),
        );
        *total.get_or_insert(0) += sign * scaled(digits, units.find(|known| known.0 == unit)?.1)?;
    }
    total.filter(|total| i64::try_from(*total).is_ok())
}

fn days_in(year: i128, month: i128) -> i128 {
    match month {
        2 => 28 + i128::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn new_year(year: i128) -> i128 {
    let days = |year: i128| 365 * year + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    days(year) - days(1970)
}

fn date(text: &str) -> Option<i128> {
    let parts: Vec<i128> = text
        .split('-')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let [year @ 1..=9999, month @ 1..=12, day @ 1..=31] = parts[..] else {
        return None;
    };
    let earlier: i128 = (1..month).map(|month| days_in(year, month)).sum();
    (day <= days_in(year, month)).then(|| (new_year(year) + earlier + day - 1) * DAY)
}

fn time_of_day(text: &str) -> Option<i128> {
    let parts: Vec<&str> = text.split(':').collect();
    let each = parts
        .iter()
        .zip(&UNITS[1..])
        .zip(UNITS)
        .map(|((part, unit), above)| scaled(part, unit.1).filter(|part| *part < above.1));
    each.sum::<Option<i128>>()
        .filter(|_| (2..=3).contains(&parts.len()))
}

fn fraction(nanoseconds: i128, digits: usize) -> String {
    format!(".{nanoseconds:0digits$}")
        .trim_end_matches('0')
        .trim_end_matches('.')
        .into()
}

fn spell_duration(nanoseconds: i128) -> String {
    let (mut text, mut rest) = (
        String::from(if nanoseconds < 0 { "T#-" } else { "T#" }),
        nanoseconds.abs(),
    );
    for (name, unit) in &UNITS[..4] {
        if rest >= *unit {
            _ = write!(text, "{}{name}", rest / unit);
            rest %= unit;
        }
    }
    if rest > 0 || nanoseconds == 0 {
        _ = write!(
            text,
            "{}{}ms",
            rest / 1_000_000,
            fraction(rest % 1_000_000, 6)
        );
    }
    text
}

fn spell_date(nanoseconds: i128) -> String {
    let days = nanoseconds
        .div_euclid(DAY)
        .clamp(new_year(1), new_year(10_000) - 1);
    let year = (1..=1972 + days / 365)
        .rev()
        .find(|year| new_year(*year) <= days)
        .unwrap_or(1);
    let (mut month, mut day) = (1, days - new_year(year));
    while day >= days_in(year, month) {
        (month, day) = (month + 1, day - days_in(year, month));
    }
    format!("{year:04}-{month:02}-{:02}", day + 1)
}

fn spell_time_of_day(nanoseconds: i128) -> String {
    let (seconds, rest) = (
        nanoseconds.rem_euclid(DAY) / SECOND,
        nanoseconds.rem_euclid(SECOND),
    );
    format!(
        "{:02}:{:02}:{:02}{}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60,
        fraction(rest, 9)
    )
}

const ESCAPES: [(char, char); 8] = [
    ('$', '$'),
    ('\'', '\''),
    ('"', '"'),
    ('N', '\n'),
    ('L', '\n'),
    ('P', '\x0c'),
    ('R', '\r'),
    ('T', '\t'),
];

fn unescape(text: &str, quote: char) -> Option<String> {
    let (mut plain, mut rest) = (String::new(), text.chars());
    while let Some(c) = rest.next() {
        if c != '$' {
            plain.push(Some(c).filter(|c| *c != quote)?);
            continue;
        }
        let next = rest.next()?.to_ascii_uppercase();
        plain.push(match ESCAPES.iter().find(|escape| escape.0 == next) {
            Some(escape) => escape.1,
            None => {
                let digits: String = [next]
                    .into_iter()
                    .chain(rest.by_ref().take(if quote == '"' { 3 } else { 1 }))
                    .collect();
                char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
            }
        });
    }
    Some(plain)
}

fn escape(text: &str, quote: char) -> String {
    let mut spelt = String::from(quote);
    for c in text.chars() {
        _ = match ESCAPES
            .iter()
            .find(|escape| escape.1 == c && (c == quote || !"'\"".contains(c)))
        {
            Some(escape) => write!(spelt, "${}", escape.0),
            None if (' '..='~').contains(&c) || c > '\u{ff}' && quote == '\'' => {
                write!(spelt, "{c}")
            }
            None => write!(
                spelt,
                "${:01$X}",
                c as u32,
                if quote == '"' { 4 } else { 2 }
            ),
        };
    }
    spelt + &quote.to_string()
}
