//! Reads Instruction List into the statements that it stands for.
//!
//! The current result is kept as an expression. It goes into a variable only where it must outlive a store or a jump.

use rustc_hash::FxHashMap;

use super::Code;
use super::tokens::{Cursor, Token};
use crate::base::diagnostic::{self, Diagnostic, Place};
use crate::iec::Checked;
use crate::iec::model::{
    Argument, Block, Expr, Form, Kind, Name, Operator, Statement, Type, Variable,
};

const MAX_DEPTH: usize = 60;
/// Operators that store the current result in that pin of a block, and call it.
const PINS: [&str; 8] = ["S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"];

#[derive(Default)]
struct Line {
    remarks: Block,
    labels: Vec<Name>,
    /// In capitals. Empty for the end.
    word: String,
    spelling: String,
    opens: bool,
    operands: Vec<Expr>,
    arguments: Option<Vec<Argument>>,
    place: Place,
}

impl Line {
    /// The instruction without the C of a condition or the N of a negation, and whether it has those.
    fn parts(&self) -> (&str, bool, bool) {
        let is_known =
            |word: &&str| ["LD", "ST", "AND", "OR", "XOR", "CALC", "JMPC", "RETC"].contains(word);
        let plain = self.word.strip_suffix('N').filter(is_known);
        let word = plain.unwrap_or(&self.word);
        let unconditional = word.strip_suffix('C').filter(|_| is_known(&word));
        (
            unconditional.unwrap_or(word),
            unconditional.is_some(),
            plain.is_some(),
        )
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(diagnostic::Code::IecSyntax, message)
            .at(self.place)
            .hint("mend this instruction")
    }
}

impl Cursor<'_> {
    /// Whether the body that starts here is IL rather than ST.
    pub(super) fn starts_instructions(&self) -> bool {
        let is_operator = ["LD", "LDN", "CAL", "JMP", "RET"]
            .iter()
            .any(|word| self.is(word));
        self.ahead(1).text == ":"
            || is_operator && !matches!(self.ahead(1).text, ":=" | "(" | "." | "[")
            || self.token() == Token::Word && self.ahead(1).text == "(" && self.goes_on_after_call()
    }

    /// Whether an instruction follows the parentheses that come next, as after a function that is called with named arguments.
    fn goes_on_after_call(&self) -> bool {
        let mut depth = 0;
        let closes = |ahead: &usize| {
            depth += i32::from(self.ahead(*ahead).text == "(")
                - i32::from(self.ahead(*ahead).text == ")");
            depth == 0 || self.ahead(*ahead).text.is_empty()
        };
        let next = (1..)
            .find(closes)
            .map_or("", |close| self.ahead(close + 1).text);
        let uses_result = |word: &str| word.eq_ignore_ascii_case(next);
        let is_statement = ["IF", "WHILE", "CASE"].iter().any(|word| self.is(word));
        !is_statement
            && "ST STN S R AND ANDN OR ORN XOR NOT ADD SUB MUL DIV GT GE EQ NE LE LT JMPC JMPCN CALC CALCN RETC RETCN"
                .split(' ')
                .any(uses_result)
    }

    pub(super) fn instructions(&mut self) -> Checked<Code> {
        let mut lines = vec![self.line()?];
        while lines.last().is_some_and(|line| !line.word.is_empty()) {
            lines.push(self.line()?);
        }
        let mut labels = FxHashMap::default();
        for (number, line) in lines.iter().enumerate() {
            labels.extend(line.labels.iter().map(|label| (label.clone(), number)));
        }
        let needs = needs_result(&lines, &labels);
        let mut reader = Reader {
            code: Code::default(),
            result: None,
            deferred: Vec::new(),
            carried: FxHashMap::default(),
        };
        for (number, mut line) in lines.into_iter().enumerate() {
            if !line.labels.is_empty() {
                reader.carry(number, needs[number], line.place);
                reader.result = needs[number].then(|| reader.carrier(number, line.place));
            }
            reader.code.body.append(&mut line.remarks);
            reader
                .code
                .body
                .extend(line.labels.iter().map(|label| Statement {
                    kind: Kind::Label(label.clone()),
                    place: line.place,
                }));
            let target = line
                .operands
                .first()
                .and_then(Expr::root)
                .and_then(|label| labels.get(label))
                .map(|target| (*target, needs[*target]));
            reader.line(line, needs[number + 1], target)?;
        }
        Ok(reader.code)
    }

    fn line(&mut self) -> Checked<Line> {
        let mut line = Line::default();
        self.remarks_into(&mut line.remarks);
        line.remarks.extend(
            self.follows_empty_line(self.ahead(0).offset)
                .then(|| Statement {
                    kind: Kind::EmptyLine,
                    place: self.place(),
                }),
        );
        while self.token() == Token::Word && self.ahead(1).text == ":" {
            line.labels.push(self.name()?);
            self.advance();
        }
        line.place = self.place();
        if self.ends_pou() {
            return Ok(line);
        }
        if self.token() != Token::Word && !self.is("&") && !self.is(")") {
            return Err(self.unexpected("an instruction"));
        }
        let is_joined = self.ahead(1).offset == self.ahead(0).offset + 1
            && self.ahead(1).text.eq_ignore_ascii_case("N");
        line.spelling = self.advance().replace('&', "AND");
        line.spelling
            .extend((line.spelling == "AND" && is_joined).then(|| self.advance()));
        line.word = line.spelling.to_ascii_uppercase();
        let is_formal =
            self.ahead(2).text == ":=" || self.ahead(2).text == "=>" || self.ahead(1).text == ")";
        line.opens = Operator::named(line.parts().0).is_some() && !is_formal && self.eat("(");
        if !self.starts_line() && !self.is("(") && !self.ends_pou() {
            line.operands = self.separated(Self::operand)?;
        }
        line.arguments = (self.is("(") && !self.starts_line())
            .then(|| self.arguments())
            .transpose()?;
        if self.starts_line() || self.ends_pou() {
            Ok(line)
        } else {
            Err(self.unexpected("the end of the line"))
        }
    }
}

