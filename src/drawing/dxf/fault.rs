//! The error for a DXF that is not as it should be.

use crate::base::diagnostic::{Code, Diagnostic};

pub(super) fn faulty(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::BadDxf, message.into())
        .hint("save it again as DXF, with external references bound")
}
