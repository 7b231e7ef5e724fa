//! From files to a checked model: one pass after another, each going on after errors.

mod declare;
mod flows;
mod inherit;
mod inline;
mod intercept;
mod scope;

use std::sync::LazyLock;

pub(super) use flows::applied;
pub(super) use scope::Scope;

use super::check;
use super::model::{Model, TypeId, UNKNOWN};
use super::syntax::{self, File, Word};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};

/// The blocks, wires and variables of all flat diagrams together.
const MAX_PARTS: usize = 4_000_000;
/// How deep types may extend or contain each other.
const MAX_DEPTH: usize = 200;

static STANDARD: LazyLock<File> = LazyLock::new(|| {
    syntax::parse(include_str!("../standard.dia")).expect("the standard functions parse")
});

/// The names of the primitive types and the standard functions.
pub(super) fn standard_names() -> impl Iterator<Item = String> {
    resolve(Vec::new())
        .0
        .by_name
        .into_keys()
        .map(|name| name.to_string())
}

/// Collects diagnostics, and knows the file that is being looked at.
#[derive(Default)]
pub(super) struct Faults {
    pub found: Vec<Diagnostic>,
    pub file: Option<String>,
}

impl Faults {
    pub fn within(&mut self, model: &Model, ty: TypeId) -> &mut Self {
        self.file.clone_from(&model.types[ty].file);
        self
    }

    pub fn error(
        &mut self,
        code: Code,
        place: Place,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) {
        self.found.push(
            Diagnostic::error(code, message)
                .at(place)
                .hint(hint)
                .in_file(&self.file),
        );
    }

    /// What is doubtful in a library is left to its author.
    pub fn warning(&mut self, code: Code, place: Place, message: String, hint: &str) {
        self.found.extend(
            self.file
                .is_none()
                .then(|| Diagnostic::warning(code, message).at(place).hint(hint)),
        );
    }

    pub fn find(&mut self, model: &Model, name: &Word) -> TypeId {
        model.named(&name.text).unwrap_or_else(|| {
            let hint = suggest(
                &name.text,
                model.by_name.keys().take(2000).map(|known| &**known),
            );
            let hint = if hint.starts_with("did") {
                hint
            } else {
                "declare it, or give its library with --with".into()
            };
            self.error(
                Code::Undeclared,
                name.place,
                format!("there is no type `{name}`"),
                hint,
            );
            UNKNOWN
        })
    }
}

/// A fault of a whole diagram is shown at the part that causes it in a drawing, and at the diagram's start in text.
pub(super) fn shown_at(whole: Place, part: Place) -> Place {
    if matches!(part, Place::Ink { .. }) {
        part
    } else {
        whole
    }
}

/// `files` are the input, then its libraries. The model is whole only if there is no error.
pub(super) fn resolve(files: Vec<File>) -> (Model, Vec<Diagnostic>) {
    let (mut model, mut faults) = (Model::default(), Faults::default());
    let declarations = declare::types(&mut model, &STANDARD, &files, &mut faults);
    model.files = files;
    declare::signatures(&mut model, &declarations, &mut faults);
    check::bodies(&mut model, &declarations, &mut faults);
    if inherit::members(&mut model, &mut faults) {
        flows::resolve(&mut model, &mut faults);
        if intercept::connect(&mut model, &mut faults) && inline::expand(&mut model, &mut faults) {
            check::all(&model, &mut faults);
        }
    }
    (model, faults.found)
}

/// Counts the parts of flat diagrams, and says whether there is still room.
fn has_room(
    count: &mut usize,
    more: usize,
    model: &Model,
    ty: TypeId,
    faults: &mut Faults,
) -> bool {
    *count += more;
    if *count > MAX_PARTS {
        let message = format!(
            "with `{}`, the flat diagrams have over {MAX_PARTS} parts",
            model.name(ty)
        );
        faults.within(model, ty).error(
            Code::TooLarge,
            model.types[ty].place,
            message,
            "inherit and inline less",
        );
    }
    *count <= MAX_PARTS
}
