//! What one instance does with the names that other instances may have too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Place;
use crate::iec::check::types_at;
use crate::iec::footprint::as_identifier;
use crate::iec::library::Library;
use crate::iec::model::{Elementary, Kind, Name, Pou, PouKind, Section, Statement, Type, Variable};
use crate::iec::overview::uses as parts;
use crate::iec::program::Program;
use crate::iec::settings::Settings;
use crate::iec::standard;

/// What the text of an instance does not show: which of its variables are signals of the plant.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SignalNames {
    /// Whether it is from a drawing, in which each name is a signal.
    pub is_drawn: bool,
    /// The variables whose names come from the sheet. They are signals.
    pub from_sheet: Vec<String>,
    /// Those that a tag table or other declarations list. They are signals that need no writer.
    pub listed: Vec<String>,
    /// Those that `@private` names. They are no signals, whatever else is said of them.
    pub private: Vec<String>,
}

/// An instance.
pub(crate) struct Member<'a> {
    pub name: &'a str,
    pub uses: Vec<Use>,
}

/// One variable of an instance.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub name: Name,
    pub(super) reach: Reach,
    /// The POU that declares it for itself. `None` if it is an external.
    pub(super) owner: Option<Name>,
    pub is_listed: bool,
    /// The declaration that lists it, if that gives a type.
    pub(super) row: Option<Box<Row>>,
    pub(super) is_from_sheet: bool,
    /// Whether it is an instance of a function block.
    pub(super) is_block: bool,
    /// Its own declaration, or that of its global. SCL uses PLC tags without any.
    pub(super) declaration: Option<Variable>,
    pub(super) accesses: Vec<Access>,
    pub(super) place: Place,
}

/// A row of a tag table, or a global that is declared beside the input.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub declaration: Variable,
    pub file: String,
}

/// How far a name is meant to be known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// A typed template has it with the same name for each row, as it would a loop's counter.
    Instance,
    /// It is drawn, or its name comes from the sheet.
    Plant,
    /// It is an external, or a table lists it.
    Global,
}

/// A read or a write of a variable, or of a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    /// What follows the variable's name, such as `.Speed[2]`. Empty for the whole.
    pub path: Name,
    pub mode: Mode,
    pub ty: Option<Elementary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Read,
    Write,
    /// A call, or a write with a computed index. Which parts change is not known.
    MayWrite,
    /// By a block that is there for all instances to call, so it is in the way of none.
    CommonWrite,
}

impl Use {
    /// A PLC tag or a data block in SCL, which may have a declaration among those that are `listed`.
    pub fn of_tag(name: &str, accesses: Vec<Access>, listed: &Listed) -> Self {
        let name = as_identifier(name);
        let row = listed.row(&name);
        Self {
            reach: Reach::Global,
            owner: None,
            is_listed: listed.0.contains_key(&name),
            is_from_sheet: false,
            is_block: false,
            declaration: row.as_ref().map(|row| row.declaration.clone()),
            row,
            accesses,
            place: Place::Whole,
            name,
        }
    }

    /// A static variable of a block in SCL, whose name comes from the sheet.
    pub fn of_static(name: &str, block: &str, accesses: Vec<Access>) -> Self {
        Self {
            reach: Reach::Plant,
            owner: Some(block.into()),
            is_from_sheet: true,
            ..Self::of_tag(name, accesses, &Listed::default())
        }
    }

    pub fn is_local(&self) -> bool {
        self.owner.is_some()
    }

    /// For an external that was written in the place of the local variable `original`, and so lacks
    /// the address and the start value.
    pub fn take_declaration_of(&mut self, original: &Use) {
        let ty = self.declaration.take().map(|own| own.ty);
        self.declaration.clone_from(&original.declaration);
        if let (Some(declaration), Some(ty)) = (&mut self.declaration, ty) {
            declaration.ty = ty;
        }
        self.owner.clone_from(&original.owner);
    }

    pub(super) fn writes(&self) -> bool {
        self.accesses.iter().any(|own| own.mode != Mode::Read)
    }

    pub(super) fn address(&self) -> Option<&str> {
        self.declaration.as_ref()?.location.as_deref()
    }
}

