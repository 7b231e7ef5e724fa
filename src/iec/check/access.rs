//! Infers the types of variables and of their parts: members, pins and elements.

use std::ops::RangeInclusive;

use super::checker::Checker;
use super::classes::{Class, ClassId};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::library::Vendor;
use crate::iec::model::{Access, Expr, Name, Section, Step, Type, TypeSet, Variable};
use crate::iec::{Checked, standard};

/// A variable, or a part of one.
pub(super) struct Part {
    pub class: ClassId,
    /// False for a constant, and for an output of an instance.
    pub is_writable: bool,
}

pub(super) struct Array {
    pub element: ClassId,
    /// The indices of each dimension.
    ranges: Vec<RangeInclusive<i128>>,
}

impl Array {
    pub fn element_count(&self) -> i128 {
        let lengths = self
            .ranges
            .iter()
            .map(|range| range.end() - range.start() + 1);
        lengths.fold(1, i128::saturating_mul)
    }
}

/// Whether callers of the POU can see the variable.
pub(super) fn is_pin(variable: &Variable) -> bool {
    matches!(
        variable.section,
        Section::Input | Section::Output | Section::InOut
    )
}

/// Finds a pin by its name, or else by the standard name that CODESYS spells out.
pub(super) fn find_pin<'v>(
    pins: impl Iterator<Item = &'v Variable> + Clone,
    name: &Name,
) -> Option<&'v Variable> {
    find_named(pins.clone(), name).or_else(|| find_named(pins, &standard::pin(name)))
}

fn find_named<'v>(
    mut variables: impl Iterator<Item = &'v Variable>,
    name: &Name,
) -> Option<&'v Variable> {
    variables.find(|variable| variable.name == *name)
}

impl<'a> Checker<'a> {
    /// Also corrects the spelling of the names in it to that of their declarations.
    pub(super) fn infer_access(&mut self, access: &mut Access) -> Checked<Part> {
        let mut part = self.infer_root(&mut access.root)?;
        for position in 0..access.steps.len() {
            let foreign = self.classes.get(part.class).foreign.clone();
            let rest = &mut access.steps[position..];
            if let Some(foreign) = foreign.filter(|_| !self.environment.has_unknowns) {
                part.class = self.infer_foreign_part(&foreign, rest)?;
                break;
            }
            match &mut rest[0] {
                Step::Field(name) if position == 0 && self.is_untyped(&access.root, part.class) => {
                    return Err(self.unknown_owner(&access.root, name));
                }
                Step::Field(name) => {
                    let member = self.member(part.class, name)?;
                    part.class = member.class;
                    part.is_writable &= member.is_writable;
                }
                Step::Index(indices) => {
                    part.class = self.infer_element(&access.root, part.class, indices)?
                }
            }
        }
        Ok(part)
    }

    /// A part of a type that nothing declares, however deep it lies.
    fn infer_foreign_part(&mut self, ty: &Name, steps: &mut [Step]) -> Checked<ClassId> {
        let mut path = Vec::new();
        for step in steps {
            match step {
                Step::Field(name) => path.push(name.to_string()),
                Step::Index(indices) => {
                    for index in indices {
                        self.expect_in(index, TypeSet::INTEGERS)?;
                    }
                    path.push("[]".into());
                }
            }
        }
        Ok(self.foreign_pin(ty, &path.join(".").into()))
    }

    fn infer_root(&mut self, name: &mut Name) -> Checked<Part> {
        let binding = self.resolve(name)?;
        let variable = &self.variables[binding.position];
        *name = variable.name.clone();
        let is_writable = !variable.constant;
        // An unknown type may be something else at each use, so each gets a class of its own.
        let class = if self.environment.has_unknowns && matches!(variable.ty, Type::Named(_)) {
            self.class_of(&variable.ty.clone())
        } else {
            binding.class
        };
        Ok(Part { class, is_writable })
    }

    /// `root` is the variable that the array is in.
    fn infer_element(
        &mut self,
        root: &Name,
        owner: ClassId,
        indices: &mut [Expr],
    ) -> Checked<ClassId> {
        if self.takes_any_index(owner) {
            for index in indices {
                self.expect_in(index, TypeSet::INTEGERS)?;
            }
            return Ok(self.foreign_unit(root));
        }
        let array = self.array(owner)?;
        if array.ranges.len() != indices.len() {
            let message = format!("`{root}` takes {} indices", array.ranges.len());
            return Err(self.error(Code::TypeClash, message, "give one for each dimension"));
        }
        for (index, range) in indices.iter_mut().zip(&array.ranges) {
            self.expect_in(index, TypeSet::INTEGERS)?;
            if index
                .as_integer()
                .is_some_and(|index| !range.contains(&index))
            {
                return Err(self.index_outside(root, range));
            }
        }
        Ok(array.element)
    }

