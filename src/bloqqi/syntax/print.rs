//! Prints the tree in one fixed style.

use std::fmt::{self, Display};

use super::{
    Actual, Advice, Block, Declaration, Definition, Diagram, Expr, Feature, File, Flow, Form,
    Formal, Item, Machine, Origin, Params, Path, Statement, Typed, Word,
};

#[derive(Default)]
pub(crate) struct Printer {
    pub text: String,
    depth: usize,
}

fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

pub(crate) fn spelt_params<T: Display>(
    inputs: impl IntoIterator<Item = T>,
    outputs: impl IntoIterator<Item = T>,
) -> String {
    let (inputs, outputs) = (listed(inputs), listed(outputs));
    format!(
        "({inputs}{}{outputs})",
        if outputs.is_empty() { "" } else { " => " }
    )
}

fn modifiers(words: &[Word]) -> String {
    words.iter().map(|word| format!("{word} ")).collect()
}

impl Printer {
    pub fn line(&mut self, line: impl Display) {
        self.text += &format!("{:1$}{line}\n", "", 2 * self.depth);
    }

    /// The head, then the body in braces, then the tail.
    pub fn braced(&mut self, head: impl Display, tail: &str, body: impl FnOnce(&mut Self)) {
        self.line(format_args!("{head} {{"));
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(format_args!("}}{tail}"));
    }

    pub fn file(&mut self, file: &File) {
        file.package
            .iter()
            .for_each(|package| self.line(format_args!("package {package};")));
        file.imports
            .iter()
            .for_each(|(package, name)| self.line(format_args!("import {package}.{name};")));
        file.items.iter().for_each(|item| self.item(item));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Type(declaration) => self.declaration(declaration),
            Item::Recommendation(own) => match &own.advice {
                None => self.line(format_args!("recommendation {} extends super;", own.ty)),
                Some(all) => {
                    self.braced(format_args!("recommendation {}", own.ty), "", |printer| {
                        all.iter().for_each(|advice| printer.advice(advice))
                    })
                }
            },
            Item::Features(ty, features) => {
                self.braced(format_args!("features {ty}"), "", |printer| {
                    features.iter().for_each(|feature| printer.line(feature))
                })
            }
            Item::Configuration(own) => self.braced("configuration", "", |printer| {
                own.units
                    .iter()
                    .for_each(|(block, hertz)| printer.block(block, &format!(" @ {hertz};")));
                own.links.iter().for_each(|(source, target, _)| {
                    printer.line(format_args!("connect({source}, {target});"))
                });
            }),
        }
    }

    fn advice(&mut self, advice: &Advice) {
        match advice {
            Advice::Optional(block, Some(default)) => {
                self.block(block, &format!(" default {default};"))
            }
            Advice::Optional(block, None) => self.block(block, ";"),
            Advice::Replaceable(name) => self.line(format_args!("replaceable {name};")),
            Advice::Before(first, second) => self.line(format_args!("{first} before {second};")),
        }
    }

    pub fn declaration(&mut self, declaration: &Declaration) {
        declaration
            .documentation
            .iter()
            .for_each(|text| self.line(text));
        let name = &declaration.name;
        match &declaration.definition {
            Definition::Diagram(diagram) => self.diagram(name, diagram),
            Definition::Struct(fields) => {
                self.braced(format_args!("struct {name}"), "", |printer| {
                    fields
                        .iter()
                        .for_each(|field| printer.line(format_args!("{field};")))
                })
            }
            Definition::External(params) => self.line(format_args!("external {name}{params};")),
            Definition::Function(params, body) => {
                self.body(format_args!("function {name}{params}"), body)
            }
            Definition::Machine(machine) => self.braced(
                format_args!("statemachine {name}{}", machine.params),
                "",
                |printer| printer.machine(machine),
            ),
        }
    }

    fn diagram(&mut self, name: &str, diagram: &Diagram) {
        let mut head = format!(
            "{}diagramtype {name}{}",
            modifiers(&diagram.modifiers),
            diagram.params.unless_empty("")
        );
        if !diagram.extends.is_empty() {
            head += &format!(" extends {}", listed(&diagram.extends));
        }
        self.braced(head, "", |printer| printer.members(diagram));
        if let Some(places) = diagram.layout.as_ref().filter(|places| !places.is_empty()) {
            let places: Vec<String> = places
                .iter()
                .map(|(path, numbers)| format!("  {path} = ({})", listed(numbers)))
                .collect();
            self.line(format_args!("annotation(\n{}\n)", places.join(",\n")));
        }
        if let Some(wiring) = &diagram.wiring {
            self.braced(
                format_args!("wiring {}[{}]", wiring.name, listed(&wiring.formals)),
                "",
                |printer| wiring.flows.iter().for_each(|flow| printer.line(flow)),
            );
        }
    }

    fn members(&mut self, diagram: &Diagram) {
        diagram
            .features
            .iter()
            .for_each(|name| self.line(format_args!("feature {name};")));
        diagram
            .variables
            .iter()
            .for_each(|(storage, typed)| self.line(format_args!("{} {typed};", storage.keyword())));
        diagram
            .blocks
            .iter()
            .for_each(|block| self.block(block, ";"));
        diagram.flows.iter().for_each(|flow| self.line(flow));
    }

    pub fn block(&mut self, block: &Block, tail: &str) {
        let redeclare = if block.is_redeclared {
            "redeclare "
        } else {
            ""
        };
        let mut head = format!("{}{redeclare}{}", modifiers(&block.modifiers), block.name);
        if !block.is_short {
            head += &block.ty.as_ref().map_or(":".into(), |ty| format!(": {ty}"));
        }
        head.extend(
            block
                .actuals
                .iter()
                .map(|actuals| format!("[{}]", listed(actuals))),
        );
        match &block.body {
            Some(body) => self.braced(head + &body.params.unless_empty(" "), tail, |printer| {
                printer.members(body)
            }),
            None => self.line(head + tail),
        }
    }

    fn machine(&mut self, machine: &Machine) {
        machine
            .variables
            .iter()
            .for_each(|variable| self.line(format_args!("var {variable};")));
        for state in &machine.states {
            self.body(
                format_args!(
                    "{}{}",
                    if state.is_public { "public " } else { "" },
                    state.name
                ),
                &state.body,
            );
        }
        machine
            .transitions
            .iter()
            .for_each(|(from, to, guard)| self.line(format_args!("{from} => {to}: {guard};")));
    }

    fn body(&mut self, head: impl Display, body: &[Statement]) {
        self.braced(head.to_string(), "", |printer| {
            body.iter()
                .for_each(|statement| printer.statement(statement))
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(target, value) => self.line(format_args!("{target} = {value};")),
            Statement::Declare(typed, Some(value)) => self.line(format_args!("{typed} = {value};")),
            Statement::Declare(typed, None) => self.line(format_args!("{typed};")),
            Statement::Return(_) => self.line("return;"),
            Statement::While(condition, body) => self.body(format!("while ({condition})"), body),
            Statement::If(condition, body, otherwise) => {
                self.body(format!("if ({condition})"), body);
                if let Some(otherwise) = otherwise {
                    self.text
                        .truncate(self.text.len() - 2 * self.depth - "}\n".len());
                    self.body(String::from("} else"), otherwise);
                }
            }
        }
    }
}

