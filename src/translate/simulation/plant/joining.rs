//! Decides which signals are joined: first as the table says, and the others by their names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::signals::{Named, Signal, SignalTable};
use super::wire::{Direction, PREFIX, Wire};
use crate::base::controller::{Controller, Probe};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::translate::simulation::port::{Flow, Port};

/// The program, or the plant.
pub(super) struct Side<'a> {
    controller: &'a mut dyn Controller,
    ports: &'a [Port],
    /// By the id of its probe.
    by_id: FxHashMap<usize, &'a Port>,
    /// The probes that the table names. They are not joined by name.
    listed: FxHashSet<usize>,
}

impl<'a> Side<'a> {
    pub fn new(controller: &'a mut dyn Controller, ports: &'a [Port]) -> Self {
        Self {
            controller,
            ports,
            by_id: ports.iter().map(|port| (port.probe.id, port)).collect(),
            listed: FxHashSet::default(),
        }
    }

    fn flow(&self, probe: &Probe) -> Option<Flow> {
        self.by_id.get(&probe.id).map(|port| port.flow)
    }

    fn list(&mut self, name: &str, named: &Named) -> Result<Probe, Diagnostic> {
        let probe = self
            .controller
            .find(name)
            .map_err(|error| error.at(named.place))?;
        self.listed.insert(probe.id);
        Ok(probe)
    }

    fn unlisted(&self) -> Vec<&'a Port> {
        let ports = self.ports.iter();
        ports
            .filter(|port| !self.listed.contains(&port.probe.id))
            .collect()
    }

    /// The ports that neither the table nor a wire accounts for.
    fn open(&self, joined: impl Iterator<Item = usize>) -> Vec<Port> {
        let joined: FxHashSet<usize> = joined.collect();
        let ports = self.unlisted().into_iter();
        ports
            .filter(|port| !joined.contains(&port.probe.id))
            .cloned()
            .collect()
    }
}

pub(super) struct Joined {
    pub wires: Vec<Wire>,
    pub open_in_program: Vec<Port>,
    pub open_in_plant: Vec<Port>,
    pub warnings: Vec<Diagnostic>,
}

/// `table` is the name and the content of the table of signals.
pub(super) fn join<'a>(
    program: Side<'a>,
    plant: Side<'a>,
    table: Option<&(String, Vec<u8>)>,
) -> Result<Joined, Error> {
    let mut joining = Joining {
        program,
        plant,
        wires: Vec::new(),
        sources: FxHashMap::default(),
        warnings: Vec::new(),
    };
    if let Some((name, bytes)) = table {
        joining
            .by_table(name, bytes)
            .map_err(|error| error.in_file(name))?;
    }
    joining.by_name()?;
    let wires = joining.wires;
    Ok(Joined {
        open_in_program: joining
            .program
            .open(wires.iter().map(|wire| wire.program.id)),
        open_in_plant: joining.plant.open(wires.iter().map(|wire| wire.plant.id)),
        wires,
        warnings: joining.warnings,
    })
}

