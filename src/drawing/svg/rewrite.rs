//! Writes the SVG that is left for usvg: with plain attributes for CSS, and with signs for what
//! usvg has no other way to pass on.

use std::fmt::Write as _;
use std::ops::Range;

use roxmltree::{Attribute, Document, Node};

use crate::drawing::svg::css::{self, Cascade};
use crate::drawing::svg::elements::{XHTML, has_ink, is_shape, svg_name};
use crate::drawing::svg::unknown::Unknowns;

/// The id of the filter that marks an element of unknown paint, before the element's number. A
/// filter is the one sign that survives `<use>`, and covers all of a group.
const UNKNOWN_FILTER: &str = "diagrammar-unknown-";
/// The miter limit that marks a stroke whose width no transform changes.
pub(super) const UNSCALED_STROKE: f32 = 7654.0;
/// What says where and whether an element is drawn. A placeholder takes these over.
const PLACING: [&str; 9] = [
    "id",
    "transform",
    "transform-origin",
    "clip-path",
    "mask",
    "filter",
    "mix-blend-mode",
    "systemLanguage",
    "requiredExtensions",
];

/// A change to the source.
pub(super) struct Edit {
    pub range: Range<usize>,
    pub replacement: String,
}

pub(super) struct Rewriter<'a> {
    pub document: &'a Document<'a>,
    pub cascade: &'a Cascade<'a>,
    pub unknowns: &'a Unknowns,
}

/// The number of the element that the filter with this id marks.
pub(super) fn marked_element(filter: &str) -> Option<usize> {
    filter.strip_prefix(UNKNOWN_FILTER)?.parse().ok()
}

impl Rewriter<'_> {
    /// `edits` replace whole elements.
    pub fn source(&self, mut edits: Vec<Edit>) -> String {
        for element in self.document.descendants().filter(Node::is_element) {
            if element.tag_name().name() == "style" {
                edits.push(removal(element.range()));
            } else if self.needs_rewriting(element) {
                self.rewrite(element, &mut edits);
            }
        }
        edits.extend(self.marking_filters());
        edits.sort_by_key(|edit| edit.range.start);

        let source = self.document.input_text();
        let mut edited = String::with_capacity(source.len());
        let mut done = 0;
        for edit in &edits {
            // An element that is replaced may have further edits within it.
            if edit.range.start >= done {
                edited += &source[done..edit.range.start];
                edited += &edit.replacement;
                done = edit.range.end;
            }
        }
        edited + &source[done..]
    }

    /// The attributes that a placeholder takes over from an element.
    pub fn placing_attributes(&self, element: Node) -> String {
        let mut attributes = self.new_attributes(element);
        attributes.retain(|(name, _)| PLACING.contains(name));
        for attribute in element.attributes() {
            let is_placing = attribute.namespace().is_none() && PLACING.contains(&attribute.name());
            if is_placing && !is_replaced(&attribute, &attributes) {
                attributes.push((attribute.name(), attribute.value().into()));
            }
        }
        markup(&attributes)
    }

    /// Whether it has such attributes, other than its id.
    pub fn is_placed(&self, element: Node) -> bool {
        let places = |name: &str| name != "id" && PLACING.contains(&name);
        self.unknowns.of(element).is_some()
            || element
                .attributes()
                .any(|attribute| places(attribute.name()))
            || self
                .cascade
                .declarations(element)
                .iter()
                .any(|found| places(&found.name))
    }

    fn needs_rewriting(&self, element: Node) -> bool {
        !svg_name(element).is_empty()
            && (self.cascade.is_restyled(element)
                || self.unknowns.of(element).is_some()
                || element.has_attribute("requiredFeatures")
                || element.has_attribute("vector-effect"))
    }

    fn rewrite(&self, element: Node, edits: &mut Vec<Edit>) {
        let start = element.range().start;
        let tag = &self.document.input_text()[start..];
        let after_name = start + tag.find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or(0);
        let attributes = self.new_attributes(element);
        edits.push(Edit {
            range: after_name..after_name,
            replacement: markup(&attributes),
        });
        for attribute in element.attributes() {
            if is_replaced(&attribute, &attributes) {
                edits.push(removal(attribute.range()));
            }
        }
    }

    fn new_attributes(&self, element: Node) -> Vec<(&str, String)> {
        let mut attributes = Vec::new();
        for declaration in self.cascade.for_shapes(element) {
            attributes.push((&*declaration.name, declaration.value.to_string()));
        }
        // A script may draw on an empty page.
        let is_root = element.parent_element().is_none();
        if self.unknowns.of(element).is_some() && (is_root || has_ink(element)) {
            attributes.retain(|(name, _)| *name != "filter");
            let number = element.id().get_usize();
            attributes.push(("filter", format!("url(#{UNKNOWN_FILTER}{number})")));
        }
        if is_shape(element)
            && self.cascade.value(element, "vector-effect") == Some("non-scaling-stroke")
        {
            attributes.push(("stroke-miterlimit", UNSCALED_STROKE.to_string()));
        }
        attributes
    }

    /// They go before the end tag of the root, where they have the prefix that it has.
    fn marking_filters(&self) -> Option<Edit> {
        let root = self.document.root_element();
        root.first_child()?;
        let end_tag = self.document.input_text()[..root.range().end].rfind("</")?;
        let mut filters = String::new();
        for number in self.unknowns.numbers() {
            _ = write!(
                filters,
                r#"<filter xmlns="http://www.w3.org/2000/svg" id="{UNKNOWN_FILTER}{number}" filterUnits="userSpaceOnUse" x="0" y="0" width="1" height="1"><feOffset/></filter>"#
            );
        }
        Some(Edit {
            range: end_tag..end_tag,
            replacement: filters,
        })
    }
}

/// Browsers take all features as given, and HTML as an extension that they have.
fn is_replaced(attribute: &Attribute, new: &[(&str, String)]) -> bool {
    match attribute.name() {
        _ if attribute.namespace().is_some() => false,
        "style" | "requiredFeatures" => true,
        "requiredExtensions" => attribute.value().trim() == XHTML,
        name => css::is_presentation(attribute) || new.iter().any(|(new, _)| *new == name),
    }
}

fn markup(attributes: &[(&str, String)]) -> String {
    let mut markup = String::new();
    for (name, value) in attributes {
        // This one is read from a style only.
        if *name == "mix-blend-mode" {
            markup += r#" style="mix-blend-mode:"#;
        } else {
            markup.extend([" ", name, "=\""]);
        }
        for character in value.chars() {
            match character {
                '"' | '<' | '&' => _ = write!(markup, "&#{};", u32::from(character)),
                _ => markup.push(character),
            }
        }
        markup.push('"');
    }
    markup
}

fn removal(range: Range<usize>) -> Edit {
    Edit {
        range,
        replacement: String::new(),
    }
}
