//! Joins letters that were placed one by one into lines of text.
//!
//! All lengths are shares of the font size.

use std::ops::Range;

use kurbo::Rect;
use rustc_hash::FxHashMap;

use crate::base::spatial::BoxTree;
use crate::drawing::mark::{Mark, Text};

/// The least gap between letters that parts words.
const WORD_GAP: f64 = 0.17;
/// The widest gap between letters within a line.
const LINE_GAP: f64 = 0.75;
/// The gaps between letters that may tell of tracking, which is even spacing added to all of them.
const TRACKING_GAPS: Range<f64> = -0.3..1.0;
/// Text of one size is tracked if it has this many pairs of letters, and three in four of them are
/// farther apart than `MIN_TRACKING`.
const MIN_SAMPLES: usize = 6;
const MIN_TRACKING: f64 = 0.06;
/// Baselines, or the starts of two texts, that are closer than this are the same.
const SAME_PLACE: f64 = 0.1;
/// A letter that is painted again within this distance is only made to look bold.
const OVERSTRIKE: f64 = 0.08;
/// A letter of the line itself: its size, and how far it may be off the baseline.
const LEVEL_SIZES: Range<f64> = 0.7..1.4;
const LEVEL_DROP: f64 = 0.2;
/// A subscript or superscript: its size, and how far it is below the baseline.
const SCRIPT_SIZES: Range<f64> = 0.5..0.9;
const SCRIPT_DROPS: Range<f64> = -0.5..0.45;

/// Characters that typesetters put in, each with what was typed.
const SUBSTITUTES: [(&str, &str); 6] = [
    ("ﬁ", "fi"),
    ("ﬂ", "fl"),
    ("ﬀ", "ff"),
    ("ﬃ", "ffi"),
    ("\u{ad}", "-"),
    ("−", "-"),
];

/// How a format gives its text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextUnit {
    /// In whole lines, so that a single letter is mostly a whole label.
    Lines,
    #[cfg_attr(not(feature = "pdf"), expect(dead_code))]
    Letters,
}

/// The marks are in the order of painting, which is also that of reading.
pub(super) fn join_letters(marks: Vec<Mark>, unit: TextUnit) -> Vec<Mark> {
    if marks.iter().filter_map(as_letter).nth(1).is_none() {
        return marks;
    }
    let mut typesetter = Typesetter {
        unit,
        tracking: tracking_by_size(&marks),
        line: None,
        marks: Vec::new(),
    };
    for mark in marks {
        if let Some(letter) = as_letter(&mark) {
            typesetter.add_letter(letter);
        } else {
            typesetter.interrupt();
            typesetter.marks.push(mark);
        }
    }
    typesetter.end_line();
    without_repeats(typesetter.marks)
}

fn as_letter(mark: &Mark) -> Option<&Text> {
    mark.as_text()
        .filter(|text| text.string.chars().nth(1).is_none())
}

fn is_blank(text: &Text) -> bool {
    text.string.trim().is_empty()
}

/// Font sizes, in steps of about 5%.
#[derive(PartialEq, Eq, Hash)]
struct SizeClass(i64);

impl SizeClass {
    fn of(text: &Text) -> Self {
        Self((text.size.ln() * 20.0).round() as i64)
    }
}

/// For each size of text that is widely spaced, the usual gap between its letters.
fn tracking_by_size(marks: &[Mark]) -> FxHashMap<SizeClass, f64> {
    let mut tracking = FxHashMap::default();
    for (class, mut gaps) in gaps_by_size(marks) {
        gaps.sort_by(f64::total_cmp);
        if gaps.len() >= MIN_SAMPLES && gaps[gaps.len() / 4] > MIN_TRACKING {
            tracking.insert(class, gaps[3 * gaps.len() / 4]);
        }
    }
    tracking
}

fn gaps_by_size(marks: &[Mark]) -> FxHashMap<SizeClass, Vec<f64>> {
    let mut gaps = FxHashMap::<SizeClass, Vec<f64>>::default();
    for pair in marks.windows(2) {
        let (Some(first), Some(second)) = (as_letter(&pair[0]), as_letter(&pair[1])) else {
            continue;
        };
        let gap = (second.bounds.x0 - first.bounds.x1) / first.size;
        let is_level = (first.bounds.y1 - second.bounds.y1).abs() < SAME_PLACE * first.size;
        if is_level && TRACKING_GAPS.contains(&gap) {
            gaps.entry(SizeClass::of(first)).or_default().push(gap);
        }
    }
    gaps
}

struct Typesetter {
    unit: TextUnit,
    tracking: FxHashMap<SizeClass, f64>,
    /// The line that the next letter may go on with.
    line: Option<Line>,
    marks: Vec<Mark>,
}

impl Typesetter {
    fn add_letter(&mut self, letter: &Text) {
        let mut tracking = 0.0;
        if self.unit == TextUnit::Lines && !letter.outlined {
            self.interrupt();
        } else if let Some(usual_gap) = self.tracking.get(&SizeClass::of(letter)) {
            tracking = *usual_gap;
        }
        if let Some(line) = &mut self.line {
            if line.is_overstruck_by(letter) {
                return;
            }
            if line.goes_on_with(letter, tracking) {
                line.append(letter, tracking);
                return;
            }
        }
        self.end_line();
        if !is_blank(letter) {
            self.line = Some(Line::new(letter));
        }
    }

