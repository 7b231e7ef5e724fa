//! Decides whether two programs behave alike.
//!
//! Induction finds the variables that stay equal. For each other one, a search through the reachable states proves it
//! equal after all, or finds inputs. No difference is reported unless the simulator shows it.

mod comparison;
mod equality;
mod induction;
mod pairs;
mod reach;
mod solver;
mod witness;

pub use comparison::{Comparison, Difference, Example};

use self::induction::Product;
use self::pairs::Pairing;
use self::reach::Reach;
use self::witness::Bench;
use super::dataflow::{Elementary, Graph, Settings};
use super::{Checked, Program};

/// The search for inputs is made for this many variables at most.
const MAX_SEARCHES: usize = 40;

pub(crate) fn compare(programs: [&Program; 2]) -> Checked<Comparison> {
    programs[0].main().and(programs[1].main())?;
    let mut comparison = Comparison::default();
    if let Err(error) = run(programs, &mut comparison) {
        let is_alike = |program: &Program| {
            super::write::st(std::borrow::Cow::Owned(program.without_remarks()), false)
        };
        if is_alike(programs[0]) != is_alike(programs[1]) {
            comparison.differences.push(Difference::undecided(
                String::new(),
                error.message,
                Default::default(),
            ));
        }
    }
    Ok(comparison)
}

fn run(programs: [&Program; 2], comparison: &mut Comparison) -> Checked<()> {
    let settings = Settings {
        opens_logic: true,
        ..Default::default()
    };
    let mut graph = Graph::default();
    let scans = [
        programs[0].steady_scan(None, &mut graph, settings.clone())?,
        programs[1].steady_scan(None, &mut graph, settings.clone())?,
    ];
    let pairing = Pairing::new(programs, &scans, &graph, comparison)?;
    let mut product = Product::settle(programs, &scans, &pairing, graph, &settings)?;
    let mut bench = Bench::new(programs, &scans, &pairing, &product.graph);
    let suspects: Vec<[usize; 2]> = pairing
        .written
        .iter()
        .copied()
        .filter(|pair| !product.stays_equal(*pair))
        .collect();
    for (number, pair) in suspects.into_iter().enumerate() {
        let (name, places) = (
            scans[0].slots[pair[0]].path.clone(),
            [0, 1].map(|side| scans[side].slots[pair[side]].written_at.clone()),
        );
        let mut example: Option<Example> = bench.replay_known(pair);
        let mut cause =
            "it depends on numbers or blocks that are not alike, and no trial showed a difference";
        if example.is_none() && number >= MAX_SEARCHES {
            cause = "too many other variables differ";
        } else if example.is_none() {
            let is_truth =
                product.graph.ty(scans[0].slots[pair[0]].before) == Some(Elementary::Bool);
            match is_truth.then(|| product.reach(pair)) {
                Some(Reach::Never) => continue,
                Some(Reach::By(steps)) => {
                    example = bench.try_steps(pair, &product.as_inputs(&steps))
                }
                Some(Reach::Unknown) => cause = "its logic has too many states to search",
                None => {}
            }
            example = example.or_else(|| bench.try_at_random(pair));
        }
        comparison.differences.push(match example {
            Some(example) => Difference::shown(name, example, places),
            None => {
                Difference::undecided(name, bench.fault.clone().unwrap_or(cause.into()), places)
            }
        });
    }
    if let (Some(&(side, slot)), true) = (product.lone_calls(&scans).first(), comparison.is_same())
    {
        let (slot, mut places) = (&scans[side].slots[slot], [Vec::new(), Vec::new()]);
        places[side].clone_from(&slot.written_at);
        let cause =
            "its block is declared nowhere, and the other program has no call like this one";
        comparison.differences.push(Difference::undecided(
            slot.path.clone(),
            cause.into(),
            places,
        ));
    }
    Ok(())
}

impl Program {
    fn without_remarks(&self) -> super::model::Project {
        let mut project = self.project.clone();
        for pou in &mut project.pous {
            let mut statements = pou.body.flattened();
            super::model::visit_blocks(&mut statements, &mut |block| {
                block.retain(|statement| !statement.is_remark())
            });
            pou.body = statements.into();
            pou.variables
                .iter_mut()
                .for_each(|variable| variable.description.clear());
        }
        project
    }
}
