//! Decides whether a layer shows. PDF calls layers optional content.
//!
//! All viewers, and hayro, follow the lists of layers that are on and off. Only some follow a
//! layer's usage and intent, or a visibility expression. Where those change the answer, the same
//! file shows two drawings.

use hayro_interpret::hayro_syntax::object::{Array, Dict, Object, ObjectIdentifier};
use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::objects::{Objects, is_named};

/// An expression with more terms than this is not worked out.
const MAX_TERMS: usize = 128;
/// The kinds of usage that depend on who looks, and how.
const CIRCUMSTANCES: [&str; 3] = ["Zoom", "Language", "User"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visibility {
    Shown,
    Hidden,
    /// The lists show it, so hayro paints it.
    PerhapsHidden,
    /// The lists hide it.
    PerhapsShown,
}

#[derive(Default)]
pub(super) struct Layers {
    off: FxHashSet<ObjectIdentifier>,
    /// Those that a viewer is told to switch by their usage.
    automatic: FxHashSet<ObjectIdentifier>,
    /// Why the lists could not be read. It does no harm until a layer is used.
    fault: Option<Diagnostic>,
}

impl Layers {
    pub fn new(objects: &Objects) -> Self {
        Self::read(objects).unwrap_or_else(|fault| Self {
            fault: Some(fault),
            ..Self::default()
        })
    }

    fn read(objects: &Objects) -> Result<Self, Diagnostic> {
        let properties = objects.dictionary(&objects.catalog()?, "OCProperties")?;
        let defaults = objects.dictionary(&properties, "D")?;
        let mut layers = Self::default();
        if is_named(&defaults, "BaseState", "OFF") {
            layers.off = listed(&properties, "OCGs", objects)?;
            let on = listed(&defaults, "ON", objects)?;
            layers.off.retain(|layer| !on.contains(layer));
        }
        layers.off.extend(listed(&defaults, "OFF", objects)?);
        for rule in objects.list(&defaults, "AS")? {
            if let Object::Dict(rule) = rule
                && is_named(&rule, "Event", "View")
            {
                layers.automatic.extend(listed(&rule, "OCGs", objects)?);
            }
        }
        Ok(layers)
    }

    /// That of a form, an image or an annotation.
    pub fn of_owner<'a>(
        &self,
        owner: &Dict<'a>,
        objects: &Objects<'a>,
    ) -> Result<Visibility, Diagnostic> {
        match objects.get(owner, "OC")? {
            Some(Object::Dict(layer)) => self.check(&layer, objects),
            _ => Ok(Visibility::Shown),
        }
    }

    /// The same as `visibility`, or an error if anything that it depends on is damaged.
    pub fn check<'a>(
        &self,
        layer: &Dict<'a>,
        objects: &Objects<'a>,
    ) -> Result<Visibility, Diagnostic> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        objects.check_whole(&Object::Dict(layer.clone()))?;
        Ok(self.visibility(layer))
    }

    /// That of a layer, or of a membership dictionary, which combines layers.
    pub fn visibility(&self, layer: &Dict) -> Visibility {
        let by_lists = by_policy(layer, |member| Some(self.is_listed_on(member)));
        let in_full = match layer.get::<Object>("VE") {
            Some(expression) => self.evaluate(&expression, &mut 0),
            None => by_policy(layer, |member| self.is_on(member)),
        };
        match (by_lists, in_full) {
            (Some(true), Some(true)) => Visibility::Shown,
            (Some(false), Some(false)) => Visibility::Hidden,
            (Some(false), _) => Visibility::PerhapsShown,
            _ => Visibility::PerhapsHidden,
        }
    }

    fn is_listed_on(&self, layer: &Dict) -> bool {
        !layer.obj_id().is_some_and(|id| self.off.contains(&id))
    }

    /// By its usage and its intent too. `None` if that depends on the circumstances.
    fn is_on(&self, layer: &Dict) -> Option<bool> {
        let is_automatic = layer
            .obj_id()
            .is_some_and(|id| self.automatic.contains(&id));
        let usage = layer.get::<Dict>("Usage").unwrap_or_default();
        if is_automatic && CIRCUMSTANCES.iter().any(|key| usage.contains_key(key)) {
            return None;
        }
        let view = usage.get::<Dict>("View").unwrap_or_default();
        // Some viewers follow this even if they are not told to.
        if is_named(&view, "ViewState", "OFF") {
            return Some(false);
        }
        let is_switched_on = is_automatic && is_named(&view, "ViewState", "ON");
        // A viewer need not heed a layer that is meant for an editor alone.
        let is_unheeded = is_named(layer, "Intent", "Design");
        Some(self.is_listed_on(layer) || is_switched_on || is_unheeded)
    }

    fn evaluate(&self, expression: &Object, terms: &mut usize) -> Option<bool> {
        *terms += 1;
        let mut items = match expression {
            Object::Dict(layer) => return self.is_on(layer),
            Object::Array(array) if *terms <= MAX_TERMS => array.iter::<Object>(),
            _ => return None,
        };
        let operator = items.next()?.into_name()?;
        let mut states = Vec::new();
        for operand in items {
            states.push(self.evaluate(&operand, terms)?);
        }
        match (operator.as_str(), &states[..]) {
            ("Not", [state]) => Some(!state),
            ("And", [_, ..]) => Some(!states.contains(&false)),
            ("Or", [_, ..]) => Some(states.contains(&true)),
            _ => None,
        }
    }
}

/// The state of a layer, or those of the members of a membership dictionary taken together.
fn by_policy(layer: &Dict, is_on: impl Fn(&Dict) -> Option<bool>) -> Option<bool> {
    if !is_named(layer, "Type", "OCMD") {
        return is_on(layer);
    }
    let members = match layer.get::<Object>("OCGs") {
        Some(Object::Array(members)) => {
            let members = members.iter::<Object>();
            members.filter_map(Object::into_dict).collect()
        }
        Some(Object::Dict(member)) => vec![member],
        _ => Vec::new(),
    };
    let states: Vec<bool> = members.iter().map(is_on).collect::<Option<_>>()?;
    let policy = layer.get::<Object>("P").and_then(Object::into_name);
    Some(match policy.as_ref().map(|name| name.as_str()) {
        _ if states.is_empty() => true,
        Some("AllOn") => !states.contains(&false),
        Some("AnyOff") => states.contains(&false),
        Some("AllOff") => !states.contains(&true),
        _ => states.contains(&true),
    })
}

fn listed<'a>(
    parent: &Dict<'a>,
    key: &str,
    objects: &Objects<'a>,
) -> Result<FxHashSet<ObjectIdentifier>, Diagnostic> {
    let list: Option<Array> = objects.get(parent, key)?.and_then(Object::into_array);
    let items = list.unwrap_or_default().raw_iter();
    let references = items.filter_map(|item| item.as_obj_ref());
    Ok(references.map(Into::into).collect())
}
