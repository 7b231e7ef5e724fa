//! Compiles what is said of the model: its syntax, its messages, its tools and its outputs.

use super::super::compiled::{Compiled, Output, Tool};
use super::super::load::Files;
use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Format, Said, Statement};
use super::items::Standing;
use super::names::Names;
use super::order::Phase;
use super::scope::Scope;
use crate::base::diagnostic::suggest;
use crate::engine::rule::Span;

/// All statements, but of the start productions only the last, which replaces the others.
pub(super) fn with_one_start<'a>(
    files: &'a Files,
    mistakes: &mut Vec<Mistake>,
) -> Vec<&'a Statement> {
    let mut statements: Vec<&Statement> = Vec::new();
    let mut start = None;
    for statement in files.statements() {
        if matches!(statement.form, Said::Start(_)) {
            mistakes.extend(check_replacing(statement, start.is_some(), "start", files).err());
            if let Some(replaced) = start {
                statements.remove(replaced);
            }
            start = Some(statements.len());
        }
        statements.push(statement);
    }
    statements
}

pub(super) fn add(
    statements: &[&Statement],
    names: &Names,
    grammar: &mut Compiled,
    mistakes: &mut Vec<Mistake>,
) {
    let start = statements
        .iter()
        .find_map(|statement| match &statement.form {
            Said::Start(start) => Some(start),
            _ => None,
        });
    let mut model = Model { names, grammar };
    for statement in statements {
        match (&statement.form, start) {
            (Said::Productions(alternatives), _) => {
                for production in alternatives {
                    mistakes.extend(model.add_production(production, Standing::Ordinary).err());
                }
            }
            (Said::Output(output), Some(start)) => {
                mistakes.extend(model.add_output(statement, output, start).err());
            }
            _ => mistakes.extend(model.add_statement(statement).err()),
        }
    }

    let offset = names.modules.files.source(0).text.trim_end().len();
    let end = Span { file: 0, offset };
    if start.is_none() {
        let remedy = "add `start Name ::= items { ... }`";
        mistakes.push(Mistake::new(
            end,
            "the grammar has no start production",
            remedy,
        ));
    } else if mistakes.is_empty() && grammar.outputs.is_empty() {
        let remedy = "add `output text = attribute;` for an attribute of the start";
        mistakes.push(Mistake::new(end, "the grammar has no output", remedy));
    }
}

struct Model<'a, 'g> {
    names: &'a Names<'a>,
    grammar: &'g mut Compiled,
}

impl<'a> Model<'a, '_> {
    fn scope(&self) -> Scope<'a> {
        Scope::new(self.names, Phase::Syntax)
    }

    fn add_statement(&mut self, statement: &Statement) -> Checked<()> {
        let labels = &self.names.labels;
        match &statement.form {
            Said::Start(production) => {
                self.grammar.start = self.grammar.productions.len();
                self.add_production(production, Standing::Start)?;
            }
            Said::Embed(embedding) => {
                let embedding = self.scope().embedding(embedding)?;
                self.grammar.embeddings.push(embedding);
            }
            Said::Stuck(label, message) => {
                self.grammar
                    .stuck
                    .push((labels.made(label)?, message.clone()));
            }
            Said::Unread(label, message) => {
                self.grammar
                    .unread
                    .push((labels.made(label)?, message.clone()));
            }
            Said::Tool { name, term } => self.add_tool(statement, name, term)?,
            _ => {}
        }
        Ok(())
    }

    fn add_production(&mut self, source: &syntax::Production, standing: Standing) -> Checked<()> {
        let production = self.scope().production(source, standing)?;
        self.grammar.productions.push(production);
        Ok(())
    }

    fn add_tool(&mut self, statement: &Statement, name: &str, term: &syntax::Expr) -> Checked<()> {
        let is_known = self.grammar.tools.iter().any(|known| known.name == name);
        check_replacing(statement, is_known, "tool", self.names.modules.files)?;
        let tool = Tool {
            name: name.into(),
            term: self.scope().expr(term)?,
            at: term.at,
        };
        self.grammar.tools.retain(|known| known.name != name);
        self.grammar.tools.push(tool);
        Ok(())
    }

    fn add_output(
        &mut self,
        statement: &Statement,
        source: &syntax::Output,
        start: &syntax::Production,
    ) -> Checked<()> {
        let attribute = &source.attribute;
        let info = self.names.labels.info(self.names.labels.made(&start.head)?);
        if info.attribute(&attribute.text).is_none() {
            // An imported output goes with the start production that was replaced.
            if attribute.at.file > start.at.file {
                return Ok(());
            }
            let remedy = suggest(&attribute.text, info.attributes.iter().map(String::as_str));
            let message = format!("`{}` has no `{}`", info.name, attribute.text);
            return Err(Mistake::new(attribute.at, message, remedy));
        }
        let output = Output {
            format: source.format.text.clone(),
            attribute: attribute.text.clone(),
            back_end: source.back_end.as_ref().map(|name| name.text.clone()),
            at: source.back_end.as_ref().unwrap_or(attribute).at,
        };
        let outputs = &mut self.grammar.outputs;
        let known = outputs
            .iter()
            .position(|known| known.format == output.format);
        check_replacing(
            statement,
            known.is_some(),
            "output",
            self.names.modules.files,
        )?;
        match known {
            Some(position) => outputs[position] = output,
            None => outputs.push(output),
        }
        Ok(())
    }
}

/// A statement takes the place of an earlier one if, and only if, it says so.
fn check_replacing(
    statement: &Statement,
    is_known: bool,
    what: &str,
    files: &Files,
) -> Checked<()> {
    if files.format == Format::One || is_known == statement.replaces {
        return Ok(());
    }
    Err(if is_known {
        let message = format!("the grammar has this {what} already");
        Mistake::new(statement.at, message, format!("write `replace {what}`"))
    } else {
        let message = format!("there is no such {what} to replace");
        Mistake::new(statement.at, message, "remove `replace`")
    })
}
