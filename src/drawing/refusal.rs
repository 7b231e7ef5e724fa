//! The error for a file that holds no drawing.

use crate::base::diagnostic::{Code, Diagnostic, Error};

pub(super) fn not_drawing(message: &str) -> Error {
    Diagnostic::error(Code::NotDrawing, message)
        .hint("export the drawing as SVG, PDF or DXF")
        .into()
}
