//! Follows the power through one network, and writes down what its coils and blocks do.

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::circuit::{Circuit, Element, Kind, Label, Logic, Part, Pin};
use super::networks::{Nets, Network};
use super::operands::{Checked, Operands, Signal};
use super::tidy::tidy;
use crate::diagnostic::Diagnostic;
use crate::hypergraph::NodeId;
use crate::iec::blocks::BOOL;
use crate::iec::program::{Expr, Operand, Statement, VariableId, Write};

/// Deeper expressions are cut by a temporary, because they are walked by recursion.
const MAX_DEPTH: usize = 64;

pub(super) fn translate(
    circuit: &Circuit,
    nets: &Nets,
    network: &Network,
    operands: &mut Operands,
    doubts: &mut Vec<Diagnostic>,
) -> Checked<Vec<Statement>> {
    let (signals, guards, coils) = Default::default();
    let mut flow = Flow {
        rail: circuit.rail,
        nets,
        operands,
        doubts,
        signals,
        guards,
        coils,
        statements: Vec::new(),
        temporaries: 0,
    };
    for element in &network.elements {
        flow.element(&circuit.elements[*element])?;
    }
    Ok(tidy(flow.statements, flow.temporaries, &flow.coils))
}

struct Flow<'a> {
    rail: NodeId,
    nets: &'a Nets,
    operands: &'a mut Operands,
    doubts: &'a mut Vec<Diagnostic>,
    /// What each net has been given so far.
    signals: FxHashMap<NodeId, SmallVec<[Signal; 1]>>,
    /// For the outputs of a block with EN: the condition under which they are new.
    guards: FxHashMap<NodeId, Expr>,
    coils: FxHashSet<VariableId>,
    statements: Vec<Statement>,
    temporaries: usize,
}

