//! Adapts an expression whose parts are adapted already.

use super::Writer;
use super::block::Draft;
use super::conversions::{as_real, call, milliseconds, real, time_of, unsigned};
use super::start_values::zero;
use crate::iec::milliseconds::{MILLISECOND, OF_TIME, TO_TIME};
use crate::iec::model::{Access, Elementary, Expr, Form, Literal, Operator, Step, TypeSet};
use crate::iec::scl::magnitude;
use crate::iec::{Checked, standard};

/// D#1990-01-01 and D#2090-01-01, in days from 1970. A DATE_AND_TIME ends at the second.
const DATES: std::ops::Range<i128> = 7305..43830;

impl Writer<'_> {
    pub(super) fn adapt_expression(&mut self, expr: &mut Expr, draft: &mut Draft) -> Checked<()> {
        let ty = expr.ty();
        match &mut expr.form {
            Form::Literal(Literal::Enum(value)) => {
                *expr = draft.constant(value, self.types.number_of(value));
            }
            Form::Literal(_) => self.adapt_literal(expr),
            Form::Variable(access) => self.adapt_counter_output(access, draft),
            Form::Negate(inner) => {
                if let Some(ty) = ty.filter(|ty| is_unsigned(*ty)) {
                    *expr = Expr::chain(Operator::Sub, [zero(ty), inner.take()]).typed(ty);
                }
            }
            Form::Chain(operator, parts) if operator.compares_order() => {
                parts
                    .iter_mut()
                    .for_each(|part| *part = ordered(part.take()));
            }
            Form::Chain(operator @ (Operator::Mul | Operator::Div), parts) => {
                if ty == Some(Elementary::Time) {
                    *expr = self.scaled_time(*operator, std::mem::take(parts));
                }
            }
            Form::Call(name, arguments) => match self.types.pou(name) {
                Some(callee) => self.fill_pins(callee, arguments, draft)?,
                None if standard::function(name).is_some() => self.adapt_standard_call(expr)?,
                None => {}
            },
            Form::Not(_) | Form::Chain(..) => {}
        }
        Ok(())
    }

    /// TIME is a DINT of milliseconds (S7-1200 System Manual, 11/2011, p. 172).
    pub(super) fn adapt_literal(&mut self, literal: &mut Expr) {
        let Form::Literal(Literal::Time(ty, nanoseconds)) = &mut literal.form else {
            return;
        };
        let wanted = Literal::Time(*ty, *nanoseconds).spelt(None);
        let mut count = (*nanoseconds + nanoseconds.signum() * MILLISECOND / 2) / MILLISECOND;
        let per_day = Literal::DAY / MILLISECOND;
        count = match ty {
            Elementary::Time => count.clamp(i32::MIN.into(), i32::MAX.into()),
            Elementary::Tod => count.min(per_day - 1),
            _ => count.clamp(DATES.start * per_day, (DATES.end - 1) * per_day),
        };
        if std::mem::replace(nanoseconds, count * MILLISECOND) != *nanoseconds {
            let written = Literal::Time(*ty, *nanoseconds).spelt(None);
            let message = format!("an S7 cannot hold {wanted}, so it is written as {written}");
            self.warn(
                message,
                "it has whole milliseconds up to 24 days, and dates from 1990 on",
            );
        }
    }

    /// All of Siemens' counters have the outputs of CTUD. Only a call names the pin `Q`.
    fn adapt_counter_output(&self, access: &mut Access, draft: &Draft) {
        let is_q = |step: &mut Step| matches!(step, Step::Field(pin) if pin.is("Q"));
        let Some(output) = access.steps.pop_if(is_q) else {
            return;
        };
        let owner = self.type_of(access, draft);
        access
            .steps
            .push(match owner.and_then(|ty| self.types.instruction(&ty)) {
                Some("CTU") => Step::Field("QU".into()),
                Some("CTD") => Step::Field("QD".into()),
                _ => output,
            });
    }

    /// An S7 multiplies and divides a time only by an integer.
    fn scaled_time(&mut self, operator: Operator, parts: Vec<Expr>) -> Expr {
        let scaled = parts.into_iter().reduce(|time, factor| {
            let is_real = factor.ty().is_some_and(|ty| ty.is_in(TypeSet::REALS));
            if is_real || operator == Operator::Div {
                self.warn_of_lost_fraction();
            }
            if !is_real {
                return Expr::chain(operator, [time, factor]).typed(Elementary::Time);
            }
            let operands = [milliseconds(time), factor].map(as_real);
            time_of(Expr::chain(operator, operands).typed(Elementary::Lreal))
        });
        scaled.unwrap_or_else(|| zero(Elementary::Time))
    }

    pub(super) fn warn_of_lost_fraction(&mut self) {
        let message = "an S7 keeps only the whole milliseconds of this time, but `run` keeps all";
        self.warn(message, "check that a millisecond does not matter here");
    }

    fn adapt_standard_call(&mut self, expr: &mut Expr) -> Checked<()> {
        let (Some(ty), Form::Call(name, arguments)) = (expr.ty(), &expr.form) else {
            return Ok(());
        };
        let inputs = || arguments.iter().map(|argument| argument.value.clone());
        let first = arguments[0].value.clone();
        *expr = match &**name {
            OF_TIME => milliseconds(first).converted(ty),
            TO_TIME => time_of(first),
            "TRUNC" if (first.ty(), ty) != (Some(Elementary::Real), Elementary::Dint) => {
                call(&format!("TRUNC_{}", ty.name()), [first], ty)
            }
            "ABS" if is_unsigned(ty) => first,
            "LOG" => self.logarithm(first).converted(ty),
            "MIN" | "MAX" => extreme(name, inputs(), ty),
            "LIMIT" => limit(inputs().collect(), ty),
            "SHL" | "SHR" | "ROL" | "ROR" if ty == Elementary::Bool => {
                return Err(self.unsupported("a shift of a BOOL"));
            }
            "MID" | "DELETE" | "REPLACE" => {
                self.check_string_position(name, inputs());
                return Ok(());
            }
            "CONCAT_DATE_TOD" => call("T_COMBINE", inputs(), ty),
            _ if name.contains("BCD") => self.bcd(name, first, ty)?,
            _ if standard::converts(name).is_some() => self.conversion(first, ty),
            _ => return Ok(()),
        };
        Ok(())
    }

    /// An S7 has only the natural one.
    fn logarithm(&mut self, value: Expr) -> Expr {
        let message = "LOG is written with LN, so its last digit may differ";
        self.warn(message, "round the result before it is compared");
        let natural = call("LN", [as_real(value)], Elementary::Lreal);
        let parts = [natural, real(std::f64::consts::LN_10)];
        Expr::chain(Operator::Div, parts).typed(Elementary::Lreal)
    }

    fn check_string_position(&mut self, function: &str, inputs: impl Iterator<Item = Expr>) {
        let mut numbers = inputs.filter(|it| it.ty().is_some_and(|ty| ty.is_in(TypeSet::INTEGERS)));
        if !numbers.all(|number| number.as_integer().is_some_and(|number| number > 0)) {
            let message = format!(
                "with a length or a position below 1, `{function}` gives another text on an S7"
            );
            self.warn(message, "keep both above zero");
        }
    }
}

