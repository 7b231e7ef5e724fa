//! What an FMU logs. It passes a format and arguments, as to C's `printf`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::variable::{Type, Variable};

/// Of the messages of one call, so many are kept. The first tell the cause.
const MAX_MESSAGES: usize = 5;
/// The bytes that are read of one text.
pub(super) const MAX_TEXT: usize = 2000;

thread_local! {
    /// Those of the present call. The standard has a pointer by which the logger could find its
    /// instance, but not every FMU passes it on as it should.
    static MESSAGES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn add(message: &str) {
    let words: Vec<&str> = message.split_whitespace().collect();
    // A model may still log while its thread ends.
    _ = MESSAGES.try_with(|messages| {
        let mut messages = messages.borrow_mut();
        if messages.len() < MAX_MESSAGES && !words.is_empty() {
            messages.push(words.join(" "));
        }
    });
}

/// Those since the last time. The standard lets `#r12#` stand for the name of a variable.
pub(super) fn take(variables: &[Variable]) -> Vec<String> {
    static REFERENCE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("##|#([ribs])([0-9]+)#").expect("it is a regular expression"));
    let name = |found: &Captures| {
        let ty = match found.get(1).map(|letter| letter.as_str()) {
            None => return "#".to_string(),
            Some("r") => Type::Real,
            Some("i") => Type::Integer,
            Some("b") => Type::Boolean,
            Some(_) => Type::String,
        };
        let is_meant = |own: &&Variable| own.ty == ty && found[2].parse() == Ok(own.reference);
        let variable = variables.iter().find(is_meant);
        variable.map_or(&found[0], |own| &own.name).to_string()
    };
    let messages = MESSAGES.take().into_iter();
    messages
        .map(|message| REFERENCE.replace_all(&message, name).into())
        .collect()
}

/// The end of an error's message.
pub(super) fn quoted(messages: &[String]) -> String {
    match messages {
        [] => String::new(),
        _ => format!(": \"{}\"", messages.join("\", \"")),
    }
}

/// The arguments after the format.
#[derive(Default)]
pub(super) struct Arguments {
    /// Integers and pointers.
    words: VecDeque<usize>,
    /// `None` where they are passed among the words.
    reals: Option<VecDeque<f64>>,
}

impl Arguments {
    /// From the parameters of a function that has five words before these, by the calling
    /// convention of this platform. Where that is not known, there are none.
    pub fn new(words: [usize; 8], reals: [f64; 8]) -> Self {
        let (words, reals) = if cfg!(all(target_arch = "aarch64", target_vendor = "apple")) {
            // They are all on the stack, so the last three registers hold none.
            (&words[3..], None)
        } else if cfg!(all(target_arch = "x86_64", windows)) {
            (&words[..], None)
        } else if cfg!(all(
            any(target_arch = "x86_64", target_arch = "aarch64"),
            unix
        )) {
            (&words[..], Some(reals.into()))
        } else {
            return Self::default();
        };
        let words = words.iter().copied().collect();
        Self { words, reals }
    }

    /// The message. `text_at` reads at most so many bytes of the C string at an address.
    ///
    /// Widths are passed over, and reals keep all their digits. From the first conversion that
    /// cannot be followed, the format stays as it is.
    pub fn fill_in(mut self, format: &str, text_at: impl Fn(usize, usize) -> String) -> String {
        static CONVERSION: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"%[-+ #0]*(?<width>\*|[0-9]*)(?:\.(?<precision>\*|[0-9]*))?(?<size>[hlzjt]*)(?<letter>.)";
            Regex::new(pattern).expect("it is a regular expression")
        });
        let mut is_lost = false;
        let message = CONVERSION.replace_all(format, |found: &Captures| {
            let converted = if is_lost {
                None
            } else {
                self.convert(found, &text_at)
            };
            is_lost = converted.is_none();
            converted.unwrap_or_else(|| found[0].into())
        });
        message.into()
    }

    fn convert(
        &mut self,
        found: &Captures,
        text_at: &impl Fn(usize, usize) -> String,
    ) -> Option<String> {
        if &found["width"] == "*" {
            self.words.pop_front()?;
        }
        let precision = match found.name("precision").map(|digits| digits.as_str()) {
            Some("*") => Some(self.words.pop_front()? as u32 as usize),
            Some(digits) => Some(digits.parse().unwrap_or(0)),
            None => None,
        };
        // Of a word that holds an `int`, the upper half is left over from something else.
        let is_wide = match &found["size"] {
            "" | "h" | "hh" => false,
            "l" => size_of::<std::ffi::c_long>() == 8,
            _ => true,
        };
        let unsigned = |word: usize| if is_wide { word } else { word as u32 as usize };
        Some(match &found["letter"] {
            "%" => "%".into(),
            "d" | "i" if is_wide => (self.words.pop_front()? as isize).to_string(),
            "d" | "i" => (self.words.pop_front()? as i32).to_string(),
            "u" => unsigned(self.words.pop_front()?).to_string(),
            "x" | "X" => format!("{:x}", unsigned(self.words.pop_front()?)),
            "p" => format!("{:#x}", self.words.pop_front()?),
            "c" => char::from(self.words.pop_front()? as u8).into(),
            "e" | "E" | "f" | "F" | "g" | "G" => format!("{:?}", self.next_real()?),
            "s" => text_at(self.words.pop_front()?, precision.unwrap_or(MAX_TEXT)),
            _ => return None,
        })
    }

    fn next_real(&mut self) -> Option<f64> {
        match &mut self.reals {
            Some(reals) => reals.pop_front(),
            None => Some(f64::from_bits(self.words.pop_front()? as u64)),
        }
    }
}
