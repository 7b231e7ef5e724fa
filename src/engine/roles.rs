//! Tells what each piece of ink was taken for.

use fixedbitset::FixedBitSet;

use crate::base::value::EdgeId;
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label, Role};
use crate::engine::second_pass;
use crate::engine::work::Work;

/// What became of a piece of ink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate<'a> {
    /// Its role, with what the grammar says that it means. Ink that no rule has given a role goes
    /// by the label that took it.
    Read {
        role: &'a str,
        meaning: &'a str,
    },
    /// It lies outside all regions.
    Decoration,
    Unread,
}

/// One figure or ready-made component, in the graph of the pass that read it.
pub(crate) struct Piece<'a> {
    pub graph: &'a Hypergraph,
    pub edge: EdgeId,
    pub fate: Fate<'a>,
}

/// What an edge passes on to its parts.
#[derive(Clone, Copy)]
enum Taker {
    Role(Role),
    Symbol(Label),
    Reduction(Label),
}

/// All the ink of a reading, with that of its regions.
pub(crate) fn pieces(work: &Work) -> Vec<Piece<'_>> {
    let graph = &work.graph;
    let takers = takers(work);
    let is_unread = unread(work);
    let mut is_handed_over = FixedBitSet::with_capacity(graph.edge_count());
    let regions = work.inner.get_or_init(|| {
        let readings = second_pass::read_again(work).into_iter();
        readings.map(|reading| reading.work).collect()
    });
    if !regions.is_empty() {
        let handovers = work.regions.all.iter().flat_map(|region| &region.handover);
        is_handed_over.extend(handovers.flat_map(|h| &h.ink).map(|edge| edge.index()));
        graph.add_ancestors(&mut is_handed_over);
    }

    let mut found = Vec::new();
    let ready_made = graph.ids().filter(|edge| graph.is_ready_made(*edge));
    for edge in graph.ink().chain(ready_made) {
        let fate = if is_handed_over[edge.index()] {
            continue;
        } else if work.account.accounted.contains(edge.index()) {
            role_of(takers[edge.index()], edge, work)
        } else if is_unread[edge.index()] {
            Fate::Unread
        } else {
            Fate::Decoration
        };
        found.push(Piece { graph, edge, fate });
    }
    found.extend(regions.iter().flat_map(pieces));
    found
}

/// The shapes of the ink that has no role. Only the regions at the `faults` can have any, so only
/// those are read again.
#[cfg(feature = "editor")]
pub(crate) fn unread_ink(work: &Work, faults: &[kurbo::Rect]) -> Vec<crate::base::geometry::Area> {
    let is_unread = unread(work);
    let has_no_role =
        |edge: &EdgeId| is_unread[edge.index()] && !work.account.accounted.contains(edge.index());
    let own = work.graph.ink().filter(has_no_role);
    let mut shapes: Vec<_> = own.map(|edge| work.graph.shape(edge).clone()).collect();

    let mut is_faulty = FixedBitSet::with_capacity(work.graph.edge_count());
    for fault in faults {
        let place = (*fault).into();
        is_faulty.extend(work.regions.meeting(&place).map(|own| own.edge.index()));
    }
    for region in second_pass::read_some_again(work, |own| is_faulty[own.edge.index()]) {
        shapes.append(&mut unread_ink(&region.work, faults));
    }
    shapes
}

/// By edge, whether the account has found it unread, or something that it is a part of.
fn unread(work: &Work) -> FixedBitSet {
    let mut is_unread = FixedBitSet::with_capacity(work.graph.edge_count());
    is_unread.extend(work.account.unread.iter().map(|edge| edge.index()));
    work.graph.add_ancestors(&mut is_unread);
    is_unread
}

fn role_of(taker: Option<Taker>, edge: EdgeId, work: &Work) -> Fate<'_> {
    let grammar = work.grammar.compiled();
    let label = match taker {
        Some(Taker::Role(role)) => {
            let role = &grammar.roles[role.index()];
            return Fate::Read {
                role: &role.name,
                meaning: &role.meaning,
            };
        }
        Some(Taker::Symbol(label) | Taker::Reduction(label)) => label,
        None => work.graph.label(edge),
    };
    Fate::Read {
        role: grammar.name_of(label),
        meaning: "",
    }
}

/// By edge. A role of its own comes first, then the outermost symbol that it is in, and then the
/// first reduction that took it.
fn takers(work: &Work) -> Vec<Option<Taker>> {
    let graph = &work.graph;
    let mut takers = vec![None; graph.edge_count()];
    for edge in graph.ids().rev() {
        let info = graph.info(edge);
        if info.kind == EdgeKind::Nonterminal || !work.account.accounted.contains(edge.index()) {
            continue;
        }
        let from_above = takers[edge.index()];
        let is_in_symbol = matches!(from_above, Some(Taker::Role(_) | Taker::Symbol(_)));
        let taker = match (graph.claim_on(edge).or(info.role), info.kind) {
            (Some(role), _) => Some(Taker::Role(role)),
            (None, EdgeKind::Symbol) if !is_in_symbol => Some(Taker::Symbol(graph.label(edge))),
            (None, EdgeKind::Reduced) => Some(Taker::Reduction(graph.label(edge))),
            (None, _) => from_above,
        };
        takers[edge.index()] = taker;
        for part in graph.parts(edge) {
            takers[part.index()] = taker.or(takers[part.index()]);
        }
    }
    takers
}
