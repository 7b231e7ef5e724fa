//! Follows the flow through one network, and writes down what its elements do.
//!
//! Each result goes into a temporary of its own, so it cannot change later. `tidy` removes those that are not needed.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, End, Logic, Part};
use super::label::Label;
use super::names::Names;
use super::networks::Network;
use super::units::Units;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::check::Environment;
use crate::iec::model::{
    Argument, Block, Elementary, Expr, Form, Kind, Mark, Name, Statement, Type,
};

/// A variable that a coil or an output writes.
pub(super) struct Write {
    pub target: Expr,
    pub mark: Mark,
    pub is_coil: bool,
    pub place: Rect,
}

/// What an output gives.
pub(super) struct Signal {
    pub value: Expr,
    /// For a block with EN: the condition under which the value is new.
    pub guard: Option<Expr>,
    /// Whether a disabled block gives FALSE as power flow, rather than its old value.
    pub is_function: bool,
}

pub(super) struct Flow<'a> {
    pub circuit: &'a Circuit,
    pub network: &'a Network,
    pub environment: &'a Environment<'a>,
    pub names: &'a mut Names,
    pub doubts: &'a mut Vec<Diagnostic>,
    pub signals: FxHashMap<End, Signal>,
    pub block: Block,
    temporaries: &'a mut usize,
    writes: &'a mut Vec<Write>,
    /// The values that variables had before this network's coils wrote them.
    saved: FxHashMap<Name, Vec<(Expr, Expr)>>,
    /// The variables that take a value round a loop.
    memories: Vec<(End, Expr)>,
    paths_to_come: usize,
}

impl<'a> Flow<'a> {
    pub fn new(
        circuit: &'a Circuit,
        network: &'a Network,
        environment: &'a Environment<'a>,
        names: &'a mut Names,
        temporaries: &'a mut usize,
        writes: &'a mut Vec<Write>,
        doubts: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (signals, block, saved, memories) = Default::default();
        let paths_to_come = network
            .elements
            .iter()
            .filter(|element| matches!(circuit.elements[**element].part, Part::Path(_)))
            .count();
        Self {
            circuit,
            network,
            environment,
            names,
            doubts,
            signals,
            block,
            temporaries,
            writes,
            saved,
            memories,
            paths_to_come,
        }
    }

    pub fn statements(mut self) -> Checked<Block> {
        let is_jump = |element: &usize| {
            matches!(
                self.circuit.elements[*element].part,
                Part::Jump(_) | Part::Call(_) | Part::Return
            )
        };
        let (jumps, others): (Vec<usize>, Vec<usize>) =
            self.network.elements.iter().copied().partition(is_jump);
        others
            .into_iter()
            .try_for_each(|element| self.element(element))?;
        for (driver, memory) in std::mem::take(&mut self.memories) {
            let place = self.circuit.elements[driver.0].place.into();
            self.block.extend(
                self.signals
                    .get(&driver)
                    .map(|signal| Statement::assign(memory, signal.value.clone(), place)),
            );
        }
        // A jump must not keep the memory of an edge or a loop from being updated.
        jumps
            .into_iter()
            .try_for_each(|element| self.element(element))?;
        Ok(self.block)
    }

