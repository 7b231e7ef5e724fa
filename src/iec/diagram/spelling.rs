//! Tells a symbol's lines of text apart: its tag, its address and its description.
//!
//! What a maker's notation has sorted out is taken as it is.

use std::sync::LazyLock;

use regex::Regex;
use smallvec::SmallVec;

use super::label::Label;
use crate::base::diagnostic::{Code, Diagnostic};

static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:%[A-Za-z]{1,2} ?[0-9]+|%?[A-Za-z]{0,4} ?[0-9]*[.:/][0-9]+)(?:[.:/][0-9]+)*$")
        .expect("a valid pattern")
});

pub(super) struct Spelling {
    pub tag: Option<String>,
    pub address: Option<String>,
    pub nickname: Option<String>,
    pub ty: Option<String>,
    pub comment: Option<String>,
    /// The other lines, from the farthest to the nearest.
    pub rest: Vec<String>,
    /// Those of the other lines that could as well have been the tag, or a part of it.
    pub rivals: Vec<String>,
}

fn is_word(line: &str) -> bool {
    is_quoted(line) || !line.contains(char::is_whitespace)
}

fn is_quoted(line: &str) -> bool {
    line.len() > 2 && line.starts_with('"') && line[1..].contains('"')
}

/// A remark such as `(spare)` or `N.C.`, which names nothing.
fn is_note(line: &str) -> bool {
    (line.starts_with('(') && line.ends_with(')'))
        || ["NO", "NC"].contains(&line.replace(['.', '/'], "").as_str())
}

/// A device number such as `K1` or `X10`. Beside another name it serves as the address.
pub(super) fn is_device(line: &str) -> bool {
    let digits = line.trim_start_matches(|c: char| c.is_ascii_uppercase());
    (1..=3).contains(&(line.len() - digits.len()))
        && !digits.is_empty()
        && digits.chars().all(|c| c.is_ascii_digit())
}

/// Whether it looks like a name in a program rather than a word of a sentence.
fn is_technical(line: &str) -> bool {
    let inner_capital = line.chars().skip(1).any(char::is_uppercase);
    is_word(line)
        && (is_quoted(line)
            || inner_capital
            || line.contains(|c: char| c.is_ascii_digit() || c == '_'))
}

impl Spelling {
    pub fn of(label: &Label) -> Spelling {
        let spaced = |line: &str| {
            line.split_whitespace()
                .collect::<SmallVec<[&str; 4]>>()
                .join(" ")
        };
        let mut lines: Vec<String> = label.lines.iter().map(|line| spaced(line)).collect();
        let mut take = |wanted: &dyn Fn(&str) -> bool| {
            lines
                .iter()
                .position(|line| wanted(line))
                .map(|found| lines.remove(found))
        };
        let is_number = |line: &str| line.chars().all(|c| c.is_ascii_digit());
        let stated = label.operand.as_deref().cloned().unwrap_or_default();
        let [stated_tag, stated_address, nickname, ty] =
            [stated.tag, stated.address, stated.nickname, stated.ty]
                .map(|text| text.as_deref().map(String::from));
        let mut address = stated_address.or_else(|| take(&|line| ADDRESS.is_match(line)));
        // Some tools write the word above the symbol and the bit below it.
        if let Some(word) = address
            .as_mut()
            .filter(|word| word.contains(':') && !word.contains('/'))
        {
            word.extend(take(&is_number).map(|bit| format!("/{bit}")));
        }
        let mut tag = stated_tag.or_else(|| take(&|line| is_word(line) && !is_note(line)));
        if tag.is_some() && address.is_none() {
            address = take(&is_device);
        }
        // A tag that was wrapped at an underscore goes on in the next line.
        while let Some(tag) = tag.as_mut().filter(|tag| {
            lines
                .first()
                .is_some_and(|line| is_word(line) && (line.ends_with('_') || tag.starts_with('_')))
        }) {
            tag.insert_str(0, &lines.remove(0));
        }
        lines.reverse();
        if tag.is_none() && address.is_none() {
            tag = Some(std::mem::take(&mut lines).join(" "));
        }
        let is_sure = tag.as_deref().is_some_and(is_technical);
        let rivals = lines
            .iter()
            .filter(|line| !is_note(line) && (!is_sure || is_technical(line)))
            .cloned()
            .collect();
        Spelling {
            tag,
            address,
            nickname,
            ty,
            comment: stated.comment.as_deref().map(spaced),
            rest: lines,
            rivals,
        }
    }

    pub fn description(&self) -> String {
        let lines: Vec<&str> = self
            .rest
            .iter()
            .chain(&self.comment)
            .map(String::as_str)
            .collect();
        lines.join(" ")
    }

    pub fn shown(&self) -> &str {
        self.tag
            .as_deref()
            .or(self.address.as_deref())
            .unwrap_or_default()
    }
}

/// Equal for tags that name one variable. As in IEC 61131-3, letter case does not matter.
pub(super) fn tag_key(tag: &str) -> String {
    tag.trim_matches('"').to_uppercase()
}

/// Equal for the spellings of one address: `%IX0.1`, `%I0.1` and `I 0.1`.
pub(in crate::iec) fn address_key(address: &str) -> String {
    // `Q: 100.00` is the word 100, marked as an output.
    let mut key = address
        .trim_start_matches("I: ")
        .trim_start_matches("Q: ")
        .to_ascii_uppercase();
    key.retain(|c| c != ' ' && c != '%');
    if matches!(key.as_bytes(), [b'I' | b'Q' | b'M', b'X', ..]) {
        key.remove(1);
    }
    key
}

pub(super) fn ambiguous(message: String) -> Diagnostic {
    Diagnostic::error(Code::AmbiguousName, message)
        .hint("label each variable the same way everywhere, with its tag on one line")
}

/// What is wrong or doubtful in taking two spellings for one variable.
pub(super) fn compare(earlier: &Spelling, later: &Spelling) -> Option<Diagnostic> {
    let name = later.shown();
    let addresses = earlier.address.as_ref().zip(later.address.as_ref());
    if let Some((a, b)) = addresses.filter(|(a, b)| address_key(a) != address_key(b)) {
        return Some(ambiguous(format!(
            "`{name}` has the address `{b}` here, and `{a}` elsewhere"
        )));
    }
    if addresses.is_none()
        && !earlier.rivals.is_empty()
        && !later.rivals.is_empty()
        && earlier.rivals != later.rivals
    {
        let (a, b) = (earlier.rivals.join(" "), later.rivals.join(" "));
        return Some(ambiguous(format!(
            "`{name}` stands with `{b}` here and with `{a}` elsewhere, so it may be two variables"
        )));
    }
    let (other, _) = earlier
        .tag
        .as_ref()
        .zip(later.tag.as_ref())
        .filter(|(a, b)| a.trim_matches('"') != b.trim_matches('"'))?;
    let alias = earlier
        .address
        .as_deref()
        .or(later.address.as_deref())
        .filter(|address| is_device(address));
    match alias.filter(|_| tag_key(other) != tag_key(name)) {
        Some(device) if [name, other].contains(&device) => return None,
        Some(device) => {
            return Some(ambiguous(format!(
                "`{device}` stands with `{name}` here and with `{other}` elsewhere"
            )));
        }
        None => {}
    }
    let cause = if tag_key(other) == tag_key(name) {
        "differ in letter case only"
    } else {
        "have the same address"
    };
    let doubt = Diagnostic::warning(
        Code::OneVariable,
        format!("`{name}` and `{other}` {cause}, so they are one variable"),
    );
    Some(doubt.hint("spell it one way, or rename one of them"))
}
