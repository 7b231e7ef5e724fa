//! The loops of a search: which edge or item comes next.

use super::code::{Choice, Finder, Register, Source, Tie, put_edge, put_node};
use super::functions::items;
use super::run::Frame;
use super::{Machine, Outcome, Stop, node_of};
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::hypergraph::Hypergraph;

/// Where only existence counts, the R-tree is asked for this many edges at first, and then for this many times more.
const FEW: usize = 8;

/// How far one loop has come.
#[derive(Default)]
pub(super) struct Cursor<'a> {
    /// The number of the pattern's labels that it has begun with.
    begun: usize,
    /// The candidates are either what is left of this, or `nearby` from `position` on.
    listed: &'a [EdgeId],
    nearby: Vec<u32>,
    position: usize,
    /// Whether the R-tree may have more than `nearby`.
    is_cut_short: bool,
    /// The number of attributes that were waited for when it started.
    needs: usize,
    /// The height of the stack when this round started.
    pub stacked: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn reset(&mut self, needs: usize) {
        self.nearby.clear();
        (
            self.begun,
            self.listed,
            self.position,
            self.is_cut_short,
            self.needs,
        ) = (0, &[], 0, false, needs);
    }

    #[inline(always)]
    fn next(&mut self) -> Option<EdgeId> {
        self.listed.split_off_first().copied().or_else(|| {
            let edge = EdgeId(*self.nearby.get(self.position)?);
            self.position += 1;
            Some(edge)
        })
    }
}

impl<'a> Machine<'a> {
    #[inline(always)]
    pub(super) fn next_item(
        &mut self,
        depth: u32,
        item: Register,
        list: Source,
        frame: &mut Frame,
    ) -> Outcome<bool> {
        let cursor = &mut self.cursors[depth as usize];
        let Some(next) = items(frame.get(list))?.get(cursor.position) else {
            return if self.needs.len() > cursor.needs {
                Err(Box::new(Stop::Pending))
            } else {
                Ok(false)
            };
        };
        (cursor.position, cursor.stacked) = (cursor.position + 1, self.stack.len());
        match *next {
            Value::Edge(edge) => put_edge(frame.at(item), edge),
            _ => frame.set(item, next.clone()),
        }
        self.spend(1).map(|()| true)
    }

    #[inline(always)]
    pub(super) fn next_edge(
        &mut self,
        depth: u32,
        finder: &Finder,
        frame: &mut Frame,
    ) -> Outcome<bool> {
        // Most rounds are those of a rule's first clause, which asks for nothing but a label.
        let listed = &mut self.cursors[depth as usize].listed;
        if finder.is_plain
            && let [edge, rest @ ..] = *listed
            && self.graph.is_alive(*edge)
        {
            *listed = rest;
            put_edge(frame.at(finder.register), *edge);
            return self.spend(1).map(|()| true);
        }
        self.next_fitting(depth, finder, frame)
    }

    #[inline(never)]
    fn next_fitting(&mut self, depth: u32, finder: &Finder, frame: &mut Frame) -> Outcome<bool> {
        let graph = self.graph;
        loop {
            let cursor = &mut self.cursors[depth as usize];
            let Some(edge) = cursor.next() else {
                if cursor.begun >= finder.choices.len() && !cursor.is_cut_short
                    || !self.refill(depth, finder, frame)?
                {
                    return Ok(false);
                }
                continue;
            };
            let choice = &finder.choices[cursor.begun - 1];
            self.spend(1)?;
            let is_taken =
                |other: &Source| matches!(frame.get(*other), Value::Edge(other) if *other == edge);
            if !graph.is_alive(edge) || finder.distinct.iter().any(is_taken) {
                continue;
            }
            if let Some(near) = finder.near
                && !frame.area(near)?.meets(graph.shape(edge))
            {
                continue;
            }
            if !choice.has_more_to_check() || fits(graph, edge, choice, frame)? {
                put_edge(frame.at(finder.register), edge);
                return Ok(true);
            }
        }
    }

    /// Finds further candidates. Returns false if there can be none.
    #[inline(always)]
    fn refill(&mut self, depth: u32, finder: &Finder, frame: &Frame) -> Outcome<bool> {
        let (graph, index, cursor) = (self.graph, self.index, &mut self.cursors[depth as usize]);
        if let (0, Some(share)) = (depth, &mut self.share) {
            (cursor.begun, cursor.listed) = (share.0 + 1, std::mem::take(&mut share.1));
            return Ok(!cursor.listed.is_empty());
        }
        if !cursor.is_cut_short {
            (cursor.begun, cursor.position) = (cursor.begun + 1, 0);
        }
        let Choice {
            label,
            is_relation,
            key,
            ..
        } = finder.choices[cursor.begun - 1];
        cursor.nearby.clear();
        match (
            key.map(|(tentacle, known)| (tentacle, frame.get(known))),
            finder.near,
        ) {
            (Some((tentacle, Value::Edge(part))), _) if is_relation => {
                cursor.listed = index.by_part(graph, label, tentacle).get(part.0);
            }
            (Some((tentacle, known)), _) => {
                cursor.listed = index
                    .by_node(graph, label, tentacle)
                    .get(root_of(graph, known)?.0);
            }
            (None, Some(near)) => {
                let (tree, area) = (index.places(graph, label), frame.area(near)?.bounds());
                if finder.ordered {
                    tree.list(area, &mut cursor.nearby);
                } else {
                    cursor.is_cut_short =
                        tree.some(area, FEW * cursor.position.max(1), &mut cursor.nearby);
                }
            }
            (None, None) => cursor.listed = graph.labelled(label),
        }
        Ok(true)
    }
}

#[inline]
fn root_of(graph: &Hypergraph, value: &Value) -> Outcome<NodeId> {
    Ok(graph.root(node_of(graph, value)?))
}

/// Checks the edge's arguments, and binds the new ones.
#[inline(always)]
fn fits(graph: &Hypergraph, edge: EdgeId, choice: &Choice, frame: &mut Frame) -> Outcome<bool> {
    let (nodes, parts) = (
        graph.nodes(edge),
        if choice.is_relation {
            graph.parts(edge)
        } else {
            &[]
        },
    );
    if !parts.iter().all(|part| graph.is_alive(*part)) {
        return Ok(false);
    }
    for (tentacle, tie) in &choice.others {
        match tie {
            Tie::Is(known) => {
                let is_it = match frame.get(*known) {
                    Value::Edge(part) if choice.is_relation => parts[*tentacle] == *part,
                    known => graph.root(nodes[*tentacle]) == root_of(graph, known)?,
                };
                if !is_it {
                    return Ok(false);
                }
            }
            Tie::Node(register) => put_node(frame.at(*register), nodes[*tentacle]),
            Tie::Owner(register, labels) if labels.contains(&graph.label(parts[*tentacle])) => {
                put_edge(frame.at(*register), parts[*tentacle]);
            }
            Tie::Owner(..) => return Ok(false),
        }
    }
    Ok(true)
}
