//! Compiles calls, of an `fn` as of what is built in.

use std::sync::Arc;

use super::super::load::Origin;
use super::super::mistake::{Checked, Mistake};
use super::super::modules::Id;
use super::super::syntax::{self, Given, Name, Space};
use super::Purpose;
use super::expressions::Typed;
use super::kind::{self, Kind, Wanted};
use super::scope::Scope;
use crate::base::value::Value;
use crate::engine::rule::{Expr, Function, Pattern, Span, TextSearch};

impl Scope<'_> {
    pub fn call(&mut self, name: &Name, arguments: &[Given]) -> Checked<Typed> {
        if let Some(id) = self.names.modules.find(Space::Function, name)? {
            self.own_function(id, name, arguments)
        } else if let Some(function) = Function::named(&name.text) {
            self.built_in(function, name, arguments)
        } else if let Some(search) = TextSearch::named(&name.text) {
            self.text_search(search, name, arguments)
        } else if let Some(id) = self.names.modules.find(Space::Record, name)? {
            self.record(id, name.at, arguments)
        } else if !name.text.starts_with(char::is_uppercase) {
            Err(self.no_function(name))
        } else if self.names.is_format_2() {
            let remedy = self.names.modules.remedy(Space::Record, name, []);
            let message = format!("there is no record `{}`", name.text);
            Err(Mistake::new(name.at, message, remedy))
        } else {
            self.undeclared_term(name, arguments)
        }
    }

    fn own_function(&mut self, id: Id, name: &Name, arguments: &[Given]) -> Checked<Typed> {
        let function = self.names.definitions.functions[&id];
        check_arguments(name, arguments, function.parameters.len())?;
        if self.calls.contains(&id) {
            let message = format!("`{}` calls itself", name.text);
            let remedy = "use a list with `for`, a `closure`, or a production";
            return Err(Mistake::new(name.at, message, remedy));
        }

        self.call_function(id, name, arguments)
    }

    fn built_in(&mut self, function: Function, name: &Name, arguments: &[Given]) -> Checked<Typed> {
        let parameters = kind::parameters(function);
        check_arguments(name, arguments, parameters.len())?;
        let mut compiled = Vec::new();
        for (wanted, argument) in parameters.iter().zip(arguments) {
            compiled.push(self.wanting(*wanted, &argument.value)?);
        }
        let kind = kind::result(function, &compiled[0].kind);
        let compiled = compiled.into_iter().map(|argument| argument.expr).collect();
        Ok(Typed::new(Expr::Call(function, compiled, name.at), kind))
    }

    fn text_search(&mut self, search: TextSearch, name: &Name, given: &[Given]) -> Checked<Typed> {
        let (count, kind) = match search {
            TextSearch::Matches => (2, Kind::Truth),
            TextSearch::Find => (2, Kind::list_of(Kind::Text)),
            TextSearch::Replace => (3, Kind::Text),
        };
        check_arguments(name, given, count)?;
        let mut texts = Vec::new();
        for argument in given {
            texts.push(self.wanting(Wanted::Text, &argument.value)?.expr);
        }
        let at = given[1].value.at;
        let is_built_in = self.names.modules.files.source(at.file).origin == Origin::BuiltIn;
        let is_trusted = is_built_in && self.names.purpose != Purpose::Checking;
        let pattern = regular_expression(&texts.remove(1), at, is_trusted)?;
        Ok(Typed::new(Expr::Search(search, pattern, texts), kind))
    }

    /// In format 1, any name with a capital makes a term.
    fn undeclared_term(&mut self, name: &Name, arguments: &[Given]) -> Checked<Typed> {
        self.names.terms.borrow_mut().push(name.clone());
        let values = arguments.iter().map(|argument| self.expr(&argument.value));
        let term = Expr::Term(name.text.as_str().into(), values.collect::<Checked<_>>()?);
        Ok(Typed::new(term, Kind::Unknown))
    }

    fn no_function(&self, name: &Name) -> Mistake {
        let remedy = if self.names.labels.made(name).is_ok() {
            format!("to test for an edge, write `any({}(...))`", name.text)
        } else {
            let functions = Function::ALL.iter().map(|(name, _)| *name);
            let built_in = functions.chain(TextSearch::ALL.map(|(name, _)| name));
            self.names.modules.remedy(Space::Function, name, built_in)
        };
        Mistake::new(
            name.at,
            format!("there is no function `{}`", name.text),
            remedy,
        )
    }

    /// Compiles a function by itself, to find the mistakes of one that nothing calls.
    pub fn check_function(&mut self, function: &syntax::Function) -> Checked<()> {
        for parameter in &function.parameters {
            self.define(parameter, Kind::Unknown)?;
        }
        self.typed(&function.body).map(drop)
    }
}

fn check_arguments(name: &Name, arguments: &[Given], count: usize) -> Checked<()> {
    if let Some(named) = arguments.iter().find_map(|argument| argument.name.as_ref()) {
        let message = "a function takes its arguments in order, without names";
        return Err(Mistake::new(named.at, message, "to compare, write `==`"));
    }
    let given = arguments.len();
    if given == count {
        return Ok(());
    }
    let message = format!("`{}` takes {count} arguments, not {given}", name.text);
    Err(Mistake::new(name.at, message, format!("give it {count}")))
}

/// The syntax of one that `is_trusted` is not checked.
fn regular_expression(pattern: &Expr, at: Span, is_trusted: bool) -> Checked<Arc<Pattern>> {
    let Expr::Constant(Value::Text(pattern)) = pattern else {
        return Err(Mistake::new(
            at,
            "a regular expression must be fixed text",
            "write it in single quotes, here or in a `let`",
        ));
    };
    let pattern = Pattern::new(pattern);
    if !is_trusted && let Some(cause) = pattern.fault() {
        let message = format!("this regular expression is faulty: {cause}");
        return Err(Mistake::new(
            at,
            message,
            "the syntax is that of Rust's regex crate",
        ));
    }
    Ok(pattern)
}
