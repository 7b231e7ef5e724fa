//! Links the files of a plant together, so that each sees what the others declare.
//!
//! The file of an instance is complete by itself, so it has a copy of each block and type that it
//! needs. Such copies must be alike, since the project keeps only the first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::SignalNames;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::iec::diagram::address_key;
use crate::iec::library::Library;
use crate::iec::link::{self, Linker};
use crate::iec::model::{Name, PlantInstance, PouKind, Variable};
use crate::iec::program::Program;
use crate::iec::settings::Settings;
use crate::iec::write;

/// A file of a plant.
#[derive(Debug)]
pub(crate) struct File {
    pub(super) library: Library,
    /// Its POUs are not listed yet.
    pub(super) instance: PlantInstance,
    pub(super) names: SignalNames,
}

impl File {
    /// Diagnostics call the file `name`.
    pub fn read(
        name: &str,
        bytes: &[u8],
        instance: PlantInstance,
        names: SignalNames,
    ) -> Result<Self, Error> {
        let read = Library::read(name, bytes).unwrap_or_else(|| Err(no_program().into()));
        let mut library = read.map_err(|error| error.in_file(name))?;
        if library.printout.is_some() {
            return Err(Error::from(no_program()).in_file(name));
        }
        if !std::mem::take(&mut library.tasks).is_empty() {
            let message = "its tasks are left out, as one task runs the whole plant";
            let warning = Diagnostic::warning(Code::LeftOut, message);
            (library.warnings).push(warning.hint("give the interval of that with --period"));
        }
        library.file = Some(name.into());
        library.is_of_plant = true;
        Ok(Self {
            library,
            instance,
            names,
        })
    }

    /// Whether it only declares globals and types, and is no instance.
    pub(super) fn has_no_code(&self) -> bool {
        self.library.units.is_empty()
    }

    /// The error for something that both files declare, and this one later.
    fn clash_with(&self, first: &File, name: &Name, how: &str) -> Diagnostic {
        let other = first.library.file.as_deref().unwrap_or_default();
        let message = format!("{other} declares `{name}` too{how}");
        Diagnostic::error(Code::Collision, message).in_file(&self.library.file)
    }
}

fn no_program() -> Diagnostic {
    let message = "this is no program in ST, IL, SCL or PLCopen XML";
    Diagnostic::error(Code::Format, message).hint("expand the instances in one of those")
}

/// All their POUs, types and globals. A POU that several files have does not count as part of the
/// input, just as one that is given beside it.
pub(super) fn link(
    files: &[File],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let copied = check_copies(files, settings, diagnostics);
    check_globals(files, diagnostics);
    let libraries: Vec<&Library> = files.iter().map(|file| &file.library).collect();
    let mut program = link::together(&libraries, settings, diagnostics);
    for pou in &mut program.project.pous {
        pou.is_of_plant &= !copied.contains(&pou.name);
    }
    program
}

/// Returns the names of the POUs and types that several files declare.
fn check_copies(
    files: &[File],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    let mut copied = FxHashSet::default();
    for name in files.iter().flat_map(|file| units_of(&file.library)) {
        if !seen.insert(name) {
            copied.insert(name.clone());
        }
    }
    let mut originals = FxHashMap::<Name, (&File, Definition)>::default();
    let mut reported = FxHashSet::default();
    for file in files {
        for definition in definitions(&file.library, &copied, settings) {
            let name = definition.name.clone();
            let Some((first, original)) = originals.get(&name) else {
                originals.insert(name, (file, definition));
                continue;
            };
            let (how, hint) = if definition.is_program {
                ("", "put the tag into the name of each program")
            } else if definition.text != original.text {
                (
                    ", and not alike",
                    "make both alike, or rename the one that was changed",
                )
            } else {
                continue;
            };
            if reported.insert(name.clone()) {
                diagnostics.push(file.clash_with(first, &name, how).hint(hint));
            }
        }
    }
    copied
}

fn units_of(library: &Library) -> impl Iterator<Item = &Name> {
    let pous = library.units.iter().map(|(pou, _)| &pou.name);
    pous.chain(library.types.iter().map(|ty| &ty.name))
}

/// A POU or a type as one file has it.
struct Definition {
    name: Name,
    is_program: bool,
    /// As we would write it, so that layout and language do not count. Empty if it has faults.
    text: String,
}

fn definitions(
    library: &Library,
    wanted: &FxHashSet<Name>,
    settings: &Settings,
) -> Vec<Definition> {
    let names: Vec<&Name> = units_of(library)
        .filter(|own| wanted.contains(own))
        .collect();
    if names.is_empty() {
        return Vec::new();
    }
    let mut libraries = vec![library];
    libraries.extend(&settings.libraries);
    let mut faults = Vec::new();
    let mut linker = Linker::new(&libraries, settings, &mut faults);
    for name in &names {
        linker.want(name);
    }
    let project = linker.finish().project;

    let definition_of = |name: &Name| {
        let mut units = library.units.iter();
        let text = match project.pou(name) {
            Some(pou) => write::header(pou) + &write::st_body(pou, &project, &mut Vec::new()),
            None => write::blocks(project.named_type(name).cloned().as_slice()),
        };
        Definition {
            name: name.clone(),
            is_program: units.any(|(pou, _)| pou.name == *name && pou.kind == PouKind::Program),
            text,
        }
    };
    names.into_iter().map(definition_of).collect()
}

/// The first declaration of a global counts, so a later one must say nothing else.
fn check_globals(files: &[File], diagnostics: &mut Vec<Diagnostic>) {
    let mut originals = FxHashMap::<&Name, (&File, &Variable)>::default();
    let mut reported = FxHashSet::default();
    for file in files {
        for global in &file.library.globals {
            let (first, original) = *originals.entry(&global.name).or_insert((file, global));
            if !says_no_more(global, original) && reported.insert(&global.name) {
                let error = file.clash_with(first, &global.name, ", and not alike");
                let hint = "give it one type, one address and one start value";
                diagnostics.push(error.at(global.place).hint(hint));
            }
        }
    }
}

fn says_no_more(later: &Variable, first: &Variable) -> bool {
    let ty = |own: &Variable| write::type_text(&own.ty).to_uppercase();
    let address = |own: &Variable| own.location.as_deref().map(address_key);
    let start = |own: &Variable| own.initial.as_ref().map(write::initial_text);
    ty(later) == ty(first)
        && (later.location.is_none() || address(later) == address(first))
        && (later.initial.is_none() || start(later) == start(first))
}
