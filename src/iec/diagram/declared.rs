//! Finds the declaration of a variable that is drawn, or makes one.

use rustc_hash::FxHashMap;

use super::identity::Identity;
use super::spelling::{address_key, tag_key};
use crate::iec::check::{Environment, types_at};
use crate::iec::model::{Elementary, Name, Pou, Section, Type, Variable};

/// A declaration records this many tags of its variable, and as many addresses.
const MAX_SPELLINGS: usize = 8;

/// Declarations by each of their spellings, and by their address.
#[derive(Default)]
pub(super) struct Declared<'a> {
    by_tag: FxHashMap<String, &'a Variable>,
    by_address: FxHashMap<String, &'a Variable>,
}

impl<'a> Declared<'a> {
    /// The POU's own variables hide the globals, and those the rows of tag tables.
    pub fn new(pou: &'a Pou, environment: &Environment<'a>) -> Self {
        let globals = environment.globals.values();
        let mut globals: Vec<&Variable> = globals.map(|(global, _)| *global).collect();
        globals.sort_by(|a, b| a.name.cmp(&b.name));

        let mut declared = Self::default();
        let tags = environment.tags.iter().copied();
        for variable in tags.chain(globals).chain(&pou.variables) {
            declared.add(variable);
        }
        declared
    }

    fn add(&mut self, variable: &'a Variable) {
        self.by_tag.insert(tag_key(&variable.name), variable);
        if let Some(address) = &variable.location {
            self.by_address.insert(address_key(address), variable);
        }
        for spelling in &variable.drawn_as {
            self.by_tag.insert(tag_key(spelling), variable);
            self.by_address.insert(address_key(spelling), variable);
        }
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.by_tag.contains_key(&tag_key(tag))
    }

    pub fn find(&self, identity: &Identity) -> Option<&'a Variable> {
        let mut tags = identity.tags().chain(identity.nicknames());
        let by_tag = tags.find_map(|tag| self.by_tag.get(&tag_key(tag)));
        let by_address = || {
            let mut addresses = identity.addresses();
            addresses.find_map(|address| self.by_address.get(&address_key(address)))
        };
        by_tag.or_else(by_address).copied()
    }
}

/// A local variable with all that its row of a tag table and the drawing say of it, in that order.
pub(super) fn declaration(identity: &Identity, name: Name, row: Option<&Variable>) -> Variable {
    let place = identity.place().into();
    let mut variable = match row {
        Some(row) => Variable {
            name,
            section: Section::Local,
            place,
            ..row.clone()
        },
        None => Variable::new(name, Type::Unknown, place),
    };
    note_spellings(&mut variable, identity, row);

    let printed_type = identity.printed_type();
    if let (Type::Unknown, Some(ty)) = (&variable.ty, printed_type) {
        variable.ty = Type::Elementary(ty);
    }
    variable.location = location(variable.location.take(), identity, printed_type);
    if variable.description.is_empty() {
        variable.description = identity.description();
    }
    variable
}

fn note_spellings(variable: &mut Variable, identity: &Identity, row: Option<&Variable>) {
    let mut spellings: Vec<&str> = Vec::new();
    if let Some(row) = row {
        spellings.push(&row.name);
        // An address of IEC 61131-3 stays the location. A maker's own is only a spelling.
        let address = row.location.as_deref();
        spellings.extend(address.filter(|address| types_at(address).is_none()));
    }
    let tags = identity.tags().chain(identity.nicknames());
    spellings.extend(tags.take(MAX_SPELLINGS));
    spellings.extend(identity.addresses().take(MAX_SPELLINGS));

    for spelling in spellings {
        if !variable.drawn_as.iter().any(|known| known == spelling) {
            variable.drawn_as.push(spelling.into());
        }
    }
    if variable.drawn_as == [&*variable.name] {
        variable.drawn_as.clear();
    }
}

/// The first address of IEC 61131-3 that suits the type. matiec has no TIME at an address, for one.
fn location(stated: Option<String>, identity: &Identity, ty: Option<Elementary>) -> Option<String> {
    let normal = |address: &str| address.to_ascii_uppercase().replace(' ', "");
    let suits = |address: &String| match types_at(address) {
        Some(types) => ty.is_none_or(|ty| ty.is_in(types)),
        None => false,
    };
    let drawn = identity.addresses().map(normal);
    stated.into_iter().chain(drawn).find(suits)
}
