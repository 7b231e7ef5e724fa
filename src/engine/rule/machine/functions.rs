//! What the built-in functions do. Those of numbers and plain places are operations of their own.
//!
//! Arguments are checked from left to right, so that a mistake names the first wrong one.

use std::sync::Arc;

use kurbo::{BezPath, Line, Rect};
use regex::Regex;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::Code;
use crate::base::geometry::{self, Area};
use crate::base::value::{Key, Value};
use crate::drawing::lettering;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::builtins::{Function, Measure, TextSearch};
use crate::engine::rule::code::{Call, Operation, Register};
use crate::engine::rule::machine::Machine;
use crate::engine::rule::machine::frame::Frame;
use crate::engine::rule::pattern::Pattern;
use crate::engine::rule::stop::{Outcome, Stop};
use crate::engine::rule::values::{area_of, canonical, items, length, list, number, string, text};

/// Flattening only copies, so this many items cost one step.
const COPIES_PER_STEP: usize = 8;

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        result: Register,
        call: &Call,
        frame: &mut Frame,
    ) -> Outcome<()> {
        let value = self.result_of(call, frame)?;
        frame.set(result, value);
        self.spend(call.arguments.len())
    }

    #[inline(always)]
    fn result_of(&mut self, call: &Call, frame: &Frame) -> Outcome<Value> {
        let graph = self.graph;
        let all = frame.all(&call.arguments);
        let argument = |number: usize| match call.arguments.get(number) {
            Some(source) => frame.get(*source),
            None => &Value::None,
        };
        match &call.operation {
            Operation::Add => self.add(argument(0), argument(1)),
            Operation::List => {
                list(all.map(|item| canonical(graph, item.clone()))).map(Value::List)
            }
            Operation::Template => text(all.map(ToString::to_string).collect()),
            Operation::Term(name) => term(graph, name, all),
            Operation::Measure(wanted) => measure(graph, argument(0), *wanted),
            Operation::Search(search, pattern) => {
                // The pattern is no argument any more, so a replacement is the second.
                search_text(*search, pattern, string(argument(0))?, argument(1))
            }
            Operation::Function(function) if function.is_of_items() => {
                of_items(graph, *function, items(argument(0))?)
            }
            Operation::Function(function) => {
                self.call(*function, argument(0), argument(1), argument(2))
            }
        }
    }

    fn add(&mut self, a: &Value, b: &Value) -> Outcome<Value> {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => Ok(Value::Number(a + b)),
            (Value::Text(a), Value::Text(b)) => text([&**a, b].concat()),
            (Value::List(a), Value::List(b)) => {
                self.spend(a.len() + b.len())?;
                Ok(Value::List(a.iter().chain(b.iter()).cloned().collect()))
            }
            _ => Err(Stop::expected(&format!("{} after `+`", a.kind()), b)),
        }
    }

    /// Arguments that the function does not take are none.
    fn call(&mut self, function: Function, a: &Value, b: &Value, c: &Value) -> Outcome<Value> {
        let graph = self.graph;
        let area = |value| area_of(graph, value);
        Ok(match function {
            Function::Segment => place(segment(area(a)?, area(b)?)),
            Function::Meeting => place(area(a)?.link(area(b)?).midpoint()),
            Function::Contains => contains(area(a)?, area(b)?).into(),
            Function::Crosses => crosses(area(a)?, area(b)?, number(c)?).into(),
            Function::Mismatch => self.mismatch(items(a)?, string(b)?)?.into(),
            Function::Turned => place(area(a)?.turned(length(b)?.round() as i64)),
            Function::Outside => outside(graph, area(a)?, items(b)?)?,
            Function::Along => place(geometry::along(area(a)?, length(b)?)),
            Function::Nearest => place(area(a)?.link(area(b)?).p0),
            Function::Corners => Value::List(
                geometry::vertices(area(a)?)
                    .into_iter()
                    .map(place)
                    .collect(),
            ),
            Function::Chain => self.chain(items(a)?)?,

            Function::Claimed => is_claimed(graph, a).into(),
            Function::Item => item(items(a)?, number(b)?),
            Function::Lookup => lookup(items(a)?, b),
            Function::Unique => unique(graph, items(a)?),
            Function::Flatten => self.flatten(items(a)?)?,

            Function::Join => join(items(a)?, string(b)?)?,
            Function::TextWidth => text_width(string(a)?).into(),
            Function::Number => parse_number(string(a)?),
            Function::Round => number(a)?.round().into(),
            Function::Upper => string(a)?.to_uppercase().into(),
            Function::Lower => string(a)?.to_lowercase().into(),
            Function::Trim => string(a)?.trim().into(),
            Function::Indent => text(indent(string(a)?))?,

            // Only `fail` is left: the planner makes other operations of the rest.
            _ => return Err(refusal(string(a)?, string(b)?)),
        })
    }

    /// How far the strokes are from the shape that `path_data` draws.
    fn mismatch(&mut self, strokes: &[Value], path_data: &str) -> Outcome<f64> {
        let mut drawn = Vec::new();
        for stroke in strokes {
            drawn.extend(area_of(self.graph, stroke)?.segments());
        }
        let model = segments_of(path_data)?;
        self.spend(drawn.len() * model.len())?;
        Ok(geometry::mismatch(&drawn, &model))
    }

    /// One curve through all the strokes, or none if there are none.
    fn chain(&mut self, strokes: &[Value]) -> Outcome<Value> {
        let mut areas = Vec::new();
        for stroke in strokes {
            let area = area_of(self.graph, stroke)?;
            self.spend(area.segments().count())?;
            areas.push(area);
        }
        Ok(geometry::chain(&areas).map_or(Value::None, place))
    }

    /// Opens one level of lists.
    fn flatten(&mut self, items: &[Value]) -> Outcome<Value> {
        let inner = items.iter().map(|item| match item {
            Value::List(inner) => &inner[..],
            single => std::slice::from_ref(single),
        });
        let count: usize = inner.clone().map(<[Value]>::len).sum();
        self.spend(count / COPIES_PER_STEP)?;
        Ok(Value::List(inner.flatten().cloned().collect()))
    }
}

