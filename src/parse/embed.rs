//! Attaches embedded edges to their context in the derivation.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::diagnostic::Diagnostic;
use crate::hypergraph::{EdgeId, Value};
use crate::stage::Work;

/// Each embedded edge must fit exactly one context, by the first embedding that has any for it.
pub(super) fn embed(work: &mut Work, tree: &mut Tree) {
    let grammar = work.grammar.clone();
    let embeddings = &grammar.compiled().embeddings;
    let mut fits: FxHashMap<EdgeId, (usize, usize)> = FxHashMap::default();
    for (number, embedding) in embeddings.iter().enumerate() {
        let matches = match work.machine().matches(&embedding.query) {
            Ok(matches) => matches,
            Err(stop) => return work.halt(work.explain(*stop, embedding.at, None)),
        };
        for found in matches.iter() {
            let Value::Edge(edge) = found.outputs[0] else { continue };
            let (first, count) = fits.entry(edge).or_insert((number, 0));
            *count += usize::from(*first == number);
            if (*first, *count) == (number, 1) {
                tree.embedded.push((number, found.outputs.to_vec()));
            }
        }
    }
    let graph = &work.graph;
    for edge in
        embeddings.iter().flat_map(|embedding| graph.labelled(embedding.label)).filter(|edge| graph.is_alive(**edge))
    {
        let (message, hint) = match fits.get(edge) {
            Some((_, 1)) => continue,
            Some(_) => ("can belong in more than one place", "move it, so that it touches one of them"),
            None => ("is not attached to what it belongs to", "check what each of its ends touches"),
        };
        let error = Diagnostic::error("syntax", format!("this `{}` {message}", graph.info(*edge).name));
        work.diagnostics.push(error.hint(hint).at(graph.bounds(*edge)));
    }
}
