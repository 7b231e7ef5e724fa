//! The properties that change what shows, and the values that each can take.

use std::borrow::Cow;

use roxmltree::Node;
use svgtypes::{Color, FilterValueListParser, Length, LengthListParser, Paint};

use crate::drawing::svg::css::syntax::{call, lowercase, unquoted, url};
use crate::drawing::svg::css::{colour, transform};
use crate::drawing::svg::elements::{is_html, svg_name};

/// A property that usvg is told of.
#[derive(Clone, Copy)]
pub(super) struct Property {
    pub kind: Kind,
    initial: &'static str,
    is_inherited: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Paint,
    Colour,
    Length,
    Dashes,
    /// `none`, or the address of an element.
    Link,
    Filter,
    Transform,
    /// What is an attribute of a shape in SVG 1.1.
    Geometry,
    Word(&'static [&'static str]),
    /// A wrong value does no harm.
    Free,
}

/// What a browser makes of a value.
pub(super) enum Reading<'a> {
    /// In a spelling that usvg knows.
    Plain(Cow<'a, str>),
    /// It drops the declaration.
    Invalid,
    /// We cannot tell, or it is a number with a slip in it.
    Unknown,
}

pub(super) fn property(name: &str) -> Option<Property> {
    let (kind, initial, is_inherited) = match name {
        "fill" => (Kind::Paint, "black", true),
        "stroke" => (Kind::Paint, "none", true),
        "color" => (Kind::Colour, "black", true),
        "stop-color" | "flood-color" => (Kind::Colour, "black", false),
        "background-color" => (Kind::Colour, "transparent", false),
        "opacity" | "stop-opacity" | "flood-opacity" => (Kind::Length, "1", false),
        "fill-opacity" | "stroke-opacity" | "stroke-width" => (Kind::Length, "1", true),
        "stroke-dashoffset" => (Kind::Length, "0", true),
        "stroke-dasharray" => (Kind::Dashes, "none", true),
        "stroke-linecap" => (Kind::Word(&["butt", "round", "square"]), "butt", true),
        "fill-rule" | "clip-rule" => (Kind::Word(&["nonzero", "evenodd"]), "nonzero", true),
        "visibility" => (
            Kind::Word(&["visible", "hidden", "collapse"]),
            "visible",
            true,
        ),
        "marker-start" | "marker-mid" | "marker-end" => (Kind::Link, "none", true),
        "clip-path" | "mask" => (Kind::Link, "none", false),
        "filter" => (Kind::Filter, "none", false),
        "transform" => (Kind::Transform, "matrix(1 0 0 1 0 0)", false),
        "transform-origin" => (Kind::Free, "0 0", false),
        "display" => (Kind::Free, "inline", false),
        "overflow" => (Kind::Free, "visible", false),
        "mix-blend-mode" => (Kind::Free, "normal", false),
        "mask-type" => (Kind::Free, "luminance", false),
        "vector-effect" => (Kind::Free, "none", false),
        "font-size" => (Kind::Free, "medium", true),
        "paint-order" => (Kind::Free, "normal", true),
        "x" | "y" | "width" | "height" | "cx" | "cy" | "r" | "rx" | "ry" | "d" => {
            (Kind::Geometry, "0", false)
        }
        _ => return None,
    };
    Some(Property {
        kind,
        initial,
        is_inherited,
    })
}

/// Whether CSS can set this geometry of this element.
pub(super) fn has_geometry(element: Node, name: &str) -> bool {
    matches!(
        (svg_name(element), name),
        (
            "rect" | "image" | "foreignObject" | "use",
            "x" | "y" | "width" | "height"
        ) | ("circle" | "ellipse", "cx" | "cy")
            | ("rect" | "ellipse", "rx" | "ry")
            | ("circle", "r")
            | ("path", "d")
    )
}

/// Whether it may put an element in another place.
pub(in crate::drawing::svg) fn moves(name: &str) -> bool {
    let is_geometry = property(name).is_some_and(|property| property.kind == Kind::Geometry);
    let is_corner = matches!(name, "rx" | "ry");
    is_geometry && !is_corner || name.starts_with("transform") || moves_unread(name)
}

/// The properties that move an element, and are not read.
pub(super) fn moves_unread(name: &str) -> bool {
    matches!(
        name,
        "translate" | "rotate" | "scale" | "offset-path" | "zoom"
    )
}

