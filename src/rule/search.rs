//! Matches a rule's clauses against the hypergraph, by backtracking.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Argument, Binder, Machine, Outcome, Query, Step, Stop};
use crate::geometry::Area;
use crate::hypergraph::{EdgeId, EdgeKind, Key, Value};

/// Called for each match. It returns true to end the search.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>) -> Outcome<bool>;

/// All matches of a query, found before any of them changes the graph.
#[derive(Default)]
pub(crate) struct Matches {
    outputs: Vec<Value>,
    parts: Vec<EdgeId>,
    found: Vec<(Range<usize>, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Match<'a> {
    pub outputs: &'a [Value],
    pub parts: &'a [EdgeId],
}

impl Matches {
    fn add(&mut self, machine: &mut Machine, query: &Query) -> Outcome<bool> {
        let (first_output, first_part) = (self.outputs.len(), self.parts.len());
        for output in &query.outputs {
            self.outputs.push(machine.value(output)?);
        }
        self.parts.extend(&machine.recorded);
        self.found.push((first_output..self.outputs.len(), first_part..self.parts.len()));
        machine.spend(20).map(|()| false)
    }

    fn append(&mut self, mut other: Matches) {
        let after = |range: Range<usize>, start: usize| range.start + start..range.end + start;
        let (outputs, parts) = (self.outputs.len(), self.parts.len());
        self.found.extend(other.found.into_iter().map(|found| (after(found.0, outputs), after(found.1, parts))));
        self.outputs.append(&mut other.outputs);
        self.parts.append(&mut other.parts);
    }

    pub fn iter(&self) -> impl Iterator<Item = Match<'_>> {
        self.found.iter().map(|(outputs, parts)| Match {
            outputs: &self.outputs[outputs.clone()],
            parts: &self.parts[parts.clone()],
        })
    }
}

/// What a pattern asks of an edge, given the variables bound so far.
struct Wanted<'b> {
    binder: &'b Binder,
    /// The values of the [`Argument::Is`] arguments, by argument number.
    known: SmallVec<[(usize, Value); 2]>,
    near: Option<Area>,
}

impl<'a> Machine<'a> {
    pub fn matches(&mut self, query: &Query) -> Outcome<Matches> {
        self.frame.resize(query.frame, Value::None);
        let mut matches = Matches::default();
        if query.steps.iter().any(|step| matches!(step, Step::Edge(binder) if self.has_no_edges(binder))) {
            return Ok(matches);
        }
        match query.steps.split_first() {
            Some((Step::Edge(binder), rest)) if binder.is_unconstrained() => {
                self.search_in_shares(binder, rest, query, &mut matches)?;
            }
            _ => _ = self.search(&query.steps, &mut |machine| matches.add(machine, query))?,
        }
        let outputs = &matches.outputs;
        if let Some(by) = query.by {
            matches.found.sort_by(|a, b| outputs[a.0.start + by].order(&outputs[b.0.start + by]));
        }
        if !query.once.is_empty() {
            let mut taken = FxHashSet::default();
            matches.found.retain(|(range, _)| {
                let keys =
                    || query.once.iter().map(|&key| (key, Key(self.canonical(outputs[range.start + key].clone()))));
                let is_first = keys().all(|key| !taken.contains(&key));
                taken.extend(keys().filter(|_| is_first));
                is_first
            });
        }
        Ok(matches)
    }

    /// Shares out the edges that the first clause can bind.
    fn search_in_shares(&mut self, binder: &Binder, rest: &[Step], query: &Query, all: &mut Matches) -> Outcome<()> {
        let wanted = Wanted { binder, known: SmallVec::new(), near: None };
        for (label, tentacles) in &binder.labels {
            let edges = self.graph.labelled(*label);
            let shares = self.in_shares(edges.len(), |machine, share| {
                let mut matches = Matches::default();
                for edge in &edges[share] {
                    machine.attempt(*edge, tentacles, &wanted, rest, &mut |machine| matches.add(machine, query))?;
                }
                Ok(matches)
            })?;
            shares.into_iter().for_each(|share| all.append(share));
        }
        Ok(())
    }

    /// Returns true if `visit` ended the search.
    pub(super) fn search(&mut self, mut steps: &[Step], visit: Visit<'_, 'a>) -> Outcome<bool> {
        while let Some((step, rest)) = steps.split_first() {
            match step {
                Step::Test(condition) => {
                    if !self.truth(condition)? {
                        return Ok(false);
                    }
                }
                Step::Let(slot, value) => self.frame[*slot] = self.value(value)?,
                Step::Edge(binder) => return self.bind(binder, rest, visit),
                Step::Each(slot, list) => {
                    let (list, mut done) = (self.list(list)?, false);
                    self.for_each(&list, |machine, item| {
                        if !done {
                            machine.frame[*slot] = item.clone();
                            done = machine.search(rest, visit)?;
                        }
                        Ok(())
                    })?;
                    return Ok(done);
                }
                Step::Using(edges) => {
                    let before = self.recorded.len();
                    let edges = self.value(edges)?;
                    self.record(&edges)?;
                    let done = self.search(rest, visit);
                    self.recorded.truncate(before);
                    return done;
                }
            }
            steps = rest;
        }
        visit(self)
    }

