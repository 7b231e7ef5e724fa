//! Editing by the grammar: its tools, and the layouts and edits of its productions.
//!
//! An edit gives one phrase of the derivation another `layout`. The start's `layout` is then evaluated, drawn, and read again.

use kurbo::{Rect, Vec2};
use serde_json::{Value as Json, json};

use super::checking::mean_the_same;
use super::commands::Command;
use super::sheet::{Id, is_symbol, labels, shifted};
use super::{Done, Editor, notice};
use crate::base::value::{EdgeId, Value};
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::{Expr, Index, Machine, Stop};
use crate::render::layout::{Piece, Tile, as_line, bounds, drawing, terms};
use crate::translate::check;

pub(super) const COMMANDS: &[Command] = &[
    Command::query("offers", |editor, request| editor.offered(&request.ids())),
    Command::edit("apply", |editor, request| {
        editor.apply(&request.ids(), request.text("edit"))
    }),
    Command::edit("tidy", |editor, _| editor.tidy()),
];

pub(super) struct Offer {
    pub title: String,
    phrase: EdgeId,
    layout: Value,
}

/// A document without tools of its own is drawn with those of its first notation that has any.
pub(super) fn with_tools(grammar: &Grammar) -> &Grammar {
    let mut all = std::iter::once(grammar).chain(grammar.notations());
    let found = all.find(|own| !own.compiled().tools.is_empty());
    found.unwrap_or(grammar)
}

pub(super) fn tools(grammar: &Grammar) -> impl Iterator<Item = &str> {
    with_tools(grammar)
        .compiled()
        .tools
        .iter()
        .filter(|tool| !matches!(tool.term, Expr::Constant(Value::None)))
        .map(|tool| tool.name.as_str())
}

/// With the middle of its main line at the origin.
pub(super) fn tool(grammar: &Grammar, name: &str) -> Done<Vec<Piece>> {
    let grammar = with_tools(grammar);
    let compiled = grammar.compiled();
    let tool = compiled
        .tools
        .iter()
        .find(|tool| tool.name == name)
        .ok_or("There is no such tool.")?;
    let (graph, index, globals) = (
        Hypergraph::new(),
        Index::new(&compiled.labels),
        vec![Value::None; compiled.global_count],
    );
    let term = Machine::new(&graph, &index, &globals)
        .value(&tool.term)
        .map_err(|stop| {
            let cause = if let Stop::Mistake(message, _) | Stop::Refusal { message, .. } = *stop {
                message
            } else {
                String::new()
            };
            notice(grammar.mistake(tool.at, cause, ""))
        })?;
    let tile = drawn(&term)?;
    Ok(tile
        .pieces
        .into_iter()
        .map(|piece| shifted(piece, Vec2::new(-(tile.width / 20.0).floor() * 10.0, 0.0)))
        .collect())
}

fn drawn(term: &Value) -> Done<Tile> {
    terms::tile(term).map_err(|part| {
        format!(
            "The grammar gives `{}`, which cannot be drawn.",
            part.to_string().chars().take(80).collect::<String>()
        )
    })
}

impl Editor {
    /// What the page shows above the drawing for a selection.
    fn offered(&mut self, ids: &[Id]) -> Done {
        if self.is_read_only {
            return Ok(json!({ "edits": [] }));
        } else if self.is_long() {
            return Ok(json!({ "edits": [], "piece": self.single(ids) }));
        }
        let offers = self.offers(ids)?;
        let titles: Vec<String> = offers.into_iter().map(|offer| offer.title).collect();
        let is_bloqqi = self.grammar.formats().next() == Some("bloqqi");
        let block = is_bloqqi.then(|| self.block(ids));
        Ok(json!({ "edits": titles, "piece": self.single(ids), "block": block }))
    }

    /// What can be done by hand to a piece that is selected alone.
    fn single(&self, ids: &[Id]) -> Option<Json> {
        let [id] = *ids else {
            return None;
        };
        let piece = self.sheet.get(id)?;
        Some(json!({
            "is_symbol": is_symbol(piece),
            "has_labels": !labels(piece).is_empty(),
            "corner": self.sheet.corner(id).map(<(f64, f64)>::from),
        }))
    }

