//! The grammar files that are compiled into the library, and the loading of grammars that may
//! import them.

use std::path::Path;
use std::sync::OnceLock;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::{encoding, limit};
use crate::engine::grammar::{BuiltInFiles, Grammar, Origin, Purpose, Source};

/// Pairs each name with the text of its file in a folder of `grammars/`.
macro_rules! grammar_files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../grammars/", $folder, $name, ".dg")))),*]
    };
}

const FILES: BuiltInFiles = BuiltInFiles {
    current: CURRENT,
    format_1: FORMAT_1,
};

/// Of two that explain a page equally well, the earlier is preferred.
const LANGUAGES: [&str; 20] = [
    "ladder",
    "siemens",
    "rockwell",
    "codesys",
    "codesys3",
    "openplc",
    "omron",
    "delta",
    "mitsubishi",
    "ldmicro",
    "fatek",
    "panasonic",
    "relay",
    "fbd",
    "gates",
    "bloqqi",
    "ladder-basic",
    "flowchart",
    "statemachine",
    "sfc",
];

/// The languages that part a document into regions, and so read all its pages at once. To know
/// them by name saves loading the others for a maker's printout.
const OF_DOCUMENTS: [&str; 10] = [
    "siemens",
    "rockwell",
    "codesys3",
    "openplc",
    "omron",
    "delta",
    "mitsubishi",
    "ldmicro",
    "fatek",
    "panasonic",
];

/// The languages, then the parts that they import.
const CURRENT: &[(&str, &str)] = &grammar_files!["":
    "ladder",
    "siemens",
    "rockwell",
    "codesys",
    "codesys3",
    "openplc",
    "omron",
    "delta",
    "mitsubishi",
    "ldmicro",
    "fatek",
    "panasonic",
    "relay",
    "fbd",
    "gates",
    "bloqqi",
    "ladder-basic",
    "flowchart",
    "statemachine",
    "sfc",
    "signs/bloqqi",
    "signs/codesys",
    "signs/codesys3",
    "signs/delta",
    "signs/fatek",
    "signs/flowchart",
    "signs/ldmicro",
    "signs/mitsubishi",
    "signs/omron",
    "signs/openplc",
    "signs/panasonic",
    "signs/relay",
    "signs/rockwell",
    "signs/sfc",
    "signs/siemens",
    "signs/statemachine",
    "rockwell/bits",
    "rockwell/boxes",
    "rockwell/brackets",
    "rockwell/comments",
    "rockwell/data-files",
    "rockwell/decoration",
    "rockwell/definitions",
    "rockwell/diagram",
    "rockwell/live",
    "rockwell/notation",
    "rockwell/pages",
    "rockwell/routines",
    "rockwell/rows",
    "rockwell/rungs",
    "rockwell/setting",
    "rockwell/spelling",
    "rockwell/symbols",
    "rockwell/tags",
    "siemens/boxes",
    "siemens/code",
    "siemens/declarations",
    "siemens/diagram",
    "siemens/handles",
    "siemens/headings",
    "siemens/maker",
    "siemens/networks",
    "siemens/operands",
    "siemens/pages",
    "siemens/pieces",
    "siemens/pins",
    "siemens/seams",
    "siemens/stretches",
    "siemens/symbols",
    "siemens/syntax",
    "siemens/tables",
    "siemens/watched",
    "siemens/wraps",
    "parts/instructions",
    "parts/notation",
    "parts/numbered",
    "parts/rungs",
    "parts/written",
    "codesys/document",
    "codesys/notation",
    "codesys/controller",
    "codesys3/boxes",
    "codesys3/cfc",
    "codesys3/colours",
    "codesys3/fbd",
    "codesys3/ladder",
    "codesys3/lines",
    "codesys3/networks",
    "codesys3/objects",
    "codesys3/pages",
    "codesys3/tasks",
    "openplc/diagram",
    "openplc/fbd",
    "openplc/ladder",
    "openplc/notation",
    "openplc/tiles",
    "parts/circuit",
    "parts/documentation",
    "parts/iec-formats",
    "parts/tiles",
    "omron/document",
    "omron/notation",
    "delta/notation",
    "mitsubishi/notation",
    "parts/devices/ladders",
    "parts/devices/notation",
    "parts/devices/spelling",
    "parts/devices/wraps",
    "ldmicro/document",
    "ldmicro/notation",
    "fatek/document",
    "fatek/notation",
    "panasonic/document",
    "panasonic/notation",
    "parts/bloqqi-signs",
    "parts/pages",
    "parts/strokes",
    "parts/wires",
    "parts/boxes",
    "fbd/other-charts",
    "fbd/remarks",
    "fbd/tools",
    "bloqqi/account",
    "bloqqi/ink",
    "bloqqi/labels",
    "bloqqi/model",
    "bloqqi/tools",
    "bloqqi/wiring",
    "parts/blocks",
    "parts/blocks/pins",
    "parts/blocks/marks",
    "parts/blocks/one-word",
    "parts/blocks/connectors",
    "parts/blocks/values",
    "parts/blocks/faults",
    "parts/networks",
    "parts/block-layout",
    "parts/block-live",
    "ladder/tools",
    "parts/flowchart-tools",
    "parts/arrows",
    "parts/arrow-heads",
    "parts/arrow-rooms",
    "parts/arrow-shafts",
    "parts/barred-names",
    "parts/code",
    "parts/state-tools",
    "parts/states",
    "parts/chart",
    "parts/chart-signs",
    "sfc/actions",
    "sfc/bars",
    "sfc/boxes",
    "sfc/conditions",
    "sfc/flow",
    "sfc/formulas",
    "sfc/links",
    "sfc/remarks",
    "sfc/text",
    "sfc/tools",
    "parts/dataflow",
    "gates/analogue",
    "gates/block-diagrams",
    "gates/boxes",
    "gates/buses",
    "gates/faults",
    "gates/flip-flops",
    "gates/frame",
    "gates/leads",
    "gates/lettering",
    "gates/logic-boxes",
    "gates/marks",
    "gates/multiplexers",
    "gates/pins",
    "gates/ports",
    "gates/remarks",
    "gates/shapes",
    "gates/signals",
    "gates/terminals",
    "gates/tools",
    "gates/wires",
    "gates/words",
    "ladder/symbols",
    "ladder/names",
    "ladder/wiring",
    "ladder/members",
    "ladder/model",
    "ladder/marks",
    "ladder/typed",
    "ladder/shorthand",
    "ladder/taught",
    "ladder/crossings",
    "ladder/faults",
    "ladder/labels",
    "ladder/words",
    "ladder/rooms",
    "ladder/remarks",
    "parts/iec",
    "parts/labels",
    "parts/layout",
    "parts/pen",
    "parts/printout",
    "parts/printout-formats",
    "parts/roles",
    "parts/columns",
    "parts/wires/frame",
    "parts/wires/ink",
    "parts/wires/nets",
    "parts/wires/faults",
];

