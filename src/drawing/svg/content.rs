//! What the elements that usvg cannot handle show: text, flowed text, HTML labels and images.

use kurbo::{Affine, BezPath, Rect, Shape, Size};
use roxmltree::Node;

use crate::drawing::notes;
use crate::drawing::svg::css::Cascade;
use crate::drawing::svg::elements::{Ids, href, svg_name};
use crate::drawing::svg::shown::{Content, SourceLetters};
use crate::drawing::svg::style::{DEFAULT_FONT_SIZE, Style, pixels};
use crate::drawing::svg::unknown::{Reach, Unknown};
use crate::drawing::svg::{html, text};

/// What percentages in the size of the root element refer to.
const DEFAULT_VIEWPORT: Size = Size::new(100.0, 100.0);

/// What the layout of any element needs to know of the document.
pub(super) struct Scene<'a> {
    pub cascade: &'a Cascade<'a>,
    pub ids: &'a Ids<'a, 'a>,
    /// The size that percentages refer to.
    viewport: Size,
}

pub(super) fn is_use_of_other_file(element: Node) -> bool {
    svg_name(element) == "use"
        && href(element).is_some_and(|link| !link.is_empty() && !link.starts_with('#'))
}

impl<'a> Scene<'a> {
    pub fn new(root: Node, cascade: &'a Cascade, ids: &'a Ids) -> Self {
        let mut scene = Self {
            cascade,
            ids,
            viewport: DEFAULT_VIEWPORT,
        };
        let side = |name, whole| length(root.attribute(name), whole);
        scene.viewport = match root
            .attribute("viewBox")
            .map(str::parse::<svgtypes::ViewBox>)
        {
            Some(Ok(view)) => Size::new(view.w, view.h),
            _ => Size::new(
                side("width", DEFAULT_VIEWPORT.width),
                side("height", DEFAULT_VIEWPORT.height),
            ),
        };
        scene
    }

    pub fn content_of(&self, element: Node, style: Style) -> Vec<Content> {
        match svg_name(element) {
            _ if !style.displayed => Vec::new(),
            // What is hidden may have parts that are visible.
            "text" => as_in_source(self.text_or_clear_text(element, style), element),
            "foreignObject" => self.html(element, style),
            _ if !style.visible => Vec::new(),
            "image" if style.is_clear() => Vec::new(),
            "image" => vec![self.picture(element)],
            "flowRoot" => self.flowed_text(element, style),
            _ => {
                let unknown =
                    Unknown::new("a part of the drawing is in another file", Reach::Anywhere);
                vec![Content::Unknown(
                    self.frame(element),
                    unknown.remedy("embed it in the SVG"),
                )]
            }
        }
    }

    fn picture(&self, image: Node) -> Content {
        let frame = self.frame(image);
        let Some(cause) = image.attribute(notes::UNKNOWN_PAINT) else {
            return Content::Picture(frame);
        };
        let remedy = "look at this place in the document that the drawing was saved from";
        Content::Unknown(frame, Unknown::new(cause, Reach::InPlace).remedy(remedy))
    }

    fn text_or_clear_text(&self, element: Node, style: Style) -> Vec<Content> {
        let mut contents = self.text(element, style);
        if contents.is_empty() {
            for content in self.text(element, style.inked()) {
                if let Content::Text(line) = content {
                    contents.push(Content::ClearText(line));
                }
            }
        }
        contents
    }

    fn text(&self, element: Node, style: Style) -> Vec<Content> {
        let mut contents = text::lay_out(element, style, self.cascade, self.viewport);
        for part in element
            .descendants()
            .filter(|part| svg_name(*part) == "textPath")
        {
            let style = style.child(part, self.cascade);
            if style.displayed && style.paint().is_some() {
                contents.push(self.text_on_path(part, style.size));
            }
        }
        contents
    }

