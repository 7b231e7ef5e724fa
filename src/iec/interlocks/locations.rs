//! Tells which variable of the running plant an operand is, and how that starts.

use rustc_hash::FxHashMap;

use crate::iec::check::standard_block;
use crate::iec::model::{Elementary, Expr, Initial, Name, Pou, Project, Step, Type, Variable};

/// A variable, or a part of one.
#[derive(Clone)]
pub(super) struct Location<'a> {
    /// Such as `P1.delay.Q`. It ends before an index that is computed.
    pub path: String,
    /// Whether the path is all of it.
    pub is_exact: bool,
    pub is_global: bool,
    /// Whether it starts anew in each call.
    pub is_temporary: bool,
    /// Behind its names. `None` within a block that nothing declares.
    pub ty: Option<&'a Type>,
    /// The start values that declarations give it, the one that counts first.
    initials: Vec<&'a Initial>,
}

impl Location<'_> {
    /// For the variables of a POU that has no instance.
    pub fn apart(path: String) -> Self {
        Self {
            path,
            is_exact: true,
            is_global: false,
            is_temporary: false,
            ty: None,
            initials: Vec::new(),
        }
    }

    pub fn elementary(&self) -> Option<Elementary> {
        self.ty?.elementary()
    }

    /// For an element of an array: whether any element does.
    pub fn starts_true(&self) -> bool {
        self.initials.first().is_some_and(|own| has_true(own))
    }
}

fn has_true(initial: &Initial) -> bool {
    match initial {
        Initial::Value(value) => value.truth() != Some(false),
        Initial::Array(items) => items.iter().any(|(_, item)| has_true(item)),
        Initial::Struct(members) => members.iter().any(|(_, member)| has_true(member)),
    }
}

/// Those of a project, by their names.
pub(super) struct Declarations<'a> {
    pous: FxHashMap<&'a Name, &'a Pou>,
    types: FxHashMap<&'a Name, &'a Variable>,
    globals: FxHashMap<&'a Name, &'a Variable>,
    /// The variables of POUs and the members of named structures, by their owner and their name.
    members: FxHashMap<(&'a Name, &'a Name), &'a Variable>,
}

impl<'a> Declarations<'a> {
    pub fn of(project: &'a Project) -> Self {
        let mut members = FxHashMap::default();
        for pou in &project.pous {
            let variables = pou.variables.iter();
            members.extend(variables.map(|own| ((&pou.name, &own.name), own)));
        }
        for declared in &project.types {
            if let Type::Struct(list) = &declared.ty {
                members.extend(list.iter().map(|own| ((&declared.name, &own.name), own)));
            }
        }
        Self {
            pous: project.pous.iter().map(|own| (&own.name, own)).collect(),
            types: project.types.iter().map(|own| (&own.name, own)).collect(),
            globals: project.globals.iter().map(|own| (&own.name, own)).collect(),
            members,
        }
    }

    /// One of the project, or else a standard block.
    pub fn pou(&self, name: &Name) -> Option<&'a Pou> {
        self.pous
            .get(name)
            .copied()
            .or_else(|| standard_block(name))
    }

    /// Of a POU, or of a named structure.
    pub fn variable(&self, owner: &Name, name: &Name) -> Option<&'a Variable> {
        let declared = self.members.get(&(owner, name)).copied();
        declared.or_else(|| self.pou(owner)?.variable(name))
    }

    pub fn global(&self, external: &'a Variable) -> Location<'a> {
        let global = self.globals.get(&external.name).map_or(external, |own| own);
        let mut location = Location::apart(global.name.to_string());
        location.is_global = true;
        location.initials.extend(&global.initial);
        self.typed(location, &global.ty)
    }

    pub fn member(&self, owner: &Location<'a>, member: &'a Variable) -> Location<'a> {
        let mut location = part_of(owner, &format!(".{}", member.name));
        for initial in &owner.initials {
            add_initials_of(&member.name, initial, &mut location.initials);
        }
        location.initials.extend(&member.initial);
        self.typed(location, &member.ty)
    }

    pub fn step(&self, owner: &Location<'a>, step: &Step) -> Location<'a> {
        match (step, owner.ty) {
            (Step::Field(name), ty) => match ty.and_then(|ty| self.member_of(ty, name)) {
                Some(member) => self.member(owner, member),
                None => unknown_part_of(owner),
            },
            (Step::Index(indices), Some(Type::Array(_, element))) => {
                let mut location = match fixed(indices) {
                    Some(numbers) => part_of(owner, &format!("[{}]", numbers.join(","))),
                    None => unknown_part_of(owner),
                };
                location.initials.clone_from(&owner.initials);
                self.typed(location, element)
            }
            (Step::Index(_), _) => unknown_part_of(owner),
        }
    }

    fn member_of(&self, ty: &'a Type, name: &Name) -> Option<&'a Variable> {
        match ty {
            Type::Named(owner) => self.variable(owner, name),
            Type::Struct(members) => members.iter().find(|member| member.name == *name),
            _ => None,
        }
    }

    /// A structure keeps its name, by which its members are found.
    fn typed(&self, mut location: Location<'a>, mut ty: &'a Type) -> Location<'a> {
        while let Type::Named(name) = ty
            && let Some(declared) = self.types.get(name)
        {
            location.initials.extend(&declared.initial);
            if matches!(declared.ty, Type::Struct(_)) {
                break;
            }
            ty = &declared.ty;
        }
        location.ty = Some(ty);
        location
    }
}

fn part_of<'a>(owner: &Location, step: &str) -> Location<'a> {
    let step = if owner.is_exact { step } else { "" };
    Location {
        is_exact: owner.is_exact,
        is_global: owner.is_global,
        is_temporary: owner.is_temporary,
        ..Location::apart([&owner.path, step].concat())
    }
}

fn unknown_part_of<'a>(owner: &Location) -> Location<'a> {
    Location {
        is_exact: false,
        ..part_of(owner, "")
    }
}

fn fixed(indices: &[Expr]) -> Option<Vec<String>> {
    let number = |index: &Expr| Some(index.as_integer()?.to_string());
    indices.iter().map(number).collect()
}

/// The start value of an array stands for those of all its members.
fn add_initials_of<'a>(member: &Name, whole: &'a Initial, initials: &mut Vec<&'a Initial>) {
    match whole {
        Initial::Struct(values) => {
            let value = values.iter().find(|(name, _)| name == member);
            initials.extend(value.map(|(_, value)| value));
        }
        Initial::Array(_) if has_true(whole) => initials.push(whole),
        _ => {}
    }
}
