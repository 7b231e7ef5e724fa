//! Looks at a graph as one rule sees it, and puts what it finds into words.

use kurbo::Point;

use crate::base::diagnostic::Place;
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label};
use crate::engine::rule::{Expr, Outcome, Passage, Slot};
use crate::engine::work::Work;

/// A list is shown up to this many items, and a passage of the grammar up to this many characters.
const MAX_ITEMS: usize = 4;
const MAX_QUOTED: usize = 160;

/// The values of a rule's variables.
pub(super) type Frame = Vec<(Slot, Value)>;

pub(super) struct Witness<'a> {
    pub work: &'a Work,
    pub graph: &'a Hypergraph,
    /// The place that is asked about.
    pub at: Option<Area>,
    /// How far from it ink may lie, and still be meant: the height of a letter.
    pub reach: f64,
}

impl<'a> Witness<'a> {
    pub fn new(work: &'a Work, at: Option<Point>) -> Self {
        let graph = &work.graph;
        Self {
            work,
            graph,
            at: at.map(Area::from),
            reach: graph.letter_height(graph.labelled(Label::TEXT)),
        }
    }

    pub fn evaluate(&self, expr: &Expr, frame: &Frame) -> Outcome<Value> {
        let slot_count = frame.iter().map(|(slot, _)| slot + 1).max().unwrap_or(0);
        let mut variables = vec![Expr::Constant(Value::None); slot_count];
        for (slot, value) in frame {
            variables[*slot] = Expr::Constant(value.clone());
        }
        let bound = Expr::Bind(variables, expr.clone().into());
        self.work.machine().value(&bound)
    }

    /// How far an edge is from the place that is asked about. Messages point at the middle of a
    /// shape, which may be empty.
    pub fn remoteness(&self, edge: EdgeId) -> f64 {
        let Some(at) = &self.at else {
            return 0.0;
        };
        let shape = self.graph.shape(edge);
        let middle = Area::from(shape.bounds().center());
        at.distance(shape).min(at.distance(&middle))
    }

    pub fn quote(&self, passage: &Passage) -> String {
        let lines = self.work.grammar.text_of(passage).lines();
        let code = lines.filter(|line| !line.trim_start().starts_with("//"));
        let words: Vec<&str> = code.flat_map(str::split_whitespace).collect();
        let text = words.join(" ");
        match text.char_indices().nth(MAX_QUOTED) {
            Some((end, _)) => format!("`{}...`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    pub fn line_of(&self, passage: &Passage) -> String {
        self.work.grammar.line_of(passage.at)
    }

    pub fn value(&self, value: &Value) -> String {
        match value {
            Value::Number(number) => format!("{}", (number * 100.0).round() / 100.0 + 0.0),
            Value::Text(text) => format!("{text:?}"),
            Value::Edge(edge) => self.edge(*edge),
            Value::Area(area) => self.place(area),
            Value::Node(node) => format!("node at {}", self.place(self.graph.area(*node))),
            Value::List(items) => format!("[{}]", self.values(items)),
            Value::Term(name, items) => format!("{name}({})", self.values(items)),
            plain => plain.to_string(),
        }
    }

    fn values(&self, values: &[Value]) -> String {
        let mut shown: Vec<String> = values
            .iter()
            .take(MAX_ITEMS)
            .map(|v| self.value(v))
            .collect();
        if values.len() > MAX_ITEMS {
            shown.push(format!("and {} more", values.len() - MAX_ITEMS));
        }
        shown.join(", ")
    }

    /// Its label, the first text that it holds, and its place.
    pub fn edge(&self, id: EdgeId) -> String {
        let edge = self.graph.edge(id);
        let place = self.place(edge.shape());
        match edge.attributes().find_map(|(_, value)| value.as_text()) {
            Some(text) => format!("{} {text:?} at {place}", edge.label()),
            None => format!("{} at {place}", edge.label()),
        }
    }

    /// Its middle, as diagnostics give it.
    pub fn place(&self, area: &Area) -> String {
        match self.work.paper.locate(area.bounds().into()) {
            Place::Text { line, column } => format!("{line}:{column}"),
            Place::Ink { bounds, .. } => {
                format!("({:.0}, {:.0})", bounds.center().x, bounds.center().y)
            }
            Place::Whole => String::new(),
        }
    }

    pub fn labels(&self, labels: impl IntoIterator<Item = Label>) -> String {
        let grammar = self.work.grammar.compiled();
        let names = labels
            .into_iter()
            .map(|label| format!("`{}`", grammar.name_of(label)));
        names.collect::<Vec<_>>().join(" or ")
    }

    /// What became of an edge that is gone.
    pub fn fate(&self, gone: EdgeId) -> String {
        let graph = self.graph;
        let sides = match graph.label(gone) {
            Label::OUTLINE => graph.parts(gone),
            _ => &[],
        };
        let takes_it = |edge: &EdgeId| {
            let mut parts = graph.parts(*edge).iter();
            graph.info(*edge).has_body()
                && graph.label(*edge) != Label::OUTLINE
                && parts.any(|part| *part == gone || sides.contains(part))
        };
        let edge = self.edge(gone);
        match graph.ids().find(takes_it) {
            Some(taker) if graph.info(taker).kind == EdgeKind::Figure => {
                format!("the {edge} has become the {}", self.edge(taker))
            }
            Some(taker) => format!("the {} has taken the {edge}", self.edge(taker)),
            None => format!("an earlier rule has dropped the {edge}"),
        }
    }
}

pub(super) fn times(count: usize) -> String {
    match count {
        0 => "no match".into(),
        1 => "1 match".into(),
        _ => format!("{count} matches"),
    }
}
