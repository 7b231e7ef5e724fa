//! Gives each type a number, and resolves the types of parameters, fields and variables.

use std::sync::Arc;

use super::Faults;
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::model::{BOOL, Diagram, Kind, Member, Model, Type, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{self, Actual, Advice, Definition, File, Item, Name, Typed};

fn add(model: &mut Model, name: Name, kind: Kind, file: &Option<String>, place: Place) -> TypeId {
    model.types.push(Type {
        name,
        kind,
        inputs: Vec::new(),
        outputs: Vec::new(),
        is_standard: false,
        file: file.clone(),
        place,
    });
    model.types.len() - 1
}

/// Returns the definitions of all but the diagram types.
pub(super) fn types(
    model: &mut Model,
    standard: &File,
    files: &[File],
    faults: &mut Faults,
) -> Vec<(TypeId, Definition)> {
    for name in ["Int", "Real", "Bool", "String", "?"] {
        let ty = add(model, name.into(), Kind::Primitive, &None, Place::Whole);
        model
            .by_name
            .extend((ty != UNKNOWN).then(|| (name.into(), ty)));
    }
    let (mut definitions, mut standard_count) = (Vec::new(), model.types.len());
    for (number, file) in [standard].into_iter().chain(files).enumerate() {
        let first = model.types.len();
        faults.file.clone_from(&file.name);
        for item in &file.items {
            let Item::Type(declaration) = item else {
                continue;
            };
            let name = &declaration.name;
            match model.by_name.get(name) {
                // A library gives way to the files before it.
                Some(known) if (standard_count..first).contains(known) => continue,
                Some(_) => faults.error(
                    Code::DeclaredTwice,
                    declaration.place,
                    format!("there is a type `{name}` already"),
                    "rename one",
                ),
                None => _ = model.by_name.insert(name.clone(), model.types.len()),
            }
            let kind = match &declaration.definition {
                Definition::Diagram(syntax) => {
                    add_diagram(model, name.clone(), syntax, &file.name, declaration.place);
                    continue;
                }
                Definition::Struct(_) => Kind::Struct,
                Definition::External(_) => Kind::External,
                Definition::Function(..) => Kind::Function(Default::default()),
                Definition::Machine(_) => Kind::Machine(Default::default()),
            };
            definitions.push((
                add(model, name.clone(), kind, &file.name, declaration.place),
                declaration.definition.clone(),
            ));
        }
        standard_count = if number == 0 {
            model.types.len()
        } else {
            standard_count
        };
    }
    model.types[..standard_count]
        .iter_mut()
        .for_each(|ty| ty.is_standard = true);
    for file in files {
        faults.file.clone_from(&file.name);
        file.imports
            .iter()
            .for_each(|(_, name)| _ = faults.find(model, name));
        for block in file.items.iter().flat_map(loose_blocks) {
            let Some(body) = &block.body else { continue };
            let first = model.types.len();
            add_diagram(
                model,
                format!("${}", block.name).into(),
                body,
                &file.name,
                block.place,
            );
            model.diagram_mut(first).owner = Some((UNKNOWN, block.clone()));
            (first..model.types.len()).for_each(|ty| model.diagram_mut(ty).is_loose = true);
        }
    }
    definitions
}

fn loose_blocks(item: &Item) -> Vec<&syntax::Block> {
    match item {
        Item::Recommendation(own) => own
            .advice
            .iter()
            .flatten()
            .filter_map(|advice| {
                if let Advice::Optional(block, _) = advice {
                    Some(block)
                } else {
                    None
                }
            })
            .collect(),
        Item::Configuration(own) => own.units.iter().map(|unit| &unit.0).collect(),
        _ => Vec::new(),
    }
}

/// Its anonymous types follow it.
fn add_diagram(
    model: &mut Model,
    name: Name,
    syntax: &Arc<syntax::Diagram>,
    file: &Option<String>,
    place: Place,
) -> TypeId {
    let ty = add(
        model,
        name.clone(),
        Kind::Diagram(Box::new(Diagram {
            syntax: syntax.clone(),
            ..Default::default()
        })),
        file,
        place,
    );
    for (number, block) in syntax.blocks.iter().enumerate() {
        let Some(body) = &block.body else { continue };
        let inner = add_diagram(
            model,
            format!("{name}${}", block.name).into(),
            body,
            file,
            block.place,
        );
        model.diagram_mut(inner).owner = Some((ty, block.clone()));
        model.diagram_mut(ty).anonymous.insert(number, inner);
    }
    ty
}

impl Model {
    /// The type of a block in a recommendation or a configuration.
    pub(in crate::bloqqi) fn loose_type(
        &self,
        block: &syntax::Block,
        faults: &mut Faults,
    ) -> TypeId {
        match (&block.body, &block.ty) {
            (None, Some(name)) => faults.find(self, name),
            (body, _) => {
                let is_it = |diagram: &Diagram| {
                    body.as_ref()
                        .is_some_and(|body| Arc::ptr_eq(body, &diagram.syntax))
                };
                self.diagrams()
                    .find(|(_, diagram)| is_it(diagram))
                    .map_or(UNKNOWN, |found| found.0)
            }
        }
    }

    /// A parameter, a field or a variable.
    pub(in crate::bloqqi) fn member(
        &self,
        typed: &Typed,
        declared_in: TypeId,
        faults: &mut Faults,
    ) -> Member {
        let mut ty = faults.find(self, &typed.ty);
        let is_external = matches!(self.types[declared_in].kind, Kind::External);
        if !self.is_data(ty) || is_external && ty > UNKNOWN {
            let hint = if is_external {
                "use Int, Real, Bool or String"
            } else {
                "use Int, Real, Bool, String or a struct"
            };
            faults.error(
                Code::TypeClash,
                typed.place,
                format!("`{}` cannot have the type `{}`", typed.name, typed.ty),
                hint,
            );
            ty = UNKNOWN;
        }
        Member {
            name: typed.name.clone(),
            ty,
            declared_in,
            place: typed.place,
        }
    }
}

pub(super) fn signatures(
    model: &mut Model,
    definitions: &[(TypeId, Definition)],
    faults: &mut Faults,
) {
    let members = |model: &Model, all: &[Typed], ty, faults: &mut Faults| -> Vec<Member> {
        all.iter()
            .map(|typed| model.member(typed, ty, faults.within(model, ty)))
            .collect()
    };
    for (ty, definition) in definitions {
        let (inputs, outputs) = match definition {
            Definition::Struct(fields) => (&[][..], &fields[..]),
            Definition::External(params) | Definition::Function(params, _) => {
                (&params.inputs[..], &params.outputs[..])
            }
            Definition::Machine(machine) => {
                (&machine.params.inputs[..], &machine.params.outputs[..])
            }
            Definition::Diagram(_) => continue,
        };
        let (inputs, mut outputs) = (
            members(model, inputs, *ty, faults),
            members(model, outputs, *ty, faults),
        );
        if let Definition::Machine(machine) = definition {
            let public = machine
                .states
                .iter()
                .filter(|state| state.is_public)
                .map(|state| &state.name);
            outputs.extend(public.map(|name| Member {
                name: name.text.clone(),
                ty: BOOL,
                declared_in: *ty,
                place: name.place,
            }));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for again in inputs
            .iter()
            .chain(&outputs)
            .filter(|member| !seen.insert(&member.name))
        {
            faults.error(
                Code::DeclaredTwice,
                again.place,
                format!("`{}` is declared twice", again.name),
                "rename one",
            );
        }
        (model.types[*ty].inputs, model.types[*ty].outputs) = (inputs, outputs);
    }
    for ty in 0..model.types.len() {
        let Some(syntax) = model.diagram(ty).map(|diagram| diagram.syntax.clone()) else {
            continue;
        };
        let mut params = syntax.params.clone();
        for actual in syntax
            .blocks
            .iter()
            .flat_map(|block| block.actuals.iter().flatten())
        {
            let Actual::New(new) = actual else { continue };
            if new.is_target {
                &mut params.outputs
            } else {
                &mut params.inputs
            }
            .push(new.typed.clone());
        }
        let (inputs, outputs) = (
            members(model, &params.inputs, ty, faults),
            members(model, &params.outputs, ty, faults),
        );
        let variable = |(storage, typed): &(_, Typed)| {
            (*storage, model.member(typed, ty, faults.within(model, ty)))
        };
        let variables = syntax.variables.iter().map(variable).collect();
        let own = &mut model.diagram_mut(ty).own;
        (own.inputs, own.outputs, own.variables) = (inputs, outputs, variables);
    }
}
