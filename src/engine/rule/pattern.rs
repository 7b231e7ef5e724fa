//! Regular expressions. Compiling them would be most of the work of loading a grammar, so it waits for their first use.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use regex::Regex;
use rustc_hash::FxHashMap;

use super::{Outcome, Stop};

/// House styles import the same ones.
static KNOWN: LazyLock<Mutex<FxHashMap<Arc<str>, Arc<Pattern>>>> = LazyLock::new(Default::default);
const MAX_KNOWN: usize = 1000;

#[derive(Debug)]
pub(crate) struct Pattern {
    text: Arc<str>,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// Fails with what is wrong in its syntax.
    pub fn new(text: &Arc<str>) -> Result<Arc<Pattern>, String> {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pattern) = known.get(text) {
            return Ok(pattern.clone());
        }
        regex_syntax::parse(text).map_err(|error| {
            error
                .to_string()
                .lines()
                .last()
                .unwrap_or_default()
                .replace("error: ", "")
        })?;
        if known.len() > MAX_KNOWN {
            known.clear();
        }
        let pattern = Arc::new(Pattern {
            text: text.clone(),
            compiled: OnceLock::new(),
        });
        Ok(known.entry(text.clone()).or_insert(pattern).clone())
    }

    pub(super) fn regex(&self) -> Outcome<&Regex> {
        let regex = self
            .compiled
            .get_or_init(|| Regex::new(&self.text).ok())
            .as_ref();
        regex.ok_or_else(|| {
            Box::new(Stop::Mistake(
                "a regular expression of this rule is too large".into(),
                None,
            ))
        })
    }
}
