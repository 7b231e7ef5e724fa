//! The pages of a drawing. They stand below each other in one plane, so a wire can go on from one to the next.

use std::ops::Range;

use kurbo::{Rect, Size, Vec2};

use super::Drawing;
use crate::base::diagnostic::Place;

#[derive(Clone, Debug)]
pub(crate) struct Page {
    /// Counted from 1.
    pub number: u32,
    pub paper: Rect,
    pub marks: Range<usize>,
}

impl Drawing {
    /// `marks` and `faults` are placed from the page's own top left.
    #[cfg(feature = "pdf")]
    pub(super) fn add_page(
        &mut self,
        size: Size,
        marks: Vec<super::Mark>,
        faults: Vec<crate::base::diagnostic::Diagnostic>,
    ) {
        let top = self.pages.last().map_or(0.0, |last| {
            (last.paper.y1 + 0.05 * last.paper.height()).ceil()
        });
        let (paper, first) = (Rect::from_origin_size((0.0, top), size), self.marks.len());
        self.marks.extend(
            marks
                .into_iter()
                .map(|mark| mark.moved(Vec2::new(0.0, top))),
        );
        self.marks.push(super::Mark::Page(paper));
        self.diagnostics
            .extend(faults.into_iter().map(|fault| fault.at(paper)));
        self.pages.push(Page {
            number: self.pages.len() as u32 + 1,
            paper,
            marks: first..self.marks.len(),
        });
    }

    /// The number of pages. Only a PDF has more than one.
    pub fn page_count(&self) -> usize {
        self.pages.len().max(1)
    }

    /// The drawing with just the pages that are wanted. They are counted from 1, and keep their numbers.
    #[must_use]
    pub fn only_pages(&self, is_wanted: impl Fn(u32) -> bool) -> Drawing {
        if self.pages.is_empty() {
            return if is_wanted(1) {
                self.clone()
            } else {
                Drawing::new()
            };
        }
        let mut part = Drawing::new();
        for page in self.pages.iter().filter(|page| is_wanted(page.number)) {
            let first = part.marks.len();
            part.marks
                .extend_from_slice(&self.marks[page.marks.clone()]);
            part.pages.push(Page {
                marks: first..part.marks.len(),
                ..*page
            });
            part.diagnostics.extend(
                self.diagnostics
                    .iter()
                    .filter(|fault| fault.bounds() == Some(page.paper))
                    .cloned(),
            );
        }
        part
    }

    pub(crate) fn page_at(&self, y: f64) -> Option<&Page> {
        self.pages.get(
            self.pages
                .partition_point(|page| page.paper.y0 <= y)
                .saturating_sub(1),
        )
    }

    /// A place in the plane as users know it: on its page, or by line and column.
    pub(crate) fn locate(&self, place: Place) -> Place {
        let Place::Ink { bounds, .. } = place else {
            return place;
        };
        match (self.cell, self.page_at(bounds.center().y)) {
            (Some(Size { width, height }), _) => {
                let (line, column) = (bounds.center().y / height, bounds.center().x / width);
                Place::Text {
                    line: line as u32 + 1,
                    column: column as u32 + 1,
                }
            }
            (_, Some(page)) => Place::Ink {
                page: page.number,
                bounds: bounds - page.paper.origin().to_vec2(),
            },
            _ => place,
        }
    }

    /// The reverse of `locate`.
    pub(crate) fn in_plane(&self, place: Place) -> Option<Rect> {
        match place {
            Place::Text { line, column } => self.cell.map(|cell| {
                Rect::from_origin_size(
                    (
                        f64::from(column - 1) * cell.width,
                        f64::from(line - 1) * cell.height,
                    ),
                    cell,
                )
            }),
            Place::Ink { page, bounds } => {
                let own = self.pages.iter().find(|own| own.number == page);
                Some(bounds + own.map_or(Vec2::ZERO, |own| own.paper.origin().to_vec2()))
            }
            Place::Whole => None,
        }
    }
}
