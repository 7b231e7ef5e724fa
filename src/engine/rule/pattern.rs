//! Regular expressions. Compiling them would be most of the work of loading a grammar, so it waits
//! for their first use.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use regex::Regex;
use rustc_hash::FxHashMap;

use crate::engine::rule::stop::{Outcome, Stop};

/// The patterns of all grammars that were loaded, as house styles import the same ones.
static KNOWN: LazyLock<Mutex<FxHashMap<Arc<str>, Arc<Pattern>>>> = LazyLock::new(Default::default);

/// A program that keeps loading new grammars must not fill its memory with their patterns.
const MAX_KNOWN: usize = 1000;

/// A regular expression whose syntax has been checked.
#[derive(Debug)]
pub(crate) struct Pattern {
    text: Arc<str>,
    /// `None` within if it is too large to compile.
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// Fails with what is wrong in its syntax.
    pub fn new(text: &Arc<str>) -> Result<Arc<Pattern>, String> {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pattern) = known.get(text) {
            return Ok(pattern.clone());
        }
        if let Err(error) = regex_syntax::parse(text) {
            return Err(cause_of(&error));
        }
        if known.len() > MAX_KNOWN {
            known.clear();
        }
        let pattern = Arc::new(Pattern {
            text: text.clone(),
            compiled: OnceLock::new(),
        });
        known.insert(text.clone(), pattern.clone());
        Ok(pattern)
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

/// The library's report quotes the pattern first, and gives the cause in its last line.
fn cause_of(error: &regex_syntax::Error) -> String {
    let report = error.to_string();
    let last_line = report.lines().last().unwrap_or_default();
    last_line.replace("error: ", "")
}
