//! Follows the power through the nets that the grammar's `live` describes.

use std::collections::BTreeSet;

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::{Done, notice};
use crate::base::controller::Probe;
use crate::base::geometry::Area;
use crate::base::value::{NodeId, Value};
use crate::engine::attribute::Evaluation;
use crate::engine::hypergraph::EdgeKind;
use crate::render::layout::data;
use crate::translate::simulation::Simulation;

/// Gates that feed each other may never come to rest.
const MAX_ROUNDS: usize = 100;

/// A node of one reading, with the number of that. Each region of a printout has its own.
type Net = (usize, NodeId);

#[derive(Default)]
pub(super) struct Circuit {
    pub variables: Vec<Probe>,
    /// Each variable that is shown, with its place.
    pub shown: Vec<(usize, Rect)>,
    flows: Vec<Flow>,
    gates: Vec<Gate>,
    /// The path data of each net's wires.
    wires: FxHashMap<Net, String>,
    /// What each name has turned out to be, as a search for one that is not there takes long.
    names: FxHashMap<String, Option<usize>>,
    reading_count: usize,
}

#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Number(f64),
}

/// Power reaches `to` if the test holds and `from` has power, or is none.
struct Flow {
    from: Option<Net>,
    to: Net,
    test: String,
    /// `None` if one of them names nothing that the program has.
    operands: Option<[Operand; 2]>,
}

impl Flow {
    /// `None` if that cannot be told.
    fn passes(&self, levels: &[f64], earlier: &[f64]) -> Option<bool> {
        let level = |operand, levels: &[f64]| match operand {
            Operand::Variable(variable) => levels.get(variable).copied().unwrap_or(0.0),
            Operand::Number(number) => number,
        };
        let [first, second] = self.operands?;
        let (a, b) = (level(first, levels), level(second, levels));
        Some(match &*self.test {
            "on" => a != 0.0,
            "off" => a == 0.0,
            "rising" => a > level(first, earlier),
            "falling" => a < level(first, earlier),
            "EQ" => a == b,
            "NE" => a != b,
            "LT" => a < b,
            "LE" => a <= b,
            "GT" => a > b,
            "GE" => a >= b,
            _ => return None,
        })
    }
}

/// An AND, OR, XOR, NOT or MOVE of nets, each perhaps negated.
struct Gate {
    inputs: Vec<(Net, bool)>,
    output: Net,
    kind: String,
    is_negated: bool,
}

impl Gate {
    fn holds(&self, powered: &BTreeSet<Net>) -> bool {
        let is_true = |(net, is_negated): &&(Net, bool)| powered.contains(net) != *is_negated;
        let count = self.inputs.iter().filter(is_true).count();
        let result = match &*self.kind {
            "OR" => count > 0,
            "XOR" => count % 2 == 1,
            "NOT" => count == 0,
            _ => count == self.inputs.len(),
        };
        result != self.is_negated
    }
}

/// Reading the grammar's terms.
impl Circuit {
    pub fn take(&mut self, reading: &mut Evaluation, simulation: &mut Simulation) -> Done<()> {
        let Some(root) = reading.root else {
            return Ok(());
        };
        self.reading_count += 1;
        let terms = reading.ask(root, "live", None).map_err(notice)?;
        self.take_term(&terms, simulation);
        let graph = reading.graph();
        for edge in graph.ids().map(|edge| graph.edge(edge)) {
            if edge.kind() == EdgeKind::Symbol
                && matches!(edge.shape(), Area::Line(_))
                && let Some(node) = edge.nodes().last()
            {
                let wires = self.wires.entry((self.reading_count, node)).or_default();
                wires.push_str(&data(&edge.shape().to_path()));
            }
        }
        Ok(())
    }

    fn net(&self, value: &Value) -> Option<Net> {
        match value {
            Value::Node(node) => Some((self.reading_count, *node)),
            _ => None,
        }
    }

