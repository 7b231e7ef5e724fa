//! The baseline and size of a line, which tell `o` from `O` and a comma from an apostrophe.
//!
//! Lengths and costs are shares of the height of a capital.

use std::ops::Range;

use kurbo::Rect;

use crate::drawing::outlined::fonts::Letter;

/// Fonts differ by this much in where a letter starts and ends.
const SLACK: f64 = 0.04;
/// The size of a subscript, and how far it is lowered.
const SUBSCRIPT_SIZES: Range<f64> = 0.55..0.85;
const SUBSCRIPT_DROPS: Range<f64> = 0.12..0.5;
const SUBSCRIPT_COST: f64 = 0.15;
/// Fonts put an underscore at any depth, so its place counts for less.
const UNDERSCORE_WEIGHT: f32 = 0.3;

/// Where a line's letters stand on the page.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub baseline: f64,
    /// The height of a capital.
    pub capital: f64,
}

impl Setting {
    /// That in which the letter would have these bounds.
    pub fn of(bounds: Rect, letter: &Letter) -> Self {
        let capital = bounds.height() / letter.bounds.height();
        Self {
            baseline: bounds.y1 - capital * letter.bounds.y1,
            capital,
        }
    }

    /// How badly a letter would fit these bounds, on the line or as a subscript.
    pub fn misplacement(self, bounds: Rect, letter: &Letter) -> f32 {
        let on_line =
            self.miss(bounds.y0, letter.bounds.y0) + self.miss(bounds.y1, letter.bounds.y1);
        if on_line > SUBSCRIPT_COST && self.has_subscript(bounds, letter) {
            SUBSCRIPT_COST as f32
        } else if letter.character == '_' {
            on_line as f32 * UNDERSCORE_WEIGHT
        } else {
            on_line as f32
        }
    }

    /// How far a `y` on the page is from the height that a font wants.
    fn miss(self, y: f64, wanted: f64) -> f64 {
        let found = (y - self.baseline) / self.capital;
        ((found - wanted).abs() - SLACK).max(0.0)
    }

    fn has_subscript(self, bounds: Rect, letter: &Letter) -> bool {
        let lowered = Self::of(bounds, letter);
        letter.character.is_alphanumeric()
            && SUBSCRIPT_SIZES.contains(&(lowered.capital / self.capital))
            && SUBSCRIPT_DROPS.contains(&((lowered.baseline - self.baseline) / self.capital))
    }
}
