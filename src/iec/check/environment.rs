//! All that a POU can refer to outside itself.

use rustc_hash::FxHashMap;

use crate::iec::library::{Body, Library};
use crate::iec::model::{Name, Pou, Type, Variable};
use crate::iec::standard;

/// Longer chains of aliases are taken for cycles.
const MAX_ALIASES: usize = 64;

/// Of two things with one name, that from the earlier library counts.
#[derive(Default)]
pub(in crate::iec) struct Environment<'a> {
    pub units: FxHashMap<Name, (&'a Pou, &'a Body, &'a Library)>,
    pub types: FxHashMap<Name, (&'a Variable, &'a Library)>,
    pub globals: FxHashMap<Name, (&'a Variable, &'a Library)>,
    pub tags: Vec<&'a Variable>,
    /// Each value of an enumeration, with its type.
    pub members: FxHashMap<Name, Type>,
    /// Whether a type that nothing declares may be anything, and something else at each use.
    pub has_unknowns: bool,
    /// Whether the rules are those of SCL, which converts numbers unasked and compares structures by their members.
    pub is_siemens: bool,
    /// Whether the format shows a drawing's elements, which otherwise need not be listed.
    pub needs_sheets: bool,
}

impl<'a> Environment<'a> {
    pub fn new(libraries: &[&'a Library]) -> Self {
        let mut all = Self::default();
        for &library in libraries.iter().rev() {
            all.units.extend(
                library
                    .units
                    .iter()
                    .map(|(pou, body)| (pou.name.clone(), (pou, body, library))),
            );
            all.types.extend(
                library
                    .types
                    .iter()
                    .map(|ty| (ty.name.clone(), (ty, library))),
            );
            all.globals.extend(
                library
                    .globals
                    .iter()
                    .map(|global| (global.name.clone(), (global, library))),
            );
            all.tags.extend(&library.tags);
            let variables = library
                .units
                .iter()
                .flat_map(|unit| &unit.0.variables)
                .map(|variable| (variable, variable.ty.clone()));
            for (declared, ty) in variables.chain(
                library
                    .types
                    .iter()
                    .map(|ty| (ty, Type::Named(ty.name.clone()))),
            ) {
                if let Type::Enum(members) = &declared.ty {
                    all.members
                        .extend(members.iter().map(|member| (member.clone(), ty.clone())));
                }
            }
        }
        all
    }

    pub fn pou(&self, name: &Name) -> Option<&'a Pou> {
        self.units
            .get(name)
            .map(|unit| unit.0)
            .or_else(|| standard::block(name))
    }

    /// What a declared type stands for. The name of a function block, or of an unknown type, stays.
    pub fn definition<'t>(&self, mut ty: &'t Type) -> &'t Type
    where
        'a: 't,
    {
        for _ in 0..MAX_ALIASES {
            let Some((declared, _)) = (if let Type::Named(name) = ty {
                self.types.get(name)
            } else {
                None
            }) else {
                break;
            };
            ty = &declared.ty;
        }
        ty
    }

    /// By name alone, so that a type which holds itself ends the comparison.
    fn is_alike(&self, a: &Type, b: &Type) -> bool {
        if let (Type::Named(a), Type::Named(b)) = (a, b) {
            a == b
        } else {
            self.is_same(a, b)
        }
    }

    pub fn is_same(&self, a: &Type, b: &Type) -> bool {
        match (a, b, self.definition(a), self.definition(b)) {
            (Type::Named(a), Type::Named(b), ..) if a == b => true,
            (.., Type::Named(a), Type::Named(b)) => a == b,
            (.., Type::Array(a, of_a), Type::Array(b, of_b)) => a == b && self.is_same(of_a, of_b),
            (.., Type::Enum(a), Type::Enum(b)) => a == b,
            (.., Type::Struct(a), Type::Struct(b)) if self.has_unknowns && !std::ptr::eq(a, b) => {
                a.len() == b.len()
                    && a.iter()
                        .zip(b)
                        .all(|(a, b)| a.name == b.name && self.is_alike(&a.ty, &b.ty))
            }
            (.., a, b) => {
                std::ptr::eq(a, b) || a.elementary().is_some() && a.elementary() == b.elementary()
            }
        }
    }
}