    fn element(&mut self, number: usize) -> Checked<()> {
        let element = &self.circuit.elements[number];
        let place = element.place;
        match &element.part {
            Part::Path(logic) => {
                let power = Expr::all([self.power((number, 0))?, self.contacts(logic)?]);
                let power = self.hold(power, place);
                self.paths_to_come -= 1;
                self.give((number, 0), power);
            }
            Part::Coil(mark, label) => {
                let (power, target) = (self.power((number, 0))?, self.names.operand(label, place)?);
                let passes_on = !self.circuit.loads(&element.outputs[0]).is_empty();
                let power = if passes_on {
                    self.hold(power, place)
                } else {
                    power
                };
                if passes_on {
                    self.give((number, 0), power.clone());
                }
                if let Some(kind) = self.device(&target).filter(|_| *mark == Mark::Reset) {
                    return self.reset(target, &kind, power, place);
                }
                if label.is_instance() {
                    let message =
                        "this resets a timer or a counter whose block is on no page that was read";
                    return Err(Diagnostic::error(Code::Unsupported, message)
                        .at(place)
                        .hint("read its page too"));
                }
                let target = target.typed(Elementary::Bool);
                if let Some(root) = target
                    .root()
                    .filter(|_| self.paths_to_come > 0 && !self.circuit.dialect.runs_in_turn)
                {
                    let old = self.hold(target.clone(), place);
                    self.saved
                        .entry(root.clone())
                        .or_default()
                        .push((target.clone(), old));
                }
                let store = self.store(target, *mark, power, true, place)?;
                self.block.push(store);
            }
            Part::Value(label) => self.value(number, label)?,
            Part::Block { .. } => self.call(number)?,
            Part::Jump(label) => {
                let kind = Kind::Jump(self.power((number, 0))?, self.names.label(label));
                self.block.push(Statement {
                    kind,
                    place: place.into(),
                });
            }
            // The unit's networks will follow this one, so a call is a jump past them when there is no power.
            Part::Call(unit) => {
                let power = self.power((number, 0))?;
                if power.truth() != Some(true) {
                    let kind = Kind::Jump(power.negated(), self.names.label(&Units::end_of(unit)));
                    self.block.push(Statement {
                        kind,
                        place: place.into(),
                    });
                }
            }
            Part::Return if self.circuit.units.is_subroutine_at(place) => {
                let unit = self.circuit.units.at(place);
                let kind = Kind::Jump(
                    self.power((number, 0))?,
                    self.names.label(&Units::end_of(unit)),
                );
                self.block.push(Statement {
                    kind,
                    place: place.into(),
                });
            }
            Part::Return => {
                let power = self.power((number, 0))?;
                self.block.push(Statement::when(
                    power,
                    vec![Statement {
                        kind: Kind::Return,
                        place: place.into(),
                    }],
                    place.into(),
                ));
            }
            Part::Label(_)
            | Part::Comment(_)
            | Part::Title(_)
            | Part::Header(_)
            | Part::Memory(_) => {}
        }
        Ok(())
    }

    /// The type of the timer or counter that an operand names, in a dialect that treats those as bits.
    fn device(&self, operand: &Expr) -> Option<Name> {
        let name = &operand
            .access()
            .filter(|access| access.steps.is_empty())?
            .root;
        self.names
            .block_type(name)
            .filter(|kind| self.circuit.dialect.devices.contains_key(&***kind))
            .cloned()
    }

    fn reset(&mut self, instance: Expr, kind: &Name, power: Expr, place: Rect) -> Checked<()> {
        let call = |pin: &str, value: bool| {
            let arguments = vec![Argument::input(
                Some(pin.into()),
                value.into(),
                place.into(),
            )];
            Statement {
                kind: Kind::Call(instance.clone(), arguments),
                place: place.into(),
            }
        };
        let calls = match &**kind {
            "TON" => vec![call("IN", false)],
            _ if kind.starts_with("CTU") => vec![call("R", true), call("R", false)],
            _ => {
                let error = Diagnostic::error(
                    Code::Unsupported,
                    format!("a `{kind}` of IEC 61131-3 cannot be reset"),
                );
                return Err(error
                    .at(place)
                    .hint("use --partial, and write this rung by hand"));
            }
        };
        self.push_guarded(Some(power), calls, place);
        Ok(())
    }

