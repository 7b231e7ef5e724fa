//! Collects the diagnostics of passes that go on after an error.

use std::fmt::Display;

use super::library;
use super::model::{Model, TypeId, UNKNOWN};
use super::syntax::{File, Word};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest_or};

pub(super) type Checked<T> = Result<T, Diagnostic>;

/// How many names of one scope are compared with a misspelt one. It bounds the cost of an error.
pub(super) const MAX_CANDIDATES: usize = 200;
/// The same for the names of types.
const MAX_TYPE_CANDIDATES: usize = 2000;
/// How many names a message lists.
const MAX_LISTED: usize = 8;

#[derive(Default)]
pub(super) struct Faults {
    pub found: Vec<Diagnostic>,
    /// The library that is being looked at, or `None` for the input.
    file: Option<String>,
}

impl Faults {
    /// What is reported from here on lies in the file of that type.
    pub fn within(&mut self, model: &Model, ty: TypeId) -> &mut Self {
        self.file.clone_from(&model.types[ty].file);
        self
    }

    /// What is reported from here on lies in that file.
    pub fn enter(&mut self, file: &File) {
        self.file.clone_from(&file.name);
    }

    pub fn error(
        &mut self,
        code: Code,
        place: Place,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) {
        let error = Diagnostic::error(code, message).at(place).hint(hint);
        self.found.push(error.in_file(&self.file));
    }

    /// Takes up the error of a check that stops at its first.
    pub fn note(&mut self, outcome: Checked<()>) {
        if let Err(error) = outcome {
            self.found.push(error.in_file(&self.file));
        }
    }

    /// An error of a type as a whole.
    pub fn error_of(&mut self, model: &Model, ty: TypeId, code: Code, message: String, hint: &str) {
        let place = model.types[ty].place;
        self.within(model, ty).error(code, place, message, hint);
    }

    /// A warning in a library is left to its author.
    pub fn warning(&mut self, code: Code, place: Place, message: String, hint: &str) {
        if self.file.is_none() {
            self.found
                .push(Diagnostic::warning(code, message).at(place).hint(hint));
        }
    }

    pub fn name_clash(&mut self, place: Place, message: String) {
        self.error(Code::DeclaredTwice, place, message, "rename one");
    }

    /// The type of that name. If there is none, it says so and gives [`UNKNOWN`].
    pub fn find_type(&mut self, model: &Model, name: &Word) -> TypeId {
        if let Some(ty) = model.named(&name.text) {
            return ty;
        }
        let known = model
            .by_name
            .keys()
            .take(MAX_TYPE_CANDIDATES)
            .map(|known| &**known);
        let advice = "declare it, or give its library with --with";
        let hint = library::hint_to_import(&name.text)
            .unwrap_or_else(|| suggest_or(&name.text, known, advice));
        let message = format!("there is no type `{name}`");
        self.error(Code::Undeclared, name.place, message, hint);
        UNKNOWN
    }
}

/// A fault of a whole diagram is shown at the part that causes it in a drawing, and at the
/// diagram's start in text.
pub(super) fn shown_at(whole: Place, part: Place) -> Place {
    match part {
        Place::Ink { .. } => part,
        _ => whole,
    }
}

/// The first few names, for a message.
pub(super) fn listed(names: impl IntoIterator<Item = impl Display>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names
        .by_ref()
        .take(MAX_LISTED)
        .map(|name| format!("`{name}`"))
        .collect();
    let more = if names.next().is_some() {
        " and more"
    } else {
        ""
    };
    first.join(", ") + more
}
