//! What comparing two programs gives.

use std::fmt;
use std::time::Duration;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::drawing::Drawing;

/// How messages name the two programs.
pub(super) const SIDES: [&str; 2] = ["first", "second"];
/// So many helpers of a program are named.
const MAX_HELPERS_SHOWN: usize = 10;

/// The result of [`Program::compare`](crate::Program::compare). Its `Display` is the answer in
/// words.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// What differs or could not be decided. If there is nothing, the programs behave alike.
    pub differences: Vec<Difference>,
    /// For each program, the variables that it alone has and that serve to work out shared ones.
    /// They are not compared.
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

    /// One that is certain without an example.
    pub(crate) fn declared(variable: String, cause: String, places: [Vec<Place>; 2]) -> Self {
        Self {
            is_certain: true,
            ..Self::undecided(variable, cause, places)
        }
    }

    /// One that the simulator has shown.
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
        if self.is_certain {
            format!("`{}` differs: {}", self.variable, self.cause)
        } else if self.variable.is_empty() {
            self.cause.clone()
        } else {
            format!("`{}` is not decided: {}", self.variable, self.cause)
        }
    }

    /// It has no place yet.
    fn as_diagnostic(&self) -> Diagnostic {
        if self.is_certain {
            Diagnostic::error(Code::Differs, self.headline())
        } else {
            Diagnostic::warning(Code::NotDecided, self.headline())
        }
    }
}

/// The places of a difference that only one program has places for.
pub(super) fn on_one_side(side: usize, places: &[Place]) -> [Vec<Place>; 2] {
    let mut both = [Vec::new(), Vec::new()];
    both[side] = places.to_vec();
    both
}

impl Comparison {
    /// Whether the programs are proved to behave alike.
    pub fn is_same(&self) -> bool {
        self.differences.is_empty()
    }

    /// The differences at their places in the drawing that the first program (0) or the second (1)
    /// came from.
    pub fn marks(&self, program: usize, drawing: &Drawing) -> Vec<Diagnostic> {
        let mut marks = Vec::new();
        for difference in &self.differences {
            let mark = difference.as_diagnostic();
            match difference.places.get(program) {
                Some(places) if !places.is_empty() => {
                    for place in places {
                        marks.push(mark.clone().at(drawing.locate(*place)));
                    }
                }
                _ => marks.push(mark),
            }
        }
        marks
    }

    fn verdict(&self) -> &'static str {
        if self.is_same() {
            "same"
        } else if self
            .differences
            .iter()
            .any(|difference| difference.is_certain)
        {
            "different"
        } else {
            "not decided"
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.verdict())?;
        for difference in &self.differences {
            write!(
                f,
                "{}",
                difference.headline().replace(char::is_control, " ")
            )?;
            match &difference.example {
                Some(example) => write_example(f, example)?,
                None => writeln!(f)?,
            }
        }
        for (side, helpers) in SIDES.iter().zip(&self.helpers) {
            if !helpers.is_empty() {
                write_helpers(f, side, helpers)?;
            }
        }
        Ok(())
    }
}

/// Ends the line of a difference, and adds one for each scan before which inputs change.
fn write_example(f: &mut fmt::Formatter<'_>, example: &Example) -> fmt::Result {
    match example.scans.len() {
        1 => writeln!(f, ", after the first scan")?,
        count => writeln!(
            f,
            ", after {count} scans that are {:?} apart",
            example.period
        )?,
    }
    for (number, changes) in (1..).zip(&example.scans) {
        if changes.is_empty() {
            continue;
        }
        let spelt = changes
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        writeln!(
            f,
            "  scan {number}: {}",
            spelt.collect::<Vec<_>>().join(", ")
        )?;
    }
    Ok(())
}

fn write_helpers(f: &mut fmt::Formatter<'_>, side: &str, helpers: &[String]) -> fmt::Result {
    let (shown, rest) = helpers.split_at(helpers.len().min(MAX_HELPERS_SHOWN));
    let names = shown.join(", ");
    let more = if rest.is_empty() { "" } else { " and more" };
    writeln!(
        f,
        "only in the {side}, and taken for helpers: {names}{more}"
    )
}
