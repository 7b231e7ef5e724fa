//! What comparing two programs gives.

use std::fmt;
use std::time::Duration;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::drawing::Drawing;

/// The result of [`Program::compare`](crate::Program::compare). Its `Display` is the answer in words.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// What differs or could not be decided. If there is nothing, the programs behave alike.
    pub differences: Vec<Difference>,
    /// For each program, the variables that it alone has and that serve to work out shared ones. They are not compared.
    pub helpers: [Vec<String>; 2],
}

/// One variable that differs, or may.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Empty if the programs could not be compared at all.
    pub variable: String,
    /// Whether it is known to differ.
    pub is_certain: bool,
    /// How it differs, or why that was not decided.
    pub cause: String,
    /// Inputs that show it.
    pub example: Option<Example>,
    /// For each program, the networks or statements that write it.
    places: [Vec<Place>; 2],
}

/// A run from the start, after which a variable differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// For each scan, the inputs that change before it, with their new values.
    pub scans: Vec<Vec<(String, String)>>,
    /// The time from one scan to the next.
    pub period: Duration,
    /// The variable's value in each program after the last scan.
    pub values: [String; 2],
}

impl Difference {
    pub(crate) fn undecided(variable: String, cause: String, places: [Vec<Place>; 2]) -> Self {
        Self {
            variable,
            is_certain: false,
            cause,
            example: None,
            places,
        }
    }

    pub(crate) fn declared(variable: String, cause: String, places: [Vec<Place>; 2]) -> Self {
        Self {
            is_certain: true,
            ..Self::undecided(variable, cause, places)
        }
    }

    pub(crate) fn shown(variable: String, example: Example, places: [Vec<Place>; 2]) -> Self {
        let cause = format!(
            "it is {} in the first and {} in the second",
            example.values[0], example.values[1]
        );
        Self {
            example: Some(example),
            ..Self::declared(variable, cause, places)
        }
    }

    fn headline(&self) -> String {
        match (self.is_certain, self.variable.is_empty()) {
            (true, _) => format!("`{}` differs: {}", self.variable, self.cause),
            (_, false) => format!("`{}` is not decided: {}", self.variable, self.cause),
            _ => self.cause.clone(),
        }
    }
}

impl Comparison {
    /// Whether the programs are proved to behave alike.
    pub fn is_same(&self) -> bool {
        self.differences.is_empty()
    }

    /// The differences at their places in the drawing that the first program (0) or the second (1) came from.
    pub fn marks(&self, program: usize, drawing: &Drawing) -> Vec<Diagnostic> {
        let marks = |difference: &Difference| -> Vec<Diagnostic> {
            let mark = if difference.is_certain {
                Diagnostic::error(Code::Differs, difference.headline())
            } else {
                Diagnostic::warning(Code::NotDecided, difference.headline())
            };
            let places = difference
                .places
                .get(program)
                .filter(|places| !places.is_empty());
            places.map_or(vec![mark.clone()], |places| {
                places
                    .iter()
                    .map(|place| mark.clone().at(drawing.locate(*place)))
                    .collect()
            })
        };
        self.differences.iter().flat_map(marks).collect()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_certain = self
            .differences
            .iter()
            .any(|difference| difference.is_certain);
        writeln!(
            f,
            "{}",
            if self.is_same() {
                "same"
            } else if is_certain {
                "different"
            } else {
                "not decided"
            }
        )?;
        for difference in &self.differences {
            let pace = difference
                .example
                .as_ref()
                .map(|example| match example.scans.len() {
                    1 => ", after the first scan".into(),
                    count => format!(", after {count} scans that are {:?} apart", example.period),
                });
            writeln!(
                f,
                "{}{}",
                difference.headline().replace(char::is_control, " "),
                pace.unwrap_or_default()
            )?;
            for (changes, scan) in difference
                .example
                .iter()
                .flat_map(|example| example.scans.iter().zip(1..))
                .filter(|(changes, _)| !changes.is_empty())
            {
                let changes: Vec<String> = changes
                    .iter()
                    .map(|(name, value)| format!("{name} = {value}"))
                    .collect();
                writeln!(f, "  scan {scan}: {}", changes.join(", "))?;
            }
        }
        for (helpers, side) in self
            .helpers
            .iter()
            .zip(["first", "second"])
            .filter(|(helpers, _)| !helpers.is_empty())
        {
            let more = if helpers.len() > 10 { " and more" } else { "" };
            writeln!(
                f,
                "only in the {side}, and taken for helpers: {}{more}",
                helpers[..helpers.len().min(10)].join(", ")
            )?;
        }
        Ok(())
    }
}
