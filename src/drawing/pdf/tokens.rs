//! Cuts content into operators and operands, and stops at anything that is neither.

use hayro_interpret::hayro_syntax::content::UntypedIter;
use hayro_interpret::hayro_syntax::object::{Dict, FromBytes, Name, Object, Stream};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::fault::{damaged, quoted};

pub(super) enum Token<'c> {
    Operator(&'c [u8]),
    Number,
    Name(Name<'c>),
    String,
    /// It holds only numbers and strings.
    Array,
    Dictionary,
    /// All from `BI` to `EI`.
    Image(Stream<'c>),
}

pub(super) struct Tokens<'c> {
    rest: &'c [u8],
}

impl<'c> Tokens<'c> {
    pub fn new(content: &'c [u8]) -> Self {
        Self { rest: content }
    }

    /// `None` at the end.
    pub fn next_token(&mut self) -> Result<Option<Token<'c>>, Diagnostic> {
        self.skip_blanks();
        let start = self.rest;
        let token = match start {
            [] => return Ok(None),
            [b'/', ..] => self.name(),
            [b'[', ..] => self.array(),
            [b'<', b'<', ..] => self.dictionary(),
            [b'B', b'I', next, ..] if !is_regular(*next) => self.image(),
            _ => self.simple_token(),
        };
        token.map(Some).ok_or_else(|| unparsed(start))
    }

    fn skip_blanks(&mut self) {
        self.take_while(is_blank);
        while self.rest.starts_with(b"%") {
            self.take_while(|byte| byte != b'\n' && byte != b'\r');
            self.take_while(is_blank);
        }
    }

    fn take(&mut self, count: usize) -> Option<&'c [u8]> {
        self.rest.split_off(..count)
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'c [u8] {
        let count = self
            .rest
            .iter()
            .take_while(|byte| is_wanted(**byte))
            .count();
        let (taken, rest) = self.rest.split_at(count);
        self.rest = rest;
        taken
    }

    /// A string, a number or an operator.
    fn simple_token(&mut self) -> Option<Token<'c>> {
        match self.rest.first()? {
            b'(' => self.literal_string(),
            b'<' => self.hex_string(),
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                is_number(self.take_while(is_regular)).then_some(Token::Number)
            }
            first if is_regular(*first) => Some(Token::Operator(self.take_while(is_regular))),
            _ => None,
        }
    }

    fn name(&mut self) -> Option<Token<'c>> {
        self.take(1);
        Name::new(self.take_while(is_regular)).map(Token::Name)
    }

    fn literal_string(&mut self) -> Option<Token<'c>> {
        let mut depth = 0_usize;
        loop {
            match self.take(1)? {
                b"\\" => _ = self.take(1)?,
                b"(" => depth += 1,
                b")" if depth == 1 => return Some(Token::String),
                b")" => depth -= 1,
                _ => {}
            }
        }
    }

    fn hex_string(&mut self) -> Option<Token<'c>> {
        self.take(1);
        self.take_while(|byte| byte.is_ascii_hexdigit() || is_blank(byte));
        (self.take(1)? == b">").then_some(Token::String)
    }

    fn array(&mut self) -> Option<Token<'c>> {
        self.take(1);
        loop {
            self.skip_blanks();
            if self.rest.starts_with(b"]") {
                self.take(1);
                return Some(Token::Array);
            }
            if let Token::Operator(_) = self.simple_token()? {
                return None;
            }
        }
    }

    fn dictionary(&mut self) -> Option<Token<'c>> {
        self.take(Dict::from_bytes(self.rest)?.data().len())?;
        Some(Token::Dictionary)
    }

    /// Where the data of an image ends is a guess, and hayro's is the one that counts.
    fn image(&mut self) -> Option<Token<'c>> {
        let mut instructions = UntypedIter::new(self.rest);
        let Object::Stream(image) = instructions.next()?.operands().next()?.clone() else {
            return None;
        };
        // One blank stands between the dictionary and the data.
        let length = image.dict().data().len() + 1 + image.raw_data().len();
        self.take("BI".len() + length + "EI".len())?;
        Some(Token::Image(image))
    }
}

fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0
}

fn is_regular(byte: u8) -> bool {
    let is_delimiter = matches!(
        byte,
        b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%'
    );
    !is_blank(byte) && !is_delimiter
}

fn is_number(word: &[u8]) -> bool {
    let unsigned = match word {
        [b'+' | b'-', rest @ ..] => rest,
        _ => word,
    };
    let digits = unsigned.iter().filter(|byte| byte.is_ascii_digit()).count();
    let points = usize::from(unsigned.contains(&b'.'));
    digits > 0 && digits + points == unsigned.len()
}

fn unparsed(rest: &[u8]) -> Diagnostic {
    let line = rest.split(|byte| b"\r\n".contains(byte)).next();
    let line = quoted(line.unwrap_or(rest));
    damaged(&format!("the content of this page is damaged at {line}"))
}