    /// `None` for a term that cannot be used, which is left out.
    fn take_term(&mut self, term: &Value, simulation: &mut Simulation) -> Option<()> {
        use Value::{Bool, List, Text};
        let (name, parts): (&str, &[Value]) = match term {
            Value::Term(name, parts) => (name, parts),
            List(terms) => ("", terms),
            _ => return None,
        };
        match (name, parts) {
            ("", terms) => {
                for term in terms {
                    self.take_term(term, simulation);
                }
            }
            ("Flow", [from, to, Text(test), operands @ ..]) => {
                let [first, second] = [0, 1].map(|number| match operands.get(number) {
                    None | Some(Value::None) => Some(Operand::Number(1.0)),
                    Some(names) => self.operand(names, simulation),
                });
                self.flows.push(Flow {
                    from: self.net(from),
                    to: self.net(to)?,
                    test: test.to_string(),
                    operands: first.zip(second).map(Into::into),
                });
            }
            ("Gate", [List(inputs), to, Text(kind), Bool(is_negated)]) => {
                let input = |input: &Value| match input {
                    List(pair) => Some((self.net(pair.first()?)?, *pair.last()? == Bool(true))),
                    _ => None,
                };
                self.gates.push(Gate {
                    inputs: inputs.iter().map(input).collect::<Option<_>>()?,
                    output: self.net(to)?,
                    kind: kind.to_string(),
                    is_negated: *is_negated,
                });
            }
            ("Show", [names, Value::Area(place)]) => {
                if let Operand::Variable(variable) = self.operand(names, simulation)? {
                    self.shown.push((variable, place.bounds()));
                }
            }
            _ => {}
        }
        Some(())
    }

    /// The first of the names that is a variable, or else a number.
    fn operand(&mut self, names: &Value, simulation: &mut Simulation) -> Option<Operand> {
        let names = match names {
            Value::List(names) => &names[..],
            name => std::slice::from_ref(name),
        };
        let lines = || names.iter().filter_map(Value::as_text).flat_map(str::lines);
        if let Some(variable) = lines().find_map(|name| self.variable(name, simulation)) {
            return Some(Operand::Variable(variable));
        }
        let number = |text: &str| match &*text.to_uppercase() {
            "TRUE" => Some(1.0),
            "FALSE" => Some(0.0),
            other => other.parse().ok(),
        };
        lines().find_map(number).map(Operand::Number)
    }

    fn variable(&mut self, name: &str, simulation: &mut Simulation) -> Option<usize> {
        let find = || {
            self.variables.push(simulation.controller.find(name).ok()?);
            Some(self.variables.len() - 1)
        };
        *self.names.entry(name.into()).or_insert_with(find)
    }
}

/// Following the power.
impl Circuit {
    /// The path data of the wires that have power, and of those that may have, as they come after
    /// something whose result is not known. `earlier` are the levels of the scan before.
    pub fn powered_wires(&self, levels: &[f64], earlier: &[f64]) -> (String, String) {
        let results: Vec<_> = (self.flows.iter().map(|it| it.passes(levels, earlier))).collect();
        let surely = self.powered(|flow| results[flow] == Some(true));
        let perhaps = self.powered(|flow| results[flow] != Some(false));
        let wires = |net| self.wires.get(net).map_or("", String::as_str);
        (
            surely.intersection(&perhaps).map(wires).collect(),
            surely.symmetric_difference(&perhaps).map(wires).collect(),
        )
    }

    fn powered(&self, passes: impl Fn(usize) -> bool) -> BTreeSet<Net> {
        let mut open = FxHashMap::<Option<Net>, Vec<Net>>::default();
        for (_, flow) in self.flows.iter().enumerate().filter(|it| passes(it.0)) {
            open.entry(flow.from).or_default().push(flow.to);
        }
        let after = |net: Option<Net>| open.get(&net).into_iter().flatten().copied();
        // Each round gets the power through one more gate.
        let mut powered = BTreeSet::new();
        for _ in 0..=self.gates.len().min(MAX_ROUNDS) {
            let true_gates = self.gates.iter().filter(|gate| gate.holds(&powered));
            let mut pending: Vec<Net> = true_gates.map(|gate| gate.output).collect();
            pending.extend(after(None));
            let mut reached = BTreeSet::new();
            while let Some(net) = pending.pop() {
                if reached.insert(net) {
                    pending.extend(after(Some(net)));
                }
            }
            if std::mem::replace(&mut powered, reached) == powered {
                break;
            }
        }
        powered
    }
}
