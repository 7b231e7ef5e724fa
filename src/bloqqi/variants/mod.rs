//! What a diagram type offers, what a block has chosen, and the block that a selection makes.
//!
//! Its results are syntax, which is then checked as if the user had written it. It knows nothing of
//! how a selection is asked for.

mod choices;
mod drawn_types;
pub(super) mod example;
pub(super) mod loose_ends;
mod menu;
mod offers;
mod ports;
mod selection;
mod specialise;
mod subject;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use choices::{Choice, ChoiceKind};
pub use offers::{Offer, OfferedPort, Variant};
pub use selection::{Passing, Selection};

use self::choices::choices_of;
use self::example::feature_items;
use self::subject::Subject;
use super::check::{faultless_model, open_port_warning};
use super::faults::Checked;
use super::model::Model;
use super::program::Program;
use super::syntax::{self, Block, Diagram, File, Item, Printer, Word};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};

/// A program in which one block has another selection.
pub(crate) struct Revision {
    /// What is new in its input has no place.
    pub program: Program,
    /// A warning at each flow that has gone with one of its ends.
    pub removed: Vec<Diagnostic>,
    /// A warning for each port that is open now, and was not before.
    pub opened: Vec<Diagnostic>,
}

impl Program {
    /// In the order in which they act.
    pub fn choices(&self, ty: &str) -> Checked<Vec<Choice>> {
        Ok(choices_of(&self.model, self.model.find_diagram(ty)?))
    }

    /// What a block such as `Main.tank` has chosen, or what a new block of a type could choose.
    pub fn variant(&self, subject: &str) -> Result<Variant, Error> {
        let subject = Subject::find(&self.model, subject)?;
        Ok(subject.variant(None))
    }

    /// The variant as it would be with a selection. Ports that the selection no longer brings are
    /// dropped from it.
    pub fn preview(&self, subject: &str, selection: &Selection) -> Result<Variant, Error> {
        let mut subject = Subject::find(&self.model, subject)?;
        Ok(subject.select(selection)?)
    }

    /// The declaration of a new block, as text. A warning is added for each port that it leaves
    /// open inside.
    pub fn specialise(
        &self,
        ty: &str,
        name: &str,
        selection: &Selection,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String, Error> {
        if !syntax::is_name(name) {
            let error = Diagnostic::error(Code::BadValue, format!("`{name}` cannot name a block"));
            return Err(error.hint("use letters, digits and underscores").into());
        }
        let mut subject = Subject::new_block(&self.model, name, ty)?;
        subject.select(selection)?.check_has_ports(selection)?;
        warnings.extend(checked_alone(&self.model, &subject.block)?);
        let mut printer = Printer::default();
        printer.block(&subject.block, ";");
        Ok(printer.text)
    }

    /// Gives a block such as `Main.tank` the choices of the selection, and no others.
    pub fn reselect(&self, block: &str, selection: &Selection) -> Result<Revision, Error> {
        let mut subject = Subject::find(&self.model, block)?;
        subject.select(selection)?.check_has_ports(selection)?;
        let old = &subject.model;
        let mut input = subject.in_its_file()?;
        let removed = loose_ends::mend(old, &mut input);
        let model = faultless_model(old.files_with_input(input))?;
        Ok(Revision {
            removed,
            opened: newly_open_ports(old, &model),
            program: Program {
                model: Arc::new(model),
                ..self.clone()
            },
        })
    }

    /// The text of its input with the changes of a [`Revision`], and with all comments. `None` if
    /// the input is a drawing.
    pub fn revised_text(&self) -> Result<Option<String>, Error> {
        let input = &self.model.files[0];
        let revised = input.text.as_ref().map(|text| syntax::rewrite(text, input));
        Ok(revised.transpose()?)
    }

    /// The text of a block type, its wiring and a recommendation, which add to the supertype of
    /// `example` what that adds.
    pub fn feature_by_example(&self, example: &str, name: Option<&str>) -> Result<String, Error> {
        let example = self.model.find_any_diagram(example)?;
        let mut printer = Printer::default();
        printer.file(&File {
            items: feature_items(&self.model, example, name)?,
            ..File::default()
        });
        Ok(printer.text)
    }
}

/// Checks the program with a new block in a type of its own. Returns a warning for each port that
/// is open inside that block.
fn checked_alone(model: &Model, block: &Block) -> Result<Vec<Diagnostic>, Error> {
    /// Messages show it, and no type of the user's can have it.
    const HOLDER: &str = "the selection";
    let holder = Diagram {
        modifiers: vec![Word::unplaced("abstract")],
        blocks: vec![block.clone()],
        ..Default::default()
    };
    let mut input = model.files[0].clone();
    let holder = Item::diagram(HOLDER.into(), Arc::new(holder), Place::Whole);
    input.items.push(holder);
    // The user knows the block, and not what holds it here.
    let plainly = |mut diagnostics: Vec<Diagnostic>| {
        for diagnostic in &mut diagnostics {
            diagnostic.message = diagnostic.message.replace(&format!("{HOLDER}$"), "");
        }
        diagnostics
    };
    match faultless_model(model.files_with_input(input)) {
        Ok(trial) => Ok(plainly(newly_open_ports(model, &trial))),
        Err(error) => Err(Error {
            diagnostics: plainly(error.diagnostics),
        }),
    }
}

fn newly_open_ports(old: &Model, new: &Model) -> Vec<Diagnostic> {
    let known: FxHashSet<String> = open_ports(old).map(|warning| warning.message).collect();
    let warnings = open_ports(new).filter(|warning| !known.contains(&warning.message));
    warnings.collect()
}

/// A warning for each open port of the input, but for those that are left to subtypes.
fn open_ports(model: &Model) -> impl Iterator<Item = Diagnostic> {
    let concrete = model.diagrams().filter(|&(ty, diagram)| {
        model.is_from_input(ty) && !model.is_abstract(ty) && !diagram.is_loose
    });
    concrete.flat_map(move |(ty, _)| {
        let ports = model.open_ports(ty).into_iter();
        ports.map(move |port| open_port_warning(model, ty, &port))
    })
}
