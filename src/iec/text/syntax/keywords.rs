//! The words that the parser tells from names.

/// They follow an expression or join two, so no variable is called so.
pub(super) const CONNECTIVES: [&str; 12] = [
    "THEN", "DO", "OF", "TO", "BY", "ELSE", "ELSIF", "UNTIL", "AND", "OR", "XOR", "MOD",
];

/// They close a construct in ST and in SCL.
const SHARED_CLOSERS: [&str; 13] = [
    "END_IF",
    "END_CASE",
    "END_FOR",
    "END_WHILE",
    "END_REPEAT",
    "END_VAR",
    "END_STRUCT",
    "END_TYPE",
    "END_FUNCTION",
    "END_FUNCTION_BLOCK",
    "END_PROGRAM",
    "END_CONFIGURATION",
    "END_RESOURCE",
];

const CHART_CLOSERS: [&str; 3] = ["END_ACTION", "END_STEP", "END_TRANSITION"];

const SIEMENS_CLOSERS: [&str; 5] = [
    "END_CONST",
    "END_LABEL",
    "END_DATA_BLOCK",
    "END_ORGANIZATION_BLOCK",
    "END_REGION",
];

const OTHER_KEYWORDS: [&str; 13] = [
    "DIV",
    "NOT",
    "IF",
    "CASE",
    "FOR",
    "WHILE",
    "REPEAT",
    "BEGIN",
    "VAR",
    "STRUCT",
    "FUNCTION",
    "FUNCTION_BLOCK",
    "PROGRAM",
];

/// Whether the word cannot be a name, where keywords are reserved.
pub(super) fn is_keyword(word: &str) -> bool {
    is_among(word, &CONNECTIVES)
        || is_among(word, &OTHER_KEYWORDS)
        || is_among(word, &SHARED_CLOSERS)
        || is_among(word, &SIEMENS_CLOSERS)
}

/// Whether it is one of the standard's words with `END_`.
pub(super) fn is_closer(word: &str) -> bool {
    is_among(word, &SHARED_CLOSERS) || is_among(word, &CHART_CLOSERS)
}

fn is_among(word: &str, keywords: &[&str]) -> bool {
    (keywords.iter()).any(|keyword| keyword.eq_ignore_ascii_case(word))
}
