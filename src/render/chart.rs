//! Draws a timing chart: a row for each variable, over one axis of time.

use kurbo::{BezPath, Circle, Line, Point, Rect};

use crate::base::controller::Style;
use crate::drawing::Drawing;
use crate::render::canvas::{BLUE, Canvas, GREEN, GREY, PURPLE, RED};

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
/// A curve shows no step lower than this. A real that settles changes in each scan, unseen.
const LEAST_STEP: f64 = 0.2;
/// The radius of the ring round a wrong value.
const RING: f64 = 5.0;
const GRID_PEN: &str = r##"stroke="#e3e5e8""##;
const SCALE_COLOUR: &str = "#555";

/// One variable, over all scans.
pub(crate) struct Series<'a> {
    pub name: &'a str,
    pub source: Source,
    /// Text has no curve, and is written where it changes.
    pub style: Style,
    /// Its value in the first scan, and each new one.
    pub changes: &'a [Change],
    /// The scans in which its value is wrong.
    pub failures: &'a [usize],
}

/// What gives a variable its values. Each has a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Table,
    Program,
    Plant,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    /// Counted from 0.
    pub scan: usize,
    /// The value as it is written.
    pub label: String,
    pub level: f64,
}

impl Change {
    /// For the scale of a row, where all digits of a real would only be in the way.
    fn short_label(&self) -> String {
        let is_real = self.label.contains(['.', 'e']) && self.label.parse::<f64>().is_ok();
        match format!("{:.4e}", self.level).parse::<f64>() {
            Ok(five_digits) if is_real => format!("{five_digits:?}"),
            _ => self.label.clone(),
        }
    }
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
        match self.style {
            Style::Number => TALL_ROW,
            Style::Binary | Style::Text => LOW_ROW,
        }
    }

    fn colour(&self) -> &'static str {
        match self.source {
            Source::Table => BLUE,
            Source::Program => GREEN,
            Source::Plant => PURPLE,
        }
    }

    /// Each value, with the scan before which it ends.
    fn spans(&self, scans: usize) -> impl Iterator<Item = (&Change, usize)> {
        let starts = self.changes.iter().map(|change| change.scan);
        self.changes.iter().zip(starts.skip(1).chain([scans]))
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

/// The lowest and the highest finite value.
struct Extremes<'a> {
    lowest: &'a Change,
    highest: &'a Change,
}

impl<'a> Extremes<'a> {
    fn of(changes: &'a [Change]) -> Option<Self> {
        let finite = changes.iter().filter(|change| change.level.is_finite());
        let by_level = |a: &&Change, b: &&Change| a.level.total_cmp(&b.level);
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
        match series.style {
            Style::Text => self.text_boxes(series, row),
            Style::Binary => self.curve(series, Scale::BINARY, row),
            Style::Number => self.scaled_curve(series, row),
        }
        self.failures(series, row);
    }

    /// A curve that fills its row, with its lowest and highest value written beside it.
    fn scaled_curve(&mut self, series: &Series, row: Row) {
        let Some(Extremes { lowest, highest }) = Extremes::of(series.changes) else {
            self.curve(series, Scale::BINARY, row);
            return;
        };
        let scale = Scale {
            low: lowest.level,
            high: highest.level,
        };
        self.curve(series, scale, row);
        let x = self.left + WIDTH + 6.0;
        self.small_text(&lowest.short_label(), Point::new(x, row.base), SCALE_COLOUR);
        if scale.high > scale.low {
            let origin = Point::new(x, row.top + 0.7 * SIZE);
            self.small_text(&highest.short_label(), origin, SCALE_COLOUR);
        }
    }

    /// A line of steps, shaded below.
    fn curve(&mut self, series: &Series, scale: Scale, row: Row) {
        let mut line = BezPath::new();
        let Some((first, later)) = series.changes.split_first() else {
            return;
        };
        let mut y = scale.y(first.level, row);
        line.move_to((self.x(0), y));
        for change in later {
            let next = scale.y(change.level, row);
            if (next - y).abs() >= LEAST_STEP {
                line.line_to((self.x(change.scan), y));
                line.line_to((self.x(change.scan), next));
                y = next;
            }
        }
        line.line_to((self.x(self.scans), y));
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
        for (change, end) in series.spans(self.scans) {
            let frame = Rect::new(self.x(change.scan), row.top, self.x(end), row.base);
            self.canvas.path(&frame, &pen);
            let room = ((frame.width() - 4.0) / (SMALL_LETTER_WIDTH * SIZE)) as usize;
            let label: String = change.label.chars().take(room).collect();
            self.small_text(
                &label,
                Point::new(frame.x0 + 3.0, row.base - 4.0),
                series.colour(),
            );
        }
    }

    /// A band over each scan with a wrong value, and a ring that shows however narrow that is.
    fn failures(&mut self, series: &Series, row: Row) {
        let pen = self.canvas.pen(RED, 1.5, false);
        let shade = format!(r#"fill="{RED}" fill-opacity="0.25""#);
        let mut last_marked = f64::NEG_INFINITY;
        for &scan in series.failures {
            let band = Rect::new(self.x(scan), row.top, self.x(scan + 1), row.base);
            // Marks on one pixel would look like one.
            if band.x0 - last_marked >= 1.0 {
                self.canvas.path(&band, &shade);
                self.canvas.path(&Circle::new(band.center(), RING), &pen);
                last_marked = band.x0;
            }
        }
    }
}
