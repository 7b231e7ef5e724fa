//! From statements to a compiled grammar, reporting every mistake that does not hide behind
//! another.
//!
//! 1. [`labels`], [`roles`] and [`names`] collect all that is defined.
//! 2. The [`rules`] are compiled in their running [`order`], each in a [`scope`] of its own.
//! 3. The [`productions`] follow, with all else that is said of the [`model`].
//! 4. [`checks`] looks at the productions together, and [`lint`] at the whole.
//!
//! Knows no drawing, and nothing of how rules are run or how productions are parsed.

mod calls;
mod checks;
mod clauses;
mod expressions;
mod fields;
mod functions;
mod globals;
mod items;
mod kind;
mod labels;
mod lint;
mod model;
mod names;
mod order;
mod patterns;
mod productions;
mod records;
mod roles;
mod rules;
mod scope;

use std::path::Path;

use self::kind::Kind;
use self::labels::Labels;
use self::names::Names;
use self::order::{Phase, running_order};
use self::roles::Roles;
use self::scope::Scope;
use super::compiled::{AddedRows, Compiled, Rule, RuleKind};
use super::load::Files;
use super::mistake::{Checked, Mistake};
use super::modules::Modules;
use super::syntax::{Name, Record, Said, Space, Statement};

/// What a grammar is compiled for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Reading,
    /// Just what `detect` needs.
    Signs,
    /// With the findings that take long to make, and that need not stop a reading.
    Checking,
    /// Each clause and expression keeps its text, so that a miss can be explained.
    Tracing,
}

/// What the grammar of a document says to that of a notation.
#[derive(Clone, Default)]
pub(super) struct Context {
    /// The names of the `let`s that regions give values to.
    pub given: Vec<String>,
    pub added_rows: Vec<AddedRows>,
}

pub(super) fn compile(
    files: &Files,
    context: &Context,
    purpose: Purpose,
) -> Result<Compiled, Vec<Mistake>> {
    let mut mistakes = Vec::new();
    let modules = Modules::new(files, &mut mistakes);
    let statements = model::with_one_start(files, &mut mistakes);
    stop_at(&mut mistakes)?;

    let mut labels = Labels::collect(&modules, &statements, &mut mistakes);
    let roles = Roles::collect(&modules, &statements, &mut labels, &mut mistakes);
    let mut names = Names::new(&modules, labels, roles);
    check_definitions(&names, &statements, &mut mistakes);
    stop_at(&mut mistakes)?;

    let given = context.given.iter();
    let given: Vec<_> = given
        .map(|name| modules.opened_by_main(Space::Value, name))
        .collect();
    names.given = given.iter().flatten().copied().collect();
    names.added_rows = &context.added_rows;
    names.purpose = purpose;

    let mut grammar = heading(&names, &statements);
    if purpose == Purpose::Signs {
        add_signs(&names, &mut grammar, &mut mistakes);
    } else {
        for (phase, statement) in running_order(&modules) {
            mistakes.extend(add_rule(statement, phase, &names, &mut grammar).err());
        }
        model::add(&statements, &names, &mut grammar, &mut mistakes);
        stop_at(&mut mistakes)?;
        checks::check(&grammar, &mut mistakes);
        lint::run(&names, purpose, &mut grammar, &mut mistakes);
    }
    stop_at(&mut mistakes)?;

    let mut globals = names.globals.borrow_mut();
    grammar.global_count = globals.placed.len();
    let number_of = |id| Some(globals.placed.get(&id)?.number);
    grammar.given = given.into_iter().map(|id| id.and_then(number_of)).collect();
    grammar.added_rows = std::mem::take(&mut globals.added_rows);
    Ok(grammar)
}

/// Later steps would only find what follows from these.
fn stop_at(mistakes: &mut Vec<Mistake>) -> Result<(), Vec<Mistake>> {
    if mistakes.is_empty() {
        Ok(())
    } else {
        Err(std::mem::take(mistakes))
    }
}

fn check_definitions(names: &Names, statements: &[&Statement], mistakes: &mut Vec<Mistake>) {
    for record in &names.definitions.records {
        mistakes.extend(record.check_fields().err());
    }
    for statement in statements {
        mistakes.extend(check_change(statement, names).err());
    }
}

