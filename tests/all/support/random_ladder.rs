//! Random ladders, each with its ink and with the circuit that the ink shows.

use diagrammar::Drawing;
use diagrammar::kurbo::{Affine, Line, ParamCurve, PathSeg, Point, QuadBez, Vec2};
use proptest::prelude::*;
use proptest::test_runner::TestRng;

use super::machine::{self, State};

const INPUTS: [&str; 5] = ["A", "B", "C", "D", "E"];
const CELL: f64 = 80.0;
const ROW: f64 = 60.0;

#[derive(Clone, Debug)]
pub enum Net {
    Contact { input: usize, closed: bool },
    Series(Vec<Net>),
    Parallel(Vec<Net>),
}

/// A net and its coils, each plain or negated.
pub type Rung = (Net, Vec<bool>);

pub fn rungs() -> impl Strategy<Value = Vec<Rung>> {
    let contact =
        (0..INPUTS.len(), any::<bool>()).prop_map(|(input, closed)| Net::Contact { input, closed });
    let net = contact.prop_recursive(4, 12, 3, |inner| {
        let parts = prop::collection::vec(inner, 2..4);
        prop_oneof![
            parts.clone().prop_map(Net::Series),
            parts.prop_map(Net::Parallel)
        ]
    });
    prop::collection::vec((net, prop::collection::vec(any::<bool>(), 1..3)), 1..4)
}

#[derive(Clone, Debug)]
pub enum Ink {
    /// Conducts, unlike the others.
    Wire(Line),
    Outline(PathSeg),
    /// Negates the symbol with this number.
    Slash(Line, usize),
    Label(String, Point),
}

#[derive(Clone, Debug)]
struct Symbol {
    name: String,
    is_coil: bool,
    ends: [Point; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub ink: Vec<Ink>,
    symbols: Vec<Symbol>,
}

impl Picture {
    pub fn of(rungs: &[Rung]) -> Self {
        let mut picture = Self::default();
        let mut y = 0.0;
        for (number, (net, coils)) in rungs.iter().enumerate() {
            picture.wire((0.0, y), (CELL / 2.0, y));
            let size = picture.net(net, Point::new(CELL / 2.0, y));
            let x = CELL + size.x;
            picture.wire((x - CELL / 2.0, y), (x, y));
            for (row, negated) in coils.iter().enumerate() {
                let start = Point::new(x, y + row as f64 * ROW);
                if row > 0 {
                    picture.wire(start - (0.0, ROW), start);
                }
                picture.symbol(format!("Y{number}_{row}"), true, *negated, start);
            }
            y += size.y.max(coils.len() as f64 * ROW);
        }
        picture.wire((0.0, -ROW / 2.0), (0.0, y));
        picture
    }

    fn wire(&mut self, from: impl Into<Point>, to: impl Into<Point>) {
        let line = Line::new(from, to);
        self.ink
            .extend((line.length() > 0.0).then_some(Ink::Wire(line)));
    }

    /// Returns the room that it takes.
    fn net(&mut self, net: &Net, at: Point) -> Vec2 {
        match net {
            Net::Contact { input, closed } => {
                self.symbol(INPUTS[*input].into(), false, *closed, at);
                Vec2::new(CELL, ROW)
            }
            Net::Series(parts) => parts.iter().fold(Vec2::ZERO, |room, part| {
                let size = self.net(part, at + (room.x, 0.0));
                Vec2::new(room.x + size.x, room.y.max(size.y))
            }),
            Net::Parallel(parts) => {
                let (mut ends, mut height) = (Vec::new(), 0.0);
                for part in parts {
                    self.wire(at + (20.0, height), at + (40.0, height));
                    let size = self.net(part, at + (40.0, height));
                    ends.push(at + (40.0 + size.x, height));
                    height += size.y;
                }
                let (right, last) = (
                    ends.iter().map(|end| end.x).fold(0.0, f64::max) + 20.0,
                    ends[ends.len() - 1].y,
                );
                ends.into_iter()
                    .for_each(|end| self.wire(end, (right, end.y)));
                self.wire(at, at + (20.0, 0.0));
                self.wire(at + (20.0, 0.0), (at.x + 20.0, last));
                self.wire((right, at.y), (right, last));
                self.wire((right, at.y), (right + 20.0, at.y));
                Vec2::new(right + 20.0 - at.x, height)
            }
        }
    }

    fn symbol(&mut self, name: String, is_coil: bool, negated: bool, start: Point) {
        let center = start + (CELL / 2.0, 0.0);
        let half = if is_coil { 13.0 } else { 7.0 };
        for side in [-1.0, 1.0] {
            let at = |x: f64, y: f64| center + (side * x, y);
            self.wire(at(half, 0.0), at(CELL / 2.0, 0.0));
            self.ink.push(Ink::Outline(if is_coil {
                QuadBez::new(at(8.0, -10.0), at(18.0, 0.0), at(8.0, 10.0)).into()
            } else {
                Line::new(at(half, -10.0), at(half, 10.0)).into()
            }));
        }
        let slash = Line::new(center + (-5.0, 8.0), center + (5.0, -8.0));
        self.ink
            .extend(negated.then_some(Ink::Slash(slash, self.symbols.len())));
        self.ink
            .push(Ink::Label(name.clone(), center - (0.0, 20.0)));
        self.symbols.push(Symbol {
            name,
            is_coil,
            ends: [center - (half, 0.0), center + (half, 0.0)],
        });
    }

