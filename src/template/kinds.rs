//! Checks the members of a `@kind` against what is declared for its devices.

use super::formula::syntax::Kind;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::Library;
use crate::iec::templating::{Member, members_of_global};
use crate::translate::options::Options;

/// The devices of one kind that have been looked at.
///
/// A template may declare a member for only some of its rows, and another may use it for only
/// those. So a member is at fault here if no device has it. Each use is checked in its instance.
pub(super) struct Devices<'a> {
    kind: &'a Kind,
    /// That of the `@kind`.
    place: Place,
    /// Those that were given with the template.
    libraries: Vec<&'a Library>,
    /// For each member, the most telling outcome so far, with the device that gave it.
    outcomes: Vec<(Member, String)>,
    /// The first device whose data nothing declares.
    undeclared: Option<String>,
}

impl<'a> Devices<'a> {
    pub fn new(kind: &'a Kind, place: Place, options: &'a Options) -> Self {
        Self {
            kind,
            place,
            libraries: options.iec_libraries(),
            outcomes: Vec::new(),
            undeclared: None,
        }
    }

    pub fn member_names(&self) -> Vec<&'a str> {
        self.kind.members.iter().map(|(name, _)| &**name).collect()
    }

    /// The data of the device is the `global`, which `library` may declare. Messages call it
    /// `device`.
    pub fn add(&mut self, device: &str, global: &str, library: &Library) {
        let libraries = [&self.libraries[..], &[library]].concat();
        let Some(members) = members_of_global(global, &self.kind.members, &libraries) else {
            self.undeclared.get_or_insert_with(|| device.into());
            return;
        };
        for (position, member) in members.into_iter().enumerate() {
            match self.outcomes.get_mut(position) {
                None => self.outcomes.push((member, device.into())),
                Some(known) if weight(&member) > weight(&known.0) => {
                    *known = (member, device.into());
                }
                Some(_) => {}
            }
        }
    }

    /// The warning that the members are taken on trust, if they are for any device.
    pub fn unchecked(&self) -> Option<Diagnostic> {
        let message = format!(
            "nothing declares the data of {}, so the members of the kind `{}` are not checked",
            self.undeclared.as_ref()?,
            self.kind.name
        );
        let hint = "let its template declare a data block with its tag, or give that with --with";
        let warning = Diagnostic::warning(Code::Undeclared, message);
        Some(warning.at(self.place).hint(hint))
    }

    pub fn faults(&self) -> Vec<Diagnostic> {
        let kind = &self.kind.name;
        let mut faults = Vec::new();
        for ((name, ty), (outcome, device)) in self.kind.members.iter().zip(&self.outcomes) {
            let fault = match outcome {
                Member::Fits => continue,
                Member::Missing(hint) => {
                    let message =
                        format!("the kind `{kind}` has a member `{name}`, but {device} has none");
                    Diagnostic::error(Code::UnknownPin, message).hint(hint)
                }
                Member::Clashes(other) => {
                    let message = format!(
                        "the kind `{kind}` has `{name}` as {ty}, but {device} has it as {other}"
                    );
                    Diagnostic::error(Code::TypeClash, message).hint("declare both alike")
                }
            };
            faults.push(fault.at(self.place));
        }
        faults
    }
}

/// One device that has the member outweighs all that lack it, and one clash all that fit.
fn weight(member: &Member) -> u8 {
    match member {
        Member::Missing(_) => 0,
        Member::Fits => 1,
        Member::Clashes(_) => 2,
    }
}
