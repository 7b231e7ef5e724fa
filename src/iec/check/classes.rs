//! Sets of expressions and variables that must have one type, each with the types that it may still have.

use petgraph::unionfind::UnionFind;

use super::Environment;
use crate::iec::model::{Elementary, Name, Type, TypeSet};

pub(super) type ClassId = u32;

#[derive(Clone)]
pub(super) struct Class {
    pub set: TypeSet,
    pub derived: Option<Type>,
    /// The name of a type that nothing declares.
    pub foreign: Option<Name>,
    /// Whether it holds a literal such as 1, which could be a BOOL but more likely is not.
    pub is_numeric: bool,
}

impl From<TypeSet> for Class {
    fn from(set: TypeSet) -> Self {
        Self {
            set,
            derived: None,
            foreign: None,
            is_numeric: false,
        }
    }
}

impl Class {
    /// Its type, or the likeliest one.
    pub fn elementary(&self) -> Option<Elementary> {
        self.set.only().or_else(|| {
            self.set
                .iter()
                .find(|ty| !self.is_numeric || *ty != Elementary::Bool)
        })
    }

    pub fn described(&self) -> String {
        let groups = [
            (TypeSet::INTEGERS, "an integer"),
            (TypeSet::REALS, "a real number"),
            (TypeSet::BITS, "a BOOL or a bit string"),
            (TypeSet::STRINGS, "a string"),
            (TypeSet::NUMBERS | TypeSet::BITS, "a number"),
            (TypeSet::MAGNITUDES, "a number or a time"),
        ];
        match (&self.derived, self.set.only()) {
            (Some(Type::Named(name)), _) => format!("the type {name}"),
            (Some(Type::Array(..)), _) => "an array".into(),
            (Some(_), _) => "a structure or an enumeration".into(),
            (_, Some(ty)) => format!("the type {}", ty.name()),
            _ => groups
                .iter()
                .find(|group| self.set & group.0 == self.set)
                .map_or("an elementary type", |group| group.1)
                .into(),
        }
    }
}

pub(super) struct Classes {
    sets: UnionFind<ClassId>,
    classes: Vec<Class>,
}

impl Classes {
    /// Each elementary type starts with the class of its own number.
    pub fn new() -> Self {
        let classes: Vec<Class> = TypeSet::ELEMENTARY
            .iter()
            .map(|ty| TypeSet::from(ty).into())
            .collect();
        Self {
            sets: UnionFind::new(classes.len()),
            classes,
        }
    }

    pub fn add(&mut self, class: impl Into<Class>) -> ClassId {
        let class = class.into();
        class.set.only().map(|ty| ty as ClassId).unwrap_or_else(|| {
            self.classes.push(class);
            self.sets.new_set()
        })
    }

    pub fn get(&self, class: ClassId) -> &Class {
        &self.classes[self.sets.find(class) as usize]
    }

    /// Makes two classes one, or leaves them alone if they have no type in common.
    pub fn unify(&mut self, a: ClassId, b: ClassId, environment: &Environment) -> bool {
        if self.sets.equiv(a, b) {
            return true;
        }
        let (first, second) = (self.get(a), self.get(b));
        let differ = first
            .derived
            .as_ref()
            .zip(second.derived.as_ref())
            .is_some_and(|(a, b)| !environment.is_same(a, b));
        if differ || first.set & second.set == TypeSet::NONE {
            return false;
        }
        let merged = Class {
            set: first.set & second.set,
            derived: first.derived.clone().or(second.derived.clone()),
            foreign: first
                .foreign
                .clone()
                .or(second.foreign.clone())
                .filter(|_| (first.set & second.set).only().is_none()),
            is_numeric: first.is_numeric || second.is_numeric,
        };
        self.sets.union(a, b);
        let root = self.sets.find_mut(a);
        self.classes[root as usize] = merged;
        true
    }
}
