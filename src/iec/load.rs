//! Tells the formats of a library apart, and hands a file to its reader.

use crate::base::diagnostic::Error;
use crate::base::encoding;
use crate::base::table::Table;
use crate::iec::library::Library;
use crate::iec::{plcopen, tags, text};

impl Library {
    /// Reads PLCopen XML or IEC text. `None` if the bytes are neither.
    pub fn read(bytes: &[u8]) -> Option<Result<Library, Error>> {
        let head = encoding::head(bytes);
        let is_xml = head.trim_start().starts_with('<');
        if is_xml && plcopen::is_project(&head) {
            Some(from_xml(bytes))
        } else if !is_xml && text::is_library(&head) {
            Some(from_text(bytes))
        } else {
            None
        }
    }

    /// Reads a tag table too. `name` is that of the file, which is not the input.
    pub fn declarations(name: &str, bytes: &[u8]) -> Result<Library, Error> {
        let mut library = match Library::read(bytes) {
            Some(library) => library?,
            None => tags::read(&Table::read(bytes)?)?,
        };
        library.file = Some(name.into());
        Ok(library)
    }
}

fn from_xml(bytes: &[u8]) -> Result<Library, Error> {
    Ok(plcopen::read(&encoding::decode(bytes)?)?)
}

fn from_text(bytes: &[u8]) -> Result<Library, Error> {
    let (source, warning) = encoding::decode_or_guess(bytes)?;
    let mut library = text::library(&source)?;
    library.warnings.extend(warning);
    Ok(library)
}
