//! Bounds on the size of a model. Inheritance and inlining can make a short text grow enormously.

use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Model, TypeId};

/// The blocks, wires and variables of all flat diagrams together.
const MAX_PARTS: usize = 4_000_000;
/// The values in one struct, at all depths together.
pub(super) const MAX_STRUCT_VALUES: usize = 40_000;
/// How deep types may extend or contain each other.
pub(super) const MAX_DEPTH: usize = 200;

/// The model has grown too large to go on. The error has been reported.
pub(in crate::bloqqi) struct TooLarge;

/// Counts the parts that one pass adds to flat diagrams.
#[derive(Default)]
pub(super) struct Budget {
    parts: usize,
}

impl Budget {
    pub fn spend(
        &mut self,
        parts: usize,
        model: &Model,
        ty: TypeId,
        faults: &mut Faults,
    ) -> Result<(), TooLarge> {
        self.parts += parts;
        if self.parts <= MAX_PARTS {
            return Ok(());
        }
        let name = model.name(ty);
        let message = format!("with `{name}`, the flat diagrams have over {MAX_PARTS} parts");
        let hint = "inherit and inline less";
        faults.error_of(model, ty, Code::TooLarge, message, hint);
        Err(TooLarge)
    }
}
