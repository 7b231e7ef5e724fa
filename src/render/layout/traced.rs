//! From a recognised drawing to pieces of ink, and back. The ink of each symbol stays together, with its name.

use kurbo::{Line, Point, Shape};
use rustc_hash::FxHashMap;

use super::{Anchor, Ink, Pen, Piece};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, Value};
use crate::drawing::lettering::{Face, width};
use crate::drawing::{Drawing, Mark, Paint, Text};
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label};

pub(crate) fn drawing<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Drawing {
    let mut drawing = Drawing::new();
    for ink in pieces.flatten() {
        match ink {
            Ink::Stroke(path, pen) => {
                drawing
                    .marks
                    .extend(path.segments().map(|segment| Mark::Stroke {
                        segment,
                        width: pen.width,
                        dashed: pen.is_dashed,
                    }))
            }
            Ink::Fill(path, colour) => {
                let [_, rgb @ ..] = colour.to_be_bytes();
                let paint = Paint { rgb, opacity: 1.0 };
                drawing.marks.push(Mark::Fill {
                    path: path.clone(),
                    rim: 0.0,
                    tint: paint.is_pale(),
                    paint,
                });
            }
            Ink::Text { text, size, .. } => drawing.marks.push(Mark::Text(Text {
                string: text.clone(),
                bounds: ink.bounds(),
                size: *size,
                outlined: false,
            })),
            Ink::Page(paper) => drawing.marks.push(Mark::Page(*paper)),
        }
    }
    drawing
}

/// Each piece with its first figure.
pub(crate) fn traced(graph: &Hypergraph) -> Vec<(EdgeId, Piece)> {
    let is_symbol = |edge: EdgeId| {
        graph.info(edge).kind == EdgeKind::Symbol && !matches!(graph.shape(edge), Area::Line(_))
    };
    let mut owners = FxHashMap::<EdgeId, EdgeId>::default();
    for symbol in graph.ids().filter(|edge| is_symbol(*edge)) {
        graph
            .ancestors(symbol)
            .into_iter()
            .for_each(|part| _ = owners.entry(part).or_insert(symbol));
    }
    for terminal in graph.ids().filter(|edge| graph.info(*edge).terminal) {
        let Some(symbol) =
            std::iter::successors(Some(terminal), |edge| graph.parts(*edge).first().copied())
                .find(|edge| is_symbol(*edge))
        else {
            continue;
        };
        let is_mark = |part: &EdgeId| {
            graph
                .bounds(symbol)
                .inflate(2.0, 2.0)
                .contains_rect(graph.bounds(*part))
        };
        for part in graph.ancestors(terminal) {
            if graph.label(part) == Label::TEXT && !owners.contains_key(&part)
                || is_mark(&part) && owners.contains_key(&part)
            {
                owners.insert(part, symbol);
            }
        }
    }
    let (mut pieces, mut numbers) = (Vec::<(EdgeId, Piece)>::new(), FxHashMap::default());
    for figure in graph
        .labelled(Label::PAGE)
        .iter()
        .copied()
        .chain(graph.ink())
    {
        let number = *numbers
            .entry(owners.get(&figure).copied().unwrap_or(figure))
            .or_insert(pieces.len());
        pieces.resize_with(pieces.len().max(number + 1), || (figure, Vec::new()));
        pieces[number].1.extend(ink(graph, figure));
    }
    pieces
}

fn ink(graph: &Hypergraph, figure: EdgeId) -> Vec<Ink> {
    let (edge, bounds) = (graph.edge(figure), graph.bounds(figure));
    let number = |name| {
        if let Some(Value::Number(number)) = edge.attribute(name) {
            Some(*number)
        } else {
            None
        }
    };
    let holds = |name| edge.attribute(name) == Some(&Value::Bool(true));
    vec![match graph.label(figure) {
        Label::PAGE => Ink::Page(bounds),
        Label::TEXT => {
            let (text, size) = (
                edge.attribute("string")
                    .and_then(Value::as_text)
                    .unwrap_or_default(),
                number("size").unwrap_or(0.0),
            );
            let width = Some(bounds.width())
                .filter(|own| (own - size * width(text, Face::Sans)).abs() > 0.01 * size);
            Ink::Text {
                text: text.into(),
                at: Point::new(bounds.center().x, bounds.y1),
                anchor: Anchor::Middle,
                size,
                width,
            }
        }
        Label::FILL if holds("tint") => Ink::Fill(edge.shape().to_path(), 0xdcdcdc),
        Label::FILL => Ink::Fill(edge.shape().to_path(), number("hue").map_or(0, of_hue)),
        // A bitmap may be part of a symbol, so something that no grammar knows must stay in its place.
        Label::PICTURE => {
            let slant = |from: f64, to: f64| {
                Pen::PLAIN.shape(Line::new((from, bounds.y0), (to, bounds.y1)))
            };
            return vec![
                Pen::PLAIN.shape(bounds.to_path(0.1)),
                slant(bounds.x0, bounds.x1),
                slant(bounds.x1, bounds.x0),
            ];
        }
        _ => Ink::Stroke(
            edge.shape().to_path(),
            Pen {
                width: number("thickness").unwrap_or(1.0),
                is_dashed: holds("dashed"),
                colour: 0,
            },
        ),
    }]
}

/// A dark colour of that hue.
fn of_hue(degrees: f64) -> u32 {
    let part = |turn: f64| (90.0 + 80.0 * libm::cos((degrees - turn).to_radians())) as u32;
    part(0.0) << 16 | part(120.0) << 8 | part(240.0)
}
