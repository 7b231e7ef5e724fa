//! Turns clauses into the steps of a search.

use super::super::Mistake;
use super::super::syntax::{self, Clause, Form, Name, Pattern};
use super::Checked;
use super::labels::describe;
use super::scope::{Kind, Scope};
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::{Argument, Binder, Expr, Query, Step};

impl Scope<'_> {
    pub fn query(&mut self, query: &syntax::Query) -> Checked<Query> {
        let mut compiled = Query {
            steps: self.steps(&query.clauses)?,
            outputs: Vec::new(),
            by: None,
            once: Vec::new(),
        };
        compiled.by = query
            .by
            .as_ref()
            .map(|by| self.output(by, &mut compiled))
            .transpose()?;
        compiled.once = query
            .once
            .iter()
            .map(|key| self.output(key, &mut compiled))
            .collect::<Checked<_>>()?;
        Ok(compiled)
    }

    /// Adds a value to take from each match, and returns its number. An edge or node that a clause binds is taken once.
    pub fn output(&mut self, expr: &syntax::Expr, query: &mut Query) -> Checked<usize> {
        let value = self.expr(expr)?;
        if let Expr::Local(slot) = value
            && query
                .steps
                .iter()
                .any(|step| matches!(step, Step::Edge(binder) if binder.binds(slot)))
            && let Some(known) = query
                .outputs
                .iter()
                .position(|known| matches!(known, Expr::Local(own) if *own == slot))
        {
            return Ok(known);
        }
        query.outputs.push(value);
        Ok(query.outputs.len() - 1)
    }

    pub fn steps(&mut self, clauses: &[Clause]) -> Checked<Vec<Step>> {
        clauses.iter().map(|clause| self.step(clause)).collect()
    }

    fn step(&mut self, clause: &Clause) -> Checked<Step> {
        Ok(match clause {
            Clause::Edge(pattern) => Step::Edge(self.binder(pattern)?),
            Clause::Where(condition) => Step::Test(self.expr(condition)?),
            Clause::Using(edges) => Step::Using(self.expr(edges)?),
            Clause::Each(name, list) => {
                let (list, kind) = self.typed(list)?;
                Step::Each(self.define(name, kind)?, list)
            }
            Clause::Let(name, value) => {
                let (value, kind) = self.typed(value)?;
                Step::Let(self.define(name, kind)?, value)
            }
            Clause::Unless(clauses) => {
                let outer = self.variables.len();
                let steps = self.inner_steps(clauses, false)?;
                self.variables.truncate(outer);
                Step::Test(Expr::Not(Box::new(Expr::Any(steps))))
            }
        })
    }

    pub fn label(&self, name: &Name) -> Checked<Label> {
        let label = self.names.labels.find(name)?;
        let kind = self.names.labels.info(label).kind;
        if !self.visible.contains(&kind) {
            let message = format!(
                "`{}` is {}, which this rule cannot see",
                name.text,
                describe(kind)
            );
            return Err(Mistake::new(
                name.at,
                message,
                "symbols come first, then relations, then `reduce` rules, then productions",
            ));
        }
        Ok(label)
    }

    pub fn binder(&mut self, pattern: &Pattern) -> Checked<Binder> {
        let labels = pattern
            .labels
            .iter()
            .map(|name| self.label(name))
            .collect::<Checked<Vec<_>>>()?;
        let may_be_the_same = |kind: &Kind| match kind {
            Kind::Edge(others) | Kind::Participant(others, _) => {
                others.iter().any(|other| labels.contains(other))
            }
            Kind::Unknown => true,
            Kind::Node | Kind::Unparsed => false,
        };
        let distinct = self
            .variables
            .iter()
            .filter(|variable| may_be_the_same(&variable.2))
            .map(|variable| variable.1)
            .collect();
        let near = self.optional(pattern.near.as_ref())?;
        let first_new = self.frame;
        let slot = match &pattern.name {
            Some(name) => self.define(name, Kind::Edge(labels.clone()))?,
            None => self.slot(),
        };
        let mut binder = Binder {
            slot,
            labels: Vec::new(),
            arguments: Vec::new(),
            near,
            distinct,
            recorded: !pattern.seen,
            ordered: true,
        };
        let mut kept = Vec::new();
        for (number, argument) in pattern.arguments.iter().enumerate() {
            if let Some(argument) = self.argument(argument, &labels, first_new)? {
                binder.arguments.push(argument);
                kept.push(number);
            }
        }
        for (label, name) in labels.iter().zip(&pattern.labels) {
            let tentacles = self.tentacles(*label, name, &pattern.arguments)?;
            binder.labels.push((
                *label,
                kept.iter().map(|number| tentacles[*number]).collect(),
            ));
        }
        Ok(binder)
    }

    /// `None` for `_`. Slots from `first_new` on are bound by this very pattern.
    fn argument(
        &mut self,
        argument: &syntax::Argument,
        labels: &[Label],
        first_new: usize,
    ) -> Checked<Option<Argument>> {
        Ok(Some(match argument {
            syntax::Argument::Owner(name, owners) => {
                if labels
                    .iter()
                    .any(|label| self.names.labels.info(*label).kind != EdgeKind::Relation)
                {
                    let remedy = format!(
                        "to pick an attachment area by name, write `{} = ...`",
                        name.text
                    );
                    return Err(Mistake::new(
                        name.at,
                        "only a relation has components as arguments",
                        remedy,
                    ));
                }
                let owners = owners
                    .iter()
                    .map(|owner| self.label(owner))
                    .collect::<Checked<Vec<_>>>()?;
                Argument::Owner(self.define(name, Kind::Edge(owners.clone()))?, owners)
            }
            syntax::Argument::Positional(value) | syntax::Argument::Named(_, value) => {
                match &value.form {
                    Form::Name(name) if name == "_" => return Ok(None),
                    Form::Name(name) => match self.variable(name) {
                        Some((slot, _)) if slot >= first_new => Argument::Same(slot),
                        Some((slot, _)) => Argument::Is(Expr::Local(slot)),
                        None => Argument::Node(self.define(
                            &Name {
                                text: name.clone(),
                                at: value.at,
                            },
                            Kind::Node,
                        )?),
                    },
                    _ => {
                        // It is evaluated before the edge is found, so it cannot use what this pattern binds.
                        let bound = self.variables.split_off(
                            self.variables
                                .partition_point(|variable| variable.1 < first_new),
                        );
                        let known = self.expr(value)?;
                        self.variables.extend(bound);
                        Argument::Is(known)
                    }
                }
            }
        }))
    }

    fn tentacles(
        &self,
        label: Label,
        name: &Name,
        arguments: &[syntax::Argument],
    ) -> Checked<Vec<usize>> {
        let info = self.names.labels.info(label);
        let positional = arguments
            .iter()
            .filter(|argument| !matches!(argument, syntax::Argument::Named(..)))
            .count();
        if positional > 0 && (positional != info.arity() || positional != arguments.len()) {
            let message = format!(
                "`{}` has {} nodes, not {positional}",
                name.text,
                info.arity()
            );
            return Err(Mistake::new(
                name.at,
                message,
                "list them all, with `_` for those you do not need, or name each: `body = n`",
            ));
        }
        let tentacle = |(position, argument): (usize, &syntax::Argument)| match argument {
            syntax::Argument::Named(area, _) => self.area_of(label, area),
            _ => Ok(position),
        };
        arguments.iter().enumerate().map(tentacle).collect()
    }

    pub fn area_of(&self, label: Label, area: &Name) -> Checked<usize> {
        let info = self.names.labels.info(label);
        info.node(&area.text).ok_or_else(|| {
            let remedy = if info.has_body() {
                suggest(&area.text, info.nodes.iter().map(String::as_str))
            } else {
                "list its nodes in order".into()
            };
            Mistake::new(
                area.at,
                format!("`{}` has no attachment area `{}`", info.name, area.text),
                remedy,
            )
        })
    }
}
