//! The first pass: takes text and pictures out of the SVG, and leaves placeholders for them.

use std::collections::VecDeque;
use std::fmt::Write as _;
use std::iter::once;
use std::ops::Range;

use kurbo::Size;
use roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;
use simplecss::StyleSheet;

use crate::base::diagnostic::Error;
use crate::base::limit::Limit;
use crate::drawing::svg::content::{self, Content};
use crate::drawing::svg::newer_css;
use crate::drawing::svg::placeholders::{self, Placeholders};
use crate::drawing::svg::style::{Style, declarations};

/// The attributes that say where and whether an element is drawn. A placeholder takes them over.
const PLACING_ATTRIBUTES: [&str; 7] = [
    "id",
    "transform",
    "clip-path",
    "mask",
    "systemLanguage",
    "requiredExtensions",
    "requiredFeatures",
];
/// The CSS properties that do so.
const PLACING_PROPERTIES: [&str; 3] = ["transform", "clip-path", "mask"];
const TOO_MANY: &str = "with each use counted, the SVG has more elements than";

pub(super) struct FirstPass<'a, 'input> {
    source: &'a str,
    sheet: StyleSheet<'a>,
    viewport: Size,
    /// Whether CSS may move anything. If not, no element needs checking for that.
    has_css_transforms: bool,
    /// The elements that a `<use>` names, by id.
    used: FxHashMap<&'a str, Node<'a, 'input>>,
    /// The number of the placeholder that has replaced an element.
    numbers: FxHashMap<NodeId, usize>,
    /// By placeholder, one for each time that it is drawn.
    instances: Vec<Vec<Instance<'a, 'input>>>,
    edits: Vec<Edit>,
    visits: usize,
}

/// The elements that a placeholder stands for, with their styles at one time that it is drawn.
type Instance<'a, 'input> = Vec<(Node<'a, 'input>, Style)>;

/// A change to the source.
struct Edit {
    range: Range<usize>,
    replacement: String,
}

impl<'a, 'input> FirstPass<'a, 'input> {
    /// `document` is parsed from `source`, and `css` is its [`style_sheets`].
    pub fn run(
        source: &'a str,
        document: &'a Document<'input>,
        css: &'a str,
    ) -> Result<Self, Error> {
        let root = document.root_element();
        let mut pass = FirstPass {
            source,
            sheet: StyleSheet::parse(css),
            viewport: content::viewport(root),
            has_css_transforms: newer_css::has_transforms(source),
            used: used_elements(document),
            numbers: FxHashMap::default(),
            instances: Vec::new(),
            edits: Vec::new(),
            visits: 0,
        };
        pass.visit(once(root), Style::default(), 0)?;
        pass.edits.sort_by_key(|edit| edit.range.start);
        Ok(pass)
    }

    pub fn edit_count(&self) -> usize {
        self.edits.len()
    }

    /// The SVG that is left for usvg.
    pub fn source_with_placeholders(&self) -> String {
        let mut edited = String::new();
        let mut done = 0;
        for edit in &self.edits {
            // An element that is drawn several times may have several edits.
            if edit.range.start >= done {
                edited += &self.source[done..edit.range.start];
                edited += &edit.replacement;
                done = edit.range.end;
            }
        }
        edited + &self.source[done..]
    }

    /// Lays out all that was taken out.
    pub fn lay_out(&self) -> Placeholders {
        let instances = self
            .instances
            .iter()
            .map(|instances| self.lay_out_each(instances));
        Placeholders {
            instances: instances.collect(),
        }
    }

    fn lay_out_each(&self, instances: &[Instance]) -> VecDeque<Vec<Content>> {
        let mut laid_out = VecDeque::with_capacity(instances.len());
        for instance in instances {
            let mut contents = Vec::new();
            for (element, style) in instance {
                contents.extend(content::of(*element, *style, &self.sheet, self.viewport));
            }
            laid_out.push_back(contents);
        }
        laid_out
    }

    /// Follows the order of painting, so that text under a `<use>` inherits from it.
    fn visit(
        &mut self,
        siblings: impl Iterator<Item = Node<'a, 'input>>,
        outer: Style,
        depth: usize,
    ) -> Result<(), Error> {
        // Neighbouring texts share a placeholder, which spares usvg most of them.
        let mut shared = None;
        for element in siblings.filter(Node::is_element) {
            self.check(element, depth)?;
            if content::is_text_or_picture(element) {
                check_nesting_of_text(element)?;
                shared = self.take_out(element, &outer, shared);
            } else {
                shared = None;
                self.descend(element, outer, depth)?;
            }
        }
        Ok(())
    }

