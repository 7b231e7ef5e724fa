//! Turns generated code into an instance. ST is translated as any program is. SCL is only printed.

use super::claims::{claims_of, mentions_in};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::iec::Claim;
use crate::iec::templating::{self, Dialect, Filling, Node, Scopes, parse_scl};
use crate::template::findings::{Checked, refuse_if_any};
use crate::template::instance::{Generated, Instance, Outcome};
use crate::template::logic::Logic;
use crate::translate::check;
use crate::translate::options::Options;
use crate::translate::source::Source;

pub(super) fn translate_st(name: String, tree: &Node, options: &Options) -> Outcome {
    let text = templating::print(tree);
    let mut report = match Source::read(&text) {
        Ok(source) => check(source, options),
        Err(mut error) => {
            quote_lines(&mut error.diagnostics, &text);
            return Err(error);
        }
    };
    quote_lines(&mut report.diagnostics, &text);
    Generated::from_report(name, report, None)
}

/// The generated text is written nowhere, so a diagnostic shows its line instead of its place.
fn quote_lines(diagnostics: &mut [Diagnostic], text: &str) {
    for found in diagnostics {
        if let Place::Text { line, .. } = found.place
            && found.file.is_none()
        {
            let quoted = text.lines().nth(line as usize - 1).unwrap_or_default();
            found.message += &format!(", in the line `{}`", quoted.trim());
            found.place = Place::Whole;
        }
    }
}

pub(super) fn print_scl(name: String, tree: &Node, scopes: &Scopes, options: &Options) -> Outcome {
    check_scl_is_wanted(options)?;
    let text = templating::print(tree);
    check_reads_back(&text, tree)?;
    let logic = Logic::Scl(mentions_in(tree).into());
    let instance = Instance::new(
        name,
        "scl".into(),
        text.into(),
        claims_of(tree, scopes),
        logic,
    );
    Ok(Generated {
        instance: Some(instance),
        ..Generated::default()
    })
}

/// Checks SCL without holes as an instance is checked, and gives its claims and its logic.
pub(in crate::template) fn check_scl(
    text: &str,
    options: &Options,
) -> Result<(Vec<Claim>, Logic), Error> {
    let tree = parse_scl(text)?;
    let scopes = Scopes::new(&tree, Dialect::Scl, options.iec_libraries());
    refuse_if_any(scopes.check(&|_| Filling::Statements, None))?;
    Ok((
        claims_of(&tree, &scopes),
        Logic::Scl(mentions_in(&tree).into()),
    ))
}

fn check_scl_is_wanted(options: &Options) -> Checked<()> {
    match options.format.as_deref() {
        None | Some("scl" | "text") => Ok(()),
        Some(format) => {
            let message = format!("a template in SCL cannot be written as `{format}`");
            Err(Diagnostic::error(Code::Format, message).hint("leave out --to, or expand it apart"))
        }
    }
}

/// The last guard against a cell that has become code: the text must give the tree it came from.
fn check_reads_back(text: &str, tree: &Node) -> Checked<()> {
    if parse_scl(text).is_ok_and(|again| again == *tree) {
        return Ok(());
    }
    Err(
        Diagnostic::error(Code::BadValue, "the code would not read as it was built")
            .hint("look for a value that is put into a title or a region's name"),
    )
}
