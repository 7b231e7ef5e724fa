//! Tries a selector on an element.

use std::iter::successors;

use roxmltree::Node;

use crate::drawing::svg::css::condition::Applies;
use crate::drawing::svg::css::selector::{
    AttributeTest, Combinator, Compound, Position, Selector, Test,
};
use crate::drawing::svg::elements::{href, is_html};

/// One try may look at this many elements. Without a bound, its time could grow exponentially.
const MAX_STEPS: usize = 10_000;

pub(super) fn matches(selector: &Selector, element: Node) -> Applies {
    Search { steps: 0 }.chain(&selector.0, element)
}

struct Search {
    steps: usize,
}

impl Search {
    fn chain(&mut self, compounds: &[Compound], element: Node) -> Applies {
        let Some((last, earlier)) = compounds.split_last() else {
            return Applies::Never;
        };
        self.steps += 1;
        let mut own = Applies::Always;
        for test in &last.tests {
            own = own.min(self.test(test, element));
            if own == Applies::Never {
                return own;
            }
        }
        if earlier.is_empty() {
            return own;
        }
        own.min(self.relatives(earlier, last.combinator, element))
    }

    fn relatives(&mut self, compounds: &[Compound], which: Combinator, element: Node) -> Applies {
        let (next, count): (fn(&_) -> _, _) = match which {
            Combinator::Ancestor => (Node::parent_element, usize::MAX),
            Combinator::Parent => (Node::parent_element, 1),
            Combinator::EarlierSibling => (Node::prev_sibling_element, usize::MAX),
            Combinator::PreviousSibling => (Node::prev_sibling_element, 1),
        };
        let mut best = Applies::Never;
        for relative in successors(next(&element), next).take(count) {
            if self.steps > MAX_STEPS {
                return Applies::Perhaps;
            }
            best = best.max(self.chain(compounds, relative));
            if best == Applies::Always {
                break;
            }
        }
        best
    }

    fn test(&mut self, test: &Test, element: Node) -> Applies {
        Applies::when(match test {
            Test::Name(name) => element.tag_name().name() == name,
            Test::Id(id) => element.attribute("id") == Some(id),
            Test::Class(class) => has_word(element.attribute("class").unwrap_or_default(), class),
            Test::Attribute(test) => has_attribute(element, test),
            Test::Root => element.parent_element().is_none(),
            Test::Empty => !element
                .children()
                .any(|child| child.is_element() || child.is_text()),
            Test::Link => element.tag_name().name() == "a" && href(element).is_some(),
            Test::Position(position) => return stands_at(element, position),
            Test::AnyOf { selectors, .. } => return self.any_of(selectors, element),
            Test::Not(selectors) => return self.any_of(selectors, element).negated(),
            Test::Generated if is_html(element) => return Applies::Perhaps,
            Test::Generated | Test::Never => false,
            Test::Unknown => return Applies::Perhaps,
        })
    }

    fn any_of(&mut self, selectors: &[Selector], element: Node) -> Applies {
        let each = selectors
            .iter()
            .map(|selector| self.chain(&selector.0, element));
        each.max().unwrap_or(Applies::Never)
    }
}

fn has_word(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

fn has_attribute(element: Node, test: &AttributeTest) -> bool {
    let Some(found) = element.attributes().find(|found| found.name() == test.name) else {
        return false;
    };
    match &test.comparison {
        None => true,
        Some((operator, wanted)) if test.ignores_case => compare(
            &found.value().to_lowercase(),
            *operator,
            &wanted.to_lowercase(),
        ),
        Some((operator, wanted)) => compare(found.value(), *operator, wanted),
    }
}

fn compare(value: &str, operator: char, wanted: &str) -> bool {
    match operator {
        '=' => value == wanted,
        _ if wanted.is_empty() => false,
        '~' => has_word(value, wanted),
        '|' => value == wanted || value.starts_with(&format!("{wanted}-")),
        '^' => value.starts_with(wanted),
        '$' => value.ends_with(wanted),
        _ => value.contains(wanted),
    }
}

fn stands_at(element: Node, position: &Position) -> Applies {
    let next = if position.from_end {
        Node::next_sibling_element
    } else {
        Node::prev_sibling_element
    };
    let mut number = 0;
    for (steps, sibling) in successors(Some(element), next).enumerate() {
        if !position.of_type || sibling.tag_name() == element.tag_name() {
            number += 1;
        }
        if position.step <= 0 && number > position.first {
            return Applies::Never;
        }
        if steps > MAX_STEPS {
            return Applies::Perhaps;
        }
    }
    let beyond_first = number - position.first;
    Applies::when(match position.step {
        0 => beyond_first == 0,
        step => beyond_first % step == 0 && beyond_first / step >= 0,
    })
}
