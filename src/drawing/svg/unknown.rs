//! The elements whose paint cannot be worked out, and why.

use std::collections::BTreeMap;

use roxmltree::Node;

/// Why the paint of an element is not known.
#[derive(Clone)]
pub(super) struct Unknown {
    pub cause: String,
    pub remedy: &'static str,
    pub reach: Reach,
}

/// Where paint that is not known may lie.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    /// Where the element is.
    InPlace,
    /// The element may move or grow.
    Anywhere,
}

impl Unknown {
    pub fn new(cause: impl Into<String>, reach: Reach) -> Self {
        Self {
            cause: cause.into(),
            remedy: "export the drawing as plain SVG, or print it as a PDF",
            reach,
        }
    }

    pub fn animation(reach: Reach) -> Self {
        Self::new("this is animated", reach).remedy("remove the animation and export again")
    }

    pub fn remedy(self, remedy: &'static str) -> Self {
        Self { remedy, ..self }
    }
}

/// By the numbers of their elements.
#[derive(Default)]
pub(super) struct Unknowns(BTreeMap<usize, Unknown>);

impl Unknowns {
    /// A part of a text speaks for the whole. Of two causes, the one that reaches farther is kept.
    pub fn add(&mut self, element: Node, unknown: Unknown) {
        let is_text = |node: &Node| matches!(node.tag_name().name(), "text" | "foreignObject");
        let whole = element.ancestors().filter(is_text).last();
        let number = whole.unwrap_or(element).id().get_usize();
        let known = self.0.get(&number);
        if known.is_none_or(|known| known.reach < unknown.reach) {
            self.0.insert(number, unknown);
        }
    }

    pub fn of(&self, element: Node) -> Option<&Unknown> {
        self.numbered(element.id().get_usize())
    }

    pub fn numbered(&self, number: usize) -> Option<&Unknown> {
        self.0.get(&number)
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.keys().copied()
    }
}
