//! Reports the text in the model that may have been misread.
//!
//! This waits until the model is known, as nobody needs to hear of text that is only decoration.

use fixedbitset::FixedBitSet;

use crate::base::diagnostic::{self, Code, Diagnostic};
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{Hypergraph, Label, slot};
use crate::engine::work::Work;

/// What the reader of a drawing puts for a character that it cannot make out.
const UNREADABLE: char = char::REPLACEMENT_CHARACTER;

pub(super) fn report(work: &mut Work) {
    let graph = &work.graph;
    let mut texts = uncertain_texts(graph);
    if texts.is_empty() {
        return;
    }
    let understood = graph.understood();
    texts.retain(|text| understood[text.index()]);

    if let Some(first) = texts.iter().find(|text| is_outlined(graph, **text)) {
        work.diagnostics.push(outlined_warning(graph, *first));
    }
    let mut unreadable = FixedBitSet::with_capacity(graph.edge_count());
    for text in texts {
        if is_unreadable(graph, text) {
            work.diagnostics.push(unreadable_error(graph, text));
            unreadable.insert(text.index());
        }
    }
    blame_all_made_from(work, unreadable);
    diagnostic::sort(&mut work.diagnostics);
}

fn uncertain_texts(graph: &Hypergraph) -> Vec<EdgeId> {
    let texts = graph.labelled(Label::TEXT).iter().copied();
    texts
        .filter(|text| is_unreadable(graph, *text) || is_outlined(graph, *text))
        .collect()
}

fn string(graph: &Hypergraph, text: EdgeId) -> &str {
    graph
        .attribute(text, slot::STRING)
        .as_text()
        .unwrap_or_default()
}

fn is_unreadable(graph: &Hypergraph, text: EdgeId) -> bool {
    string(graph, text).contains(UNREADABLE)
}

fn is_outlined(graph: &Hypergraph, text: EdgeId) -> bool {
    matches!(graph.attribute(text, slot::OUTLINED), Value::Bool(true))
}

fn outlined_warning(graph: &Hypergraph, text: EdgeId) -> Diagnostic {
    let message = "the text is drawn as outlines, so names were read from their shapes";
    Diagnostic::warning(Code::OutlinedText, message)
        .at(graph.bounds(text))
        .hint("check the names, or export with text kept as text")
}

fn unreadable_error(graph: &Hypergraph, text: EdgeId) -> Diagnostic {
    let shown = string(graph, text).replace(UNREADABLE, "?");
    let message = format!("a character of `{shown}` cannot be read for certain");
    Diagnostic::error(Code::DoubtfulCharacter, message)
        .at(graph.bounds(text))
        .hint("export with text kept as text and level, or type this label again")
}

/// Parts are older than what they make, so one pass from the oldest edge reaches all.
pub(super) fn blame_all_made_from(work: &mut Work, mut tainted: FixedBitSet) {
    let graph = &work.graph;
    for edge in graph.ids() {
        if graph.parts(edge).iter().any(|part| tainted[part.index()]) {
            tainted.insert(edge.index());
            if graph.is_alive(edge) {
                work.blamed.push(edge);
            }
        }
    }
}
