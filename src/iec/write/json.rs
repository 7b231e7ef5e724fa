//! Writes the program model as JSON. All that depends on how it was drawn is under `layout`.

use serde_json::{Value, json};

use super::declarations::{initial_text, type_text};
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Kind, Literal, Pou, Project, Statement, Step, Type, Variable,
};
use crate::iec::plcopen::Sheet;

pub(in crate::iec) fn json(project: &Project) -> String {
    let task = |task: &crate::iec::model::Task| {
        let interval = task
            .interval
            .map(|interval| Literal::Time(Elementary::Time, interval).spelt(None));
        json!({ "instance": *task.instance, "program": *task.program, "interval": interval, "priority": task.priority })
    };
    let whole = json!({
        "format": 1,
        "types": each(&project.types, variable),
        "globals": each(&project.globals, variable),
        "pous": each(&project.pous, pou),
        "tasks": each(&project.tasks, task),
    });
    format!("{whole:#}\n")
}

fn each<T>(items: &[T], convert: impl FnMut(&T) -> Value) -> Value {
    items.iter().map(convert).collect()
}

fn without_empty(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| {
            !value.is_null() && *value != false && *value != "" && *value != json!([])
        });
    }
    object
}

fn variable(variable: &Variable) -> Value {
    let (ty, members) = match &variable.ty {
        Type::Struct(members) => ("STRUCT".into(), each(members, self::variable)),
        other => (type_text(other), Value::Null),
    };
    without_empty(json!({
        "name": *variable.name,
        "section": variable.section.keyword(),
        "type": ty,
        "members": members,
        "initial": variable.initial.as_ref().map(initial_text),
        "address": variable.location,
        "constant": variable.constant,
        "retain": variable.retain,
        "generated": variable.generated,
        "drawn_as": variable.drawn_as,
        "description": variable.description,
    }))
}

fn pou(pou: &Pou) -> Value {
    let mut object = json!({ "name": *pou.name, "kind": pou.kind.keyword(), "variables": each(&pou.variables, variable), "body": block(&pou.body.flattened(), pou.sheet.is_none()) });
    if let Some(sheet) = &pou.sheet {
        object["layout"] = layout(sheet);
    }
    object
}

fn layout(sheet: &Sheet) -> Value {
    let elements = each(&sheet.items, |item| {
        let bounds = [
            item.bounds.x0,
            item.bounds.y0,
            item.bounds.x1,
            item.bounds.y1,
        ];
        without_empty(
            json!({ "element": item.tag(), "text": item.text, "instance": item.instance, "bounds": bounds }),
        )
    });
    json!({ "language": sheet.language(), "elements": elements })
}

/// A diagram's comments are part of its layout.
fn block(statements: &[Statement], has_comments: bool) -> Value {
    let inner = |statements: &[Statement]| block(statements, has_comments);
    let convert = |statement: &Statement| {
        Some(match &statement.kind {
            Kind::Assign(target, value) => {
                json!({ "statement": "assign", "target": expr(target), "value": expr(value) })
            }
            Kind::Call(instance, arguments) => {
                json!({ "statement": "call", "instance": expr(instance), "arguments": each(arguments, argument) })
            }
            Kind::If(branches, otherwise) => {
                let branches = each(
                    branches,
                    |(condition, body)| json!({ "condition": expr(condition), "body": inner(body) }),
                );
                json!({ "statement": "if", "branches": branches, "else": inner(otherwise) })
            }
            Kind::Case(selector, branches, otherwise) => {
                let choice = |(low, high): &(Expr, Option<Expr>)| json!({ "from": expr(low), "to": expr(high.as_ref().unwrap_or(low)) });
                let branches = each(
                    branches,
                    |(choices, body)| json!({ "choices": each(choices, choice), "body": inner(body) }),
                );
                json!({ "statement": "case", "selector": expr(selector), "branches": branches, "else": inner(otherwise) })
            }
            Kind::For(parts, body) => {
                let [counter, from, to, by] = parts.each_ref().map(expr);
                json!({ "statement": "for", "counter": counter, "from": from, "to": to, "by": by, "body": inner(body) })
            }
            Kind::While(condition, body) => {
                json!({ "statement": "while", "condition": expr(condition), "body": inner(body) })
            }
            Kind::Repeat(body, condition) => {
                json!({ "statement": "repeat", "body": inner(body), "condition": expr(condition) })
            }
            Kind::Exit => json!({ "statement": "exit" }),
            Kind::Return => json!({ "statement": "return" }),
            Kind::Label(label) => json!({ "statement": "label", "label": **label }),
            Kind::Jump(condition, label) => {
                json!({ "statement": "jump", "condition": expr(condition), "label": **label })
            }
            Kind::Pragma(text) => json!({ "statement": "pragma", "text": text }),
            Kind::Comment(text) if has_comments => json!({ "statement": "comment", "text": text }),
            Kind::Comment(_) | Kind::EmptyLine => return None,
        })
    };
    statements.iter().filter_map(convert).collect()
}

fn argument(argument: &Argument) -> Value {
    without_empty(
        json!({ "name": argument.name.as_deref(), "value": expr(&argument.value), "output": argument.is_output }),
    )
}

fn expr(whole: &Expr) -> Value {
    let step = |step: &Step| match step {
        Step::Field(name) => json!(**name),
        Step::Index(indices) => each(indices, expr),
    };
    let mut object = match &whole.form {
        Form::Literal(literal) => json!({ "literal": literal.spelt(whole.ty()) }),
        Form::Variable(access) => {
            json!({ "variable": *access.root, "path": each(&access.steps, step) })
        }
        Form::Not(inner) => json!({ "operator": "NOT", "operands": [expr(inner)] }),
        Form::Negate(inner) => json!({ "operator": "NEG", "operands": [expr(inner)] }),
        Form::Chain(operator, parts) => {
            json!({ "operator": operator.name(), "operands": each(parts, expr) })
        }
        Form::Call(name, arguments) => {
            json!({ "function": **name, "arguments": each(arguments, argument) })
        }
    };
    object["type"] = json!(whole.ty().map(Elementary::name));
    without_empty(object)
}