    fn value(&mut self, number: usize, label: &Label) -> Checked<()> {
        let element = &self.circuit.elements[number];
        let (mut operand, place) = (self.names.operand(label, element.place)?, element.place);
        // A function's result may have gone straight into the variable.
        if let Some(pin) = element.inputs.first().filter(|pin| !matches!(self.circuit.drivers(pin), [only] if self.signals.get(only).is_some_and(|signal| signal.value == operand && signal.is_function))) {
            let value = self.input((number, 0), false)?.ok_or_else(|| unfed(place))?;
            let guard = if let [only] = self.circuit.drivers(pin) { self.signals.get(only).and_then(|signal| signal.guard.clone()) } else { None };
            let store = self.store(operand.clone(), pin.mark, value, false, place)?;
            self.push_guarded(guard, vec![store], place);
        } else if !element.inputs.is_empty() {
            self.writes.push(Write { target: operand.clone(), mark: Mark::Plain, is_coil: false, place });
        }
        if let Some(pin) = element.outputs.first() {
            // An expression is worked out once, whatever its first load writes.
            let is_shared = self.circuit.loads(pin).len() > 1
                && !matches!(operand.form, Form::Variable(_) | Form::Literal(_));
            if !element.inputs.is_empty() || is_shared {
                operand = self.hold(operand, place);
            }
            let value = self.marked(operand, pin.mark, label.text().unwrap_or_default(), place)?;
            self.give((number, 0), value);
        }
        Ok(())
    }

    fn store(
        &mut self,
        target: Expr,
        mark: Mark,
        value: Expr,
        is_coil: bool,
        place: Rect,
    ) -> Checked<Statement> {
        self.writes.push(Write {
            target: target.clone(),
            mark,
            is_coil,
            place,
        });
        if !is_coil {
            target.root().map(|root| self.saved.remove(root));
        }
        Ok(match mark {
            Mark::Set | Mark::Reset => Statement::when(
                value,
                vec![Statement::assign(
                    target,
                    (mark == Mark::Set).into(),
                    place.into(),
                )],
                place.into(),
            ),
            _ => {
                let stem = target.root().cloned().unwrap_or_else(|| "edge".into());
                Statement::assign(
                    target,
                    self.marked(value, mark, &stem, place)?,
                    place.into(),
                )
            }
        })
    }

    pub fn push_guarded(&mut self, guard: Option<Expr>, body: Block, place: Rect) {
        match guard {
            Some(guard) => self.block.push(Statement::when(guard, body, place.into())),
            None => self.block.extend(body),
        }
    }

    pub fn give(&mut self, output: End, value: Expr) {
        self.signals.insert(
            output,
            Signal {
                value,
                guard: None,
                is_function: false,
            },
        );
    }

    pub fn power(&mut self, input: End) -> Checked<Expr> {
        let power = self
            .input(input, true)?
            .ok_or_else(|| unfed(self.circuit.elements[input.0].place))?;
        Ok(power.typed(Elementary::Bool))
    }

    /// What reaches an input, or `None` if nothing does. Several drivers are in parallel.
    pub fn input(&mut self, (load, port): End, is_power: bool) -> Checked<Option<Expr>> {
        let pin = &self.circuit.elements[load].inputs[port];
        let drivers = self.circuit.drivers(pin);
        let mut values = Vec::with_capacity(drivers.len());
        for driver in drivers {
            values.push(
                match self
                    .signals
                    .get(driver)
                    .filter(|_| !self.network.cuts.contains(&(driver.0, load)))
                {
                    Some(Signal {
                        value,
                        guard: Some(guard),
                        is_function: true,
                    }) if is_power || drivers.len() > 1 => {
                        Expr::all([guard.clone(), value.clone()])
                    }
                    Some(signal) => signal.value.clone(),
                    None => self.earlier(*driver)?,
                },
            );
        }
        Ok(match values.len() {
            0 => (Some(pin.node) == self.circuit.rail).then(|| true.into()),
            1 => values.pop(),
            _ => Some(Expr::any(values)),
        })
    }

    /// The value that an output had in the scan before.
    fn earlier(&mut self, driver: End) -> Checked<Expr> {
        let element = &self.circuit.elements[driver.0];
        let pin = &element.outputs[driver.1];
        let is_stable = pin.mark == Mark::Plain && !self.signals.contains_key(&driver);
        let stem = match &element.part {
            Part::Value(label) if is_stable => return self.names.operand(label, element.place),
            Part::Block { instance, .. }
                if is_stable
                    && !instance.is_empty()
                    && !pin.name.eq_ignore_ascii_case("ENO")
                    && !pin.name.is_empty() =>
            {
                return Ok(self
                    .names
                    .operand(instance, element.place)?
                    .field(pin.name.clone().into()));
            }
            Part::Block { type_name, .. } => type_name,
            _ => "flow",
        };
        if let Some((_, memory)) = self.memories.iter().find(|memory| memory.0 == driver) {
            return Ok(memory.clone());
        }
        let memory = self
            .names
            .memory(&format!("{stem} before"), Type::Unknown, element.place)?;
        self.memories.push((driver, memory.clone()));
        Ok(memory)
    }

