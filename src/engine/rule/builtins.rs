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
    Along,
    Nearest,
    Corners,
    Chain,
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
    Lower,
    Trim,
    Indent,
    TextWidth,
    Claimed,
    Fail,
}

impl Function {
    /// Whether all that it takes is the items of one list.
    pub fn is_of_items(self) -> bool {
        use Function::{Count, First, Hull, Last, Median, Sum};
        matches!(self, Hull | Median | Sum | Count | First | Last)
    }

    pub fn named(name: &str) -> Option<Function> {
        let (_, function) = Self::ALL.iter().find(|(known, _)| *known == name)?;
        Some(*function)
    }

    /// Each with its name.
    pub const ALL: [(&str, Function); 38] = [
        ("point", Function::Point),
        ("rect", Function::Rect),
        ("segment", Function::Segment),
        ("grow", Function::Grow),
        ("hull", Function::Hull),
        ("distance", Function::Distance),
        ("meeting", Function::Meeting),
        ("contains", Function::Contains),
        ("crosses", Function::Crosses),
        ("mismatch", Function::Mismatch),
        ("turned", Function::Turned),
        ("outside", Function::Outside),
        ("along", Function::Along),
        ("nearest", Function::Nearest),
        ("corners", Function::Corners),
        ("chain", Function::Chain),
        ("abs", Function::Abs),
        ("min", Function::Min),
        ("max", Function::Max),
        ("median", Function::Median),
        ("sum", Function::Sum),
        ("text_width", Function::TextWidth),
        ("count", Function::Count),
        ("first", Function::First),
        ("last", Function::Last),
        ("item", Function::Item),
        ("lookup", Function::Lookup),
        ("unique", Function::Unique),
        ("flatten", Function::Flatten),
        ("join", Function::Join),
        ("number", Function::Number),
        ("round", Function::Round),
        ("upper", Function::Upper),
        ("lower", Function::Lower),
        ("trim", Function::Trim),
        ("indent", Function::Indent),
        ("claimed", Function::Claimed),
        ("fail", Function::Fail),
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
    pub fn named(name: &str) -> Option<TextSearch> {
        let (_, search) = Self::ALL.iter().find(|(known, _)| *known == name)?;
        Some(*search)
    }

    /// Each with its name.
    pub const ALL: [(&str, TextSearch); 3] = [
        ("matches", TextSearch::Matches),
        ("find", TextSearch::Find),
        ("replace", TextSearch::Replace),
    ];
}
