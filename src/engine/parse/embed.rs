//! Attaches embedded edges to their context in the derivation.
//!
//! Some edges, such as a link between any two phrases, cannot be derived by replacing hyperedges.
//! The parsers leave them out, and here each is matched against the finished derivation.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::{EdgeId, Value};
use crate::engine::grammar::compiled::Embedding;
use crate::engine::hypergraph::{EdgeKind, Hypergraph};
use crate::engine::parse::tree::{Embedded, Tree};
use crate::engine::rule::Outcome;
use crate::engine::work::Work;

/// The contexts of one edge, by the first embedding that has any for it.
struct Contexts {
    embedding: usize,
    count: usize,
}

/// Each embedded terminal must fit exactly one context. A phrase is tied to all that it fits.
pub(super) fn embed(work: &mut Work, tree: &mut Tree) {
    let grammar = work.grammar.clone();
    let embeddings = &grammar.compiled().embeddings;
    let mut contexts = FxHashMap::default();
    for (number, embedding) in embeddings.iter().enumerate() {
        if let Err(stop) = attach(work, embedding, number, &mut contexts, tree) {
            work.halt(work.explain(*stop, embedding.at, None));
            return;
        }
    }
    for embedding in embeddings {
        for edge in work.graph.live_labelled(embedding.label) {
            let count = contexts.get(&edge).map_or(0, |contexts| contexts.count);
            if count == 0 || count > 1 && !is_phrase(&work.graph, edge) {
                work.diagnostics.push(misfit(&work.graph, edge, count));
            }
        }
    }
}

fn is_phrase(graph: &Hypergraph, edge: EdgeId) -> bool {
    graph.info(edge).kind == EdgeKind::Nonterminal
}

/// Gives each edge its contexts, and counts them.
fn attach(
    work: &Work,
    embedding: &Embedding,
    number: usize,
    contexts: &mut FxHashMap<EdgeId, Contexts>,
    tree: &mut Tree,
) -> Outcome<()> {
    let matches = work.machine().matches(&embedding.query)?;
    matches.try_for_each(|found| {
        let Value::Edge(edge) = found.outputs[0] else {
            return Ok(());
        };
        let contexts = contexts.entry(edge).or_insert(Contexts {
            embedding: number,
            count: 0,
        });
        if contexts.embedding != number {
            return Ok(());
        }
        contexts.count += 1;
        if contexts.count == 1 || is_phrase(&work.graph, edge) {
            tree.embedded.push(Embedded {
                embedding: number,
                variables: found.outputs.to_vec(),
            });
        }
        Ok(())
    })
}

/// The error for an edge with no context, or with several.
fn misfit(graph: &Hypergraph, edge: EdgeId, contexts: usize) -> Diagnostic {
    let (cause, hint) = match contexts {
        0 => (
            "is not attached to what it belongs to",
            "check what each of its ends touches",
        ),
        _ => (
            "can belong in more than one place",
            "move it, so that it touches one of them",
        ),
    };
    let message = format!("this `{}` {cause}", graph.info(edge).name);
    Diagnostic::error(Code::Syntax, message)
        .hint(hint)
        .at(graph.bounds(edge))
}
