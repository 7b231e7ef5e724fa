//! Compiles symbol, relation, reduction and region rules.

use super::super::compiled::{
    Action, Make, NodeSource, NotationUse, Reading, Region, Relation, Report, Rule, RuleKind,
};
use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Equation, Form, Name, NewNode, Participant, Space};
use super::expressions::Typed;
use super::kind::{Kind, Wanted};
use super::labels::{CONTENT, SHAPE};
use super::scope::Scope;
use crate::base::value::Value;
use crate::engine::hypergraph::{BODY, Label};
use crate::engine::rule::{Expr, Query, Span, Step};

// Symbols and regions.
impl Scope<'_> {
    pub fn symbol(&mut self, symbol: &syntax::Symbol, source: &syntax::Query) -> Checked<Rule> {
        let name = &symbol.label;
        let mut query = self.query(source)?;
        if equation_for(SHAPE, &symbol.equations).is_none() {
            needs_an_edge(&query, name)?;
        }
        let mut nodes = Vec::new();
        for area in &symbol.areas {
            let Some(equation) = equation_for(&area.text, &symbol.equations) else {
                return Err(Mistake::new(
                    area.at,
                    format!("the area `{}` is never placed", area.text),
                    format!("add `{} = ...;` in the braces", area.text),
                ));
            };
            let place = self.wanting(Wanted::Place, &equation.value)?.expr;
            nodes.push(NodeSource::Output(query.add_output(place)));
        }
        let make = self.make(name, nodes, &symbol.equations, &mut query)?;
        Ok(Rule {
            kind: RuleKind::Symbol(query, make),
            at: name.at,
            names: texts(symbol.rule_name.iter().chain([name])),
        })
    }

    /// `notations` gets the one that the region is read with.
    pub fn region(
        &mut self,
        region: &syntax::Region,
        notations: &mut Vec<NotationUse>,
    ) -> Checked<Rule> {
        let name = &region.label;
        let mut query = self.query(&region.query)?;
        if equation_for(SHAPE, &region.equations).is_none() {
            needs_an_edge(&query, name)?;
        }
        let make = self.make(name, Vec::new(), &region.equations, &mut query)?;
        let reading = match &region.reading {
            Some(reading) => Some(self.reading(reading, make.label, &mut query, notations)?),
            None => None,
        };
        Ok(Rule {
            kind: RuleKind::Region(query, Region { make, reading }),
            at: name.at,
            names: texts(region.rule_name.iter().chain([name])),
        })
    }

    fn reading(
        &mut self,
        reading: &syntax::Reading,
        region: Label,
        query: &mut Query,
        notations: &mut Vec<NotationUse>,
    ) -> Checked<Reading> {
        let names = self.names;
        let id = names
            .modules
            .get(Space::Notation, &reading.notation, "notation")?;
        let mut given = Vec::new();
        for (_, value) in &reading.given {
            given.push(self.output(value, query)?);
        }
        notations.push(NotationUse {
            file: names.definitions.notations[&id].clone(),
            given: reading.given.iter().map(|(name, _)| name.clone()).collect(),
        });
        let content = names
            .labels
            .info(region)
            .attribute(CONTENT)
            .unwrap_or_default();
        names.note_attribute(region, content, Kind::Unknown);
        Ok(Reading {
            notation: notations.len() - 1,
            given,
            content,
        })
    }

    fn make(
        &mut self,
        name: &Name,
        nodes: Vec<NodeSource>,
        equations: &[Equation],
        query: &mut Query,
    ) -> Checked<Make> {
        let label = self.names.labels.made(name)?;
        let info = self.names.labels.info(label);
        let mut make = Make {
            label,
            nodes,
            attributes: Vec::new(),
            shape: None,
        };
        for (number, equation) in equations.iter().enumerate() {
            check_sets_a_field(equation, &equations[..number])?;
            if equation.name.text == SHAPE {
                let shape = self.wanting(Wanted::Place, &equation.value)?.expr;
                make.shape = Some(query.add_output(shape));
            } else if let Some(slot) = info.attribute(&equation.name.text) {
                let Typed { expr, kind } = self.typed(&equation.value)?;
                self.names.note_attribute(label, slot, kind);
                // An attribute that is not set is none already, unless it has a default.
                if !matches!(expr, Expr::Constant(Value::None)) || !info.defaults.is_empty() {
                    make.attributes.push((slot, query.add_output(expr)));
                }
            }
        }
        self.names.made.borrow_mut().insert(label);
        Ok(make)
    }
}