    /// Draws it at a random scale and offset, with its strokes split, jittered and shuffled.
    pub fn draw(&self, rng: &mut TestRng) -> Drawing {
        let scale = 10f64.powf(rng.random_range(-2.0..2.0));
        let place = Affine::scale(scale)
            * Affine::translate((rng.random_range(-3e3..3e3), rng.random_range(-3e3..3e3)));
        let jitter = if rng.random_bool(0.5) { 0.4 } else { 1e-9 };
        let (mut drawing, mut strokes) = (Drawing::new(), Vec::new());
        for ink in &self.ink {
            let mut shake = || {
                Vec2::new(
                    rng.random_range(-jitter..jitter),
                    rng.random_range(-jitter..jitter),
                )
            };
            let stroke = match ink {
                Ink::Wire(line) | Ink::Slash(line, _) | Ink::Outline(PathSeg::Line(line)) => {
                    Line::new(line.p0 + shake(), line.p1 + shake()).into()
                }
                Ink::Outline(curve) => Affine::translate(shake()) * *curve,
                Ink::Label(text, center) => {
                    drawing.text(text, place * (*center + shake()), 12.0 * scale);
                    continue;
                }
            };
            let cuts = if rng.random_bool(0.4) {
                vec![0.0, rng.random_range(0.2..0.8), 1.0]
            } else {
                vec![0.0, 1.0]
            };
            for cut in cuts.windows(2) {
                let piece = place * stroke.subsegment(cut[0]..cut[1]);
                strokes.push((
                    rng.random::<u32>(),
                    if rng.random_bool(0.5) {
                        piece.reverse()
                    } else {
                        piece
                    },
                ));
            }
        }
        strokes.sort_by_key(|stroke| stroke.0);
        strokes
            .into_iter()
            .for_each(|(_, stroke)| _ = drawing.stroke(stroke, 1.5 * scale));
        drawing
    }

    /// For each set of inputs, what the coils write: found by letting power spread through the ink that is there.
    pub fn truth_table(&self) -> Vec<State> {
        let wires: Vec<_> = self
            .ink
            .iter()
            .filter_map(|ink| {
                if let Ink::Wire(line) = ink {
                    Some(line)
                } else {
                    None
                }
            })
            .collect();
        let lies_on = |p: Point, wire: &Line| {
            (p.distance(wire.p0) + p.distance(wire.p1) - wire.length()) < 1e-6
        };
        let is_negated = |number| {
            self.ink
                .iter()
                .any(|ink| matches!(ink, Ink::Slash(_, owner) if *owner == number))
        };
        let row = |inputs: State| {
            let mut live: Vec<Point> = wires
                .iter()
                .flat_map(|wire| [wire.p0, wire.p1])
                .filter(|end| end.x == 0.0)
                .collect();
            let mut dark = wires.clone();
            let mut next = 0;
            while let Some(&point) = live.get(next) {
                next += 1;
                let lit: Vec<_> = dark.extract_if(.., |wire| lies_on(point, wire)).collect();
                let ends = wires.iter().flat_map(|wire| [wire.p0, wire.p1]);
                live.extend(ends.filter(|end| lit.iter().any(|wire| lies_on(*end, wire))));
                for (number, symbol) in self.symbols.iter().enumerate() {
                    if !symbol.is_coil
                        && symbol.ends[0] == point
                        && inputs[&symbol.name] != is_negated(number)
                    {
                        live.push(symbol.ends[1]);
                    }
                }
            }
            let coils = self
                .symbols
                .iter()
                .enumerate()
                .filter(|(_, symbol)| symbol.is_coil);
            coils
                .map(|(number, coil)| {
                    (
                        coil.name.clone(),
                        live.contains(&coil.ends[0]) != is_negated(number),
                    )
                })
                .collect()
        };
        all_inputs().map(row).collect()
    }
}

fn all_inputs() -> impl Iterator<Item = State> {
    let inputs = |bits: u32| {
        INPUTS
            .iter()
            .zip(0..)
            .map(|(name, bit)| (name.to_string(), bits >> bit & 1 == 1))
            .collect()
    };
    (0..1 << INPUTS.len()).map(inputs)
}

pub fn truth_table_of(program: &str) -> Vec<State> {
    let row = |mut state| {
        machine::scan(program, &mut state);
        state.retain(|name, _| name.starts_with('Y'));
        state
    };
    all_inputs().map(row).collect()
}
