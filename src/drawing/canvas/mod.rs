//! Paint to ink: applies clipping and overpainting, so that only what shows is left.
//!
//! Knows no file format. A reader hands over paths, text and pictures in page coordinates.

mod gradients;
mod region;
mod trim;

use kurbo::{BezPath, Line, PathSeg, Rect, Shape};

use crate::base::geometry::{flatten, polygon_area};
use crate::base::spatial::BoxTree;
use crate::drawing::canvas::region::Region;
use crate::drawing::canvas::trim::{Shown, middle_line, trim};
use crate::drawing::mark::{Mark, Text, UnknownPaint, in_range};
#[cfg(feature = "outlines")]
use crate::drawing::outlined::{read_hollow_outlines, read_outlines};
use crate::drawing::paint::{Brush, FAINT, FillRule, GRID, PALE, Paint, Pen};
use crate::drawing::shading::mark_grounds;
use crate::drawing::stroked::read_clear_text;
use crate::drawing::typeset::{TextUnit, join_letters};

/// A clip that is narrower than this, in pixels, is a slit: what shows through it is a hairline.
const SLIT: f64 = 0.3;
/// A solid fill that covers this share of the page is the paper.
const PAPER_SHARE: f64 = 0.9;
/// A panel covers at least this share of the page, and is too stout to be a bar.
const PANEL_SHARE: f64 = 0.002;
const PANEL_ASPECT: f64 = 0.25;
/// Only this many of the latest panels are searched, which bounds the time that a mark takes.
const PANELS_SEARCHED: usize = 64;
/// A path that encloses less than this share of its bounds has nothing to fill.
const MIN_FILLED_SHARE: f64 = 1e-6;

/// Takes paint in the order it is laid down.
pub(super) struct Canvas {
    page: Rect,
    paper: Paint,
    panels: Vec<Panel>,
    /// Clipped, but not yet cut by the covers.
    marks: Vec<Mark>,
    covers: Vec<Cover>,
    /// Those in force, the outermost first.
    clips: Vec<Region>,
    /// Where the masks in force let no paint through.
    holes: Vec<Hole>,
    /// Whether closed strokes may be letters even if there is other text.
    has_hollow_letters: bool,
}

/// It is lifted with the last of the `clip_count` clips that were in force when it was cut.
struct Hole {
    region: Region,
    clip_count: usize,
}

/// A large dark fill. What is drawn on it is judged against its colour.
struct Panel {
    bounds: Rect,
    paint: Paint,
}

