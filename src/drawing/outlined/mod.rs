//! Reads text that was turned into outlines.
//!
//! Fills that follow each other along a line are compared with the letters of a few fonts. All copies of one shape are
//! read as one character, and a shape that could be two is read as U+FFFD.

mod fonts;
mod reading;
mod shape;

use kurbo::Rect;

use self::reading::{Glyph, Reader};
use super::Mark;
use crate::base::geometry::{Area, Blot, blots, polygon_area};
use crate::base::spatial::BoxTree;

/// Replaces the fills that are letters by marks of one letter each.
pub(super) fn read_outlines(marks: Vec<Mark>) -> Vec<Mark> {
    let lines = lines(&marks);
    // Dots, bars and arrowheads alone are never text, and most drawings have no other fills.
    if !lines.iter().flatten().any(Glyph::is_intricate) {
        return marks;
    }
    let is_ink = |mark: &Mark| matches!(mark, Mark::Stroke { .. } | Mark::Fill { tint: false, .. });
    let ink = marks
        .iter()
        .zip(0..)
        .filter(|(mark, _)| is_ink(mark) && mark.is_in_range());
    let tree = BoxTree::new(ink.map(|(mark, number)| (mark.bounds(), number)));
    let touches_ink = |glyph: &Glyph| {
        let reach = 0.03 * glyph.bounds.size().max_side();
        let own: Vec<Area> = glyph
            .blots
            .iter()
            .flat_map(|blot| &blot.borders)
            .cloned()
            .map(Area::path)
            .collect();
        let near = tree.meeting(glyph.bounds.inflate(reach, reach));
        near.iter()
            .filter(|other| **other as usize != glyph.mark)
            .any(|other| {
                let (borders, reach) = match &marks[*other as usize] {
                    Mark::Fill { path, .. } => (crate::base::geometry::flatten(path), reach),
                    Mark::Stroke { segment, width, .. } => (
                        crate::base::geometry::flatten(&kurbo::Shape::to_path(segment, 0.1)),
                        reach + width / 2.0,
                    ),
                    _ => return false,
                };
                borders
                    .into_iter()
                    .map(Area::path)
                    .any(|border| own.iter().any(|own| own.distance(&border) <= reach))
            })
    };
    let readings = Reader::default().read(&lines, touches_ink);

    let mut glyphs = lines.iter().flatten().zip(readings).peekable();
    let mut result = Vec::with_capacity(marks.len());
    for (number, mark) in marks.into_iter().enumerate() {
        let own: Vec<_> =
            std::iter::from_fn(|| glyphs.next_if(|(glyph, _)| glyph.mark == number)).collect();
        match mark {
            Mark::Fill {
                rim, tint, paint, ..
            } if own.iter().any(|(_, text)| text.is_some()) => {
                result.extend(own.into_iter().map(|(glyph, text)| {
                    let borders = glyph.blots.iter().flat_map(|blot| &blot.borders).cloned();
                    let path = || {
                        borders
                            .flat_map(|border| Area::path(border).to_path())
                            .collect()
                    };
                    text.map_or_else(
                        || Mark::Fill {
                            path: path(),
                            rim,
                            tint,
                            paint,
                        },
                        Mark::Text,
                    )
                }));
            }
            other => result.push(other),
        }
    }
    result
}

/// All fills, as runs that could be lines of text.
fn lines(marks: &[Mark]) -> Vec<Vec<Glyph>> {
    let (mut lines, mut band) = (Vec::<Vec<Glyph>>::new(), Rect::ZERO);
    for (number, mark) in marks
        .iter()
        .enumerate()
        .filter(|(_, mark)| matches!(mark, Mark::Fill { .. }) && mark.is_in_range())
    {
        let Mark::Fill { path, .. } = mark else {
            continue;
        };
        for glyph in glyphs(blots(path), number) {
            match lines
                .last_mut()
                .filter(|line| continues(line, band, glyph.bounds))
            {
                Some(line) => {
                    band = band.union(glyph.bounds);
                    line.push(glyph);
                }
                None => {
                    band = glyph.bounds;
                    lines.push(vec![glyph]);
                }
            }
        }
    }
    lines
}

fn continues(line: &[Glyph], band: Rect, next: Rect) -> bool {
    let (last, height) = (
        line[line.len() - 1].bounds,
        band.height().max(next.height()),
    );
    let overlap = band.y1.min(next.y1) - band.y0.max(next.y0);
    next.center().x > last.center().x
        && (-0.4 * height..1.3 * height).contains(&(next.x0 - last.x1))
        && overlap > -0.4 * height
        && band.union(next).height() < 1.6 * height
        && last.width().max(next.width()) < 2.2 * height
        && (next.height() < 2.0 * band.height() || line.iter().all(|glyph| !glyph.is_intricate()))
}

/// Puts dots and accents with their letters.
fn glyphs(blots: Vec<Blot>, mark: usize) -> Vec<Glyph> {
    let mut glyphs: Vec<Glyph> = Vec::new();
    for blot in blots {
        let mut glyph = Glyph {
            bounds: blot.bounds,
            blots: vec![blot],
            mark,
        };
        while let Some(earlier) = glyphs.pop_if(|earlier| belong_together(earlier, &glyph)) {
            glyph.bounds = glyph.bounds.union(earlier.bounds);
            glyph.blots.extend(earlier.blots);
        }
        glyphs.push(glyph);
        if let [.., a, b, c] = &glyphs[..]
            && is_percent([a, b, c])
        {
            let blots: Vec<Blot> = glyphs
                .drain(glyphs.len() - 3..)
                .flat_map(|part| part.blots)
                .collect();
            let bounds = blots
                .iter()
                .fold(blots[0].bounds, |all, blot| all.union(blot.bounds));
            glyphs.push(Glyph {
                blots,
                bounds,
                mark,
            });
        }
    }
    glyphs
}

fn belong_together(first: &Glyph, second: &Glyph) -> bool {
    let (a, b) = (first.bounds, second.bounds);
    let (shared, gap) = (
        a.x1.min(b.x1) - a.x0.max(b.x0),
        a.y0.max(b.y0) - a.y1.min(b.y1),
    );
    let (low, high) = (a.height().min(b.height()), a.height().max(b.height()));
    let is_solid = |glyph: &Glyph| matches!(&glyph.blots[..], [only] if only.borders.len() == 1 && polygon_area(&only.borders[0]) > 0.4 * only.bounds.area());
    let is_stacked = shared > 0.5 * a.width().min(b.width()) && gap > -0.1 * low;
    let has_hole = |glyph: &Glyph| glyph.blots.iter().any(|blot| blot.borders.len() > 1);
    let is_accent = low < 0.45 * high
        && gap < 0.6 * high
        && !has_hole(if a.height() < b.height() {
            first
        } else {
            second
        });
    is_stacked
        && (is_accent || is_solid(first) && is_solid(second) && gap < 4.5 * a.size().max_side())
}

/// Two rings on a diagonal, with a stroke between them.
fn is_percent(mut parts: [&Glyph; 3]) -> bool {
    parts.sort_by(|a, b| a.bounds.center().x.total_cmp(&b.bounds.center().x));
    let ([upper, stroke, lower], borders) = (
        parts.map(|part| part.bounds),
        parts.map(|part| {
            part.blots
                .iter()
                .map(|blot| blot.borders.len())
                .sum::<usize>()
        }),
    );
    borders == [2, 1, 2]
        && lower.center().y > upper.center().y + 0.25 * upper.height()
        && (upper.height() / lower.height() - 1.0).abs() < 0.1
        && stroke.x0 < upper.x1
}
