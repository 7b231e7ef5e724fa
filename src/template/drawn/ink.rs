//! Takes a drawn template apart: its directives, its frames, its labels with holes, its wires, and the rest.

use kurbo::Rect;

use super::labels::Label;
use super::regions::{self, Wire};
use crate::base::diagnostic::{Code, Diagnostic, Lines};
use crate::base::geometry::Area;
use crate::base::value::Value;
use crate::drawing::{Drawing, Mark, Text};
use crate::engine::hypergraph::{self, EdgeKind, Hypergraph};
use crate::iec::scl::Dialect;
use crate::render::layout::{self, Anchor, Ink, Piece};
use crate::template::Checked;
use crate::template::formula::{Expr, Holes, Item, Reader, Step};

pub(super) struct Frame {
    pub bounds: Rect,
    pub condition: Expr,
    pub source: String,
}

#[derive(Default)]
pub(super) struct Marked {
    /// In reading order.
    pub directives: Vec<Item>,
    pub frames: Vec<Frame>,
    pub labels: Vec<Label>,
    /// All that is no directive, no frame and no label with holes.
    pub rest: Drawing,
}

pub(super) fn take_apart(drawing: &Drawing) -> Checked<Marked> {
    let (figures, mut marked) = (crate::engine::scan::figures(drawing)?, Marked::default());
    let boxes = || {
        figures
            .labelled(hypergraph::Label::OUTLINE)
            .iter()
            .map(|outline| figures.edge(*outline))
    };
    let mut dashed: Vec<Rect> = boxes()
        .filter(|outline| outline.attribute("dashed") == Some(&Value::Bool(true)))
        .map(|outline| outline.shape().bounds())
        .collect();
    let (mut texts, mut hidden) = (
        drawing
            .marks
            .iter()
            .filter_map(|mark| {
                if let Mark::Text(text) = mark {
                    Some(text)
                } else {
                    None
                }
            })
            .collect::<Vec<&Text>>(),
        Vec::new(),
    );
    texts.sort_by(|a, b| {
        a.bounds
            .y1
            .total_cmp(&b.bounds.y1)
            .then(a.bounds.x0.total_cmp(&b.bounds.x0))
    });
    for Text {
        string,
        bounds,
        size,
        ..
    } in texts.iter().copied().filter(|text| text.is_for_template())
    {
        let (lines, mut holes) = (Lines::new(string), Holes::new());
        let mut reader = Reader::new(
            string.trim(),
            &lines,
            Some((*bounds).into()),
            Dialect::St,
            &mut holes,
        );
        let fault = |message: &str, hint: &str| {
            Diagnostic::error(Code::Formula, message)
                .at(*bounds)
                .hint(hint)
        };
        if !string.trim_start().starts_with('@') {
            let parts = reader.parts()?;
            marked.labels.push(Label {
                holes: vec![None; parts.len()],
                parts,
                bounds: *bounds,
                size: *size,
                anchor: Anchor::Middle,
                room: 0.0,
            });
            continue;
        }
        match reader.directive()? {
            Step::If(condition) => {
                // The label stands at a frame's top or bottom edge, inside or outside.
                let gap = |frame: &Rect| {
                    [frame.y0, frame.y1]
                        .map(|y| {
                            Area::from(Rect {
                                y0: y,
                                y1: y,
                                ..*frame
                            })
                            .distance(&Area::from(*bounds))
                        })
                        .into_iter()
                        .fold(f64::MAX, f64::min)
                };
                let nearest = (0..dashed.len())
                    .filter(|frame| gap(&dashed[*frame]) < 1.5 * size)
                    .min_by(|a, b| gap(&dashed[*a]).total_cmp(&gap(&dashed[*b])));
                let frame = nearest.ok_or_else(|| {
                    fault(
                        "this condition stands at no dashed frame",
                        "draw a dashed rectangle, and write the condition along its top",
                    )
                })?;
                marked.frames.push(Frame {
                    bounds: dashed.swap_remove(frame),
                    condition,
                    source: string.trim()[3..].trim().into(),
                });
            }
            step @ (Step::Param(..) | Step::Var(..) | Step::Require(..) | Step::Kind(_)) => {
                marked.directives.push(Item::new(step, (*bounds).into()));
                let is_note = |outline: &Rect| {
                    outline.contains(bounds.center())
                        && texts.iter().all(|text| {
                            !outline.contains(text.bounds.center())
                                || text.string.trim_start().starts_with('@')
                        })
                };
                hidden.extend(
                    boxes()
                        .map(|outline| outline.shape().bounds())
                        .filter(is_note)
                        .map(|note| note.inflate(0.2 * size, 0.2 * size)),
                );
            }
            _ => {
                return Err(fault(
                    "a drawing cannot have this directive",
                    "it can have @param, @var, @require and @kind, and @if at a frame",
                ));
            }
        }
    }
    let is_of_template = |mark: &Mark| match mark {
        Mark::Text(text) => text.is_for_template(),
        Mark::Stroke {
            dashed: true,
            width,
            ..
        } if marked
            .frames
            .iter()
            .any(|frame| is_on(frame.bounds, mark.bounds(), *width)) =>
        {
            true
        }
        Mark::Fill { tint: true, .. }
            if marked.frames.iter().any(|frame| {
                is_on(frame.bounds, mark.bounds(), 2.0)
                    && mark.bounds().area() > 0.9 * frame.bounds.area()
            }) =>
        {
            true
        }
        _ => hidden.iter().any(|note| note.contains_rect(mark.bounds())),
    };
    marked.rest.marks = drawing
        .marks
        .iter()
        .filter(|mark| !is_of_template(mark))
        .cloned()
        .collect();
    let (ink, words): (Vec<&Mark>, Vec<&Mark>) = marked
        .rest
        .marks
        .iter()
        .partition(|mark| !matches!(mark, Mark::Text(_)));
    let (ink, words) = (
        ink.into_iter().map(Mark::bounds).collect::<Vec<_>>(),
        words
            .into_iter()
            .map(Mark::bounds)
            .chain(marked.labels.iter().map(|label| label.bounds))
            .collect::<Vec<_>>(),
    );
    marked
        .labels
        .iter_mut()
        .for_each(|label| label.settle(&ink, &words));
    Ok(marked)
}

