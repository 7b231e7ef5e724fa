//! The quotes and `$` escapes of string literals.

use std::fmt::Write as _;
use std::str::Chars;

/// What follows the `$`, and the character that it stands for. Of two, the first is written.
const ESCAPES: [(char, char); 8] = [
    ('$', '$'),
    ('\'', '\''),
    ('"', '"'),
    ('N', '\n'),
    ('L', '\n'),
    ('P', '\x0c'),
    ('R', '\r'),
    ('T', '\t'),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quote {
    /// Of a STRING.
    Single,
    /// Of a WSTRING.
    Double,
}

impl Quote {
    /// The quote that a text starts with.
    pub fn opening(text: &str) -> Option<Quote> {
        match text.chars().next()? {
            '\'' => Some(Quote::Single),
            '"' => Some(Quote::Double),
            _ => None,
        }
    }

    /// The characters that a literal in these quotes stands for. `None` if it is malformed.
    pub fn parse(self, literal: &str) -> Option<String> {
        let inner = literal
            .strip_prefix(self.mark())?
            .strip_suffix(self.mark())?;
        let mut plain = String::new();
        let mut rest = inner.chars();
        while let Some(c) = rest.next() {
            match c {
                '$' => plain.push(self.parse_escape(&mut rest)?),
                _ if c == self.mark() => return None,
                _ => plain.push(c),
            }
        }
        Some(plain)
    }

    /// Reads what follows a `$`: a letter, or the code of a character.
    fn parse_escape(self, rest: &mut Chars) -> Option<char> {
        let first = rest.next()?.to_ascii_uppercase();
        if let Some((_, meaning)) = ESCAPES.iter().find(|(letter, _)| *letter == first) {
            return Some(*meaning);
        }
        let mut digits = String::from(first);
        digits.extend(rest.take(self.code_width() - 1));
        char::from_u32(u32::from_str_radix(&digits, 16).ok()?)
    }

    /// The literal for a text, in these quotes.
    pub fn spell(self, text: &str) -> String {
        let mut spelt = String::from(self.mark());
        for c in text.chars() {
            if let Some(letter) = self.escape_letter(c) {
                spelt.extend(['$', letter]);
            } else if self.can_hold(c) {
                spelt.push(c);
            } else {
                _ = write!(spelt, "${:0width$X}", c as u32, width = self.code_width());
            }
        }
        spelt.push(self.mark());
        spelt
    }

    fn escape_letter(self, c: char) -> Option<char> {
        let is_other_quote = matches!(c, '\'' | '"') && c != self.mark();
        if is_other_quote {
            return None;
        }
        let (letter, _) = ESCAPES.iter().find(|(_, meaning)| *meaning == c)?;
        Some(*letter)
    }

    /// Whether a character is written as itself. A STRING has no code for one beyond a byte.
    fn can_hold(self, c: char) -> bool {
        let is_printable_ascii = (' '..='~').contains(&c);
        is_printable_ascii || self == Quote::Single && c > '\u{ff}'
    }

    fn mark(self) -> char {
        match self {
            Quote::Single => '\'',
            Quote::Double => '"',
        }
    }

    /// The number of hexadecimal digits in the code of a character.
    fn code_width(self) -> usize {
        match self {
            Quote::Single => 2,
            Quote::Double => 4,
        }
    }
}
