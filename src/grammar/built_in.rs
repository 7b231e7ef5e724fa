//! The grammar files that are compiled into the library.

macro_rules! grammar_files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../grammars/", $name, ".dg")))),*] };
}

/// The languages, then the parts that they import.
pub(super) const FILES: [(&str, &str); 30] = grammar_files![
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
];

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
pub(crate) fn detected() -> impl DoubleEndedIterator<Item = &'static str> {
    LANGUAGES.into_iter().filter(|name| *name != "ladder-basic")
}

pub(super) fn source(name: &str) -> Option<&'static str> {
    FILES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
}
