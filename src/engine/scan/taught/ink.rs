//! The questions that learning and finding symbols ask of a page.

use kurbo::{Line, Rect};

use crate::base::geometry::Area;
use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{Hypergraph, Label, slot};

/// A line is level if it rises or falls by less than this share of its length.
const LEVEL: f64 = 0.03;

/// The figures of a page, by place.
pub(super) struct Ink<'a> {
    pub graph: &'a Hypergraph,
    tree: BoxTree,
}

/// A level line. It runs from left to right.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub edge: EdgeId,
    pub line: Line,
}

/// The texts within a symbol.
#[derive(Default)]
pub(super) struct Marks {
    pub edges: Vec<EdgeId>,
    pub strings: Vec<String>,
}

impl<'a> Ink<'a> {
    pub fn new(graph: &'a Hypergraph) -> Self {
        let tree = graph.tree_of(graph.ink());
        Self { graph, tree }
    }

    /// The figures whose bounds meet the area, without shading.
    pub fn within(&self, area: Rect) -> impl Iterator<Item = EdgeId> {
        let figures = self.tree.meeting(area).into_iter().map(EdgeId);
        figures.filter(|edge| !self.is_shading(*edge))
    }

    fn is_shading(&self, edge: EdgeId) -> bool {
        self.graph.label(edge) == Label::FILL
            && *self.graph.attribute(edge, slot::TINT) == Value::Bool(true)
    }

    pub fn is_stroke(&self, edge: EdgeId) -> bool {
        matches!(
            self.graph.label(edge),
            Label::LINE | Label::ARC | Label::FILL
        )
    }

    /// The figure as a wire, if it is a level line.
    pub fn wire(&self, edge: EdgeId) -> Option<Wire> {
        let Area::Line(line) = *self.graph.shape(edge) else {
            return None;
        };
        let is_level = (line.p1.y - line.p0.y).abs() < LEVEL * line.length();
        is_level.then_some(Wire { edge, line })
    }

    pub fn thickness(&self, line: EdgeId) -> f64 {
        match self.graph.attribute(line, slot::THICKNESS) {
            Value::Number(thickness) => *thickness,
            _ => 0.0,
        }
    }

    /// What the figure says, if it is a text.
    pub fn string(&self, edge: EdgeId) -> Option<&str> {
        if self.graph.label(edge) != Label::TEXT {
            return None;
        }
        self.graph.attribute(edge, slot::STRING).as_text()
    }

    /// The texts whose centres lie in the area.
    pub fn marks(&self, area: Rect) -> Marks {
        let mut marks = Marks::default();
        for edge in self.within(area) {
            if area.contains(self.graph.bounds(edge).center())
                && let Some(string) = self.string(edge)
            {
                marks.edges.push(edge);
                marks.strings.push(string.to_string());
            }
        }
        marks
    }
}
