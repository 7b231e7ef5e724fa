//! One signal between the program and the plant, and how its value is converted on the way.

use crate::base::controller::{Kind, Probe, Reading};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Cell;

/// What stands before a name of the plant, in tables and in messages.
pub(super) const PREFIX: &str = "plant.";

const NANOSECONDS_IN_A_SECOND: f64 = 1e9;
const NANOSECONDS_IN_A_MILLISECOND: f64 = 1e6;

pub(super) struct Wire {
    pub program: Probe,
    pub plant: Probe,
    pub direction: Direction,
    pub scale: Option<Scale>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    ToProgram,
    ToPlant,
}

/// The program's value is `factor` times the plant's, plus `offset`.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub factor: f64,
    pub offset: f64,
}

impl Wire {
    pub fn source(&self) -> &Probe {
        match self.direction {
            Direction::ToProgram => &self.plant,
            Direction::ToPlant => &self.program,
        }
    }

    pub fn target(&self) -> &Probe {
        match self.direction {
            Direction::ToProgram => &self.program,
            Direction::ToPlant => &self.plant,
        }
    }

    /// Those of its source and its target, as messages have them.
    pub fn names(&self) -> [String; 2] {
        let program = format!("`{}`", self.program.heading);
        let plant = format!("`{PREFIX}{}`", self.plant.heading);
        match self.direction {
            Direction::ToProgram => [plant, program],
            Direction::ToPlant => [program, plant],
        }
    }

    pub fn check_types(&self) -> Result<(), Diagnostic> {
        let (from, to) = (self.source().kind, self.target().kind);
        let [source, target] = self.names();
        let message = if is_number(from) && is_number(to) {
            return Ok(());
        } else if !is_text(from) || !is_text(to) {
            format!("{source} cannot be passed to {target}, since only one of them is a number")
        } else if self.scale.is_some() {
            format!("{source} and {target} are not both numbers, so they cannot be scaled")
        } else {
            return Ok(());
        };
        let hint = "change the type of one, or join other signals in the table for --signals";
        Err(Diagnostic::error(Code::TypeClash, message).hint(hint))
    }

    /// Whether a real arrives as a whole number.
    pub fn rounds(&self) -> bool {
        self.source().kind == Kind::Real && self.target().kind == Kind::Integer
    }

    /// The cell to store in the target, for a value of the source.
    pub fn carry(&self, value: &Reading) -> String {
        let (from, to) = (self.source().kind, self.target().kind);
        if self.scale.is_none() {
            if is_text(from) && is_text(to) {
                // As a literal, where the text itself would be read as one.
                return Cell::harmless(&value.text);
            }
            // A level does not hold all digits of a long integer.
            if from == to && from != Kind::Real {
                return value.text.clone();
            }
        }
        let number = match from {
            Kind::Time => value.level / unit_of_time(to),
            _ => value.level,
        };
        let number = match (self.scale, self.direction) {
            (None, _) => number,
            (Some(Scale { factor, offset }), Direction::ToProgram) => factor * number + offset,
            (Some(Scale { factor, offset }), Direction::ToPlant) => (number - offset) / factor,
        };
        match to {
            Kind::Time => {
                let nanoseconds = (number * unit_of_time(from)).round();
                format!("T#{}ms", nanoseconds / NANOSECONDS_IN_A_MILLISECOND)
            }
            // Adding zero turns -0 into 0.
            Kind::Integer | Kind::NamedInteger => (number.round_ties_even() + 0.0).to_string(),
            // A Boolean refuses all but 0 and 1.
            _ => format!("{number:?}"),
        }
    }

    /// The fault of a run in which the target has refused what was carried.
    pub fn refused(&self, cause: Diagnostic) -> Diagnostic {
        let [source, target] = self.names();
        let message = format!("{source} cannot be passed to {target}: {}", cause.message);
        let hint =
            "keep the value within the range of that type, or scale it in the table for --signals";
        Diagnostic::error(Code::Runtime, message).hint(hint)
    }
}

fn is_number(kind: Kind) -> bool {
    kind != Kind::Text
}

fn is_text(kind: Kind) -> bool {
    matches!(kind, Kind::Text | Kind::NamedInteger)
}

/// What 1 means in a number that is joined to a duration, in nanoseconds. An integer counts
/// milliseconds, as it does in the FMUs that we write.
fn unit_of_time(number: Kind) -> f64 {
    match number {
        Kind::Real => NANOSECONDS_IN_A_SECOND,
        _ => NANOSECONDS_IN_A_MILLISECOND,
    }
}
