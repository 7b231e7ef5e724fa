//! Learns symbols from a sheet.
//!
//! Strokes that lie close together form a cluster. Its outermost level lines are the wires, the
//! rest is the symbol, and the nearest text to its right is the meaning.

use kurbo::{Line, Rect};
use petgraph::unionfind::UnionFind;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::geometry::Area;
use crate::base::value::EdgeId;
use crate::drawing::Drawing;
use crate::engine::hypergraph::Label;
use crate::engine::scan::figures::figures;
use crate::engine::scan::taught::ink::{Ink, Wire};
use crate::engine::scan::taught::symbol::Symbol;

/// Learning compares strokes and symbols in pairs, so a sheet must be small.
const MAX_STROKES: usize = 5000;

/// Strokes belong to one symbol if they lie closer than this many heights of the smallest text.
const CLUSTER_REACH: f64 = 1.5;

/// How far the two wires may differ in height, as a share of the gap between them.
const WIRE_OFFSET: f64 = 0.05;

/// How far to its right a symbol's meaning may start, in widths of the symbol with its wires.
const MEANING_REACH: f64 = 2.0;

/// A symbol with the gap between its wires on the sheet.
struct Sample {
    symbol: Symbol,
    gap: Line,
}

pub(super) fn symbols_of(sheet: &Drawing) -> Result<Vec<Symbol>, Diagnostic> {
    let graph = figures(sheet)?;
    let ink = Ink::new(&graph);
    let clusters = clusters(&ink)?;
    let samples = samples(&ink, &clusters).map_err(|error| Diagnostic {
        place: sheet.locate(error.place),
        ..error
    })?;
    if samples.is_empty() {
        return Err(fault("the sheet shows no symbol", Place::Whole));
    }
    Ok(samples.into_iter().map(|sample| sample.symbol).collect())
}

/// The groups of strokes that lie closer together than a letter is tall.
fn clusters(ink: &Ink) -> Result<Vec<Vec<EdgeId>>, Diagnostic> {
    let graph = ink.graph;
    let reach = CLUSTER_REACH * smallest_text_height(ink)?;
    let strokes: Vec<EdgeId> = graph.ink().filter(|edge| ink.is_stroke(*edge)).collect();
    if strokes.len() > MAX_STROKES {
        let message = format!("the sheet has over {MAX_STROKES} strokes");
        return Err(fault(&message, Place::Whole));
    }
    let mut sets = UnionFind::<u32>::new(graph.edge_count());
    for &stroke in &strokes {
        for other in ink.within(graph.bounds(stroke).inflate(reach, reach)) {
            if ink.is_stroke(other) && graph.shape(other).distance(graph.shape(stroke)) < reach {
                sets.union(stroke.0, other.0);
            }
        }
    }
    Ok(grouped(strokes, &sets.into_labeling()))
}

/// `set_of` is by edge.
fn grouped(mut strokes: Vec<EdgeId>, set_of: &[u32]) -> Vec<Vec<EdgeId>> {
    strokes.sort_by_key(|stroke| set_of[stroke.index()]);
    let groups = strokes.chunk_by(|a, b| set_of[a.index()] == set_of[b.index()]);
    groups.map(<[EdgeId]>::to_vec).collect()
}

fn smallest_text_height(ink: &Ink) -> Result<f64, Diagnostic> {
    let texts = ink.graph.labelled(Label::TEXT);
    let heights = texts.iter().map(|text| ink.graph.bounds(*text).height());
    heights
        .reduce(f64::min)
        .ok_or_else(|| fault("the sheet has no text", Place::Whole))
}

fn samples(ink: &Ink, clusters: &[Vec<EdgeId>]) -> Result<Vec<Sample>, Diagnostic> {
    let mut samples = Vec::new();
    for cluster in clusters {
        let whole = ink.graph.hull(cluster).unwrap_or_default();
        if !is_frame_or_rule(ink, cluster, whole) {
            samples.push(learn(ink, cluster, whole)?);
        }
    }
    check_that_all_differ(ink, &samples)?;
    Ok(samples)
}

/// A frame has other strokes within it, and a rule is a single stroke.
fn is_frame_or_rule(ink: &Ink, cluster: &[EdgeId], whole: Rect) -> bool {
    let is_foreign = |other| ink.is_stroke(other) && !cluster.contains(&other);
    cluster.len() == 1 || ink.within(whole).any(is_foreign)
}

/// `whole` is the box around the cluster.
fn learn(ink: &Ink, cluster: &[EdgeId], whole: Rect) -> Result<Sample, Diagnostic> {
    let Some([left, right]) = leads(ink, cluster, whole) else {
        return Err(fault("this symbol lacks a wire on one side", whole));
    };
    let mut body = cluster.to_vec();
    body.retain(|edge| *edge != left.edge && *edge != right.edge);
    let Some(bounds) = ink.graph.hull(&body) else {
        return Err(fault("nothing stands between these wires", whole));
    };
    let Some(meaning) = meaning_beside(ink, whole) else {
        return Err(fault("no meaning is written beside this symbol", whole));
    };
    let gap = Line::new(left.line.p1, right.line.p0);
    let symbol = Symbol::new(meaning, ink, &body, bounds, gap);
    Ok(Sample { symbol, gap })
}

/// The wires that reach the cluster's left and right sides, if they face each other across a gap.
fn leads(ink: &Ink, cluster: &[EdgeId], whole: Rect) -> Option<[Wire; 2]> {
    let wires = || cluster.iter().filter_map(|edge| ink.wire(*edge));
    let left = wires().find(|wire| wire.line.p0.x <= whole.x0)?;
    let right = wires().find(|wire| wire.line.p1.x >= whole.x1)?;
    let gap = right.line.p0 - left.line.p1;
    (gap.x > 0.0 && gap.y.abs() < WIRE_OFFSET * gap.x).then_some([left, right])
}

fn meaning_beside<'a>(ink: &'a Ink, whole: Rect) -> Option<&'a str> {
    let limit = whole.x1 + MEANING_REACH * whole.width();
    let beside = ink.within(Rect::new(whole.x1, whole.y0, limit, whole.y1));
    let texts = beside.filter(|edge| ink.string(*edge).is_some());
    let left_of = |text: &EdgeId| ink.graph.bounds(*text).x0;
    let nearest = texts.min_by(|a, b| left_of(a).total_cmp(&left_of(b)))?;
    ink.string(nearest)
}

/// No symbol may fit where one of another meaning is drawn.
fn check_that_all_differ(ink: &Ink, samples: &[Sample]) -> Result<(), Diagnostic> {
    for Sample { symbol, gap } in samples {
        for Sample { symbol: other, .. } in samples {
            if other.meaning != symbol.meaning && other.fit(ink, *gap).is_some() {
                let message = format!(
                    "`{}` and `{}` look too much alike",
                    symbol.meaning, other.meaning
                );
                return Err(fault(&message, Area::Line(*gap).bounds()));
            }
        }
    }
    Ok(())
}

fn fault(message: &str, place: impl Into<Place>) -> Diagnostic {
    let hint = "draw each symbol apart, with a short level wire on both sides and its meaning to \
                the right";
    Diagnostic::error(Code::BadSymbols, message)
        .at(place)
        .hint(hint)
}
