//! A PLC tag is one variable for all blocks. Each block has it as an external, and the project as
//! a global.

use rustc_hash::FxHashMap;

use super::address::Address;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::check::Environment;
use crate::iec::library::Vendor;
use crate::iec::model::{Name, Project, Section, Variable};

/// The addresses that lie in each byte of each area.
type ByByte = FxHashMap<(char, u64), Vec<Address>>;

/// Leaves the address and the start value of each tag to its global, which was made of the first
/// external. Returns the errors for tags that cannot be one variable each.
pub(in crate::iec) fn share_tags(
    project: &mut Project,
    environment: &Environment,
) -> Vec<Diagnostic> {
    let globals = project.globals.iter();
    let globals: FxHashMap<&Name, &Variable> = globals.map(|it| (&it.name, it)).collect();
    let mut errors = Vec::new();
    let mut addresses = ByByte::default();
    for pou in &mut project.pous {
        if environment.vendor_of(&pou.name) != Vendor::Siemens {
            continue;
        }
        for external in &mut pou.variables {
            if external.section == Section::External
                && let Some(global) = globals.get(&external.name)
            {
                let error = disagreement(external, global).or(overlap(external, &mut addresses));
                errors.extend(error.map(|error| error.in_file(&pou.file)));
                external.location = None;
                external.initial = None;
                external.retain = false;
            }
        }
    }
    errors
}

fn disagreement(external: &Variable, global: &Variable) -> Option<Diagnostic> {
    let (here, elsewhere) = (external.ty.elementary()?, global.ty.elementary()?);
    if here == elsewhere {
        return None;
    }
    let message = format!(
        "`{}` is used as {} here, but as {} in another block",
        external.name,
        here.name(),
        elsewhere.name()
    );
    let error = Diagnostic::error(Code::TypeClash, message).at(external.place);
    Some(error.hint("give the tag table with --with"))
}

/// Each tag becomes a variable of its own, so a write to one would not show in another that shares
/// its memory. Adds the tag's address to the `earlier` ones.
fn overlap(tag: &Variable, earlier: &mut ByByte) -> Option<Diagnostic> {
    let address = Address::parse(tag.location.as_ref()?)?;
    let mut other = None;
    for byte in address.bytes() {
        let near = earlier.entry(byte).or_default();
        if near.contains(&address) {
            return None;
        }
        other = other.or(near.iter().copied().find(|own| own.overlaps(address)));
        near.push(address);
    }
    let other = other?;
    let message = format!("{address} shares memory with {other}, which is not supported");
    let error = Diagnostic::error(Code::Unsupported, message).at(tag.place);
    Some(error.hint("use the wider one alone, with slices such as .%X0 or .%B1"))
}
