//! The declarations of one file that others may use, by their names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::finder::{Finder, LONG_LIST};
use crate::iec::library::{Body, Library};
use crate::iec::model::{Name, Pou, PouKind, Type, Variable};

#[derive(Debug, Default)]
pub(super) struct Catalogue {
    entries: FxHashMap<Name, Vec<Entry>>,
}

#[derive(Debug)]
enum Entry {
    Block(Pou),
    /// With the finder for its members.
    Type(Variable, Finder),
    Global(Variable),
    /// A value of the enumeration with this name.
    Value(Name),
    /// A name such as `Mode.Idle`, and the plain name for it. It is listed under its first part.
    Alias(Name, Name),
}

impl Catalogue {
    /// Programs are left out, as nothing calls them, and so is a block whose pins are not known.
    pub fn of(library: &Library) -> Self {
        let mut catalogue = Self::default();
        for (pou, body) in &library.units {
            let is_unread = matches!(body, Body::Faulty(_)) && pou.variables.is_empty()
                || library.faulty_interfaces.contains_key(&pou.name);
            if pou.kind != PouKind::Program && !is_unread {
                catalogue.add(&pou.name, Entry::Block(interface_of(pou)));
            }
        }
        for declared in &library.types {
            let entry = Entry::Type(declared.clone(), Finder::default());
            catalogue.add(&declared.name, entry);
            if let Type::Enum(values) = &declared.ty {
                for value in values {
                    catalogue.add(value, Entry::Value(declared.name.clone()));
                }
            }
        }
        for global in &library.globals {
            catalogue.add(&global.name, Entry::Global(global.clone()));
        }
        for (qualified, plain) in &library.aliases {
            if let Some((owner, _)) = qualified.split_once('.') {
                let entry = Entry::Alias(qualified.clone(), plain.clone());
                catalogue.add(&owner.into(), entry);
            }
        }
        catalogue
    }

    fn add(&mut self, name: &Name, entry: Entry) {
        self.entries.entry(name.clone()).or_default().push(entry);
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.entries.keys()
    }

    pub fn has(&self, name: &Name) -> bool {
        self.entries.contains_key(name)
    }

    /// Adds what has this name to the library, and returns the names that it needs in turn. Of a
    /// long structure, only the `mentioned` members are copied.
    pub fn copy(&self, name: &Name, mentioned: &FxHashSet<Name>, to: &mut Library) -> Vec<Name> {
        let mut needed = Vec::new();
        for entry in self.entries.get(name).into_iter().flatten() {
            match entry {
                Entry::Block(pou) => {
                    let types = pou.variables.iter().flat_map(|own| own.ty.names());
                    needed.extend(types.cloned());
                    to.units.push((pou.clone(), Body::Missing));
                }
                Entry::Type(declared, finder) => {
                    let declared = abridged(declared, finder, mentioned);
                    needed.extend(declared.ty.names().into_iter().cloned());
                    to.types.push(declared);
                }
                Entry::Global(global) => {
                    needed.extend(global.ty.names().into_iter().cloned());
                    to.globals.push(global.clone());
                }
                Entry::Value(enumeration) => needed.push(enumeration.clone()),
                Entry::Alias(qualified, plain) => {
                    needed.push(plain.clone());
                    to.aliases.insert(qualified.clone(), plain.clone());
                }
            }
        }
        needed
    }
}

fn interface_of(pou: &Pou) -> Pou {
    Pou {
        variables: pou.variables.clone(),
        ..Pou::new(pou.name.clone(), pou.kind, pou.place)
    }
}

/// One data block may have a member for each of thousands of files, which all use it.
fn abridged(declared: &Variable, finder: &Finder, mentioned: &FxHashSet<Name>) -> Variable {
    let members = match &declared.ty {
        Type::Struct(members) if members.len() > LONG_LIST => members,
        _ => return declared.clone(),
    };
    let found = mentioned.iter().map(|name| finder.position(members, name));
    let mut positions: Vec<usize> = found.flatten().collect();
    positions.sort_unstable();
    let kept = positions.into_iter().map(|position| &members[position]);
    let ty = Type::Struct(kept.cloned().collect());
    Variable::new(declared.name.clone(), ty, declared.place)
}