/// The names in the tag tables and among the globals that are given beside the input. A row of a
/// tag map has no declaration.
#[derive(Default)]
pub(crate) struct Listed<'a>(FxHashMap<Name, Option<(&'a Variable, &'a Library)>>);

impl<'a> Listed<'a> {
    pub fn new(settings: &Settings<'a>) -> Self {
        let mut names = FxHashMap::default();
        for library in &settings.libraries {
            for declared in library.globals.iter().chain(&library.tags) {
                let entry = names.entry(as_identifier(&declared.name));
                entry.or_insert(Some((declared, *library)));
            }
            for row in library
                .mappings
                .iter()
                .filter(|row| row.pou.text.is_empty())
            {
                let is_renamed = !row.name.text.is_empty();
                let cell = if is_renamed { &row.name } else { row.key() };
                names.entry(as_identifier(&cell.text)).or_insert(None);
            }
        }
        Self(names)
    }

    fn row(&self, name: &Name) -> Option<Box<Row>> {
        let (declared, library) = (*self.0.get(name)?)?;
        declared.ty.elementary()?;
        let mut declaration = declared.clone();
        declaration.name = name.clone();
        // A maker's own address is only a spelling.
        declaration.location.take_if(|own| types_at(own).is_none());
        let file = library.file.clone().unwrap_or_default();
        Some(Box::new(Row { declaration, file }))
    }
}

impl Program {
    /// Those of an instance that is a program by itself.
    pub(crate) fn uses(&self, names: &SignalNames, listed: &Listed) -> Vec<Use> {
        let project = &self.project;
        let mut surroundings = Surroundings::new(&project.globals, &project.pous, listed);
        surroundings.lacks_a_program = project.pous.iter().all(|pou| pou.kind != PouKind::Program);
        surroundings.uses_in(&project.pous, names)
    }

    /// The variables that its own POUs declare.
    pub(crate) fn local_names(&self) -> impl Iterator<Item = &Name> {
        let pous = self.project.pous.iter().filter(|pou| pou.is_in_input());
        let variables = pous.flat_map(|pou| &pou.variables);
        let locals = variables.filter(|own| own.section != Section::External && !own.generated);
        locals.map(|own| &own.name)
    }
}

/// What is declared outside the POUs of an instance.
pub(super) struct Surroundings<'a> {
    globals: FxHashMap<&'a Name, &'a Variable>,
    blocks: FxHashSet<&'a Name>,
    listed: &'a Listed<'a>,
    /// If so, a function block is what runs, and a table's names are meant in it too.
    lacks_a_program: bool,
}

impl<'a> Surroundings<'a> {
    pub fn new(globals: &'a [Variable], pous: &'a [Pou], listed: &'a Listed<'a>) -> Self {
        Self {
            globals: globals.iter().map(|own| (&own.name, own)).collect(),
            blocks: pous.iter().map(|pou| &pou.name).collect(),
            listed,
            lacks_a_program: false,
        }
    }

    pub fn uses_in<'p>(
        &self,
        pous: impl IntoIterator<Item = &'p Pou>,
        names: &SignalNames,
    ) -> Vec<Use> {
        let names = NameSets::new(names);
        let mut uses = Vec::new();
        for pou in pous {
            let mut accesses = accesses_in(pou);
            for variable in &pou.variables {
                let accesses = accesses.remove(&variable.name).unwrap_or_default();
                uses.extend(self.use_of(variable, accesses, pou, &names));
            }
        }
        // A plant may have tens of thousands of these lists.
        uses.shrink_to_fit();
        uses
    }

    /// `None` if the variable is the POU's own affair.
    fn use_of(
        &self,
        variable: &Variable,
        accesses: Vec<Access>,
        pou: &Pou,
        names: &NameSets,
    ) -> Option<Use> {
        let name = &variable.name;
        let is_external = variable.section == Section::External;
        let global = self.globals.get(name).filter(|_| is_external);
        let mut usage = Use {
            name: name.clone(),
            reach: Reach::Global,
            owner: (!is_external).then(|| pou.name.clone()),
            is_listed: self.listed.0.contains_key(name) || names.listed.contains(name),
            row: self.listed.row(name),
            is_from_sheet: names.from_sheet.contains(name),
            is_block: self.is_block(&variable.ty),
            declaration: Some(global.map_or(variable, |global| *global).clone()),
            accesses,
            place: variable.place,
        };
        if !is_external {
            usage.reach = reach_of_local(variable, &usage, pou, names, self.lacks_a_program)?;
        }
        Some(usage)
    }

    fn is_block(&self, ty: &Type) -> bool {
        let is_block = |name: &Name| self.blocks.contains(name) || standard::block(name).is_some();
        ty.names().into_iter().any(is_block)
    }
}

