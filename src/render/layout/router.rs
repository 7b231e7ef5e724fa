//! Leads square wires between boxes that stand where a person has put them.
//!
//! A wire leaves to the right and arrives from the left. It takes one upright track, or two with a
//! level lane between them, whichever costs least. There is always a route, if need be through a box.

use kurbo::{Point, Rect};

/// Between neighbouring tracks, and between a box and a wire that passes it.
const PITCH: f64 = 10.0;
/// How many tracks are tried beside each end.
const TRACKS: usize = 7;
/// How many lanes are tried.
const LANES: usize = 30;
/// How far above and below its ends a wire looks for a way.
const SURROUNDINGS: f64 = 400.0;
/// Two parallel wires that are closer than this look like one.
const CLEARANCE: f64 = 4.0;

// Costs, as lengths of wire.
const THROUGH_BOX: f64 = 5000.0;
const ALONG_OTHER_NET: f64 = 2000.0;
const CROSSING: f64 = 15.0;
const LANE: f64 = 40.0;
/// The share of its length that a wire saves where its own net runs already.
const SHARING: f64 = 0.5;

pub(crate) struct Router {
    boxes: Vec<Rect>,
    /// Straight stretches, as boxes without width or without height, each with its net.
    stretches: Vec<(Rect, usize)>,
}

impl Router {
    pub fn new(boxes: Vec<Rect>) -> Self {
        Self {
            boxes,
            stretches: Vec::new(),
        }
    }

    /// Keeps the wires of other nets off this line.
    pub fn reserve(&mut self, net: usize, points: &[Point]) {
        let stretches = points
            .windows(2)
            .map(|ends| Rect::from_points(ends[0], ends[1]));
        self.stretches
            .extend(stretches.map(|stretch| (stretch, net)));
    }

    /// The ends and the corners of a new wire.
    pub fn route(&mut self, net: usize, from: Point, to: Point) -> Vec<Point> {
        let mut route = self.around(from, to).best_route(net, from, to);
        route.dedup();
        self.reserve(net, &route);
        route
    }

    /// Only what can lie in the way of one wire, so that a large diagram costs little more.
    fn around(&self, from: Point, to: Point) -> Router {
        let span = Rect::from_points(from, to).inflate(PITCH * (TRACKS + 1) as f64, SURROUNDINGS);
        let boxes = self.boxes.iter().filter(|own| span.overlaps(**own));
        let stretches = self.stretches.iter().filter(|(own, _)| span.overlaps(*own));
        Router {
            boxes: boxes.copied().collect(),
            stretches: stretches.copied().collect(),
        }
    }

    fn best_route(&self, net: usize, from: Point, to: Point) -> Vec<Point> {
        let mut best = self.cheapest(net, direct_routes(from, to));
        if best.is_empty() || self.cost(net, &best) >= ALONG_OTHER_NET {
            let lanes = self.lanes(from, to).into_iter();
            let detours: Vec<_> = lanes.map(|y| self.detour(net, from, to, y)).collect();
            let direct = Some(best).filter(|route| !route.is_empty());
            best = self.cheapest(net, direct.into_iter().chain(detours));
        }
        best
    }

