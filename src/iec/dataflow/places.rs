//! Where a variable's values are kept, down to single ones.

use rustc_hash::FxHashMap;

use super::Role;
use crate::base::diagnostic::Place;
use crate::iec::diagram::address_key;
use crate::iec::model::{Initial, Name, Pou, Project, Section, Type, Variable};
use crate::iec::standard;

#[derive(Clone)]
pub(super) struct Location<'a> {
    pub path: String,
    /// Never the name of a declared type.
    pub ty: &'a Type,
    /// The first one counts.
    pub initials: Vec<&'a Initial>,
    pub role: Role,
    /// The variable, if it is all of one.
    pub whole: Option<&'a Variable>,
    /// Whether it starts anew in each call.
    pub is_transient: bool,
    pub is_shared: bool,
    pub place: Place,
}

pub(super) fn find_pou<'a>(project: &'a Project, name: &Name) -> Option<&'a Pou> {
    project
        .pous
        .iter()
        .find(|pou| pou.name == *name)
        .or_else(|| standard::checked_block(name))
}

pub(super) fn address(variable: &Variable) -> Option<String> {
    variable
        .location
        .as_deref()
        .filter(|address| !address.contains('*'))
        .map(address_key)
}

/// An address is one place, whatever it is called and whichever POU uses it.
pub(super) fn by_address<'a>(
    project: &'a Project,
    main: &'a Pou,
) -> FxHashMap<String, Location<'a>> {
    let outer = main
        .variables
        .iter()
        .filter(|own| own.section != Section::External)
        .chain(&project.globals);
    let inner = project
        .pous
        .iter()
        .flat_map(|pou| pou.variables.iter().map(move |own| (Some(&pou.name), own)));
    let mut located = FxHashMap::default();
    for (pou, variable) in outer.map(|own| (None, own)).chain(inner) {
        let Some(address) = address(variable) else {
            continue;
        };
        located.entry(address).or_insert_with(|| {
            let path = pou.map_or(variable.name.to_string(), |pou| {
                format!("{pou}.{}", variable.name)
            });
            let location = Location::of(project, variable, path);
            Location {
                role: if location.role == Role::Hidden {
                    Role::Local
                } else {
                    location.role
                },
                ..location
            }
        });
    }
    located
}

impl<'a> Location<'a> {
    pub fn of(project: &'a Project, variable: &'a Variable, path: String) -> Self {
        let role = match variable.section {
            _ if variable.generated => Role::Hidden,
            Section::Input => Role::Input,
            Section::Output | Section::Result => Role::Output,
            _ => Role::Local,
        };
        let initials = variable.initial.iter().collect();
        let is_passed = matches!(
            variable.section,
            Section::Input | Section::InOut | Section::External | Section::Global
        );
        Self {
            path,
            ty: &variable.ty,
            initials,
            role,
            whole: Some(variable),
            is_transient: false,
            is_shared: !variable.constant
                && (is_passed
                    || variable
                        .location
                        .as_ref()
                        .is_some_and(|own| own.starts_with("%I"))),
            place: variable.place,
        }
        .defined(project)
    }

    fn defined(mut self, project: &'a Project) -> Self {
        while let Some(declared) = project
            .types
            .iter()
            .find(|declared| matches!(self.ty, Type::Named(name) if *name == declared.name))
        {
            self.ty = &declared.ty;
            self.initials.extend(&declared.initial);
        }
        self
    }

    /// The type of the function block, if it is an instance.
    pub fn block(&self) -> Option<&'a Name> {
        if let Type::Named(name) = self.ty {
            Some(name)
        } else {
            None
        }
    }

    fn members(&self, project: &'a Project) -> &'a [Variable] {
        match self.ty {
            Type::Struct(members) => members,
            Type::Named(name) => find_pou(project, name).map_or(&[], |pou| &pou.variables),
            _ => &[],
        }
    }

    pub fn member(&self, project: &'a Project, name: &Name) -> Option<Self> {
        let member = self
            .members(project)
            .iter()
            .find(|member| member.name == *name)?;
        let given = self.initials.iter().flat_map(|initial| {
            if let Initial::Struct(all) = initial {
                &all[..]
            } else {
                &[]
            }
        });
        let initials = given
            .filter(|given| given.0 == *name)
            .map(|given| &given.1)
            .chain(&member.initial)
            .collect();
        let role = if self.block().is_some() {
            Role::Hidden
        } else {
            self.role
        };
        let path = format!("{}.{}", self.path, member.name);
        Some(
            Self {
                path,
                ty: &member.ty,
                initials,
                role,
                whole: None,
                ..*self
            }
            .defined(project),
        )
    }

    pub fn element(&self, project: &'a Project, indices: &[i128]) -> Option<Self> {
        let Type::Array(ranges, ty) = self.ty else {
            return None;
        };
        let step = |position: i128, (range, index): (&std::ops::RangeInclusive<i128>, &i128)| {
            range
                .contains(index)
                .then(|| position * (range.end() - range.start() + 1) + index - range.start())
        };
        let position = ranges.iter().zip(indices).try_fold(0, step)?;
        let given = |initial: &&'a Initial| {
            let (Initial::Array(items), mut passed) = (*initial, 0) else {
                return None;
            };
            items
                .iter()
                .find(|item| {
                    passed += i128::from(item.0);
                    passed > position
                })
                .map(|item| &item.1)
        };
        let path = format!(
            "{}[{}]",
            self.path,
            indices
                .iter()
                .map(i128::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        );
        Some(
            Self {
                path,
                ty,
                initials: self.initials.iter().filter_map(given).collect(),
                whole: None,
                ..*self
            }
            .defined(project),
        )
    }

    /// Its members or its elements. `None` if it is a single value, or has too many.
    pub fn parts(&self, project: &'a Project) -> Option<Vec<Self>> {
        match self.ty {
            Type::Struct(members) => members
                .iter()
                .map(|member| self.member(project, &member.name))
                .collect(),
            Type::Array(ranges, _)
                if ranges.len() == 1 && ranges[0].end() - ranges[0].start() < 1000 =>
            {
                ranges[0]
                    .clone()
                    .map(|index| self.element(project, &[index]))
                    .collect()
            }
            _ => None,
        }
    }
}
