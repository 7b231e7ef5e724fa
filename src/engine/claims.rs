//! Tells which ink belongs to each symbol, so that it can be handled as one thing.
//!
//! A `symbol` rule takes only the outline of a symbol. Its slash, its name and the value at a pin
//! are taken by other rules, and meet it again in a terminal. Wires belong to no symbol, but for the
//! leads that go nowhere else.

use fixedbitset::FixedBitSet;
use kurbo::{Point, Rect};
use rustc_hash::FxHashMap;

use crate::base::geometry::Area;
use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label};

// Distances are in letter heights.

/// How far a mark or a lead may stop short of its symbol.
const TOUCH: f64 = 0.3;
/// The end of a wire is free if no other ink is as near.
const FREE: f64 = 0.6;
/// A port or an arrowhead is no larger.
const TINY: f64 = 1.5;
/// How far a label may stand from its symbol, or from the next line of the label.
const LABEL_GAP: f64 = 4.0;
/// The same where the terminal has wires too, to which the label may belong as well.
const WIRE_LABEL_GAP: f64 = 2.0;
/// How far a box that is read with a symbol may stand from it.
const BOX_GAP: f64 = 8.0;
/// A slash may be so many times as long as its symbol.
const LONGEST_MARK: f64 = 4.0;

pub(crate) struct Symbol {
    /// What the grammar has recognised.
    pub edge: EdgeId,
    /// The first terminal that was made of it.
    pub terminal: Option<EdgeId>,
    pub figures: Vec<EdgeId>,
    /// The wires that lead from it to its own labels, or to nothing.
    pub leads: Vec<EdgeId>,
}

/// All symbols of a graph that has been reduced, in the order in which they were recognised.
pub(crate) fn symbols(graph: &Hypergraph) -> Vec<Symbol> {
    let mut claims = Claims::new(graph);
    let hosts = claims.hosts();
    claims.give_marks_to(&hosts);
    let distant_labels = claims.give_labels();
    let leads = claims.leads_of(&hosts, &distant_labels);
    claims.give_grounds();
    claims.into_symbols(&leads)
}

/// The symbol that an edge is made from, by way of its first part.
pub(crate) fn main_symbol(graph: &Hypergraph, mut edge: EdgeId) -> Option<EdgeId> {
    while graph.info(edge).kind != EdgeKind::Symbol {
        edge = *graph.parts(edge).first()?;
    }
    Some(edge)
}

/// A *unit* is a symbol that is part of no other, or a figure that is in none.
struct Claims<'a> {
    graph: &'a Hypergraph,
    letter: f64,
    /// By edge.
    unit_of: Vec<EdgeId>,
    /// The ink of each unit.
    figures: FxHashMap<EdgeId, Vec<EdgeId>>,
    units: BoxTree,
    /// The nodes that were unified with others, as that of a wire is.
    joined_nodes: FixedBitSet,
    model_nodes: FixedBitSet,
    /// For the units that terminals are made from, the first such terminal.
    terminals: FxHashMap<EdgeId, EdgeId>,
    /// The units that belong to another.
    owners: FxHashMap<EdgeId, EdgeId>,
}

impl<'a> Claims<'a> {
    fn new(graph: &'a Hypergraph) -> Self {
        let unit_of = units_by_edge(graph);
        let mut figures = FxHashMap::<EdgeId, Vec<EdgeId>>::default();
        for figure in graph.ink() {
            let unit = unit_of[figure.index()];
            figures.entry(unit).or_default().push(figure);
        }
        let mut claims = Self {
            graph,
            letter: graph.letter_height(graph.labelled(Label::TEXT)),
            units: graph.tree_of(graph.ids().filter(|edge| figures.contains_key(edge))),
            unit_of,
            figures,
            joined_nodes: joined_nodes(graph),
            model_nodes: graph.nodes_of_model(),
            terminals: FxHashMap::default(),
            owners: FxHashMap::default(),
        };
        for terminal in graph.ids().filter(|edge| graph.info(*edge).terminal) {
            if let Some(unit) = claims.main_unit(terminal) {
                claims.terminals.entry(unit).or_insert(terminal);
            }
        }
        claims
    }

