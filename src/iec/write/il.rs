//! Writes Instruction List that stock matiec compiles. docs/outputs.md lists the legal IL that this rules out.

use std::borrow::Cow;
use std::fmt::Write as _;

use super::expressions::{Spelling, shows_type};
use super::{comment_lines, declarations, rename, spelt};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::identifiers::{Identifiers, is_instruction, is_reserved};
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Kind, Literal, Name, Operator, Pou, Project, Section,
    Statement, Type, TypeSet, Variable,
};
use crate::iec::standard;

pub(in crate::iec) fn il(
    mut project: Cow<Project>,
    is_configured: bool,
    warnings: &mut Vec<Diagnostic>,
) -> String {
    rename::reserved(&mut project, is_instruction);
    declarations::project(&project, is_configured, |pou, variables| {
        if !suits_il(pou) {
            let message = format!(
                "`{}` is written as ST, because matiec's IL cannot compute with strings, structures or enumerations",
                pou.name
            );
            warnings.push(
                Diagnostic::warning(Code::Portability, message)
                    .hint("matiec takes a file that mixes the two"),
            );
            return super::st_body(pou, &project, variables);
        }
        let units = project
            .pous
            .iter()
            .map(|pou| &pou.name)
            .chain(project.types.iter().map(|ty| &ty.name));
        let identifiers = variables
            .iter()
            .map(|variable| &variable.name)
            .chain(units)
            .collect();
        let (text, pool, exits, labels, current) = Default::default();
        let mut writer = Writer {
            project: &project,
            variables,
            identifiers,
            text,
            pool,
            exits,
            labels,
            current,
        };
        for network in &pou.body.networks {
            let heading: Vec<Statement> = network.heading().collect();
            writer.block(&heading);
            writer.block(&network.statements);
        }
        if pou.body.does_nothing() {
            writer.line("RET", "");
        }
        writer.text
    })
}

fn suits_il(pou: &Pou) -> bool {
    fn is_plain(expr: &Expr) -> bool {
        expr.ty().is_some_and(|ty| !ty.is_in(TypeSet::STRINGS))
            && expr.children().into_iter().all(is_plain)
    }
    fn suits(block: &[Statement]) -> bool {
        block.iter().all(|statement| match &statement.kind {
            Kind::Assign(_, value) | Kind::Jump(value, _) => is_plain(value),
            Kind::Call(_, arguments) => arguments.iter().all(|argument| is_plain(&argument.value)),
            Kind::If(branches, otherwise) => {
                branches
                    .iter()
                    .all(|(condition, body)| is_plain(condition) && suits(body))
                    && suits(otherwise)
            }
            Kind::Case(selector, branches, otherwise) => {
                is_plain(selector)
                    && branches.iter().all(|branch| suits(&branch.1))
                    && suits(otherwise)
            }
            Kind::For(parts, body) => parts.iter().all(is_plain) && suits(body),
            Kind::While(condition, body) | Kind::Repeat(body, condition) => {
                is_plain(condition) && suits(body)
            }
            _ => true,
        })
    }
    pou.body
        .networks
        .iter()
        .all(|network| suits(&network.statements))
}

struct Writer<'a> {
    project: &'a Project,
    variables: &'a mut Vec<Variable>,
    identifiers: Identifiers,
    text: String,
    /// The temporaries for inner groups, and whether the current statement uses each.
    pool: Vec<(Expr, bool)>,
    /// The labels after the loops that are open.
    exits: Vec<Name>,
    labels: rustc_hash::FxHashMap<Name, Name>,
    /// An operand that the current result is known to equal.
    current: Option<Expr>,
}

/// The operand and whether it is negated, if one instruction can take the expression.
fn as_operand(expr: &Expr, can_negate: bool) -> Option<(&Expr, bool)> {
    match &expr.form {
        Form::Not(inner) if can_negate && inner.is_operand() => Some((inner, true)),
        _ => expr.is_operand().then_some((expr, false)),
    }
}

