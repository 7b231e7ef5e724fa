//! Splits a file into its groups, and checks their numbers. The dxf crate stops at a damaged group
//! and keeps what it has, without a word.
//!
//! Each group is a line with a code and a line with a value. A record, such as an entity or a
//! layer, starts with the group that names its kind.

use std::borrow::Cow;

use dxf::ExpectedType;
use kurbo::Point;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::drawing::dxf::fault::faulty;

pub(super) const KIND: i32 = 0;
pub(super) const NAME: i32 = 2;
const COMMENT: i32 = 999;
/// The code of a point's y is this much higher than that of its x.
const X_TO_Y: i32 = 10;

#[derive(Clone)]
pub(super) struct Group<'a> {
    pub code: i32,
    pub value: Cow<'a, str>,
    /// Where its code stands in the file, from 1.
    pub line: u32,
}

/// Never empty.
#[derive(Clone, Copy)]
pub(super) struct Record<'a, 'text>(pub &'a [Group<'text>]);

/// The groups up to the end mark. Lines end in `\n` or `\r`.
pub(super) fn parse(text: &str) -> Result<Vec<Group<'_>>, Diagnostic> {
    let numbered = text.split(['\r', '\n']).zip(1..);
    let mut lines = numbered.skip_while(|(line, _)| line.trim().is_empty());
    let mut groups = Vec::new();
    while let (Some((code, line)), Some((value, _))) = (lines.next(), lines.next()) {
        let known = code
            .trim()
            .parse()
            .ok()
            .filter(|code| ExpectedType::new(*code).is_some());
        let Some(code) = known else {
            return Err(faulty(format!("`{}` is no group code", shown(code))).at(at_line(line)));
        };
        // Editors leave spaces, which the crate would take for parts of names.
        let value = value.trim_end();
        if code == KIND && value.starts_with("EOF") {
            break;
        }
        if code != COMMENT {
            groups.push(Group {
                code,
                value: value.into(),
                line,
            });
        }
    }
    Ok(groups)
}

pub(super) fn records<'a, 'text>(
    groups: &'a [Group<'text>],
) -> impl Iterator<Item = Record<'a, 'text>> {
    groups.chunk_by(|_, next| next.code != KIND).map(Record)
}

pub(super) fn at_line(line: u32) -> Place {
    Place::Text { line, column: 1 }
}

/// The start of a value, fit for a message.
pub(super) fn shown(value: &str) -> String {
    let start: String = value.trim().chars().take(40).collect();
    start.replace(char::is_control, "?")
}

impl Group<'_> {
    pub fn number(&self) -> Option<f64> {
        self.value.trim().parse().ok()
    }

    fn is_sound(&self) -> bool {
        match ExpectedType::new(self.code) {
            // Some programs write a short integer as `2.0`.
            Some(ExpectedType::Double | ExpectedType::Short | ExpectedType::Boolean) => {
                self.number().is_some_and(f64::is_finite)
            }
            Some(ExpectedType::Integer | ExpectedType::Long) => {
                self.value.trim().parse::<i64>().is_ok()
            }
            _ => true,
        }
    }
}

impl<'a, 'text> Record<'a, 'text> {
    pub fn kind(self) -> &'a str {
        self.0[0].value.trim()
    }

    pub fn line(self) -> u32 {
        self.0[0].line
    }

    pub fn all(self, code: i32) -> impl Iterator<Item = &'a Group<'text>> {
        self.0.iter().filter(move |group| group.code == code)
    }

    pub fn text(self, code: i32) -> Option<&'a str> {
        Some(&self.all(code).next()?.value)
    }

    pub fn number(self, code: i32) -> Option<f64> {
        self.all(code).next()?.number()
    }

    /// Whether a group of flags has one of these bits.
    pub fn has_flag(self, code: i32, bits: i32) -> bool {
        self.number(code)
            .is_some_and(|flags| flags as i32 & bits != 0)
    }

    /// Those whose x has this code.
    pub fn points(self, code: i32) -> impl Iterator<Item = Point> {
        let pairs = self.all(code).zip(self.all(code + X_TO_Y));
        pairs.filter_map(|(x, y)| Some(Point::new(x.number()?, y.number()?)))
    }

    pub fn point(self, code: i32) -> Option<Point> {
        self.points(code).next()
    }

    /// The record up to the first group with this code, and the groups after that.
    pub fn cut_at(self, code: i32) -> (Self, &'a [Group<'text>]) {
        match self.0.iter().skip(1).position(|group| group.code == code) {
            Some(before) => (Record(&self.0[..=before]), &self.0[before + 2..]),
            None => (self, &[]),
        }
    }

    pub fn check_numbers(self) -> Result<(), Diagnostic> {
        let Some(group) = self.0.iter().find(|group| !group.is_sound()) else {
            return Ok(());
        };
        let message = format!("`{}` stands where a number should", shown(&group.value));
        Err(faulty(message).at(at_line(group.line + 1)))
    }

    /// A damaged code may be another that is valid. The crate would then take zero for the value.
    pub fn check_geometry(self) -> Result<(), Diagnostic> {
        let count = |code| self.all(code).count();
        let single: &[i32] = match self.kind() {
            "LINE" => &[10, 20, 11, 21],
            "CIRCLE" => &[10, 20, 40],
            "ARC" => &[10, 20, 40, 50, 51],
            "ELLIPSE" => &[10, 20, 11, 21, 40],
            "SOLID" | "TRACE" => &[10, 20, 11, 21, 12, 22],
            "TEXT" | "MTEXT" | "VERTEX" => &[10, 20],
            _ => &[],
        };
        let has_all_corners = self.kind() != "LWPOLYLINE"
            || self
                .number(90)
                .is_none_or(|corners| corners == count(10) as f64);
        let is_whole = single.iter().all(|code| count(*code) == 1)
            && (10..=14).all(|x| count(x) == count(x + X_TO_Y))
            && has_all_corners;
        if is_whole {
            return Ok(());
        }
        let message = format!(
            "this {} has too few coordinates, or too many",
            shown(self.kind())
        );
        Err(faulty(message).at(at_line(self.line() + 1)))
    }
}
