//! The JSON between the editor and its page.

use kurbo::{PathEl, Point, Rect};
use serde_json::{Value as Json, json};

use super::sheet::Id;
use crate::render::layout::{Ink, Piece, bounds, data};

/// What is missing or out of range counts as empty or zero.
#[derive(Clone, Copy)]
pub(super) struct Request<'a>(pub &'a Json);

fn number(value: &Json) -> f64 {
    value
        .as_f64()
        .filter(|number| number.abs() < 1e9)
        .unwrap_or(0.0)
}

impl<'a> Request<'a> {
    pub fn text(self, key: &str) -> &'a str {
        self.0[key].as_str().unwrap_or_default()
    }

    pub fn number(self, key: &str) -> f64 {
        number(&self.0[key])
    }

    /// `x` and `y`.
    pub fn point(self) -> Point {
        Point::new(self.number("x"), self.number("y"))
    }

    fn items(self, key: &str) -> impl Iterator<Item = &'a Json> + use<'a> {
        self.0[key].as_array().into_iter().flatten()
    }

    pub fn texts(self, key: &str) -> Vec<&'a str> {
        self.items(key).filter_map(Json::as_str).collect()
    }

    /// In order, and each once.
    pub fn ids(self) -> Vec<Id> {
        let ids: std::collections::BTreeSet<Id> =
            self.items("ids").filter_map(Json::as_u64).collect();
        ids.into_iter().collect()
    }

    pub fn points(self) -> Vec<Point> {
        self.items("points")
            .map(|point| Point::new(number(&point[0]), number(&point[1])))
            .collect()
    }
}

pub(super) fn rect(rect: Rect) -> Json {
    json!([rect.x0, rect.y0, rect.x1, rect.y1])
}

/// With its bounds, and the ends of its straight strokes, to which the page snaps.
pub(super) fn piece(piece: &Piece) -> Json {
    let colour = |colour: u32| format!("#{colour:06x}");
    let ink = |ink: &Ink| match ink {
        Ink::Stroke(path, pen) => {
            json!({ "stroke": data(path), "width": pen.width, "dashed": pen.is_dashed, "colour": colour(pen.colour) })
        }
        Ink::Fill(path, paint) => json!({ "fill": data(path), "colour": colour(*paint) }),
        Ink::Text {
            text,
            at,
            anchor,
            size,
            width,
            letters,
        } => {
            json!({ "text": text, "x": at.x, "y": at.y, "anchor": anchor.name(), "size": size, "length": width, "colour": colour(letters.colour) })
        }
        Ink::Picture(frame, _) => json!({ "picture": rect(*frame) }),
        Ink::Page(paper) => json!({ "page": rect(*paper) }),
    };
    let strokes = piece.iter().filter_map(|ink| {
        if let Ink::Stroke(path, _) = ink {
            Some(path.elements())
        } else {
            None
        }
    });
    let lines = strokes
        .flat_map(|path| path.windows(2))
        .filter_map(|pair| match pair {
            [PathEl::MoveTo(from), PathEl::LineTo(to)] if from.y == to.y || piece.len() == 1 => {
                Some([[from.x, from.y], [to.x, to.y]])
            }
            _ => None,
        });
    json!({ "ink": piece.iter().map(ink).collect::<Vec<_>>(), "bounds": rect(bounds(piece)), "pins": lines.flatten().take(40).collect::<Vec<_>>() })
}
