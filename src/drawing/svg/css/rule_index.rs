//! Finds the few rules that may apply to an element. Exporters give each shape a class of its own.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use crate::drawing::svg::css::selector::{Selector, Test};
use crate::drawing::svg::css::sheet::Rule;

/// The numbers of rules, by a class or an id that one of their selectors asks the element for.
#[derive(Default)]
pub(super) struct RuleIndex {
    by_word: FxHashMap<String, Vec<usize>>,
    /// The rules with a selector that asks for neither.
    general: Vec<usize>,
}

impl RuleIndex {
    pub fn new(rules: &[Rule]) -> Self {
        let mut index = Self::default();
        for (number, rule) in rules.iter().enumerate() {
            for selector in &rule.selectors {
                match required_word(selector) {
                    Some(word) => index.by_word.entry(word.into()).or_default().push(number),
                    None => index.general.push(number),
                }
            }
        }
        index
    }

    /// In the order of the source. Their selectors are still to be tried.
    pub fn rules_for(&self, element: Node) -> Vec<usize> {
        let mut numbers = self.general.clone();
        if !self.by_word.is_empty() {
            let classes = element.attribute("class").unwrap_or_default();
            for word in classes
                .split_ascii_whitespace()
                .chain(element.attribute("id"))
            {
                numbers.extend(self.by_word.get(word).into_iter().flatten());
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

fn required_word(selector: &Selector) -> Option<&str> {
    let subject = selector.0.last()?;
    subject.tests.iter().find_map(|test| match test {
        Test::Class(word) | Test::Id(word) => Some(word.as_str()),
        _ => None,
    })
}