    /// A value that stays as it is now.
    pub fn hold(&mut self, value: Expr, place: Rect) -> Expr {
        if value.truth().is_some() || value.root().is_some_and(|root| root.starts_with('#')) {
            return value;
        }
        let temporary = self.temporary(place);
        self.block
            .push(Statement::assign(temporary.clone(), value, place.into()));
        temporary
    }

    pub fn temporary(&mut self, place: Rect) -> Expr {
        *self.temporaries += 1;
        self.names.add(
            format!("#{}", self.temporaries).into(),
            Type::Unknown,
            place,
        )
    }

    fn contacts(&mut self, logic: &Logic) -> Checked<Expr> {
        let mut each = |parts: &[Logic]| {
            parts
                .iter()
                .map(|part| self.contacts(part))
                .collect::<Checked<Vec<_>>>()
        };
        let (mark, label, place) = match logic {
            Logic::All(parts) => return each(parts).map(Expr::all),
            Logic::Any(parts) => return each(parts).map(Expr::any),
            Logic::Contact(mark, label, place) => (*mark, label, *place),
        };
        let operand = self.names.operand(label, place)?;
        let operand = match self.device(&operand) {
            Some(kind) => {
                super::operands::of_pins(&self.circuit.dialect.devices[&*kind], &operand, place)?
            }
            None => operand,
        }
        .typed(Elementary::Bool);
        let stem = operand.root().cloned().unwrap_or_else(|| "edge".into());
        let saved = self
            .saved
            .get(&stem)
            .and_then(|saved| saved.iter().find(|saved| saved.0 == operand));
        let mut value = saved.map_or(operand, |saved| saved.1.clone());
        // A type clash is then reported at the contact itself.
        if !self.names.is_surely_bool(&value) {
            value = self.hold(value, place);
        }
        self.marked(value, mark, &stem, place)
    }

    /// Each edge has its own memory, updated in every scan.
    pub fn marked(&mut self, value: Expr, mark: Mark, stem: &str, place: Rect) -> Checked<Expr> {
        Ok(match mark {
            Mark::Plain => value,
            Mark::Negated if value.ty().is_some() => value.negated(),
            Mark::Negated => Form::Not(Box::new(value)).into(),
            Mark::Rising => {
                let trigger = self.names.memory(
                    &format!("{stem} rise"),
                    Type::Named("R_TRIG".into()),
                    place,
                )?;
                let kind = Kind::Call(
                    trigger.clone(),
                    vec![Argument::input(Some("CLK".into()), value, place.into())],
                );
                self.block.push(Statement {
                    kind,
                    place: place.into(),
                });
                trigger.field("Q".into())
            }
            // F_TRIG fires in the first scan on some targets and not on others, so it is not used.
            Mark::Falling => {
                let before = self
                    .names
                    .memory(&format!("{stem} before"), Type::BOOL, place)?;
                let now = self.hold(value, place).typed(Elementary::Bool);
                let pulse = self.hold(Expr::all([before.clone(), now.clone().negated()]), place);
                self.block
                    .push(Statement::assign(before, now, place.into()));
                pulse
            }
            Mark::Set | Mark::Reset => {
                let error = Diagnostic::error(
                    Code::Unsupported,
                    "set or reset on this pin is not supported",
                )
                .at(place);
                return Err(error.hint("put it on a variable or a coil"));
            }
        })
    }
}

fn unfed(place: Rect) -> Diagnostic {
    Diagnostic::error(Code::Dangling, "nothing feeds this")
        .at(place)
        .hint("wire its input")
}
