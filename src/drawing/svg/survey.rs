//! Finds the elements whose paint depends on a script, an animation or a definition that usvg
//! cannot follow.

use roxmltree::{Document, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::drawing::svg::css::{self, Cascade};
use crate::drawing::svg::elements::{Ids, has_ink, href, is_text_or_picture, svg_name};
use crate::drawing::svg::unknown::{Reach, Unknown, Unknowns};

/// The starts of an animation that wait for the user.
const EVENTS: [&str; 6] = ["click", "mouse", "focus", "key", "activate", "indefinite"];
/// The properties that link to a definition.
const LINKING: [&str; 8] = [
    "fill",
    "stroke",
    "clip-path",
    "mask",
    "filter",
    "marker-start",
    "marker-mid",
    "marker-end",
];

pub(super) fn survey(
    document: &Document,
    ids: &Ids,
    cascade: &mut Cascade,
    unknowns: &mut Unknowns,
) {
    let elements = || document.descendants().filter(Node::is_element);
    for element in elements() {
        check_element(element, ids, cascade, unknowns);
    }
    let mut links = Links {
        ids,
        cascade,
        unknowns,
        is_readable: FxHashMap::default(),
    };
    for element in elements() {
        links.check(element);
    }
    for element in elements() {
        if unknowns.of(element).is_some() && has_ink(element) {
            cascade.display_clear(element);
        }
    }
}

fn check_element(element: Node, ids: &Ids, cascade: &Cascade, unknowns: &mut Unknowns) {
    if runs_script(element) {
        let unknown = Unknown::new("a script may change the drawing", Reach::Anywhere);
        let root = element.document().root_element();
        unknowns.add(
            root,
            unknown.remedy("remove the script, or print the drawing as a PDF"),
        );
    }
    match svg_name(element) {
        "set" | "animate" | "animateTransform" | "animateMotion" | "discard" => {
            if let Some(target) = ids.target_of(element).or(element.parent_element())
                && let Some(reach) = reach_of_animation(element)
            {
                unknowns.add(target, Unknown::animation(reach));
            }
        }
        "image" if !has_size(element, cascade) => {
            let unknown = Unknown::new("an image does not say how large it is", Reach::Anywhere);
            unknowns.add(element, unknown.remedy("give it a width and a height"));
        }
        _ => {}
    }
}

fn has_size(image: Node, cascade: &Cascade) -> bool {
    let side = |name| cascade.value(image, name).or(image.attribute(name));
    [side("width"), side("height")]
        .iter()
        .all(|side| side.is_some_and(|side| side != "auto"))
}

/// A script of another type is data.
fn runs_script(element: Node) -> bool {
    if element.tag_name().name() != "script" {
        return element.has_attribute("onload");
    }
    let language = element.attribute("type").unwrap_or_default();
    let is_code = matches!(language, "" | "module") || language.ends_with("script");
    let mut texts = element.children().filter_map(|child| child.text());
    let is_linked = href(element).is_some() || element.has_attribute("src");
    is_code && (is_linked || texts.any(|text| !text.trim().is_empty()))
}

/// `None` if it leaves the drawing at rest as it is.
fn reach_of_animation(animation: Node) -> Option<Reach> {
    let mut starts = animation.attribute("begin").unwrap_or("0s").split(';');
    if starts.all(|start| EVENTS.iter().any(|event| start.contains(event))) {
        return None;
    }
    match animation.attribute("attributeName").unwrap_or("transform") {
        // Dashes that run along a line for ever show all of it.
        "stroke-dashoffset" if animation.attribute("repeatCount") == Some("indefinite") => None,
        "x1" | "y1" | "x2" | "y2" | "dx" | "dy" | "points" | "viewBox" | "class" => {
            Some(Reach::Anywhere)
        }
        name if css::moves(name) || name.ends_with("href") => Some(Reach::Anywhere),
        _ => Some(Reach::InPlace),
    }
}

/// Follows the links to clips, masks, filters, markers and paints.
struct Links<'a, 'b, 'css> {
    ids: &'a Ids<'a, 'a>,
    cascade: &'b mut Cascade<'css>,
    unknowns: &'b mut Unknowns,
    /// By definition, as many elements may share one.
    is_readable: FxHashMap<NodeId, bool>,
}

impl<'a> Links<'a, '_, '_> {
    fn check(&mut self, element: Node<'a, 'a>) {
        for property in LINKING {
            let Some(link) = self.cascade.value(element, property).and_then(css::url) else {
                continue;
            };
            let cause = match self.ids.find(link) {
                Some(definition) if self.can_apply(definition, element) => continue,
                Some(definition) => {
                    format!("this has a `{}` that is not read", svg_name(definition))
                }
                // Viewers disagree on whether anything is left then.
                None if matches!(property, "filter" | "mask") => {
                    format!("this has a `{property}` that is not in the file")
                }
                None => continue,
            };
            self.unknowns
                .add(element, Unknown::new(cause, Reach::InPlace));
            if matches!(property, "clip-path" | "mask") {
                self.cascade.set(element, property, "none");
            }
        }
    }

    fn can_apply(&mut self, definition: Node<'a, 'a>, element: Node<'a, 'a>) -> bool {
        // usvg does not know how large a text is.
        let units = definition
            .attribute("clipPathUnits")
            .or(definition.attribute("maskContentUnits"));
        if units == Some("objectBoundingBox") && self.reaches(element, is_text_or_picture) {
            return false;
        }
        if let Some(known) = self.is_readable.get(&definition.id()) {
            return *known;
        }
        let is_readable = !self.reaches(definition, |part| self.spoils(part, definition));
        self.is_readable.insert(definition.id(), is_readable);
        is_readable
    }

    fn spoils(&self, part: Node, definition: Node) -> bool {
        let has = |name| {
            self.cascade
                .value(part, name)
                .is_some_and(|value| value != "none")
        };
        let is_cut = part != definition && (has("clip-path") || has("mask") || has("filter"));
        self.unknowns.of(part).is_some()
            || match svg_name(definition) {
                "clipPath" | "mask" => is_text_or_picture(part) || is_cut,
                "pattern" => is_text_or_picture(part),
                "meshgradient" | "hatch" | "solidcolor" => true,
                _ => false,
            }
    }

    /// Whether the test holds for an element within `start`, or within what those link to.
    fn reaches(&self, start: Node<'a, 'a>, test: impl Fn(Node) -> bool) -> bool {
        let mut seen = FxHashSet::from_iter([start.id()]);
        let mut pending = vec![start];
        while let Some(next) = pending.pop() {
            for part in next.descendants().filter(Node::is_element) {
                if test(part) {
                    return true;
                }
                let target = self.ids.target_of(part);
                pending.extend(target.filter(|target| seen.insert(target.id())));
            }
        }
        false
    }
}
