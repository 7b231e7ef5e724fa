//! A program as plain data for a reader: its tags with their uses, its networks, and its calls.
//!
//! It knows no format of table or page.

mod calls;
mod lines;
pub(super) mod uses;

use kurbo::Rect;
use rustc_hash::FxHashMap;

use self::uses::Use;
use super::model::{self, Name, Origins, Pou, PouKind, Project, Section, Terminal};
use super::operands::{self, Operand};
use super::program::Program;
use super::tag_map::NO_ADDRESS;
use super::write::type_text;
use crate::base::diagnostic::Region;

/// The position of a network among those of all POUs.
pub(crate) type NetworkId = usize;

#[derive(Debug)]
pub(crate) struct Overview {
    /// Each after those that it calls.
    pub units: Vec<Unit>,
    pub networks: Vec<Network>,
    pub tags: Vec<Tag>,
}

/// A POU.
#[derive(Debug)]
pub(crate) struct Unit {
    pub name: Name,
    /// As ST spells it.
    pub kind: &'static str,
    /// Whether it is from the input, and not from a file beside it or from a controller's library.
    pub is_from_input: bool,
    /// Whether a task runs it, or may do so.
    pub is_run: bool,
    /// The blocks and functions that it calls, but for the standard ones. The program may lack some.
    pub callees: Vec<Name>,
    pub networks: std::ops::Range<NetworkId>,
    /// The position of the tag that each name in its code stands for.
    pub tags: FxHashMap<Name, usize>,
}

#[derive(Debug)]
pub(crate) struct Network {
    /// The routine under whose title it is printed, or else its POU.
    pub unit: String,
    pub number: Option<u32>,
    /// None if all are on the first.
    pub page: Option<u32>,
    pub region: Option<Rect>,
    /// Whether that region has all of it, and not only its symbols.
    pub is_framed: bool,
    /// Whether the translation has added it to those of the source.
    pub is_added: bool,
}

/// One operand. What is not known of it is empty.
#[derive(Debug)]
pub(crate) struct Tag {
    pub drawn_as: String,
    /// Empty for a global, and for a variable of the only program.
    pub pou: String,
    pub name: String,
    pub ty: String,
    pub comment: String,
    pub old_address: String,
    /// What a tag table has given it.
    pub new_address: String,
    /// Its direct address in the program, whether that is old or new.
    pub location: String,
    pub terminal: Option<Terminal>,
    pub is_part: bool,
    /// Both are in scan order within each POU.
    pub reads: Vec<NetworkId>,
    pub writes: Vec<NetworkId>,
}

impl Program {
    pub(crate) fn overview(&self) -> Overview {
        let project = &self.project;
        let operands = operands::of(project);
        let positions = positions_of(&operands);
        let mut overview = Overview {
            units: Vec::new(),
            networks: Vec::new(),
            tags: operands.iter().map(|own| Tag::of(own, project)).collect(),
        };
        let origins = Origins::of(project);
        for pou in &project.pous {
            let unit = Unit::of(pou, project, &positions, overview.networks.len());
            let is_numbered = pou.body.networks.iter().any(model::Network::is_drawn);
            for network in &pou.body.networks {
                let shown = Network::of(network, pou, origins, is_numbered);
                if unit.is_from_input && !shown.is_added {
                    let uses = uses::in_block(&network.statements);
                    overview.note_uses(&uses, &unit, &operands);
                }
                overview.networks.push(shown);
            }
            overview.units.push(unit);
        }
        overview
    }
}

/// Those of the whole variables, by their POUs and their names. Their parts follow them.
type Positions<'a> = FxHashMap<(Option<&'a Name>, &'a Name), usize>;

fn positions_of<'a>(operands: &[Operand<'a>]) -> Positions<'a> {
    let mut positions = Positions::default();
    for (position, operand) in operands.iter().enumerate() {
        let key = (operand.owner_name(), &operand.variable.name);
        positions.entry(key).or_insert(position);
    }
    positions
}

impl Overview {
    /// They are those of the network that is added next.
    fn note_uses(&mut self, uses: &[Use], unit: &Unit, operands: &[Operand]) {
        let network = self.networks.len();
        for used in uses {
            let Some(&whole) = unit.tags.get(&used.root) else {
                continue;
            };
            let parts = (whole + 1..operands.len()).take_while(|own| operands[*own].is_part());
            let touched = parts.filter(|own| used.touches(operands[*own].path));
            for position in [whole].into_iter().chain(touched) {
                let tag = &mut self.tags[position];
                let networks = if used.is_written {
                    &mut tag.writes
                } else {
                    &mut tag.reads
                };
                if networks.last() != Some(&network) {
                    networks.push(network);
                }
            }
        }
    }

