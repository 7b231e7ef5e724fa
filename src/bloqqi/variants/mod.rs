//! What a diagram type offers, and the block that a selection makes of it.
//!
//! Its results are syntax, which is then checked as if the user had written it. It knows nothing of
//! how a selection is asked for.

mod choices;
#[cfg(feature = "editor")]
mod editing;
mod selection;

use std::sync::Arc;

pub use choices::{Choice, ChoiceKind};

use self::choices::choices_of;
use self::selection::{Selected, check_alone, selected_body};
use super::faults::Checked;
use super::program::Program;
use super::syntax::{self, Block, Diagram, Printer};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};

impl Program {
    /// In the order in which they act.
    pub fn choices(&self, ty: &str) -> Checked<Vec<Choice>> {
        Ok(choices_of(&self.model, self.model.find_diagram(ty)?))
    }

    /// The declaration of a block, as text.
    pub fn specialise(&self, ty: &str, name: &str, selection: &[&str]) -> Result<String, Error> {
        if !syntax::is_name(name) {
            let error = Diagnostic::error(Code::BadValue, format!("`{name}` cannot name a block"));
            return Err(error.hint("use letters, digits and underscores").into());
        }
        let mut block = Block::plain(name, ty, Place::Whole);
        block.body = self.variant_body(ty, selection)?;
        check_alone(&self.model, &block)?;
        let mut printer = Printer::default();
        printer.block(&block, ";");
        Ok(printer.text)
    }

    /// The anonymous subtype that holds a selection, unless that is empty.
    fn variant_body(&self, ty: &str, selection: &[&str]) -> Result<Option<Arc<Diagram>>, Error> {
        let entries: Vec<Selected> = selection.iter().copied().map(Selected::parse).collect();
        selected_body(&self.model, self.model.find_diagram(ty)?, &entries)
    }
}
