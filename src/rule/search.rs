//! Matches a rule's clauses against the hypergraph, by backtracking.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::matches::{Found, Matches, Taken};
use super::{Argument, Binder, Machine, Outcome, Query, Step, Stop};
use crate::geometry::Area;
use crate::hypergraph::{EdgeId, EdgeKind, NodeId, Value};

/// Called for each match. It returns true to end the search.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>) -> Outcome<bool>;

/// What a pattern asks of an edge, given the variables bound so far.
struct Wanted<'b> {
    binder: &'b Binder,
    /// The [`Argument::Is`] arguments, by argument number.
    known: SmallVec<[(usize, Known); 2]>,
    near: Option<Area>,
}

#[derive(Clone, Copy)]
enum Known {
    Node(NodeId),
    /// A participant of a relation. Otherwise it stands for its body.
    Edge(EdgeId),
}

impl<'a> Machine<'a> {
    pub fn matches(&mut self, query: &Query) -> Outcome<Matches> {
        self.frame.resize(query.frame, Value::None);
        let mut matches = Matches::new(query);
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
            let number = |found: &Found| {
                if let Value::Number(number) = outputs[found.0 + by] { Some(number + 0.0) } else { None }
            };
            match matches.found.iter().map(|found| Some((number(found)?, found.clone()))).collect::<Option<Vec<_>>>() {
                Some(mut keyed) => {
                    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
                    matches.found = keyed.into_iter().map(|keyed| keyed.1).collect();
                }
                None => matches.found.sort_by(|a, b| outputs[a.0 + by].order(&outputs[b.0 + by])),
            }
        }
        if !query.once.is_empty() {
            let mut taken: Vec<Taken> = query.once.iter().map(|_| Taken::default()).collect();
            matches.found.retain(|(first, _)| {
                let keys = || query.once.iter().map(|key| self.canonical(outputs[first + key].clone()));
                let is_first = keys().zip(&taken).all(|(key, taken)| !taken.contains(key));
                keys().zip(&mut taken).filter(|_| is_first).for_each(|(key, taken)| taken.insert(key));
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
                let mut matches = Matches::new(query);
                for edge in &edges[share] {
                    machine.attempt(*edge, tentacles, &wanted, rest, &mut |machine| matches.add(machine, query))?;
                }
                Ok(matches)
            })?;
            all.extend(shares);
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
                Step::Let(slot, value) => self.assign(*slot, value)?,
                Step::Edge(binder) => return self.bind(binder, rest, visit),
                Step::Each(slot, list) => {
                    let (list, mut done) = (self.list(list)?, false);
                    self.for_each(&list, |machine, item| {
                        if !done {
                            machine.set(*slot, item.clone());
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
                let known = self.with(value, |machine, value| match value {
                    Value::Edge(edge) => Ok(Known::Edge(*edge)),
                    other => machine.node(other).map(Known::Node),
                });
                wanted.known.push((number, known?));
            }
        }
        if let Some(area) = &binder.near {
            wanted.near = Some(self.area(area)?);
        }
        for (label, tentacles) in &binder.labels {
            let Some(&sample) = graph.labelled(*label).first() else { continue };
            let chain = match wanted.known.first() {
                Some((number, Known::Edge(part))) if graph.info(sample).kind == EdgeKind::Relation => {
                    Some(index.by_part(graph, *label, tentacles[*number]).get(part.0))
                }
                Some((number, value)) => {
                    Some(index.by_node(graph, *label, tentacles[*number]).get(self.known_node(*value)?.0))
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
        self.set(binder.slot, Value::Edge(edge));
        if !binder.recorded {
            return self.search(rest, visit);
        }
        self.recorded.push(edge);
        let done = self.search(rest, visit);
        self.recorded.pop();
        done
    }

    #[inline]
    fn known_node(&self, known: Known) -> Outcome<NodeId> {
        match known {
            Known::Node(node) => Ok(node),
            Known::Edge(edge) => self.node(&Value::Edge(edge)),
        }
    }

    /// Checks the edge's place and arguments, and binds the new ones.
    #[inline]
    fn fits(&mut self, edge: EdgeId, tentacles: &[usize], wanted: &Wanted) -> Outcome<bool> {
        let graph = self.graph;
        if wanted.near.as_ref().is_some_and(|area| !area.meets(graph.shape(edge))) {
            return Ok(false);
        }
        let is_relation = graph.info(edge).kind == EdgeKind::Relation;
        if is_relation && !graph.parts(edge).iter().all(|part| graph.is_alive(*part)) {
            return Ok(false);
        }
        for (number, value) in &wanted.known {
            let fits = match value {
                Known::Edge(part) if is_relation => graph.parts(edge)[tentacles[*number]] == *part,
                _ => graph.root(graph.nodes(edge)[tentacles[*number]]) == self.known_node(*value)?,
            };
            if !fits {
                return Ok(false);
            }
        }
        for (argument, &tentacle) in wanted.binder.arguments.iter().zip(tentacles) {
            let node = graph.nodes(edge)[tentacle];
            match argument {
                Argument::Is(_) => {}
                Argument::Node(slot) => self.set(*slot, Value::Node(node)),
                Argument::Same(slot) if self.node(&self.frame[*slot])? == graph.root(node) => {}
                Argument::Owner(slot, labels) if labels.contains(&graph.label(graph.parts(edge)[tentacle])) => {
                    self.set(*slot, Value::Edge(graph.parts(edge)[tentacle]));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
