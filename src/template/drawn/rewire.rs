//! Mends the wires around frames that are switched off: what stood in series leaves a wire, and a
//! branch vanishes with its wires.
//!
//! It goes by the wires alone, so it serves for any language.

use kurbo::{Line, ParamCurveNearest, Point, Rect, Vec2};

use crate::base::geometry::{crossing, nearest_on, outside};
use crate::base::value::NodeId;
use crate::render::layout::Pen;

/// Two directions are the same if the cosine between them is over this: within about 8 degrees.
const SAME_DIRECTION: f64 = 0.99;
/// Tolerances go by the width of the pen. A hairline counts as this wide.
const MIN_PEN_WIDTH: f64 = 0.5;
/// How near a point must be to touch a wire, in pen widths. This is the wire's reach.
const REACH: f64 = 1.5;
/// How far two ports that face each other may be out of line, in pen widths.
const MAX_OFFSET: f64 = 2.0;
/// How near a point must be to a wire's end to be that end, in reaches.
const END_REACH: f64 = 2.0;
/// How far a wire may stop short of a symbol, in reaches.
const SYMBOL_REACH: f64 = 3.0;
/// A cut lies on its frame's edge but for rounding.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub line: Line,
    pub pen: Pen,
    pub net: NodeId,
}

pub(super) struct Rewired {
    pub wires: Vec<Wire>,
    /// The first frame that may be in series as well as a branch.
    pub ambiguous_frame: Option<Rect>,
}

/// Switches off the frames, which do not overlap. `bodies` are those of all symbols.
pub(super) fn rewire(wires: &[Wire], bodies: &[Rect], frames: &[Rect]) -> Rewired {
    let cut = Cut::new(wires, frames);
    let mut bridges = Vec::new();
    let mut loose_ends = Vec::new();
    let mut ambiguous_frame = None;
    for port in &cut.ports {
        match cut.passage_at(port) {
            // Both ports of a passage come by, and the one upstream speaks for it.
            Passage::Series(exit) if port.is_upstream() => bridges.push(port.bridge_to(exit)),
            Passage::Series(_) => {}
            Passage::Branch(forks) => {
                let frame = frames[port.frame];
                if port.is_upstream() && !has_bypass(wires, bodies, frame, forks, port.direction) {
                    ambiguous_frame.get_or_insert(frame);
                }
                loose_ends.push(port);
            }
            Passage::None => loose_ends.push(port),
        }
    }
    let mut wires = cut.wires;
    for port in loose_ends {
        take_back(&mut wires, port.at, port.net);
    }
    wires.retain(Wire::has_length);
    wires.extend(bridges);
    Rewired {
        wires,
        ambiguous_frame,
    }
}

impl Wire {
    /// One that has been taken back altogether has none.
    fn has_length(&self) -> bool {
        self.line.p0 != self.line.p1
    }

    fn reach(&self) -> f64 {
        REACH * pen_width(self.pen)
    }

    fn touches(&self, point: Point) -> bool {
        self.has_length() && self.line.nearest(point, 0.0).distance_sq <= self.reach().powi(2)
    }

    /// The end other than `end`. `None` if that point is in the middle of the wire.
    fn far_end(&self, end: Point) -> Option<Point> {
        let Line { p0, p1 } = self.line;
        let reach = END_REACH * self.reach();
        if p0.distance(end) <= reach {
            Some(p1)
        } else if p1.distance(end) <= reach {
            Some(p0)
        } else {
            None
        }
    }
}

fn pen_width(pen: Pen) -> f64 {
    pen.width.max(MIN_PEN_WIDTH)
}

/// One end of a line.
#[derive(Clone, Copy)]
struct End {
    at: Point,
    /// Out of the line, with a length of 1.
    direction: Vec2,
}

impl End {
    fn both(Line { p0, p1 }: Line) -> [End; 2] {
        [End::of_way(p1, p0), End::of_way(p0, p1)]
    }

    fn of_way(from: Point, at: Point) -> End {
        let direction = (at - from).normalize();
        End { at, direction }
    }

    fn points_along(&self, direction: Vec2) -> bool {
        self.direction.dot(direction) > SAME_DIRECTION
    }
}

