//! Writes an external source for Siemens TIA Portal that does on an S7 what `run` does.
//!
//! `layout` decides where each global and each located variable goes. Each POU is then adapted to
//! what an S7 has (`block`, `calls`, `expressions`, `conversions`), and its statements are written
//! like those of ST. What cannot be made to match gets a warning. `iec::scl` reads it all back.

mod block;
mod calls;
mod conversions;
mod data_blocks;
mod declarations;
mod expressions;
mod layout;
mod start_values;
mod tags;
mod types;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::layout::{Home, Layout};
use self::types::Types;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::Checked;
use crate::iec::check::UNIT_HINT;
use crate::iec::model::{Name, Project, Type};

/// Without it, TIA Portal reads the file in the code page of Windows.
const BYTE_ORDER_MARK: char = '\u{feff}';

pub(in crate::iec) fn scl(project: &Project, warnings: &mut Vec<Diagnostic>) -> Checked<String> {
    // The target is known here, and each such conversion is scaled for it.
    warnings.retain(|warning| warning.hint.as_deref() != Some(UNIT_HINT));
    if !project.tasks.is_empty() {
        let warning = Diagnostic::warning(Code::LeftOut, "SCL has no configuration");
        warnings.push(warning.hint("call each program's block from a cyclic OB"));
    }
    let mut writer = Writer {
        project,
        types: &Types::of(project),
        layout: &Layout::of(project, warnings),
        warnings,
        file: &None,
        place: Place::Whole,
    };
    let mut text = writer.parts()?.join("\n");
    if !text.is_ascii() {
        text.insert(0, BYTE_ORDER_MARK);
    }
    Ok(text)
}

/// The PLC tags that the source needs, as a file that TIA Portal imports. `None` if it needs none.
pub(in crate::iec) fn tag_table(project: &Project) -> Option<String> {
    let layout = Layout::of(project, &mut Vec::new());
    (!layout.tags.is_empty()).then(|| tags::table(&layout.tags))
}

struct Writer<'a> {
    project: &'a Project,
    types: &'a Types<'a>,
    layout: &'a Layout<'a>,
    warnings: &'a mut Vec<Diagnostic>,
    /// Where diagnostics point: at the declaration or the statement that is being written.
    file: &'a Option<String>,
    place: Place,
}

impl Writer<'_> {
    /// TIA Portal wants each part after all that it uses.
    fn parts(&mut self) -> Checked<Vec<String>> {
        let mut parts = Vec::new();
        if !self.layout.tags.is_empty() || !self.layout.globals_in(Home::Tag).is_empty() {
            parts.push(self.tag_list());
        }
        // Other named types are replaced by what they stand for.
        for ty in &self.project.types {
            if matches!(ty.ty, Type::Struct(_)) {
                parts.push(self.user_type(ty)?);
            }
        }
        parts.extend(self.data_block_of_globals()?);
        for stand_in in &self.types.stand_ins {
            parts.push(self.block(&stand_in.block)?);
        }
        let data_blocks = self.layout.globals_in(Home::OwnBlock);
        let names = data_blocks.iter().map(|global| &global.name);
        let mut waiting: FxHashMap<&Name, usize> = names.zip(0..).collect();
        for pou in &self.project.pous {
            let needed = pou
                .variables
                .iter()
                .filter_map(|own| waiting.remove(&own.name));
            for position in needed.collect::<BTreeSet<usize>>() {
                parts.push(self.data_block(data_blocks[position])?);
            }
            self.file = &pou.file;
            parts.push(self.block(pou)?);
            self.file = &None;
        }
        for position in waiting.into_values().collect::<BTreeSet<usize>>() {
            parts.push(self.data_block(data_blocks[position])?);
        }
        Ok(parts)
    }

    /// Says that an S7 will differ from `run` at the present place.
    fn warn(&mut self, message: impl Into<String>, hint: &str) {
        let warning = Diagnostic::warning(Code::Portability, message);
        self.report(warning.at(self.place).hint(hint));
    }

    fn report(&mut self, warning: Diagnostic) {
        let warning = warning.in_file(self.file);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn unsupported(&self, what: &str) -> Diagnostic {
        let message = format!("{what} cannot be written as SCL");
        let error = Diagnostic::error(Code::Unsupported, message).at(self.place);
        error
            .hint("write ST, and adapt this part")
            .in_file(self.file)
    }
}
