//! Draws a timing chart: a row for each variable, over one axis of time.

use kurbo::{BezPath, Line, Point, Rect};

use crate::drawing::Drawing;
use crate::render::canvas::{BLUE, Canvas, GREEN, GREY};

/// The font size of names, and of everything else.
const SIZE: f64 = 12.0;
const SMALL_SIZE: f64 = 0.9 * SIZE;
/// The width of a letter as a share of `SIZE`: generous for names, and usual for small text.
const NAME_LETTER_WIDTH: f64 = 0.62;
const SMALL_LETTER_WIDTH: f64 = 0.55;
/// The length of the time axis.
const WIDTH: f64 = 720.0;
/// The height of a row for a number, of any other row, and the room between rows.
const TALL_ROW: f64 = 44.0;
const LOW_ROW: f64 = 16.0;
const GAP: f64 = 14.0;
/// The time axis is parted into at most this many steps.
const MAX_STEPS: u8 = 10;
const GRID_PEN: &str = r##"stroke="#e3e5e8""##;
const SCALE_COLOUR: &str = "#555";

/// One variable, with a value for each scan.
pub(crate) struct Series<'a> {
    pub name: &'a str,
    pub is_output: bool,
    pub is_binary: bool,
    /// The values as they are written.
    pub labels: &'a [String],
    /// `None` for text, which is written where it changes.
    pub levels: Option<&'a [f64]>,
}

/// The SVG of a chart. `period` is the time of one scan, in seconds.
pub(crate) fn timing_chart(series: &[Series], scans: usize, period: f64) -> String {
    let mut chart = Chart::new(series, scans);
    let bottom = series.iter().map(|series| series.height() + GAP).sum();
    chart.time_axis(scans.max(1) as f64 * period, bottom);
    let mut top = 0.0;
    for series in series {
        let base = top + series.height();
        chart.row(series, Row { top, base });
        top = base + GAP;
    }
    chart.canvas.finish()
}

impl Series<'_> {
    fn height(&self) -> f64 {
        if self.is_binary || self.levels.is_none() {
            LOW_ROW
        } else {
            TALL_ROW
        }
    }

    fn colour(&self) -> &'static str {
        if self.is_output { GREEN } else { BLUE }
    }

    /// The scans at which a new value starts, and then the end of the last.
    fn changes(&self, scans: usize) -> Vec<usize> {
        let is_change = |scan: &usize| *scan == 0 || self.labels[*scan] != self.labels[scan - 1];
        (0..scans).filter(is_change).chain([scans]).collect()
    }
}

/// The y at which a row starts and ends.
#[derive(Clone, Copy)]
struct Row {
    top: f64,
    base: f64,
}

/// The levels at the base and at the top of a row.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    const BINARY: Scale = Scale {
        low: 0.0,
        high: 1.0,
    };

    fn y(self, level: f64, row: Row) -> f64 {
        if self.high > self.low && level.is_finite() {
            let share = (level - self.low) / (self.high - self.low);
            row.base - (row.base - row.top) * share
        } else {
            row.base
        }
    }
}

/// The scans with the lowest and the highest finite level.
struct Extremes {
    lowest: usize,
    highest: usize,
}

impl Extremes {
    fn of(levels: &[f64]) -> Option<Self> {
        let finite = (0..levels.len()).filter(|scan| levels[*scan].is_finite());
        let by_level = |a: &usize, b: &usize| levels[*a].total_cmp(&levels[*b]);
        Some(Self {
            lowest: finite.clone().min_by(by_level)?,
            highest: finite.max_by(by_level)?,
        })
    }
}

/// The time from one tick of the axis to the next: 1, 2 or 5 times a power of ten.
struct Step {
    seconds: f64,
    decimals: usize,
}

impl Step {
    fn for_duration(duration: f64) -> Self {
        let least = duration / f64::from(MAX_STEPS);
        let exponent = (-9..12)
            .find(|exponent| 5.0 * 10f64.powi(*exponent) >= least)
            .unwrap_or(12);
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * 10f64.powi(exponent));
        Self {
            seconds: steps
                .into_iter()
                .find(|step| *step >= least)
                .unwrap_or(duration),
            decimals: (-exponent).max(0) as usize,
        }
    }
}

struct Chart {
    canvas: Canvas,
    /// Where the time axis starts, right of the names.
    left: f64,
    scans: usize,
}

