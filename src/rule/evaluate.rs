//! Evaluates expressions. Numbers, truths and areas have their own paths, which avoid building values.

use std::sync::atomic::{AtomicUsize, Ordering};

use fixedbitset::FixedBitSet;
use kurbo::Rect;

use super::{Expr, Index, Member, Operator, Span};
use crate::geometry::Area;
use crate::hypergraph::{EdgeId, Hypergraph, List, NodeId, Value};

/// Values are dropped, compared and translated by recursion.
const MAX_VALUE_DEPTH: u32 = 400;
const MAX_TEXT_BYTES: usize = 1 << 28;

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
    pub fn too_large(message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop::Refusal {
            code: "too-large",
            message: message.into(),
            hint: "split or simplify the drawing".into(),
        })
    }

    #[cold]
    pub fn crowded() -> Box<Stop> {
        Stop::too_large("too many shapes lie on top of each other, or a rule of the grammar pairs all with all")
    }
}

pub(crate) struct Machine<'a> {
    pub(super) graph: &'a Hypergraph,
    pub(super) index: &'a Index,
    globals: &'a [Value],
    pub frame: Vec<Value>,
    /// The edges that the current match is made of.
    pub(super) recorded: Vec<EdgeId>,
    /// While attributes are being evaluated: those that have no value yet.
    pub unready: Option<&'a FixedBitSet>,
    pub needs: Vec<(EdgeId, usize)>,
    fuel: usize,
}

impl<'a> Machine<'a> {
    pub fn new(graph: &'a Hypergraph, index: &'a Index, globals: &'a [Value]) -> Self {
        let fuel = 20_000_000 + 100 * graph.edge_count();
        Self { graph, index, globals, frame: Vec::new(), recorded: Vec::new(), unready: None, needs: Vec::new(), fuel }
    }

    pub fn with_frame(mut self, slots: usize) -> Self {
        self.frame.resize(slots, Value::None);
        self
    }

    /// Runs a job on shares of `0..count`, each with a machine of its own. Their steps count against this one.
    pub fn in_shares<T: Send>(
        &mut self,
        count: usize,
        job: impl Fn(&mut Self, std::ops::Range<usize>) -> Outcome<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let (fuel, first_failure) = (self.fuel, AtomicUsize::new(usize::MAX));
        let shares = crate::parallel::shares(count, 1000, |share| {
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

    pub fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Local(slot) => self.frame[*slot].clone(),
            Expr::Global(number) => self.globals[*number].clone(),
            Expr::Field(owner, members) => {
                let owner = self.value(owner)?;
                self.field(&owner, members)?
            }
            Expr::Measure(owner, measure) => {
                let owner = self.value(owner)?;
                self.measure(&owner, *measure)?
            }
            Expr::Binary(Operator::Otherwise, sides) => match self.value(&sides[0])? {
                Value::None => self.value(&sides[1])?,
                value => value,
            },
            Expr::Binary(Operator::Add, sides) => match (self.value(&sides[0])?, self.value(&sides[1])?) {
                (Value::Number(a), Value::Number(b)) => Value::Number(a + b),
                (Value::Text(a), Value::Text(b)) => text([a, b].concat())?,
                (Value::List(a), Value::List(b)) => {
                    self.spend(a.len() + b.len())?;
                    Value::List(a.iter().chain(b.iter()).cloned().collect())
                }
                (a, b) => return Err(Stop::expected(&format!("{} after `+`", a.kind()), &b)),
            },
            Expr::Binary(Operator::Subtract | Operator::Multiply | Operator::Divide, _) => {
                Value::Number(self.number(expr)?)
            }
            Expr::Binary(..) | Expr::Not(_) | Expr::Any(_) => Value::Bool(self.truth(expr)?),
            Expr::If(parts) => {
                let branch = if self.truth(&parts[0])? { 1 } else { 2 };
                self.value(&parts[branch])?
            }
            Expr::Template(pieces) => text(self.values(pieces)?.iter().map(ToString::to_string).collect())?,
            Expr::List(items) => Value::List(list(self.values(items)?)?),
            Expr::Term(name, arguments) => {
                let arguments = self.values(arguments)?.into_iter().map(|argument| self.detached(argument));
                Value::Term(name.clone(), list(arguments)?)
            }
            Expr::Call(function, arguments, at) => self.call(*function, arguments).map_err(|mut stop| {
                if let Stop::Mistake(_, place @ None) = &mut *stop {
                    *place = Some(*at);
                }
                stop
            })?,
            Expr::Search(search, pattern, arguments) => self.search_text(*search, pattern, arguments)?,
            Expr::Bind(arguments, body) => {
                self.pass(arguments)?;
                self.value(body)?
            }
            Expr::Collect { steps, value, by } => {
                let mut found = Vec::new();
                self.search(steps, &mut |machine| {
                    let key = by.as_ref().map_or(Ok(Value::None), |by| machine.value(by))?;
                    found.push((key, machine.value(value)?));
                    machine.spend(5).map(|()| false)
                })?;
                found.sort_by(|a, b| a.0.order(&b.0));
                Value::List(list(found.into_iter().map(|(_, value)| value))?)
            }
        })
    }

