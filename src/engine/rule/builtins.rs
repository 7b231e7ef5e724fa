//! The names of the measures and functions that every grammar has.

use kurbo::Rect;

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
    /// Each with its name.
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
        let (_, measure) = Self::ALL.iter().find(|(known, _)| *known == name)?;
        Some(*measure)
    }

    /// The first so many are numbers that the bounding box decides.
    pub const OF_BOUNDS: usize = 8;

    pub fn is_of_bounds(self) -> bool {
        (self as usize) < Self::OF_BOUNDS
    }

    /// In the order of the variants.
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

    /// Only for a measure that [`is_of_bounds`](Self::is_of_bounds).
    #[inline]
    pub fn of_bounds(self, bounds: Rect) -> f64 {
        Self::all_of_bounds(bounds)[(self as usize).min(Self::OF_BOUNDS - 1)]
    }
}

/// A built-in function.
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
    /// Each with its name and its number of arguments.
    pub const ALL: [(&str, TextSearch, usize); 3] = [
        ("matches", TextSearch::Matches, 2),
        ("find", TextSearch::Find, 2),
        ("replace", TextSearch::Replace, 3),
    ];
}
