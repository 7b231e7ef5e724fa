//! Applies one `symbol` rule.
//!
//! Each piece of ink ends up in one symbol at most. Matches are taken in the rule's order, and one
//! whose ink an earlier one has taken is passed over.

use smallvec::SmallVec;

use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId};
use crate::engine::grammar::compiled::{Make, NodeSource};
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::rule::{Match, Outcome, Query, area_of};
use crate::engine::work::Work;

pub(super) fn recognise(work: &mut Work, query: &Query, make: &Make) -> Outcome<()> {
    let matches = work.matches(query)?;
    let edges_before = work.graph.edge_count();
    let mut ink = Vec::new();
    matches.try_for_each(|found| {
        list_ink(&work.graph, found.parts, &mut ink);
        let has_a_place = !ink.is_empty() || make.shape.is_some();
        if has_a_place && work.graph.are_alive(&ink) && work.claim(query, &found) {
            add_symbol(work, make, found, &ink)?;
        }
        Ok(())
    })?;
    if work.graph.edge_count() > edges_before {
        work.index.forget_label(make.label);
    }
    retire_broken_outlines(&mut work.graph);
    Ok(())
}

/// An outline is only another view of its lines and arcs, so taking it takes them.
fn list_ink(graph: &Hypergraph, parts: &[EdgeId], ink: &mut Vec<EdgeId>) {
    ink.clear();
    for &part in parts {
        if graph.label(part) == Label::OUTLINE {
            ink.extend(graph.parts(part));
        }
        ink.push(part);
    }
}

fn add_symbol(work: &mut Work, make: &Make, mut found: Match, ink: &[EdgeId]) -> Outcome<()> {
    let graph = &mut work.graph;
    for &edge in ink {
        graph.retire(edge);
    }
    let mut nodes = SmallVec::<[NodeId; 4]>::new();
    for source in &make.nodes {
        if let NodeSource::Output(output) = source {
            let area = area_of(graph, &found.outputs[*output])?.clone();
            nodes.push(graph.add_node(area));
        }
    }
    let shape = match found.parts {
        [only] => graph.shape(*only).clone(),
        parts => Area::Rect(graph.hull(parts).unwrap_or_default()),
    };
    work.make(make, &mut found, &nodes, shape).map(drop)
}

/// An outline is gone once any of its strokes has been taken.
pub(super) fn retire_broken_outlines(graph: &mut Hypergraph) {
    let outlines = graph.live_labelled(Label::OUTLINE);
    let broken: Vec<EdgeId> = outlines
        .filter(|outline| !graph.are_alive(graph.parts(*outline)))
        .collect();
    for outline in broken {
        graph.retire(outline);
    }
}
