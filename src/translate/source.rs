//! What can be translated: a drawing, or a program that is text already.

use std::borrow::Cow;
use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::base::{encoding, limit};
use crate::bloqqi;
use crate::drawing::Drawing;
use crate::iec::{ControllerTable, Library, plant};

/// The content of an input file. A `&Drawing` converts into one.
#[derive(Clone, Debug)]
pub struct Source<'a>(pub(crate) Content<'a>);

#[derive(Clone, Debug)]
pub(crate) enum Content<'a> {
    Drawing(Cow<'a, Drawing>),
    Project(Arc<Library>),
    Plant(Arc<Vec<plant::File>>),
    Bloqqi(Arc<bloqqi::File>),
}

impl Source<'_> {
    /// Reads a [`Drawing`], PLCopen XML, IEC 61131-3 text in ST or IL, SCL, or Bloqqi. The
    /// bytes themselves tell which.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Source<'static>, Error> {
        Self::read_file("", bytes)
    }

    /// Does the same, but takes a file whose name ends in `.dia` for Bloqqi, and one that ends in
    /// `.scl` for SCL, however it starts.
    pub fn read_file(name: &str, bytes: impl AsRef<[u8]>) -> Result<Source<'static>, Error> {
        let bytes = bytes.as_ref();
        limit::check_size(bytes)?;
        if is_bloqqi(name, bytes) {
            return Ok(Source(Content::Bloqqi(Arc::new(bloqqi::read(bytes)?))));
        }
        let content = match Library::read(name, bytes) {
            Some(library) => Content::Project(Arc::new(library?)),
            None => Content::Drawing(Cow::Owned(Drawing::read(bytes)?)),
        };
        Ok(Source(content))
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
            Content::Plant(files) => Content::Plant(files.clone()),
            Content::Bloqqi(file) => Content::Bloqqi(file.clone()),
        })
    }
}

pub(super) fn is_bloqqi(name: &str, bytes: &[u8]) -> bool {
    has_extension(name, ".dia") || bloqqi::is_bloqqi(&encoding::head(bytes))
}

pub(super) fn has_extension(name: &str, extension: &str) -> bool {
    name.to_ascii_lowercase().ends_with(extension)
}

/// What a drawing does not show: types of variables, initial values, addresses, data types, POUs
/// and diagram types.
#[derive(Clone, Debug)]
pub struct Declarations(pub(crate) Declared);

#[derive(Clone, Debug)]
pub(crate) enum Declared {
    Iec(Arc<Library>),
    Controller(Arc<ControllerTable>),
    Bloqqi(Arc<bloqqi::File>),
}

impl Declarations {
    /// Reads PLCopen XML, IEC 61131-3 text, SCL, a tag table, or Bloqqi. Diagnostics call
    /// the file `name`.
    pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        Declared::read(name, bytes.as_ref())
            .map(Self)
            .map_err(|error| error.in_file(name))
    }

    /// The same, but that the boxes of a drawing tell which function block each of its instances
    /// is. So a drawing can take its types from code that has a TOF where it has a TON.
    pub fn without_instances(mut self) -> Self {
        if let Declared::Iec(library) = &mut self.0 {
            Arc::make_mut(library).yields_instances = true;
        }
        self
    }
}

impl Declared {
    fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        if has_extension(name, ".toml") || ControllerTable::is_meant(&encoding::head(bytes)) {
            let table = ControllerTable::read(&encoding::decode(bytes)?)?;
            return Ok(Self::Controller(Arc::new(table)));
        }
        if !is_bloqqi(name, bytes) {
            return Ok(Self::Iec(Arc::new(Library::declarations(name, bytes)?)));
        }
        let mut file = bloqqi::read(bytes)?;
        file.name = Some(name.into());
        Ok(Self::Bloqqi(Arc::new(file)))
    }
}
