//! Draws the terms that a grammar gives as a `layout` or a `tool`.

use kurbo::{BezPath, Circle};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::tile::on_grid;
use super::{Anchor, Ink, Part, Pen, Tile, wired};
use crate::base::value::{Key, Value};

/// On failure, the term that has no meaning here.
type Drawn<'a, T> = Result<T, &'a Value>;

/// Terms share their parts, so a small one can stand for more ink than there is memory.
const MAX_TERMS: usize = 2_000_000;

pub(crate) fn tile(term: &Value) -> Drawn<'_, Tile> {
    Drawer { terms: 0 }.tile(term)
}

struct Drawer {
    terms: usize,
}

impl Drawer {
    fn tiles<'a>(&mut self, terms: &'a [Value]) -> Drawn<'a, Vec<Tile>> {
        terms.iter().map(|term| self.tile(term)).collect()
    }

    fn tile<'a>(&mut self, term: &'a Value) -> Drawn<'a, Tile> {
        use Value::{List, Number, Text};
        self.terms += 1;
        let (name, arguments): (&str, &[Value]) = match term {
            Value::Term(name, arguments) => (name, arguments),
            other => ("", std::slice::from_ref(other)),
        };
        let is_sound = self.terms < MAX_TERMS
            && arguments
                .iter()
                .all(|own| !matches!(own, Number(number) if number.is_nan() || number.abs() > 1e7));
        let one = |ink: Ink| Tile::new(0.0, 0.0, 0.0, vec![ink]);
        let path = |data: &str| {
            BezPath::from_svg(data)
                .ok()
                .filter(BezPath::is_finite)
                .ok_or(term)
        };
        let mut whole = Tile::default();
        match (name, arguments) {
            _ if !is_sound => return Err(term),
            ("", [List(all)]) => self
                .tiles(all)?
                .into_iter()
                .for_each(|tile| whole.put(tile, 0.0, 0.0)),
            ("Rail", [Text(data)]) => {
                whole = one(Pen {
                    width: 2.4,
                    ..Pen::PLAIN
                }
                .shape(path(data)?))
            }
            ("Path", [Text(data)]) => whole = one(Pen::PLAIN.shape(path(data)?)),
            ("Dashed", [Text(data)]) => {
                whole = one(Pen {
                    is_dashed: true,
                    ..Pen::PLAIN
                }
                .shape(path(data)?))
            }
            ("Fill", [Text(data)]) => whole = one(Ink::Fill(path(data)?, 0)),
            ("Text" | "TextFrom" | "TextTo", [Text(text), Number(x), Number(y)]) => {
                let anchor = [("TextFrom", Anchor::Start), ("TextTo", Anchor::End)]
                    .iter()
                    .find(|own| own.0 == name)
                    .map_or(Anchor::Middle, |own| own.1);
                whole
                    .pieces
                    .extend((!text.is_empty()).then(|| vec![Ink::text(&**text, *x, *y, anchor)]));
            }
            ("At", [Number(x), Number(y), inner]) => whole.put(self.tile(inner)?, *x, *y),
            ("Piece", [inner]) => whole.pieces.push(self.tile(inner)?.pieces.concat()),
            ("Shape", [Number(width), Number(up), Number(down), inner]) => {
                whole = Tile {
                    width: on_grid(*width),
                    up: *up,
                    down: *down,
                    ..self.tile(inner)?
                }
            }
            ("Series", [List(all)]) => whole = Tile::series(self.tiles(all)?),
            ("Parallel", [List(all)]) => whole = Tile::parallel(self.tiles(all)?),
            ("Column", [List(all)]) => self
                .tiles(all)?
                .into_iter()
                .for_each(|tile| whole.put(tile, 0.0, whole.down)),
            ("Wired", [rail, List(all)]) => whole = self.networks(rail, all)?,
            _ => return Err(term),
        }
        Ok(whole)
    }

    /// What is wired together other than by the rail stands below what came before it.
    fn networks<'a>(&mut self, rail: &Value, terms: &'a [Value]) -> Drawn<'a, Tile> {
        let mut nets = FxHashMap::from_iter([(Key(rail.clone()), 0), (Key(Value::None), 0)]);
        let mut parts = flattened(terms)
            .into_iter()
            .map(|term| self.part(term, &mut nets))
            .collect::<Drawn<Vec<_>>>()?;
        let has_rail = *rail != Value::None;
        // What ends at the right rail is centred in one column.
        let last_width = parts
            .iter()
            .filter(|part| part.1.is_last)
            .map(|part| part.1.tile.width)
            .fold(0.0, f64::max);
        for (_, part) in parts.iter_mut().filter(|part| part.1.is_last && has_rail) {
            let margin = Tile::wire(0.5 * (last_width - part.tile.width));
            part.tile =
                Tile::series([margin, std::mem::take(&mut part.tile)]).stretched(last_width);
        }
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sets = UnionFind::<usize>::new(parts.len() + nets.len());
        for (number, (_, part)) in parts.iter().enumerate() {
            part.inputs
                .iter()
                .chain(&part.outputs)
                .filter(|pin| pin.0 != 0)
                .for_each(|pin| _ = sets.union(number, parts.len() + pin.0));
        }
        let (mut groups, mut numbers) = (Vec::<Vec<Part>>::new(), FxHashMap::default());
        for (number, (_, part)) in parts.into_iter().enumerate() {
            let group = *numbers.entry(sets.find(number)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(part);
        }
        groups.iter_mut().for_each(|group| renumber(group));
        let empty = |part: &Part| Part {
            tile: Tile {
                pieces: Vec::new(),
                ..part.tile
            },
            inputs: part.inputs.clone(),
            outputs: part.outputs.clone(),
            ..*part
        };
        let lay_out = |group, width| wired(group, Some(0), width, |_| Pen::PLAIN);
        let ends_right = |group: &[Part]| has_rail && group.iter().any(|part| part.is_last);
        let width = groups
            .iter()
            .map(|group| {
                lay_out(group.iter().map(empty).collect(), 0.0).tile.width
                    + if ends_right(group) { 0.0 } else { 30.0 }
            })
            .fold(460.0, f64::max);
        let networks: Vec<_> = groups
            .into_iter()
            .map(|group| (ends_right(&group), group))
            .map(|(is_wide, group)| lay_out(group, if is_wide { width } else { 0.0 }))
            .collect();
        // Where no wires cross, joints need no dots.
        let (has_dots, mut whole) = (
            !has_rail || networks.iter().any(|network| network.has_crossings),
            Tile::default(),
        );
        for mut network in networks {
            network
                .joints
                .iter()
                .filter(|_| has_dots)
                .for_each(|joint| network.tile.add(Ink::fill(Circle::new(joint.0, 3.0), 0)));
            let is_loose = network
                .tile
                .pieces
                .iter()
                .flatten()
                .all(|ink| !matches!(ink, Ink::Stroke(path, _) if path.elements().len() == 2));
            whole.append(network.tile, if is_loose { 20.0 } else { 0.0 }, 30.0);
        }
        for x in [0.0, width].into_iter().filter(|_| has_rail) {
            whole.add(
                Pen {
                    width: 2.4,
                    ..Pen::PLAIN
                }
                .line(
                    (x, -on_grid(whole.up) - 10.0),
                    (x, on_grid(whole.down) + 20.0),
                ),
            );
        }
        Ok(whole)
    }

    /// With the number that it is sorted by.
    fn part<'a>(
        &mut self,
        term: &'a Value,
        nets: &mut FxHashMap<Key, usize>,
    ) -> Drawn<'a, (f64, Part)> {
        let Value::Term(name, arguments) = term else {
            return Err(term);
        };
        let (
            "Part" | "LastPart",
            [
                inner,
                Value::List(inputs),
                Value::List(outputs),
                Value::Number(rank),
            ],
        ) = (&**name, &arguments[..])
        else {
            return Err(term);
        };
        let mut pin = |pin: &'a Value| match pin {
            Value::List(pair) if pair.len() == 2 => {
                let (Value::Number(y @ -1e7..1e7), next) = (&pair[1], nets.len()) else {
                    return Err(pin);
                };
                Ok((*nets.entry(Key(pair[0].clone())).or_insert(next), *y))
            }
            _ => Err(pin),
        };
        let (inputs, outputs) = (
            inputs.iter().map(&mut pin).collect::<Drawn<_>>()?,
            outputs.iter().map(&mut pin).collect::<Drawn<_>>()?,
        );
        Ok((
            *rank,
            Part {
                tile: self.tile(inner)?,
                inputs,
                outputs,
                is_last: &**name == "LastPart",
                ..Default::default()
            },
        ))
    }
}

fn flattened(terms: &[Value]) -> Vec<&Value> {
    terms
        .iter()
        .flat_map(|term| {
            if let Value::List(inner) = term {
                flattened(inner)
            } else {
                vec![term]
            }
        })
        .collect()
}

/// Gives the nets of one network small numbers. The rail keeps 0.
fn renumber(parts: &mut [Part]) {
    let mut numbers = FxHashMap::from_iter([(0, 0)]);
    for pin in parts
        .iter_mut()
        .flat_map(|part| part.inputs.iter_mut().chain(&mut part.outputs))
    {
        let next = numbers.len();
        pin.0 = *numbers.entry(pin.0).or_insert(next);
    }
}
