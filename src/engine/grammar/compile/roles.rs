//! Collects the roles that ink can have, and what the grammar waives.

use rustc_hash::FxHashMap;

use super::super::compiled::RoleInfo;
use super::super::mistake::{Checked, Mistake};
use super::super::modules::{Id, Modules};
use super::super::syntax::{Name, Said, Space, Statement};
use super::labels::Labels;
use crate::engine::hypergraph::Role;

pub(super) struct Roles<'a> {
    modules: &'a Modules<'a>,
    /// By their numbers.
    pub infos: Vec<RoleInfo>,
    by_id: FxHashMap<Id, Role>,
}

impl<'a> Roles<'a> {
    /// Also tells the labels their roles, and whether they are waived.
    pub fn collect(
        modules: &'a Modules<'a>,
        statements: &[&Statement],
        labels: &mut Labels,
        mistakes: &mut Vec<Mistake>,
    ) -> Self {
        let mut roles = Self {
            modules,
            infos: Vec::new(),
            by_id: FxHashMap::default(),
        };
        for statement in statements {
            if let Said::Role { name, meaning } = &statement.form {
                mistakes.extend(roles.declare(name, meaning).err());
            }
        }
        for statement in statements {
            mistakes.extend(roles.apply(&statement.form, labels).err());
        }
        roles
    }

    pub fn find(&self, name: &Name) -> Checked<Role> {
        let id = self.modules.get(Space::Role, name, "role")?;
        self.by_id.get(&id).copied().ok_or_else(|| too_many(name))
    }

    fn declare(&mut self, name: &Name, meaning: &str) -> Checked<()> {
        let role = Role::numbered(self.infos.len()).ok_or_else(|| too_many(name))?;
        self.infos.push(RoleInfo {
            name: name.text.clone(),
            meaning: meaning.into(),
            is_waived: false,
        });
        let id = self.modules.defined(Space::Role, name);
        self.by_id.extend(id.map(|id| (id, role)));
        Ok(())
    }

    fn apply(&mut self, statement: &Said, labels: &mut Labels) -> Checked<()> {
        match statement {
            Said::Symbol(symbol) => match &symbol.role {
                Some(role) => self.assign(&symbol.label, role, labels),
                None => Ok(()),
            },
            Said::Waive(names) => names.iter().try_for_each(|name| self.waive(name, labels)),
            _ => Ok(()),
        }
    }

    fn assign(&self, symbol: &Name, role: &Name, labels: &mut Labels) -> Checked<()> {
        let wanted = self.find(role)?;
        let label = labels.made(symbol)?;
        let known = *labels.infos[label.index()].role.get_or_insert(wanted);
        if known == wanted {
            return Ok(());
        }
        let known = &self.infos[known.index()].name;
        let message = format!("elsewhere `{}` has the role `{known}`", symbol.text);
        let remedy = "give it one role; `claim` gives another to single pieces of ink";
        Err(Mistake::new(role.at, message, remedy))
    }

    /// The name is that of a role, or else that of a label.
    fn waive(&mut self, name: &Name, labels: &mut Labels) -> Checked<()> {
        if self.modules.defined(Space::Role, name).is_some() {
            let role = self.find(name)?;
            self.infos[role.index()].is_waived = true;
        } else {
            let label = labels.find(name)?;
            labels.infos[label.index()].is_waived = true;
        }
        Ok(())
    }
}

fn too_many(name: &Name) -> Mistake {
    Mistake::new(
        name.at,
        "this grammar has too many roles",
        "let symbols share a role",
    )
}
