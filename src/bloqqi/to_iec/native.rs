//! The operators and blocks of Bloqqi that IEC 61131-3 has itself.

use super::formula::Formula;
use super::pou::Listing;
use crate::bloqqi::model::{BOOL, INT, Member, REAL, Type, TypeId, UNKNOWN, Value};
use crate::bloqqi::syntax::BinaryOp;
use crate::iec;

const QUOTIENT: &str = "DINT_Quotient";
const REMAINDER: &str = "DINT_Remainder";

/// The functions for a divisor that is no literal, by their names. Each may use those after it.
pub(super) const DIVISIONS: [(&str, &str); 2] = [
    (
        REMAINDER,
        "(* Like MOD, but a divisor of 0 is a fault, and one of -1 never is. *)
FUNCTION DINT_Remainder : DINT
VAR_INPUT dividend : DINT; divisor : DINT; END_VAR
DINT_Remainder := dividend - DINT_Quotient(dividend, divisor) * divisor;
END_FUNCTION",
    ),
    (
        QUOTIENT,
        "(* Like /, but the smallest DINT divided by -1 wraps round, and does not stop the PLC. *)
FUNCTION DINT_Quotient : DINT
VAR_INPUT dividend : DINT; divisor : DINT; END_VAR
IF divisor = -1 THEN DINT_Quotient := -dividend; ELSE DINT_Quotient := dividend / divisor; END_IF;
END_FUNCTION",
    ),
];

/// The standard functions that need a FUNCTION, at least for some operands.
const WRITTEN_OUT: [&str; 3] = ["Div", "RDiv", "Mux3"];

/// Names for those of our own types whose names IEC 61131-3 or matiec has taken.
const RENAMED: [(&str, &str); 4] = [
    ("Div", "DivOrZero"),
    ("RDiv", "RDivOrZero"),
    ("PID", "PID_Controller"),
    ("control$PID", "PID_Algorithm"),
];

/// The functions that are one operator.
const OPERATORS: [(&[&str], BinaryOp); 12] = [
    (&["Add", "RAdd"], BinaryOp::Add),
    (&["Sub", "RSub"], BinaryOp::Sub),
    (&["Mul", "RMul"], BinaryOp::Mul),
    (&["Mod"], BinaryOp::Mod),
    (&["And"], BinaryOp::And),
    (&["Or"], BinaryOp::Or),
    (&["Eq", "REq"], BinaryOp::Eq),
    (&["Ne", "RNe"], BinaryOp::Ne),
    (&["Ge", "RGe"], BinaryOp::Ge),
    (&["Gt", "RGt"], BinaryOp::Gt),
    (&["Le", "RLe"], BinaryOp::Le),
    (&["Lt", "RLt"], BinaryOp::Lt),
];

/// The blocks of the control library, each with the standard block that has the same pins. The
/// private part of a timer shows where a subtype extends the timer, or a block inlines it.
const BLOCKS: [(&str, &str); 11] = [
    ("R_TRIG", "R_TRIG"),
    ("F_TRIG", "F_TRIG"),
    ("CTU", "CTU_DINT"),
    ("CTD", "CTD_DINT"),
    ("CTUD", "CTUD_DINT"),
    ("TON", "TON"),
    ("TOF", "TOF"),
    ("TP", "TP"),
    ("control$TON", "TON"),
    ("control$TOF", "TOF"),
    ("control$TP", "TP"),
];

/// Whether the type never needs a POU of its own.
pub(super) fn covers(ty: &Type) -> bool {
    if ty.is_standard {
        return !WRITTEN_OUT.contains(&&*ty.name);
    }
    operator(ty).is_some() || block(ty).is_some() || tells_period(ty)
}

/// The name that the POU of a type should have.
pub(super) fn wished_name(ty: &Type) -> &str {
    match RENAMED.iter().find(|(name, _)| *name == &*ty.name) {
        Some((_, name)) if ty.is_built_in() => name,
        _ => &ty.name,
    }
}

/// The standard function block that stands for it.
pub(super) fn block(ty: &Type) -> Option<&'static str> {
    let (_, standard) = BLOCKS.iter().find(|(name, _)| *name == &*ty.name)?;
    ty.is_from_control_library().then_some(standard)
}

/// Whether its first output is the period in seconds. Any others serve only the timers.
pub(super) fn tells_period(ty: &Type) -> bool {
    ty.is_clock() || ty.is_from_control_library() && &*ty.name == "Period"
}

