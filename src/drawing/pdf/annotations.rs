//! Decides what the annotations of a page show, form fields among them.

use hayro_interpret::RectExt;
use hayro_interpret::hayro_syntax::object::{self, Dict, Name, Object, Stream};
use hayro_interpret::hayro_syntax::page::{Page, Resources, Rotation};
use kurbo::{Affine, Rect};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::audit::{Audit, Scope};
use crate::drawing::pdf::fault::{Doubt, damaged};
use crate::drawing::pdf::filters::unpack;
use crate::drawing::pdf::layers::{Layers, Visibility};
use crate::drawing::pdf::objects::{Objects, is_named};

/// Flags. The first hides an annotation from viewers that do not know its kind.
const INVISIBLE: u32 = 1;
const HIDDEN: u32 = 1 << 1;
const NO_ROTATE: u32 = 1 << 4;
const NO_VIEW: u32 = 1 << 5;
/// Without an appearance, these get the viewer's own frame, icon or tint, which is no drawing.
const FURNITURE: [&str; 6] = [
    "FileAttachment",
    "Highlight",
    "Link",
    "Popup",
    "Sound",
    "Text",
];
/// A field takes its value from no more than this many parents.
const MAX_PARENTS: usize = 32;

/// One that shows, or may. Its places are in the page's own units.
pub(super) struct Annotation<'a> {
    pub appearance: Option<Appearance<'a>>,
    pub doubt: Option<(Rect, Doubt)>,
}

pub(super) struct Appearance<'a> {
    pub content: Vec<u8>,
    pub resources: Option<Resources<'a>>,
    /// What it is clipped to, in the units of its content.
    pub bounds: Rect,
    pub onto_page: Affine,
}

/// Reads the annotations of one page.
pub(super) struct Annotations<'r, 'o, 'a> {
    pub page: &'r Page<'a>,
    pub scope: &'r Scope<'a>,
    pub objects: &'o Objects<'a>,
    pub layers: &'o Layers,
    pub audit: &'r mut Audit<'o, 'a>,
}

impl<'a> Annotations<'_, '_, 'a> {
    pub fn read(mut self) -> Result<Vec<Annotation<'a>>, Diagnostic> {
        let mut annotations = Vec::new();
        for entry in self.objects.list(self.page.raw(), "Annots")? {
            if let Object::Dict(head) = entry {
                annotations.extend(self.annotation(&head)?);
            }
        }
        Ok(annotations)
    }

    fn annotation(&mut self, head: &Dict<'a>) -> Result<Option<Annotation<'a>>, Diagnostic> {
        let flags = head.get::<u32>("F").unwrap_or(0);
        let visibility = self.layers.of_owner(head, self.objects)?;
        if flags & (HIDDEN | NO_VIEW) != 0 || visibility == Visibility::Hidden {
            return Ok(None);
        }
        let (form, is_up_to_viewer) = match self.objects.dictionary(head, "AP")? {
            forms if forms.contains_key("N") => self.choose_form(head, &forms)?,
            _ => (None, is_drawn_by_viewer(head)),
        };
        let is_up_to_viewer = is_up_to_viewer || self.is_field_to_redraw(head)?;
        if form.is_none() && !is_up_to_viewer {
            return Ok(None);
        }
        let area = head.get::<object::Rect>("Rect").ok_or_else(no_place)?;
        let area = area.to_kurbo();
        if area.width() == 0.0 && area.height() == 0.0 {
            return Ok(None);
        }

        let mut doubt = None;
        if visibility != Visibility::Shown {
            doubt = Some((area, Doubt::Layer));
        } else if is_up_to_viewer || flags & INVISIBLE != 0 {
            doubt = Some((area, Doubt::Annotation));
        }
        if flags & NO_ROTATE != 0 && !matches!(self.page.rotation(), Rotation::None) {
            // It swings about its top left corner.
            let reach = 2.0 * area.size().max_side();
            let swept = Rect::from_center_size((area.x0, area.y1), (reach, reach));
            doubt = Some((swept, Doubt::Annotation));
        }
        let mut appearance = None;
        if let Some(form) = form {
            match self.layers.of_owner(form.dict(), self.objects)? {
                Visibility::Shown => {}
                Visibility::Hidden => return Ok(None),
                _ => doubt = doubt.or(Some((area, Doubt::Layer))),
            }
            self.audit.form(&form, self.scope)?;
            appearance = Appearance::new(&form, area)?;
        }
        Ok(Some(Annotation { appearance, doubt }))
    }

    /// The form for the state that the annotation is in, and whether viewers may choose another.
    fn choose_form(
        &self,
        head: &Dict<'a>,
        forms: &Dict<'a>,
    ) -> Result<(Option<Stream<'a>>, bool), Diagnostic> {
        match (self.objects.get(forms, "N")?, head.get::<Name>("AS")) {
            (Some(Object::Stream(form)), _) => Ok((Some(form), false)),
            (Some(Object::Dict(by_state)), Some(state)) => {
                let form = self.objects.get(&by_state, state)?;
                Ok((form.and_then(Object::into_stream), false))
            }
            _ => Ok((None, true)),
        }
    }

    /// The file may say that the appearances of its fields are out of date.
    fn is_field_to_redraw(&self, head: &Dict<'a>) -> Result<bool, Diagnostic> {
        if !is_named(head, "Subtype", "Widget") || !has_value(head) {
            return Ok(false);
        }
        let fields = self
            .objects
            .dictionary(&self.objects.catalog()?, "AcroForm")?;
        Ok(fields.get("NeedAppearances") == Some(true))
    }
}

