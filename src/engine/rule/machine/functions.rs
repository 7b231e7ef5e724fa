//! The measures and functions that every grammar has.

use kurbo::{BezPath, Line, Rect};
use regex::Regex;
use rustc_hash::FxHashSet;

use super::code::{Operation, Register, Source};
use super::machine::{canonical, list, text};
use super::run::Frame;
use super::{Machine, Outcome, Stop, area_of};
use crate::base::diagnostic::Code;
use crate::base::geometry::{self, Area};
use crate::base::value::{Key, Value};
use crate::drawing::lettering;
use crate::engine::hypergraph::Hypergraph;

/// A field that everything with a place has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Left,
    Right,
    Top,
    Bottom,
    X,
    Y,
    Width,
    Height,
    Length,
    Center,
    Start,
    End,
    Bounds,
}

impl Measure {
    pub const ALL: [(&str, Measure); 13] = [
        ("left", Measure::Left),
        ("right", Measure::Right),
        ("top", Measure::Top),
        ("bottom", Measure::Bottom),
        ("x", Measure::X),
        ("y", Measure::Y),
        ("width", Measure::Width),
        ("height", Measure::Height),
        ("length", Measure::Length),
        ("center", Measure::Center),
        ("start", Measure::Start),
        ("end", Measure::End),
        ("bounds", Measure::Bounds),
    ];

    pub fn named(name: &str) -> Option<Measure> {
        Self::ALL
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, measure)| *measure)
    }

    /// The first so many are numbers that the bounding box decides.
    pub const OF_BOUNDS: usize = 8;

    pub fn is_of_bounds(self) -> bool {
        (self as usize) < Self::OF_BOUNDS
    }

    #[inline(always)]
    pub fn all_of_bounds(bounds: Rect) -> [f64; Self::OF_BOUNDS] {
        let center = bounds.center();
        [
            bounds.x0,
            bounds.x1,
            bounds.y0,
            bounds.y1,
            center.x,
            center.y,
            bounds.width(),
            bounds.height(),
        ]
    }

    #[inline]
    pub fn of_bounds(self, bounds: Rect) -> f64 {
        Self::all_of_bounds(bounds)[(self as usize).min(Self::OF_BOUNDS - 1)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Point,
    Rect,
    Segment,
    Grow,
    Hull,
    Distance,
    Meeting,
    Contains,
    Crosses,
    Mismatch,
    Turned,
    Outside,
    Abs,
    Min,
    Max,
    Median,
    Sum,
    Count,
    First,
    Last,
    Item,
    Lookup,
    Unique,
    Flatten,
    Join,
    Number,
    Round,
    Upper,
    Trim,
    Indent,
    TextWidth,
    Fail,
}

impl Function {
    /// Whether all that it takes is the items of one list.
    pub fn is_of_items(self) -> bool {
        use Function::{Count, First, Hull, Last, Median, Sum};
        matches!(self, Hull | Median | Sum | Count | First | Last)
    }

    /// Each with its name and its number of arguments.
    pub const ALL: [(&str, Function, usize); 32] = [
        ("point", Function::Point, 2),
        ("rect", Function::Rect, 4),
        ("segment", Function::Segment, 2),
        ("grow", Function::Grow, 3),
        ("hull", Function::Hull, 1),
        ("distance", Function::Distance, 2),
        ("meeting", Function::Meeting, 2),
        ("contains", Function::Contains, 2),
        ("crosses", Function::Crosses, 3),
        ("mismatch", Function::Mismatch, 2),
        ("turned", Function::Turned, 2),
        ("outside", Function::Outside, 2),
        ("abs", Function::Abs, 1),
        ("min", Function::Min, 2),
        ("max", Function::Max, 2),
        ("median", Function::Median, 1),
        ("sum", Function::Sum, 1),
        ("text_width", Function::TextWidth, 1),
        ("count", Function::Count, 1),
        ("first", Function::First, 1),
        ("last", Function::Last, 1),
        ("item", Function::Item, 2),
        ("lookup", Function::Lookup, 2),
        ("unique", Function::Unique, 1),
        ("flatten", Function::Flatten, 1),
        ("join", Function::Join, 2),
        ("number", Function::Number, 1),
        ("round", Function::Round, 1),
        ("upper", Function::Upper, 1),
        ("trim", Function::Trim, 1),
        ("indent", Function::Indent, 1),
        ("fail", Function::Fail, 2),
    ];
}

/// A function whose second argument is a regular expression, compiled with the grammar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TextSearch {
    Matches,
    Find,
    Replace,
}

