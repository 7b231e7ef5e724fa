//! Tests the conditions of productions on a real model.

use kurbo::Rect;

use crate::base::value::Value;
use crate::engine::grammar::compiled::Production;
use crate::engine::rule::{Machine, Routine, Span, Stop, truth};

pub(super) struct Conditions<'a> {
    productions: &'a [Production],
    /// By production.
    tests: Vec<Option<Routine>>,
    machine: Machine<'a>,
    /// The first condition that could not be evaluated.
    pub fault: Option<Fault>,
}

/// A condition that stopped. The parser goes on as if it were false, and its result is thrown away.
pub(super) struct Fault {
    pub stop: Stop,
    pub production: Span,
    pub ink: Rect,
}

impl<'a> Conditions<'a> {
    pub fn new(productions: &'a [Production], machine: Machine<'a>) -> Self {
        let test_of = |production: &Production| {
            let condition = production.condition.as_ref()?;
            Some(machine.prepare(condition, production.input_count()))
        };
        Self {
            productions,
            tests: productions.iter().map(test_of).collect(),
            machine,
            fault: None,
        }
    }

    /// Whether a production may take these items. A fault is placed at `ink`.
    pub fn hold(
        &mut self,
        production: usize,
        items: impl Iterator<Item = Value>,
        ink: Rect,
    ) -> bool {
        let Some(test) = &mut self.tests[production] else {
            return true;
        };
        for (number, item) in items.enumerate() {
            test.set(Production::item_slot(number), item);
        }
        match self.machine.run(test).and_then(|value| truth(&value)) {
            Ok(holds) => holds,
            Err(stop) => {
                self.fault.get_or_insert(Fault {
                    stop: *stop,
                    production: self.productions[production].at,
                    ink,
                });
                false
            }
        }
    }
}
