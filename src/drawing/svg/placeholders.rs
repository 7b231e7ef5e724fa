//! The first pass: takes text and pictures out of the SVG, and leaves numbered paths in their place.

use std::collections::VecDeque;
use std::ops::Range;

use kurbo::{Rect, Size};
use roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;
use simplecss::StyleSheet;

use super::newer_css;
use super::style::{Style, declarations, pixels};
use super::text::{TextLine, flow, lay_out};
use crate::base::diagnostic::Error;
use crate::base::limit::Limit;

/// The y of a placeholder's points; its x is its number. An id would not survive `<use>`.
const SIGNATURE: [f32; 2] = [-7_654_321.0, -7_654_323.0];
/// The attributes that say where and whether an element is drawn.
const KEPT: [&str; 7] = [
    "id",
    "transform",
    "clip-path",
    "mask",
    "systemLanguage",
    "requiredExtensions",
    "requiredFeatures",
];

#[derive(Clone)]
pub(super) enum Content {
    Text(TextLine),
    Picture(Rect),
}

/// What each placeholder stands for, once for each time that it is drawn.
pub(super) struct Placeholders(Vec<VecDeque<Vec<Content>>>);

impl Placeholders {
    pub fn take(&mut self, path: &usvg::Path) -> Option<Vec<Content>> {
        let [first, second] = path.data().points() else {
            return None;
        };
        let instances = self
            .0
            .get_mut(first.x as usize)
            .filter(|_| [first.y, second.y] == SIGNATURE)?;
        // A marker is visited once and drawn many times.
        if instances.len() > 1 {
            instances.pop_front()
        } else {
            instances.front().cloned()
        }
    }
}

/// Gives the SVG without its text and pictures to `open`, and lays those out meanwhile.
pub(super) fn prepare<T>(
    source: &str,
    document: &Document,
    open: impl FnOnce(&str) -> T,
) -> Result<(T, Placeholders), Error> {
    let (mut css, mut references, mut ids) = (String::new(), Vec::new(), FxHashMap::default());
    for element in document.descendants().filter(Node::is_element) {
        match element.tag_name().name() {
            "style" => css.extend(element.children().filter_map(|child| child.text())),
            "use" => references.extend(reference(element)),
            _ => {}
        }
    }
    if !references.is_empty() {
        let mut named = FxHashMap::default();
        for element in document.descendants() {
            element
                .attribute("id")
                .map(|id| named.entry(id).or_insert(element));
        }
        ids.extend(
            references
                .into_iter()
                .filter_map(|id| Some((id, *named.get(id)?))),
        );
    }
    let root = document.root_element();
    let mut pass = Pass {
        source,
        sheet: StyleSheet::parse(&css),
        viewport: viewport(root),
        used: ids,
        numbers: FxHashMap::default(),
        edits: Vec::new(),
        instances: Vec::new(),
        visits: 0,
        has_transforms: newer_css::has_transforms(source),
    };
    pass.visit(std::iter::once(root), Style::default(), 0)?;
    pass.edits.sort_by_key(|(range, _)| range.start);
    let (mut prepared, mut done) = (String::new(), 0);
    for (range, replacement) in &pass.edits {
        if range.start >= done {
            prepared.extend([&source[done..range.start], replacement]);
            done = range.end;
        }
    }
    prepared.push_str(&source[done..]);
    let contents = |elements: &Instance| {
        elements
            .iter()
            .flat_map(|(element, style)| pass.contents(*element, *style))
            .collect()
    };
    let lay_out = || {
        Placeholders(
            pass.instances
                .iter()
                .map(|all| all.iter().map(contents).collect())
                .collect(),
        )
    };
    let (placeholders, opened) =
        crate::base::parallel::both(pass.edits.len() > 500, lay_out, || open(&prepared));
    Ok((opened, placeholders))
}

fn reference<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    element
        .attributes()
        .find(|attribute| attribute.name() == "href")?
        .value()
        .trim()
        .strip_prefix('#')
}

fn viewport(root: Node) -> Size {
    match root
        .attribute("viewBox")
        .and_then(|view| view.parse::<svgtypes::ViewBox>().ok())
    {
        Some(view) => Size::new(view.w, view.h),
        None => frame(root, Size::new(100.0, 100.0)).size(),
    }
}

