//! Draws a timing chart.

use kurbo::{BezPath, Line, Point};

use super::canvas::{BLUE, Canvas, GREEN, GREY};
use crate::drawing::Drawing;

const SIZE: f64 = 12.0;
const WIDTH: f64 = 720.0;
const GAP: f64 = 14.0;

/// One variable, with a value for each scan.
pub(crate) struct Series<'a> {
    pub name: &'a str,
    pub is_output: bool,
    pub is_binary: bool,
    pub labels: &'a [String],
    /// `None` for text, which is written where it changes.
    pub levels: Option<&'a [f64]>,
}

/// `period` is in seconds.
pub(crate) fn timing_chart(series: &[Series], scans: usize, period: f64) -> String {
    let mut canvas = Canvas::new(&Drawing::new());
    canvas.size = SIZE;
    let left = series
        .iter()
        .map(|series| series.name.chars().count())
        .max()
        .unwrap_or(0) as f64
        * 0.62
        * SIZE
        + SIZE;
    let height = |series: &Series| {
        if series.is_binary || series.levels.is_none() {
            16.0
        } else {
            44.0
        }
    };
    let (bottom, duration) = (
        series
            .iter()
            .map(|series| height(series) + GAP)
            .sum::<f64>(),
        scans.max(1) as f64 * period,
    );
    let x = |scan: usize| left + WIDTH * scan as f64 / scans.max(1) as f64;

    let exponent = (-9..12)
        .find(|exponent| 5.0 * 10f64.powi(*exponent) >= duration / 10.0)
        .unwrap_or(12);
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * 10f64.powi(exponent))
        .into_iter()
        .find(|step| *step >= duration / 10.0)
        .unwrap_or(duration);
    for time in (0..=10)
        .map(|tick| f64::from(tick) * step)
        .filter(|time| *time <= duration * 1.000_001)
    {
        let (at, label) = (
            left + WIDTH * time / duration,
            format!("{time:.*} s", (-exponent).max(0) as usize),
        );
        canvas.path(
            &Line::new((at, -4.0), (at, bottom)),
            r##"stroke="#e3e5e8""##,
        );
        canvas.text(
            &label,
            Point::new(at - 0.25 * SIZE * label.len() as f64, bottom + SIZE),
            0.9 * SIZE,
            None,
            "#555",
        );
    }

    let mut top = 0.0;
    for series in series {
        let (colour, base) = (
            if series.is_output { GREEN } else { BLUE },
            top + height(series),
        );
        canvas.text(
            series.name,
            Point::new(0.0, top.midpoint(base) + 0.35 * SIZE),
            SIZE,
            None,
            colour,
        );
        let changes =
            (0..scans).filter(|scan| *scan == 0 || series.labels[*scan] != series.labels[scan - 1]);
        if let Some(levels) = series.levels {
            let finite = || (0..scans).filter(|scan| levels[*scan].is_finite());
            let order = |a: &usize, b: &usize| levels[*a].total_cmp(&levels[*b]);
            let ends = finite()
                .min_by(order)
                .zip(finite().max_by(order))
                .filter(|_| !series.is_binary);
            let (low, high) = ends.map_or((0.0, 1.0), |(low, high)| (levels[low], levels[high]));
            let y = |scan: usize| {
                base - (base - top)
                    * if high > low && levels[scan].is_finite() {
                        (levels[scan] - low) / (high - low)
                    } else {
                        0.0
                    }
            };
            let mut line = BezPath::new();
            for scan in changes.chain([scans]) {
                if scan == 0 {
                    line.move_to((x(0), if scans > 0 { y(0) } else { base }))
                } else {
                    line.line_to((x(scan), y(scan - 1)))
                }
                line.line_to((
                    x(scan),
                    if scans > 0 {
                        y(scan.min(scans - 1))
                    } else {
                        base
                    },
                ));
            }
            canvas.path(&line, &canvas.pen(colour, 1.5, false));
            line.line_to((x(scans), base));
            line.line_to((x(0), base));
            canvas.path(&line, &format!(r#"fill="{colour}" fill-opacity="0.12""#));
            for (scan, y) in ends
                .into_iter()
                .flat_map(|(low, high)| [(low, base), (high, top + 0.7 * SIZE)])
                .take(if high > low { 2 } else { 1 })
            {
                canvas.text(
                    &series.labels[scan],
                    Point::new(left + WIDTH + 6.0, y),
                    0.9 * SIZE,
                    None,
                    "#555",
                );
            }
        } else {
            let changes: Vec<usize> = changes.chain([scans]).collect();
            for span in changes.windows(2) {
                canvas.path(
                    &kurbo::Rect::new(x(span[0]), top, x(span[1]), base),
                    &canvas.pen(GREY, 1.0, false),
                );
                let room = ((x(span[1]) - x(span[0]) - 4.0) / (0.55 * SIZE)) as usize;
                canvas.text(
                    &series.labels[span[0]]
                        .chars()
                        .take(room)
                        .collect::<String>(),
                    Point::new(x(span[0]) + 3.0, base - 4.0),
                    0.9 * SIZE,
                    None,
                    colour,
                );
            }
        }
        top = base + GAP;
    }
    canvas.finish()
}
