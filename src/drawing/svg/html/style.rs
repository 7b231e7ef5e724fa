//! The styles of HTML that place the text of a label.

use kurbo::Insets;
use roxmltree::Node;

use crate::drawing::paint::Paint;
use crate::drawing::svg::css::{Cascade, words};
use crate::drawing::svg::style::{Style, pixels};

/// The height of a line that CSS calls `normal`, as a share of the font size.
const NORMAL_LINE: f64 = 1.15;
/// The font sizes of `<font size>`, from 1.
const FONT_TAG_SIZES: [&str; 7] = ["10", "13", "16", "18", "24", "32", "48"];
/// The font size and the margin of each heading.
const HEADINGS: [(&str, &str, &str); 6] = [
    ("h1", "2em", "0.67em 0"),
    ("h2", "1.5em", "0.83em 0"),
    ("h3", "1.17em", "1em 0"),
    ("h4", "1em", "1.33em 0"),
    ("h5", "0.83em", "1.67em 0"),
    ("h6", "0.67em", "2.33em 0"),
];

/// What an element hands down to those within it.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub font: Style,
    line_height: LineHeight,
    /// The share of a line's spare room that lies before it.
    pub alignment: f64,
    pub wraps: bool,
    pub keeps_breaks: bool,
}

#[derive(Clone, Copy)]
enum LineHeight {
    Share(f64),
    Pixels(f64),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Display {
    #[default]
    Inline,
    Block,
    /// As narrow as its content, and aligned like a word.
    InlineBlock,
    /// As narrow as its content.
    Table,
    Flex,
}

/// What holds for the box of one element.
#[derive(Clone, Default)]
pub(super) struct Frame {
    pub display: Display,
    pub width: Option<Extent>,
    pub max_width: Option<Extent>,
    pub height: Option<Extent>,
    pub max_height: Option<Extent>,
    pub margin: Insets,
    pub padding: Insets,
    /// Whether the width and the height include the padding.
    pub includes_padding: bool,
    pub hides_overflow: bool,
    pub background: Option<Paint>,
    pub border: Option<(Paint, f64)>,
    /// Of a flex box: the share of the spare room before its item, along the row and across it.
    pub justify: f64,
    pub align: f64,
    pub is_column: bool,
    /// The element or the style that cannot be laid out.
    pub unknown: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Extent {
    Pixels(f64),
    Share(f64),
}

impl Extent {
    pub fn of(self, whole: f64) -> f64 {
        match self {
            Extent::Pixels(length) => length,
            Extent::Share(share) => share * whole,
        }
    }
}

impl Flow {
    /// What a `foreignObject` inherits from the SVG around it.
    pub fn around(object: Node, font: Style, cascade: &Cascade) -> Self {
        let mut flow = Flow {
            font,
            line_height: LineHeight::Share(NORMAL_LINE),
            alignment: 0.0,
            wraps: true,
            keeps_breaks: false,
        };
        let around: Vec<Node> = object.ancestors().filter(Node::is_element).collect();
        for element in around.into_iter().rev() {
            for declaration in cascade.declarations(element) {
                flow.set(&declaration.name, &declaration.value);
            }
        }
        flow
    }

    pub fn line_height(&self) -> f64 {
        match self.line_height {
            LineHeight::Share(share) => share * self.font.size,
            LineHeight::Pixels(height) => height,
        }
    }

    /// The styles of `element`, whose parent has this flow.
    pub fn child(&self, element: Node, cascade: &Cascade) -> (Flow, Frame) {
        let mut declarations = browser_defaults(element);
        let own = cascade.declarations(element).iter();
        declarations.extend(own.map(|own| (&*own.name, &*own.value)));

        let mut flow = *self;
        let mut frame = Frame::default();
        // Other lengths depend on the font size.
        for (name, value) in &declarations {
            flow.font.set(name, value, &self.font);
        }
        for (name, value) in &declarations {
            flow.set(name, value);
            if frame
                .set(name, &value.to_ascii_lowercase(), &flow.font)
                .is_none()
            {
                frame.unknown = Some(format!("the style `{name}: {value}`"));
            }
        }
        if !is_known(element) {
            frame.unknown = Some(format!("a `<{}>`", element.tag_name().name()));
        }
        (flow, frame)
    }

