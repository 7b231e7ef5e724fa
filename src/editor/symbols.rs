//! What the grammar makes of the ink near an edit: which loose pieces belong to a symbol, and which
//! tools draw other kinds of it.
//!
//! Only the surroundings are read, so this costs the same in a long document as in a short one.

use kurbo::{Rect, Vec2};
use serde_json::json;

use super::commands::Command;
use super::messages::Request;
use super::sheet::{Id, core, is_symbol, is_text, numbered, shifted};
use super::{Done, Editor, directed};
use crate::base::value::EdgeId;
use crate::engine::claims::{self, Symbol};
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::reduce::reduce;
use crate::engine::scan::scan;
use crate::engine::second_pass;
use crate::render::layout::{Ink, Piece, bounds, drawing};

pub(super) const COMMANDS: &[Command] = &[
    Command::query("kinds", |editor, request| {
        let kinds = editor.kinds_of(editor.only_piece(request)?)?;
        Ok(json!(Vec::from_iter(kinds.iter().map(|kind| &kind.tool))))
    }),
    Command::edit("change kind", change_kind),
];

/// On a sheet without pages, so much is read around an edit.
const SURROUNDINGS: Vec2 = Vec2::new(2000.0, 400.0);
/// No name stands further from its symbol, and no stroke of a symbol is longer.
const REACH: f64 = 60.0;
/// Ink that has been read lies this near to where it was drawn.
const ROUNDING: f64 = 0.6;
/// The room between the tools of a palette when it is read.
const TOOL_GAP: f64 = 200.0;

/// A tool that draws one symbol.
struct Kind {
    tool: String,
    piece: Piece,
}

/// What a symbol was read as: its label, and that of the terminal that was made of it.
struct Family {
    symbol: String,
    terminal: Option<String>,
}

impl Family {
    /// That of the symbol which a piece with this core draws.
    fn at(graphs: &[Hypergraph], core: Rect) -> Option<Self> {
        let mut candidates = Vec::new();
        for graph in graphs {
            for symbol in claims::symbols(graph) {
                let bounds = graph.bounds(symbol.edge);
                let misfit = bounds.union(core).area() - bounds.intersect(core).area();
                if bounds.inflate(ROUNDING, ROUNDING).contains(core.center()) {
                    candidates.push((misfit, graph, symbol));
                }
            }
        }
        let best = candidates.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, graph, symbol) = best?;
        let label = |edge: EdgeId| graph.info(edge).name.clone();
        Some(Self {
            symbol: label(symbol.edge),
            terminal: symbol.terminal.map(label),
        })
    }

    /// A comment and a timer may both be boxes, but they become different terminals.
    fn is(&self, other: &Family) -> bool {
        let is_unknown = self.terminal.is_none() || other.terminal.is_none();
        self.symbol == other.symbol && (is_unknown || self.terminal == other.terminal)
    }
}

fn change_kind(editor: &mut Editor, request: Request) -> Done {
    let id = editor.only_piece(request)?;
    let at = editor.sheet.bounds(id).center();
    let (mut wanted, mut others) = (None, Vec::new());
    for kind in editor.kinds_of(id)? {
        let mut sized = editor.sheet.sized_for(vec![kind.piece], at);
        editor.sheet.name_afresh(&mut sized);
        if kind.tool == request.text("tool") {
            wanted = sized.pop();
        }
        others.extend(sized);
    }
    let tool = wanted.ok_or("This symbol has no such kind.")?;
    editor.sheet.change_kind(id, tool, &others);
    Ok(editor.commit(&[id]))
}