impl TextSearch {
    pub const ALL: [(&str, TextSearch, usize); 3] = [
        ("matches", TextSearch::Matches, 2),
        ("find", TextSearch::Find, 2),
        ("replace", TextSearch::Replace, 3),
    ];
}

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        result: Register,
        what: &Operation,
        of: &[Source],
        frame: &mut Frame,
    ) -> Outcome<()> {
        let value = self.result(what, of, frame)?;
        frame.set(result, value);
        self.spend(of.len())
    }

    #[inline(always)]
    fn result(
        &mut self,
        operation: &Operation,
        arguments: &[Source],
        frame: &Frame,
    ) -> Outcome<Value> {
        let (graph, all) = (
            self.graph,
            arguments.iter().map(|argument| frame.get(*argument)),
        );
        let first = arguments
            .first()
            .map_or(&Value::None, |first| frame.get(*first));
        let last = if let [_, .., last] = arguments {
            frame.get(*last)
        } else {
            first
        };
        match operation {
            Operation::Add => match (first, last) {
                (Value::Number(a), Value::Number(b)) => Ok(Value::Number(a + b)),
                (Value::Text(a), Value::Text(b)) => text([&**a, b].concat()),
                (Value::List(a), Value::List(b)) => {
                    self.spend(a.len() + b.len())?;
                    Ok(Value::List(a.iter().chain(b.iter()).cloned().collect()))
                }
                (a, b) => Err(Stop::expected(&format!("{} after `+`", a.kind()), b)),
            },
            Operation::List => {
                list(all.map(|item| canonical(graph, item.clone()))).map(Value::List)
            }
            Operation::Template => text(all.map(ToString::to_string).collect()),
            Operation::Term(name) => {
                // A term outlives the graph, so it holds an edge's shape rather than the edge.
                let kept = |argument: &Value| match argument {
                    Value::Edge(edge) => Value::Area(graph.shape(*edge).clone()),
                    other => canonical(graph, other.clone()),
                };
                Ok(Value::Term(name.clone(), list(all.map(kept))?))
            }
            Operation::Measure(wanted) => measure(graph, first, *wanted),
            Operation::Search(search, pattern) => {
                search_text(*search, pattern.regex()?, string(first)?, last)
            }
            Operation::Call(function) if function.is_of_items() => {
                of_items(graph, *function, items(first)?)
            }
            Operation::Call(function) => self.call(
                *function,
                first,
                if let [_, middle, _] = arguments {
                    frame.get(*middle)
                } else {
                    last
                },
                last,
            ),
        }
    }

    /// Those of numbers and plain places are operations of their own.
    fn call(&mut self, function: Function, a: &Value, b: &Value, c: &Value) -> Outcome<Value> {
        let graph = self.graph;
        let area = |value| area_of(graph, value);
        Ok(match function {
            Function::Segment => place(Line::new(
                area(a)?.bounds().center(),
                area(b)?.bounds().center(),
            )),
            Function::Meeting => place(area(a)?.link(area(b)?).midpoint()),
            Function::Contains => {
                let (outer, inner) = (area(a)?, area(b)?.bounds());
                (outer.bounds().contains_rect(inner) && outer.encloses(inner.center())).into()
            }
            Function::Crosses => {
                let (a, b, margin) = (area(a)?.ends(), area(b)?.ends(), number(c)?);
                let crossing = geometry::crossing(Line::new(a[0], a[1]), Line::new(b[0], b[1]));
                crossing
                    .is_some_and(|point| a.iter().chain(&b).all(|end| end.distance(point) > margin))
                    .into()
            }
            Function::Mismatch => self.mismatch(items(a)?, string(b)?)?.into(),
            Function::Turned => Value::Area(area(a)?.turned(length(b)?.round() as i64)),
            Function::Outside => {
                let [start, end] = area(a)?.ends();
                let covers = items(b)?
                    .iter()
                    .map(|cover| area(cover).map(Area::bounds))
                    .collect::<Outcome<Vec<_>>>()?;
                Value::List(
                    geometry::outside(Line::new(start, end), &covers)
                        .into_iter()
                        .map(place)
                        .collect(),
                )
            }
            Function::Item => items(a)?
                .get(number(b)? as usize)
                .cloned()
                .unwrap_or_default(),
            Function::Lookup => {
                let value = |pair: &Value| match pair {
                    Value::List(pair) if pair.first() == Some(b) => pair.last().cloned(),
                    _ => None,
                };
                items(a)?.iter().find_map(value).unwrap_or_default()
            }
            Function::Unique => {
                let mut seen = FxHashSet::default();
                let is_new = |item: &&Value| seen.insert(Key(canonical(graph, (*item).clone())));
                Value::List(items(a)?.iter().filter(is_new).cloned().collect())
            }
            Function::Flatten => {
                let inner = items(a)?.iter().map(|item| {
                    if let Value::List(inner) = item {
                        &inner[..]
                    } else {
                        std::slice::from_ref(item)
                    }
                });
                self.spend(inner.clone().map(<[Value]>::len).sum::<usize>() / 8)?;
                Value::List(inner.flatten().cloned().collect())
            }
            Function::Join => match (items(a)?, string(b)?) {
                ([], _) => Value::Text(Default::default()),
                ([only @ Value::Text(_)], _) => only.clone(),
                (items, glue) => text(
                    items
                        .iter()
                        .map(ToString::to_string)
                        .collect::<Vec<_>>()
                        .join(glue),
                )?,
            },
            Function::TextWidth => {
                (lettering::USUAL_SIZE * lettering::width(string(a)?, lettering::Face::Sans)).into()
            }
            Function::Number => string(a)?
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .map_or(Value::None, Value::from),
            Function::Round => number(a)?.round().into(),
            Function::Upper => string(a)?.to_uppercase().into(),
            Function::Trim => string(a)?.trim().into(),
            Function::Indent => text(
                string(a)?
                    .split_inclusive('\n')
                    .flat_map(|line| ["  ", line])
                    .collect(),
            )?,
            _ => {
                let (message, hint) = (string(a)?.into(), string(b)?.into());
                return Err(Box::new(Stop::Refusal {
                    code: Code::Semantics,
                    message,
                    hint,
                }));
            }
        })
    }

    fn mismatch(&mut self, strokes: &[Value], model: &str) -> Outcome<f64> {
        let mut drawn = Vec::new();
        for stroke in strokes {
            drawn.extend(area_of(self.graph, stroke)?.segments());
        }
        let path = BezPath::from_svg(model)
            .map_err(|_| Stop::Mistake(format!("`{model}` is not SVG path data"), None))?;
        let chains = geometry::flatten(&path);
        let model: Vec<Line> = chains
            .iter()
            .flat_map(|chain| chain.windows(2))
            .map(|pair| Line::new(pair[0], pair[1]))
            .collect();
        self.spend(drawn.len() * model.len())?;
        Ok(geometry::mismatch(&drawn, &model))
    }
}

