//! Runs the program, and follows the flow through the nets that the grammar's `live` describes.

use std::time::Duration;

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value as Json, json};

use super::commands::Command;
use super::{Done, Editor, messages, notice};
use crate::base::controller::{Probe, Style};
use crate::base::geometry::Area;
use crate::base::value::{NodeId, Value};
use crate::engine::attribute::Evaluation;
use crate::engine::hypergraph::EdgeKind;
use crate::engine::second_pass;
use crate::render::layout::data;
use crate::translate::simulation::Simulation;

pub(super) const COMMANDS: &[Command] = &[
    Command::query("scan", |editor, request| {
        editor.scan(request.0["set"].as_object())
    }),
    Command::query("stop", |editor, _| {
        editor.running = None;
        Ok(Json::Null)
    }),
];

const PERIOD: Duration = Duration::from_millis(100);
const MAX_ROUNDS: usize = 100;

pub(super) struct Running {
    simulation: Simulation,
    /// Each with its value in the scan before.
    variables: Vec<(Probe, f64)>,
    flows: Vec<Flow>,
    logic: Vec<Logic>,
    shown: Vec<(usize, Rect)>,
    /// The path data of each net's wires.
    wires: FxHashMap<NodeId, String>,
}

#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Number(f64),
}

/// Flow reaches `to` if the test holds and `from` has flow, or is none.
struct Flow {
    from: Option<NodeId>,
    to: NodeId,
    test: String,
    operands: [Operand; 2],
}

/// An AND, OR, XOR, NOT or MOVE of nets, each perhaps negated.
struct Logic {
    inputs: Vec<(NodeId, bool)>,
    output: (NodeId, bool),
    kind: String,
}

impl Logic {
    fn holds(&self, lit: &FxHashSet<NodeId>) -> bool {
        let count = self
            .inputs
            .iter()
            .filter(|(net, is_negated)| lit.contains(net) != *is_negated)
            .count();
        let result = match &*self.kind {
            "OR" => count > 0,
            "XOR" => count % 2 == 1,
            "NOT" => count == 0,
            _ => count == self.inputs.len(),
        };
        result != self.output.1
    }
}

impl Running {
    /// The first of the names that is a variable, or else a number.
    fn operand(&mut self, names: &Value) -> Option<Operand> {
        let names = if let Value::List(names) = names {
            &names[..]
        } else {
            std::slice::from_ref(names)
        };
        let mut lines = names.iter().filter_map(Value::as_text).flat_map(str::lines);
        let Some(probe) = lines
            .clone()
            .find_map(|name| self.simulation.controller.find(name).ok())
        else {
            return lines
                .find_map(|text| {
                    if text.eq_ignore_ascii_case("TRUE") {
                        Some(1.0)
                    } else {
                        text.parse().ok()
                    }
                })
                .map(Operand::Number);
        };
        let known = self
            .variables
            .iter()
            .position(|known| known.0.id == probe.id);
        self.variables
            .extend(known.is_none().then_some((probe, 0.0)));
        Some(Operand::Variable(known.unwrap_or(self.variables.len() - 1)))
    }

    /// A term that names no variable is left out, and what follows it stays dark.
    fn take(&mut self, term: &Value) -> Option<()> {
        let node = |value: &Value| {
            if let Value::Node(node) = value {
                Some(*node)
            } else {
                None
            }
        };
        match term {
            Value::List(terms) => terms.iter().for_each(|term| _ = self.take(term)),
            Value::Term(name, parts) => match (&**name, &parts[..]) {
                ("Flow", [from, to, Value::Text(test), operands @ ..]) => {
                    let mut operand = |number| {
                        operands
                            .get(number)
                            .filter(|names| **names != Value::None)
                            .map_or(Some(Operand::Number(1.0)), |names| self.operand(names))
                    };
                    let operands = [operand(0)?, operand(1)?];
                    self.flows.push(Flow {
                        from: node(from),
                        to: node(to)?,
                        test: test.to_string(),
                        operands,
                    });
                }
                (
                    "Gate",
                    [
                        Value::List(inputs),
                        to,
                        Value::Text(kind),
                        Value::Bool(is_negated),
                    ],
                ) => {
                    let input = |input: &Value| {
                        if let Value::List(pair) = input {
                            Some((
                                node(pair.first()?)?,
                                pair.last() == Some(&Value::Bool(true)),
                            ))
                        } else {
                            None
                        }
                    };
                    self.logic.push(Logic {
                        inputs: inputs.iter().map(input).collect::<Option<_>>()?,
                        output: (node(to)?, *is_negated),
                        kind: kind.to_string(),
                    });
                }
                ("Show", [names, Value::Area(place)]) => {
                    let Operand::Variable(variable) = self.operand(names)? else {
                        return None;
                    };
                    self.shown.push((variable, place.bounds()));
                }
                _ => {}
            },
            _ => {}
        }
        None
    }