/// What a file of format 1 imports. These never change.
const FORMAT_1: &[(&str, &str)] = &grammar_files!["format-1/":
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
];

/// The languages that are tried when none is named.
pub(super) fn detected() -> impl DoubleEndedIterator<Item = &'static str> {
    LANGUAGES.into_iter().filter(|name| *name != "ladder-basic")
}

pub(super) fn is_of_documents(name: &str) -> bool {
    OF_DOCUMENTS.contains(&name)
}

/// One grammar for each language, loaded on first use.
type Loaded = [OnceLock<Grammar>; LANGUAGES.len()];

/// The `detect` of a built-in language. It has a small file of its own, so that all are quick to
/// try. `None` if the language has no such file.
pub(super) fn signs_of(name: &str) -> Option<Grammar> {
    static SIGNS: Loaded = [const { OnceLock::new() }; _];
    load_once(&SIGNS, name, &format!("signs/{name}"), Purpose::Signs)
}

fn load_once(loaded: &Loaded, language: &str, file: &str, purpose: Purpose) -> Option<Grammar> {
    let number = LANGUAGES.iter().position(|known| *known == language)?;
    let text = FILES.text_called(file)?;
    let grammar = loaded[number].get_or_init(|| {
        let source = Source {
            name: file.into(),
            origin: Origin::BuiltIn,
            text: text.into(),
        };
        Grammar::load(source, FILES, purpose)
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
        static READERS: Loaded = [const { OnceLock::new() }; _];
        load_once(&READERS, name, name, Purpose::Reading)
    }

    /// The built-in languages that are tried when none is named.
    pub fn detected() -> impl DoubleEndedIterator<Item = Grammar> {
        detected().filter_map(Self::built_in)
    }

    /// The text of a built-in language, or of a part that one imports. With `format-1/` before the
    /// name, or for a part that only format 1 has, it is what a file of format 1 imports.
    pub fn built_in_source(name: &str) -> Option<&'static str> {
        let of_format_1 = || FILES.text_called(&format!("format-1/{name}"));
        FILES.text_called(name).or_else(of_format_1)
    }

    /// Loads a grammar from text. It can import built-in files only.
    pub fn parse(text: &str) -> Result<Grammar, Error> {
        let source = Source {
            name: "grammar".into(),
            origin: Origin::Memory,
            text: text.into(),
        };
        Self::load(source, FILES, Purpose::Reading)
    }

    /// Loads a grammar file, and the files it imports. If it cannot be read, the error's code is
    /// `io`.
    pub fn open(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let text = read_text(path).map_err(|error| error.in_file(&name))?;
        let source = Source {
            name,
            origin: Origin::File(path.into()),
            text: text.into(),
        };
        Self::load(source, FILES, Purpose::Reading)
    }
}

fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = limit::read_file(path).map_err(|error| {
        Diagnostic::error(Code::Io, format!("cannot read the grammar: {error}"))
    })?;
    Ok(encoding::decode(&bytes)?.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_languages_of_documents_are_those_with_two_passes_and_all_have_signs() {
        for name in LANGUAGES {
            let grammar = Grammar::built_in(name).unwrap();
            assert_eq!(grammar.has_two_passes(), is_of_documents(name), "{name}");
            assert!(signs_of(name).is_some() || !is_of_documents(name), "{name}");
        }
    }
}
