//! Replaces `var()` by the value that an element inherits, and `light-dark()` by its light side.

use std::borrow::Cow;

use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;

use crate::drawing::svg::css::syntax::{call, cut};
use crate::drawing::svg::elements::Ids;

/// One value may take this many replacements. More are a circle, or an attempt to fill the memory.
const MAX_CALLS: usize = 64;

/// The definitions of each variable, by the element that has them.
#[derive(Default)]
pub(super) struct Variables<'a>(FxHashMap<String, FxHashMap<NodeId, Definition<'a>>>);

pub(super) enum Definition<'a> {
    Certain(Cow<'a, str>),
    /// By a rule that may not apply.
    Uncertain,
}

/// Why a value has no replacement.
pub(super) enum Lack {
    /// The variable with this name is not defined.
    Undefined(String),
    Uncertain,
}

pub(super) fn has_calls(value: &str) -> bool {
    value.contains('(') && first_call(value).is_some()
}

fn first_call(value: &str) -> Option<usize> {
    let starts = ["var(", "light-dark("].map(|function| value.find(function));
    starts.into_iter().flatten().min()
}

impl<'a> Variables<'a> {
    /// Of two for one element, the later counts.
    pub fn define(&mut self, element: Node, name: &str, definition: Definition<'a>) {
        let definitions = self.0.entry(name.into()).or_default();
        definitions.insert(element.id(), definition);
    }

    pub fn resolve(&self, value: &str, element: Node, ids: &Ids) -> Result<String, Lack> {
        let mut resolver = Resolver {
            variables: self,
            ids,
            calls: 0,
        };
        resolver.resolve(value, element)
    }
}

struct Resolver<'a, 'input> {
    variables: &'a Variables<'a>,
    ids: &'a Ids<'a, 'input>,
    calls: usize,
}

impl Resolver<'_, '_> {
    fn resolve(&mut self, mut rest: &str, element: Node) -> Result<String, Lack> {
        let mut resolved = String::new();
        while let Some(start) = first_call(rest)
            && let Some(function) = call(&rest[start..])
        {
            self.calls += 1;
            if self.calls > MAX_CALLS {
                return Err(Lack::Uncertain);
            }
            let (first, others) = cut(function.arguments, b',');
            resolved += &rest[..start];
            resolved += &match function.name {
                "var" => self.variable(first.trim(), others.trim(), element)?,
                _ => self.resolve(first.trim(), element)?,
            };
            rest = function.rest;
        }
        Ok(resolved + rest)
    }

    fn variable(&mut self, name: &str, fallback: &str, element: Node) -> Result<String, Lack> {
        if let Some(definitions) = self.variables.0.get(name) {
            let root = element.document().root_element().id();
            let is_global = definitions.len() == 1 && definitions.contains_key(&root);
            for ancestor in element.ancestors() {
                match definitions.get(&ancestor.id()) {
                    Some(Definition::Certain(value)) => return self.resolve(value, ancestor),
                    Some(Definition::Uncertain) => return Err(Lack::Uncertain),
                    // From here it inherits from each `<use>`, and each may give another value.
                    None if !is_global && self.ids.is_used(ancestor) => {
                        let value = only_value(definitions).filter(|_| fallback.is_empty());
                        return self.resolve(value.ok_or(Lack::Uncertain)?, ancestor);
                    }
                    None => {}
                }
            }
        }
        match fallback {
            "" => Err(Lack::Undefined(name.into())),
            _ => self.resolve(fallback, element),
        }
    }
}

fn only_value<'a>(definitions: &'a FxHashMap<NodeId, Definition>) -> Option<&'a str> {
    let mut values = definitions.values().map(|definition| match definition {
        Definition::Certain(value) => Some(&**value),
        Definition::Uncertain => None,
    });
    let first = values.next()??;
    values.all(|value| value == Some(first)).then_some(first)
}
