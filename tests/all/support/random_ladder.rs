//! Random ladders, each with its ink and with the circuit that the ink shows.

use diagrammar::Drawing;
use diagrammar::kurbo::{Affine, Line, ParamCurve, PathSeg, Point, QuadBez, Vec2};
use proptest::prelude::*;
use proptest::test_runner::TestRng;

use crate::support::machine::{self, State};

const INPUTS: [&str; 5] = ["A", "B", "C", "D", "E"];
/// The room that a contact or a coil takes.
const CELL: f64 = 80.0;
const ROW: f64 = 60.0;
/// The wire on each side of the bars that join parallel branches.
const LEAD: f64 = 20.0;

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

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Contact,
    Coil,
}

#[derive(Clone, Debug)]
struct Symbol {
    name: String,
    kind: Kind,
    /// Where the wires meet it, on the left and on the right.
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
                picture.symbol(format!("Y{number}_{row}"), Kind::Coil, *negated, start);
            }
            y += size.y.max(coils.len() as f64 * ROW);
        }
        picture.wire((0.0, -ROW / 2.0), (0.0, y));
        picture
    }

    fn wire(&mut self, from: impl Into<Point>, to: impl Into<Point>) {
        let line = Line::new(from, to);
        if line.length() > 0.0 {
            self.ink.push(Ink::Wire(line));
        }
    }

    /// Returns the room that it takes.
    fn net(&mut self, net: &Net, at: Point) -> Vec2 {
        match net {
            Net::Contact { input, closed } => {
                self.symbol(INPUTS[*input].into(), Kind::Contact, *closed, at);
                Vec2::new(CELL, ROW)
            }
            Net::Series(parts) => self.series(parts, at),
            Net::Parallel(parts) => self.parallel(parts, at),
        }
    }

    fn series(&mut self, parts: &[Net], at: Point) -> Vec2 {
        let mut room = Vec2::ZERO;
        for part in parts {
            let size = self.net(part, at + (room.x, 0.0));
            room = Vec2::new(room.x + size.x, room.y.max(size.y));
        }
        room
    }

    fn parallel(&mut self, parts: &[Net], at: Point) -> Vec2 {
        let mut ends = Vec::new();
        let mut height = 0.0;
        for part in parts {
            let start = at + (2.0 * LEAD, height);
            self.wire(at + (LEAD, height), start);
            let size = self.net(part, start);
            ends.push(start + (size.x, 0.0));
            height += size.y;
        }
        let right = ends.iter().map(|end| end.x).fold(0.0, f64::max) + LEAD;
        let bottom = ends[ends.len() - 1].y;
        for end in ends {
            self.wire(end, (right, end.y));
        }
        self.wire(at, at + (LEAD, 0.0));
        self.wire(at + (LEAD, 0.0), (at.x + LEAD, bottom));
        self.wire((right, at.y), (right, bottom));
        self.wire((right, at.y), (right + LEAD, at.y));
        Vec2::new(right + LEAD - at.x, height)
    }

    fn symbol(&mut self, name: String, kind: Kind, negated: bool, start: Point) {
        let center = start + (CELL / 2.0, 0.0);
        let half = match kind {
            Kind::Contact => 7.0,
            Kind::Coil => 13.0,
        };
        for side in [-1.0, 1.0] {
            let at = |x: f64, y: f64| center + (side * x, y);
            self.wire(at(half, 0.0), at(CELL / 2.0, 0.0));
            self.ink.push(Ink::Outline(match kind {
                Kind::Contact => Line::new(at(half, -10.0), at(half, 10.0)).into(),
                Kind::Coil => QuadBez::new(at(8.0, -10.0), at(18.0, 0.0), at(8.0, 10.0)).into(),
            }));
        }
        if negated {
            let slash = Line::new(center + (-5.0, 8.0), center + (5.0, -8.0));
            self.ink.push(Ink::Slash(slash, self.symbols.len()));
        }
        self.ink
            .push(Ink::Label(name.clone(), center - (0.0, 20.0)));
        let ends = [center - (half, 0.0), center + (half, 0.0)];
        self.symbols.push(Symbol { name, kind, ends });
    }

    /// Draws it at a random scale and offset, with its strokes split, jittered and shuffled.
    pub fn draw(&self, rng: &mut TestRng) -> Drawing {
        let scale = 10f64.powf(rng.random_range(-2.0..2.0));
        let place = Affine::scale(scale) * Affine::translate(offset(rng, 3e3));
        let jitter = if rng.random_bool(0.5) { 0.4 } else { 1e-9 };
        let mut drawing = Drawing::new();
        let mut strokes = Vec::new();
        for ink in &self.ink {
            let stroke = match ink {
                Ink::Wire(line) | Ink::Slash(line, _) | Ink::Outline(PathSeg::Line(line)) => {
                    Line::new(line.p0 + offset(rng, jitter), line.p1 + offset(rng, jitter)).into()
                }
                Ink::Outline(curve) => Affine::translate(offset(rng, jitter)) * *curve,
                Ink::Label(text, center) => {
                    drawing.text(text, place * (*center + offset(rng, jitter)), 12.0 * scale);
                    continue;
                }
            };
            for piece in split_at_random(stroke, rng) {
                let rank = rng.random::<u32>();
                let piece = place * piece;
                let is_reversed = rng.random_bool(0.5);
                strokes.push((rank, if is_reversed { piece.reverse() } else { piece }));
            }
        }
        strokes.sort_by_key(|(rank, _)| *rank);
        for (_, stroke) in strokes {
            drawing.stroke(stroke, 1.5 * scale);
        }
        drawing
    }

    /// For each set of inputs, what the coils write: found by letting power spread through the ink
    /// that is there.
    pub fn truth_table(&self) -> Vec<State> {
        all_inputs().map(|inputs| self.outputs(&inputs)).collect()
    }

    fn outputs(&self, inputs: &State) -> State {
        let live = self.live_points(inputs);
        let mut outputs = State::new();
        for (number, symbol) in self.symbols.iter().enumerate() {
            if symbol.kind == Kind::Coil {
                let has_power = live.contains(&symbol.ends[0]);
                outputs.insert(symbol.name.clone(), has_power != self.is_negated(number));
            }
        }
        outputs
    }

    /// The ends of wires and contacts that power reaches from the rail, which is at x = 0.
    fn live_points(&self, inputs: &State) -> Vec<Point> {
        let mut dead_wires = self.wires();
        let ends: Vec<Point> = dead_wires
            .iter()
            .flat_map(|wire| [wire.p0, wire.p1])
            .collect();
        let mut live: Vec<Point> = ends.iter().copied().filter(|end| end.x == 0.0).collect();
        let mut next = 0;
        while let Some(&point) = live.get(next) {
            next += 1;
            for wire in dead_wires.extract_if(.., |wire| lies_on(point, wire)) {
                live.extend(ends.iter().filter(|end| lies_on(**end, &wire)));
            }
            for (number, symbol) in self.symbols.iter().enumerate() {
                if symbol.kind == Kind::Contact
                    && symbol.ends[0] == point
                    && inputs[&symbol.name] != self.is_negated(number)
                {
                    live.push(symbol.ends[1]);
                }
            }
        }
        live
    }

    fn wires(&self) -> Vec<Line> {
        let mut wires = Vec::new();
        for ink in &self.ink {
            if let Ink::Wire(line) = ink {
                wires.push(*line);
            }
        }
        wires
    }

    /// Asks the ink, since a test may have taken the slash away.
    fn is_negated(&self, symbol: usize) -> bool {
        self.ink
            .iter()
            .any(|ink| matches!(ink, Ink::Slash(_, owner) if *owner == symbol))
    }
}

