//! Sets of expressions and variables that must have one type, each with the types that it may
//! still have.

use petgraph::unionfind::UnionFind;

use super::environment::Environment;
use crate::iec::model::{Elementary, Name, Type, TypeSet};

/// The class of an elementary type has the number of that type.
pub(super) type ClassId = u32;

pub(super) const BOOL: ClassId = Elementary::Bool as ClassId;
pub(super) const TIME: ClassId = Elementary::Time as ClassId;

/// What is known of a type.
#[derive(Clone)]
pub(super) struct Class {
    /// The types that it may still have.
    pub set: TypeSet,
    /// The type as it was declared, if it is not elementary.
    pub derived: Option<Type>,
    /// The name of a type that nothing declares.
    pub foreign: Option<Name>,
    /// Whether it holds a literal such as 1, which could be a BOOL but more likely is not.
    pub is_numeric: bool,
    /// Whether it holds data rather than power, and so is no BOOL unless logic works on it.
    pub is_data: bool,
}

impl From<TypeSet> for Class {
    fn from(set: TypeSet) -> Self {
        Self {
            set,
            derived: None,
            foreign: None,
            is_numeric: false,
            is_data: false,
        }
    }
}

impl Class {
    pub fn derived(ty: &Type) -> Self {
        Self {
            derived: Some(ty.clone()),
            ..TypeSet::DERIVED.into()
        }
    }

    pub fn foreign(name: &Name) -> Self {
        Self {
            foreign: Some(name.clone()),
            ..TypeSet::ANY.into()
        }
    }

    pub fn numeric(set: TypeSet) -> Self {
        Self {
            is_numeric: true,
            ..set.into()
        }
    }

    pub fn data() -> Self {
        Self {
            is_data: true,
            ..TypeSet::ANY.into()
        }
    }

    /// Its elementary type, or the likeliest one.
    pub fn likeliest(&self) -> Option<Elementary> {
        if let Some(only) = self.set.only() {
            return Some(only);
        }
        let is_unlike_bool = self.is_numeric || self.is_data && self.set != TypeSet::BITS;
        self.set
            .iter()
            .find(|ty| !is_unlike_bool || *ty != Elementary::Bool)
    }

    /// Whether it may still have several types.
    pub fn is_undecided(&self) -> bool {
        self.set.only().is_none() && self.derived.is_none()
    }

    pub fn is_structure(&self) -> bool {
        matches!(self.derived, Some(Type::Struct(_)))
    }

    /// In words, for a message.
    pub fn described(&self) -> String {
        match (&self.derived, self.set.only()) {
            (Some(ty @ Type::Named(name)), _) if ty.is_inline_structure() => {
                format!("the structure {name}")
            }
            (Some(Type::Named(name)), _) => format!("the type {name}"),
            (Some(Type::Array(..)), _) => "an array".into(),
            (Some(_), _) => "a structure or an enumeration".into(),
            (None, Some(ty)) => format!("the type {}", ty.name()),
            (None, None) => describe_set(self.set).into(),
        }
    }

    /// What is known of a type that is in both classes. `None` if there can be no such type.
    fn merged(&self, other: &Class, environment: &Environment) -> Option<Class> {
        if let (Some(a), Some(b)) = (&self.derived, &other.derived)
            && !environment.is_same(a, b)
        {
            return None;
        }
        let set = self.set & other.set;
        if set == TypeSet::NONE {
            return None;
        }
        let foreign = match set.only() {
            Some(_) => None,
            None => self.foreign.as_ref().or(other.foreign.as_ref()),
        };
        Some(Class {
            set,
            derived: self.derived.as_ref().or(other.derived.as_ref()).cloned(),
            foreign: foreign.cloned(),
            is_numeric: self.is_numeric || other.is_numeric,
            is_data: self.is_data || other.is_data,
        })
    }
}

/// The words for the narrowest group that holds all these types.
fn describe_set(set: TypeSet) -> &'static str {
    let groups = [
        (TypeSet::INTEGERS, "an integer"),
        (TypeSet::REALS, "a real number"),
        (TypeSet::BITS, "a BOOL or a bit string"),
        (TypeSet::STRINGS, "a string"),
        (TypeSet::NUMBERS | TypeSet::BITS, "a number"),
        (TypeSet::MAGNITUDES, "a number or a time"),
    ];
    for (group, words) in groups {
        if set & group == set {
            return words;
        }
    }
    "an elementary type"
}

pub(super) struct Classes {
    sets: UnionFind<ClassId>,
    /// Only the entry at the root of a set is up to date.
    classes: Vec<Class>,
}

impl Classes {
    /// Each elementary type starts with the class of its own number.
    pub fn new() -> Self {
        let singletons = TypeSet::ELEMENTARY.iter().map(TypeSet::from);
        let classes: Vec<Class> = singletons.map(Class::from).collect();
        Self {
            sets: UnionFind::new(classes.len()),
            classes,
        }
    }

    /// A new class, unless it has only one elementary type, which has a class already.
    pub fn add(&mut self, class: impl Into<Class>) -> ClassId {
        let class = class.into();
        if let Some(ty) = class.set.only() {
            return ty as ClassId;
        }
        self.classes.push(class);
        self.sets.new_set()
    }

    pub fn get(&self, class: ClassId) -> &Class {
        &self.classes[self.sets.find(class) as usize]
    }

    /// The elementary type of a class, if it can have no other.
    pub fn known_type(&self, class: ClassId) -> Option<Elementary> {
        self.get(class).set.only()
    }

    /// Whether its type is known, and is one of these.
    pub fn is_known_in(&self, class: ClassId, set: TypeSet) -> bool {
        self.known_type(class).is_some_and(|ty| ty.is_in(set))
    }

    /// Makes two classes one, or leaves them alone if they have no type in common.
    pub fn unify(&mut self, a: ClassId, b: ClassId, environment: &Environment) -> bool {
        if self.sets.equiv(a, b) {
            return true;
        }
        let Some(merged) = self.get(a).merged(self.get(b), environment) else {
            return false;
        };
        self.sets.union(a, b);
        let root = self.sets.find_mut(a);
        self.classes[root as usize] = merged;
        true
    }
}