/// Where a wire was cut at a frame.
struct Port {
    frame: usize,
    at: Point,
    /// Into the frame.
    direction: Vec2,
    net: NodeId,
    pen: Pen,
}

impl Port {
    /// Whether it enters its frame from the left or from above.
    fn is_upstream(&self) -> bool {
        self.direction.x + self.direction.y > 0.0
    }

    /// Whether the other lies straight across the frame, with something between their nets.
    fn faces(&self, other: &Port) -> bool {
        let offset = (other.at - self.at).cross(self.direction).abs();
        other.frame == self.frame
            && other.net != self.net
            && other.direction.dot(self.direction) < -SAME_DIRECTION
            && offset < MAX_OFFSET * pen_width(self.pen)
    }

    fn bridge_to(&self, other: &Port) -> Wire {
        Wire {
            line: Line::new(self.at, other.at),
            pen: self.pen,
            net: self.net,
        }
    }
}

/// How the flow went through a frame from one of its ports.
enum Passage<'a> {
    /// It was the only way on, and left by this port.
    Series(&'a Port),
    /// It was one of several ways.
    Branch(Forks),
    /// It ended in the frame, or the frame held more than one straight way.
    None,
}

/// The nets that fork on the two sides of a frame.
#[derive(Clone, Copy)]
struct Forks {
    near: NodeId,
    far: NodeId,
}

/// The wires with all that lies in the frames cut away.
struct Cut {
    wires: Vec<Wire>,
    ports: Vec<Port>,
    frame_count: usize,
}

impl Cut {
    fn new(wires: &[Wire], frames: &[Rect]) -> Self {
        let mut cut = Self {
            wires: Vec::new(),
            ports: Vec::new(),
            frame_count: frames.len(),
        };
        for wire in wires {
            // A wire that passes right through a frame is no part of it.
            let mut entered = frames.to_vec();
            entered.retain(|frame| frame.contains(wire.line.p0) || frame.contains(wire.line.p1));
            for line in outside(wire.line, &entered) {
                cut.add_ports(line, wire, frames);
                cut.wires.push(Wire { line, ..*wire });
            }
        }
        cut
    }

    /// Adds a port for each end of `remnant` that the whole wire did not have.
    fn add_ports(&mut self, remnant: Line, wire: &Wire, frames: &[Rect]) {
        for End { at, direction } in End::both(remnant) {
            let is_new = at != wire.line.p0 && at != wire.line.p1;
            let is_cut_by = |frame: &Rect| frame.inflate(ROUNDING, ROUNDING).contains(at);
            if is_new && let Some(frame) = frames.iter().position(is_cut_by) {
                self.ports.push(Port {
                    frame,
                    at,
                    direction,
                    net: wire.net,
                    pen: wire.pen,
                });
            }
        }
    }

    fn passage_at(&self, port: &Port) -> Passage<'_> {
        let Some(exit) = self.opposite(port) else {
            return Passage::None;
        };
        if !self.has_one_passage(port.frame) {
            return Passage::None;
        }
        match (self.fork_before(port), self.fork_before(exit)) {
            (Some(near), Some(far)) => Passage::Branch(Forks { near, far }),
            _ => Passage::Series(exit),
        }
    }

    fn opposite(&self, port: &Port) -> Option<&Port> {
        self.ports.iter().find(|other| port.faces(other))
    }

    /// Whether exactly two of the frame's ports face another.
    fn has_one_passage(&self, frame: usize) -> bool {
        let is_paired = |port: &&Port| port.frame == frame && self.opposite(port).is_some();
        self.ports.iter().filter(is_paired).count() == 2
    }

    /// The net that forks just outside a port. Frames that follow each other directly count as one.
    fn fork_before<'a>(&'a self, mut port: &'a Port) -> Option<NodeId> {
        for _ in 0..self.frame_count {
            if self.forks(port) {
                break;
            }
            port = self.across_previous_frame(port)?;
        }
        self.forks(port).then_some(port.net)
    }

    /// Whether other ends of the port's net point the same way. They lead to what stands in
    /// parallel with the frame.
    fn forks(&self, port: &Port) -> bool {
        !self.free_ends(port, port.direction).is_empty()
    }

    /// If the port's wire comes from another frame and from nothing else, the port on the far side
    /// of that frame.
    fn across_previous_frame(&self, port: &Port) -> Option<&Port> {
        let [start] = self.free_ends(port, -port.direction)[..] else {
            return None;
        };
        let previous = self.ports.iter().find(|other| other.at == start)?;
        self.opposite(previous)
    }

    /// The other ends of a port's net that point in a direction, and meet no further wire.
    fn free_ends(&self, port: &Port, direction: Vec2) -> Vec<Point> {
        let net: Vec<&Wire> = self
            .wires
            .iter()
            .filter(|wire| wire.net == port.net)
            .collect();
        let mut points = Vec::new();
        for end in net.iter().flat_map(|wire| End::both(wire.line)) {
            let touching = net.iter().filter(|wire| wire.touches(end.at));
            if end.at != port.at && end.points_along(direction) && touching.count() == 1 {
                points.push(end.at);
            }
        }
        points
    }
}

