//! From the geometry of usvg to that of kurbo.

use kurbo::{Affine, BezPath, Point, Rect};
use usvg::tiny_skia_path::{self, PathSegment};

use crate::drawing::paint::FillRule;

pub(super) fn affine(t: usvg::Transform) -> Affine {
    Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from))
}

pub(super) fn rect(frame: usvg::Rect) -> Rect {
    let sides = [frame.left(), frame.top(), frame.right(), frame.bottom()];
    let [x0, y0, x1, y1] = sides.map(f64::from);
    Rect::new(x0, y0, x1, y1)
}

pub(super) fn append(path: &usvg::Path, transform: Affine, target: &mut BezPath) {
    let place = |p: tiny_skia_path::Point| transform * Point::new(p.x.into(), p.y.into());
    for segment in path.data().segments() {
        match segment {
            PathSegment::MoveTo(p) => target.move_to(place(p)),
            PathSegment::LineTo(p) => target.line_to(place(p)),
            PathSegment::QuadTo(a, p) => target.quad_to(place(a), place(p)),
            PathSegment::CubicTo(a, b, p) => target.curve_to(place(a), place(b), place(p)),
            PathSegment::Close => target.close_path(),
        }
    }
}

pub(super) fn fill_rule(fill: &usvg::Fill) -> FillRule {
    match fill.rule() {
        usvg::FillRule::NonZero => FillRule::NonZero,
        usvg::FillRule::EvenOdd => FillRule::EvenOdd,
    }
}