impl Editor {
    /// The graphs that know the symbols: those of the regions, or else that of the whole.
    fn read_symbols<'a>(
        &self,
        pieces: impl Iterator<Item = &'a Piece>,
        grammar: &Grammar,
    ) -> Vec<Hypergraph> {
        let document = reduce(scan(&drawing(pieces), grammar, &self.options.engine)).work;
        let regions = second_pass::read_again(&document).into_iter();
        let graphs: Vec<Hypergraph> = regions.map(|region| region.work.graph).collect();
        if grammar.has_two_passes() {
            graphs
        } else {
            vec![document.graph]
        }
    }

    fn read_around(&self, area: Rect) -> Vec<Hypergraph> {
        let page = self.sheet.page_at(area);
        let window = page.unwrap_or(area.inflate(SURROUNDINGS.x, SURROUNDINGS.y));
        let paper: Piece = page.into_iter().map(Ink::Page).collect();
        let near = self.sheet.ink_meeting(window).map(|(_, piece)| piece);
        self.read_symbols(near.chain([&paper]), &self.grammar)
    }

    /// The tools that the grammar reads as it reads this piece.
    fn kinds_of(&self, id: Id) -> Done<Vec<Kind>> {
        let piece = self.sheet.get(id).filter(|piece| is_symbol(piece));
        let place = core(piece.ok_or("Only a symbol has a kind.")?);
        let family = Family::at(&self.read_around(place), place);
        let family = family.ok_or("This is not read as a symbol, so it has no kind.")?;

        // A grammar may read nothing of a symbol that stands alone, so all are read together.
        let (mut palette, mut kinds, mut top) = (Vec::new(), Vec::new(), 0.0);
        for name in directed::tools(&self.grammar) {
            let pieces = directed::tool(&self.grammar, name)?;
            let area = bounds(&pieces.concat());
            let by = Vec2::new(0.0, top - area.y0);
            top += area.height() + TOOL_GAP;
            palette.extend(pieces.iter().map(|it| numbered(shifted(it.clone(), by))));
            if let Ok([piece]) = <[Piece; 1]>::try_from(pieces) {
                let tool = name.to_string();
                kinds.push((core(&piece) + by, Kind { tool, piece }));
            }
        }
        let graphs = self.read_symbols(palette.iter(), directed::with_tools(&self.grammar));
        kinds.retain(|(core, _)| Family::at(&graphs, *core).is_some_and(|it| it.is(&family)));
        if kinds.len() < 2 {
            return Err("The palette has no other kind of this symbol.".into());
        }
        Ok(kinds.into_iter().map(|(_, kind)| kind).collect())
    }

    /// Makes one piece of each symbol in an area and the loose ink that it claims, such as a name
    /// that was just written above it. Returns the piece that `watched` is now a part of.
    pub(super) fn gather(&mut self, area: Rect, mut watched: Id) -> Id {
        let near = area.inflate(REACH, REACH);
        if !self.sheet.ink_meeting(near).any(|(_, it)| is_loose(it)) {
            return watched;
        }
        for graph in self.read_around(area) {
            for symbol in claims::symbols(&graph) {
                let claimed = graph.hull(&symbol.figures).unwrap_or_default();
                let is_concerned = claimed.inflate(ROUNDING, ROUNDING).overlaps(area);
                if symbol.terminal.is_none() || !is_concerned {
                    continue;
                }
                let members = self.members(&graph, &symbol);
                if let [first, _, ..] = members[..] {
                    let inks = members.iter().flat_map(|id| self.sheet.remove(*id));
                    let whole = inks.collect();
                    self.sheet.put(first, whole);
                    watched = if members.contains(&watched) {
                        first
                    } else {
                        watched
                    };
                }
            }
        }
        watched
    }

    /// The piece that draws a symbol, if one does, and the loose pieces that are its ink too.
    fn members(&self, graph: &Hypergraph, symbol: &Symbol) -> Vec<Id> {
        let outline = graph.bounds(symbol.edge).inflate(ROUNDING, ROUNDING);
        let is_body = |piece: &Piece| is_symbol(piece) && outline.contains(core(piece).center());
        let bodies = self.sheet.ink_meeting(outline).filter(|it| is_body(it.1));
        let mut members: Vec<Id> = bodies.map(|(id, _)| id).collect();
        if members.len() > 1 {
            return Vec::new();
        }
        let mut loose = self.loose_pieces(graph, &symbol.figures);
        // A wire that leads nowhere is still being drawn, unless a value stands at its end.
        if loose
            .iter()
            .any(|id| self.sheet.get(*id).is_some_and(is_text))
        {
            loose.extend(self.loose_pieces(graph, &symbol.leads));
        }
        for id in loose {
            if !members.contains(&id) {
                members.push(id);
            }
        }
        members
    }

    /// Those that went into the figures.
    fn loose_pieces(&self, graph: &Hypergraph, figures: &[EdgeId]) -> Vec<Id> {
        let mut found = Vec::new();
        for &figure in figures {
            let place = graph.bounds(figure).inflate(ROUNDING, ROUNDING);
            for (id, piece) in self.sheet.ink_meeting(place) {
                let is_of_its_sort = is_text(piece) == (graph.label(figure) == Label::TEXT);
                let is_in_it = place.contains_rect(self.sheet.bounds(id));
                if is_in_it && is_of_its_sort && !is_symbol(piece) {
                    found.push(id);
                }
            }
        }
        found
    }
}

/// Whether it could be a part of a symbol that it does not belong to yet.
fn is_loose(piece: &Piece) -> bool {
    is_text(piece) || !is_symbol(piece) && bounds(piece).size().max_side() < REACH
}
