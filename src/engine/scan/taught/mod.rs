//! Symbols that are taught by drawing: learns them from a sheet, and finds them again at any scale.
//!
//! A taught symbol stands in a gap of a level wire. The gap gives its place and its scale, so
//! finding it takes no search over either: each gap is compared with each symbol.
//!
//! Knows no grammar. What a meaning may be is for the grammar to say.

mod ink;
mod learn;
mod symbol;

use std::sync::Arc;

use kurbo::{Line, Point, Rect};

use crate::base::diagnostic::Error;
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, Value};
use crate::drawing::Drawing;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::scan::symbols::retire_broken_outlines;
use crate::engine::scan::taught::ink::{Ink, Wire};
use crate::engine::scan::taught::symbol::Symbol;

/// How many gaps in a wire one symbol may span.
const MAX_GAPS: usize = 4;

/// A sheet of symbols, each drawn once with a short level wire on both sides and its meaning
/// written to the right.
#[derive(Clone, Debug)]
pub struct Symbols(Arc<[Symbol]>);

impl Symbols {
    /// Learns the symbols of a drawing. What a meaning may be is for the grammar to say.
    pub fn read(sheet: &Drawing) -> Result<Self, Error> {
        Ok(Self(learn::symbols_of(sheet)?.into()))
    }
}

/// Replaces the ink of each symbol by a figure `taught`.
pub(super) fn find(graph: &mut Hypergraph, sheets: &[Symbols]) {
    if sheets.is_empty() {
        return;
    }
    for sighting in sightings(graph, sheets) {
        if graph.are_alive(&sighting.parts) {
            add_figure(graph, sighting);
        }
    }
    retire_broken_outlines(graph);
}

/// A symbol that was found in a drawing.
struct Sighting {
    meaning: Arc<str>,
    gap: Line,
    parts: Vec<EdgeId>,
}

fn sightings(graph: &Hypergraph, sheets: &[Symbols]) -> Vec<Sighting> {
    let ink = Ink::new(graph);
    let right_margin = graph
        .ink()
        .map(|edge| graph.bounds(edge).x1)
        .fold(f64::MIN, f64::max);
    let wires = graph.ink().filter_map(|edge| ink.wire(edge));
    wires
        .filter_map(|wire| sighting_after(wire, &ink, right_margin, sheets))
        .collect()
}

/// The widest gap is tried first, as a symbol may have level strokes within it.
fn sighting_after(
    wire: Wire,
    ink: &Ink,
    right_margin: f64,
    sheets: &[Symbols],
) -> Option<Sighting> {
    let ends = wire_starts_after(wire, ink, right_margin);
    for &end in ends.iter().take(MAX_GAPS).rev() {
        let gap = Line::new(wire.line.p1, end);
        for symbol in sheets.iter().flat_map(|Symbols(symbols)| symbols.iter()) {
            if let Some(parts) = symbol.fit(ink, gap) {
                let meaning = symbol.meaning.clone();
                return Some(Sighting {
                    meaning,
                    gap,
                    parts,
                });
            }
        }
    }
    None
}

/// Where wires start that are level with this one and to its right, the nearest first.
fn wire_starts_after(wire: Wire, ink: &Ink, right_margin: f64) -> Vec<Point> {
    let from = wire.line.p1;
    let pen = ink.thickness(wire.edge);
    let ahead = Rect::new(from.x, from.y - pen, right_margin, from.y + pen);
    let mut starts = Vec::new();
    for edge in ink.within(ahead) {
        if let Some(other) = ink.wire(edge)
            && other.line.p0.x > from.x + pen
        {
            starts.push(other.line.p0);
        }
    }
    starts.sort_by(|a, b| a.x.total_cmp(&b.x));
    starts
}

fn add_figure(
    graph: &mut Hypergraph,
    Sighting {
        meaning,
        gap,
        parts,
    }: Sighting,
) {
    let mut bounds = Area::Line(gap).bounds();
    for &part in &parts {
        graph.retire(part);
        bounds = bounds.union(graph.bounds(part));
    }
    let input = Value::Area(gap.p0.into());
    let output = Value::Area(gap.p1.into());
    let attributes = [Value::Text(meaning), input, output]
        .into_iter()
        .enumerate();
    graph.add_edge(Label::TAUGHT, bounds.into(), &[], attributes, &parts);
}
