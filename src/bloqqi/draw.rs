//! Draws diagram types in the notation of the Bloqqi editor, each in a frame.

use kurbo::{BezPath, Circle, Point, Rect};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Value;
use super::model::{Block, Diagram, End, Graph, Member, Model, Node, TypeId, Wire};
use super::syntax::{Literal, Name, Storage, spelt_params};
use super::{Checked, Program};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::render::layout::{Anchor, Ink, Part, Pen, Tile, on_grid, text_width, wired};

const BLUE: u32 = 0x1f4fa8;
const DARK: u32 = 0x10306b;
const GREY: u32 = 0xdcdcdc;
const NEW: Pen = Pen {
    width: 1.2,
    is_dashed: false,
    colour: BLUE,
};
const OLD: Pen = Pen {
    width: 1.2,
    is_dashed: true,
    colour: 0,
};
const PITCH: f64 = 16.0;
/// The last stretch of a wire, which has the style of its target's side.
const STUB: f64 = 20.0;
const PORT_SIZE: f64 = 10.0;

impl Program {
    /// The named type, or all that the input declares. `expands` shows inline blocks as their parts.
    pub(crate) fn draw(&self, only: Option<&str>, expands: bool) -> Checked<Tile> {
        let (model, only, mut page) = (
            &*self.model,
            only.map(|name| self.model.named(name).map_or_else(|| self.find(name), Ok))
                .transpose()?,
            Tile::default(),
        );
        // A type's anonymous types are a part of it.
        let is_part = |only: TypeId, ty: TypeId| {
            model
                .name(ty)
                .strip_prefix(&**model.name(only))
                .is_some_and(|rest| rest.starts_with('$') && !expands)
        };
        for (ty, diagram) in model.diagrams().filter(|(ty, diagram)| {
            only.map_or(model.is_own(*ty) && !diagram.is_loose, |only| {
                only == *ty || is_part(only, *ty)
            })
        }) {
            let graph = if expands {
                diagram.flat()
            } else {
                &diagram.graph
            };
            for wire in &graph.wires {
                if matches!(&wire.source.node, Node::Literal(literal) if on_one_line(literal).contains("  "))
                {
                    let message = format!(
                        "a drawing cannot show the repeated spaces in the string for `{}`",
                        wire.target.shown()
                    );
                    return Err(Diagnostic::error(Code::Unsupported, message)
                        .at(wire.place)
                        .hint("use single spaces"));
                }
            }
            page.append(Sheet::new(model, ty, diagram, graph).framed(), 0.0, 20.0);
        }
        let error = || {
            Diagnostic::error(Code::Unsupported, "there is no diagram type to draw")
                .hint("functions and state machines have no drawing")
        };
        if page.pieces.is_empty() {
            Err(error())
        } else {
            Ok(page)
        }
    }
}

struct Sheet<'a> {
    model: &'a Model,
    ty: TypeId,
    diagram: &'a Diagram,
    graph: &'a Graph,
    feeds: FxHashMap<&'a Node, &'a Wire>,
    nets: FxHashMap<&'a Node, usize>,
    /// The sources and the targets of the supertypes' wires.
    inherited: [FxHashSet<&'a End>; 2],
    places: FxHashMap<String, Point>,
}

/// How a wire is drawn.
#[derive(Clone, Copy, Default)]
struct Style {
    starts_old: bool,
    ends_old: bool,
    /// The height of its crossbar, or 0.
    crossbar: f64,
}

fn pen(is_old: bool) -> Pen {
    if is_old { OLD } else { NEW }
}

