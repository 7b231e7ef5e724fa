//! Switches off what a dashed frame holds: what stands in series leaves a wire, and a branch vanishes with its wires.
//!
//! It goes by the wires alone, so it serves for any language.

use kurbo::{Line, ParamCurveNearest, Point, Rect, Vec2};

use crate::base::geometry::outside;
use crate::base::value::NodeId;
use crate::render::layout::Pen;

#[derive(Clone)]
pub(super) struct Wire {
    pub line: Line,
    pub pen: Pen,
    pub net: NodeId,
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

impl Wire {
    fn reach(&self) -> f64 {
        1.5 * self.pen.width.max(0.5)
    }

    fn touches(&self, point: Point) -> bool {
        self.line.p0 != self.line.p1
            && self.line.nearest(point, 0.0).distance_sq <= self.reach().powi(2)
    }
}

/// The wires when the frames, which do not overlap, are switched off. `bodies` are those of all symbols.
///
/// A frame that may be in series as well as a branch is added to `doubtful`.
pub(super) fn without(
    wires: &[Wire],
    bodies: &[Rect],
    frames: &[Rect],
    doubtful: &mut Vec<Rect>,
) -> Vec<Wire> {
    let (mut kept, mut ports) = (Vec::new(), Vec::new());
    for wire in wires {
        // A wire that passes right through a frame is no part of it.
        let ends_in = |frame: &&Rect| frame.contains(wire.line.p0) || frame.contains(wire.line.p1);
        for line in outside(
            wire.line,
            &frames.iter().filter(ends_in).copied().collect::<Vec<_>>(),
        ) {
            for (at, from) in [(line.p0, line.p1), (line.p1, line.p0)]
                .into_iter()
                .filter(|end| end.0 != wire.line.p0 && end.0 != wire.line.p1)
            {
                let frame = frames
                    .iter()
                    .position(|frame| frame.inflate(1e-6, 1e-6).contains(at));
                ports.extend(frame.map(|frame| Port {
                    frame,
                    at,
                    direction: (at - from).normalize(),
                    net: wire.net,
                    pen: wire.pen,
                }));
            }
            kept.push(Wire {
                line,
                ..wire.clone()
            });
        }
    }
    let opposite = |port: &Port| {
        let faces = |other: &&Port| {
            other.frame == port.frame
                && other.direction.dot(port.direction) < -0.99
                && other.net != port.net
        };
        let is_in_line = |other: &&Port| {
            (other.at - port.at).cross(port.direction).abs() < 2.0 * port.pen.width.max(0.5)
        };
        ports.iter().filter(faces).find(is_in_line)
    };
    // The other ends of a port's net that point the same way. They lead to what stands in parallel with the frame.
    let ends = |port: &Port, way: f64| {
        let of_net = || kept.iter().filter(|wire| wire.net == port.net);
        let ends =
            of_net().flat_map(|wire| [(wire.line.p0, wire.line.p1), (wire.line.p1, wire.line.p0)]);
        let is_free = |end: &(Point, Point)| {
            end.0 != port.at && of_net().filter(|wire| wire.touches(end.0)).count() == 1
        };
        ends.filter(|end| (end.0 - end.1).normalize().dot(port.direction) * way > 0.99)
            .filter(is_free)
            .map(|end| end.0)
            .collect::<Vec<Point>>()
    };
    // Frames that follow each other directly count as one.
    let fork = |port: &Port| {
        let mut port = port;
        for _ in 0..frames.len() {
            let before = ends(port, -1.0);
            let previous = ports
                .iter()
                .find(|other| before == [other.at])
                .and_then(opposite);
            match previous.filter(|_| ends(port, 1.0).is_empty()) {
                Some(previous) => port = previous,
                None => break,
            }
        }
        (!ends(port, 1.0).is_empty()).then_some(port.net)
    };
    let mut is_branch = |port: &Port, other: &Port| {
        let Some(nets) = fork(port).zip(fork(other)) else {
            return false;
        };
        let others: Vec<Rect> = bodies
            .iter()
            .copied()
            .filter(|body| !frames[port.frame].contains(body.center()))
            .collect();
        if port.direction.x + port.direction.y > 0.0 && !leads(wires, &others, nets, port.direction)
        {
            doubtful.push(frames[port.frame]);
        }
        true
    };
    let (mut bridges, mut loose) = (Vec::new(), Vec::new());
    for port in &ports {
        let pairs = ports
            .iter()
            .filter(|other| other.frame == port.frame && opposite(other).is_some())
            .count();
        match opposite(port).filter(|other| pairs == 2 && !is_branch(port, other)) {
            Some(other) => {
                bridges.extend((port.direction.x + port.direction.y > 0.0).then(|| Wire {
                    line: Line::new(port.at, other.at),
                    pen: port.pen,
                    net: port.net,
                }))
            }
            None => loose.push((port.at, port.net)),
        }
    }
    loose
        .into_iter()
        .for_each(|(at, net)| take_back(&mut kept, at, net));
    kept.retain(|wire| wire.line.p0 != wire.line.p1);
    kept.extend(bridges);
    kept
}

/// Whether there is a way from one net to the other through symbols, each entered in that direction.
fn leads(wires: &[Wire], bodies: &[Rect], (from, to): (NodeId, NodeId), direction: Vec2) -> bool {
    let ends_at = |body: &Rect| -> Vec<(NodeId, bool)> {
        let ends = wires
            .iter()
            .flat_map(|wire| [(wire, wire.line), (wire, wire.line.reversed())]);
        let near = ends.filter(|(wire, line)| {
            body.inflate(3.0 * wire.reach(), 3.0 * wire.reach())
                .contains(line.p1)
        });
        near.map(|(wire, line)| {
            (
                wire.net,
                (line.p1 - line.p0).normalize().dot(direction) > 0.99,
            )
        })
        .collect()
    };
    let (mut symbols, mut reached): (Vec<_>, _) =
        (bodies.iter().map(ends_at).collect(), vec![from]);
    while let Some(net) = reached.pop() {
        if net == to {
            return true;
        }
        let entered = symbols.extract_if(.., |ends| ends.contains(&(net, true)));
        reached.extend(entered.flatten().filter(|end| !end.1).map(|end| end.0));
    }
    false
}

/// Removes a wire from its loose end back to where it forks.
fn take_back(wires: &mut [Wire], mut end: Point, net: NodeId) {
    for _ in 0..wires.len() {
        let mut touching =
            (0..wires.len()).filter(|wire| wires[*wire].net == net && wires[*wire].touches(end));
        let (Some(own), None) = (touching.next(), touching.next()) else {
            return;
        };
        let (Line { p0, p1 }, reach) = (wires[own].line, wires[own].reach());
        let far = if p0.distance(end) <= 2.0 * reach {
            p1
        } else if p1.distance(end) <= 2.0 * reach {
            p0
        } else {
            return;
        };
        let others = || {
            wires
                .iter()
                .enumerate()
                .filter(|(number, wire)| {
                    *number != own && wire.net == net && wire.line.p0 != wire.line.p1
                })
                .map(|other| other.1)
        };
        let ends = others()
            .flat_map(|other| [other.line.p0, other.line.p1])
            .filter(|point| wires[own].touches(*point));
        let crossings = others()
            .filter_map(|other| crate::base::geometry::crossing(wires[own].line, other.line));
        let joint = ends
            .chain(crossings)
            .min_by(|a, b| a.distance(end).total_cmp(&b.distance(end)))
            .filter(|joint| joint.distance(far) > reach);
        wires[own].line = Line::new(
            joint.map_or(far, |joint| {
                crate::base::geometry::nearest_on(wires[own].line, joint)
            }),
            far,
        );
        if joint.is_some() {
            return;
        }
        end = far;
    }
}
