//! Makes a document of a file, and finds its language.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Editor;
use super::bloqqi_text::Text;
use super::document::{File, Kind};
use super::original::Original;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding;
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::reduce::reduce;
use crate::engine::scan::{figures, scan};
use crate::engine::second_pass;
use crate::render::layout::{self, Piece};
use crate::translate::corrections_file::Corrections;
use crate::translate::options::Options;
use crate::translate::source::{Content, Declarations, Source};
use crate::translate::{Report, check};

pub(super) struct Opened {
    pub kind: Kind,
    /// A [`Kind::Drawing`] has none yet, as its pages are traced one by one.
    pub pieces: Vec<Piece>,
    /// `None` if it is still to be found.
    pub grammar: Option<Grammar>,
    pub options: Options,
}

impl Editor {
    /// Only these pages of the next file are shown and read. With none, all are.
    pub fn select_pages(&mut self, pages: &[RangeInclusive<u32>]) {
        self.pages = pages.to_vec();
    }

    /// Puts a document in the place of this one, whose history ends. It takes a drawing as it is,
    /// and draws a program.
    pub fn open(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.load(name, bytes, None)
    }

    /// The same for a new drawing, in the language of the last.
    pub fn open_blank(&mut self) {
        self.begin(Kind::Drawing, Vec::new());
        self.document.is_language_chosen = true;
        self.options = self.given.clone();
        self.use_language(self.grammar.clone());
        self.check_whole();
    }

    /// The same for a file that the corrections and the pages were not meant for.
    pub fn open_another(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let corrections = std::mem::take(&mut self.given.corrections);
        let pages = std::mem::take(&mut self.pages);
        let outcome = self.open(name, bytes);
        if outcome.is_err() {
            self.given.corrections = corrections;
            self.pages = pages;
        }
        outcome
    }

    /// Takes a new version of the same file. The format and a language that was chosen stay.
    pub fn reload(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let name = self.document.file.name.clone();
        let serial = self.document.serial;
        let chosen = self
            .document
            .is_language_chosen
            .then(|| self.grammar.clone());
        let format = self.options.format.clone();
        self.load(&name, bytes, chosen)?;
        self.document.serial = serial;
        if format != self.options.format {
            self.choose_format(format.as_deref().unwrap_or_default());
            self.check_whole();
        }
        Ok(())
    }

    /// Shows these errors in the place of the code, until the file is loaded again.
    pub fn show_as_unreadable(&mut self, error: Error) {
        self.document.unreadable = error.diagnostics;
        self.running = None;
        self.check_whole();
    }

    /// The same for a file that is gone, or cannot be opened.
    pub fn show_as_lost(&mut self, message: &str) {
        let hint = "it is shown again as soon as it can be read";
        self.show_as_unreadable(Diagnostic::error(Code::Io, message).hint(hint).into());
    }

    fn load(&mut self, name: &str, bytes: &[u8], chosen: Option<Grammar>) -> Result<(), Error> {
        let source = Source::read_file(name, bytes)?;
        let opened = open(name, bytes, &source, &self.given)?;

        self.begin(opened.kind, opened.pieces);
        self.document.file = File {
            name: name.into(),
            bytes: Arc::new(bytes.to_vec()),
        };
        self.document.is_language_chosen = chosen.is_some();
        self.options = opened.options;
        let grammar = chosen.or(opened.grammar).or(self.given.grammar.clone());
        self.use_language(grammar.unwrap_or(self.grammar.clone()));

        match (&self.document.kind, source.drawing()) {
            (Kind::Drawing, Some(drawing)) => self.load_drawing(drawing.clone()),
            (kind, _) => {
                self.document.text = matches!(kind, Kind::Program).then_some(source);
                self.document.original = Original::drawn(&self.sheet);
                self.check_whole();
            }
        }
        Ok(())
    }

    fn begin(&mut self, kind: Kind, pieces: Vec<Piece>) {
        self.running = None;
        self.drafts.clear();
        self.sheet.replace(pieces);
        self.sheet.forget_history();
        self.sheet.touched.clear();
        self.sheet.papers.clear();
        self.document = self.document.successor(kind, &self.sheet);
        self.show_bloqqi();
    }