    fn interrupt(&mut self) {
        if let Some(line) = &mut self.line {
            line.is_interrupted = true;
        }
    }

    fn end_line(&mut self) {
        if let Some(line) = self.line.take() {
            self.marks.push(Mark::Text(line.finish()));
        }
    }
}

/// A line of text while it grows.
struct Line {
    text: Text,
    /// The bounds of the last letter or space.
    last: Rect,
    /// Whether that was a space. It is written only if a letter follows.
    ends_in_space: bool,
    /// Whether something else was painted since the last letter.
    is_interrupted: bool,
}

impl Line {
    fn new(first: &Text) -> Self {
        Self {
            text: first.clone(),
            last: first.bounds,
            ends_in_space: false,
            is_interrupted: false,
        }
    }

    fn is_overstruck_by(&self, letter: &Text) -> bool {
        let distance = letter.bounds.center().distance(self.last.center());
        distance < OVERSTRIKE * self.text.size && self.text.string.ends_with(&letter.string)
    }

    fn gap_to(&self, letter: &Text) -> f64 {
        (letter.bounds.x0 - self.last.x1) / self.text.size
    }

    fn goes_on_with(&self, letter: &Text, tracking: f64) -> bool {
        let size = self.text.size;
        let scale = letter.size / size;
        let drop = letter.bounds.y1 - self.text.bounds.y1;
        let is_script = SCRIPT_SIZES.contains(&scale) && SCRIPT_DROPS.contains(&(drop / size));
        let is_level = LEVEL_SIZES.contains(&scale) && drop.abs() < LEVEL_DROP * size;

        let reach = if is_level && !self.is_interrupted {
            LINE_GAP
        } else {
            WORD_GAP
        };
        let moves_on = letter.bounds.x0 > self.last.x0 - 0.05 * size;
        let is_close = self.gap_to(letter) < reach + 1.6 * tracking;
        // A row of spaces must not bridge the room between two labels.
        let gap_in_ink = (letter.bounds.x0 - self.text.bounds.x1) / size;
        let is_near_ink = gap_in_ink < 1.5 + 5.0 * tracking;
        (is_level || is_script) && moves_on && is_close && is_near_ink
    }

    fn append(&mut self, letter: &Text, tracking: f64) {
        let starts_word = self.ends_in_space || self.gap_parts_words(letter, tracking);
        self.last = letter.bounds;
        self.is_interrupted = false;
        self.ends_in_space = is_blank(letter);
        if self.ends_in_space {
            return;
        }
        if starts_word {
            self.text.string.push(' ');
        }
        self.text.string += &letter.string;
        self.text.bounds.x1 = self.text.bounds.x1.max(letter.bounds.x1);
        self.text.outlined |= letter.outlined;
    }

    /// In tracked text a gap says nothing. Nor does it after an outlined underscore, whose width
    /// is a guess.
    fn gap_parts_words(&self, letter: &Text, tracking: f64) -> bool {
        let follows_underscore = letter.outlined && self.text.string.ends_with('_');
        tracking == 0.0 && self.gap_to(letter) > WORD_GAP && !follows_underscore
    }

    fn finish(self) -> Text {
        let mut text = self.text;
        for (drawn, meant) in SUBSTITUTES {
            if text.string.contains(drawn) {
                text.string = text.string.replace(drawn, meant);
            }
        }
        // The two strokes of a double quote are read one by one.
        if text.outlined {
            text.string = text.string.replace("''", "\"");
        }
        text
    }
}

/// Text that is written over by itself, or by more of itself, shows once.
fn without_repeats(mut marks: Vec<Mark>) -> Vec<Mark> {
    let starts = numbered_texts(&marks).map(|(text, number)| (start_of(text), number));
    let tree = BoxTree::new(starts);
    let mut is_repeat = vec![false; marks.len()];
    for (text, number) in numbered_texts(&marks) {
        for other_number in tree.meeting(start_of(text)) {
            // The longest stays, and of equals the first.
            if let Mark::Text(other) = &marks[other_number as usize]
                && other.string.starts_with(&text.string)
                && (other.string.len() > text.string.len() || other_number < number)
            {
                is_repeat[number as usize] = true;
                break;
            }
        }
    }
    let mut is_repeat = is_repeat.into_iter();
    marks.retain(|_| is_repeat.next() != Some(true));
    marks
}

/// The texts that are in range, each with the number of its mark.
fn numbered_texts(marks: &[Mark]) -> impl Iterator<Item = (&Text, u32)> {
    marks
        .iter()
        .zip(0..)
        .filter_map(|(mark, number)| match mark {
            Mark::Text(text) if mark.is_in_range() => Some((text, number)),
            _ => None,
        })
}

fn start_of(text: &Text) -> Rect {
    let side = SAME_PLACE * text.size;
    Rect::from_center_size(text.bounds.origin(), (side, side))
}