fn on_one_line(literal: &Literal) -> String {
    let Value::Text(text) = Value::from(literal).widened(0) else {
        return literal.spelling.to_string();
    };
    let is_plain = !literal.spelling.starts_with(r#"""""#) && !literal.spelling.contains('\t');
    if is_plain {
        literal.spelling.to_string()
    } else {
        format!(
            "\"{}\"",
            text.replace('"', "\\\"")
                .replace('\n', "\\n")
                .replace('\r', "\\r")
                .replace('\t', "\\t")
        )
    }
}

impl<'a> Sheet<'a> {
    fn new(model: &'a Model, ty: TypeId, diagram: &'a Diagram, graph: &'a Graph) -> Self {
        let wires = || {
            diagram
                .supertypes
                .iter()
                .filter_map(|supertype| model.diagram(*supertype))
                .flat_map(|supertype| &supertype.graph.wires)
        };
        let mut nets = FxHashMap::default();
        for wire in graph
            .wires
            .iter()
            .filter(|wire| !matches!(wire.source.node, Node::Literal(_)))
        {
            let next = nets.len();
            nets.entry(&wire.source.node).or_insert(next);
        }
        let layouts = model
            .lineage(ty)
            .flat_map(|(_, own)| own.syntax.layout.iter().flatten());
        let places = layouts
            .map(|(path, [x, y, ..])| {
                (
                    path.names.join("."),
                    Point::new(f64::from(*x), f64::from(*y)),
                )
            })
            .collect();
        let inherited = [
            wires().map(|wire| &wire.source).collect(),
            wires().map(|wire| &wire.target).collect(),
        ];
        Self {
            model,
            ty,
            diagram,
            graph,
            feeds: graph.feeds(),
            nets,
            inherited,
            places,
        }
    }

    fn title(&self) -> String {
        let (model, own) = (self.model, &self.diagram.own);
        let [inputs, outputs] =
            [&own.inputs, &own.outputs].map(|side| side.iter().map(|member| model.typed(member)));
        let params = Some(spelt_params(inputs, outputs))
            .filter(|params| params != "()")
            .unwrap_or_default();
        let supertypes: Vec<&str> = self
            .diagram
            .supertypes
            .iter()
            .map(|supertype| &**model.name(*supertype))
            .collect();
        let extends = if supertypes.is_empty() {
            String::new()
        } else {
            format!(" extends {}", supertypes.join(", "))
        };
        format!(
            "{}diagramtype {}{params}{extends}",
            if model.is_abstract(self.ty) {
                "abstract "
            } else {
                ""
            },
            model.name(self.ty)
        )
    }

    fn framed(&self) -> Tile {
        let own = &self.model.types[self.ty];
        let mut parts: Vec<Part> = own
            .outputs
            .iter()
            .map(|output| self.parameter(output, true))
            .collect();
        parts.extend(
            self.graph
                .variables
                .iter()
                .map(|(storage, variable)| self.variable(*storage, variable)),
        );
        let mut counts = FxHashMap::<&Name, usize>::default();
        self.graph
            .blocks
            .iter()
            .for_each(|block| *counts.entry(&block.key.1).or_default() += 1);
        parts.extend(
            self.graph
                .blocks
                .iter()
                .map(|block| self.block(block, counts[&block.key.1] > 1)),
        );
        parts.extend(own.inputs.iter().map(|input| self.parameter(input, false)));
        // Places for only a few of the parts would not fit those of the others.
        if 2 * parts.iter().filter(|part| part.hint.is_some()).count() < parts.len() {
            parts.iter_mut().for_each(|part| part.hint = None);
        }
        let mut is_old = vec![false; self.nets.len()];
        self.graph.wires.iter().for_each(|wire| {
            self.nets
                .get(&wire.source.node)
                .into_iter()
                .for_each(|net| is_old[*net] |= self.style(wire).starts_old)
        });
        let mut inner = wired(parts, None, 0.0, |net| pen(is_old[net]));
        inner.joints.iter().for_each(|(joint, net)| {
            inner.tile.add(Ink::fill(
                Circle::new(*joint, 2.5),
                if is_old[*net] { 0 } else { DARK },
            ))
        });
        let (title, mut whole) = (self.title(), Tile::default());
        let (width, top) = (
            on_grid((inner.tile.width + 40.0).max(1.05 * text_width(&title) + 30.0)),
            on_grid(inner.tile.up + 44.0),
        );
        whole.put(inner.tile, 20.0, top);
        let frame = Rect::new(0.0, 0.0, width, on_grid(whole.down + 16.0));
        whole.pieces.push(vec![
            Pen {
                colour: 0x909090,
                ..NEW
            }
            .shape(frame),
            Ink::text(title, 12.0, 16.0, Anchor::Start),
        ]);
        Tile {
            width,
            up: 0.0,
            down: frame.y1,
            ..whole
        }
    }

    fn style(&self, wire: &Wire) -> Style {
        if wire.declared_in != self.ty {
            return Style {
                starts_old: true,
                ends_old: true,
                crossbar: 0.0,
            };
        }
        let all = &self.diagram.own.flows.interceptions;
        let size = |is_large| if is_large { 13.0 } else { 7.0 };
        let entered = all
            .iter()
            .find(|own| own.into == wire.target && self.inherited[0].contains(&wire.source));
        match (
            entered,
            all.iter()
                .find(|own| own.from == wire.source && self.inherited[1].contains(&wire.target)),
        ) {
            (Some(own), _) => Style {
                starts_old: true,
                ends_old: false,
                crossbar: size(own.is_source),
            },
            (_, Some(own)) => Style {
                starts_old: false,
                ends_old: true,
                crossbar: size(!own.is_source),
            },
            _ => Style::default(),
        }
    }

    /// What stands left of a target, which is at (0, `y`): how far that reaches, and the pin that a net must be led to.
    fn arrival(&self, target: &Node, y: f64, ink: &mut Vec<Ink>) -> (f64, Option<(usize, Pen)>) {
        let Some(wire) = self.feeds.get(target) else {
            return (0.0, None);
        };
        let style = self.style(wire);
        let (pen, mut reach) = (pen(style.ends_old), STUB);
        let side = |end: &End| {
            end.fields
                .iter()
                .map(|field| format!(".{field}"))
                .collect::<String>()
        };
        let fields = if wire.target.fields.is_empty() {
            side(&wire.source)
        } else {
            format!("{} => {}", side(&wire.source), side(&wire.target))
        };
        if !fields.is_empty() {
            reach += text_width(&fields);
            ink.push(Ink::sized_text(
                fields.trim(),
                -9.0,
                y - 6.5,
                Anchor::End,
                PORT_SIZE,
            ));
        }
        ink.push(pen.line((-reach, y), (0.0, y)));
        ink.extend((style.crossbar > 0.0).then(|| {
            NEW.line(
                (2.0 - reach, y - 0.5 * style.crossbar),
                (2.0 - reach, y + 0.5 * style.crossbar),
            )
        }));
        let head = Pen {
            is_dashed: false,
            ..pen
        }
        .path(&format!("M-6 {}l6 3l-6 3", y - 3.0));
        let Node::Literal(literal) = &wire.source.node else {
            ink.push(head);
            return (reach, Some((self.nets[&wire.source.node], pen)));
        };
        ink.extend((!matches!(target, Node::Port(..)) || !fields.is_empty()).then_some(head));
        ink.push(Ink::text(
            on_one_line(literal),
            -reach - 3.0,
            y,
            Anchor::End,
        ));
        (reach + 1.05 * text_width(&on_one_line(literal)) + 8.0, None)
    }

    /// `ink` has its targets at x = 0, and its sources at x = `width`.
    fn part(
        &self,
        name: &str,
        mut ink: Vec<Ink>,
        width: f64,
        reach: [f64; 2],
        targets: &[Node],
        sources: &[Node],
    ) -> Part {
        let row = |number: usize| PITCH * number as f64;
        let arrivals: Vec<_> = targets
            .iter()
            .enumerate()
            .map(|(number, target)| self.arrival(target, row(number), &mut ink))
            .collect();
        let margin = on_grid(arrivals.iter().map(|arrival| arrival.0).fold(0.0, f64::max));
        let mut part = Part {
            hint: self.places.get(name).copied(),
            ..Default::default()
        };
        for (number, (reach, pin)) in arrivals.into_iter().enumerate() {
            let (Some((net, _)), Some(wire)) = (pin, self.feeds.get(&targets[number])) else {
                continue;
            };
            ink.extend((reach < margin).then(|| {
                pen(self.style(wire).starts_old).line((-margin, row(number)), (-reach, row(number)))
            }));
            part.inputs.push((net, row(number)));
        }
        part.outputs = sources
            .iter()
            .enumerate()
            .filter_map(|(number, source)| Some((*self.nets.get(source)?, row(number))))
            .collect();
        part.tile
            .put(Tile::new(0.0, reach[0], reach[1], ink), margin, 0.0);
        part.tile.width = margin + width;
        part
    }

    /// Its outline, and its shading if it is inherited.
    fn body(&self, outline: BezPath, declared_in: TypeId, is_inlined: bool) -> Vec<Ink> {
        let is_old = declared_in != self.ty && !is_inlined;
        is_old
            .then(|| Ink::Fill(outline.clone(), GREY))
            .into_iter()
            .chain([Ink::Stroke(outline, pen(is_old || is_inlined))])
            .collect()
    }

    fn parameter(&self, member: &Member, is_output: bool) -> Part {
        let (width, node) = (
            on_grid(1.05 * text_width(&member.name) + 30.0).max(60.0),
            [Node::Member(member.name.clone())],
        );
        let shape = |data: String| BezPath::from_svg(&data).unwrap_or_default();
        let mut ink = self.body(
            shape(format!("M0 -10H{}l10 10l-10 10H0Z", width - 10.0)),
            member.declared_in,
            false,
        );
        let mark = shape(if is_output {
            "M0 -10h3.5v20h-3.5Z".into()
        } else {
            format!("M{} -5l5 5l-5 5Z", width - 5.0)
        });
        ink.extend([
            Ink::Fill(
                mark,
                if member.declared_in == self.ty {
                    DARK
                } else {
                    0
                },
            ),
            Ink::text(&*member.name, 0.5 * width - 3.0, 0.0, Anchor::Middle),
        ]);
        let (targets, sources) = if is_output {
            (&node[..], &[][..])
        } else {
            (&[][..], &node[..])
        };
        Part {
            is_last: is_output,
            ..self.part(&member.name, ink, width, [10.0; 2], targets, sources)
        }
    }

    fn variable(&self, storage: Storage, member: &Member) -> Part {
        let (label, node) = (
            format!("{} {}", storage.keyword(), self.model.typed(member)),
            [Node::Member(member.name.clone())],
        );
        let width = on_grid(1.05 * text_width(&label) + 14.0);
        let is_inlined = self.graph.variables.len() > self.diagram.graph.variables.len()
            && !self
                .diagram
                .graph
                .variables
                .iter()
                .any(|own| own.1.name == member.name);
        let mut ink = self.body(
            kurbo::Shape::to_path(&Rect::new(0.0, -10.0, width, 10.0), 0.1),
            member.declared_in,
            is_inlined,
        );
        ink.push(Ink::text(label, 0.5 * width, 0.0, Anchor::Middle));
        Part {
            is_last: storage == Storage::Output,
            is_delay: storage == Storage::State,
            ..self.part(&member.name, ink, width, [10.0; 2], &node, &node)
        }
    }

    fn block(&self, block: &Block, is_hidden: bool) -> Part {
        let (model, own, name) = (self.model, &self.model.types[block.ty], &block.key.1);
        let (is_old, is_inlined) = (
            block.declared_in != self.ty,
            !std::ptr::eq(self.graph, &self.diagram.graph)
                && !self
                    .diagram
                    .graph
                    .blocks
                    .iter()
                    .any(|other| other.key == block.key),
        );
        let is_redeclared = !is_old && block.key.0 != self.ty;
        let is_short = !is_redeclared
            && name
                .strip_prefix(&*own.name)
                .and_then(|rest| rest.strip_prefix('_'))
                .is_some_and(|number| number.parse::<u64>().is_ok());
        let owner = if is_hidden && is_old {
            format!("{}::", model.name(block.declared_in))
        } else {
            String::new()
        };
        let label = format!(
            "{}{owner}{name}{}",
            if block.is_inline { "inline " } else { "" },
            if is_short {
                String::new()
            } else {
                format!(": {}", own.name)
            }
        );
        // The order of a standard function's ports is well known.
        let shown = |side: &'a [Member]| {
            if own.is_standard && side.len() < 3 && own.outputs.len() < 2 || side.len() < 2 {
                &[]
            } else {
                side
            }
        };
        let room = shown(&own.inputs)
            .iter()
            .chain(shown(&own.outputs))
            .map(|port| text_width(&port.name) * PORT_SIZE / 12.0 + 8.0)
            .fold(0.0, f64::max);
        let width = on_grid(1.05 * text_width(&label) + 2.0 * room + 16.0).max(60.0);
        let frame = Rect::new(
            6.0,
            -11.0,
            6.0 + width,
            PITCH * (own.inputs.len().max(own.outputs.len()).max(1) - 1) as f64 + 11.0,
        );
        let mut ink = self.body(
            kurbo::Shape::to_path(&frame.to_rounded_rect(5.0), 0.1),
            block.declared_in,
            is_inlined,
        );
        ink.extend(is_redeclared.then(|| {
            Ink::fill(
                Rect {
                    y1: frame.center().y,
                    ..frame
                }
                .to_rounded_rect((5.0, 5.0, 0.0, 0.0)),
                GREY,
            )
        }));
        ink.push(Ink::text(
            label,
            frame.center().x,
            frame.center().y,
            Anchor::Middle,
        ));
        for (side, x, edge, anchor) in [
            (&own.inputs, 0.0, frame.x0 + 4.0, Anchor::Start),
            (&own.outputs, frame.x1, frame.x1 - 4.0, Anchor::End),
        ] {
            let y = |row: usize| PITCH * row as f64;
            ink.extend((0..side.len()).map(|row| {
                Ink::fill(
                    Rect::new(x, y(row) - 3.0, x + 6.0, y(row) + 3.0),
                    if is_old { 0 } else { DARK },
                )
            }));
            ink.extend(
                shown(side).iter().enumerate().map(|(row, port)| {
                    Ink::sized_text(&*port.name, edge, y(row), anchor, PORT_SIZE)
                }),
            );
        }
        let [targets, sources] = [&own.inputs, &own.outputs].map(|side| {
            side.iter()
                .map(|port| Node::Port(block.key.clone(), port.name.clone()))
                .collect::<Vec<_>>()
        });
        self.part(
            name,
            ink,
            width + 12.0,
            [11.0, frame.y1],
            &targets,
            &sources,
        )
    }
}
