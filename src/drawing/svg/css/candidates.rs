//! Lists the declarations that compete for an element, the weakest first.

use roxmltree::{Attribute, Node};
use svgtypes::Color;

use crate::drawing::svg::css::condition::Applies;
use crate::drawing::svg::css::matching::matches;
use crate::drawing::svg::css::properties::{Kind, property};
use crate::drawing::svg::css::sheet::{NO_LAYER, Rule, Sheet};
use crate::drawing::svg::css::syntax::{self, Declaration};
use crate::drawing::svg::elements::is_html;

pub(super) struct Candidate<'a> {
    pub declaration: Declaration<'a>,
    pub applies: Applies,
    pub origin: Origin,
    layer: i64,
    specificity: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Attribute,
    Sheet,
    Inline,
}

pub(super) fn of<'a>(element: Node<'a, '_>, sheet: &'a Sheet) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::new();
    if !is_html(element) {
        for attribute in element.attributes().filter(is_presentation) {
            let declaration = Declaration::new(attribute.name(), attribute.value().trim());
            candidates.push(Candidate::new(declaration, Origin::Attribute));
        }
    }
    for rule in sheet.rules_for(element) {
        add_rule(rule, element, &mut candidates);
    }
    for declaration in syntax::declarations(element.attribute("style").unwrap_or_default()) {
        add(Candidate::new(declaration, Origin::Inline), &mut candidates);
    }
    if !is_html(element) {
        for Candidate { declaration, .. } in &mut candidates {
            // The paper is often given so.
            if declaration.name == "background" && declaration.value.parse::<Color>().is_ok() {
                declaration.name = "background-color".into();
            }
        }
    }
    candidates.sort_by_key(Candidate::strength);
    candidates
}

/// Whether the attribute stands for a property that usvg is told of. Geometry and transforms have
/// a syntax of their own there.
pub(in crate::drawing::svg) fn is_presentation(attribute: &Attribute) -> bool {
    let Some(property) = property(attribute.name()) else {
        return false;
    };
    attribute.namespace().is_none()
        && !matches!(property.kind, Kind::Geometry | Kind::Transform)
        && !matches!(attribute.name(), "mix-blend-mode" | "background-color")
}

fn add_rule<'a>(rule: &'a Rule, element: Node, candidates: &mut Vec<Candidate<'a>>) {
    let mut best = (Applies::Never, 0);
    for selector in &rule.selectors {
        match matches(selector, element) {
            Applies::Never => {}
            applies => best = best.max((applies, selector.specificity())),
        }
    }
    let (applies, specificity) = best;
    if applies == Applies::Never {
        return;
    }
    for declaration in &rule.declarations {
        let candidate = Candidate {
            applies: applies.min(rule.applies),
            layer: rule.layer,
            specificity,
            ..Candidate::new(declaration.borrowed(), Origin::Sheet)
        };
        add(candidate, candidates);
    }
}

/// `marker` is short for three properties.
fn add<'a>(candidate: Candidate<'a>, candidates: &mut Vec<Candidate<'a>>) {
    if candidate.declaration.name != "marker" {
        candidates.push(candidate);
        return;
    }
    for name in ["marker-start", "marker-mid", "marker-end"] {
        let declaration = Declaration {
            name: name.into(),
            ..candidate.declaration.clone()
        };
        candidates.push(Candidate {
            declaration,
            ..candidate
        });
    }
}

impl<'a> Candidate<'a> {
    fn new(declaration: Declaration<'a>, origin: Origin) -> Self {
        Self {
            declaration,
            applies: Applies::Always,
            origin,
            layer: NO_LAYER,
            specificity: 0,
        }
    }

    /// `!important` turns the order of layers round.
    fn strength(&self) -> (bool, Origin, i64, u64) {
        let is_important = self.declaration.is_important;
        let layer = if is_important {
            -self.layer
        } else {
            self.layer
        };
        (is_important, self.origin, layer, self.specificity)
    }
}
