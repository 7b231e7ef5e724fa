//! The drawing as its file has it, page by page.
//!
//! A page whose ink has not changed is read from the file's own marks, and so exactly as the
//! command reads it. A page is traced into pieces only when it is to be edited.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use kurbo::{PathEl, Point, Rect};

use super::sheet::Sheet;
use crate::base::diagnostic::Diagnostic;
use crate::drawing::{Drawing, Mark, Page};
use crate::render::layout::{self, Ink, Piece};

pub(super) struct Original {
    drawing: Drawing,
    /// One for each page. A drawing without pages has one.
    states: Vec<PageState>,
}

#[derive(Default)]
pub(super) struct PageState {
    /// Whether `--pages` leaves it out. It is then neither shown nor read, but it is saved.
    pub is_left_out: bool,
    /// `None` until its pieces are on the sheet.
    pub traced: Option<Traced>,
    pub is_changed: bool,
    /// It may differ from a file that was saved meanwhile, even if it is not changed any more.
    pub was_ever_changed: bool,
}

pub(super) struct Traced {
    /// That of its pieces before any edit.
    pub fingerprint: Fingerprint,
    /// Whether the pieces read as the file's marks do. If not, an edit would change more than it
    /// shows.
    pub is_faithful: bool,
    /// The messages of the errors that it has when it is read without the other pages.
    pub errors_alone: Vec<String>,
}

impl Default for Original {
    fn default() -> Self {
        Self::drawn(&Sheet::default())
    }
}

impl Original {
    /// With no page traced yet.
    pub fn new(drawing: Drawing, is_wanted: impl Fn(u32) -> bool) -> Self {
        let state_of = |number| PageState {
            is_left_out: !is_wanted(number),
            ..PageState::default()
        };
        let mut states: Vec<PageState> = (1..=drawing.pages.len() as u32).map(state_of).collect();
        if states.is_empty() {
            states.push(PageState::default());
        }
        Self { drawing, states }
    }

    /// For ink that the editor itself has drawn.
    pub fn drawn(sheet: &Sheet) -> Self {
        let pieces = || sheet.pieces().map(|piece| piece.1);
        let mut original = Self::new(layout::drawing(pieces()), |_| true);
        original.states[0].traced = Some(Traced {
            fingerprint: Fingerprint::of(pieces()),
            is_faithful: true,
            errors_alone: Vec::new(),
        });
        original
    }

    pub fn drawing(&self) -> &Drawing {
        &self.drawing
    }

    /// What the reader has said of the page with this paper.
    pub fn diagnostics_of(&self, paper: Rect) -> impl Iterator<Item = &Diagnostic> {
        let all = self.drawing.diagnostics.iter();
        all.filter(move |own| own.bounds() == Some(paper))
    }

    /// Empty unless the format has pages.
    pub fn pages(&self) -> &[Page] {
        &self.drawing.pages
    }

    /// The positions of all pages, from 0.
    pub fn all(&self) -> Range<usize> {
        0..self.states.len()
    }

    /// The positions of those that are shown and read.
    pub fn wanted(&self) -> impl Iterator<Item = usize> {
        self.all().filter(|page| !self.states[*page].is_left_out)
    }

    pub fn state(&self, page: usize) -> &PageState {
        &self.states[page]
    }

    pub fn set_traced(&mut self, page: usize, traced: Traced) {
        self.states[page].traced = Some(traced);
    }

    pub fn is_changed(&self) -> bool {
        self.states.iter().any(|state| state.is_changed)
    }

    /// The page that ink belongs to: the last that starts above its middle, or else the first.
    pub fn page_of(&self, bounds: Rect) -> usize {
        let middle = bounds.center().y;
        let above = self.pages().partition_point(|page| page.paper.y0 <= middle);
        above.saturating_sub(1)
    }

    /// The pages on which ink came or went since the last check.
    pub fn touched_pages(&self, sheet: &Sheet) -> Vec<usize> {
        let mut pages: Vec<usize> = sheet.touched.iter().map(|ink| self.page_of(*ink)).collect();
        pages.sort_unstable();
        pages.dedup();
        pages
    }

