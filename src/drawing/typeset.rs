//! Joins letters that were placed one by one into lines of text.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::{Mark, Text};
use crate::base::spatial::BoxTree;

/// Gaps between letters, as shares of the font size: the least that parts words, and the most within a line.
const WORD_GAP: f64 = 0.17;
const LINE_GAP: f64 = 0.75;
/// Letters are taken for widely spaced up to this gap, if this many pairs of one size show it.
const MAX_TRACKING: f64 = 1.0;
const MIN_SAMPLES: usize = 6;

fn letter(mark: &Mark) -> Option<&Text> {
    if let Mark::Text(text) = mark {
        text.string.chars().nth(1).is_none().then_some(text)
    } else {
        None
    }
}

fn size_class(text: &Text) -> i64 {
    (text.size.ln() * 20.0).round() as i64
}

/// The marks are in the order of painting, which is also that of reading. Where the format `has_lines` of its own, a
/// single letter is mostly a whole label.
pub(super) fn join_letters(marks: Vec<Mark>, has_lines: bool) -> Vec<Mark> {
    if marks.iter().filter_map(letter).nth(1).is_none() {
        return marks;
    }
    let tracking = tracking(&marks);
    let (mut joined, mut line) = (Vec::new(), None::<Line>);
    for mark in marks {
        let Some(next) = letter(&mark) else {
            line.iter_mut().for_each(|line| line.is_interrupted = true);
            joined.push(mark);
            continue;
        };
        let is_apart = has_lines && !next.outlined;
        let tracking = tracking
            .get(&size_class(next))
            .copied()
            .filter(|_| !is_apart)
            .unwrap_or(0.0);
        line.iter_mut()
            .for_each(|line| line.is_interrupted |= is_apart);
        if !line.as_mut().is_some_and(|line| line.take(next, tracking)) {
            joined.extend(line.take().map(Line::finish));
            line = (!next.string.trim().is_empty()).then(|| Line::new(next));
        }
    }
    joined.extend(line.map(Line::finish));
    without_repeats(joined)
}

/// Text that is written over by itself, or by more of itself, shows once.
fn without_repeats(mut marks: Vec<Mark>) -> Vec<Mark> {
    let text = |number: u32| {
        if let Mark::Text(text) = &marks[number as usize] {
            marks[number as usize].is_in_range().then_some(text)
        } else {
            None
        }
    };
    let texts = || (0..marks.len() as u32).filter_map(|number| Some((text(number)?, number)));
    let start = |text: &Text| {
        Rect::from_center_size(text.bounds.origin(), (0.1 * text.size, 0.1 * text.size))
    };
    let tree = BoxTree::new(texts().map(|(text, number)| (start(text), number)));
    let mut is_repeat = vec![false; marks.len()];
    for (own, number) in texts() {
        let covers = |other: &u32| {
            text(*other).is_some_and(|text| {
                text.string.starts_with(&own.string)
                    && (text.string.len(), number) > (own.string.len(), *other)
            })
        };
        is_repeat[number as usize] = tree.meeting(start(own)).iter().any(covers);
    }
    let mut is_repeat = is_repeat.into_iter();
    marks.retain(|_| is_repeat.next() != Some(true));
    marks
}

/// For each size of text that is widely spaced, the usual gap between its letters.
fn tracking(marks: &[Mark]) -> FxHashMap<i64, f64> {
    let mut gaps = FxHashMap::<i64, Vec<f64>>::default();
    for (a, b) in marks
        .windows(2)
        .filter_map(|pair| letter(&pair[0]).zip(letter(&pair[1])))
    {
        let gap = (b.bounds.x0 - a.bounds.x1) / a.size;
        if (a.bounds.y1 - b.bounds.y1).abs() < 0.1 * a.size && (-0.3..MAX_TRACKING).contains(&gap) {
            gaps.entry(size_class(a)).or_default().push(gap);
        }
    }
    let usual = |(class, mut gaps): (i64, Vec<f64>)| {
        gaps.sort_by(f64::total_cmp);
        (gaps.len() >= MIN_SAMPLES && gaps[gaps.len() / 4] > 0.06)
            .then(|| (class, gaps[3 * gaps.len() / 4]))
    };
    gaps.into_iter().filter_map(usual).collect()
}

struct Line {
    text: Text,
    last: Rect,
    has_space: bool,
    /// Whether something else was painted since the last letter.
    is_interrupted: bool,
}

impl Line {
    fn new(first: &Text) -> Self {
        Self {
            text: first.clone(),
            last: first.bounds,
            has_space: false,
            is_interrupted: false,
        }
    }

    fn take(&mut self, next: &Text, tracking: f64) -> bool {
        let (size, drop) = (self.text.size, next.bounds.y1 - self.text.bounds.y1);
        // A letter that is painted twice looks bold.
        if next.bounds.center().distance(self.last.center()) < 0.08 * size
            && self.text.string.ends_with(&next.string)
        {
            return true;
        }
        let is_script =
            (0.5..0.9).contains(&(next.size / size)) && (-0.5..0.45).contains(&(drop / size));
        let is_level = (0.7..1.4).contains(&(next.size / size)) && drop.abs() < 0.2 * size;
        let gap = (next.bounds.x0 - self.last.x1) / size;
        let spread = (next.bounds.x0 - self.text.bounds.x1) / size;
        let reach = if self.is_interrupted || !is_level {
            WORD_GAP
        } else {
            LINE_GAP
        };
        let follows = next.bounds.x0 > self.last.x0 - 0.05 * size && gap < reach + 1.6 * tracking;
        if !(follows && (is_level || is_script) && spread < 1.5 + 5.0 * tracking) {
            return false;
        }
        (self.last, self.is_interrupted) = (next.bounds, false);
        if next.string.trim().is_empty() {
            self.has_space = true;
            return true;
        }
        if std::mem::take(&mut self.has_space)
            || tracking == 0.0
                && gap > WORD_GAP
                && !(next.outlined && self.text.string.ends_with('_'))
        {
            self.text.string.push(' ');
        }
        self.text.string += &next.string;
        self.text.bounds.x1 = self.text.bounds.x1.max(next.bounds.x1);
        self.text.outlined |= next.outlined;
        true
    }

    fn finish(mut self) -> Mark {
        for (drawn, meant) in [
            ("ﬁ", "fi"),
            ("ﬂ", "fl"),
            ("ﬀ", "ff"),
            ("ﬃ", "ffi"),
            ("\u{ad}", "-"),
            ("−", "-"),
        ] {
            if self.text.string.contains(drawn) {
                self.text.string = self.text.string.replace(drawn, meant);
            }
        }
        if self.text.outlined {
            self.text.string = self.text.string.replace("''", "\"");
        }
        Mark::Text(self.text)
    }
}
