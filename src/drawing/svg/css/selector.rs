//! Parses selectors.

use crate::drawing::svg::css::syntax::{cut, find, split, unquoted};

/// Selectors that are longer than this, or nest deeper, are not followed.
const MAX_COMPOUNDS: usize = 32;
const MAX_DEPTH: usize = 8;
/// What an id, a class and an element's name add to the specificity.
const ID_WEIGHT: u64 = 1 << 40;
const CLASS_WEIGHT: u64 = 1 << 20;
const NAME_WEIGHT: u64 = 1;

/// Its last compound is the element that it selects.
pub(super) struct Selector(pub Vec<Compound>);

/// The tests that one element must pass.
pub(super) struct Compound {
    /// Where the element of the compound before it stands.
    pub combinator: Combinator,
    pub tests: Vec<Test>,
}

#[derive(Clone, Copy)]
pub(super) enum Combinator {
    Ancestor,
    Parent,
    EarlierSibling,
    PreviousSibling,
}

pub(super) enum Test {
    Name(String),
    Id(String),
    Class(String),
    Attribute(AttributeTest),
    Root,
    Empty,
    Link,
    Position(Position),
    /// `:is()`, and `:where()`, which has no weight.
    AnyOf {
        selectors: Vec<Selector>,
        has_weight: bool,
    },
    Not(Vec<Selector>),
    /// `::before` and `::after`, which only HTML has.
    Generated,
    /// What a drawing at rest is not, such as `:hover`.
    Never,
    Unknown,
}

pub(super) struct AttributeTest {
    pub name: String,
    /// The character before `=`, or `=` itself, and the value.
    pub comparison: Option<(char, String)>,
    pub ignores_case: bool,
}

/// The element is number `step * n + first` among its siblings.
pub(super) struct Position {
    pub step: i64,
    pub first: i64,
    pub from_end: bool,
    pub of_type: bool,
}

pub(super) fn parse_list(text: &str) -> Vec<Selector> {
    list(text, 0)
}

impl Selector {
    pub fn specificity(&self) -> u64 {
        let tests = self.0.iter().flat_map(|compound| &compound.tests);
        tests.map(weight).fold(0, u64::saturating_add)
    }
}

fn weight(test: &Test) -> u64 {
    match test {
        Test::Id(_) => ID_WEIGHT,
        Test::Name(_) => NAME_WEIGHT,
        Test::AnyOf {
            has_weight: false, ..
        } => 0,
        Test::AnyOf { selectors, .. } | Test::Not(selectors) => selectors
            .iter()
            .map(Selector::specificity)
            .max()
            .unwrap_or(0),
        _ => CLASS_WEIGHT,
    }
}

fn list(text: &str, depth: usize) -> Vec<Selector> {
    split(text, b',')
        .map(|part| selector(part, depth))
        .collect()
}

fn selector(mut rest: &str, depth: usize) -> Selector {
    let mut compounds = Vec::new();
    while !rest.is_empty() {
        let (combinator, after) = combinator(rest);
        let end = find(after, b" \t\r\n>+~").unwrap_or(after.len());
        let tests = match &after[..end] {
            "" => vec![Test::Never],
            _ if depth > MAX_DEPTH || compounds.len() > MAX_COMPOUNDS => vec![Test::Unknown],
            text => tests(text, depth),
        };
        compounds.push(Compound { combinator, tests });
        rest = after[end..].trim_start();
    }
    let surplus = compounds.len().saturating_sub(MAX_COMPOUNDS);
    Selector(compounds.split_off(surplus))
}

fn combinator(text: &str) -> (Combinator, &str) {
    let combinator = match text.as_bytes()[0] {
        b'>' => Combinator::Parent,
        b'+' => Combinator::PreviousSibling,
        b'~' => Combinator::EarlierSibling,
        _ => return (Combinator::Ancestor, text),
    };
    (combinator, text[1..].trim_start())
}

fn tests(mut rest: &str, depth: usize) -> Vec<Test> {
    let mut tests = Vec::new();
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let test;
        (test, rest) = match first {
            '*' => {
                rest = after;
                continue;
            }
            '#' => named(after, Test::Id),
            '.' => named(after, Test::Class),
            '[' => {
                let (inside, rest) = cut(after, b']');
                (Test::Attribute(attribute(inside)), rest)
            }
            ':' => pseudo(after, depth),
            // What stood before it was a namespace.
            '|' => {
                tests.clear();
                (Test::Unknown, after)
            }
            _ if is_in_name(first) || first == '\\' => named(rest, Test::Name),
            _ => (Test::Never, ""),
        };
        tests.push(test);
    }
    tests
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '-' | '_') || !character.is_ascii()
}

