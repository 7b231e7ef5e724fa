//! Warns where matiec may behave otherwise and nothing can be written against it. The table in
//! docs/simulator.md lists the same.

use super::{Language, replace_operation};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Literal, Mark, Operator, Pou, Statement, Type, TypeSet,
};
use crate::iec::standard;

/// matiec's `STR_MAX_LEN`.
const LONGEST_STRING: u32 = 126;

pub(super) fn warn(pou: &Pou, language: Language, warnings: &mut Vec<Diagnostic>) {
    let mut found = Findings::default();
    for variable in &pou.variables {
        if matches!(variable.ty, Type::Text(_, length) if length > LONGEST_STRING) {
            let message = format!("matiec cuts `{}` at {LONGEST_STRING} bytes", variable.name);
            found.add(
                variable.place,
                message,
                "define STR_MAX_LEN when you compile its C",
            );
        }
    }
    for statement in pou.body.statements() {
        found.look_at(statement, language);
    }
    if language == Language::Diagram && has_falling_edge(pou) {
        let message = "in Beremiz and OpenPLC, a falling edge fires in the first scan";
        found.add(pou.place, message.into(), WRITE_TEXT);
    }
    warnings.extend(found.0.into_iter().map(|it| it.in_file(&pou.file)));
}

const WRITE_TEXT: &str = "for those tools, write ST";

#[derive(Default)]
struct Findings(Vec<Diagnostic>);

impl Findings {
    fn add(&mut self, place: Place, message: String, hint: &str) {
        let warning = Diagnostic::warning(Code::Portability, message);
        let warning = warning.at(place).hint(hint);
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    fn look_at(&mut self, statement: &Statement, language: Language) {
        let place = statement.place;
        statement.inspect_own(&mut |expr, _| {
            if let Some(message) = string_defect(expr) {
                self.add(
                    place,
                    message,
                    "try this under matiec before you rely on it",
                );
            }
            if let Some(function) = library_function(expr) {
                let message = format!(
                    "under matiec, the last digit of this `{function}` depends on the C library"
                );
                self.add(place, message, "compare its result with a tolerance");
            }
            if let Some(function) = writing_operand(expr) {
                let message = format!(
                    "`{function}` writes a variable in the middle of an expression, whose other \
                     parts matiec may work out before or after it"
                );
                self.add(place, message, "call it in a statement of its own");
            }
            if language == Language::Diagram
                && let Some(name) = box_that_differs(expr)
            {
                let message = format!(
                    "in Beremiz and OpenPLC, this `{name}` has another result for some values"
                );
                self.add(place, message, WRITE_TEXT);
            }
        });
        for inner in statement.inner_blocks().into_iter().flatten() {
            self.look_at(inner, language);
        }
    }
}

/// The name of a function that no two C libraries round alike. A REAL is too coarse to show it.
fn library_function(expr: &Expr) -> Option<&str> {
    const INEXACT: [&str; 9] = [
        "LN", "LOG", "EXP", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN",
    ];
    match &expr.form {
        _ if expr.ty() != Some(Elementary::Lreal) => None,
        Form::Chain(Operator::Expt, _) => Some("EXPT"),
        Form::Call(function, _) => INEXACT.into_iter().find(|name| function.is(name)),
        _ => None,
    }
}

fn string_defect(expr: &Expr) -> Option<String> {
    if let Form::Literal(Literal::Text(text)) = &expr.form
        && text.len() > LONGEST_STRING as usize
    {
        return Some(format!(
            "matiec holds only {LONGEST_STRING} bytes of this text"
        ));
    }
    let Form::Call(function, _) = &expr.form else {
        return None;
    };
    let defect = match (&**function, standard::converts(function)) {
        ("FIND", _) => "misses a text that starts inside a partial match",
        ("REPLACE", _) => "puts in no more characters than it takes out",
        (_, Some((from, to))) if is_spelt_otherwise(from, to) || is_spelt_otherwise(to, from) => {
            "has another format for the text"
        }
        _ => return None,
    };
    Some(format!("matiec's `{function}` {defect}"))
}

fn is_spelt_otherwise(value: Elementary, text: Elementary) -> bool {
    text.is_in(TypeSet::STRINGS) && (value.is_in(TypeSet::REALS) || value.is_temporal())
}

/// The name of a function among the operands that writes a variable which another operand reads.
fn writing_operand(expr: &Expr) -> Option<String> {
    if expr.is_operand() || expr.ty() == Some(Elementary::Bool) && is_logic(expr) {
        return None;
    }
    let operands = expr.children();
    for (position, operand) in operands.iter().enumerate() {
        let mut others = operands.clone();
        others.remove(position);
        let mut found = None;
        operand.inspect(false, &mut |part, _| {
            if let Form::Call(function, arguments) = &part.form
                && writes_what_is_read(arguments, &others)
            {
                found = Some(function.to_string());
            }
        });
        if found.is_some() {
            return found;
        }
    }
    None
}

fn writes_what_is_read(arguments: &[Argument], readers: &[&Expr]) -> bool {
    let is_read = |variable: &Expr| readers.iter().any(|reader| mentions(reader, variable));
    let mut written = arguments.iter().filter(|argument| argument.is_written);
    written.any(|argument| is_read(&argument.value))
}

/// C works AND and OR out from left to right.
fn is_logic(expr: &Expr) -> bool {
    matches!(expr.form, Form::Chain(operator, _) if operator.is_logical())
}

fn mentions(expr: &Expr, variable: &Expr) -> bool {
    let mut is_found = false;
    expr.inspect(false, &mut |part, _| {
        is_found |= part.root() == variable.root()
    });
    is_found
}

/// The name of an operation that text would have replaced.
fn box_that_differs(expr: &Expr) -> Option<String> {
    let name = match &expr.form {
        Form::Call(function, _) => function.to_string(),
        Form::Chain(operator, _) if !operator.is_logical() => operator.name().into(),
        _ => return None,
    };
    let mut replaced = expr.clone();
    replace_operation(&mut replaced);
    (replaced != *expr).then_some(name)
}

fn has_falling_edge(pou: &Pou) -> bool {
    let mut items = pou.sheet.iter().flat_map(|sheet| &sheet.items);
    items.any(|item| {
        let mut pins = item.inputs.iter().chain(&item.outputs);
        item.mark == Mark::Falling || pins.any(|pin| pin.mark == Mark::Falling)
    })
}
