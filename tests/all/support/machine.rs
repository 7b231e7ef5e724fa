//! Runs Boolean Instruction List. It shares no code with the library, so that it can judge it.

use std::collections::BTreeMap;

pub type State = BTreeMap<String, bool>;

/// One scan. It is a fault to read a variable that is neither in `state` nor stored before.
pub fn scan(program: &str, state: &mut State) {
    let mut result = false;
    // For each open parenthesis, its instruction and the result before it.
    let mut deferred = Vec::new();
    for line in instructions(program) {
        let (instruction, operand) = line.split_once(' ').unwrap_or((line, ""));
        match instruction {
            "LD" => result = read(operand, state),
            "LDN" => result = !read(operand, state),
            "AND" => result &= read(operand, state),
            "ANDN" => result &= !read(operand, state),
            "OR" => result |= read(operand, state),
            "ORN" => result |= !read(operand, state),
            "AND(" | "OR(" => {
                deferred.push((instruction, result));
                // With no operand here, the next line loads one.
                result = !operand.is_empty() && read(operand, state);
            }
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
    assert!(
        deferred.is_empty(),
        "a parenthesis stays open in:\n{program}"
    );
}

fn instructions(program: &str) -> impl Iterator<Item = &str> {
    let (_, body) = program.rsplit_once("END_VAR").unwrap_or(("", program));
    let lines = body.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && *line != "END_PROGRAM")
}

fn read(operand: &str, state: &State) -> bool {
    match operand {
        "TRUE" => true,
        "FALSE" => false,
        _ => *state
            .get(operand)
            .unwrap_or_else(|| panic!("`{operand}` has no value")),
    }
}