    /// The edits of the phrases that hold the selection. Of those with one title, that of the smallest phrase counts.
    pub(super) fn offers(&mut self, ids: &[Id]) -> Done<Vec<Offer>> {
        let labels = &self.grammar.compiled().labels;
        if !labels
            .iter()
            .any(|label| label.attribute("edits").is_some())
        {
            return Ok(Vec::new());
        }
        let chosen: Vec<Rect> = ids
            .iter()
            .filter_map(|id| self.sheet.get(*id))
            .filter(|piece| as_line(piece).is_none())
            .map(bounds)
            .collect();
        self.whole();
        if self.is_template() {
            return Ok(Vec::new());
        }
        let report = self.whole();
        let (Some(_), [evaluation]) = (&report.text, &mut report.evaluations[..]) else {
            return Ok(Vec::new());
        };
        let graph = evaluation.graph();
        let holds = |edge: &EdgeId| {
            let is_around = !chosen.is_empty()
                && chosen
                    .iter()
                    .all(|piece| graph.bounds(*edge).overlaps(piece.inset(-1.0)));
            graph.info(*edge).attribute("edits").is_some()
                && (is_around || Some(*edge) == evaluation.root)
        };
        let mut phrases: Vec<EdgeId> = evaluation
            .tree
            .applications
            .iter()
            .map(|application| application.edge)
            .filter(holds)
            .collect();
        phrases.sort_by(|a, b| graph.bounds(*a).area().total_cmp(&graph.bounds(*b).area()));
        let mut offers: Vec<Offer> = Vec::new();
        for phrase in phrases {
            let Value::List(edits) = evaluation.ask(phrase, "edits", None).map_err(notice)? else {
                continue;
            };
            for edit in edits.iter() {
                let Value::Term(_, parts) = edit else {
                    continue;
                };
                if let [Value::Text(own), layout] = &parts[..]
                    && !offers.iter().any(|offer| offer.title == **own)
                {
                    offers.push(Offer {
                        title: own.to_string(),
                        phrase,
                        layout: layout.clone(),
                    });
                }
            }
        }
        Ok(offers)
    }

    fn laid_out(&mut self, change: Option<(EdgeId, Value)>) -> Done<Vec<Piece>> {
        self.demand_a_program()?;
        if self.is_template() {
            return Err(
                "A template cannot be laid out afresh, as its frames would be lost.".into(),
            );
        }
        let options = self.options.clone();
        let report = self.whole();
        let [evaluation] = &mut report.evaluations[..] else {
            return Err("These pages are read one by one, and cannot be laid out as one.".into());
        };
        let layout = evaluation
            .root
            .map_or(Ok(Value::None), |root| {
                evaluation.ask(root, "layout", change)
            })
            .map_err(notice)?;
        match (&layout, &report.program) {
            (Value::None, Some(program)) => Ok(program
                .laid_out(None, &options, &mut Vec::new())
                .map_err(notice)?
                .pieces),
            _ => Ok(drawn(&layout)?.pieces),
        }
    }

    /// The new ink, if it means what the drawing does.
    fn faithful(&self, pieces: Vec<Piece>) -> Done<Vec<Piece>> {
        if mean_the_same(
            &self.checked.report,
            &check(drawing(pieces.iter()), &self.options),
        ) {
            Ok(pieces)
        } else {
            Err(
                "The grammar's layout would not read back as this program, so nothing was changed."
                    .into(),
            )
        }
    }

    pub(super) fn tidy(&mut self) -> Done {
        let pieces = self.laid_out(None)?;
        // A grammar may read more than it can lay out. The program can then still be drawn.
        let pieces = self.faithful(pieces).or_else(|refusal| {
            let drawn = self
                .checked
                .report
                .program
                .as_ref()
                .map(|program| program.laid_out(None, &self.options, &mut Vec::new()));
            self.faithful(drawn.and_then(Result::ok).ok_or(refusal)?.pieces)
        })?;
        Ok(self.redraw(pieces))
    }

    pub(super) fn apply(&mut self, ids: &[Id], title: &str) -> Done {
        self.laid_out(None)
            .and_then(|pieces| self.faithful(pieces))?;
        let offer = self
            .offers(ids)?
            .into_iter()
            .find(|offer| offer.title == title)
            .ok_or("That edit does not apply here.")?;
        let pieces = self.laid_out(Some((offer.phrase, offer.layout)))?;
        Ok(self.redraw(pieces))
    }

    /// Says what keeps the drawing from being a program, if anything does.
    pub(super) fn demand_a_program(&mut self) -> Done<()> {
        match self.whole().text {
            Some(_) => Ok(()),
            None => Err(self.why_no_program()),
        }
    }
}
