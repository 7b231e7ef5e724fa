//! The state of one evaluation, its limits, and why it may stop.

use std::sync::atomic::{AtomicUsize, Ordering};

use fixedbitset::FixedBitSet;

use super::sum::Measured;
use super::{Index, Slot, Span};
use crate::geometry::Area;
use crate::hypergraph::{EdgeId, Hypergraph, List, NodeId, Value};
use crate::limit::Limit;

/// Why an evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The grammar is at fault.
    Mistake(String, Option<Span>),
    /// The grammar called `fail`, or the drawing is past a limit.
    Refusal { code: &'static str, message: String, hint: String },
    /// Attributes listed in [`Machine::needs`] must be evaluated first.
    Pending,
}

pub(crate) type Outcome<T> = Result<T, Box<Stop>>;

impl Stop {
    #[cold]
    pub fn expected(wanted: &str, found: &Value) -> Box<Stop> {
        Box::new(Stop::Mistake(format!("expected {wanted}, found {}", found.kind()), None))
    }

    #[cold]
    pub fn past(limit: Limit, what: &str) -> Box<Stop> {
        let error = limit.passed(what);
        Box::new(Stop::Refusal { code: "too-large", message: error.message, hint: error.hint.unwrap_or_default() })
    }

    /// Says where in the grammar a mistake stands, unless that is known.
    #[cold]
    pub(super) fn placed(mut self: Box<Self>, at: Span) -> Box<Stop> {
        if let Stop::Mistake(_, place @ None) = &mut *self {
            *place = Some(at);
        }
        self
    }

    #[cold]
    pub fn crowded() -> Box<Stop> {
        Stop::past(Limit::Overlaps, "shapes lie on each other, or a rule of the grammar pairs all with all, beyond")
    }
}

pub(crate) struct Machine<'a> {
    pub(super) graph: &'a Hypergraph,
    pub(super) index: &'a Index,
    pub(super) globals: &'a [Value],
    /// Once a machine has run, only [`Self::set`] may change a slot.
    pub frame: Vec<Value>,
    pub(super) measured: Measured,
    /// The items of lists that are being made.
    pub stack: Vec<Value>,
    /// The edges that the current match is made of.
    pub(super) recorded: Vec<EdgeId>,
    /// While attributes are being evaluated: those that have no value yet.
    pub unready: Option<&'a FixedBitSet>,
    pub needs: Vec<(EdgeId, usize)>,
    /// Whether no other machine is at work, so that a long list is worth sharing out.
    pub(super) is_alone: bool,
    fuel: usize,
}

impl<'a> Machine<'a> {
    pub fn new(graph: &'a Hypergraph, index: &'a Index, globals: &'a [Value]) -> Self {
        let fuel = 10 * Limit::Overlaps.get() + 100 * graph.edge_count();
        Self {
            graph,
            index,
            globals,
            frame: Vec::new(),
            measured: Measured::NONE,
            stack: Vec::new(),
            recorded: Vec::new(),
            unready: None,
            needs: Vec::new(),
            is_alone: false,
            fuel,
        }
    }

    pub fn with_frame(mut self, slots: usize) -> Self {
        self.frame.resize_with(slots, || Value::None);
        self
    }

    pub fn alone(self) -> Self {
        Self { is_alone: true, ..self }
    }

    /// Runs a job on shares of `0..count`, each with a machine of its own. Their steps count against this one.
    pub fn in_shares<T: Send>(
        &mut self,
        count: usize,
        job: impl Fn(&mut Self, std::ops::Range<usize>) -> Outcome<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let (fuel, first_failure) = (self.fuel, AtomicUsize::new(usize::MAX));
        let shares = crate::parallel::shares(count, 200, |share| {
            let mut machine =
                Self { frame: self.frame.clone(), fuel, ..Self::new(self.graph, self.index, self.globals) };
            let start = share.start;
            let is_moot = first_failure.load(Ordering::Relaxed) < start;
            let outcome = if is_moot { Err(Stop::crowded()) } else { job(&mut machine, share) };
            if outcome.is_err() {
                first_failure.fetch_min(start, Ordering::Relaxed);
            }
            (outcome, fuel - machine.fuel)
        });
        shares.into_iter().map(|(outcome, steps)| self.spend(steps).and(outcome)).collect()
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or_else(Stop::crowded)?;
        Ok(())
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) {
        self.measured.forget(slot);
        discard(std::mem::replace(&mut self.frame[slot], value));
    }

    /// Goes on past an attribute that is not ready, so that one pass finds all that are needed.
    #[inline]
    pub fn for_each<T>(&mut self, items: &[T], mut act: impl FnMut(&mut Self, &T) -> Outcome<()>) -> Outcome<()> {
        let mut outcome = Ok(());
        self.spend(items.len())?;
        for item in items {
            match act(self, item) {
                Err(stop) if matches!(*stop, Stop::Pending) => outcome = Err(stop),
                Err(stop) => return outcome.and(Err(stop)),
                Ok(()) => {}
            }
        }
        outcome
    }

    #[inline]
    pub(super) fn node(&self, value: &Value) -> Outcome<NodeId> {
        Ok(self.graph.root(node_of(self.graph, value)?))
    }

    /// Unified nodes compare as equal.
    pub(super) fn canonical(&self, value: Value) -> Value {
        if let Value::Node(node) = value { Value::Node(self.graph.root(node)) } else { value }
    }

    #[inline]
    pub(super) fn are_equal(&self, a: &Value, b: &Value) -> bool {
        match (a, b) {
            (Value::Node(a), Value::Node(b)) => self.graph.root(*a) == self.graph.root(*b),
            (Value::Edge(a), Value::Edge(b)) => a == b,
            (other, Value::None) | (Value::None, other) => matches!(other, Value::None),
            _ => a == b,
        }
    }
}

/// Most values own nothing, and this spares them the call that would find that out.
#[inline]
pub(super) fn discard(value: Value) {
    if !matches!(value, Value::Text(_) | Value::List(_) | Value::Term(..) | Value::Area(Area::Path(_))) {
        std::mem::forget(value);
    }
}

/// An edge stands for its shape, and a node for its attachment area.
#[inline]
pub(crate) fn area_of<'v>(graph: &'v Hypergraph, value: &'v Value) -> Outcome<&'v Area> {
    match value {
        Value::Edge(edge) => Ok(graph.shape(*edge)),
        Value::Area(area) => Ok(area),
        Value::Node(node) => Ok(graph.area(*node)),
        other => Err(Stop::expected("something with a place", other)),
    }
}

/// A figure or symbol stands for its `body`.
#[inline]
pub(crate) fn node_of(graph: &Hypergraph, value: &Value) -> Outcome<NodeId> {
    match value {
        Value::Node(node) => Ok(*node),
        Value::Edge(edge) if graph.info(*edge).has_body() => Ok(graph.nodes(*edge)[graph.info(*edge).arity()]),
        other => Err(Stop::expected("a node, or a figure or symbol for its body", other)),
    }
}

pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Outcome<List> {
    let list: List = items.into_iter().collect();
    // Values are dropped, compared and translated by recursion. A level of a drawing is a term, a list, and one to spare.
    if list.depth() as usize > 3 * Limit::Nesting.get() {
        return Err(Stop::past(Limit::Nesting, "this nests deeper than"));
    }
    Ok(list)
}

pub(super) fn text(text: String) -> Outcome<Value> {
    if text.len() > Limit::Output.get() {
        return Err(Stop::past(Limit::Output, "the text for this is over"));
    }
    Ok(text.into())
}