impl<'a> Appearance<'a> {
    /// The form is stretched to fill the area. `None` if either is empty.
    fn new(form: &Stream<'a>, area: Rect) -> Result<Option<Self>, Diagnostic> {
        let head = form.dict();
        let bounds = head.get::<object::Rect>("BBox").ok_or_else(no_place)?;
        let bounds = bounds.to_kurbo();
        let matrix = head.get("Matrix").map(Affine::new).unwrap_or_default();
        let turned = matrix.transform_rect_bbox(bounds);
        if turned.is_zero_area() || area.is_zero_area() {
            return Ok(None);
        }
        let onto_page = matrix
            .then_translate(-turned.origin().to_vec2())
            .then_scale_non_uniform(
                area.width() / turned.width(),
                area.height() / turned.height(),
            )
            .then_translate(area.origin().to_vec2());
        Ok(Some(Self {
            content: unpack(form)?,
            resources: head.get("Resources").map(Resources::new),
            bounds,
            onto_page,
        }))
    }
}

/// Whether a viewer may add lines or words for an annotation that has no appearance.
fn is_drawn_by_viewer(head: &Dict) -> bool {
    let kind = head.get::<Name>("Subtype");
    match kind.as_ref().map(Name::as_str) {
        Some("Widget") => {
            let looks = head.get::<Dict>("MK").unwrap_or_default();
            has_value(head) || ["BC", "BG", "CA"].iter().any(|key| looks.contains_key(key))
        }
        // AutoCAD repeats its lettering in squares without a border, so that it can be searched.
        Some("Square" | "Circle") => border_width(head) != 0.0 || head.contains_key("IC"),
        Some(kind) => !FURNITURE.contains(&kind),
        None => true,
    }
}

fn border_width(head: &Dict) -> f32 {
    if let Some(style) = head.get::<Dict>("BS") {
        return style.get("W").unwrap_or(1.0);
    }
    head.get::<[f32; 3]>("Border")
        .map_or(1.0, |border| border[2])
}

fn has_value(field: &Dict) -> bool {
    let lineage = std::iter::successors(Some(field.clone()), |field| field.get("Parent"));
    match lineage.take(MAX_PARENTS).find_map(|field| field.get("V")) {
        Some(Object::String(text)) => !text.as_bytes().is_empty(),
        Some(Object::Name(state)) => state.as_str() != "Off",
        Some(Object::Null(_)) | None => false,
        Some(_) => true,
    }
}

fn no_place() -> Diagnostic {
    damaged("an annotation of this page has no place")
}
