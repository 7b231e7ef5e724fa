//! The grammar files that are compiled into the library, and the loading of grammars that may
//! import them.

use std::path::Path;
use std::sync::OnceLock;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::{encoding, limit};
use crate::engine::grammar::{BuiltInFiles, Extent, Grammar, Source};

macro_rules! grammar_files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../grammars/", $name, ".dg")))),*] };
}

/// The languages, then the parts that they import.
const FILES: BuiltInFiles = BuiltInFiles(&grammar_files![
    "ladder",
    "fbd",
    "gates",
    "ladder-basic",
    "flowchart",
    "bloqqi",
    "siemens",
    "rockwell",
    "codesys",
    "omron",
    "delta",
    "ldmicro",
    "relay",
    "parts/instructions",
    "parts/bloqqi-signs",
    "parts/pages",
    "parts/strokes",
    "parts/wires",
    "parts/boxes",
    "parts/blocks",
    "parts/networks",
    "parts/block-layout",
    "parts/ladder-tools",
    "parts/flowchart-tools",
    "parts/dataflow",
    "parts/gate-symbols",
    "parts/ladder-symbols",
    "parts/ladder-names",
    "parts/ladder-wiring",
    "parts/ladder-model",
]);

pub(crate) const LANGUAGES: [&str; 13] = [
    "ladder",
    "siemens",
    "rockwell",
    "codesys",
    "omron",
    "delta",
    "ldmicro",
    "relay",
    "fbd",
    "gates",
    "bloqqi",
    "ladder-basic",
    "flowchart",
];

/// The languages that are tried when none is named.
pub(super) fn detected() -> impl DoubleEndedIterator<Item = &'static str> {
    LANGUAGES.into_iter().filter(|name| *name != "ladder-basic")
}

/// A built-in language as far as its `detect` goes, which is quick to load. `None` if it has no
/// `detect`.
pub(super) fn signs_of(name: &str) -> Option<Grammar> {
    if !FILES.text(name)?.contains("\ndetect ") {
        return None;
    }
    load_once(name, Extent::Signs)
}

fn load_once(name: &str, extent: Extent) -> Option<Grammar> {
    /// For each language, one for each extent.
    static LOADED: [[OnceLock<Grammar>; 2]; LANGUAGES.len()] =
        [const { [const { OnceLock::new() }; 2] }; _];

    let number = LANGUAGES.iter().position(|known| *known == name)?;
    let text = FILES.text(name)?;
    let grammar = LOADED[number][extent as usize].get_or_init(|| {
        let source = Source {
            name: name.into(),
            path: None,
            text: text.into(),
        };
        Grammar::load(source, FILES, extent)
            .unwrap_or_else(|error| panic!("a built-in grammar is broken:\n{error}"))
    });
    Some(grammar.clone())
}

impl Grammar {
    /// The names of the built-in languages.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        LANGUAGES.into_iter()
    }

    /// The built-in language with this name.
    pub fn built_in(name: &str) -> Option<Grammar> {
        load_once(name, Extent::Whole)
    }

    /// The built-in languages that are tried when none is named.
    pub fn detected() -> impl DoubleEndedIterator<Item = Grammar> {
        detected().filter_map(Self::built_in)
    }

    /// The text of a built-in language, or of a part that one imports.
    pub fn built_in_source(name: &str) -> Option<&'static str> {
        FILES.text(name)
    }

    /// Loads a grammar from text. It can import built-in files only.
    pub fn parse(text: &str) -> Result<Grammar, Error> {
        let source = Source {
            name: "grammar".into(),
            path: None,
            text: text.into(),
        };
        Self::load(source, FILES, Extent::Whole)
    }

    /// Loads a grammar file, and the files it imports. If it cannot be read, the error's code is
    /// `io`.
    pub fn open(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let text = read_text(path).map_err(|error| error.in_file(&name))?;
        let source = Source {
            name,
            path: Some(path.into()),
            text,
        };
        Self::load(source, FILES, Extent::Whole)
    }
}

fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = limit::read_file(path).map_err(|error| {
        Diagnostic::error(Code::Io, format!("cannot read the grammar: {error}"))
    })?;
    Ok(encoding::decode(&bytes)?.into_owned())
}
