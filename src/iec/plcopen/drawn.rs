//! Makes a sheet of a circuit that was drawn, with the drawing's own layout at an editor's scale.

use kurbo::{Point, Rect};
use rustc_hash::FxHashMap;

use super::layout::GRID;
use super::sheet::{Item, Port, Shape, Sheet, Wire};
use crate::iec::diagram::{Circuit, Element, Label, Logic, Names, Part};
use crate::iec::{standard, write};

/// What feeds an input: the net that it is on, or contacts of the same path.
#[derive(Clone)]
enum Feed {
    Net(crate::base::value::NodeId),
    Item(usize),
}

struct Builder<'a> {
    names: &'a mut Names,
    items: Vec<Item>,
    feeds: Vec<Vec<Vec<Feed>>>,
    /// What drives each net: an output, or another net through a plain wire.
    drivers: FxHashMap<crate::base::value::NodeId, Vec<(Feed, usize)>>,
}

impl Sheet {
    /// `order` lists the elements in the order of execution.
    pub(in crate::iec) fn of(
        circuit: &Circuit,
        order: impl Iterator<Item = usize>,
        names: &mut Names,
    ) -> Sheet {
        let mut builder = Builder {
            names,
            items: Vec::new(),
            feeds: Vec::new(),
            drivers: FxHashMap::default(),
        };
        if let Some(rail) = circuit.rail {
            builder.add(Item::new(Shape::LeftRail, "", Rect::ZERO), Vec::new());
            builder.drivers.insert(rail, vec![(Feed::Item(0), 0)]);
        }
        order.for_each(|element| builder.element(&circuit.elements[element]));
        let Builder {
            mut items,
            feeds,
            drivers,
            ..
        } = builder;
        for (item, feeds) in items.iter_mut().zip(feeds) {
            for (input, feeds) in item.inputs.iter_mut().zip(feeds) {
                let mut pending: Vec<(Feed, usize)> =
                    feeds.into_iter().rev().map(|feed| (feed, 0)).collect();
                while let Some((feed, output)) = pending.pop() {
                    match feed {
                        Feed::Item(item) => input.wires.push(Wire {
                            item,
                            output,
                            route: Vec::new(),
                        }),
                        Feed::Net(net) => {
                            pending.extend(drivers.get(&net).into_iter().flatten().rev().cloned())
                        }
                    }
                }
            }
        }
        Sheet {
            is_ladder: circuit.rail.is_some(),
            items,
        }
    }

    /// Scales a drawing's places to an editor's grid, and closes a ladder with a right rail.
    pub(super) fn fitted(&self) -> Sheet {
        let mut sheet = self.clone();
        let items = || {
            self.items
                .iter()
                .filter(|item| item.shape != Shape::LeftRail)
        };
        let all = items()
            .map(|item| item.bounds)
            .reduce(|a, b| a.union(b))
            .unwrap_or_default();
        let pin_gaps = |item: &Item| {
            item.inputs
                .windows(2)
                .map(|pair| pair[1].offset - pair[0].offset)
                .fold(f64::MAX, f64::min)
        };
        let need = |item: &Item| match item.shape {
            Shape::Contact | Shape::Coil => 20.0 / item.bounds.height(),
            Shape::Block => {
                (item.natural_size().width / item.bounds.width()).max(30.0 / pin_gaps(item))
            }
            _ => 0.0,
        };
        let scale = items().map(need).fold(0.0, f64::max);
        let snap = |value: f64| (value / GRID).round() * GRID;
        let place = |x: f64, y: f64| {
            Point::new(
                snap((x - all.x0) * scale) + 20.0 * GRID,
                snap((y - all.y0) * scale) + 6.0 * GRID,
            )
        };
        let flows_right = items().all(|item| {
            item.inputs.len() < 2 || pin_gaps(item) > 0.0 && item.inputs[0].offset > 0.0
        });
        if !scale.is_normal() || !flows_right {
            sheet.arrange();
        } else {
            sheet
                .items
                .iter_mut()
                .filter(|item| item.shape != Shape::LeftRail)
                .for_each(|item| fit(item, place));
            let left = sheet
                .items
                .iter()
                .filter(|item| item.shape != Shape::LeftRail)
                .map(|item| item.bounds.x0)
                .fold(f64::MAX, f64::min);
            sheet.items.iter_mut().for_each(|item| {
                item.bounds = item.bounds + kurbo::Vec2::new(8.0 * GRID - left, 0.0)
            });
            sheet.fit_rails();
        }
        sheet.close();
        sheet
    }

