//! Tells a grammar's author why a rule has not fired.
//!
//! The rules before it run as usual. Then it is tried clause by clause ([`search`]), or pair by
//! pair if it is a [`relation`]. The try that came nearest is taken apart down to the [`condition`]
//! that failed, and [`words`] puts its values into the author's terms.

mod condition;
mod relation;
mod search;
mod words;

use std::slice;

use kurbo::Point;

use crate::base::diagnostic::{Code, Diagnostic, Error, suggest};
use crate::base::geometry::Area;
use crate::drawing::Drawing;
use crate::engine::grammar::compiled::{Rule, RuleKind};
use crate::engine::grammar::{Grammar, Purpose};
use crate::engine::hypergraph::EdgeKind;
use crate::engine::reduce::Model;
use crate::engine::scan::Settings;
use crate::engine::why::words::Witness;
use crate::engine::work::Work;
use crate::engine::{parse, reduce, scan, second_pass};

/// Without a place to look at, a rule of a notation is explained for this many regions.
const MAX_REGIONS: usize = 3;

/// What is asked.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    /// The name of a rule, a label that it makes, a code that it reports, or its file and line.
    pub rule: &'a str,
    /// In the plane that all pages share.
    pub at: Option<Point>,
}

/// A paragraph for each rule that goes by the name.
pub(crate) fn answer(
    drawing: &Drawing,
    grammar: &Grammar,
    settings: &Settings,
    question: Question,
) -> Result<String, Error> {
    let grammar = grammar.again_for(Purpose::Tracing)?;
    if !question.is_about(&grammar) {
        return Err(no_such_rule(&grammar, question.rule).into());
    }
    let work = scan::start(scan::figures(drawing), drawing, &grammar, settings);
    let mut paragraphs = Vec::new();
    follow(work, question, &mut paragraphs);
    Ok(paragraphs.join("\n"))
}

impl Question<'_> {
    fn is_about(&self, grammar: &Grammar) -> bool {
        grammar.with_notations().into_iter().any(|pass| {
            let mut rules = pass.compiled().rules();
            rules.any(|rule| self.names(rule, pass)) || self.names_a_nonterminal(pass)
        })
    }

    fn names(&self, rule: &Rule, grammar: &Grammar) -> bool {
        let is_its_line = || {
            let line = grammar.line_of(rule.at);
            line.strip_suffix(self.rule)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        };
        rule.names.iter().any(|name| name == self.rule) || self.rule.contains(':') && is_its_line()
    }

    fn names_a_nonterminal(&self, grammar: &Grammar) -> bool {
        let mut labels = grammar.compiled().labels.iter();
        labels.any(|label| label.kind == EdgeKind::Nonterminal && label.name == self.rule)
    }
}

/// Runs one pass, and stops at each rule that is asked about.
fn follow(mut work: Work, question: Question, paragraphs: &mut Vec<String>) {
    let grammar = work.grammar.clone();
    for rule in grammar.compiled().rules() {
        if question.names(rule, &grammar) {
            paragraphs.push(paragraph(&work, rule, question.at));
        }
        match rule.kind {
            RuleKind::Symbol(..) | RuleKind::Relation(_) => {
                scan::run(&mut work, slice::from_ref(rule))
            }
            _ => reduce::run(&mut work, slice::from_ref(rule)),
        }
    }
    let model = reduce::finish(work);
    if grammar
        .notations()
        .any(|notation| question.is_about(notation))
    {
        follow_regions(&model.work, question, paragraphs);
    }
    if question.names_a_nonterminal(&grammar) {
        paragraphs.push(derivation(model, question.rule));
    }
}

fn follow_regions(document: &Work, question: Question, paragraphs: &mut Vec<String>) {
    let witness = Witness::new(document, question.at);
    let mut regions: Vec<_> = second_pass::handovers(document).collect();
    regions.retain(|(region, handover)| {
        question.is_about(document.grammar.notation(handover.notation))
            && question
                .at
                .is_none_or(|point| region.bounds.contains(point))
    });
    if regions.is_empty() {
        paragraphs.push("The rule belongs to a notation, which reads no region here.\n".into());
    }
    for (region, handover) in regions.into_iter().take(MAX_REGIONS) {
        paragraphs.push(format!("In the {}:\n", witness.edge(region.edge)));
        let mut work = second_pass::start(document, region, handover);
        work.paper = document.paper.clone();
        follow(work, question, paragraphs);
    }
}

fn paragraph(work: &Work, rule: &Rule, at: Option<Point>) -> String {
    let witness = Witness::new(work, at);
    let lines = match &rule.kind {
        _ if work.halted => {
            let cause = work.diagnostics.iter().find(|found| found.is_error());
            let cause = cause.map_or("", |error| &error.message);
            Ok(vec![format!(
                "it does not run, as the reading has stopped: {cause}"
            )])
        }
        RuleKind::Symbol(query, _) | RuleKind::Reduce(query, _) | RuleKind::Region(query, _) => {
            search::explain(&witness, query)
        }
        RuleKind::Relation(relation) => relation::explain(&witness, relation),
        _ => Ok(vec!["it is a definition, and matches nothing".into()]),
    };
    let lines = lines.unwrap_or_else(|stop| {
        vec![format!(
            "it stops: {}",
            work.explain(*stop, rule.at, None).message
        )]
    });
    let name = rule
        .names
        .first()
        .map_or("the rule".into(), |name| format!("`{name}`"));
    let line = work.grammar.line_of(rule.at);
    format!("{name} at {line}: {}\n", lines.join("\n  "))
}

/// The parser's own errors name the production that came nearest.
fn derivation(model: Model, nonterminal: &str) -> String {
    let work = parse::parse(second_pass::read_regions(model)).work;
    let edges = work.graph.edges();
    let count = edges.filter(|edge| edge.label() == nonterminal).count();
    let mut text = format!("`{nonterminal}`: the derivation has {count}\n");
    let witness = Witness::new(&work, None);
    for error in work.diagnostics.iter().filter(|found| found.is_error()) {
        let place = error
            .bounds()
            .map(|bounds| witness.place(&Area::Rect(bounds)));
        let place = place.map_or(String::new(), |place| format!(" at {place}"));
        text += &format!("  left out{place}: {}\n", error.message);
        if let Some(hint) = error.hint.as_ref().filter(|_| error.is(Code::Syntax)) {
            text += &format!("    {hint}\n");
        }
    }
    text
}

fn no_such_rule(grammar: &Grammar, name: &str) -> Diagnostic {
    let passes = grammar.with_notations();
    let rules = passes.iter().flat_map(|pass| pass.compiled().rules());
    let names = rules.flat_map(|rule| &rule.names).map(String::as_str);
    let message = format!("`{}` has no rule `{name}`", grammar.name());
    Diagnostic::error(Code::Option, message).hint(suggest(name, names))
}
