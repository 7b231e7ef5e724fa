//! The types of formulas.

use std::fmt;
use std::sync::Arc;

/// The name of a variable, a column, a function, a kind of device or an IEC type.
pub(crate) type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    Int,
    Real,
    Text,
    Time,
    Address,
    List(Box<Type>),
    Set(Box<Type>),
    /// Its entries are pairs of a key and a value, or `Nothing` if it is empty.
    Dict(Box<Type>),
    Pair(Box<[Type; 2]>),
    /// A row of one of these kinds.
    Device(Vec<Name>),
    /// An expression in code, with the name of its IEC type, which is empty if that is not known.
    Expr(Name),
    /// Likewise, for code that can also be assigned to.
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

    /// What a template calls `name`: a variable whose IEC type only the data can show.
    pub fn name() -> Type {
        Type::Var("".into())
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

    /// Whether a comment or `string()` can show it. A device is shown by its tag.
    pub fn is_printable(&self) -> bool {
        self.is_plain() || matches!(self, Type::Device(_))
    }

    /// What a collection holds. `None` if this is no collection.
    pub fn item(&self) -> Option<&Type> {
        match self {
            Type::List(item) | Type::Set(item) | Type::Dict(item) => Some(item),
            _ => None,
        }
    }

    /// Whether it says what each collection in it holds, which the type of `[]` does not.
    pub fn is_complete(&self) -> bool {
        match self {
            Type::Nothing => false,
            Type::Pair(sides) => sides.iter().all(Type::is_complete),
            _ => self.item().is_none_or(Type::is_complete),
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
        if other.fits(self) {
            return Some(self.clone());
        }
        if self.fits(other) {
            return Some(other.clone());
        }
        Some(match (self, other) {
            (List(a), List(b)) => List(a.join(b)?.into()),
            (Set(a), Set(b)) => Set(a.join(b)?.into()),
            (Dict(a), Dict(b)) => Dict(a.join(b)?.into()),
            (Pair(a), Pair(b)) => Type::pair(a[0].join(&b[0])?, a[1].join(&b[1])?),
            (Device(a), Device(b)) => {
                let only_in_b = b.iter().filter(|kind| !a.contains(kind));
                Device(a.iter().chain(only_in_b).cloned().collect())
            }
            _ => return None,
        })
    }
}

/// As a template writes it.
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
            Type::Expr(ty) if ty.is_empty() => f.write_str("expr(UNKNOWN)"),
            Type::Expr(ty) => write!(f, "expr({ty})"),
            Type::Var(ty) if ty.is_empty() => f.write_str("name"),
            Type::Var(ty) => write!(f, "var({ty})"),
            Type::Statement => f.write_str("statement"),
            Type::Nothing => f.write_str("nothing"),
        }
    }
}
