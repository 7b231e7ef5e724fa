//! Cuts a large drawing into strips between the parts of its derivation, so that an edit has only its own strip read again.
//!
//! A grammar may judge by the whole page, so this result is provisional. It is used only if the strips last gave what the whole did.

use std::hash::{Hash, Hasher};

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHasher};

use super::sheet::Sheet;
use crate::base::geometry::outside;
use crate::base::parallel;
use crate::base::value::EdgeId;
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::Repeat;

use crate::render::layout::{Piece, as_line, drawing, svg};
use crate::translate::options::Options;
use crate::translate::{Report, conclude};

use crate::base::diagnostic::Code;
use crate::engine;

/// A drawing with fewer pieces is read whole quickly enough.
const MIN_PIECES: usize = 300;
const PIECES_IN_A_STRIP: usize = 40;
const FAR: f64 = 1e12;

pub(super) struct Strips {
    /// From far above to far below.
    cuts: Vec<f64>,
    evaluations: Vec<Evaluation>,
    /// Of each strip's ink.
    hashes: Vec<u64>,
}

fn band(cuts: &[f64], strip: usize) -> Rect {
    Rect::new(-FAR, cuts[strip], FAR, cuts[strip + 1])
}

/// `None` if more than a straight line reaches over the edge of the band.
fn ink_in(sheet: &Sheet, band: Rect) -> Option<Vec<Piece>> {
    let beyond = [
        Rect {
            y0: -FAR,
            y1: band.y0,
            ..band
        },
        Rect {
            y0: band.y1,
            y1: FAR,
            ..band
        },
    ];
    let own = |(_, piece, bounds): (_, &Piece, Rect)| match as_line(piece) {
        _ if band.contains_rect(bounds) => Some(piece.clone()),
        line => line.map(|(line, pen)| {
            outside(line, &beyond)
                .into_iter()
                .map(|rest| pen.shape(rest))
                .collect()
        }),
    };
    sheet
        .pieces()
        .filter(|piece| piece.2.overlaps(band))
        .map(own)
        .collect()
}

fn hash(ink: &[Piece]) -> u64 {
    let mut hasher = FxHasher::default();
    svg(ink.iter()).hash(&mut hasher);
    hasher.finish()
}

fn read(ink: &[Piece], grammar: &Grammar, options: &Options) -> Evaluation {
    engine::read(&drawing(ink.iter()), grammar, &options.engine)
}

/// The top and the bottom of each part of the model that shares no node with another but those that the start production fixes.
fn spans(evaluation: &Evaluation) -> Vec<(f64, f64)> {
    let (graph, compiled) = (evaluation.graph(), evaluation.grammar().compiled());
    let singles: Vec<_> = compiled.productions[compiled.start]
        .items
        .iter()
        .filter(|item| item.repeat == Repeat::Once)
        .map(|item| item.label)
        .collect();
    let terminals = graph
        .ids()
        .filter(|edge| graph.is_alive(*edge) && graph.info(*edge).terminal);
    let (anchors, terminals): (Vec<EdgeId>, Vec<EdgeId>) =
        terminals.partition(|edge| singles.contains(&graph.label(*edge)));
    let fixed: Vec<_> = anchors
        .iter()
        .flat_map(|edge| graph.attached(*edge))
        .collect();
    let mut sets = UnionFind::<usize>::new(terminals.len() + graph.node_count());
    for (number, edge) in terminals.iter().enumerate() {
        graph
            .attached(*edge)
            .filter(|node| !fixed.contains(node))
            .for_each(|node| _ = sets.union(number, terminals.len() + node.index()));
    }
    let mut spans = FxHashMap::<usize, Rect>::default();
    for (number, bounds) in terminals.iter().map(|edge| graph.bounds(*edge)).enumerate() {
        spans
            .entry(sets.find_mut(number))
            .and_modify(|span| *span = span.union(bounds))
            .or_insert(bounds);
    }
    spans.into_values().map(|span| (span.y0, span.y1)).collect()
}

