//! The state of one evaluation, its limits, and why it may stop.

use std::sync::atomic::{AtomicUsize, Ordering};

use fixedbitset::FixedBitSet;

use super::matches::Share;
use super::search::Cursor;
use super::{Index, Span};
use crate::base::diagnostic::Code;
use crate::base::geometry::Area;
use crate::base::limit::Limit;
use crate::base::value::{EdgeId, List, NodeId, Value};
use crate::engine::hypergraph::Hypergraph;

/// Why an evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The grammar is at fault.
    Mistake(String, Option<Span>),
    /// The grammar called `fail`, or the drawing is past a limit.
    Refusal {
        code: Code,
        message: String,
        hint: String,
    },
    /// Attributes listed in [`Machine::needs`] must be evaluated first.
    Pending,
}

pub(crate) type Outcome<T> = Result<T, Box<Stop>>;

impl Stop {
    #[cold]
    pub fn expected(wanted: &str, found: &Value) -> Box<Stop> {
        Box::new(Stop::Mistake(
            format!("expected {wanted}, found {}", found.kind()),
            None,
        ))
    }

    #[cold]
    pub(super) fn no_length(number: f64) -> Box<Stop> {
        Box::new(Stop::Mistake(format!("{number} is no length"), None))
    }

    #[cold]
    pub fn past(limit: Limit, what: &str) -> Box<Stop> {
        let error = limit.passed(what);
        Box::new(Stop::Refusal {
            code: Code::TooLarge,
            message: error.message,
            hint: error.hint.unwrap_or_default(),
        })
    }

    /// Says where in the grammar a mistake stands, unless that is known.
    #[cold]
    pub(super) fn placed(mut self: Box<Self>, at: Option<Span>) -> Box<Stop> {
        if let Stop::Mistake(_, place @ None) = &mut *self {
            *place = at;
        }
        self
    }

    #[cold]
    pub fn crowded() -> Box<Stop> {
        Stop::past(
            Limit::Overlaps,
            "shapes lie on each other, or a rule of the grammar pairs all with all, beyond",
        )
    }
}

pub(crate) struct Machine<'a> {
    pub(super) graph: &'a Hypergraph,
    pub(super) index: &'a Index,
    pub(super) globals: &'a [Value],
    /// By the depth of their loops.
    pub(super) cursors: Vec<Cursor<'a>>,
    /// The edges that the outermost loop is confined to, with the number of their label in its pattern.
    pub(super) share: Option<(usize, &'a [EdgeId])>,
    pub(super) found: Share,
    /// The items of lists that are being made.
    pub stack: Vec<Value>,
    /// While attributes are being evaluated: those that have no value yet.
    pub unready: Option<&'a FixedBitSet>,
    pub needs: Vec<(EdgeId, usize)>,
    fuel: usize,
}

impl<'a> Machine<'a> {
    pub fn new(graph: &'a Hypergraph, index: &'a Index, globals: &'a [Value]) -> Self {
        let fuel = 10 * Limit::Overlaps.get() + 100 * graph.edge_count();
        Self {
            graph,
            index,
            globals,
            cursors: Vec::new(),
            share: None,
            found: Share::default(),
            stack: Vec::new(),
            unready: None,
            needs: Vec::new(),
            fuel,
        }
    }

    /// Runs a job on shares of `0..count`, each with a machine of its own. Their steps count against this one.
    pub fn in_shares<T: Send>(
        &mut self,
        count: usize,
        job: impl Fn(&mut Self, std::ops::Range<usize>) -> Outcome<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let (fuel, first_failure) = (self.fuel, AtomicUsize::new(usize::MAX));
        let shares = crate::base::parallel::shares(count, 400, |share| {
            let mut machine = Self {
                fuel,
                ..Self::new(self.graph, self.index, self.globals)
            };
            let start = share.start;
            let is_moot = first_failure.load(Ordering::Relaxed) < start;
            let outcome = if is_moot {
                Err(Stop::crowded())
            } else {
                job(&mut machine, share)
            };
            if outcome.is_err() {
                first_failure.fetch_min(start, Ordering::Relaxed);
            }
            (outcome, fuel - machine.fuel)
        });
        shares
            .into_iter()
            .map(|(outcome, steps)| self.spend(steps).and(outcome))
            .collect()
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or_else(Stop::crowded)?;
        Ok(())
    }

    /// Goes on past an attribute that is not ready, so that one pass finds all that are needed.
    #[inline]
    pub fn for_each<T>(
        &mut self,
        items: &[T],
        mut act: impl FnMut(&mut Self, &T) -> Outcome<()>,
    ) -> Outcome<()> {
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
}

/// A node as the one that stands for all it was unified with. A list may outlive the graph that could tell.
#[inline]
pub(super) fn canonical(graph: &Hypergraph, value: Value) -> Value {
    if let Value::Node(node) = value {
        Value::Node(graph.root(node))
    } else {
        value
    }
}

#[inline(always)]
pub(super) fn are_equal(graph: &Hypergraph, a: &Value, b: &Value) -> bool {
    match (a, b) {
        (other, Value::None) | (Value::None, other) => matches!(other, Value::None),
        (Value::Node(a), Value::Node(b)) => graph.root(*a) == graph.root(*b),
        (Value::Edge(a), Value::Edge(b)) => a == b,
        _ => a == b,
    }
}

/// An edge stands for its shape, and a node for its attachment area.
#[inline(always)]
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
        Value::Edge(edge) if graph.info(*edge).has_body() => {
            Ok(graph.nodes(*edge)[graph.info(*edge).arity()])
        }
        other => Err(Stop::expected(
            "a node, or a figure or symbol for its body",
            other,
        )),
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