fn measure(graph: &Hypergraph, owner: &Value, wanted: Measure) -> Outcome<Value> {
    if let Value::List(owners) = owner {
        return Ok(Value::List(
            owners
                .iter()
                .map(|owner| measure(graph, owner, wanted))
                .collect::<Outcome<_>>()?,
        ));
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

pub(super) fn of_items(graph: &Hypergraph, function: Function, items: &[Value]) -> Outcome<Value> {
    Ok(match function {
        Function::Hull => {
            let wider = |all: Option<Rect>, item| {
                area_of(graph, item)
                    .map(|one| Some(all.map_or(one.bounds(), |all| all.union(one.bounds()))))
            };
            items
                .iter()
                .try_fold(None, wider)?
                .map_or(Value::None, place)
        }
        Function::Median if items.is_empty() => Value::None,
        Function::Median => {
            let (middle, mut items) = ((items.len() - 1) / 2, items.iter().collect::<Vec<_>>());
            (*items.select_nth_unstable_by(middle, |a, b| a.order(b)).1).clone()
        }
        Function::Sum => (items.iter().map(number).sum::<Outcome<f64>>()? + 0.0).into(),
        Function::Count => (items.len() as f64).into(),
        Function::First => items.first().cloned().unwrap_or_default(),
        _ => items.last().cloned().unwrap_or_default(),
    })
}

fn search_text(
    search: TextSearch,
    pattern: &Regex,
    subject: &str,
    replacement: &Value,
) -> Outcome<Value> {
    match search {
        TextSearch::Matches => Ok(pattern.is_match(subject).into()),
        TextSearch::Find => {
            let found = pattern
                .captures_iter(subject)
                .filter_map(|found| found.get(1).or(found.get(0)));
            Ok(Value::List(list(found.map(|found| found.as_str().into()))?))
        }
        TextSearch::Replace => text(
            pattern
                .replace_all(subject, string(replacement)?)
                .into_owned(),
        ),
    }
}

fn place(area: impl Into<Area>) -> Value {
    Value::Area(area.into())
}

#[inline(always)]
pub(crate) fn truth(value: &Value) -> Outcome<bool> {
    if let Value::Bool(truth) = value {
        Ok(*truth)
    } else {
        Err(Stop::expected("true or false", value))
    }
}

#[inline(always)]
pub(super) fn number(value: &Value) -> Outcome<f64> {
    if let Value::Number(number) = value {
        Ok(*number)
    } else {
        Err(Stop::expected("a number", value))
    }
}

#[inline(always)]
pub(super) fn items(value: &Value) -> Outcome<&[Value]> {
    if let Value::List(items) = value {
        Ok(items)
    } else {
        Err(Stop::expected("a list", value))
    }
}

fn string(value: &Value) -> Outcome<&str> {
    value.as_text().ok_or_else(|| Stop::expected("text", value))
}

/// The R-tree cannot hold what is not finite.
#[inline(always)]
pub(super) fn coordinates<const N: usize>(numbers: [f64; N]) -> Outcome<[f64; N]> {
    let size: f64 = numbers.iter().map(|number| number.abs()).sum();
    if size < 1e100 {
        Ok(numbers)
    } else {
        Err(Stop::no_length(size))
    }
}

#[inline]
pub(crate) fn length(value: &Value) -> Outcome<f64> {
    Ok(coordinates([number(value)?])?[0])
}
