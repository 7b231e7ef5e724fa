//! The PDF reader. hayro interprets each `page`, and `painter` takes the paint.
//!
//! hayro may panic on a damaged file, so every call into it is guarded. Nothing here judges which
//! pages hold a diagram.

mod fault;
mod page;
mod painter;
mod streams;

use std::panic::catch_unwind;

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::parallel;
use crate::drawing::model::Drawing;
use crate::drawing::pages::LoosePage;
use crate::drawing::pdf::fault::damaged;

/// The end mark is looked for within this many bytes of the end.
const END_MARK_REACH: usize = 4096;

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    // hayro would mend a file that has lost its end, and with it part of the drawing.
    if !has_end_mark(bytes) {
        return Err(damaged("the PDF is truncated: it has no end mark").into());
    }
    streams::check_unpacked_size(bytes)?;
    let pdf = open(bytes)?;
    let shares = parallel::shares(pdf.pages().len(), 1, |share| {
        read_pages(&pdf.pages()[share])
    });
    let mut drawing = Drawing::new();
    for page in shares.into_iter().flatten() {
        drawing.add_page(page);
    }
    Ok(drawing)
}

fn has_end_mark(bytes: &[u8]) -> bool {
    let tail = &bytes[bytes.len().saturating_sub(END_MARK_REACH)..];
    tail.windows(5).any(|word| word == b"%%EOF")
}

fn open(bytes: &[u8]) -> Result<Pdf, Diagnostic> {
    match catch_unwind(|| Pdf::new(bytes.to_vec())) {
        Ok(Ok(pdf)) if !pdf.pages().is_empty() => Ok(pdf),
        Ok(Err(LoadPdfError::Decryption(_))) => {
            let error = Diagnostic::error(Code::Encrypted, "the PDF is encrypted with a password");
            Err(error.hint("open it with its password, and save a copy without one"))
        }
        _ => Err(damaged("the PDF is damaged: no pages can be found in it")),
    }
}

fn read_pages(pages: &[Page]) -> Vec<LoosePage> {
    let cache = InterpreterCache::new();
    pages.iter().map(|page| page::read(page, &cache)).collect()
}