    /// `None` if that is a wire, or has no ink.
    fn main_unit(&self, edge: EdgeId) -> Option<EdgeId> {
        let unit = self.unit_of[main_symbol(self.graph, edge)?.index()];
        (self.figures.contains_key(&unit) && !self.is_wire(unit)).then_some(unit)
    }

    fn is_symbol(&self, unit: EdgeId) -> bool {
        self.graph.info(unit).kind == EdgeKind::Symbol
    }

    /// Whether it is one line or one open curve.
    fn is_stroke(&self, unit: EdgeId) -> bool {
        let is_drawn = |it: &EdgeId| matches!(self.graph.label(*it), Label::LINE | Label::ARC);
        let is_open = |only: EdgeId| {
            let [start, end] = self.graph.shape(only).ends();
            start.distance(end) > 0.2 * self.size(only)
        };
        let figures = &self.figures[&unit];
        let is_one = self.is_straight(unit) || matches!(figures[..], [only] if is_open(only));
        is_one && figures.iter().all(is_drawn)
    }

    fn is_straight(&self, unit: EdgeId) -> bool {
        matches!(self.graph.shape(unit), Area::Line(_))
    }

    /// A stroke that conducts: it was joined to others, or it is a net of the model by itself.
    fn is_wire(&self, unit: EdgeId) -> bool {
        let Some(body) = self.graph.edge(unit).nodes().last() else {
            return false;
        };
        let is_a_net = self.model_nodes[body.index()] && self.is_straight(unit);
        self.is_stroke(unit) && (is_a_net || self.joined_nodes[body.index()])
    }

    /// A box is more than text, though its rule may take only the words in it.
    fn is_text(&self, unit: EdgeId) -> bool {
        let figures = &self.figures[&unit];
        let words = self.graph.hull(figures).unwrap_or_default();
        (figures.iter()).all(|figure| self.graph.label(*figure) == Label::TEXT)
            && self
                .around(words, TOUCH)
                .contains_rect(self.graph.bounds(unit))
    }

    fn around(&self, area: Rect, letters: f64) -> Rect {
        area.inflate(letters * self.letter, letters * self.letter)
    }

    fn is_waived(&self, unit: EdgeId) -> bool {
        self.graph.info(unit).is_waived
    }

    fn size(&self, unit: EdgeId) -> f64 {
        self.graph.bounds(unit).size().max_side()
    }

    fn is_tiny(&self, unit: EdgeId) -> bool {
        self.size(unit) <= TINY * self.letter
    }

    fn owner(&self, mut unit: EdgeId) -> EdgeId {
        while let Some(owner) = self.owners.get(&unit) {
            unit = *owner;
        }
        unit
    }

    /// Does nothing to a unit that has an owner already.
    fn give(&mut self, unit: EdgeId, owner: EdgeId) {
        if self.owner(owner) != unit {
            self.owners.entry(unit).or_insert(owner);
        }
    }

    fn units_near(&self, area: Rect, letters: f64) -> impl Iterator<Item = EdgeId> + use<> {
        let numbers = self.units.meeting(self.around(area, letters));
        numbers.into_iter().map(EdgeId)
    }

    /// Measured to its strokes.
    fn touches(&self, unit: EdgeId, area: &Area, letters: f64) -> bool {
        self.figures[&unit].iter().any(|figure| {
            self.graph.label(*figure) != Label::TEXT
                && self.graph.shape(*figure).distance(area) <= letters * self.letter
        })
    }

    /// The symbols that may have marks and leads, the smallest first. A frame has none.
    fn hosts(&self) -> Vec<EdgeId> {
        let mut hosts = Vec::new();
        for unit in self.graph.ids() {
            if !self.figures.contains_key(&unit) || !self.is_symbol(unit) || self.is_text(unit) {
                continue;
            }
            let is_shape = !self.is_stroke(unit) && !self.is_waived(unit);
            if (is_shape || self.terminals.contains_key(&unit)) && !self.is_frame(unit) {
                hosts.push(unit);
            }
        }
        hosts.sort_by(|a, b| self.size(*a).total_cmp(&self.size(*b)));
        hosts
    }

    fn is_frame(&self, unit: EdgeId) -> bool {
        let bounds = self.graph.bounds(unit);
        self.units_near(bounds, 0.0).any(|inner| {
            let is_framed = inner != unit && bounds.contains_rect(self.graph.bounds(inner));
            is_framed && !self.is_tiny(inner) && self.terminals.contains_key(&inner)
        })
    }

