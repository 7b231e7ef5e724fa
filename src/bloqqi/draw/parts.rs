//! The symbols of parameters, variables and blocks.

use kurbo::{BezPath, Point, Rect, Shape};
use rustc_hash::FxHashMap;

use super::style::{PORT_FONT_SIZE, Provenance, SHADE, label_width};
use super::wiring::{Symbol, Wiring, port_y};
use crate::bloqqi::model::{
    Block, Element, Graph, Member, Model, Node, Type, TypeId, Variable, View,
};
use crate::bloqqi::syntax::{Name, Side, Storage, short_type};
use crate::render::layout::{Anchor, Ink, Part, on_grid, text_width};

/// In a label, it stands for the body of an anonymous type.
pub(in crate::bloqqi) const ANONYMOUS_MARK: &str = "{…}";

/// The least width of a parameter or a block.
const MIN_WIDTH: f64 = 60.0;
/// Half the height of a parameter or a variable, and so the length of a parameter's tip.
const HALF_HEIGHT: f64 = 10.0;
/// The room left and right of a label together.
const PARAMETER_PADDING: f64 = 30.0;
const VARIABLE_PADDING: f64 = 14.0;
const BLOCK_PADDING: f64 = 16.0;
/// How far a parameter's name is left of its middle, away from the tip.
const PARAMETER_LABEL_SHIFT: f64 = 3.0;
/// How far a block reaches above its first port, and below its last.
const BLOCK_OVERHANG: f64 = 11.0;
const CORNER_RADIUS: f64 = 5.0;
/// The side of the square that marks a port.
const PORT_SIZE: f64 = 6.0;
/// The room on each side of a port's name.
const PORT_LABEL_INSET: f64 = 4.0;
/// The size of text that [`text_width`] measures.
const LABEL_FONT_SIZE: f64 = 12.0;
/// How far a path may stray from the curve that it stands for.
const CURVE_TOLERANCE: f64 = 0.1;

/// The elements of a diagram, each with the wires that enter it.
pub(super) fn parts(painter: &Painter, wiring: &Wiring) -> Vec<Part> {
    let view = painter.view;
    let places = annotated_places(view.model, view.ty);
    let mut parts = Vec::new();
    for element in view.elements() {
        let storage = match element {
            Element::Variable(variable) => Some(variable.storage),
            _ => None,
        };
        parts.push(Part {
            hint: places.get(&**element.declared_name()).copied(),
            is_last: matches!(element, Element::Output(_)) || storage == Some(Storage::Output),
            is_delay: storage == Some(Storage::State),
            ..wiring.connect(painter.symbol(element))
        });
    }
    parts
}

/// Where an editor has put parts, by their names. A subtype overrides its supertypes.
fn annotated_places(model: &Model, ty: TypeId) -> FxHashMap<String, Point> {
    let mut places = FxHashMap::default();
    for (_, ancestor) in model.lineage(ty) {
        for placement in &ancestor.syntax.layout {
            let point = Point::new(placement.x.into(), placement.y.into());
            places.insert(placement.part.names.join("."), point);
        }
    }
    places
}

fn count_namesakes(graph: &Graph) -> FxHashMap<&Name, usize> {
    let mut counts = FxHashMap::default();
    for block in &graph.blocks {
        *counts.entry(&block.key.name).or_default() += 1;
    }
    counts
}

/// What a picture is for, which decides what its labels must tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// It can be read back. The title has the parameters' types, and an anonymous type has a name.
    Drawing,
    /// It stands beside the text. A parameter shows its type, and an anonymous type its supertype.
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    Editing,
}

pub(super) struct Painter<'a> {
    view: View<'a>,
    purpose: Purpose,
    /// How many blocks have each name.
    namesakes: FxHashMap<&'a Name, usize>,
}

impl<'a> Painter<'a> {
    pub fn new(view: View<'a>, purpose: Purpose) -> Self {
        Self {
            view,
            purpose,
            namesakes: count_namesakes(view.graph),
        }
    }

    pub fn symbol(&self, element: Element) -> Symbol {
        match element {
            Element::Input(member) => self.parameter(member, Side::Source),
            Element::Output(member) => self.parameter(member, Side::Target),
            Element::Variable(variable) => self.variable(variable),
            Element::Block(block) => self.block(block),
        }
    }

