//! Reads a drawing that was typed: lines of `-`, `|` and `+`, brackets and words, in a fixed-width font.

use std::ops::Range;

use kurbo::{Line, PathSeg, Point, QuadBez, Rect, Size, Vec2};
use rustc_hash::FxHashMap;

use super::lettering::CAP_HEIGHT;
use super::{Drawing, Mark, Text};

const CELL: Size = Size::new(8.0, 16.0);
const FONT_SIZE: f64 = 11.0;
const TAB: usize = 8;

/// Whether the text has a wire that leads to a bracket or a box.
pub(super) fn is_typed_drawing(text: &str) -> bool {
    ["-[", "-]", "-(", "-|", "─[", "─(", "─┤", "-{"]
        .iter()
        .any(|sign| text.contains(sign))
        && (text.contains("--") || text.contains("──"))
}

pub(super) fn read(text: &str) -> Drawing {
    let row = |line: &str| {
        let mut cells = Vec::new();
        for character in line.chars() {
            match character {
                '\t' => cells.resize((cells.len() / TAB + 1) * TAB, ' '),
                '─' | '═' | '—' | '–' => cells.push('-'),
                '│' | '║' | '┤' | '├' => cells.push('|'),
                '┌' | '┐' | '└' | '┘' | '┬' | '┴' | '┼' => cells.push('+'),
                _ if character.is_whitespace() || character.is_control() => cells.push(' '),
                _ => cells.push(character),
            }
        }
        cells
    };
    let lines = text.replace("\r\n", "\n");
    let mut grid = Grid {
        rows: lines.split(['\n', '\r']).map(row).collect(),
        ..Grid::default()
    };
    for row in 0..grid.rows.len() {
        let mut column = 0;
        while column < grid.rows[row].len() {
            column += grid.draw(row as isize, column as isize);
        }
    }
    grid.join_words();
    Drawing {
        marks: grid.marks,
        cell: Some(CELL),
        ..Drawing::new()
    }
}

#[derive(Default)]
struct Grid {
    rows: Vec<Vec<char>>,
    marks: Vec<Mark>,
    /// The columns of each pair of brackets in a wire, by row.
    enclosures: FxHashMap<isize, Vec<Range<isize>>>,
    /// Those outside of them, each with its row, in reading order.
    words: Vec<(isize, Range<isize>)>,
}

fn center(row: isize, column: isize) -> Point {
    Point::new(
        (column as f64 + 0.5) * CELL.width,
        (row as f64 + 0.5) * CELL.height,
    )
}

impl Grid {
    fn at(&self, row: isize, column: isize) -> char {
        self.rows
            .get(row as usize)
            .and_then(|row| row.get(column as usize))
            .copied()
            .unwrap_or(' ')
    }

    fn stroke(&mut self, segment: impl Into<PathSeg>) {
        self.marks.push(Mark::Stroke {
            segment: segment.into(),
            width: 0.5,
            dashed: false,
        });
    }

    fn arm(&mut self, from: Point, by: (f64, f64)) {
        self.stroke(Line::new(
            from,
            from + Vec2::new(by.0 * CELL.width, by.1 * CELL.height),
        ));
    }

    /// Whether a wire comes to the cell from that side.
    fn is_wired(&self, row: isize, column: isize, side: isize) -> bool {
        matches!(self.at(row, column + side), '-' | '+' | '*')
    }

