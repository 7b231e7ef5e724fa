//! The CSS cascade, for the few properties that place text and make it show.

use roxmltree::Node;
use simplecss::{Declaration, DeclarationTokenizer, StyleSheet};
use svgtypes::{Length, LengthUnit};

use crate::drawing::canvas::Paint;
use crate::drawing::lettering::{CAP_HEIGHT, Face};

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub size: f64,
    pub face: Face,
    /// The share of a line's width that lies before its position.
    pub anchor: f64,
    /// How far the baseline lies below the position, as a share of the size.
    pub drop: f64,
    pub letter_spacing: f64,
    pub keeps_spaces: bool,
    pub overlined: bool,
    pub displayed: bool,
    pub visible: bool,
    fill: Option<svgtypes::Color>,
    stroke: Option<svgtypes::Color>,
    color: svgtypes::Color,
    fill_opacity: f64,
    opacity: f64,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            size: 16.0,
            face: Face::Serif,
            anchor: 0.0,
            drop: 0.0,
            letter_spacing: 0.0,
            keeps_spaces: false,
            overlined: false,
            displayed: true,
            visible: true,
            fill: Some(svgtypes::Color::black()),
            stroke: None,
            color: svgtypes::Color::black(),
            fill_opacity: 1.0,
            opacity: 1.0,
        }
    }
}

impl Style {
    /// The style of `element`, whose parent has this one.
    pub fn child(&self, element: Node, sheet: &StyleSheet) -> Style {
        let mut style = *self;
        for attribute in element.attributes() {
            style.set(attribute.name(), attribute.value(), self);
        }
        for declaration in declarations(element, sheet) {
            style.set(declaration.name, declaration.value, self);
        }
        style
    }

    fn set(&mut self, name: &str, value: &str, parent: &Style) {
        let value = value.trim();
        let share = || {
            value
                .parse::<Length>()
                .map_or(1.0, |length| pixels(length, 1.0, 1.0).clamp(0.0, 1.0))
        };
        match name {
            _ if value == "inherit" => {}
            "font" => {
                if let Ok(font) = svgtypes::FontShorthand::from_str(value) {
                    self.set("font-size", font.font_size, parent);
                    self.set("font-family", font.font_family, parent);
                }
            }
            "font-size" => self.size = font_size(value, parent.size).unwrap_or(self.size),
            "font-family" => self.face = Face::of_family(value),
            "text-anchor" => {
                self.anchor = [("middle", 0.5), ("end", 1.0)]
                    .iter()
                    .find(|a| a.0 == value)
                    .map_or(0.0, |a| a.1)
            }
            "dominant-baseline" | "alignment-baseline" => {
                self.drop = match value {
                    "middle" | "central" | "mathematical" => CAP_HEIGHT / 2.0,
                    "hanging" => CAP_HEIGHT,
                    "text-before-edge" | "before-edge" | "text-top" => 0.9,
                    "text-after-edge" | "after-edge" | "ideographic" | "text-bottom" => -0.2,
                    _ => 0.0,
                }
            }
            "letter-spacing" => {
                self.letter_spacing = value
                    .parse()
                    .map_or(0.0, |length| pixels(length, self.size, 0.0))
            }
            "space" | "white-space" => {
                self.keeps_spaces = matches!(value, "preserve" | "pre" | "pre-wrap")
            }
            "text-decoration" | "text-decoration-line" => {
                self.overlined |= value.contains("overline")
            }
            "display" => self.displayed = value != "none",
            "visibility" => self.visible = value == "visible",
            "color" => self.color = value.parse().unwrap_or(self.color),
            "fill" => self.fill = self.colour(value),
            "stroke" => self.stroke = self.colour(value),
            "fill-opacity" => self.fill_opacity = share(),
            "opacity" => self.opacity = parent.opacity * share(),
            _ => {}
        }
    }

    fn colour(&self, value: &str) -> Option<svgtypes::Color> {
        (value != "none").then(|| value.parse().unwrap_or(self.color))
    }

    /// For a group, whose own opacity comes back with the placeholder.
    pub fn opaque(self) -> Style {
        Style {
            opacity: 1.0,
            ..self
        }
    }

    /// The paint of the letters, if they have any.
    pub fn paint(&self) -> Option<Paint> {
        let (colour, opacity) = self
            .fill
            .map(|fill| (fill, self.fill_opacity))
            .or(self.stroke.map(|stroke| (stroke, 1.0)))?;
        let opacity = self.opacity * opacity * f64::from(colour.alpha) / 255.0;
        (self.visible && opacity > 0.0 && self.size > 0.0).then_some(Paint {
            rgb: [colour.red, colour.green, colour.blue],
            opacity,
        })
    }
}

/// Of two for one property, the later counts.
pub(super) fn declarations<'a>(
    element: Node<'a, '_>,
    sheet: &StyleSheet<'a>,
) -> Vec<Declaration<'a>> {
    let rules = sheet
        .rules
        .iter()
        .filter(|rule| rule.selector.matches(&Element(element)));
    let inline = element
        .attribute("style")
        .into_iter()
        .flat_map(DeclarationTokenizer::from);
    let mut declarations: Vec<_> = rules
        .flat_map(|rule| rule.declarations.iter().copied())
        .chain(inline)
        .collect();
    declarations.sort_by_key(|declaration| declaration.important);
    declarations
}

fn font_size(value: &str, inherited: f64) -> Option<f64> {
    Some(match value {
        "xx-small" => 9.0,
        "x-small" => 10.0,
        "small" => 13.0,
        "medium" => 16.0,
        "large" => 18.0,
        "x-large" => 24.0,
        "xx-large" => 32.0,
        "smaller" => inherited / 1.2,
        "larger" => inherited * 1.2,
        _ => match value.strip_suffix("rem") {
            Some(count) => 16.0 * count.parse::<f64>().ok()?,
            None => pixels(value.parse().ok()?, inherited, inherited),
        },
    })
}

/// A length in user units. `whole` is what 100% stands for.
pub(super) fn pixels(length: Length, font_size: f64, whole: f64) -> f64 {
    length.number
        * match length.unit {
            LengthUnit::Em => font_size,
            LengthUnit::Ex => font_size / 2.0,
            LengthUnit::In => 96.0,
            LengthUnit::Cm => 96.0 / 2.54,
            LengthUnit::Mm => 96.0 / 25.4,
            LengthUnit::Pt => 96.0 / 72.0,
            LengthUnit::Pc => 16.0,
            LengthUnit::Percent => whole / 100.0,
            _ => 1.0,
        }
}

struct Element<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Element)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Element)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: simplecss::AttributeOperator) -> bool {
        self.0
            .attribute(name)
            .is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: simplecss::PseudoClass) -> bool {
        class == simplecss::PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
