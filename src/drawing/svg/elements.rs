//! The kinds of element, and how they refer to each other.

use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};

const SVG: &str = "http://www.w3.org/2000/svg";
pub(super) const XHTML: &str = "http://www.w3.org/1999/xhtml";

/// The name of an element of SVG itself. For any other node it is empty.
pub(super) fn svg_name<'a>(node: Node<'a, '_>) -> &'a str {
    match node.tag_name().namespace() {
        None | Some(SVG) => node.tag_name().name(),
        _ => "",
    }
}

pub(super) fn is_html(element: Node) -> bool {
    element.tag_name().namespace() == Some(XHTML)
}

pub(super) fn is_shape(element: Node) -> bool {
    matches!(
        svg_name(element),
        "path" | "line" | "rect" | "circle" | "ellipse" | "polyline" | "polygon"
    )
}

/// Whether usvg cannot draw it.
pub(super) fn is_text_or_picture(element: Node) -> bool {
    matches!(
        svg_name(element),
        "text" | "image" | "flowRoot" | "foreignObject"
    )
}

/// Whether anything in it could paint.
pub(super) fn has_ink(element: Node) -> bool {
    element.descendants().any(|node| match svg_name(node) {
        "use" | "image" => true,
        // Mermaid leaves a rectangle without a size in each label.
        "rect" => node.attributes().len() > 0,
        _ if node.is_text() => is_written(node),
        _ => is_shape(node),
    })
}

fn is_written(text: Node) -> bool {
    let parent = text.parent().map(svg_name);
    let is_about_drawing = matches!(parent, Some("title" | "desc" | "style" | "script"));
    !is_about_drawing && !text.text().unwrap_or_default().trim().is_empty()
}

/// What an element links to. A plain `href` goes before one in the `xlink` namespace.
pub(super) fn href<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let links = element.attributes().filter(|link| link.name() == "href");
    let link = links.min_by_key(|link| link.namespace().is_some())?;
    Some(link.value().trim())
}

/// The elements of a document by their ids.
pub(super) struct Ids<'a, 'input> {
    /// Of several with one id, the first counts.
    elements: FxHashMap<&'a str, Node<'a, 'input>>,
    /// Those that a `<use>` names.
    used: FxHashSet<&'a str>,
}

impl<'a, 'input> Ids<'a, 'input> {
    pub fn new(document: &'a Document<'input>) -> Self {
        let mut elements = FxHashMap::default();
        let mut used = FxHashSet::default();
        for element in document.descendants() {
            if let Some(id) = element.attribute("id") {
                elements.entry(id).or_insert(element);
            }
            if svg_name(element) == "use" {
                used.extend(href(element).and_then(|link| link.strip_prefix('#')));
            }
        }
        Self { elements, used }
    }

    /// The element that a link such as `#arrow` names.
    pub fn find(&self, link: &str) -> Option<Node<'a, 'input>> {
        self.elements.get(link.strip_prefix('#')?).copied()
    }

    pub fn target_of(&self, element: Node) -> Option<Node<'a, 'input>> {
        self.find(href(element)?)
    }

    pub fn is_used(&self, element: Node) -> bool {
        !self.used.is_empty()
            && element
                .attribute("id")
                .is_some_and(|id| self.used.contains(id))
    }
}