    fn load_drawing(&mut self, drawing: Drawing) {
        self.sheet.papers = drawing.pages.iter().map(|page| page.paper).collect();
        self.document.original = Original::new(drawing, |page| self.is_selected(page));
        let bytes = &self.document.file.bytes;
        let head = encoding::head(bytes);
        if !self.document.original.pages().is_empty() && !head.trim_start().starts_with('<') {
            self.document.pdf = Some(bytes.clone());
        }
        self.check_whole();
        if let Some(found) = language(&self.checked.report) {
            self.use_language(found);
        }
        self.resume_language(layout::saved_language(&head));
        self.choose_format_for_template();
        self.trace_first_pages();
        self.cut_into_strips();
    }

    /// A drawing that is half done may look more like another language than its own. It goes on in
    /// the one that its file names, unless it gives a program in both.
    fn resume_language(&mut self, saved: Option<&str>) {
        let found = language(&self.checked.report);
        let is_found = found.is_some_and(|own| Some(own.name()) == saved);
        let original = &self.document.original;
        if is_found || self.given.grammar.is_some() || !original.pages().is_empty() {
            return;
        }
        let Some(grammar) = saved.and_then(Grammar::built_in) else {
            return;
        };
        let as_saved = self.given.clone().grammar(grammar.clone());
        if self.checked.report.has_errors() || check(original.drawing(), &as_saved).has_errors() {
            self.use_language(grammar);
            self.document.is_language_chosen = true;
            self.check_whole();
        }
    }

    pub(super) fn is_selected(&self, page: u32) -> bool {
        self.pages.is_empty() || self.pages.iter().any(|range| range.contains(&page))
    }

    /// A version of the document's file, as the command would read it.
    pub(super) fn source_of(&self, name: &str, bytes: &[u8]) -> Result<Source<'static>, Error> {
        let source = Source::read_file(name, bytes)?;
        Ok(match source.drawing().filter(|_| !self.pages.is_empty()) {
            Some(drawing) => drawing.only_pages(|page| self.is_selected(page)).into(),
            None => source,
        })
    }
}

fn open(name: &str, bytes: &[u8], source: &Source, given: &Options) -> Result<Opened, Error> {
    if let Content::Bloqqi(_) = source.0 {
        return Ok(Opened {
            kind: Kind::Bloqqi(Text::read(bytes, given)?),
            pieces: Vec::new(),
            grammar: Grammar::built_in("bloqqi"),
            options: given.clone(),
        });
    }
    if source.drawing().is_some() {
        return Ok(Opened {
            kind: Kind::Drawing,
            pieces: Vec::new(),
            grammar: None,
            options: given.clone(),
        });
    }
    let mut report = check(source, given);
    report.diagnostics.retain(Diagnostic::is_error);
    let program = report.program.ok_or(Error {
        diagnostics: report.diagnostics,
    })?;
    let pieces = program.laid_out(None, given, &mut Vec::new())?.pieces;
    // The file goes on to serve for what has no drawing, such as functions. Its corrections are in
    // the drawing already.
    let options = given.clone().with(Declarations::read(name, bytes)?);
    let options = options.corrections(Corrections::default());
    Ok(Opened {
        kind: Kind::Program,
        grammar: language(&check(layout::drawing(pieces.iter()), &options)),
        pieces,
        options: options.format(&report.format),
    })
}

/// The ink, with that of each symbol in one piece if the language is known.
pub(super) fn pieces_of(
    drawing: &Drawing,
    grammar: Option<&Grammar>,
    given: &Options,
) -> Result<Vec<Piece>, Error> {
    let traced = match grammar {
        Some(grammar) => {
            let document = reduce(scan(drawing, grammar, &given.engine)).work;
            let readings = second_pass::read_again(&document).into_iter();
            let regions: Vec<_> = readings.map(|reading| reading.work.graph).collect();
            layout::traced_with_regions(&document.graph, &regions)
        }
        None => layout::traced(&figures(drawing)?),
    };
    Ok(traced.into_iter().map(|(_, piece)| piece).collect())
}

/// That of the first diagram that was found.
pub(super) fn language(report: &Report) -> Option<Grammar> {
    let mut evaluations = report.evaluations.iter();
    let first = evaluations.find(|own| !own.work.has(Code::NoDiagram))?;
    Some(first.grammar().clone())
}
