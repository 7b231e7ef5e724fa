//! Writes a sheet as an LD or FBD body.

use kurbo::{Point, Rect};
use rustc_hash::FxHashSet;

use super::xml::Writer;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{Body, Item, Mark, Port, Shape, Sheet, Wire};
use crate::iec::plcopen::fit::fitted;
use crate::iec::plcopen::layout::{bounds_of, snap};

/// How far a wire that leads back keeps from the items that it goes round.
const DETOUR: f64 = 20.0;

/// The headings of networks stand this share of the drawing's width to its right.
const HEADING_GAP: f64 = 0.15;

pub(super) fn write(xml: &mut Writer, sheet: &Sheet, body: &Body, warnings: &mut Vec<Diagnostic>) {
    if sheet.items.iter().any(is_unportable) {
        let message = "Beremiz and OpenPLC do not run the jumps, returns and ST boxes of a diagram";
        let warning = Diagnostic::warning(Code::Portability, message);
        warnings.push(warning.hint("for those tools, write ST"));
    }
    // Items from XML have a place in it, and an editor's layout already.
    let is_drawn = sheet.items.iter().all(|item| item.place == Place::Whole);
    let sheet = if is_drawn {
        &fitted(&with_headings(sheet, body))
    } else {
        sheet
    };
    xml.open(sheet.language());
    let mut writer = SheetWriter { xml, sheet };
    for (number, item) in sheet.items.iter().enumerate() {
        writer.item(number, item);
    }
    xml.close();
}

/// The format knows no networks, so the title and the printed comment of each become a comment
/// beside it.
fn with_headings(sheet: &Sheet, body: &Body) -> Sheet {
    let comments = sheet.items.iter().filter(|it| it.shape == Shape::Comment);
    let shown: FxHashSet<&String> = comments.map(|item| &item.text).collect();
    let all = bounds_of(sheet.items.iter().filter(|it| it.shape != Shape::LeftRail));
    let x = all.x1 + HEADING_GAP * all.width();

    let mut sheet_with_headings = sheet.clone();
    for network in &body.networks {
        let paragraphs = network.title.iter().chain(&network.comment);
        let missing = paragraphs.filter(|paragraph| !shown.contains(paragraph));
        let lines: Vec<&str> = missing.map(String::as_str).collect();
        if let Some(region) = network.region
            && !lines.is_empty()
        {
            let bounds = Rect::new(x, region.y0, x, region.y1);
            let heading = Item::new(Shape::Comment, lines.join("\n"), bounds);
            sheet_with_headings.items.push(heading);
        }
    }
    sheet_with_headings
}

fn is_unportable(item: &Item) -> bool {
    matches!(item.shape, Shape::Jump | Shape::Return) || item.code.is_some()
}

fn local_id(item: usize) -> usize {
    item + 1
}

struct SheetWriter<'a> {
    xml: &'a mut Writer,
    sheet: &'a Sheet,
}

