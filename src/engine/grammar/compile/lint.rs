//! Finds what is surely not meant in a grammar that compiles.
//!
//! In format 2 these are errors. Format 1 let them pass, so there they are warnings.

use super::super::compiled::{Compiled, RuleKind};
use super::super::load::Origin;
use super::super::mistake::{Checked, Mistake};
use super::super::modules::{Id, Item};
use super::super::syntax::{Access, Name, Said, Space};
use super::Purpose;
use super::names::Names;
use super::order::Phase;
use super::scope::Scope;
use crate::base::diagnostic::suggest_or;
use crate::engine::hypergraph::{EdgeKind, Label};

pub(super) fn run(
    names: &Names,
    purpose: Purpose,
    grammar: &mut Compiled,
    mistakes: &mut Vec<Mistake>,
) {
    if purpose == Purpose::Checking {
        let lint = Lint { names, grammar };
        grammar.warnings = lint.check();
    }
    let mut findings = names.findings.take();
    if names.is_format_2() {
        mistakes.append(&mut findings);
        mistakes.extend(
            names
                .modules
                .items()
                .filter_map(|(_, item)| meant_to_replace(item)),
        );
    } else {
        // The built-in files of format 1 are kept as they were.
        let files = names.modules.files;
        grammar.warnings.append(&mut findings);
        let is_built_in = |found: &Mistake| files.source(found.at.file).origin == Origin::BuiltIn;
        grammar.warnings.retain(|found| !is_built_in(found));
    }
}

/// A file that defines an open name again, and does not use it, would change nothing in silence.
fn meant_to_replace(item: &Item) -> Option<Mistake> {
    if !item.hides_an_open_name || item.is_used.get() {
        return None;
    }
    let name = &item.name.text;
    let message =
        format!("this `{name}` is private to this file, and leaves the imported one alone");
    Some(Mistake::new(item.name.at, message, how_to_change(item)))
}

fn how_to_change(item: &Item) -> String {
    match item.space {
        Space::Label => format!(
            "to add to the imported one, write `extend {};`",
            item.name.text
        ),
        _ => "to change the imported one, begin with `replace`".into(),
    }
}

struct Lint<'a> {
    names: &'a Names<'a>,
    grammar: &'a Compiled,
}

