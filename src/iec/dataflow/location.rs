//! Where a variable's values are kept, down to single ones.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::scan::Role;
use crate::base::diagnostic::Place;
use crate::iec::check::standard_block;
use crate::iec::diagram::address_key;
use crate::iec::model::{Elementary, Initial, Name, Pou, Project, Section, Type, Variable};

/// An array with more elements is not copied, as each would need a slot.
const MAX_ELEMENTS: i128 = 1000;

/// A variable, or a part of one.
#[derive(Clone)]
pub(in crate::iec) struct Location<'a> {
    /// Such as `Tank.Level`. It identifies the location.
    pub path: String,
    /// Never the name of a declared type.
    pub ty: &'a Type,
    /// The initial values that its declaration and its types give. The first one counts.
    pub initials: Vec<&'a Initial>,
    pub role: Role,
    /// The variable, if it is all of one.
    pub whole: Option<&'a Variable>,
    /// Whether it starts anew in each call.
    pub is_transient: bool,
    /// Whether others may change it between two scans.
    pub is_shared: bool,
    /// Whether a translation has added the variable or the member itself.
    pub is_generated: bool,
    /// Whether it lies in a pin of a global instance of one of the input's own blocks. That is the
    /// data block of SCL, through which a block meets the rest of the plant.
    pub is_in_global_pin: bool,
    pub place: Place,
}

impl<'a> Location<'a> {
    pub fn of(project: &'a Project, variable: &'a Variable, path: String) -> Self {
        let location = Self {
            path,
            ty: &variable.ty,
            initials: variable.initial.iter().collect(),
            role: role_of(variable),
            whole: Some(variable),
            is_transient: false,
            is_shared: is_shared(variable),
            is_generated: variable.generated,
            is_in_global_pin: false,
            place: variable.place,
        };
        location.resolved(project)
    }

    /// With the name of a declared type replaced by its definition.
    fn resolved(mut self, project: &'a Project) -> Self {
        while let Type::Named(name) = self.ty
            && let Some(declared) = project.types.iter().find(|ty| ty.name == *name)
        {
            self.ty = &declared.ty;
            self.initials.extend(&declared.initial);
        }
        self
    }

    /// The type of the function block, if it is an instance.
    pub fn block(&self) -> Option<&'a Name> {
        match self.ty {
            Type::Named(name) => Some(name),
            _ => None,
        }
    }

    /// Whether it is an array, a structure or an instance.
    pub fn is_compound(&self) -> bool {
        matches!(self.ty, Type::Array(..) | Type::Struct(_) | Type::Named(_))
    }

    /// Whether it has a value of its own, and is not there to be set from outside.
    pub fn is_setting(&self) -> bool {
        let has_initial = !self.initials.is_empty();
        match self.whole {
            Some(variable) => variable.constant || has_initial && variable.location.is_none(),
            None => has_initial,
        }
    }

    /// Its spellings in a drawing, and its address.
    pub fn aliases(&self) -> Vec<String> {
        let Some(variable) = self.whole else {
            return Vec::new();
        };
        let mut aliases = variable.drawn_as.clone();
        if let Some(address) = &variable.location
            && !aliases.contains(address)
        {
            aliases.push(address.clone());
        }
        aliases
    }

    /// A member of a structure, or a variable of an instance.
    pub fn member(&self, project: &'a Project, name: &Name) -> Option<Self> {
        let (members, role) = match self.ty {
            Type::Struct(members) => (members, self.role),
            Type::Named(block) => (&find_pou(project, block)?.variables, Role::Hidden),
            _ => return None,
        };
        let member = members.iter().find(|member| member.name == *name)?;
        let mut initials = self.initials_of_member(name);
        initials.extend(&member.initial);
        let path = format!("{}.{}", self.path, member.name);
        let part = self.part(path, &member.ty, initials);
        let is_generated = member.generated;
        let is_in_global_pin = match self.block() {
            Some(block) => self.shows(member, block, project),
            None => self.is_in_global_pin,
        };
        let part = Self {
            role,
            is_generated,
            is_in_global_pin,
            ..part
        };
        Some(part.resolved(project))
    }

    /// Whether this instance of the block is a global, and the variable is one of its pins.
    fn shows(&self, variable: &Variable, block: &Name, project: &Project) -> bool {
        let is_global = |whole: &Variable| whole.section == Section::Global && !whole.generated;
        matches!(variable.section, Section::Input | Section::Output)
            && !variable.generated
            && self.whole.is_some_and(is_global)
            && declared_pou(project, block).is_some_and(Pou::is_in_input)
    }

    /// Like [`Self::member`], but a block that is declared nowhere has any pin, of the type `ty`
    /// that its use shows.
    pub fn member_or_foreign_pin(
        &self,
        project: &'a Project,
        name: &Name,
        ty: Option<Elementary>,
    ) -> Option<Self> {
        if let Some(member) = self.member(project, name) {
            return Some(member);
        }
        let pin = self.part(self.foreign_pin_path(name), Type::of(ty?), Vec::new());
        Some(Self {
            role: Role::Hidden,
            ..pin
        })
    }

    /// In capitals, as no declaration settles the spelling.
    pub fn foreign_pin_path(&self, pin: &Name) -> String {
        format!("{}.{}", self.path, pin.to_ascii_uppercase())
    }

    fn initials_of_member(&self, name: &Name) -> Vec<&'a Initial> {
        let mut found = Vec::new();
        for initial in &self.initials {
            let Initial::Struct(members) = initial else {
                continue;
            };
            for (member, value) in members {
                if member == name {
                    found.push(value);
                }
            }
        }
        found
    }

    /// `None` if it is no array, or an index lies outside it.
    pub fn element(&self, project: &'a Project, indices: &[i128]) -> Option<Self> {
        let Type::Array(ranges, ty) = self.ty else {
            return None;
        };
        let position = position_in(ranges, indices)?;
        let initials = self
            .initials
            .iter()
            .filter_map(|initial| item_at(initial, position));
        let indices: Vec<String> = indices.iter().map(i128::to_string).collect();
        let path = format!("{}[{}]", self.path, indices.join(", "));
        Some(self.part(path, ty, initials.collect()).resolved(project))
    }

    /// Its members or its elements. `None` if it is a single value, or has too many.
    pub fn parts(&self, project: &'a Project) -> Option<Vec<Self>> {
        match self.ty {
            Type::Struct(members) => {
                let parts = members
                    .iter()
                    .map(|member| self.member(project, &member.name));
                parts.collect()
            }
            Type::Array(ranges, _) => {
                let [range] = &ranges[..] else { return None };
                if range.end() - range.start() >= MAX_ELEMENTS {
                    return None;
                }
                let parts = range.clone().map(|index| self.element(project, &[index]));
                parts.collect()
            }
            _ => None,
        }
    }

    fn part(&self, path: String, ty: &'a Type, initials: Vec<&'a Initial>) -> Self {
        Self {
            path,
            ty,
            initials,
            whole: None,
            ..*self
        }
    }
}

