//! Matches a rule's clauses against the hypergraph, by backtracking.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::matches::{Matches, Share};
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
        let mut shares = Vec::new();
        let is_empty = |step: &Step| matches!(step, Step::Edge(binder) if self.has_no_edges(binder));
        // Leading tests are made once, so that what follows them can be shared out.
        let tests = query.steps.iter().take_while(|step| matches!(step, Step::Test(_))).count();
        if !query.steps.iter().any(is_empty) && self.search(&query.steps[..tests], &mut |_| Ok(true))? {
            match &query.steps[tests..] {
                [Step::Edge(binder), rest @ ..] if binder.is_unconstrained() => {
                    shares = self.search_in_shares(binder, rest, Share::with_room_for, |share, machine| {
                        share.add(machine, query)
                    })?
                }
                steps => {
                    let mut share = Share::default();
                    self.search(steps, &mut |machine| share.add(machine, query))?;
                    shares.push(share);
                }
            }
        }
        Ok(Matches::new(shares, query, self))
    }

    /// Shares out the edges that the first clause can bind. Each share has a `T`, which is told of each match.
    pub(super) fn search_in_shares<T: Send>(
        &mut self,
        binder: &Binder,
        rest: &[Step],
        new: impl Fn(usize) -> T + Sync,
        add: impl Fn(&mut T, &mut Self) -> Outcome<bool> + Sync,
    ) -> Outcome<Vec<T>> {
        let (graph, wanted, mut all) = (self.graph, Wanted { binder, known: SmallVec::new(), near: None }, Vec::new());
        for (label, tentacles) in &binder.labels {
            let edges = graph.labelled(*label);
            all.extend(self.in_shares(edges.len(), |machine, own| {
                let mut share = new(own.len());
                for edge in edges[own].iter().filter(|edge| graph.is_alive(**edge)) {
                    machine.attempt(*edge, tentacles, &wanted, rest, &mut |machine| add(&mut share, machine))?;
                }
                Ok(share)
            })?);
        }
        Ok(all)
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
                Step::Edge(binder) if self.has_no_edges(binder) => return Ok(false),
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

    #[inline]
    pub(super) fn has_no_edges(&self, binder: &Binder) -> bool {
        binder.labels.iter().all(|(label, _)| self.graph.labelled(*label).is_empty())
    }

    #[inline(never)]
    fn bind(&mut self, binder: &Binder, rest: &[Step], visit: Visit<'_, 'a>) -> Outcome<bool> {
        let (graph, index) = (self.graph, self.index);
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

    #[inline(always)]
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
        if !self.graph.is_alive(edge) || binder.distinct.iter().any(is_taken) {
            return Ok(false);
        }
        if wanted.near.as_ref().is_some_and(|area| !area.meets(self.graph.shape(edge))) {
            return Ok(false);
        }
        let is_plain =
            binder.arguments.len() == wanted.known.len().min(1) && self.graph.info(edge).kind != EdgeKind::Relation;
        if !is_plain && !self.fits(edge, tentacles, wanted)? {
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

    /// Checks the edge's arguments, and binds the new ones.
    #[inline(never)]
    fn fits(&mut self, edge: EdgeId, tentacles: &[usize], wanted: &Wanted) -> Outcome<bool> {
        let graph = self.graph;
        let is_relation = graph.info(edge).kind == EdgeKind::Relation;
        if is_relation && !graph.parts(edge).iter().all(|part| graph.is_alive(*part)) {
            return Ok(false);
        }
        // An index has found the edge by the first.
        for (number, value) in wanted.known.iter().skip(1) {
            let fits = match value {
                Known::Edge(part) if is_relation => graph.parts(edge)[tentacles[*number]] == *part,
                _ => graph.root(graph.nodes(edge)[tentacles[*number]]) == self.known_node(*value)?,
            };
            if !fits {
                return Ok(false);
            }
        }
        for (argument, &tentacle) in wanted.binder.arguments.iter().zip(tentacles) {
            let node = || graph.nodes(edge)[tentacle];
            match argument {
                Argument::Is(_) => {}
                Argument::Node(slot) => self.set(*slot, Value::Node(node())),
                Argument::Same(slot) if self.node(&self.frame[*slot])? == graph.root(node()) => {}
                Argument::Owner(slot, labels) if labels.contains(&graph.label(graph.parts(edge)[tentacle])) => {
                    self.set(*slot, Value::Edge(graph.parts(edge)[tentacle]));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
