//! Several documents as one drawing, as the blocks of a project are often printed one to a file.

use kurbo::Vec2;

use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::drawing::model::{Drawing, Page};

impl Drawing {
    /// One drawing with the pages of several PDFs, each given with the name of its file. It is
    /// translated as one project. Its diagnostics name the file, and the page in that file.
    pub fn joined(
        documents: impl IntoIterator<Item = (String, Drawing)>,
    ) -> Result<Drawing, Error> {
        let mut joined = Drawing::new();
        for (name, document) in documents {
            if document.pages.is_empty() {
                let error = Diagnostic::error(Code::Format, "only PDFs can be joined to a project");
                let error = error.hint("translate this file alone");
                return Err(Error::from(error).in_file(&name));
            }
            joined.append(name, document);
        }
        Ok(joined)
    }

    fn append(&mut self, name: String, document: Drawing) {
        let shift = Vec2::new(0.0, self.top_of_next_page());
        let first_mark = self.marks.len();
        for page in document.pages {
            self.pages.push(Page {
                document: self.documents.len(),
                paper: page.paper + shift,
                marks: first_mark + page.marks.start..first_mark + page.marks.end,
                ..page
            });
        }
        for mark in document.marks {
            self.marks.push(mark.moved(shift));
        }
        for diagnostic in document.diagnostics {
            self.diagnostics.push(match diagnostic.bounds() {
                Some(bounds) => diagnostic.at(bounds + shift),
                None => diagnostic,
            });
        }
        self.documents.push(name);
    }

    pub(crate) fn is_joined(&self) -> bool {
        !self.documents.is_empty()
    }

    /// The documents that it was joined from, with their names. Their pages stay where they are in
    /// the plane.
    pub(crate) fn documents(&self) -> impl Iterator<Item = (&str, Drawing)> {
        let names = self.documents.iter().enumerate();
        names.map(|(position, name)| (&**name, self.with_pages(|page| page.document == position)))
    }

    /// The name of the document that a place in the plane lies in.
    pub(super) fn document_at(&self, place: Place) -> Option<&str> {
        let Place::Ink { bounds, .. } = place else {
            return None;
        };
        let page = self.page_at(bounds.center().y)?;
        self.documents.get(page.document).map(String::as_str)
    }
}
