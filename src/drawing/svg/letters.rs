//! The styles that change which letters a text shows, or how they stand.

use std::borrow::Cow;

use kurbo::Rect;

use crate::drawing::svg::shown::Content;
use crate::drawing::svg::unknown::{Reach, Unknown};

/// What `text-transform` asks for.
#[derive(Clone, Copy)]
pub(super) enum Case {
    AsWritten,
    Capitals,
    Small,
    Initials,
}

/// A way to set text that is not laid out, or that may take its meaning away.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Oddity {
    StruckThrough,
    Vertical,
    Reordered,
    TurnedLetters,
}

impl Case {
    pub fn named(value: &str) -> Self {
        match value {
            "uppercase" => Case::Capitals,
            "lowercase" => Case::Small,
            "capitalize" => Case::Initials,
            _ => Case::AsWritten,
        }
    }

    pub fn apply(self, text: &str) -> Cow<'_, str> {
        match self {
            Case::AsWritten => text.into(),
            Case::Capitals => text.to_uppercase().into(),
            Case::Small => text.to_lowercase().into(),
            Case::Initials => text.split_inclusive(' ').map(with_initial).collect(),
        }
    }
}

fn with_initial(word: &str) -> String {
    let mut letters = word.chars();
    let initial = letters.next().into_iter().flat_map(char::to_uppercase);
    initial.chain(letters).collect()
}

impl Oddity {
    /// The one that a property or an attribute sets.
    pub fn of(name: &str, value: &str) -> Option<Self> {
        match name {
            "text-decoration" | "text-decoration-line" if value.contains("line-through") => {
                Some(Oddity::StruckThrough)
            }
            "writing-mode"
                if ["tb", "vertical", "sideways"]
                    .iter()
                    .any(|mode| value.starts_with(mode)) =>
            {
                Some(Oddity::Vertical)
            }
            "unicode-bidi" if value.ends_with("override") => Some(Oddity::Reordered),
            "rotate" if value.contains(|digit| matches!(digit, '1'..='9')) => {
                Some(Oddity::TurnedLetters)
            }
            _ => None,
        }
    }

    /// The unknown paint of a line that would have these bounds without it.
    pub fn at(self, line: Rect) -> Content {
        let (cause, bounds) = match self {
            Oddity::StruckThrough => ("this text is struck through", line),
            Oddity::Vertical => (
                "this text runs downwards",
                line.inflate(line.height(), line.width()),
            ),
            Oddity::Reordered => ("the letters of this text are put in another order", line),
            Oddity::TurnedLetters => ("the letters of this text are turned one by one", line),
        };
        let unknown =
            Unknown::new(cause, Reach::InPlace).remedy("make it plain text, or remove it");
        Content::Unknown(bounds, unknown)
    }
}
