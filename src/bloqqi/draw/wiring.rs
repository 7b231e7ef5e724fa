//! The nets of a diagram, the style of each wire, and the last stretch by which it enters a part.

use rustc_hash::{FxHashMap, FxHashSet};

use super::style::{PORT_FONT_SIZE, Provenance, label_width, literal_label};
use crate::bloqqi::model::{End, Graph, Interception, Node, TypeId, View, Wire};
use crate::bloqqi::syntax::Side;
use crate::render::layout::{Anchor, Ink, Part, Pen, Tile, on_grid, text_width};

/// The distance between two ports of a block.
const PORT_PITCH: f64 = 16.0;
/// The last stretch of a wire, which has the style of its target's side.
const STUB: f64 = 20.0;
/// An interception has a crossbar on the wire into its detour and on the one out of it. The long
/// one is on the side of the end that is intercepted.
const LONG_CROSSBAR: f64 = 13.0;
const SHORT_CROSSBAR: f64 = 7.0;
/// From the start of a stub to its crossbar.
const CROSSBAR_INSET: f64 = 2.0;
/// The label of fields ends left of the arrowhead, and stands above the wire.
const FIELDS_X: f64 = -9.0;
const FIELDS_RISE: f64 = 6.5;
/// Between a literal and its stub.
const LITERAL_GAP: f64 = 3.0;
/// The room left and right of a literal together.
const LITERAL_PADDING: f64 = 8.0;

/// The height of a port below the first.
pub(super) fn port_y(row: usize) -> f64 {
    PORT_PITCH * row as f64
}

/// A part without its wires. Its targets are at x = 0, and its sources at x = `width`.
pub(super) struct Symbol {
    pub ink: Vec<Ink>,
    pub width: f64,
    /// How far it reaches above and below its first port.
    pub up: f64,
    pub down: f64,
    /// From the top.
    pub targets: Vec<Node>,
    pub sources: Vec<Node>,
}

#[cfg(feature = "editor")]
impl Symbol {
    pub fn size(&self) -> kurbo::Size {
        kurbo::Size::new(self.width, self.up + self.down)
    }
}

pub(super) struct Wiring<'a> {
    ty: TypeId,
    /// Those that the type declares itself.
    interceptions: &'a [Interception],
    feeds: FxHashMap<&'a Node, &'a Wire>,
    /// The number of the net that starts at each source. A literal is written at its target.
    nets: FxHashMap<&'a Node, usize>,
    /// The ends of the supertypes' wires.
    inherited_ends: FxHashSet<(Side, &'a End)>,
}

/// How a wire is drawn.
struct WireStyle {
    start: Provenance,
    end: Provenance,
    /// Its height.
    crossbar: Option<f64>,
}

/// A wire's last stretch, which has been drawn.
struct Arrival<'a> {
    wire: &'a Wire,
    y: f64,
    /// How far it reaches to the left of its target.
    reach: f64,
}

impl<'a> Wiring<'a> {
    pub fn new(view: View<'a>) -> Self {
        let View {
            model,
            ty,
            diagram,
            graph,
        } = view;
        let mut nets = FxHashMap::default();
        for wire in &graph.wires {
            if !wire.source.is_literal() {
                let next = nets.len();
                nets.entry(&wire.source.node).or_insert(next);
            }
        }
        let mut inherited_ends = FxHashSet::default();
        for supertype in diagram
            .supertypes
            .iter()
            .filter_map(|&ty| model.diagram(ty))
        {
            for wire in &supertype.graph.wires {
                inherited_ends.insert((Side::Source, &wire.source));
                inherited_ends.insert((Side::Target, &wire.target));
            }
        }
        Self {
            ty,
            interceptions: &diagram.declared.flows.interceptions,
            feeds: graph.feeds(),
            nets,
            inherited_ends,
        }
    }

    /// The trunk of a net is drawn as inherited if any of its wires starts so. The others branch off.
    pub fn net_provenances(&self, graph: &Graph) -> Vec<Provenance> {
        let mut provenances = vec![Provenance::Local; self.nets.len()];
        for wire in &graph.wires {
            if let Some(&net) = self.nets.get(&wire.source.node)
                && self.start_of(wire) == Provenance::Inherited
            {
                provenances[net] = Provenance::Inherited;
            }
        }
        provenances
    }

    /// The style of all of a wire but its last stretch.
    pub fn start_of(&self, wire: &Wire) -> Provenance {
        self.style(wire).start
    }