/// Opaque paint, which hides the first `depth` marks where it lies over them.
struct Cover {
    region: Region,
    depth: usize,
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
            holes: Vec::new(),
            has_hollow_letters: false,
        }
    }

    /// For a format in which exploded text is not filled.
    #[cfg(feature = "dxf")]
    pub fn with_hollow_letters(self) -> Self {
        Self {
            has_hollow_letters: true,
            ..self
        }
    }

    /// With paper of another colour than white.
    pub fn on_paper(self, paper: Paint) -> Self {
        Self { paper, ..self }
    }

    /// Fills a path, strokes it, or both.
    pub fn path(&mut self, path: &BezPath, brush: Option<Brush>, pen: Option<Pen>) {
        let bounds = path.control_box();
        let paper = self.paper_under(bounds);
        if let Some(brush) = brush
            && has_inside(path, bounds)
        {
            if let Some(pen) = pen
                && pen.paint.contrast(brush.paint) < FAINT
                && brush.paint.contrast(paper) >= PALE
            {
                // A stroke in the colour of the fill only makes the fill larger.
                self.fill(path, brush, pen.width);
                return;
            }
            self.fill(path, brush, 0.0);
        }
        let Some(pen) = pen else {
            return;
        };
        match self.rim_traced_by(bounds, pen) {
            Some(rim) => *rim = pen.width,
            None => self.stroke(path, pen, paper),
        }
    }

    pub fn text(&mut self, text: Text, paint: Paint) {
        if self.shows_letters(text.bounds, paint) {
            let (grey, hue) = (paint.is_middle_grey(), paint.hue());
            self.add(Mark::Text(Text { grey, hue, ..text }));
        }
    }

    /// Text that does not show. It counts only as the reading of strokes that it lies on.
    pub fn clear_text(&mut self, text: Text) {
        self.add(Mark::Text(Text {
            clear: true,
            ..text
        }));
    }

    /// Whether letters in that paint differ from the paper there.
    pub fn shows_letters(&self, bounds: Rect, paint: Paint) -> bool {
        let middle = Rect::from_center_size(bounds.center(), (0.0, 0.0));
        paint.contrast(self.paper_under(middle)) >= FAINT
    }

    pub fn picture(&mut self, bounds: Rect) {
        let mut shown = bounds;
        for clip in &self.clips {
            shown = shown.intersect(clip.bounds);
        }
        // Some printer drivers paint a hairline as a bitmap behind a slit.
        if is_hairline(shown) {
            self.marks
                .push(Mark::solid_stroke(middle_line(shown), SLIT));
        } else if self.clips.is_empty() || shown.area() > 0.0 {
            self.add(Mark::Picture(shown));
        }
    }

    /// Something paints, or hides, within `bounds`, and the reader cannot tell what. Near a network
    /// that is an error, with `cause` as its message and `remedy` as its hint.
    ///
    /// The reader should also paint its best guess, so that a network which lies wholly within the
    /// bounds is found, and not passed over.
    pub fn unknown_paint(&mut self, mut bounds: Rect, cause: &str, remedy: &str) {
        for clip in &self.clips {
            if !bounds.overlaps(clip.bounds) {
                return;
            }
            bounds = bounds.intersect(clip.bounds);
        }
        self.marks.push(Mark::Unknown(UnknownPaint {
            bounds,
            cause: cause.into(),
            remedy: remedy.into(),
        }));
    }

    /// Opaque paint whose colours are not known hides what is under it.
    #[cfg(feature = "pdf")]
    pub fn hide(&mut self, outline: &BezPath, rule: FillRule) {
        self.cover(Region::new(outline, rule));
    }

    /// Whether any of the text would show through the clips.
    #[cfg(feature = "pdf")]
    pub fn lets_through(&self, text: &Text) -> bool {
        let spares = |clip: &Region| clip.is_box && clip.bounds.contains_rect(text.bounds);
        self.clips.iter().all(spares)
            || !trim(Mark::Text(text.clone()), self.clips.iter(), Shown::Inside).is_empty()
    }

    /// Whether paint in the area could hide more than shading.
    #[cfg(feature = "pdf")]
    pub fn may_have_ink_in(&self, area: Rect) -> bool {
        /// Among more marks than this, there is taken to be ink. That bounds the time.
        const MARKS_SEARCHED: usize = 10_000;

        let is_ink = |mark: &&Mark| !matches!(mark, Mark::Fill { tint: true, .. });
        let mut ink = self.marks.iter().filter(is_ink);
        self.marks.len() > MARKS_SEARCHED || ink.any(|mark| mark.bounds().overlaps(area))
    }

    /// From here on, only paint within the outline shows.
    pub fn push_clip(&mut self, outline: &BezPath, rule: FillRule) {
        self.clips.push(Region::new(outline, rule));
    }

    /// Until the last clip is lifted, no paint within the outline shows.
    pub fn cut_hole(&mut self, outline: &BezPath, rule: FillRule) {
        self.holes.push(Hole {
            region: Region::new(outline, rule),
            clip_count: self.clips.len(),
        });
    }

    pub fn clip_count(&self) -> usize {
        self.clips.len()
    }

    /// Lifts all clips but the outermost `count`.
    pub fn keep_clips(&mut self, count: usize) {
        self.clips.truncate(count);
        self.holes.retain(|hole| hole.clip_count <= count);
    }

    /// The rectangle around all marks so far.
    #[cfg(any(feature = "pdf", feature = "dxf"))]
    pub fn bounds(&self) -> Option<Rect> {
        self.marks
            .iter()
            .map(Mark::bounds)
            .reduce(|a, b| a.union(b))
    }

    /// What the eye makes of the paint.
    pub fn finish(self, text_unit: TextUnit) -> Vec<Mark> {
        let has_hollow_letters = self.has_hollow_letters;
        let marks = read_clear_text(self.uncovered());
        let marks = read_letter_shapes(marks, has_hollow_letters);
        let mut marks = join_letters(marks, text_unit);
        mark_grounds(&mut marks);
        marks
    }

    fn paper_under(&self, bounds: Rect) -> Paint {
        for panel in self.panels.iter().rev().take(PANELS_SEARCHED) {
            if panel.bounds.contains_rect(bounds) {
                return panel.paint;
            }
        }
        self.paper
    }

    /// The rim of the last mark, if that is a fill and a stroke with these bounds goes round it in
    /// its colour. Some formats paint the rim of a fill in a second step.
    fn rim_traced_by(&mut self, stroke: Rect, pen: Pen) -> Option<&mut f64> {
        let Mark::Fill {
            path,
            rim,
            tint: false,
            paint,
        } = self.marks.last_mut()?
        else {
            return None;
        };
        if paint.contrast(pen.paint) < FAINT && coincide(path.control_box(), stroke, pen.width) {
            Some(rim)
        } else {
            None
        }
    }

    fn stroke(&mut self, path: &BezPath, pen: Pen, mut paper: Paint) {
        let Pen {
            paint,
            width,
            dashed,
        } = pen;
        for segment in path.segments() {
            if !self.panels.is_empty() {
                paper = self.paper_under(segment.bounding_box());
            }
            let contrast = paint.contrast(paper);
            if contrast >= GRID {
                self.add(Mark::Stroke {
                    segment,
                    width,
                    dashed,
                });
            } else if contrast < FAINT && paint.is_opaque() && !dashed {
                self.erase_along(segment, width);
            }
        }
    }

    /// A stroke in the colour of the paper rubs out what is under it.
    fn erase_along(&mut self, segment: PathSeg, width: f64) {
        let path = BezPath::from_path_segments([segment].into_iter());
        for pair in flatten(&path).concat().windows(2) {
            if pair[0] != pair[1] {
                self.cover(Region::along(Line::new(pair[0], pair[1]), width));
            }
        }
    }

    fn fill(&mut self, path: &BezPath, brush: Brush, rim: f64) {
        let paint = brush.paint;
        let region = Region::new(path, brush.rule);
        let bounds = region.bounds;
        if self.is_behind_slit(bounds) && paint.contrast(self.paper) >= PALE {
            self.picture(bounds);
            return;
        }
        let is_solid = paint.is_opaque() && region.is_solid();
        if is_solid && self.covers_page(bounds) {
            self.paper = paint;
            self.cover(region);
            return;
        }
        let contrast = paint.contrast(self.paper_under(bounds));
        let is_panel = is_solid && self.has_size_of_panel(bounds);
        if is_panel && contrast >= PALE {
            self.panels.push(Panel { bounds, paint });
        }
        // Small dark fills hide nothing: a dot or an arrowhead must not cut its wire.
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

    fn is_behind_slit(&self, bounds: Rect) -> bool {
        let mut clips = self.clips.iter();
        clips.any(|clip| clip.bounds.size().min_side() < SLIT && bounds.contains_rect(clip.bounds))
    }

    fn share_of_page(&self, bounds: Rect) -> f64 {
        bounds.intersect(self.page).area() / self.page.area()
    }

    fn covers_page(&self, bounds: Rect) -> bool {
        let least_area = PAPER_SHARE * self.page.area();
        self.share_of_page(bounds) > PAPER_SHARE
            && self
                .clips
                .iter()
                .all(|clip| clip.bounds.area() > least_area)
    }

    fn has_size_of_panel(&self, bounds: Rect) -> bool {
        self.share_of_page(bounds) > PANEL_SHARE
            && bounds.size().min_side() > PANEL_ASPECT * bounds.size().max_side()
    }

    fn cover(&mut self, mut region: Region) {
        for clip in &self.clips {
            let within_clip = region.bounds.intersect(clip.bounds);
            // What lies in a hole of the clip is not painted.
            if !clip.is_box && !clip.contains(within_clip.center()) {
                return;
            }
            if !clip.bounds.contains_rect(region.bounds) {
                region = Region::from_rect(within_clip);
            }
        }
        if !self.marks.is_empty() && in_range(region.bounds) {
            let (bounds, depth) = (region.bounds, self.marks.len());
            self.covers.push(Cover { region, depth });
            self.note_holes_in(bounds);
        }
    }

    /// A cover has no holes, so earlier ink that would show through one is lost.
    fn note_holes_in(&mut self, cover: Rect) {
        let holes = self.holes.iter().map(|hole| hole.region.bounds);
        let windows: Vec<Rect> = holes.map(|hole| hole.intersect(cover)).collect();
        for window in windows.into_iter().filter(|window| window.area() > 0.0) {
            let cause = "what lies under this shape may show through a hole in its mask";
            self.unknown_paint(window, cause, "release the mask and export again");
        }
    }

    fn add(&mut self, mark: Mark) {
        if self.clips.is_empty() {
            self.marks.push(mark);
            return;
        }
        let pieces = trim(mark, self.clips.iter(), Shown::Inside);
        if self.holes.is_empty() {
            self.marks.extend(pieces);
            return;
        }
        for piece in pieces {
            let holes = self.holes.iter().map(|hole| &hole.region);
            self.marks.extend(trim(piece, holes, Shown::Outside));
        }
    }

    /// The marks, without what later paint hides.
    fn uncovered(self) -> Vec<Mark> {
        let mut gradients = gradients::find(&self.marks).into_iter().peekable();
        if self.covers.is_empty() && gradients.peek().is_none() {
            return self.marks;
        }
        let tree = BoxTree::new(self.covers.iter().map(|cover| cover.region.bounds).zip(0..));
        let mut shown = Vec::with_capacity(self.marks.len());
        for (depth, mut mark) in self.marks.into_iter().enumerate() {
            // A gradient is laid down with its last band, so that its own bands do not hide it.
            if let Some(gradient) = gradients.next_if(|next| next.bands.end == depth + 1) {
                mark = gradient.whole;
            } else if gradients
                .peek()
                .is_some_and(|next| next.bands.contains(&depth))
            {
                continue;
            }
            // It is kept for the error that it causes later.
            if !mark.is_in_range() {
                shown.push(mark);
                continue;
            }
            let near = tree.meeting(mark.bounds());
            let covers = near.iter().map(|number| &self.covers[*number as usize]);
            let later = covers.filter(|cover| cover.depth > depth);
            shown.extend(trim(mark, later.map(|cover| &cover.region), Shown::Outside));
        }
        shown
    }
}

