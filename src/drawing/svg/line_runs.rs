//! Takes each run of `<line>` elements with one pen out of the text, because parsers and usvg take their time by the element.
//!
//! One path stands in for a run. It spans the run's bounds, and brings back its pen and its transform.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::ops::Range;
use std::sync::LazyLock;

use kurbo::{Line, Point, Rect};
use regex::Regex;
use smallvec::SmallVec;

use crate::base::parallel;

/// What could tell a line from a path, or make an element of what is none.
static OBSTACLE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"[<:]style|marker|switch|<!\[|<!ENTITY").expect("a valid pattern")
});

/// A stand-in's miter limit is this plus its number. An id would not survive `<use>`.
const FIRST_NUMBER: usize = 7_000_000;
/// In bytes.
const SHARE: usize = 100_000;

/// Each with its bounds.
#[derive(Default)]
pub(super) struct Runs(Vec<(Rect, Vec<Line>)>);

impl Runs {
    pub fn take(source: &str) -> (Cow<'_, str>, Self) {
        // A run that two shares cut is two runs.
        let start_of = |offset: usize| {
            offset
                + source.as_bytes()[offset..]
                    .iter()
                    .take_while(|byte| **byte != b'<')
                    .count()
        };
        let found = parallel::shares(source.len(), SHARE, |share| {
            find(source, start_of(share.start)..start_of(share.end))
        });
        let (mut runs, mut text, mut done) = (Self::default(), String::new(), 0);
        for (range, pen, lines) in found.into_iter().flatten() {
            let first = Rect::from_points(lines[0].p0, lines[0].p1);
            let bounds = lines
                .iter()
                .fold(first, |all, line| all.union_pt(line.p0).union_pt(line.p1));
            let (Rect { x0, y0, x1, y1 }, number) = (bounds, FIRST_NUMBER + runs.0.len());
            text += &source[std::mem::replace(&mut done, range.end)..range.start];
            _ = write!(
                text,
                r#"<path d="M{x0} {y0} {x1} {y1}" fill="none" stroke-miterlimit="{number}" {pen}/>"#
            );
            runs.0.push((bounds, lines));
        }
        text += if done > 0 { &source[done..] } else { "" };
        if done == 0 || OBSTACLE.is_match(&text) {
            (source.into(), Self::default())
        } else {
            (text.into(), runs)
        }
    }

    pub fn line_count(&self) -> usize {
        self.0.iter().map(|run| run.1.len()).sum()
    }

    /// The lines that a path stands in for.
    pub fn of(&self, path: &usvg::Path) -> Option<&[Line]> {
        let (bounds, lines) = self
            .0
            .get((path.stroke()?.miterlimit().get() as usize).checked_sub(FIRST_NUMBER)?)?;
        let [first, _] = path.data().points() else {
            return None;
        };
        (Point::new(first.x.into(), first.y.into()) == bounds.origin()).then_some(lines)
    }
}

/// The runs in a stretch of the source: where each stands, its pen, and its lines.
fn find(source: &str, stretch: Range<usize>) -> Vec<(Range<usize>, String, Vec<Line>)> {
    let (mut runs, mut rest) = (Vec::new(), &source[stretch.clone()]);
    while let Some(start) = rest.find("<line") {
        let offset = stretch.end - rest.len() + start;
        let Some((first, pen, after)) = plain_line(&rest[start..]) else {
            rest = &rest[start + 1..];
            continue;
        };
        let mut lines = vec![first];
        rest = after;
        while let Some((line, _, after)) =
            plain_line(rest.trim_ascii_start()).filter(|next| next.1 == pen)
        {
            lines.push(line);
            rest = after;
        }
        runs.extend(
            (lines.len() > 1).then(|| (offset..stretch.end - rest.len(), pen.join(" "), lines)),
        );
    }
    runs
}

/// The line that the text starts with, if it has nothing but numbers and stroke attributes; those; and the text after it.
fn plain_line(text: &str) -> Option<(Line, SmallVec<[&str; 4]>, &str)> {
    let (mut rest, mut ends, mut pen) = (text.strip_prefix("<line")?, [None; 4], SmallVec::new());
    loop {
        let attribute = rest.trim_ascii_start();
        if let Some(after) = attribute.strip_prefix("/>") {
            let [x1, y1, x2, y2] = ends.map(|end| end.unwrap_or(0.0));
            return Some((Line::new((x1, y1), (x2, y2)), pen, after));
        }
        if attribute.len() == rest.len() {
            return None;
        }
        if let [axis @ (b'x' | b'y'), end @ (b'1' | b'2'), b'=', b'"', ..] = *attribute.as_bytes() {
            let number;
            (number, rest) = coordinate(&attribute[4..])?;
            if ends[usize::from(2 * (end - b'1') + (axis - b'x'))]
                .replace(f64::from(number))
                .is_some()
            {
                return None;
            }
            continue;
        }
        let name = attribute.strip_prefix("stroke")?;
        let value =
            name.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '-');
        rest = quoted(value.strip_prefix("=\"")?)?.1;
        pen.extend(
            (!name.starts_with("-miterlimit")).then(|| &attribute[..attribute.len() - rest.len()]),
        );
    }
}

/// The value that the text starts with, and what follows its closing quote.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let (value, after) = text.split_at(
        text.bytes()
            .position(|byte| matches!(byte, b'"' | b'<' | b'&'))?,
    );
    Some((value, after.strip_prefix('"')?))
}

/// usvg rounds all other shapes to `f32`.
#[inline]
fn coordinate(text: &str) -> Option<(f32, &str)> {
    let mut whole = 0;
    for (length, byte) in text.bytes().take(9).enumerate() {
        match byte {
            b'0'..=b'9' => whole = 10 * whole + u32::from(byte - b'0'),
            b'"' if length > 0 => return Some((whole as f32, &text[length + 1..])),
            _ => break,
        }
    }
    let (value, after) = quoted(text)?;
    Some((
        value
            .parse()
            .ok()
            .filter(|number: &f32| number.abs() < 1e12)?,
        after,
    ))
}
