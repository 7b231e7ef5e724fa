//! Warns of ports that no wire enters. They are errors only once code is wanted.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::bloqqi::model::{Model, OpenPort, TypeId};

/// Text may leave ports open for subtypes to connect, so it is asked only about the type that is
/// to run and the types of its blocks. In a drawing, a wire may have been missed anywhere.
pub(in crate::bloqqi) fn warn_of_open_ports(
    model: &Model,
    main_type: &str,
    warnings: &mut Vec<Diagnostic>,
) {
    let running = with_types_of_blocks(model, model.type_or_unknown(main_type));
    for (ty, _) in model.diagrams() {
        let is_drawn = matches!(model.types[ty].place, Place::Ink { .. });
        let runs = running.contains(&ty);
        if !(runs || is_drawn) || !model.is_from_input(ty) || model.is_abstract(ty) {
            continue;
        }
        for port in model.open_ports(ty) {
            if runs || matches!(port.place, Place::Ink { .. }) {
                warnings.push(open_port_warning(model, ty, &port));
            }
        }
    }
}

/// For a port of a type of the input.
pub(in crate::bloqqi) fn open_port_warning(
    model: &Model,
    ty: TypeId,
    port: &OpenPort,
) -> Diagnostic {
    let place = if model.is_from_input(port.declared_in) {
        port.place
    } else {
        model.types[ty].place
    };
    let message = format!(
        "no wire enters `{}`, so `{}` cannot be run",
        port.name,
        model.name(ty)
    );
    let may_be_abstract = !model.is_anonymous(ty) && &**model.name(ty) != "Main";
    let hint = if may_be_abstract {
        "wire it, or make the type abstract"
    } else {
        "wire it"
    };
    Diagnostic::warning(Code::OpenPin, message)
        .at(place)
        .hint(hint)
}

/// A type, and the types of its blocks at every depth.
fn with_types_of_blocks(model: &Model, root: TypeId) -> FxHashSet<TypeId> {
    let mut types = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(ty) = pending.pop() {
        if let Some(diagram) = model.diagram(ty)
            && types.insert(ty)
        {
            pending.extend(diagram.flat().blocks.iter().map(|block| block.ty));
        }
    }
    types
}
