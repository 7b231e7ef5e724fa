//! Reports the text in the model that may have been misread.

use fixedbitset::FixedBitSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::Label;
use crate::engine::work::Work;

pub(super) fn report_lettering(work: &mut Work) {
    let graph = &work.graph;
    let string = |text: EdgeId| graph.attribute(text, 0).as_text().unwrap_or_default();
    let is_doubtful = |text: &EdgeId| string(*text).contains(char::REPLACEMENT_CHARACTER);
    let is_outlined = |text: &EdgeId| matches!(graph.attribute(*text, 2), Value::Bool(true));
    let mut texts: Vec<EdgeId> = graph
        .labelled(Label::TEXT)
        .iter()
        .copied()
        .filter(|text| is_doubtful(text) || is_outlined(text))
        .collect();
    if texts.is_empty() {
        return;
    }
    let understood = graph.understood();
    texts.retain(|text| understood[text.index()]);
    if let Some(first) = texts.iter().copied().find(is_outlined) {
        let warning = Diagnostic::warning(
            Code::OutlinedText,
            "the text is drawn as outlines, so names were read from their shapes",
        );
        work.diagnostics.push(
            warning
                .at(graph.bounds(first))
                .hint("check the names, or export with text kept as text"),
        );
    }
    let mut tainted = FixedBitSet::with_capacity(graph.edge_count());
    for text in texts.into_iter().filter(is_doubtful) {
        let message = format!(
            "a character of `{}` cannot be read for certain",
            string(text).replace(char::REPLACEMENT_CHARACTER, "?")
        );
        let error = Diagnostic::error(Code::DoubtfulCharacter, message).at(graph.bounds(text));
        work.diagnostics
            .push(error.hint("export with text kept as text and level, or type this label again"));
        tainted.insert(text.index());
    }
    for edge in graph.ids() {
        if graph.parts(edge).iter().any(|part| tainted[part.index()]) {
            tainted.insert(edge.index());
            work.blamed.extend(graph.is_alive(edge).then_some(edge));
        }
    }
    crate::base::diagnostic::sort(&mut work.diagnostics);
}
