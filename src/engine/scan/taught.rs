//! Symbols that are taught by drawing: learns them from a sheet, and finds them again at any scale.

use std::sync::Arc;

use kurbo::{Affine, Line, Point, Rect};
use petgraph::unionfind::UnionFind;

use super::figures;
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::geometry::{Area, farthest};
use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, Value};
use crate::drawing::Drawing;
use crate::engine::hypergraph::{Hypergraph, Label};

/// How far a stroke may stray from that of the sheet, as a share of the symbol's size.
const TOLERANCE: f64 = 0.07;
/// How many gaps in a wire one symbol may span.
const MAX_GAPS: usize = 4;
const MAX_FIGURES: usize = 5000;

/// A sheet of symbols, each drawn once with a short level wire on both sides and its meaning written to the right.
#[derive(Clone, Debug)]
pub struct Symbols(Arc<[Symbol]>);

/// Placed so that its wires end at (0, 0) and (1, 0).
#[derive(Debug)]
struct Symbol {
    meaning: Arc<str>,
    strokes: Vec<Line>,
    bounds: Rect,
    /// The text within it.
    marks: Vec<String>,
}

/// The figures of a page, by place.
struct Ink<'a> {
    graph: &'a Hypergraph,
    tree: BoxTree,
}

fn fault(message: &str, place: impl Into<Place>) -> Diagnostic {
    Diagnostic::error(Code::BadSymbols, message)
        .at(place)
        .hint("draw each symbol apart, with a short level wire on both sides and its meaning to the right")
}

impl Symbols {
    /// Learns the symbols of a drawing. What a meaning may be is for the grammar to say.
    pub fn read(sheet: &Drawing) -> Result<Self, Error> {
        let located = |error: Diagnostic| Diagnostic {
            place: sheet.locate(error.place),
            ..error
        };
        let graph = figures(sheet)?;
        let ink = Ink::new(&graph);
        let learnt = ink
            .clusters()?
            .iter()
            .filter_map(|cluster| ink.learn(cluster).transpose())
            .collect::<Result<Vec<_>, _>>();
        let (symbols, places): (Vec<Symbol>, Vec<Line>) =
            learnt.map_err(located)?.into_iter().unzip();
        for (symbol, gap) in symbols.iter().zip(&places) {
            if let Some(other) = symbols
                .iter()
                .find(|other| other.meaning != symbol.meaning && ink.fit(other, *gap).is_some())
            {
                let message = format!(
                    "`{}` and `{}` look too much alike",
                    symbol.meaning, other.meaning
                );
                return Err(located(fault(&message, Area::Line(*gap).bounds())).into());
            }
        }
        if symbols.is_empty() {
            Err(fault("the sheet shows no symbol", Place::Whole).into())
        } else {
            Ok(Self(symbols.into()))
        }
    }
}

/// Replaces the ink of each symbol by a figure `taught`.
pub(super) fn find(graph: &mut Hypergraph, sheets: &[Symbols]) {
    if sheets.is_empty() {
        return;
    }
    let ink = Ink::new(graph);
    let (mut found, right) = (
        Vec::new(),
        graph
            .ink()
            .map(|edge| graph.bounds(edge).x1)
            .fold(f64::MIN, f64::max),
    );
    for (wire, line) in graph
        .ink()
        .filter_map(|edge| Some((edge, ink.level(edge)?)))
    {
        let (from, width) = (line.p1, ink.thickness(wire));
        let ahead = ink
            .within(Rect::new(from.x, from.y - width, right, from.y + width))
            .into_iter();
        let mut ends: Vec<Point> = ahead
            .filter_map(|other| ink.level(other))
            .map(|other| other.p0)
            .filter(|to| to.x > from.x + width)
            .collect();
        ends.sort_by(|a, b| a.x.total_cmp(&b.x));
        let fits = |to: &Point| {
            let gap = Line::new(from, *to);
            sheets
                .iter()
                .flat_map(|sheet| sheet.0.iter())
                .find_map(|symbol| Some((symbol.meaning.clone(), gap, ink.fit(symbol, gap)?)))
        };
        found.extend(ends.iter().take(MAX_GAPS).rev().find_map(fits));
    }
    for (meaning, gap, parts) in found {
        if parts.iter().all(|part| graph.is_alive(*part)) {
            parts.iter().for_each(|part| graph.retire(*part));
            let bounds = parts.iter().fold(Area::Line(gap).bounds(), |all, part| {
                all.union(graph.bounds(*part))
            });
            let attributes = [
                Value::Text(meaning),
                Value::Area(gap.p0.into()),
                Value::Area(gap.p1.into()),
            ];
            graph.add_edge(
                Label::TAUGHT,
                bounds.into(),
                &[],
                attributes.into_iter().enumerate(),
                &parts,
            );
        }
    }
    super::symbols::retire_broken_outlines(graph);
}

