//! The language and the format that are chosen, and what the page offers for them.

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::document::Kind;
use super::messages::Request;
use super::{Done, Editor, directed, messages, sheet};
use crate::engine::grammar::Grammar;
use crate::translate::options::Options;

pub(super) const COMMANDS: &[Command] = &[Command::query("choose", choose)];

/// It is an archive, and can only be downloaded.
const BINARY_FORMAT: &str = "fmu";

fn choose(editor: &mut Editor, request: Request) -> Done {
    let name = request.text("grammar");
    if name != editor.grammar.name() {
        let grammar = editor.language_named(name);
        editor.use_language(grammar.ok_or("There is no such language.")?);
        editor.document.is_language_chosen = true;
        editor.running = None;
    }
    editor.choose_format(request.text("format"));
    editor.check_whole();
    Ok(Json::Null)
}

impl Editor {
    /// The user's own grammar, or a built-in one.
    pub(super) fn language_named(&self, name: &str) -> Option<Grammar> {
        let own = self.given.grammar.clone().filter(|own| own.name() == name);
        own.or_else(|| Grammar::built_in(name))
    }

    pub(super) fn use_language(&mut self, grammar: Grammar) {
        self.options.grammar = Some(grammar.clone());
        self.grammar = grammar;
    }

    /// One that the language lacks gives way to its first.
    pub(super) fn choose_format(&mut self, format: &str) {
        self.options.format = self.formats().contains(&format).then(|| format.into());
    }

    /// Whether the ink is read in the language that the page names. If not, the language is found
    /// as the command finds it. A drawing is pinned by its first edit, so that it cannot turn into
    /// another language while it is half changed; a document may have one for each page.
    pub(super) fn pins_language(&self) -> bool {
        let original = &self.document.original;
        self.document.is_language_chosen
            || !matches!(self.document.kind, Kind::Drawing)
            || original.is_changed() && original.pages().len() <= 1
    }

    /// The flags of the command, with what has been chosen in the page since.
    pub(super) fn options_for_the_file(&self) -> Options {
        let mut options = self.given.clone();
        options.format.clone_from(&self.options.format);
        if self.document.is_language_chosen {
            options.grammar = Some(self.grammar.clone());
        }
        options
    }

    /// Those that are text.
    fn formats(&self) -> Vec<&str> {
        let all = self.grammar.formats();
        all.filter(|format| *format != BINARY_FORMAT).collect()
    }

    fn language_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.given.grammar.iter().map(Grammar::name).collect();
        for name in Grammar::built_in_names() {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    pub(super) fn language(&self) -> Json {
        let tool = |name: &str| match directed::tool(&self.grammar, name) {
            Ok(pieces) => {
                json!({ "name": name, "piece": messages::piece(&sheet::as_sample(pieces.concat())) })
            }
            Err(fault) => json!({ "name": name, "fault": fault }),
        };
        let compiled = self.grammar.compiled();
        let start = &compiled.labels[compiled.productions[compiled.start].head.index()];
        let first_format = self.grammar.formats().next();
        let has_layout = start.attribute("layout").is_some() || first_format == Some("bloqqi");
        json!({
            "name": self.grammar.name(),
            "names": self.language_names(),
            "format": self.options.format.as_deref().or(first_format),
            "formats": self.formats(),
            "downloads": self.grammar.formats().collect::<Vec<_>>(),
            "tools": directed::tools(&self.grammar).map(tool).collect::<Vec<_>>(),
            "tidies": has_layout && !self.is_long(),
            "runs": start.attribute("live").is_some() || self.grammar.has_two_passes(),
        })
    }
}
