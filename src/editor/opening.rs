//! Turns a file into pieces, and finds its language.

use crate::diagnostic::{Diagnostic, Error};
use crate::drawing::Drawing;
use crate::grammar::Grammar;
use crate::layout::{self, Piece};
use crate::options::Options;
use crate::source::{Declarations, Source};
use crate::translate::check;
use crate::{reduce, scan};

pub(super) struct Opened {
    pub pieces: Vec<Piece>,
    /// `None` if no diagram was found.
    pub grammar: Option<Grammar>,
    pub options: Options,
}

pub(super) fn open(name: &str, bytes: &[u8], source: &Source, given: &Options) -> Result<Opened, Error> {
    let language = |drawing: &Drawing, options: &Options| {
        let mut evaluations = check(drawing, options).evaluations.into_iter();
        evaluations
            .find(|own| own.diagnostics().iter().all(|found| found.code != crate::stage::NO_DIAGRAM))
            .map(|own| own.grammar().clone())
    };
    if let Some(drawing) = source.drawing() {
        // What its reader could not read would be missing without a trace.
        if let Some(fault) = drawing.diagnostics.iter().find(|found| found.is_error()) {
            return Err(fault.clone().into());
        }
        let grammar = language(drawing, given);
        let graph = match &grammar {
            Some(grammar) => reduce(scan(drawing, grammar, given)).work.graph,
            None => scan::figures(drawing)?,
        };
        return Ok(Opened {
            pieces: layout::traced(&graph).into_iter().map(|traced| traced.1).collect(),
            grammar,
            options: given.clone(),
        });
    }
    let mut report = check(source, given);
    report.diagnostics.retain(Diagnostic::is_error);
    let program = report.program.ok_or(Error { diagnostics: report.diagnostics })?;
    let pieces = program.laid_out(None, given, &mut Vec::new())?.pieces;
    // The file goes on to serve for what has no drawing, such as functions.
    let options = given.clone().with(Declarations::read(name, bytes)?);
    Ok(Opened { grammar: language(&layout::drawing(pieces.iter()), &options), pieces, options })
}
