//! Writes a program as Instruction List that stock matiec compiles.
//!
//! matiec rejects a parenthesis within a parenthesis, and miscompiles literals in a `CAL` list. So
//! inner groups go through temporaries, and inputs are stored before a bare `CAL`. Its `S` and `R`
//! read uninitialised memory and crash on larger programs, so latches are written with `OR` and `AND`.

use std::fmt::Write as _;

use super::identifiers::Identifiers;
use super::program::{Expr, Operand, PROGRAM_NAME, Program, Statement, Variable, Write};

pub(crate) fn write(program: &Program) -> String {
    let mut identifiers = Identifiers::new();
    for variable in &program.variables {
        identifiers.take(&variable.identifier);
        identifiers.take(&variable.type_name);
    }
    let mut writer = Writer {
        program,
        identifiers,
        body: String::new(),
        temporaries: Vec::new(),
        groups: Vec::new(),
        groups_in_use: 0,
    };
    for network in &program.networks {
        writer.body.push('\n');
        network.iter().for_each(|statement| writer.statement(statement));
    }

    let mut text = format!("PROGRAM {PROGRAM_NAME}\n");
    let (located, plain): (Vec<_>, Vec<_>) = program.variables.iter().partition(|variable| variable.location.is_some());
    let temporaries = writer.temporaries.iter().chain(&writer.groups).map(|name| format!("  {name} : BOOL;\n"));
    // matiec wants located variables in a block of their own.
    let blocks: [String; 2] = [
        located.into_iter().map(declaration).collect(),
        plain.into_iter().map(declaration).chain(temporaries).collect(),
    ];
    for block in blocks.iter().filter(|block| !block.is_empty()) {
        text.extend(["VAR\n", block, "END_VAR\n"]);
    }
    text.extend([&writer.body, "END_PROGRAM\n"]);
    text
}

fn declaration(variable: &Variable) -> String {
    let location = variable.location.as_ref().map(|location| format!(" AT {location}")).unwrap_or_default();
    let mut line = format!("  {}{location} : {};", variable.identifier, variable.type_name);
    if !variable.drawn_as.is_empty() {
        line += &comment(&format!("drawn as: {}", variable.drawn_as.join("|")));
    }
    if !variable.description.is_empty() {
        line += &comment(&variable.description);
    }
    line + "\n"
}

/// Drawn text must not end the comment, open another, or break the line.
fn comment(text: &str) -> String {
    let one_line = text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ");
    format!(" (* {} *)", one_line.replace("(*", "( *").replace("*)", "* )"))
}

struct Writer<'a> {
    program: &'a Program,
    identifiers: Identifiers,
    body: String,
    temporaries: Vec<String>,
    /// The temporaries for inner groups, which each statement uses anew.
    groups: Vec<String>,
    groups_in_use: usize,
}

/// An expression whose parentheses are one level deep at most.
enum Flat<'a> {
    Operand(&'a Operand, bool),
    Group(usize),
    Chain(&'static str, Vec<Flat<'a>>),
}