/// The nets that end at a symbol.
#[derive(Default)]
struct Pins {
    /// Those whose wires enter it in the direction of the flow.
    inputs: Vec<NodeId>,
    outputs: Vec<NodeId>,
}

impl Pins {
    fn of(body: Rect, wires: &[Wire], flow: Vec2) -> Self {
        let mut pins = Self::default();
        for wire in wires {
            let reach = SYMBOL_REACH * wire.reach();
            for end in End::both(wire.line) {
                if !body.inflate(reach, reach).contains(end.at) {
                    continue;
                }
                if end.points_along(flow) {
                    pins.inputs.push(wire.net);
                } else {
                    pins.outputs.push(wire.net);
                }
            }
        }
        pins
    }
}

/// Whether a way leads from one fork to the other through symbols outside the frame, each entered
/// in the direction of the flow.
fn has_bypass(wires: &[Wire], bodies: &[Rect], frame: Rect, forks: Forks, flow: Vec2) -> bool {
    let others = bodies.iter().filter(|body| !frame.contains(body.center()));
    let mut unvisited: Vec<Pins> = others.map(|body| Pins::of(*body, wires, flow)).collect();
    let mut pending = vec![forks.near];
    while let Some(net) = pending.pop() {
        if net == forks.far {
            return true;
        }
        for entered in unvisited.extract_if(.., |pins| pins.inputs.contains(&net)) {
            pending.extend(entered.outputs);
        }
    }
    false
}

/// Removes wire from a loose end back to where its net forks.
fn take_back(wires: &mut [Wire], mut loose_end: Point, net: NodeId) {
    for _ in 0..wires.len() {
        let Some(stub) = only_wire_at(wires, loose_end, net) else {
            return;
        };
        let wire = wires[stub];
        let Some(far_end) = wire.far_end(loose_end) else {
            return;
        };
        if let Some(joint) = nearest_joint(wires, stub, loose_end)
            && joint.distance(far_end) > wire.reach()
        {
            wires[stub].line = Line::new(nearest_on(wire.line, joint), far_end);
            return;
        }
        wires[stub].line = Line::new(far_end, far_end);
        loose_end = far_end;
    }
}

/// The position of the wire of a net that touches a point, if no other does.
fn only_wire_at(wires: &[Wire], point: Point, net: NodeId) -> Option<usize> {
    let is_there =
        |position: &usize| wires[*position].net == net && wires[*position].touches(point);
    let mut touching = (0..wires.len()).filter(is_there);
    let first = touching.next()?;
    touching.next().is_none().then_some(first)
}

/// Of the points where other wires of its net end on a stub or cross it, the nearest to `from`.
fn nearest_joint(wires: &[Wire], stub: usize, from: Point) -> Option<Point> {
    let wire = wires[stub];
    let mut ends = Vec::new();
    let mut crossings = Vec::new();
    for (position, other) in wires.iter().enumerate() {
        if position != stub && other.net == wire.net && other.has_length() {
            ends.extend([other.line.p0, other.line.p1]);
            crossings.extend(crossing(wire.line, other.line));
        }
    }
    ends.retain(|end| wire.touches(*end));
    let joints = ends.into_iter().chain(crossings);
    joints.min_by(|a, b| a.distance(from).total_cmp(&b.distance(from)))
}