/// A term outlives the graph, so it holds an edge's shape rather than the edge.
fn term<'v>(
    graph: &Hypergraph,
    name: &Arc<str>,
    arguments: impl Iterator<Item = &'v Value>,
) -> Outcome<Value> {
    let kept = arguments.map(|argument| match argument {
        Value::Edge(edge) => Value::Area(graph.shape(*edge).clone()),
        other => canonical(graph, other.clone()),
    });
    Ok(Value::Term(name.clone(), list(kept)?))
}

/// Whether a rule has claimed the edge, or any in the list.
fn is_claimed(graph: &Hypergraph, edges: &Value) -> bool {
    match edges {
        Value::Edge(edge) => graph.claim_on(*edge).is_some(),
        Value::List(list) => list.iter().any(|edges| is_claimed(graph, edges)),
        _ => false,
    }
}

fn refusal(message: &str, hint: &str) -> Box<Stop> {
    Box::new(Stop::Refusal {
        code: Code::Semantics,
        message: message.into(),
        hint: hint.into(),
    })
}

// Places.

fn place(area: impl Into<Area>) -> Value {
    Value::Area(area.into())
}

/// The measure of a list is the list of the measures.
fn measure(graph: &Hypergraph, owner: &Value, wanted: Measure) -> Outcome<Value> {
    if let Value::List(owners) = owner {
        let measures = owners.iter().map(|owner| measure(graph, owner, wanted));
        return Ok(Value::List(measures.collect::<Outcome<_>>()?));
    }
    let area = area_of(graph, owner)?;
    Ok(match wanted {
        Measure::Length => Value::Number(area.length()),
        Measure::Center => place(area.bounds().center()),
        Measure::Start => place(area.ends()[0]),
        Measure::End => place(area.ends()[1]),
        Measure::Bounds => place(area.bounds()),
        _ => Value::Number(wanted.of_bounds(area.bounds())),
    })
}

fn segment(from: &Area, to: &Area) -> Line {
    Line::new(from.bounds().center(), to.bounds().center())
}

fn chord(area: &Area) -> Line {
    let [start, end] = area.ends();
    Line::new(start, end)
}

fn contains(outer: &Area, inner: &Area) -> bool {
    let inner = inner.bounds();
    outer.bounds().contains_rect(inner) && outer.encloses(inner.center())
}

/// Whether two lines cross farther than `margin` from all their ends.
fn crosses(a: &Area, b: &Area, margin: f64) -> bool {
    let a = chord(a);
    let b = chord(b);
    let Some(crossing) = geometry::crossing(a, b) else {
        return false;
    };
    let ends = [a.p0, a.p1, b.p0, b.p1];
    ends.iter().all(|end| end.distance(crossing) > margin)
}

/// The stretches of a line that none of the covers hides.
fn outside(graph: &Hypergraph, line: &Area, covers: &[Value]) -> Outcome<Value> {
    let mut boxes = Vec::with_capacity(covers.len());
    for cover in covers {
        boxes.push(area_of(graph, cover)?.bounds());
    }
    let stretches = geometry::outside(chord(line), &boxes);
    Ok(Value::List(stretches.into_iter().map(place).collect()))
}

