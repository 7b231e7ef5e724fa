//! From a recognised drawing to pieces of ink, and back. The ink of each symbol stays together,
//! with its name.

use kurbo::{BezPath, Point};
use rustc_hash::FxHashMap;

use crate::base::value::{EdgeId, Value};
use crate::drawing::lettering::{self, Face};
use crate::drawing::{Drawing, Mark, Text, UnknownPaint};
use crate::engine::claims;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::render::layout::arcs;
use crate::render::layout::ink::{Anchor, BLACK, Ink, Letters, Pen, Piece, paint_of};

/// Text is stretched if its width is off the estimate by more than this share of its size.
const WIDTH_TOLERANCE: f64 = 0.01;
/// A figure knows only the hue of its paint, and whether that is pale or grey. These colours, and
/// those of [`with_hue`], read back as the same.
const LIGHT_GREY: u32 = 0xdcdcdc;
const MIDDLE_GREY: u32 = 0x8c8c8c;
/// The mean of a colour's channels, and how far each may be from that.
const DARK: (f64, f64) = (90.0, 80.0);
const PALE: (f64, f64) = (215.0, 40.0);

/// The ink of a drawing in pieces, each with its first figure. Each lead is a piece of its own, as
/// other wires are.
pub(crate) fn traced(graph: &Hypergraph) -> Vec<(EdgeId, Piece)> {
    let mut owners = Owners::default();
    for symbol in claims::symbols(graph) {
        owners.extend(symbol.figures.iter().map(|figure| (*figure, symbol.edge)));
    }
    pieces(graph, &owners)
}

/// The same with the leads in their symbols. Where a document has regions, only their graphs know
/// its symbols.
#[cfg(feature = "editor")]
pub(crate) fn traced_with_regions(
    graph: &Hypergraph,
    regions: &[Hypergraph],
) -> Vec<(EdgeId, Piece)> {
    let owners = if regions.is_empty() {
        owners(graph)
    } else {
        owners_in_regions(graph, regions)
    };
    pieces(graph, &owners)
}

fn pieces(graph: &Hypergraph, owners: &Owners) -> Vec<(EdgeId, Piece)> {
    let mut pieces: Vec<(EdgeId, Piece)> = Vec::new();
    let mut numbers = FxHashMap::default();
    let pages = graph.labelled(Label::PAGE).iter().copied();
    for figure in pages.chain(graph.ink()) {
        let owner = owners.get(&figure).copied().unwrap_or(figure);
        let number = *numbers.entry(owner).or_insert(pieces.len());
        if number == pieces.len() {
            pieces.push((figure, Piece::new()));
        }
        let (_, piece) = &mut pieces[number];
        trace(graph, figure, piece);
    }
    pieces
}

/// The drawing that a reader would make of the pieces.
pub(crate) fn drawing<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Drawing {
    let mut drawing = Drawing::new();
    for ink in pieces.flatten() {
        add_marks(ink, &mut drawing.marks);
    }
    drawing
}

fn add_marks(ink: &Ink, marks: &mut Vec<Mark>) {
    match ink {
        Ink::Stroke(path, pen) => {
            for segment in path.segments() {
                marks.push(Mark::Stroke {
                    segment,
                    width: pen.width,
                    dashed: pen.is_dashed,
                });
            }
        }
        Ink::Fill(path, colour) => marks.push(fill_mark(path.clone(), *colour)),
        Ink::Text {
            text,
            size,
            letters,
            ..
        } => {
            let paint = paint_of(letters.colour);
            marks.push(Mark::Text(Text {
                grey: paint.is_middle_grey(),
                hue: paint.hue(),
                outlined: letters.are_outlined,
                typed: letters.are_typed,
                ..Text::new(text.clone(), ink.bounds(), *size)
            }));
        }
        Ink::Picture(bounds, None) => marks.push(Mark::Picture(*bounds)),
        Ink::Picture(bounds, Some((cause, remedy))) => marks.push(Mark::Unknown(UnknownPaint {
            bounds: *bounds,
            cause: cause.clone(),
            remedy: remedy.clone(),
        })),
        Ink::Page(paper) => marks.push(Mark::Page(*paper)),
    }
}

fn fill_mark(path: BezPath, colour: u32) -> Mark {
    let paint = paint_of(colour);
    Mark::Fill {
        path,
        rim: 0.0,
        tint: paint.is_pale(),
        paint,
    }
}

/// For each figure that belongs to a symbol, that symbol.
type Owners = FxHashMap<EdgeId, EdgeId>;

#[cfg(feature = "editor")]
fn owners(graph: &Hypergraph) -> Owners {
    let mut owners = Owners::default();
    for symbol in claims::symbols(graph) {
        let ink = symbol.figures.iter().chain(&symbol.leads);
        owners.extend(ink.map(|figure| (*figure, symbol.edge)));
    }
    owners
}

