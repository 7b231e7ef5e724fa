//! Reads a drawing that was typed: lines of `-`, `|` and `+`, brackets and words, in a fixed-width font.

use kurbo::{Line, PathSeg, Point, QuadBez, Rect, Size, Vec2};

use super::lettering::CAP_HEIGHT;
use super::{Drawing, Mark, Text};

const CELL: Size = Size::new(8.0, 16.0);
const FONT_SIZE: f64 = 11.0;
const TAB: usize = 8;

/// Whether the text has a wire that leads to a bracket or a box.
pub(super) fn is_typed_drawing(text: &str) -> bool {
    ["-[", "-]", "-(", "-|", "─[", "─(", "─┤", "-{"].iter().any(|sign| text.contains(sign))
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
    let mut grid = Grid { rows: lines.split(['\n', '\r']).map(row).collect(), marks: Vec::new() };
    for row in 0..grid.rows.len() {
        let mut column = 0;
        while column < grid.rows[row].len() {
            column += grid.draw(row as isize, column as isize);
        }
    }
    Drawing { marks: grid.marks, cell: Some(CELL), ..Drawing::new() }
}

struct Grid {
    rows: Vec<Vec<char>>,
    marks: Vec<Mark>,
}

fn center(row: isize, column: isize) -> Point {
    Point::new((column as f64 + 0.5) * CELL.width, (row as f64 + 0.5) * CELL.height)
}

impl Grid {
    fn at(&self, row: isize, column: isize) -> char {
        self.rows.get(row as usize).and_then(|row| row.get(column as usize)).copied().unwrap_or(' ')
    }

    fn stroke(&mut self, segment: impl Into<PathSeg>) {
        self.marks.push(Mark::Stroke { segment: segment.into(), width: 0.5, dashed: false });
    }

    fn arm(&mut self, from: Point, by: (f64, f64)) {
        self.stroke(Line::new(from, from + Vec2::new(by.0 * CELL.width, by.1 * CELL.height)));
    }

    /// Whether a wire comes to the cell from that side.
    fn is_wired(&self, row: isize, column: isize, side: isize) -> bool {
        matches!(self.at(row, column + side), '-' | '+' | '*')
    }

    /// Draws what starts at a cell, and returns how many cells that takes.
    fn draw(&mut self, row: isize, column: isize) -> usize {
        let (here, character) = (center(row, column), self.at(row, column));
        let is_upright = |other: char| "|+*".contains(other);
        let (up, down) = (is_upright(self.at(row - 1, column)), is_upright(self.at(row + 1, column)));
        if let Some(length) = self.enclosure(row, column) {
            return length;
        }
        let arms = match character {
            ' ' => return 1,
            '-' if !self.at(row, column - 1).is_alphanumeric() && !self.at(row, column + 1).is_ascii_digit()
                || self.is_wired(row, column, 1)
                || self.is_wired(row, column, -1) =>
            {
                [true, true, false, false]
            }
            '+' | '*' if up || down || self.is_wired(row, column, 1) || self.is_wired(row, column, -1) => {
                let leads = |side, brackets: &str| {
                    self.is_wired(row, column, side) || brackets.contains(self.at(row, column + side))
                };
                [leads(-1, "[])}"), leads(1, "[]({"), up, down]
            }
            // A double line is one line, on its inner side.
            '|' if self.at(row, column + 1) == '|' && self.is_outer_left(row, column) => return 1,
            '|' if self.at(row, column - 1) == '|' && !self.is_outer_left(row, column - 1) => return 1,
            // Where it stands within a wire, that wire passes over it.
            '|' if up && down && self.at(row, column - 1) == '-' && self.at(row, column + 1) == '-' => {
                self.hop(here);
                [false, false, true, true]
            }
            '|' => [self.at(row, column - 1) == '-', self.at(row, column + 1) == '-', true, true],
            _ => return self.words(row, column, isize::MAX),
        };
        for (by, _) in [(-0.5, 0.0), (0.5, 0.0), (0.0, -0.5), (0.0, 0.5)].into_iter().zip(arms).filter(|arm| arm.1) {
            self.arm(here, by);
        }
        // Without this, a junction of four wires would be a mere crossing.
        if arms == [true; 4] {
            let path = kurbo::Shape::to_path(&kurbo::Circle::new(here, 0.25 * CELL.width), 0.01);
            self.marks.push(Mark::Fill { path, rim: 0.0, tint: false, paint: super::canvas::Paint::BLACK });
        }
        1
    }