    /// A notation does not know which of its instructions pass power, so no flow is shown there.
    fn show_values_of(&mut self, region: &mut Evaluation) -> Done<()> {
        let Some(root) = region.root else {
            return Ok(());
        };
        let (flows, logic) = (self.flows.len(), self.logic.len());
        self.take(&region.ask(root, "live", None).map_err(notice)?);
        self.flows.truncate(flows);
        self.logic.truncate(logic);
        Ok(())
    }

    fn lit(&self, levels: &[f64]) -> FxHashSet<NodeId> {
        let mut open = FxHashMap::<Option<NodeId>, Vec<NodeId>>::default();
        for flow in &self.flows {
            let [(a, before), (b, _)] = flow.operands.map(|operand| match operand {
                Operand::Variable(variable) => (levels[variable], self.variables[variable].1),
                Operand::Number(number) => (number, number),
            });
            let tests = [
                ("on", a != 0.0),
                ("off", a == 0.0),
                ("rising", a > before),
                ("falling", a < before),
            ];
            let comparisons = [
                ("EQ", a == b),
                ("NE", a != b),
                ("LT", a < b),
                ("LE", a <= b),
                ("GT", a > b),
                ("GE", a >= b),
            ];
            if tests
                .iter()
                .chain(&comparisons)
                .any(|(test, holds)| *holds && *test == flow.test)
            {
                open.entry(flow.from).or_default().push(flow.to);
            }
        }
        // Each round gets the flow through one more gate.
        let mut lit = FxHashSet::default();
        for _ in 0..=self.logic.len().min(MAX_ROUNDS) {
            let outputs = self
                .logic
                .iter()
                .filter(|gate| gate.holds(&lit))
                .map(|gate| gate.output.0);
            let (mut next, mut pending) = (
                FxHashSet::default(),
                outputs
                    .chain(open.get(&None).into_iter().flatten().copied())
                    .collect::<Vec<_>>(),
            );
            while let Some(net) = pending.pop() {
                pending.extend(
                    open.get(&Some(net))
                        .filter(|_| !next.contains(&net))
                        .into_iter()
                        .flatten(),
                );
                next.insert(net);
            }
            if std::mem::replace(&mut lit, next) == lit {
                break;
            }
        }
        lit
    }
}

impl Editor {
    fn start(&mut self) -> Done<Running> {
        self.whole();
        let report = &mut self.checked.report;
        let (Some(program), [evaluation]) = (&report.program, &mut report.evaluations[..]) else {
            return Err(self.why_no_program());
        };
        let (simulation, variables, flows, shown, wires) = (
            Simulation::new(program, PERIOD).map_err(notice)?,
            Vec::new(),
            Vec::new(),
            Vec::new(),
            FxHashMap::default(),
        );
        let mut running = Running {
            simulation,
            variables,
            flows,
            logic: Vec::new(),
            shown,
            wires,
        };
        running.take(
            &evaluation
                .root
                .map_or(Ok(Value::None), |root| evaluation.ask(root, "live", None))
                .map_err(notice)?,
        );
        for region in &mut second_pass::read_again(&evaluation.work) {
            running.show_values_of(region)?;
        }
        let graph = evaluation.graph();
        for edge in graph
            .ids()
            .map(|edge| graph.edge(edge))
            .filter(|edge| edge.kind() == EdgeKind::Symbol && matches!(edge.shape(), Area::Line(_)))
        {
            edge.nodes().last().into_iter().for_each(|net| {
                running
                    .wires
                    .entry(net)
                    .or_default()
                    .push_str(&data(&edge.shape().to_path()))
            });
        }
        Ok(running)
    }

    /// Stores the values, and runs one scan.
    pub(super) fn scan(&mut self, values: Option<&Map<String, Json>>) -> Done {
        let mut running = self.running.take().map_or_else(|| self.start(), Ok)?;
        let refusals = values
            .into_iter()
            .flatten()
            .filter_map(|(name, value)| running.simulation.set(name, value.as_str()?).err());
        let remark = refusals.map(notice).last();
        running.simulation.scan().map_err(notice)?;
        let readings = running
            .variables
            .iter()
            .map(|variable| running.simulation.controller.read(variable.0.id));
        let readings: Vec<_> = readings.collect::<Result<_, _>>().map_err(notice)?;
        let levels: Vec<f64> = readings.iter().map(|reading| reading.level).collect();
        let mut lit: Vec<NodeId> = running.lit(&levels).into_iter().collect();
        lit.sort_unstable();
        running
            .variables
            .iter_mut()
            .zip(levels)
            .for_each(|(variable, level)| variable.1 = level);
        let value = |(variable, place): &(usize, Rect)| {
            let probe = &running.variables[*variable].0;
            json!({ "name": probe.heading, "value": readings[*variable].text, "binary": probe.style == Style::Binary, "bounds": messages::rect(*place) })
        };
        let flow: String = lit
            .iter()
            .filter_map(|net| running.wires.get(net))
            .map(String::as_str)
            .collect();
        let result = json!({ "flow": flow, "values": running.shown.iter().map(value).collect::<Vec<_>>(), "remark": remark });
        self.running = Some(running);
        Ok(result)
    }
}
