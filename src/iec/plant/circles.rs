//! Tells from the uses alone whether a plant is worth searching for rings of interlocks.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::nets::Net;
use super::uses::Mode;

/// Whether instances feed each other in a circle, or the uses cannot show that they do not.
pub(super) fn are_possible(nets: &[Net], instance_count: usize) -> bool {
    // The instances are its first nodes, and then come the signals.
    let mut feeds = DiGraph::<(), ()>::new();
    for _ in 0..instance_count {
        feeds.add_node(());
    }
    for net in nets {
        let signal = feeds.add_node(());
        for user in &net.users {
            let instance = NodeIndex::new(user.instance);
            for access in &user.usage.accesses {
                // A block writes its own data block without naming it.
                let is_of_data_block =
                    access.path.starts_with('.') || access.mode == Mode::MayWrite;
                if is_of_data_block && !user.usage.is_local() {
                    return true;
                }
                match access.mode {
                    Mode::Read => feeds.add_edge(signal, instance, ()),
                    _ => feeds.add_edge(instance, signal, ()),
                };
            }
        }
    }
    kosaraju_scc(&feeds).iter().any(|circle| {
        let instances = circle.iter().filter(|node| node.index() < instance_count);
        instances.count() > 1
    })
}