impl SheetWriter<'_> {
    fn item(&mut self, number: usize, item: &Item) {
        self.xml
            .open(item.tag())
            .attribute("localId", local_id(number))
            .attribute("width", item.bounds.width())
            .attribute("height", item.bounds.height());
        if let Some(order) = item.order {
            self.xml.attribute("executionOrderId", order);
        }
        self.marks(item);
        self.names(item);
        self.point("position", item.bounds.origin());
        if item.shape == Shape::Block {
            self.block(item);
        } else {
            self.symbol(item);
        }
        self.xml.close();
    }

    fn marks(&mut self, item: &Item) {
        let first_mark = |ports: &[Port]| ports.first().map_or(Mark::Plain, |port| port.mark);
        match item.shape {
            Shape::Contact | Shape::Coil => self.mark(item.mark, ""),
            Shape::Source => self.mark(first_mark(&item.outputs), ""),
            Shape::Sink => self.mark(first_mark(&item.inputs), ""),
            Shape::Variable => {
                self.mark(first_mark(&item.inputs), "In");
                self.mark(first_mark(&item.outputs), "Out");
            }
            _ => {}
        }
    }

    /// `suffix` picks the attributes of one side of an in-out variable.
    fn mark(&mut self, mark: Mark, suffix: &str) {
        let (name, value) = match mark {
            Mark::Plain => return,
            Mark::Negated => ("negated", "true"),
            Mark::Rising | Mark::Falling => ("edge", mark.name()),
            Mark::Set | Mark::Reset => ("storage", mark.name()),
        };
        self.xml.attribute(&[name, suffix].concat(), value);
    }

    /// The texts that stand in attributes.
    fn names(&mut self, item: &Item) {
        let name = match item.shape {
            Shape::Block => "typeName",
            Shape::Connector | Shape::Continuation => "name",
            Shape::Jump | Shape::Label => "label",
            _ => return,
        };
        self.xml.attribute(name, &item.text);
        if item.shape == Shape::Block {
            self.xml.attribute("instanceName", &item.instance);
        }
    }

    /// The content of any item but a block.
    fn symbol(&mut self, item: &Item) {
        for input in 0..item.inputs.len() {
            self.input(item, input);
        }
        for output in &item.outputs {
            self.output(item, output);
        }
        match item.shape {
            Shape::Contact | Shape::Coil => {
                self.xml.open("variable").close_with_text(&item.text);
            }
            Shape::Source | Shape::Sink | Shape::Variable => {
                self.xml.open("expression").close_with_text(&item.text);
            }
            Shape::Comment => self.xml.formatted("content", &item.text),
            _ => {}
        }
    }

    /// An input and an output of one name are an in-out.
    fn block(&mut self, block: &Item) {
        self.xml.open("inputVariables");
        for (number, input) in block.inputs.iter().enumerate() {
            if namesake(input, &block.outputs).is_none() {
                self.open_pin(input);
                self.input(block, number);
                self.xml.close();
            }
        }
        self.xml.close().open("inOutVariables");
        for (number, input) in block.inputs.iter().enumerate() {
            if let Some(output) = namesake(input, &block.outputs) {
                self.open_pin(input);
                self.input(block, number);
                self.output(block, output);
                self.xml.close();
            }
        }
        self.xml.close().open("outputVariables");
        for output in &block.outputs {
            if namesake(output, &block.inputs).is_none() {
                self.open_pin(output);
                self.output(block, output);
                self.xml.close();
            }
        }
        self.xml.close();
        if let Some(code) = &block.code {
            self.st_code(code);
        }
    }

    fn open_pin(&mut self, port: &Port) {
        self.xml
            .open("variable")
            .required_attribute("formalParameter", &port.name);
        self.mark(port.mark, "");
    }

    /// The ST of an EXECUTE block, as CODESYS keeps it.
    fn st_code(&mut self, code: &str) {
        self.xml.open("addData");
        self.xml
            .open("data")
            .attribute("name", "http://www.3s-software.com/plcopenxml/stcode")
            .attribute("handleUnknown", "implementation");
        self.xml
            .open("STCode")
            .required_attribute("xmlns", "")
            .close_with_text(code);
        self.xml.close().close();
    }

    fn output(&mut self, item: &Item, output: &Port) {
        self.xml.open("connectionPointOut");
        if item.shape == Shape::LeftRail {
            self.xml.required_attribute("formalParameter", "");
        }
        let position = Point::new(item.bounds.width(), output.offset);
        self.point("relPosition", position);
        self.xml.close();
    }

    fn input(&mut self, item: &Item, input: usize) {
        let port = &item.inputs[input];
        self.xml.open("connectionPointIn");
        self.point("relPosition", Point::new(0.0, port.offset));
        let router = Router::new(self.sheet, item, input);
        for wire in &port.wires {
            if wire.route.len() > 1 {
                self.connection(wire, &wire.route);
            } else {
                self.connection(wire, &router.route(wire));
            }
        }
        self.xml.close();
    }

    fn connection(&mut self, wire: &Wire, route: &[Point]) {
        let output = &self.sheet.items[wire.item].outputs[wire.output];
        self.xml
            .open("connection")
            .attribute("refLocalId", local_id(wire.item))
            .attribute("formalParameter", &output.name);
        for point in route {
            self.point("position", *point);
        }
        self.xml.close();
    }

    fn point(&mut self, tag: &'static str, Point { x, y }: Point) {
        self.xml
            .open(tag)
            .attribute("x", x)
            .attribute("y", y)
            .close();
    }
}

fn namesake<'a>(port: &Port, others: &'a [Port]) -> Option<&'a Port> {
    others.iter().find(|other| other.name == port.name)
}

/// Finds square routes for the wires into one input.
struct Router<'a> {
    sheet: &'a Sheet,
    item: &'a Item,
    input: Point,
    /// The x of the upright that the wires share, halfway from the last of their sources.
    upright: f64,
}

impl<'a> Router<'a> {
    fn new(sheet: &'a Sheet, item: &'a Item, input: usize) -> Self {
        let end = item.input_point(input);
        let mut last_source = f64::MIN;
        for wire in &item.inputs[input].wires {
            let start = sheet.items[wire.item].output_point(wire.output);
            if start.x < end.x {
                last_source = last_source.max(start.x);
            }
        }
        Self {
            sheet,
            item,
            input: end,
            upright: snap(last_source.midpoint(end.x)),
        }
    }

    /// From the input to the output.
    fn route(&self, wire: &Wire) -> Vec<Point> {
        let source = &self.sheet.items[wire.item];
        let output = source.output_point(wire.output);
        let mut route = vec![self.input];
        if output.x >= self.input.x {
            let below = source.bounds.y1.max(self.item.bounds.y1) + DETOUR;
            route.extend(upright(self.input.x - DETOUR, self.input.y, below));
            route.extend(upright(output.x + DETOUR, below, output.y));
        } else if output.y != self.input.y {
            route.extend(upright(self.upright, self.input.y, output.y));
        }
        route.push(output);
        route
    }
}

fn upright(x: f64, from: f64, to: f64) -> [Point; 2] {
    [Point::new(x, from), Point::new(x, to)]
}