// Relations.
impl Scope<'_> {
    pub fn relation(&mut self, source: &syntax::Relation) -> Checked<Rule> {
        let name = &source.name;
        if source.participants.len() < 2 {
            let remedy = "write `relation name(a: this, b: that)`";
            return Err(Mistake::new(
                name.at,
                "a relation needs two or more participants",
                remedy,
            ));
        }
        let mut participants = Vec::new();
        for participant in &source.participants {
            participants.push(self.participant_areas(participant)?);
        }
        if source.unordered && participants.iter().any(|areas| *areas != participants[0]) {
            let message = "`unordered` needs participants of the same kind";
            return Err(Mistake::new(name.at, message, "remove `unordered`"));
        }
        let relation = Relation {
            label: self.names.labels.made(name)?,
            participants,
            variables: texts(source.participants.iter().map(|p| &p.name)),
            within: self.reach(&source.within)?,
            unordered: source.unordered,
            condition: source
                .condition
                .as_ref()
                .map(|c| self.condition(c))
                .transpose()?,
            nearest: source
                .nearest
                .as_ref()
                .map(|by| self.optional(by.as_ref()))
                .transpose()?,
        };
        self.note_participants(&relation);
        Ok(Rule {
            kind: RuleKind::Relation(relation),
            at: name.at,
            names: texts([name]),
        })
    }

    /// Each label that it may have, with the tentacle of its area.
    fn participant_areas(&mut self, participant: &Participant) -> Checked<Vec<(Label, usize)>> {
        let mut areas = Vec::new();
        for choice in &participant.choices {
            let label = self.label(&choice.label)?;
            let body = Name::new(BODY, choice.label.at);
            let tentacle = self.area_of(label, choice.area.as_ref().unwrap_or(&body))?;
            areas.push((label, tentacle));
        }
        let labels = areas.iter().map(|(label, _)| *label).collect();
        let slot_of_area = self.slot_count + 1;
        self.define(&participant.name, Kind::Participant(labels, slot_of_area))?;
        self.new_slot();
        Ok(areas)
    }

    fn reach(&mut self, within: &syntax::Expr) -> Checked<Expr> {
        let first = self.variables.iter().take(1).cloned().collect();
        match self.with_variables(first, |scope| scope.wanting(Wanted::Number, within)) {
            Ok(reach) => Ok(reach.expr),
            Err(mut mistake) => {
                mistake.remedy += " (`within` sees the first participant only)";
                Err(mistake)
            }
        }
    }

    fn note_participants(&self, relation: &Relation) {
        self.names.made.borrow_mut().insert(relation.label);
        let mut all = self.names.participants.borrow_mut();
        let known = all.entry(relation.label).or_default();
        known.resize(relation.participants.len(), Vec::new());
        for (labels, areas) in known.iter_mut().zip(&relation.participants) {
            labels.extend(areas.iter().map(|(label, _)| *label));
        }
    }
}

// Reductions.
impl Scope<'_> {
    pub fn reduction(&mut self, rule: &syntax::Reduce, at: Span) -> Checked<Rule> {
        let mut query = self.query(&rule.query)?;
        let mut names = texts(&rule.rule_name);
        let mut fresh_nodes = Vec::new();
        let mut actions = Vec::new();
        for action in &rule.actions {
            actions.push(match action {
                syntax::Action::Make(make) => {
                    names.push(make.label.text.clone());
                    Action::Make(self.new_edge(make, &mut fresh_nodes, &mut query)?)
                }
                syntax::Action::Merge(a, b) => {
                    Action::Merge(self.output(a, &mut query)?, self.output(b, &mut query)?)
                }
                syntax::Action::Drop(edge) => Action::Drop(self.output(edge, &mut query)?),
                syntax::Action::Report(report) => {
                    names.push(report.code.clone());
                    Action::Report(self.report(report, &mut query)?)
                }
            });
        }
        let kind = RuleKind::Reduce(query, actions);
        Ok(Rule { kind, at, names })
    }

    /// `fresh_nodes` are the names after `new` so far, which later actions may use.
    fn new_edge<'n>(
        &mut self,
        make: &'n syntax::Make,
        fresh_nodes: &mut Vec<&'n str>,
        query: &mut Query,
    ) -> Checked<Make> {
        needs_an_edge(query, &make.label)?;
        let mut nodes = Vec::new();
        for node in &make.nodes {
            nodes.push(match node {
                NewNode::Fresh(name) => {
                    fresh_nodes.push(&name.text);
                    NodeSource::Fresh(fresh_nodes.len() - 1)
                }
                NewNode::Known(expr) => match fresh_node_in(expr, fresh_nodes) {
                    Some(number) => NodeSource::Fresh(number),
                    None => NodeSource::Output(self.output(expr, query)?),
                },
            });
        }
        self.make(&make.label, nodes, &make.equations, query)
    }

    fn report(&mut self, report: &syntax::Report, query: &mut Query) -> Checked<Report> {
        let message = self.output(&report.message, query)?;
        let place = self.optional(report.place.as_ref())?;
        let hint = self.optional(report.hint.as_ref())?;
        Ok(Report {
            severity: report.severity,
            code: report.code.clone(),
            message,
            place: place.map(|place| query.add_output(place)),
            hint: hint.map(|hint| query.add_output(hint)),
        })
    }
}

fn texts<'n>(names: impl IntoIterator<Item = &'n Name>) -> Vec<String> {
    names.into_iter().map(|name| name.text.clone()).collect()
}

fn equation_for<'e>(field: &str, equations: &'e [Equation]) -> Option<&'e Equation> {
    equations
        .iter()
        .find(|equation| equation.name.text == field)
}

fn fresh_node_in(expr: &syntax::Expr, fresh_nodes: &[&str]) -> Option<usize> {
    let Form::Name(used) = &expr.form else {
        return None;
    };
    fresh_nodes.iter().rposition(|name| name == used)
}

fn check_sets_a_field(equation: &Equation, earlier: &[Equation]) -> Checked<()> {
    let field = &equation.name;
    if equation.owner.is_some() || equation.appends {
        let message = "this rule can only set fields of the edge it makes";
        return Err(Mistake::new(field.at, message, "write `name = value;`"));
    }
    if equation_for(&field.text, earlier).is_some() {
        let message = format!("`{}` is set twice", field.text);
        return Err(Mistake::new(field.at, message, "remove one of the two"));
    }
    Ok(())
}

/// Every edge must come from ink, or an error about it could not be shown.
fn needs_an_edge(query: &Query, made: &Name) -> Checked<()> {
    let gives_a_part = |step: &Step| match step {
        Step::Edge(binder) => binder.recorded,
        other => matches!(other, Step::Using(_)),
    };
    if query.steps.iter().any(gives_a_part) {
        return Ok(());
    }
    let message = format!("`{}` is made from nothing", made.text);
    Err(Mistake::new(
        made.at,
        message,
        "match at least one edge without `seen`",
    ))
}
