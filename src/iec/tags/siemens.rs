//! How STEP 7 and TIA Portal spell addresses, types and values.

use crate::iec::model::Elementary;

/// The areas that the standard has, in English and in German, with the standard's letter. `P` is
/// the periphery, which is read and written directly.
const AREAS: [(&str, char); 9] = [
    ("I", 'I'),
    ("Q", 'Q'),
    ("M", 'M'),
    ("E", 'I'),
    ("A", 'Q'),
    ("PI", 'I'),
    ("PQ", 'Q'),
    ("PE", 'I'),
    ("PA", 'Q'),
];

/// Timers, counters in English and in German, and data blocks.
const INSTANCES: [&str; 4] = ["T", "C", "Z", "DB"];

/// Code blocks, types and watch tables, which have symbols too.
const BLOCKS: [&str; 7] = ["OB", "FB", "FC", "SFB", "SFC", "UDT", "VAT"];

/// Such as `%IW64`, `E 0.1` or `FB 10`.
pub(super) struct Address {
    /// In capitals.
    letters: String,
    number: String,
    has_percent_sign: bool,
}

impl Address {
    pub fn read(text: &str) -> Option<Self> {
        let has_percent_sign = text.starts_with('%');
        let text = text.trim_start_matches('%');
        let (letters, number) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let address = Self {
            letters: letters.trim().to_ascii_uppercase(),
            number: number.into(),
            has_percent_sign,
        };
        let is_number = number.chars().all(|c| c.is_ascii_digit() || c == '.');
        let is_instance = INSTANCES.contains(&address.letters.as_str());
        let is_known = address.standard_letters().is_some() || is_instance || address.is_block();
        (is_number && is_known).then_some(address)
    }

    pub fn is_block(&self) -> bool {
        BLOCKS.contains(&self.letters.as_str())
    }

    pub fn is_data_block(&self) -> bool {
        self.letters == "DB"
    }

    /// As code spells a block that has no symbol, such as `FC12`.
    pub fn without_space(&self) -> String {
        format!("{}{}", self.letters, self.number)
    }

    /// As IEC 61131-3 has it, or else as TIA Portal prints it.
    pub fn standard(&self) -> String {
        let letters = self.standard_letters();
        format!(
            "%{}{}",
            letters.as_ref().unwrap_or(&self.letters),
            self.number
        )
    }

    /// Its own spelling, if a drawing that shows it so would not be taken to mean the standard's:
    /// `E0.1` has other letters, and `MW4` passes for a name.
    pub fn other_spelling(&self) -> Option<String> {
        let has_other_letters = self.standard_letters().is_some_and(|it| it != self.letters);
        let passes_for_name = !self.has_percent_sign && !self.number.contains('.');
        (has_other_letters || passes_for_name).then(|| self.without_space())
    }

    fn standard_letters(&self) -> Option<String> {
        AREAS.iter().find_map(|(area, letter)| {
            let size = self.letters.strip_prefix(area)?;
            matches!(size, "" | "B" | "W" | "D").then(|| format!("{letter}{size}"))
        })
    }
}

/// The elementary type that holds the values of one of Siemens' own.
pub(super) fn standard_type(name: &str) -> Option<Elementary> {
    match name.to_ascii_uppercase().as_str() {
        "S5TIME" => Some(Elementary::Time),
        "CHAR" => Some(Elementary::Byte),
        "WCHAR" => Some(Elementary::Word),
        _ => None,
    }
}

/// Respells `W#16#FF`, `L#5`, `S5T#2s`, and `'A'` for a character.
pub(super) fn standard_value(text: &str, ty: Elementary) -> String {
    let characters: Vec<char> = text.chars().collect();
    if let (Elementary::Byte | Elementary::Word, ['\'', character, '\'']) = (ty, &characters[..]) {
        return u32::from(*character).to_string();
    }
    match text.split_once('#') {
        Some(("B" | "W" | "DW" | "L", number)) if ty.bits() > 0 => number.into(),
        Some(("S5T" | "S5TIME", time)) if ty == Elementary::Time => format!("T#{time}"),
        _ => text.into(),
    }
}
