//! Draws ink in the colour of its role, with a legend.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Rect, Vec2};

use super::ink::draw_figure;
use crate::engine::hypergraph::Label;
use crate::engine::roles::{Fate, Piece, pieces};
use crate::engine::work::Work;
use crate::render::canvas::{BLUE, Canvas, GREEN, GREY, PURPLE, RED};

/// None of them is like the red of unread ink or the grey of decoration. A grammar with more roles
/// gets them again.
const PALETTE: [&str; 12] = [
    GREEN, BLUE, PURPLE, "#b86a00", "#0a8fa8", "#c2338f", "#6b7d00", "#1b2a6b", "#7a4a21",
    "#4aa83a", "#7f86e8", "#222222",
];

/// The colour of each role that occurs.
pub(super) struct Legend<'a>(BTreeMap<Fate<'a>, &'static str>);

/// Draws all the ink of the readings, and the borders of their numbered regions.
pub(super) fn draw<'a>(canvas: &mut Canvas, readings: &[&'a Work]) -> Legend<'a> {
    let mut ink: Vec<Piece> = readings.iter().copied().flat_map(pieces).collect();
    let legend = Legend::of(&ink);
    // A fill would hide what is drawn on it.
    ink.sort_by_key(|piece| piece.graph.label(piece.edge) != Label::FILL);
    for Piece { graph, edge, fate } in ink {
        draw_figure(canvas, graph, edge, legend.0[&fate]);
    }
    for work in readings {
        draw_regions(canvas, work);
    }
    legend
}

/// Rules may mark out a network piece by piece, so regions without a name are only shaded.
fn draw_regions(canvas: &mut Canvas, work: &Work) {
    let mut unnamed = kurbo::BezPath::new();
    for region in &work.regions.all {
        let Some(identity) = region.identity(&work.graph) else {
            unnamed.extend(kurbo::Shape::path_elements(&region.bounds, 0.0));
            continue;
        };
        canvas.path(&region.bounds, &canvas.pen(GREY, 0.0, true));
        let size = 0.7 * canvas.size;
        let corner = region.bounds.origin() + Vec2::new(0.3 * size, size);
        canvas.text(&identity.to_string(), corner, size, None, GREY);
    }
    if !unnamed.is_empty() {
        canvas.path(&unnamed, &format!(r#"fill="{BLUE}" fill-opacity="0.05""#));
    }
}

impl<'a> Legend<'a> {
    fn of(ink: &[Piece<'a>]) -> Self {
        let fates: BTreeSet<Fate> = ink.iter().map(|piece| piece.fate).collect();
        let mut colours = BTreeMap::new();
        for (fate, of_role) in fates.into_iter().zip(PALETTE.into_iter().cycle()) {
            let colour = match fate {
                Fate::Read { .. } => of_role,
                Fate::Decoration => GREY,
                Fate::Unread => RED,
            };
            colours.insert(fate, colour);
        }
        Self(colours)
    }

    /// Under all that has been drawn.
    pub fn draw(&self, canvas: &mut Canvas, left: f64) {
        let size = canvas.size;
        let mut baseline = canvas.bounds.y1 + 0.8 * size;
        for (fate, colour) in &self.0 {
            baseline += 1.4 * size;
            let swatch = Rect::new(left, baseline - 0.7 * size, left + 1.4 * size, baseline);
            canvas.path(&swatch, &format!(r#"fill="{colour}""#));
            let start = Point::new(left + 2.0 * size, baseline);
            canvas.text(&caption(*fate), start, size, None, colour);
        }
    }
}

fn caption(fate: Fate) -> String {
    match fate {
        Fate::Read { role, meaning: "" } => role.into(),
        Fate::Read { role, meaning } => format!("{role}: {meaning}"),
        Fate::Decoration => "decoration: outside all regions".into(),
        Fate::Unread => "not read".into(),
    }
}
