//! All that a POU can refer to outside itself.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::iec::finder::{Finder, LONG_LIST};
use crate::iec::library::{Action, Body, Library, Vendor};
use crate::iec::model::{Name, Pou, Type, Variable};
use crate::iec::standard;

/// Longer chains of aliases are taken for cycles.
const MAX_ALIASES: usize = 64;

/// The declarations of several libraries, each with the library that it is from. Of two things
/// with one name, that from the earlier library counts.
#[derive(Default)]
pub(in crate::iec) struct Environment<'a> {
    pub units: FxHashMap<Name, (&'a Pou, &'a Body, &'a Library)>,
    pub types: FxHashMap<Name, (&'a Variable, &'a Library)>,
    pub globals: FxHashMap<Name, (&'a Variable, &'a Library)>,
    /// The types that cannot be read.
    pub faults: FxHashMap<Name, (&'a Diagnostic, &'a Library)>,
    /// The plain names of such as `List.Global`.
    pub aliases: FxHashMap<Name, Name>,
    /// The number of each block that a symbol table names, and the symbol of each such number.
    pub synonyms: FxHashMap<Name, Name>,
    /// For the structures and the blocks that have many members, by their names.
    pub finders: FxHashMap<Name, Finder>,
    /// The rows of tag tables. A POU that uses one gets it as a variable of its own.
    pub tags: Vec<&'a Variable>,
    pub tag_finder: Finder,
    /// The name of the global or the tag at each address, once SCL has asked for one.
    pub located: OnceLock<FxHashMap<String, Name>>,
    /// Each value of an enumeration, with its type.
    pub members: FxHashMap<Name, Type>,
    /// Whether a type that nothing declares may be anything, and something else at each use.
    pub has_unknowns: bool,
    /// Whether the rules are those of SCL, which converts numbers implicitly and compares
    /// structures by their members.
    pub is_siemens: bool,
    /// Whether the format shows a drawing's elements, which otherwise need not be listed.
    pub needs_sheets: bool,
}

impl<'a> Environment<'a> {
    pub fn new(libraries: &[&'a Library]) -> Self {
        let mut environment = Self::default();
        for library in libraries.iter().rev() {
            environment.add_library(library);
        }
        environment
    }

    /// Its declarations replace those of the same names.
    fn add_library(&mut self, library: &'a Library) {
        for (pou, body) in &library.units {
            self.units.insert(pou.name.clone(), (pou, body, library));
            self.add_finder(&pou.name, &pou.variables);
            for variable in &pou.variables {
                self.add_enum_values(variable, &variable.ty);
            }
        }
        for declared in &library.types {
            self.types
                .insert(declared.name.clone(), (declared, library));
            self.add_enum_values(declared, &Type::Named(declared.name.clone()));
            if let Type::Struct(members) = &declared.ty {
                self.add_finder(&declared.name, members);
            }
        }
        for global in &library.globals {
            self.globals.insert(global.name.clone(), (global, library));
        }
        for (name, fault) in &library.faults {
            self.faults.insert(name.clone(), (fault, library));
        }
        self.aliases.extend(library.aliases.clone());
        self.tags.extend(&library.tags);
        for (symbol, number) in &library.block_symbols {
            self.synonyms.insert(symbol.clone(), number.clone());
            self.synonyms.insert(number.clone(), symbol.clone());
        }
    }

    fn add_finder(&mut self, owner: &Name, members: &[Variable]) {
        if members.len() > LONG_LIST {
            self.finders.insert(owner.clone(), Finder::default());
        }
    }

    /// Those of a structure, or the variables of a block. `None` for any other type.
    pub fn members_of<'t>(&self, ty: &'t Type) -> Option<&'t [Variable]>
    where
        'a: 't,
    {
        match self.definition(ty) {
            Type::Struct(members) => Some(members),
            Type::Named(block) => Some(&self.pou(block)?.variables),
            _ => None,
        }
    }

