//! Compiles the clauses that bind an edge, and finds those that can never match.

use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Access, Form, Name, Pattern, Space};
use super::kind::{Kind, Wanted};
use super::labels::describe;
use super::scope::{Scope, WILDCARD};
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::{Argument, Binder, Expr, Operator, Slot, Span, Step};

impl Scope<'_> {
    pub fn add_pattern(&mut self, pattern: &Pattern, steps: &mut Vec<Step>) -> Checked<()> {
        let binder = self.binder(pattern)?;
        let tests = if self.names.is_format_2() {
            self.distinct_participants(&binder)
        } else {
            Vec::new()
        };
        steps.push(Step::Edge(binder));
        steps.extend(tests);
        Ok(())
    }

    pub fn label(&self, name: &Name) -> Checked<Label> {
        let label = self.names.labels.find(name)?;
        let kind = self.names.labels.info(label).kind;
        if self.phase.sees(kind) {
            return Ok(label);
        }
        Err(Mistake::new(
            name.at,
            format!(
                "`{}` is {}, which this rule cannot see",
                name.text,
                describe(kind)
            ),
            "symbols come first, then relations, then `reduce` rules, then productions",
        ))
    }

    fn labels(&self, names: &[Name]) -> Checked<Vec<Label>> {
        names.iter().map(|name| self.label(name)).collect()
    }

    pub fn binder(&mut self, pattern: &Pattern) -> Checked<Binder> {
        let labels = self.labels(&pattern.labels)?;
        self.check_is_made(&pattern.labels, &labels);
        let distinct = self.slots_that_may_hold(&labels);
        let near = match &pattern.near {
            Some(area) => Some(self.wanting(Wanted::Place, area)?.expr),
            None => None,
        };
        let slot = match &pattern.name {
            Some(name) => self.define(name, Kind::Edge(labels.clone()))?,
            None => self.new_slot(),
        };

        // Each with its position, since `_` is left out.
        let mut positions = Vec::new();
        let mut arguments = Vec::new();
        for (position, source) in pattern.arguments.iter().enumerate() {
            if let Some(argument) = self.argument(source, &labels, position, slot)? {
                positions.push(position);
                arguments.push(argument);
            }
        }
        let mut choices = Vec::new();
        for (&label, name) in labels.iter().zip(&pattern.labels) {
            let tentacles = self.tentacles(label, name, &pattern.arguments)?;
            let used = positions.iter().map(|position| tentacles[*position]);
            choices.push((label, used.collect()));
        }
        Ok(Binder {
            slot,
            labels: choices,
            arguments,
            near,
            distinct,
            recorded: !pattern.seen,
            ordered: true,
        })
    }

    /// The variables that may hold an edge with one of the labels.
    fn slots_that_may_hold(&self, labels: &[Label]) -> Vec<Slot> {
        let may_hold = |kind: &Kind| match kind.labels() {
            Some(others) => others.iter().any(|other| labels.contains(other)),
            None => *kind == Kind::Unknown,
        };
        let variables = self.variables.iter();
        let holders = variables.filter(|variable| may_hold(&variable.kind));
        holders.map(|variable| variable.slot).collect()
    }

    /// Like any edge that a pattern binds, a participant is none that an earlier name holds.
    fn distinct_participants(&self, binder: &Binder) -> Vec<Step> {
        let mut tests = Vec::new();
        for argument in &binder.arguments {
            let Argument::Owner(slot, labels) = argument else {
                continue;
            };
            for other in self.slots_that_may_hold(labels) {
                if other < binder.slot {
                    let sides = Box::new([Expr::Local(*slot), Expr::Local(other)]);
                    tests.push(Step::Test(Expr::Binary(Operator::Unequal, sides)));
                }
            }
        }
        tests
    }

    /// `None` for `_`. Slots from `first_new` on are bound by this very pattern.
    fn argument(
        &mut self,
        argument: &syntax::Argument,
        labels: &[Label],
        position: usize,
        first_new: Slot,
    ) -> Checked<Option<Argument>> {
        let value = match argument {
            syntax::Argument::Owner(name, owners) => {
                return self.participant(name, owners, labels, position).map(Some);
            }
            syntax::Argument::Positional(value) | syntax::Argument::Named(_, value) => value,
        };
        let Form::Name(name) = &value.form else {
            return self.computed_argument(value, first_new).map(Some);
        };
        if name == WILDCARD {
            return Ok(None);
        }
        let Some(variable) = self.variable(name) else {
            let slot = self.define(&Name::new(name, value.at), Kind::Node)?;
            return Ok(Some(Argument::Node(slot)));
        };
        if let Some(held) = variable.kind.labels() {
            self.check_may_take_part(held, labels, position, value.at);
        }
        Ok(Some(if variable.slot >= first_new {
            Argument::Same(variable.slot)
        } else {
            Argument::Is(Expr::Local(variable.slot))
        }))
    }

    /// It is evaluated before the edge is found, so it cannot use what this pattern binds.
    fn computed_argument(&mut self, value: &syntax::Expr, first_new: Slot) -> Checked<Argument> {
        let mut earlier = self.variables.clone();
        earlier.retain(|variable| variable.slot < first_new);
        let known = self.with_variables(earlier, |scope| scope.expr(value))?;
        Ok(Argument::Is(known))
    }

    fn participant(
        &mut self,
        name: &Name,
        owners: &[Name],
        labels: &[Label],
        position: usize,
    ) -> Checked<Argument> {
        let is_relation = |label: &Label| self.names.labels.info(*label).kind == EdgeKind::Relation;
        if !labels.iter().all(is_relation) {
            return Err(Mistake::new(
                name.at,
                "only a relation has components as arguments",
                format!(
                    "to pick an attachment area by name, write `{} = ...`",
                    name.text
                ),
            ));
        }
        let owners = self.labels(owners)?;
        self.check_may_take_part(&owners, labels, position, name.at);
        let slot = self.define(name, Kind::Edge(owners.clone()))?;
        Ok(Argument::Owner(slot, owners))
    }

    /// The tentacle that each argument stands for.
    fn tentacles(
        &self,
        label: Label,
        name: &Name,
        arguments: &[syntax::Argument],
    ) -> Checked<Vec<usize>> {
        let arity = self.names.labels.info(label).arity();
        let is_named =
            |argument: &&syntax::Argument| matches!(argument, syntax::Argument::Named(..));
        let positional = arguments.len() - arguments.iter().filter(is_named).count();
        if positional > 0 && (positional != arity || positional != arguments.len()) {
            return Err(Mistake::new(
                name.at,
                format!("`{}` has {arity} nodes, not {positional}", name.text),
                if arity == 0 && self.names.labels.info(label).has_body() {
                    format!("its one node goes by name: `{}(body = n)`", name.text)
                } else {
                    "list them all, with `_` for those you do not need, or name each: `body = n`"
                        .into()
                },
            ));
        }
        let mut tentacles = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            tentacles.push(match argument {
                syntax::Argument::Named(area, _) => self.area_of(label, area)?,
                _ => position,
            });
        }
        Ok(tentacles)
    }

    pub fn area_of(&self, label: Label, area: &Name) -> Checked<usize> {
        let info = self.names.labels.info(label);
        info.node(&area.text).ok_or_else(|| {
            let remedy = if info.has_body() {
                suggest(&area.text, info.nodes.iter().map(String::as_str))
            } else {
                "list its nodes in order".into()
            };
            let message = format!("`{}` has no attachment area `{}`", info.name, area.text);
            Mistake::new(area.at, message, remedy)
        })
    }
}

