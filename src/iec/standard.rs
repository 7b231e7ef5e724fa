//! The standard functions and function blocks.

use std::sync::LazyLock;

use super::library::Body;
use super::model::{Elementary, Name, Operator, Pou, Type, TypeSet};

/// Not yet checked, so their expressions have no types.
static BLOCKS: LazyLock<Vec<Pou>> = LazyLock::new(|| {
    let units = super::text::library(include_str!("standard.st"))
        .expect("the standard blocks parse")
        .units;
    let with_body = |(pou, body)| {
        if let Body::Code(code) = body {
            Pou {
                body: code.body.into(),
                ..pou
            }
        } else {
            pou
        }
    };
    let mut blocks: Vec<Pou> = units.into_iter().map(with_body).collect();
    for counter in blocks
        .clone()
        .into_iter()
        .filter(|block| block.name.starts_with("CT"))
    {
        for ty in [
            Elementary::Dint,
            Elementary::Lint,
            Elementary::Udint,
            Elementary::Ulint,
        ] {
            let mut typed = Pou {
                name: format!("{}_{}", counter.name, ty.name()).into(),
                ..counter.clone()
            };
            let numbers = typed
                .variables
                .iter_mut()
                .filter(|variable| variable.ty.elementary() == Some(Elementary::Int));
            numbers.for_each(|variable| variable.ty = Type::Elementary(ty));
            blocks.push(typed);
        }
    }
    blocks
});

pub(super) fn block(name: &str) -> Option<&'static Pou> {
    BLOCKS.iter().find(|block| block.name.is(name))
}

/// With the types of its expressions, as it is run.
pub(super) fn checked_block(name: &str) -> Option<&'static Pou> {
    static CHECKED: LazyLock<Vec<Pou>> = LazyLock::new(|| {
        let mut blocks = BLOCKS.clone();
        blocks
            .iter_mut()
            .for_each(|block| super::check::check(block, &Default::default(), &mut Vec::new()));
        blocks
    });
    CHECKED.iter().find(|block| block.name.is(name))
}

/// The standard name of a pin that CODESYS spells out.
pub(super) fn pin(name: &Name) -> Name {
    let long = [
        ("RESET", "R"),
        ("RESET1", "R1"),
        ("SET", "S"),
        ("SET1", "S1"),
        ("LOAD", "LD"),
    ];
    long.iter()
        .find(|long| name.is(long.0))
        .map_or_else(|| name.clone(), |long| long.1.into())
}

/// The type of a parameter or a result.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// The one type that the generic parameters share.
    Shared,
    Own(TypeSet),
}

#[derive(Clone)]
pub(super) struct Function {
    /// In capitals.
    pub name: String,
    pub shared: TypeSet,
    pub parameters: Vec<(&'static str, Slot)>,
    /// Whether the last parameter goes on with higher numbers.
    pub extensible: bool,
    pub result: Slot,
    pub operator: Option<Operator>,
}

impl Function {
    pub fn parameter(&self, position: usize) -> Option<(String, Slot)> {
        let (last, slot) = self.parameters[self.parameters.len() - 1];
        match self.parameters.get(position) {
            Some((name, slot)) => Some((name.to_string(), *slot)),
            None => self.extensible.then(|| {
                (
                    format!(
                        "IN{}",
                        position + usize::from(last == "IN2") - self.parameters.len() + 2
                    ),
                    slot,
                )
            }),
        }
    }

