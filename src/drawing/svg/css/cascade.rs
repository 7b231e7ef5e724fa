//! The styles of all the elements of a document.

use roxmltree::{Document, Node};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::svg::css::candidates::{self, Candidate};
use crate::drawing::svg::css::condition::Applies;
use crate::drawing::svg::css::declared::{self, Context, Declared};
use crate::drawing::svg::css::properties::{self, Kind, property};
use crate::drawing::svg::css::sheet::Sheet;
use crate::drawing::svg::css::syntax::Declaration;
use crate::drawing::svg::css::variables::{Definition, Variables};
use crate::drawing::svg::elements::{Ids, has_ink};
use crate::drawing::svg::unknown::{Reach, Unknown, Unknowns};

/// What is declared for each element. Nothing is inherited yet.
pub(in crate::drawing::svg) struct Cascade<'a> {
    /// By the numbers of the nodes.
    styles: Vec<Declared<'a>>,
}

impl<'a> Cascade<'a> {
    pub fn new(
        document: &'a Document,
        sheet: &'a Sheet,
        ids: &Ids,
        unknowns: &mut Unknowns,
    ) -> Result<Self, Diagnostic> {
        if sheet.is_incomplete {
            let unknown = Unknown::new(
                "a style sheet that is not read may change the drawing",
                Reach::Anywhere,
            );
            let remedy = "put its rules in a `<style>` of the SVG, or print the drawing as a PDF";
            unknowns.add(document.root_element(), unknown.remedy(remedy));
        }
        let mut variables = Variables::default();
        let mut all = Vec::new();
        for element in document.descendants().filter(Node::is_element) {
            let mut candidates = candidates::of(element, sheet);
            take_variables(&mut candidates, element, &mut variables);
            all.push((element, candidates));
        }
        let context = Context {
            sheet,
            variables: &variables,
            ids,
        };
        let mut cascade = Cascade { styles: Vec::new() };
        for (element, candidates) in all {
            let (declared, refusal) = declared::decide(element, candidates, &context, unknowns);
            cascade
                .styles
                .resize_with(element.id().get_usize(), Declared::default);
            cascade.styles.push(declared);
            if let Some(error) = refusal
                && cascade.may_show(element)
            {
                return Err(error);
            }
        }
        Ok(cascade)
    }

    /// Of two for one property, the later counts.
    pub fn declarations(&self, element: Node) -> &[Declaration<'a>] {
        &self.styles[element.id().get_usize()].declarations
    }

    /// Those that usvg is told of.
    pub fn for_shapes(&self, element: Node) -> impl Iterator<Item = &Declaration<'a>> {
        let is_for_shapes = move |declaration: &&Declaration| match property(&declaration.name) {
            Some(known) if known.kind == Kind::Geometry => {
                properties::has_geometry(element, &declaration.name)
            }
            known => known.is_some(),
        };
        self.declarations(element).iter().filter(is_for_shapes)
    }

    pub fn value(&self, element: Node, name: &str) -> Option<&str> {
        self.styles[element.id().get_usize()].value(name)
    }

    pub fn is_restyled(&self, element: Node) -> bool {
        self.styles[element.id().get_usize()].is_restyled
    }

    /// Whether it has ink, and neither it nor a group around it is left out of the display.
    pub fn may_show(&self, element: Node) -> bool {
        let mut around = element.ancestors().filter(Node::is_element);
        has_ink(element) && !around.any(|node| self.value(node, "display") == Some("none"))
    }

    /// Makes an element that is left out of the display a clear one, so that its place is known.
    pub fn display_clear(&mut self, element: Node) {
        let declared = &mut self.styles[element.id().get_usize()];
        if declared.value("display") == Some("none") {
            declared.set("display", "inline");
            declared.set("opacity", "0");
        }
    }

    pub fn set(&mut self, element: Node, name: &'static str, value: &'static str) {
        self.styles[element.id().get_usize()].set(name, value);
    }
}

fn take_variables<'a>(
    candidates: &mut Vec<Candidate<'a>>,
    element: Node,
    variables: &mut Variables<'a>,
) {
    let is_variable = |candidate: &mut Candidate| candidate.declaration.name.starts_with("--");
    for candidate in candidates.extract_if(.., is_variable) {
        let Declaration { name, value, .. } = candidate.declaration;
        match candidate.applies {
            Applies::Always => variables.define(element, &name, Definition::Certain(value)),
            Applies::Perhaps => variables.define(element, &name, Definition::Uncertain),
            Applies::InOtherTheme | Applies::Never => {}
        }
    }
}