    /// Viewers without HTML show a fallback instead. Editors shorten its words, but its place is
    /// sound. So HTML that would lie somewhere else is moved there.
    fn html(&self, object: Node, style: Style) -> Vec<Content> {
        let mut contents = html::lay_out(object, self.frame(object), style, self.cascade);
        if let Some(label) = hull(&contents)
            && let Some(fallback) = self.bounds_of_fallback(object, style)
            && !label.inflate(style.size, style.size).overlaps(fallback)
        {
            for content in &mut contents {
                content.shift(fallback.center() - label.center());
            }
        }
        contents
    }

    fn bounds_of_fallback(&self, object: Node, style: Style) -> Option<Rect> {
        let fallback = object.next_sibling_element()?;
        let is_fallback = svg_name(object.parent()?) == "switch" && svg_name(fallback) == "text";
        if !is_fallback || transform_of(fallback) != transform_of(object) {
            return None;
        }
        hull(&self.text(fallback, style.child(fallback, self.cascade)))
    }

    fn text_on_path(&self, text: Node, size: f64) -> Content {
        let track = self.bounds_of_track(text);
        let reach = if track.is_some() {
            Reach::InPlace
        } else {
            Reach::Anywhere
        };
        let unknown = Unknown::new("this text follows a path", reach);
        let bounds = track.unwrap_or_default().inflate(size, size);
        Content::Unknown(bounds, unknown.remedy("take the text off its path"))
    }

    fn bounds_of_track(&self, text: Node) -> Option<Rect> {
        let path = self.ids.target_of(text)?;
        let track = BezPath::from_svg(path.attribute("d")?).ok()?;
        Some((transform_of(path) * track).bounding_box())
    }

    /// Text that flows in a rectangle is laid out.
    fn flowed_text(&self, element: Node, style: Style) -> Vec<Content> {
        if text::all_text(element).trim().is_empty() {
            return Vec::new();
        }
        let Some(rect) = element.descendants().find(|part| part.has_tag_name("rect")) else {
            let unknown = Unknown::new(
                "text flows in a shape that is no rectangle",
                Reach::Anywhere,
            );
            return vec![Content::Unknown(
                Rect::ZERO,
                unknown.remedy("convert it to plain text"),
            )];
        };
        let frame = transform_of(rect).transform_rect_bbox(self.frame(rect));
        text::flow(element, frame, style, self.cascade)
    }

    fn frame(&self, element: Node) -> Rect {
        let value = |name| {
            self.cascade
                .value(element, name)
                .or(element.attribute(name))
        };
        let Size { width, height } = self.viewport;
        let origin = (length(value("x"), width), length(value("y"), height));
        let size = (
            length(value("width"), width),
            length(value("height"), height),
        );
        Rect::from_origin_size(origin, size)
    }
}

fn hull(contents: &[Content]) -> Option<Rect> {
    contents
        .iter()
        .map(Content::bounds)
        .reduce(|a, b| a.union(b))
}

fn transform_of(element: Node) -> Affine {
    match element
        .attribute("transform")
        .map(str::parse::<svgtypes::Transform>)
    {
        Some(Ok(t)) => Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]),
        _ => Affine::IDENTITY,
    }
}

fn length(value: Option<&str>, whole: f64) -> f64 {
    match value.map(|value| value.trim().parse()) {
        Some(Ok(length)) => pixels(length, DEFAULT_FONT_SIZE, whole),
        _ => 0.0,
    }
}

/// A text with a note on its letters was one line in its source, however many spaces it has in a
/// row.
fn as_in_source(contents: Vec<Content>, element: Node) -> Vec<Content> {
    let letters = match element.attribute(notes::LETTERS) {
        Some(notes::TYPED) => SourceLetters::Typed,
        Some(notes::OUTLINED) => SourceLetters::Outlined,
        _ => return contents,
    };
    let is_plain = element.children().all(|child| child.is_text())
        && contents.iter().all(|own| matches!(own, Content::Text(_)));
    let (true, Some(Content::Text(first))) = (is_plain, contents.first()) else {
        return contents;
    };
    let mut line = first.clone();
    for part in &contents {
        line.bounds = line.bounds.union(part.bounds());
    }
    line.string = text::all_text(element).trim().into();
    vec![Content::SavedText(line, letters)]
}
