//! Data types, and sets of the elementary ones.

use std::ops::{BitAnd, BitOr, RangeInclusive};

use super::{Expr, Name, Variable};

/// In the order in which they are preferred where a type must be guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Elementary {
    Bool,
    Int,
    Dint,
    Lint,
    Uint,
    Udint,
    Ulint,
    Sint,
    Usint,
    Real,
    Lreal,
    Word,
    Dword,
    Lword,
    Byte,
    Time,
    Date,
    Tod,
    Dt,
    String,
    Wstring,
}

use Elementary::*;

/// With the name and the number of bits.
const ELEMENTARY: [(Elementary, &str, u32); 21] = [
    (Bool, "BOOL", 1),
    (Int, "INT", 16),
    (Dint, "DINT", 32),
    (Lint, "LINT", 64),
    (Uint, "UINT", 16),
    (Udint, "UDINT", 32),
    (Ulint, "ULINT", 64),
    (Sint, "SINT", 8),
    (Usint, "USINT", 8),
    (Real, "REAL", 32),
    (Lreal, "LREAL", 64),
    (Word, "WORD", 16),
    (Dword, "DWORD", 32),
    (Lword, "LWORD", 64),
    (Byte, "BYTE", 8),
    (Time, "TIME", 0),
    (Date, "DATE", 0),
    (Tod, "TOD", 0),
    (Dt, "DT", 0),
    (String, "STRING", 0),
    (Wstring, "WSTRING", 0),
];

impl Elementary {
    pub fn named(name: &str) -> Option<Self> {
        let known = ELEMENTARY
            .iter()
            .map(|entry| (entry.0, entry.1))
            .chain([(Tod, "TIME_OF_DAY"), (Dt, "DATE_AND_TIME")]);
        known
            .into_iter()
            .find(|entry| entry.1.eq_ignore_ascii_case(name))
            .map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        ELEMENTARY[self as usize].1
    }

    /// Zero for times and strings.
    pub fn bits(self) -> u32 {
        ELEMENTARY[self as usize].2
    }

    pub fn is_in(self, set: TypeSet) -> bool {
        set.0 >> self as u32 & 1 == 1
    }

    /// The values of an integer or a bit string.
    pub fn range(self) -> Option<RangeInclusive<i128>> {
        let count = 1i128 << self.bits();
        let lowest = if self.is_in(TypeSet::SIGNED) {
            -count / 2
        } else {
            0
        };
        self.is_in(TypeSet::INTEGERS | TypeSet::BITS)
            .then(|| lowest..=lowest + count - 1)
    }

    /// Whether the other type holds each of its values exactly, so that it converts without being asked.
    pub fn widens_to(self, other: Elementary) -> bool {
        let both = |set| self.is_in(set) && other.is_in(set);
        let keeps_sign = other.is_in(TypeSet::SIGNED) || !self.is_in(TypeSet::SIGNED);
        self != Bool
            && self.bits() < other.bits()
            && (both(TypeSet::BITS)
                || both(TypeSet::INTEGERS) && keeps_sign
                || self.is_in(TypeSet::NUMBERS) && other.is_in(TypeSet::REALS))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TypeSet(u32);

impl TypeSet {
    pub const NONE: Self = Self(0);
    pub const SIGNED: Self = Self::of(&[Sint, Int, Dint, Lint]);
    pub const INTEGERS: Self = Self(Self::SIGNED.0 | Self::of(&[Usint, Uint, Udint, Ulint]).0);
    pub const REALS: Self = Self::of(&[Real, Lreal]);
    pub const NUMBERS: Self = Self(Self::INTEGERS.0 | Self::REALS.0);
    pub const MAGNITUDES: Self = Self(Self::NUMBERS.0 | Self::of(&[Time]).0);
    pub const BITS: Self = Self::of(&[Bool, Byte, Word, Dword, Lword]);
    pub const MOMENTS: Self = Self::of(&[Date, Tod, Dt]);
    pub const STRINGS: Self = Self::of(&[String, Wstring]);
    pub const ELEMENTARY: Self = Self((1 << ELEMENTARY.len()) - 1);
    /// Stands for all arrays, structures, enumerations and function blocks.
    pub const DERIVED: Self = Self(1 << 31);
    pub const ANY: Self = Self(Self::ELEMENTARY.0 | Self::DERIVED.0);

    pub const fn of(types: &[Elementary]) -> Self {
        match types {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u32 | Self::of(rest).0),
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Elementary> {
        ELEMENTARY
            .iter()
            .map(|entry| entry.0)
            .filter(move |ty| ty.is_in(self))
    }

    pub fn filter(self, keep: impl Fn(Elementary) -> bool) -> Self {
        self.iter()
            .filter(|ty| keep(*ty))
            .fold(Self::NONE, |set, ty| set | ty.into())
    }

    pub fn only(self) -> Option<Elementary> {
        ELEMENTARY
            .get(self.0.trailing_zeros() as usize)
            .filter(|_| self.0.is_power_of_two())
            .map(|entry| entry.0)
    }
}

impl From<Elementary> for TypeSet {
    fn from(ty: Elementary) -> Self {
        Self(1 << ty as u32)
    }
}

impl BitOr for TypeSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for TypeSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Type {
    /// To be inferred. A checked program has none.
    Unknown,
    Elementary(Elementary),
    /// A string with its greatest length.
    Text(Elementary, u32),
    Range(Elementary, RangeInclusive<i128>),
    /// A declared type or a function block.
    Named(Name),
    Array(Vec<RangeInclusive<i128>>, Box<Type>),
    Struct(Vec<Variable>),
    Enum(Vec<Name>),
}

impl Type {
    pub const BOOL: Type = Type::Elementary(Bool);

    pub fn of(ty: Elementary) -> &'static Type {
        static ALL: std::sync::LazyLock<Vec<Type>> =
            std::sync::LazyLock::new(|| TypeSet::ELEMENTARY.iter().map(Type::Elementary).collect());
        &ALL[ty as usize]
    }

    pub fn named(name: &str) -> Type {
        Elementary::named(name).map_or_else(|| Type::Named(name.into()), Type::Elementary)
    }

    pub fn elementary(&self) -> Option<Elementary> {
        match self {
            Type::Elementary(ty) | Type::Text(ty, _) | Type::Range(ty, _) => Some(*ty),
            _ => None,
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

#[derive(Clone, Debug)]
pub(crate) enum Initial {
    /// A literal.
    Value(Expr),
    /// Each with the number of times that it is repeated.
    Array(Vec<(u32, Initial)>),
    Struct(Vec<(Name, Initial)>),
}
