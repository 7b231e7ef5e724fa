//! Takes CSS apart, with regard for its strings and brackets.

use std::borrow::Cow;

/// A property and its value.
#[derive(Clone)]
pub(in crate::drawing::svg) struct Declaration<'a> {
    /// In small letters, unless it is a variable.
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub is_important: bool,
}

impl<'a> Declaration<'a> {
    pub fn new(name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            is_important: false,
        }
    }

    /// From `name: value`.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (name, value) = text.split_once(':')?;
        let name = name.trim();
        let before_flag = value
            .rsplit_once('!')
            .filter(|(_, flag)| flag.trim().eq_ignore_ascii_case("important"))
            .map(|(value, _)| value);
        Some(Self {
            name: if name.starts_with("--") {
                name.into()
            } else {
                lowercase(name)
            },
            value: before_flag.unwrap_or(value).trim().into(),
            is_important: before_flag.is_some(),
        })
    }

    pub(super) fn borrowed(&self) -> Declaration<'_> {
        Declaration {
            is_important: self.is_important,
            ..Declaration::new(&*self.name, &*self.value)
        }
    }

    pub(super) fn into_owned(self) -> Declaration<'static> {
        Declaration {
            is_important: self.is_important,
            ..Declaration::new(self.name.into_owned(), self.value.into_owned())
        }
    }
}

/// Those of a `style` attribute.
pub(super) fn declarations(style: &str) -> Vec<Declaration<'_>> {
    if style.contains("/*") {
        let plain = without_comments(style);
        let parsed = split(&plain, b';').filter_map(Declaration::parse);
        return parsed.map(Declaration::into_owned).collect();
    }
    split(style, b';').filter_map(Declaration::parse).collect()
}

pub(super) fn lowercase(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        text.to_ascii_lowercase().into()
    } else {
        text.into()
    }
}

pub(super) fn without_comments(css: &str) -> String {
    let mut plain = String::with_capacity(css.len());
    let mut rest = css;
    while let Some(start) = rest.find(['/', '"', '\'']) {
        plain += &rest[..start];
        rest = &rest[start..];
        if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
        } else {
            let length = if rest.starts_with('/') {
                1
            } else {
                string_length(rest.as_bytes())
            };
            plain += &rest[..length];
            rest = &rest[length..];
        }
    }
    plain + rest
}

/// Of the string that the text starts with, quotes included. One that is left open ends with its
/// line.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        if byte == text[0] || byte == b'\n' {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    text.len()
}

/// Where the first of the `wanted` characters stands, outside all strings and brackets.
pub(super) fn find(text: &str, wanted: &[u8]) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut depth = 0_usize;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        if depth == 0 && wanted.contains(&byte) {
            return Some(at);
        }
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' | b'\'' => at += string_length(&bytes[at..]) - 1,
            b'\\' => at += 1,
            _ => {}
        }
        at += 1;
    }
    None
}

/// The text before and after the first `mark` outside strings and brackets. Without one, all of it
/// is before.
pub(super) fn cut(text: &str, mark: u8) -> (&str, &str) {
    match find(text, &[mark]) {
        Some(at) => (&text[..at], &text[at + 1..]),
        None => (text, ""),
    }
}

/// The parts of a list, trimmed, without those that are empty.
pub(super) fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    parts(text, [separator])
}

/// The parts of a value. A call is one part.
pub(in crate::drawing::svg) fn words(text: &str) -> impl Iterator<Item = &str> {
    parts(text, *b" \t\r\n")
}

fn parts<const N: usize>(mut rest: &str, separators: [u8; N]) -> impl Iterator<Item = &str> {
    let all = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let end = find(rest, &separators).unwrap_or(rest.len());
        let part = rest[..end].trim();
        rest = rest.get(end + 1..).unwrap_or_default();
        Some(part)
    });
    all.filter(|part| !part.is_empty())
}

/// A function with its arguments.
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub arguments: &'a str,
    /// What follows the closing bracket.
    pub rest: &'a str,
}

/// The call that the text starts with.
pub(super) fn call(text: &str) -> Option<Call<'_>> {
    let (name, after) = text.split_once('(')?;
    let (arguments, rest) = cut(after, b')');
    Some(Call {
        name: name.trim(),
        arguments: arguments.trim(),
        rest,
    })
}

pub(super) fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['"', '\''])
}

/// The address in the first `url()` of a value.
pub(in crate::drawing::svg) fn url(value: &str) -> Option<&str> {
    let start = value.find("url(")?;
    Some(unquoted(call(&value[start..])?.arguments))
}
