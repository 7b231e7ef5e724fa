//! From the relationship hypergraph to the model: the lexer of the method.
//!
//! Rules run once each, in order. A rule finds all its matches before it acts on any, so the order
//! of matches cannot matter.

mod doubts;

use smallvec::SmallVec;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::value::{NodeId, Value};
use crate::engine::grammar::compiled::{Action, NodeSource, RuleKind};
use crate::engine::rule::{Match, Outcome, Query, Stop, area_of, node_of};
use crate::engine::scan::Scan;
use crate::engine::work::{Work, step_result};

/// The hypergraph model: the terminals of the grammar's productions, with connected nodes unified.
pub struct Model {
    pub(crate) work: Work,
}

step_result!(Model);

/// Runs the grammar's reduction and error rules.
pub fn reduce(scan: Scan) -> Model {
    let mut work = scan.work;
    let grammar = work.grammar.clone();
    work.run(&grammar.compiled().reduce_rules, |work, rule| match rule {
        RuleKind::Reduce(query, actions) => apply(work, query, actions),
        _ => Ok(()),
    });
    for edge in work.graph.ids() {
        if work.halted || !work.graph.info(edge).terminal {
            work.graph.retire(edge);
        }
    }
    doubts::report_lettering(&mut work);
    work.index = crate::engine::rule::Index::new(&grammar.compiled().labels);
    Model { work }
}

fn apply(work: &mut Work, query: &Query, actions: &[Action]) -> Outcome<()> {
    let matches = work.machine().matches(query)?;
    if matches.is_empty() {
        return Ok(());
    }
    let (mut fresh, mut merges) = (Vec::new(), Vec::new());
    matches.try_for_each(|mut found| {
        fresh.clear();
        actions
            .iter()
            .try_for_each(|action| act(work, action, &mut found, &mut fresh, &mut merges))
    })?;
    merges.retain(|(a, b)| work.graph.root(*a) != work.graph.root(*b));
    if !merges.is_empty() {
        work.graph.unify(&merges);
        work.index.forget_nodes();
    }
    for action in actions {
        if let Action::Make(make) = action {
            work.index.forget_label(make.label);
        }
    }
    Ok(())
}

fn act(
    work: &mut Work,
    action: &Action,
    found: &mut Match,
    fresh: &mut Vec<NodeId>,
    merges: &mut Vec<(NodeId, NodeId)>,
) -> Outcome<()> {
    let outputs = &*found.outputs;
    match action {
        Action::Make(make) => {
            let Some(first) = found.parts.first() else {
                return Ok(());
            };
            let shape = work.graph.shape(*first).clone();
            let mut nodes = SmallVec::<[NodeId; 4]>::new();
            for source in &make.nodes {
                nodes.push(match *source {
                    NodeSource::Output(output) => node_of(&work.graph, &outputs[output])?,
                    NodeSource::Fresh(number) => {
                        if number == fresh.len() {
                            fresh.push(work.graph.add_node(shape.clone()));
                        }
                        fresh[number]
                    }
                });
            }
            work.make(make, found, &nodes, shape)?;
        }
        Action::Merge(a, b) => merges.push((
            node_of(&work.graph, &outputs[*a])?,
            node_of(&work.graph, &outputs[*b])?,
        )),
        Action::Drop(output) => match &outputs[*output] {
            Value::Edge(edge) => work.graph.retire(*edge),
            other => return Err(Stop::expected("an edge after `drop`", other)),
        },
        Action::Report {
            severity,
            code,
            message,
            place,
            hint,
        } => {
            let bounds = match place {
                Some(place) => Some(area_of(&work.graph, &outputs[*place])?.bounds()),
                None => found.parts.first().map(|first| work.graph.bounds(*first)),
            };
            let diagnostic = Diagnostic::new(*severity, code, outputs[*message].to_string())
                .at(bounds.map_or(Place::Whole, Place::from));
            if diagnostic.is_error() {
                work.blamed.extend(found.parts);
            }
            work.diagnostics.push(Diagnostic {
                hint: hint.map(|hint| outputs[hint].to_string()),
                ..diagnostic
            });
        }
    }
    Ok(())
}