    fn give_marks_to(&mut self, hosts: &[EdgeId]) {
        for &host in hosts {
            let near = self.units_near(self.graph.bounds(host), BOX_GAP);
            let (marks, others): (Vec<EdgeId>, Vec<EdgeId>) = near
                .filter(|unit| *unit != host)
                .partition(|unit| self.is_mark_of(*unit, host) || self.refers_to(*unit, host));
            // An arrowhead may touch only a port or a bubble of its symbol.
            let is_on_a_mark = |unit: &EdgeId| {
                let shape = self.graph.shape(*unit);
                self.is_tiny(*unit)
                    && self.is_symbol(*unit)
                    && !self.is_stroke(*unit)
                    && marks.iter().any(|mark| self.touches(*mark, shape, TOUCH))
            };
            let further: Vec<EdgeId> = others.into_iter().filter(is_on_a_mark).collect();
            for unit in marks.into_iter().chain(further) {
                self.give(unit, host);
            }
        }
    }

    /// Whether its rule has noted the host as what it belongs to, as that for the second back of an
    /// exclusive or does.
    fn refers_to(&self, unit: EdgeId, host: EdgeId) -> bool {
        let is_host = |value: &Value| matches!(value, Value::Edge(edge) if self.unit_of[edge.index()] == host);
        let mut attributes = self.graph.edge(unit).attributes();
        !self.terminals.contains_key(&unit) && attributes.any(|(_, value)| is_host(value))
    }

    /// Whether it stands in the host, as a slash or a word does, or on its outline, as a bubble does.
    fn is_mark_of(&self, unit: EdgeId, host: EdgeId) -> bool {
        let bounds = self.graph.bounds(unit);
        let is_within = self.graph.bounds(host).contains(bounds.center());
        if self.is_text(unit) {
            // The shape of a gate or a diamond leaves room for other labels within its bounds.
            return is_within && self.graph.shape(host).encloses(bounds.center());
        }
        let is_highlight = !self.is_stroke(unit) && self.graph.claim_on(unit).is_some();
        let is_known = self.is_symbol(unit) || is_highlight;
        if !is_known || self.is_wire(unit) {
            return false;
        }
        if self.terminals.contains_key(&unit) && !self.is_tiny(unit) {
            return false;
        }
        let share = self.size(unit) / self.size(host);
        if self.is_stroke(unit) {
            let room = self.around(self.graph.bounds(host), TOUCH);
            // A stroke that has a role and does not conduct may lie beside it, as a highlight does.
            let is_beside = self.graph.info(unit).role.is_some()
                && self.touches(host, self.graph.shape(unit), TOUCH);
            return (room.contains(bounds.center()) || is_beside) && share < LONGEST_MARK;
        }
        (is_within && share < 1.0)
            || (share < 0.5 && self.touches(host, self.graph.shape(unit), FREE))
    }

    /// Gives each symbol what was reduced together with it, and stands near it. Returns the texts
    /// that stand too far off, each with its symbol.
    fn give_labels(&mut self) -> FxHashMap<EdgeId, EdgeId> {
        let mut distant = FxHashMap::default();
        for reduction in last_reductions(self.graph) {
            let Some(main) = self.main_unit(reduction) else {
                continue;
            };
            let (mut labels, mut strokes) = (Vec::new(), Vec::new());
            for unit in self.units_in(reduction) {
                let is_in_model = self.terminals.contains_key(&unit)
                    || (self.graph.edge(unit).nodes()).any(|node| self.model_nodes[node.index()]);
                if unit == main || self.owners.contains_key(&unit) {
                    continue;
                } else if self.is_stroke(unit) {
                    strokes.push(unit);
                } else if self.is_text(unit) || self.is_symbol(unit) && !is_in_model {
                    labels.push(unit);
                }
            }
            let gap = if strokes.is_empty() {
                LABEL_GAP
            } else {
                WIRE_LABEL_GAP
            };
            let given = self.give_those_near(main, &mut labels, gap);
            // An arrow that leads back to its state is such a border too, and has a label.
            for border in self.give_borders(main, &given, &strokes) {
                self.give_those_near(border, &mut labels, gap);
            }
            distant.extend(labels.into_iter().map(|label| (label, main)));
        }
        distant
    }