/// For each line, whether the current result that reaches it is used.
fn needs_result(lines: &[Line], labels: &FxHashMap<Name, usize>) -> Vec<bool> {
    let mut needs = vec![false; lines.len() + 1];
    // The second pass serves jumps backwards.
    for (number, line) in (0..2).flat_map(|_| lines.iter().enumerate().rev()) {
        needs[number] = match line.parts() {
            ("JMP", false, _) => line
                .operands
                .first()
                .and_then(Expr::root)
                .and_then(|label| labels.get(label))
                .is_some_and(|target| needs[*target]),
            ("CAL", false, _) => needs[number + 1],
            ("" | "LD" | "RET", false, _) => false,
            (_, is_conditional, _) => is_conditional || line.arguments.is_none(),
        };
    }
    needs
}

struct Reader {
    code: Code,
    result: Option<Expr>,
    /// For each open parenthesis: the result before it, the operator, and whether that negates.
    deferred: Vec<(Expr, Operator, bool)>,
    /// The variables that bring the current result to a line with a label.
    carried: FxHashMap<usize, Expr>,
}

impl Reader {
    fn temporary(&mut self, place: Place) -> Expr {
        let name = Name::from(format!("#{}", self.code.temporaries.len()));
        self.code
            .temporaries
            .push(Variable::generated(name.clone(), Type::Unknown, place));
        Expr::variable(name)
    }

    fn hold(&mut self, value: Expr, place: Place) -> Expr {
        if matches!(value.form, Form::Literal(_))
            || value.root().is_some_and(|root| root.starts_with('#'))
        {
            return value;
        }
        let temporary = self.temporary(place);
        self.code
            .body
            .push(Statement::assign(temporary.clone(), value, place));
        temporary
    }

    fn carrier(&mut self, line: usize, place: Place) -> Expr {
        let carrier = self
            .carried
            .get(&line)
            .cloned()
            .unwrap_or_else(|| self.temporary(place));
        self.carried.entry(line).or_insert(carrier).clone()
    }

    fn carry(&mut self, line: usize, is_needed: bool, place: Place) {
        if let Some(value) = self.result.clone().filter(|_| is_needed) {
            let carrier = self.carrier(line, place);
            self.code
                .body
                .push(Statement::assign(carrier, value, place));
        }
    }