    fn close(&mut self) {
        let mut is_last: Vec<bool> = self
            .items
            .iter()
            .map(|item| item.shape == Shape::Coil)
            .collect();
        self.items
            .iter()
            .flat_map(Item::wires)
            .for_each(|wire| is_last[wire.item] = false);
        let Some(left) = self
            .items
            .first()
            .filter(|first| first.shape == Shape::LeftRail && is_last.contains(&true))
            .map(|rail| rail.bounds)
        else {
            return;
        };
        let x = self
            .items
            .iter()
            .filter(|item| item.shape != Shape::Comment)
            .map(|item| item.bounds.x1)
            .fold(0.0, f64::max)
            + 6.0 * GRID;
        let port = |item: usize| {
            let wires = vec![Wire {
                item,
                output: 0,
                route: Vec::new(),
            }];
            Port {
                offset: self.items[item].output_point(0).y - left.y0,
                wires,
                ..Default::default()
            }
        };
        let inputs = (0..self.items.len())
            .filter(|item| is_last[*item])
            .map(port)
            .collect();
        self.items.push(Item {
            inputs,
            ..Item::new(
                Shape::RightRail,
                "",
                Rect::new(x, left.y0, x + GRID, left.y1),
            )
        });
    }
}

fn fit(item: &mut Item, place: impl Fn(f64, f64) -> Point) {
    let (old, size) = (item.bounds, item.natural_size());
    if item.shape == Shape::Block {
        let ports = || {
            item.inputs
                .iter()
                .chain(&item.outputs)
                .map(|port| place(0.0, old.y0 + port.offset).y)
        };
        let (corner, far) = (place(old.x0, old.y0), place(old.x1, old.y1));
        let (top, bottom) = (
            ports().fold(corner.y, |top, y| top.min(y - 30.0)),
            ports().fold(far.y, |bottom, y| bottom.max(y + GRID)),
        );
        item.bounds = Rect::new(corner.x, top, far.x.max(corner.x + size.width), bottom);
        item.inputs
            .iter_mut()
            .chain(&mut item.outputs)
            .for_each(|port| port.offset = place(0.0, old.y0 + port.offset).y - top);
        return;
    }
    let y = item
        .inputs
        .iter()
        .chain(&item.outputs)
        .next()
        .map_or(old.center().y, |port| old.y0 + port.offset);
    let x = match item.shape {
        Shape::Source => place(old.x1, y).x - size.width - GRID,
        Shape::Contact | Shape::Coil | Shape::Variable => {
            place(old.center().x, y).x - (size.width / 2.0 / GRID).floor() * GRID
        }
        _ => place(old.x0, y).x + GRID,
    };
    item.bounds = Rect::from_origin_size(
        (
            x,
            place(0.0, y).y
                - if item.shape == Shape::Comment {
                    size.height / 2.0
                } else {
                    GRID
                },
        ),
        size,
    );
    item.inputs
        .iter_mut()
        .chain(&mut item.outputs)
        .for_each(|port| port.offset = GRID);
}

