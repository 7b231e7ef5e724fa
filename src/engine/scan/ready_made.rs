//! Adds the components that a program handed over whole.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::base::value::Value;
use crate::drawing::{Attachment, Component, in_range};
use crate::engine::hypergraph::{EdgeKind, Label, LabelInfo};
use crate::engine::work::Work;

pub(super) fn add(work: &mut Work, components: &[Component]) -> Result<(), Diagnostic> {
    let labels = work.grammar.compiled().labels.clone();
    let (mut nets, mut joined) = (FxHashMap::default(), Vec::new());
    for component in components {
        let symbols = || {
            labels
                .iter()
                .zip(0..)
                .filter(|(label, _)| label.kind == EdgeKind::Symbol)
        };
        let Some((info, label)) = symbols().find(|(label, _)| label.name == component.symbol)
        else {
            let known = suggest(
                &component.symbol,
                symbols().map(|(label, _)| label.name.as_str()),
            );
            return Err(fault(component, "is no symbol of the grammar", known));
        };
        check(component, info)?;
        let mut nodes = Vec::new();
        for name in &info.nodes[..info.arity()] {
            let attachment = component
                .attachments
                .iter()
                .rev()
                .find(|attachment| attachment.0 == *name);
            let missing = || {
                fault(
                    component,
                    &format!("lacks its area `{name}`"),
                    "give it with `area` or `net`".into(),
                )
            };
            nodes.push(match &attachment.ok_or_else(missing)?.1 {
                Attachment::Area(area) => work.graph.add_node(area.clone()),
                Attachment::Net(net) => {
                    let node = work
                        .graph
                        .add_node(component.shape.bounds().center().into());
                    joined.push((node, *nets.entry(*net).or_insert(node)));
                    node
                }
            });
        }
        let attributes = component
            .attributes
            .iter()
            .filter_map(|(name, value)| Some((info.attribute(name)?, value.clone())));
        let edge = work.graph.add_edge(
            Label(label),
            component.shape.clone(),
            &nodes,
            attributes,
            &[],
        );
        for (name, attachment) in &component.attachments {
            if let (Attachment::Net(net), true) =
                (attachment, info.node(name) == Some(info.arity()))
            {
                let body = work.graph.nodes(edge)[info.arity()];
                joined.push((body, *nets.entry(*net).or_insert(body)));
            }
        }
    }
    if !joined.is_empty() {
        work.graph.unify(&joined);
    }
    Ok(())
}

fn check(component: &Component, info: &LabelInfo) -> Result<(), Diagnostic> {
    let areas = component.attachments.iter().filter_map(|(_, a)| {
        if let Attachment::Area(area) = a {
            Some(area)
        } else {
            None
        }
    });
    if !areas
        .chain([&component.shape])
        .all(|area| in_range(area.bounds()) && area.ends().iter().all(|end| end.is_finite()))
    {
        return Err(super::figures::out_of_range());
    }
    if let Some((name, _)) = component
        .attachments
        .iter()
        .find(|(name, _)| info.node(name).is_none())
    {
        return Err(fault(
            component,
            &format!("has no area `{name}`"),
            suggest(name, info.nodes.iter().map(String::as_str)),
        ));
    }
    for (name, value) in &component.attributes {
        if info.attribute(name).is_none() {
            return Err(fault(
                component,
                &format!("has no attribute `{name}`"),
                suggest(name, info.attributes.iter().map(String::as_str)),
            ));
        }
        if !is_plain(value) {
            return Err(fault(
                component,
                &format!("has a `{name}` from another hypergraph"),
                "use text, numbers or lists of them".into(),
            ));
        }
    }
    Ok(())
}

fn is_plain(value: &Value) -> bool {
    match value {
        Value::Node(_) | Value::Edge(_) => false,
        Value::Area(area) => in_range(area.bounds()),
        Value::List(items) | Value::Term(_, items) => items.iter().all(is_plain),
        _ => true,
    }
}

fn fault(component: &Component, cause: &str, hint: String) -> Diagnostic {
    Diagnostic::error(
        Code::Component,
        format!("the component `{}` {cause}", component.symbol),
    )
    .at(component.shape.bounds())
    .hint(hint)
}