impl Chart {
    fn new(series: &[Series], scans: usize) -> Self {
        let mut canvas = Canvas::new(&Drawing::new());
        canvas.size = SIZE;
        let longest_name = series
            .iter()
            .map(|series| series.name.chars().count())
            .max();
        let left = longest_name.unwrap_or(0) as f64 * NAME_LETTER_WIDTH * SIZE + SIZE;
        Self {
            canvas,
            left,
            scans,
        }
    }

    /// Where a scan starts.
    fn x(&self, scan: usize) -> f64 {
        self.left + WIDTH * scan as f64 / self.scans.max(1) as f64
    }

    fn small_text(&mut self, text: &str, origin: Point, colour: &str) {
        self.canvas.text(text, origin, SMALL_SIZE, None, colour);
    }

    fn time_axis(&mut self, duration: f64, bottom: f64) {
        let Step { seconds, decimals } = Step::for_duration(duration);
        // A tick at the very end must not be lost to rounding.
        let end = duration * 1.000_001;
        for tick in 0..=MAX_STEPS {
            let time = f64::from(tick) * seconds;
            if time <= end {
                let x = self.left + WIDTH * time / duration;
                self.tick(&format!("{time:.decimals$} s"), x, bottom);
            }
        }
    }

    fn tick(&mut self, label: &str, x: f64, bottom: f64) {
        self.canvas
            .path(&Line::new((x, -4.0), (x, bottom)), GRID_PEN);
        let half_width = 0.25 * SIZE * label.len() as f64;
        self.small_text(
            label,
            Point::new(x - half_width, bottom + SIZE),
            SCALE_COLOUR,
        );
    }

    fn row(&mut self, series: &Series, row: Row) {
        let origin = Point::new(0.0, row.top.midpoint(row.base) + 0.35 * SIZE);
        self.canvas
            .text(series.name, origin, SIZE, None, series.colour());
        match series.levels {
            None => self.text_boxes(series, row),
            Some(levels) if series.is_binary => self.curve(series, levels, Scale::BINARY, row),
            Some(levels) => self.scaled_curve(series, &levels[..self.scans], row),
        }
    }

    /// A curve that fills its row, with its lowest and highest value written beside it.
    fn scaled_curve(&mut self, series: &Series, levels: &[f64], row: Row) {
        let Some(Extremes { lowest, highest }) = Extremes::of(levels) else {
            self.curve(series, levels, Scale::BINARY, row);
            return;
        };
        let scale = Scale {
            low: levels[lowest],
            high: levels[highest],
        };
        self.curve(series, levels, scale, row);
        let x = self.left + WIDTH + 6.0;
        self.small_text(
            &series.labels[lowest],
            Point::new(x, row.base),
            SCALE_COLOUR,
        );
        if scale.high > scale.low {
            let origin = Point::new(x, row.top + 0.7 * SIZE);
            self.small_text(&series.labels[highest], origin, SCALE_COLOUR);
        }
    }

    /// A line of steps, shaded below.
    fn curve(&mut self, series: &Series, levels: &[f64], scale: Scale, row: Row) {
        let y = |scan: usize| match self.scans {
            0 => row.base,
            scans => scale.y(levels[scan.min(scans - 1)], row),
        };
        let mut line = BezPath::new();
        for scan in series.changes(self.scans) {
            if scan == 0 {
                line.move_to((self.x(0), y(0)));
            } else {
                line.line_to((self.x(scan), y(scan - 1)));
            }
            line.line_to((self.x(scan), y(scan)));
        }
        let colour = series.colour();
        self.canvas
            .path(&line, &self.canvas.pen(colour, 1.5, false));

        line.line_to((self.x(self.scans), row.base));
        line.line_to((self.x(0), row.base));
        self.canvas
            .path(&line, &format!(r#"fill="{colour}" fill-opacity="0.12""#));
    }

    /// A box for each value, with as much of it as fits.
    fn text_boxes(&mut self, series: &Series, row: Row) {
        let pen = self.canvas.pen(GREY, 1.0, false);
        for span in series.changes(self.scans).windows(2) {
            let frame = Rect::new(self.x(span[0]), row.top, self.x(span[1]), row.base);
            self.canvas.path(&frame, &pen);
            let room = ((frame.width() - 4.0) / (SMALL_LETTER_WIDTH * SIZE)) as usize;
            let label: String = series.labels[span[0]].chars().take(room).collect();
            self.small_text(
                &label,
                Point::new(frame.x0 + 3.0, row.base - 4.0),
                series.colour(),
            );
        }
    }
}