    fn record(&mut self, edges: &Value) -> Outcome<()> {
        match edges {
            Value::Edge(edge) => self.recorded.push(*edge),
            Value::List(list) => return list.iter().try_for_each(|edges| self.record(edges)),
            Value::None => {}
            other => return Err(Stop::expected("edges after `using`", other)),
        }
        Ok(())
    }

    fn has_no_edges(&self, binder: &Binder) -> bool {
        binder.labels.iter().all(|(label, _)| self.graph.labelled(*label).is_empty())
    }

    fn bind(&mut self, binder: &Binder, rest: &[Step], visit: Visit<'_, 'a>) -> Outcome<bool> {
        let (graph, index) = (self.graph, self.index);
        if self.has_no_edges(binder) {
            return Ok(false);
        }
        let mut wanted = Wanted { binder, known: SmallVec::new(), near: None };
        for (number, argument) in binder.arguments.iter().enumerate() {
            if let Argument::Is(value) = argument {
                wanted.known.push((number, self.value(value)?));
            }
        }
        if let Some(area) = &binder.near {
            wanted.near = Some(self.area(area)?);
        }
        for (label, tentacles) in &binder.labels {
            let Some(&sample) = graph.labelled(*label).first() else { continue };
            let by_part = graph.info(sample).kind == EdgeKind::Relation;
            let chain = match wanted.known.first() {
                Some((number, Value::Edge(part))) if by_part => {
                    Some(index.by_part(graph, *label, tentacles[*number]).get(part.0))
                }
                Some((number, value)) => {
                    Some(index.by_node(graph, *label, tentacles[*number]).get(self.node(value)?.0))
                }
                None => None,
            };
            let mut attempt = |edge: EdgeId| match self.attempt(edge, tentacles, &wanted, rest, visit) {
                Ok(false) => ControlFlow::Continue(()),
                ended => ControlFlow::Break(ended),
            };
            let flow = match (chain, &wanted.near) {
                (Some(mut chain), _) => chain.try_for_each(attempt),
                (None, Some(area)) if binder.ordered => {
                    index.places(graph, *label).meeting(area.bounds()).into_iter().map(EdgeId).try_for_each(attempt)
                }
                (None, Some(area)) => index.places(graph, *label).visit(area.bounds(), |edge| attempt(EdgeId(edge))),
                (None, None) => graph.labelled(*label).iter().copied().try_for_each(attempt),
            };
            if let ControlFlow::Break(ended) = flow {
                return ended;
            }
        }
        Ok(false)
    }

    fn attempt(
        &mut self,
        edge: EdgeId,
        tentacles: &[usize],
        wanted: &Wanted,
        rest: &[Step],
        visit: Visit<'_, 'a>,
    ) -> Outcome<bool> {
        self.spend(1)?;
        let binder = wanted.binder;
        let is_taken = |slot: &usize| matches!(self.frame[*slot], Value::Edge(other) if other == edge);
        if !self.graph.is_alive(edge) || binder.distinct.iter().any(is_taken) || !self.fits(edge, tentacles, wanted)? {
            return Ok(false);
        }
        self.frame[binder.slot] = Value::Edge(edge);
        if !binder.recorded {
            return self.search(rest, visit);
        }
        self.recorded.push(edge);
        let done = self.search(rest, visit);
        self.recorded.pop();
        done
    }

    /// Checks the edge's place and arguments, and binds the new ones.
    fn fits(&mut self, edge: EdgeId, tentacles: &[usize], wanted: &Wanted) -> Outcome<bool> {
        let graph = self.graph;
        if wanted.near.as_ref().is_some_and(|area| area.distance(graph.shape(edge)) > 0.0) {
            return Ok(false);
        }
        let is_relation = graph.info(edge).kind == EdgeKind::Relation;
        if is_relation && !graph.parts(edge).iter().all(|part| graph.is_alive(*part)) {
            return Ok(false);
        }
        for (number, value) in &wanted.known {
            let fits = match value {
                Value::Edge(part) if is_relation => graph.parts(edge)[tentacles[*number]] == *part,
                _ => graph.root(graph.nodes(edge)[tentacles[*number]]) == self.node(value)?,
            };
            if !fits {
                return Ok(false);
            }
        }
        for (argument, &tentacle) in wanted.binder.arguments.iter().zip(tentacles) {
            let node = graph.nodes(edge)[tentacle];
            match argument {
                Argument::Is(_) => {}
                Argument::Node(slot) => self.frame[*slot] = Value::Node(node),
                Argument::Same(slot) if self.node(&self.frame[*slot])? == graph.root(node) => {}
                Argument::Owner(slot, labels) if labels.contains(&graph.label(graph.parts(edge)[tentacle])) => {
                    self.frame[*slot] = Value::Edge(graph.parts(edge)[tentacle]);
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