#[cfg(feature = "outlines")]
fn read_letter_shapes(marks: Vec<Mark>, has_hollow_letters: bool) -> Vec<Mark> {
    let marks = read_outlines(marks);
    if has_hollow_letters || marks.iter().all(|mark| mark.as_text().is_none()) {
        read_hollow_outlines(marks)
    } else {
        marks
    }
}

#[cfg(not(feature = "outlines"))]
fn read_letter_shapes(marks: Vec<Mark>, _: bool) -> Vec<Mark> {
    marks
}

fn has_inside(path: &BezPath, bounds: Rect) -> bool {
    // Most paths are one line, which need not be flattened to tell.
    let is_one_line = path.elements().len() <= 2
        && path
            .segments()
            .all(|segment| matches!(segment, PathSeg::Line(_)));
    let least_area = MIN_FILLED_SHARE * bounds.area();
    !is_one_line
        && flatten(path)
            .iter()
            .any(|chain| polygon_area(chain) > least_area)
}

fn coincide(a: Rect, b: Rect, tolerance: f64) -> bool {
    a.inflate(tolerance, tolerance).contains_rect(b)
        && b.inflate(tolerance, tolerance).contains_rect(a)
}

fn is_hairline(area: Rect) -> bool {
    area.area() > 0.0 && area.size().min_side() < SLIT && area.size().max_side() > 10.0 * SLIT
}
