//! What the elements that usvg cannot handle show: text, flowed text, HTML labels and images.

use kurbo::{Affine, Rect, Size};
use roxmltree::Node;
use simplecss::StyleSheet;

use crate::drawing::lettering::OVERLINE;
use crate::drawing::svg::style::{DEFAULT_FONT_SIZE, Style, pixels};
use crate::drawing::svg::text::{self, TextLine};

/// What percentages in the size of the root element refer to.
const DEFAULT_VIEWPORT: Size = Size::new(100.0, 100.0);
/// An overline is looked for this many levels above a piece of HTML text.
const OVERLINE_REACH: usize = 20;

/// In the coordinates of its element.
#[derive(Clone)]
pub(super) enum Content {
    Text(TextLine),
    Picture(Rect),
}

pub(super) fn is_text_or_picture(element: Node) -> bool {
    matches!(
        element.tag_name().name(),
        "text" | "image" | "flowRoot" | "foreignObject"
    )
}

/// What an element shows that [`is_text_or_picture`].
pub(super) fn of(element: Node, style: Style, sheet: &StyleSheet, viewport: Size) -> Vec<Content> {
    match element.tag_name().name() {
        _ if !style.displayed => Vec::new(),
        // Hidden text may have parts that are visible.
        "text" => as_content(text_lines(element, style, sheet, viewport)),
        _ if !style.visible => Vec::new(),
        "image" => vec![Content::Picture(frame(element, viewport))],
        _ if words_within(element).is_empty() => Vec::new(),
        _ => framed_text(element, style, sheet, viewport),
    }
}

fn as_content(lines: Vec<TextLine>) -> Vec<Content> {
    lines.into_iter().map(Content::Text).collect()
}

fn text_lines(element: Node, style: Style, sheet: &StyleSheet, viewport: Size) -> Vec<TextLine> {
    let mut lines = text::lay_out(element, style, sheet, viewport);
    // Editors shorten the fallback to fit, which could make two names one.
    if let [line] = lines.as_mut_slice()
        && let Some(html) = html_before(element)
    {
        line.string = words_within(html);
    }
    lines
}

/// Text that flows in a rectangle is laid out. Of any other, only the frame is known.
fn framed_text(element: Node, style: Style, sheet: &StyleSheet, viewport: Size) -> Vec<Content> {
    let Some(rect) = element.descendants().find(|part| part.has_tag_name("rect")) else {
        return vec![Content::Picture(frame(element, viewport))];
    };
    let frame = frame(rect, viewport);
    if !element.has_tag_name("flowRoot") {
        return vec![Content::Picture(frame)];
    }
    let transform = transform_of(rect).unwrap_or(Affine::IDENTITY);
    as_content(text::flow(
        element,
        transform.transform_rect_bbox(frame),
        style,
        sheet,
    ))
}

fn transform_of(element: Node) -> Option<Affine> {
    let t: svgtypes::Transform = element.attribute("transform")?.parse().ok()?;
    Some(Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]))
}

/// The size that percentages refer to.
pub(super) fn viewport(root: Node) -> Size {
    match root
        .attribute("viewBox")
        .map(str::parse::<svgtypes::ViewBox>)
    {
        Some(Ok(view)) => Size::new(view.w, view.h),
        _ => frame(root, DEFAULT_VIEWPORT).size(),
    }
}

fn frame(element: Node, viewport: Size) -> Rect {
    let x = length(element, "x", viewport.width);
    let y = length(element, "y", viewport.height);
    let width = length(element, "width", viewport.width);
    let height = length(element, "height", viewport.height);
    Rect::from_origin_size((x, y), (width, height))
}

fn length(element: Node, attribute: &str, whole: f64) -> f64 {
    match element.attribute(attribute).map(str::parse) {
        Some(Ok(length)) => pixels(length, DEFAULT_FONT_SIZE, whole),
        _ => 0.0,
    }
}

pub(super) fn is_in_switch(element: Node) -> bool {
    element
        .parent()
        .is_some_and(|parent| parent.has_tag_name("switch"))
}

/// The HTML for which `fallback` stands in.
pub(super) fn html_before<'a, 'input>(fallback: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
    if !is_in_switch(fallback) {
        return None;
    }
    fallback
        .prev_sibling_element()
        .filter(|html| html.has_tag_name("foreignObject"))
}

/// All the text in a piece of HTML, as one line.
fn words_within(html: Node) -> String {
    let mut all = String::new();
    for node in html.descendants() {
        if matches!(node.tag_name().name(), "br" | "div" | "p") {
            all.push(' ');
        } else if node.is_text() {
            let text = node.text().unwrap_or_default();
            if is_overlined(node) {
                all += text.trim_end();
                all.push(OVERLINE);
            } else {
                all += text;
            }
        }
    }
    let words: Vec<&str> = all.split_whitespace().collect();
    words.join(" ")
}

fn is_overlined(text: Node) -> bool {
    let around = text.ancestors().take(OVERLINE_REACH);
    let mut styles = around.filter_map(|element| element.attribute("style"));
    styles.any(|style| style.contains("overline"))
}
