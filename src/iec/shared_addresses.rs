//! Warns of two variables at one address. A controller keeps them in one place, and we in two.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::address_key;
use crate::iec::model::{Name, Project, Section, Variable};

pub(super) const ONE_NAME_HINT: &str = "use one name; matiec rejects two in the same POU";

/// The first variable at each address.
type Owners<'a> = FxHashMap<String, &'a Name>;

/// Two programs may well name the same input, so each POU is compared only with the globals.
pub(super) fn shared_addresses(project: &Project) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut of_globals = Owners::default();
    for global in &project.globals {
        warnings.extend(occupy(global, &Owners::default(), &mut of_globals));
    }
    for pou in &project.pous {
        let mut of_pou = Owners::default();
        for variable in &pou.variables {
            if variable.section != Section::External
                && let Some(warning) = occupy(variable, &of_globals, &mut of_pou)
            {
                warnings.push(warning.in_file(&pou.file));
            }
        }
    }
    warnings
}

/// Notes the variable's address among `own`. Returns a warning if it was taken.
fn occupy<'a>(variable: &'a Variable, outer: &Owners, own: &mut Owners<'a>) -> Option<Diagnostic> {
    let (name, address) = (&variable.name, variable.location.as_ref()?);
    // A star leaves the address to the configuration.
    if address.ends_with('*') {
        return None;
    }
    let key = address_key(address);
    let Some(owner) = outer.get(&key).or(own.get(&key)) else {
        own.insert(key, name);
        return None;
    };
    let message = format!(
        "`{name}` and `{owner}` are both at {address}: they are two variables here, but one on a \
         controller"
    );
    let warning = Diagnostic::warning(Code::Portability, message).at(variable.place);
    Some(warning.hint(ONE_NAME_HINT))
}