struct Joining<'a> {
    program: Side<'a>,
    plant: Side<'a>,
    wires: Vec<Wire>,
    /// The name of the source, for each target that has one.
    sources: FxHashMap<(Direction, usize), String>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Joining<'a> {
    fn by_table(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let table = SignalTable::read(bytes)?;
        let file = Some(name.to_string());
        let warnings = table.warnings.into_iter();
        self.warnings
            .extend(warnings.map(|warning| warning.in_file(&file)));
        let rows = table.signals.iter();
        all_sound(rows.map(|signal| self.add_row(signal)))
    }

    fn add_row(&mut self, signal: &Signal) -> Result<(), Diagnostic> {
        let mut program = None;
        if let Some(named) = &signal.program {
            program = Some((self.program.list(&named.name, named)?, named.place));
        }
        let mut plant = None;
        if let Some(named) = &signal.plant {
            // The prefix is not needed here, but it does no harm.
            let bare = named.name.strip_prefix(PREFIX).unwrap_or(&named.name);
            let probe = self.plant.list(&named.name, named);
            plant = Some(probe.or_else(|_| self.plant.list(bare, named))?);
        }
        let (Some((program, place)), Some(plant)) = (program, plant) else {
            return Ok(());
        };
        let added = self.direction(&program, &plant).and_then(|direction| {
            let scale = signal.scale;
            self.add(Wire {
                program,
                plant,
                direction,
                scale,
            })
        });
        added.map_err(|error| error.at(place))
    }

    /// A table may name any variable, such as a timer's `Q` or a state within the model.
    fn direction(&self, program: &Probe, plant: &Probe) -> Result<Direction, Diagnostic> {
        let in_program = self.program.flow(program);
        let is_written = in_program.is_some_and(Flow::is_written);
        match self.plant.flow(plant) {
            Some(Flow::Input) => Ok(Direction::ToPlant),
            Some(Flow::Setting) if is_written => Ok(Direction::ToPlant),
            _ if !is_written => Ok(Direction::ToProgram),
            // Some ladders write their own inputs, to simulate them or to reset a button.
            Some(Flow::Output) if in_program == Some(Flow::Internal) => Ok(Direction::ToProgram),
            _ => {
                let (own, other) = (&program.heading, &plant.heading);
                let message =
                    format!("the program writes `{own}`, but `{other}` is no input of the plant");
                let hint = "join each output to an input of the other side";
                Err(Diagnostic::error(Code::Direction, message).hint(hint))
            }
        }
    }

    fn add(&mut self, wire: Wire) -> Result<(), Diagnostic> {
        wire.check_types()?;
        let [source, target] = wire.names();
        let key = (wire.direction, wire.target().id);
        if let Some(first) = self.sources.insert(key, source.clone()) {
            let message = format!("{target} would get its value from both {first} and {source}");
            let hint = "give it just one row in the table for --signals";
            return Err(Diagnostic::error(Code::TwoWires, message).hint(hint));
        }
        if wire.direction == Direction::ToProgram
            && self.program.flow(&wire.program) == Some(Flow::Internal)
        {
            let message =
                format!("the program writes {target}, and each scan starts with {source} there");
            let hint = "make sure that it is an input, and not an output";
            self.warnings
                .push(Diagnostic::warning(Code::WritesInput, message).hint(hint));
        }
        self.wires.push(wire);
        Ok(())
    }

    fn by_name(&mut self) -> Result<(), Error> {
        let mut wires = self.namesakes();
        // To a model, `T` and `t` are two variables. The very same spelling decides.
        let is_exact = |wire: &Wire| wire.program.heading == wire.plant.heading;
        let exact = wires.iter().filter(|wire| is_exact(wire));
        let (in_program, in_plant): (FxHashSet<usize>, FxHashSet<usize>) =
            exact.map(|wire| (wire.program.id, wire.plant.id)).unzip();
        wires.retain(|wire| {
            is_exact(wire)
                || !(in_program.contains(&wire.program.id) || in_plant.contains(&wire.plant.id))
        });

        let rounding = wires.iter().filter(|wire| wire.rounds());
        self.warnings.extend(rounding.map(is_rounded));
        all_sound(wires.into_iter().map(|wire| self.add(wire)))
    }

    /// A wire for each pair of ports whose names agree, and of which just one is written.
    fn namesakes(&mut self) -> Vec<Wire> {
        let mut by_key: FxHashMap<String, Vec<&Port>> = FxHashMap::default();
        for port in self.program.unlisted() {
            by_key
                .entry(key(&port.probe.heading))
                .or_default()
                .push(port);
        }
        let mut wires = Vec::new();
        for plant in self.plant.unlisted() {
            let name = &plant.probe.heading;
            let mut namesakes = by_key.get(&key(name)).cloned().unwrap_or_default();
            if namesakes.is_empty() {
                namesakes.extend(self.known_as(name));
            }
            for program in namesakes {
                let direction = match (program.flow.is_written(), plant.flow.is_written()) {
                    (true, false) => Direction::ToPlant,
                    (false, true) => Direction::ToProgram,
                    _ => continue,
                };
                wires.push(Wire {
                    program: program.probe.clone(),
                    plant: plant.probe.clone(),
                    direction,
                    scale: None,
                });
            }
        }
        wires
    }

    /// The port of the program that has this as its address, or as its drawn spelling.
    fn known_as(&mut self, name: &str) -> Option<&'a Port> {
        let id = self.program.controller.find(name).ok()?.id;
        let port = self.program.by_id.get(&id).copied();
        port.filter(|_| !self.program.listed.contains(&id))
    }
}

/// What two names must share. `Tank.Level[2]` is `tank_level_2`, since many tools export flat
/// names, and so do we.
fn key(name: &str) -> String {
    let name = name.to_lowercase().replace("[-", "[m");
    let words = name.split(['.', '_', '[', ']', ',', ' ']);
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    words.join("_")
}

fn is_rounded(wire: &Wire) -> Diagnostic {
    let [source, target] = wire.names();
    let message = format!("{source} is a real, and is rounded to a whole number for {target}");
    let hint = "join them in the table for --signals, with the factor that they need";
    Diagnostic::warning(Code::TypeClash, message).hint(hint)
}

/// Goes on after an error, so that one hides no other.
fn all_sound(outcomes: impl Iterator<Item = Result<(), Diagnostic>>) -> Result<(), Error> {
    let diagnostics: Vec<Diagnostic> = outcomes.filter_map(Result::err).collect();
    match diagnostics.is_empty() {
        true => Ok(()),
        false => Err(Error { diagnostics }),
    }
}