fn is_unsigned(ty: Elementary) -> bool {
    ty.is_in(TypeSet::INTEGERS) && !ty.is_in(TypeSet::SIGNED)
}

/// An S7 knows no order among BOOLs and bit strings, so they become numbers.
fn ordered(value: Expr) -> Expr {
    match value.ty() {
        Some(ty) if ty.is_in(TypeSet::BITS) => value.converted(unsigned(ty)),
        _ => value,
    }
}

/// MIN or MAX.
fn extreme(function: &str, inputs: impl IntoIterator<Item = Expr>, ty: Elementary) -> Expr {
    let number_type = if ty.is_in(TypeSet::BITS) {
        unsigned(ty)
    } else {
        ty
    };
    let chosen = call(function, inputs.into_iter().map(ordered), number_type);
    match ty {
        Elementary::Bool => Expr::chain(Operator::Ne, [chosen, zero(number_type)]).typed(ty),
        _ => chosen.converted(ty),
    }
}

/// If the limits are the wrong way round, Siemens' LIMIT gives the input, and ours the upper limit.
fn limit(inputs: Vec<Expr>, ty: Elementary) -> Expr {
    let Ok([low, value, high]) = <[Expr; 3]>::try_from(inputs) else {
        unreachable!("the checker has counted the inputs");
    };
    let are_in_order = magnitude(&low)
        .zip(magnitude(&high))
        .is_some_and(|(low, high)| low <= high);
    if are_in_order && !ty.is_in(TypeSet::BITS) {
        return call("LIMIT", [low, value, high], ty);
    }
    extreme("MIN", [extreme("MAX", [value, low], ty), high], ty)
}
