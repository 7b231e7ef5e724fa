//! Finds the names and the addresses that two instances both claim.

use rustc_hash::FxHashMap;

use super::Made;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::{Claim, Name};

/// Each with the number of the later instance, and one for each thing that is claimed.
pub(super) fn collisions(made: &[Made]) -> Vec<(usize, Diagnostic)> {
    let (mut owners, mut found) = (FxHashMap::<Claim, Option<usize>>::default(), Vec::new());
    let mut addresses = FxHashMap::<&str, (usize, &Name, bool)>::default();
    let name = |number: usize| {
        made[number]
            .instance
            .as_ref()
            .map_or("", |instance| &instance.name)
    };
    for (number, own) in made
        .iter()
        .enumerate()
        .filter(|(_, own)| own.instance.is_some())
    {
        let mut earlier = |claim: Claim| {
            owners
                .entry(claim)
                .or_insert(Some(number))
                .take_if(|first| *first != number)
                .map(name)
        };
        let mut clash = |is_error: bool, first: &str, what: String, hint: &str| {
            let severity = if is_error {
                Diagnostic::error
            } else {
                Diagnostic::warning
            };
            found.push((
                number,
                severity(
                    Code::Collision,
                    format!("`{first}` and `{}` {what}", name(number)),
                )
                .hint(hint),
            ));
        };
        if let Some(first) = earlier(Claim::Unit(format!("file {}", name(number)).into())) {
            clash(
                true,
                first,
                "would be written to the same file".into(),
                "let their tags differ in letters or digits",
            );
            continue;
        }
        for claim in &own.claims {
            let hint = "put the tag or another column into that name";
            match (
                claim,
                if matches!(claim, Claim::Address(..)) {
                    None
                } else {
                    earlier(claim.clone())
                },
            ) {
                (Claim::Unit(unit), Some(first)) => {
                    clash(true, first, format!("both declare `{unit}`"), hint)
                }
                (Claim::Global(global), Some(first)) => {
                    clash(true, first, format!("both write `{global}`"), hint)
                }
                (Claim::Local(local), Some(first)) => clash(
                    false,
                    first,
                    format!("each write a variable `{local}` of their own"),
                    hint,
                ),
                (Claim::Address(address, variable, writes), _) => {
                    let known = addresses
                        .entry(address)
                        .or_insert((number, variable, *writes));
                    if known.0 != number && known.2 && *writes {
                        clash(
                            true,
                            name(known.0),
                            format!("both write %{address}"),
                            "give each an address of its own",
                        );
                    } else if known.0 != number && known.1 != variable {
                        clash(
                            false,
                            name(known.0),
                            format!("have %{address} as `{}` and as `{variable}`", known.1),
                            "give each an address of its own, unless they are to share it",
                        );
                    }
                    *known = if *writes {
                        (number, variable, true)
                    } else {
                        *known
                    };
                }
                _ => {}
            }
        }
    }
    found
}