/// A random step of at most `reach` along each axis.
fn offset(rng: &mut TestRng, reach: f64) -> Vec2 {
    Vec2::new(
        rng.random_range(-reach..reach),
        rng.random_range(-reach..reach),
    )
}

/// The stroke, whole or in two pieces.
fn split_at_random(stroke: PathSeg, rng: &mut TestRng) -> Vec<PathSeg> {
    if !rng.random_bool(0.4) {
        return vec![stroke];
    }
    let cut = rng.random_range(0.2..0.8);
    vec![stroke.subsegment(0.0..cut), stroke.subsegment(cut..1.0)]
}

fn lies_on(point: Point, wire: &Line) -> bool {
    let detour = point.distance(wire.p0) + point.distance(wire.p1) - wire.length();
    detour < 1e-6
}

fn all_inputs() -> impl Iterator<Item = State> {
    (0..1 << INPUTS.len()).map(inputs_from_bits)
}

fn inputs_from_bits(bits: u32) -> State {
    let mut inputs = State::new();
    for (bit, name) in INPUTS.iter().enumerate() {
        inputs.insert(name.to_string(), bits >> bit & 1 == 1);
    }
    inputs
}

/// What a program in IL writes to the coils, in the order of [`Picture::truth_table`].
pub fn truth_table_of(program: &str) -> Vec<State> {
    let mut table = Vec::new();
    for mut state in all_inputs() {
        machine::scan(program, &mut state);
        state.retain(|name, _| name.starts_with('Y'));
        table.push(state);
    }
    table
}