/// For each figure of a document that belongs to a symbol of a region, the first that does.
#[cfg(feature = "editor")]
fn owners_in_regions(document: &Hypergraph, regions: &[Hypergraph]) -> Owners {
    let mut found = Owners::default();
    let originals: FxHashMap<_, _> = document
        .ink()
        .map(|figure| (label_and_place(document, figure), figure))
        .collect();
    for region in regions {
        let symbols = owners(region);
        let mut first_figures = Owners::default();
        for copy in region.ink() {
            if let Some(symbol) = symbols.get(&copy)
                && let Some(&figure) = originals.get(&label_and_place(region, copy))
            {
                found.insert(figure, *first_figures.entry(*symbol).or_insert(figure));
            }
        }
    }
    found
}

/// Equal for a figure and its copy in a region, unless the region has cut it.
#[cfg(feature = "editor")]
fn label_and_place(graph: &Hypergraph, figure: EdgeId) -> (Label, [u64; 4]) {
    let kurbo::Rect { x0, y0, x1, y1 } = graph.bounds(figure);
    (graph.label(figure), [x0, y0, x1, y1].map(f64::to_bits))
}

/// Adds the ink of a figure to a piece.
fn trace(graph: &Hypergraph, id: EdgeId, piece: &mut Piece) {
    let figure = Figure { graph, id };
    match graph.label(id) {
        Label::PAGE => piece.push(Ink::Page(graph.bounds(id))),
        Label::TEXT => piece.push(figure.text()),
        Label::FILL => piece.push(Ink::Fill(figure.path(), figure.fill_colour())),
        Label::PICTURE => piece.push(Ink::Picture(graph.bounds(id), figure.doubt())),
        Label::ARC => {
            let pen = figure.pen();
            piece.push(Ink::Stroke(arcs::path_of(graph.shape(id), pen.width), pen));
        }
        _ => piece.push(Ink::Stroke(figure.path(), figure.pen())),
    }
}

/// An edge that stands for ink, as the scanner has described it.
struct Figure<'a> {
    graph: &'a Hypergraph,
    id: EdgeId,
}

impl Figure<'_> {
    fn number(&self, name: &str) -> Option<f64> {
        match self.graph.edge(self.id).attribute(name) {
            Some(Value::Number(number)) => Some(*number),
            _ => None,
        }
    }

    fn is(&self, name: &str) -> bool {
        self.graph.edge(self.id).attribute(name) == Some(&Value::Bool(true))
    }

    fn path(&self) -> BezPath {
        self.graph.edge(self.id).shape().to_path()
    }

    fn pen(&self) -> Pen {
        Pen {
            width: self.number("thickness").unwrap_or(1.0),
            is_dashed: self.is("dashed"),
            colour: BLACK,
        }
    }

    fn fill_colour(&self) -> u32 {
        match (self.number("hue"), self.is("tint")) {
            (Some(hue), true) => with_hue(hue, PALE),
            (Some(hue), false) => with_hue(hue, DARK),
            (None, true) => LIGHT_GREY,
            (None, false) => BLACK,
        }
    }

    fn letters(&self) -> Letters {
        let colour = match self.number("hue") {
            Some(hue) => with_hue(hue, DARK),
            None if self.is("grey") => MIDDLE_GREY,
            None => BLACK,
        };
        Letters {
            colour,
            are_outlined: self.is("outlined"),
            are_typed: self.is("typed"),
        }
    }

    /// The cause and the remedy of unknown paint. A bitmap has none.
    fn doubt(&self) -> Option<(String, String)> {
        let attributes = self.graph.edge(self.id).attributes();
        let mut texts = attributes.filter_map(|(_, value)| value.as_text());
        Some((texts.next()?.into(), texts.next()?.into()))
    }

    fn text(&self) -> Ink {
        let edge = self.graph.edge(self.id);
        let text = edge
            .attribute("string")
            .and_then(Value::as_text)
            .unwrap_or_default();
        let size = self.number("size").unwrap_or(0.0);
        let bounds = self.graph.bounds(self.id);
        let estimate = size * lettering::width(text, Face::Sans);
        let is_stretched = (bounds.width() - estimate).abs() > WIDTH_TOLERANCE * size;
        Ink::Text {
            text: text.into(),
            at: Point::new(bounds.center().x, bounds.y1),
            anchor: Anchor::Middle,
            size,
            width: is_stretched.then_some(bounds.width()),
            letters: self.letters(),
        }
    }
}

/// The hue is in degrees.
fn with_hue(hue: f64, (mean, swing): (f64, f64)) -> u32 {
    let channel = |peak: f64| (mean + swing * libm::cos((hue - peak).to_radians())) as u32;
    channel(0.0) << 16 | channel(120.0) << 8 | channel(240.0)
}
