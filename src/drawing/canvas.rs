//! Paint to ink: applies clipping and overpainting, so that only what shows is left.

use kurbo::{BezPath, Line, ParamCurve, PathSeg, Point, Rect, Shape};

use super::lettering::{Face, advance, width};
use super::{Mark, Text};
use crate::base::geometry::{Area, flatten, polygon_area};
use crate::base::spatial::BoxTree;

/// Below this contrast with the paper, paint does not show.
const FAINT: f64 = 0.04;
/// Below this contrast, a stroke is part of the paper, as a grid is.
const GRID: f64 = 0.11;
/// Below this contrast, a fill is shading rather than ink.
const PALE: f64 = 0.25;
/// Above this opacity, paint hides what is under it.
pub(super) const OPAQUE: f64 = 0.9;
/// The opacity that blended or masked paint counts with, since it lets what is under it show.
pub(super) const VEILED: f64 = 0.85;
/// In pixels.
const SLIT: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paint {
    pub rgb: [u8; 3],
    pub opacity: f64,
}

impl Paint {
    pub const BLACK: Paint = Paint {
        rgb: [0; 3],
        opacity: 1.0,
    };
    pub const WHITE: Paint = Paint {
        rgb: [255; 3],
        opacity: 1.0,
    };

    /// How well it shows on `paper`, from 0 to 1.
    pub fn contrast(self, paper: Paint) -> f64 {
        let difference: u32 = (0..3)
            .map(|i| u32::from(self.rgb[i].abs_diff(paper.rgb[i])))
            .sum();
        self.opacity * f64::from(difference) / 765.0
    }

    /// In degrees on the colour wheel, unless it is a grey.
    pub fn hue(self) -> Option<f64> {
        let [red, green, blue] = self.rgb.map(f64::from);
        let (x, y) = (2.0 * red - green - blue, 3.0_f64.sqrt() * (green - blue));
        (x.hypot(y) > 60.0).then(|| libm::atan2(y, x).to_degrees().rem_euclid(360.0))
    }

    /// Whether a fill of it on white paper is shading.
    pub fn is_pale(self) -> bool {
        self.contrast(Paint::WHITE) < PALE
    }

    fn is_opaque(self) -> bool {
        self.opacity > OPAQUE
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub paint: Paint,
    pub width: f64,
    pub dashed: bool,
}

/// The inside of closed paths.
pub(super) struct Region {
    path: BezPath,
    borders: Vec<Area>,
    bounds: Rect,
    is_box: bool,
    even_odd: bool,
}

impl Region {
    pub fn new(path: &BezPath, even_odd: bool) -> Self {
        let mut chains = flatten(path);
        chains.iter_mut().for_each(|chain| chain.push(chain[0]));
        let bounds = path.bounding_box();
        let is_box = chains.len() == 1 && polygon_area(&chains[0]) > 0.9999 * bounds.area();
        let borders: Vec<Area> = chains.into_iter().map(Area::path).collect();
        Self {
            path: borders.iter().flat_map(Area::to_path).collect(),
            borders,
            bounds,
            is_box,
            even_odd,
        }
    }

    fn contains(&self, point: Point) -> bool {
        let winding = self.path.winding(point);
        if self.even_odd {
            winding % 2 != 0
        } else {
            winding != 0
        }
    }

    fn border_within(&self, point: Point, reach: f64) -> bool {
        self.borders
            .iter()
            .any(|border| border.distance(&Area::Point(point)) <= reach)
    }

    /// The stretches of a filled bar that show. It is cut only where the box takes its middle line.
    fn cut_bar(&self, bar: Rect, inside_shows: bool) -> Vec<Rect> {
        let (Point { x, y }, own) = (bar.center(), self.bounds);
        let (is_met, pieces) = if bar.width() > bar.height() {
            let [low, high] = [own.x0, own.x1].map(|cut| cut.clamp(bar.x0, bar.x1));
            (
                (own.y0..=own.y1).contains(&y),
                [(bar.x0, low), (low, high), (high, bar.x1)].map(|(x0, x1)| Rect { x0, x1, ..bar }),
            )
        } else {
            let [low, high] = [own.y0, own.y1].map(|cut| cut.clamp(bar.y0, bar.y1));
            (
                (own.x0..=own.x1).contains(&x),
                [(bar.y0, low), (low, high), (high, bar.y1)].map(|(y0, y1)| Rect { y0, y1, ..bar }),
            )
        };
        let mut shown = match (is_met && pieces[1].area() > 0.0, inside_shows) {
            (true, true) => vec![pieces[1]],
            (true, false) => vec![pieces[0], pieces[2]],
            (false, true) => Vec::from_iter((own.intersect(bar).area() > 0.0).then_some(pieces[1])),
            (false, false) => vec![bar],
        };
        shown.retain(|piece| piece.area() > 0.0);
        shown
    }

