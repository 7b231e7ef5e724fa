//! From statements to a compiled grammar, reporting every mistake that does not hide behind
//! another.
//!
//! Knows no drawing, and nothing of how rules are run or how productions are parsed.

mod checks;
mod clauses;
mod labels;
mod productions;
mod rules;
mod scope;

use std::path::Path;

use rustc_hash::FxHashMap;

use self::labels::Labels;
use self::scope::{Names, Scope};
use super::compiled::{Compiled, Output, Rule, RuleKind, Tool};
use super::load::{Section, Source, in_running_order};
use super::syntax::{self, Statement};
use super::{Mistake, Span};
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::EdgeKind::{self, Figure, Nonterminal, Reduced, Relation, Symbol};
use crate::engine::rule::Expr;

type Checked<T> = Result<T, Mistake>;

/// What the rules of each phase can see: symbols, relations, then reduction.
const VISIBLE: [&[EdgeKind]; 3] = [
    &[Figure, Symbol],
    &[Figure, Symbol],
    &[Figure, Symbol, Relation, Reduced],
];
const EVERYTHING: &[EdgeKind] = &[Figure, Symbol, Relation, Reduced, Nonterminal];

/// How much of a grammar is compiled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Whole,
    /// Just what `detect` needs.
    Signs,
}

pub(super) fn compile(
    sections: &[Section],
    main: &Source,
    extent: Extent,
) -> Result<Compiled, Vec<Mistake>> {
    // A later start production replaces an imported one.
    let statements = sections.iter().flat_map(|section| &section.statements);
    let start = statements
        .clone()
        .rfind(|statement| matches!(statement, Statement::Start(_)));
    let statements = statements.filter(|s| {
        !matches!(s, Statement::Start(_)) || start.is_some_and(|start| std::ptr::eq(start, *s))
    });

    let mut mistakes = Vec::new();
    let labels = Labels::collect(statements.clone(), &mut mistakes);
    if !mistakes.is_empty() {
        return Err(mistakes);
    }
    let mut grammar = Compiled {
        name: Path::new(&main.name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
        description: String::new(),
        sources: Vec::new(),
        labels: labels.0.clone().into(),
        options: Vec::new(),
        global_count: 0,
        scan_rules: Vec::new(),
        reduce_rules: Vec::new(),
        productions: Vec::new(),
        start: 0,
        embeddings: Vec::new(),
        stuck: Vec::new(),
        outputs: Vec::new(),
        tools: Vec::new(),
    };
    let mut names = Names {
        labels,
        functions: FxHashMap::default(),
        globals: Vec::new(),
        has_read_globals: Default::default(),
        members: Default::default(),
    };
    let mut lets = FxHashMap::default();
    for statement in statements.clone() {
        match statement {
            Statement::Grammar { name, description } if name.at.file == 0 => {
                (grammar.name, grammar.description) = (name.text.clone(), description.clone());
            }
            Statement::Function {
                name,
                parameters,
                body,
            } => _ = names.functions.insert(&name.text, (parameters, body)),
            Statement::Let(name, value) => _ = lets.insert(name.text.as_str(), value),
            Statement::Option { name, choices } => {
                match names
                    .globals
                    .iter()
                    .position(|global| global.0 == name.text)
                {
                    Some(known) => grammar.options[known].1 = choices.clone(),
                    None => {
                        names.globals.push((&name.text, None));
                        grammar.options.push((name.text.clone(), choices.clone()));
                    }
                }
            }
            _ => {}
        }
    }
    let (mut ordered, mut needs_lets) = (by_phase(sections), false);
    if extent == Extent::Signs {
        ordered.truncate(
            ordered
                .iter()
                .rposition(|own| matches!(own.1, Statement::Detect(_)))
                .map_or(0, |last| last + 1),
        );
        ordered.retain(|own| matches!(own.1, Statement::Detect(_) | Statement::Let(..)));
    }
    for (phase, statement) in ordered {
        names.has_read_globals.set(false);
        let rule = rule(statement, &mut names, &lets, VISIBLE[phase]);
        needs_lets |= matches!(statement, Statement::Detect(_)) && names.has_read_globals.get();
        match rule {
            Ok(rule) if phase < 2 => grammar.scan_rules.extend(rule),
            Ok(rule) => grammar.reduce_rules.extend(rule),
            Err(mistake) => mistakes.push(mistake),
        }
    }
    grammar.global_count = names.globals.len();
    if extent == Extent::Signs {
        grammar
            .scan_rules
            .retain(|rule| needs_lets || matches!(rule.kind, RuleKind::Detect(_)));
        return if mistakes.is_empty() {
            Ok(grammar)
        } else {
            Err(mistakes)
        };
    }
    mistakes.extend(
        statements.filter_map(|statement| add_syntax(statement, start, &names, &mut grammar).err()),
    );

    let end = Span {
        file: 0,
        offset: main.text.trim_end().len(),
    };
    if start.is_none() {
        mistakes.push(Mistake::new(
            end,
            "the grammar has no start production",
            "add `start Name ::= items { ... }`",
        ));
    } else if mistakes.is_empty() {
        checks::check(&grammar, &mut mistakes);
        if grammar.outputs.is_empty() {
            mistakes.push(Mistake::new(
                end,
                "the grammar has no output",
                "add `output text = attribute;` for an attribute of the start",
            ));
        }
    }
    if mistakes.is_empty() {
        Ok(grammar)
    } else {
        Err(mistakes)
    }
}

/// A `let` or `require` runs with the next rule of its section, or else with the one before.
fn by_phase(sections: &[Section]) -> Vec<(usize, &Statement)> {
    let phase = |statement: &Statement| match statement {
        Statement::Symbol { .. } => Some(0),
        Statement::Relation(_) => Some(1),
        Statement::Reduce { .. } => Some(2),
        _ => None,
    };
    let mut ordered = Vec::new();
    for Section { statements, .. } in in_running_order(sections) {
        for (number, statement) in statements.iter().enumerate() {
            let (before, after) = statements.split_at(number);
            ordered.push((
                after
                    .iter()
                    .chain(before.iter().rev())
                    .find_map(phase)
                    .unwrap_or(0),
                statement,
            ));
        }
    }
    ordered.sort_by_key(|(phase, _)| *phase);
    ordered
}

/// A `let` takes its place from its first definition and its value from its last.
fn rule<'a>(
    statement: &'a Statement,
    names: &mut Names<'a>,
    lets: &FxHashMap<&str, &syntax::Expr>,
    visible: &[EdgeKind],
) -> Checked<Option<Rule>> {
    let mut scope = Scope::new(names, visible);
    let (kind, at) = match statement {
        Statement::Symbol {
            name,
            areas,
            query: Some(query),
            equations,
        } => (scope.symbol(name, areas, query, equations)?, name.at),
        Statement::Relation(relation) => (scope.relation(relation)?, relation.name.at),
        Statement::Reduce { query, actions, at } => (scope.reduction(query, actions)?, *at),
        Statement::Detect(condition) => (RuleKind::Detect(scope.expr(condition)?), condition.at),
        Statement::Require {
            condition,
            message,
            hint,
        } => {
            let compiled = scope.expr(condition)?;
            (
                RuleKind::Require {
                    condition: compiled,
                    message: message.clone(),
                    hint: hint.clone(),
                },
                condition.at,
            )
        }
        Statement::Let(name, _) if names.globals.iter().all(|global| global.0 != name.text) => {
            let source = lets[name.text.as_str()];
            let value = scope.expr(source);
            names.globals.push((
                &name.text,
                if let Ok(Expr::Constant(fixed)) = &value {
                    Some(fixed.clone())
                } else {
                    None
                },
            ));
            (
                RuleKind::Let {
                    global: names.globals.len() - 1,
                    value: value?,
                },
                source.at,
            )
        }
        _ => return Ok(None),
    };
    Ok(Some(Rule { kind, at }))
}

