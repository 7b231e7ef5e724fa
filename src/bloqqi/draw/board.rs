//! One diagram type as the editor shows it: each part in its place, and each wire by itself.

use kurbo::{BezPath, Circle, Point, Rect, Vec2};
use rustc_hash::FxHashMap;

use super::arrangement::shown_places;
use super::frame::JUNCTION_RADIUS;
use super::parts::{Painter, Purpose};
use super::places::Places;
use super::wiring::{Wiring, port_y};
use crate::base::diagnostic::Place;
use crate::bloqqi::model::{Element, End, Node, View, Wire};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::Side;
use crate::render::layout::{Anchor, Ink, Piece, Router, bounds};

/// The title stands above all parts, whose places are never negative.
const TITLE_AT: Point = Point::new(0.0, -20.0);
const TITLE_SIZE: f64 = 14.0;
/// How far beside a source the wires of other nets may not run.
const DEPARTURE: f64 = 6.0;

#[derive(Default)]
pub(crate) struct Board {
    pub figures: Vec<Figure>,
    pub ports: Vec<Port>,
}

/// Ink that is selected as one.
pub(crate) struct Figure {
    pub subject: Subject,
    pub piece: Piece,
    /// Where the text declares it, unless a library does.
    pub place: Option<Place>,
}

/// What a figure stands for. A wire is known by its target, which no other enters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Title,
    Part(String),
    Wire(String),
    /// The last stretch of a wire, with its arrowhead or its literal.
    WireEnd(String),
}

impl Subject {
    pub fn part(&self) -> Option<&str> {
        match self {
            Subject::Part(name) => Some(name),
            _ => None,
        }
    }

    /// The target of the wire.
    pub fn wire(&self) -> Option<&str> {
        match self {
            Subject::Wire(target) | Subject::WireEnd(target) => Some(target),
            _ => None,
        }
    }
}

/// Where a wire can start or end.
pub(crate) struct Port {
    /// Such as `gain.out`.
    pub name: String,
    pub is_source: bool,
    pub ty: String,
    pub at: Point,
    /// Whether it is a target that no wire enters.
    pub is_open: bool,
}

pub(crate) fn first_port_below_top(view: View, element: Element) -> f64 {
    Painter::new(view, Purpose::Editing).symbol(element).up
}

impl Board {
    pub fn of(view: View) -> Self {
        let mut drawer = Drawer {
            view,
            board: Board::default(),
            pins: FxHashMap::default(),
            boxes: Vec::new(),
        };
        drawer.title();
        drawer.parts(&shown_places(view));
        drawer.wires();
        drawer.board
    }
}

struct Drawer<'a> {
    view: View<'a>,
    board: Board,
    pins: FxHashMap<(Node, Side), Point>,
    /// What wires must go round.
    boxes: Vec<Rect>,
}

/// A wire whose last stretch is drawn, and whose way there is still to be found.
struct Unrouted<'a> {
    wire: &'a Wire,
    net: usize,
    from: Point,
    to: Point,
}

impl<'a> Drawer<'a> {
    fn title(&mut self) {
        let text = Ink::sized_text(
            title(self.view),
            TITLE_AT.x,
            TITLE_AT.y,
            Anchor::Start,
            TITLE_SIZE,
        );
        let ty = &self.view.model.types[self.view.ty];
        self.board.figures.push(Figure {
            subject: Subject::Title,
            piece: vec![text],
            place: ty.file.is_none().then_some(ty.place),
        });
    }

    fn parts(&mut self, places: &Places) {
        let view = self.view;
        let painter = Painter::new(view, Purpose::Editing);
        let scope = Scope::of_view(view);
        let feeds = view.graph.feeds();
        for element in view.elements() {
            let symbol = painter.symbol(element);
            let place = places[element.name()];
            let origin = Point::new(place.x0, place.y0 + symbol.up);
            let sides = [
                (Side::Target, &symbol.targets, 0.0),
                (Side::Source, &symbol.sources, symbol.width),
            ];
            for (side, nodes, x) in sides {
                for (row, node) in nodes.iter().enumerate().filter(|_| element.can_be(side)) {
                    let at = origin + Vec2::new(x, port_y(row));
                    let end = End::from(node.clone());
                    self.pins.insert((node.clone(), side), at);
                    self.board.ports.push(Port {
                        name: view.spelt(&end),
                        is_source: side == Side::Source,
                        ty: view.model.name(scope.type_of(&end)).to_string(),
                        at,
                        is_open: side == Side::Target && !feeds.contains_key(node),
                    });
                }
            }
            self.boxes.push(place);
            let is_here = view.model.is_from_input(element.declared_in());
            self.board.figures.push(Figure {
                subject: Subject::Part(element.name().to_string()),
                piece: shifted(symbol.ink, origin.to_vec2()),
                place: is_here.then_some(element.place()),
            });
        }
    }