impl Writer<'_> {
    fn line(&mut self, instruction: &str, operand: &str) {
        self.text.extend([
            "  ",
            instruction,
            if operand.is_empty() { "" } else { " " },
            operand,
            "\n",
        ]);
        self.current = None;
    }

    fn label(&mut self, label: &str) {
        self.text.extend([label, ":\n"]);
        self.current = None;
    }

    fn own_label(&mut self, label: &Name) -> Name {
        let is_free = !is_instruction(label) && !is_reserved(label);
        let name = || {
            if is_free && self.identifiers.take(label) {
                label.clone()
            } else {
                self.identifiers.invent(label)
            }
        };
        self.labels
            .entry(label.clone())
            .or_insert_with(name)
            .clone()
    }

    fn block(&mut self, block: &[Statement]) {
        for statement in block {
            self.pool
                .iter_mut()
                .for_each(|temporary| temporary.1 = false);
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            Kind::Assign(target, value) => self.assign(target, value),
            Kind::Call(instance, arguments) => self.call(instance, arguments),
            Kind::If(branches, otherwise) => self.choose(branches, otherwise),
            Kind::Case(..) | Kind::For(..) => {
                let mut simple = statement.clone();
                let before = simple.simplify();
                self.block(&before.into_iter().chain([simple]).collect::<Vec<_>>());
            }
            Kind::While(condition, body) | Kind::Repeat(body, condition) => {
                let [again, done] = ["again", "done"].map(|wish| self.identifiers.invent(wish));
                let tests_first = matches!(statement.kind, Kind::While(..));
                self.label(&again);
                if tests_first {
                    self.conditional("JMP", &condition.clone().negated(), &done);
                }
                self.exits.push(done.clone());
                self.block(body);
                self.exits.pop();
                self.conditional(
                    "JMP",
                    &if tests_first {
                        true.into()
                    } else {
                        condition.clone().negated()
                    },
                    &again,
                );
                self.label(&done);
            }
            Kind::Exit => self.line(
                "JMP",
                &self.exits.last().map(Name::to_string).unwrap_or_default(),
            ),
            Kind::Return => self.line("RET", ""),
            Kind::Label(label) => {
                let label = self.own_label(label);
                self.label(&label);
            }
            Kind::Jump(condition, label) => {
                let label = self.own_label(label);
                self.conditional("JMP", condition, &label);
            }
            Kind::Comment(text) => comment_lines(text).for_each(|line| self.line(&line, "")),
            Kind::Pragma(text) => self.line(text, ""),
            Kind::EmptyLine => {
                self.text.push_str(if self.text.ends_with("\n\n") {
                    ""
                } else {
                    "\n"
                });
                self.current = None;
            }
        }
    }

    fn conditional(&mut self, instruction: &str, condition: &Expr, label: &str) {
        let (value, suffix) = match &condition.form {
            Form::Literal(Literal::Bool(true)) => return self.line(instruction, label),
            Form::Not(inner) => (&**inner, "CN"),
            _ => (condition, "C"),
        };
        self.load(value);
        self.line(&format!("{instruction}{suffix}"), label);
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        let (value, instruction) = match &value.form {
            Form::Not(inner) if !inner.is_operand() || self.current.as_ref() == Some(inner) => {
                (&**inner, "STN")
            }
            _ => (value, "ST"),
        };
        self.load(value);
        self.line(instruction, &spelt(target));
        let is_unchanged = value.access().is_none_or(|access| {
            Some(&access.root) != target.root()
                && access
                    .steps
                    .iter()
                    .all(|step| matches!(step, crate::iec::model::Step::Field(_)))
        });
        self.current = if value.is_operand()
            && is_unchanged
            && (value.root().is_some() || value.truth().is_some())
        {
            Some(value.clone())
        } else {
            (instruction == "ST" && target.children().is_empty()).then(|| target.clone())
        };
    }

    fn choose(&mut self, branches: &[(Expr, Vec<Statement>)], otherwise: &[Statement]) {
        if let ([(condition, body)], []) = (branches, otherwise) {
            match &body[..] {
                [
                    Statement {
                        kind: Kind::Return, ..
                    },
                ] => return self.conditional("RET", condition, ""),
                [
                    Statement {
                        kind: Kind::Assign(target, value),
                        ..
                    },
                ] if value.truth().is_some() && target.children().is_empty() => {
                    let held = if value.truth() == Some(true) {
                        Expr::any([condition.clone(), target.clone()])
                    } else {
                        Expr::all([condition.clone().negated(), target.clone()])
                    };
                    return self.assign(target, &held);
                }
                _ => {}
            }
        }
        let end =
            (branches.len() > 1 || !otherwise.is_empty()).then(|| self.identifiers.invent("done"));
        for (condition, body) in branches {
            let skip = self.identifiers.invent("skip");
            self.conditional("JMP", &condition.clone().negated(), &skip);
            self.block(body);
            end.iter().for_each(|end| self.line("JMP", end));
            self.label(&skip);
        }
        self.block(otherwise);
        end.iter().for_each(|end| self.label(end));
    }

    fn call(&mut self, instance: &Expr, arguments: &[Argument]) {
        let pin = |argument: &Argument| Expr {
            typing: argument.value.typing,
            ..instance
                .clone()
                .field(argument.name.clone().unwrap_or("".into()))
        };
        let is_stored = |argument: &&Argument| !argument.is_written && argument.name.is_some();
        // A later input must not see what was stored in an earlier one.
        let reads_a_pin = |argument: &Argument| {
            let mut reads = false;
            argument.value.clone().visit(false, &mut |part, _| {
                reads |= arguments
                    .iter()
                    .filter(is_stored)
                    .any(|other| part.form == pin(other).form)
            });
            reads
        };
        let values: Vec<Expr> = arguments
            .iter()
            .filter(is_stored)
            .map(|argument| {
                if reads_a_pin(argument) {
                    self.keep(&argument.value)
                } else {
                    argument.value.clone()
                }
            })
            .collect();
        arguments
            .iter()
            .filter(is_stored)
            .zip(values)
            .for_each(|(argument, value)| self.assign(&pin(argument), &value));
        let listed: Vec<Argument> = arguments
            .iter()
            .filter(|argument| !is_stored(argument) && !argument.is_output)
            .cloned()
            .collect();
        if listed.is_empty() {
            self.line("CAL", &spelt(instance))
        } else {
            self.formal_call(&format!("CAL {}", spelt(instance)), listed)
        }
        arguments
            .iter()
            .filter(|argument| argument.is_output)
            .for_each(|argument| self.assign(&argument.value, &pin(argument)));
    }

    fn formal_call(&mut self, callee: &str, mut arguments: Vec<Argument>) {
        for argument in arguments
            .iter_mut()
            .filter(|argument| !argument.value.is_operand())
        {
            argument.value = self.keep(&argument.value);
        }
        let lines = Spelling::default()
            .arguments(&arguments, false, false)
            .join(",\n    ");
        self.line(&format!("{callee}(\n    {lines}\n  )"), "");
    }

    /// Computes a value into a temporary.
    fn keep(&mut self, value: &Expr) -> Expr {
        self.load(value);
        let free = self.pool.iter().position(|(temporary, is_used)| {
            !is_used && value.ty().is_some() && temporary.typing == value.typing
        });
        let position = free.unwrap_or_else(|| {
            let name = self
                .identifiers
                .invent(&format!("branch_{}", self.pool.len() + 1));
            self.variables.push(Variable::generated(
                name.clone(),
                value.ty().map_or(Type::BOOL, Type::Elementary),
                Place::Whole,
            ));
            self.pool.push((
                Expr {
                    typing: value.typing,
                    ..Expr::variable(name)
                },
                true,
            ));
            self.pool.len() - 1
        });
        self.pool[position].1 = true;
        let temporary = self.pool[position].0.clone();
        self.line("ST", &spelt(&temporary));
        temporary
    }

    fn load(&mut self, value: &Expr) {
        if self.current.as_ref() != Some(value) {
            let flat = self.flatten(value.clone(), false);
            self.emit(&flat, "LD", false);
        }
    }

    fn is_positional(&self, name: &Name, arguments: &[Argument]) -> bool {
        match self.project.pous.iter().find(|pou| pou.name == *name) {
            Some(callee) => {
                let is_in_order = callee
                    .parameters()
                    .map(|pin| Some(&pin.name))
                    .eq(arguments.iter().map(|argument| argument.name.as_ref()));
                is_in_order
                    && !arguments.is_empty()
                    && callee
                        .variables
                        .iter()
                        .all(|pin| !matches!(pin.section, Section::Output | Section::InOut))
            }
            None => {
                standard::function(name).is_some()
                    || arguments.first().is_some_and(|first| first.name.is_none())
            }
        }
    }

    /// Computes the parts that cannot stand where they are, and returns what is left: parentheses one level deep at most.
    fn flatten(&mut self, mut expr: Expr, in_parentheses: bool) -> Expr {
        match &mut expr.form {
            Form::Literal(_) | Form::Variable(_) => {}
            Form::Not(inner) => **inner = self.flatten(inner.take(), in_parentheses),
            Form::Negate(inner) => {
                let zero = Form::Literal(
                    Literal::Zero.as_type(expr.typing.ty().unwrap_or(Elementary::Int)),
                );
                expr.form = Form::Chain(
                    Operator::Sub,
                    vec![
                        Expr {
                            form: zero,
                            typing: expr.typing,
                        },
                        inner.take(),
                    ],
                );
                return self.flatten(expr, in_parentheses);
            }
            // matiec's library cannot compare BOOLs.
            Form::Chain(operator @ (Operator::Eq | Operator::Ne), parts)
                if parts[0].ty() == Some(Elementary::Bool) =>
            {
                if std::mem::replace(operator, Operator::Xor) == Operator::Eq {
                    parts[1] = parts[1].take().negated();
                }
                return self.flatten(expr, in_parentheses);
            }
            Form::Chain(operator, parts) => {
                for (position, part) in parts.iter_mut().enumerate() {
                    let can_open = !in_parentheses && *operator != Operator::Expt;
                    if position == 0 || can_open {
                        *part = self.flatten(part.take(), in_parentheses || position > 0);
                    } else if as_operand(part, operator.is_logical()).is_none() {
                        *part = self.keep(part);
                    }
                }
            }
            Form::Call(name, arguments) if self.is_positional(name, arguments) => {
                for (position, Argument { value, .. }) in arguments.iter_mut().enumerate() {
                    if position == 0 {
                        *value = self.flatten(value.take(), in_parentheses);
                    } else if !value.is_operand() {
                        *value = self.keep(value);
                    }
                }
            }
            Form::Call(..) if in_parentheses => return self.keep(&expr),
            Form::Call(..) => {}
        }
        expr
    }

    /// `first` is the instruction for the first operand.
    fn emit(&mut self, flat: &Expr, first: &str, states_type: bool) {
        let operand = |expr: &Expr, states_type| {
            let mut text = String::new();
            Spelling::default().write(expr, states_type, &mut text);
            text
        };
        match &flat.form {
            Form::Literal(_) | Form::Variable(_) => self.line(first, &operand(flat, states_type)),
            Form::Not(inner) if inner.is_operand() && !first.ends_with('(') => {
                self.line(&format!("{first}N"), &operand(inner, states_type))
            }
            Form::Not(inner) | Form::Negate(inner) => {
                self.emit(inner, first, states_type);
                self.line("NOT", "");
            }
            Form::Chain(operator, parts) => {
                let states_type = states_type || !parts.iter().any(shows_type);
                self.emit(&parts[0], first, states_type);
                for part in &parts[1..] {
                    if as_operand(part, operator.is_logical()).is_some() {
                        self.emit(
                            part,
                            operator.name(),
                            states_type || part.typing != parts[0].typing,
                        );
                    } else {
                        self.emit(part, &format!("{}(", operator.name()), states_type);
                        self.line(")", "");
                    }
                }
            }
            Form::Call(name, arguments) if self.is_positional(name, arguments) => {
                self.emit(&arguments[0].value, first, true);
                let mut rest = String::new();
                arguments[1..]
                    .iter()
                    .for_each(|argument| _ = write!(rest, ", {}", operand(&argument.value, true)));
                self.line(name, rest.trim_start_matches(", "));
            }
            Form::Call(name, arguments) => self.formal_call(name, arguments.clone()),
        }
    }
}
