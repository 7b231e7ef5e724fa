//! Brings the layout of a drawing to an editor's scale and grid.

use kurbo::{Point, Rect, Vec2};

use super::layout::{self, BLOCK_TITLE, CONTACT, GRID, RAIL_GAP, natural_size, snap};
use crate::iec::model::{Item, Port, Shape, Sheet, Wire};

/// The least distance between the inputs of a block at which their names do not overlap.
const LEAST_PIN_SPACING: f64 = 30.0;
/// Where the corner of the drawing goes. Names grow to the left of it.
const ORIGIN: Point = Point::new(20.0 * GRID, 6.0 * GRID);
/// Where the leftmost item ends up, clear of the left rail.
const LEFT_MARGIN: f64 = 8.0 * GRID;

/// Scales a drawing's places to an editor's grid, and closes a ladder with a right rail.
pub(super) fn fitted(drawn: &Sheet) -> Sheet {
    let mut sheet = drawn.clone();
    match Scaling::of(drawn) {
        Some(scaling) => scaling.apply(&mut sheet),
        None => layout::arrange(&mut sheet),
    }
    add_right_rail(&mut sheet);
    sheet
}

/// The items that have a place in the drawing. The left rail has none.
fn placed_items(sheet: &Sheet) -> impl Iterator<Item = &Item> {
    let items = sheet.items.iter();
    items.filter(|item| item.shape != Shape::LeftRail)
}

/// Maps the plane of a drawing to that of an editor.
struct Scaling {
    corner: Point,
    factor: f64,
}

impl Scaling {
    /// `None` if the drawing's layout is of no use in an editor.
    fn of(sheet: &Sheet) -> Option<Self> {
        let factor = placed_items(sheet).map(least_scale).fold(0.0, f64::max);
        if !factor.is_normal() || !placed_items(sheet).all(flows_right) {
            return None;
        }
        let all = layout::bounds_of(placed_items(sheet));
        Some(Self {
            corner: Point::new(all.x0, all.y0),
            factor,
        })
    }

    fn x(&self, x: f64) -> f64 {
        snap((x - self.corner.x) * self.factor) + ORIGIN.x
    }

    fn y(&self, y: f64) -> f64 {
        snap((y - self.corner.y) * self.factor) + ORIGIN.y
    }

    fn apply(&self, sheet: &mut Sheet) {
        for item in &mut sheet.items {
            match item.shape {
                Shape::LeftRail => {}
                Shape::Block => self.fit_block(item),
                _ => self.fit_symbol(item),
            }
        }
        let lefts = placed_items(sheet).map(|item| item.bounds.x0);
        let shift = Vec2::new(LEFT_MARGIN - lefts.fold(f64::MAX, f64::min), 0.0);
        for item in &mut sheet.items {
            item.bounds = item.bounds + shift;
        }
        layout::fit_rails(sheet);
    }

    /// Its pins stay where they are drawn, and it grows to hold them and its text.
    fn fit_block(&self, block: &mut Item) {
        let old = block.bounds;
        let mut top = self.y(old.y0);
        let mut bottom = self.y(old.y1);
        for port in block.inputs.iter().chain(&block.outputs) {
            let y = self.y(old.y0 + port.offset);
            top = top.min(y - BLOCK_TITLE);
            bottom = bottom.max(y + GRID);
        }
        let left = self.x(old.x0);
        let right = self.x(old.x1).max(left + natural_size(block).width);
        block.bounds = Rect::new(left, top, right, bottom);
        for port in block.inputs.iter_mut().chain(&mut block.outputs) {
            port.offset = self.y(old.y0 + port.offset) - top;
        }
    }

    /// It takes its natural size, level with its wire.
    fn fit_symbol(&self, item: &mut Item) {
        let old = item.bounds;
        let size = natural_size(item);
        let left = match item.shape {
            Shape::Source => self.x(old.x1) - size.width - GRID,
            Shape::Contact | Shape::Coil | Shape::Variable => {
                self.x(old.center().x) - (size.width / 2.0 / GRID).floor() * GRID
            }
            _ => self.x(old.x0) + GRID,
        };
        let level = match item.inputs.first().or(item.outputs.first()) {
            Some(port) => old.y0 + port.offset,
            None => old.center().y,
        };
        let above = match item.shape {
            Shape::Comment => size.height / 2.0,
            _ => GRID,
        };
        item.bounds = Rect::from_origin_size((left, self.y(level) - above), size);
        for port in item.inputs.iter_mut().chain(&mut item.outputs) {
            port.offset = GRID;
        }
    }
}

/// The factor at which an item is as large as an editor draws it.
fn least_scale(item: &Item) -> f64 {
    match item.shape {
        Shape::Contact | Shape::Coil => CONTACT.height / item.bounds.height(),
        Shape::Block => {
            let for_text = natural_size(item).width / item.bounds.width();
            for_text.max(LEAST_PIN_SPACING / narrowest_pin_gap(item))
        }
        _ => 0.0,
    }
}

fn narrowest_pin_gap(item: &Item) -> f64 {
    let pairs = item.inputs.windows(2);
    let gaps = pairs.map(|pair| pair[1].offset - pair[0].offset);
    gaps.fold(f64::MAX, f64::min)
}

/// Whether its inputs stand below each other. In a diagram that flows down, they do not.
fn flows_right(item: &Item) -> bool {
    item.inputs.len() < 2 || narrowest_pin_gap(item) > 0.0 && item.inputs[0].offset > 0.0
}

/// Wires each coil that feeds nothing to a right rail.
fn add_right_rail(sheet: &mut Sheet) {
    let left_rail = match sheet.items.first() {
        Some(first) if first.shape == Shape::LeftRail => first.bounds,
        _ => return,
    };
    let is_feeder = layout::feeders(&sheet.items, sheet.items.iter());
    let mut inputs = Vec::new();
    let mut right: f64 = 0.0;
    for (number, item) in sheet.items.iter().enumerate() {
        if item.shape == Shape::Coil && !is_feeder[number] {
            inputs.push(Port {
                wires: vec![Wire::new(number, 0)],
                ..Port::at(item.output_point(0).y - left_rail.y0)
            });
        }
        if item.shape != Shape::Comment {
            right = right.max(item.bounds.x1);
        }
    }
    if inputs.is_empty() {
        return;
    }
    let x = right + RAIL_GAP;
    let bounds = Rect::new(x, left_rail.y0, x + GRID, left_rail.y1);
    sheet.items.push(Item {
        inputs,
        ..Item::new(Shape::RightRail, "", bounds)
    });
}