    pub fn truth(&mut self, expr: &Expr) -> Outcome<bool> {
        Ok(match expr {
            Expr::Not(inner) => !self.truth(inner)?,
            Expr::Any(steps) => self.search(steps, &mut |_| Ok(true))?,
            Expr::Binary(Operator::And, sides) => self.truth(&sides[0])? && self.truth(&sides[1])?,
            Expr::Binary(Operator::Or, sides) => self.truth(&sides[0])? || self.truth(&sides[1])?,
            Expr::Binary(Operator::Less, sides) => self.number(&sides[0])? < self.number(&sides[1])?,
            Expr::Binary(Operator::AtMost, sides) => self.number(&sides[0])? <= self.number(&sides[1])?,
            Expr::Binary(Operator::Greater, sides) => self.number(&sides[0])? > self.number(&sides[1])?,
            Expr::Binary(Operator::AtLeast, sides) => self.number(&sides[0])? >= self.number(&sides[1])?,
            Expr::Binary(operator @ (Operator::Equal | Operator::Unequal), sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                (self.canonical(a) == self.canonical(b)) == (*operator == Operator::Equal)
            }
            Expr::Binary(Operator::In, sides) => {
                let (item, list) = (self.value(&sides[0])?, self.list(&sides[1])?);
                let item = self.canonical(item);
                list.iter().any(|other| self.canonical(other.clone()) == item)
            }
            Expr::Bind(arguments, body) => self.pass(arguments).and_then(|()| self.truth(body))?,
            _ => match self.value(expr)? {
                Value::Bool(truth) => truth,
                other => return Err(Stop::expected("true or false", &other)),
            },
        })
    }

    #[inline]
    pub fn number(&mut self, expr: &Expr) -> Outcome<f64> {
        let held = match expr {
            Expr::Constant(value) => value,
            Expr::Local(slot) => &self.frame[*slot],
            Expr::Global(number) => &self.globals[*number],
            _ => return self.compute(expr),
        };
        if let Value::Number(number) = held { Ok(*number) } else { Err(Stop::expected("a number", held)) }
    }

    fn compute(&mut self, expr: &Expr) -> Outcome<f64> {
        Ok(match expr {
            Expr::Binary(Operator::Add, sides) => self.number(&sides[0])? + self.number(&sides[1])?,
            Expr::Binary(Operator::Subtract, sides) => self.number(&sides[0])? - self.number(&sides[1])?,
            Expr::Binary(Operator::Multiply, sides) => self.number(&sides[0])? * self.number(&sides[1])?,
            Expr::Binary(Operator::Divide, sides) => self.number(&sides[0])? / self.number(&sides[1])?,
            Expr::Measure(owner, measure) if measure.is_of_bounds() => measure.of_bounds(self.bounds(owner)?),
            _ => match self.value(expr)? {
                Value::Number(number) => number,
                other => return Err(Stop::expected("a number", &other)),
            },
        })
    }

    #[inline]
    pub(super) fn bounds(&mut self, expr: &Expr) -> Outcome<Rect> {
        match expr {
            Expr::Local(slot) => Ok(self.area_of(&self.frame[*slot])?.bounds()),
            _ => Ok(self.area(expr)?.bounds()),
        }
    }

