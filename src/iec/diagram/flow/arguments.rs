//! What a block's inputs give to its call, and which of them may be left open.

use super::Flow;
use super::blocks::Call;
use super::signals::Use;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::circuit::Pin;
use crate::iec::model::{Argument, Elementary, Expr, Name, PouKind};
use crate::iec::{Checked, standard};

/// The order of their inputs means nothing, so a spare one does no harm.
const COMMUTATIVE: [&str; 7] = ["AND", "OR", "XOR", "ADD", "MUL", "MAX", "MIN"];

const OPEN_PIN_HINT: &str = "wire the pin, or write a value at it";

#[derive(Default)]
pub(super) struct Inputs {
    /// The condition on EN, unless it always holds.
    pub guard: Option<Expr>,
    pub arguments: Vec<Argument>,
}

impl Flow<'_> {
    pub(super) fn inputs(&mut self, call: &Call) -> Checked<Inputs> {
        let mut inputs = Inputs::default();
        let mut open = Vec::new();
        for (port, pin) in call.element.inputs.iter().enumerate() {
            if pin.is_named("EN") {
                if let Some(power) = self.marked_input(call, port, Use::Power)? {
                    let guard = self.hold(power.typed(Elementary::Bool), pin.place);
                    inputs.guard = (guard.truth() != Some(true)).then_some(guard);
                }
            } else if let Some(value) = self.marked_input(call, port, Use::Data)? {
                let name = (!pin.name.is_empty()).then(|| pin.name.clone().into());
                let argument = Argument::input(name, value, pin.place.into());
                inputs.arguments.push(argument);
            } else {
                open.push(pin);
            }
        }
        self.check_open_pins(call, &open, &inputs.arguments)?;
        // The names would show a gap where the spare input is.
        if call.is_standard_function() && !open.is_empty() {
            for argument in &mut inputs.arguments {
                argument.name = None;
            }
        }
        Ok(inputs)
    }

    fn marked_input(&mut self, call: &Call, port: usize, usage: Use) -> Checked<Option<Expr>> {
        let Some(value) = self.input((call.number, port), usage)? else {
            return Ok(None);
        };
        let pin = &call.element.inputs[port];
        // A one-shot is a MOVE with an edge on its input.
        let stem = if call.type_name.is("MOVE") {
            "power".into()
        } else {
            let owner = call.instance.text().unwrap_or(&call.type_name);
            format!("{owner} {}", pin.name)
        };
        self.marked(value, pin.mark, &stem, pin.place).map(Some)
    }

    fn check_open_pins(&mut self, call: &Call, open: &[&Pin], given: &[Argument]) -> Checked<()> {
        let commutes = COMMUTATIVE.iter().any(|name| call.type_name.is(name)) && given.len() > 1;
        let needs_all = call.is_standard_function() && !commutes;
        if let Some(pin) = open.first()
            && (needs_all || pin.name.is_empty())
        {
            return Err(Diagnostic::error(Code::OpenPin, open_pin(call, &pin.name))
                .at(pin.place)
                .hint(OPEN_PIN_HINT));
        }
        // An instance keeps the values of its open inputs, but a function has none to keep.
        let mut missed = Vec::new();
        if call.callee.is_none_or(|it| it.kind == PouKind::Function) {
            missed.extend(open.iter().map(|pin| &*pin.name));
        }
        missed.extend(missed_standard_inputs(&call.type_name, given));
        for name in missed {
            let warning = Diagnostic::warning(Code::OpenPin, open_pin(call, name));
            let warning = warning.at(call.element.place).hint(OPEN_PIN_HINT);
            self.warnings.push(warning);
        }
        Ok(())
    }
}

/// A standard block is of no use without its first input and its presets.
fn missed_standard_inputs(type_name: &Name, given: &[Argument]) -> Vec<&'static str> {
    let Some(block) = standard::block(type_name) else {
        return Vec::new();
    };
    let mut missed = Vec::new();
    for (position, input) in block.parameters().enumerate() {
        let is_needed = position == 0 || input.ty.elementary() != Some(Elementary::Bool);
        let may_be_it = |argument: &Argument| match &argument.name {
            Some(name) => standard::pin(name) == input.name,
            None => true,
        };
        if is_needed && !given.iter().any(may_be_it) {
            missed.push(&*input.name);
        }
    }
    missed
}

fn open_pin(call: &Call, name: &str) -> String {
    let type_name = &call.type_name;
    if name.is_empty() {
        format!("nothing is wired to an input of this `{type_name}`")
    } else {
        format!("nothing is wired to `{name}` of this `{type_name}`")
    }
}
