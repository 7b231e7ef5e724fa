//! A box of ink with a main line through it, and the ways to put such boxes together.

use kurbo::Vec2;

use crate::render::layout::ink::{Ink, Pen, Piece};

/// The pitch of the editor's grid.
const GRID: f64 = 10.0;
/// The room between parallel tiles, and between them and the wires that join them.
const GAP: f64 = 10.0;
/// The least length of a parallel branch, and the least distance between two.
const MIN_BRANCH_LENGTH: f64 = 2.0 * GAP;
const MIN_BRANCH_PITCH: f64 = 4.0 * GAP;

/// A box of ink. Its main line runs from (0, 0) to (`width`, 0).
#[derive(Clone, Debug, Default)]
pub(crate) struct Tile {
    pub width: f64,
    /// How far it reaches above its main line.
    pub up: f64,
    /// How far it reaches below.
    pub down: f64,
    pub pieces: Vec<Piece>,
}

/// The next multiple of the editor's grid.
pub(crate) fn on_grid(length: f64) -> f64 {
    (length / GRID).ceil() * GRID
}

impl Tile {
    pub fn new(width: f64, up: f64, down: f64, piece: Piece) -> Self {
        Self {
            width,
            up,
            down,
            pieces: vec![piece],
        }
    }

    pub fn wire(length: f64) -> Self {
        Self::default().stretched(length)
    }

    /// From left to right, on one main line.
    pub fn series(tiles: impl IntoIterator<Item = Tile>) -> Self {
        let mut whole = Self::default();
        for tile in tiles {
            let x = whole.width;
            whole.width += tile.width;
            whole.put(tile, x, 0.0);
        }
        whole
    }

    /// From top to bottom, joined at both ends. The first is on the main line.
    pub fn parallel(mut branches: Vec<Tile>) -> Self {
        if branches.len() < 2 {
            return branches.pop().unwrap_or_default();
        }
        let lengths = branches.iter().map(|branch| branch.width);
        let length = lengths.fold(MIN_BRANCH_LENGTH, f64::max);
        let mut whole = Self {
            width: length + 2.0 * GAP,
            ..Self::default()
        };
        let mut y = 0.0;
        for (number, branch) in branches.into_iter().enumerate() {
            if number > 0 {
                y = on_grid(whole.down + GAP + branch.up).max(y + MIN_BRANCH_PITCH);
            }
            whole.put(branch.stretched(length), GAP, y);
        }
        for (joint, edge) in [(GAP, 0.0), (GAP + length, whole.width)] {
            whole.connect((joint, 0.0), (joint, y));
            whole.connect((joint, 0.0), (edge, 0.0));
        }
        whole
    }

    /// With its main line drawn on to that width.
    pub fn stretched(mut self, width: f64) -> Self {
        if width > self.width {
            self.connect((self.width, 0.0), (width, 0.0));
            self.width = width;
        }
        self
    }

    /// Draws another tile in it, which makes it as tall as it needs to be, but no wider.
    pub fn put(&mut self, mut other: Tile, x: f64, y: f64) {
        for ink in other.pieces.iter_mut().flatten() {
            ink.shift(Vec2::new(x, y));
        }
        self.up = self.up.max(other.up - y);
        self.down = self.down.max(other.down + y);
        self.pieces.append(&mut other.pieces);
    }

    /// Draws another tile below all that it holds, and returns the y of that one's main line.
    pub fn append(&mut self, other: Tile, x: f64, gap: f64) -> f64 {
        let y = if self.pieces.is_empty() {
            0.0
        } else {
            on_grid(self.down + gap + other.up)
        };
        self.width = self.width.max(x + other.width);
        self.put(other, x, y);
        y
    }

    /// Adds ink as a piece of its own. The size of the tile stays as it is.
    pub fn add(&mut self, ink: Ink) {
        self.pieces.push(vec![ink]);
    }

    /// Draws a wire, unless it would have no length.
    pub fn connect(&mut self, from: (f64, f64), to: (f64, f64)) {
        self.connect_with(Pen::PLAIN, from, to);
    }

    pub(super) fn connect_with(&mut self, pen: Pen, from: (f64, f64), to: (f64, f64)) {
        if from != to {
            self.add(pen.line(from, to));
        }
    }
}
