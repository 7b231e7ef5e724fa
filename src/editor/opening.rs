//! Turns a file into pieces, and finds its language.

use super::checking::mean_the_same;
use super::document::Kind;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::reduce::reduce;
use crate::engine::scan::{figures, scan};
use crate::engine::second_pass;
use crate::render::layout::{self, Piece};
use crate::translate::options::Options;
use crate::translate::source::{Declarations, Source};
use crate::translate::{Report, check};

pub(super) struct Opened {
    pub kind: Kind,
    pub pieces: Vec<Piece>,
    /// `None` if no diagram was found.
    pub grammar: Option<Grammar>,
    pub options: Options,
}

pub(super) fn open(
    name: &str,
    bytes: &[u8],
    source: &Source,
    given: &Options,
) -> Result<Opened, Error> {
    if let Some(drawing) = source.drawing() {
        // What its reader could not read would be missing without a trace.
        if let Some(fault) = drawing.diagnostics.iter().find(|found| found.is_error()) {
            return Err(fault.clone().into());
        }
        let report = check(drawing, given);
        let grammar = language(&report);
        let pieces = pieces_of(drawing, grammar.as_ref(), given)?;
        let traced = check(
            layout::drawing(pieces.iter()),
            &grammar
                .iter()
                .cloned()
                .fold(given.clone(), Options::grammar),
        );
        if report.text.is_some() && traced.text.is_some() && !mean_the_same(&report, &traced) {
            let error = Diagnostic::error(
                Code::Unsupported,
                "as the editor holds ink, this drawing would be another program",
            );
            return Err(error
                .hint("open the result of `diagrammar draw` instead")
                .into());
        }
        return Ok(Opened {
            kind: Kind::Drawing,
            pieces,
            grammar,
            options: given.clone(),
        });
    }
    let mut report = check(source, given);
    report.diagnostics.retain(Diagnostic::is_error);
    let program = report.program.ok_or(Error {
        diagnostics: report.diagnostics,
    })?;
    let pieces = program.laid_out(None, given, &mut Vec::new())?.pieces;
    // The file goes on to serve for what has no drawing, such as functions.
    let options = given.clone().with(Declarations::read(name, bytes)?);
    Ok(Opened {
        kind: Kind::Program,
        grammar: language(&check(layout::drawing(pieces.iter()), &options)),
        pieces,
        options,
    })
}

/// The ink, with that of each symbol in one piece if the language is known.
fn pieces_of(
    drawing: &Drawing,
    grammar: Option<&Grammar>,
    given: &Options,
) -> Result<Vec<Piece>, Error> {
    let traced = match grammar {
        Some(grammar) => {
            let document = reduce(scan(drawing, grammar, &given.engine)).work;
            let readings = second_pass::read_again(&document).into_iter();
            let regions: Vec<_> = readings.map(|reading| reading.work.graph).collect();
            layout::traced_with_regions(&document.graph, &regions)
        }
        None => layout::traced(&figures(drawing)?),
    };
    Ok(traced.into_iter().map(|(_, piece)| piece).collect())
}

fn language(report: &Report) -> Option<Grammar> {
    let has_diagram = |own: &&crate::engine::attribute::Evaluation| !own.work.has(Code::NoDiagram);
    report
        .evaluations
        .iter()
        .find(has_diagram)
        .map(|own| own.grammar().clone())
}
