//! Tells from a character's neighbours whether it is a piece of wire, and which way that runs.

use crate::drawing::typed::grid::{Cell, Grid};

/// What a character outside of brackets stands for.
pub(super) enum Role {
    Blank,
    Wire(Arms),
    /// An upright wire that passes under a level one.
    Crossing,
    /// The first character of a word.
    Word,
}

/// The sides of a cell that a wire runs to from its middle.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Arms {
    pub left: bool,
    pub right: bool,
    pub up: bool,
    pub down: bool,
}

impl Arms {
    pub const ALL: Arms = Arms {
        left: true,
        right: true,
        up: true,
        down: true,
    };
    pub const LEVEL: Arms = Arms {
        up: false,
        down: false,
        ..Arms::ALL
    };
    pub const UPRIGHT: Arms = Arms {
        left: false,
        right: false,
        ..Arms::ALL
    };
}

pub(super) fn role(grid: &Grid, cell: Cell) -> Role {
    match grid.at(cell) {
        ' ' => Role::Blank,
        '-' => role_of_dash(grid, cell),
        '+' | '*' => role_of_junction(grid, cell),
        '|' => role_of_bar(grid, cell),
        _ => Role::Word,
    }
}

fn role_of_dash(grid: &Grid, cell: Cell) -> Role {
    let before = grid.at(cell.left());
    let after = grid.at(cell.right());
    let is_minus = before == ' ' && (after == ' ' || after.is_alphabetic());
    let is_hyphen_or_sign = before.is_alphanumeric() || after.is_ascii_digit();
    if is_minus || is_hyphen_or_sign && !is_beside_wire(grid, cell) {
        Role::Word
    } else {
        Role::Wire(Arms::LEVEL)
    }
}

fn role_of_junction(grid: &Grid, cell: Cell) -> Role {
    let up = grid.has_upright_wire(cell.above());
    let down = grid.has_upright_wire(cell.below());
    if !(up || down || is_beside_wire(grid, cell)) {
        return Role::Word;
    }
    Role::Wire(Arms {
        left: grid.has_level_wire(cell.left()) || grid.has_any(cell.left(), "[])}"),
        right: grid.has_level_wire(cell.right()) || grid.has_any(cell.right(), "[]({"),
        up,
        down,
    })
}

fn role_of_bar(grid: &Grid, cell: Cell) -> Role {
    // A double line is one line, on its inner side.
    if is_outer_half_of_double(grid, cell) {
        return Role::Blank;
    }
    let left = grid.at(cell.left()) == '-';
    let right = grid.at(cell.right()) == '-';
    let goes_on = grid.has_upright_wire(cell.above()) && grid.has_upright_wire(cell.below());
    if left && right && goes_on {
        Role::Crossing
    } else {
        Role::Wire(Arms {
            left,
            right,
            ..Arms::UPRIGHT
        })
    }
}

fn is_beside_wire(grid: &Grid, cell: Cell) -> bool {
    grid.has_level_wire(cell.left()) || grid.has_level_wire(cell.right())
}

/// The outer half is the left one in a left rail, and the right one elsewhere.
fn is_outer_half_of_double(grid: &Grid, cell: Cell) -> bool {
    grid.at(cell.right()) == '|' && is_leftmost_wire(grid, cell)
        || grid.at(cell.left()) == '|' && !is_leftmost_wire(grid, cell.left())
}

fn is_leftmost_wire(grid: &Grid, cell: Cell) -> bool {
    (0..cell.column).all(|column| !grid.has_any(Cell { column, ..cell }, "-|+"))
}