    /// Whether no wire stands to the left of the cell.
    fn is_outer_left(&self, row: isize, column: isize) -> bool {
        (0..column).all(|other| !"-|+".contains(self.at(row, other)))
    }

    fn hop(&mut self, here: Point) {
        let arc = kurbo::Arc::new(here, (CELL.width / 2.0, CELL.width / 2.0), 0.0, -std::f64::consts::PI, 0.0);
        kurbo::Shape::path_segments(&arc, 0.01).for_each(|segment| self.stroke(segment));
    }

    /// Draws a pair of brackets in a wire. Around a short mark they are strokes; around more, they are text.
    fn enclosure(&mut self, row: isize, column: isize) -> Option<usize> {
        let open = self.at(row, column);
        let close = [('[', ']'), (']', '['), ('(', ')'), ('{', '}'), ('|', '|')].iter().find(|pair| pair.0 == open)?.1;
        let is_fed = self.is_wired(row, column, -1) || open != '|' && "|])".contains(self.at(row, column - 1));
        let end =
            (column + 1..column + 60).find(|end| self.at(row, *end) == close).filter(|_| is_fed || open != '|')?;
        let inside: String = (column + 1..end).map(|inner| self.at(row, inner)).collect();
        let stands_alone = |column| [-1, 1].iter().all(|way| !"|+".contains(self.at(row + way, column)));
        if inside.contains("--")
            || open == '|' && !(stands_alone(column) && stands_alone(end) && inside.len() <= 5)
            || !(is_fed || self.is_wired(row, end, 1))
        {
            return None;
        }
        let length = (end - column + 1) as usize;
        let is_long = open == '{'
            || open == '[' && inside.chars().count() > 2 && !matches!(inside.trim(), "" | "/" | "P" | "N" | "NOT");
        if is_long {
            self.text(row, column, &format!("{open}{inside}{close}"));
            return Some(length);
        }
        for (column, side) in [(column, -1.0), (end, 1.0)] {
            let (here, half) = (center(row, column), Vec2::new(0.0, 0.45 * CELL.height));
            if open == '(' {
                let bulge = Vec2::new(0.3 * side * CELL.width, 0.0);
                self.stroke(QuadBez::new(here - half - bulge, here + bulge, here + half - bulge));
            } else {
                self.stroke(Line::new(here - half, here + half));
            }
            if "-+*|[]()".contains(self.at(row, column + side as isize)) {
                self.arm(here, (if self.at(row, column + side as isize) == '|' { side } else { 0.5 * side }, 0.0));
            }
        }
        let mut inner = column + 1;
        while inner < end {
            inner += if self.at(row, inner) == ' ' { 1 } else { self.words(row, inner, end) as isize };
        }
        Some(length)
    }

    /// A word ends at a space, a wire or a line.
    fn words(&mut self, row: isize, column: isize, end: isize) -> usize {
        let goes_on = |next: &isize| match self.at(row, *next) {
            ' ' | '|' => false,
            '-' | '+' => self.at(row, next + 1).is_alphanumeric() && !"|+".contains(self.at(row - 1, *next)),
            _ => true,
        };
        let word: String = std::iter::once(column)
            .chain((column + 1..end).take_while(goes_on))
            .map(|cell| self.at(row, cell))
            .collect();
        self.text(row, column, &word);
        word.chars().count()
    }

    fn text(&mut self, row: isize, column: isize, string: &str) {
        let (first, half) = (center(row, column), CAP_HEIGHT * FONT_SIZE / 2.0);
        let (left, width) = (first.x - CELL.width / 2.0, string.chars().count() as f64 * CELL.width);
        let bounds = Rect::new(left, first.y - half, left + width, first.y + half);
        self.marks.push(Mark::Text(Text { string: string.into(), bounds, size: FONT_SIZE, outlined: false }));
    }
}