    /// Where an interception cuts an inherited wire, the old half keeps its style.
    fn style(&self, wire: &Wire) -> WireStyle {
        use Provenance::{Inherited, Local};
        let (start, end, crossbar) = if wire.declared_in != self.ty {
            (Inherited, Inherited, None)
        } else if let Some(entered) = self.detour_entered_by(wire) {
            (
                Inherited,
                Local,
                Some(crossbar_height(entered, Side::Source)),
            )
        } else if let Some(left) = self.detour_left_by(wire) {
            (Local, Inherited, Some(crossbar_height(left, Side::Target)))
        } else {
            (Local, Local, None)
        };
        WireStyle {
            start,
            end,
            crossbar,
        }
    }

    fn detour_entered_by(&self, wire: &Wire) -> Option<&Interception> {
        if !self.inherited_ends.contains(&(Side::Source, &wire.source)) {
            return None;
        }
        self.interceptions
            .iter()
            .find(|detour| detour.into == wire.target)
    }

    fn detour_left_by(&self, wire: &Wire) -> Option<&Interception> {
        if !self.inherited_ends.contains(&(Side::Target, &wire.target)) {
            return None;
        }
        self.interceptions
            .iter()
            .find(|detour| detour.from == wire.source)
    }

    /// Adds the wires that enter a symbol, all from one margin, and gives it its pins.
    pub fn connect(&self, mut symbol: Symbol) -> Part {
        let mut arrivals = Vec::new();
        for (row, target) in symbol.targets.iter().enumerate() {
            if let Some(&wire) = self.feeds.get(target) {
                let y = port_y(row);
                let reach = self.draw_arrival(wire, y, &mut symbol.ink);
                arrivals.push(Arrival { wire, y, reach });
            }
        }
        let reaches = arrivals.iter().map(|arrival| arrival.reach);
        let margin = on_grid(reaches.fold(0.0, f64::max));

        let mut part = Part::default();
        for Arrival { wire, y, reach } in arrivals {
            let Some(&net) = self.nets.get(&wire.source.node) else {
                continue;
            };
            if reach < margin {
                let pen = self.start_of(wire).pen();
                symbol.ink.push(pen.line((-margin, y), (-reach, y)));
            }
            part.inputs.push((net, y));
            if self.start_of(wire) == Provenance::Local {
                part.side_inputs.push((net, y));
            }
        }
        for (row, source) in symbol.sources.iter().enumerate() {
            if let Some(&net) = self.nets.get(source) {
                part.outputs.push((net, port_y(row)));
            }
        }
        let tile = Tile::new(0.0, symbol.up, symbol.down, symbol.ink);
        part.tile.put(tile, margin, 0.0);
        part.tile.width = margin + symbol.width;
        part
    }

    /// Draws what stands left of a target, which is at (0, `y`). Returns how far that reaches.
    pub fn draw_arrival(&self, wire: &Wire, y: f64, ink: &mut Vec<Ink>) -> f64 {
        let style = self.style(wire);
        let pen = style.end.pen();
        let fields = fields_label(wire);
        let mut reach = STUB;
        if !fields.is_empty() {
            reach += text_width(&fields);
            ink.push(Ink::sized_text(
                fields.trim(),
                FIELDS_X,
                y - FIELDS_RISE,
                Anchor::End,
                PORT_FONT_SIZE,
            ));
        }
        ink.push(pen.line((-reach, y), (0.0, y)));
        if let Some(height) = style.crossbar {
            ink.push(crossbar(CROSSBAR_INSET - reach, y, height));
        }
        let is_plain_argument =
            wire.source.is_literal() && wire.target.block().is_some() && fields.is_empty();
        if !is_plain_argument {
            ink.push(arrowhead(pen, y));
        }
        let Node::Literal(literal) = &wire.source.node else {
            return reach;
        };
        let label = literal_label(literal);
        ink.push(Ink::text(&label, -reach - LITERAL_GAP, y, Anchor::End));
        reach + label_width(&label) + LITERAL_PADDING
    }
}

fn crossbar_height(interception: &Interception, side: Side) -> f64 {
    if interception.side == side {
        LONG_CROSSBAR
    } else {
        SHORT_CROSSBAR
    }
}

fn crossbar(x: f64, y: f64, height: f64) -> Ink {
    let pen = Provenance::Local.pen();
    pen.line((x, y - 0.5 * height), (x, y + 0.5 * height))
}

fn arrowhead(pen: Pen, y: f64) -> Ink {
    let solid = Pen {
        is_dashed: false,
        ..pen
    };
    solid.path(&format!("M-6 {}l6 3l-6 3", y - 3.0))
}

/// The fields that a wire reads and those that it writes, such as `.x => .y`.
fn fields_label(wire: &Wire) -> String {
    let read = wire.source.field_suffix();
    if wire.target.fields.is_empty() {
        return read;
    }
    format!("{read} => {}", wire.target.field_suffix())
}
