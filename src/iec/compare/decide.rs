//! The steps of a comparison, from the cheapest proof to random trials.

use super::cause::{self, Subject};
use super::comparison::{Comparison, Difference, Example, on_one_side};
use super::conversions;
use super::induction::Product;
use super::pairs::{Pair, Pairing, slots_of};
use super::reach::Reach;
use super::witness::Bench;
use crate::iec::dataflow::{BOOL, Graph, Scan, Settings};
use crate::iec::model::{Section, Variable, visit_blocks};
use crate::iec::program::Program;
use crate::iec::{Checked, capacity, write};

/// The search for inputs is made for this many variables at most.
const MAX_SEARCHES: usize = 40;

const NO_TRIAL_DIFFERS: &str =
    "it depends on numbers or blocks that are not alike, and no trial showed a difference";
const TOO_MANY_STATES: &str = "its logic has too many states to search";
const TOO_MANY_SUSPECTS: &str = "too many other variables differ";
const UNMATCHED_CALL: &str =
    "its block is declared nowhere, and the other program has no call like this one";

/// What became of a variable that induction could not prove equal.
enum Verdict {
    Equal,
    Differs(Example),
    /// With the cause.
    Undecided(&'static str),
}

pub(crate) fn compare(programs: [&Program; 2]) -> Checked<Comparison> {
    let [first, second] = &programs.map(in_normal_form);
    let programs = [first, second];
    first.main()?;
    second.main()?;
    let mut comparison = Comparison::default();
    // Programs that cannot be analysed are still the same if their code is.
    if let Err(error) = compare_behaviour(programs, &mut comparison)
        && bare_code(first) != bare_code(second)
    {
        let whole = Difference::undecided(String::new(), error.message, Default::default());
        comparison.differences.push(whole);
    }
    Ok(comparison)
}

/// What we write for matiec means the same as the standard functions and blocks that it stands for,
/// and a LEFT the same as a string's length.
fn in_normal_form(program: &Program) -> Program {
    let mut plain = program.clone();
    write::without_helpers(&mut plain.project);
    capacity::cut_strings(&mut plain.project);
    conversions::normalise(&mut plain.project);
    plain
}

fn compare_behaviour(programs: [&Program; 2], comparison: &mut Comparison) -> Checked<()> {
    let settings = Settings {
        opens_logic: true,
        ..Settings::default()
    };
    let mut graph = Graph::default();
    let scans = [
        programs[0].steady_scan(None, &mut graph, settings.clone())?,
        programs[1].steady_scan(None, &mut graph, settings.clone())?,
    ];
    let pairing = Pairing::new(programs, &scans, &graph, comparison)?;
    let mut product = Product::settle(programs, &scans, &pairing, graph, [&settings; 2])?;
    let mut bench = Bench::new(programs, &scans, &pairing, &product.graph);

    let mut suspects = pairing.written.clone();
    suspects.retain(|pair| !product.stays_equal(*pair));
    for (number, pair) in suspects.into_iter().enumerate() {
        let verdict = match bench.replay_known(pair) {
            Some(example) => Verdict::Differs(example),
            None if number >= MAX_SEARCHES || bench.has_shown_enough() => {
                Verdict::Undecided(TOO_MANY_SUSPECTS)
            }
            None => search(pair, &scans, &mut product, &mut bench),
        };
        let slots = slots_of(&scans, pair);
        let name = slots[0].path.clone();
        let places = slots.map(|slot| slot.written_at.clone());
        let difference = match verdict {
            Verdict::Equal => continue,
            Verdict::Differs(example) => Difference::shown(name, example, places),
            Verdict::Undecided(cause) => {
                let cause = bench.fault.as_deref().unwrap_or(cause);
                Difference::undecided(name, cause.into(), places)
            }
        };
        comparison
            .differences
            .push(difference.about(pair.map(Some)));
    }

    if comparison.is_same()
        && let Some(instance) = product.first_unmatched_call(&scans)
    {
        let slot = instance.in_scans(&scans);
        let places = on_one_side(instance.side, &slot.written_at);
        let difference = Difference::undecided(slot.path.clone(), UNMATCHED_CALL.into(), places);
        comparison.differences.push(difference);
    }
    if !comparison.is_same() {
        let subject = Subject {
            programs,
            scans: &scans,
            pairing: &pairing,
            settings: &settings,
        };
        // Without their causes, the differences still stand.
        _ = cause::explain(&subject, product, comparison);
    }
    Ok(())
}

/// Searches the states if the variable is a BOOL, then tries random inputs.
fn search(pair: Pair, scans: &[Scan; 2], product: &mut Product, bench: &mut Bench) -> Verdict {
    let [slot, _] = slots_of(scans, pair);
    let mut cause = NO_TRIAL_DIFFERS;
    if product.graph.ty(slot.before) == BOOL {
        match product.reach_difference(pair) {
            Reach::Never => return Verdict::Equal,
            Reach::By(steps) => {
                if let Some(example) = bench.try_steps(pair, &product.as_inputs(&steps)) {
                    return Verdict::Differs(example);
                }
            }
            Reach::Unknown => cause = TOO_MANY_STATES,
        }
    }
    match bench.try_at_random(pair) {
        Some(example) => Verdict::Differs(example),
        None => Verdict::Undecided(cause),
    }
}

/// The program in ST, without comments and empty lines, and with its declarations in one order.
fn bare_code(program: &Program) -> String {
    let mut project = program.project.clone();
    for pou in &mut project.pous {
        let mut statements = pou.body.flattened();
        visit_blocks(&mut statements, &mut |block| {
            block.retain(|statement| !statement.is_remark());
        });
        pou.body = statements.into();
        pou.description.clear();
        for variable in &mut pou.variables {
            variable.description.clear();
        }
        // The order of pins counts in a call without names.
        let has_any_place =
            |own: &Variable| matches!(own.section, Section::Local | Section::External);
        pou.variables
            .sort_by_key(|own| has_any_place(own).then(|| own.name.to_uppercase()));
    }
    project.globals.sort_by_key(|own| own.name.to_uppercase());
    project.pous.sort_by_key(|own| own.name.to_uppercase());
    let adapted = write::adapted_to_matiec(project, write::Target::St, &mut Vec::new());
    write::st(&adapted, false)
}
