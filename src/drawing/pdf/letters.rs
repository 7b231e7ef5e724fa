//! Writes the letters of glyphs on a canvas, and marks where a clip cuts a line of them short.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use kurbo::{Affine, Point, Rect, Vec2};

use crate::drawing::canvas::Canvas;
use crate::drawing::lettering::CAP_HEIGHT;
use crate::drawing::mark::Text;
use crate::drawing::paint::Paint;

/// hayro's glyphs have this many units to the em.
pub(super) const EM: f64 = 1000.0;
pub(super) const UNKNOWN: &str = "\u{fffd}";
/// A baseline that rises or falls by less than this is level.
const MAX_SLOPE: f64 = 0.1;
/// The gaps, in ems, across which a letter goes on from the one before: from kerning to a space.
const GAPS: Range<f64> = -0.3..0.75;
/// How far, in ems, a subscript or a superscript is off the baseline.
const MAX_DROP: f64 = 0.5;

/// Where and how one glyph is painted.
pub(super) struct Setting {
    pub transform: Affine,
    /// In the units of the glyph.
    pub advance: f64,
    pub paint: Paint,
    /// What the clips leave open.
    pub window: Rect,
}

#[derive(Default)]
pub(super) struct Letters {
    /// How many glyphs run right, down, left and up.
    directions: [usize; 4],
    /// The last one that was no space.
    last: Option<LastLetter>,
}

struct LastLetter {
    bounds: Rect,
    window: Rect,
    /// If it shows: its own bounds, or those of the last space that shows after it.
    end_of_line: Option<Rect>,
}

impl Letters {
    /// The way that most glyphs run, in right angles clockwise. In a tie, the smallest turn wins.
    pub fn reading_direction(&self) -> usize {
        (0..4)
            .rev()
            .max_by_key(|way| self.directions[*way])
            .unwrap_or(0)
    }

    /// Writes the letters of one glyph. Those of a ligature share its advance evenly.
    pub fn write(&mut self, string: &str, setting: &Setting, canvas: &mut Canvas) {
        let baseline = Baseline::of(setting.transform);
        let size = baseline.font_size(setting.transform);
        self.directions[baseline.direction()] += 1;
        let width = setting.advance / string.chars().count() as f64;
        for (number, letter) in string.chars().enumerate() {
            let start = number as f64 * width;
            let end = (number + 1) as f64 * width;
            let span = Rect::new(start, 0.0, end, CAP_HEIGHT * EM);
            if baseline.is_level() {
                let text = Text::new(letter.into(), baseline.upright_bounds(span, size), size);
                self.mark_cut(&text, setting, canvas);
                canvas.text(text, setting.paint);
            } else if !letter.is_whitespace() {
                // Letters that are turned are not joined into words, and one alone must not pass
                // for a name.
                let bounds = setting.transform.transform_rect_bbox(span);
                canvas.text(Text::new(UNKNOWN.into(), bounds, size), setting.paint);
            }
        }
    }

    /// Takes note of a glyph that is painted as a shape, since it may be a letter too.
    pub fn pass(&mut self, setting: &Setting, canvas: &mut Canvas) {
        let baseline = Baseline::of(setting.transform);
        if baseline.is_level() {
            let size = baseline.font_size(setting.transform);
            let span = Rect::new(0.0, 0.0, setting.advance, CAP_HEIGHT * EM);
            let text = Text::new(UNKNOWN.into(), baseline.upright_bounds(span, size), size);
            self.mark_cut(&text, setting, canvas);
        }
    }

    /// Where a line goes on behind a clip, an unknown letter is put on the last place that shows.
    /// What is left of a name then cannot pass for a shorter one.
    fn mark_cut(&mut self, letter: &Text, setting: &Setting, canvas: &mut Canvas) {
        let place = canvas.lets_through(letter).then_some(letter.bounds);
        let last = self.last.as_mut();
        let last = last.filter(|last| last.is_followed_by(letter, setting.window));
        if letter.string.trim().is_empty() {
            if let Some(last) = last
                && last.end_of_line.is_some()
            {
                last.end_of_line = place.or(last.end_of_line);
            }
            return;
        }
        if let Some(cut) = last.and_then(|last| last.end_of_line.xor(place)) {
            canvas.text(Text::new(UNKNOWN.into(), cut, letter.size), setting.paint);
        }
        self.last = Some(LastLetter {
            bounds: letter.bounds,
            window: setting.window,
            end_of_line: place,
        });
    }
}

impl LastLetter {
    /// Text behind another clip belongs to another cell or field.
    fn is_followed_by(&self, letter: &Text, window: Rect) -> bool {
        let gap = (letter.bounds.x0 - self.bounds.x1) / letter.size;
        let drop = (letter.bounds.y1 - self.bounds.y1) / letter.size;
        window == self.window && GAPS.contains(&gap) && drop.abs() < MAX_DROP
    }
}

/// The baseline of a glyph on the page.
struct Baseline {
    origin: Point,
    /// One em along it.
    em: Vec2,
}

impl Baseline {
    fn of(transform: Affine) -> Self {
        let origin = transform * Point::ZERO;
        let em = transform * Point::new(EM, 0.0) - origin;
        Self { origin, em }
    }

    fn font_size(&self, transform: Affine) -> f64 {
        transform.determinant().abs() * EM * EM / self.em.length()
    }

    /// To the nearest right angle, clockwise.
    fn direction(&self) -> usize {
        let quarter_turns = (self.em.angle() / FRAC_PI_2).round();
        quarter_turns.rem_euclid(4.0) as usize % 4
    }

    fn is_level(&self) -> bool {
        self.em.y.abs() < MAX_SLOPE * self.em.x
    }

    /// The place of a span of the glyph on the page, without the slant of italics.
    fn upright_bounds(&self, span: Rect, size: f64) -> Rect {
        let left = self.origin.x + span.x0 * self.em.x / EM;
        let right = self.origin.x + span.x1 * self.em.x / EM;
        Rect::new(
            left,
            self.origin.y - CAP_HEIGHT * size,
            right,
            self.origin.y,
        )
    }
}
