//! Random programs in ST that can be drawn.

use proptest::prelude::*;
use proptest::sample::select;

pub fn programs() -> impl Strategy<Value = String> {
    let statement = simple_statement().prop_recursive(2, 8, 3, if_statement);
    block(statement).prop_map(|body| {
        let variables = "a, b, x, y : BOOL; m, n : INT; t : TON;";
        format!("PROGRAM Main VAR {variables} END_VAR\nx := x OR a;\n{body}\nEND_PROGRAM")
    })
}

fn block(statement: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    prop::collection::vec(statement, 1..4).prop_map(|statements| statements.join("\n"))
}

fn if_statement(inner: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let then = block(inner.clone());
    let otherwise = prop::option::of(block(inner));
    (condition(), then, otherwise).prop_map(|(condition, then, otherwise)| match otherwise {
        Some(otherwise) => format!("IF {condition} THEN {then} ELSE {otherwise} END_IF;"),
        None => format!("IF {condition} THEN {then} END_IF;"),
    })
}

fn simple_statement() -> impl Strategy<Value = String> {
    let targets = select(vec!["x", "y"]);
    prop_oneof![
        4 => (targets, condition()).prop_map(|(name, value)| format!("{name} := {value};")),
        1 => select(vec!["x := TRUE;", "y := FALSE;", "RETURN;"]).prop_map(String::from),
        1 => number().prop_map(|value| format!("n := {value};")),
        1 => condition().prop_map(|value| format!("t(IN := {value}, PT := T#1s);")),
    ]
}

fn condition() -> impl Strategy<Value = String> {
    let variable = select(vec!["a", "b", "x", "y", "t.Q"]).prop_map(String::from);
    let signs = select(vec!["<", "=", ">=", "<>"]);
    let comparison = (number(), signs).prop_map(|(value, sign)| format!("(n {sign} {value})"));
    let operand = prop_oneof![6 => variable, 1 => comparison];
    operand.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            3 => binary(inner.clone(), vec!["AND", "OR", "AND", "XOR"]),
            1 => inner.prop_map(|operand| format!("(NOT {operand})")),
        ]
    })
}

fn number() -> impl Strategy<Value = String> {
    let operand = select(vec!["m", "n", "3", "-2"]).prop_map(String::from);
    operand.prop_recursive(2, 4, 2, |inner| binary(inner, vec!["+", "-", "*"]))
}

fn binary(
    operand: BoxedStrategy<String>,
    operators: Vec<&'static str>,
) -> impl Strategy<Value = String> {
    (operand.clone(), select(operators), operand)
        .prop_map(|(left, operator, right)| format!("({left} {operator} {right})"))
}
