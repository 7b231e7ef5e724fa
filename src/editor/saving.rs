//! What Save writes, and the work that is kept until it does.

use std::sync::Arc;

use kurbo::Rect;
use serde_json::{Map, Value as Json, json};

use super::checking::mean_the_same;
use super::document::File;
use super::pages::errors_of;
use super::{Done, Editor, notice};
use crate::base::encoding;
use crate::drawing::Drawing;
use crate::render::layout::{self, Ink, Piece, SavedPage};
use crate::translate::Report;
use crate::translate::options::Options;

/// The extension of the kinds that are saved as their ink.
const SVG: &str = "svg";

impl Editor {
    /// That of the file which Save writes.
    pub fn extension(&self) -> &'static str {
        self.document.kind.extension()
    }

    /// Whether its file holds the document as it stands.
    pub fn is_saved(&self) -> bool {
        self.document.is_saved(&self.sheet)
    }

    /// The name and the bytes of the file, as it was last opened or saved.
    pub fn file(&self) -> (&str, &[u8]) {
        (&self.document.file.name, &self.document.file.bytes)
    }

    /// What Save writes, or why the document cannot be saved as it stands.
    pub fn contents(&mut self) -> Result<Vec<u8>, String> {
        match self.document.kind.text() {
            Some(text) => self.encoded(&text?),
            None => Ok(self.svg().into_bytes()),
        }
    }

    /// A text in the encoding that its file has.
    pub(super) fn encoded(&self, text: &str) -> Done<Vec<u8>> {
        let file = &self.document.file.bytes;
        let (saved, _) = encoding::decode_or_guess(file).map_err(notice)?;
        if saved == text {
            return Ok(file.to_vec());
        }
        let is_faithful = encoding::encode_like(&saved, file).as_ref() == Some(&**file);
        let encoded = encoding::encode_like(text, file).filter(|_| is_faithful);
        Ok(encoded.ok_or("The file's encoding cannot hold this text. Convert the file to UTF-8, and open it again.")?)
    }

    /// Takes note that the [contents](Self::contents) have been written to this file.
    pub fn mark_saved(&mut self, name: &str, contents: Vec<u8>) {
        let is_renamed = self.document.file.name != name;
        self.document.file = File {
            name: name.into(),
            bytes: Arc::new(contents),
        };
        self.document.mark_saved(&self.sheet);
        // The rows of a sheet go by the name of their template.
        if is_renamed && self.is_template() {
            self.show_other_device();
        }
        if self.document.text.take().is_some() {
            self.check_whole();
        }
    }

    /// Makes the document as it stands the one that is saved. `forgets` also clears what could be
    /// undone.
    pub fn settle(&mut self, forgets: bool) {
        if forgets {
            self.sheet.forget_history();
        }
        self.document.mark_saved(&self.sheet);
    }

    /// Whether saving would lose nothing of an SVG file, because it was written here.
    pub fn is_own(bytes: &[u8]) -> bool {
        layout::is_own(&String::from_utf8_lossy(bytes))
    }

    /// The ink of all pages, whatever the kind of the document.
    pub fn svg(&mut self) -> String {
        let original = &self.document.original;
        if original.pages().is_empty() {
            let pieces = self.sheet.pieces().map(|piece| piece.1);
            // The language of a drawing that nobody has changed is for its next reader to find.
            let language = if self.pins_language() {
                self.grammar.name()
            } else {
                ""
            };
            return layout::sheet_svg(pieces, &original.drawing().diagnostics, language);
        }
        let pages = original.all().map(|page| self.saved_page(page)).collect();
        layout::pages_svg(pages, self.grammar.name())
    }

    fn saved_page(&self, page: usize) -> SavedPage<'_> {
        let original = &self.document.original;
        let paper = original.pages()[page].paper;
        let mut pieces: Vec<Piece> = original.pieces_on(page, &self.sheet).cloned().collect();
        if original.state(page).traced.is_none() {
            let printed = self.editable_ink(&original.page_alone(page), None);
            pieces.splice(..0, printed.unwrap_or_else(|| vec![lost_ink(paper)]));
        }
        SavedPage {
            paper,
            pieces,
            diagnostics: original.diagnostics_of(paper).collect(),
        }
    }

    /// Reads [contents](Self::contents) back. If the command would not find in them what the editor
    /// shows, this says how.
    pub fn doubt_about(&mut self, contents: &[u8]) -> Option<String> {
        if self.extension() != SVG {
            return None;
        }
        let source = match self.source_of("", contents) {
            Ok(source) => source,
            Err(error) => {
                return Some(format!(
                    "The file cannot be opened again: {}.",
                    notice(error)
                ));
            }
        };
        let ink = source.drawing()?;
        self.whole();
        let snapshot = self.snapshot();
        let shown = &self.checked.report;
        let reads_as_shown = |options: &Options| agree(shown, &snapshot.check(ink, options));
        let mut of_command = self.given.clone();
        of_command.format.clone_from(&snapshot.options.format);
        if reads_as_shown(&of_command) {
            return None;
        }
        if !reads_as_shown(&self.options) {
            return Some(
                "The file will not read back with the code and the errors that are shown here."
                    .into(),
            );
        }
        // Work that is half done is nobody's program yet.
        shown.text.as_ref()?;
        let flag = if self.options.declarations.len() > self.given.declarations.len() {
            "--with and the program that it was drawn from".into()
        } else {
            format!("--grammar {}", self.grammar.name())
        };
        Some(format!(
            "The file will give this code only if it is read with {flag}."
        ))
    }

    /// What [`Self::restore`] needs besides the [file](Self::file). `None` if all is saved.
    pub fn unsaved_work(&mut self) -> Option<Json> {
        if self.is_saved() {
            return None;
        }
        let mut work = json!({ "language": self.pins_language().then_some(self.grammar.name()) });
        let original = &self.document.original;
        if let Some(Ok(text)) = self.document.kind.text() {
            work["text"] = text.into();
        } else if original.pages().is_empty() {
            work["pages"] = json!({ "1": self.svg() });
        } else {
            let mut pages = Map::new();
            for page in original
                .all()
                .filter(|page| original.state(*page).was_ever_changed)
            {
                let svg = layout::pages_svg(vec![self.saved_page(page)], self.grammar.name());
                pages.insert((page + 1).to_string(), svg.into());
            }
            work["pages"] = pages.into();
        }
        Some(work)
    }

    /// Makes the changes of an earlier run again, to the file that they were made to.
    pub fn restore(&mut self, work: &Json) -> Result<(), String> {
        if let Some(text) = work["text"].as_str() {
            let file = self.document.file.clone();
            self.reload(&self.encoded(text)?).map_err(notice)?;
            self.document.file = file;
            self.document.mark_unsaved();
            return Ok(());
        }
        if let Some(grammar) = work["language"]
            .as_str()
            .and_then(|name| self.language_named(name))
        {
            self.use_language(grammar);
            self.document.is_language_chosen = true;
        }
        let mut pages = Vec::new();
        let mut pieces = Vec::new();
        for page in self.document.original.all() {
            if let Some(svg) = work["pages"][(page + 1).to_string()].as_str() {
                self.trace(page);
                pieces.append(&mut self.restored_page(page, svg)?);
                pages.push(page);
            }
        }
        for (_, piece, bounds) in self.sheet.pieces() {
            if !pages.contains(&self.document.original.page_of(bounds)) {
                pieces.push(piece.clone());
            }
        }
        self.sheet.replace(pieces);
        self.document.follow(&self.sheet);
        self.check_whole();
        Ok(())
    }

    fn restored_page(&self, page: usize, svg: &str) -> Done<Vec<Piece>> {
        let drawing = Drawing::read(svg).map_err(notice)?;
        let pieces = self.editable_ink(&drawing, Some(&self.grammar));
        let mut pieces = pieces.ok_or("The unsaved work is damaged.")?;
        if let Some(page) = self.document.original.pages().get(page) {
            for ink in pieces.iter_mut().flatten() {
                ink.shift(page.paper.origin().to_vec2());
            }
        }
        Ok(pieces)
    }
}

/// Stands for a page whose figures cannot be made out, so that it cannot pass for an empty one.
fn lost_ink(paper: Rect) -> Piece {
    let cause = "the ink of this page could not be saved";
    vec![Ink::Picture(paper, Some((cause.into(), String::new())))]
}

fn agree(shown: &Report, saved: &Report) -> bool {
    let messages = |report| {
        let mut all: Vec<&String> = errors_of(report).map(|own| &own.message).collect();
        all.sort();
        all
    };
    messages(shown) == messages(saved) && mean_the_same(shown, saved)
}
