//! Tokens that keep their comments and line breaks. Those of ST come from its own lexer.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use logos::Logos;
use regex::Regex;

use super::Dialect;
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::iec::Checked;
use crate::iec::text::Token as Plain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Class {
    Word,
    /// `#local` or `"global"`.
    Name,
    Literal,
    Address,
    Sign,
    Comment,
    /// In braces.
    Attributes,
    /// A title, or the start or the end of a region, with the rest of its line.
    Line,
    /// Each of these has the number that the template knows it by.
    Hole(usize),
    /// A name or an address with holes in it.
    Computed(usize),
    /// A comment or a line with holes in it.
    Worded(usize),
    Directive(Role, usize),
    End,
}

/// What a directive does to the nesting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Opens,
    Divides,
    Closes,
    Stands,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub class: Class,
    pub text: Arc<str>,
    /// The line breaks before it, up to two.
    pub breaks: u8,
    pub place: Place,
}

/// Where it stands does not matter.
impl PartialEq for Token {
    fn eq(&self, other: &Token) -> bool {
        self.class == other.class && self.text == other.text
    }
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        matches!(self.class, Class::Word | Class::Sign) && self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_remark(&self) -> bool {
        matches!(self.class, Class::Comment | Class::Attributes)
            || matches!(self.class, Class::Worded(_)) && !self.is_line("")
    }

    /// Whether it is a line that starts with the word.
    pub(super) fn is_line(&self, word: &str) -> bool {
        let starts = self.text.starts_with(char::is_alphabetic)
            && self
                .text
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word));
        matches!(self.class, Class::Line | Class::Worded(_)) && starts
    }
}

/// A token of the template's own that starts at an offset: its class, and where it ends.
pub(crate) type Special<'a> = &'a mut dyn FnMut(usize) -> Checked<Option<(Class, usize)>>;

static SIEMENS: LazyLock<[(Regex, Class); 6]> = LazyLock::new(|| {
    [
        (
            r"^(?i-u:TITLE[ \t]*=)[^\r\n]*|^(?i-u:(?:END_)?REGION)(?:[ \t]+[^\s:(;.\[][^\r\n]*|[ \t]*(?mR:$))",
            Class::Line,
        ),
        (r"^\(/\*(?s:.*?)\*/\)", Class::Comment),
        (r#"^#?"[^"\r\n]+"|^#[\p{L}_][\p{L}0-9_]*"#, Class::Name),
        (r"^(?i-u:P#[A-Z0-9.]+(?: +(?:BOOL|BYTE|WORD|DWORD|INT|DINT|REAL|CHAR) +[0-9]+)?)", Class::Literal),
        (r"^%[A-Za-z]+[0-9]+(?:\.[A-Za-z]*[0-9]+)*(?::[Pp](?-u:\b))?", Class::Address),
        (r"^(?:[-+*/?]=|\^)", Class::Sign),
    ]
    .map(|(pattern, class)| (Regex::new(pattern).expect("a valid pattern"), class))
});

/// The class and the length of the token that `rest` starts with.
fn plain(rest: &str, dialect: Dialect) -> Option<(Class, usize)> {
    let may_differ =
        dialect == Dialect::Scl && rest.starts_with(|c| "TtRrEe(#\"Pp%-+*/?^".contains(c));
    if let Some(found) = SIEMENS
        .iter()
        .take_while(|_| may_differ)
        .find_map(|(pattern, class)| Some((*class, pattern.find(rest)?.end())))
    {
        return Some(found);
    }
    let mut lexer = Plain::lexer(rest);
    let class = match lexer.next()?.ok()? {
        Plain::Word => Class::Word,
        Plain::Literal => Class::Literal,
        Plain::Address => Class::Address,
        Plain::Sign => Class::Sign,
        Plain::Comment => Class::Comment,
        Plain::Pragma => Class::Attributes,
        Plain::Unknown | Plain::End => return None,
    };
    // `NOT#a` is no typed literal.
    let prefix = lexer
        .slice()
        .split_once('#')
        .map(|parts| parts.0)
        .filter(|_| dialect == Dialect::Scl);
    let keyword = prefix.filter(|prefix| is_keyword(prefix));
    Some(keyword.map_or((class, lexer.span().end), |keyword| {
        (Class::Word, keyword.len())
    }))
}

/// Whether the word cannot be a name.
pub(super) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "AND OR XOR MOD DIV NOT IF THEN ELSE ELSIF CASE OF FOR TO BY DO WHILE REPEAT UNTIL BEGIN VAR STRUCT FUNCTION FUNCTION_BLOCK PROGRAM \
    END_IF END_CASE END_FOR END_WHILE END_REPEAT END_VAR END_CONST END_LABEL END_STRUCT END_TYPE END_FUNCTION END_FUNCTION_BLOCK END_PROGRAM \
    END_DATA_BLOCK END_ORGANIZATION_BLOCK END_REGION END_CONFIGURATION END_RESOURCE";
    KEYWORDS
        .split(' ')
        .any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// The tokens of a stretch of the source. The last is its end.
pub(crate) fn tokens(
    source: &str,
    range: Range<usize>,
    lines: &Lines,
    dialect: Dialect,
    special: Special,
) -> Checked<Vec<Token>> {
    let (mut tokens, mut offset) = (Vec::new(), range.start);
    loop {
        let rest = source[offset..range.end]
            .trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a'));
        let start = range.end - rest.len();
        let (breaks, place) = (
            lines.line(start).saturating_sub(lines.line(offset)).min(2) as u8,
            lines.place(start),
        );
        let found = if rest.is_empty() {
            Some((Class::End, start))
        } else {
            special(start)?
        };
        let Some((class, end)) =
            found.or_else(|| plain(rest, dialect).map(|(class, length)| (class, start + length)))
        else {
            let what = if rest.starts_with(['(', '/', '{', '\'', '"']) {
                "this comment or string is not closed".into()
            } else {
                format!(
                    "`{}` has no meaning here",
                    rest.chars().next().unwrap_or(' ')
                )
            };
            let hint = if dialect == Dialect::St && rest.starts_with('#') {
                "a template in SCL has a name that ends in .scl"
            } else {
                "mend the text here"
            };
            return Err(Diagnostic::error(Code::IecSyntax, what)
                .at(place)
                .hint(hint));
        };
        offset = end.min(range.end);
        tokens.push(Token {
            class,
            text: source[start..offset]
                .trim_end()
                .replace("\r\n", "\n")
                .into(),
            breaks,
            place,
        });
        if class == Class::End {
            return Ok(tokens);
        }
    }
}