impl Params {
    fn unless_empty(&self, before: &str) -> String {
        if self.inputs.is_empty() && self.outputs.is_empty() {
            String::new()
        } else {
            format!("{before}{self}")
        }
    }
}

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spelt_params(&self.inputs, &self.outputs))
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.ty)
    }
}

impl Display for Formal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.is_target { "=>" } else { "" },
            self.typed
        )
    }
}

impl Display for Actual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Actual::Path(path) => path.fmt(f),
            Actual::New(formal) => formal.fmt(f),
        }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.owner
            .iter()
            .try_for_each(|owner| write!(f, "{owner}::"))?;
        f.write_str(&self.names.join("."))
    }
}

impl Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flow::Connect {
                source: Origin::Path(source),
                target,
                ..
            } => write!(f, "connect({source}, {target});"),
            Flow::Connect {
                source: Origin::Literal(own),
                target,
                ..
            } => {
                write!(f, "connect({}, {target});", own.spelling)
            }
            Flow::Intercept {
                is_source,
                at,
                into,
                from,
                ..
            } => {
                write!(
                    f,
                    "intercept {}{at} with {into}, {from};",
                    if *is_source { "source " } else { "" }
                )
            }
        }
    }
}

impl Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Feature::Named {
                is_optional,
                name,
                ty,
            } => {
                write!(
                    f,
                    "{}{name}: {ty};",
                    if *is_optional { "optional " } else { "" }
                )
            }
            Feature::Before(first, second) => write!(f, "{first} before {second};"),
            Feature::Excludes(first, second) => write!(f, "{first} excludes {second};"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Literal(literal) => f.write_str(&literal.spelling),
            Form::Name(name) => f.write_str(name),
            Form::Call(name, arguments) => write!(f, "{name}({})", listed(arguments)),
            Form::Unary(sign, inner) => write!(f, "{sign}{inner}"),
            Form::Binary(sign, sides) => write!(f, "{} {sign} {}", sides[0], sides[1]),
            Form::Bracketed(inner) => write!(f, "({inner})"),
        }
    }
}