impl Lint<'_> {
    /// Returns what is only worth a look.
    fn check(&self) -> Vec<Mistake> {
        let modules = self.names.modules;
        for statement in modules.files.statements() {
            if let Err(mistake) = self.check_definition(&statement.form) {
                self.names.find_fault(mistake);
            }
        }

        let reachable = self.reachable();
        let mut warnings = Vec::new();
        for (id, item) in modules.items() {
            if item.hides_an_open_name {
                // One that nothing uses is an error of its own.
                let message = format!("this `{}` hides an imported one", item.name.text);
                let warning = Mistake::new(item.name.at, message, how_to_change(item));
                warnings.extend(item.is_used.get().then_some(warning));
                continue;
            }
            match self.names.labels.of_id(id) {
                Some(label) => self.check_label(label, item, reachable[label.index()]),
                None => warnings.extend(self.unused(id, item)),
            }
        }
        if !self.names.is_format_2() {
            self.check_stages();
            self.check_terms();
        }
        warnings
    }

    /// What nothing calls, and what another file replaces, has not been compiled yet.
    fn check_definition(&self, statement: &Said) -> Checked<()> {
        let mut scope = Scope::new(self.names, Phase::Syntax);
        match statement {
            Said::Function(function) => {
                scope
                    .calls
                    .extend(self.names.modules.defined(Space::Function, &function.name));
                scope.check_function(function)
            }
            Said::Let(_, value) => scope.typed(value).map(drop),
            _ => Ok(()),
        }
    }

    fn check_label(&self, label: Label, item: &Item, is_reachable: bool) {
        let name = &item.name.text;
        let kind = self.names.labels.info(label).kind;
        let is_private = item.access == Access::Private;
        let (message, remedy) = if kind == EdgeKind::Nonterminal {
            if is_reachable || !is_private {
                return;
            }
            let remedy = "use it in a production that the start leads to, or remove it".into();
            (format!("the start does not lead to `{name}`"), remedy)
        } else if item.access != Access::Open && !self.names.made.borrow().contains(&label) {
            let remedy = "make it in a rule, or open it to other files with `open`".into();
            (format!("nothing makes `{name}`"), remedy)
        } else if is_private && !item.is_used.get() && !self.needs_no_reader(label) {
            let otherwise = "use it in a rule or a production, or `waive` it";
            let remedy = suggest_or(name, self.other_labels(label), otherwise);
            (format!("nothing reads `{name}`"), remedy)
        } else {
            return;
        };
        self.names
            .find_fault(Mistake::new(item.name.at, message, remedy));
    }

    fn other_labels(&self, label: Label) -> impl Iterator<Item = &str> {
        let labels = self.grammar.labels.iter().enumerate();
        let others = labels.filter(move |(number, _)| *number != label.index());
        others.map(|(_, info)| info.name.as_str())
    }

    fn needs_no_reader(&self, label: Label) -> bool {
        let role = self.names.labels.info(label).role;
        role.is_some_and(|role| self.grammar.roles[role.index()].is_waived) || self.is_region(label)
    }

    /// The engine itself reads one that no notation does.
    fn is_region(&self, label: Label) -> bool {
        self.grammar
            .reduce_rules
            .iter()
            .any(|rule| match &rule.kind {
                RuleKind::Region(_, region) => {
                    region.make.label == label && region.reading.is_none()
                }
                _ => false,
            })
    }

    /// For each label, whether a derivation from the start may have it.
    fn reachable(&self) -> Vec<bool> {
        let grammar = self.grammar;
        let mut pending = vec![grammar.productions[grammar.start].head];
        pending.extend(grammar.embeddings.iter().map(|embedding| embedding.label));

        let mut is_reached = vec![false; grammar.labels.len()];
        while let Some(label) = pending.pop() {
            if std::mem::replace(&mut is_reached[label.index()], true) {
                continue;
            }
            for production in grammar.productions.iter().filter(|p| p.head == label) {
                pending.extend(production.items.iter().map(|item| item.label));
            }
        }
        is_reached
    }

    fn unused(&self, id: Id, item: &Item) -> Option<Mistake> {
        let is_option = self
            .names
            .definitions
            .options
            .iter()
            .any(|(own, _)| *own == id);
        let may_be_unused = is_option || matches!(item.space, Space::Stage | Space::Label);
        if item.is_used.get() || item.access != Access::Private || may_be_unused {
            return None;
        }
        let message = format!("nothing uses `{}`", item.name.text);
        Some(Mistake::new(item.name.at, message, "remove it"))
    }
}

// Format 1 declares neither stages nor terms, so only a likeness can show that one is misspelt.
impl Lint<'_> {
    fn check_stages(&self) {
        let items = self.names.modules.items().map(|(_, item)| item);
        let stages: Vec<&Name> = items
            .filter(|i| i.space == Space::Stage)
            .map(|i| i.name)
            .collect();
        for stage in &stages {
            let others = stages.iter().filter(|other| other.at.file != stage.at.file);
            let known = others.map(|other| other.text.as_str());
            self.check_spelling(stage, "no import has the stage", known);
        }
    }

    fn check_terms(&self) {
        let sources = self.names.modules.files.sources.iter();
        let built_in = sources.filter(|source| source.origin == Origin::BuiltIn);
        let known: Vec<&str> = built_in.flat_map(|source| terms_in(&source.text)).collect();
        for term in self.names.terms.take() {
            if !known.contains(&term.text.as_str()) {
                self.check_spelling(&term, "no import knows the term", known.iter().copied());
            }
        }
    }

    fn check_spelling<'n>(&self, name: &Name, fault: &str, known: impl Iterator<Item = &'n str>) {
        let remedy = suggest_or(&name.text, known, "");
        if !remedy.is_empty() {
            let message = format!("{fault} `{}`", name.text);
            self.names
                .find_fault(Mistake::new(name.at, message, remedy));
        }
    }
}

/// The words with a capital that stand before a parenthesis, in comments too.
fn terms_in(text: &str) -> impl Iterator<Item = &str> {
    let befores = text.split('(');
    let words = befores.filter_map(|before| before.rsplit(|c: char| !c.is_alphanumeric()).next());
    words.filter(|word| word.starts_with(char::is_uppercase))
}
