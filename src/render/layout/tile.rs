//! A box of ink with a main line through it, and the ways to put such boxes together.

use kurbo::Vec2;

use super::ink::{Ink, Pen, Piece};

/// The room between parallel tiles, and between them and the wires that join them.
const GAP: f64 = 10.0;

/// Its main line runs from (0, 0) to (`width`, 0).
#[derive(Clone, Debug, Default)]
pub(crate) struct Tile {
    pub width: f64,
    /// How far it reaches above and below its main line.
    pub up: f64,
    pub down: f64,
    pub pieces: Vec<Piece>,
}

/// The next multiple of the editor's grid.
pub(crate) fn on_grid(length: f64) -> f64 {
    (length / 10.0).ceil() * 10.0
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

    /// Draws another tile in it, which makes it as tall as it needs to be, but no wider.
    pub fn put(&mut self, mut other: Tile, x: f64, y: f64) {
        other
            .pieces
            .iter_mut()
            .flatten()
            .for_each(|ink| ink.shift(Vec2::new(x, y)));
        (self.up, self.down) = (self.up.max(other.up - y), self.down.max(other.down + y));
        self.pieces.append(&mut other.pieces);
    }

    pub fn add(&mut self, ink: Ink) {
        self.pieces.push(vec![ink]);
    }

    pub fn connect(&mut self, from: (f64, f64), to: (f64, f64)) {
        self.pieces
            .extend((from != to).then(|| vec![Pen::PLAIN.line(from, to)]));
    }

    /// With its main line drawn on to that width.
    pub fn stretched(mut self, width: f64) -> Self {
        if width > self.width {
            self.connect((self.width, 0.0), (width, 0.0));
            self.width = width;
        }
        self
    }

    pub fn series(tiles: impl IntoIterator<Item = Tile>) -> Self {
        let mut whole = Self::default();
        for tile in tiles {
            let x = std::mem::replace(&mut whole.width, 0.0);
            whole.width = x + tile.width;
            whole.put(tile, x, 0.0);
        }
        whole
    }

    pub fn parallel(mut tiles: Vec<Tile>) -> Self {
        if tiles.len() < 2 {
            return tiles.pop().unwrap_or_default();
        }
        let inner = tiles
            .iter()
            .map(|tile| tile.width)
            .fold(2.0 * GAP, f64::max);
        let (mut whole, mut y) = (
            Self {
                width: inner + 2.0 * GAP,
                ..Default::default()
            },
            0.0,
        );
        for (number, tile) in tiles.into_iter().enumerate() {
            y = if number == 0 {
                0.0
            } else {
                on_grid(whole.down + GAP + tile.up).max(y + 4.0 * GAP)
            };
            whole.put(tile.stretched(inner), GAP, y);
        }
        for (x, outer) in [(GAP, 0.0), (GAP + inner, whole.width)] {
            whole.connect((x, 0.0), (x, y));
            whole.connect((x, 0.0), (outer, 0.0));
        }
        whole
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
}