impl Builder<'_> {
    fn add(&mut self, item: Item, feeds: Vec<Vec<Feed>>) -> usize {
        self.items.push(item);
        self.feeds.push(feeds);
        self.items.len() - 1
    }

    fn text(&self, label: &Label) -> String {
        self.names
            .operand(label, Rect::ZERO)
            .map(|operand| write::spelt(&operand))
            .unwrap_or_default()
    }

    /// Returns what the contacts' right side is.
    fn contacts(&mut self, logic: &Logic, left: Vec<Feed>) -> Vec<Feed> {
        match logic {
            Logic::All(parts) => parts
                .iter()
                .fold(left, |left, part| self.contacts(part, left)),
            Logic::Any(parts) => parts
                .iter()
                .flat_map(|part| self.contacts(part, left.clone()))
                .collect(),
            Logic::Contact(mark, label, place) => {
                let port = || {
                    vec![Port {
                        offset: place.height() / 2.0,
                        ..Default::default()
                    }]
                };
                let item = Item {
                    mark: *mark,
                    inputs: port(),
                    outputs: port(),
                    ..Item::new(Shape::Contact, self.text(label), *place)
                };
                vec![Feed::Item(self.add(item, vec![left]))]
            }
        }
    }

    fn element(&mut self, element: &Element) {
        let new = |shape, text: &str| Item::new(shape, text, element.place);
        let mut item = match &element.part {
            Part::Path(logic) => {
                let right = self.contacts(logic, vec![Feed::Net(element.inputs[0].node)]);
                return self
                    .drivers
                    .entry(element.outputs[0].node)
                    .or_default()
                    .extend(right.into_iter().map(|feed| (feed, 0)));
            }
            Part::Coil(mark, label) => Item {
                mark: *mark,
                ..new(Shape::Coil, &self.text(label))
            },
            Part::Block {
                instance,
                type_name,
                ..
            } => Item {
                instance: self.text(instance),
                ..new(Shape::Block, type_name)
            },
            Part::Value(label) if element.inputs.is_empty() => {
                new(Shape::Source, &self.text(label))
            }
            Part::Value(label) => new(
                if element.outputs.is_empty() {
                    Shape::Sink
                } else {
                    Shape::Variable
                },
                &self.text(label),
            ),
            Part::Jump(label) | Part::Call(label) => new(Shape::Jump, &self.names.label(label)),
            Part::Label(label) => new(Shape::Label, &self.names.label(label)),
            Part::Return => new(Shape::Return, ""),
            Part::Comment(text) | Part::Title(text) | Part::Header(text) => {
                new(Shape::Comment, text)
            }
            Part::Memory(label) => new(Shape::Comment, &label.join(" ")),
        };
        for (ports, pins) in [
            (&mut item.inputs, &element.inputs),
            (&mut item.outputs, &element.outputs),
        ] {
            ports.extend(pins.iter().map(|pin| Port {
                name: pin.name.to_string(),
                mark: pin.mark,
                offset: pin.place.center().y - element.place.y0,
                wires: Vec::new(),
            }));
        }
        if item.shape == Shape::Block {
            name_pins(&mut item);
        }
        let number = self.add(
            Item {
                order: element.order,
                ..item
            },
            element
                .inputs
                .iter()
                .map(|pin| vec![Feed::Net(pin.node)])
                .collect(),
        );
        element.outputs.iter().zip(0..).for_each(|(pin, output)| {
            self.drivers
                .entry(pin.node)
                .or_default()
                .push((Feed::Item(number), output))
        });
    }
}

/// Editors know the pins of a standard block by their standard names only.
fn name_pins(block: &mut Item) {
    let (function, standard_block) = (
        standard::function(&block.text),
        standard::block(&block.text),
    );
    if function.is_none() && standard_block.is_none() {
        return;
    }
    block.text.make_ascii_uppercase();
    for (position, input) in block
        .inputs
        .iter_mut()
        .filter(|input| !input.name.eq_ignore_ascii_case("EN"))
        .enumerate()
    {
        let by_position = function
            .as_ref()
            .and_then(|function| function.parameter(position))
            .map(|parameter| parameter.0);
        let by_position = by_position
            .or_else(|| Some(standard_block?.parameters().nth(position)?.name.to_string()));
        input.name = if input.name.is_empty() {
            by_position.unwrap_or_default()
        } else {
            standard::pin(&input.name.as_str().into()).to_ascii_uppercase()
        };
    }
    for output in block
        .outputs
        .iter_mut()
        .filter(|output| !output.name.eq_ignore_ascii_case("ENO"))
    {
        output.name = if function.is_some() {
            "OUT".into()
        } else {
            output.name.to_ascii_uppercase()
        };
    }
}
