//! Has each region read by its notation, as a drawing of its own.
//!
//! So a fault costs only its own region, and no search or parse spans a whole document.

use kurbo::{Rect, Vec2};
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{self, Code, Diagnostic};
use crate::base::geometry::Area;
use crate::base::parallel;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::attribute::{Evaluation, evaluate};
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::pieces::Pieces;
use crate::engine::reduce::{Model, reduce};
use crate::engine::region::{Handover, LostPiece, Region, share_within};
use crate::engine::scan::Scan;
use crate::engine::work::Work;
use crate::engine::{parse, scan};

/// Regions that share less than this much of the smaller one only touch, up to rounding.
const TOUCHING: f64 = 1e-6;

/// Gives each region that has a notation its `content`, or else its errors.
pub(super) fn read_regions(model: Model) -> Model {
    let mut work = model.work;
    if work.halted || !work.grammar.has_two_passes() {
        return Model { work };
    }
    report_overlaps(&mut work);
    let regions: Vec<_> = handovers(&work).collect();
    let results = parallel::map(regions, |(region, handover)| {
        let reading = read(start(&work, region, handover));
        let result = Finding::of(&reading, region, &work);
        (region.edge, handover.content, result)
    });
    if let Some((_, _, first)) = results.first()
        && results.iter().all(|(_, _, result)| result.is_blank)
    {
        work.diagnostics.extend_from_slice(&first.diagnostics);
        work.halted = true;
        return Model { work };
    }
    for (region, content, result) in results {
        result.bring_into(&mut work, region, content);
    }
    diagnostic::sort(&mut work.diagnostics);
    Model { work }
}

/// The finished readings of a document's regions, with all their edges where they are printed.
///
/// Together they take many times the memory of the document. So they are not kept, but made again
/// for a picture or for the editor.
pub(crate) fn read_again(document: &Work) -> Vec<Evaluation> {
    read_some_again(document, |_| true)
}

/// The same for the regions that are wanted, each of which is told by its first piece.
pub(crate) fn read_some_again(
    document: &Work,
    is_wanted: impl Fn(&Region) -> bool,
) -> Vec<Evaluation> {
    if document.halted {
        return Vec::new();
    }
    let wanted = handovers(document).filter(|(region, _)| is_wanted(region));
    parallel::map(wanted.collect(), |(region, handover)| {
        let mut reading = read(start(document, region, handover));
        let moves = Pieces::of(document, region).moves();
        reading.work.graph.move_shapes(|shape| moves.undo(shape));
        reading
    })
}

/// The tiles whose contents have other places in the terms than in print, as they stand beside the
/// first of their row there. Each has its printed bounds, and how far it is moved.
pub(crate) fn moved_tiles(document: &Work) -> Vec<(Rect, Vec2)> {
    let mut tiles = Vec::new();
    for (region, _) in handovers(document).filter(|(own, _)| own.is("is_tiled", &document.graph)) {
        let pieces = Pieces::of(document, region);
        let rows = pieces.moves_of_rows();
        for (printed, shift) in pieces.with_shifts() {
            let in_terms = rows.undo(&(printed + shift).into()).bounds();
            tiles.push((printed, in_terms.origin() - printed.origin()));
        }
    }
    tiles.retain(|(printed, shift)| shift.hypot() > TOUCHING * printed.width());
    tiles
}

/// The regions that a notation reads, each by its first piece.
pub(super) fn handovers(work: &Work) -> impl Iterator<Item = (&Region, &Handover)> {
    all_pieces(work).filter(|(_, handover)| handover.shift.is_none())
}

fn all_pieces(work: &Work) -> impl Iterator<Item = (&Region, &Handover)> {
    let regions = work.regions.all.iter();
    regions.filter_map(|region| Some((region, region.handover.as_ref()?)))
}

/// The region's figures, before any rule of its notation has run.
pub(super) fn start(document: &Work, region: &Region, handover: &Handover) -> Work {
    let notation = document.grammar.notation(handover.notation);
    let pieces = Pieces::of(document, region);
    let figures = if pieces.are_several() {
        pieces.figures(&document.graph)
    } else {
        Ok(figures_of(&document.graph, region, &handover.ink))
    };
    let fault = figures.as_ref().err().cloned();
    let figures = figures.unwrap_or_else(|_| Hypergraph::new());
    let mut work = Work::new(figures, notation, &document.choices, document.parsing);
    work.settle(document.settled.for_pieces(&pieces.with_shifts()));
    if let Some(fault) = fault {
        work.halt(fault);
    }
    let globals = notation.compiled().given.iter().flatten();
    work.given = globals.copied().zip(handover.given.clone()).collect();
    work
}

/// The first step for each region that a notation reads.
pub(crate) fn scans(document: &Model) -> Vec<Scan> {
    let document = &document.work;
    let starts = handovers(document).map(|(region, handover)| start(document, region, handover));
    starts.map(scan_region).collect()
}

fn scan_region(mut work: Work) -> Scan {
    let grammar = work.grammar.clone();
    scan::run(&mut work, &grammar.compiled().scan_rules);
    Scan { work }
}

fn read(work: Work) -> Evaluation {
    let model = read_regions(reduce(scan_region(work)));
    evaluate(parse::parse(model))
}