    /// The parts of `mark` that show, if just the inside of the region does, or just the outside.
    fn trim(&self, mark: Mark, inside_shows: bool, shown: &mut Vec<Mark>) {
        let bounds = mark.bounds();
        if inside_shows && self.is_box && self.bounds.contains_rect(bounds) {
            return shown.push(mark);
        }
        let shows =
            |point, reach| self.contains(point) == inside_shows || self.border_within(point, reach);
        if let Mark::Fill {
            path,
            rim,
            tint: false,
            paint,
        } = &mark
            && (self.is_box || !inside_shows)
            && bounds.size().max_side() > 3.0 * bounds.size().min_side()
            && path.area().abs() > 0.99 * bounds.area()
        {
            if !self.is_box {
                let stroke = Mark::Stroke {
                    segment: middle_line(bounds).into(),
                    width: bounds.size().min_side() + rim,
                    dashed: false,
                };
                return self.trim(stroke, inside_shows, shown);
            }
            let piece = |piece: Rect| Mark::Fill {
                path: piece.to_path(0.1),
                rim: *rim,
                tint: false,
                paint: *paint,
            };
            return shown.extend(self.cut_bar(bounds, inside_shows).into_iter().map(piece));
        }
        let Mark::Stroke {
            segment,
            width,
            dashed,
        } = mark
        else {
            // Other marks are not cut: they stay whole while any of them shows.
            let is_seen = |area: Rect| {
                let core = Area::Rect(area.inflate(-0.15 * area.width(), -0.15 * area.height()));
                core.segments()
                    .map(|side| side.p0)
                    .chain([area.center()])
                    .any(|probe| shows(probe, 0.0))
            };
            match mark {
                Mark::Text(text) => shown.extend(text.with_letters(is_seen).map(Mark::Text)),
                _ if is_seen(bounds) || inside_shows && bounds.overlaps(self.bounds) => {
                    shown.push(mark)
                }
                _ => {}
            }
            return;
        };
        let sides = self
            .borders
            .iter()
            .flat_map(Area::segments)
            .filter(|side| side.p0 != side.p1);
        let mut cuts: Vec<f64> = sides
            .flat_map(|side| segment.intersect_line(side))
            .map(|hit| hit.segment_t)
            .collect();
        cuts.retain(|t| (1e-9..1.0 - 1e-9).contains(t));
        cuts.extend([0.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        for cut in cuts.windows(2).filter(|cut| cut[1] - cut[0] > 1e-9) {
            if shows(segment.eval(cut[0].midpoint(cut[1])), 0.45 * width) {
                shown.push(Mark::Stroke {
                    segment: segment.subsegment(cut[0]..cut[1]),
                    width,
                    dashed,
                });
            }
        }
    }
}

impl Text {
    /// `None` if no letter is seen. The places of letters are estimates, so one that seems hidden is made doubtful, not left out.
    fn with_letters(self, is_seen: impl Fn(Rect) -> bool) -> Option<Text> {
        let (whole, mut x) = (width(&self.string, Face::Sans).max(1e-9), self.bounds.x0);
        let judge = |letter: char| {
            let x0 = x;
            x += self.bounds.width() * advance(letter, Face::Sans) / whole;
            let area = if self.string.len() == letter.len_utf8() {
                self.bounds
            } else {
                Rect {
                    x0,
                    x1: x,
                    ..self.bounds
                }
            };
            if is_seen(area) {
                letter
            } else {
                char::REPLACEMENT_CHARACTER
            }
        };
        let string: String = self.string.chars().map(judge).collect();
        (string == self.string && is_seen(self.bounds)
            || string.contains(|letter| letter != char::REPLACEMENT_CHARACTER))
        .then_some(Text { string, ..self })
    }
}

/// Opaque paint, which hides the first `depth` marks where it lies over them.
struct Cover {
    region: Region,
    depth: usize,
}

/// Takes paint in the order it is laid down.
pub(super) struct Canvas {
    page: Rect,
    paper: Paint,
    /// Large dark fills. What is drawn on one is judged against its colour.
    panels: Vec<(Rect, Paint)>,
    marks: Vec<Mark>,
    covers: Vec<Cover>,
    pub clips: Vec<Region>,
}

impl Canvas {
    pub fn new(page: Rect) -> Self {
        Self {
            page,
            paper: Paint::WHITE,
            panels: Vec::new(),
            marks: Vec::new(),
            covers: Vec::new(),
            clips: Vec::new(),
        }
    }

    fn paper_under(&self, bounds: Rect) -> Paint {
        let panel = self
            .panels
            .iter()
            .rev()
            .take(64)
            .find(|(panel, _)| panel.contains_rect(bounds));
        panel.map_or(self.paper, |(_, paint)| *paint)
    }

    pub fn path(&mut self, path: &BezPath, fill: Option<Paint>, even_odd: bool, pen: Option<Pen>) {
        let bounds = path.control_box();
        let paper = self.paper_under(bounds);
        let fill = fill.filter(|_| {
            path.elements().len() > 2 || path.segments().any(|s| !matches!(s, PathSeg::Line(_)))
        });
        if let Some(paint) = fill.filter(|_| {
            flatten(path)
                .iter()
                .any(|chain| polygon_area(chain) > 1e-6 * bounds.area())
        }) {
            let rim = pen
                .filter(|pen| pen.paint.contrast(paint) < FAINT && paint.contrast(paper) >= PALE);
            self.fill(path, paint, even_odd, rim.map_or(0.0, |pen| pen.width));
            if rim.is_some() {
                return;
            }
        }
        let Some(Pen {
            paint,
            width,
            dashed,
        }) = pen
        else {
            return;
        };
        // Some formats paint the rim of a fill in a second step.
        if let Some(Mark::Fill {
            path: filled,
            rim,
            tint: false,
            paint: own,
        }) = self.marks.last_mut()
            && own.contrast(paint) < FAINT
            && filled
                .control_box()
                .inflate(width, width)
                .contains_rect(bounds)
            && bounds
                .inflate(width, width)
                .contains_rect(filled.control_box())
        {
            *rim = width;
            return;
        }
        for segment in path.segments() {
            let paper = if self.panels.is_empty() {
                paper
            } else {
                self.paper_under(segment.bounding_box())
            };
            if paint.contrast(paper) >= GRID {
                self.add(Mark::Stroke {
                    segment,
                    width,
                    dashed,
                });
            } else if paint.contrast(paper) < FAINT && paint.is_opaque() && !dashed {
                self.erase_along(segment, width);
            }
        }
    }

    fn fill(&mut self, path: &BezPath, paint: Paint, even_odd: bool, rim: f64) {
        let region = Region::new(path, even_odd);
        let slit = self.clips.iter().find(|clip| {
            clip.bounds.size().min_side() < SLIT && region.bounds.contains_rect(clip.bounds)
        });
        if slit.is_some() && paint.contrast(self.paper) >= PALE {
            return self.picture(region.bounds);
        }
        let contrast = paint.contrast(self.paper_under(region.bounds));
        let share = region.bounds.intersect(self.page).area() / self.page.area();
        let is_solid =
            region.borders.len() == 1 && region.path.area().abs() > 0.9 * region.bounds.area();
        let is_panel = is_solid
            && paint.is_opaque()
            && share > 0.002
            && region.bounds.size().min_side() > 0.25 * region.bounds.size().max_side();
        if is_solid
            && paint.is_opaque()
            && share > 0.9
            && self
                .clips
                .iter()
                .all(|clip| clip.bounds.area() > 0.9 * self.page.area())
        {
            self.paper = paint;
            return self.cover(region);
        }
        if contrast >= PALE && is_panel {
            self.panels.push((region.bounds, paint));
        }
        if paint.is_opaque() && (contrast < PALE || is_panel) {
            self.cover(region);
        }
        if contrast >= FAINT {
            self.add(Mark::Fill {
                path: path.clone(),
                rim,
                tint: contrast < PALE,
                paint,
            });
        }
    }

    fn erase_along(&mut self, segment: PathSeg, width: f64) {
        let points = flatten(&BezPath::from_path_segments([segment].into_iter())).concat();
        for line in points
            .windows(2)
            .map(|pair| Line::new(pair[0], pair[1]))
            .filter(|line| line.p0 != line.p1)
        {
            let side = (line.p1 - line.p0).normalize().turn_90() * width / 2.0;
            let corners = vec![
                line.p0 + side,
                line.p1 + side,
                line.p1 - side,
                line.p0 - side,
            ];
            self.cover(Region::new(&Area::path(corners).to_path(), false));
        }
    }

    fn cover(&mut self, mut region: Region) {
        for clip in &self.clips {
            // What lies in a hole of the clip is not painted.
            if !clip.is_box && !clip.contains(region.bounds.intersect(clip.bounds).center()) {
                return;
            }
            if !clip.bounds.contains_rect(region.bounds) {
                region = Region::new(&region.bounds.intersect(clip.bounds).to_path(0.1), false);
            }
        }
        if !self.marks.is_empty() && super::in_range(region.bounds) {
            self.covers.push(Cover {
                region,
                depth: self.marks.len(),
            });
        }
    }

    pub fn text(&mut self, string: String, bounds: Rect, size: f64, paint: Paint) {
        if paint.contrast(self.paper_under(Rect::from_center_size(bounds.center(), (0.0, 0.0))))
            >= FAINT
        {
            self.add(Mark::Text(Text {
                string,
                bounds,
                size,
                outlined: false,
            }));
        }
    }

    pub fn picture(&mut self, bounds: Rect) {
        let shown = self
            .clips
            .iter()
            .fold(bounds, |shown, clip| shown.intersect(clip.bounds));
        // Some printer drivers paint a hairline as a bitmap behind a slit.
        if shown.area() > 0.0
            && shown.size().min_side() < SLIT
            && shown.size().max_side() > 10.0 * SLIT
        {
            self.marks.push(Mark::Stroke {
                segment: middle_line(shown).into(),
                width: SLIT,
                dashed: false,
            });
        } else if self.clips.is_empty() || shown.area() > 0.0 {
            self.add(Mark::Picture(shown));
        }
    }

    #[cfg(feature = "pdf")]
    pub fn bounds(&self) -> Option<Rect> {
        self.marks
            .iter()
            .map(Mark::bounds)
            .reduce(|a, b| a.union(b))
    }

    fn add(&mut self, mark: Mark) {
        if self.clips.is_empty() {
            return self.marks.push(mark);
        }
        let shown = trim_all(mark, self.clips.iter(), true);
        self.marks.extend(shown);
    }

    /// What the eye makes of the paint. `has_lines` says that text came in whole lines, not letter by letter.
    pub fn finish(self, has_lines: bool) -> Vec<Mark> {
        let marks = self.uncovered();
        #[cfg(feature = "outlines")]
        let marks = super::outlined::read_outlines(marks);
        let mut marks = super::typeset::join_letters(marks, has_lines);
        super::shading::mark_grounds(&mut marks);
        marks
    }

    fn uncovered(self) -> Vec<Mark> {
        if self.covers.is_empty() {
            return self.marks;
        }
        let tree = BoxTree::new(self.covers.iter().map(|cover| cover.region.bounds).zip(0..));
        let mut marks = Vec::with_capacity(self.marks.len());
        for (depth, mark) in self.marks.into_iter().enumerate() {
            if !mark.is_in_range() {
                marks.push(mark);
                continue;
            }
            let over = tree.meeting(mark.bounds()).into_iter();
            let over = over
                .map(|cover| &self.covers[cover as usize])
                .filter(|cover| cover.depth > depth);
            marks.extend(trim_all(mark, over.map(|cover| &cover.region), false));
        }
        marks
    }
}

fn middle_line(bar: Rect) -> Line {
    let Point { x, y } = bar.center();
    if bar.width() > bar.height() {
        Line::new((bar.x0, y), (bar.x1, y))
    } else {
        Line::new((x, bar.y0), (x, bar.y1))
    }
}

fn trim_all<'a>(
    mark: Mark,
    regions: impl Iterator<Item = &'a Region>,
    inside_shows: bool,
) -> Vec<Mark> {
    let mut shown = vec![mark];
    for region in regions {
        for mark in std::mem::take(&mut shown) {
            if inside_shows || mark.bounds().overlaps(region.bounds) {
                region.trim(mark, inside_shows, &mut shown);
            } else {
                shown.push(mark);
            }
        }
        if shown.is_empty() {
            break;
        }
    }
    shown
}
