//! Gathers the rules of a document's style sheets.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use crate::drawing::svg::css::condition::{self, Applies};
use crate::drawing::svg::css::rule_index::RuleIndex;
use crate::drawing::svg::css::selector::{self, Selector};
use crate::drawing::svg::css::syntax::{Declaration, cut, find, split, unquoted, without_comments};

/// Rules that nest deeper than this, or whose selectors might grow longer by it, are not followed.
const MAX_DEPTH: usize = 8;
const MAX_SELECTOR_LENGTH: usize = 100_000;
/// Rules outside all layers go before those in any.
pub(super) const NO_LAYER: i64 = i64::MAX;

#[derive(Default)]
pub(in crate::drawing::svg) struct Sheet {
    /// In the order of the source.
    rules: Vec<Rule>,
    index: RuleIndex,
    /// The properties that each animation changes, by its name.
    pub(super) keyframes: FxHashMap<String, Vec<String>>,
    /// Whether there are further rules, which are in another file or cannot be followed.
    pub(super) is_incomplete: bool,
    /// The names of the layers, the weakest first.
    layers: Vec<String>,
}

pub(super) struct Rule {
    pub selectors: Vec<Selector>,
    pub declarations: Vec<Declaration<'static>>,
    pub applies: Applies,
    pub layer: i64,
}

/// What the blocks around a rule say.
#[derive(Clone, Copy)]
struct Scope<'a> {
    /// Empty outside all rules.
    selector: &'a str,
    applies: Applies,
    layer: i64,
    depth: usize,
}

impl Sheet {
    pub fn of(document: &Document) -> Self {
        let mut sheet = Sheet::default();
        for node in document.descendants() {
            match node.tag_name().name() {
                "style" => sheet.add_element(node),
                "link" if node.attribute("rel") == Some("stylesheet") => {
                    sheet.import(node.attribute("href").unwrap_or_default());
                }
                _ => {}
            }
            if let Some(instruction) = node.pi()
                && instruction.target == "xml-stylesheet"
            {
                sheet.import(instruction.value.unwrap_or_default());
            }
        }
        sheet.index = RuleIndex::new(&sheet.rules);
        sheet
    }

    /// The rules whose selectors may match the element, in the order of the source.
    pub(super) fn rules_for(&self, element: Node) -> impl Iterator<Item = &Rule> {
        let numbers = self.index.rules_for(element);
        numbers.into_iter().map(|number| &self.rules[number])
    }

    fn add_element(&mut self, style: Node) {
        let language = style.attribute("type").unwrap_or_default();
        if !(language.is_empty() || language.eq_ignore_ascii_case("text/css")) {
            return;
        }
        let texts = style.children().filter(Node::is_text);
        let css: String = texts.filter_map(|text| text.text()).collect();
        let css = without_comments(&css)
            .replace("<!--", "")
            .replace("-->", "");
        let scope = Scope {
            selector: "",
            applies: condition::media(style.attribute("media").unwrap_or_default()),
            layer: NO_LAYER,
            depth: 0,
        };
        self.add_block(&css, scope);
    }

    /// A block holds declarations, statements such as `@import`, and further blocks.
    fn add_block(&mut self, mut rest: &str, scope: Scope) {
        if scope.depth > MAX_DEPTH {
            self.is_incomplete = true;
            return;
        }
        let mut declarations = Vec::new();
        while !rest.is_empty() {
            let end = find(rest, b";{").unwrap_or(rest.len());
            let head = rest[..end].trim();
            if let Some(inside) = rest[end..].strip_prefix('{') {
                let body;
                (body, rest) = cut(inside, b'}');
                self.add_rule(std::mem::take(&mut declarations), scope);
                self.open(head, body, scope);
                continue;
            }
            rest = rest.get(end + 1..).unwrap_or_default();
            match at_rule(head) {
                Some((keyword, prelude)) => self.add_statement(&keyword, prelude),
                None => declarations.extend(Declaration::parse(head).map(Declaration::into_owned)),
            }
        }
        self.add_rule(declarations, scope);
    }

    fn add_rule(&mut self, declarations: Vec<Declaration<'static>>, scope: Scope) {
        if !declarations.is_empty() && scope.applies != Applies::Never {
            self.rules.push(Rule {
                selectors: selector::parse_list(scope.selector),
                declarations,
                applies: scope.applies,
                layer: scope.layer,
            });
        }
    }

    fn open(&mut self, head: &str, body: &str, outer: Scope) {
        let mut scope = Scope {
            depth: outer.depth + 1,
            ..outer
        };
        let Some((keyword, prelude)) = at_rule(head) else {
            if head.len() * outer.selector.len() > MAX_SELECTOR_LENGTH {
                self.is_incomplete = true;
                return;
            }
            let selector = &nested(head, outer.selector);
            return self.add_block(body, Scope { selector, ..scope });
        };
        match keyword.as_str() {
            "media" => scope.applies = outer.applies.min(condition::media(prelude)),
            "supports" => scope.applies = outer.applies.min(condition::supports(prelude)),
            "layer" if outer.layer == NO_LAYER => scope.layer = self.layer(prelude),
            "keyframes" | "-webkit-keyframes" => return self.add_keyframes(prelude, body),
            "layer" | "container" | "scope" => scope.applies = outer.applies.min(Applies::Perhaps),
            // Such as `@font-face` and `@page`, which select no element.
            _ => return,
        }
        self.add_block(body, scope);
    }

    fn add_statement(&mut self, keyword: &str, prelude: &str) {
        match keyword {
            "import" => self.import(prelude),
            "layer" => split(prelude, b',').for_each(|name| _ = self.layer(name)),
            _ => {}
        }
    }

    /// Editors link to sheets of web fonts, which change no more than the shapes of letters.
    fn import(&mut self, address: &str) {
        self.is_incomplete |= !address.to_ascii_lowercase().contains("font");
    }

    /// The rank of a layer, which its first mention sets. Each that has no name is a new one.
    fn layer(&mut self, name: &str) -> i64 {
        let known = self.layers.iter().position(|known| known == name);
        let rank = known.filter(|_| !name.is_empty()).unwrap_or_else(|| {
            self.layers.push(name.into());
            self.layers.len() - 1
        });
        rank as i64
    }

    fn add_keyframes(&mut self, name: &str, frames: &str) {
        let declarations = frames.split(['{', '}', ';']).filter_map(Declaration::parse);
        let properties = declarations.map(|declaration| declaration.name.into_owned());
        self.keyframes
            .insert(unquoted(name).into(), properties.collect());
    }
}

/// The keyword of an at-rule, in small letters, and what follows it.
fn at_rule(head: &str) -> Option<(String, &str)> {
    let text = head.strip_prefix('@')?;
    let end = text.find(|next: char| !next.is_ascii_alphabetic() && next != '-');
    let (keyword, prelude) = text.split_at(end.unwrap_or(text.len()));
    Some((keyword.to_ascii_lowercase(), prelude.trim()))
}

/// The selectors of a rule that stands within another, spelt out.
fn nested(selectors: &str, outer: &str) -> String {
    if outer.is_empty() {
        return selectors.into();
    }
    let outer = format!(":is({outer})");
    let mut spelt = Vec::new();
    for selector in split(selectors, b',') {
        spelt.push(if selector.contains('&') {
            selector.replace('&', &outer)
        } else {
            format!("{outer} {selector}")
        });
    }
    spelt.join(",")
}
