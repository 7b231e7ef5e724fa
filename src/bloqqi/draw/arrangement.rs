//! Gives every part of a view a box: where it was put, or else where its wires suggest.

use kurbo::{Point, Rect, Size, Vec2};

use super::frame::{check_size, drop_sparse_hints};
use super::parts::{Painter, Purpose, parts};
use super::places::{Places, own_places, stored_places};
use super::wiring::Wiring;
use crate::bloqqi::model::{Element, View};
use crate::bloqqi::syntax::Name;
use crate::render::layout::{Pen, on_grid, wired};

/// Where a fresh layout starts.
const MARGIN: Vec2 = Vec2::new(20.0, 20.0);
/// The room that is kept beside and below a part which has grown, if it had so much before.
const GAP: Size = Size::new(50.0, 10.0);
/// Between the parts that have places and those that are set out below them.
const ROW_GAP: f64 = 30.0;

/// Where the parts of a view are shown.
pub(crate) fn shown_places(view: View) -> Places {
    let stored = stored_places(view);
    let is_complete = view
        .elements()
        .all(|element| stored.contains_key(element.name()));
    if is_complete || !own_places(view).is_empty() {
        completed(view, &stored)
    } else {
        automatic(view, true)
    }
}

pub(crate) fn size_of(view: View, element: Element) -> Size {
    Painter::new(view, Purpose::Editing).symbol(element).size()
}

/// Lays the view out afresh. `keeps_order` takes the order of the parts from what annotations there are.
pub(crate) fn automatic(view: View, keeps_order: bool) -> Places {
    let painter = Painter::new(view, Purpose::Editing);
    let mut parts = parts(&painter, &Wiring::new(view));
    drop_sparse_hints(&mut parts);
    if !keeps_order || view.is_expanded() {
        parts.iter_mut().for_each(|part| part.hint = None);
    }
    if check_size(&view.model.types[view.ty], &parts).is_err() {
        return in_one_column(view, &painter);
    }
    let tile_widths: Vec<f64> = parts.iter().map(|part| part.tile.width).collect();
    let laid_out = wired(parts, None, 0.0, |_, _| Pen::PLAIN);
    let corner = MARGIN + Vec2::new(0.0, on_grid(laid_out.tile.up));
    let mut places = Places::default();
    for (number, element) in view.elements().enumerate() {
        let symbol = painter.symbol(element);
        let inset = Vec2::new(tile_widths[number] - symbol.width, -symbol.up);
        let origin = laid_out.origins.get(&number).unwrap_or(&Point::ZERO);
        let place = Rect::from_origin_size((*origin + inset + corner).round(), symbol.size());
        places.insert(element.name().clone(), place);
    }
    places
}

/// For a type with so many long wires that laying it out by them would take all memory.
fn in_one_column(view: View, painter: &Painter) -> Places {
    let mut places = Places::default();
    let mut corner = MARGIN.to_point();
    for element in view.elements() {
        let place = Rect::from_origin_size(corner, painter.symbol(element).size());
        corner.y = place.y1 + ROW_GAP;
        places.insert(element.name().clone(), place);
    }
    places
}

/// The wanted places, with the sizes that the symbols have now, and with places for the others.
pub(crate) fn completed(view: View, wanted: &Places) -> Places {
    let painter = Painter::new(view, Purpose::Editing);
    let mut boxes = Vec::new();
    let mut homeless = Vec::new();
    for element in view.elements() {
        let name = element.name();
        match wanted.get(name) {
            Some(&before) => boxes.push(Resized {
                name,
                before,
                now: before.with_size(painter.symbol(element).size()),
            }),
            None => homeless.push(name),
        }
    }
    make_room(&mut boxes);
    let mut places: Places = boxes
        .iter()
        .map(|own| (own.name.clone(), own.now))
        .collect();
    if !homeless.is_empty() {
        set_out_below(&mut places, &homeless, &automatic(view, false));
    }
    into_first_quadrant(&mut places);
    places
}

struct Resized<'a> {
    name: &'a Name,
    before: Rect,
    now: Rect,
}

/// Where a part has grown into its neighbour, all from that neighbour on is moved along. So parts
/// keep their order, and those that were in line stay so.
fn make_room(boxes: &mut [Resized]) {
    spread(boxes, |place| place, GAP.width);
    spread(
        boxes,
        |place| Rect::new(place.y0, place.x0, place.y1, place.x1),
        GAP.height,
    );
}

/// Works from left to right on boxes as `turn` shows them. Turning twice changes nothing.
fn spread(boxes: &mut [Resized], turn: fn(Rect) -> Rect, gap: f64) {
    boxes.sort_by(|a, b| turn(a.before).x0.total_cmp(&turn(b.before).x0));
    for number in 0..boxes.len() {
        let (before, now) = (turn(boxes[number].before), turn(boxes[number].now));
        let mut lack: f64 = 0.0;
        for earlier in &boxes[..number] {
            let gap_before = before.x0 - turn(earlier.before).x1;
            let other = turn(earlier.now);
            let has_grown = other.width() > turn(earlier.before).width();
            let is_abreast = other.y0 < now.y1 + gap && now.y0 < other.y1 + gap;
            if has_grown && gap_before >= 0.0 && is_abreast {
                lack = lack.max(other.x1 + gap_before.min(gap) - now.x0);
            }
        }
        for later in boxes
            .iter_mut()
            .filter(|own| turn(own.before).x0 >= before.x0)
        {
            later.now = turn(turn(later.now) + Vec2::new(lack, 0.0));
        }
    }
}

fn set_out_below(places: &mut Places, homeless: &[&Name], suggested: &Places) {
    let bottom = places
        .values()
        .map(|place| place.y1 + ROW_GAP)
        .fold(MARGIN.y, f64::max);
    let tops = homeless.iter().map(|name| suggested[*name].y0);
    let drop = Vec2::new(0.0, bottom - tops.fold(f64::MAX, f64::min));
    for &name in homeless {
        places.insert(name.clone(), suggested[name] + drop);
    }
}

/// An annotation has no negative numbers.
fn into_first_quadrant(places: &mut Places) {
    let corner = places
        .values()
        .fold(Rect::ZERO, |all, place| all.union(*place))
        .origin();
    let shift = Vec2::new(on_grid(-corner.x), on_grid(-corner.y));
    for place in places.values_mut() {
        *place = (*place + shift).round();
    }
}
