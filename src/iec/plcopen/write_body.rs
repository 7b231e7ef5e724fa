//! Writes a sheet as an LD or FBD body.

use kurbo::Point;

use super::xml::Writer;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::Mark;
use crate::iec::model::{Item, Port, Shape, Sheet};

/// The values of the attributes `negated`, `edge` and `storage`.
fn marks(mark: Mark) -> [&'static str; 3] {
    match mark {
        Mark::Plain => [""; 3],
        Mark::Negated => ["true", "", ""],
        Mark::Rising | Mark::Falling => ["", mark.name(), ""],
        Mark::Set | Mark::Reset => ["", "", mark.name()],
    }
}

impl Writer {
    pub(super) fn sheet(&mut self, sheet: &Sheet, warnings: &mut Vec<Diagnostic>) {
        if sheet
            .items
            .iter()
            .any(|item| matches!(item.shape, Shape::Jump | Shape::Return) || item.code.is_some())
        {
            let doubt = Diagnostic::warning(
                Code::Portability,
                "Beremiz and OpenPLC do not run the jumps, returns and ST boxes of a diagram",
            );
            warnings.push(doubt.hint("for those tools, write ST"));
        }
        let is_drawn = sheet.items.iter().all(|item| item.place == Place::Whole);
        let sheet = if is_drawn {
            &super::fit::fitted(sheet)
        } else {
            sheet
        };
        self.element(sheet.language(), &[], |xml| {
            (0..sheet.items.len()).for_each(|number| xml.item(sheet, number))
        });
    }

    fn item(&mut self, sheet: &Sheet, number: usize) {
        let item = &sheet.items[number];
        let (id, width, height) = (number + 1, item.bounds.width(), item.bounds.height());
        let order = item
            .order
            .map(|order| order.to_string())
            .unwrap_or_default();
        let mut attributes: Vec<(&str, &dyn std::fmt::Display)> = vec![
            ("localId", &id),
            ("width", &width),
            ("height", &height),
            ("executionOrderId", &order),
        ];
        let side = |ports: &[Port]| marks(ports.first().map_or(Mark::Plain, |port| port.mark));
        let (own, input, output) = (marks(item.mark), side(&item.inputs), side(&item.outputs));
        let plain = ["negated", "edge", "storage"];
        let marked: Vec<_> = match item.shape {
            Shape::Contact | Shape::Coil => plain.into_iter().zip(&own).collect(),
            Shape::Source => plain.into_iter().zip(&output).collect(),
            Shape::Sink => plain.into_iter().zip(&input).collect(),
            Shape::Variable => [
                "negatedIn",
                "edgeIn",
                "storageIn",
                "negatedOut",
                "edgeOut",
                "storageOut",
            ]
            .into_iter()
            .zip(input.iter().chain(&output))
            .collect(),
            _ => Vec::new(),
        };
        attributes.extend(
            marked
                .into_iter()
                .map(|(name, value)| (name, value as &dyn std::fmt::Display)),
        );
        match item.shape {
            Shape::Block => attributes.extend([
                ("typeName", &item.text as &dyn std::fmt::Display),
                ("instanceName", &item.instance),
            ]),
            Shape::Connector | Shape::Continuation => attributes.push(("name", &item.text)),
            Shape::Jump | Shape::Label => attributes.push(("label", &item.text)),
            _ => {}
        }
        self.element(item.tag(), &attributes, |xml| {
            xml.point("position", item.bounds.origin());
            if item.shape == Shape::Block {
                return xml.pins(sheet, item);
            }
            (0..item.inputs.len()).for_each(|input| xml.input(sheet, item, input));
            item.outputs
                .iter()
                .for_each(|output| xml.output(item, output));
            match item.shape {
                Shape::Contact | Shape::Coil => xml.leaf("variable", &[], &item.text),
                Shape::Source | Shape::Sink | Shape::Variable => {
                    xml.leaf("expression", &[], &item.text)
                }
                Shape::Comment => xml.formatted("content", &item.text),
                _ => {}
            }
        });
    }

