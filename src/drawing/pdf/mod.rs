//! The PDF reader. It drops nothing that paints.
//!
//! hayro skips what it cannot read, as a viewer should. So each `page` is checked first: `audit`
//! follows all that it uses, and any damage there is an error. Then hayro interprets it, and
//! `painter` takes the paint. Paint that it cannot make out is marked as unknown.
//!
//! hayro may panic on a damaged file, so every call into it is guarded. Nothing here judges which
//! pages hold a diagram.

mod annotations;
mod audit;
mod clips;
mod dashes;
mod fault;
mod filters;
mod glyphs;
mod layers;
mod letters;
mod look;
mod objects;
mod operators;
mod page;
mod painter;
mod streams;
mod survey;
mod tokens;
mod tree;

use std::panic::{AssertUnwindSafe, catch_unwind};

use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};
use kurbo::Size;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::parallel;
use crate::drawing::model::Drawing;
use crate::drawing::pages::LoosePage;
use crate::drawing::pdf::fault::damaged;
use crate::drawing::pdf::layers::Layers;
use crate::drawing::pdf::objects::Objects;
use crate::drawing::pdf::page::PageReader;
use crate::drawing::pdf::tree::Leaf;

/// The end mark is looked for within this many bytes of the end.
const END_MARK_REACH: usize = 4096;
/// The size of a page that is lost, in pixels. Any will do.
const LOST_PAGE: Size = Size::new(640.0, 480.0);

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    // hayro would mend a file that has lost its end, and with it part of the drawing.
    if !has_end_mark(bytes) {
        return Err(damaged("the PDF is truncated: it has no end mark").into());
    }
    streams::check_unpacked_size(bytes)?;
    let pdf = open(bytes)?;
    let objects = guarded(|| Objects::new(bytes, pdf.xref()))?;
    let layers = guarded(|| Ok(Layers::new(&objects)))?;
    let leaves = guarded(|| tree::leaves(pdf.pages(), &objects))?;
    let shares = parallel::shares(leaves.len(), 1, |share| {
        read_pages(&leaves[share], PageReader::new(&objects, &layers))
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

fn guarded<T>(step: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|_| Err(damaged("the PDF is damaged")))
}

fn read_pages<'a>(
    leaves: &[Result<Leaf<'a>, Diagnostic>],
    mut reader: PageReader<'_, 'a>,
) -> Vec<LoosePage> {
    let mut pages = Vec::new();
    for leaf in leaves {
        pages.push(match leaf {
            Ok(leaf) => reader.read(leaf),
            Err(error) => page::unread(LOST_PAGE, error.clone()),
        });
    }
    pages
}
