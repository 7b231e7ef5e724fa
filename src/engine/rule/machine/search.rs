//! The loops of a search: which edge or item comes next.
//!
//! A loop over edges goes through the labels of its pattern one by one. For each it takes
//! candidates from the narrowest source there is: the edges at a known node, else those near an
//! area, else all. Then it checks each candidate against the rest of the pattern.

use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::code::{Choice, Depth, Finder, Register, Source, Tie};
use crate::engine::rule::machine::Machine;
use crate::engine::rule::machine::frame::Frame;
use crate::engine::rule::registers::{put_edge, put_node};
use crate::engine::rule::stop::{Outcome, Stop};
use crate::engine::rule::values::{items, node_of};

/// Where only existence counts, the R-tree is asked for this many edges at first, and then for this
/// many times more.
const FEW: usize = 8;

impl Machine<'_> {
    /// Puts the next item of a list into its register. Returns false if the loop is over.
    #[inline(always)]
    pub(super) fn next_item(
        &mut self,
        depth: Depth,
        item: Register,
        list: Source,
        frame: &mut Frame,
    ) -> Outcome<bool> {
        let cursor = &mut self.cursors[depth as usize];
        let Some(next) = items(frame.get(list))?.get(cursor.position) else {
            // Rounds that had to wait were skipped, so what the loop has gathered is not whole.
            if self.needs.len() > cursor.needs_before {
                return Err(Box::new(Stop::Pending));
            }
            return Ok(false);
        };
        cursor.position += 1;
        cursor.stack_height = self.stack.len();
        match *next {
            Value::Edge(edge) => put_edge(frame.at(item), edge),
            _ => frame.set(item, next.clone()),
        }
        self.spend(1)?;
        Ok(true)
    }

    /// Puts the next edge that fits into its register. Returns false if the loop is over.
    #[inline(always)]
    pub(super) fn next_edge(
        &mut self,
        depth: Depth,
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
            self.spend(1)?;
            return Ok(true);
        }
        self.next_fitting(depth, finder, frame)
    }

    #[inline(never)]
    fn next_fitting(&mut self, depth: Depth, finder: &Finder, frame: &mut Frame) -> Outcome<bool> {
        let graph = self.graph;
        loop {
            let cursor = &mut self.cursors[depth as usize];
            let Some(edge) = cursor.next_candidate() else {
                let may_have_more =
                    cursor.labels_begun < finder.choices.len() || cursor.is_cut_short;
                if may_have_more && self.refill(depth, finder, frame)? {
                    continue;
                }
                return Ok(false);
            };
            let choice = &finder.choices[cursor.labels_begun - 1];
            self.spend(1)?;
            if fits(graph, edge, finder, choice, frame)? {
                put_edge(frame.at(finder.register), edge);
                return Ok(true);
            }
        }
    }

    /// Finds further candidates. Returns false if there can be none.
    #[inline(always)]
    fn refill(&mut self, depth: Depth, finder: &Finder, frame: &Frame) -> Outcome<bool> {
        let graph = self.graph;
        let index = self.index;
        let cursor = &mut self.cursors[depth as usize];
        if depth == 0
            && let Some(confinement) = &mut self.confinement
        {
            cursor.labels_begun = confinement.choice + 1;
            cursor.listed = std::mem::take(&mut confinement.edges);
            return Ok(!cursor.listed.is_empty());
        }
        if !cursor.is_cut_short {
            cursor.labels_begun += 1;
            cursor.position = 0;
        }
        cursor.nearby.clear();

        let choice = &finder.choices[cursor.labels_begun - 1];
        let label = choice.label;
        if let Some((tentacle, key)) = choice.key {
            cursor.listed = match frame.get(key) {
                Value::Edge(part) if choice.is_relation => {
                    index.by_part(graph, label, tentacle).get(part.0)
                }
                node => index
                    .by_node(graph, label, tentacle)
                    .get(root_of(graph, node)?.0),
            };
        } else if let Some(near) = finder.near {
            let tree = index.places(graph, label);
            let area = frame.area(near)?.bounds();
            if finder.ordered {
                tree.list(area, &mut cursor.nearby);
            } else {
                // The cursor keeps its position, so a longer answer must start with the shorter.
                let most = FEW * cursor.position.max(1);
                cursor.is_cut_short = tree.some(area, most, &mut cursor.nearby);
            }
        } else {
            cursor.listed = graph.labelled(label);
        }
        Ok(true)
    }
}

/// Checks a candidate against its pattern, and binds the pattern's new variables.
#[inline(always)]
fn fits(
    graph: &Hypergraph,
    edge: EdgeId,
    finder: &Finder,
    choice: &Choice,
    frame: &mut Frame,
) -> Outcome<bool> {
    let is_taken = |other: &Source| frame.holds_edge(*other, edge);
    if !graph.is_alive(edge) || finder.distinct.iter().any(is_taken) {
        return Ok(false);
    }
    if let Some(near) = finder.near
        && !frame.area(near)?.meets(graph.shape(edge))
    {
        return Ok(false);
    }
    Ok(!choice.has_more_to_check() || arguments_fit(graph, edge, choice, frame)?)
}

/// Checks the edge's arguments, and binds the new ones.
#[inline(always)]
fn arguments_fit(
    graph: &Hypergraph,
    edge: EdgeId,
    choice: &Choice,
    frame: &mut Frame,
) -> Outcome<bool> {
    let nodes = graph.nodes(edge);
    let participants = if choice.is_relation {
        graph.parts(edge)
    } else {
        &[]
    };
    if !graph.are_alive(participants) {
        return Ok(false);
    }
    for &(tentacle, ref tie) in &choice.others {
        match tie {
            Tie::Is(known) => {
                let is_same = match frame.get(*known) {
                    Value::Edge(part) if choice.is_relation => participants[tentacle] == *part,
                    node => graph.root(nodes[tentacle]) == root_of(graph, node)?,
                };
                if !is_same {
                    return Ok(false);
                }
            }
            Tie::Node(register) => put_node(frame.at(*register), nodes[tentacle]),
            Tie::Owner(register, labels) => {
                let owner = participants[tentacle];
                if !labels.contains(&graph.label(owner)) {
                    return Ok(false);
                }
                put_edge(frame.at(*register), owner);
            }
        }
    }
    Ok(true)
}

#[inline]
fn root_of(graph: &Hypergraph, value: &Value) -> Outcome<NodeId> {
    Ok(graph.root(node_of(graph, value)?))
}
