//! The pages of a drawing. They stand below each other in one plane, so a wire can go on from one
//! to the next.

use kurbo::{Rect, Vec2};

use crate::base::diagnostic::{Diagnostic, Place};
use crate::drawing::mark::Mark;
use crate::drawing::model::{Drawing, Page};

/// The room below a page, as a share of its height.
const PAGE_GAP: f64 = 0.05;

/// A page as its reader gives it, placed from its own top left.
pub(super) struct LoosePage {
    pub size: kurbo::Size,
    pub quarter_turns: usize,
    pub marks: Vec<Mark>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Drawing {
    /// The number of pages. Only a PDF has more than one.
    pub fn page_count(&self) -> usize {
        self.pages.len().max(1)
    }

    /// The drawing with just the pages that are wanted. They are counted from 1, and keep their
    /// numbers.
    #[must_use]
    pub fn only_pages(&self, is_wanted: impl Fn(u32) -> bool) -> Drawing {
        if self.pages.is_empty() && is_wanted(1) {
            return self.clone();
        }
        Drawing {
            documents: self.documents.clone(),
            ..self.with_pages(|page| is_wanted(page.number))
        }
    }

    pub(super) fn with_pages(&self, is_wanted: impl Fn(&Page) -> bool) -> Drawing {
        let mut part = Drawing::new();
        for page in self.pages.iter().filter(|page| is_wanted(page)) {
            part.copy_page(self, page);
        }
        part
    }

    fn copy_page(&mut self, source: &Drawing, page: &Page) {
        let first = self.marks.len();
        self.marks
            .extend_from_slice(&source.marks[page.marks.clone()]);
        self.pages.push(Page {
            marks: first..self.marks.len(),
            ..*page
        });
        for diagnostic in &source.diagnostics {
            if diagnostic.bounds() == Some(page.paper) {
                self.diagnostics.push(diagnostic.clone());
            }
        }
    }

    /// Puts a page below the last. Its diagnostics point at its paper, which is how they are known
    /// to be its own.
    pub(super) fn add_page(&mut self, page: LoosePage) {
        let top = self.top_of_next_page();
        let paper = Rect::from_origin_size((0.0, top), page.size);
        let first = self.marks.len();
        for mark in page.marks {
            self.marks.push(mark.moved(Vec2::new(0.0, top)));
        }
        self.marks.push(Mark::Page(paper));
        for diagnostic in page.diagnostics {
            self.diagnostics.push(diagnostic.at(paper));
        }
        self.pages.push(Page {
            number: self.pages.len() as u32 + 1,
            document: 0,
            paper,
            quarter_turns: page.quarter_turns,
            marks: first..self.marks.len(),
        });
    }

    pub(super) fn top_of_next_page(&self) -> f64 {
        match self.pages.last() {
            Some(last) => (last.paper.y1 + PAGE_GAP * last.paper.height()).ceil(),
            None => 0.0,
        }
    }

    /// The last page that starts above `y`, or else the first.
    pub(crate) fn page_at(&self, y: f64) -> Option<&Page> {
        let above = self.pages.partition_point(|page| page.paper.y0 <= y);
        self.pages.get(above.saturating_sub(1))
    }

    /// A place in the plane as users know it: on its page, or by line and column.
    pub(crate) fn locate(&self, place: Place) -> Place {
        let Place::Ink { bounds, .. } = place else {
            return place;
        };
        let center = bounds.center();
        if let Some(cell) = self.cell {
            return Place::Text {
                line: (center.y / cell.height) as u32 + 1,
                column: (center.x / cell.width) as u32 + 1,
            };
        }
        match self.page_at(center.y) {
            Some(page) => Place::Ink {
                page: page.number,
                bounds: bounds - page.paper.origin().to_vec2(),
            },
            None => place,
        }
    }

    /// Locates each diagnostic that is about this drawing, and not about another file.
    pub(crate) fn locate_all(&self, diagnostics: &mut [Diagnostic]) {
        for diagnostic in diagnostics {
            if diagnostic.file.is_none() {
                diagnostic.file = self.document_at(diagnostic.place).map(String::from);
                diagnostic.place = self.locate(diagnostic.place);
            }
        }
    }

    /// A blank drawing that locates places as this one does.
    pub(crate) fn without_ink(&self) -> Drawing {
        let blank = |page: &Page| Page {
            marks: 0..0,
            ..*page
        };
        Drawing {
            pages: self.pages.iter().map(blank).collect(),
            documents: self.documents.clone(),
            cell: self.cell,
            ..Drawing::new()
        }
    }

    /// The reverse of `locate`.
    pub(crate) fn in_plane(&self, place: Place) -> Option<Rect> {
        match place {
            Place::Text { line, column } => {
                let cell = self.cell?;
                let x = f64::from(column - 1) * cell.width;
                let y = f64::from(line - 1) * cell.height;
                Some(Rect::from_origin_size((x, y), cell))
            }
            Place::Ink { page, bounds } => Some(bounds + self.offset_of_page(page)),
            Place::Whole => None,
        }
    }

    /// Where in the plane a diagnostic is that [`Self::locate_all`] has located. None if it is about
    /// another file.
    pub(crate) fn bounds_of(&self, diagnostic: &Diagnostic) -> Option<Rect> {
        let Some(file) = &diagnostic.file else {
            return self.in_plane(diagnostic.place);
        };
        let Place::Ink { page, bounds } = diagnostic.place else {
            return None;
        };
        let document = self.documents.iter().position(|name| name == file)?;
        let mut pages = self.pages.iter();
        let page = pages.find(|own| own.document == document && own.number == page)?;
        Some(bounds + page.paper.origin().to_vec2())
    }

    fn offset_of_page(&self, number: u32) -> Vec2 {
        match self.pages.iter().find(|page| page.number == number) {
            Some(page) => page.paper.origin().to_vec2(),
            None => Vec2::ZERO,
        }
    }
}