fn role_of(variable: &Variable) -> Role {
    match variable.section {
        _ if variable.generated => Role::Hidden,
        Section::Input => Role::Input,
        Section::Output | Section::Result => Role::Output,
        _ => Role::Local,
    }
}

fn is_shared(variable: &Variable) -> bool {
    let is_passed_in = matches!(
        variable.section,
        Section::Input | Section::InOut | Section::External | Section::Global
    );
    let address = variable.location.as_deref().unwrap_or_default();
    !variable.constant && (is_passed_in || address.starts_with("%I"))
}

/// The position of an element, in row-major order.
fn position_in(ranges: &[RangeInclusive<i128>], indices: &[i128]) -> Option<i128> {
    let mut position = 0;
    for (range, index) in ranges.iter().zip(indices) {
        if !range.contains(index) {
            return None;
        }
        let length = range.end() - range.start() + 1;
        position = position * length + index - range.start();
    }
    Some(position)
}

/// What the initial value of an array gives the element at a position.
fn item_at(initial: &Initial, position: i128) -> Option<&Initial> {
    let Initial::Array(items) = initial else {
        return None;
    };
    let mut end = 0;
    for (repeats, item) in items {
        end += i128::from(*repeats);
        if position < end {
            return Some(item);
        }
    }
    None
}

/// A POU of the project.
pub(super) fn declared_pou<'a>(project: &'a Project, name: &Name) -> Option<&'a Pou> {
    project.pous.iter().find(|pou| pou.name == *name)
}

/// A POU of the project, or else a standard block.
pub(super) fn find_pou<'a>(project: &'a Project, name: &Name) -> Option<&'a Pou> {
    declared_pou(project, name).or_else(|| standard_block(name))
}

/// The variable's address, in a form that is the same for all its spellings.
pub(super) fn address_of(variable: &Variable) -> Option<String> {
    let address = variable.location.as_deref()?;
    let is_incomplete = address.contains('*');
    if is_incomplete {
        None
    } else {
        Some(address_key(address))
    }
}

/// The first variable at each address. An address is one place, whatever it is called and
/// whichever POU uses it.
pub(super) fn by_address<'a>(
    project: &'a Project,
    main: &'a Pou,
) -> FxHashMap<String, Location<'a>> {
    let mut located = FxHashMap::default();
    let mut add = |variable: &'a Variable, pou: Option<&Name>| {
        if let Some(address) = address_of(variable) {
            located
                .entry(address)
                .or_insert_with(|| located_variable(project, variable, pou));
        }
    };
    let of_main = main
        .variables
        .iter()
        .filter(|variable| variable.section != Section::External);
    for variable in of_main.chain(&project.globals) {
        add(variable, None);
    }
    for pou in &project.pous {
        for variable in &pou.variables {
            add(variable, Some(&pou.name));
        }
    }
    located
}

/// `pou` is named in the path. What has an address is never hidden.
fn located_variable<'a>(
    project: &'a Project,
    variable: &'a Variable,
    pou: Option<&Name>,
) -> Location<'a> {
    let path = match pou {
        Some(pou) => format!("{pou}.{}", variable.name),
        None => variable.name.to_string(),
    };
    let mut location = Location::of(project, variable, path);
    if location.role == Role::Hidden {
        location.role = Role::Local;
    }
    location
}