struct NameSets {
    is_drawn: bool,
    from_sheet: FxHashSet<Name>,
    listed: FxHashSet<Name>,
    private: FxHashSet<Name>,
}

impl NameSets {
    fn new(names: &SignalNames) -> Self {
        let set_of = |list: &[String]| list.iter().map(|name| as_identifier(name)).collect();
        Self {
            is_drawn: names.is_drawn,
            from_sheet: set_of(&names.from_sheet),
            listed: set_of(&names.listed),
            private: set_of(&names.private),
        }
    }
}

/// `None` if no other instance can have anything to do with it.
fn reach_of_local(
    variable: &Variable,
    usage: &Use,
    pou: &Pou,
    names: &NameSets,
    lacks_a_program: bool,
) -> Option<Reach> {
    let is_hidden = variable.generated || variable.constant || !pou.is_in_input();
    if is_hidden || usage.accesses.is_empty() || names.private.contains(&variable.name) {
        return None;
    }
    if variable.origin.is_tag && !usage.is_block {
        return Some(Reach::Global);
    }
    // The pins of a block are for its caller to wire. A program has no caller.
    let is_program = pou.kind == PouKind::Program;
    let is_pin = matches!(variable.section, Section::Input | Section::Output);
    let lasts = variable.section == Section::Local && pou.kind != PouKind::Function;
    // A temporary that is only read can get its value from nowhere else.
    let is_awaited = variable.section == Section::Temp && usage.is_from_sheet && !usage.writes();
    if !(lasts || (is_pin || is_awaited) && is_program) {
        return None;
    }
    let is_signal = names.is_drawn && is_program || usage.is_from_sheet;
    if usage.is_listed && !usage.is_block && (is_program || is_signal || lacks_a_program) {
        return Some(Reach::Global);
    }
    if is_signal {
        return Some(Reach::Plant);
    }
    let is_setting = variable.initial.is_some() && !usage.writes();
    (is_program && !is_pin && !is_setting).then_some(Reach::Instance)
}

/// By the variable, each once.
fn accesses_in(pou: &Pou) -> FxHashMap<Name, Vec<Access>> {
    let mut accesses = FxHashMap::<Name, Vec<Access>>::default();
    let mut seen = FxHashSet::default();
    for network in &pou.body.networks {
        let called = called_in(&network.statements);
        for part in parts::in_block(&network.statements) {
            let path = Name::from(part.known_path());
            let is_call = called.contains(&(part.root.clone(), path.clone()));
            let mode = match part.is_written {
                false => Mode::Read,
                true if !pou.is_in_input() => Mode::CommonWrite,
                true if is_call || part.has_computed_index() => Mode::MayWrite,
                true => Mode::Write,
            };
            let ty = part.ty.filter(|_| !part.has_computed_index());
            let access = Access { path, mode, ty };
            if seen.insert((part.root.clone(), access.clone())) {
                accesses.entry(part.root).or_default().push(access);
            }
        }
    }
    accesses
}

/// The variable and the path of each instance that is called.
pub(super) fn called_in(block: &[Statement]) -> FxHashSet<(Name, Name)> {
    let mut called = FxHashSet::default();
    let mut pending: Vec<&Statement> = block.iter().collect();
    while let Some(statement) = pending.pop() {
        if let Kind::Call(instance, _) = &statement.kind
            && let Some(access) = instance.access()
        {
            let part = parts::Use::of(access, true);
            called.insert((part.root.clone(), part.known_path().into()));
        }
        pending.extend(statement.inner_blocks().into_iter().flatten());
    }
    called
}
