//! Orders numbered things by their dependencies, and finds the cycles among them.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::graphmap::DiGraphMap;

/// Groups of numbers, each after the groups that it uses. Those in one group use each other.
pub(crate) fn used_first(uses: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in uses {
        graph.add_node(());
    }
    for (user, all_used) in uses.iter().enumerate() {
        for &used in all_used {
            graph.add_edge(NodeIndex::new(user), NodeIndex::new(used), ());
        }
    }
    let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
    groups
        .map(|group| group.into_iter().map(NodeIndex::index).collect())
        .collect()
}

/// The groups of nodes that lead back to themselves.
pub(crate) fn find_cycles(edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let graph = DiGraphMap::<usize, ()>::from_edges(edges);
    let mut groups = petgraph::algo::kosaraju_scc(&graph);
    groups.retain(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
    groups
}