    fn check(&mut self, element: Node, depth: usize) -> Result<(), Error> {
        self.visits += 1;
        Limit::Nesting.check(depth, "the SVG's groups and uses nest deeper than")?;
        Limit::Shapes.check(self.visits, TOO_MANY)?;
        if self.has_css_transforms && depth > 0 {
            for declaration in declarations(element, &self.sheet) {
                newer_css::check_transform(declaration)?;
            }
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
        if !style.displayed {
            return Ok(());
        }
        match name {
            // Other definitions are visited where they are used.
            "defs" => {
                let markers = element
                    .children()
                    .filter(|child| child.has_tag_name("marker"));
                self.visit(markers, style, depth + 1)
            }
            "use" => match self.target_of(element) {
                Some(symbol) if symbol.has_tag_name("symbol") => {
                    let style = style.child(symbol, &self.sheet).opaque();
                    self.visit(symbol.children(), style, depth + 1)
                }
                Some(target) => self.visit(once(target), style, depth + 1),
                None => Ok(()),
            },
            _ => self.visit(element.children(), style, depth + 1),
        }
    }

    fn target_of(&self, element: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
        self.used.get(reference(element)?).copied()
    }

    /// Gives an element to the `shared` placeholder or to a new one. Returns the one that the next
    /// element may share.
    fn take_out(
        &mut self,
        element: Node<'a, 'input>,
        outer: &Style,
        shared: Option<usize>,
    ) -> Option<usize> {
        let style = outer.child(element, &self.sheet);
        let css = self.placing_css(element);
        let can_share = css.is_empty() && !self.must_stand_alone(element);
        let number = match shared {
            Some(number) if can_share => {
                self.replace(element, String::new());
                number
            }
            _ => {
                let number = self.placeholder_for(element, &css);
                self.instances[number].push(Instance::new());
                number
            }
        };
        if let Some(instance) = self.instances[number].last_mut() {
            instance.push((element, style));
        }
        if can_share { Some(number) } else { None }
    }

    fn must_stand_alone(&self, element: Node) -> bool {
        let is_placed = element
            .attributes()
            .any(|attribute| match attribute.name() {
                "id" => self.used.contains_key(attribute.value()),
                name => PLACING_ATTRIBUTES.contains(&name),
            });
        is_placed || content::is_in_switch(element)
    }

    /// The CSS that says where and whether an element is drawn, fit to stand in an attribute.
    fn placing_css(&self, element: Node) -> String {
        let mut css = String::new();
        for declaration in declarations(element, &self.sheet) {
            if PLACING_PROPERTIES.contains(&declaration.name) {
                let value = declaration.value.replace(['"', '<', '&'], "");
                _ = write!(css, ";{}:{value}", declaration.name);
            }
        }
        css
    }

    fn placing_attributes(&self, element: Node) -> String {
        let mut kept = Vec::new();
        for attribute in element.attributes() {
            if PLACING_ATTRIBUTES.contains(&attribute.name()) {
                kept.push(&self.source[attribute.range()]);
            }
        }
        kept.join(" ")
    }

    /// The number of the placeholder that replaces an element. It is made at the first visit.
    fn placeholder_for(&mut self, element: Node, css: &str) -> usize {
        if let Some(number) = self.numbers.get(&element.id()) {
            return *number;
        }
        let number = self.instances.len();
        self.instances.push(Vec::new());
        self.numbers.insert(element.id(), number);
        // In a switch, the fallback after HTML text is the one that has a position.
        let fallback = element.next_sibling_element();
        if fallback.and_then(content::html_before).is_some() {
            self.replace(element, String::new());
        } else {
            let attributes = self.placing_attributes(element);
            self.replace(element, placeholders::markup(number, css, &attributes));
        }
        number
    }

    fn replace(&mut self, element: Node, replacement: String) {
        self.edits.push(Edit {
            range: element.range(),
            replacement,
        });
    }
}

/// The text of all `<style>` elements.
pub(super) fn style_sheets(document: &Document) -> String {
    let mut css = String::new();
    for element in document.descendants() {
        if element.tag_name().name() == "style" {
            css.extend(element.children().filter_map(|child| child.text()));
        }
    }
    css
}

fn used_elements<'a, 'input>(
    document: &'a Document<'input>,
) -> FxHashMap<&'a str, Node<'a, 'input>> {
    let mut used = FxHashMap::default();
    let uses = document
        .descendants()
        .filter(|node| node.tag_name().name() == "use");
    let references: Vec<&str> = uses.filter_map(reference).collect();
    if references.is_empty() {
        return used;
    }
    let by_id = elements_by_id(document);
    for id in references {
        if let Some(element) = by_id.get(id) {
            used.insert(id, *element);
        }
    }
    used
}

/// Of several with one id, the first counts.
fn elements_by_id<'a, 'input>(
    document: &'a Document<'input>,
) -> FxHashMap<&'a str, Node<'a, 'input>> {
    let mut by_id = FxHashMap::default();
    for element in document.descendants() {
        if let Some(id) = element.attribute("id") {
            by_id.entry(id).or_insert(element);
        }
    }
    by_id
}

/// The id that a `<use>` names, with or without the `xlink` namespace.
fn reference<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let href = element
        .attributes()
        .find(|attribute| attribute.name() == "href")?;
    href.value().trim().strip_prefix('#')
}

/// Text is laid out by recursion.
fn check_nesting_of_text(element: Node) -> Result<(), Error> {
    let limit = Limit::Nesting.get();
    // Text with few parts cannot nest deeply, and is spared the counting.
    if element.descendants().nth(limit).is_none() {
        return Ok(());
    }
    for part in element.descendants() {
        let depth = part.ancestors().take(limit + 1).count();
        Limit::Nesting.check(depth, "the SVG's text nests deeper than")?;
    }
    Ok(())
}
