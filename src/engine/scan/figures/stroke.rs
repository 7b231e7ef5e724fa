//! Strokes and their ends. A stroke as the file drew it is called a piece.

use kurbo::{Line, Point, Rect, Vec2};

use crate::base::geometry::Area;

/// How far a coordinate may be off that was rounded to `f32` a few times, as a share of its size.
const ROUNDING: f64 = 3e-7;

/// Strokes are of one pen if neither is more than this many times as wide as the other.
const SAME_PEN: f64 = 1.5;

/// The numbers of two pieces.
pub(super) type Pair = (u32, u32);

/// A line or a curve.
#[derive(Clone, PartialEq)]
pub(super) struct Stroke {
    pub shape: Area,
    pub width: f64,
    pub dashed: bool,
    /// The curve as it is drawn, if `shape` is only its chord.
    pub course: Option<Area>,
}

impl Stroke {
    /// How far its ink reaches, with an allowance for coordinates that were rounded.
    pub fn reach(&self) -> f64 {
        let [start, _] = self.shape.ends();
        self.width + ROUNDING * (start.x.abs() + start.y.abs())
    }

    pub fn inked_bounds(&self) -> Rect {
        let reach = self.reach();
        self.shape.bounds().inflate(reach, reach).abs()
    }

    /// The longer side of its bounds.
    pub fn size(&self) -> f64 {
        self.shape.bounds().size().max_side()
    }

    pub fn has_the_pen_of(&self, other: &Stroke) -> bool {
        self.dashed == other.dashed
            && self.width.max(other.width) <= SAME_PEN * self.width.min(other.width)
    }

    pub fn line(&self) -> Option<Line> {
        match self.shape {
            Area::Line(line) => Some(line),
            _ => None,
        }
    }

    pub fn is_curved(&self) -> bool {
        self.line().is_none()
    }

    /// Where one of its ends is.
    pub fn point_at(&self, end: End) -> Point {
        self.shape.ends()[end.side()]
    }

    /// The direction in which it points outwards at one of its ends, as long as its segment there.
    pub fn outwards_at(&self, end: End) -> Vec2 {
        let inner = match &self.shape {
            Area::Path(path) if end.is_start() => path.points()[1],
            Area::Path(path) => path.points()[path.points().len() - 2],
            _ => self.point_at(end.opposite()),
        };
        self.point_at(end) - inner
    }

    /// The points of a chain, which has the end by which each piece is entered.
    pub fn points_along(chain: &[End], pieces: &[Stroke]) -> Vec<Point> {
        let mut points = pieces[chain[0].stroke()].points_from(chain[0]);
        for &entry in &chain[1..] {
            points.extend(&pieces[entry.stroke()].points_from(entry)[1..]);
        }
        points
    }

    /// Its points, starting from one of its ends.
    pub fn points_from(&self, end: End) -> Vec<Point> {
        let mut points = match &self.shape {
            Area::Path(path) => path.points().to_vec(),
            line => line.ends().into(),
        };
        if !end.is_start() {
            points.reverse();
        }
        points
    }
}

/// One end of a stroke: twice the stroke's number, plus one for the far end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End(u32);

impl End {
    /// The ends of so many strokes, in the order of their indexes.
    pub fn all(strokes: usize) -> impl Iterator<Item = End> {
        (0..2 * strokes as u32).map(End)
    }

    /// The four ways in which two strokes may meet end to end.
    pub fn pairs(a: usize, b: usize) -> [(End, End); 4] {
        let a = End(2 * a as u32);
        let b = End(2 * b as u32);
        [
            (a, b),
            (a, b.opposite()),
            (a.opposite(), b),
            (a.opposite(), b.opposite()),
        ]
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn stroke(self) -> usize {
        self.index() / 2
    }

    fn side(self) -> usize {
        self.index() % 2
    }

    pub fn is_start(self) -> bool {
        self.side() == 0
    }

    /// The other end of the same stroke.
    pub fn opposite(self) -> End {
        End(self.0 ^ 1)
    }
}

/// For each end, the end that continues it.
pub(super) struct Links(Vec<Option<End>>);

impl Links {
    /// None yet, among so many pieces.
    pub fn among(pieces: usize) -> Self {
        Self(vec![None; 2 * pieces])
    }

    pub fn join(&mut self, a: End, b: End) {
        self.0[a.index()] = Some(b);
        self.0[b.index()] = Some(a);
    }

    fn at(&self, end: End) -> Option<End> {
        self.0[end.index()]
    }

    /// The chains that may bend, which is all but single lines. Each has the end by which each of
    /// its pieces is entered.
    pub fn chains(&self, pieces: &[Stroke]) -> Vec<Vec<End>> {
        let mut chains = Vec::new();
        let mut visited = vec![false; pieces.len()];
        for start in self.chain_starts(pieces) {
            if !visited[start.stroke()] {
                chains.push(self.walk(start, &mut visited));
            }
        }
        chains
    }

    /// Open chains are walked from an end; what is left after that is closed.
    fn chain_starts(&self, pieces: &[Stroke]) -> Vec<End> {
        let mut open = Vec::new();
        let mut linked = Vec::new();
        for end in End::all(pieces.len()) {
            let may_bend = self.at(end.opposite()).is_some() || pieces[end.stroke()].is_curved();
            if !may_bend {
                continue;
            }
            match self.at(end) {
                None => open.push(end),
                Some(_) => linked.push(end),
            }
        }
        open.append(&mut linked);
        open
    }

    fn walk(&self, start: End, visited: &mut [bool]) -> Vec<End> {
        let mut chain = Vec::new();
        let mut next = Some(start);
        while let Some(entry) = next
            && !visited[entry.stroke()]
        {
            visited[entry.stroke()] = true;
            chain.push(entry);
            next = self.at(entry.opposite());
        }
        chain
    }
}

/// Strokes that were put together, and for each of the pieces the one it went into.
pub(super) struct Joined {
    pub strokes: Vec<Stroke>,
    owners: Vec<Option<u32>>,
}

impl Joined {
    pub fn new(pieces: usize) -> Self {
        Self {
            strokes: Vec::with_capacity(pieces),
            owners: vec![None; pieces],
        }
    }

    pub fn add(&mut self, stroke: Stroke, pieces: impl IntoIterator<Item = usize>) {
        for piece in pieces {
            self.owners[piece] = Some(self.strokes.len() as u32);
        }
        self.strokes.push(stroke);
    }

    /// The stroke that a piece went into.
    pub fn owner(&self, piece: u32) -> Option<usize> {
        self.owners[piece as usize].map(|stroke| stroke as usize)
    }

    pub fn is_free(&self, piece: u32) -> bool {
        self.owner(piece).is_none()
    }
}
