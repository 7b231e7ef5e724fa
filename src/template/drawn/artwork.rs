//! The ink of a template's diagram, in the pieces that frames switch on and off.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::markup::Frame;
use super::rewire::{Wire, rewire};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId};
use crate::engine::hypergraph::{EdgeKind, Hypergraph};
use crate::render::layout::{self, Ink, Piece};
use crate::template::findings::Checked;

/// The ink with every frame switched on.
#[derive(Default)]
pub(super) struct Artwork {
    wires: Vec<Wire>,
    /// All that is no wire.
    elements: Vec<Element>,
    /// The bounds of each symbol without its texts.
    bodies: Vec<Rect>,
}

/// Ink that is switched as a whole.
struct Element {
    piece: Piece,
    /// These decide which frames it is in.
    bounds: Rect,
}

/// What is left when some frames are switched off.
pub(super) struct Remains {
    pub pieces: Vec<Piece>,
    /// Set if it is not clear what one of those frames should leave.
    pub fault: Option<Diagnostic>,
}

impl Artwork {
    /// `graph` has been reduced, so that its wires know their nets.
    pub fn new(graph: &Hypergraph, frames: &[Frame]) -> Checked<Self> {
        let nets = nets_by_figure(graph);
        let mut artwork = Self::default();
        for (figure, piece) in layout::traced(graph) {
            if let Some((line, pen)) = layout::as_line(&piece)
                && let Some(&net) = nets.get(&figure)
            {
                artwork.wires.push(Wire { line, pen, net });
            } else if let Some(body) = body_of(&piece) {
                check_not_cut(body, frames)?;
                artwork.add_symbol(piece, body);
            } else {
                let bounds = layout::bounds(&piece);
                artwork.elements.push(Element { piece, bounds });
            }
        }
        check_no_overlap(frames)?;
        Ok(artwork)
    }

    /// Switches off the frames with these bounds.
    pub fn without(&self, frames: &[Rect]) -> Remains {
        let rewired = rewire(&self.wires, &self.bodies, &outermost(frames));
        let mut pieces = Vec::new();
        for wire in rewired.wires {
            pieces.push(vec![wire.pen.shape(wire.line)]);
        }
        for element in &self.elements {
            if !frames.iter().any(|frame| element.is_in(*frame)) {
                pieces.push(element.piece.clone());
            }
        }
        let fault = rewired.ambiguous_frame.map(between_fork_and_join);
        Remains { pieces, fault }
    }

    /// A value beside a block can be switched apart from it.
    fn add_symbol(&mut self, inks: Piece, body: Rect) {
        let mut symbol = Piece::new();
        for ink in inks {
            if is_text_beside(&ink, body) {
                self.elements.push(Element {
                    bounds: ink.bounds(),
                    piece: vec![ink],
                });
            } else {
                symbol.push(ink);
            }
        }
        self.elements.push(Element {
            piece: symbol,
            bounds: body,
        });
        self.bodies.push(body);
    }
}

impl Element {
    /// What goes around the frame, such as the border of the page, is not in it.
    fn is_in(&self, frame: Rect) -> bool {
        frame.contains(self.bounds.center()) && !self.bounds.contains_rect(frame)
    }
}

/// The net of each line that the grammar has taken for a wire.
fn nets_by_figure(graph: &Hypergraph) -> FxHashMap<EdgeId, NodeId> {
    let mut nets = FxHashMap::default();
    for edge in graph.ids() {
        if graph.info(edge).kind == EdgeKind::Symbol
            && matches!(graph.shape(edge), Area::Line(_))
            && let Some(figure) = graph.parts(edge).first()
            && let Some(net) = graph.edge(edge).nodes().last()
        {
            nets.insert(*figure, net);
        }
    }
    nets
}

/// The bounds of all but its texts. `None` if it has nothing else.
fn body_of(piece: &Piece) -> Option<Rect> {
    let figures = piece.iter().filter(|ink| !matches!(ink, Ink::Text { .. }));
    figures.map(Ink::bounds).reduce(|a, b| a.union(b))
}

fn is_text_beside(ink: &Ink, body: Rect) -> bool {
    if !matches!(ink, Ink::Text { .. }) {
        return false;
    }
    let center = ink.bounds().center();
    (body.y0..body.y1).contains(&center.y) && !body.contains(center)
}

/// The frames that lie within no other.
fn outermost(frames: &[Rect]) -> Vec<Rect> {
    let mut outermost = Vec::new();
    for frame in frames {
        let is_nested = frames
            .iter()
            .any(|other| other != frame && other.contains_rect(*frame));
        if !is_nested {
            outermost.push(*frame);
        }
    }
    outermost
}

fn check_not_cut(body: Rect, frames: &[Frame]) -> Checked<()> {
    let Some(frame) = frames
        .iter()
        .find(|frame| partly_overlap(body, frame.bounds))
    else {
        return Ok(());
    };
    let message = format!("the frame of `{}` cuts through this symbol", frame.source);
    Err(Diagnostic::error(Code::AmbiguousFrame, message)
        .at(body)
        .hint("draw the frame around it, or clear of it"))
}

fn check_no_overlap(frames: &[Frame]) -> Checked<()> {
    for frame in frames {
        for other in frames {
            if partly_overlap(frame.bounds, other.bounds) {
                return Err(
                    Diagnostic::error(Code::AmbiguousFrame, "two frames overlap here")
                        .at(frame.bounds.intersect(other.bounds))
                        .hint("draw one within the other, or apart"),
                );
            }
        }
    }
    Ok(())
}

/// Whether they share some area, and neither holds the other.
fn partly_overlap(a: Rect, b: Rect) -> bool {
    a.intersect(b).area() > 0.0 && !a.contains_rect(b) && !b.contains_rect(a)
}

fn between_fork_and_join(frame: Rect) -> Diagnostic {
    let message = "this frame stands between a fork and a join, so it may leave a wire or a gap";
    Diagnostic::error(Code::AmbiguousFrame, message)
        .at(frame)
        .hint("draw the two ways as separate rungs, each in a frame")
}