fn named(text: &str, test: fn(String) -> Test) -> (Test, &str) {
    let mut name = String::new();
    let mut characters = text.char_indices();
    let mut rest = "";
    while let Some((at, character)) = characters.next() {
        if character == '\\' {
            match characters.next() {
                Some((_, escaped)) if !escaped.is_ascii_hexdigit() => name.push(escaped),
                _ => return (Test::Unknown, ""),
            }
        } else if is_in_name(character) {
            name.push(character);
        } else {
            rest = &text[at..];
            break;
        }
    }
    // A browser drops a rule with such a name.
    if text.starts_with(|first: char| first.is_ascii_digit()) {
        return (Test::Never, rest);
    }
    (test(name), rest)
}

fn attribute(text: &str) -> AttributeTest {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    let operator = name.chars().last().filter(|last| "~|^$*".contains(*last));
    let name = name.trim_end_matches(['~', '|', '^', '$', '*']).trim();
    let without_flag = value.trim().strip_suffix(" i");
    let value = unquoted(without_flag.unwrap_or(value)).to_owned();
    AttributeTest {
        name: name.rsplit('|').next().unwrap_or(name).into(),
        comparison: text
            .contains('=')
            .then_some((operator.unwrap_or('='), value)),
        ignores_case: without_flag.is_some(),
    }
}

/// `text` follows the first colon.
fn pseudo(text: &str, depth: usize) -> (Test, &str) {
    let unmarked = text.trim_start_matches(':');
    let end = unmarked.find(|next| !is_in_name(next));
    let (name, rest) = unmarked.split_at(end.unwrap_or(unmarked.len()));
    let (arguments, rest) = match rest.strip_prefix('(') {
        Some(inside) => cut(inside, b')'),
        None => ("", rest),
    };
    let name = name.to_ascii_lowercase();
    let test = match name.as_str() {
        "before" | "after" => Test::Generated,
        _ if text.starts_with(':') => Test::Never,
        "hover" | "active" | "focus" | "focus-within" | "focus-visible" | "target" | "visited"
        | "checked" | "disabled" | "host" | "fullscreen" => Test::Never,
        "root" | "scope" => Test::Root,
        "empty" => Test::Empty,
        "link" | "any-link" => Test::Link,
        "not" => Test::Not(list(arguments, depth + 1)),
        "is" | "where" => Test::AnyOf {
            selectors: list(arguments, depth + 1),
            has_weight: name == "is",
        },
        "only-child" => only_one(":first-child:last-child", depth),
        "only-of-type" => only_one(":first-of-type:last-of-type", depth),
        _ => position(&name, arguments).map_or(Test::Unknown, Test::Position),
    };
    (test, rest)
}

fn only_one(both_ends: &str, depth: usize) -> Test {
    Test::AnyOf {
        selectors: list(both_ends, depth),
        has_weight: true,
    }
}

fn position(name: &str, arguments: &str) -> Option<Position> {
    let of_type = name.strip_suffix("-of-type");
    let which = of_type.or(name.strip_suffix("-child"))?;
    let (step, first) = match which {
        "first" | "last" => (0, 1),
        "nth" | "nth-last" => series(arguments)?,
        _ => return None,
    };
    Some(Position {
        step: step.into(),
        first: first.into(),
        from_end: which.ends_with("last"),
        of_type: of_type.is_some(),
    })
}

/// The two numbers of `2n+1`.
fn series(text: &str) -> Option<(i32, i32)> {
    let text = text.to_ascii_lowercase().replace(char::is_whitespace, "");
    match (text.as_str(), text.split_once('n')) {
        ("odd", _) => Some((2, 1)),
        ("even", _) => Some((2, 0)),
        (_, None) => Some((0, text.parse().ok()?)),
        (_, Some((step, first))) => {
            let step = match step {
                "" | "+" => 1,
                "-" => -1,
                _ => step.parse().ok()?,
            };
            let first = if first.is_empty() {
                0
            } else {
                first.parse().ok()?
            };
            Some((step, first))
        }
    }
}
