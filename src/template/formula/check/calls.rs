//! Finds the types of calls, to a template's functions and to the built-in ones.

use super::Checker;
use super::signatures::{self, BUILT_INS};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{Expr, Function};
use crate::template::formula::types::Type;

/// The built-in functions that make a number of a column that nothing declares.
const NUMERIC_BUILT_INS: [&str; 5] = ["abs", "min", "max", "round", "seconds"];

impl Checker<'_> {
    pub(super) fn call_type(
        &mut self,
        name: &str,
        arguments: &[Expr],
        suggested: Option<&Type>,
        place: Place,
    ) -> Checked<Type> {
        if let Some(function) = self.function_for(name, arguments.len()) {
            return self.result_type(function, arguments);
        }
        match (name, arguments) {
            ("select", [key, choices @ ..]) if choices.len() >= 2 => {
                self.select_type(key, choices, suggested)
            }
            _ => self.built_in_type(name, arguments, place),
        }
    }

    fn result_type(&mut self, function: &Function, arguments: &[Expr]) -> Checked<Type> {
        for (argument, parameter) in arguments.iter().zip(&function.parameters) {
            self.expect(argument, &parameter.ty)?;
        }
        Ok(function.result.clone())
    }

    /// `choices` has a label and a value for each choice, and perhaps a value for all other keys.
    fn select_type(
        &mut self,
        key: &Expr,
        choices: &[Expr],
        suggested: Option<&Type>,
    ) -> Checked<Type> {
        let mut labels = Vec::new();
        let mut values = Vec::new();
        for choice in choices.chunks(2) {
            if let [label, _] = choice {
                labels.push(label);
            }
            values.extend(choice.last());
        }
        // The key comes last, so that the labels suggest its type.
        self.common_type(labels.into_iter().chain([key]), None)?;
        self.common_type(values, suggested)
    }

    fn built_in_type(&mut self, name: &str, arguments: &[Expr], place: Place) -> Checked<Type> {
        let suggested = NUMERIC_BUILT_INS.contains(&name).then_some(&Type::Real);
        let mut types = Vec::new();
        for argument in arguments {
            types.push(self.type_of(argument, suggested)?);
        }
        signatures::call(name, &types).ok_or_else(|| self.unfit_call(name, &types).at(place))
    }

    fn unfit_call(&self, name: &str, types: &[Type]) -> Diagnostic {
        let mut known = BUILT_INS.to_vec();
        known.extend(self.functions.iter().map(|function| &*function.name));
        if !known.contains(&name) {
            return Diagnostic::error(Code::Undeclared, format!("there is no function `{name}`"))
                .hint(suggest(name, known));
        }
        let types: Vec<String> = types.iter().map(Type::to_string).collect();
        let message = format!("`{name}` does not take ({})", types.join(", "));
        Diagnostic::error(Code::TypeClash, message).hint("see the manual for what it takes")
    }
}