impl Flow<'_> {
    fn element(&mut self, element: &Element) -> Checked<()> {
        let place = element.place;
        match &element.part {
            Part::Path(logic) => {
                let power = Expr::all([self.power(element.inputs[0], place)?, self.contacts(logic)?]);
                self.give(element.outputs[0], Signal::Power(power));
            }
            Part::Coil(kind, label) => self.coil(element, *kind, label)?,
            Part::Block { instance, inputs, outputs, .. } => {
                self.block(element, self.operands.names.variable(instance), inputs, outputs)?
            }
            Part::Source(text) => self.give(element.outputs[0], self.operands.value(text, place)?),
            Part::Sink(text) => {
                let signal = self.signal(element.inputs[0], place)?;
                let type_name = if let Signal::Pin(_, _, type_name) = signal { type_name } else { Some(BOOL) };
                let target = self.operands.target(self.operands.value(text, place)?, type_name, place)?;
                let store = Statement::assign(target, self.operands.read(signal, type_name, place)?);
                self.statements.push(guarded(self.guards.get(&element.inputs[0]), vec![store]).remove(0));
            }
        }
        Ok(())
    }

    fn give(&mut self, node: NodeId, signal: Signal) {
        if self.nets.get(&node).is_some_and(|net| !net.loads.is_empty()) {
            self.signals.entry(node).or_default().push(signal);
        }
    }

    /// The value of a net whose drivers have all run. Several drivers are in parallel.
    fn signal(&mut self, node: NodeId, place: Rect) -> Checked<Signal> {
        if node == self.rail {
            return Ok(Signal::Power(Expr::TRUE));
        }
        let mut given = self.signals.remove(&node).unwrap_or_default();
        let mut signal = match given.pop() {
            Some(only) if given.is_empty() => only,
            last => {
                let branches =
                    given.into_iter().chain(last).map(|signal| self.operands.read(signal, Some(BOOL), place));
                Signal::Power(Expr::any(branches.collect::<Checked<Vec<_>>>()?))
            }
        };
        let is_shared = self.nets[&node].loads.len() > 1;
        if let Signal::Power(power) = &mut signal
            && (is_shared || power.depth() > MAX_DEPTH)
        {
            *power = self.hold(std::mem::replace(power, Expr::TRUE));
        }
        if is_shared {
            self.signals.insert(node, SmallVec::from_buf([signal.clone()]));
        }
        Ok(signal)
    }

    fn power(&mut self, node: NodeId, place: Rect) -> Checked<Expr> {
        let signal = self.signal(node, place)?;
        self.operands.read(signal, Some(BOOL), place)
    }

    /// A single operand with the value, for use in several places.
    fn hold(&mut self, value: Expr) -> Expr {
        if matches!(value, Expr::Read(_) | Expr::Not(_)) { value } else { Expr::Read(self.keep(value)) }
    }

    fn keep(&mut self, value: Expr) -> Operand {
        let temporary = Operand::Temporary(self.temporaries);
        self.temporaries += 1;
        self.statements.push(Statement::assign(temporary.clone(), value));
        temporary
    }

    fn contacts(&mut self, logic: &Logic) -> Checked<Expr> {
        let mut each = |parts: &[Logic]| parts.iter().map(|part| self.contacts(part)).collect::<Checked<Vec<_>>>();
        let (kind, label, place) = match logic {
            Logic::All(parts) => return each(parts).map(Expr::all),
            Logic::Any(parts) => return each(parts).map(Expr::any),
            Logic::Contact(kind, label, place) => (*kind, label, *place),
        };
        Ok(match (kind, self.operands.read(self.operands.named(label, place)?, Some(BOOL), place)?) {
            (Kind::Negated, Expr::Read(operand)) => Expr::Not(operand),
            (Kind::Rising | Kind::Falling, value) => self.edge(kind, value, label),
            (_, value) => value,
        })
    }

    /// Each edge has its own memory, updated in every scan.
    fn edge(&mut self, kind: Kind, value: Expr, label: &Label) -> Expr {
        let named_after = self.operands.names.variable(label);
        if kind == Kind::Rising {
            let trigger = self.operands.names.invent(named_after, "rise", "R_TRIG");
            self.statements
                .extend([Statement::assign(Operand::Pin(trigger, "CLK".into()), value), Statement::Call(trigger)]);
            return Expr::Read(Operand::Pin(trigger, "Q".into()));
        }
        // F_TRIG fires in the first scan on some targets and not on others, so it is not used.
        let before = Operand::Variable(self.operands.names.invent(named_after, "before", BOOL));
        let now = match value {
            Expr::Read(operand) => operand,
            other => self.keep(other),
        };
        let pulse = self.keep(Expr::all([Expr::Read(before.clone()), Expr::Not(now.clone())]));
        self.statements.push(Statement::assign(before, Expr::Read(now)));
        Expr::Read(pulse)
    }

    fn coil(&mut self, element: &Element, kind: Kind, label: &Label) -> Checked<()> {
        let mut power = self.power(element.inputs[0], element.place)?;
        if self.nets.get(&element.outputs[0]).is_some_and(|net| !net.loads.is_empty()) {
            power = self.hold(power);
            self.give(element.outputs[0], Signal::Power(power.clone()));
        }
        let target = self.operands.target(self.operands.named(label, element.place)?, Some(BOOL), element.place)?;
        if let Operand::Variable(variable) = target {
            self.coils.insert(variable);
        }
        let (write, value) = match kind {
            Kind::Plain => (Write::Assign, power),
            Kind::Negated => (Write::AssignNegated, power),
            Kind::Set => (Write::Set, power),
            Kind::Reset => (Write::Reset, power),
            Kind::Rising | Kind::Falling => (Write::Assign, self.edge(kind, power, label)),
        };
        self.statements.push(Statement::Store(value, vec![(write, target)]));
        Ok(())
    }

    fn block(&mut self, element: &Element, instance: VariableId, inputs: &[Pin], outputs: &[Pin]) -> Checked<()> {
        let (mut body, mut enable, mut stored) = (Vec::new(), None, Vec::new());
        for (pin, node) in inputs.iter().zip(&element.inputs) {
            let signal = self.signal(*node, pin.place)?;
            if pin.name.eq_ignore_ascii_case("EN") {
                let condition = self.operands.read(signal, Some(BOOL), pin.place)?;
                enable = (condition != Expr::TRUE).then(|| Expr::Read(self.keep(condition)));
                continue;
            }
            let (name, type_name) = self.operands.pin(instance, &pin.name, true, pin.place)?;
            if stored.contains(&name) {
                return Err(Diagnostic::error("unknown-pin", format!("the block has two inputs `{name}`"))
                    .at(pin.place)
                    .hint("rename one"));
            }
            body.push(Statement::assign(
                Operand::Pin(instance, name.clone()),
                self.operands.read(signal, type_name, pin.place)?,
            ));
            stored.push(name);
        }
        let wanted =
            self.operands.signature(instance).into_iter().flat_map(|signature| signature.inputs.iter().enumerate());
        for (_, (pin, _)) in wanted
            .filter(|(position, pin)| (*position == 0 || pin.1 != BOOL) && !stored.iter().any(|name| name == pin.0))
        {
            let doubt = Diagnostic::warning(
                "open-pin",
                format!("nothing is wired to `{pin}` of `{}`", self.operands.names.shown(instance)),
            );
            self.doubts.push(doubt.at(element.place).hint("wire the pin, or write a value at it"));
        }
        body.push(Statement::Call(instance));
        self.statements.extend(guarded(enable.as_ref(), body));
        for (pin, node) in outputs.iter().zip(&element.outputs) {
            if pin.name.eq_ignore_ascii_case("ENO") {
                self.give(*node, Signal::Power(enable.clone().unwrap_or(Expr::TRUE)));
            } else {
                let (name, type_name) = self.operands.pin(instance, &pin.name, false, pin.place)?;
                self.give(*node, Signal::Pin(instance, name, type_name));
                self.guards.extend(
                    enable
                        .clone()
                        .filter(|_| self.nets.get(node).is_some_and(|net| net.drivers.len() == 1))
                        .map(|guard| (*node, guard)),
                );
            }
        }
        Ok(())
    }
}

fn guarded(condition: Option<&Expr>, body: Vec<Statement>) -> Vec<Statement> {
    match condition {
        Some(condition) => vec![Statement::When(condition.clone(), body)],
        None => body,
    }
}
