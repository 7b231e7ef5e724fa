//! Compiles symbol, relation and reduction rules.

use super::super::Mistake;
use super::super::compiled::{Action, Make, NodeSource, Relation, RuleKind};
use super::super::syntax::{self, Equation, Form, Name, NewNode};
use super::Checked;
use super::labels::SHAPE;
use super::scope::{Kind, Scope};
use crate::base::value::Value;
use crate::engine::hypergraph::BODY;
use crate::engine::rule::{Expr, Query, Step};

impl Scope<'_> {
    pub fn symbol(
        &mut self,
        name: &Name,
        areas: &[Name],
        query: &syntax::Query,
        equations: &[Equation],
    ) -> Checked<RuleKind> {
        let mut query = self.query(query)?;
        if equations.iter().all(|equation| equation.name.text != SHAPE) {
            needs_an_edge(&query, name)?;
        }
        let mut nodes = Vec::new();
        for area in areas {
            let equation = equations
                .iter()
                .find(|equation| equation.name.text == area.text)
                .ok_or_else(|| {
                    Mistake::new(
                        area.at,
                        format!("the area `{}` is never placed", area.text),
                        format!("add `{} = ...;` in the braces", area.text),
                    )
                })?;
            nodes.push(NodeSource::Output(
                self.output(&equation.value, &mut query)?,
            ));
        }
        let make = self.make(name, nodes, equations, &mut query)?;
        Ok(RuleKind::Symbol(query, make))
    }

    fn make(
        &mut self,
        name: &Name,
        nodes: Vec<NodeSource>,
        equations: &[Equation],
        query: &mut Query,
    ) -> Checked<Make> {
        let label = self.names.labels.find(name)?;
        let mut make = Make {
            label,
            nodes,
            attributes: Vec::new(),
            shape: None,
        };
        for (number, equation) in equations.iter().enumerate() {
            let field = &equation.name;
            if equation.owner.is_some() || equation.appends {
                return Err(Mistake::new(
                    field.at,
                    "this rule can only set fields of the edge it makes",
                    "write `name = value;`",
                ));
            }
            if equations[..number]
                .iter()
                .any(|earlier| earlier.name.text == field.text)
            {
                return Err(Mistake::new(
                    field.at,
                    format!("`{}` is set twice", field.text),
                    "remove one of the two",
                ));
            }
            if field.text == SHAPE {
                make.shape = Some(self.output(&equation.value, query)?);
            } else if let Some(slot) = self.names.labels.info(label).attribute(&field.text) {
                let output = self.output(&equation.value, query)?;
                // An attribute that is not set is none already.
                let is_none = |value: &mut Expr| matches!(value, Expr::Constant(Value::None));
                let is_new = output + 1 == query.outputs.len();
                if !is_new || query.outputs.pop_if(is_none).is_none() {
                    make.attributes.push((slot, output));
                }
            }
        }
        Ok(make)
    }

    pub fn relation(&mut self, relation: &syntax::Relation) -> Checked<RuleKind> {
        let name = &relation.name;
        if relation.participants.len() < 2 {
            return Err(Mistake::new(
                name.at,
                "a relation needs two or more participants",
                "write `relation name(a: this, b: that)`",
            ));
        }
        let mut participants = Vec::new();
        for (variable, choices) in &relation.participants {
            let mut areas = Vec::new();
            for (symbol, area) in choices {
                let label = self.label(symbol)?;
                areas.push((
                    label,
                    self.area_of(
                        label,
                        area.as_ref().unwrap_or(&Name {
                            text: BODY.into(),
                            at: symbol.at,
                        }),
                    )?,
                ));
            }
            self.define(
                variable,
                Kind::Participant(areas.iter().map(|area| area.0).collect(), self.frame + 1),
            )?;
            self.slot();
            participants.push(areas);
        }
        if relation.unordered && participants.iter().any(|areas| *areas != participants[0]) {
            return Err(Mistake::new(
                name.at,
                "`unordered` needs participants of the same kind",
                "remove `unordered`",
            ));
        }
        let others = self.variables.split_off(self.variables.len().min(1));
        let within = self.expr(&relation.within).map_err(|mistake| Mistake {
            remedy: format!(
                "{} (`within` sees the first participant only)",
                mistake.remedy
            ),
            ..mistake
        })?;
        self.variables.extend(others);
        Ok(RuleKind::Relation(Relation {
            label: self.names.labels.find(name)?,
            participants,
            within,
            unordered: relation.unordered,
            condition: self.optional(relation.condition.as_ref())?,
            nearest: relation
                .nearest
                .as_ref()
                .map(|score| self.optional(score.as_ref()))
                .transpose()?,
        }))
    }

    pub fn reduction(
        &mut self,
        query: &syntax::Query,
        actions: &[syntax::Action],
    ) -> Checked<RuleKind> {
        let mut query = self.query(query)?;
        let mut fresh: Vec<&str> = Vec::new();
        let mut compiled = Vec::new();
        for action in actions {
            compiled.push(match action {
                syntax::Action::Make {
                    label,
                    nodes,
                    equations,
                } => {
                    needs_an_edge(&query, label)?;
                    let nodes = nodes
                        .iter()
                        .map(|node| self.node_source(node, &mut fresh, &mut query))
                        .collect::<Checked<_>>()?;
                    Action::Make(self.make(label, nodes, equations, &mut query)?)
                }
                syntax::Action::Merge(a, b) => {
                    Action::Merge(self.output(a, &mut query)?, self.output(b, &mut query)?)
                }
                syntax::Action::Drop(edge) => Action::Drop(self.output(edge, &mut query)?),
                syntax::Action::Report {
                    severity,
                    code,
                    message,
                    place,
                    hint,
                } => Action::Report {
                    severity: *severity,
                    code: code.clone(),
                    message: self.output(message, &mut query)?,
                    place: place
                        .as_ref()
                        .map(|place| self.output(place, &mut query))
                        .transpose()?,
                    hint: hint
                        .as_ref()
                        .map(|hint| self.output(hint, &mut query))
                        .transpose()?,
                },
            });
        }
        Ok(RuleKind::Reduce(query, compiled))
    }

    fn node_source<'n>(
        &mut self,
        node: &'n NewNode,
        fresh: &mut Vec<&'n str>,
        query: &mut Query,
    ) -> Checked<NodeSource> {
        match node {
            NewNode::Fresh(name) => {
                fresh.push(&name.text);
                Ok(NodeSource::Fresh(fresh.len() - 1))
            }
            NewNode::Known(expr) => {
                match fresh
                    .iter()
                    .rposition(|name| matches!(&expr.form, Form::Name(used) if used == name))
                {
                    Some(number) => Ok(NodeSource::Fresh(number)),
                    None => self.output(expr, query).map(NodeSource::Output),
                }
            }
        }
    }
}

/// Every edge must come from ink, or an error about it could not be shown.
fn needs_an_edge(query: &Query, made: &Name) -> Checked<()> {
    if query.steps.iter().any(|step| {
        matches!(step, Step::Using(_)) || matches!(step, Step::Edge(binder) if binder.recorded)
    }) {
        return Ok(());
    }
    Err(Mistake::new(
        made.at,
        format!("`{}` is made from nothing", made.text),
        "match at least one edge without `seen`",
    ))
}
