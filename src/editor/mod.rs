//! The editor's state and its commands. The page only shows what is here, so a reload loses
//! nothing.
//!
//! A `document` is edited as ink on a `sheet`, which `checking` reads again after each of the
//! `commands`. What has not been changed is read from the `original`, so that the `findings` are
//! those of the command. Palette, layout, edits and the live view all come from the grammar. Only
//! Bloqqi has code of its own.
//!
//! It knows nothing of files or HTTP, which are the command's.

mod bloqqi;
mod bloqqi_text;
mod by_hand;
mod checking;
mod commands;
mod devices;
mod directed;
mod document;
mod findings;
mod flow;
mod language;
mod links;
mod live;
mod mending;
mod messages;
mod notes;
mod opening;
mod original;
mod pages;
mod pending;
mod print;
mod results;
mod saving;
mod sheet;
mod strips;
mod symbols;
mod topics;

use std::ops::RangeInclusive;

use serde_json::{Value as Json, json};

use self::bloqqi::Showing;
use self::by_hand::Hand;
use self::checking::Checked;
use self::devices::Devices;
use self::document::Document;
use self::live::Running;
use self::messages::Request;
use self::sheet::Sheet;
use crate::base::correction::Correction;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::engine::grammar::Grammar;
use crate::translate::options::Options;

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
    hand: Hand,
    /// For a `.dia` file, which of its types is open.
    bloqqi: Showing,
    devices: Devices,
    is_read_only: bool,
    /// Those that `--pages` names.
    pages: Vec<RangeInclusive<u32>>,
    /// The entries for the corrections file that the page has been offered last.
    drafts: Vec<Correction>,
    /// The edition of the document that the page has.
    told_edition: u64,
}

impl Editor {
    /// An empty drawing in the grammar of the options, or else a ladder.
    pub fn new(given: Options) -> Self {
        let grammar = given.grammar.clone().or_else(|| Grammar::detected().next());
        let grammar = grammar.expect("a language is built in");
        let mut editor = Self {
            document: Document::default(),
            sheet: Sheet::default(),
            options: given.clone(),
            grammar,
            given,
            checked: Checked::default(),
            running: None,
            hand: Hand::default(),
            bloqqi: Showing::default(),
            devices: Devices::default(),
            is_read_only: false,
            pages: Vec::new(),
            drafts: Vec::new(),
            told_edition: 0,
        };
        editor.open_blank();
        editor
    }

    /// From now on, commands that would change the document are refused.
    pub fn forbid_edits(&mut self) {
        self.is_read_only = true;
    }

    /// Changes whenever there is something new to show.
    pub fn stamp(&self) -> String {
        format!("{}.{}", self.sheet.version(), self.checked.count)
    }

    /// Changes whenever the [unsaved work](Self::unsaved_work) does.
    pub fn revision(&self) -> String {
        let (edition, revision) = (self.document.edition, self.sheet.revision());
        format!(
            "{edition}.{revision}.{}.{}",
            self.is_saved(),
            self.grammar.name()
        )
    }

    /// Fails if the request is from a page that has missed a change.
    pub fn check_is_current(&self, request: &Json) -> Result<(), String> {
        if request["version"].as_u64() == Some(self.sheet.told())
            && self.told_edition == self.document.edition
        {
            return Ok(());
        }
        Err("The drawing has changed meanwhile. This is how it stands now.".into())
    }

    /// What draws a page of a PDF as a viewer does. It does not need the editor meanwhile.
    pub fn print_of_page(&self, number: usize) -> Option<impl FnOnce() -> Option<String> + use<>> {
        let print = self.document.print_of(number.checked_sub(1)?)?;
        Some(|| print.svg())
    }

    /// Carries out one command. The reply has its result, and all that the page lacks.
    pub fn answer(&mut self, request: &Json) -> Json {
        let currency = self.check_is_current(request);
        let is_current = currency.is_ok();
        let language = self.grammar.name().to_owned();
        let request = Request(request);
        let outcome = match request.text("do") {
            "state" => Ok(Json::Null),
            _ => currency.and_then(|()| self.obey(request)),
        };
        if self.checked.version != self.sheet.version() {
            self.check_changes();
        }
        let mut reply = match outcome {
            Ok(result) => json!({ "result": result }),
            Err(notice) => json!({ "notice": notice }),
        };
        self.add_news(&mut reply, is_current);
        if !is_current || self.grammar.name() != language {
            reply["language"] = self.language();
        }
        reply
    }

    fn obey(&mut self, request: Request) -> Done {
        let name = request.text("do");
        let Some(command) = topics::command(name, &self.document.kind) else {
            return Err(format!("There is no command `{name}`."));
        };
        if command.is_edit && self.is_read_only {
            return Err("This window only follows the file.".into());
        }
        let mut outcome = (command.obey)(self, request);
        self.document.original.follow(&self.sheet);
        if let Some(objection) = self.objection_to_edit() {
            self.sheet.undo();
            outcome = Err(objection);
        }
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
        self.add_bloqqi_news(reply, is_whole);
        reply["whole"] = is_whole.into();
        reply["version"] = self.sheet.version().into();
        reply["document"] = self.document.serial.into();
        reply["edition"] = self.document.edition.into();
        reply["stamp"] = self.stamp().into();
        reply["pages"] = self.pages_message(is_whole);
        self.told_edition = self.document.edition;
        reply["history"] = json!({
            "undo": self.sheet.can_undo(),
            "redo": self.sheet.can_redo(),
            "unsaved": !self.is_saved(),
        });
        if std::mem::take(&mut self.devices.is_news) || is_whole {
            reply["devices"] = self.devices_message();
        }
        if is_whole || self.checked.is_news {
            reply["check"] = self.checked.message(is_whole);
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
