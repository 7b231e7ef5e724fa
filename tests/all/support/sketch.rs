//! Draws a character sketch as SVG, so that a test can show its drawing.
//!
//! A cell is 8 by 18 units. `- | +` are wires, `*` a dot, `[ ]` bars, `( )` brackets and `┌─┐│└┘┤├┬┴` boxes.
//! `▲▼◀▶` are arrowheads, and `‹...›` is a diamond three rows tall. Text in backquotes is taken as it is.
//! `╔═╗║╚╝╡╞►` are dashed, `■` is a square port, and `▸` and `▌` mark a parameter that comes in and one that goes out.
//! Beside a `│`, `°` is a bubble and `»` a chevron. A line that starts with `<` is copied into the SVG.

use std::fmt::Write as _;

const WIDTH: f64 = 8.0;
const HEIGHT: f64 = 18.0;
const DASHED: [(char, char); 9] = [
    ('╔', '┌'),
    ('═', '-'),
    ('╗', '┐'),
    ('║', '│'),
    ('╚', '└'),
    ('╝', '┘'),
    ('╡', '┤'),
    ('╞', '├'),
    ('►', '▶'),
];

pub fn svg(sketch: &str) -> String {
    if sketch.starts_with("<svg") || sketch.starts_with("<?") {
        return sketch.into();
    }
    let (raw, rows): (Vec<&str>, Vec<&str>) =
        sketch.lines().partition(|line| line.starts_with('<'));
    let solid = |cell| {
        DASHED
            .iter()
            .find(|pair| pair.0 == cell)
            .map_or(cell, |pair| pair.1)
    };
    let grid: Vec<Vec<char>> = rows
        .iter()
        .map(|row| row.chars().map(solid).collect())
        .collect();
    let (mut ink, mut labels) = (String::new(), String::new());
    for (row, cells) in grid.iter().enumerate() {
        let mut column = 0;
        while column < cells.len() {
            let (x, y) = (20.0 + column as f64 * WIDTH, 20.0 + row as f64 * HEIGHT);
            let length = text_length(&cells[column..]);
            if length > 0 {
                let text: String = cells[column..][..length]
                    .iter()
                    .filter(|cell| **cell != '`')
                    .collect();
                let text = text.replace('&', "&amp;").replace('<', "&lt;");
                let x = x + (length - 1) as f64 * WIDTH / 2.0;
                _ = writeln!(labels, r#"<text x="{x}" y="{}">{text}</text>"#, y + 4.0);
            } else if rows[row].chars().nth(column) != Some(cells[column]) {
                _ = write!(
                    ink,
                    r#"<g stroke-dasharray="2 1">{}</g>"#,
                    shape(&grid, row, column, x, y)
                );
            } else {
                ink += &shape(&grid, row, column, x, y);
            }
            column += length.max(1);
        }
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{}" height="{}">
<g fill="none" stroke="black">{ink}</g>
<g font-family="monospace" font-size="12" text-anchor="middle">{labels}{}</g></svg>"#,
        40.0 + grid.iter().map(Vec::len).max().unwrap_or(0) as f64 * WIDTH,
        40.0 + grid.len() as f64 * HEIGHT,
        raw.join("\n")
    )
}

fn text_length(cells: &[char]) -> usize {
    match cells[0] {
        '`' => {
            cells[1..]
                .iter()
                .position(|cell| *cell == '`')
                .expect("a closing backquote")
                + 2
        }
        '/' => 0,
        _ => cells
            .iter()
            .take_while(|cell| !" -|+*[]()┌─┐│└┘┤├┬┴▲▼◀▶‹›`°»■▸▌".contains(**cell))
            .count(),
    }
}

fn shape(grid: &[Vec<char>], row: usize, column: usize, x: f64, y: f64) -> String {
    let is_one_of = |down: isize, right: isize, wanted: &str| {
        let cell = grid
            .get(row.wrapping_add_signed(down))
            .and_then(|row| row.get(column.wrapping_add_signed(right)));
        cell.is_some_and(|cell| wanted.contains(*cell))
    };
    let [left, right, up, down] = ["h-4", "h4", "v-9", "v9"].map(|arm| format!("M{x} {y}{arm}"));
    let arm = |arm: &String, is_wanted: bool| {
        if is_wanted {
            arm.clone()
        } else {
            String::new()
        }
    };
    let sideways =
        arm(&left, is_one_of(0, -1, "-+*])├›")) + &arm(&right, is_one_of(0, 1, "-+*[(┤‹▶"));
    let upright = arm(&up, is_one_of(-1, 0, "|+*┬")) + &arm(&down, is_one_of(1, 0, "|+*▼"));
    let head = |stem: &str, outline: &str| {
        format!(r#"<path d="M{x} {y}{stem}"/><path fill="black" d="M{x} {y}{outline}z"/>"#)
    };
    let path = match grid[row][column] {
        '-' | '─' => left + &right,
        '|' => up + &down + &sideways,
        '│' => up + &down,
        '+' => sideways + &upright,
        '*' => {
            return format!(
                r#"<path d="{sideways}{upright}"/><circle cx="{x}" cy="{y}" r="3" fill="black"/>"#
            );
        }
        '[' => format!("M{x} {}v16", y - 8.0) + &arm(&left, is_one_of(0, -1, "-+|*")),
        ']' => format!("M{x} {}v16", y - 8.0) + &arm(&right, is_one_of(0, 1, "-+|*")),
        '(' => {
            format!("M{} {}q-6 8 0 16", x + 3.0, y - 8.0) + &arm(&left, is_one_of(0, -1, "-+|*"))
        }
        ')' => format!("M{} {}q6 8 0 16", x - 3.0, y - 8.0) + &arm(&right, is_one_of(0, 1, "-+|*")),
        '/' => format!("M{} {}l10 -14", x - 5.0, y + 7.0),
        '°' => {
            let (start, lead) = if is_one_of(0, 1, "│") {
                (x, x - 4.0)
            } else {
                (x - 8.0, x)
            };
            format!("M{start} {y}a4 4 0 0 1 8 0a4 4 0 0 1 -8 0M{lead} {y}h4")
        }
        '»' => format!("M{} {y}h12m-4 -4l4 4l-4 4", x - 4.0),
        '┌' => right + &down,
        '┐' => left + &down,
        '└' => right + &up,
        '┘' => left + &up,
        '┤' => up + &down + &left,
        '├' => up + &down + &right,
        '┬' => left + &right + &down,
        '┴' => left + &right + &up,
        '▼' => return head("m0 -9v20", "m0 17l-3 -8h6"),
        '▲' => return head("m0 9v-20", "m0 -17l-3 8h6"),
        '▶' => return head("m-4 0h6", "m7 0l-7 -3v6"),
        '◀' => return head("m4 0h-6", "m-7 0l7 -3v6"),
        '▸' => {
            return format!(r#"<path stroke="none" fill="black" d="M{x} {y}m-3 -4l6 4l-6 4z"/>"#);
        }
        '▌' => {
            return format!(r#"<path stroke="none" fill="black" d="M{x} {y}m-3 -8h3v16h-3z"/>"#);
        }
        '■' => {
            let (start, lead) = if is_one_of(0, 1, "│") {
                (x + 2.0, x - 4.0)
            } else {
                (x - 8.0, x - 2.0)
            };
            let lead = if is_one_of(0, -1, "-") || is_one_of(0, 1, "-") {
                format!(r#"<path d="M{lead} {y}h6"/>"#)
            } else {
                String::new()
            };
            return lead
                + &format!(
                    r#"<rect stroke="none" fill="black" x="{start}" y="{}" width="6" height="6"/>"#,
                    y - 3.0
                );
        }
        '‹' => {
            let half = grid[row][column..]
                .iter()
                .position(|cell| *cell == '›')
                .expect("a closing corner") as f64
                * 4.0;
            format!("M{} {y}l{w} -27l{w} 27l-{w} 27z", x - 4.0, w = half + 4.0)
        }
        _ => return String::new(),
    };
    format!(r#"<path d="{path}"/>"#)
}
