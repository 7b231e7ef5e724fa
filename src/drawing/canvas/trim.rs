//! Cuts marks down to what shows of them, within clips or around opaque paint.
//!
//! Strokes and bars are cut. Other marks stay whole while any of them shows.

use kurbo::{BezPath, Line, ParamCurve, PathSeg, Point, Rect, Shape};

use crate::base::geometry::Area;
use crate::drawing::canvas::region::Region;
use crate::drawing::lettering::{Face, advance, width};
use crate::drawing::mark::{Mark, STRAIGHT, Text};
use crate::drawing::paint::Paint;

/// A fill is a bar if it is this many times longer than thick, and fills this share of its bounds.
const BAR_ASPECT: f64 = 3.0;
const BAR_SHARE: f64 = 0.99;
/// A stroke that runs along a border shows if it is within this share of its width, since part of
/// the pen then sticks out.
const PEN_REACH: f64 = 0.45;
/// The share of a mark's bounds, on each side, that does not count in judging whether it shows.
const FRINGE: f64 = 0.15;
/// How far below the baseline an underscore ends, as a share of the font size.
const UNDERSCORE_DEPTH: f64 = 0.2;
/// Shares of a stroke below this are rounding errors.
const SLIVER: f64 = 1e-9;

/// The side of a region on which ink shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    /// The region is a clip.
    Inside,
    /// The region is opaque paint.
    Outside,
}

/// What is left of a mark after each of the regions.
pub(super) fn trim<'a>(
    mark: Mark,
    regions: impl Iterator<Item = &'a Region>,
    shown: Shown,
) -> Vec<Mark> {
    let mut pieces = vec![mark];
    for region in regions {
        let stencil = Stencil { region, shown };
        for piece in std::mem::take(&mut pieces) {
            if stencil.spares(piece.bounds()) {
                pieces.push(piece);
            } else {
                stencil.trim(piece, &mut pieces);
            }
        }
        if pieces.is_empty() {
            break;
        }
    }
    pieces
}

/// The line along the middle of a bar.
pub(super) fn middle_line(bar: Rect) -> Line {
    let Point { x, y } = bar.center();
    if bar.width() > bar.height() {
        Line::new((bar.x0, y), (bar.x1, y))
    } else {
        Line::new((x, bar.y0), (x, bar.y1))
    }
}

/// A region that lets ink show on one side of its border.
struct Stencil<'a> {
    region: &'a Region,
    shown: Shown,
}

