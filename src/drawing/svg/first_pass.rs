//! The first pass: takes text and pictures out of the SVG, and leaves placeholders for them.

use std::collections::VecDeque;
use std::iter::once;

use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;

use crate::base::diagnostic::Error;
use crate::base::limit::Limit;
use crate::drawing::svg::content::{Scene, is_use_of_other_file};
use crate::drawing::svg::elements::{is_text_or_picture, svg_name};
use crate::drawing::svg::placeholders::{self, Placeholders};
use crate::drawing::svg::rewrite::{Edit, Rewriter};
use crate::drawing::svg::shown::Content;
use crate::drawing::svg::style::Style;

const TOO_MANY: &str = "with each use counted, the SVG has more elements than";

pub(super) struct FirstPass<'a> {
    scene: &'a Scene<'a>,
    rewriter: &'a Rewriter<'a>,
    /// The number of the placeholder that has replaced an element.
    numbers: FxHashMap<NodeId, usize>,
    /// By placeholder, one for each time that it is drawn.
    instances: Vec<Vec<Instance<'a>>>,
    edits: Vec<Edit>,
    visits: usize,
}

/// The elements that a placeholder stands for, with their styles at one time that it is drawn.
type Instance<'a> = Vec<(Node<'a, 'a>, Style)>;

impl<'a> FirstPass<'a> {
    /// Also returns the edits that put the placeholders in.
    pub fn run(scene: &'a Scene, rewriter: &'a Rewriter) -> Result<(Self, Vec<Edit>), Error> {
        let mut pass = FirstPass {
            scene,
            rewriter,
            numbers: FxHashMap::default(),
            instances: Vec::new(),
            edits: Vec::new(),
            visits: 0,
        };
        pass.visit(once(rewriter.document.root_element()), Style::default(), 0)?;
        let edits = std::mem::take(&mut pass.edits);
        Ok((pass, edits))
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
                contents.extend(self.scene.content_of(*element, *style));
            }
            laid_out.push_back(contents);
        }
        laid_out
    }

    /// Follows the order of painting, so that text under a `<use>` inherits from it.
    fn visit(
        &mut self,
        siblings: impl Iterator<Item = Node<'a, 'a>>,
        outer: Style,
        depth: usize,
    ) -> Result<(), Error> {
        // Neighbouring texts share a placeholder, which spares usvg most of them.
        let mut shared = None;
        for element in siblings.filter(Node::is_element) {
            self.visits += 1;
            Limit::Nesting.check(depth, "the SVG's groups and uses nest deeper than")?;
            Limit::Shapes.check(self.visits, TOO_MANY)?;
            if is_text_or_picture(element) || is_use_of_other_file(element) {
                check_nesting_of_text(element)?;
                shared = self.take_out(element, &outer, shared);
            } else {
                shared = None;
                self.descend(element, outer, depth)?;
            }
        }
        Ok(())
    }

    fn descend(&mut self, element: Node<'a, 'a>, outer: Style, depth: usize) -> Result<(), Error> {
        let name = svg_name(element);
        if !matches!(
            name,
            "svg" | "g" | "a" | "switch" | "marker" | "defs" | "use"
        ) {
            return Ok(());
        }
        let style = outer.child(element, self.scene.cascade).opaque();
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
            "use" => match self.scene.ids.target_of(element) {
                Some(symbol) if symbol.has_tag_name("symbol") => {
                    let style = style.child(symbol, self.scene.cascade).opaque();
                    self.visit(symbol.children(), style, depth + 1)
                }
                Some(target) => self.visit(once(target), style, depth + 1),
                None => Ok(()),
            },
            _ => self.visit(element.children(), style, depth + 1),
        }
    }

    /// Gives an element to the `shared` placeholder or to a new one. Returns the one that the next
    /// element may share.
    fn take_out(
        &mut self,
        element: Node<'a, 'a>,
        outer: &Style,
        shared: Option<usize>,
    ) -> Option<usize> {
        let style = outer.child(element, self.scene.cascade);
        let can_share = !self.must_stand_alone(element);
        let number = match shared {
            Some(number) if can_share => {
                self.replace(element, String::new());
                number
            }
            _ => {
                let number = self.placeholder_for(element);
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
        let is_in_switch = element
            .parent()
            .is_some_and(|parent| svg_name(parent) == "switch");
        is_in_switch || self.scene.ids.is_used(element) || self.rewriter.is_placed(element)
    }

    /// The number of the placeholder that replaces an element. It is made at the first visit.
    fn placeholder_for(&mut self, element: Node<'a, 'a>) -> usize {
        if let Some(number) = self.numbers.get(&element.id()) {
            return *number;
        }
        let number = self.instances.len();
        self.instances.push(Vec::new());
        self.numbers.insert(element.id(), number);
        let attributes = self.rewriter.placing_attributes(element);
        self.replace(element, placeholders::markup(number, &attributes));
        number
    }

    fn replace(&mut self, element: Node, replacement: String) {
        self.edits.push(Edit {
            range: element.range(),
            replacement,
        });
    }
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
