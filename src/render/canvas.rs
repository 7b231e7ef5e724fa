//! Writes SVG. All text goes through [`escape`].

use std::fmt::Write as _;

use kurbo::{PathEl, Point, Rect, Shape};

use crate::base::geometry::Area;
use crate::base::xml::escape;
use crate::drawing::{Drawing, Mark};

pub(crate) const GREY: &str = "#a8adb4";
pub(crate) const GREEN: &str = "#12805c";
pub(crate) const BLUE: &str = "#1f5fd0";
pub(crate) const RED: &str = "#d1242f";
pub(crate) const AMBER: &str = "#b86a00";
pub(crate) const PURPLE: &str = "#8a3fc7";

pub(crate) struct Canvas {
    body: String,
    /// All that was drawn.
    pub bounds: Rect,
    /// The size of lettering that suits the drawing.
    pub size: f64,
}

impl Canvas {
    pub fn new(drawing: &Drawing) -> Self {
        let bounds = drawing
            .bounds()
            .filter(|bounds| crate::drawing::in_range(*bounds))
            .unwrap_or(Rect::new(0.0, 0.0, 200.0, 20.0));
        let mut sizes: Vec<f64> = drawing
            .marks
            .iter()
            .filter_map(|mark| {
                if let Mark::Text(text) = mark {
                    Some(text.size)
                } else {
                    None
                }
            })
            .collect();
        sizes.sort_by(f64::total_cmp);
        let size = sizes
            .get(sizes.len() / 2)
            .copied()
            .unwrap_or(bounds.size().max_side() / 60.0);
        Self {
            body: String::new(),
            bounds,
            size: if size.is_normal() { size } else { 12.0 },
        }
    }

    /// A number with as many digits as the drawing's scale needs.
    fn number(&self, value: f64) -> String {
        let digits = (1..12)
            .find(|digits| self.size * 10f64.powi(*digits) >= 500.0)
            .unwrap_or(12);
        format!("{value:.*}", digits as usize)
            .trim_end_matches('0')
            .trim_end_matches('.')
            .into()
    }

    pub fn path(&mut self, shape: &impl Shape, style: &str) {
        let point = |p: Point| format!("{} {}", self.number(p.x), self.number(p.y));
        let element = |element| match element {
            PathEl::MoveTo(p) => format!("M{}", point(p)),
            PathEl::LineTo(p) => format!("L{}", point(p)),
            PathEl::QuadTo(a, p) => format!("Q{} {}", point(a), point(p)),
            PathEl::CurveTo(a, b, p) => format!("C{} {} {}", point(a), point(b), point(p)),
            PathEl::ClosePath => "Z".into(),
        };
        let data: String = shape
            .path_elements(self.size / 100.0)
            .map(element)
            .collect();
        self.bounds = self.bounds.union(shape.bounding_box());
        _ = writeln!(self.body, r#"<path d="{data}" {style}/>"#);
    }

    pub fn pen(&self, colour: &str, width: f64, dashed: bool) -> String {
        let dashes = if dashed {
            format!(r#" stroke-dasharray="{}""#, self.number(self.size / 3.0))
        } else {
            String::new()
        };
        format!(
            r#"fill="none" stroke="{colour}" stroke-width="{}"{dashes}"#,
            self.number(width.max(self.size / 20.0))
        )
    }

    pub fn area(&mut self, area: &Area, style: &str) {
        match area {
            Area::Point(point) => self.path(&kurbo::Circle::new(*point, self.size / 6.0), style),
            Area::Rect(rect) => self.path(rect, style),
            _ => self.path(&area.to_path(), style),
        }
    }

    /// Text that starts at `origin` on its baseline, and fills `width` if that is given.
    pub fn text(&mut self, text: &str, origin: Point, size: f64, width: Option<f64>, colour: &str) {
        let length = width.filter(|_| text.chars().count() > 1).map(|width| {
            format!(
                r#" textLength="{}" lengthAdjust="spacingAndGlyphs""#,
                self.number(width)
            )
        });
        let estimate = width.unwrap_or(0.56 * size * text.chars().count() as f64);
        self.bounds = self.bounds.union(Rect::new(
            origin.x,
            origin.y - size,
            origin.x + estimate,
            origin.y + 0.3 * size,
        ));
        let [x, y, size] = [origin.x, origin.y, size].map(|value| self.number(value));
        _ = writeln!(
            self.body,
            r#"<text x="{x}" y="{y}" font-size="{size}" fill="{colour}"{}>{}</text>"#,
            length.unwrap_or_default(),
            escape(text)
        );
    }

    pub fn finish(self) -> String {
        let page = self.bounds.inflate(self.size, self.size);
        // Tiny and huge drawings alike open with lettering of a readable size.
        let zoom = 13.0 / self.size;
        let [x, y, width, height] =
            [page.x0, page.y0, page.width(), page.height()].map(|value| self.number(value));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" viewBox=\"{x} {y} {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\">\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}</svg>\n",
            page.width() * zoom,
            page.height() * zoom,
            self.body
        )
    }
}