    fn set(&mut self, name: &str, value: &str) {
        match (name, value) {
            (_, "inherit" | "unset") => {}
            ("text-align", _) => self.alignment = share_before(value),
            ("white-space", _) => {
                self.wraps = !matches!(value, "nowrap" | "pre");
                self.keeps_breaks = !matches!(value, "nowrap" | "normal");
            }
            ("text-wrap" | "text-wrap-mode", _) => self.wraps = value != "nowrap",
            ("line-height", _) => {
                self.line_height = match (value.parse(), value.parse()) {
                    (Ok(share), _) => LineHeight::Share(share),
                    (_, Ok(length)) => {
                        LineHeight::Pixels(pixels(length, self.font.size, self.font.size))
                    }
                    _ => LineHeight::Share(NORMAL_LINE),
                };
            }
            _ => {}
        }
    }
}

impl Frame {
    /// `None` if the declaration may change what shows, and is not understood.
    fn set(&mut self, name: &str, value: &str, font: &Style) -> Option<()> {
        match name {
            "display" => self.display = display(value)?,
            _ if is_neutral(value) && !name.starts_with(['m', 'p', 'b']) => {}
            "width" => self.width = Some(extent(value, font)?),
            "height" => self.height = Some(extent(value, font)?),
            "max-width" => self.max_width = extent(value, font),
            "max-height" => self.max_height = extent(value, font),
            "box-sizing" => self.includes_padding = value == "border-box",
            "overflow" => self.hides_overflow = value != "visible",
            "justify-content" => self.justify = share_before(value),
            "align-items" => self.align = share_before(value),
            "flex-direction" => self.is_column = value.starts_with("column"),
            "background" | "background-color" if is_neutral(value) => self.background = None,
            "background" | "background-color" => self.background = Some(font.paint_of(value)?),
            "border" => self.border = border(value, font),
            "margin" | "padding" => *self.insets(name) = insets(value, font)?,
            _ => match name.split_once('-') {
                Some((kind @ ("margin" | "padding"), side)) => {
                    *side_of(self.insets(kind), side)? = length(value, font)?;
                }
                _ if is_unread(name, value) && !is_neutral(value) => return None,
                _ => {}
            },
        }
        Some(())
    }

    fn insets(&mut self, kind: &str) -> &mut Insets {
        if kind == "margin" {
            &mut self.margin
        } else {
            &mut self.padding
        }
    }
}

/// What the element's name and attributes say, as CSS.
fn browser_defaults<'a>(element: Node<'a, '_>) -> Vec<(&'a str, &'a str)> {
    let block = ("display", "block");
    let name = element.tag_name().name();
    let mut styles = match name {
        "div" | "html" | "section" | "table" | "tr" | "ul" | "ol" | "li" | "hr" => vec![block],
        "p" => vec![block, ("margin", "1em 0")],
        "body" => vec![block, ("margin", "8px")],
        "center" => vec![block, ("text-align", "center")],
        "pre" => vec![
            block,
            ("margin", "1em 0"),
            ("white-space", "pre"),
            ("font-family", "mono"),
        ],
        "code" | "tt" | "kbd" => vec![("font-family", "mono")],
        "small" | "sub" | "sup" => vec![("font-size", "smaller")],
        "big" => vec![("font-size", "larger")],
        "s" | "strike" | "del" => vec![("text-decoration", "line-through")],
        "head" | "style" | "script" | "title" | "link" | "meta" => vec![("display", "none")],
        _ => Vec::new(),
    };
    if let Some((_, size, margin)) = HEADINGS.iter().find(|heading| heading.0 == name) {
        styles.extend([block, ("font-size", size), ("margin", margin)]);
    }
    for attribute in element.attributes() {
        let value = attribute.value();
        styles.extend(match (name, attribute.name()) {
            (_, "align") => Some(("text-align", value)),
            (_, "hidden") => Some(("display", "none")),
            ("img" | "svg", side @ ("width" | "height")) => Some((side, value)),
            ("font", "color") => Some(("color", value)),
            ("font", "face") => Some(("font-family", value)),
            ("font", "size") => font_tag_size(value).map(|size| ("font-size", size)),
            _ => None,
        });
    }
    styles
}

fn font_tag_size(number: &str) -> Option<&'static str> {
    let number: usize = number.parse().ok()?;
    FONT_TAG_SIZES.get(number.checked_sub(1)?).copied()
}