    /// Gives a symbol the strokes that have both ends in it or in its boxes. A rule that lets boxes
    /// share their sides cannot take those, and leaves them to the terminal.
    fn give_borders(&mut self, main: EdgeId, given: &[EdgeId], strokes: &[EdgeId]) -> Vec<EdgeId> {
        let boxes = given.iter().filter(|unit| !self.is_text(**unit));
        let rooms: Vec<Rect> = boxes.map(|unit| self.graph.bounds(*unit)).collect();
        let is_border = |stroke: &EdgeId| {
            // A curve may end in an arrowhead.
            let reach = if self.is_straight(*stroke) {
                TOUCH
            } else {
                TINY
            };
            let is_in_a_room = |end| rooms.iter().any(|it| self.around(*it, reach).contains(end));
            let ends = self.graph.shape(*stroke).ends();
            !self.is_symbol(*stroke) && ends.into_iter().all(is_in_a_room)
        };
        let borders: Vec<EdgeId> = strokes.iter().copied().filter(is_border).collect();
        for &border in &borders {
            self.give(border, main);
        }
        borders
    }

    fn units_in(&self, edge: EdgeId) -> Vec<EdgeId> {
        let parts = self.graph.ancestors(edge).into_iter();
        let mut units: Vec<EdgeId> = parts.map(|part| self.unit_of[part.index()]).collect();
        units.retain(|unit| self.figures.contains_key(unit));
        units.sort_unstable();
        units.dedup();
        units
    }

    /// Returns the symbol with those that it has got, and leaves the others in `labels`.
    fn give_those_near(&mut self, main: EdgeId, labels: &mut Vec<EdgeId>, gap: f64) -> Vec<EdgeId> {
        let mut given = vec![main];
        let mut next = 0;
        while let Some(&last) = given.get(next) {
            let is_near = |label: &mut EdgeId| {
                // A box, such as that of an action, needs room for its wire.
                let gap = if self.is_text(*label) { gap } else { BOX_GAP };
                let room = self.around(self.graph.bounds(last), gap);
                room.overlaps(self.graph.bounds(*label))
            };
            given.extend(labels.extract_if(.., is_near));
            next += 1;
        }
        for &label in &given[1..] {
            self.give(label, main);
        }
        given
    }

    /// Gives each symbol the shading that lies behind its labels, and behind no other text.
    fn give_grounds(&mut self) {
        for &fill in self.graph.labelled(Label::FILL) {
            let unit = self.unit_of[fill.index()];
            let bounds = self.graph.bounds(fill);
            let is_free = self.figures.contains_key(&unit) && !self.terminals.contains_key(&unit);
            if !is_free || bounds.height() > BOX_GAP * self.letter {
                continue;
            }
            let is_on_it = |figure: &EdgeId| {
                self.graph.label(*figure) == Label::TEXT
                    && bounds.contains(self.graph.bounds(*figure).center())
            };
            let near = self.units_near(bounds, LABEL_GAP);
            let written = near.filter(|near| self.figures[near].iter().any(is_on_it));
            let mut owners: Vec<EdgeId> = written.map(|near| self.owner(near)).collect();
            owners.dedup();
            if let [owner] = owners[..]
                && self.terminals.contains_key(&owner)
            {
                self.give(unit, owner);
            }
        }
    }

    /// Each lead with its symbol. A distant label at the end of a lead goes to the symbol too.
    fn leads_of(
        &mut self,
        hosts: &[EdgeId],
        distant_labels: &FxHashMap<EdgeId, EdgeId>,
    ) -> FxHashMap<EdgeId, EdgeId> {
        let mut leads = FxHashMap::default();
        for &host in hosts {
            let owner = self.owner(host);
            for wire in self.units_near(self.graph.bounds(host), TOUCH) {
                let Some(tip) = self.tip_of_lead(wire, host) else {
                    continue;
                };
                let texts = self.texts_ahead(tip);
                let is_own = |text: &EdgeId| {
                    self.owner(*text) == owner || distant_labels.get(text) == Some(&owner)
                };
                let is_short = self.size(wire) <= self.size(owner);
                if texts.iter().all(is_own) && (is_short || !texts.is_empty()) {
                    leads.insert(wire, owner);
                    texts.into_iter().for_each(|text| self.give(text, owner));
                }
            }
        }
        leads
    }

