//! What the operators and the built-in functions take and give.
//!
//! Each function here returns the type of the result, or `None` if the operands do not fit.

use crate::template::formula::syntax::Operator;
use crate::template::formula::types::Type::{self, *};

/// The names that a template cannot give to a function of its own.
#[rustfmt::skip]
pub(super) const BUILT_INS: [&str; 37] = [
    // Collections
    "len", "add", "remove", "put", "keys", "values", "set", "common", "slice",
    "any", "all", "range",
    // Text and numbers
    "upper", "lower", "strip", "replace", "split", "join", "prefix", "string",
    "abs", "min", "max", "round", "seconds",
    // Code
    "name", "literal", "address", "all_of", "any_of", "sequence", "if_chain", "case_of",
    // Choice and rows
    "select", "has_parent", "devices", "children",
];

pub(super) fn operation(operator: Operator, left: &Type, right: &Type) -> Option<Type> {
    use Operator::*;
    match (operator, left, right) {
        (In, ..) => can_be_in(left, right).then_some(Bool),
        (Add, Text, other) | (Add, other, Text) => other.is_plain().then_some(Text),
        (Multiply | Divide, Time, factor) | (Multiply, factor, Time) => {
            factor.is_number().then_some(Time)
        }
        _ => operation_on_like_types(operator, left.join(right)?),
    }
}

/// `ty` is the type that both operands fit.
fn operation_on_like_types(operator: Operator, ty: Type) -> Option<Type> {
    use Operator::*;
    match (operator, &ty) {
        (And | Or, Bool) | (Equal | Unequal, _) => Some(Bool),
        (Less | AtMost | Greater | AtLeast, Int | Real | Text | Time) => Some(Bool),
        (Add, Int | Real | Time | List(_) | Set(_) | Statement)
        | (Subtract, Int | Real | Time | Set(_))
        | (Multiply, Int | Real)
        | (Remainder, Int) => Some(ty),
        (Divide, Int | Real) => Some(Real),
        _ => None,
    }
}

/// Whether `wanted` can be sought in a string, in a collection, or among the keys of a dict.
fn can_be_in(wanted: &Type, whole: &Type) -> bool {
    match whole {
        Text => *wanted == Text,
        List(item) | Set(item) => wanted.join(item).is_some(),
        Dict(entry) => match &**entry {
            Pair(sides) => wanted.join(&sides[0]).is_some(),
            _ => true,
        },
        _ => false,
    }
}

pub(super) fn call(name: &str, arguments: &[Type]) -> Option<Type> {
    match Signature::of(name, arguments.len()) {
        Some(signature) => signature.apply(arguments),
        None => generic_call(name, arguments),
    }
}

/// Of a function whose parameters and result each have one type.
struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

impl Signature {
    fn of(name: &str, argument_count: usize) -> Option<Self> {
        let (parameters, result) = match name {
            "upper" | "lower" | "strip" => (vec![Text], Text),
            "replace" => (vec![Text, Text, Text], Text),
            "split" => (vec![Text, Text], Type::list(Text)),
            "prefix" => (vec![Text, Text], Text),
            "round" => (vec![Real], Int),
            "seconds" => (vec![Real], Time),
            "any" | "all" => (vec![Type::list(Bool)], Bool),
            "has_parent" => (vec![], Bool),
            "name" => (vec![Text], Type::name()),
            "literal" => (vec![Text], Expr("STRING".into())),
            "address" => (vec![Text], Address),
            "all_of" | "any_of" => (vec![Type::list(condition())], condition()),
            "sequence" => (vec![Type::list(Statement)], Statement),
            "if_chain" if argument_count == 1 => (vec![branches(condition())], Statement),
            "if_chain" => (vec![branches(condition()), Statement], Statement),
            _ => return None,
        };
        Some(Self { parameters, result })
    }

    fn apply(self, arguments: &[Type]) -> Option<Type> {
        let mut pairs = arguments.iter().zip(&self.parameters);
        let all_fit = arguments.len() == self.parameters.len()
            && pairs.all(|(argument, parameter)| argument.fits(parameter));
        all_fit.then_some(self.result)
    }
}

/// For the functions that take several types, or whose result depends on their arguments.
fn generic_call(name: &str, arguments: &[Type]) -> Option<Type> {
    match (name, arguments) {
        ("len", [Text | List(_) | Set(_) | Dict(_)]) => Some(Int),
        ("add", [list @ List(_), item]) => list.join(&Type::list(item.clone())),
        ("add", [set @ Set(_), item]) => set.join(&Set(item.clone().into())),
        ("remove", [whole @ (List(_) | Set(_) | Dict(_)), key]) if can_be_in(key, whole) => {
            Some(whole.clone())
        }
        ("put", [dict @ Dict(_), key, value]) if key.is_plain() => {
            let entry = Type::pair(key.clone(), value.clone());
            dict.join(&Dict(entry.into()))
        }
        ("keys" | "values", [Dict(entry)]) => Some(Type::list(match &**entry {
            Pair(sides) if name == "keys" => sides[0].clone(),
            Pair(sides) => sides[1].clone(),
            _ => Nothing,
        })),
        ("set", [List(item)]) => Some(Set(item.clone())),
        ("common", [set @ Set(_), other]) => set.join(other),
        ("slice", [whole @ (List(_) | Text), Int, Int]) => Some(whole.clone()),
        ("range", [Int] | [Int, Int]) => Some(Type::list(Int)),
        ("join", [List(item) | Set(item), Text]) if item.is_plain() || **item == Nothing => {
            Some(Text)
        }
        ("string", [value]) if value.is_printable() => Some(Text),
        ("abs", [number @ (Int | Real)]) => Some(number.clone()),
        ("min" | "max", [a, b]) => a.join(b).filter(|ty| matches!(ty, Int | Real | Time)),
        ("case_of", [selector, choices] | [selector, choices, Statement | Nothing])
            if is_case_selector(selector) && choices.fits(&branches(Int)) =>
        {
            Some(Statement)
        }
        _ => None,
    }
}

/// Code that gives a BOOL.
fn condition() -> Type {
    Expr("BOOL".into())
}

/// A list of pairs, each of a guard and the statements that it leads to.
fn branches(guard: Type) -> Type {
    Type::list(Type::pair(guard, Statement))
}

/// Code that gives an integer or a bit string, or whose type is not known.
fn is_case_selector(ty: &Type) -> bool {
    let (Expr(name) | Var(name)) = ty else {
        return false;
    };
    name.is_empty() || name.ends_with("INT") || name.ends_with("WORD") || &**name == "BYTE"
}
