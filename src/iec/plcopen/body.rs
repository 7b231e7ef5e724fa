//! Reads an LD or FBD body into a sheet.

use kurbo::{Point, Rect};
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::project::Reader;
use super::xml::{self, child, child_text, children, is_set};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::Mark;
use crate::iec::model::{Item, Port, Shape, Sheet, Wire};

/// The vendor's own data that says nothing about what a body does.
const HARMLESS: [&str; 7] = [
    "fbdcalltype",
    "inputparamtypes",
    "outputparamtypes",
    "fbdelementtype",
    "implementationattributes",
    "stcode",
    "objectid",
];

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name)
        .and_then(|value| value.trim().parse().ok())
        .filter(|value: &f64| value.abs() < 1e9)
        .unwrap_or(0.0)
}

fn point(node: Node) -> Point {
    Point::new(number(node, "x"), number(node, "y"))
}

/// The connection points of an item's inputs, whose wires are read once all items are known.
type Sockets<'a, 'input> = Vec<Option<Node<'a, 'input>>>;

impl Reader<'_> {
    pub(super) fn sheet(&self, body: Node) -> Checked<Sheet> {
        let (mut items, mut sockets, mut ids) =
            (Vec::<Item>::new(), Vec::new(), FxHashMap::default());
        for node in body.children().filter(Node::is_element) {
            self.check_extensions(node)?;
            let (item, own) = match Shape::ALL
                .iter()
                .find(|shape| node.tag_name().name() == shape.1)
            {
                Some((shape, _)) => self.item(node, *shape)?,
                None if node.tag_name().name() == "vendorElement"
                    && child(node, "addData").is_some()
                    && child(node, "inputVariables").is_none() =>
                {
                    let is_title = node
                        .descendants()
                        .any(|part| part.text() == Some("networktitle"));
                    (
                        Item::new(
                            Shape::Comment,
                            if is_title {
                                child_text(node, "alternativeText")
                            } else {
                                String::new()
                            },
                            Rect::ZERO,
                        ),
                        Vec::new(),
                    )
                }
                None => return Err(self.unsupported(node)),
            };
            if item.shape == Shape::Comment && item.text.is_empty() {
                continue;
            }
            if ids
                .insert(self.attribute(node, "localId")?, items.len())
                .is_some()
            {
                return Err(self.error(
                    node,
                    "another element has this `localId`",
                    "mend the file, or export it again",
                ));
            }
            let owner = items.len();
            items.push(item);
            sockets.push(own);
            // CODESYS puts the variable for an output inside the output.
            let lists = ["outputVariables", "inOutVariables"]
                .into_iter()
                .filter_map(|list| child(node, list));
            let outputs = lists
                .flat_map(|pins| children(pins, "variable"))
                .chain([node]);
            for (pin, output) in outputs.zip(0..items[owner].outputs.len()) {
                let target = child(pin, "connectionPointOut")
                    .map(|point| child_text(point, "expression"))
                    .unwrap_or_default();
                if !target.is_empty() {
                    let inputs = vec![Port {
                        wires: vec![Wire {
                            item: owner,
                            output,
                            route: Vec::new(),
                        }],
                        ..Default::default()
                    }];
                    items.push(Item {
                        inputs,
                        place: self.place(pin),
                        ..Item::new(
                            Shape::Sink,
                            target,
                            Rect::from_origin_size(items[owner].output_point(output), (0.0, 0.0)),
                        )
                    });
                    sockets.push(Vec::new());
                }
            }
        }
        for (item, sockets) in sockets.into_iter().enumerate() {
            for (input, socket) in sockets
                .into_iter()
                .enumerate()
                .filter_map(|(input, socket)| Some((input, socket?)))
            {
                let mut wires = children(socket, "connection")
                    .map(|wire| self.wire(wire, &items, &ids))
                    .collect::<Checked<Vec<_>>>()?;
                let expression = child_text(socket, "expression");
                if !expression.is_empty() {
                    wires.push(Wire {
                        item: items.len(),
                        output: 0,
                        route: Vec::new(),
                    });
                    let bounds = Rect::from_origin_size(
                        items[item].input_point(input) - (1.0, 0.0),
                        (0.0, 0.0),
                    );
                    items.push(Item {
                        outputs: vec![Port::default()],
                        place: self.place(socket),
                        ..Item::new(Shape::Source, expression, bounds)
                    });
                }
                items[item].inputs[input].wires = wires;
            }
        }
        let mut sheet = Sheet {
            is_ladder: body.tag_name().name() == "LD",
            items,
        };
        if sheet.items.iter().all(|item| {
            item.bounds
                .origin()
                .distance(sheet.items[0].bounds.origin())
                <= 1.0
        }) {
            super::layout::arrange(&mut sheet);
        }
        Ok(sheet)
    }

    /// A vendor may keep a negation or a disabled network in its own data.
    fn check_extensions(&self, element: Node) -> Checked<()> {
        let pins = ["inputVariables", "inOutVariables", "outputVariables"]
            .into_iter()
            .filter_map(|list| child(element, list))
            .flat_map(|list| list.children());
        for data in [element]
            .into_iter()
            .chain(pins)
            .filter_map(|node| child(node, "addData"))
            .flat_map(|data| children(data, "data"))
        {
            let name = data.attribute("name").unwrap_or_default();
            if !HARMLESS.iter().any(|known| name.ends_with(known))
                && element.tag_name().name() != "comment"
            {
                let error = Diagnostic::error(
                    Code::Unsupported,
                    format!("the vendor data `{name}` may change what this element does"),
                );
                return Err(error
                    .at(self.place(data))
                    .hint("if it does not, remove it from the file"));
            }
        }
        Ok(())
    }

    /// `suffix` picks the attributes of one side of an in-out variable.
    fn mark(&self, node: Node, suffix: &str) -> Checked<Mark> {
        if !node.attributes().any(|attribute| {
            !matches!(attribute.value(), "false" | "none")
                && attribute.name().starts_with(['n', 'e', 's'])
        }) {
            return Ok(Mark::Plain);
        }
        let mut marks =
            Vec::from_iter(is_set(node, &format!("negated{suffix}")).then_some(Mark::Negated));
        for stated in ["edge", "storage"]
            .into_iter()
            .filter_map(|name| node.attribute(&*format!("{name}{suffix}")))
            .filter(|stated| *stated != "none")
        {
            let known = [Mark::Rising, Mark::Falling, Mark::Set, Mark::Reset]
                .into_iter()
                .find(|mark| mark.name() == stated);
            marks.push(known.ok_or_else(|| {
                self.error(
                    node,
                    format!("`{stated}` is no edge and no kind of storage"),
                    "mend the file",
                )
            })?);
        }
        match marks[..] {
            [] => Ok(Mark::Plain),
            [only] => Ok(only),
            _ => {
                let message = format!(
                    "this is both {} and {}, and tools differ on which comes first",
                    marks[0].name(),
                    marks[1].name()
                );
                Err(Diagnostic::error(Code::UnknownMark, message)
                    .at(self.place(node))
                    .hint("use one mark, and a NOT block for the other"))
            }
        }
    }

    fn item<'a, 'input>(
        &self,
        node: Node<'a, 'input>,
        shape: Shape,
    ) -> Checked<(Item, Sockets<'a, 'input>)> {
        // Sizes may be left out, and the grammar takes its scale from these.
        let least = if matches!(shape, Shape::Contact | Shape::Coil) {
            1.0
        } else {
            0.0
        };
        let bounds = Rect::from_origin_size(
            child(node, "position").map(point).unwrap_or_default(),
            (
                number(node, "width").abs().max(least),
                number(node, "height").abs().max(least),
            ),
        );
        let text = match shape {
            Shape::Contact | Shape::Coil => child_text(node, "variable"),
            Shape::Source | Shape::Sink | Shape::Variable => child_text(node, "expression"),
            Shape::Comment => child_text(node, "content"),
            Shape::Block => self.attribute(node, "typeName")?.into(),
            Shape::Connector | Shape::Continuation => self.attribute(node, "name")?.into(),
            Shape::Jump | Shape::Label => self.attribute(node, "label")?.into(),
            Shape::LeftRail | Shape::RightRail | Shape::Return => String::new(),
        };
        let order = node
            .attribute("executionOrderId")
            .and_then(|order| order.parse().ok())
            .filter(|order| *order > 0);
        let mut item = Item {
            order,
            place: self.place(node),
            ..Item::new(shape, text, bounds)
        };
        let port = |socket: Option<Node>, name: &str, mark| {
            let offset = socket
                .and_then(|socket| child(socket, "relPosition"))
                .map_or(bounds.height() / 2.0, |position| number(position, "y"));
            Port {
                name: name.into(),
                mark,
                offset,
                wires: Vec::new(),
            }
        };
        let [input, output] =
            ["connectionPointIn", "connectionPointOut"].map(|tag| child(node, tag));
        let mut sockets = Vec::new();
        match shape {
            Shape::Block => self.block(node, &mut item, &mut sockets, port)?,
            Shape::LeftRail => {
                item.outputs = children(node, "connectionPointOut")
                    .map(Some)
                    .chain(output.is_none().then_some(None))
                    .map(|socket| port(socket, "", Mark::Plain))
                    .collect()
            }
            Shape::RightRail => {
                sockets = children(node, "connectionPointIn").map(Some).collect();
                item.inputs = sockets
                    .iter()
                    .map(|socket| port(*socket, "", Mark::Plain))
                    .collect();
            }
            Shape::Label | Shape::Comment => {}
            _ => {
                let (own, is_symbol) = (
                    self.mark(node, "")?,
                    matches!(shape, Shape::Contact | Shape::Coil),
                );
                let side = |suffix| {
                    if shape == Shape::Variable {
                        self.mark(node, suffix)
                    } else {
                        Ok(if is_symbol { Mark::Plain } else { own })
                    }
                };
                item.mark = if is_symbol { own } else { Mark::Plain };
                if !matches!(shape, Shape::Source | Shape::Continuation) {
                    sockets.push(input);
                    item.inputs.push(port(input, "", side("In")?));
                }
                if is_symbol
                    || matches!(shape, Shape::Source | Shape::Variable | Shape::Continuation)
                {
                    item.outputs.push(port(output, "", side("Out")?));
                }
            }
        }
        Ok((item, sockets))
    }

    fn block<'a, 'input>(
        &self,
        node: Node<'a, 'input>,
        item: &mut Item,
        sockets: &mut Sockets<'a, 'input>,
        port: impl Fn(Option<Node>, &str, Mark) -> Port,
    ) -> Checked<()> {
        item.instance = node
            .attribute("instanceName")
            .unwrap_or_default()
            .trim()
            .into();
        let data = |name| {
            child(node, "addData")
                .and_then(|data| {
                    data.descendants()
                        .find(|part| part.tag_name().name() == name)
                })
                .map(xml::text)
        };
        item.code = data("STCode");
        let pins = |list| {
            child(node, list)
                .into_iter()
                .flat_map(|pins| children(pins, "variable"))
        };
        let name =
            |pin: Node<'a, 'input>| pin.attribute("formalParameter").unwrap_or_default().trim();
        for pin in pins("inputVariables").chain(pins("inOutVariables")) {
            sockets.push(child(pin, "connectionPointIn"));
            // CODESYS numbers an operator's inputs, whatever the standard calls them.
            let is_numbered = name(pin).starts_with("In")
                && data("CallType").is_some_and(|kind| kind == "operator");
            item.inputs.push(port(
                child(pin, "connectionPointIn"),
                if is_numbered { "" } else { name(pin) },
                self.mark(pin, "")?,
            ));
        }
        for pin in pins("outputVariables").chain(pins("inOutVariables")) {
            item.outputs.push(port(
                child(pin, "connectionPointOut"),
                name(pin),
                self.mark(pin, "")?,
            ));
        }
        if let Some(function) = crate::iec::standard::function(&item.text) {
            for (position, input) in item
                .inputs
                .iter_mut()
                .filter(|input| input.name != "EN")
                .enumerate()
                .filter(|(_, input)| input.name.is_empty())
            {
                input.name = function
                    .parameter(position)
                    .map(|parameter| parameter.0)
                    .unwrap_or_default();
            }
        }
        Ok(())
    }

    fn wire(&self, node: Node, items: &[Item], ids: &FxHashMap<&str, usize>) -> Checked<Wire> {
        let id = self.attribute(node, "refLocalId")?;
        let item = *ids.get(id).ok_or_else(|| {
            self.error(
                node,
                format!("no element has the `localId` {id}"),
                "draw this wire again",
            )
        })?;
        let route: Vec<Point> = children(node, "position").map(point).collect();
        let (source, name) = (
            &items[item],
            node.attribute("formalParameter").unwrap_or_default().trim(),
        );
        let ends_at = |output: &usize| {
            route
                .last()
                .is_some_and(|end| (end.y - source.output_point(*output).y).abs() < 1.0)
        };
        let output = match source.shape {
            Shape::Block if !name.is_empty() => source
                .outputs
                .iter()
                .position(|output| output.name.eq_ignore_ascii_case(name)),
            Shape::Block if source.outputs.len() > 1 => {
                match (0..source.outputs.len())
                    .filter(ends_at)
                    .collect::<Vec<_>>()[..]
                {
                    [only] => Some(only),
                    _ => source
                        .outputs
                        .iter()
                        .position(|output| !output.name.eq_ignore_ascii_case("ENO")),
                }
            }
            _ => (!source.outputs.is_empty()).then_some(0),
        };
        let output = output.ok_or_else(|| {
            self.error(
                node,
                format!("this wire names no output of element {id}"),
                "draw it again",
            )
        })?;
        Ok(Wire {
            item,
            output,
            route,
        })
    }
}
