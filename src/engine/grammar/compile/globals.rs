//! Gives each `let` and each table its place among the rules.
//!
//! A `let` takes its place from its first definition and its value from its last. That value may
//! need other `let`s of the file that replaces it, so those at the top of a file are placed as soon
//! as anything asks for them.

use super::super::compiled::{Rule, RuleKind};
use super::super::mistake::{Checked, Mistake};
use super::super::modules::Id;
use super::super::syntax::{Name, Space};
use super::expressions::Typed;
use super::kind::Kind;
use super::names::Global;
use super::scope::Scope;
use crate::engine::rule::Expr;

impl Scope<'_> {
    pub fn global(&mut self, name: &Name) -> Checked<Typed> {
        let names = self.names;
        let id = names.modules.find(Space::Value, name)?;
        if let Some(id) = id
            && (names.definitions.early_lets.contains(&id) || names.record(id).is_some())
        {
            self.place(id, name)?;
        }
        let placed = id.and_then(|id| names.globals.borrow().placed.get(&id).cloned());
        let Some(Global {
            number,
            fixed,
            kind,
        }) = placed
        else {
            return Err(self.not_defined(name));
        };
        if let Some(value) = fixed {
            return Ok(Typed::new(Expr::Constant(value), kind));
        }
        names.has_read_globals.set(true);
        Ok(Typed::new(Expr::Global(number), kind))
    }

    /// Compiles a `let` or a table, unless it has its place already. `name` is what asks for it.
    pub fn place(&self, id: Id, name: &Name) -> Checked<()> {
        let globals = &self.names.globals;
        if globals.borrow().placed.contains_key(&id) {
            return Ok(());
        }
        if globals.borrow().underway.contains(&id) {
            let message = format!("`{}` needs its own value", name.text);
            return Err(Mistake::new(name.at, message, "define it without itself"));
        }

        globals.borrow_mut().underway.push(id);
        let compiled = self.value_of(id);
        let mut globals = globals.borrow_mut();
        globals.underway.pop();

        // One that is faulty gets a place too, so that its uses are no further mistakes.
        let Typed { expr: value, kind } = compiled.inspect_err(|_| {
            globals.place(id, None, Kind::Unknown);
        })?;
        let global = match &value {
            _ if self.names.given.contains(&id) => globals.place(id, None, Kind::Unknown),
            Expr::Constant(fixed) => globals.place(id, Some(fixed.clone()), kind),
            _ => globals.place(id, None, kind.without_labels()),
        };
        let source = self.names.definitions.lets.get(&id);
        let at = source.map_or(name.at, |source| source.at);
        globals
            .rules
            .push(Rule::unnamed(RuleKind::Let { global, value }, at));
        Ok(())
    }

    fn value_of(&self, id: Id) -> Checked<Typed> {
        let mut scope = Scope::new(self.names, self.phase);
        scope.depth = self.depth;
        match self.names.definitions.lets.get(&id) {
            Some(source) => scope.typed(source),
            None => scope.table(id),
        }
    }

    fn not_defined(&self, name: &Name) -> Mistake {
        let variables = self.variables.iter().map(|variable| variable.name.as_str());
        let remedy = self.names.modules.remedy(Space::Value, name, variables);
        Mistake::new(
            name.at,
            format!("`{}` is not defined here", name.text),
            remedy,
        )
    }
}
