//! The program of a drawing that has faults: the networks that are sound, with the gaps marked.

use super::model::{Kind, Statement, Type, Variable};
use super::settings::Settings;
use super::{Program, from_terms};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::value::Value;

/// Leaving a network out can spoil others, as one that jumps to it. After this many rounds, nothing is written.
const MAX_ROUNDS: usize = 50;

/// Returns the program, unless a fault has no place to leave out, and what was found. `locate` gives places as users know them.
pub(crate) fn around_faults(
    terms: &[&Value],
    mut faults: Vec<Diagnostic>,
    settings: &Settings,
    locate: impl Fn(Place) -> Place,
) -> (Option<Program>, Vec<Diagnostic>) {
    faults.retain(Diagnostic::is_error);
    for _ in 0..MAX_ROUNDS {
        let gap = |fault: &Diagnostic| {
            let place = Diagnostic {
                place: locate(fault.place),
                ..fault.clone()
            };
            Some((
                fault.bounds()?,
                format!("!!! GAP: something is NOT TRANSLATED here. {place}"),
            ))
        };
        let Some(gaps) = faults.iter().map(gap).collect::<Option<Vec<_>>>() else {
            break;
        };
        let mut found = Vec::new();
        let Ok(mut program) = from_terms(terms, &gaps, &locate, settings, &mut found) else {
            break;
        };
        if !found.iter().any(Diagnostic::is_error) {
            // No compiler knows this type, so the program cannot reach a machine by mistake.
            for pou in program
                .project
                .pous
                .iter_mut()
                .filter(|pou| pou.place == Place::Whole)
            {
                let mut stop = Variable::new(
                    "INCOMPLETE_PROGRAM".into(),
                    Type::Named("FILL_THE_GAPS".into()),
                    Place::Whole,
                );
                stop.description = "Remove this when every GAP below has been filled.".into();
                pou.variables.insert(0, stop);
                // A fault may lie in a unit that is not run, or whose call was left out.
                let mut unsaid: Vec<String> = gaps.iter().map(|gap| gap.1.clone()).collect();
                pou.body.visit_blocks(&mut |block| {
                    let says = |text: &String, own: &Statement| matches!(&own.kind, Kind::Comment(own) if own == text);
                    unsaid.retain(|text| !block.iter().any(|statement| says(text, statement)));
                });
                for network in &pou.body.networks {
                    unsaid.retain(|text| !network.comment.contains(text));
                }
                for text in unsaid {
                    pou.body.push(Statement {
                        kind: Kind::Comment(text),
                        place: Place::Whole,
                    });
                }
            }
            faults.extend(found);
            return (Some(program), faults);
        }
        found.retain(|fault| fault.is_error() && !faults.contains(fault));
        if found.is_empty() {
            break;
        }
        faults.extend(found);
    }
    (None, faults)
}