    fn wires(&mut self) {
        let wiring = Wiring::new(self.view);
        let mut unrouted = self.wire_ends(&wiring);
        let mut router = Router::new(std::mem::take(&mut self.boxes));
        for Unrouted {
            wire,
            net,
            from,
            to,
        } in &unrouted
        {
            let target = self.pins[&(wire.target.node.clone(), Side::Target)];
            router.reserve(*net, &[*from, *from + (DEPARTURE, 0.0)]);
            router.reserve(*net, &[*to, target]);
        }
        // Short wires have the least choice.
        unrouted.sort_by(|a, b| a.from.distance(a.to).total_cmp(&b.from.distance(b.to)));
        let mut routes = Vec::new();
        for own in &unrouted {
            routes.push(router.route(own.net, own.from, own.to));
        }
        for (own, route) in unrouted.iter().zip(routes) {
            let mut path = polyline(&route);
            for joint in router.joints(own.net, &route) {
                add_dot(&mut path, joint);
            }
            let line = Ink::Stroke(path, wiring.start_of(own.wire).pen());
            self.add_wire(Subject::Wire, own.wire, vec![line]);
        }
    }

    fn wire_ends(&mut self, wiring: &Wiring) -> Vec<Unrouted<'a>> {
        let mut nets = FxHashMap::default();
        let mut unrouted = Vec::new();
        let feeds = self.view.graph.feeds();
        for wire in &self.view.graph.wires {
            let target = self.pins.get(&(wire.target.node.clone(), Side::Target));
            let Some(&target) = target.filter(|_| std::ptr::eq(feeds[&wire.target.node], wire))
            else {
                continue;
            };
            let mut ink = Vec::new();
            let reach = wiring.draw_arrival(wire, 0.0, &mut ink);
            let piece = shifted(ink, target.to_vec2());
            match self.pins.get(&(wire.source.node.clone(), Side::Source)) {
                Some(&from) => {
                    let next = nets.len();
                    let net = *nets.entry(&wire.source.node).or_insert(next);
                    let to = target - Vec2::new(reach, 0.0);
                    unrouted.push(Unrouted {
                        wire,
                        net,
                        from,
                        to,
                    });
                }
                None => self.boxes.push(bounds(&piece)),
            }
            self.add_wire(Subject::WireEnd, wire, piece);
        }
        unrouted
    }

    fn add_wire(&mut self, subject: fn(String) -> Subject, wire: &Wire, piece: Piece) {
        let is_here = self.view.model.is_from_input(wire.declared_in);
        self.board.figures.push(Figure {
            subject: subject(self.view.spelt_node(&wire.target.node)),
            piece,
            place: is_here.then_some(wire.place),
        });
    }
}

/// The header of a named type without its parameters, which have symbols.
fn title(view: View) -> String {
    let model = view.model;
    let modifier = if model.is_abstract(view.ty) {
        "abstract "
    } else {
        ""
    };
    let (root, blocks) = view.address();
    let mut title = if blocks.is_empty() {
        format!("{modifier}diagramtype {}", model.name(root))
    } else {
        format!("{}.{}", model.name(root), blocks.join("."))
    };
    let mut separator = " extends ";
    for &supertype in &view.diagram.supertypes {
        title = title + separator + model.name(supertype);
        separator = ", ";
    }
    title
}

fn shifted(mut piece: Piece, by: Vec2) -> Piece {
    piece.iter_mut().for_each(|ink| ink.shift(by));
    piece
}

fn polyline(points: &[Point]) -> BezPath {
    let mut path = BezPath::new();
    path.move_to(points[0]);
    for &point in &points[1..] {
        path.line_to(point);
    }
    path
}

/// Rings within each other look like a dot, and keep the wire one stroke, which is picked by its line.
fn add_dot(path: &mut BezPath, centre: Point) {
    for radius in [0.3 * JUNCTION_RADIUS, 0.75 * JUNCTION_RADIUS] {
        path.extend(kurbo::Shape::path_elements(
            &Circle::new(centre, radius),
            0.1,
        ));
    }
}
