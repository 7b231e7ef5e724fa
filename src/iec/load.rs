//! Tells the formats of a library apart, and hands a file to its reader.

use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::base::encoding;
use crate::iec::library::{Library, Vendor};
use crate::iec::printout::Printout;
use crate::iec::templating::{self, Dialect};
use crate::iec::{Checked, incomplete, milliseconds, plcopen, scl, scopes, tags, text};

impl Library {
    /// Reads PLCopen XML, IEC text or SCL. `None` if the bytes are none of them. Classic SCL starts
    /// just as ST does, so the `name` of the file counts too.
    pub fn read(name: &str, bytes: &[u8]) -> Option<Result<Library, Error>> {
        let read = match name.to_ascii_lowercase().ends_with(".scl") {
            true => from_scl,
            false => reader_for(bytes)?,
        };
        Some(incomplete::refuse_gaps(bytes).and_then(|()| read(bytes)))
    }

    /// Reads ST that a back end has written, whose conversions of times count in milliseconds.
    pub fn in_milliseconds(st: &str) -> Checked<Library> {
        let mut library = text::library(st)?;
        milliseconds::count_in_milliseconds(&mut library);
        Ok(library)
    }

    /// Whether the bytes start as one of those does.
    pub fn is_meant(bytes: &[u8]) -> bool {
        reader_for(bytes).is_some()
    }

    /// Reads a tag table too. `name` is that of the file, which is not the input.
    pub fn declarations(name: &str, bytes: &[u8]) -> Result<Library, Error> {
        let mut library = match Library::read(name, bytes) {
            Some(library) => library?,
            None => tags::read(bytes)?,
        };
        library.file = Some(name.into());
        if library.vendor == Vendor::Siemens && library.printout.is_none() {
            library.outline = outline_of_scl(bytes).map(Arc::new);
        }
        Ok(library)
    }
}

type Reader = fn(&[u8]) -> Result<Library, Error>;

fn reader_for(bytes: &[u8]) -> Option<Reader> {
    let head = encoding::head(bytes);
    let is_xml = head.trim_start().starts_with('<');
    if is_xml && plcopen::is_project(&head) {
        Some(from_xml)
    } else if is_xml && Printout::is_l5x(&head) {
        Some(from_l5x)
    } else if Printout::is_listing(&head) {
        Some(from_listing)
    } else if !is_xml && scl::is_source(&head) {
        Some(from_scl)
    } else if !is_xml && text::is_library(&head) {
        Some(from_text)
    } else {
        None
    }
}

fn from_xml(bytes: &[u8]) -> Result<Library, Error> {
    let mut library = plcopen::read(&encoding::decode(bytes)?)?;
    scopes::flatten(&mut library);
    Ok(library)
}

fn from_l5x(bytes: &[u8]) -> Result<Library, Error> {
    Ok(holding(Printout::from_l5x(&encoding::decode(bytes)?)?))
}

fn from_listing(bytes: &[u8]) -> Result<Library, Error> {
    decoded(bytes, |source| Printout::from_listing(source).map(holding))
}

fn holding(printout: Printout) -> Library {
    Library {
        printout: Some(printout.into()),
        ..Library::default()
    }
}

fn from_text(bytes: &[u8]) -> Result<Library, Error> {
    decoded(bytes, text::library)
}

fn from_scl(bytes: &[u8]) -> Result<Library, Error> {
    decoded(bytes, scl::library)
}

/// `None` if a body has a fault of syntax.
fn outline_of_scl(bytes: &[u8]) -> Option<Library> {
    let (source, _) = encoding::decode_or_guess(bytes).ok()?;
    let tree = templating::parse_scl(&source).ok()?;
    Some(templating::outline(&tree, Dialect::Scl))
}

fn decoded(bytes: &[u8], read: fn(&str) -> Checked<Library>) -> Result<Library, Error> {
    let (source, warning) = encoding::decode_or_guess(bytes)?;
    let mut library = read(&source)?;
    scopes::flatten(&mut library);
    library.warnings.extend(warning);
    Ok(library)
}