/// The other properties that change what shows, and are not read.
pub(super) fn is_unread(name: &str) -> bool {
    let name = name.trim_start_matches("-webkit-");
    matches!(
        name,
        "all" | "offset" | "mask-image" | "mask-border" | "content-visibility" | "box-reflect"
    )
}

/// Whether it would matter if a declaration of this property applied.
pub(super) fn matters(name: &str, element: Node) -> bool {
    let changes_text = matches!(
        name,
        "text-decoration" | "text-decoration-line" | "text-anchor"
    );
    property(name).is_some()
        || moves(name)
        || is_unread(name)
        || changes_text
        || matches!(name, "marker" | "animation" | "animation-name")
        || name == "content" && is_html(element)
}

impl Property {
    /// `value` has no variables.
    pub fn read(self, value: &str) -> Reading<'_> {
        let small = lowercase(value);
        match &*small {
            "" => Reading::Invalid,
            "inherit" => Reading::Plain(small),
            "unset" | "revert" if self.is_inherited => Reading::Plain("inherit".into()),
            "initial" | "unset" | "revert" => Reading::Plain(self.initial.into()),
            "revert-layer" => Reading::Unknown,
            // Ids and path data keep their capitals.
            _ if value.contains("url(") => read_link(value, self.kind),
            _ if value.starts_with("path(") => read_path(value, self.kind),
            _ => self.kind.read(small),
        }
    }
}

impl Kind {
    fn read(self, value: Cow<str>) -> Reading {
        let is_valid = match self {
            Kind::Paint | Kind::Colour => return read_colour(value, self),
            Kind::Transform => return plain_or_unknown(transform::as_attribute(&value)),
            Kind::Geometry if value == "none" => true,
            Kind::Length | Kind::Geometry => value.parse::<Length>().is_ok(),
            Kind::Dashes => {
                value == "none" || LengthListParser::from(&*value).all(|dash| dash.is_ok())
            }
            Kind::Link => value == "none",
            Kind::Filter => FilterValueListParser::from(&*value).all(|filter| filter.is_ok()),
            Kind::Word(words) => words.contains(&&*value),
            Kind::Free => true,
        };
        if is_valid {
            Reading::Plain(value)
        } else if value.contains(|character: char| character == '(' || character.is_ascii_digit()) {
            Reading::Unknown
        } else {
            Reading::Invalid
        }
    }
}

fn read_colour(value: Cow<str>, kind: Kind) -> Reading {
    // A colour for the printer follows the one for the screen.
    if let Some((for_screen, _)) = value.split_once(" icc-color(") {
        return Reading::Plain(for_screen.to_owned().into());
    }
    let is_valid = match kind {
        Kind::Paint => Paint::from_str(&value).is_ok(),
        _ => value.parse::<Color>().is_ok(),
    };
    if is_valid && value != "currentcolor" {
        return Reading::Plain(value);
    }
    match colour::in_older_syntax(&value) {
        None if !value.contains(['(', '#']) => Reading::Invalid,
        older => plain_or_unknown(older),
    }
}

/// What is in another file is not known.
fn read_link(value: &str, kind: Kind) -> Reading<'_> {
    let Some(address) = url(value).filter(|address| address.starts_with('#')) else {
        return Reading::Unknown;
    };
    match call(value) {
        Some(link) if link.name == "url" => {
            let is_sound =
                link.rest.trim().is_empty() || matches!(kind, Kind::Paint | Kind::Filter);
            plain_or_unknown(is_sound.then(|| format!("url({address}){}", link.rest)))
        }
        _ => Reading::Unknown,
    }
}

fn read_path(value: &str, kind: Kind) -> Reading<'_> {
    let data = call(value).map(|path| unquoted(path.arguments));
    let is_sound = |data: &&str| svgtypes::PathParser::from(*data).all(|part| part.is_ok());
    match data.filter(is_sound) {
        Some(data) if kind == Kind::Geometry => Reading::Plain(data.into()),
        _ => Reading::Unknown,
    }
}

fn plain_or_unknown(value: Option<String>) -> Reading<'static> {
    value.map_or(Reading::Unknown, |value| Reading::Plain(value.into()))
}
