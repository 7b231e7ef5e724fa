//! The addresses of an S7, which count bytes (S7-1200 System Manual, 11/2011, pp. 81 and 82).

use std::fmt;

use crate::iec::model::Elementary;

/// The letter of each size, with the type that it has where nothing declares another.
const SIZES: [(char, Elementary); 3] = [
    ('B', Elementary::Byte),
    ('W', Elementary::Word),
    ('D', Elementary::Dword),
];

/// A bit, a byte, a word or a double word among the inputs, the outputs or the memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::iec) struct Address {
    area: char,
    /// Counted from the start of the area.
    first_bit: u64,
    pub ty: Elementary,
}

impl Address {
    /// Reads `%I0.1`, `%IX0.1`, `%MW4`, or the German `%E0.1`. `None` if an S7 has no such address.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let mut letters = text.strip_prefix('%')?.chars();
        let area = match letters.next()? {
            'I' | 'E' => 'I',
            'Q' | 'A' => 'Q',
            'M' => 'M',
            _ => return None,
        };
        let (first_bit, ty) = position(letters.as_str())?;
        Some(Self {
            area,
            first_bit,
            ty,
        })
    }

    /// Whether the two share memory without being one.
    pub fn overlaps(self, other: Self) -> bool {
        let starts_first = |a: Self, b: Self| a.first_bit < b.first_bit + u64::from(b.ty.bits());
        let shares = starts_first(self, other) && starts_first(other, self);
        self != other && self.area == other.area && shares
    }

    /// The area and the number of each byte that it has a bit in.
    pub fn bytes(self) -> impl Iterator<Item = (char, u64)> {
        let end = (self.first_bit + u64::from(self.ty.bits())).div_ceil(8);
        (self.first_bit / 8..end).map(move |byte| (self.area, byte))
    }

    /// As IEC 61131-3 spells it, with an `X` for a bit.
    pub fn standard(self) -> String {
        let mut text = self.to_string();
        if self.ty == Elementary::Bool {
            text.insert("%I".len(), 'X');
        }
        text
    }
}

/// The first bit and the type of what follows the area.
fn position(text: &str) -> Option<(u64, Elementary)> {
    let first_bit_of = |byte: &str| Some(8 * u64::from(byte.parse::<u16>().ok()?));
    for (letter, ty) in SIZES {
        if let Some(byte) = text.strip_prefix(letter) {
            return Some((first_bit_of(byte)?, ty));
        }
    }
    let (byte, bit) = text.strip_prefix('X').unwrap_or(text).split_once('.')?;
    let bit = bit.parse::<u64>().ok().filter(|bit| *bit < 8)?;
    Some((first_bit_of(byte)? + bit, Elementary::Bool))
}

/// As Siemens spells it.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (area, byte) = (self.area, self.first_bit / 8);
        match SIZES.iter().find(|(_, ty)| *ty == self.ty) {
            Some((letter, _)) => write!(f, "%{area}{letter}{byte}"),
            None => write!(f, "%{area}{byte}.{}", self.first_bit % 8),
        }
    }
}
