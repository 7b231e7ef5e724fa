//! Turns offsets in a text into lines and columns, and back.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::Place;

/// Characters are counted over at most this many bytes, which keeps a file of one line linear.
const STRIDE: usize = 512;

pub(crate) struct Lines<'a> {
    text: Cow<'a, str>,
    starts: Vec<usize>,
    /// The number of characters before each stride. Only long lines need it.
    tallies: OnceLock<Vec<usize>>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::of(Cow::Borrowed(text))
    }

    pub fn of(text: Cow<'a, str>) -> Self {
        let breaks = text
            .match_indices(if text.contains('\n') { '\n' } else { '\r' })
            .map(|(offset, _)| offset + 1);
        let starts = [0].into_iter().chain(breaks).collect();
        Self {
            text,
            starts,
            tallies: OnceLock::new(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|start| *start <= offset)
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = self.line(offset);
        let start = self.starts[line - 1];
        let offset = self.text.floor_char_boundary(offset);
        let before = if offset - start <= STRIDE {
            characters_in(&self.text.as_bytes()[start..offset])
        } else {
            self.characters_before(offset) - self.characters_before(start)
        };
        Place::Text {
            line: line as u32,
            column: before as u32 + 1,
        }
    }

    /// The bytes of a line, without its end.
    pub fn span(&self, line: usize) -> Option<Range<usize>> {
        let start = *self.starts.get(line.checked_sub(1)?)?;
        let end = match self.starts.get(line) {
            Some(next) => next - 1,
            None => self.text.len(),
        };
        let has_return = self.text[start..end].ends_with('\r');
        Some(start..end - usize::from(has_return))
    }

    /// The reverse of `place`. A column past the end of its line gives that end.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let span = self.span(line)?;
        let wanted = self.characters_before(span.start) + column.saturating_sub(1);
        let stride = self.tallies().partition_point(|tally| *tally <= wanted) - 1;
        let from = self.text.ceil_char_boundary(stride * STRIDE);
        let mut rest = self.text[from..].char_indices();
        match rest.nth(wanted - self.tallies()[stride]) {
            Some((further, _)) => Some(span.end.min(from + further)),
            None => Some(span.end),
        }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let stride = offset / STRIDE;
        self.tallies()[stride] + characters_in(&self.text.as_bytes()[stride * STRIDE..offset])
    }

    fn tallies(&self) -> &[usize] {
        self.tallies.get_or_init(|| {
            let mut tallies = vec![0];
            let mut total = 0;
            for stride in self.text.as_bytes().chunks_exact(STRIDE) {
                total += characters_in(stride);
                tallies.push(total);
            }
            tallies
        })
    }
}

/// How many characters start in these bytes of UTF-8.
fn characters_in(bytes: &[u8]) -> usize {
    let continues = |byte: u8| byte & 0b1100_0000 == 0b1000_0000;
    bytes.iter().filter(|byte| !continues(**byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_however_long_the_line() {
        let long = "aß水".repeat(STRIDE);
        let text = format!("ü\r\n{long}");
        let lines = Lines::new(&text);
        let offsets = long.char_indices().map(|(offset, _)| offset);
        for (offset, column) in offsets.chain([long.len()]).zip(1..) {
            assert_eq!(lines.place(4 + offset), Place::Text { line: 2, column });
            assert_eq!(lines.offset(2, column as usize), Some(4 + offset));
        }
        assert_eq!(lines.offset(1, 9), Some(2));
        assert_eq!(lines.offset(3, 1), None);
    }
}