/// A graph of the ink, with the outlines that it closes and the pages that it lies on.
fn figures_of(document: &Hypergraph, region: &Region, ink: &[EdgeId]) -> Hypergraph {
    let mut graph = Hypergraph::new();
    let mut add = |edge: EdgeId, shape: Area, parts: &[EdgeId]| {
        let attributes = document.edge(edge).attributes();
        let values = attributes.map(|(_, value)| value.clone()).enumerate();
        graph.add_edge(document.label(edge), shape, &[], values, parts)
    };
    let mut uncut = FxHashMap::default();
    for &edge in ink {
        let Some(share) = share_within(region.bounds, document, edge) else {
            continue;
        };
        let is_whole = share == *document.shape(edge);
        let copy = add(edge, share, &[]);
        if is_whole {
            uncut.insert(edge, copy);
        }
    }
    for outline in document.figures_meeting(Label::OUTLINE, region.bounds) {
        let sides = document.parts(outline).iter();
        if let Some(sides) = sides
            .map(|side| uncut.get(side).copied())
            .collect::<Option<Vec<_>>>()
        {
            add(outline, document.shape(outline).clone(), &sides);
        }
    }
    for page in document.figures_meeting(Label::PAGE, region.bounds) {
        add(page, document.shape(page).clone(), &[]);
    }
    graph.close_figures();
    graph
}

/// Ink in two regions would be in the program twice.
fn report_overlaps(work: &mut Work) {
    let mut errors = Vec::new();
    let mut blamed = Vec::new();
    for (region, _) in all_pieces(work) {
        for other in work.regions.meeting(&region.bounds.into()) {
            let shared = region.bounds.intersect(other.bounds);
            let least = TOUCHING * region.bounds.area().min(other.bounds.area());
            if other.handover.is_some() && other.edge > region.edge && shared.area() > least {
                let message = "this lies in two regions that are each read by themselves";
                let hint = "look for a number or a heading that is out of place";
                errors.push(
                    Diagnostic::error(Code::Syntax, message)
                        .hint(hint)
                        .at(shared),
                );
                blamed.extend([region.edge, other.edge]);
            }
        }
    }
    work.diagnostics.append(&mut errors);
    work.blamed.append(&mut blamed);
}

/// What is kept of the reading of a region. Its places are those where the ink is printed.
struct Finding {
    diagnostics: Vec<Diagnostic>,
    /// None after an error, unless the region is partial. It has places instead of edges.
    content: Option<Value>,
    /// The nodes in the content, which are still those of the region's graph.
    nodes: FxHashMap<NodeId, Area>,
    /// What the content of a partial region lacks.
    lost: Vec<LostPiece>,
    /// Whether it has no diagram, and no unit or number that promises one.
    is_blank: bool,
}

impl Finding {
    fn of(reading: &Evaluation, region: &Region, document: &Work) -> Self {
        let pieces = Pieces::of(document, region);
        let moves = pieces.moves();
        let is_named = region.identity(&document.graph).is_some();
        let mut diagnostics = Vec::new();
        for found in &reading.work.diagnostics {
            let mut found = found.clone();
            // Its heading or its number says that a diagram is there.
            if is_named && found.is(Code::NoDiagram) {
                found = found.recoded(Code::UnreadInk);
            }
            if let Some(place) = found.bounds().filter(|_| found.file.is_none()) {
                found = found.at(moves.undo(&place.into()).bounds());
            }
            diagnostics.push(found.or_at(region.bounds.into(), &None));
        }

        // Positions give the order of execution, so tiles side by side must stay so.
        let moves = if region.is("is_tiled", &document.graph) {
            pieces.moves_of_rows()
        } else {
            moves
        };
        let is_partial = region.is("is_partial", &document.graph);
        let mut lost = if is_partial {
            reading.work.lost_pieces()
        } else {
            Vec::new()
        };
        for piece in &mut lost {
            piece.bounds = moves.undo(&piece.bounds.into()).bounds();
        }

        let graph = &reading.work.graph;
        let mut nodes = FxHashMap::default();
        let mut detached = |leaf: &Value| match *leaf {
            Value::Edge(edge) => Value::Area(moves.undo(graph.shape(edge))),
            Value::Area(ref area) => Value::Area(moves.undo(area)),
            Value::Node(node) => {
                let root = graph.root(node);
                nodes.insert(root, moves.undo(graph.area(root)));
                Value::Node(root)
            }
            _ => leaf.clone(),
        };
        let output = reading
            .output()
            .filter(|_| is_partial || !reading.work.has_errors());
        let content = output.map(|value| value.with_leaves(&mut detached));
        Self {
            diagnostics,
            content,
            nodes,
            lost,
            is_blank: !is_named && reading.work.has(Code::NoDiagram),
        }
    }

    /// Gives the content to the region's attribute in that slot, with nodes of the document.
    fn bring_into(mut self, document: &mut Work, region: EdgeId, slot: usize) {
        if self.is_blank {
            document.regions.blank.push(document.graph.bounds(region));
            document.blamed.push(region);
            return;
        }
        document.diagnostics.append(&mut self.diagnostics);
        document.regions.lost.append(&mut self.lost);
        let Some(content) = self.content else {
            document.blamed.push(region);
            return;
        };
        let mut copies = FxHashMap::default();
        let content = content.with_leaves(&mut |leaf| match *leaf {
            Value::Node(node) => {
                let copy = || document.graph.add_node(self.nodes[&node].clone());
                Value::Node(*copies.entry(node).or_insert_with(copy))
            }
            _ => leaf.clone(),
        });
        document.graph.set_attribute(region, slot, content);
    }
}
