//! Parses types, such as `int` and `dict(string, expr(BOOL))`.

use super::Reader;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::iec::templating;
use crate::template::findings::Checked;
use crate::template::formula::syntax::Typed;
use crate::template::formula::types::{Name, Type};

const TYPE_NAMES: [&str; 15] = [
    "bool",
    "int",
    "real",
    "string",
    "time",
    "address",
    "name",
    "statement",
    "list",
    "set",
    "dict",
    "pair",
    "device",
    "expr",
    "var",
];

impl Reader<'_> {
    /// `name: type`
    pub(super) fn typed(&mut self) -> Checked<Typed> {
        let name = self.name()?;
        let ty = self.after(":", Self::ty)?;
        Ok(Typed { name, ty })
    }

    pub(super) fn ty(&mut self) -> Checked<Type> {
        let place = self.place();
        let name = self.name()?;
        Ok(match &*name {
            "bool" => Type::Bool,
            "int" => Type::Int,
            "real" => Type::Real,
            "string" => Type::Text,
            "time" => Type::Time,
            "address" => Type::Address,
            "name" => Type::name(),
            "statement" => Type::Statement,
            "list" => Type::List(self.item_type(&name, place)?),
            "set" => Type::Set(self.item_type(&name, place)?),
            "dict" => Type::Dict(self.pair_type(&name, place)?.into()),
            "pair" => self.pair_type(&name, place)?,
            "device" => Type::Device(self.in_parentheses(Self::name)?),
            "expr" => Type::Expr(self.iec_type_in_parentheses()?),
            "var" => Type::Var(self.iec_type_in_parentheses()?),
            _ => return Err(unknown_type(&name, place)),
        })
    }

    /// `(T)`, after the word `outer`.
    fn item_type(&mut self, outer: &str, place: Place) -> Checked<Box<Type>> {
        match &self.in_parentheses(Self::ty)?[..] {
            [item] => Ok(Box::new(item.clone())),
            _ => Err(wrong_count(outer, 1, place)),
        }
    }

    /// `(A, B)`, after the word `outer`.
    fn pair_type(&mut self, outer: &str, place: Place) -> Checked<Type> {
        match &self.in_parentheses(Self::ty)?[..] {
            [left, right] => Ok(Type::pair(left.clone(), right.clone())),
            _ => Err(wrong_count(outer, 2, place)),
        }
    }

    fn iec_type_in_parentheses(&mut self) -> Checked<Name> {
        self.expect("(")?;
        self.within(")", Self::iec_type)
    }

    pub(super) fn iec_type(&mut self) -> Checked<Name> {
        Ok(templating::type_named(&self.name()?))
    }
}

fn wrong_count(name: &str, wanted: usize, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Formula, format!("`{name}` takes {wanted} types"))
        .at(place)
        .hint("write it as in list(int) or dict(string, real)")
}

fn unknown_type(name: &str, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Formula, format!("there is no type `{name}`"))
        .at(place)
        .hint(suggest(&name.to_lowercase(), TYPE_NAMES))
}