    /// Whether it can be indexed although it is not known to be an array. SCL takes a character of
    /// a string as it does an element of an array.
    fn takes_any_index(&self, class: ClassId) -> bool {
        let is_unknown = self.classes.get(class).foreign.is_some();
        let is_string = self.classes.is_known_in(class, TypeSet::STRINGS);
        self.environment.has_unknowns && is_unknown || self.environment.is_siemens && is_string
    }

    /// Whether a diagram uses the variable, and nothing declares it.
    fn is_untyped(&self, name: &Name, class: ClassId) -> bool {
        let class = self.classes.get(class);
        let is_open = class.set == TypeSet::ANY && class.foreign.is_none();
        let variable = self.scope.get(name).map(|it| &self.variables[it.position]);
        is_open && variable.is_some_and(|it| matches!(it.ty, Type::Unknown) && !it.generated)
    }

    fn unknown_owner(&self, owner: &Name, member: &Name) -> Diagnostic {
        let message = format!("`{owner}` is not declared, so `{owner}.{member}` is unknown");
        let hint = "export its list of globals too, or give its declaration with --with";
        self.error(Code::Undeclared, message, hint)
    }

    fn index_outside(&self, root: &Name, range: &RangeInclusive<i128>) -> Diagnostic {
        self.error(
            Code::BadValue,
            format!("this index lies outside `{root}`"),
            format!("use {} to {}", range.start(), range.end()),
        )
    }

    /// The array that a class must be.
    pub(super) fn array(&mut self, class: ClassId) -> Checked<Array> {
        let class = self.classes.get(class).clone();
        let Some(Type::Array(ranges, element)) = self.definition_of(&class) else {
            let message = format!("this needs an array, not {}", class.described());
            return Err(self.error(Code::TypeClash, message, "declare it as an array"));
        };
        Ok(Array {
            element: self.class_of(element),
            ranges: ranges.clone(),
        })
    }

    /// A member of a structure, or a pin of an instance. Corrects the spelling of its name.
    pub(super) fn member(&mut self, owner: ClassId, name: &mut Name) -> Checked<Part> {
        let owner = self.classes.get(owner).clone();
        let declared = owner.derived.as_ref();
        let found = declared.and_then(|ty| self.environment.member(ty, name));
        let member = match (self.definition_of(&owner), &owner.foreign) {
            (Some(Type::Struct(members)), _) => {
                found.ok_or_else(|| self.no_such_member(&owner, name, members))?
            }
            (Some(Type::Named(block)), _) => match found {
                Some(variable) if self.can_see(variable) => variable,
                _ => self.variable_of_block(&owner, block, name)?,
            },
            (_, Some(foreign)) => {
                let class = self.foreign_pin(foreign, name);
                return Ok(Part {
                    class,
                    is_writable: true,
                });
            }
            _ => return Err(self.no_such_member(&owner, name, [])),
        };
        *name = member.name.clone();
        Ok(Part {
            class: self.class_of(&member.ty),
            is_writable: member.section != Section::Output,
        })
    }

    /// Only vendors let others see more of an instance than its pins.
    fn can_see(&self, variable: &Variable) -> bool {
        self.vendor != Vendor::None || is_pin(variable)
    }

    /// One that the block may declare under another name.
    fn variable_of_block(&self, owner: &Class, block: &Name, name: &Name) -> Checked<&'a Variable> {
        let variables: &[Variable] = match self.environment.pou(block) {
            Some(pou) => &pou.variables,
            None => &[],
        };
        let visible = variables.iter().filter(|variable| self.can_see(variable));
        if let Some(found) = find_pin(visible, name) {
            return Ok(found);
        }
        // All of Siemens' counters have the outputs of CTUD.
        if self.environment.is_siemens
            && (name.is("QU") || name.is("QD"))
            && standard::block(block).is_some_and(|it| it.name.starts_with("CT"))
            && let Some(output) = find_named(variables.iter(), &"Q".into())
        {
            return Ok(output);
        }
        let pins = variables.iter().filter(|variable| is_pin(variable));
        Err(self.no_such_member(owner, name, pins))
    }

    fn no_such_member<'v>(
        &self,
        owner: &Class,
        name: &Name,
        offered: impl IntoIterator<Item = &'v Variable>,
    ) -> Diagnostic {
        let names = offered.into_iter().map(|member| &*member.name);
        let message = format!("{} has no `{name}`", owner.described());
        self.error(Code::UnknownPin, message, suggest(name, names))
    }
}
