//! From marks to figures: whole lines, arcs and closed outlines, however the file split them.
//!
//! Symbols are not known yet, so tolerances here follow the width of the pen.

mod arcs;
mod bands;
mod lines;
mod outlines;

use kurbo::{Line, ParamCurve, PathSeg, Rect};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::geometry::{Area, Blot, blots, polygon_area};
use crate::base::limit::Limit;
use crate::base::parallel;
use crate::base::spatial::self_join;
use crate::base::value::{EdgeId, Value};
use crate::drawing::{Drawing, Mark, Text};
use crate::engine::hypergraph::{Hypergraph, Label};

/// How many strokes are sorted at a time.
const STRETCH: usize = 4096;

/// A figure that is no stroke, with its attributes.
type Other = (Label, Area, [Value; 3]);

/// A line or a curve.
#[derive(Clone, PartialEq)]
struct Stroke {
    shape: Area,
    width: f64,
    dashed: bool,
}

impl Stroke {
    /// How far its ink reaches, with an allowance for coordinates that were rounded to `f32`.
    fn reach(&self) -> f64 {
        let end = self.shape.ends()[0];
        self.width + 3e-7 * (end.x.abs() + end.y.abs())
    }

    fn has_the_pen_of(&self, other: &Stroke) -> bool {
        self.dashed == other.dashed
            && self.width.max(other.width) <= 1.5 * self.width.min(other.width)
    }

    fn line(&self) -> Option<Line> {
        if let Area::Line(line) = self.shape {
            Some(line)
        } else {
            None
        }
    }
}

/// Strokes that were put together, and for each of the pieces the one it went into.
struct Joined {
    strokes: Vec<Stroke>,
    owners: Vec<Option<u32>>,
}

/// The graph of a drawing's figures, in an order that depends on their places alone.
pub(crate) fn figures(drawing: &Drawing) -> Result<Hypergraph, Diagnostic> {
    let (mut pieces, mut others) = (
        Vec::with_capacity(drawing.marks.len()),
        Vec::<Other>::with_capacity(drawing.marks.len() / 4),
    );
    for mark in &drawing.marks {
        if !mark.is_in_range() {
            return Err(out_of_range());
        }
        sort_mark(mark, &mut pieces, &mut others);
    }
    let is_large = pieces.len() > 5000;
    let sort_others = || {
        let mut order: Vec<([i64; 4], usize)> = others
            .iter()
            .map(|own| reading_order(own.1.bounds()))
            .zip(0..)
            .collect();
        order.sort_by(|a, b| {
            a.0.cmp(&b.0)
                .then_with(|| others[a.1].2[0].order(&others[b.1].2[0]))
        });
        order.dedup_by(|a, b| a.0 == b.0 && others[a.1] == others[b.1]);
        order
    };
    let (order, ()) = parallel::both(is_large, sort_others, || {
        pieces = by_place(&pieces)
            .map(|piece| pieces[piece].clone())
            .collect();
        pieces.dedup();
    });
    let reaches: Vec<Rect> = pieces
        .iter()
        .map(|piece| {
            piece
                .shape
                .bounds()
                .inflate(piece.reach(), piece.reach())
                .abs()
        })
        .collect();
    let neighbours =
        self_join(&reaches, Limit::Overlaps.get() + 20 * pieces.len()).ok_or_else(|| {
            Limit::Overlaps
                .passed("more shapes lie on each other, as in hatching or a traced picture, than")
        })?;
    drop(reaches);
    let mut joined = Joined {
        strokes: Vec::with_capacity(pieces.len()),
        owners: vec![None; pieces.len()],
    };
    let (in_line, ()) = parallel::both(
        is_large,
        || lines::in_line(&pieces, &neighbours),
        || arcs::join_arcs(&pieces, &neighbours, &mut joined),
    );
    lines::join_lines(&pieces, &in_line, &mut joined);
    drop(pieces);
    let mut graph = Hypergraph::new();
    graph.reserve(drawing.marks.len());
    let (loops, edges) = parallel::both(
        is_large,
        || outlines::loops(&joined, &neighbours),
        || {
            let mut edges = vec![EdgeId(0); joined.strokes.len()];
            by_place(&joined.strokes)
                .for_each(|stroke| edges[stroke] = add_stroke(&mut graph, &joined.strokes[stroke]));
            edges
        },
    );
    outlines::add_outlines(&mut graph, &joined.strokes, &loops, &edges);
    for (_, number) in order {
        let (label, shape, attributes) = &mut others[number];
        let count = if *label >= Label::PICTURE { 0 } else { 3 };
        graph.add_edge(
            *label,
            shape.clone(),
            &[],
            attributes[..count]
                .iter_mut()
                .map(std::mem::take)
                .enumerate(),
            &[],
        );
    }
    graph.close_figures();
    Ok(graph)
}

