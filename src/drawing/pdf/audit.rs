//! Checks all that some content uses, before hayro paints it and skips what it cannot read.
//!
//! What no page uses is never looked at, so damage there does no harm.

use hayro_interpret::Function;
use hayro_interpret::hayro_syntax::object::{Dict, Object, Stream, dict_or_stream};
use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::fault::{Doubt, damaged, quoted};
use crate::drawing::pdf::filters::unpack;
use crate::drawing::pdf::layers::{Layers, Visibility};
use crate::drawing::pdf::objects::{Objects, identity, is_named};
use crate::drawing::pdf::operators::{self, Kind, Use};

/// hayro leaves out forms that lie deeper than this within each other.
const MAX_DEPTH: usize = 48;
/// Each kind of resource, with its key in a dictionary of resources and its name in a message.
const KINDS: [(Kind, &str, &str); 7] = [
    (Kind::ColourSpace, "ColorSpace", "colour space"),
    (Kind::Font, "Font", "font"),
    (Kind::Layer, "Properties", "layer"),
    (Kind::Pattern, "Pattern", "pattern"),
    (Kind::Shading, "Shading", "gradient"),
    (Kind::State, "ExtGState", "graphics state"),
    (Kind::XObject, "XObject", "form or image"),
];

/// How many levels of content lie within a resource that is sound.
type Levels = Result<usize, Diagnostic>;

pub(super) struct Audit<'o, 'a> {
    objects: &'o Objects<'a>,
    layers: &'o Layers,
    /// The levels of each sound resource, by its identity and that of the resources it inherits.
    sound: FxHashMap<(usize, Option<usize>), usize>,
    depth: usize,
}

/// The resources that the names in some content stand for.
pub(super) struct Scope<'a> {
    identity: usize,
    by_kind: FxHashMap<Kind, Dict<'a>>,
}

impl<'o, 'a> Audit<'o, 'a> {
    pub fn new(objects: &'o Objects<'a>, layers: &'o Layers) -> Self {
        Self {
            objects,
            layers,
            sound: FxHashMap::default(),
            depth: 0,
        }
    }

