//! Hands a sheet's elements to the engine as ready-made components, so that the grammar reads them like drawn ones.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::Component;
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::{self, scan};
use crate::iec::diagram::{Circuit, Part};
use crate::iec::model::Mark;
use crate::iec::model::{Item, Port, Shape, Sheet};

const RAIL: u64 = 0;

/// What it takes to read an LD or FBD body.
pub(crate) struct SheetReader<'a> {
    /// Finds a built-in grammar.
    pub grammar_named: fn(&str) -> Option<Grammar>,
    pub engine: &'a scan::Settings,
}

pub(in crate::iec) fn recognise(
    sheet: &Sheet,
    reader: &SheetReader,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Circuit> {
    let is_ladder = sheet.is_ladder
        || sheet
            .items
            .iter()
            .any(|item| matches!(item.shape, Shape::Contact | Shape::Coil | Shape::LeftRail));
    let grammar = (reader.grammar_named)(if is_ladder { "ladder" } else { "fbd" })?;
    let drawing = components(sheet);
    if drawing.components.is_empty() {
        return None;
    }
    let evaluation = engine::read(&drawing, &grammar, reader.engine);
    let locate = sheet.locator();
    diagnostics.extend(
        evaluation
            .diagnostics()
            .iter()
            .cloned()
            .map(|mut diagnostic| {
                locate(&mut diagnostic.place);
                diagnostic
            }),
    );
    let mut circuit = Circuit::read(&[evaluation.value_of_sound_pieces("term")?]).ok()?;
    diagnostics.extend(number(&mut circuit, sheet).err());
    Some(circuit)
}

/// No drawing numbers its coils, jumps or labels, so the grammar does not carry their order numbers.
fn number(circuit: &mut Circuit, sheet: &Sheet) -> Result<(), Diagnostic> {
    let key = |bounds: Rect| [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(f64::to_bits);
    let mut numbers = FxHashMap::default();
    for item in &sheet.items {
        let lacks_it = matches!(
            item.shape,
            Shape::Coil | Shape::Jump | Shape::Return | Shape::Label
        );
        if lacks_it
            && numbers
                .insert(key(item.bounds), item.order)
                .is_some_and(|other| other != item.order)
        {
            let error = Diagnostic::error(
                Code::NetworkOrder,
                "this lies exactly on an element with another order number",
            );
            return Err(error.at(item.place).hint("move them apart"));
        }
    }
    for element in &mut circuit.elements {
        if matches!(
            element.part,
            Part::Coil(..) | Part::Jump(_) | Part::Return | Part::Label(_)
        ) {
            element.order = numbers.get(&key(element.place)).copied().flatten();
        }
    }
    Ok(())
}

/// Wires have a direction here, and nets have none. So outputs share a net only if they feed the very same inputs.
struct Nets<'a> {
    sheet: &'a Sheet,
    /// The net of each item's first output; the others follow.
    first: Vec<u64>,
    next: u64,
    /// The outputs that are one net with others.
    shared: FxHashMap<u64, u64>,
    joints: FxHashMap<Vec<u64>, u64>,
}

impl<'a> Nets<'a> {
    fn new(sheet: &'a Sheet) -> Self {
        let (mut first, mut next) = (Vec::new(), RAIL + 1);
        for item in &sheet.items {
            first.push(next);
            next += item.outputs.len() as u64;
        }
        let mut nets = Self {
            sheet,
            first,
            next,
            shared: FxHashMap::default(),
            joints: FxHashMap::default(),
        };
        let inputs = sheet
            .items
            .iter()
            .filter(|item| item.shape != Shape::RightRail)
            .flat_map(|item| &item.inputs);
        let groups: rustc_hash::FxHashSet<Vec<u64>> =
            inputs.map(|input| nets.sources(input)).collect();
        let mut uses = FxHashMap::<u64, usize>::default();
        groups
            .iter()
            .flatten()
            .for_each(|source| *uses.entry(*source).or_default() += 1);
        for group in groups.iter().filter(|group| {
            group.len() > 1
                && group
                    .iter()
                    .all(|source| *source != RAIL && uses[source] == 1)
        }) {
            nets.shared
                .extend(group.iter().map(|source| (*source, group[0])));
        }
        nets
    }

    fn output(&self, item: usize, output: usize) -> u64 {
        let own = if self.sheet.items[item].shape == Shape::LeftRail {
            RAIL
        } else {
            self.first[item] + output as u64
        };
        self.shared.get(&own).copied().unwrap_or(own)
    }

    fn sources(&self, input: &Port) -> Vec<u64> {
        let mut sources: Vec<u64> = input
            .wires
            .iter()
            .map(|wire| self.output(wire.item, wire.output))
            .collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    fn fresh(&mut self) -> u64 {
        self.next += 1;
        self.next
    }

    /// Other joints are made of `joint` components, which conduct one way.
    fn input(&mut self, item: &Item, input: usize, drawing: &mut Drawing) -> u64 {
        let sources = self.sources(&item.inputs[input]);
        match (&sources[..], self.joints.get(&sources)) {
            ([], _) => self.fresh(),
            ([only], _) | (_, Some(only)) => *only,
            _ => {
                let joint = self.fresh();
                for source in &sources {
                    let place = Rect::from_origin_size(item.input_point(input), (0.0, 0.0));
                    drawing.component(
                        Component::new("joint", place)
                            .net("input", *source)
                            .net("output", joint),
                    );
                }
                *self.joints.entry(sources).or_insert(joint)
            }
        }
    }
}

fn components(sheet: &Sheet) -> Drawing {
    let (mut drawing, mut nets) = (Drawing::new(), Nets::new(sheet));
    for (number, item) in sheet
        .items
        .iter()
        .enumerate()
        .filter(|(_, item)| item.shape != Shape::RightRail)
    {
        let inputs: Vec<u64> = (0..item.inputs.len())
            .map(|input| nets.input(item, input, &mut drawing))
            .collect();
        let (new, output) = (
            |symbol| Component::new(symbol, item.bounds),
            nets.output(number, 0),
        );
        let component = match item.shape {
            Shape::LeftRail => new("power").net("net", RAIL),
            Shape::Contact | Shape::Coil => {
                let mut symbol = new(item.tag())
                    .net("input", inputs[0])
                    .net("output", output);
                if item.mark != Mark::Plain {
                    symbol =
                        symbol.attribute("mark", ["", "/", "S", "R", "P", "N"][item.mark as usize]);
                }
                if item.text.is_empty() {
                    symbol
                } else {
                    symbol.attribute("name", &*item.text)
                }
            }
            Shape::Block | Shape::Source | Shape::Sink | Shape::Variable => {
                let owner = nets.fresh();
                let port = |port: &Port, at, net, is_input| {
                    let pin = Component::new("port", crate::base::geometry::Area::Point(at))
                        .net("owner", owner)
                        .net("net", net);
                    pin.attribute("pin", &*port.name)
                        .attribute("mark", port.mark.name())
                        .attribute("is_input", is_input)
                };
                // Pins are put in order by their places, which a file need not give.
                let spread =
                    |point: kurbo::Point, position: usize| point + (0.0, position as f64 * 1e-3);
                for (position, own) in item.inputs.iter().enumerate() {
                    drawing.component(port(
                        own,
                        spread(item.input_point(position), position),
                        inputs[position],
                        true,
                    ));
                }
                for (position, own) in item.outputs.iter().enumerate() {
                    drawing.component(port(
                        own,
                        spread(item.output_point(position), position),
                        nets.output(number, position),
                        false,
                    ));
                }
                let name = if item.shape == Shape::Block {
                    &item.instance
                } else {
                    &item.text
                };
                let order = item.order.map(|order| order.to_string());
                let fields = [
                    ("type", (item.shape == Shape::Block).then_some(&item.text)),
                    ("name", Some(name).filter(|name| !name.is_empty())),
                    ("code", item.code.as_ref()),
                    ("order", order.as_ref()),
                ];
                fields
                    .into_iter()
                    .filter_map(|(field, value)| Some((field, value?)))
                    .fold(
                        new("element").net("owner", owner),
                        |unit, (field, value)| unit.attribute(field, &**value),
                    )
            }
            Shape::Connector | Shape::Jump | Shape::Return => new("flag")
                .net("net", inputs[0])
                .attribute("kind", item.tag())
                .attribute("string", &*item.text),
            _ => new("flag")
                .net(
                    "net",
                    if item.outputs.is_empty() {
                        nets.fresh()
                    } else {
                        output
                    },
                )
                .attribute("kind", item.tag())
                .attribute("string", &*item.text),
        };
        drawing.component(component);
    }
    drawing
}