    fn pins(&mut self, sheet: &Sheet, block: &Item) {
        let twin = |port: &Port, others: &'_ [Port]| {
            others.iter().position(|other| other.name == port.name)
        };
        let pin = |xml: &mut Self, input: Option<usize>, output: Option<usize>| {
            let Some(port) = input
                .map(|input| &block.inputs[input])
                .or(output.map(|output| &block.outputs[output]))
            else {
                return;
            };
            let [negated, edge, storage] = marks(port.mark);
            xml.element(
                "variable",
                &[
                    ("formalParameter!", &port.name),
                    ("negated", &negated),
                    ("edge", &edge),
                    ("storage", &storage),
                ],
                |xml| {
                    input
                        .into_iter()
                        .for_each(|input| xml.input(sheet, block, input));
                    output
                        .into_iter()
                        .for_each(|output| xml.output(block, &block.outputs[output]));
                },
            );
        };
        for (list, has_twin) in [("inputVariables", false), ("inOutVariables", true)] {
            let inputs = block
                .inputs
                .iter()
                .enumerate()
                .map(|(input, port)| (input, twin(port, &block.outputs)));
            self.element(list, &[], |xml| {
                inputs
                    .filter(|(_, output)| output.is_some() == has_twin)
                    .for_each(|(input, output)| pin(xml, Some(input), output))
            });
        }
        let outputs = (0..block.outputs.len())
            .filter(|output| twin(&block.outputs[*output], &block.inputs).is_none());
        self.element("outputVariables", &[], |xml| {
            outputs.for_each(|output| pin(xml, None, Some(output)))
        });
        if let Some(code) = &block.code {
            let data: super::xml::Attributes = &[
                ("name", &"http://www.3s-software.com/plcopenxml/stcode"),
                ("handleUnknown", &"implementation"),
            ];
            self.element("addData", &[], |xml| {
                xml.element("data", data, |xml| {
                    xml.leaf("STCode", &[("xmlns!", &"")], code)
                })
            });
        }
    }

    fn point(&mut self, tag: &str, point: Point) {
        self.empty(tag, &[("x", &point.x), ("y", &point.y)]);
    }

    fn output(&mut self, item: &Item, output: &Port) {
        let name = if item.shape == Shape::LeftRail {
            "formalParameter!"
        } else {
            "formalParameter"
        };
        self.element("connectionPointOut", &[(name, &"")], |xml| {
            xml.point(
                "relPosition",
                Point::new(item.bounds.width(), output.offset),
            )
        });
    }

    fn input(&mut self, sheet: &Sheet, item: &Item, input: usize) {
        self.element("connectionPointIn", &[], |xml| {
            xml.point("relPosition", Point::new(0.0, item.inputs[input].offset));
            let (wires, to) = (&item.inputs[input].wires, item.input_point(input));
            let start =
                |wire: &crate::iec::model::Wire| sheet.items[wire.item].output_point(wire.output);
            // Wires that join share one upright, halfway from the last of their sources.
            let last = wires
                .iter()
                .map(|wire| start(wire).x)
                .filter(|x| *x < to.x)
                .fold(f64::MIN, f64::max);
            let upright = (last.midpoint(to.x) / 10.0).round() * 10.0;
            for wire in wires {
                let (from, source) = (start(wire), &sheet.items[wire.item]);
                let below = source.bounds.y1.max(item.bounds.y1) + 20.0;
                let corners = match from {
                    _ if from.x >= to.x => {
                        vec![
                            (to.x - 20.0, to.y),
                            (to.x - 20.0, below),
                            (from.x + 20.0, below),
                            (from.x + 20.0, from.y),
                        ]
                    }
                    _ if from.y == to.y => Vec::new(),
                    _ => vec![(upright, to.y), (upright, from.y)],
                };
                let square: Vec<Point> = [to]
                    .into_iter()
                    .chain(corners.into_iter().map(Point::from))
                    .chain([from])
                    .collect();
                xml.element(
                    "connection",
                    &[
                        ("refLocalId", &(wire.item + 1)),
                        ("formalParameter", &source.outputs[wire.output].name),
                    ],
                    |xml| {
                        if wire.route.len() > 1 {
                            &wire.route
                        } else {
                            &square
                        }
                        .iter()
                        .for_each(|point| xml.point("position", *point));
                    },
                );
            }
        });
    }
}