    fn line(
        &mut self,
        mut line: Line,
        is_needed_after: bool,
        target: Option<(usize, bool)>,
    ) -> Checked<()> {
        let (operands, arguments, place) = (
            std::mem::take(&mut line.operands),
            line.arguments.take(),
            line.place,
        );
        let (word, is_conditional, negates) = line.parts();
        let signed = |value: Expr, negates| {
            if negates {
                Form::Not(Box::new(value)).into()
            } else {
                value
            }
        };
        let only = || {
            if let [only] = &operands[..] {
                Ok(only.clone())
            } else {
                Err(line.error(format!("`{}` takes one operand", line.word)))
            }
        };
        let is_action =
            ["ST", "S", "R", "CAL", "JMP", "RET"].contains(&word) || PINS.contains(&word);
        if !self.deferred.is_empty()
            && (word.is_empty() || !line.labels.is_empty() || matches!(word, "CAL" | "JMP" | "RET"))
        {
            return Err(line.error("a parenthesis is still open here"));
        }
        if is_action {
            let deferred = std::mem::take(&mut self.deferred);
            self.deferred = deferred
                .into_iter()
                .map(|(value, operator, negates)| (self.hold(value, place), operator, negates))
                .collect();
        }
        let is_reused = is_action
            && (is_needed_after || is_conditional && target.is_some_and(|target| target.1));
        self.result = self.result.take().map(|value| {
            if is_reused || value.depth() > MAX_DEPTH {
                self.hold(value, place)
            } else {
                value
            }
        });
        let mut current = if is_action {
            self.result.clone()
        } else {
            self.result.take()
        };
        let mut result = || {
            current
                .take()
                .ok_or_else(|| line.error(format!("nothing is loaded before `{}`", line.word)))
        };
        let condition = if is_conditional {
            signed(result()?, negates)
        } else {
            true.into()
        };
        let call = |instance, arguments| Statement {
            kind: Kind::Call(instance, arguments),
            place,
        };
        let guarded = |statement| {
            if is_conditional {
                Statement::when(condition.clone(), vec![statement], place)
            } else {
                statement
            }
        };
        let statement = match word {
            "ST" => Statement::assign(only()?, signed(result()?, negates), place),
            "S" | "R" => Statement::when(
                result()?,
                vec![Statement::assign(only()?, (word == "S").into(), place)],
                place,
            ),
            "CAL" => guarded(call(only()?, arguments.unwrap_or_default())),
            "RET" => guarded(Statement {
                kind: Kind::Return,
                place,
            }),
            "JMP" => {
                target
                    .into_iter()
                    .for_each(|(target, is_needed)| self.carry(target, is_needed, place));
                let label = only()?
                    .root()
                    .cloned()
                    .ok_or_else(|| line.error("a jump needs a label"))?;
                Statement {
                    kind: Kind::Jump(condition, label),
                    place,
                }
            }
            _ if is_action => call(
                only()?,
                vec![Argument::input(Some(word.into()), result()?, place)],
            ),
            _ => {
                self.result = match (word, Operator::named(word), arguments) {
                    ("", ..) => None,
                    ("LD", ..) => Some(signed(only()?, negates)),
                    (_, _, Some(arguments)) => {
                        Some(Form::Call(line.spelling.as_str().into(), arguments).into())
                    }
                    ("NOT", ..) if operands.is_empty() => Some(signed(result()?, true)),
                    (")", ..) => {
                        let (before, operator, negates) = self
                            .deferred
                            .pop()
                            .ok_or_else(|| line.error("no parenthesis is open here"))?;
                        Some(Expr::chain(operator, [before, signed(result()?, negates)]))
                    }
                    (_, Some(operator), _) if line.opens => {
                        self.deferred.push((result()?, operator, negates));
                        (!operands.is_empty()).then(only).transpose()?
                    }
                    (_, Some(operator), _) if operands.len() == 1 || negates => {
                        Some(Expr::chain(operator, [result()?, signed(only()?, negates)]))
                    }
                    _ => {
                        let values = [result()?].into_iter().chain(operands.iter().cloned());
                        Some(
                            Form::Call(
                                line.spelling.as_str().into(),
                                values
                                    .map(|value| Argument::input(None, value, place))
                                    .collect(),
                            )
                            .into(),
                        )
                    }
                };
                return Ok(());
            }
        };
        self.code.body.push(statement);
        self.result = self
            .result
            .take()
            .filter(|_| is_conditional || !matches!(word, "JMP" | "RET"));
        Ok(())
    }
}