    /// The points of a route at which it parts from other wires of its net.
    pub fn joints(&self, net: usize, route: &[Point]) -> Vec<Point> {
        let steps = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)];
        let is_wired = |point: Point| {
            let probe = Rect::from_points(point, point);
            let mut own = self.stretches.iter().filter(|(_, other)| *other == net);
            own.any(|(stretch, _)| stretch.overlaps(probe))
        };
        let mut corners = route.to_vec();
        corners.retain(|&corner| {
            steps
                .iter()
                .filter(|&&step| is_wired(corner + step))
                .count()
                > 2
        });
        corners
    }

    /// Heights at which a wire may pass, the most promising first.
    fn lanes(&self, from: Point, to: Point) -> Vec<f64> {
        let span = Rect::from_points(from, to).inflate(PITCH, 0.0);
        let mut lanes = vec![span.y1 + 2.0 * PITCH];
        for passed in self
            .boxes
            .iter()
            .filter(|own| own.x0 < span.x1 && span.x0 < own.x1)
        {
            for distance in [PITCH, 2.0 * PITCH, 3.0 * PITCH] {
                lanes.extend([passed.y1 + distance, passed.y0 - distance]);
            }
        }
        let length = |y: f64| (y - from.y).abs() + (y - to.y).abs();
        lanes.sort_by(|&a, &b| length(a).total_cmp(&length(b)).then(b.total_cmp(&a)));
        lanes.dedup();
        lanes.retain(|&y| {
            !self.is_blocked(Rect::new(span.x0 + 3.0 * PITCH, y, span.x1 - 3.0 * PITCH, y).abs())
        });
        lanes.truncate(LANES);
        if lanes.is_empty() {
            lanes.push(self.boxes.iter().fold(span.y1, |y, own| y.max(own.y1)) + PITCH);
        }
        lanes
    }

    /// The best route along one lane. Its two halves are chosen apart.
    fn detour(&self, net: usize, from: Point, to: Point, y: f64) -> Vec<Point> {
        let middle = Point::new(0.5 * (from.x + to.x), y);
        let ways_out = tracks(from.x + PITCH, PITCH).map(|x| by_track(from, x, middle));
        let ways_in = tracks(to.x, -PITCH).map(|x| by_track(middle, x, to));
        let way_out = self.cheapest(net, ways_out);
        let way_in = self.cheapest(net, ways_in);
        [&way_out[..3], &way_in[1..]].concat()
    }

    /// Of equal ones, the first. It is empty if there is none.
    fn cheapest(&self, net: usize, routes: impl Iterator<Item = Vec<Point>>) -> Vec<Point> {
        let priced = routes.map(|route| (self.cost(net, &route), route));
        let best = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, route)| route).unwrap_or_default()
    }

    fn cost(&self, net: usize, route: &[Point]) -> f64 {
        let mut cost = if route.len() > 4 { LANE } else { 0.0 };
        for ends in route.windows(2).filter(|ends| ends[0] != ends[1]) {
            cost += self.cost_of_stretch(net, Rect::from_points(ends[0], ends[1]));
        }
        cost
    }

    fn cost_of_stretch(&self, net: usize, stretch: Rect) -> f64 {
        let mut cost = stretch.width() + stretch.height();
        if self.is_blocked(stretch) {
            cost += THROUGH_BOX;
        }
        let band = stretch.inflate(CLEARANCE, CLEARANCE);
        let mut shared: f64 = 0.0;
        for &(other, other_net) in self
            .stretches
            .iter()
            .filter(|(other, _)| band.overlaps(*other))
        {
            let is_parallel = (other.height() == 0.0) == (stretch.height() == 0.0);
            if other_net != net {
                cost += if is_parallel {
                    ALONG_OTHER_NET
                } else {
                    CROSSING
                };
            } else if stretch.overlaps(other) {
                let common = stretch.intersect(other);
                shared = shared.max(common.width() + common.height());
            }
        }
        cost - SHARING * shared
    }

    /// A wire may end on the edge of a box.
    fn is_blocked(&self, stretch: Rect) -> bool {
        let mut insides = self.boxes.iter().map(|own| own.inflate(-1.0, CLEARANCE));
        insides.any(|inside| inside.overlaps(stretch))
    }
}

/// Those with one track. There is none to a target that lies behind the source.
fn direct_routes(from: Point, to: Point) -> impl Iterator<Item = Vec<Point>> {
    let near_ends = tracks(to.x, -PITCH).chain(tracks(from.x + PITCH, PITCH));
    near_ends
        .filter(move |x| (from.x..=to.x).contains(x))
        .map(move |x| by_track(from, x, to))
}

fn tracks(first: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..TRACKS).map(move |number| first + step * number as f64)
}

fn by_track(from: Point, x: f64, to: Point) -> Vec<Point> {
    vec![from, Point::new(x, from.y), Point::new(x, to.y), to]
}
