//! Mends the flows of a program after a change that adds or removes ports, such as another variant.
//!
//! Every path must go on meaning what it meant. One that no longer does is spelt out, and a flow
//! whose end is gone is removed.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::model::{End, Model, TypeId};
use crate::bloqqi::resolve::{Scope, resolve_quietly};
use crate::bloqqi::syntax::{Actual, Diagram, File, Flow, Name, Path, Side};

/// `input` is that of the old model, changed. Either may have errors. Returns a warning for each
/// flow that is removed.
pub(in crate::bloqqi) fn mend(old: &Model, input: &mut File) -> Vec<Diagnostic> {
    let new = resolve_quietly(old.files_with_input(input.clone()));
    let old_types: FxHashMap<&Name, TypeId> =
        old.diagrams().map(|(ty, _)| (old.name(ty), ty)).collect();
    let mut removed = Vec::new();
    for ty in new.diagram_ids() {
        if new.is_from_input(ty)
            && let Some(&old_ty) = old_types.get(new.name(ty))
            && let Some(diagram) = new.written_diagram_mut(input, ty)
        {
            let scopes = Scopes {
                old: Scope::of(old, old_ty),
                new: Scope::of(&new, ty),
            };
            scopes.mend_actuals(diagram);
            scopes.mend_flows(&mut diagram.flows, &mut removed);
        }
    }
    removed
}

/// One type, before and after the change.
struct Scopes<'a> {
    old: Scope<'a>,
    new: Scope<'a>,
}

impl Scopes<'_> {
    fn mend_flows(&self, flows: &mut Vec<Flow>, removed: &mut Vec<Diagnostic>) {
        flows.retain_mut(|flow| {
            let before = flow.clone();
            let mut paths = flow.paths_mut().into_iter();
            let Some(gone) = paths.find_map(|(side, path)| self.follow(path, side).err()) else {
                return true;
            };
            removed.push(removal(&before, &gone));
            false
        });
    }

    /// A wired block cannot do without an actual, so one that is gone is left for the checker to
    /// refuse.
    fn mend_actuals(&self, diagram: &mut Diagram) {
        let model = self.new.model;
        let resolved = model.diagram(self.new.ty).map(|own| &own.declared.blocks);
        for (block, resolved) in diagram
            .blocks
            .iter_mut()
            .zip(resolved.into_iter().flatten())
        {
            let Some((wiring, _)) = model.wiring_of(resolved.ty) else {
                continue;
            };
            for (actual, formal) in block.actuals.iter_mut().flatten().zip(&wiring.formals) {
                if let Actual::Path(path) = actual {
                    _ = self.follow(path, formal.side);
                }
            }
        }
    }

    /// Makes a path stand for the end that it stood for. Fails with that end if it is gone.
    fn follow(&self, path: &mut Path, side: Side) -> Result<(), End> {
        // A path that meant nothing has come with the change.
        let Some(meant) = self.old.end_at(path, side) else {
            return Ok(());
        };
        let with_port = Path {
            names: meant.names(),
            ..path.clone()
        };
        let with_owner = Path {
            owner: origin(self.old.model, &meant).cloned(),
            ..with_port.clone()
        };
        for spelling in [path.clone(), with_port, with_owner] {
            if let Some(end) = self.new.end_at(&spelling, side)
                && end.names() == meant.names()
                && origin(self.new.model, &end) == origin(self.old.model, &meant)
            {
                *path = spelling;
                return Ok(());
            }
        }
        Err(meant)
    }
}

/// The type that first declared the block of an end. Its number differs between models.
fn origin<'a>(model: &'a Model, end: &End) -> Option<&'a Name> {
    Some(model.name(end.block()?.origin))
}

fn removal(flow: &Flow, gone: &End) -> Diagnostic {
    let written = flow.to_string();
    let message = format!(
        "`{}` is removed, because `{}` is gone",
        written.trim_end_matches(';'),
        gone.shown()
    );
    let warning = Diagnostic::warning(Code::LeftOut, message).at(flow.place());
    warning.hint("see whether its other end is still needed")
}
