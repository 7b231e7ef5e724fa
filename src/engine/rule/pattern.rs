//! Regular expressions. Compiling them would be most of the work of loading a grammar, so it waits
//! for their first use.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use regex::{Regex, bytes};
use rustc_hash::FxHashMap;

use crate::engine::rule::stop::{Outcome, Stop};

/// The patterns of all grammars that were loaded, as house styles import the same ones.
static KNOWN: LazyLock<Mutex<FxHashMap<Arc<str>, Arc<Pattern>>>> = LazyLock::new(Default::default);

/// A program that keeps loading new grammars must not fill its memory with their patterns.
const MAX_KNOWN: usize = 1000;

/// A regular expression.
#[derive(Debug)]
pub(crate) struct Pattern {
    text: Arc<str>,
    fault: OnceLock<Option<String>>,
    /// `None` within if it is too large to compile.
    compiled: OnceLock<Option<Regex>>,
    /// For subjects in ASCII, as most are. Without the tables of Unicode, `\w` and its like compile
    /// in a small part of the time. `None` within if the pattern cannot do without them.
    for_ascii: OnceLock<Option<bytes::Regex>>,
}

impl Pattern {
    /// What is wrong in its syntax, if anything.
    pub fn fault(&self) -> Option<&str> {
        let find = || {
            // The library's report quotes the pattern first, and gives the cause in its last line.
            let report = regex_syntax::parse(&self.text).err()?.to_string();
            let last_line = report.lines().last().unwrap_or_default();
            Some(last_line.replace("error: ", ""))
        };
        self.fault.get_or_init(find).as_deref()
    }

    pub fn new(text: &Arc<str>) -> Arc<Pattern> {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pattern) = known.get(text) {
            return pattern.clone();
        }
        if known.len() > MAX_KNOWN {
            known.clear();
        }
        let pattern = Arc::new(Pattern {
            text: text.clone(),
            fault: OnceLock::new(),
            compiled: OnceLock::new(),
            for_ascii: OnceLock::new(),
        });
        known.insert(text.clone(), pattern.clone());
        pattern
    }

    pub(super) fn is_match(&self, subject: &str) -> Outcome<bool> {
        let without_unicode = || {
            bytes::RegexBuilder::new(&self.text)
                .unicode(false)
                .build()
                .ok()
        };
        if subject.is_ascii()
            && let Some(regex) = self.for_ascii.get_or_init(without_unicode)
        {
            return Ok(regex.is_match(subject.as_bytes()));
        }
        Ok(self.regex()?.is_match(subject))
    }

    pub(super) fn regex(&self) -> Outcome<&Regex> {
        match self.compiled.get_or_init(|| Regex::new(&self.text).ok()) {
            Some(regex) => Ok(regex),
            None => Err(Stop::mistake(
                "a regular expression of this rule is too large",
            )),
        }
    }
}
