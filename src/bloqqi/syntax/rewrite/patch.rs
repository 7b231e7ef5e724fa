//! Collects changes to the tokens of a text, and makes them without leaving holes.

use std::ops::Range;

use super::outline::Outline;

const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\r', '\n'];

pub(super) struct Patch<'a> {
    written: &'a Outline<'a>,
    is_removed: Vec<bool>,
    /// Bytes of the text, and what takes their place.
    replacements: Vec<(Range<usize>, String)>,
}

impl<'a> Patch<'a> {
    pub fn new(written: &'a Outline<'a>) -> Self {
        Self {
            written,
            is_removed: vec![false; written.tokens.len()],
            replacements: Vec::new(),
        }
    }

    pub fn remove(&mut self, tokens: Range<usize>) {
        self.is_removed[tokens].fill(true);
    }

    pub fn replace(&mut self, token: usize, text: String) {
        let bytes = self.written.start(token)..self.written.end(token);
        self.replacements.push((bytes, text));
    }

    pub fn insert(&mut self, offset: usize, text: String) {
        self.replacements.push((offset..offset, text));
    }

    /// Inserts after a token, and after the comments that follow it on its line.
    pub fn insert_after_comments(&mut self, token: usize, text: String) {
        let gap = self.written.gap_before(token + 1);
        self.insert(self.written.end(token) + comments_on_first_line(gap), text);
    }

    /// Puts the text in the place of the blanks before a token.
    pub fn replace_blanks_before(&mut self, token: usize, text: String) {
        let end = self.written.start(token);
        let start = self.written.text[..end].trim_end_matches(BLANKS).len();
        self.replacements.push((start..end, text));
    }

    pub fn finish(mut self) -> String {
        for run in self.removed_runs() {
            let bytes = self.with_spare_blanks(run);
            self.replacements.push((bytes, String::new()));
        }
        // Insertions at one offset keep their order, and come before what is replaced there.
        self.replacements
            .sort_by_key(|(bytes, _)| (bytes.start, !bytes.is_empty()));
        let text = self.written.text;
        let mut revised = String::with_capacity(text.len());
        let mut copied = 0;
        for (bytes, replacement) in &self.replacements {
            revised += &text[copied..bytes.start.max(copied)];
            revised += replacement;
            copied = copied.max(bytes.end);
        }
        revised + &text[copied..]
    }

    /// The bytes of removed tokens that have no comment between them.
    fn removed_runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for token in (0..self.is_removed.len()).filter(|&token| self.is_removed[token]) {
            let start = self.written.start(token);
            let end = self.written.end(token);
            match runs.last_mut() {
                Some(run) if self.written.text[run.end..start].trim().is_empty() => run.end = end,
                _ => runs.push(start..end),
            }
        }
        runs
    }

    /// A line goes whole if nothing else stands on it. Otherwise the blanks on one side go.
    fn with_spare_blanks(&self, run: Range<usize>) -> Range<usize> {
        let text = self.written.text;
        let before = text[..run.start].trim_end_matches(BLANKS);
        let after = text[run.end..].trim_start_matches(BLANKS);
        let starts_line = before.is_empty() || before.ends_with(LINE_ENDS);
        let next_line = after
            .strip_prefix("\r\n")
            .or_else(|| after.strip_prefix(LINE_ENDS));
        match next_line {
            Some(next_line) if starts_line => before.len()..text.len() - next_line.len(),
            _ if starts_line || before.ends_with(['(', '[']) => run.start..text.len() - after.len(),
            _ => before.len()..run.end,
        }
    }
}

/// How many bytes of a gap lie before the end of the last comment that starts on its first line.
fn comments_on_first_line(gap: &str) -> usize {
    let mut length = 0;
    loop {
        let rest = gap[length..].trim_start_matches(BLANKS);
        let comment = if rest.starts_with("//") {
            rest.find(LINE_ENDS).unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside
                .find("*/")
                .map_or(rest.len(), |end| end + "/**/".len())
        } else {
            return length;
        };
        length = gap.len() - rest.len() + comment;
    }
}
