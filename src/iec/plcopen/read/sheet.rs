//! Reads an LD or FBD body into a sheet: first its items, then the wires between them.

use kurbo::{Point, Rect, Size, Vec2};
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::item::{UnwiredItem, pin_name, pins, point};
use super::reader::{Reader, child, child_text, children, elements, tag};
use crate::iec::Checked;
use crate::iec::model::{Item, Port, Shape, Sheet, Wire};
use crate::iec::plcopen::layout;

/// Editors round positions to whole units, so what lies this close is at one place.
const ROUNDING: f64 = 1.0;
/// How far to the left of its input an expression is put that the file gives no place.
const SOURCE_GAP: Vec2 = Vec2::new(1.0, 0.0);

impl Reader<'_> {
    pub fn sheet(&self, body: Node) -> Checked<Sheet> {
        let mut builder = Builder {
            reader: self,
            items: Vec::new(),
            ids: FxHashMap::default(),
            sockets: Vec::new(),
        };
        for node in elements(body) {
            builder.add_item(node)?;
        }
        for socket in std::mem::take(&mut builder.sockets) {
            builder.connect(socket)?;
        }
        let mut sheet = Sheet {
            is_ladder: tag(body) == "LD",
            items: builder.items,
        };
        if lacks_positions(&sheet.items) {
            layout::arrange(&mut sheet);
        }
        Ok(sheet)
    }
}

fn lacks_positions(items: &[Item]) -> bool {
    let distance = |item: &Item| item.bounds.origin().distance(items[0].bounds.origin());
    items.iter().all(|item| distance(item) <= ROUNDING)
}

struct Builder<'a, 'input> {
    reader: &'a Reader<'a>,
    items: Vec<Item>,
    /// The item that each `localId` stands for.
    ids: FxHashMap<&'a str, usize>,
    sockets: Vec<Socket<'a, 'input>>,
}

/// An input whose wires are still to be read.
struct Socket<'a, 'input> {
    item: usize,
    input: usize,
    /// Its `connectionPointIn`.
    node: Node<'a, 'input>,
}

impl<'a, 'input> Builder<'a, 'input> {
    fn add_item(&mut self, node: Node<'a, 'input>) -> Checked<()> {
        let UnwiredItem { item, sockets } = self.reader.item(node)?;
        if item.shape == Shape::Comment && item.text.is_empty() {
            return Ok(());
        }
        let number = self.items.len();
        let id = self.reader.attribute(node, "localId")?;
        if self.ids.insert(id, number).is_some() {
            let message = "another element has this `localId`";
            let hint = "mend the file, or export it again";
            return Err(self.reader.error(node, message, hint));
        }
        self.items.push(item);
        for (input, socket) in sockets.into_iter().enumerate() {
            if let Some(node) = socket {
                self.sockets.push(Socket {
                    item: number,
                    input,
                    node,
                });
            }
        }
        self.add_inline_sinks(number, node);
        Ok(())
    }

    /// CODESYS puts the variable for an output inside the output.
    fn add_inline_sinks(&mut self, owner: usize, node: Node) {
        // An item without pins holds its one connection point itself.
        let holders = pins(node, "outputVariables").chain([node]);
        for (output, holder) in (0..self.items[owner].outputs.len()).zip(holders) {
            let Some(socket) = child(holder, "connectionPointOut") else {
                continue;
            };
            let target = child_text(socket, "expression");
            if target.is_empty() {
                continue;
            }
            let input = Port {
                wires: vec![Wire::new(owner, output)],
                ..Port::default()
            };
            let bounds = dot(self.items[owner].output_point(output));
            self.items.push(Item {
                inputs: vec![input],
                place: self.reader.place(holder),
                ..Item::new(Shape::Sink, target, bounds)
            });
        }
    }

    /// An input may hold an expression as well as wires. That becomes an item of its own.
    fn connect(&mut self, Socket { item, input, node }: Socket) -> Checked<()> {
        let mut wires = Vec::new();
        for connection in children(node, "connection") {
            wires.push(self.wire(connection)?);
        }
        let expression = child_text(node, "expression");
        if !expression.is_empty() {
            wires.push(Wire::new(self.items.len(), 0));
            let bounds = dot(self.items[item].input_point(input) - SOURCE_GAP);
            self.items.push(Item {
                outputs: vec![Port::default()],
                place: self.reader.place(node),
                ..Item::new(Shape::Source, expression, bounds)
            });
        }
        self.items[item].inputs[input].wires = wires;
        Ok(())
    }

    fn wire(&self, node: Node) -> Checked<Wire> {
        let id = self.reader.attribute(node, "refLocalId")?;
        let Some(&item) = self.ids.get(id) else {
            let message = format!("no element has the `localId` {id}");
            return Err(self.reader.error(node, message, "draw this wire again"));
        };
        let route: Vec<Point> = children(node, "position").map(point).collect();
        let Some(output) = find_output(&self.items[item], pin_name(node), &route) else {
            let message = format!("this wire names no output of element {id}");
            return Err(self.reader.error(node, message, "draw it again"));
        };
        Ok(Wire {
            item,
            output,
            route,
        })
    }
}

/// The output that a wire comes from. Of a block's, it is the one that the wire names, or else the
/// one that it ends at, or else the first but ENO.
fn find_output(source: &Item, name: &str, route: &[Point]) -> Option<usize> {
    let mut names = source.outputs.iter().map(|output| &output.name);
    match source.shape {
        Shape::Block if !name.is_empty() => names.position(|it| it.eq_ignore_ascii_case(name)),
        Shape::Block if source.outputs.len() > 1 => output_at_end(source, route)
            .or_else(|| names.position(|it| !it.eq_ignore_ascii_case("ENO"))),
        _ if source.outputs.is_empty() => None,
        _ => Some(0),
    }
}

/// The only output that is level with the end of the route.
fn output_at_end(source: &Item, route: &[Point]) -> Option<usize> {
    let end = route.last()?;
    let is_level = |output: &usize| (end.y - source.output_point(*output).y).abs() < ROUNDING;
    let mut level = (0..source.outputs.len()).filter(is_level);
    match (level.next(), level.next()) {
        (only, None) => only,
        _ => None,
    }
}

fn dot(point: Point) -> Rect {
    Rect::from_origin_size(point, Size::ZERO)
}