impl Stencil<'_> {
    /// Whether it is plain from the bounds that all of a mark shows.
    fn spares(&self, bounds: Rect) -> bool {
        match self.shown {
            Shown::Inside => self.region.is_box && self.region.bounds.contains_rect(bounds),
            Shown::Outside => !bounds.overlaps(self.region.bounds),
        }
    }

    /// Adds the parts of `mark` that show to `pieces`.
    fn trim(&self, mark: Mark, pieces: &mut Vec<Mark>) {
        match mark {
            Mark::Stroke {
                segment,
                width,
                dashed,
            } => {
                self.trim_stroke(segment, width, dashed, pieces);
            }
            Mark::Fill {
                ref path,
                rim,
                tint: false,
                paint,
            } if self.cuts_bars() && is_bar(path) => {
                self.trim_bar(path.bounding_box(), rim, paint, pieces);
            }
            Mark::Text(text) => {
                if let Some(text) = self.trim_text(text) {
                    pieces.push(Mark::Text(text));
                }
            }
            Mark::Unknown(paint) if self.surely_hides(paint.bounds) => {}
            Mark::Unknown(_) => pieces.push(mark),
            _ if self.shows_some_of(mark.bounds()) => pieces.push(mark),
            _ => {}
        }
    }

    fn surely_hides(&self, bounds: Rect) -> bool {
        self.shown == Shown::Outside
            && self.region.is_box
            && self.region.bounds.contains_rect(bounds)
    }

    fn shows_point(&self, point: Point, reach: f64) -> bool {
        let side = if self.region.contains(point) {
            Shown::Inside
        } else {
            Shown::Outside
        };
        side == self.shown || self.region.has_border_within(reach, point)
    }

    /// Judged by the middle of the area, and by the corners of its core.
    fn shows_area(&self, area: Rect) -> bool {
        let core = Area::Rect(area.inflate(-FRINGE * area.width(), -FRINGE * area.height()));
        let corners = core.segments().map(|side| side.p0);
        corners
            .chain([area.center()])
            .any(|probe| self.shows_point(probe, 0.0))
    }

    /// A small clip may lie between the points that `shows_area` tries.
    fn shows_some_of(&self, bounds: Rect) -> bool {
        self.shows_area(bounds)
            || self.shown == Shown::Inside && bounds.overlaps(self.region.bounds)
    }

    fn trim_stroke(&self, segment: PathSeg, width: f64, dashed: bool, pieces: &mut Vec<Mark>) {
        for cuts in self.cuts_of(segment, PEN_REACH * width).windows(2) {
            let (start, end) = (cuts[0], cuts[1]);
            let middle = segment.eval(start.midpoint(end));
            if end - start > SLIVER && self.shows_point(middle, PEN_REACH * width) {
                let segment = segment.subsegment(start..end);
                pieces.push(Mark::Stroke {
                    segment,
                    width,
                    dashed,
                });
            }
        }
    }

    /// The parameters at which a segment starts, crosses the border and ends, in order.
    fn cuts_of(&self, segment: PathSeg, reach: f64) -> Vec<f64> {
        let mut cuts = vec![0.0, 1.0];
        // The margin lets in the sides that are lengthened, and crossings that were rounded.
        let window = segment
            .bounding_box()
            .inflate(reach + SLIVER, reach + SLIVER);
        for mut side in self.region.sides_near(window) {
            // A stroke that shows along the edge of a window ends where the window does.
            if self.shown == Shown::Inside && self.region.is_box {
                let beyond = (side.p1 - side.p0).normalize() * reach;
                side = Line::new(side.p0 - beyond, side.p1 + beyond);
            }
            for crossing in segment.intersect_line(side) {
                if (SLIVER..1.0 - SLIVER).contains(&crossing.segment_t) {
                    cuts.push(crossing.segment_t);
                }
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts
    }

    /// A clip that is no box leaves a bar whole, like any other fill.
    fn cuts_bars(&self) -> bool {
        self.region.is_box || self.shown == Shown::Outside
    }

    /// A box cuts a bar into bars. Any other shape cuts it like the stroke that it looks like.
    fn trim_bar(&self, bar: Rect, rim: f64, paint: Paint, pieces: &mut Vec<Mark>) {
        if !self.region.is_box {
            let width = bar.size().min_side() + rim;
            self.trim_stroke(middle_line(bar).into(), width, false, pieces);
            return;
        }
        for stretch in self.shown_stretches(bar) {
            if stretch.area() > 0.0 {
                let path = stretch.to_path(STRAIGHT);
                pieces.push(Mark::Fill {
                    path,
                    rim,
                    tint: false,
                    paint,
                });
            }
        }
    }

    /// Paint cuts a bar only where it takes the bar's middle line.
    fn shown_stretches(&self, bar: Rect) -> Vec<Rect> {
        let cutter = self.region.bounds;
        let cut = CutBar::new(bar, cutter);
        let is_cut = cut.takes_middle_line && cut.within.area() > 0.0;
        match self.shown {
            Shown::Inside if is_cut || cutter.intersect(bar).area() > 0.0 => vec![cut.within],
            Shown::Inside => Vec::new(),
            Shown::Outside if is_cut => vec![cut.before, cut.after],
            Shown::Outside => vec![bar],
        }
    }

    /// `None` if no letter shows. The places of letters are estimates, so one that seems hidden is
    /// made doubtful, not left out.
    fn trim_text(&self, text: Text) -> Option<Text> {
        if self.shown == Shown::Inside && self.shows_underscore(&text) {
            return Some(text);
        }
        let string = self.with_hidden_letters_replaced(&text);
        let shows_whole = string == text.string && self.shows_area(text.bounds);
        if shows_whole || string.contains(|letter| letter != char::REPLACEMENT_CHARACTER) {
            Some(Text { string, ..text })
        } else {
            None
        }
    }

    /// Its ink lies below its bounds, and a clip may leave nothing else open.
    fn shows_underscore(&self, text: &Text) -> bool {
        let ink = Rect {
            y0: text.bounds.y1,
            y1: text.bounds.y1 + UNDERSCORE_DEPTH * text.size,
            ..text.bounds
        };
        text.string == "_" && self.shows_area(ink)
    }

    fn with_hidden_letters_replaced(&self, text: &Text) -> String {
        let natural_width = width(&text.string, Face::Sans).max(1e-9);
        let mut string = String::with_capacity(text.string.len());
        let mut x0 = text.bounds.x0;
        for letter in text.string.chars() {
            let x1 = x0 + text.bounds.width() * advance(letter, Face::Sans) / natural_width;
            let is_alone = text.string.len() == letter.len_utf8();
            let area = if is_alone {
                text.bounds
            } else {
                Rect {
                    x0,
                    x1,
                    ..text.bounds
                }
            };
            if self.shows_area(area) {
                string.push(letter);
            } else {
                string.push(char::REPLACEMENT_CHARACTER);
            }
            x0 = x1;
        }
        string
    }
}

fn is_bar(path: &BezPath) -> bool {
    let bounds = path.bounding_box();
    bounds.size().max_side() > BAR_ASPECT * bounds.size().min_side()
        && path.area().abs() > BAR_SHARE * bounds.area()
}

/// A bar, cut across where a box starts and ends. Any of the three stretches may be empty.
struct CutBar {
    before: Rect,
    within: Rect,
    after: Rect,
    /// Whether the box reaches the middle of the bar's thickness.
    takes_middle_line: bool,
}

impl CutBar {
    fn new(bar: Rect, cutter: Rect) -> Self {
        if bar.width() > bar.height() {
            let x0 = cutter.x0.clamp(bar.x0, bar.x1);
            let x1 = cutter.x1.clamp(bar.x0, bar.x1);
            Self {
                before: Rect { x1: x0, ..bar },
                within: Rect { x0, x1, ..bar },
                after: Rect { x0: x1, ..bar },
                takes_middle_line: (cutter.y0..=cutter.y1).contains(&bar.center().y),
            }
        } else {
            let y0 = cutter.y0.clamp(bar.y0, bar.y1);
            let y1 = cutter.y1.clamp(bar.y0, bar.y1);
            Self {
                before: Rect { y1: y0, ..bar },
                within: Rect { y0, y1, ..bar },
                after: Rect { y0: y1, ..bar },
                takes_middle_line: (cutter.x0..=cutter.x1).contains(&bar.center().x),
            }
        }
    }
}
