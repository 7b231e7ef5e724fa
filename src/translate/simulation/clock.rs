//! The column of a table that holds times. All times here are in nanoseconds.

use std::time::Duration;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::{Cell, spelt_time};

const MILLISECOND: f64 = 1e6;
const SECOND: f64 = 1e9;

/// Those that a heading may state.
const UNITS: [(&str, f64); 4] = [
    ("ms", MILLISECOND),
    ("s", SECOND),
    ("min", 60.0 * SECOND),
    ("h", 3600.0 * SECOND),
];

#[derive(Clone, Copy)]
pub(super) struct TimeColumn {
    /// That of a bare number.
    unit: Option<f64>,
}

impl TimeColumn {
    /// For a heading such as `time`, `t`, `Time (s)` or `t [ms]`.
    pub fn headed(heading: &str) -> Option<Self> {
        let heading = heading.to_lowercase();
        let words = heading.split([' ', '(', ')', '[', ']', '/']);
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let unit = match words[..] {
            ["time" | "t"] => None,
            ["time" | "t", stated] => Some(UNITS.iter().find(|(name, _)| *name == stated)?.1),
            _ => return None,
        };
        Some(Self { unit })
    }

    pub fn read(self, text: &str, decimal_mark: char) -> Result<i128, Diagnostic> {
        match (Cell::read(text, "LREAL", decimal_mark), self.unit) {
            (Ok(Cell::Real(number)), Some(unit)) => Ok((number * unit).round() as i128),
            (Ok(Cell::Real(0.0)), None) => Ok(0),
            (Ok(_), _) => {
                let error = Diagnostic::error(Code::BadValue, format!("`{text}` has no unit"));
                Err(error.hint("write it like 1.5s or 200ms, or head the column `time (s)`"))
            }
            (Err(_), _) => match Cell::read(text, "TIME", decimal_mark) {
                Ok(Cell::Integer(time)) => Ok(time),
                _ => {
                    let error = Diagnostic::error(Code::BadValue, format!("`{text}` is no time"));
                    Err(error.hint("write it like 1.5s, 200ms or 00:01:30"))
                }
            },
        }
    }
}

/// Finds out whether the times of a table fit a run, which makes one scan of each row.
pub(super) struct Pace {
    period: i128,
    /// The units that still fit. Bare numbers may be seconds or milliseconds.
    readings: Vec<Reading>,
}

struct Reading {
    column: TimeColumn,
    /// The time of the first scan, as the first time in the column implies it.
    start: Option<i128>,
}

impl Pace {
    pub fn new(column: TimeColumn, period: Duration) -> Self {
        let units = match column.unit {
            Some(unit) => vec![unit],
            None => vec![SECOND, MILLISECOND],
        };
        let reading = |unit| Reading {
            column: TimeColumn { unit: Some(unit) },
            start: None,
        };
        Self {
            period: period.as_nanos() as i128,
            readings: units.into_iter().map(reading).collect(),
        }
    }

    /// The warning for the first time that is off by over half a period. Scans count from 0.
    pub fn check(&mut self, text: &str, decimal_mark: char, scan: usize) -> Option<Diagnostic> {
        if self.readings.is_empty() {
            return None;
        }
        let elapsed = self.period.saturating_mul(scan as i128);
        self.readings.retain_mut(|reading| {
            let Ok(time) = reading.column.read(text, decimal_mark) else {
                return true;
            };
            let start = time.saturating_sub(elapsed);
            start.abs_diff(*reading.start.get_or_insert(start)) <= self.period as u128 / 2
        });
        if !self.readings.is_empty() {
            return None;
        }
        let message = format!(
            "the time `{text}` does not fit the period of {}: this row runs {} after the first",
            spelt(self.period),
            spelt(elapsed)
        );
        let hint = "`run` makes one scan of each row; change --period, or give --until to scan on \
                    between the rows";
        Some(Diagnostic::warning(Code::Period, message).hint(hint))
    }
}

/// As a table would have it, such as `1s500ms`.
pub(super) fn spelt(time: i128) -> String {
    spelt_time(time).replacen("T#", "", 1)
}

pub(super) fn spelt_duration(time: Duration) -> String {
    spelt(time.as_nanos() as i128)
}

/// One division rounds only once, so 1.1 s gets no tail of digits.
pub(super) fn seconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / SECOND
}
