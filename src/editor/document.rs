//! What is being edited, apart from its ink: which kind of file it is, and whether it is saved.
//!
//! Every kind is shown as ink on the sheet, and all but Bloqqi text are edited as ink too. The kinds
//! differ in what is checked, and in what Save writes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Done;
use super::bloqqi_text::Text;
use super::original::Original;
use super::print::Print;
use super::sheet::{Revision, Sheet};
use crate::base::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::translate::options::Options;
use crate::translate::source::Source;
use crate::translate::{Report, check};

/// What a kind holds is part of the history: undo and redo restore it along with the ink. A copy is
/// kept for each step, so what is large belongs in an `Arc`.
#[derive(Clone, Default)]
pub(super) enum Kind {
    /// The ink is all there is.
    #[default]
    Drawing,
    /// A program in text, of which the ink is a picture. Its file is never written.
    Program,
    /// A `.dia` file. Its text is edited, and the ink is a picture of one of its types.
    Bloqqi(Arc<Text>),
}

impl Kind {
    /// That of the file which Save writes.
    pub fn extension(&self) -> &'static str {
        match self {
            Kind::Drawing | Kind::Program => "svg",
            Kind::Bloqqi(_) => "dia",
        }
    }

    /// A drawing becomes one with its first formula. In the picture of a text, that is a comment.
    pub fn is_template(&self, ink: &Drawing) -> bool {
        matches!(self, Kind::Drawing) && ink.template_mark().is_some()
    }

    /// The code and the diagnostics to show, and the program to run.
    pub fn check(&self, ink: &Drawing, options: &Options) -> Report {
        match self {
            Kind::Drawing | Kind::Program => check(ink, options),
            Kind::Bloqqi(text) => text.check(options),
        }
    }

    /// Whether the report depends on the ink alone, so that a part of it can be read by itself.
    pub fn is_read_in_parts(&self) -> bool {
        matches!(self, Kind::Drawing | Kind::Program)
    }

    /// What Save writes, for a kind that is not saved as its ink.
    pub fn text(&self) -> Option<Done<String>> {
        match self {
            Kind::Drawing | Kind::Program => None,
            Kind::Bloqqi(text) => Some(Ok(text.as_str().into())),
        }
    }
}

/// As it was last opened or saved. A new drawing has neither name nor bytes.
#[derive(Clone, Default)]
pub(super) struct File {
    pub name: String,
    pub bytes: Arc<Vec<u8>>,
}

#[derive(Default)]
pub(super) struct Document {
    /// Counts the documents that were opened, so that the page can tell when it has another.
    pub serial: u64,
    /// Also counts each time that one was loaded again.
    pub edition: u64,
    /// As it stands now.
    pub kind: Kind,
    pub file: File,
    pub original: Original,
    /// The PDF that its pages are from.
    pub pdf: Option<Arc<Vec<u8>>>,
    /// The program that its ink was drawn from.
    pub text: Option<Source<'static>>,
    /// Whether the language is the user's choice, and not one that was found.
    pub is_language_chosen: bool,
    /// Why a file that is followed cannot be read just now.
    pub unreadable: Vec<Diagnostic>,
    /// The kind as it stood at each revision of the sheet.
    history: BTreeMap<Revision, Kind>,
    /// The revision that its file holds, if any does.
    saved: Option<Revision>,
}

impl Document {
    /// The document that takes the place of this one, with the ink that the sheet now has.
    pub fn successor(&self, kind: Kind, sheet: &Sheet) -> Self {
        Self {
            serial: self.serial + 1,
            edition: self.edition + 1,
            history: BTreeMap::from([(sheet.revision(), kind.clone())]),
            kind,
            saved: Some(sheet.revision()),
            ..Self::default()
        }
    }

    /// `None` unless the page is from a PDF, and its reader has found no damage there.
    pub fn print_of(&self, page: usize) -> Option<Print> {
        let pages = self.original.pages();
        let paper = pages.get(page)?.paper;
        let mut diagnostics = self.original.diagnostics_of(paper);
        if diagnostics.any(Diagnostic::is_error) {
            return None;
        }
        Some(Print {
            pdf: self.pdf.clone()?,
            page,
            page_count: pages.len(),
        })
    }

    /// What stands in for a reading while the file cannot be read.
    pub fn report_if_unreadable(&self) -> Option<Report> {
        if self.unreadable.is_empty() {
            return None;
        }
        let mut report = Report::default();
        report.diagnostics.clone_from(&self.unreadable);
        Some(report)
    }

    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    pub fn is_saved(&self, sheet: &Sheet) -> bool {
        self.saved == Some(sheet.revision())
    }

    pub fn mark_saved(&mut self, sheet: &Sheet) {
        self.saved = Some(sheet.revision());
    }

    /// To be called after each command. It keeps the kind with a new step of the history, and
    /// brings it back when undo or redo returns to an old one.
    pub fn follow(&mut self, sheet: &Sheet) {
        match self.history.get(&sheet.revision()) {
            Some(earlier) => self.kind = earlier.clone(),
            None => _ = self.history.insert(sheet.revision(), self.kind.clone()),
        }
    }
}
