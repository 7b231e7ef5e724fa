//! The types of formulas.

use std::fmt;

use super::Name;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::template) enum Type {
    Bool,
    Int,
    Real,
    Text,
    Time,
    Address,
    List(Box<Type>),
    Set(Box<Type>),
    /// It holds pairs.
    Dict(Box<Type>),
    Pair(Box<[Type; 2]>),
    /// A row of one of these kinds.
    Device(Vec<Name>),
    /// Code, with the name of its IEC type, which is empty if that is not known.
    Expr(Name),
    Var(Name),
    Statement,
    /// What an empty collection holds.
    Nothing,
}

impl Type {
    pub fn pair(left: Type, right: Type) -> Type {
        Type::Pair(Box::new([left, right]))
    }

    pub fn list(item: Type) -> Type {
        Type::List(Box::new(item))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int | Type::Real)
    }

    /// Whether a cell can hold it, and so whether it can be written as text.
    pub fn is_plain(&self) -> bool {
        matches!(
            self,
            Type::Bool
                | Type::Int
                | Type::Real
                | Type::Text
                | Type::Time
                | Type::Address
                | Type::Var(_)
        )
    }

    pub fn item(&self) -> Option<&Type> {
        if let Type::List(item) | Type::Set(item) | Type::Dict(item) = self {
            Some(item)
        } else {
            None
        }
    }

    pub fn is_complete(&self) -> bool {
        match self {
            Type::Pair(sides) => sides.iter().all(Type::is_complete),
            _ => *self != Type::Nothing && self.item().is_none_or(Type::is_complete),
        }
    }

    /// Whether each of its values is one of the other type.
    pub fn fits(&self, other: &Type) -> bool {
        use Type::*;
        match (self, other) {
            (Nothing, _) | (Int, Real) => true,
            (List(a), List(b)) | (Set(a), Set(b)) | (Dict(a), Dict(b)) => a.fits(b),
            (Pair(a), Pair(b)) => a[0].fits(&b[0]) && a[1].fits(&b[1]),
            (Device(a), Device(b)) => a.iter().all(|kind| b.contains(kind)),
            (Expr(a) | Var(a), Expr(b)) | (Var(a), Var(b)) => {
                a == b || a.is_empty() || b.is_empty()
            }
            _ => self == other,
        }
    }

    /// The narrowest type that both fit.
    pub fn join(&self, other: &Type) -> Option<Type> {
        use Type::*;
        Some(match (self, other) {
            _ if other.fits(self) => self.clone(),
            _ if self.fits(other) => other.clone(),
            (List(a), List(b)) => List(a.join(b)?.into()),
            (Set(a), Set(b)) => Set(a.join(b)?.into()),
            (Dict(a), Dict(b)) => Dict(a.join(b)?.into()),
            (Pair(a), Pair(b)) => Type::pair(a[0].join(&b[0])?, a[1].join(&b[1])?),
            (Device(a), Device(b)) => Device(
                a.iter()
                    .chain(b.iter().filter(|kind| !a.contains(kind)))
                    .cloned()
                    .collect(),
            ),
            _ => return None,
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("bool"),
            Type::Int => f.write_str("int"),
            Type::Real => f.write_str("real"),
            Type::Text => f.write_str("string"),
            Type::Time => f.write_str("time"),
            Type::Address => f.write_str("address"),
            Type::List(item) => write!(f, "list({item})"),
            Type::Set(item) => write!(f, "set({item})"),
            Type::Dict(entry) => f.write_str(&entry.to_string().replacen("pair", "dict", 1)),
            Type::Pair(sides) => write!(f, "pair({}, {})", sides[0], sides[1]),
            Type::Device(kinds) => write!(f, "device({})", kinds.join(", ")),
            Type::Var(ty) if ty.is_empty() => f.write_str("name"),
            Type::Expr(ty) => write!(f, "expr({})", if ty.is_empty() { "UNKNOWN" } else { ty }),
            Type::Var(ty) => write!(f, "var({ty})"),
            Type::Statement => f.write_str("statement"),
            Type::Nothing => f.write_str("nothing"),
        }
    }
}
