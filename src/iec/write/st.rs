//! Writes Structured Text, and the statements of SCL.

use std::borrow::Cow;

use super::expressions::{Spelling, needs_parentheses};
use super::{comment_lines, declarations, jumps, rename};
use crate::iec::model::{Expr, Form, Kind, Literal, Pou, Project, Statement, Variable};

const LINE_WIDTH: usize = 100;

pub(in crate::iec) fn st(mut project: Cow<Project>, is_configured: bool) -> String {
    rename::reserved(&mut project, |_| false);
    declarations::project(&project, is_configured, |pou, variables| {
        st_body(pou, &project, variables)
    })
}

/// It may need more `variables`.
pub(in crate::iec) fn st_body(
    pou: &Pou,
    project: &Project,
    variables: &mut Vec<Variable>,
) -> String {
    body(
        &jumps::structured(pou, variables),
        &Spelling {
            pous: &project.pous,
            tags: None,
        },
    )
}

pub(super) fn body(statements: &[Statement], spelling: &Spelling) -> String {
    let mut writer = Writer {
        spelling,
        text: String::new(),
        depth: 0,
    };
    writer.block(statements, "RETURN;");
    writer.text
}

struct Writer<'a> {
    spelling: &'a Spelling<'a>,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    fn line(&mut self, line: &str) {
        self.text
            .extend(std::iter::repeat_n("  ", self.depth).chain([line, "\n"]));
    }

    /// Breaks a long line before the expression's outermost operators.
    fn line_with(&mut self, before: &str, expr: &Expr, after: &str) {
        let whole = [before, &self.spelling.expr(expr), after].concat();
        match &expr.form {
            Form::Chain(operator, parts) if whole.len() > LINE_WIDTH && operator.is_logical() => {
                let mut line = String::from(before);
                for (position, part) in parts.iter().enumerate() {
                    let mut piece = if position > 0 {
                        format!(" {} ", operator.sign())
                    } else {
                        String::new()
                    };
                    self.spelling.enclosed(
                        part,
                        needs_parentheses(*operator, position, part),
                        false,
                        &mut piece,
                    );
                    if position > 0 && line.len() + piece.len() > LINE_WIDTH {
                        self.line(&std::mem::replace(&mut line, "   ".into()));
                    }
                    line += &piece;
                }
                self.line(&(line + after));
            }
            _ => self.line(&whole),
        }
    }

    /// `filler` stands in for an empty block, which compilers reject.
    fn block(&mut self, block: &[Statement], filler: &str) {
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        if block.iter().all(Statement::is_remark) {
            self.line(filler);
        }
        self.depth -= 1;
    }

    /// matiec has no empty statement.
    fn nothing(&self) -> &'static str {
        if self.spelling.tags.is_some() {
            ";"
        } else {
            "IF FALSE THEN RETURN; END_IF;"
        }
    }

    fn otherwise(&mut self, block: &[Statement], end: &str) {
        if !block.is_empty() {
            self.line("ELSE");
            self.block(block, self.nothing());
        }
        self.line(end);
    }

    fn statement(&mut self, statement: &Statement) {
        let spelt = |expr| self.spelling.expr(expr);
        match &statement.kind {
            Kind::Assign(target, value) => {
                self.line_with(&format!("{} := ", spelt(target)), value, ";")
            }
            Kind::Call(instance, arguments) => {
                let (instance, arguments) = (
                    spelt(instance),
                    self.spelling.arguments(arguments, false, false),
                );
                let is_long = arguments.iter().map(String::len).sum::<usize>() + instance.len()
                    > LINE_WIDTH - 10;
                let glue = if is_long {
                    format!(",\n{}", " ".repeat(2 * self.depth + instance.len() + 1))
                } else {
                    ", ".into()
                };
                self.line(&format!("{instance}({});", arguments.join(&glue)));
            }
            Kind::If(branches, otherwise) => {
                for (number, (condition, block)) in branches.iter().enumerate() {
                    self.line_with(
                        if number == 0 { "IF " } else { "ELSIF " },
                        condition,
                        " THEN",
                    );
                    self.block(block, self.nothing());
                }
                self.otherwise(otherwise, "END_IF;");
            }
            Kind::Case(selector, branches, otherwise) => {
                self.line_with("CASE ", selector, " OF");
                self.depth += 1;
                for (choices, block) in branches {
                    let choice = |(low, high): &(Expr, Option<Expr>)| {
                        [low]
                            .into_iter()
                            .chain(high)
                            .map(super::spelt)
                            .collect::<Vec<_>>()
                            .join("..")
                    };
                    self.line(&format!(
                        "{}:",
                        choices.iter().map(choice).collect::<Vec<_>>().join(", ")
                    ));
                    self.block(block, self.nothing());
                }
                self.depth -= 1;
                self.otherwise(otherwise, "END_CASE;");
            }
            Kind::For(parts, block) => {
                let [counter, first, last, step] = parts.each_ref().map(spelt);
                let step = if matches!(parts[3].form, Form::Literal(Literal::Integer(1, _))) {
                    String::new()
                } else {
                    format!(" BY {step}")
                };
                self.line(&format!("FOR {counter} := {first} TO {last}{step} DO"));
                self.block(block, self.nothing());
                self.line("END_FOR;");
            }
            Kind::While(condition, block) => {
                self.line_with("WHILE ", condition, " DO");
                self.block(block, self.nothing());
                self.line("END_WHILE;");
            }
            Kind::Repeat(block, condition) => {
                self.line("REPEAT");
                self.block(block, self.nothing());
                self.line_with("UNTIL ", condition, "");
                self.line("END_REPEAT;");
            }
            Kind::Exit => self.line("EXIT;"),
            Kind::Return => self.line("RETURN;"),
            Kind::Comment(text) => comment_lines(text).for_each(|line| self.line(&line)),
            Kind::Pragma(text) => self.line(text),
            Kind::EmptyLine if !self.text.ends_with("\n\n") => self.text.push('\n'),
            // `jumps` has replaced labels and jumps.
            Kind::EmptyLine | Kind::Label(_) | Kind::Jump(..) => {}
        }
    }
}
