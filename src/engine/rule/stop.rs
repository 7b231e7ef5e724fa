//! Why an evaluation may give no value.

use crate::base::diagnostic::Code;
use crate::base::limit::Limit;
use crate::base::value::Value;
use crate::engine::rule::span::Span;

/// The stop is boxed, so that an outcome is hardly larger than its value.
pub(crate) type Outcome<T> = Result<T, Box<Stop>>;

/// Why an evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The grammar is at fault.
    Mistake(String, Option<Span>),
    /// The grammar called `fail`, or the drawing is past a limit.
    Refusal {
        code: Code,
        message: String,
        hint: String,
    },
    /// The attributes that the machine lists as its `needs` must be evaluated first.
    Pending,
}

impl Stop {
    #[cold]
    pub(super) fn mistake(message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop::Mistake(message.into(), None))
    }

    #[cold]
    pub fn expected(wanted: &str, found: &Value) -> Box<Stop> {
        Stop::mistake(format!("expected {wanted}, found {}", found.kind()))
    }

    #[cold]
    pub(super) fn no_length(number: f64) -> Box<Stop> {
        Stop::mistake(format!("{number} is no length"))
    }

    #[cold]
    pub(super) fn past(limit: Limit, what: &str) -> Box<Stop> {
        let error = limit.passed(what);
        Box::new(Stop::Refusal {
            code: Code::TooLarge,
            message: error.message,
            hint: error.hint.unwrap_or_default(),
        })
    }

    #[cold]
    pub(super) fn out_of_fuel() -> Box<Stop> {
        Stop::past(
            Limit::Overlaps,
            "shapes lie on each other, or a rule of the grammar pairs all with all, beyond",
        )
    }

    /// Says where in the grammar a mistake stands, unless that is known.
    #[cold]
    pub(super) fn placed(mut self: Box<Self>, at: Option<Span>) -> Box<Stop> {
        if let Stop::Mistake(_, place @ None) = &mut *self {
            *place = at;
        }
        self
    }

    pub(super) fn is_pending(&self) -> bool {
        matches!(self, Stop::Pending)
    }
}
