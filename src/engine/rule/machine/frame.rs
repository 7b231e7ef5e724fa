//! The registers of a routine that is running.

use crate::base::geometry::Area;
use crate::base::value::{EdgeId, Value, put};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::code::{Code, Register, Source};
use crate::engine::rule::query::Member;
use crate::engine::rule::stop::Outcome;
use crate::engine::rule::values::{are_equal, area_of, items};

static NONE: Value = Value::None;

/// The registers, with all that it takes to read a [`Source`].
pub(super) struct Frame<'r> {
    pub graph: &'r Hypergraph,
    pub code: &'r Code,
    pub registers: &'r mut [Value],
}

impl Frame<'_> {
    #[inline(always)]
    pub fn get(&self, source: Source) -> &Value {
        let value = &self.registers[source.register as usize];
        if source.is_whole() {
            value
        } else {
            self.attribute(value, source.field)
        }
    }

    #[inline]
    fn attribute(&self, owner: &Value, field: u32) -> &Value {
        let Value::Edge(edge) = owner else {
            return &NONE;
        };
        let members = &self.code.fields[field as usize].members;
        match members[self.graph.label(*edge).index()] {
            Member::Attribute(slot) => self.graph.attribute(*edge, slot.into()),
            _ => &NONE,
        }
    }

    #[inline(always)]
    pub fn all(&self, sources: &[Source]) -> impl ExactSizeIterator<Item = &Value> {
        sources.iter().map(|source| self.get(*source))
    }

    #[inline(always)]
    pub fn area(&self, source: Source) -> Outcome<&Area> {
        area_of(self.graph, self.get(source))
    }

    #[inline(always)]
    pub fn holds_edge(&self, source: Source, edge: EdgeId) -> bool {
        matches!(self.get(source), Value::Edge(held) if *held == edge)
    }

    #[inline(always)]
    pub fn are_equal(&self, a: Source, b: Source) -> bool {
        are_equal(self.graph, self.get(a), self.get(b))
    }

    #[inline(never)]
    pub fn is_in(&self, item: Source, list: Source) -> Outcome<bool> {
        let item = self.get(item);
        let list = items(self.get(list))?;
        Ok(list.iter().any(|other| are_equal(self.graph, other, item)))
    }

    #[inline(always)]
    pub fn at(&mut self, register: Register) -> &mut Value {
        &mut self.registers[register as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        put(self.at(register), value);
    }
}
