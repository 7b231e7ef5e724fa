//! The measures and functions that every grammar has.

use std::sync::Arc;

use kurbo::{BezPath, Line, Rect};
use regex::Regex;
use rustc_hash::FxHashSet;

use super::machine::{list, text};
use super::{Expr, Machine, Outcome, Stop, area_of};
use crate::drawing::lettering;
use crate::geometry::{self, Area};
use crate::hypergraph::{Key, Value};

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
        Self::ALL.iter().find(|(known, _)| *known == name).map(|(_, measure)| *measure)
    }

    /// Whether it is a number that the bounding box decides.
    #[inline]
    pub fn is_of_bounds(self) -> bool {
        self as u8 <= Measure::Height as u8
    }

    #[inline]
    pub fn of_bounds(self, bounds: Rect) -> f64 {
        match self {
            Measure::Left => bounds.x0,
            Measure::Right => bounds.x1,
            Measure::Top => bounds.y0,
            Measure::Bottom => bounds.y1,
            Measure::X => bounds.center().x,
            Measure::Y => bounds.center().y,
            Measure::Width => bounds.width(),
            _ => bounds.height(),
        }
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
    /// The position from which on all its arguments are numbers.
    pub fn first_number(self) -> usize {
        match self {
            Function::Point | Function::Rect | Function::Abs | Function::Min | Function::Max => 0,
            Function::Grow => 1,
            _ => usize::MAX,
        }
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
    pub const ALL: [(&str, TextSearch, usize); 3] =
        [("matches", TextSearch::Matches, 2), ("find", TextSearch::Find, 2), ("replace", TextSearch::Replace, 3)];
}

impl Machine<'_> {
    pub(super) fn measure(&self, owner: &Value, measure: Measure) -> Outcome<Value> {
        if let Value::List(owners) = owner {
            return Ok(Value::List(owners.iter().map(|owner| self.measure(owner, measure)).collect::<Outcome<_>>()?));
        }
        let area = area_of(self.graph, owner)?;
        Ok(match measure {
            Measure::Length => Value::Number(area.length()),
            Measure::Center => place(area.bounds().center()),
            Measure::Start => place(area.ends()[0]),
            Measure::End => place(area.ends()[1]),
            Measure::Bounds => place(area.bounds()),
            _ => Value::Number(measure.of_bounds(area.bounds())),
        })
    }

    pub(super) fn call(&mut self, function: Function, arguments: &[Expr]) -> Outcome<Value> {
        let [a, b, c] = [0, 1, 2].map(|number| &arguments[number.min(arguments.len() - 1)]);
        Ok(match function {
            Function::Point | Function::Rect | Function::Segment | Function::Grow => {
                Value::Area(self.place(function, arguments)?)
            }
            Function::Abs | Function::Min | Function::Max | Function::Distance => {
                self.numeric(function, arguments)?.into()
            }
            Function::Hull => self.with_items(a, |machine, items| {
                let wider = |all: Option<Rect>, item| {
                    area_of(machine.graph, item)
                        .map(|one| Some(all.map_or(one.bounds(), |all| all.union(one.bounds()))))
                };
                Ok(items.iter().try_fold(None, wider)?.map_or(Value::None, place))
            })?,
            Function::Meeting => place(self.area(a)?.link(&self.area(b)?).midpoint()),
            Function::Contains => {
                let (outer, inner) = (self.area(a)?, self.bounds(b)?);
                (outer.bounds().contains_rect(inner) && outer.encloses(inner.center())).into()
            }
            Function::Crosses => {
                let (a, b, margin) = (self.area(a)?.ends(), self.area(b)?.ends(), self.number(c)?);
                let crossing = geometry::crossing(Line::new(a[0], a[1]), Line::new(b[0], b[1]));
                crossing.is_some_and(|point| a.iter().chain(&b).all(|end| end.distance(point) > margin)).into()
            }
            Function::Mismatch => self.mismatch(a, b)?.into(),
            Function::Turned => Value::Area(self.area(a)?.turned(self.coordinate(b)?.round() as i64)),
            Function::Outside => {
                let ([start, end], covers) = (self.area(a)?.ends(), self.list(b)?);
                let covers = covers
                    .iter()
                    .map(|cover| area_of(self.graph, cover).map(Area::bounds))
                    .collect::<Outcome<Vec<_>>>()?;
                Value::List(geometry::outside(Line::new(start, end), &covers).into_iter().map(place).collect())
            }
            Function::Median => self.with_items(a, |_, items| {
                let mut items: Vec<&Value> = items.iter().collect();
                let middle = items.len().saturating_sub(1) / 2;
                Ok(if items.is_empty() {
                    Value::None
                } else {
                    (*items.select_nth_unstable_by(middle, |a, b| a.order(b)).1).clone()
                })
            })?,
            Function::Sum => self.with_items(a, |_, items| {
                let number = |item: &Value| {
                    if let Value::Number(number) = item { Ok(*number) } else { Err(Stop::expected("numbers", item)) }
                };
                Ok((items.iter().map(number).sum::<Outcome<f64>>()? + 0.0).into())
            })?,
            Function::Count => self.with_items(a, |_, items| Ok((items.len() as f64).into()))?,
            Function::First => self.with_items(a, |_, items| Ok(items.first().cloned().unwrap_or_default()))?,
            Function::Last => self.with_items(a, |_, items| Ok(items.last().cloned().unwrap_or_default()))?,
            Function::Item => self.list(a)?.get(self.number(b)? as usize).cloned().unwrap_or_default(),
            Function::Lookup => {
                let key = self.value(b)?;
                let value = |pair: &Value| match pair {
                    Value::List(pair) if pair.first() == Some(&key) => pair.last().cloned(),
                    _ => None,
                };
                self.with_items(a, |_, pairs| Ok(pairs.iter().find_map(value).unwrap_or_default()))?
            }
            Function::Unique => {
                let (items, mut seen) = (self.list(a)?, FxHashSet::default());
                Value::List(
                    items.iter().filter(|item| seen.insert(Key(self.canonical((*item).clone())))).cloned().collect(),
                )
            }
            Function::Flatten => {
                let items = self.list(a)?;
                let inner = items
                    .iter()
                    .map(|item| if let Value::List(inner) = item { &inner[..] } else { std::slice::from_ref(item) });
                self.spend(inner.clone().map(<[Value]>::len).sum::<usize>() / 8)?;
                Value::List(inner.flatten().cloned().collect())
            }
            Function::Join => {
                let computed = if self.held(b).is_none() { self.value(b)? } else { Value::None };
                self.with_items(a, |machine, items| match (items, machine.held(b).unwrap_or(&computed)) {
                    ([only @ Value::Text(_)], Value::Text(_)) => Ok(only.clone()),
                    (_, Value::Text(glue)) => {
                        text(items.iter().map(ToString::to_string).collect::<Vec<_>>().join(glue))
                    }
                    (_, other) => Err(Stop::expected("text", other)),
                })?
            }
            Function::TextWidth => {
                (lettering::USUAL_SIZE * lettering::width(&self.text(a)?, lettering::Face::Sans)).into()
            }
            Function::Number => {
                self.text(a)?.parse().ok().filter(|number: &f64| number.is_finite()).map_or(Value::None, Value::from)
            }
            Function::Round => self.number(a)?.round().into(),
            Function::Upper => self.text(a)?.to_uppercase().into(),
            Function::Trim => self.text(a)?.trim().into(),
            Function::Indent => text(self.text(a)?.split_inclusive('\n').flat_map(|line| ["  ", line]).collect())?,
            Function::Fail => {
                let (message, hint) = (self.text(a)?.to_string(), self.text(b)?.to_string());
                return Err(Box::new(Stop::Refusal { code: "semantics", message, hint }));
            }
        })
    }

    pub(super) fn search_text(&mut self, search: TextSearch, pattern: &Regex, arguments: &[Expr]) -> Outcome<Value> {
        if let (TextSearch::Matches, Some(Value::Text(subject))) = (search, self.held(&arguments[0])) {
            return Ok(pattern.is_match(subject).into());
        }
        let subject = self.text(&arguments[0])?;
        match search {
            TextSearch::Matches => Ok(pattern.is_match(&subject).into()),
            TextSearch::Find => {
                let found = pattern.captures_iter(&subject).filter_map(|found| found.get(1).or(found.get(0)));
                Ok(Value::List(list(found.map(|found| found.as_str().into()))?))
            }
            TextSearch::Replace => text(pattern.replace_all(&subject, &*self.text(&arguments[1])?).into_owned()),
        }
    }

    fn text(&mut self, expr: &Expr) -> Outcome<Arc<str>> {
        match self.value(expr)? {
            Value::Text(text) => Ok(text),
            other => Err(Stop::expected("text", &other)),
        }
    }

    /// The R-tree cannot hold what is not finite.
    #[inline]
    pub fn coordinate(&mut self, expr: &Expr) -> Outcome<f64> {
        match self.number(expr)? {
            number if number.abs() < 1e100 => Ok(number),
            number => Err(Box::new(Stop::Mistake(format!("{number} is no length"), None))),
        }
    }

    fn mismatch(&mut self, strokes: &Expr, model: &Expr) -> Outcome<f64> {
        let mut drawn = Vec::new();
        for stroke in self.list(strokes)?.iter() {
            drawn.extend(area_of(self.graph, stroke)?.segments());
        }
        let model = self.text(model)?;
        let path =
            BezPath::from_svg(&model).map_err(|_| Stop::Mistake(format!("`{model}` is not SVG path data"), None))?;
        let chains = geometry::flatten(&path);
        let model: Vec<Line> =
            chains.iter().flat_map(|chain| chain.windows(2)).map(|pair| Line::new(pair[0], pair[1])).collect();
        self.spend(drawn.len() * model.len())?;
        Ok(geometry::mismatch(&drawn, &model))
    }
}

fn place(area: impl Into<Area>) -> Value {
    Value::Area(area.into())
}
