//! Reports the ink that the account has found unread.
//!
//! Pieces that lie together are one finding, such as a lost arrow with its head and its label.

use fixedbitset::FixedBitSet;
use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::Limit;
use crate::base::spatial::{BoxTree, self_join};
use crate::base::value::EdgeId;
use crate::engine::grammar::Format;
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label, slot};
use crate::engine::work::Work;

/// Pieces lie together if each comes within this many letter heights of a point between them.
const TOGETHER: f64 = 0.5;

/// A message names this many kinds of piece, and shows this many characters of a text.
const MAX_NAMED: usize = 4;
const MAX_SHOWN: usize = 40;

pub(super) fn report(work: &mut Work) {
    if work.account.unread.is_empty() {
        return;
    }
    let mut heaps = heaps(&work.graph, &work.account.unread);
    drop_those_spoken_of(&mut heaps, work);
    if work.grammar.format() == Format::One {
        work.diagnostics.extend(warning(&work.graph, &heaps));
        return;
    }
    for heap in &heaps {
        work.diagnostics.push(error(work, heap));
    }
    for &edge in &work.account.unread {
        let regions = work.regions.meeting(work.graph.shape(edge));
        work.blamed.extend(regions.map(|region| region.edge));
    }
}

/// Unread pieces that lie together.
struct Heap {
    pieces: Vec<EdgeId>,
    bounds: Rect,
}

fn heaps(graph: &Hypergraph, unread: &[EdgeId]) -> Vec<Heap> {
    let margin = TOGETHER * graph.letter_height(graph.labelled(Label::TEXT));
    let reach = |edge: &EdgeId| graph.bounds(*edge).inflate(margin, margin);
    let boxes: Vec<Rect> = unread.iter().map(reach).collect();
    let mut sets = UnionFind::new(unread.len());
    // So much ink on one spot is one finding anyway.
    let all_with_the_first = || (0..unread.len() as u32).map(|other| (0, other)).collect();
    for (a, b) in self_join(&boxes, Limit::Overlaps.get()).unwrap_or_else(all_with_the_first) {
        sets.union(a, b);
    }

    let mut heaps: Vec<Heap> = Vec::new();
    let mut heap_of_set = FxHashMap::default();
    for (&edge, number) in unread.iter().zip(0..) {
        let bounds = graph.bounds(edge);
        let position = *heap_of_set.entry(sets.find_mut(number)).or_insert_with(|| {
            let pieces = Vec::new();
            heaps.push(Heap { pieces, bounds });
            heaps.len() - 1
        });
        let heap = &mut heaps[position];
        heap.pieces.push(edge);
        heap.bounds = heap.bounds.union(bounds);
    }
    heaps
}

/// Where a rule has given an error, it is no news that the ink there came to nothing.
fn drop_those_spoken_of(heaps: &mut Vec<Heap>, work: &Work) {
    let graph = &work.graph;
    let errors = work.diagnostics.iter().filter(|found| found.is_error());
    let places = BoxTree::new(errors.filter_map(Diagnostic::bounds).zip(0..));
    let mut is_blamed = FixedBitSet::with_capacity(graph.edge_count());
    is_blamed.extend(work.blamed.iter().map(|edge| edge.index()));
    graph.add_ancestors(&mut is_blamed);

    let is_spoken_of =
        |edge: &EdgeId| is_blamed[edge.index()] || !places.meeting(graph.bounds(*edge)).is_empty();
    heaps.retain(|heap| !heap.pieces.iter().any(is_spoken_of));
}

fn error(work: &Work, heap: &Heap) -> Diagnostic {
    let graph = &work.graph;
    for (label, message) in &work.grammar.compiled().unread {
        if let Some(piece) = heap
            .pieces
            .iter()
            .find(|piece| graph.label(**piece) == *label)
        {
            let text = message.text.replace("{}", &describe(graph, *piece));
            return Diagnostic::error(Code::UnreadInk, text)
                .hint(&message.hint)
                .at(heap.bounds);
        }
    }
    let hint = "connect it, or move it away; `explain --stage roles` shows what each piece of ink \
                was taken for";
    Diagnostic::error(Code::UnreadInk, message(graph, heap))
        .hint(hint)
        .at(heap.bounds)
}

/// Format 1 cannot say what is decoration, so one warning stands for all. It points at a symbol if
/// it can, as that is the more likely to matter.
fn warning(graph: &Hypergraph, heaps: &[Heap]) -> Option<Diagnostic> {
    let is_symbol = |piece: &EdgeId| graph.info(*piece).kind == EdgeKind::Symbol;
    let with_symbols = heaps.iter().find(|heap| heap.pieces.iter().any(is_symbol));
    let heap = with_symbols.or(heaps.first())?;
    let mut message = message(graph, heap);
    if heaps.len() > 1 {
        message += &format!("; there are {} such places", heaps.len());
    }
    let hint = "see that it is only decoration: `explain --stage roles` shows it all";
    Some(
        Diagnostic::warning(Code::UnreadInk, message)
            .hint(hint)
            .at(heap.bounds),
    )
}

fn message(graph: &Hypergraph, heap: &Heap) -> String {
    let mut names: Vec<String> = Vec::new();
    for &piece in &heap.pieces {
        let name = describe(graph, piece);
        if !names.contains(&name) {
            names.push(name);
        }
        if names.len() > MAX_NAMED {
            names[MAX_NAMED] = "more".into();
            break;
        }
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        format!("this ink is not read: {last}")
    } else {
        format!("this ink is not read: {} and {last}", names.join(", "))
    }
}

fn describe(graph: &Hypergraph, piece: EdgeId) -> String {
    let info = graph.info(piece);
    match graph.label(piece) {
        Label::TEXT => {
            let string = graph.attribute(piece, slot::STRING).to_string();
            let shown: String = string.chars().take(MAX_SHOWN).collect();
            format!("the text `{}`", shown.replace('\n', " "))
        }
        Label::LINE => "a line".into(),
        Label::ARC => "a curve".into(),
        Label::FILL => "a filled shape".into(),
        Label::PICTURE => "a bitmap".into(),
        Label::TAUGHT => "a taught symbol".into(),
        _ if info.name.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("an `{}`", info.name),
        _ => format!("a `{}`", info.name),
    }
}
