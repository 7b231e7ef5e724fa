//! The variables of one rule, or of one `fn`.

use super::super::mistake::{Checked, Mistake};
use super::super::modules::Id;
use super::super::syntax::Name;
use super::kind::Kind;
use super::names::Names;
use super::order::Phase;
use crate::engine::rule::Slot;

/// The variable that binds nothing.
pub(super) const WILDCARD: &str = "_";

pub(super) struct Scope<'a> {
    pub names: &'a Names<'a>,
    pub phase: Phase,
    /// Those in sight, the innermost last.
    pub variables: Vec<Variable>,
    /// The number of slots that have been given out.
    pub slot_count: usize,
    /// The functions that are being compiled, the innermost last.
    pub calls: Vec<Id>,
    /// How deep the expression in hand lies, and how deep any has lain.
    pub depth: usize,
    pub deepest: usize,
    /// How many expressions there have been.
    pub size: usize,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub name: String,
    pub slot: Slot,
    pub kind: Kind,
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names<'a>, phase: Phase) -> Self {
        Self {
            names,
            phase,
            variables: Vec::new(),
            slot_count: 0,
            calls: Vec::new(),
            depth: 0,
            deepest: 0,
            size: 0,
        }
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slot_count += 1;
        self.slot_count - 1
    }

    pub fn define(&mut self, name: &Name, kind: Kind) -> Checked<Slot> {
        let slot = self.new_slot();
        if name.text == WILDCARD {
            return Ok(slot);
        }
        if self.variable(&name.text).is_some() {
            let message = format!("`{}` already names something in this rule", name.text);
            return Err(Mistake::new(name.at, message, "choose another name"));
        }
        let name = name.text.clone();
        self.variables.push(Variable { name, slot, kind });
        Ok(slot)
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        let mut variables = self.variables.iter();
        variables.rfind(|variable| variable.name == name)
    }

    /// Does `work` with other variables in sight.
    pub fn with_variables<T>(
        &mut self,
        variables: Vec<Variable>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.variables, variables);
        let result = work(self);
        self.variables = outer;
        result
    }
}
