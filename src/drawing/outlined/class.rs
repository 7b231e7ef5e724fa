//! Which sorts of character are usual next to each other in names and addresses.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Capital,
    Small,
    Digit,
    /// What names and addresses are put together with.
    Joiner,
    /// What stands between the numbers of an address.
    Stop,
    Rare,
}

use Class::{Capital, Digit, Joiner, Rare, Small, Stop};

// How unusual a character is in its place. A rare one counts 1 anywhere.
const VERY_ODD: f32 = 0.8;
const ODD: f32 = 0.7;
const SLIGHTLY_ODD: f32 = 0.3;

impl Class {
    pub fn of(character: char) -> Self {
        match character {
            '0'..='9' => Digit,
            'À'.. => Rare,
            _ if character.is_uppercase() => Capital,
            _ if character.is_alphabetic() => Small,
            '.' | ':' | '/' => Stop,
            '_' | '%' | '#' | '-' | '(' | ')' | '\'' => Joiner,
            _ => Rare,
        }
    }

    /// How unusual it is between two others, from 0 up. `None` is a neighbour that is missing or
    /// in doubt.
    pub fn misfit(self, before: Option<Class>, after: Option<Class>) -> f32 {
        ODD * f32::from(self.is_lone_small_start(before, after))
            + f32::from(self == Rare)
            + misfit_of_pair(before, Some(self))
            + misfit_of_pair(Some(self), after)
            + ODD * f32::from(self.breaks_run_of_case(before, after))
    }

    /// As the `l` of `l0.1`, which is rather an `I`.
    fn is_lone_small_start(self, before: Option<Class>, after: Option<Class>) -> bool {
        matches!(
            (before, self, after),
            (None | Some(Joiner), Small, Some(Capital | Digit | Stop))
        )
    }

    /// As the second letter of `FIow` or of `PlD`.
    fn breaks_run_of_case(self, before: Option<Class>, after: Option<Class>) -> bool {
        match (before, self) {
            (Some(Capital), Capital) => after == Some(Small),
            (Some(Capital), Small) => after != Some(Small),
            _ => false,
        }
    }
}

fn misfit_of_pair(first: Option<Class>, second: Option<Class>) -> f32 {
    match (first, second) {
        (Some(Small), Some(Capital)) => VERY_ODD,
        (Some(Digit), Some(Capital | Small)) | (None, Some(Digit)) => ODD,
        (Some(Small), Some(Digit | Stop))
        | (None | Some(Joiner), Some(Small))
        | (Some(Stop), Some(Capital | Small)) => SLIGHTLY_ODD,
        _ => 0.0,
    }
}