    /// An arrow with a mark: at the tail of an output, and in the tip of an input.
    fn parameter(&self, member: &Member, side: Side) -> Symbol {
        let label = match self.purpose {
            Purpose::Drawing => member.name.to_string(),
            Purpose::Editing => self.view.model.spell_member(member),
        };
        let width = on_grid(label_width(&label) + PARAMETER_PADDING).max(MIN_WIDTH);
        let provenance = self.provenance(member.declared_in);
        let outline = svg_path(&format!("M0 -10H{}l10 10l-10 10H0Z", width - HALF_HEIGHT));
        let mut symbol = member_symbol(body(outline, provenance), width);
        let mark = match side {
            Side::Target => {
                symbol.targets.push(member.node());
                svg_path("M0 -10h3.5v20h-3.5Z")
            }
            Side::Source => {
                symbol.sources.push(member.node());
                svg_path(&format!("M{} -5l5 5l-5 5Z", width - 5.0))
            }
        };
        symbol.ink.push(Ink::Fill(mark, provenance.mark_colour()));
        let label_x = 0.5 * width - PARAMETER_LABEL_SHIFT;
        symbol
            .ink
            .push(Ink::text(label, label_x, 0.0, Anchor::Middle));
        symbol
    }

    fn variable(&self, variable: &Variable) -> Symbol {
        let Variable { storage, member } = variable;
        let label = format!(
            "{} {}",
            storage.keyword(),
            self.view.model.spell_member(member)
        );
        let width = on_grid(label_width(&label) + VARIABLE_PADDING);
        let outline = Rect::new(0.0, -HALF_HEIGHT, width, HALF_HEIGHT).to_path(CURVE_TOLERANCE);
        let mut ink = if self.is_inlined_variable(member) {
            inlined_body(outline)
        } else {
            body(outline, self.provenance(member.declared_in))
        };
        ink.push(Ink::text(label, 0.5 * width, 0.0, Anchor::Middle));
        let mut symbol = member_symbol(ink, width);
        symbol.targets.push(member.node());
        symbol.sources.push(member.node());
        symbol
    }

    fn block(&self, block: &Block) -> Symbol {
        let ty = &self.view.model.types[block.ty];
        let label = self.block_label(block);
        let width = block_width(ty, &label);
        let last_row = ty.inputs.len().max(ty.outputs.len()).saturating_sub(1);
        let frame = Rect::new(
            PORT_SIZE,
            -BLOCK_OVERHANG,
            PORT_SIZE + width,
            port_y(last_row) + BLOCK_OVERHANG,
        );
        let mut ink = self.block_body(block, frame);
        let Point { x, y } = frame.center();
        ink.push(Ink::text(label, x, y, Anchor::Middle));
        let colour = self.provenance(block.declared_in).mark_colour();
        draw_ports(ty, Side::Target, frame, colour, &mut ink);
        draw_ports(ty, Side::Source, frame, colour, &mut ink);
        Symbol {
            ink,
            width: width + 2.0 * PORT_SIZE,
            up: BLOCK_OVERHANG,
            down: frame.y1,
            targets: port_nodes(block, &ty.inputs),
            sources: port_nodes(block, &ty.outputs),
        }
    }

    /// A redeclared block is half inherited, so its upper half is shaded.
    fn block_body(&self, block: &Block, frame: Rect) -> Vec<Ink> {
        let outline = frame
            .to_rounded_rect(CORNER_RADIUS)
            .to_path(CURVE_TOLERANCE);
        let mut ink = if self.is_inlined_block(block) {
            inlined_body(outline)
        } else {
            body(outline, self.provenance(block.declared_in))
        };
        if self.is_redeclared(block) {
            let upper_half = Rect {
                y1: frame.center().y,
                ..frame
            };
            let radii = (CORNER_RADIUS, CORNER_RADIUS, 0.0, 0.0);
            ink.push(Ink::fill(upper_half.to_rounded_rect(radii), SHADE));
        }
        ink
    }

    /// Such as `inline Supertype::name: Type`, or just `Type_1`.
    fn block_label(&self, block: &Block) -> String {
        let name = &block.key.name;
        let ty = &*self.type_label(block.ty);
        let mut label = String::new();
        if block.is_inline {
            label += "inline ";
        }
        if self.namesakes[name] > 1 && block.declared_in != self.view.ty {
            label = label + self.view.model.name(block.declared_in) + "::";
        }
        label += name;
        if self.is_redeclared(block) || short_type(name) != Some(ty) {
            label = label + ": " + ty;
        }
        label
    }

