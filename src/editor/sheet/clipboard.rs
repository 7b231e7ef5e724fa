//! Copies pieces. A copy of a rung hangs itself on the rails, and the rungs below it give way.

use kurbo::{Point, Rect, Vec2};

use super::anatomy::{Axis, GRIP, Track, core, hull, is_symbol, leads, shifted, wire_ends};
use super::{GRID, Id, Sheet};
use crate::editor::Done;
use crate::render::layout::{Piece, bounds};

/// The room above and below a copy, as a share of its height, and at most.
const MARGIN_SHARE: f64 = 0.7;
const WIDEST_MARGIN: f64 = 20.0;
/// How far beyond its end, or beside its ladder, a rail is still meant.
const RAIL_REACH: f64 = 200.0;

#[derive(Clone, Default)]
pub(in crate::editor) struct Clipboard {
    pieces: Vec<Piece>,
    /// Those of a symbol that was copied alone.
    tracks: Vec<Track>,
    /// Where the pieces hung on uprights that were not copied, and that ran on past them.
    hooks: Vec<Point>,
}

impl Clipboard {
    fn bounds(&self) -> Rect {
        hull(self.pieces.iter().map(bounds))
    }

    fn margin(&self) -> f64 {
        (MARGIN_SHARE * self.bounds().height()).min(WIDEST_MARGIN)
    }
}

fn on_grid(by: Vec2) -> Vec2 {
    (by / GRID).round() * GRID
}

impl Sheet {
    /// `ids` are in order.
    pub fn copy(&self, ids: &[Id]) -> Clipboard {
        let pieces = ids.iter().filter_map(|id| self.get(*id));
        let mut copy = Clipboard {
            pieces: pieces.cloned().collect(),
            ..Clipboard::default()
        };
        if let ([id], [only]) = (ids, &copy.pieces[..]) {
            if is_symbol(only) {
                copy.tracks = self.tracks_of(*id);
            }
            return copy;
        }
        let area = copy.bounds();
        for piece in &copy.pieces {
            let tips = leads(piece).into_iter().map(|lead| lead.tip);
            for tip in tips.chain(wire_ends(piece).into_iter().flatten()) {
                let mut near = self.wires_meeting(Rect::from_points(tip, tip)).into_iter();
                let is_hooked = near.any(|wire| {
                    let is_left_out = ids.binary_search(&wire.id).is_err();
                    let runs_on = wire.line.length() > area.height() || self.is_trunk(&wire);
                    wire.track.axis == Axis::Upright && is_left_out && runs_on
                });
                copy.hooks.extend(is_hooked.then_some(tip));
            }
        }
        copy
    }

    /// A symbol lands with its main line at `at`. Anything else gets room of its own there.
    pub fn paste(&mut self, copy: &Clipboard, at: Point) -> Done<Vec<Id>> {
        match (&copy.pieces[..], copy.tracks.first()) {
            ([], _) => Err("Nothing has been copied.".into()),
            ([symbol], Some(track)) => {
                let handle = track.point(track.axis.measure(core(symbol).center()));
                let by = at - handle;
                let tracks: Vec<Track> = copy.tracks.iter().map(|it| it.shifted(by)).collect();
                let symbol = shifted(symbol.clone(), by);
                Ok(vec![self.put_down(None, symbol, &tracks)])
            }
            ([only], None) => {
                let by = on_grid(at - bounds(only).center());
                Ok(vec![self.add(shifted(only.clone(), by))])
            }
            _ => self.insert(copy, on_grid(at - copy.bounds().origin())),
        }
    }

    /// Puts a copy below the pieces.
    pub fn duplicate(&mut self, ids: &[Id]) -> Done<Vec<Id>> {
        let copy = self.copy(ids);
        let area = copy.bounds();
        let step = Vec2::new(0.0, (area.height() / GRID).floor().max(1.0) * GRID);
        match &copy.pieces[..] {
            [] => Err("Select what is to be duplicated.".into()),
            [only] => {
                let is_free = |by: &Vec2| {
                    let room = (area + *by).inflate(0.0, 0.5 * copy.margin());
                    let mut near = self.ink_meeting(room);
                    near.all(|(id, _)| self.bounds(id).contains_rect(room.union(area)))
                };
                let mut places = (0..1000).map(|count| step + Vec2::new(0.0, GRID * count as f64));
                let by = places.find(is_free).unwrap_or(step);
                Ok(vec![self.add(shifted(only.clone(), by))])
            }
            _ => self.insert(&copy, step),
        }
    }

    fn insert(&mut self, copy: &Clipboard, mut by: Vec2) -> Done<Vec<Id>> {
        let area = copy.bounds();
        let level = Vec2::new(0.0, by.y);
        let is_over_its_ladder = (-RAIL_REACH..area.width() + RAIL_REACH).contains(&by.x);
        let has_rail = |hook: &Point| self.rail_for(*hook + level).is_some();
        let hangs_on_rails = is_over_its_ladder && copy.hooks.iter().any(has_rail);
        if hangs_on_rails {
            by = level;
        }
        by.y += self.make_room_below(area + by, copy.margin())?;
        if hangs_on_rails {
            for hook in &copy.hooks {
                self.lengthen_rail(*hook + by, area + by, copy.margin());
            }
        }
        let pieces = copy.pieces.iter().map(|piece| shifted(piece.clone(), by));
        Ok(pieces.map(|piece| self.add(piece)).collect())
    }

    /// The nearest upright that is in line with a point.
    fn rail_for(&self, hook: Point) -> Option<Id> {
        let track = Track::through(hook, Axis::Upright);
        let column = Rect::from_center_size(hook, (GRIP, 2.0 * RAIL_REACH));
        let page = self.page_at(Rect::from_points(hook, hook));
        let mut rails = self.wires_meeting(page.map_or(column, |page| column.intersect(page)));
        rails.retain(|wire| wire.track.is(track));
        let gap = |(top, bottom): (f64, f64)| (top - hook.y).max(hook.y - bottom);
        let rails = rails.into_iter();
        let nearest = rails.min_by(|a, b| gap(a.span()).total_cmp(&gap(b.span())))?;
        Some(nearest.id)
    }

    /// So that it runs past an area that hangs on it.
    fn lengthen_rail(&mut self, hook: Point, area: Rect, overhang: f64) {
        let Some(rail) = self.rail_for(hook).and_then(|id| self.wire(id)) else {
            return;
        };
        let (top, bottom) = rail.span();
        let (new_top, new_bottom) = (top.min(area.y0), bottom.max(area.y1 + overhang));
        if (new_top, new_bottom) != (top, bottom) {
            let [from, to] = [new_top, new_bottom].map(|y| rail.track.point(y));
            self.put_line(rail.id, rail.pen, from, to);
        }
    }
}