/// The numbers of the strokes in reading order.
fn by_place(strokes: &[Stroke]) -> impl Iterator<Item = usize> + use<> {
    let corner = |stroke: &Stroke| {
        let [top, left, ..] = reading_order(stroke.shape.bounds());
        (i128::from(top) << 64) + i128::from(left)
    };
    let mut order: Vec<(i128, usize)> = strokes.iter().map(corner).zip(0..).collect();
    // The last sort only merges these stretches, and in most files they barely overlap.
    parallel::map(order.chunks_mut(STRETCH).collect(), |stretch| {
        stretch.sort_unstable_by_key(|own| own.0)
    });
    order.sort_by_key(|own| own.0);
    for tied in order
        .chunk_by_mut(|a, b| a.0 == b.0)
        .filter(|tied| tied.len() > 1)
    {
        tied.sort_by_key(|(_, number)| {
            let Stroke { shape, width, .. } = &strokes[*number];
            (
                reading_order(shape.bounds()),
                width.to_bits(),
                shape.ends()[0].x.to_bits(),
                *number,
            )
        });
    }
    order.into_iter().map(|own| own.1)
}

pub(super) fn out_of_range() -> Diagnostic {
    Diagnostic::error(
        Code::OutOfRange,
        "a coordinate or a size is not a number below 10^12",
    )
    .hint("look for a stray shape or transform")
}

/// Top, left, bottom and right, as integers that sort as the numbers do.
fn reading_order(bounds: Rect) -> [i64; 4] {
    [bounds.y0, bounds.x0, bounds.y1, bounds.x1].map(|number| {
        let bits = (number + 0.0).to_bits() as i64;
        if bits < 0 { bits ^ i64::MAX } else { bits }
    })
}

fn sort_mark(mark: &Mark, pieces: &mut Vec<Stroke>, others: &mut Vec<Other>) {
    match mark {
        Mark::Stroke {
            segment,
            width,
            dashed,
        } => {
            let shape = match segment {
                PathSeg::Line(line) => lines::forwards(*line).into(),
                curve => arcs::shape_of(
                    (0..=8)
                        .map(|step| curve.eval(f64::from(step) / 8.0))
                        .collect(),
                ),
            };
            if shape.bounds().size().max_side() > 0.0 {
                pieces.push(Stroke {
                    shape,
                    width: *width,
                    dashed: *dashed,
                });
            }
        }
        Mark::Fill {
            path,
            rim,
            tint,
            paint,
        } => {
            for Blot { borders, .. } in blots(path) {
                let (border, holes) = (&borders[0], &borders[1..]);
                let is_plain = !tint && holes.is_empty();
                if let Some((line, width)) = lines::as_bar(border).filter(|_| is_plain) {
                    pieces.push(Stroke {
                        shape: line.into(),
                        width: width + rim,
                        dashed: false,
                    });
                } else if let Some((lines, width)) =
                    (!tint).then(|| bands::as_band(border, holes)).flatten()
                {
                    let shapes = lines.into_iter().flat_map(arcs::split_at_corners);
                    pieces.extend(shapes.map(|shape| Stroke {
                        shape,
                        width: width + rim,
                        dashed: false,
                    }));
                } else {
                    let shape = Area::path(border.clone());
                    let solidity = polygon_area(border) / shape.bounds().area();
                    others.push((
                        Label::FILL,
                        shape,
                        [
                            (*tint).into(),
                            solidity.into(),
                            paint.hue().map_or(Value::None, Value::from),
                        ],
                    ));
                }
            }
        }
        Mark::Text(Text {
            string,
            bounds,
            size,
            outlined,
        }) if !string.trim().is_empty() => {
            others.push((
                Label::TEXT,
                (*bounds).into(),
                [string.trim().into(), (*size).into(), (*outlined).into()],
            ));
        }
        Mark::Text(_) => {}
        Mark::Picture(bounds) => {
            others.push((Label::PICTURE, (*bounds).into(), Default::default()))
        }
        Mark::Page(paper) => others.push((Label::PAGE, (*paper).into(), Default::default())),
    }
}

fn add_stroke(graph: &mut Hypergraph, stroke: &Stroke) -> EdgeId {
    let pen = [stroke.width.into(), stroke.dashed.into()];
    match &stroke.shape {
        Area::Path(path) => {
            let curve = [
                Value::Area(arcs::middle(&stroke.shape).into()),
                arcs::turning(path.points()).to_degrees().abs().into(),
            ];
            graph.add_edge(
                Label::ARC,
                stroke.shape.clone(),
                &[],
                pen.into_iter().chain(curve).enumerate(),
                &[],
            )
        }
        line => graph.add_edge(
            Label::LINE,
            line.clone(),
            &[],
            pen.into_iter().enumerate(),
            &[],
        ),
    }
}