    fn type_label(&self, ty: TypeId) -> String {
        let model = self.view.model;
        if self.purpose == Purpose::Drawing || !model.is_anonymous(ty) {
            return model.name(ty).to_string();
        }
        match model.named_base(ty) {
            Some(base) => format!("{} {ANONYMOUS_MARK}", model.name(base)),
            None => ANONYMOUS_MARK.into(),
        }
    }

    fn provenance(&self, declared_in: TypeId) -> Provenance {
        if declared_in == self.view.ty {
            Provenance::Local
        } else {
            Provenance::Inherited
        }
    }

    fn is_redeclared(&self, block: &Block) -> bool {
        block.declared_in == self.view.ty && block.key.origin != self.view.ty
    }

    fn is_inlined_variable(&self, member: &Member) -> bool {
        let written = &self.view.diagram.graph.variables;
        self.view.graph.variables.len() > written.len()
            && !written.iter().any(|other| other.member.name == member.name)
    }

    fn is_inlined_block(&self, block: &Block) -> bool {
        let written = &self.view.diagram.graph;
        self.view.is_expanded() && !written.blocks.iter().any(|other| other.key == block.key)
    }
}

fn svg_path(data: &str) -> BezPath {
    BezPath::from_svg(data).unwrap_or_default()
}

/// The outline of a part, shaded if it is inherited.
fn body(outline: BezPath, provenance: Provenance) -> Vec<Ink> {
    let mut ink = Vec::new();
    if provenance == Provenance::Inherited {
        ink.push(Ink::Fill(outline.clone(), SHADE));
    }
    ink.push(Ink::Stroke(outline, provenance.pen()));
    ink
}

/// A part that comes out of an inline block is dashed, but not shaded.
fn inlined_body(outline: BezPath) -> Vec<Ink> {
    vec![Ink::Stroke(outline, Provenance::Inherited.pen())]
}

fn member_symbol(ink: Vec<Ink>, width: f64) -> Symbol {
    Symbol {
        ink,
        width,
        up: HALF_HEIGHT,
        down: HALF_HEIGHT,
        targets: Vec::new(),
        sources: Vec::new(),
    }
}

fn port_nodes(block: &Block, ports: &[Member]) -> Vec<Node> {
    ports.iter().map(|port| block.port(port)).collect()
}

/// The label is centred, so both sides get the room of the longest name of a port.
fn block_width(ty: &Type, label: &str) -> f64 {
    let labelled = labelled_ports(ty, Side::Target)
        .iter()
        .chain(labelled_ports(ty, Side::Source));
    let port_room = labelled.map(port_label_room).fold(0.0, f64::max);
    on_grid(label_width(label) + 2.0 * port_room + BLOCK_PADDING).max(MIN_WIDTH)
}

fn port_label_room(port: &Member) -> f64 {
    text_width(&port.name) * PORT_FONT_SIZE / LABEL_FONT_SIZE + 2.0 * PORT_LABEL_INSET
}

/// A single port needs no name, and the order of a standard function's operands is well known.
fn labelled_ports(ty: &Type, side: Side) -> &[Member] {
    let ports = ty.ports(side);
    let is_operator = ty.is_standard && ports.len() <= 2 && ty.outputs.len() <= 1;
    if is_operator || ports.len() <= 1 {
        &[]
    } else {
        ports
    }
}

fn draw_ports(ty: &Type, side: Side, frame: Rect, colour: u32, ink: &mut Vec<Ink>) {
    let (x, label_x, anchor) = match side {
        Side::Target => (0.0, frame.x0 + PORT_LABEL_INSET, Anchor::Start),
        Side::Source => (frame.x1, frame.x1 - PORT_LABEL_INSET, Anchor::End),
    };
    let half = 0.5 * PORT_SIZE;
    for y in (0..ty.ports(side).len()).map(port_y) {
        let square = Rect::new(x, y - half, x + PORT_SIZE, y + half);
        ink.push(Ink::fill(square, colour));
    }
    for (row, port) in labelled_ports(ty, side).iter().enumerate() {
        let y = port_y(row);
        ink.push(Ink::sized_text(
            &*port.name,
            label_x,
            y,
            anchor,
            PORT_FONT_SIZE,
        ));
    }
}