/// Cuts in the middle of gaps that only long lines pass, with some of the model in each strip.
fn cuts(sheet: &Sheet, evaluation: &Evaluation) -> Vec<f64> {
    let model = spans(evaluation);
    let tallest = model.iter().map(|span| span.1 - span.0).fold(0.0, f64::max);
    let last = model.iter().map(|span| span.0).fold(-FAR, f64::max);
    let ink = sheet
        .pieces()
        .filter(|piece| as_line(piece.1).is_none() || piece.2.height() < 3.0 * tallest);
    let mut all: Vec<(f64, f64, bool)> = ink
        .map(|piece| (piece.2.y0, piece.2.y1, false))
        .chain(model.iter().map(|span| (span.0, span.1, true)))
        .collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut cuts, mut bottom, mut count, mut has_model) = (vec![-FAR], -FAR, 0, false);
    // The label above a part is not in its span, so a cut goes into the first gap below a part.
    let mut follows_model = false;
    for (top, end, is_model) in all {
        if top > bottom
            && std::mem::take(&mut follows_model)
            && has_model
            && count >= PIECES_IN_A_STRIP
            && top <= last
        {
            cuts.push(bottom.midpoint(top));
            (count, has_model) = (0, false);
        }
        (bottom, count, has_model, follows_model) = (
            bottom.max(end),
            count + 1,
            has_model || is_model,
            follows_model || is_model,
        );
    }
    cuts.push(FAR);
    cuts
}

impl Strips {
    /// `whole` is what reading all of the sheet gave. Strips of `earlier` that have not changed are not read again.
    pub fn new(
        sheet: &Sheet,
        whole: &Report,
        grammar: &Grammar,
        options: &Options,
        earlier: Option<Strips>,
    ) -> Option<Self> {
        let has_back_end = grammar
            .compiled()
            .outputs
            .iter()
            .all(|output| output.back_end.is_some());
        let [evaluation] = &whole.evaluations[..] else {
            return None;
        };
        sheet.pieces().nth(MIN_PIECES).filter(|_| has_back_end)?;
        let earlier =
            earlier.filter(|earlier| earlier.evaluations[0].grammar().name() == grammar.name());
        // A faulty part is not in the model, so the old cuts are the better ones.
        let cuts = match &earlier {
            Some(earlier) if whole.text.is_none() => earlier.cuts.clone(),
            _ => cuts(sheet, evaluation),
        };
        let mut known: FxHashMap<u64, Evaluation> = earlier
            .into_iter()
            .flat_map(|earlier| earlier.hashes.into_iter().zip(earlier.evaluations))
            .collect();
        let inks: Vec<Vec<Piece>> = (0..cuts.len() - 1)
            .map(|strip| ink_in(sheet, band(&cuts, strip)))
            .collect::<Option<_>>()?;
        let hashes: Vec<u64> = inks.iter().map(|ink| hash(ink)).collect();
        let jobs = inks
            .into_iter()
            .zip(&hashes)
            .map(|(ink, hash)| (ink, known.remove(hash)))
            .collect();
        let evaluations = parallel::map(jobs, |(ink, known)| {
            known.unwrap_or_else(|| read(&ink, grammar, options))
        });
        let mut strips = Self {
            cuts,
            evaluations,
            hashes,
        };
        let report = strips.report(options);
        (strips.cuts.len() > 2
            && report.text == whole.text
            && report.diagnostics.len() == whole.diagnostics.len())
        .then_some(strips)
    }

    fn report(&mut self, options: &Options) -> Report {
        let mut report = conclude(
            &Drawing::new(),
            std::mem::take(&mut self.evaluations),
            Vec::new(),
            options,
        );
        self.evaluations = std::mem::take(&mut report.evaluations);
        report
    }

    /// `None` if the changes need a reading of the whole. `on_read` gets the reading and the band of each strip that is read again.
    pub fn update(
        &mut self,
        sheet: &Sheet,
        grammar: &Grammar,
        options: &Options,
        mut on_read: impl FnMut(&Evaluation, Rect),
    ) -> Option<Report> {
        let strip_at = |y: f64| {
            self.cuts
                .partition_point(|cut| *cut <= y)
                .clamp(1, self.evaluations.len())
                - 1
        };
        let mut changed: Vec<usize> = sheet
            .touched
            .iter()
            .map(|ink| Some(strip_at(ink.y0)).filter(|strip| *strip == strip_at(ink.y1)))
            .collect::<Option<_>>()?;
        changed.sort_unstable();
        changed.dedup();
        for strip in changed {
            let ink = ink_in(sheet, band(&self.cuts, strip))?;
            (self.evaluations[strip], self.hashes[strip]) =
                (read(&ink, grammar, options), hash(&ink));
            if self.evaluations[strip].work.has(Code::NoDiagram) {
                return None;
            }
            on_read(&self.evaluations[strip], band(&self.cuts, strip));
        }
        Some(self.report(options))
    }
}