/// Those by which the library's clock tells its timers the period. A PLC's timer needs none.
pub(super) fn pins_for_the_period(ty: &Type) -> &[Member] {
    if ty.is_clock() {
        return &ty.outputs[1..];
    }
    let first = ty.inputs.iter().position(|pin| &*pin.name == "periodMs");
    match first {
        Some(first) if block(ty).is_some() => &ty.inputs[first..],
        _ => &[],
    }
}

/// A value as the pin of a standard block takes it.
pub(super) fn into_pin(pin: &str, value: Formula) -> Formula {
    match value.literal {
        _ if pin != "PT" => value,
        Some(Value::Int(milliseconds)) => {
            let nanoseconds = i128::from(milliseconds) * iec::milliseconds::MILLISECOND;
            Formula::variable(iec::spelt_time(nanoseconds), UNKNOWN)
        }
        _ => Formula::call("DINT_TO_TIME", &[value], UNKNOWN),
    }
}

/// The output of an instance of a standard block, as Bloqqi has it.
pub(super) fn out_of_pin(instance: &str, pin: &str, ty: TypeId) -> Formula {
    let value = Formula::variable(format!("{instance}.{pin}"), ty);
    match pin {
        "ET" => Formula::call("TIME_TO_DINT", &[value], ty),
        _ => value,
    }
}

fn operator(ty: &Type) -> Option<BinaryOp> {
    let (_, operator) = (OPERATORS.iter()).find(|(names, _)| names.contains(&&*ty.name))?;
    ty.is_built_in().then_some(*operator)
}

/// The results of a function, if they need no call of a POU.
pub(super) fn results(ty: &Type, arguments: &[Formula]) -> Option<Vec<Formula>> {
    if let (Some(operator), [left, right]) = (operator(ty), arguments) {
        return Some(vec![operation(operator, left, right)]);
    }
    if !ty.is_standard {
        return None;
    }
    let result = match (&*ty.name, arguments) {
        ("Div" | "RDiv", [left, right]) if is_safe_divisor(right) => {
            operation(BinaryOp::Div, left, right)
        }
        ("Xor", [left, right]) => Formula::binary(left, "XOR", right, BOOL),
        ("Not" | "Neg", [value]) => value.negated(),
        // A minus would make -0.0 of 0.0.
        ("RNeg", [value]) => operation(BinaryOp::Sub, &Formula::integer(0).widened(REAL), value),
        ("Move", [value]) => value.clone(),
        ("SelBool" | "SelInt" | "SelReal", [test, first, second]) => {
            selection(test.clone(), first.clone(), second.clone())
        }
        ("Max", _) => return Some(extreme("MAX", BinaryOp::Ge, arguments)),
        ("Min", _) => return Some(extreme("MIN", BinaryOp::Le, arguments)),
        _ => return None,
    };
    Some(vec![result])
}

/// Both operands have one type.
pub(super) fn operation(operator: BinaryOp, left: &Formula, right: &Formula) -> Formula {
    let needs_function = left.ty == INT && !is_safe_divisor(right);
    let sign = match operator {
        BinaryOp::Div | BinaryOp::Mod if needs_function => {
            let is_quotient = operator == BinaryOp::Div;
            let function = if is_quotient { QUOTIENT } else { REMAINDER };
            return Formula::call(function, &[left.clone(), right.clone()], INT);
        }
        BinaryOp::Or => "OR",
        BinaryOp::And => "AND",
        BinaryOp::Eq => "=",
        BinaryOp::Ne => "<>",
        BinaryOp::Mod => "MOD",
        _ => operator.sign(),
    };
    let ty = if operator.is_arithmetic() {
        left.ty
    } else {
        BOOL
    };
    Formula::binary(left, sign, right, ty)
}

fn is_safe_divisor(divisor: &Formula) -> bool {
    match divisor.literal {
        Some(Value::Int(number)) => number != 0 && number != -1,
        Some(Value::Real(number)) => number != 0.0,
        _ => false,
    }
}

/// `SEL` has the value for FALSE first.
fn selection(test: Formula, if_true: Formula, if_false: Formula) -> Formula {
    Formula::generic_call("SEL", &[test, if_false, if_true])
}

/// The value, and the number of the input that has it.
fn extreme(function: &str, first_wins: BinaryOp, inputs: &[Formula]) -> Vec<Formula> {
    let test = operation(first_wins, &inputs[0], &inputs[1]);
    let index = selection(test, Formula::integer(1), Formula::integer(2));
    vec![Formula::generic_call(function, inputs), index]
}

/// Adds those of the [`DIVISIONS`] that are called.
pub(super) fn add_divisions(listing: &mut Listing) {
    for (name, text) in DIVISIONS {
        if listing.calls(name) {
            listing.add_text(text);
        }
    }
}
