//! The language and the format that are chosen, and what the page offers for them.

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::{Done, Editor, directed, messages, sheet};
use crate::engine::grammar::Grammar;

pub(super) const COMMANDS: &[Command] = &[Command::query("choose", |editor, request| {
    editor.choose(request.text("grammar"), request.text("format"))
})];

impl Editor {
    fn choose(&mut self, grammar: &str, format: &str) -> Done {
        if grammar != self.grammar.name() {
            let own = self
                .given
                .grammar
                .clone()
                .filter(|own| own.name() == grammar);
            self.grammar = own
                .or_else(|| Grammar::built_in(grammar))
                .ok_or("There is no such language.")?;
        }
        self.options.grammar = Some(self.grammar.clone());
        self.options.format = self.formats().contains(&format).then(|| format.into());
        self.check_whole();
        Ok(Json::Null)
    }

    /// Those that are text.
    fn formats(&self) -> Vec<&str> {
        self.grammar
            .formats()
            .filter(|format| *format != "fmu")
            .collect()
    }

    pub(super) fn language(&self) -> Json {
        let mut names: Vec<&str> = self.given.grammar.iter().map(Grammar::name).collect();
        for name in Grammar::built_in_names() {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let tool = |name: &str| match directed::tool(&self.grammar, name) {
            Ok(pieces) => {
                json!({ "name": name, "piece": messages::piece(&sheet::as_sample(pieces.concat())) })
            }
            Err(fault) => json!({ "name": name, "fault": fault }),
        };
        let compiled = self.grammar.compiled();
        let start = &compiled.labels[compiled.productions[compiled.start].head.index()];
        json!({
            "name": self.grammar.name(),
            "names": names,
            "format": self.options.format.as_deref().or(self.grammar.formats().next()),
            "formats": self.formats(),
            "tools": directed::tools(&self.grammar).map(tool).collect::<Vec<_>>(),
            "tidies": start.attribute("layout").is_some() || self.grammar.formats().next() == Some("bloqqi"),
            "runs": start.attribute("live").is_some() || self.grammar.has_two_passes(),
        })
    }
}