fn frame(element: Node, viewport: Size) -> Rect {
    let length = |name, whole| {
        element
            .attribute(name)
            .and_then(|v| v.parse().ok())
            .map_or(0.0, |v| pixels(v, 16.0, whole))
    };
    let size = (
        length("width", viewport.width),
        length("height", viewport.height),
    );
    Rect::from_origin_size(
        (length("x", viewport.width), length("y", viewport.height)),
        size,
    )
}

/// The elements that a placeholder stands for, one time that it is drawn.
type Instance<'a, 'input> = Vec<(Node<'a, 'input>, Style)>;

struct Pass<'a, 'input> {
    source: &'a str,
    sheet: StyleSheet<'a>,
    viewport: Size,
    /// The elements that a `<use>` names.
    used: FxHashMap<&'a str, Node<'a, 'input>>,
    numbers: FxHashMap<NodeId, usize>,
    edits: Vec<(Range<usize>, String)>,
    /// By placeholder.
    instances: Vec<Vec<Instance<'a, 'input>>>,
    visits: usize,
    has_transforms: bool,
}

impl<'a, 'input> Pass<'a, 'input> {
    /// Follows the order of painting, so that text under a `<use>` inherits from it.
    fn visit(
        &mut self,
        siblings: impl Iterator<Item = Node<'a, 'input>>,
        outer: Style,
        depth: usize,
    ) -> Result<(), Error> {
        // Neighbouring texts share a placeholder, which spares usvg most of them.
        let mut shared: Option<usize> = None;
        for element in siblings.filter(Node::is_element) {
            self.visits += 1;
            Limit::Nesting.check(depth, "the SVG's groups and uses nest deeper than")?;
            Limit::Shapes.check(self.visits, super::TOO_MANY)?;
            if self.has_transforms && depth > 0 {
                declarations(element, &self.sheet)
                    .into_iter()
                    .try_for_each(newer_css::check_transform)?;
            }
            let name = element.tag_name().name();
            if !matches!(name, "text" | "image" | "flowRoot" | "foreignObject") {
                shared = None;
                self.descend(element, outer, depth)?;
                continue;
            }
            if let Some(deepest) = element.descendants().nth(Limit::Nesting.get()).and(
                element
                    .descendants()
                    .map(|part| part.ancestors().take(Limit::Nesting.get() + 1).count())
                    .max(),
            ) {
                Limit::Nesting.check(deepest, "the SVG's text nests deeper than")?;
            }
            let (style, placing) = (outer.child(element, &self.sheet), self.placing(element));
            let alone = !placing.is_empty() || self.must_stand_alone(element);
            let number = match shared.filter(|_| !alone) {
                Some(number) => {
                    self.edits.push((element.range(), String::new()));
                    number
                }
                None => self.new_instance(element, &placing),
            };
            self.instances[number]
                .last_mut()
                .into_iter()
                .for_each(|instance| instance.push((element, style)));
            shared = (!alone).then_some(number);
        }
        Ok(())
    }

    fn descend(
        &mut self,
        element: Node<'a, 'input>,
        outer: Style,
        depth: usize,
    ) -> Result<(), Error> {
        let name = element.tag_name().name();
        if !matches!(
            name,
            "svg" | "g" | "a" | "switch" | "marker" | "defs" | "use"
        ) {
            return Ok(());
        }
        let style = outer.child(element, &self.sheet).opaque();
        match name {
            _ if !style.displayed => Ok(()),
            "defs" => self.visit(
                element
                    .children()
                    .filter(|child| child.has_tag_name("marker")),
                style,
                depth + 1,
            ),
            "use" => match reference(element).and_then(|id| self.used.get(id)).copied() {
                Some(target) if target.has_tag_name("symbol") => self.visit(
                    target.children(),
                    style.child(target, &self.sheet).opaque(),
                    depth + 1,
                ),
                Some(target) => self.visit(std::iter::once(target), style, depth + 1),
                None => Ok(()),
            },
            _ => self.visit(element.children(), style, depth + 1),
        }
    }

