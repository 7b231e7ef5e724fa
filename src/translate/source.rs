//! What can be translated: a drawing, or a program that is text already.

use std::borrow::Cow;
use std::sync::Arc;

use crate::base::diagnostic::{Code, Error};
use crate::bloqqi;
use crate::drawing::Drawing;
use crate::iec::Library;

/// The content of an input file. A `&Drawing` converts into one.
#[derive(Clone, Debug)]
pub struct Source<'a>(pub(crate) Content<'a>);

#[derive(Clone, Debug)]
pub(crate) enum Content<'a> {
    Drawing(Cow<'a, Drawing>),
    Project(Arc<Library>),
    Bloqqi(Arc<bloqqi::File>),
}

impl Source<'_> {
    /// Reads a [`Drawing`], PLCopen XML, IEC 61131-3 text in ST or IL, or Bloqqi. The bytes themselves tell which.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Source<'static>, Error> {
        Self::read_file("", bytes)
    }

    /// Does the same, but takes a file whose name ends in `.dia` for Bloqqi however it starts.
    pub fn read_file(name: &str, bytes: impl AsRef<[u8]>) -> Result<Source<'static>, Error> {
        crate::base::limit::check_size(bytes.as_ref())?;
        if is_bloqqi(name, bytes.as_ref()) {
            return Ok(Source(Content::Bloqqi(Arc::new(bloqqi::read(
                bytes.as_ref(),
            )?))));
        }
        if name.to_ascii_lowercase().ends_with(".scl")
            && !matches!(Library::read(bytes.as_ref()), Some(Ok(_)))
        {
            let error = crate::base::diagnostic::Diagnostic::error(
                Code::Unsupported,
                "SCL is read only as a template",
            );
            return Err(error
                .hint("use `check` or `expand` on it, or give the program as ST")
                .into());
        }
        Ok(Source(match Library::read(bytes.as_ref()) {
            Some(library) => Content::Project(Arc::new(library?)),
            None => Content::Drawing(Cow::Owned(Drawing::read(bytes)?)),
        }))
    }

    /// The drawing, if it is one.
    pub fn drawing(&self) -> Option<&Drawing> {
        if let Content::Drawing(drawing) = &self.0 {
            Some(drawing)
        } else {
            None
        }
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
            Content::Bloqqi(file) => Content::Bloqqi(file.clone()),
        })
    }
}

fn is_bloqqi(name: &str, bytes: &[u8]) -> bool {
    name.to_ascii_lowercase().ends_with(".dia")
        || bloqqi::is_bloqqi(&crate::base::encoding::head(bytes))
}

/// What a drawing does not show: types of variables, initial values, addresses, data types, POUs and diagram types.
#[derive(Clone, Debug)]
pub struct Declarations(pub(crate) Declared);

#[derive(Clone, Debug)]
pub(crate) enum Declared {
    Iec(Arc<Library>),
    Bloqqi(Arc<bloqqi::File>),
}

impl Declarations {
    /// Reads PLCopen XML, IEC 61131-3 text, a tag table in CSV or xlsx, or Bloqqi. Diagnostics call the file `name`.
    pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let read = if is_bloqqi(name, bytes.as_ref()) {
            bloqqi::read(bytes.as_ref()).map(|file| {
                Declared::Bloqqi(Arc::new(bloqqi::File {
                    name: Some(name.into()),
                    ..file
                }))
            })
        } else {
            Library::declarations(name, bytes.as_ref())
                .map(|library| Declared::Iec(Arc::new(library)))
        };
        read.map(Self).map_err(|mut error| {
            error
                .diagnostics
                .iter_mut()
                .for_each(|diagnostic| diagnostic.file = Some(name.into()));
            error
        })
    }
}
