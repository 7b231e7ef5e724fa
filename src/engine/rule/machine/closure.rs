//! The loop of a closure, which goes through a list while it grows.

use crate::base::value::{Key, Value};
use crate::engine::rule::code::{Depth, Register};
use crate::engine::rule::machine::Machine;
use crate::engine::rule::machine::frame::Frame;
use crate::engine::rule::stop::Outcome;
use crate::engine::rule::values::{canonical, items, list};

/// A member takes memory and a place in a set, so it costs more fuel than a step does.
const MEMBER_COST: usize = 10;

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn reach(&mut self, depth: Depth, members: &Value) -> Outcome<()> {
        let members = items(members)?;
        self.spend(MEMBER_COST * members.len())?;
        let reached = self.cursors[depth as usize].reached.get_or_insert_default();
        for member in members {
            let member = canonical(self.graph, member.clone());
            if reached.known.insert(Key(member.clone())) {
                reached.in_order.push(member);
            }
        }
        Ok(())
    }

    /// Puts the next member into its register. Returns false if all have had their turn.
    #[inline(never)]
    pub(super) fn next_reached(&mut self, depth: Depth, item: Register, frame: &mut Frame) -> bool {
        let cursor = &mut self.cursors[depth as usize];
        let reached = cursor.reached.get_or_insert_default();
        let Some(member) = reached.in_order.get(cursor.position) else {
            return false;
        };
        frame.set(item, member.clone());
        cursor.position += 1;
        true
    }

    #[inline(never)]
    pub(super) fn take_reached(&mut self, depth: Depth) -> Outcome<Value> {
        let reached = self.cursors[depth as usize].reached.take();
        list(reached.unwrap_or_default().in_order).map(Value::List)
    }
}
