//! Refuses geometry that does not parse. usvg would draw what comes before the fault, or take zero.

use roxmltree::{Document, Node};
use svgtypes::{Length, LengthListParser, NumberListParser, PathParser, Transform, ViewBox};

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::drawing::svg::css::Cascade;
use crate::drawing::svg::elements::{is_shape, svg_name};

pub(super) fn check(document: &Document, cascade: &Cascade) -> Result<(), Diagnostic> {
    for element in document.descendants().filter(|node| is_drawn(*node)) {
        for attribute in element.attributes() {
            let (name, value) = (attribute.name(), attribute.value().trim());
            if attribute.namespace().is_none()
                && !parses(element, name, value)
                && cascade.may_show(element)
            {
                let message = format!(
                    "the `{name}` of this `{}` cannot be read",
                    svg_name(element)
                );
                return Err(Diagnostic::error(Code::OutOfRange, message)
                    .at(Place::in_text(
                        document.input_text(),
                        attribute.range().start,
                    ))
                    .hint("mend the numbers here, or export the drawing again"));
            }
        }
    }
    Ok(())
}

fn is_drawn(node: Node) -> bool {
    is_shape(node)
        || matches!(
            svg_name(node),
            "svg"
                | "g"
                | "a"
                | "switch"
                | "use"
                | "symbol"
                | "marker"
                | "clipPath"
                | "mask"
                | "text"
                | "tspan"
                | "image"
                | "foreignObject"
        )
}

fn parses(element: Node, attribute: &str, value: &str) -> bool {
    let is_text = matches!(svg_name(element), "text" | "tspan");
    match attribute {
        _ if matches!(value, "" | "none" | "auto") => true,
        "d" => PathParser::from(value.trim_end_matches(',')).all(|part| part.is_ok()),
        "points" => are_pairs(value),
        "transform" => value.parse::<Transform>().is_ok(),
        "viewBox" => {
            NumberListParser::from(value).all(|number| number.is_ok())
                && (value.parse::<ViewBox>().is_ok() || NumberListParser::from(value).count() == 4)
        }
        // The size of the page changes nothing on it.
        _ if element.parent_element().is_none() => true,
        "x" | "y" | "dx" | "dy" if is_text => {
            LengthListParser::from(value).all(|item| item.is_ok())
        }
        "refX" | "refY" if value.chars().all(char::is_alphabetic) => true,
        "x" | "y" | "x1" | "y1" | "x2" | "y2" | "cx" | "cy" | "r" | "rx" | "ry" | "width"
        | "height" | "refX" | "refY" | "markerWidth" | "markerHeight" | "pathLength" => {
            value.parse::<Length>().is_ok()
        }
        _ => true,
    }
}

fn are_pairs(list: &str) -> bool {
    let numbers: Result<Vec<f64>, _> = NumberListParser::from(list).collect();
    numbers.is_ok_and(|numbers| numbers.len() % 2 == 0)
}