    /// A list that is lost counts as empty, so the error waits until a name is looked up in it.
    pub fn scope(&self, resources: &Dict<'a>) -> Scope<'a> {
        let mut by_kind = FxHashMap::default();
        for (kind, key, _) in KINDS {
            let list = self.objects.dictionary(resources, key);
            by_kind.insert(kind, list.unwrap_or_default());
        }
        let identity = identity(resources);
        Scope { identity, by_kind }
    }

    pub fn content(&mut self, content: &[u8], scope: &Scope<'a>) -> Levels {
        let summary = operators::check(content)?;
        if summary.leaks && self.depth > 0 {
            let message =
                "a form of this page leaves a layer open, or restores what it never saved";
            return Err(damaged(message));
        }
        let mut levels = 0;
        for used in summary.uses {
            levels = levels.max(self.used(&used, scope)?);
        }
        Ok(levels)
    }

    pub fn form(&mut self, form: &Stream<'a>, outer: &Scope<'a>) -> Levels {
        let head = form.dict();
        self.check_entries(head, &["BBox", "Matrix"])?;
        let has_bad_matrix =
            head.contains_key("Matrix") && head.get::<[f64; 6]>("Matrix").is_none();
        if head.get::<[f32; 4]>("BBox").is_none() || has_bad_matrix {
            return Err(damaged("a form of this page has no place"));
        }
        let own = self.own_scope(head);
        let scope = own.as_ref().unwrap_or(outer);
        let group = self.objects.dictionary(head, "Group")?;
        if group.get("K") == Some(true) && has_clear_paint(scope) {
            return Err(Doubt::Knockout.somewhere());
        }
        self.nested(form, scope)
    }

    fn own_scope(&self, owner: &Dict<'a>) -> Option<Scope<'a>> {
        match self.objects.get(owner, "Resources") {
            Ok(Some(Object::Dict(resources))) => Some(self.scope(&resources)),
            Ok(_) => None,
            Err(_) => Some(self.scope(&Dict::empty())),
        }
    }

    fn nested(&mut self, stream: &Stream<'a>, scope: &Scope<'a>) -> Levels {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        let content = unpack(stream)?;
        self.depth += 1;
        let levels = self.content(&content, scope);
        self.depth -= 1;
        Ok(levels? + 1)
    }

    fn used(&mut self, used: &Use, scope: &Scope<'a>) -> Levels {
        let list = &scope.by_kind[&used.kind];
        let Some(resource) = self.objects.get(list, &used.name)? else {
            return if used.is_idle {
                Ok(0)
            } else {
                Err(unreadable(used))
            };
        };
        if used.kind == Kind::ColourSpace {
            return self.objects.check_whole(&resource).map(|()| 0);
        }
        let (head, _) = dict_or_stream(&resource).ok_or_else(|| unreadable(used))?;
        let key = (identity(head), inherits(head).then_some(scope.identity));
        let levels = match self.sound.get(&key) {
            Some(levels) => *levels,
            None => self.resource(used, &resource, scope)?,
        };
        if self.depth + levels > MAX_DEPTH {
            return Err(too_deep());
        }
        self.sound.insert(key, levels);
        Ok(levels)
    }

    fn resource(&mut self, used: &Use, resource: &Object<'a>, scope: &Scope<'a>) -> Levels {
        match (used.kind, resource) {
            (Kind::Font, Object::Dict(font)) => self.font(font, scope),
            (Kind::State, Object::Dict(state)) => self.state(state, scope),
            (Kind::Layer, Object::Dict(layer)) => {
                let is_numbered = scope.by_kind[&Kind::Layer].get_ref(&used.name).is_some();
                self.marked_layer(layer, is_numbered).map(|()| 0)
            }
            (Kind::XObject, Object::Stream(stream)) => self.x_object(used, stream, scope),
            (Kind::Pattern, Object::Stream(tile)) if is_tile(tile.dict()) => {
                let resources = self.objects.dictionary(tile.dict(), "Resources")?;
                self.nested(tile, &self.scope(&resources))
            }
            (Kind::Pattern, Object::Dict(pattern)) => {
                let shading = self.objects.get(pattern, "Shading")?;
                self.shading(used, &shading.ok_or_else(|| unreadable(used))?)
            }
            (Kind::Shading, shading) => self.shading(used, shading),
            _ => Err(unreadable(used)),
        }
    }

    fn font(&mut self, font: &Dict<'a>, outer: &Scope<'a>) -> Levels {
        self.objects.check_whole(&Object::Dict(font.clone()))?;
        if !is_named(font, "Subtype", "Type3") {
            return Ok(0);
        }
        let of_font = self.own_scope(font);
        let glyphs = self.objects.dictionary(font, "CharProcs")?;
        let mut levels = 0;
        for (_, glyph) in glyphs.entries() {
            let glyph = self.objects.resolve(glyph)?.into_stream();
            let glyph = glyph.ok_or_else(|| damaged("a glyph of this page cannot be read"))?;
            let of_glyph = self.own_scope(glyph.dict());
            let scope = of_glyph.as_ref().or(of_font.as_ref()).unwrap_or(outer);
            levels = levels.max(self.nested(&glyph, scope)?);
        }
        Ok(levels)
    }

    fn state(&mut self, state: &Dict<'a>, scope: &Scope<'a>) -> Levels {
        self.check_entries(state, &["BM", "CA", "ca", "D", "LW", "SMask", "TR", "TR2"])?;
        let mut levels = 0;
        if let Some(Object::Dict(font)) = self.objects.list(state, "Font")?.first() {
            levels = self.font(font, scope)?;
        }
        if let Some(Object::Dict(mask)) = self.objects.get(state, "SMask")? {
            let form = self.objects.get(&mask, "G")?.and_then(Object::into_stream);
            let form = form.filter(|form| is_applied(&mask, form.dict()));
            let form = form.ok_or_else(|| Doubt::Mask.somewhere())?;
            levels = levels.max(self.form(&form, scope)?);
        }
        Ok(levels)
    }

    /// The painter can mark the place of a doubt only if hayro paints the layer. hayro paints any
    /// that is no object of its own.
    fn marked_layer(&self, layer: &Dict<'a>, is_numbered: bool) -> Result<(), Diagnostic> {
        match self.layers.check(layer, self.objects)? {
            Visibility::Shown => Ok(()),
            Visibility::Hidden | Visibility::PerhapsHidden if is_numbered => Ok(()),
            _ => Err(Doubt::Layer.somewhere()),
        }
    }

    fn x_object(&mut self, used: &Use, stream: &Stream<'a>, scope: &Scope<'a>) -> Levels {
        let head = stream.dict();
        match self.layers.of_owner(head, self.objects)? {
            Visibility::Shown => {}
            Visibility::Hidden => return Ok(0),
            _ => return Err(Doubt::Layer.somewhere()),
        }
        if is_named(head, "Subtype", "Form") {
            self.form(stream, scope)
        } else if is_named(head, "Subtype", "Image") {
            operators::check_image(head).map(|()| 0)
        } else if is_named(head, "Subtype", "PS") {
            // No viewer shows PostScript.
            Ok(0)
        } else {
            Err(unreadable(used))
        }
    }

    fn shading(&self, used: &Use, shading: &Object<'a>) -> Levels {
        self.objects.check_whole(shading)?;
        let (head, mesh) = dict_or_stream(shading).ok_or_else(|| unreadable(used))?;
        let functions = self.objects.list(head, "Function")?;
        let is_function = |function| Function::new(function).is_some();
        let has_colours = !functions.is_empty() && functions.iter().all(is_function);
        let is_complete = match head.get::<u8>("ShadingType") {
            Some(1) => has_colours,
            Some(2) => has_colours && head.get::<[f32; 4]>("Coords").is_some(),
            Some(3) => has_colours && head.get::<[f32; 6]>("Coords").is_some(),
            Some(4..=7) => mesh.is_some(),
            _ => false,
        };
        if is_complete && head.contains_key("ColorSpace") {
            return Ok(0);
        }
        Err(unreadable(used))
    }

    fn check_entries(&self, dictionary: &Dict<'a>, keys: &[&str]) -> Result<(), Diagnostic> {
        for key in keys {
            if let Some(entry) = self.objects.get(dictionary, key)? {
                self.objects.check_whole(&entry)?;
            }
        }
        Ok(())
    }
}

/// Whether content within the resource may take its names from the content that uses it.
fn inherits(resource: &Dict) -> bool {
    let has_content = ["BBox", "CharProcs", "SMask"].map(|key| resource.contains_key(key));
    has_content.contains(&true) && !resource.contains_key("Resources")
}

fn is_tile(pattern: &Dict) -> bool {
    let has_step = |key| pattern.get::<f32>(key).is_some_and(|step| step != 0.0);
    has_step("XStep")
        && has_step("YStep")
        && pattern.get::<[f32; 4]>("BBox").is_some()
        && pattern.get::<u8>("PaintType").is_some()
}

/// hayro paints as if there were no mask, if the mask lacks any of this.
fn is_applied(mask: &Dict, form: &Dict) -> bool {
    let group = form.get::<Dict>("Group").unwrap_or_default();
    is_named(mask, "S", "Alpha") || is_named(mask, "S", "Luminosity") && group.contains_key("CS")
}

/// Only paint that is not opaque is changed by a knockout group.
fn has_clear_paint(scope: &Scope) -> bool {
    let states = &scope.by_kind[&Kind::State];
    for name in states.keys() {
        let state = states.get::<Dict>(name).unwrap_or_default();
        let is_clear = |key| state.get::<f32>(key).is_some_and(|alpha| alpha < 1.0);
        if is_clear("CA") || is_clear("ca") {
            return true;
        }
    }
    false
}

fn unreadable(used: &Use) -> Diagnostic {
    let entry = KINDS.iter().find(|(kind, ..)| *kind == used.kind);
    let (_, _, noun) = entry.expect("each kind is listed");
    let name = quoted(&used.name);
    damaged(&format!(
        "the {noun} {name} of this page is missing or unreadable"
    ))
}

fn too_deep() -> Diagnostic {
    damaged("forms of this page lie too deep within each other, or within themselves")
}