    /// The far end of a line that starts at the host, and touches the ink of no other symbol.
    fn tip_of_lead(&self, wire: EdgeId, host: EdgeId) -> Option<Point> {
        let shape = self.graph.shape(wire);
        let Area::Line(line) = shape else {
            return None;
        };
        if wire == host || self.owners.contains_key(&wire) || self.terminals.contains_key(&wire) {
            return None;
        }
        let starts_at = |end: Point| self.touches(host, &Area::Point(end), TOUCH);
        let tip = match (starts_at(line.p0), starts_at(line.p1)) {
            (true, false) => line.p1,
            (false, true) => line.p0,
            _ => return None,
        };
        let is_foreign = |other: EdgeId| other != wire && self.owner(other) != self.owner(host);
        let mut near = self.units_near(shape.bounds(), FREE);
        let is_joined = near.any(|other| is_foreign(other) && self.touches(other, shape, FREE));
        (!is_joined).then_some(tip)
    }

    /// Those that a wire with this end may be meant for.
    fn texts_ahead(&self, tip: Point) -> Vec<EdgeId> {
        let row = Rect::from_center_size(tip, (2.0 * WIRE_LABEL_GAP * self.letter, 0.0));
        let near = self.units_near(row, FREE);
        near.filter(|unit| self.is_text(*unit)).collect()
    }

    fn into_symbols(self, leads: &FxHashMap<EdgeId, EdgeId>) -> Vec<Symbol> {
        let mut symbols = std::collections::BTreeMap::<EdgeId, Symbol>::new();
        for figure in self.graph.ink() {
            let unit = self.unit_of[figure.index()];
            let edge = self.owner(leads.get(&unit).copied().unwrap_or(unit));
            if !self.is_symbol(edge) {
                continue;
            }
            let symbol = symbols.entry(edge).or_insert_with(|| Symbol {
                edge,
                terminal: self.terminals.get(&edge).copied(),
                figures: Vec::new(),
                leads: Vec::new(),
            });
            if leads.contains_key(&unit) {
                symbol.leads.push(figure);
            } else {
                symbol.figures.push(figure);
            }
        }
        // Of a line that a rule has joined from several, each stays a wire of its own.
        let is_plain_line =
            |symbol: &Symbol| self.is_stroke(symbol.edge) && symbol.terminal.is_none();
        let all = symbols.into_values();
        all.filter(|symbol| !is_plain_line(symbol)).collect()
    }
}

/// The outermost symbol that each edge is a part of, or else the edge itself.
fn units_by_edge(graph: &Hypergraph) -> Vec<EdgeId> {
    let mut units: Vec<EdgeId> = graph.ids().collect();
    // Parts are older than what they make, so one pass from the newest edge reaches them all.
    for edge in graph.ids().rev() {
        let unit = units[edge.index()];
        let is_joined_text = graph.label(unit) == Label::TEXT;
        if graph.info(unit).kind == EdgeKind::Symbol || is_joined_text {
            for part in graph.parts(edge) {
                units[part.index()] = unit;
            }
        }
    }
    units
}

fn joined_nodes(graph: &Hypergraph) -> FixedBitSet {
    let mut joined = FixedBitSet::with_capacity(graph.node_count());
    for edge in graph.ids() {
        for &node in graph.nodes(edge) {
            if graph.root(node) != node {
                joined.insert(graph.root(node).index());
            }
        }
    }
    joined
}

/// The terminals, and then what other reductions came to where the drawing has faults.
fn last_reductions(graph: &Hypergraph) -> Vec<EdgeId> {
    let (mut last, mut dead_ends) = (Vec::new(), Vec::new());
    let mut is_taken = FixedBitSet::with_capacity(graph.edge_count());
    for edge in graph.ids().rev() {
        let info = graph.info(edge);
        if info.terminal {
            last.push(edge);
        } else if info.kind != EdgeKind::Reduced {
            continue;
        } else if !is_taken[edge.index()] {
            dead_ends.push(edge);
        }
        is_taken.extend(graph.parts(edge).iter().map(|part| part.index()));
    }
    last.reverse();
    last.extend(dead_ends);
    last
}
