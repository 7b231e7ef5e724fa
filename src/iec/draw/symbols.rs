//! Contacts and coils, with their names and addresses.

use rustc_hash::FxHashMap;

use super::lettering::operand;
use crate::iec::diagram::address_key;
use crate::iec::model::{Expr, Mark, Name, Pou};
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid, text_width};

/// The wire at each end of a symbol's tile, which is not part of the symbol's own ink.
pub(super) const LEAD: f64 = 10.0;

/// From the middle of a symbol to a bar or to the tips of an arc. A word needs more.
const HALF_GAP: f64 = 7.0;
const HALF_GAP_FOR_WORD: f64 = 16.0;
/// How far the arc of a coil bulges beyond its tips.
const BULGE: f64 = 4.0;
const LEAST_HALF_WIDTH: f64 = 30.0;
/// The room on either side of the middle: a little more than half the name, and a margin.
const NAME_SHARE: f64 = 0.53;
const NAME_MARGIN: f64 = 12.0;
/// The middles of the name and of the address above it.
const NAME_Y: f64 = -20.0;
const ADDRESS_Y: f64 = -34.0;
/// From the middle of the top line of text to the top of the tile.
const HEADROOM: f64 = 8.0;
const DEPTH: f64 = 12.0;

/// Below an address, these names would look like a mark.
const MARK_WORDS: [&str; 8] = ["S", "R", "L", "U", "P", "N", "SET", "RESET"];

/// The address to write at the symbols of each variable.
pub(super) type Addresses<'a> = FxHashMap<&'a Name, &'a str>;

/// The other addresses stand in the header alone: some names would look like a mark, and two names
/// with one address would be read as one.
pub(super) fn shown_addresses(pou: &Pou) -> Addresses<'_> {
    let mut counts = FxHashMap::<String, usize>::default();
    let mut addresses = Addresses::default();
    for variable in &pou.variables {
        if let Some(address) = &variable.location {
            *counts.entry(address_key(address)).or_default() += 1;
            addresses.insert(&variable.name, address);
        }
    }
    addresses.retain(|name, address| {
        let is_like_a_mark = MARK_WORDS.iter().any(|word| name.is(word));
        !is_like_a_mark && counts[&address_key(address)] == 1
    });
    addresses
}

/// What is written above a symbol.
pub(super) struct Caption<'a> {
    name: String,
    address: Option<&'a str>,
}

impl<'a> Caption<'a> {
    pub fn plain(name: &str) -> Self {
        Self {
            name: name.into(),
            address: None,
        }
    }

    /// Only a whole variable shows its address, and only one that has no `*` to be filled in.
    pub fn of(variable: &Expr, addresses: &Addresses<'a>) -> Self {
        let address = match variable.access() {
            Some(access) if access.steps.is_empty() => addresses.get(&access.root).copied(),
            _ => None,
        };
        Self {
            name: operand(variable),
            address: address.filter(|address| !address.contains('*')),
        }
    }

    fn width(&self) -> f64 {
        text_width(&self.name).max(self.address.map_or(0.0, text_width))
    }
}

pub(super) fn contact(mark: Mark, caption: Caption) -> Tile {
    let bars = format!("M-{HALF_GAP} -10v20M{HALF_GAP} -10v20");
    let mut tile = symbol(&bars, HALF_GAP, mark.symbol(), caption);
    tile.connect((tile.width - LEAD, 0.0), (tile.width, 0.0));
    tile
}

/// `inside` is a mark or a word such as `JMP`. Its wire stops one lead short of its right edge.
pub(super) fn coil(inside: &str, caption: Caption) -> Tile {
    let half = if inside.len() > 1 {
        HALF_GAP_FOR_WORD
    } else {
        HALF_GAP
    };
    let arcs = format!("M-{half} -10q-8 10 0 20M{half} -10q8 10 0 20");
    symbol(&arcs, half + BULGE, inside, caption)
}

/// `outline` is SVG path data around the middle, and `reach` is how far it stands out from there.
fn symbol(outline: &str, reach: f64, inside: &str, caption: Caption) -> Tile {
    let half = on_grid(NAME_SHARE * caption.width() + NAME_MARGIN).max(LEAST_HALF_WIDTH);
    let wire_end = half - LEAD;
    let wires = format!("M-{wire_end} 0H-{reach}M{reach} 0H{wire_end}");
    let mut ink = vec![Pen::PLAIN.path(outline), Pen::PLAIN.path(&wires)];
    match inside {
        "" => {}
        "/" => ink.push(Pen::PLAIN.line((-5.0, 8.0), (5.0, -8.0))),
        _ => ink.push(Ink::text(inside, 0.0, 0.0, Anchor::Middle)),
    }
    if !caption.name.is_empty() {
        ink.push(Ink::text(caption.name, 0.0, NAME_Y, Anchor::Middle));
    }
    let mut top_line = NAME_Y;
    if let Some(address) = caption.address {
        ink.push(Ink::text(address, 0.0, ADDRESS_Y, Anchor::Middle));
        top_line = ADDRESS_Y;
    }
    let mut tile = Tile {
        width: 2.0 * half,
        ..Tile::default()
    };
    tile.put(Tile::new(0.0, HEADROOM - top_line, DEPTH, ink), half, 0.0);
    tile.connect((0.0, 0.0), (LEAD, 0.0));
    tile
}
