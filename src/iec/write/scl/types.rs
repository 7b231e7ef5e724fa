//! The types of a project as an S7 has them: without aliases, subranges and enumerations, and with
//! Siemens' names for the standard blocks.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Name, Pou, Project, Step, Type, Variable};
use crate::iec::scl::{instruction_of, is_timer};
use crate::iec::standard;

/// The standard blocks that the source defines itself, with what is put after their names. SCL has
/// no flip-flops, and Siemens' F_TRIG is said to fire at start-up.
const STAND_INS: [(&str, &str); 3] = [("SR", "Latch"), ("RS", "Latch"), ("F_TRIG", "Edge")];

pub(super) struct StandIn {
    standard: &'static str,
    pub block: Pou,
}

pub(super) struct Types<'a> {
    pub project: &'a Project,
    pous: FxHashMap<&'a Name, &'a Pou>,
    pub stand_ins: Vec<StandIn>,
    /// The INT that stands for each value of an enumeration.
    numbers: FxHashMap<Name, i128>,
}

impl<'a> Types<'a> {
    pub fn of(project: &'a Project) -> Self {
        let variables = project.pous.iter().flat_map(|pou| &pou.variables);
        let all = variables.chain(&project.types).chain(&project.globals);
        let declarations: Vec<&Variable> = all.collect();
        Self {
            project,
            pous: project.pous.iter().map(|pou| (&pou.name, pou)).collect(),
            stand_ins: stand_ins(&declarations, project),
            numbers: enum_numbers(&declarations),
        }
    }

    pub fn pou(&self, name: &Name) -> Option<&'a Pou> {
        self.pous.get(name).copied()
    }

    pub fn number_of(&self, value: &Name) -> i128 {
        self.numbers.get(value).copied().unwrap_or_default()
    }

    /// Of a structure or a function block.
    pub fn siemens_name(&self, name: &Name) -> String {
        let Some(block) = self.standard_block(name) else {
            return format!("\"{name}\"");
        };
        if let Some(stand_in) = self.stand_ins.iter().find(|it| block.name.is(it.standard)) {
            return format!("\"{}\"", stand_in.block.name);
        }
        match instruction_of(name) {
            Some(timer) if is_timer(timer) => format!("{timer}_TIME"),
            Some(counter) if name.is(counter) => format!("{counter}_INT"),
            _ => block.name.to_string(),
        }
    }

    /// The timer or the counter that a variable of this type is, such as `CTU` for a `CTU_DINT`.
    pub fn instruction(&self, ty: &Type) -> Option<&'static str> {
        match definition(ty, self.project) {
            Type::Named(name) => instruction_of(&self.standard_block(name)?.name),
            _ => None,
        }
    }

    /// Unless the project has a POU or a type of that name.
    fn standard_block(&self, name: &Name) -> Option<&'static Pou> {
        let is_own = self.pous.contains_key(name) || self.project.named_type(name).is_some();
        standard::block(name).filter(|_| !is_own)
    }

    /// Those of a structure, or the variables of a block.
    pub fn members<'t>(&'t self, ty: &'t Type) -> &'t [Variable] {
        match definition(ty, self.project) {
            Type::Struct(members) => members,
            Type::Named(name) => {
                let block = self.pou(name).or(standard::block(name));
                block.map_or(&[], |block| &block.variables)
            }
            _ => &[],
        }
    }

    pub fn type_of_part<'t>(&'t self, whole: &'t Type, step: &Step) -> Option<&'t Type> {
        match (step, definition(whole, self.project)) {
            (Step::Field(name), _) => {
                let member = self.members(whole).iter().find(|it| it.name == *name)?;
                Some(&member.ty)
            }
            (Step::Index(_), Type::Array(_, element)) => Some(element),
            _ => None,
        }
    }
}

/// What a declared type stands for. The name of a block stays.
pub(super) fn definition<'t>(mut ty: &'t Type, project: &'t Project) -> &'t Type {
    while let Type::Named(name) = ty
        && let Some(declared) = project.named_type(name)
    {
        ty = &declared.ty;
    }
    ty
}

/// An S7 keeps these as structures, which any data block can hold.
pub(super) fn is_timer_or_counter(block: &Name) -> bool {
    instruction_of(block).is_some()
}

fn stand_ins(declarations: &[&Variable], project: &Project) -> Vec<StandIn> {
    let mut names: Identifiers = project.names().collect();
    let mut stand_ins = Vec::new();
    for (standard, suffix) in STAND_INS {
        let mut used = declarations.iter().flat_map(|it| it.ty.names());
        if let Some(block) = standard::block(standard)
            && used.any(|name| *name == block.name)
            && project.pou(&block.name).is_none()
        {
            let name = names.invent(&format!("{standard}_{suffix}"));
            let block = Pou {
                name,
                description: String::new(),
                ..block.clone()
            };
            stand_ins.push(StandIn { standard, block });
        }
    }
    stand_ins
}

/// A value does not know its type, so if two enumerations have one name with different numbers,
/// all names are numbered through.
fn enum_numbers(declarations: &[&Variable]) -> FxHashMap<Name, i128> {
    let mut listed = Vec::new();
    for declaration in declarations {
        list_enum_values(declaration, &declaration.ty, &mut listed);
    }
    let own: FxHashMap<Name, i128> = listed.iter().cloned().collect();
    if listed.iter().all(|(name, number)| own[name] == *number) {
        return own;
    }
    let mut numbers = FxHashMap::default();
    for (name, _) in listed {
        let next = numbers.len() as i128;
        numbers.entry(name).or_insert(next);
    }
    numbers
}

/// `ty` is the declaration's, or that of its elements.
fn list_enum_values(declaration: &Variable, ty: &Type, listed: &mut Vec<(Name, i128)>) {
    match ty {
        Type::Enum(values) => listed.extend(values.iter().cloned().zip(numbers_of(declaration))),
        Type::Array(_, element) => list_enum_values(declaration, element, listed),
        Type::Struct(members) => {
            for member in members {
                list_enum_values(member, &member.ty, listed);
            }
        }
        _ => {}
    }
}

/// Those that it states, if they tell its values apart as INTs. Else the positions.
fn numbers_of(enumeration: &Variable) -> Box<dyn Iterator<Item = i128> + '_> {
    let suit_int = |numbers: &&Vec<i128>| {
        let fitting: FxHashSet<i16> = numbers.iter().flat_map(|it| i16::try_from(*it)).collect();
        fitting.len() == numbers.len()
    };
    let stated = enumeration.numbering.as_ref().map(|it| &it.numbers);
    match stated.filter(suit_int) {
        Some(numbers) => Box::new(numbers.iter().copied()),
        None => Box::new(0..),
    }
}