    pub fn area(&mut self, expr: &Expr) -> Outcome<Area> {
        match expr {
            Expr::Local(slot) => self.area_of(&self.frame[*slot]).cloned(),
            _ => self.value(expr).and_then(|value| self.area_of(&value).cloned()),
        }
    }

    #[inline]
    pub fn area_of<'v>(&self, value: &'v Value) -> Outcome<&'v Area>
    where
        'a: 'v,
    {
        area_of(self.graph, value)
    }

    pub(super) fn list(&mut self, expr: &Expr) -> Outcome<List> {
        match self.value(expr)? {
            Value::List(list) => Ok(list),
            other => Err(Stop::expected("a list", &other)),
        }
    }

    pub(super) fn node(&self, value: &Value) -> Outcome<NodeId> {
        Ok(self.graph.root(node_of(self.graph, value)?))
    }

    /// Unified nodes compare as equal.
    pub(super) fn canonical(&self, value: Value) -> Value {
        if let Value::Node(node) = value { Value::Node(self.graph.root(node)) } else { value }
    }

    /// A term outlives the graph, so it holds an edge's shape rather than the edge.
    fn detached(&self, value: Value) -> Value {
        if let Value::Edge(edge) = value { Value::Area(self.graph.shape(edge).clone()) } else { self.canonical(value) }
    }

    fn pass(&mut self, arguments: &[(usize, Expr)]) -> Outcome<()> {
        for (slot, argument) in arguments {
            self.frame[*slot] = self.value(argument)?;
        }
        Ok(())
    }

    fn values(&mut self, exprs: &[Expr]) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        self.for_each(exprs, |machine, expr| machine.value(expr).map(|value| values.push(value)))?;
        Ok(values)
    }

    /// Goes on past an attribute that is not ready, so that one pass finds all that are needed.
    pub fn for_each<T>(&mut self, items: &[T], mut act: impl FnMut(&mut Self, &T) -> Outcome<()>) -> Outcome<()> {
        let mut outcome = Ok(());
        for item in items {
            self.spend(1)?;
            match act(self, item) {
                Err(stop) if matches!(*stop, Stop::Pending) => outcome = Err(stop),
                Err(stop) => return outcome.and(Err(stop)),
                Ok(()) => {}
            }
        }
        outcome
    }

    fn field(&mut self, owner: &Value, members: &[Member]) -> Outcome<Value> {
        match owner {
            Value::Edge(edge) => Ok(match members[self.graph.label(*edge).index()] {
                Member::Absent => Value::None,
                Member::Node(tentacle) => Value::Node(self.graph.nodes(*edge)[usize::from(tentacle)]),
                Member::Attribute(slot) => {
                    if self.unready.is_some_and(|unready| unready[self.graph.attribute_index(*edge, slot.into())]) {
                        self.needs.push((*edge, slot.into()));
                        return Err(Box::new(Stop::Pending));
                    }
                    self.graph.attribute(*edge, slot.into()).clone()
                }
            }),
            Value::List(owners) => {
                let mut values = Vec::with_capacity(owners.len());
                self.for_each(owners, |machine, owner| machine.field(owner, members).map(|value| values.push(value)))?;
                Ok(Value::List(list(values)?))
            }
            Value::None => Ok(Value::None),
            other => Err(Stop::expected("an edge before `.`", other)),
        }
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
pub(crate) fn node_of(graph: &Hypergraph, value: &Value) -> Outcome<NodeId> {
    match value {
        Value::Node(node) => Ok(*node),
        Value::Edge(edge) if graph.info(*edge).has_body() => Ok(graph.nodes(*edge)[graph.info(*edge).arity()]),
        other => Err(Stop::expected("a node, or a figure or symbol for its body", other)),
    }
}

pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Outcome<List> {
    let list: List = items.into_iter().collect();
    if list.depth() > MAX_VALUE_DEPTH {
        return Err(Stop::too_large(format!("this nests over {} levels deep", MAX_VALUE_DEPTH / 2)));
    }
    Ok(list)
}

pub(super) fn text(text: String) -> Outcome<Value> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Stop::too_large(format!("the text for this is over {} MB long", MAX_TEXT_BYTES >> 20)));
    }
    Ok(text.into())
}
