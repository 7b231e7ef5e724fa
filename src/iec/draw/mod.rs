//! Draws a POU as a `chart` of steps, or as a ladder or a function block diagram with one network
//! for each thing that it does.
//!
//! `rungs` turns the body into networks, and `ladder` or `fbd` lays them out. A drawing must
//! read back as the same program, yet nothing here knows the grammars that read it. Lengths are in
//! the units of the page. A `plant` is drawn as an overview, which is not read back.

mod block;
mod chart;
mod fbd;
mod ladder;
mod lettering;
mod page;
mod pins;
mod plant;
mod symbols;

use std::borrow::Cow;

use self::symbols::{Addresses, shown_addresses};
use super::model::{Elementary, Pou, PouKind, Project, Section, Type, Variable};
use super::program::Program;
use super::rungs::{self, Network, Notation};
use super::{Checked, standard, write};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::render::layout::Tile;

/// Between the declarations and the first network.
const HEADER_GAP: f64 = 30.0;

/// The language that a POU is drawn in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Ladder,
    Blocks,
    Chart,
}

impl Style {
    /// By the name of its grammar.
    pub fn named(name: &str) -> Option<Style> {
        match name {
            "ladder" => Some(Style::Ladder),
            "fbd" => Some(Style::Blocks),
            "sfc" => Some(Style::Chart),
            _ => None,
        }
    }

    fn of(pou: &Pou) -> Style {
        match &pou.sheet {
            _ if pou.chart.is_some() => Style::Chart,
            Some(sheet) if !sheet.is_ladder => Style::Blocks,
            _ => Style::Ladder,
        }
    }
}

impl Program {
    /// Without a `style`, a chart and a block diagram keep theirs, a plant gives its overview, and
    /// all else is a ladder.
    pub(crate) fn draw(
        &self,
        style: Option<Style>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Tile> {
        if let (None, Some(plant)) = (style, self.plant()) {
            return Ok(plant.overview());
        }
        let main = self.main()?;
        let notation = match style.unwrap_or_else(|| Style::of(main)) {
            Style::Ladder => Notation::Ladder,
            Style::Blocks => Notation::Blocks,
            Style::Chart => {
                let chart = main.chart.as_ref().ok_or_else(|| no_chart(main))?;
                warn_of_other_units(main, &self.project, warnings);
                return chart::page(main, chart, &self.project);
            }
        };
        let mut project = Cow::Borrowed(&self.project);
        write::rename_reserved(&mut project, |_| false);
        let mut pou = project.pou(&main.name).unwrap_or(main).clone();

        if notation == Notation::Ladder {
            rungs::fold_edges(&mut pou);
        }
        let networks = rungs::networks(&pou, &project, notation)?;
        if rungs::steps(&networks).next().is_none() {
            return Err(nothing_to_draw(&pou));
        }
        warn_of_other_units(&pou, &project, warnings);
        Ok(whole_page(&pou, &networks, notation))
    }
}

fn whole_page(pou: &Pou, networks: &[Network], notation: Notation) -> Tile {
    let addresses = shown_addresses(pou);
    let mut page = Tile::default();
    if !is_self_evident(pou, &addresses) {
        page.append(lettering::note(&write::header(pou)), 0.0, 0.0);
    }
    let logic = match notation {
        Notation::Ladder => ladder::page(networks, addresses),
        Notation::Blocks => fbd::page(networks),
    };
    page.append(logic, 0.0, HEADER_GAP);
    page
}

fn nothing_to_draw(pou: &Pou) -> Diagnostic {
    let message = format!("`{}` does nothing, so there is nothing to draw", pou.name);
    Diagnostic::error(Code::Unsupported, message)
        .at(pou.place)
        .hint("choose another POU with --pou")
}

fn no_chart(pou: &Pou) -> Diagnostic {
    let message = format!(
        "`{}` has no steps, so it cannot be drawn as `sfc`",
        pou.name
    );
    Diagnostic::error(Code::Format, message)
        .at(pou.place)
        .hint("draw it as `ladder` or `fbd`, or choose a chart with --pou")
}

fn warn_of_other_units(pou: &Pou, project: &Project, warnings: &mut Vec<Diagnostic>) {
    let drawn = &pou.name;
    let first_type = project.types.first().map(|ty| &ty.name);
    let mut pous = project.pous.iter().map(|other| &other.name);
    if let Some(other) = first_type.or(pous.find(|other| *other != drawn)) {
        let message = format!(
            "the drawing shows `{drawn}` alone, without what else the file declares, such as \
             `{other}`"
        );
        let warning = Diagnostic::warning(Code::LeftOut, message);
        warnings.push(warning.hint("read it together with this file, given with --with"));
    }
}

/// Whether a reader would declare all just as it is.
fn is_self_evident(pou: &Pou, addresses: &Addresses) -> bool {
    let mut variables = pou.variables.iter();
    pou.kind == PouKind::Program
        && pou.name.is("Main")
        && pou.description.is_empty()
        && variables.all(|variable| is_implied(variable, addresses))
}

/// Whether the ink alone tells all that its declaration does.
fn is_implied(variable: &Variable, addresses: &Addresses) -> bool {
    let has_evident_type = match &variable.ty {
        Type::Named(name) => standard::block(name).is_some(),
        other => other.elementary() == Some(Elementary::Bool),
    };
    has_evident_type
        && variable.section == Section::Local
        && variable.initial.is_none()
        && !variable.retain
        && !variable.constant
        && variable.drawn_as.is_empty()
        && variable.description.is_empty()
        && (variable.location.is_none() || addresses.contains_key(&variable.name))
}