    /// Draws what starts at a cell, and returns how many cells that takes.
    fn draw(&mut self, row: isize, column: isize) -> usize {
        let (here, character) = (center(row, column), self.at(row, column));
        let is_upright = |other: char| "|+*".contains(other);
        let (up, down) = (
            is_upright(self.at(row - 1, column)),
            is_upright(self.at(row + 1, column)),
        );
        if let Some(length) = self.enclosure(row, column) {
            self.enclosures
                .entry(row)
                .or_default()
                .push(column..column + length as isize);
            return length;
        }
        let arms = match character {
            ' ' => return 1,
            '-' if self.is_minus(row, column) => return self.note_word(row, column),
            '-' if !self.at(row, column - 1).is_alphanumeric()
                && !self.at(row, column + 1).is_ascii_digit()
                || self.is_wired(row, column, 1)
                || self.is_wired(row, column, -1) =>
            {
                [true, true, false, false]
            }
            '+' | '*'
                if up
                    || down
                    || self.is_wired(row, column, 1)
                    || self.is_wired(row, column, -1) =>
            {
                let leads = |side, brackets: &str| {
                    self.is_wired(row, column, side)
                        || brackets.contains(self.at(row, column + side))
                };
                [leads(-1, "[])}"), leads(1, "[]({"), up, down]
            }
            // A double line is one line, on its inner side.
            '|' if self.at(row, column + 1) == '|' && self.is_outer_left(row, column) => return 1,
            '|' if self.at(row, column - 1) == '|' && !self.is_outer_left(row, column - 1) => {
                return 1;
            }
            // Where it stands within a wire, that wire passes over it.
            '|' if up
                && down
                && self.at(row, column - 1) == '-'
                && self.at(row, column + 1) == '-' =>
            {
                self.hop(here);
                [false, false, true, true]
            }
            '|' => [
                self.at(row, column - 1) == '-',
                self.at(row, column + 1) == '-',
                true,
                true,
            ],
            _ => return self.note_word(row, column),
        };
        for (by, _) in [(-0.5, 0.0), (0.5, 0.0), (0.0, -0.5), (0.0, 0.5)]
            .into_iter()
            .zip(arms)
            .filter(|arm| arm.1)
        {
            self.arm(here, by);
        }
        // Without this, a junction of four wires would be a mere crossing.
        if arms == [true; 4] {
            let path = kurbo::Shape::to_path(&kurbo::Circle::new(here, 0.25 * CELL.width), 0.01);
            self.marks.push(Mark::Fill {
                path,
                rim: 0.0,
                tint: false,
                paint: super::canvas::Paint::BLACK,
            });
        }
        1
    }

    fn is_minus(&self, row: isize, column: isize) -> bool {
        let next = self.at(row, column + 1);
        self.at(row, column - 1) == ' ' && (next == ' ' || next.is_alphabetic())
    }

    /// Whether no wire stands to the left of the cell.
    fn is_outer_left(&self, row: isize, column: isize) -> bool {
        (0..column).all(|other| !"-|+".contains(self.at(row, other)))
    }

    fn hop(&mut self, here: Point) {
        let arc = kurbo::Arc::new(
            here,
            (CELL.width / 2.0, CELL.width / 2.0),
            0.0,
            -std::f64::consts::PI,
            0.0,
        );
        kurbo::Shape::path_segments(&arc, 0.01).for_each(|segment| self.stroke(segment));
    }

    /// Draws a pair of brackets in a wire. Around a short mark they are strokes; around more, they are text.
    fn enclosure(&mut self, row: isize, column: isize) -> Option<usize> {
        let open = self.at(row, column);
        let close = [('[', ']'), (']', '['), ('(', ')'), ('{', '}'), ('|', '|')]
            .iter()
            .find(|pair| pair.0 == open)?
            .1;
        let is_fed = self.is_wired(row, column, -1)
            || open != '|' && "|])".contains(self.at(row, column - 1));
        let end = (column + 1..column + 60)
            .find(|end| self.at(row, *end) == close)
            .filter(|_| is_fed || open != '|')?;
        let inside: String = (column + 1..end).map(|inner| self.at(row, inner)).collect();
        let stands_alone = |column| {
            [-1, 1]
                .iter()
                .all(|way| !"|+".contains(self.at(row + way, column)))
        };
        if inside.contains("--")
            || open == '|' && !(stands_alone(column) && stands_alone(end) && inside.len() <= 5)
            || !(is_fed || self.is_wired(row, end, 1))
        {
            return None;
        }
        let length = (end - column + 1) as usize;
        let is_long = open == '{'
            || open == '['
                && inside.chars().count() > 2
                && !matches!(inside.trim(), "" | "/" | "P" | "N" | "NOT");
        if is_long {
            self.text(row, column..end + 1);
            return Some(length);
        }
        for (column, side) in [(column, -1.0), (end, 1.0)] {
            let (here, half) = (center(row, column), Vec2::new(0.0, 0.45 * CELL.height));
            if open == '(' {
                let bulge = Vec2::new(0.3 * side * CELL.width, 0.0);
                self.stroke(QuadBez::new(
                    here - half - bulge,
                    here + bulge,
                    here + half - bulge,
                ));
            } else {
                self.stroke(Line::new(here - half, here + half));
            }
            if "-+*|[]()".contains(self.at(row, column + side as isize)) {
                self.arm(
                    here,
                    (
                        if self.at(row, column + side as isize) == '|' {
                            side
                        } else {
                            0.5 * side
                        },
                        0.0,
                    ),
                );
            }
        }
        let mut inner = column + 1;
        while inner < end {
            let word = if self.at(row, inner) == ' ' {
                inner..inner + 1
            } else {
                self.word(row, inner, end)
            };
            inner = word.end;
            self.text(row, word);
        }
        Some(length)
    }