fn add_syntax(
    statement: &Statement,
    start: Option<&Statement>,
    names: &Names,
    grammar: &mut Compiled,
) -> Checked<()> {
    let mut scope = Scope::new(names, EVERYTHING);
    match (statement, start) {
        (Statement::Production(production), _) => grammar
            .productions
            .push(scope.production(production, false)?),
        (Statement::Start(production), _) => {
            grammar.start = grammar.productions.len();
            grammar
                .productions
                .push(scope.production(production, true)?);
        }
        (
            Statement::Embed {
                edge,
                context,
                equations,
            },
            _,
        ) => grammar
            .embeddings
            .push(scope.embedding(edge, context, equations)?),
        (Statement::Tool { name, term }, _) => {
            grammar.tools.retain(|known| known.name != *name);
            grammar.tools.push(Tool {
                name: name.clone(),
                term: scope.expr(term)?,
                at: term.at,
            });
        }
        (
            Statement::Stuck {
                label,
                message,
                hint,
            },
            _,
        ) => grammar
            .stuck
            .push((names.labels.find(label)?, message.clone(), hint.clone())),
        (
            Statement::Output {
                format,
                attribute,
                back_end,
            },
            Some(Statement::Start(start)),
        ) => {
            let info = names.labels.info(names.labels.find(&start.head)?);
            if info.attribute(&attribute.text).is_none() {
                // An imported output goes with the start production that was replaced.
                let remedy = suggest(&attribute.text, info.attributes.iter().map(String::as_str));
                let mistake = Mistake::new(
                    attribute.at,
                    format!("`{}` has no `{}`", info.name, attribute.text),
                    remedy,
                );
                return if attribute.at.file > start.at.file {
                    Ok(())
                } else {
                    Err(mistake)
                };
            }
            let (at, back_end) = (
                back_end.as_ref().unwrap_or(attribute).at,
                back_end.as_ref().map(|name| name.text.clone()),
            );
            let output = Output {
                format: format.text.clone(),
                attribute: attribute.text.clone(),
                back_end,
                at,
            };
            match grammar
                .outputs
                .iter_mut()
                .find(|known| known.format == format.text)
            {
                Some(known) => *known = output,
                None => grammar.outputs.push(output),
            }
        }
        _ => {}
    }
    Ok(())
}
