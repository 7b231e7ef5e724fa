//! Declares the temporaries that tidying has left. Each network uses the same ones anew.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Place;
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Block, Elementary, Form, Name, Pou, Type, Variable, visit};

pub(super) struct Pool {
    /// Of each temporary of the flow.
    types: FxHashMap<Name, Type>,
    identifiers: Identifiers,
    variables: Vec<Variable>,
    /// For each type, the first of the variables that this network may still take.
    next: FxHashMap<Elementary, usize>,
}

impl Pool {
    pub fn new(temporaries: Vec<Variable>, pou: &Pou) -> Self {
        let types = temporaries.into_iter().map(|own| (own.name, own.ty));
        let taken = pou.variables.iter().map(|variable| &variable.name);
        Self {
            types: types.collect(),
            identifiers: taken.chain([&pou.name]).collect(),
            variables: Vec::new(),
            next: FxHashMap::default(),
        }
    }

    /// `block` is one network.
    pub fn name_temporaries_in(&mut self, block: &mut Block) {
        self.next.clear();
        let mut names = FxHashMap::<Name, Name>::default();
        visit(block, &mut |expr, _| {
            if let Form::Variable(access) = &mut expr.form
                && let Some(ty) = self.types.get(&access.root).cloned()
            {
                let name = names.entry(access.root.clone());
                access.root = name.or_insert_with(|| self.take(ty)).clone();
            }
        });
    }

    pub fn into_variables(self) -> Vec<Variable> {
        self.variables
    }

    /// Only variables of elementary types are used again.
    fn take(&mut self, ty: Type) -> Name {
        let elementary = ty.elementary();
        let free = elementary.and_then(|elementary| self.first_free(elementary));
        let position = free.unwrap_or_else(|| self.add(ty));
        if let Some(elementary) = elementary {
            self.next.insert(elementary, position + 1);
        }
        self.variables[position].name.clone()
    }

    fn first_free(&self, ty: Elementary) -> Option<usize> {
        let first = self.next.get(&ty).copied().unwrap_or(0);
        (first..self.variables.len()).find(|own| self.variables[*own].ty.elementary() == Some(ty))
    }

    /// Returns its position.
    fn add(&mut self, ty: Type) -> usize {
        let stem = match ty.elementary() {
            Some(Elementary::Bool) => "flow",
            _ => "value",
        };
        let position = self.variables.len();
        let name = self.identifiers.invent(&format!("{stem}_{}", position + 1));
        let variable = Variable::generated(name, ty, Place::Whole);
        self.variables.push(variable);
        position
    }
}
