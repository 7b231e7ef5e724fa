//! The editor's state and its commands. The page only shows what is here, so a reload loses
//! nothing.
//!
//! A `document` is edited as ink on a `sheet`, which `checking` reads again after each of the
//! `commands`. Palette, layout, edits and the live view all come from the grammar. Only Bloqqi's
//! types and choices have code of their own.
//!
//! It knows nothing of files or HTTP, which are the command's.

mod by_hand;
mod checking;
mod commands;
mod directed;
mod document;
mod language;
mod links;
mod live;
mod messages;
mod opening;
mod sheet;
mod strips;
mod types;

use serde_json::{Value as Json, json};

use self::checking::Checked;
use self::commands::Command;
use self::document::{Document, Kind};
use self::live::Running;
use self::messages::Request;
use self::sheet::Sheet;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::engine::grammar::Grammar;
use crate::render::layout::{self, Piece};
use crate::translate::options::Options;
use crate::translate::source::Source;

/// On failure, what to tell the user.
type Done<T = Json> = Result<T, String>;

/// What `diagrammar edit` serves. It and its messages are private to that command and its page, and
/// may change in any release.
#[doc(hidden)]
pub struct Editor {
    document: Document,
    sheet: Sheet,
    grammar: Grammar,
    /// As the user gave them.
    given: Options,
    /// With the grammar, the format, and the declarations of a program that was opened.
    options: Options,
    checked: Checked,
    running: Option<Running>,
    clipboard: Vec<Piece>,
    is_read_only: bool,
}

impl Editor {
    /// An empty drawing in the grammar of the options, or else a ladder.
    pub fn new(given: Options) -> Self {
        let grammar = given.grammar.clone().or_else(|| Grammar::detected().next());
        let grammar = grammar.expect("a language is built in");
        let sheet = Sheet::default();
        Self {
            document: Document::default().successor(Kind::Drawing, &sheet),
            sheet,
            options: given.clone().grammar(grammar.clone()),
            grammar,
            given,
            checked: Checked::default(),
            running: None,
            clipboard: Vec::new(),
            is_read_only: false,
        }
    }

    /// From now on, commands that would change the document are refused.
    pub fn forbid_edits(&mut self) {
        self.is_read_only = true;
    }

    /// Puts another document in the place of this one, whose history ends. It takes a drawing as it
    /// is, and draws a program.
    pub fn open(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let source = Source::read_file(name, bytes)?;
        let opened = opening::open(name, bytes, &source, &self.given)?;
        let grammar = opened.grammar.unwrap_or(self.grammar.clone());
        self.options = opened.options.grammar(grammar.clone());
        self.grammar = grammar;
        self.sheet.replace(opened.pieces);
        self.sheet.forget_history();
        self.document = self.document.successor(opened.kind, &self.sheet);
        self.check_whole();
        Ok(())
    }

    /// Makes the document as it stands the one that is saved. `forgets` also clears what could be
    /// undone.
    pub fn settle(&mut self, forgets: bool) {
        if forgets {
            self.sheet.forget_history();
        }
        self.document.mark_saved(&self.sheet);
    }

    /// That of the file which Save writes.
    pub fn extension(&self) -> &'static str {
        self.document.kind.extension()
    }

    /// What Save writes, or why the document cannot be saved as it stands.
    pub fn contents(&mut self) -> Result<Vec<u8>, String> {
        self.document.kind.contents(&self.sheet)
    }

    /// The ink, whatever the kind of the document.
    pub fn svg(&mut self) -> String {
        layout::svg(self.sheet.pieces().map(|piece| piece.1))
    }

    /// Whether saving would lose nothing of an SVG file, because it was written here.
    pub fn is_own(bytes: &[u8]) -> bool {
        layout::is_own(&String::from_utf8_lossy(bytes))
    }

    /// Carries out one command. The reply has its result, and all that the page lacks.
    pub fn answer(&mut self, request: &Json) -> Json {
        let request = Request(request);
        let is_current = request.0["version"].as_u64() == Some(self.sheet.told());
        let outcome = match request.text("do") {
            "state" => Ok(Json::Null),
            _ if is_current => self.obey(request),
            _ => {
                Err("The drawing was changed in another window. This is how it stands now.".into())
            }
        };
        if self.checked.version != self.sheet.version() {
            self.check_changes();
        }
        let mut reply = match outcome {
            Ok(result) => json!({ "result": result }),
            Err(notice) => json!({ "notice": notice }),
        };
        self.add_news(&mut reply, is_current);
        if !is_current || request.text("do") == "choose" {
            reply["language"] = self.language();
        }
        reply
    }

    fn obey(&mut self, request: Request) -> Done {
        let name = request.text("do");
        let Some(command) = Command::named(name) else {
            return Err(format!("There is no command `{name}`."));
        };
        if command.is_edit && self.is_read_only {
            return Err("This window only follows the file.".into());
        }
        let outcome = (command.obey)(self, request);
        self.document.follow(&self.sheet);
        outcome
    }

    /// `is_current` says that the page has had all earlier replies.
    fn add_news(&mut self, reply: &mut Json, is_current: bool) {
        let (is_whole, changed) = self.sheet.take_news(is_current);
        let mut pieces = serde_json::Map::new();
        for id in changed {
            let piece = self.sheet.get(id).map_or(Json::Null, messages::piece);
            pieces.insert(id.to_string(), piece);
        }
        reply["pieces"] = pieces.into();
        reply["whole"] = is_whole.into();
        reply["version"] = self.sheet.version().into();
        reply["document"] = self.document.serial.into();
        reply["history"] = json!({
            "undo": self.sheet.can_undo(),
            "redo": self.sheet.can_redo(),
            "unsaved": !self.document.is_saved(&self.sheet),
        });
        if is_whole || self.checked.is_news {
            reply["check"] = self.checked.message(&self.sheet, is_whole);
        }
    }
}

fn notice(error: impl Into<Error>) -> String {
    let shown = |found: &Diagnostic| {
        if found.file.is_some() {
            found.to_string()
        } else {
            found.message.clone()
        }
    };
    error
        .into()
        .diagnostics
        .iter()
        .take(3)
        .map(shown)
        .collect::<Vec<_>>()
        .join("; ")
}
