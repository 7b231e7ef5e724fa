//! Sorts glyphs into kinds of one shape and size, and finds the letters that each kind resembles.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::drawing::outlined::fonts::{LETTERS, Letter, font_count};
use crate::drawing::outlined::glyphs::Glyph;
use crate::drawing::outlined::shape::Shape;

// Distances between shapes:
/// Of two copies.
const SAME: f32 = 0.06;
/// Of a sure match with a letter.
const SURE: f32 = 0.35;
/// Of a match that is good enough to show that a shape is some letter.
const CLEAR: f32 = SURE + 0.17;
/// The most that is read at all.
pub(super) const LEGIBLE: f32 = 0.72;

/// Copies differ by less than this share in height, and by less than this in aspect.
const SAME_HEIGHT: f64 = 0.02;
const SAME_ASPECT: f32 = 0.04;
/// A page with more different shapes than this is a picture. The rest stay fills.
const MAX_KINDS: usize = 4000;
/// The letters that are kept for each kind.
pub(super) const CANDIDATES: usize = 24;
/// So many of them may be one character, which leaves room for its rivals.
const FONTS_PER_CHARACTER: usize = 4;
/// These look like parts of a diagram.
const PLAIN: &str = "IlOo0DLTJCcUu1";

/// All copies of one shape in one size.
pub(super) struct Kind {
    pub shape: Shape,
    pub height: f64,
    /// The nearest letters, the best first.
    pub candidates: Vec<Candidate>,
    /// For each font, the distance to its nearest letter.
    pub by_font: Vec<f32>,
}

/// A letter that a kind may be.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub letter: &'static Letter,
    pub distance: f32,
}

/// The number of a glyph's kind, which is added if it is new and there is room.
pub(super) fn classify(glyph: &Glyph, kinds: &mut Vec<Kind>) -> Option<usize> {
    let shape = Shape::of(&glyph.blots, glyph.bounds);
    let height = glyph.bounds.height();
    if let Some(number) = kinds.iter().position(|kind| kind.has_copy(&shape, height)) {
        return Some(number);
    }
    if kinds.len() == MAX_KINDS {
        return None;
    }
    kinds.push(Kind::new(shape, height));
    Some(kinds.len() - 1)
}

impl Kind {
    fn new(shape: Shape, height: f64) -> Self {
        let Likeness {
            candidates,
            by_font,
        } = Likeness::of(&shape);
        Self {
            shape,
            height,
            candidates,
            by_font,
        }
    }

    fn has_copy(&self, shape: &Shape, height: f64) -> bool {
        (self.height / height - 1.0).abs() < SAME_HEIGHT
            && (self.shape.aspect - shape.aspect).abs() < SAME_ASPECT
            && self.shape.distance(shape) < SAME
    }

    pub fn nearest(&self) -> Candidate {
        self.candidates[0]
    }

    pub fn nearest_font(&self) -> usize {
        position_of_least(&self.by_font)
    }

    /// Whether the shape is clearly a letter, and no part of a diagram.
    pub fn is_clear_letter(&self) -> bool {
        let Candidate { letter, distance } = self.nearest();
        distance < CLEAR
            && (letter.character.is_alphanumeric() || "%&#".contains(letter.character))
            && !PLAIN.contains(letter.character)
    }

    /// Whether it is so clearly one that it needs no neighbours to show it.
    pub fn is_sure_letter(&self) -> bool {
        self.is_clear_letter() && self.nearest().distance < SURE
    }
}

/// How a shape compares with the letters. See [`Kind`] for its fields.
#[derive(Clone)]
struct Likeness {
    candidates: Vec<Candidate>,
    by_font: Vec<f32>,
}

impl Likeness {
    /// The pages of a document have the same glyphs, and each is compared with the letters once.
    fn of(shape: &Shape) -> Self {
        static KNOWN: LazyLock<Mutex<FxHashMap<Vec<u32>, Likeness>>> =
            LazyLock::new(Default::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);

        let key = shape.key();
        if let Some(likeness) = known().get(&key) {
            return likeness.clone();
        }
        let likeness = Self::compare(shape);
        let mut known = known();
        if known.len() >= MAX_KINDS {
            known.clear();
        }
        known.insert(key, likeness.clone());
        likeness
    }

    fn compare(shape: &Shape) -> Self {
        let mut candidates = Vec::new();
        let mut by_font = vec![f32::MAX; font_count()];
        for candidate in letters_by_distance(shape) {
            let nearest = &mut by_font[candidate.letter.font];
            *nearest = nearest.min(candidate.distance);
            if has_room(&candidates, candidate.letter.character) {
                candidates.push(candidate);
            }
        }
        Self {
            candidates,
            by_font,
        }
    }
}

fn letters_by_distance(shape: &Shape) -> Vec<Candidate> {
    let mut all = Vec::with_capacity(LETTERS.len());
    for letter in LETTERS.iter() {
        all.push(Candidate {
            letter,
            distance: letter.shape.distance(shape),
        });
    }
    all.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    all
}

fn has_room(candidates: &[Candidate], character: char) -> bool {
    let same = candidates
        .iter()
        .filter(|known| known.letter.character == character);
    candidates.len() < CANDIDATES && same.count() < FONTS_PER_CHARACTER
}

pub(super) fn least(costs: &[f32]) -> f32 {
    costs[position_of_least(costs)]
}

/// Of equals, the first.
pub(super) fn position_of_least(costs: &[f32]) -> usize {
    (0..costs.len())
        .min_by(|a, b| costs[*a].total_cmp(&costs[*b]))
        .unwrap_or(0)
}