// Patterns that cannot match.
impl Scope<'_> {
    /// In a relation, an edge stands for itself as a participant, and not for its node.
    fn check_may_take_part(&self, held: &[Label], labels: &[Label], position: usize, at: Span) {
        let participants = self.names.participants.borrow();
        for label in labels {
            let allowed = participants.get(label).and_then(|all| all.get(position));
            if allowed.is_none_or(|allowed| held.iter().any(|own| allowed.contains(own))) {
                return;
            }
        }
        let message = format!(
            "no {} takes part in {} here, so this can never match",
            self.spelt(held),
            self.spelt(labels)
        );
        let remedy = "to ask for whatever is joined to a symbol, give its node: `x.body`";
        self.names.find_fault(Mistake::new(at, message, remedy));
    }

    /// A function may serve rules before and after, and an open label may get edges from a file
    /// that this grammar does not import.
    fn check_is_made(&self, names: &[Name], labels: &[Label]) {
        let modules = self.names.modules;
        let is_open = |name: &Name| {
            let id = modules.defined(Space::Label, name);
            id.is_some_and(|id| modules.item(id).access == Access::Open)
        };
        let has_edges = |label: &Label| {
            let kind = self.names.labels.info(*label).kind;
            matches!(kind, EdgeKind::Figure | EdgeKind::Nonterminal)
                || self.names.made.borrow().contains(label)
        };
        if !self.calls.is_empty() || labels.iter().any(has_edges) || names.iter().any(is_open) {
            return;
        }
        let message = format!(
            "no earlier rule makes {}, so this can never match",
            self.spelt(labels)
        );
        let remedy = "rules run once each, in order: move this one below the one that makes it; if an \
                      import makes it, end the stage above this rule with `stage;`";
        self.names
            .find_fault(Mistake::new(names[0].at, message, remedy));
    }

    fn spelt(&self, labels: &[Label]) -> String {
        let name = |label: &Label| format!("`{}`", self.names.labels.info(*label).name);
        labels.iter().map(name).collect::<Vec<_>>().join(" or ")
    }
}