    pub fn position(&self, name: &Name) -> Option<usize> {
        let number: Option<usize> = name
            .get(2..)
            .and_then(|digits| digits.parse().ok())
            .filter(|number| *number < 10_000);
        let extended = number.map(|number| {
            if self.name == "MUX" {
                number + 1
            } else {
                number.saturating_sub(1)
            }
        });
        (0..self.parameters.len()).chain(extended).find(|position| {
            self.parameter(*position)
                .is_some_and(|known| name.is(&known.0))
        })
    }
}

pub(super) fn function(name: &str) -> Option<Function> {
    use Elementary::{Bool, Int};
    use Slot::{Own, Shared};
    let name = name.to_ascii_uppercase();
    let timed = [
        "ADD_TIME",
        "ADD_TOD_TIME",
        "ADD_DT_TIME",
        "SUB_TIME",
        "SUB_DATE_DATE",
        "SUB_TOD_TIME",
        "SUB_TOD_TOD",
        "SUB_DT_TIME",
        "SUB_DT_DT",
        "MULTIME",
        "DIVTIME",
    ];
    let operator = Operator::named(if timed.contains(&name.as_str()) {
        &name[..3]
    } else {
        &name
    });
    let (one, two, integer) = (
        vec![("IN", Shared)],
        vec![("IN1", Shared), ("IN2", Shared)],
        Own(TypeSet::INTEGERS),
    );
    let with = |first: &[(&'static str, Slot)], more: &[&'static str]| {
        first
            .iter()
            .copied()
            .chain(more.iter().map(|name| (*name, integer)))
            .collect()
    };
    let (shared, parameters, result) = match name.as_str() {
        _ if operator.is_some() => (TypeSet::ANY, two, Shared),
        "MOVE" | "NOT" => (TypeSet::ANY, one, Shared),
        "ABS" => (TypeSet::NUMBERS, one, Shared),
        "SQRT" | "LN" | "LOG" | "EXP" | "SIN" | "COS" | "TAN" | "ASIN" | "ACOS" | "ATAN" => {
            (TypeSet::REALS, one, Shared)
        }
        "TRUNC" => (TypeSet::REALS, one, integer),
        "SHL" | "SHR" | "ROL" | "ROR" => (TypeSet::BITS, with(&one, &["N"]), Shared),
        "SEL" => (
            TypeSet::ANY,
            vec![("G", Own(Bool.into())), ("IN0", Shared), ("IN1", Shared)],
            Shared,
        ),
        "MUX" => (
            TypeSet::ANY,
            vec![("K", integer), ("IN0", Shared), ("IN1", Shared)],
            Shared,
        ),
        "MAX" | "MIN" => (TypeSet::ELEMENTARY, two, Shared),
        "LIMIT" => (
            TypeSet::ELEMENTARY,
            vec![("MN", Shared), ("IN", Shared), ("MX", Shared)],
            Shared,
        ),
        "LEN" => (TypeSet::STRINGS, one, Own(Int.into())),
        "LEFT" | "RIGHT" => (TypeSet::STRINGS, with(&one, &["L"]), Shared),
        "MID" | "DELETE" => (TypeSet::STRINGS, with(&one, &["L", "P"]), Shared),
        "CONCAT" => (TypeSet::STRINGS, two, Shared),
        "INSERT" => (TypeSet::STRINGS, with(&two, &["P"]), Shared),
        "REPLACE" => (TypeSet::STRINGS, with(&two, &["L", "P"]), Shared),
        "FIND" => (TypeSet::STRINGS, two, Own(Int.into())),
        "CONCAT_DATE_TOD" => (
            TypeSet::ANY,
            vec![
                ("IN1", Own(Elementary::Date.into())),
                ("IN2", Own(Elementary::Tod.into())),
            ],
            Own(Elementary::Dt.into()),
        ),
        _ => {
            let side = |name: &str| {
                if name == "BCD" {
                    Some(TypeSet::BITS)
                } else {
                    Elementary::named(name).map(TypeSet::from)
                }
            };
            let (from, to) = name.split_once("_TO_")?;
            (side(from)?, one, Own(side(to)?))
        }
    };
    let is_binary = matches!(
        operator,
        Some(Operator::Sub | Operator::Div | Operator::Mod | Operator::Expt | Operator::Ne)
    );
    let extensible = operator.is_some() && !is_binary
        || ["MUX", "MAX", "MIN", "CONCAT"].contains(&name.as_str());
    Some(Function {
        name,
        shared,
        parameters,
        extensible,
        result,
        operator,
    })
}
