//! Runs Boolean Instruction List. It shares no code with the library, so that it can judge it.

use std::collections::BTreeMap;

pub type State = BTreeMap<String, bool>;

/// One scan. Variables that `state` lacks are false.
pub fn scan(program: &str, state: &mut State) {
    let body = program
        .rsplit_once("END_VAR")
        .map_or(program, |(_, body)| body);
    let (mut result, mut deferred) = (false, Vec::new());
    for line in body
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && *line != "END_PROGRAM")
    {
        let (instruction, operand) = line.split_once(' ').unwrap_or((line, ""));
        let value = operand == "TRUE" || state.get(operand) == Some(&true);
        match instruction {
            "LD" => result = value,
            "LDN" => result = !value,
            "AND" => result &= value,
            "ANDN" => result &= !value,
            "OR" => result |= value,
            "ORN" => result |= !value,
            "AND(" | "OR(" => deferred.push((instruction, std::mem::replace(&mut result, value))),
            ")" => match deferred.pop().expect("an open parenthesis") {
                ("AND(", earlier) => result &= earlier,
                (_, earlier) => result |= earlier,
            },
            "ST" => _ = state.insert(operand.into(), result),
            "STN" => _ = state.insert(operand.into(), !result),
            "NOT" => result = !result,
            _ => panic!("`{line}` is not Boolean IL"),
        }
    }
}
