//! Sets clusters in frames and frames on pages, as words are set in lines.

use kurbo::Rect;

use crate::render::layout::{Anchor, Ink, Pen, Tile, text_width};

/// On A4 that lies on its side, text of the usual size then prints at about 8 points.
const PAGE_WIDTH: f64 = 1120.0;
const PAGE_HEIGHT: f64 = 680.0;
/// Between clusters, between frames, and between pages.
const GAP: f64 = 20.0;
/// Between a frame and what it holds.
const PADDING: f64 = 14.0;
const TITLE_HEIGHT: f64 = 24.0;
const TITLE_SIZE: f64 = 13.0;
const FRAME_PEN: Pen = Pen {
    width: 1.0,
    is_dashed: true,
    colour: 0x57606a,
};

/// What a frame can hold.
pub(super) const INNER_WIDTH: f64 = PAGE_WIDTH - 2.0 * PADDING;
const INNER_HEIGHT: f64 = PAGE_HEIGHT - TITLE_HEIGHT - PADDING;

pub(super) struct Group {
    /// Without one, it has no frame.
    pub title: Option<String>,
    pub tiles: Vec<Tile>,
}

/// A group that does not fit one page goes on in a second frame.
pub(super) fn of(groups: Vec<Group>) -> Vec<Tile> {
    let mut frames = Vec::new();
    for Group { title, tiles } in groups {
        let shares = stacks(rows(tiles, INNER_WIDTH), INNER_HEIGHT);
        for (number, share) in shares.into_iter().enumerate() {
            frames.push(match &title {
                Some(title) if number == 0 => framed(share, title),
                Some(title) => framed(share, &format!("{title} (continued)")),
                None => share,
            });
        }
    }
    stacks(rows(frames, PAGE_WIDTH), PAGE_HEIGHT)
}

/// The pages below the legend, in as many columns as make the whole about square.
pub(super) fn poster(legend: Tile, pages: Vec<Tile>) -> Tile {
    let total: f64 = pages.iter().map(|page| height(page) + GAP).sum();
    let count = (total / PAGE_WIDTH).sqrt().round().max(1.0);
    let mut columns = vec![Vec::new(); count as usize];
    let mut above = 0.0;
    for page in pages {
        // A page goes to the column that its middle would fall in, were they all equally tall.
        let middle = above + 0.5 * height(&page);
        above += height(&page) + GAP;
        columns[(count * middle / total) as usize].push(page);
    }
    let columns = columns
        .into_iter()
        .flat_map(|own| stacks(own, f64::INFINITY));
    let mut parts = vec![legend];
    parts.extend(rows(columns.collect(), f64::INFINITY));
    stacks(parts, f64::INFINITY).swap_remove(0)
}

fn height(tile: &Tile) -> f64 {
    tile.up + tile.down
}

/// From left to right, level at their tops. A tile that is too wide has a row to itself.
fn rows(tiles: Vec<Tile>, width: f64) -> Vec<Tile> {
    let mut rows: Vec<Tile> = Vec::new();
    for tile in tiles {
        match rows.last_mut() {
            Some(row) if row.width + GAP + tile.width <= width => {
                let (x, y) = (row.width + GAP, tile.up - row.up);
                row.width = x + tile.width;
                row.put(tile, x, y);
            }
            _ => rows.push(tile),
        }
    }
    rows
}

/// From top to bottom. A tile that is too tall has a stack to itself.
fn stacks(tiles: Vec<Tile>, most: f64) -> Vec<Tile> {
    let mut stacks: Vec<Tile> = Vec::new();
    for tile in tiles {
        match stacks.last_mut() {
            Some(stack) if height(stack) + GAP + height(&tile) <= most => {
                let y = stack.down + GAP + tile.up;
                stack.width = stack.width.max(tile.width);
                stack.put(tile, 0.0, y);
            }
            _ => stacks.push(tile),
        }
    }
    stacks
}

fn framed(content: Tile, title: &str) -> Tile {
    // The title is a little larger than usual text.
    let width = content.width.max(1.1 * text_width(title)) + 2.0 * PADDING;
    let height = TITLE_HEIGHT + height(&content) + PADDING;
    let ink = vec![
        FRAME_PEN.shape(Rect::new(0.0, 0.0, width, height)),
        Ink::sized_text(title, PADDING, PADDING, Anchor::Start, TITLE_SIZE),
    ];
    let mut frame = Tile::new(width, 0.0, height, ink);
    let y = TITLE_HEIGHT + content.up;
    frame.put(content, PADDING, y);
    frame
}
