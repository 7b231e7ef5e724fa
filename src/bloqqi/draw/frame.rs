//! One diagram type: its parts, wired, in a frame with a title.

use kurbo::{Circle, Rect};

use super::parts::{Painter, Purpose, parts};
use super::style::{Provenance, label_width};
use super::wiring::Wiring;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Diagram, Model, Type, TypeId, View};
use crate::render::layout::{Anchor, Ink, Part, Pen, Stretch, Tile, count_lanes, on_grid, wired};

/// How often the wires of one type may pass a column of blocks. Each passing takes about 1 kB while
/// the drawing is made, and nobody could follow that many.
const MAX_LANES: usize = 500_000;

const FRAME_COLOUR: u32 = 0x909090;
const SIDE_MARGIN: f64 = 20.0;
/// It holds the title.
const TOP_MARGIN: f64 = 44.0;
const BOTTOM_MARGIN: f64 = 16.0;
const TITLE_X: f64 = 12.0;
const TITLE_Y: f64 = 16.0;
/// The least room left and right of the title together.
const TITLE_PADDING: f64 = 30.0;
pub(super) const JUNCTION_RADIUS: f64 = 2.5;

pub(super) fn draw(view: View) -> Checked<Tile> {
    let View {
        model,
        ty,
        diagram,
        graph,
    } = view;
    let wiring = Wiring::new(view);
    let mut parts = parts(&Painter::new(view, Purpose::Drawing), &wiring);
    drop_sparse_hints(&mut parts);
    check_size(&model.types[ty], &parts)?;
    let nets = wiring.net_provenances(graph);
    let mut contents = wired(parts, None, 0.0, |net, stretch| match stretch {
        Stretch::Trunk => nets[net].pen(),
        Stretch::SideBranch => Provenance::Local.pen(),
    });
    for &(point, net) in &contents.joints {
        let dot = Circle::new(point, JUNCTION_RADIUS);
        contents.tile.add(Ink::fill(dot, nets[net].mark_colour()));
    }
    Ok(framed(contents.tile, title(model, ty, diagram)))
}

pub(super) fn check_size(ty: &Type, parts: &[Part]) -> Checked<()> {
    if count_lanes(parts) <= MAX_LANES {
        return Ok(());
    }
    let message = format!(
        "`{}` is too large to draw: its wires would pass a column over {MAX_LANES} times",
        ty.name
    );
    let hint = "part it into several diagram types, or function blocks";
    Err(Diagnostic::error(Code::TooLarge, message).hint(hint))
}

/// Places for only a few of the parts would not fit those of the others.
pub(super) fn drop_sparse_hints(parts: &mut [Part]) {
    let placed = parts.iter().filter(|part| part.hint.is_some()).count();
    if 2 * placed < parts.len() {
        for part in parts {
            part.hint = None;
        }
    }
}

fn title(model: &Model, ty: TypeId, diagram: &Diagram) -> String {
    let modifier = if model.is_abstract(ty) {
        "abstract "
    } else {
        ""
    };
    let mut title = format!("{modifier}diagramtype {}", model.name(ty));
    let declared = &diagram.declared;
    if !declared.inputs.is_empty() || !declared.outputs.is_empty() {
        title += &model.spell_params(&declared.inputs, &declared.outputs);
    }
    let mut separator = " extends ";
    for &supertype in &diagram.supertypes {
        title = title + separator + model.name(supertype);
        separator = ", ";
    }
    title
}

fn framed(contents: Tile, title: String) -> Tile {
    let contents_width = contents.width + 2.0 * SIDE_MARGIN;
    let width = on_grid(contents_width.max(label_width(&title) + TITLE_PADDING));
    let top = on_grid(contents.up + TOP_MARGIN);
    let mut whole = Tile::default();
    whole.put(contents, SIDE_MARGIN, top);
    let frame = Rect::new(0.0, 0.0, width, on_grid(whole.down + BOTTOM_MARGIN));
    let pen = Pen {
        colour: FRAME_COLOUR,
        ..Provenance::Local.pen()
    };
    let title = Ink::text(title, TITLE_X, TITLE_Y, Anchor::Start);
    whole.pieces.push(vec![pen.shape(frame), title]);
    Tile {
        width,
        up: 0.0,
        down: frame.y1,
        ..whole
    }
}
