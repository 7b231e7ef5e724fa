//! Finds the files, the units and the addresses that two instances both claim.

use rustc_hash::FxHashMap;

use super::instance::Instance;
use super::sheet::Sheet;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::{Claim, Name, as_identifier};

const TAGS_HINT: &str = "let their tags differ in letters or digits";

/// Two instances that are in each other's way.
pub(super) struct Collision {
    /// The position of the later of the two.
    pub later: usize,
    /// It names both, and has no place yet.
    pub diagnostic: Diagnostic,
}

/// A name is reported once, however many instances claim it.
pub(super) fn find<'a>(instances: impl IntoIterator<Item = &'a Instance>) -> Vec<Collision> {
    let mut register = Register::default();
    let mut collisions = Vec::new();
    for (position, instance) in instances.into_iter().enumerate() {
        let claimant = Claimant {
            position,
            name: &instance.name,
        };
        for diagnostic in register.add(claimant, &instance.claims) {
            collisions.push(Collision {
                later: position,
                diagnostic,
            });
        }
    }
    collisions
}

/// A row stands in code under its tag as an identifier, so `F-1` and `F.1` would be one device.
/// `rows` are those that code names, each with whether it has an instance. Two that both have one
/// collide as files.
pub(super) fn of_tags(rows: impl Iterator<Item = (usize, bool)>, sheet: &Sheet) -> Vec<Diagnostic> {
    let mut firsts = FxHashMap::default();
    let mut faults = Vec::new();
    for (row, has_instance) in rows {
        let name = as_identifier(sheet.tag(row));
        let (first, first_has_instance) =
            *firsts.entry(name.clone()).or_insert((row, has_instance));
        if first == row || first_has_instance && has_instance {
            continue;
        }
        let [one, other] =
            [first, row].map(|own| format!("`{}` in {}", sheet.tag(own), sheet.row_name(own)));
        let message = format!("{one} and {other} would both be `{name}` in code");
        let fault = Diagnostic::error(Code::Collision, message).hint(TAGS_HINT);
        faults.push(sheet.point_at(fault, row, "TAG"));
    }
    faults
}

/// An instance.
#[derive(Clone, Copy, PartialEq)]
struct Claimant<'a> {
    position: usize,
    name: &'a str,
}

/// What an instance does with an address.
#[derive(Clone, Copy)]
struct AddressUse<'a> {
    user: Claimant<'a>,
    variable: &'a Name,
    is_written: bool,
}

/// All that has been claimed so far.
#[derive(Default)]
struct Register<'a> {
    /// Who claimed each name first. `None` once a collision has been reported for it.
    owners: FxHashMap<Claim, Option<Claimant<'a>>>,
    /// The last use that writes each address, or else its first use.
    addresses: FxHashMap<&'a str, AddressUse<'a>>,
}

impl<'a> Register<'a> {
    /// Enters the claims of an instance, and returns its collisions with earlier ones.
    fn add(&mut self, claimant: Claimant<'a>, claims: &'a [Claim]) -> Vec<Diagnostic> {
        // Two instances of one name would collide in all else too.
        if let Some(same_file) = self.claim_file(claimant) {
            return vec![same_file];
        }
        let found = claims
            .iter()
            .filter_map(|claim| self.claim(claimant, claim));
        found.collect()
    }

    fn claim_file(&mut self, claimant: Claimant<'a>) -> Option<Diagnostic> {
        // As a unit's name it is compared without case, and its space sets it apart from real ones.
        let file = Claim::Unit(format!("file {}", claimant.name).into());
        let both = both(self.rival_for(file, claimant)?, claimant);
        let message = format!("{both} would be written to the same file");
        Some(Diagnostic::error(Code::Collision, message).hint(TAGS_HINT))
    }

    fn claim(&mut self, claimant: Claimant<'a>, claim: &'a Claim) -> Option<Diagnostic> {
        match claim {
            Claim::Address(address, variable, is_written) => {
                let usage = AddressUse {
                    user: claimant,
                    variable,
                    is_written: *is_written,
                };
                self.use_address(address, usage)
            }
            Claim::Unit(unit) => {
                let both = both(self.rival_for(claim.clone(), claimant)?, claimant);
                let error =
                    Diagnostic::error(Code::Collision, format!("{both} both declare `{unit}`"));
                Some(error.hint("put the tag or another column into that name"))
            }
        }
    }

    /// The other instance that has claimed a name before, unless that has been reported.
    fn rival_for(&mut self, claim: Claim, claimant: Claimant<'a>) -> Option<Claimant<'a>> {
        let owner = self.owners.entry(claim).or_insert(Some(claimant));
        owner.take_if(|first| *first != claimant)
    }

    fn use_address(&mut self, address: &'a str, usage: AddressUse<'a>) -> Option<Diagnostic> {
        let known = self.addresses.entry(address).or_insert(usage);
        let found = address_collision(address, *known, usage);
        if usage.is_written {
            *known = usage;
        }
        found
    }
}

fn address_collision(address: &str, earlier: AddressUse, later: AddressUse) -> Option<Diagnostic> {
    if earlier.user == later.user {
        return None;
    }
    if earlier.is_written && later.is_written {
        let message = format!("{} both write %{address}", both(earlier.user, later.user));
        return Some(
            Diagnostic::error(Code::Collision, message).hint("give each an address of its own"),
        );
    }
    if earlier.variable == later.variable {
        return None;
    }
    let message = format!(
        "{} have %{address} as `{}` and as `{}`",
        both(earlier.user, later.user),
        earlier.variable,
        later.variable
    );
    let hint = "give each an address of its own, unless they are to share it";
    Some(Diagnostic::warning(Code::Collision, message).hint(hint))
}

fn both(earlier: Claimant, later: Claimant) -> String {
    format!("`{}` and `{}`", earlier.name, later.name)
}