fn segments_of(path_data: &str) -> Outcome<Vec<Line>> {
    let Ok(path) = BezPath::from_svg(path_data) else {
        return Err(Stop::mistake(format!("`{path_data}` is not SVG path data")));
    };
    let mut segments = Vec::new();
    for chain in geometry::flatten(&path) {
        segments.extend(chain.windows(2).map(|pair| Line::new(pair[0], pair[1])));
    }
    Ok(segments)
}

// Lists.

/// Applies a function that [`is_of_items`](Function::is_of_items).
pub(super) fn of_items(graph: &Hypergraph, function: Function, items: &[Value]) -> Outcome<Value> {
    Ok(match function {
        Function::Hull => hull(graph, items)?.map_or(Value::None, place),
        Function::Median => median(items),
        Function::Sum => sum(items)?.into(),
        Function::Count => (items.len() as f64).into(),
        Function::First => items.first().cloned().unwrap_or_default(),
        _ => items.last().cloned().unwrap_or_default(),
    })
}

fn hull(graph: &Hypergraph, items: &[Value]) -> Outcome<Option<Rect>> {
    let mut hull: Option<Rect> = None;
    for item in items {
        let bounds = area_of(graph, item)?.bounds();
        hull = Some(hull.map_or(bounds, |hull| hull.union(bounds)));
    }
    Ok(hull)
}

/// Of two in the middle, the lower.
fn median(items: &[Value]) -> Value {
    if items.is_empty() {
        return Value::None;
    }
    let middle = (items.len() - 1) / 2;
    let mut items: Vec<&Value> = items.iter().collect();
    items.select_nth_unstable_by(middle, |a, b| a.order(b));
    items[middle].clone()
}

fn sum(items: &[Value]) -> Outcome<f64> {
    let sum = items.iter().map(number).sum::<Outcome<f64>>()?;
    // The sum of no numbers is -0, which would be printed so.
    Ok(sum + 0.0)
}

fn item(items: &[Value], position: f64) -> Value {
    items.get(position as usize).cloned().unwrap_or_default()
}

/// The first row that starts with the key. Of a row that is a list, only its last item.
fn lookup(rows: &[Value], key: &Value) -> Value {
    for row in rows {
        match row {
            Value::Term(_, cells) if cells.first() == Some(key) => return row.clone(),
            Value::List(cells) if cells.first() == Some(key) => {
                return cells[cells.len() - 1].clone();
            }
            _ => {}
        }
    }
    Value::None
}

#[expect(
    clippy::mutable_key_type,
    reason = "a curve's index is no part of its value"
)]
fn unique(graph: &Hypergraph, items: &[Value]) -> Value {
    let mut seen = FxHashSet::default();
    let is_new = |item: &&Value| seen.insert(Key(canonical(graph, (*item).clone())));
    Value::List(items.iter().filter(is_new).cloned().collect())
}

// Texts.

fn join(items: &[Value], glue: &str) -> Outcome<Value> {
    match items {
        [] => Ok(Value::Text(Default::default())),
        [only @ Value::Text(_)] => Ok(only.clone()),
        _ => {
            let texts: Vec<String> = items.iter().map(ToString::to_string).collect();
            text(texts.join(glue))
        }
    }
}

fn text_width(text: &str) -> f64 {
    lettering::USUAL_SIZE * lettering::width(text, lettering::Face::Sans)
}

fn parse_number(text: &str) -> Value {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => number.into(),
        _ => Value::None,
    }
}

fn indent(text: &str) -> String {
    let lines = text.split_inclusive('\n');
    lines.flat_map(|line| ["  ", line]).collect()
}

fn search_text(
    search: TextSearch,
    pattern: &Pattern,
    subject: &str,
    replacement: &Value,
) -> Outcome<Value> {
    match search {
        TextSearch::Matches => Ok(pattern.is_match(subject)?.into()),
        TextSearch::Find => find_all(pattern.regex()?, subject),
        TextSearch::Replace => {
            let replaced = pattern.regex()?.replace_all(subject, string(replacement)?);
            text(replaced.into_owned())
        }
    }
}

/// The first group of each match, or else the whole match.
fn find_all(pattern: &Regex, subject: &str) -> Outcome<Value> {
    let matches = pattern.captures_iter(subject);
    let found = matches.filter_map(|groups| groups.get(1).or(groups.get(0)));
    list(found.map(|found| found.as_str().into())).map(Value::List)
}
