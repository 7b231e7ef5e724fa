//! For templates and other writers of text: what a program claims in the plant, which names are
//! free, and how a value is spelt in code.

use crate::iec::check::types_at;
use crate::iec::diagram::address_key;
use crate::iec::identifiers::{Identifiers, is_instruction, is_reserved};
use crate::iec::model::{Elementary, Literal, Name, Variable, is_identifier};
use crate::iec::program::Program;
use crate::iec::standard::Overloaded;
use crate::iec::write::is_helper_name;

/// Words that matiec leaves free, but that the ST of other tools gives a meaning.
const VENDORS_KEYWORDS: [&str; 5] = ["AND_THEN", "OR_ELSE", "BEGIN", "PERSISTENT", "THIS"];
/// The same, where a type or a POU would stand.
const VENDORS_TYPE_WORDS: [&str; 4] = ["POINTER", "REFERENCE", "METHOD", "PROPERTY"];

/// A name or an address that other programs may have too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    /// Of a POU, a type or a data block.
    Unit(Name),
    /// An address, the variable's name, and whether it is written.
    Address(String, Name, bool),
}

impl Claim {
    /// The claim of an address that is written and has no variable.
    pub fn written_address(address: &str) -> Self {
        Claim::Address(address_key(address), address.into(), true)
    }
}

impl Program {
    /// What its own POUs claim. Those from other files are shared on purpose.
    pub(crate) fn claims(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        for pou in self.project.pous.iter().filter(|pou| pou.file.is_none()) {
            claims.push(Claim::Unit(pou.name.clone()));
            let written = pou.body.written_variables();
            for variable in pou.variables.iter().filter(|variable| !variable.generated) {
                let name = variable.name.clone();
                let is_written = written.contains(&name);
                if let Some(address) = address_of(variable) {
                    claims.push(Claim::Address(address_key(address), name, is_written));
                }
            }
        }
        claims
    }
}

/// Its declared address, or else one that it is drawn with, such as `%Q0.1` or a maker's `O:2/1`.
fn address_of(variable: &Variable) -> Option<&String> {
    if variable.location.is_some() {
        return variable.location.as_ref();
    }
    let mut spellings = variable.drawn_as.iter();
    spellings.find(|spelling| spelling.starts_with('%') || spelling.contains([':', '/']))
}

/// Whether it is an identifier, and no keyword or standard name.
pub(crate) fn is_free_name(name: &str) -> bool {
    is_identifier(name) && !is_reserved(name)
}

/// Whether ST that we write can have a variable of this name, and be read again.
pub(crate) fn is_free_variable_name(name: &str) -> bool {
    is_free_name(name) && !is_among(name, &VENDORS_KEYWORDS) && !is_helper_name(name)
}

/// The same for a type or a POU, which no writer renames.
pub(crate) fn is_free_unit_name(name: &str) -> bool {
    let is_conversion = Overloaded::named(&name.to_ascii_uppercase()).is_some();
    let is_taken = is_conversion || is_instruction(name) || is_among(name, &VENDORS_TYPE_WORDS);
    is_free_variable_name(name) && !is_taken
}

fn is_among(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// The nearest legal name, as a drawn name gets it.
pub(crate) fn as_identifier(name: &str) -> Name {
    if is_free_name(name) {
        name.into()
    } else {
        Identifiers::default().invent(name)
    }
}

/// `None` if it is no direct address. The `%` may be left out.
pub(crate) fn spelt_address(text: &str) -> Option<String> {
    let bare = text.trim_start_matches('%').replace(' ', "");
    let address = format!("%{}", bare.to_ascii_uppercase());
    let is_complete = types_at(&address).is_some() && !address.contains('*');
    is_complete.then_some(address)
}

pub(crate) fn spelt_real(number: f64) -> String {
    Literal::Real(number).spelt(None)
}

pub(crate) fn spelt_time(nanoseconds: i128) -> String {
    Literal::Time(Elementary::Time, nanoseconds).spelt(None)
}

pub(crate) fn spelt_text(text: &str) -> String {
    Literal::Text(text.into()).spelt(None)
}
