//! Where annotations put the parts of a type.
//!
//! An entry's key is `name`, or `Super::name` for an inherited part, and `b$name` for a part of the
//! inline block `b`. To those of the reference editor we add two, which it ignores. An anonymous
//! type can have no annotation, so its parts are `b.name` in that of the type around it. And as
//! inline blocks need more room when they are expanded, the other parts are then `$name`.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::Place;
use crate::bloqqi::model::{Element, TypeId, View};
use crate::bloqqi::syntax::{Name, Path, Placement};

/// The box of each part, by its name in the view.
pub(crate) type Places = FxHashMap<Name, Rect>;

/// The key for a part in the annotation that serves its view.
pub(crate) fn key(view: View, element: Element) -> Path {
    let is_inner = is_inlined(view, element);
    let mut names = view.address().1;
    names.push(match element.declared_name() {
        name if view.is_expanded() && !is_inner => format!("${name}").into(),
        name => name.clone(),
    });
    let is_inherited = !is_inner && element.origin() != view.ty;
    Path {
        owner: is_inherited.then(|| view.model.name(element.origin()).clone()),
        names,
        place: Place::Whole,
    }
}

/// Whether an entry has this key. It may name another supertype, or none, unless blocks share the
/// name.
pub(crate) fn is_entry_for(entry: &Placement, key: &Path, element: Element) -> bool {
    let has_namesakes = element.name() != element.declared_name();
    entry.part.names == key.names && (!has_namesakes || entry.part.owner == key.owner)
}

/// The places that the type's own annotation gives.
pub(crate) fn own_places(view: View) -> Places {
    places_from(view, view.ty)
}

/// A subtype overrides its supertypes.
pub(crate) fn stored_places(view: View) -> Places {
    let lineage = view.model.linearisation(view.ty).iter();
    lineage
        .flat_map(|&ancestor| places_from(view, ancestor))
        .collect()
}

/// The places that one type of its lineage gives to the parts of a view.
fn places_from(view: View, ancestor: TypeId) -> Places {
    let mut places = Places::default();
    let Some(above) = View::of(view.model, ancestor, view.is_expanded()) else {
        return places;
    };
    let Some(root) = view.model.diagram(above.address().0) else {
        return places;
    };
    let find = |view, element| {
        let key = key(view, element);
        let mut entries = root.syntax.layout.iter();
        entries.rfind(|entry| is_entry_for(entry, &key, element))
    };
    let is_laid_out_expanded = above.is_expanded()
        && above
            .elements()
            .any(|part| is_inlined(above, part) && find(above, part).is_some());
    for element in view.elements() {
        let is_same = |other: &Element| {
            other.declared_name() == element.declared_name()
                && (other.origin() == element.origin() || is_inlined(above, *other))
        };
        let Some(same) = above.elements().find(is_same) else {
            continue;
        };
        // The reference editor has one layout, in which inline blocks are expanded.
        let fallback = || find(above.collapsed(), same).filter(|_| is_laid_out_expanded);
        if let Some(entry) = find(above, same).or_else(fallback) {
            places.insert(element.name().clone(), rect(entry));
        }
    }
    places
}

/// Whether it is a part of an inline block.
fn is_inlined(view: View, element: Element) -> bool {
    view.is_expanded() && view.collapsed().element(element.name()).is_none()
}

fn rect(entry: &Placement) -> Rect {
    let size = (f64::from(entry.width), f64::from(entry.height));
    Rect::from_origin_size((f64::from(entry.x), f64::from(entry.y)), size)
}
