//! Writes the `d` attribute of an SVG path.

use std::fmt::{Display, Write as _};

use kurbo::{PathEl, Point};

/// With absolute coordinates, each spelt by `number`.
pub(super) fn path_data<N: Display>(
    elements: impl Iterator<Item = PathEl>,
    number: impl Fn(f64) -> N,
) -> String {
    let mut data = String::new();
    for element in elements {
        let (command, points): (char, &[Point]) = match element {
            PathEl::MoveTo(p) => ('M', &[p]),
            PathEl::LineTo(p) => ('L', &[p]),
            PathEl::QuadTo(a, p) => ('Q', &[a, p]),
            PathEl::CurveTo(a, b, p) => ('C', &[a, b, p]),
            PathEl::ClosePath => ('Z', &[]),
        };
        data.push(command);
        let mut separator = "";
        for point in points {
            _ = write!(data, "{separator}{} {}", number(point.x), number(point.y));
            separator = " ";
        }
    }
    data
}
