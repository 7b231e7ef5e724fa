//! For templates: what a program claims in the plant, and how a value is spelt in code.

use super::Program;
use super::check::types_at;
use super::diagram::address_key;
use super::identifiers::{Identifiers, is_identifier, is_reserved};
use super::model::{Elementary, Literal, Name, Section};

/// A name or an address that other programs may have too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    /// Of a POU, a type or a data block.
    Unit(Name),
    /// A global that it writes.
    Global(Name),
    /// A variable of its own that it writes.
    Local(Name),
    /// An address, the variable's name, and whether it is written.
    Address(String, Name, bool),
}

impl Claim {
    pub fn written_address(address: &str) -> Self {
        Claim::Address(address_key(address), address.into(), true)
    }
}

impl Program {
    pub(crate) fn claims(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        for pou in self.project.pous.iter().filter(|pou| pou.file.is_none()) {
            let mut written = rustc_hash::FxHashSet::default();
            pou.body.clone().visit(&mut |expr, is_written| {
                written.extend(expr.root().filter(|_| is_written).cloned())
            });
            claims.push(Claim::Unit(pou.name.clone()));
            for variable in pou.variables.iter().filter(|variable| !variable.generated) {
                let (name, is_written) = (variable.name.clone(), written.contains(&variable.name));
                let drawn = variable
                    .drawn_as
                    .iter()
                    .find(|alias| alias.starts_with('%') || alias.contains([':', '/']));
                claims.extend(match variable.location.as_ref().or(drawn) {
                    Some(address) => Some(Claim::Address(address_key(address), name, is_written)),
                    None if variable.section == Section::External => {
                        is_written.then_some(Claim::Global(name))
                    }
                    None => (is_written && variable.section == Section::Local)
                        .then_some(Claim::Local(name)),
                });
            }
        }
        claims
    }
}

/// Whether it is an identifier, and no keyword or standard name.
pub(crate) fn is_free_name(name: &str) -> bool {
    is_identifier(name) && !is_reserved(name)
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
    let address = format!(
        "%{}",
        text.trim_start_matches('%')
            .replace(' ', "")
            .to_ascii_uppercase()
    );
    types_at(&address)
        .filter(|_| !address.contains('*'))
        .map(|_| address)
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
