//! Writes the data blocks that hold the globals.

use super::Writer;
use super::layout::Home;
use super::start_values::MAX_ASSIGNMENTS;
use super::types::{definition, is_timer_or_counter};
use crate::iec::expression_text::Spelling;
use crate::iec::model::{Block, Expr, Kind, Name, Section, Type, Variable};
use crate::iec::scl::conventions::GLOBALS;
use crate::iec::write::lines::{INDENT, comment};
use crate::iec::{Checked, standard};

pub(super) const ATTRIBUTES: &str = "{ S7_Optimized_Access := 'TRUE' }";
pub(super) const VERSION: &str = "VERSION : 0.1";

impl Writer<'_> {
    /// `None` if no global is kept there.
    pub(super) fn data_block_of_globals(&mut self) -> Checked<Option<String>> {
        let mut members = Vec::new();
        for global in self.layout.globals_in(Home::Shared) {
            self.place = global.place;
            if self.holds_instances(&global.ty) {
                return Err(self.unsupported("a global array or structure of instances"));
            }
            members.push(Variable {
                section: Section::Local,
                constant: false,
                ..global.clone()
            });
        }
        if members.is_empty() {
            return Ok(None);
        }
        let name = GLOBALS.into();
        let is_taken =
            self.project.pou(&name).is_some() || self.project.named_type(&name).is_some();
        if is_taken || members.iter().any(|member| member.name == name) {
            let error = self.unsupported(&format!("a project that uses the name `{GLOBALS}`"));
            return Err(error.hint("rename that, since it is the data block of the globals"));
        }
        let sections = self.sections(&members)?;
        Ok(Some(format!(
            "DATA_BLOCK \"{GLOBALS}\"\n{ATTRIBUTES}\n{VERSION}\nNON_RETAIN\n{sections}BEGIN\nEND_DATA_BLOCK\n"
        )))
    }

    fn holds_instances(&self, ty: &Type) -> bool {
        match definition(ty, self.project) {
            Type::Named(block) => !is_timer_or_counter(block) && self.is_block(block),
            Type::Array(_, element) => self.holds_instances(element),
            Type::Struct(members) => members.iter().any(|it| self.holds_instances(&it.ty)),
            _ => false,
        }
    }

    fn is_block(&self, name: &Name) -> bool {
        self.types.pou(name).is_some() || standard::block(name).is_some()
    }

    /// That of a structure or an instance. Its start values follow BEGIN.
    pub(super) fn data_block(&mut self, global: &Variable) -> Checked<String> {
        self.place = global.place;
        let name = self.layout.spelling(global, None).unwrap_or_default();
        let mut text = format!("DATA_BLOCK {name}\n{ATTRIBUTES}\n{VERSION}\n");
        if !global.retain {
            text += "NON_RETAIN\n";
        }
        for remark in global.remarks() {
            text.extend([&comment(&remark), "\n"]);
        }
        text.extend([&self.type_text(&global.ty, 0)?, "\nBEGIN\n"]);
        for line in self.start_value_lines(global)? {
            text.extend([INDENT, &line, "\n"]);
        }
        Ok(text + "END_DATA_BLOCK\n")
    }

    fn start_value_lines(&mut self, global: &Variable) -> Checked<Vec<String>> {
        let mut assignments = Block::new();
        if let Some(initial) = self.types.start_value(global) {
            let whole = Expr::variable("".into());
            self.types
                .add_assignments(whole, &global.ty, &initial, &mut assignments);
        }
        if assignments.len() > MAX_ASSIGNMENTS {
            return Err(self.unsupported("so long an initial value"));
        }
        let mut lines = Vec::new();
        for assignment in assignments {
            if let Kind::Assign(target, value) = assignment.kind {
                let path = Spelling::scl(&[]).expr(&target);
                let member = path.trim_start_matches('.');
                lines.push(format!("{member} := {};", self.literal_text(value)));
            }
        }
        Ok(lines)
    }
}
