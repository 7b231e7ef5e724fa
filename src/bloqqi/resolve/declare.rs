//! Gives each type a number.

use std::ops::Range;
use std::sync::Arc;

use crate::base::diagnostic::Place;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::library;
use crate::bloqqi::model::{Diagram, Kind, Model, Owner, Type, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{self, Declaration, Definition, File, Item, Name};

/// The definitions of all but the diagram types, which keep theirs in the model.
pub(super) type Definitions = Vec<(TypeId, Definition)>;

pub(super) fn declare_types(
    model: &mut Model,
    standard: &File,
    files: &[File],
    faults: &mut Faults,
) -> Definitions {
    let mut declarer = Declarer {
        model,
        faults,
        definitions: Vec::new(),
    };
    declarer.primitives(standard);
    declarer.named_types(standard, 0..0);
    for ty in &mut declarer.model.types {
        ty.is_standard = true;
    }
    let standard_count = declarer.model.types.len();
    for file in files {
        declarer.named_types(file, standard_count..declarer.model.types.len());
    }
    let is_declared = |name: &str| declarer.model.by_name.contains_key(name);
    if let Some(imported) = library::imported_by(files, is_declared) {
        declarer.named_types(&imported, 0..0);
    }
    for file in files {
        declarer.check_imports(file);
        for block in file.items.iter().flat_map(Item::loose_blocks) {
            declarer.loose_type(block, file);
        }
    }
    declarer.definitions
}

struct Declarer<'a> {
    model: &'a mut Model,
    faults: &'a mut Faults,
    definitions: Definitions,
}

impl Declarer<'_> {
    /// In the order of their numbers, with [`UNKNOWN`] last.
    fn primitives(&mut self, standard: &File) {
        for name in ["Int", "Real", "Bool", "String", "?"] {
            let ty = self.add(name.into(), Kind::Primitive, standard, Place::Whole);
            if ty != UNKNOWN {
                self.model.by_name.insert(name.into(), ty);
            }
        }
    }

    /// A library gives way to the files before it, whose types are `overriding`.
    fn named_types(&mut self, file: &File, overriding: Range<TypeId>) {
        self.faults.enter(file);
        for item in &file.items {
            let Item::Type(declaration) = item else {
                continue;
            };
            let name = &declaration.name;
            match self.model.by_name.get(name) {
                Some(known) if overriding.contains(known) => continue,
                Some(_) => {
                    let message = format!("there is a type `{name}` already");
                    self.faults.name_clash(declaration.place, message);
                }
                None => {
                    let ty = self.model.types.len();
                    self.model.by_name.insert(name.clone(), ty);
                }
            }
            self.named_type(declaration, file);
        }
    }

    fn named_type(&mut self, declaration: &Declaration, file: &File) {
        let name = declaration.name.clone();
        let kind = match &declaration.definition {
            Definition::Diagram(syntax) => {
                self.add_diagram(name, syntax, file, declaration.place);
                return;
            }
            Definition::Struct(_) => Kind::Struct,
            Definition::External(_) => Kind::External,
            Definition::Function(..) => Kind::Function(Default::default()),
            Definition::Machine(_) => Kind::Machine(Default::default()),
        };
        let ty = self.add(name, kind, file, declaration.place);
        self.definitions.push((ty, declaration.definition.clone()));
    }

    fn check_imports(&mut self, file: &File) {
        self.faults.enter(file);
        for import in &file.imports {
            self.faults.find_type(self.model, &import.ty);
        }
    }

    /// Declares the anonymous type of a block that stands in no diagram, if it has one.
    fn loose_type(&mut self, block: &syntax::Block, file: &File) {
        let Some(body) = &block.body else { return };
        let name = format!("${}", block.name);
        let outermost = self.add_diagram(name.into(), body, file, block.place);
        self.set_owner(outermost, UNKNOWN, block);
        for ty in outermost..self.model.types.len() {
            self.model.diagram_mut(ty).is_loose = true;
        }
    }

    /// Its anonymous types get the numbers after its own.
    fn add_diagram(
        &mut self,
        name: Name,
        syntax: &Arc<syntax::Diagram>,
        file: &File,
        place: Place,
    ) -> TypeId {
        let diagram = Box::new(Diagram {
            syntax: syntax.clone(),
            ..Default::default()
        });
        let ty = self.add(name.clone(), Kind::Diagram(diagram), file, place);
        for (number, block) in syntax.blocks.iter().enumerate() {
            let Some(body) = &block.body else { continue };
            let inner_name = format!("{name}${}", block.name);
            let inner = self.add_diagram(inner_name.into(), body, file, block.place);
            self.set_owner(inner, ty, block);
            self.model.diagram_mut(ty).anonymous.insert(number, inner);
        }
        ty
    }

    fn set_owner(&mut self, anonymous: TypeId, owner: TypeId, block: &syntax::Block) {
        self.model.diagram_mut(anonymous).owner = Some(Owner {
            ty: owner,
            block: block.clone(),
        });
    }

    fn add(&mut self, name: Name, kind: Kind, file: &File, place: Place) -> TypeId {
        self.model.types.push(Type {
            name,
            kind,
            inputs: Vec::new(),
            outputs: Vec::new(),
            is_standard: false,
            file: file.name.clone(),
            place,
        });
        self.model.types.len() - 1
    }
}