/// A table takes rows, and any other value is replaced by one of its own kind.
fn check_change(statement: &Statement, names: &Names) -> Checked<()> {
    let (name, changes_rows) = match &statement.form {
        Said::Rows(name, _) => (name, true),
        Said::Let(name, _) | Said::Option { name, .. } if statement.replaces => (name, false),
        _ => return Ok(()),
    };
    let id = names.modules.open(Space::Value, name)?;
    let is_table = names.record(id).is_some();
    let is_option = names.definitions.options.iter().any(|(own, _)| *own == id);
    let is_let = names.definitions.lets.contains_key(&id);
    if is_table == changes_rows && !(is_option && is_let) {
        return Ok(());
    }
    let message = format!(
        "`{}` is another kind of value where it comes from",
        name.text
    );
    let remedy = "write `replace let`, `replace option` or `extend table`, as fits it";
    Err(Mistake::new(name.at, message, remedy))
}

/// The grammar without its rules.
fn heading(names: &Names, statements: &[&Statement]) -> Compiled {
    let files = names.modules.files;
    let file_name = Path::new(&files.source(0).name)
        .file_stem()
        .unwrap_or_default();
    let options = names.definitions.options.iter();
    let mut grammar = Compiled {
        name: file_name.to_string_lossy().into(),
        labels: names.labels.infos.clone().into(),
        roles: names.roles.infos.clone(),
        options: options.map(|(_, option)| option.clone()).collect(),
        ..Compiled::default()
    };
    for statement in statements {
        match &statement.form {
            Said::Grammar { name, description } if name.at.file == 0 => {
                grammar.name.clone_from(&name.text);
                grammar.description.clone_from(description);
            }
            Said::Symbol(symbol) if symbol.query.is_none() => {
                note_ready_made(&symbol.label, names);
            }
            _ => {}
        }
    }
    grammar
}

/// A caller may hand over such components, with any values.
fn note_ready_made(name: &Name, names: &Names) {
    let Ok(label) = names.labels.made(name) else {
        return;
    };
    names.made.borrow_mut().insert(label);
    for slot in 0..names.labels.info(label).attributes.len() {
        names.note_attribute(label, slot, Kind::Unknown);
    }
}

/// Each `detect`, with the `let`s before it if it needs any.
fn add_signs(names: &Names, grammar: &mut Compiled, mistakes: &mut Vec<Mistake>) {
    let is_detect = |statement: &Statement| matches!(statement.form, Said::Detect(_));
    let mut ordered = running_order(names.modules);
    while ordered.pop_if(|(_, last)| !is_detect(last)).is_some() {}

    let mut needs_lets = false;
    for (phase, statement) in ordered {
        if is_detect(statement) || matches!(statement.form, Said::Let(..)) {
            names.has_read_globals.set(false);
            mistakes.extend(add_rule(statement, phase, names, grammar).err());
            needs_lets |= is_detect(statement) && names.has_read_globals.get();
        }
    }
    if !needs_lets {
        let rules = &mut grammar.scan_rules;
        rules.retain(|rule| matches!(rule.kind, RuleKind::Detect(_)));
    }
}

/// Adds the statement if it is a rule, after the `let`s that it needs.
fn add_rule(
    statement: &Statement,
    phase: Phase,
    names: &Names,
    grammar: &mut Compiled,
) -> Checked<()> {
    let rule = compile_rule(statement, &mut Scope::new(names, phase), grammar);
    let rules = match phase {
        Phase::Symbols | Phase::Relations => &mut grammar.scan_rules,
        Phase::Reduction | Phase::Syntax => &mut grammar.reduce_rules,
    };
    rules.append(&mut names.globals.borrow_mut().rules);
    rules.extend(rule?);
    Ok(())
}

fn compile_rule(
    statement: &Statement,
    scope: &mut Scope,
    grammar: &mut Compiled,
) -> Checked<Option<Rule>> {
    Ok(Some(match &statement.form {
        Said::Symbol(symbol) => match &symbol.query {
            Some(query) => scope.symbol(symbol, query)?,
            None => return Ok(None),
        },
        Said::Stage(name) => {
            return scope.names.modules.open(Space::Stage, name).map(|_| None);
        }
        Said::Relation(relation) => scope.relation(relation)?,
        Said::Reduce(rule) => scope.reduction(rule, statement.at)?,
        Said::Region(region) => scope.region(region, &mut grammar.notations)?,
        Said::Detect(signs) => Rule::unnamed(RuleKind::Detect(scope.condition(signs)?), signs.at),
        Said::Require(condition, message) => {
            let kind = RuleKind::Require(scope.condition(condition)?, message.clone());
            Rule::unnamed(kind, condition.at)
        }
        Said::Let(name, _) | Said::Table(Record { name, .. }, _) => {
            if let Some(id) = scope.names.modules.defined(Space::Value, name) {
                scope.place(id, name)?;
            }
            return Ok(None);
        }
        _ => return Ok(None),
    }))
}
