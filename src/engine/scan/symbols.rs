//! Applies one `symbol` rule. Each piece of ink ends up in one symbol at most.

use smallvec::SmallVec;

use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId};
use crate::engine::grammar::compiled::{Make, NodeSource};
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::rule::{Outcome, Query, area_of};
use crate::engine::work::Work;

pub(super) fn recognise(work: &mut Work, query: &Query, make: &Make) -> Outcome<()> {
    let (matches, count) = (work.machine().matches(query)?, work.graph.edge_count());
    let mut ink = Vec::<EdgeId>::new();
    matches.try_for_each(|mut found| {
        ink.clear();
        for part in found.parts {
            ink.extend(strokes(&work.graph, *part));
            ink.push(*part);
        }
        if ink.is_empty() && make.shape.is_none()
            || !ink.iter().all(|edge| work.graph.is_alive(*edge))
        {
            return Ok(());
        }
        ink.iter().for_each(|edge| work.graph.retire(*edge));
        let mut nodes = SmallVec::<[NodeId; 4]>::new();
        for source in &make.nodes {
            if let NodeSource::Output(output) = source {
                let area = area_of(&work.graph, &found.outputs[*output])?.clone();
                nodes.push(work.graph.add_node(area));
            }
        }
        let shape = match found.parts {
            [only] => work.graph.shape(*only).clone(),
            parts => Area::Rect(
                parts
                    .iter()
                    .map(|part| work.graph.bounds(*part))
                    .reduce(|a, b| a.union(b))
                    .unwrap_or_default(),
            ),
        };
        work.make(make, &mut found, &nodes, shape)
    })?;
    if work.graph.edge_count() > count {
        work.index.forget_label(make.label);
    }
    retire_broken_outlines(&mut work.graph);
    Ok(())
}

pub(super) fn retire_broken_outlines(graph: &mut Hypergraph) {
    let is_broken = |outline: &EdgeId| {
        graph.is_alive(*outline)
            && !graph
                .parts(*outline)
                .iter()
                .all(|stroke| graph.is_alive(*stroke))
    };
    let broken: Vec<EdgeId> = graph
        .labelled(Label::OUTLINE)
        .iter()
        .copied()
        .filter(is_broken)
        .collect();
    broken.into_iter().for_each(|outline| graph.retire(outline));
}

/// An outline is only another view of its lines and arcs, so taking it takes them.
fn strokes(graph: &Hypergraph, edge: EdgeId) -> &[EdgeId] {
    if graph.label(edge) == Label::OUTLINE {
        graph.parts(edge)
    } else {
        &[]
    }
}
