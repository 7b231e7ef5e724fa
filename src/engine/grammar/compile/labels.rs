//! Collects every label with its nodes and attributes, so that rules can name them in any order.

use super::super::Mistake;
use super::super::syntax::{Action, Clause, Equation, Name, Production, Statement};
use super::Checked;
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::{BODY, EdgeKind, Label, LabelInfo, figure_labels};
use crate::engine::rule::Measure;

/// The field of a new edge that overrides its shape.
pub(super) const SHAPE: &str = "shape";

pub(super) struct Labels(pub Vec<LabelInfo>);

impl Labels {
    pub fn collect<'a>(
        statements: impl Iterator<Item = &'a Statement> + Clone,
        mistakes: &mut Vec<Mistake>,
    ) -> Self {
        let mut labels = Labels(figure_labels());
        mistakes.extend(
            statements
                .clone()
                .filter_map(|statement| labels.declare_made(statement).err()),
        );
        mistakes.extend(statements.filter_map(|statement| labels.declare_used(statement).err()));
        labels
    }

    pub fn find(&self, name: &Name) -> Checked<Label> {
        self.position(&name.text).ok_or_else(|| {
            let known = self.0.iter().map(|label| label.name.as_str());
            Mistake::new(
                name.at,
                format!("no rule makes `{}`", name.text),
                suggest(&name.text, known),
            )
        })
    }

    pub fn info(&self, label: Label) -> &LabelInfo {
        &self.0[label.index()]
    }

    fn position(&self, name: &str) -> Option<Label> {
        self.0
            .iter()
            .position(|label| label.name == name)
            .map(|number| Label(number as u32))
    }

    fn declare_made(&mut self, statement: &Statement) -> Checked<()> {
        let unnamed = |count: usize| vec![String::new(); count];
        match statement {
            // A rule may mend ink: join pieces of text, or put a line where the eye sees one.
            Statement::Symbol {
                name,
                areas,
                equations,
                ..
            } if ["text", "line"].contains(&name.text.as_str()) => {
                let known = &self.info(self.find(name)?).attributes;
                let is_set = |attribute: &String| {
                    equations
                        .iter()
                        .any(|equation| equation.name.text == *attribute)
                };
                let is_known = |equation: &Equation| {
                    equation.name.text == SHAPE || known.contains(&equation.name.text)
                };
                if !(areas.is_empty()
                    && known[..2].iter().all(is_set)
                    && equations.iter().all(is_known))
                {
                    let remedy = format!(
                        "set `{}` and `{}` and no areas, or choose another name",
                        known[0], known[1]
                    );
                    return Err(Mistake::new(
                        name.at,
                        format!("`{}` is already a built-in figure", name.text),
                        remedy,
                    ));
                }
            }
            Statement::Symbol {
                name,
                areas,
                equations,
                ..
            } => {
                areas.iter().try_for_each(unreserved)?;
                let nodes = areas
                    .iter()
                    .map(|area| area.text.clone())
                    .chain([BODY.into()])
                    .collect();
                let label = self.declare(name, EdgeKind::Symbol, nodes)?;
                let is_attribute =
                    |equation: &&Equation| areas.iter().all(|area| area.text != equation.name.text);
                self.add_own(label, equations.iter().filter(is_attribute))?;
            }
            Statement::Edge {
                name,
                nodes,
                equations,
            } => {
                let label = self.declare(name, EdgeKind::Reduced, unnamed(nodes.len()))?;
                self.add_own(label, equations.iter())?;
            }
            Statement::Relation(relation) => {
                let label = self.declare(
                    &relation.name,
                    EdgeKind::Relation,
                    unnamed(relation.participants.len()),
                )?;
                self.0[label.index()].attributes = vec!["gap".into()];
            }
            Statement::Reduce { actions, .. } => {
                for action in actions {
                    if let Action::Make {
                        label,
                        nodes,
                        equations,
                    } = action
                    {
                        let label = self.declare(label, EdgeKind::Reduced, unnamed(nodes.len()))?;
                        self.add_own(label, equations.iter())?;
                    }
                }
            }
            Statement::Production(production) | Statement::Start(production) => {
                let label = self.declare(
                    &production.head,
                    EdgeKind::Nonterminal,
                    unnamed(production.nodes.len()),
                )?;
                let is_own = |equation: &&Equation| equation.owner.is_none();
                production
                    .equations
                    .iter()
                    .filter(is_own)
                    .try_for_each(|equation| self.add_attribute(label, &equation.name))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Marks the terminals, and adds the attributes that are defined from outside.
    fn declare_used(&mut self, statement: &Statement) -> Checked<()> {
        let (used, equations): (Vec<(&Option<Name>, &Name)>, _) = match statement {
            Statement::Production(Production {
                items, equations, ..
            })
            | Statement::Start(Production {
                items, equations, ..
            }) => (
                items.iter().map(|item| (&item.name, &item.label)).collect(),
                equations,
            ),
            Statement::Embed {
                edge,
                context,
                equations,
            } => {
                let context = context.iter().filter_map(|clause| {
                    if let Clause::Edge(pattern) = clause {
                        Some(pattern)
                    } else {
                        None
                    }
                });
                (
                    context
                        .chain([edge])
                        .map(|pattern| (&pattern.name, &pattern.labels[0]))
                        .collect(),
                    equations,
                )
            }
            _ => return Ok(()),
        };
        for (name, label) in used {
            let label = self.find(label)?;
            let is_terminal = self.info(label).kind != EdgeKind::Nonterminal;
            self.0[label.index()].terminal = is_terminal;
            for equation in equations {
                if equation
                    .owner
                    .as_ref()
                    .zip(name.as_ref())
                    .is_some_and(|(owner, name)| owner.text == name.text)
                {
                    if is_terminal {
                        let message = format!(
                            "`{}` is a terminal, so its attributes are fixed",
                            self.info(label).name
                        );
                        return Err(Mistake::new(
                            equation.name.at,
                            message,
                            "wrap it in a nonterminal, and set the attribute there",
                        ));
                    }
                    self.add_attribute(label, &equation.name)?;
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &Name, kind: EdgeKind, nodes: Vec<String>) -> Checked<Label> {
        let Some(label) = self.position(&name.text) else {
            if self.0.len() == usize::from(u16::MAX) {
                return Err(Mistake::new(
                    name.at,
                    "this grammar has too many labels",
                    "tell edges apart by an attribute",
                ));
            }
            self.0.push(LabelInfo {
                name: name.text.clone(),
                kind,
                nodes,
                attributes: Vec::new(),
                terminal: false,
            });
            return Ok(Label(self.0.len() as u32 - 1));
        };
        let known = self.info(label);
        if known.kind != kind {
            let message = format!("`{}` is already {}", name.text, describe(known.kind));
            return Err(Mistake::new(name.at, message, "choose another name"));
        }
        if known.nodes != nodes {
            let listed = if kind == EdgeKind::Symbol {
                format!(": ({})", known.nodes[..known.arity()].join(", "))
            } else {
                String::new()
            };
            let message = format!(
                "elsewhere `{}` has {} nodes{listed}",
                name.text,
                known.arity()
            );
            return Err(Mistake::new(
                name.at,
                message,
                "give it the same nodes everywhere",
            ));
        }
        Ok(label)
    }

    fn add_own<'a>(
        &mut self,
        label: Label,
        equations: impl Iterator<Item = &'a Equation>,
    ) -> Checked<()> {
        equations
            .filter(|equation| equation.name.text != SHAPE)
            .try_for_each(|equation| self.add_attribute(label, &equation.name))
    }

    fn add_attribute(&mut self, label: Label, name: &Name) -> Checked<()> {
        unreserved(name)?;
        if self.info(label).attribute(&name.text).is_none() {
            self.0[label.index()].attributes.push(name.text.clone());
        }
        Ok(())
    }
}

fn unreserved(name: &Name) -> Checked<()> {
    if Measure::named(&name.text).is_some() || [BODY, SHAPE].contains(&name.text.as_str()) {
        return Err(Mistake::new(
            name.at,
            format!("everything with a place already has `{}`", name.text),
            "choose another name",
        ));
    }
    Ok(())
}

pub(super) fn describe(kind: EdgeKind) -> &'static str {
    match kind {
        EdgeKind::Figure => "a built-in figure",
        EdgeKind::Symbol => "a symbol",
        EdgeKind::Relation => "a relation",
        EdgeKind::Reduced => "made by a `reduce` rule",
        EdgeKind::Nonterminal => "a nonterminal",
    }
}
