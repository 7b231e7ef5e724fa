//! Attaches embedded edges to their context in the derivation.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::{EdgeId, Value};
use crate::engine::work::Work;

/// Each embedded edge must fit exactly one context, by the first embedding that has any for it.
pub(super) fn embed(work: &mut Work, tree: &mut Tree) {
    let grammar = work.grammar.clone();
    let embeddings = &grammar.compiled().embeddings;
    let mut fits: FxHashMap<EdgeId, (usize, usize)> = FxHashMap::default();
    for (number, embedding) in embeddings.iter().enumerate() {
        let placed = work
            .machine()
            .matches(&embedding.query)
            .and_then(|matches| {
                matches.try_for_each(|found| {
                    if let Value::Edge(edge) = found.outputs[0] {
                        let (first, count) = fits.entry(edge).or_insert((number, 0));
                        *count += usize::from(*first == number);
                        tree.embedded.extend(
                            ((*first, *count) == (number, 1))
                                .then(|| (number, found.outputs.to_vec())),
                        );
                    }
                    Ok(())
                })
            });
        if let Err(stop) = placed {
            return work.halt(work.explain(*stop, embedding.at, None));
        }
    }
    let graph = &work.graph;
    for edge in embeddings
        .iter()
        .flat_map(|embedding| graph.labelled(embedding.label))
        .filter(|edge| graph.is_alive(**edge))
    {
        let (message, hint) = match fits.get(edge) {
            Some((_, 1)) => continue,
            Some(_) => (
                "can belong in more than one place",
                "move it, so that it touches one of them",
            ),
            None => (
                "is not attached to what it belongs to",
                "check what each of its ends touches",
            ),
        };
        let error = Diagnostic::error(
            Code::Syntax,
            format!("this `{}` {message}", graph.info(*edge).name),
        );
        work.diagnostics
            .push(error.hint(hint).at(graph.bounds(*edge)));
    }
}
