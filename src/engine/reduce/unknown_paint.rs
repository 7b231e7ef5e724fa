//! Reports the paint that a reader could not make out, where it may change the model.
//!
//! This waits until the model is known, as a logo with a shadow does no harm.

use fixedbitset::FixedBitSet;

use crate::base::diagnostic::{self, Code, Diagnostic};
use crate::base::geometry::Area;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label, slot};
use crate::engine::reduce::lettering::blame_all_made_from;
use crate::engine::work::Work;

/// A label may stand this many letter heights from the ink that it belongs to.
const LABEL_ROOM: f64 = 2.5;

pub(super) fn report(work: &mut Work) {
    let graph = &work.graph;
    let patches = graph.unknown_paint();
    if patches.is_empty() || work.halted {
        return;
    }
    let ink = understood_ink(graph);
    let places = graph.tree_of(ink.iter().copied());
    let room = LABEL_ROOM * graph.letter_height(&ink);

    let mut touched = FixedBitSet::with_capacity(graph.edge_count());
    let mut harmful = Vec::new();
    for patch in patches {
        let reach = graph.bounds(patch).inflate(room, room);
        let mut near = places.meeting(reach);
        near.retain(|edge| meets(graph, EdgeId(*edge), &reach.into()));
        near.extend(
            work.regions
                .meeting(graph.shape(patch))
                .map(|region| region.edge.0),
        );
        // If nothing is understood, this paint may be the diagram.
        if !near.is_empty() || ink.is_empty() {
            harmful.push(patch);
        }
        touched.extend(near.into_iter().map(|edge| edge as usize));
    }
    for run in harmful.chunk_by(|a, b| continues(graph, *a, *b, room)) {
        work.diagnostics.push(error(graph, run[run.len() / 2]));
    }
    let edges = touched.ones().map(|index| EdgeId(index as u32));
    work.blamed.extend(edges);
    blame_all_made_from(work, touched);
    diagnostic::sort(&mut work.diagnostics);
}

/// The figures and symbols that went into the model.
fn understood_ink(graph: &Hypergraph) -> Vec<EdgeId> {
    let understood = graph.understood();
    let mut ink = Vec::new();
    for edge in graph.ids() {
        let is_drawn = matches!(graph.info(edge).kind, EdgeKind::Figure | EdgeKind::Symbol);
        if understood[edge.index()] && is_drawn && graph.label(edge) != Label::PAGE {
            ink.push(edge);
        }
    }
    ink
}

/// A closed shape may have a label anywhere within it.
fn meets(graph: &Hypergraph, ink: EdgeId, area: &Area) -> bool {
    match graph.label(ink) {
        Label::OUTLINE | Label::FILL => area.meets(&graph.bounds(ink).into()),
        _ => area.meets(graph.shape(ink)),
    }
}

/// A reader may mark one long thing as many small areas, which deserve one error.
fn continues(graph: &Hypergraph, first: EdgeId, next: EdgeId, room: f64) -> bool {
    let cause = |patch| graph.attribute(patch, slot::CAUSE).as_text();
    let reach = graph.bounds(first).inflate(room, room);
    cause(first) == cause(next) && reach.overlaps(graph.bounds(next))
}

fn error(graph: &Hypergraph, patch: EdgeId) -> Diagnostic {
    let text = |slot| graph.attribute(patch, slot).as_text().unwrap_or_default();
    Diagnostic::error(Code::UnknownPaint, text(slot::CAUSE))
        .at(graph.bounds(patch))
        .hint(text(slot::REMEDY))
}