impl<'a> Ink<'a> {
    fn new(graph: &'a Hypergraph) -> Self {
        Self {
            graph,
            tree: BoxTree::new(graph.ink().map(|edge| (graph.bounds(edge), edge.0))),
        }
    }

    fn within(&self, area: Rect) -> Vec<EdgeId> {
        let is_shading = |edge: &EdgeId| {
            self.graph.label(*edge) == Label::FILL
                && *self.graph.attribute(*edge, 0) == Value::Bool(true)
        };
        self.tree
            .meeting(area)
            .into_iter()
            .map(EdgeId)
            .filter(|edge| !is_shading(edge))
            .collect()
    }

    fn level(&self, edge: EdgeId) -> Option<Line> {
        let Area::Line(line) = self.graph.shape(edge) else {
            return None;
        };
        ((line.p1.y - line.p0.y).abs() < 0.03 * line.length()).then_some(*line)
    }

    fn thickness(&self, line: EdgeId) -> f64 {
        if let Value::Number(width) = self.graph.attribute(line, 0) {
            *width
        } else {
            0.0
        }
    }

    fn string(&self, edge: EdgeId) -> Option<&str> {
        self.graph
            .attribute(edge, 0)
            .as_text()
            .filter(|_| self.graph.label(edge) == Label::TEXT)
    }

    fn is_stroke(&self, edge: EdgeId) -> bool {
        [Label::LINE, Label::ARC, Label::FILL].contains(&self.graph.label(edge))
    }

    /// The strokes that lie closer together than a letter is tall.
    fn clusters(&self) -> Result<Vec<Vec<EdgeId>>, Diagnostic> {
        let texts = self.graph.labelled(Label::TEXT).iter();
        let reach = 1.5
            * texts
                .map(|text| self.graph.bounds(*text).height())
                .reduce(f64::min)
                .ok_or_else(|| fault("the sheet has no text", Place::Whole))?;
        let strokes: Vec<EdgeId> = self
            .graph
            .ink()
            .filter(|edge| self.is_stroke(*edge))
            .collect();
        if strokes.len() > MAX_FIGURES {
            return Err(fault(
                &format!("the sheet has over {MAX_FIGURES} strokes"),
                Place::Whole,
            ));
        }
        let mut sets = UnionFind::<u32>::new(self.graph.edge_count());
        for own in &strokes {
            let is_close = |other: &EdgeId| {
                self.is_stroke(*other)
                    && self.graph.shape(*other).distance(self.graph.shape(*own)) < reach
            };
            self.within(self.graph.bounds(*own).inflate(reach, reach))
                .into_iter()
                .filter(is_close)
                .for_each(|other| _ = sets.union(own.0, other.0));
        }
        let mut strokes: Vec<(u32, EdgeId)> = strokes
            .into_iter()
            .map(|stroke| (sets.find_mut(stroke.0), stroke))
            .collect();
        strokes.sort_unstable();
        Ok(strokes
            .chunk_by(|a, b| a.0 == b.0)
            .map(|cluster| cluster.iter().map(|stroke| stroke.1).collect())
            .collect())
    }

