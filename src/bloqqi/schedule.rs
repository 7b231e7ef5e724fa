//! A configuration that can be run: its units become the blocks of one diagram type, and each has
//! its rate and its links.
//!
//! A unit of `f` hertz is due at the times 0, 1/f, 2/f and so on. Units that are due together run
//! in the order in which they are declared. Each takes the values of its links just before it runs.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::faults::Checked;
use super::model::{Block, BlockKey, Diagram, Exposed, Graph, Kind, Model, Structs, Type, TypeId};
use super::syntax::{self, Configuration, Item, Name};
use crate::base::diagnostic::{Code, Diagnostic};

/// In nanoseconds.
pub(super) const SECOND: u64 = 1_000_000_000;
/// No controller is faster, and it keeps the products of times and rates within 64 bits.
const MAX_HERTZ: u32 = 1_000_000;

pub(super) struct Schedule {
    /// One for each block of the main type, in the same order.
    pub units: Vec<Unit>,
}

pub(super) struct Unit {
    pub hertz: u32,
    /// Those into its inputs.
    pub links: Vec<Link>,
}

/// Both ends are whole variables, seen from the main type.
pub(super) struct Link {
    pub source: Exposed,
    pub target: Exposed,
}

impl Unit {
    /// In nanoseconds. It is rounded up, so that three periods of 3 Hz make a timer's second.
    pub fn period(&self) -> u64 {
        SECOND.div_ceil(self.hertz.into())
    }
}

impl Schedule {
    /// `main` is the type that [`add_main_type`] has made of the configuration.
    pub fn new(model: &Model, main: TypeId, configuration: &Configuration) -> Checked<Self> {
        let variables = model.interface(main, Structs::Whole)?;
        let by_path: FxHashMap<&[Name], &Exposed> = variables
            .iter()
            .map(|variable| (&variable.path[..], variable))
            .collect();
        let mut units = Vec::new();
        for unit in &configuration.units {
            units.push(Unit {
                hertz: unit.hertz,
                links: Vec::new(),
            });
        }
        for link in &configuration.links {
            let source = by_path[&link.source.names[..]].clone();
            let target = by_path[&link.target.names[..]].clone();
            units[target.numbers[0]].links.push(Link { source, target });
        }
        Ok(Self { units })
    }

    /// The longest period at which each unit is run on time. If no whole number of nanoseconds is
    /// one, that of the fastest unit.
    pub fn natural_period(&self) -> Duration {
        let periods = self.units.iter().map(Unit::period);
        let is_whole = |unit: &Unit| SECOND.is_multiple_of(unit.hertz.into());
        let period = if self.units.iter().all(is_whole) {
            periods.reduce(greatest_common_divisor)
        } else {
            periods.min()
        };
        Duration::from_nanos(period.unwrap_or(SECOND))
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    match b {
        0 => a,
        _ => greatest_common_divisor(b, a % b),
    }
}

/// Those of the input. One in a library is never run.
pub(super) fn configurations(model: &Model) -> impl Iterator<Item = &Configuration> {
    model.files[0].items.iter().filter_map(|item| match item {
        Item::Configuration(configuration) => Some(configuration),
        _ => None,
    })
}

/// The configuration that is the program, if one is.
pub(super) fn configuration_to_run(model: &Model) -> Checked<Option<&Configuration>> {
    if has_main_with_parts(model) {
        return Ok(None);
    }
    let mut all = configurations(model);
    let first = all.next();
    if let Some(second) = all.next() {
        let message = "this is a second configuration, and only one can be run";
        let error = Diagnostic::error(Code::Configuration, message);
        let hint = "join the two, or choose a type to run with --pou";
        return Err(error.at(second.units[0].block.place).hint(hint));
    }
    Ok(first)
}

/// The reference compiler wants a `Main` beside a configuration, so an empty one does not count.
pub(super) fn has_main_with_parts(model: &Model) -> bool {
    let main = model.diagram(model.type_or_unknown("Main"));
    main.is_some_and(|main| main.flat().part_types().next().is_some())
}

/// Adds a diagram type that has a block for each unit, and no wires.
pub(super) fn add_main_type(model: &mut Model, configuration: &Configuration) -> Checked<TypeId> {
    let main = model.types.len();
    let mut graph = Graph::default();
    for unit in &configuration.units {
        let ty = model.loose_type(&unit.block);
        check_can_run(model, unit, ty)?;
        graph.blocks.push(Block {
            key: BlockKey::new(main, &unit.block.name),
            name: unit.block.name.clone(),
            ty,
            is_inline: false,
            declared_in: main,
            place: unit.block.place,
        });
    }
    let diagram = Diagram {
        graph,
        ..Diagram::default()
    };
    model.types.push(Type {
        name: "Main".into(),
        kind: Kind::Diagram(Box::new(diagram)),
        inputs: Vec::new(),
        outputs: Vec::new(),
        is_standard: false,
        file: None,
        place: configuration.units[0].block.place,
    });
    model.order.push(main);
    Ok(main)
}

fn check_can_run(model: &Model, unit: &syntax::Unit, ty: TypeId) -> Checked<()> {
    let (cause, hint) = if model.is_abstract(ty) {
        ("its type is abstract", "choose a subtype")
    } else if !model.types[ty].inputs.is_empty() {
        let hint = "use `input` variables, which links can feed";
        ("its type has in-parameters", hint)
    } else if unit.hertz > MAX_HERTZ {
        let hint = "give its frequency in hertz";
        ("its period is shorter than a microsecond", hint)
    } else {
        return Ok(());
    };
    let message = format!("`{}` cannot be run: {cause}", unit.block.name);
    let error = Diagnostic::error(Code::Configuration, message);
    Err(error.at(unit.block.place).hint(hint))
}
