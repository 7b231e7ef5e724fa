//! Turns offsets in a text into lines and columns.

use super::Place;

/// On a longer line the column is counted in bytes, which keeps a file of one line linear.
const MAX_COUNTED: usize = 2000;

pub(crate) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let breaks = text
            .match_indices(if text.contains('\n') { '\n' } else { '\r' })
            .map(|(offset, _)| offset + 1);
        Self {
            text,
            starts: [0].into_iter().chain(breaks).collect(),
        }
    }

    /// Counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|start| *start <= offset)
    }

    pub fn place(&self, offset: usize) -> Place {
        let line = self.line(offset);
        let before = &self.text[self.starts[line - 1]..self.text.floor_char_boundary(offset)];
        let column = if before.len() > MAX_COUNTED {
            before.len()
        } else {
            before.chars().count()
        };
        Place::Text {
            line: line as u32,
            column: column as u32 + 1,
        }
    }
}