    /// The network that a diagnostic names. `likely` is tried first, as its unit may have another
    /// name here.
    pub fn network_called(&self, region: &Region, likely: Option<NetworkId>) -> Option<NetworkId> {
        let number = region.number.as_ref()?.parse().ok()?;
        let likely = likely.filter(|id| self.networks[*id].number == Some(number));
        likely.or_else(|| self.network_numbered(number, region.unit.as_deref()))
    }

    /// Without a unit, only a program of one unit has such a network.
    pub fn network_numbered(&self, number: u32, unit: Option<&str>) -> Option<NetworkId> {
        let numbered = self.networks.iter().filter(|own| own.number.is_some());
        let mut units = numbered.map(|own| own.unit.as_str());
        let only = units.next().filter(|first| units.all(|own| own == *first));
        let unit = only.or(unit)?;
        let mut networks = self.networks.iter();
        networks.position(|own| own.number == Some(number) && own.unit == unit)
    }

    /// The networks in runs of one unit. Rungs that share a printed number count once.
    pub fn by_unit(&self, networks: &[NetworkId]) -> Vec<(&str, Vec<NetworkId>)> {
        let mut runs: Vec<(&str, Vec<NetworkId>)> = Vec::new();
        for &id in networks {
            let Network { unit, number, .. } = &self.networks[id];
            match runs.last_mut() {
                Some((last, run)) if last == unit => {
                    if run.last().map(|own| &self.networks[*own].number) != Some(number) {
                        run.push(id);
                    }
                }
                _ => runs.push((unit, vec![id])),
            }
        }
        runs
    }
}

impl Unit {
    fn of(pou: &Pou, project: &Project, positions: &Positions, first: NetworkId) -> Self {
        let mut tags = FxHashMap::default();
        for variable in &pou.variables {
            let owner = (variable.section != Section::External).then_some(&pou.name);
            if let Some(position) = positions.get(&(owner, &variable.name)) {
                tags.insert(variable.name.clone(), *position);
            }
        }
        let is_run = match &project.tasks[..] {
            [] => pou.kind == PouKind::Program,
            tasks => tasks.iter().any(|task| task.program == pou.name),
        };
        Self {
            name: pou.name.clone(),
            kind: pou.kind.keyword(),
            is_from_input: pou.is_in_input(),
            is_run,
            callees: calls::callees_of(pou, project),
            networks: first..first + pou.body.networks.len(),
            tags,
        }
    }
}

impl Network {
    fn of(network: &model::Network, pou: &Pou, origins: Origins, is_among_numbered: bool) -> Self {
        Self {
            unit: network.unit.as_deref().unwrap_or(&pou.name).into(),
            number: network.number,
            page: origins.network(pou, network).page,
            region: network.region,
            is_framed: network.is_framed,
            is_added: is_among_numbered && !network.is_drawn(),
        }
    }
}

impl Tag {
    fn of(operand: &Operand, project: &Project) -> Self {
        let variable = operand.variable;
        let location = operand.location();
        let is_moved = variable.origin.is_moved && !operand.is_part();
        let ty = operand.ty(project).map(|ty| type_text(&ty));
        let ty: Vec<&str> = ty.iter().flat_map(|ty| ty.split_whitespace()).collect();
        let owner = operand.owner.filter(|pou| !is_only_program(pou, project));
        let comment = Some(&variable.description).filter(|_| !operand.is_part());
        let new_address = is_moved.then_some(location.unwrap_or(NO_ADDRESS));
        Self {
            drawn_as: operand.key.into(),
            pou: owner.map(|pou| pou.name.to_string()).unwrap_or_default(),
            name: operand.name(),
            ty: ty.join(" "),
            comment: comment.cloned().unwrap_or_default(),
            old_address: operand.old_address().unwrap_or_default().into(),
            new_address: new_address.unwrap_or_default().into(),
            location: location.unwrap_or_default().into(),
            terminal: operand.terminal(),
            is_part: operand.is_part(),
            reads: Vec::new(),
            writes: Vec::new(),
        }
    }
}

/// Its name is ours to choose, so a table must not depend on it, unless a global could be meant.
fn is_only_program(pou: &Pou, project: &Project) -> bool {
    let mut programs = project
        .pous
        .iter()
        .filter(|own| own.kind == PouKind::Program);
    let has_no_globals = project.globals.iter().all(|global| global.generated);
    has_no_globals && pou.kind == PouKind::Program && programs.nth(1).is_none()
}
