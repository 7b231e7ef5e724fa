//! The error for a PDF that is not as it should be.

use crate::base::diagnostic::{Code, Diagnostic};

pub(super) fn damaged(message: &str) -> Diagnostic {
    Diagnostic::error(Code::BadPdf, message).hint("copy or print it again")
}
