//! Applies one reduction or error rule: does its actions for each of its matches.

use kurbo::Rect;
use smallvec::SmallVec;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::geometry::Area;
use crate::base::value::{NodeId, Value};
use crate::engine::grammar::compiled::{Action, Make, NodeSource, Report};
use crate::engine::rule::{Match, Outcome, Query, Stop, area_of, node_of};
use crate::engine::work::Work;

pub(super) fn apply(work: &mut Work, query: &Query, actions: &[Action]) -> Outcome<()> {
    let matches = work.matches(query)?;
    if matches.is_empty() {
        return Ok(());
    }
    let mut reduction = Reduction {
        work,
        fresh_nodes: Vec::new(),
        merges: Vec::new(),
    };
    matches.try_for_each(|found| reduction.act_on(found, query, actions))?;
    reduction.unify();
    for action in actions {
        if let Action::Make(make) = action {
            work.index.forget_label(make.label);
        }
    }
    Ok(())
}

/// One rule at work.
struct Reduction<'a> {
    work: &'a mut Work,
    /// The new nodes of the current match, which its actions share.
    fresh_nodes: Vec<NodeId>,
    /// The nodes to unify once all matches are done.
    merges: Vec<(NodeId, NodeId)>,
}

impl Reduction<'_> {
    fn act_on(&mut self, mut found: Match, query: &Query, actions: &[Action]) -> Outcome<()> {
        if !self.work.claim(query, &found) {
            return Ok(());
        }
        self.fresh_nodes.clear();
        for action in actions {
            self.act(action, &mut found)?;
        }
        Ok(())
    }

    fn act(&mut self, action: &Action, found: &mut Match) -> Outcome<()> {
        match action {
            Action::Make(make) => self.make(make, found),
            Action::Merge(a, b) => self.merge(&found.outputs[*a], &found.outputs[*b]),
            Action::Drop(edge) => self.retire(&found.outputs[*edge]),
            Action::Report(report) => self.report(report, found),
        }
    }

    /// The new edge and its new nodes lie where the match's first part does.
    fn make(&mut self, make: &Make, found: &mut Match) -> Outcome<()> {
        let Some(first) = found.parts.first() else {
            return Ok(());
        };
        let shape = self.work.graph.shape(*first).clone();
        let mut nodes = SmallVec::<[NodeId; 4]>::new();
        for source in &make.nodes {
            nodes.push(match *source {
                NodeSource::Output(output) => node_of(&self.work.graph, &found.outputs[output])?,
                NodeSource::Fresh(number) => self.fresh_node(number, &shape),
            });
        }
        self.work.make(make, found, &nodes, shape).map(drop)
    }

    /// New nodes are numbered in the order in which the actions first name them.
    fn fresh_node(&mut self, number: usize, area: &Area) -> NodeId {
        if number == self.fresh_nodes.len() {
            self.fresh_nodes
                .push(self.work.graph.add_node(area.clone()));
        }
        self.fresh_nodes[number]
    }

    fn merge(&mut self, a: &Value, b: &Value) -> Outcome<()> {
        let graph = &self.work.graph;
        self.merges.push((node_of(graph, a)?, node_of(graph, b)?));
        Ok(())
    }

    fn retire(&mut self, edge: &Value) -> Outcome<()> {
        let Value::Edge(edge) = edge else {
            return Err(Stop::expected("an edge after `drop`", edge));
        };
        self.work.graph.retire(*edge);
        Ok(())
    }

    /// Where a report points: at the output that the rule names, or else at the match's first part.
    fn bounds_of(&self, output: Option<usize>, found: &Match) -> Outcome<Option<Rect>> {
        let graph = &self.work.graph;
        Ok(match output {
            Some(output) => Some(area_of(graph, &found.outputs[output])?.bounds()),
            None => found.parts.first().map(|first| graph.bounds(*first)),
        })
    }

    fn report(&mut self, report: &Report, found: &Match) -> Outcome<()> {
        let bounds = self.bounds_of(report.place, found)?;
        let message = found.outputs[report.message].to_string();
        let mut diagnostic = Diagnostic::new(report.severity, &report.code, message);
        diagnostic.place = bounds.map_or(Place::Whole, Place::from);
        diagnostic.hint = report.hint.map(|hint| found.outputs[hint].to_string());
        if diagnostic.is_error() {
            self.work.blamed.extend(found.parts);
        }
        self.work.diagnostics.push(diagnostic);
        Ok(())
    }

    /// Unifying is a pass over all nodes and costs the index, so it is done only if it must be.
    fn unify(mut self) {
        let graph = &mut self.work.graph;
        self.merges
            .retain(|(a, b)| graph.root(*a) != graph.root(*b));
        if !self.merges.is_empty() {
            graph.unify(&self.merges);
            self.work.index.forget_nodes();
        }
    }
}
