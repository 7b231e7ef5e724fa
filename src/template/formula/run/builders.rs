//! The built-in functions that build code.

use rustc_hash::FxHashSet;

use super::bad_value;
use crate::base::diagnostic::Place;
use crate::iec::templating::{Class, Token};
use crate::iec::{as_identifier, spelt_address, spelt_text};
use crate::template::findings::Checked;
use crate::template::formula::snippet::{Snippet, token};
use crate::template::formula::value::Value;

/// `None` if the function is no builder. `place` is that of the call.
pub(super) fn call(name: &str, arguments: &[Value], place: Place) -> Checked<Option<Snippet>> {
    let builder = Builder {
        tokens: Vec::new(),
        place,
    };
    Ok(Some(match (name, arguments) {
        ("name", [Value::Text(text)]) => identifier(text)?,
        ("literal", [Value::Text(text)]) => Snippet::single(Class::Literal, &spelt_text(text)),
        ("address", [Value::Text(text)]) => address(text)?,
        ("all_of", [conditions]) => builder.connected(conditions.items(), "AND", "TRUE"),
        ("any_of", [conditions]) => builder.connected(conditions.items(), "OR", "FALSE"),
        ("sequence", [statements]) => builder.sequence(statements.items()),
        ("if_chain", [branches, otherwise @ ..]) | ("case_of", [_, branches, otherwise @ ..])
            if branches.items().is_empty() =>
        {
            builder.sequence(otherwise)
        }
        ("if_chain", [branches, otherwise @ ..]) => {
            builder.if_chain(branches.items(), otherwise.first())
        }
        ("case_of", [selector, choices, otherwise @ ..]) => {
            check_labels_differ(choices.items())?;
            builder.case_of(selector, choices.items(), otherwise.first())
        }
        _ => return Ok(None),
    }))
}

fn identifier(text: &str) -> Checked<Snippet> {
    if text.trim().is_empty() {
        return Err(bad_value("an empty string is no name").hint("fill in the cell"));
    }
    Ok(Snippet::single(Class::Word, &as_identifier(text)))
}

fn address(text: &str) -> Checked<Snippet> {
    match spelt_address(text) {
        Some(address) => Ok(Snippet::single(Class::Address, &address)),
        None => {
            Err(bad_value(format!("`{text}` is no address")).hint("write it like %IX0.1 or %QW4"))
        }
    }
}

fn check_labels_differ(choices: &[Value]) -> Checked<()> {
    let mut labels = FxHashSet::default();
    for choice in choices {
        let label = choice.left();
        if !labels.insert(label.to_string()) {
            let message = format!("this CASE would have the choice {label} twice");
            return Err(bad_value(message).hint("give each a number of its own"));
        }
    }
    Ok(())
}

/// Collects the tokens of one snippet.
struct Builder {
    tokens: Vec<Token>,
    /// For the tokens that come from no argument.
    place: Place,
}

impl Builder {
    /// The conditions with `operator` between them, or the constant `if_empty` if there are none.
    fn connected(mut self, conditions: &[Value], operator: &str, if_empty: &str) -> Snippet {
        if conditions.is_empty() {
            return Snippet::single(Class::Word, if_empty);
        }
        for (position, condition) in conditions.iter().enumerate() {
            if position > 0 {
                self.keyword(operator);
            }
            if let Value::Code(snippet) = condition {
                self.tokens.extend(snippet.enclosed(self.place));
            }
        }
        match conditions {
            [_] => Snippet::operand(self.tokens),
            _ => Snippet::compound(self.tokens),
        }
    }

    fn sequence(mut self, statements: &[Value]) -> Snippet {
        for statement in statements {
            self.value(statement);
        }
        Snippet::statements(self.tokens)
    }

    /// Each branch is a pair of a condition and statements.
    fn if_chain(mut self, branches: &[Value], otherwise: Option<&Value>) -> Snippet {
        for (position, branch) in branches.iter().enumerate() {
            self.keyword(if position == 0 { "IF" } else { "ELSIF" });
            self.value(branch.left());
            self.keyword("THEN");
            self.value(branch.right());
        }
        self.close(otherwise, "END_IF")
    }

    /// Each choice is a pair of a number and statements.
    fn case_of(
        mut self,
        selector: &Value,
        choices: &[Value],
        otherwise: Option<&Value>,
    ) -> Snippet {
        self.keyword("CASE");
        self.value(selector);
        self.keyword("OF");
        for choice in choices {
            self.value(choice.left());
            self.sign(":");
            self.value(choice.right());
        }
        self.close(otherwise, "END_CASE")
    }

    fn close(mut self, otherwise: Option<&Value>, end: &str) -> Snippet {
        if let Some(statements) = otherwise {
            self.keyword("ELSE");
            self.value(statements);
        }
        self.keyword(end);
        self.sign(";");
        Snippet::statements(self.tokens)
    }

    /// Adds code, or the label of a choice. The checker admits nothing else.
    fn value(&mut self, value: &Value) {
        match value {
            Value::Code(snippet) => self.tokens.extend_from_slice(&snippet.tokens),
            Value::Int(number) => {
                if *number < 0 {
                    self.sign("-");
                }
                let digits = number.unsigned_abs().to_string();
                self.tokens.push(token(Class::Literal, &digits, self.place));
            }
            _ => {}
        }
    }

    fn keyword(&mut self, word: &str) {
        self.tokens.push(token(Class::Word, word, self.place));
    }

    fn sign(&mut self, sign: &str) {
        self.tokens.push(token(Class::Sign, sign, self.place));
    }
}
