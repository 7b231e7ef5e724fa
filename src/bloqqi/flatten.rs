//! Prints each diagram type with its inheritance, interceptions and inline blocks worked out.

use super::model::{Kind, Member, Model, TypeId};
use super::syntax::{Definition, Item, Printer, spelt_params};

pub(super) fn flat_text(model: &Model) -> String {
    let mut printer = Printer::default();
    for item in &model.files[0].items {
        let Item::Type(declaration) = item else {
            continue;
        };
        let ty = model.by_name[&declaration.name];
        if matches!(declaration.definition, Definition::Function(..)) {
            printer.declaration(declaration);
        } else if matches!(model.types[ty].kind, Kind::Diagram(_)) {
            let is_inner = |other: &TypeId| {
                *other < model.types.len()
                    && model
                        .diagram(*other)
                        .is_some_and(|own| own.owner.is_some() && !own.is_loose)
            };
            [ty].into_iter()
                .chain((ty + 1..).take_while(is_inner))
                .for_each(|ty| diagram(model, ty, &mut printer));
        }
    }
    printer.text
}

impl Model {
    pub(super) fn typed(&self, member: &Member) -> String {
        format!("{}: {}", member.name, self.name(member.ty))
    }
}

fn diagram(model: &Model, ty: TypeId, printer: &mut Printer) {
    let (own, Some(graph)) = (
        &model.types[ty],
        model.diagram(ty).map(|diagram| diagram.flat()),
    ) else {
        return;
    };
    let [inputs, outputs] =
        [&own.inputs, &own.outputs].map(|side| side.iter().map(|member| model.typed(member)));
    let numbers = graph.numbers();
    printer.braced(
        format!("diagramtype {}{}", own.name, spelt_params(inputs, outputs)),
        "",
        |printer| {
            for (storage, variable) in &graph.variables {
                printer.line(format_args!(
                    "{} {};",
                    storage.keyword(),
                    model.typed(variable)
                ));
            }
            for block in &graph.blocks {
                printer.line(format_args!(
                    "{}{}: {};",
                    if block.is_inline { "inline " } else { "" },
                    block.name,
                    model.name(block.ty)
                ));
            }
            for wire in &graph.wires {
                let [source, target] = [&wire.source, &wire.target]
                    .map(|end| end.spelt(|key| graph.blocks[numbers[key]].name.clone()));
                printer.line(format_args!("connect({source}, {target});"));
            }
        },
    );
}
