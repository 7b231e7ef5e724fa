//! What can be translated: a drawing, or a program that is text already.

use std::borrow::Cow;
use std::sync::Arc;

use crate::diagnostic::Error;
use crate::drawing::Drawing;
use crate::iec::Library;

/// The content of an input file. A `&Drawing` converts into one.
#[derive(Clone, Debug)]
pub struct Source<'a>(pub(crate) Content<'a>);

#[derive(Clone, Debug)]
pub(crate) enum Content<'a> {
    Drawing(Cow<'a, Drawing>),
    Project(Arc<Library>),
}

impl Source<'_> {
    /// Reads a [`Drawing`], PLCopen XML, or IEC 61131-3 text in ST or IL. The bytes themselves tell which.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Source<'static>, Error> {
        Ok(Source(match Library::read(bytes.as_ref()) {
            Some(library) => Content::Project(Arc::new(library?)),
            None => Content::Drawing(Cow::Owned(Drawing::read(bytes)?)),
        }))
    }

    /// The drawing, if it is one.
    pub fn drawing(&self) -> Option<&Drawing> {
        if let Content::Drawing(drawing) = &self.0 { Some(drawing) } else { None }
    }
}

impl From<Drawing> for Source<'static> {
    fn from(drawing: Drawing) -> Self {
        Source(Content::Drawing(Cow::Owned(drawing)))
    }
}

impl<'a> From<&'a Drawing> for Source<'a> {
    fn from(drawing: &'a Drawing) -> Self {
        Source(Content::Drawing(Cow::Borrowed(drawing)))
    }
}

impl<'a> From<&'a Source<'_>> for Source<'a> {
    fn from(source: &'a Source<'_>) -> Self {
        Source(match &source.0 {
            Content::Drawing(drawing) => Content::Drawing(Cow::Borrowed(drawing)),
            Content::Project(library) => Content::Project(library.clone()),
        })
    }
}