    /// The first of [its members](Self::members_of) with this name.
    pub fn member<'t>(&self, ty: &'t Type, name: &Name) -> Option<&'t Variable>
    where
        'a: 't,
    {
        let members = self.members_of(ty)?;
        match ty {
            Type::Named(owner) if self.finders.contains_key(owner) => {
                Some(&members[self.finders[owner].position(members, name)?])
            }
            _ => members.iter().find(|member| member.name == *name),
        }
    }

    /// If the declaration lists the values of an enumeration, gives them the type `ty`.
    fn add_enum_values(&mut self, declared: &Variable, ty: &Type) {
        if let Type::Enum(values) = &declared.ty {
            for value in values {
                self.members.insert(value.clone(), ty.clone());
            }
        }
    }

    /// A declared POU, or else a standard function block.
    pub fn pou(&self, name: &Name) -> Option<&'a Pou> {
        match self.units.get(name) {
            Some((pou, ..)) => Some(pou),
            None => standard::block(name),
        }
    }

    pub fn actions_of(&self, pou: &Name) -> &'a [Action] {
        let library = self.units.get(pou).map(|&(.., library)| library);
        let actions = library.and_then(|library| library.actions.get(pou));
        actions.map_or(&[], Vec::as_slice)
    }

    pub fn global_or_tag(&self, name: &Name) -> Option<&'a Variable> {
        let global = self.globals.get(name).map(|&(global, _)| global);
        global.or_else(|| self.tag(name))
    }

    pub fn tag(&self, name: &Name) -> Option<&'a Variable> {
        Some(self.tags[self.tag_finder.position(&self.tags, name)?])
    }

    /// The dialect of the POU, the type or the global of this name.
    pub fn vendor_of(&self, name: &Name) -> Vendor {
        if self.is_siemens {
            return Vendor::Siemens;
        }
        let declaration = || self.types.get(name).or_else(|| self.globals.get(name));
        let library = (self.units.get(name).map(|&(.., library)| library))
            .or_else(|| declaration().map(|&(_, library)| library));
        library.map_or(Vendor::None, |library| library.vendor)
    }

    /// Whether this POU calculates in 32 bits at least, as CODESYS does. What a controller's tables
    /// have written says its own widths.
    pub(super) fn widens_in(&self, pou: &Name) -> bool {
        let is_written = matches!(self.units.get(pou), Some((_, Body::Written, _)));
        self.vendor_of(pou) == Vendor::Codesys && !is_written
    }

    /// What a declared type stands for. The name of a function block, or of an unknown type, stays.
    pub fn definition<'t>(&self, mut ty: &'t Type) -> &'t Type
    where
        'a: 't,
    {
        for _ in 0..MAX_ALIASES {
            let Type::Named(name) = ty else { break };
            let Some((declared, _)) = self.types.get(name) else {
                break;
            };
            ty = &declared.ty;
        }
        ty
    }

    /// Whether two types are one. Lengths of strings and subranges do not count.
    pub fn is_same(&self, a: &Type, b: &Type) -> bool {
        if let (Type::Named(a), Type::Named(b)) = (a, b)
            && a == b
        {
            return true;
        }
        match (self.definition(a), self.definition(b)) {
            (Type::Named(a), Type::Named(b)) => a == b,
            (Type::Array(a_ranges, a), Type::Array(b_ranges, b)) => {
                a_ranges == b_ranges && self.is_same(a, b)
            }
            (Type::Enum(a), Type::Enum(b)) => a == b,
            (a, b) if std::ptr::eq(a, b) => true,
            (Type::Struct(a), Type::Struct(b)) if self.has_unknowns => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.is_same_member(a, b))
            }
            (a, b) => a.elementary().is_some() && a.elementary() == b.elementary(),
        }
    }

    /// Named types count by name alone, so that a type which holds itself ends the comparison.
    fn is_same_member(&self, a: &Variable, b: &Variable) -> bool {
        if a.name != b.name {
            return false;
        }
        let is_inline = a.ty.is_inline_structure() || b.ty.is_inline_structure();
        match (&a.ty, &b.ty) {
            (Type::Named(a), Type::Named(b)) if !is_inline => a == b,
            (a, b) => self.is_same(a, b),
        }
    }
}
