//! A derivation: which production made each nonterminal edge, and of what.

use std::ops::Range;

use crate::base::value::{EdgeId, Value};

#[derive(Default)]
pub(crate) struct Tree {
    /// Children come before their parents, and the start is last. Their edges are numbered in a
    /// row.
    pub applications: Vec<Application>,
    /// The values of each application's items and then its nodes.
    pub bindings: Vec<Value>,
    pub embedded: Vec<Embedded>,
}

impl Tree {
    /// The edge of the start symbol.
    pub fn root(&self) -> Option<EdgeId> {
        self.applications.last().map(|start| start.edge)
    }

    /// The number of the application that made an edge, unless that is a terminal.
    pub fn application_of(&self, edge: EdgeId) -> Option<usize> {
        edge.index()
            .checked_sub(self.applications.first()?.edge.index())
    }

    pub fn bindings_of(&self, application: &Application) -> &[Value] {
        &self.bindings[application.bindings.clone()]
    }
}

/// One use of a production.
pub(crate) struct Application {
    pub edge: EdgeId,
    pub production: usize,
    /// Its range in [`Tree::bindings`].
    pub bindings: Range<usize>,
}

/// An embedded edge in its context.
pub(crate) struct Embedded {
    pub embedding: usize,
    /// The values of the embedding's variables.
    pub variables: Vec<Value>,
}
