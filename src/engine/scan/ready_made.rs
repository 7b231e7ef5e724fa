//! Adds the components that a program handed over whole.
//!
//! They come from outside, so each is checked against the grammar's symbol of its name.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::base::geometry::Area;
use crate::base::value::{NodeId, Value};
use crate::drawing::{Attachment, Component, in_range};
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label, LabelInfo};
use crate::engine::scan::figures::out_of_range;

pub(super) fn add(
    graph: &mut Hypergraph,
    labels: &[LabelInfo],
    components: &[Component],
) -> Result<(), Diagnostic> {
    let mut nets = Nets::default();
    for component in components {
        let label = label_of(component, labels)?;
        let info = &labels[label.index()];
        check_areas(component, info)?;
        check_attributes(component, info)?;
        add_component(graph, component, label, info, &mut nets)?;
    }
    if !nets.joined.is_empty() {
        graph.unify(&nets.joined);
    }
    Ok(())
}

/// The nodes that were given a net rather than an area.
#[derive(Default)]
struct Nets {
    first_nodes: FxHashMap<u64, NodeId>,
    /// Each node with the first one of its net.
    joined: Vec<(NodeId, NodeId)>,
}

impl Nets {
    fn join(&mut self, node: NodeId, net: u64) {
        let first = *self.first_nodes.entry(net).or_insert(node);
        self.joined.push((node, first));
    }
}

fn add_component(
    graph: &mut Hypergraph,
    component: &Component,
    label: Label,
    info: &LabelInfo,
    nets: &mut Nets,
) -> Result<(), Diagnostic> {
    let mut nodes = Vec::new();
    for name in &info.nodes[..info.arity()] {
        match attachment(component, name)? {
            Attachment::Area(area) => nodes.push(graph.add_node(area.clone())),
            Attachment::Net(net) => {
                let node = graph.add_node(component.shape.bounds().center().into());
                nets.join(node, *net);
                nodes.push(node);
            }
        }
    }
    let given = component.attributes.iter();
    let attributes = given.filter_map(|(name, value)| Some((info.attribute(name)?, value.clone())));
    let edge = graph.add_edge(label, component.shape.clone(), &nodes, attributes, &[]);

    // The body is made with the edge, and may be on a net too.
    let body = info.arity();
    for (name, attachment) in &component.attachments {
        if let Attachment::Net(net) = attachment
            && info.node(name) == Some(body)
        {
            nets.join(graph.nodes(edge)[body], *net);
        }
    }
    Ok(())
}

fn label_of(component: &Component, labels: &[LabelInfo]) -> Result<Label, Diagnostic> {
    let is_symbol = |label: &LabelInfo| label.kind == EdgeKind::Symbol;
    let is_wanted = |label: &LabelInfo| is_symbol(label) && label.name == component.symbol;
    if let Some(number) = labels.iter().position(is_wanted) {
        return Ok(Label(number as u32));
    }
    let symbols = labels.iter().filter(|label| is_symbol(label));
    let hint = suggest(&component.symbol, symbols.map(|label| label.name.as_str()));
    Err(fault(component, "is no symbol of the grammar", hint))
}

/// Of two for one name, the later counts.
fn attachment<'a>(component: &'a Component, name: &str) -> Result<&'a Attachment, Diagnostic> {
    match component
        .attachments
        .iter()
        .rfind(|(given, _)| given == name)
    {
        Some((_, attachment)) => Ok(attachment),
        None => {
            let cause = format!("lacks its area `{name}`");
            Err(fault(component, &cause, "give it with `area` or `net`"))
        }
    }
}

fn check_areas(component: &Component, info: &LabelInfo) -> Result<(), Diagnostic> {
    if !is_in_range(&component.shape) {
        return Err(out_of_range());
    }
    for (_, attachment) in &component.attachments {
        if let Attachment::Area(area) = attachment
            && !is_in_range(area)
        {
            return Err(out_of_range());
        }
    }
    for (name, _) in &component.attachments {
        if info.node(name).is_none() {
            let hint = suggest(name, info.nodes.iter().map(String::as_str));
            return Err(fault(component, &format!("has no area `{name}`"), hint));
        }
    }
    Ok(())
}

fn is_in_range(area: &Area) -> bool {
    in_range(area.bounds()) && area.ends().iter().all(|end| end.is_finite())
}

fn check_attributes(component: &Component, info: &LabelInfo) -> Result<(), Diagnostic> {
    for (name, value) in &component.attributes {
        if info.attribute(name).is_none() {
            let hint = suggest(name, info.attributes.iter().map(String::as_str));
            return Err(fault(
                component,
                &format!("has no attribute `{name}`"),
                hint,
            ));
        }
        if !is_plain(value) {
            let cause = format!("has a `{name}` from another hypergraph");
            return Err(fault(
                component,
                &cause,
                "use text, numbers or lists of them",
            ));
        }
    }
    Ok(())
}

/// Whether a value means the same in any graph.
fn is_plain(value: &Value) -> bool {
    match value {
        Value::Node(_) | Value::Edge(_) => false,
        Value::Area(area) => in_range(area.bounds()),
        Value::List(items) | Value::Term(_, items) => items.iter().all(is_plain),
        _ => true,
    }
}

fn fault(component: &Component, cause: &str, hint: impl Into<String>) -> Diagnostic {
    let message = format!("the component `{}` {cause}", component.symbol);
    Diagnostic::error(Code::Component, message)
        .at(component.shape.bounds())
        .hint(hint)
}
