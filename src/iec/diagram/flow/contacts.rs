//! What contacts read, and what the marks for negation and edges make of a value.

use kurbo::Rect;

use super::{Flow, statement, stem_of};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::diagram::circuit::{Bracket, Logic, Pin};
use crate::iec::diagram::label::Label;
use crate::iec::diagram::operands::of_pins;
use crate::iec::model::{Argument, Elementary, Expr, Form, Kind, Mark, Type};

impl Flow<'_> {
    pub(super) fn path(&mut self, number: usize, logic: &Logic) -> Checked<()> {
        let element = &self.circuit.elements[number];
        let before = self.power_before_bracket(&element.inputs[0]);
        let own = [self.power(number)?, self.contacts(logic)?];
        let power = self.hold(Expr::all(before.into_iter().chain(own)), element.place);
        self.paths_to_come -= 1;
        self.give((number, 0), power);
        Ok(())
    }

    /// Where a bracket closes, the power that its branches were worked out without.
    fn power_before_bracket(&self, input: &Pin) -> Option<Expr> {
        let Bracket::Closing(opening) = self.circuit.bracket_at(input)? else {
            return None;
        };
        let wire = self.circuit.nets.get(&opening)?.drivers.first()?;
        Some(self.signals.get(wire)?.value.clone())
    }

    fn contacts(&mut self, logic: &Logic) -> Checked<Expr> {
        match logic {
            Logic::Contact(mark, label, place) => self.contact(*mark, label, *place),
            Logic::All(series) => Ok(Expr::all(self.each(series)?)),
            Logic::Any(branches) => Ok(Expr::any(self.each(branches)?)),
        }
    }

    fn each(&mut self, parts: &[Logic]) -> Checked<Vec<Expr>> {
        parts.iter().map(|part| self.contacts(part)).collect()
    }

    fn contact(&mut self, mark: Mark, label: &Label, place: Rect) -> Checked<Expr> {
        let mut operand = self.names.operand(label, place)?;
        if let Some(device) = self.device_type(&operand) {
            operand = of_pins(&self.circuit.dialect.devices[&*device], &operand, place)?;
        }
        let operand = operand.typed(Elementary::Bool);
        let stem = stem_of(&operand);
        let mut value = self.before_the_coils(operand);
        // A type clash is then reported at the contact itself.
        if !self.names.is_surely_bool(&value) {
            value = self.hold(value, place);
        }
        self.marked(value, mark, &stem, place)
    }

    /// What the variable held before this network's coils wrote it.
    fn before_the_coils(&self, variable: Expr) -> Expr {
        let writes = self.overwritten.get(&stem_of(&variable));
        let mut writes = writes.into_iter().flatten();
        match writes.find(|write| write.variable == variable) {
            Some(first) => first.old_value.clone(),
            None => variable,
        }
    }

    /// Each edge has its own memory, which is named after `stem` and updated in every scan.
    pub(super) fn marked(
        &mut self,
        value: Expr,
        mark: Mark,
        stem: &str,
        place: Rect,
    ) -> Checked<Expr> {
        match mark {
            Mark::Plain => Ok(value),
            Mark::Negated if value.ty().is_some() => Ok(value.negated()),
            Mark::Negated => Ok(Form::Not(Box::new(value)).into()),
            Mark::Rising => self.rising_edge(value, stem, place),
            Mark::Falling => self.falling_edge(value, stem, place),
            Mark::Set | Mark::Reset => {
                let message = "set or reset on this pin is not supported";
                Err(Diagnostic::error(Code::Unsupported, message)
                    .at(place)
                    .hint("put it on a variable or a coil"))
            }
        }
    }

    fn rising_edge(&mut self, value: Expr, stem: &str, place: Rect) -> Checked<Expr> {
        let name = format!("{stem} rise");
        let trigger = self
            .names
            .memory(&name, Type::Named("R_TRIG".into()), place)?;
        let clock = Argument::input(Some("CLK".into()), value, place.into());
        let call = Kind::Call(trigger.clone(), vec![clock]);
        self.statements.push(statement(call, place));
        Ok(trigger.field("Q".into()))
    }

    /// F_TRIG fires in the first scan on some targets and not on others, so it is not used.
    fn falling_edge(&mut self, value: Expr, stem: &str, place: Rect) -> Checked<Expr> {
        let name = format!("{stem} before");
        let before = self.names.memory(&name, Type::BOOL, place)?;
        let now = self.hold(value, place).typed(Elementary::Bool);
        let pulse = self.hold(Expr::all([before.clone(), now.clone().negated()]), place);
        self.push_assignment(before, now, place);
        Ok(pulse)
    }
}