/// Whether ink lies in a frame and reaches its edge.
fn is_on(frame: Rect, ink: Rect, reach: f64) -> bool {
    frame.inflate(reach, reach).contains_rect(ink)
        && !frame.inflate(-reach, -reach).contains_rect(ink)
}

/// The ink of a template with everything switched on.
pub(super) struct Parts {
    wires: Vec<Wire>,
    /// Each with the bounds that decide which frames it is in.
    others: Vec<(Piece, Rect)>,
    bodies: Vec<Rect>,
}

impl Parts {
    /// `graph` has been reduced, so that its wires know their nets.
    pub fn new(graph: &Hypergraph, frames: &[Frame]) -> Checked<Self> {
        let symbols = graph.ids().filter(|edge| {
            graph.info(*edge).kind == EdgeKind::Symbol
                && matches!(graph.shape(*edge), Area::Line(_))
        });
        let nets: rustc_hash::FxHashMap<_, _> = symbols
            .filter_map(|wire| {
                Some((
                    *graph.parts(wire).first()?,
                    graph.edge(wire).nodes().last()?,
                ))
            })
            .collect();
        let mut parts = Self {
            wires: Vec::new(),
            others: Vec::new(),
            bodies: Vec::new(),
        };
        for (figure, piece) in layout::traced(graph) {
            let body = piece
                .iter()
                .filter(|ink| !matches!(ink, Ink::Text { .. }))
                .map(Ink::bounds)
                .reduce(|a, b| a.union(b));
            let cuts = |frame: &&Frame| {
                body.is_some_and(|body| {
                    body.intersect(frame.bounds).area() > 0.0
                        && !frame.bounds.contains_rect(body)
                        && !body.contains_rect(frame.bounds)
                })
            };
            match (
                layout::as_line(&piece).zip(nets.get(&figure)),
                frames.iter().find(cuts),
            ) {
                (Some(((line, pen), net)), _) => parts.wires.push(Wire {
                    line,
                    pen,
                    net: *net,
                }),
                (_, Some(frame)) => {
                    let error = Diagnostic::error(
                        Code::AmbiguousFrame,
                        format!("the frame of `{}` cuts through this symbol", frame.source),
                    );
                    return Err(error
                        .at(body.unwrap_or_default())
                        .hint("draw the frame around it, or clear of it"));
                }
                _ => {
                    // A value beside a block can be switched apart from it.
                    let is_beside = |ink: &Ink| {
                        let at = ink.bounds().center();
                        let is_level =
                            |body: Rect| (body.y0..body.y1).contains(&at.y) && !body.contains(at);
                        matches!(ink, Ink::Text { .. }) && body.is_some_and(is_level)
                    };
                    let (values, own): (Piece, Piece) = piece.iter().cloned().partition(is_beside);
                    parts.others.extend(
                        values
                            .into_iter()
                            .map(|value| (vec![value.clone()], value.bounds())),
                    );
                    parts
                        .others
                        .push((own, body.unwrap_or(layout::bounds(&piece))));
                    parts.bodies.extend(body);
                }
            }
        }
        for (frame, other) in frames
            .iter()
            .flat_map(|frame| frames.iter().map(move |other| (frame.bounds, other.bounds)))
        {
            if frame.intersect(other).area() > 0.0
                && !frame.contains_rect(other)
                && !other.contains_rect(frame)
            {
                return Err(
                    Diagnostic::error(Code::AmbiguousFrame, "two frames overlap here")
                        .at(frame.intersect(other))
                        .hint("draw one within the other, or apart"),
                );
            }
        }
        Ok(parts)
    }

    /// What is left when some frames are switched off.
    pub fn without(&self, off: &[Rect]) -> (Vec<Piece>, Option<Diagnostic>) {
        let outermost: Vec<Rect> = off
            .iter()
            .copied()
            .filter(|frame| {
                !off.iter()
                    .any(|other| other != frame && other.contains_rect(*frame))
            })
            .collect();
        let mut doubtful = Vec::new();
        let wires = regions::without(&self.wires, &self.bodies, &outermost, &mut doubtful)
            .into_iter()
            .map(|wire| vec![wire.pen.shape(wire.line)]);
        let is_kept = |piece: &&(Piece, Rect)| {
            !off.iter()
                .any(|frame| frame.contains(piece.1.center()) && !piece.1.contains_rect(*frame))
        };
        let doubt = doubtful.first().map(|frame| {
            Diagnostic::error(
                Code::AmbiguousFrame,
                "this frame stands between a fork and a join, so it may leave a wire or a gap",
            )
            .at(*frame)
            .hint("draw the two ways as separate rungs, each in a frame")
        });
        (
            wires
                .chain(
                    self.others
                        .iter()
                        .filter(is_kept)
                        .map(|piece| piece.0.clone()),
                )
                .collect(),
            doubt,
        )
    }
}
