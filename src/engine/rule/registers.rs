//! Writes values into registers.
//!
//! A register mostly gets the kind of value that it had, and then only a part of it needs writing.

use kurbo::{Point, Rect};

use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId, Value};

#[inline(always)]
pub(super) fn put_edge(register: &mut Value, edge: EdgeId) {
    match register {
        Value::Edge(old) => *old = edge,
        _ => put_other_kind(register, || Value::Edge(edge)),
    }
}

#[inline(always)]
pub(super) fn put_node(register: &mut Value, node: NodeId) {
    match register {
        Value::Node(old) => *old = node,
        _ => put_other_kind(register, || Value::Node(node)),
    }
}

#[inline(always)]
pub(super) fn put_number(register: &mut Value, number: f64) {
    match register {
        Value::Number(old) => *old = number,
        _ => put_other_kind(register, || Value::Number(number)),
    }
}

#[inline(always)]
pub(super) fn put_point(register: &mut Value, point: Point) {
    match register {
        Value::Area(Area::Point(old)) => *old = point,
        _ => put_other_kind(register, || Value::Area(point.into())),
    }
}

/// Puts the sides in order too.
#[inline(always)]
pub(super) fn put_rect(register: &mut Value, rect: Rect) {
    let [x0, x1] = ascending(rect.x0, rect.x1);
    let [y0, y1] = ascending(rect.y0, rect.y1);
    let rect = Rect { x0, y0, x1, y1 };
    match register {
        Value::Area(Area::Rect(old)) => *old = rect,
        _ => put_other_kind(register, move || Value::Area(rect.into())),
    }
}

#[inline(always)]
fn ascending(a: f64, b: f64) -> [f64; 2] {
    if a < b { [a, b] } else { [b, a] }
}

/// Takes a closure, so that the value is not put together on the usual path.
#[cold]
#[inline(never)]
fn put_other_kind(register: &mut Value, value: impl FnOnce() -> Value) {
    *register = value();
}