    /// Finds out which of the touched pages differ from the file now.
    pub fn follow(&mut self, sheet: &Sheet) {
        for page in self.touched_pages(sheet) {
            let now = Fingerprint::of(self.pieces_on(page, sheet));
            let state = &mut self.states[page];
            let before = state.traced.as_ref().map(|traced| traced.fingerprint);
            state.is_changed = now != before.unwrap_or_default();
            state.was_ever_changed |= state.is_changed;
        }
    }

    pub fn pieces_on<'a>(&self, page: usize, sheet: &'a Sheet) -> impl Iterator<Item = &'a Piece> {
        let own = sheet
            .pieces()
            .filter(move |piece| self.page_of(piece.2) == page);
        own.map(|piece| piece.1)
    }

    /// One page as the file has it.
    pub fn page_alone(&self, page: usize) -> Drawing {
        self.drawing
            .only_pages(|number| number as usize == page + 1)
    }

    /// These pages as they stand now.
    pub fn with_edits(&self, pages: impl Iterator<Item = usize>, sheet: &Sheet) -> Drawing {
        if self.pages().is_empty() && !self.is_changed() {
            return self.drawing.clone();
        }
        let mut drawing = Drawing::new();
        for page in pages {
            let state = &self.states[page];
            let mut marks = Vec::new();
            // Ink may have been moved onto a page that is not traced, and then adds to it.
            if !state.is_changed || state.traced.is_none() {
                marks.extend_from_slice(self.marks_of(page));
            }
            if state.is_changed {
                marks.append(&mut layout::drawing(self.pieces_on(page, sheet)).marks);
            }
            self.add_page(&mut drawing, page, marks);
        }
        drawing
    }

    /// One page, with these pieces for its ink.
    pub fn page_with(&self, page: usize, pieces: &[Piece]) -> Drawing {
        let mut drawing = Drawing::new();
        self.add_page(&mut drawing, page, layout::drawing(pieces.iter()).marks);
        drawing
    }

    /// Without its paper.
    fn marks_of(&self, page: usize) -> &[Mark] {
        let marks = match self.pages().get(page) {
            Some(page) => &self.drawing.marks[page.marks.clone()],
            None => &self.drawing.marks,
        };
        match marks {
            [ink @ .., Mark::Page(_)] => ink,
            ink => ink,
        }
    }

    /// The page keeps its paper, and all that its reader has said of it.
    fn add_page(&self, drawing: &mut Drawing, page: usize, mut marks: Vec<Mark>) {
        let first = drawing.marks.len();
        drawing.marks.append(&mut marks);
        let Some(page) = self.pages().get(page) else {
            drawing.diagnostics.clone_from(&self.drawing.diagnostics);
            return;
        };
        drawing.marks.push(Mark::Page(page.paper));
        drawing.pages.push(Page {
            marks: first..drawing.marks.len(),
            ..*page
        });
        let own = self.diagnostics_of(page.paper);
        drawing.diagnostics.extend(own.cloned());
    }
}

/// Equal for the same ink, in any order and however it is grouped. The default is that of none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    pub fn of<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Self {
        Self(pieces.flatten().map(hash_of).fold(0, u64::wrapping_add))
    }
}

fn hash_of(ink: &Ink) -> u64 {
    let mut hasher = DefaultHasher::new();
    std::mem::discriminant(ink).hash(&mut hasher);
    let bounds = ink.bounds();
    let mut points = vec![bounds.origin(), Point::new(bounds.x1, bounds.y1)];
    match ink {
        Ink::Stroke(path, pen) => {
            (pen.width.to_bits(), pen.is_dashed).hash(&mut hasher);
            points.extend(path.elements().iter().filter_map(PathEl::end_point));
        }
        Ink::Fill(path, colour) => {
            colour.hash(&mut hasher);
            points.extend(path.elements().iter().filter_map(PathEl::end_point));
        }
        Ink::Text { text, .. } => text.hash(&mut hasher),
        Ink::Picture(..) | Ink::Page(_) => {}
    }
    for point in points {
        [point.x, point.y].map(f64::to_bits).hash(&mut hasher);
    }
    hasher.finish()
}
