//! Draws the terms that a grammar gives as a `layout` or a `tool`.

use kurbo::BezPath;
use rustc_hash::FxHashMap;

use crate::base::value::{Key, Value};
use crate::render::layout::ink::{Anchor, BLACK, Ink, Pen};
use crate::render::layout::networks::{self, RAIL_NET, RAIL_PEN};
use crate::render::layout::tile::{Tile, on_grid};
use crate::render::layout::wiring::{Part, Pin};

/// On failure, the term that has no meaning here.
type Drawn<'a, T> = Result<T, &'a Value>;

/// Terms share their parts, so a small one can stand for more ink than there is memory.
const MAX_TERMS: usize = 2_000_000;
/// No coordinate or length may be larger.
const MAX_NUMBER: f64 = 1e7;
const DASHED_PEN: Pen = Pen {
    is_dashed: true,
    ..Pen::PLAIN
};

pub(crate) fn tile(term: &Value) -> Drawn<'_, Tile> {
    Drawer { term_count: 0 }.tile(term)
}

struct Drawer {
    term_count: usize,
}

/// A part, with the number that it is sorted by.
struct RankedPart {
    rank: f64,
    part: Part,
}

impl Drawer {
    fn tile<'a>(&mut self, term: &'a Value) -> Drawn<'a, Tile> {
        use Value::{List, Number};
        self.term_count += 1;
        let (name, arguments): (&str, &[Value]) = match term {
            Value::Term(name, arguments) => (name, arguments),
            other => ("", std::slice::from_ref(other)),
        };
        if self.term_count >= MAX_TERMS || arguments.iter().any(is_out_of_range) {
            return Err(term);
        }
        Ok(match (name, arguments) {
            ("", [List(all)]) => overlaid(self.tiles(all)?),
            ("At", [Number(x), Number(y), inner]) => moved(self.tile(inner)?, *x, *y),
            ("Piece", [inner]) => Tile::new(0.0, 0.0, 0.0, self.tile(inner)?.pieces.concat()),
            ("Shape", [Number(width), Number(up), Number(down), inner]) => Tile {
                width: on_grid(*width),
                up: *up,
                down: *down,
                pieces: self.tile(inner)?.pieces,
            },
            ("Series", [List(all)]) => Tile::series(self.tiles(all)?),
            ("Parallel", [List(all)]) => Tile::parallel(self.tiles(all)?),
            ("Column", [List(all)]) => column(self.tiles(all)?),
            ("Wired", [rail, List(all)]) => self.wired(rail, all)?,
            _ => plain_ink(name, arguments).ok_or(term)?,
        })
    }

    fn tiles<'a>(&mut self, terms: &'a [Value]) -> Drawn<'a, Vec<Tile>> {
        terms.iter().map(|term| self.tile(term)).collect()
    }

    fn wired<'a>(&mut self, rail: &Value, terms: &'a [Value]) -> Drawn<'a, Tile> {
        let mut nets = Nets::new(rail);
        let mut ranked = Vec::new();
        for term in flattened(terms) {
            ranked.push(self.part(term, &mut nets)?);
        }
        ranked.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let parts = ranked.into_iter().map(|ranked| ranked.part).collect();
        Ok(match rail {
            Value::None => networks::without_rails(parts, nets.count()),
            _ => networks::between_rails(parts, nets.count()),
        })
    }

    fn part<'a>(&mut self, term: &'a Value, nets: &mut Nets) -> Drawn<'a, RankedPart> {
        use Value::{List, Number, Term};
        let Term(name, arguments) = term else {
            return Err(term);
        };
        let is_last = match &**name {
            "Part" => false,
            "LastPart" => true,
            _ => return Err(term),
        };
        let [inner, List(inputs), List(outputs), Number(rank)] = &arguments[..] else {
            return Err(term);
        };
        let part = Part {
            inputs: nets.pins(inputs)?,
            outputs: nets.pins(outputs)?,
            tile: self.tile(inner)?,
            is_last,
            ..Part::default()
        };
        Ok(RankedPart { rank: *rank, part })
    }
}

/// Numbers the values that name nets.
struct Nets {
    numbers: FxHashMap<Key, usize>,
}

impl Nets {
    /// A pin that names no net is on the rail.
    fn new(rail: &Value) -> Self {
        let names = [rail.clone(), Value::None];
        Self {
            numbers: names
                .into_iter()
                .map(|name| (Key(name), RAIL_NET))
                .collect(),
        }
    }

    /// All numbers are below this.
    fn count(&self) -> usize {
        self.numbers.len()
    }

    fn pins<'a>(&mut self, terms: &'a [Value]) -> Drawn<'a, Vec<Pin>> {
        terms
            .iter()
            .map(|term| self.pin(term).ok_or(term))
            .collect()
    }

    /// From a list of a net and a height.
    fn pin(&mut self, term: &Value) -> Option<Pin> {
        let Value::List(pair) = term else {
            return None;
        };
        let [net, Value::Number(y)] = &pair[..] else {
            return None;
        };
        if !(-MAX_NUMBER..MAX_NUMBER).contains(y) {
            return None;
        }
        let next = self.count();
        let number = *self.numbers.entry(Key(net.clone())).or_insert(next);
        Some((number, *y))
    }
}

fn is_out_of_range(value: &Value) -> bool {
    matches!(value, Value::Number(number) if number.is_nan() || number.abs() > MAX_NUMBER)
}

/// The tile of a term that holds no others. It takes no room.
fn plain_ink(name: &str, arguments: &[Value]) -> Option<Tile> {
    let mut tile = Tile::default();
    match arguments {
        [Value::Text(data)] => tile.add(path_ink(name, data)?),
        [Value::Text(text), Value::Number(x), Value::Number(y)] => {
            let anchor = text_anchor(name)?;
            if !text.is_empty() {
                tile.add(Ink::text(&**text, *x, *y, anchor));
            }
        }
        _ => return None,
    }
    Some(tile)
}

fn path_ink(name: &str, data: &str) -> Option<Ink> {
    let path = BezPath::from_svg(data).ok().filter(BezPath::is_finite)?;
    match name {
        "Path" => Some(Pen::PLAIN.shape(path)),
        "Dashed" => Some(DASHED_PEN.shape(path)),
        "Rail" => Some(RAIL_PEN.shape(path)),
        "Fill" => Some(Ink::Fill(path, BLACK)),
        _ => None,
    }
}

fn text_anchor(name: &str) -> Option<Anchor> {
    match name {
        "TextFrom" => Some(Anchor::Start),
        "Text" => Some(Anchor::Middle),
        "TextTo" => Some(Anchor::End),
        _ => None,
    }
}

fn overlaid(tiles: Vec<Tile>) -> Tile {
    let mut whole = Tile::default();
    for tile in tiles {
        whole.put(tile, 0.0, 0.0);
    }
    whole
}

fn moved(tile: Tile, x: f64, y: f64) -> Tile {
    let mut whole = Tile::default();
    whole.put(tile, x, y);
    whole
}

/// The main line of each is at the bottom of those before it.
fn column(tiles: Vec<Tile>) -> Tile {
    let mut whole = Tile::default();
    for tile in tiles {
        whole.put(tile, 0.0, whole.down);
    }
    whole
}

fn flattened(terms: &[Value]) -> Vec<&Value> {
    let mut flat = Vec::new();
    for term in terms {
        match term {
            Value::List(inner) => flat.extend(flattened(inner)),
            _ => flat.push(term),
        }
    }
    flat
}