    fn must_stand_alone(&self, element: Node) -> bool {
        let is_kept = |attribute: roxmltree::Attribute| match attribute.name() {
            "id" => self.used.contains_key(attribute.value()),
            name => KEPT.contains(&name),
        };
        element.attributes().any(is_kept)
            || element
                .parent()
                .is_some_and(|parent| parent.has_tag_name("switch"))
    }

    /// The CSS that says where and whether an element is drawn.
    fn placing(&self, element: Node) -> String {
        let all = declarations(element, &self.sheet).into_iter();
        let kept = all.filter(|own| ["transform", "clip-path", "mask"].contains(&own.name));
        kept.map(|own| format!(";{}:{}", own.name, own.value.replace(['"', '<', '&'], "")))
            .collect()
    }

    fn new_instance(&mut self, element: Node, placing: &str) -> usize {
        let number = *self.numbers.entry(element.id()).or_insert_with(|| {
            let number = self.instances.len();
            self.instances.push(Vec::new());
            let kept = element
                .attributes()
                .filter(|attribute| KEPT.contains(&attribute.name()));
            let kept: Vec<&str> = kept
                .map(|attribute| &self.source[attribute.range()])
                .collect();
            let [y0, y1] = SIGNATURE;
            let style = format!("display:inline;marker:none;stroke:none{placing}");
            let path = format!(
                r#"<path d="M{number} {y0}V{y1}" style="{style}" {}/>"#,
                kept.join(" ")
            );
            // In a switch, the fallback after HTML text is the one that has a position.
            let has_fallback = html_before(element.next_sibling_element()).is_some();
            self.edits.push((
                element.range(),
                if has_fallback { String::new() } else { path },
            ));
            number
        });
        self.instances[number].push(Vec::new());
        number
    }

    fn contents(&self, element: Node, style: Style) -> Vec<Content> {
        match element.tag_name().name() {
            _ if !style.displayed => Vec::new(),
            "text" => {
                let mut lines = lay_out(element, style, &self.sheet, self.viewport);
                // Editors shorten the fallback to fit, which could make two names one.
                if let (Some(html), [line]) = (html_before(Some(element)), lines.as_mut_slice()) {
                    line.string = html_words(html);
                }
                lines.into_iter().map(Content::Text).collect()
            }
            _ if !style.visible => Vec::new(),
            "image" => vec![Content::Picture(frame(element, self.viewport))],
            _ if html_words(element).is_empty() => Vec::new(),
            _ => {
                let region = element
                    .descendants()
                    .find(|part| part.has_tag_name("rect"))
                    .unwrap_or(element);
                let frame = frame(region, self.viewport);
                if element.has_tag_name("flowRoot") && region != element {
                    let own = region
                        .attribute("transform")
                        .and_then(|text| text.parse::<svgtypes::Transform>().ok());
                    let own = own.map_or(kurbo::Affine::IDENTITY, |t| {
                        kurbo::Affine::new([t.a, t.b, t.c, t.d, t.e, t.f])
                    });
                    flow(element, own.transform_rect_bbox(frame), style, &self.sheet)
                        .into_iter()
                        .map(Content::Text)
                        .collect()
                } else {
                    vec![Content::Picture(frame)]
                }
            }
        }
    }
}

/// The HTML for which `fallback` stands in.
fn html_before<'a, 'input>(fallback: Option<Node<'a, 'input>>) -> Option<Node<'a, 'input>> {
    let fallback = fallback.filter(|element| {
        element
            .parent()
            .is_some_and(|parent| parent.has_tag_name("switch"))
    })?;
    fallback
        .prev_sibling_element()
        .filter(|html| html.has_tag_name("foreignObject"))
}

fn html_words(html: Node) -> String {
    let is_overlined = |node: Node| {
        node.attribute("style")
            .is_some_and(|style| style.contains("overline"))
    };
    let pieces = html
        .descendants()
        .filter_map(|node| match node.tag_name().name() {
            "br" | "div" | "p" => Some(" ".into()),
            _ if !node.is_text() => None,
            _ if node.ancestors().take(20).any(is_overlined) => node
                .text()
                .map(|text| format!("{}\u{305}", text.trim_end())),
            _ => node.text().map(String::from),
        });
    pieces
        .collect::<String>()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}