    /// A word ends at a space, a wire or a line.
    fn word(&self, row: isize, column: isize, end: isize) -> Range<isize> {
        let goes_on = |next: &isize| match self.at(row, *next) {
            ' ' | '|' => false,
            '-' | '+' => {
                self.at(row, next + 1).is_alphanumeric() && !"|+".contains(self.at(row - 1, *next))
            }
            _ => true,
        };
        column..column + 1 + (column + 1..end).take_while(goes_on).count() as isize
    }

    fn note_word(&mut self, row: isize, column: isize) -> usize {
        let word = self.word(row, column, isize::MAX);
        self.words.push((row, word.clone()));
        word.len()
    }

    /// Words that are one space apart are one label.
    fn join_words(&mut self) {
        let words = std::mem::take(&mut self.words);
        let follows = |(row, a): &(isize, Range<isize>), (next, b): &(isize, Range<isize>)| {
            row == next
                && b.start == a.end + 1
                && self.at(*row, a.end) == ' '
                && !self.are_apart(*row, a, b)
        };
        let labels: Vec<_> = words
            .chunk_by(follows)
            .map(|own| (own[0].0, own[0].1.start..own[own.len() - 1].1.end))
            .collect();
        labels
            .into_iter()
            .for_each(|(row, columns)| self.text(row, columns));
    }

    /// Whether each of two words has a side of a box, a bracket or a symbol of its own.
    fn are_apart(&self, row: isize, a: &Range<isize>, b: &Range<isize>) -> bool {
        let is_side =
            |columns: [isize; 2]| columns.iter().any(|column| self.at(row, *column) == '|');
        let symbol_at = |row: isize, word: &Range<isize>| {
            let all = self.enclosures.get(&row)?;
            let first = all.partition_point(|own| own.end <= word.start);
            all.get(first)
                .filter(|own| own.start < word.end)
                .map(|_| first)
        };
        let symbols = [1, -1, 2]
            .into_iter()
            .map(|way| [a, b].map(|word| symbol_at(row + way, word)))
            .find(|both| *both != [None; 2]);
        is_side([a.start - 1, a.start - 2]) && is_side([b.end, b.end + 1])
            || "[{".contains(self.at(row, a.start))
            || matches!(symbols, Some([Some(first), Some(second)]) if first != second)
    }

    fn text(&mut self, row: isize, columns: Range<isize>) {
        let (first, half) = (center(row, columns.start), CAP_HEIGHT * FONT_SIZE / 2.0);
        let (left, width) = (
            first.x - CELL.width / 2.0,
            columns.len() as f64 * CELL.width,
        );
        let bounds = Rect::new(left, first.y - half, left + width, first.y + half);
        let string: String = columns.map(|column| self.at(row, column)).collect();
        if string != " " {
            self.marks.push(Mark::Text(Text {
                string,
                bounds,
                size: FONT_SIZE,
                outlined: false,
            }));
        }
    }
}