impl Writer<'_> {
    fn statement(&mut self, statement: &Statement) {
        self.groups_in_use = 0;
        match statement {
            Statement::Store(value, targets) => self.store(value, targets),
            Statement::Call(instance) => self.instruction("CAL", "", &Operand::Variable(*instance)),
            Statement::When(condition, body) => {
                let label = self.identifiers.invent("disabled");
                self.evaluate(condition);
                _ = writeln!(self.body, "  JMPCN {label}");
                body.iter().for_each(|statement| self.statement(statement));
                _ = writeln!(self.body, "{label}:");
            }
        }
    }

    fn store(&mut self, value: &Expr, targets: &[(Write, Operand)]) {
        let latches = |target: &(Write, Operand)| matches!(target.0, Write::Set | Write::Reset);
        let mut flat = self.flatten(value, false);
        let is_stable = matches!(flat, Flat::Operand(operand, _) if targets.iter().all(|target| target.1 != *operand));
        let mut is_loaded = false;
        if !is_stable && targets.iter().rev().skip(1).any(latches) {
            self.emit(&flat, "LD");
            (flat, is_loaded) = (self.keep(), true);
        }
        for entry @ (write, target) in targets {
            match (write, &flat) {
                (Write::Reset, Flat::Operand(operand, negated)) if !is_loaded => {
                    self.emit(&Flat::Operand(operand, !negated), "LD")
                }
                _ => {
                    if !is_loaded {
                        self.emit(&flat, "LD");
                    }
                    self.body.push_str(if *write == Write::Reset { "  NOT\n" } else { "" });
                }
            }
            if latches(entry) {
                self.instruction(if *write == Write::Set { "OR" } else { "AND" }, "", target);
            }
            self.instruction("ST", if *write == Write::AssignNegated { "N" } else { "" }, target);
            is_loaded = !latches(entry);
        }
    }

    /// Stores the current result in a temporary.
    fn keep(&mut self) -> Flat<'static> {
        if self.groups_in_use == self.groups.len() {
            self.groups.push(self.identifiers.invent(&format!("branch_{}", self.groups.len() + 1)));
        }
        self.emit(&Flat::Group(self.groups_in_use), "ST");
        self.groups_in_use += 1;
        Flat::Group(self.groups_in_use - 1)
    }

    fn evaluate(&mut self, expr: &Expr) {
        let flat = self.flatten(expr, false);
        self.emit(&flat, "LD");
    }

    /// Writes the groups that cannot stand where they are, and returns what is left.
    fn flatten<'e>(&mut self, expr: &'e Expr, in_parentheses: bool) -> Flat<'e> {
        let (operator, parts) = match expr {
            Expr::Read(operand) => return Flat::Operand(operand, false),
            Expr::Not(operand) => return Flat::Operand(operand, true),
            Expr::All(parts) => ("AND", parts),
            Expr::Any(parts) => ("OR", parts),
        };
        let flatten_part = |(position, part): (usize, &'e Expr)| {
            if position == 0 || !in_parentheses || matches!(part, Expr::Read(_) | Expr::Not(_)) {
                return self.flatten(part, in_parentheses || position > 0);
            }
            self.evaluate(part);
            self.keep()
        };
        Flat::Chain(operator, parts.iter().enumerate().map(flatten_part).collect())
    }

    /// `first` is the instruction for the first operand.
    fn emit(&mut self, flat: &Flat, first: &str) {
        match flat {
            Flat::Operand(operand, true) if first.ends_with('(') => {
                _ = writeln!(self.body, "  {first} TRUE");
                self.instruction("AND", "N", operand);
            }
            Flat::Operand(operand, negated) => self.instruction(first, if *negated { "N" } else { "" }, operand),
            Flat::Group(number) => _ = writeln!(self.body, "  {first} {}", self.groups[*number]),
            Flat::Chain(operator, parts) => {
                for (position, part) in parts.iter().enumerate() {
                    match part {
                        _ if position == 0 => self.emit(part, first),
                        Flat::Chain(..) => {
                            self.emit(part, if *operator == "AND" { "AND(" } else { "OR(" });
                            self.body.push_str("  )\n");
                        }
                        _ => self.emit(part, operator),
                    }
                }
            }
        }
    }

    fn instruction(&mut self, operator: &str, modifier: &str, operand: &Operand) {
        let name = |variable: &usize| self.program.variables[*variable].identifier.as_str();
        let spelt: [&str; 3] = match operand {
            Operand::Bool(truth) => [if *truth { "TRUE" } else { "FALSE" }, "", ""],
            Operand::Literal(text) => [text, "", ""],
            Operand::Variable(variable) => [name(variable), "", ""],
            Operand::Pin(instance, pin) => [name(instance), ".", pin],
            Operand::Temporary(number) => {
                while self.temporaries.len() <= *number {
                    self.temporaries.push(self.identifiers.invent(&format!("flow_{}", self.temporaries.len() + 1)));
                }
                [&self.temporaries[*number], "", ""]
            }
        };
        self.body.extend(["  ", operator, modifier, " "].into_iter().chain(spelt).chain(["\n"]));
    }
}
