//! Data types as declarations state them, and initial values.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::Variable;
use super::elementary::{Elementary, TypeSet};
use super::expression::Expr;
use super::name::Name;

#[derive(Clone, Debug)]
pub(crate) enum Type {
    /// To be inferred. A checked program has none.
    Unknown,
    Elementary(Elementary),
    /// A string with its greatest length.
    Text(Elementary, u32),
    /// A subrange of an integer type.
    Range(Elementary, RangeInclusive<i128>),
    /// A declared type or a function block.
    Named(Name),
    /// The indices of each dimension, and the type of the elements.
    Array(Vec<RangeInclusive<i128>>, Box<Type>),
    Struct(Vec<Variable>),
    Enum(Vec<Name>),
}

impl Type {
    pub const BOOL: Type = Type::Elementary(Elementary::Bool);

    /// An elementary type, for code that only borrows its types from declarations.
    pub fn of(ty: Elementary) -> &'static Type {
        static ALL: LazyLock<Vec<Type>> =
            LazyLock::new(|| TypeSet::ELEMENTARY.iter().map(Type::Elementary).collect());
        &ALL[ty as usize]
    }

    /// The elementary type of this name, or else a reference to a declared one.
    pub fn named(name: &str) -> Type {
        match Elementary::named(name) {
            Some(ty) => Type::Elementary(ty),
            None => Type::Named(name.into()),
        }
    }

    /// Whether it stands for a structure that its source declares in place. The name of such a one
    /// is the way to it, as in `"Tank".limits`, which no source can give to a type.
    pub fn is_inline_structure(&self) -> bool {
        matches!(self, Type::Named(name) if name.starts_with('"'))
    }

    /// Its elementary type, whatever its length or subrange. Names are not followed.
    pub fn elementary(&self) -> Option<Elementary> {
        match self {
            Type::Elementary(ty) | Type::Text(ty, _) | Type::Range(ty, _) => Some(*ty),
            _ => None,
        }
    }

    /// The type itself, or that of the elements of an array.
    pub fn innermost_mut(&mut self) -> &mut Type {
        match self {
            Type::Array(_, element) => element.innermost_mut(),
            other => other,
        }
    }

    /// The declared types and function blocks that it mentions.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Type::Named(name) => vec![name],
            Type::Array(_, element) => element.names(),
            Type::Struct(members) => members
                .iter()
                .flat_map(|member| member.ty.names())
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// The numbers of an enumeration's values. They show only where a program calculates with them.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    pub base: Elementary,
    pub numbers: Vec<i128>,
}

impl Numbering {
    /// A value without a number has that after the one before it. The first has 0.
    pub fn new(base: Option<Elementary>, stated: impl IntoIterator<Item = Option<i128>>) -> Self {
        let mut numbers: Vec<i128> = Vec::new();
        for number in stated {
            numbers.push(number.unwrap_or(numbers.last().map_or(0, |last| last + 1)));
        }
        let base = base.unwrap_or(Elementary::Int);
        Self { base, numbers }
    }
}

/// The initial value in a declaration. It may leave out elements and members.
#[derive(Clone, Debug)]
pub(crate) enum Initial {
    /// A literal.
    Value(Expr),
    /// Each with the number of times that it is repeated.
    Array(Vec<(u32, Initial)>),
    Struct(Vec<(Name, Initial)>),
}