/// Whether all that it does is in [`browser_defaults`], or changes no more than the font's weight.
fn is_known(element: Node) -> bool {
    let name = element.tag_name().name();
    HEADINGS.iter().any(|heading| heading.0 == name)
        || matches!(
            name,
            "div"
                | "span"
                | "p"
                | "br"
                | "wbr"
                | "html"
                | "body"
                | "section"
                | "center"
                | "pre"
                | "code"
                | "tt"
                | "kbd"
                | "small"
                | "big"
                | "sub"
                | "sup"
                | "s"
                | "strike"
                | "del"
                | "font"
                | "a"
                | "b"
                | "strong"
                | "i"
                | "em"
                | "u"
                | "label"
        )
}

fn is_neutral(value: &str) -> bool {
    matches!(
        value,
        "none" | "auto" | "initial" | "unset" | "inherit" | "static" | "transparent"
    )
}

fn is_unread(name: &str, value: &str) -> bool {
    match name {
        "top" | "left" | "right" | "bottom" | "text-indent" => !matches!(value, "0" | "0px"),
        "position" => value != "relative",
        "border-top" | "border-bottom" | "border-left" | "border-right" | "border-style" => {
            words(value).any(is_line_style)
        }
        _ => matches!(
            name,
            "transform" | "float" | "background-image" | "clip-path" | "mask" | "filter"
        ),
    }
}

fn display(value: &str) -> Option<Display> {
    Some(match value {
        "inline" | "contents" | "none" | "initial" | "unset" => Display::Inline,
        "block" | "flow-root" | "inherit" => Display::Block,
        "inline-block" => Display::InlineBlock,
        "table" | "table-cell" => Display::Table,
        "flex" => Display::Flex,
        _ => return None,
    })
}

/// From an alignment such as `right` or `unsafe center`.
fn share_before(alignment: &str) -> f64 {
    if alignment.ends_with("center")
        || alignment.ends_with("around")
        || alignment.ends_with("evenly")
    {
        0.5
    } else if alignment.ends_with("end") || alignment.ends_with("right") {
        1.0
    } else {
        0.0
    }
}

fn extent(value: &str, font: &Style) -> Option<Extent> {
    match value.strip_suffix('%') {
        Some(percent) => Some(Extent::Share(percent.parse::<f64>().ok()? / 100.0)),
        None => length(value, font).map(Extent::Pixels),
    }
}

fn length(value: &str, font: &Style) -> Option<f64> {
    if value.ends_with('%') {
        return None;
    }
    Some(pixels(value.parse().ok()?, font.size, 0.0))
}

/// From one to four lengths, which go clockwise from the top.
fn insets(value: &str, font: &Style) -> Option<Insets> {
    let lengths: Option<Vec<f64>> = words(value).map(|word| length(word, font)).collect();
    let [top, right, bottom, left] = match lengths?[..] {
        [all] => [all; 4],
        [down, across] => [down, across, down, across],
        [top, across, bottom] => [top, across, bottom, across],
        [top, right, bottom, left] => [top, right, bottom, left],
        _ => return None,
    };
    Some(Insets::new(left, top, right, bottom))
}

fn side_of<'a>(insets: &'a mut Insets, side: &str) -> Option<&'a mut f64> {
    match side {
        "left" => Some(&mut insets.x0),
        "top" => Some(&mut insets.y0),
        "right" => Some(&mut insets.x1),
        "bottom" => Some(&mut insets.y1),
        _ => None,
    }
}

fn is_line_style(word: &str) -> bool {
    matches!(
        word,
        "solid" | "dashed" | "dotted" | "double" | "groove" | "ridge" | "inset" | "outset"
    )
}

fn border(value: &str, font: &Style) -> Option<(Paint, f64)> {
    let width = words(value)
        .find_map(|word| length(word, font))
        .unwrap_or(1.0);
    let paint = words(value).find_map(|word| font.paint_of(word));
    let shows = width > 0.0 && words(value).any(is_line_style);
    Some((paint.or(font.paint_in_html())?, width)).filter(|_| shows)
}