    /// The symbol, with the gap between its wires. `None` for a frame or a rule.
    fn learn(&self, cluster: &[EdgeId]) -> Result<Option<(Symbol, Line)>, Diagnostic> {
        let hull = |edges: &[EdgeId]| {
            edges
                .iter()
                .map(|edge| self.graph.bounds(*edge))
                .reduce(|a, b| a.union(b))
        };
        let whole = hull(cluster).unwrap_or_default();
        let is_frame = self
            .within(whole)
            .iter()
            .any(|other| self.is_stroke(*other) && !cluster.contains(other));
        if is_frame || cluster.len() == 1 {
            return Ok(None);
        }
        let lead = |reaches: &dyn Fn(&Line) -> bool| {
            cluster
                .iter()
                .find_map(|edge| Some((*edge, self.level(*edge).filter(reaches)?)))
        };
        let leads = lead(&|line| line.p0.x <= whole.x0).zip(lead(&|line| line.p1.x >= whole.x1));
        let is_pair = |((_, a), (_, b)): &((EdgeId, Line), (EdgeId, Line))| {
            a.p1.x < b.p0.x && (a.p1.y - b.p0.y).abs() < 0.05 * (b.p0.x - a.p1.x)
        };
        let ((left, from), (right, to)) = leads
            .filter(is_pair)
            .ok_or_else(|| fault("this symbol lacks a wire on one side", whole))?;
        let body: Vec<EdgeId> = cluster
            .iter()
            .copied()
            .filter(|edge| ![left, right].contains(edge))
            .collect();
        let (gap, bounds) = (
            Line::new(from.p1, to.p0),
            hull(&body).ok_or_else(|| fault("nothing stands between these wires", whole))?,
        );
        let beside = self
            .within(Rect::new(
                whole.x1,
                whole.y0,
                whole.x1 + 2.0 * whole.width(),
                whole.y1,
            ))
            .into_iter()
            .filter(|edge| self.string(*edge).is_some());
        let nearest = beside.min_by(|a, b| {
            self.graph
                .bounds(*a)
                .x0
                .total_cmp(&self.graph.bounds(*b).x0)
        });
        let meaning = nearest
            .and_then(|text| self.string(text))
            .ok_or_else(|| fault("no meaning is written beside this symbol", whole))?;
        let normalise = frame(gap).inverse();
        let strokes = body
            .iter()
            .flat_map(|edge| self.graph.shape(*edge).segments())
            .map(|line| normalise * line)
            .collect();
        let symbol = Symbol {
            meaning: meaning.into(),
            strokes,
            bounds: normalise.transform_rect_bbox(bounds),
            marks: self.marks(bounds).1,
        };
        Ok(Some((symbol, gap)))
    }

    fn marks(&self, area: Rect) -> (Vec<EdgeId>, Vec<String>) {
        let inside = self
            .within(area)
            .into_iter()
            .filter(|edge| area.contains(self.graph.bounds(*edge).center()));
        inside
            .filter_map(|edge| Some((edge, self.string(edge)?.to_string())))
            .unzip()
    }

    /// The ink of the symbol, if that and nothing else stands in the gap.
    fn fit(&self, symbol: &Symbol, gap: Line) -> Option<Vec<EdgeId>> {
        let (place, size) = (
            frame(gap).transform_rect_bbox(symbol.bounds),
            symbol.bounds.size().max_side(),
        );
        let room = place.inflate(0.3 * size * gap.length(), 0.3 * size * gap.length());
        // More ink in or on it makes another symbol.
        let is_own = |edge: &EdgeId| {
            let (bounds, is_lead) = (
                self.graph.bounds(*edge),
                self.level(*edge)
                    .is_some_and(|line| line.p1 == gap.p0 || line.p0 == gap.p1),
            );
            self.is_stroke(*edge)
                && !is_lead
                && (room.contains_rect(bounds) || place.contains(bounds.center()))
        };
        let strokes: Vec<EdgeId> = self.within(room).into_iter().filter(is_own).collect();
        let (texts, marks) = self.marks(place);
        if strokes.is_empty() || strokes.len() > 4 * symbol.strokes.len() || marks != symbol.marks {
            return None;
        }
        let normalise = frame(gap).inverse();
        let drawn: Vec<Line> = strokes
            .iter()
            .flat_map(|edge| self.graph.shape(*edge).segments())
            .map(|line| normalise * line)
            .collect();
        (farthest(&drawn, &symbol.strokes).max(farthest(&symbol.strokes, &drawn))
            < TOLERANCE * size)
            .then(|| [strokes, texts].concat())
    }
}

fn frame(gap: Line) -> Affine {
    Affine::scale(gap.length()).then_translate(gap.p0.to_vec2())
}
