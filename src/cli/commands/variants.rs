//! `variants`: lists or changes the choices of a Bloqqi block, or makes a feature of an example.

use diagrammar::{Choice, Offer, OfferedPort, Passing, Program, Selection, Variant, check};

use crate::arguments::ReportFormat::Human;
use crate::arguments::Variants;
use crate::failure::Failure;
use crate::{files, input, options, report};

pub fn run(arguments: &Variants) -> Result<(), Failure> {
    let file = &arguments.file;
    let subject = &arguments.subject;
    let options = options::from_flags(&arguments.reading, Human)?;
    let source = input::read_source(file, &arguments.reading, Human)?;
    let program = input::take_program(file, &mut check(&source, &options))?;
    if arguments.as_feature {
        let feature = program.feature_by_example(subject, arguments.name.as_deref());
        return files::print(report::or_fail(feature, file, Human)?);
    }
    let current = report::or_fail(program.variant(subject), file, Human)?;
    let selection = changed_selection(current.selection, arguments)?;
    if arguments.list || !asks_for_change(arguments) {
        let variant = report::or_fail(program.preview(subject, &selection), file, Human)?;
        list(&variant, arguments)
    } else {
        write(&program, &selection, arguments)
    }
}

/// Whether the subject is a block that is there, and not a type.
fn is_about_block(arguments: &Variants) -> bool {
    arguments.subject.contains('.')
}

fn asks_for_change(arguments: &Variants) -> bool {
    let lists = [
        &arguments.select,
        &arguments.remove,
        &arguments.pass,
        &arguments.constant,
        &arguments.leave,
    ];
    lists.iter().any(|list| !list.is_empty())
}

fn changed_selection(mut selection: Selection, arguments: &Variants) -> Result<Selection, Failure> {
    for path in &arguments.remove {
        if !selection.remove(path.trim()) {
            let subject = &arguments.subject;
            return Err(Failure::Usage(format!(
                "`{subject}` has not chosen `{path}`, so that cannot be removed"
            )));
        }
    }
    selection.extend(arguments.select.iter().map(String::as_str));
    for entry in &arguments.pass {
        let (port, name) = split_entry(entry, "--pass takes PORT=NAME")?;
        selection.pass(port, Passing::Parameter(name.into()));
    }
    for entry in &arguments.constant {
        let (port, value) = split_entry(entry, "--constant takes PORT=VALUE")?;
        selection.pass(port, Passing::Constant(value.into()));
    }
    for port in &arguments.leave {
        selection.pass(port.trim(), Passing::Open);
    }
    Ok(selection)
}

fn split_entry<'a>(entry: &'a str, usage: &str) -> Result<(&'a str, &'a str), Failure> {
    match entry.split_once('=') {
        Some((port, value)) => Ok((port.trim(), value.trim())),
        None => Err(Failure::Usage(format!("{usage}, and not `{entry}`"))),
    }
}

/// A new block alone, or the whole program with the block that is there.
fn write(program: &Program, selection: &Selection, arguments: &Variants) -> Result<(), Failure> {
    let subject = &arguments.subject;
    let name = arguments.name.as_deref();
    let written = if !is_about_block(arguments) {
        program.specialise_with(subject, name.unwrap_or("block"), selection)
    } else if name.is_none() {
        program.reselect(subject, selection)
    } else {
        let message = format!("--name is for a new block, and `{subject}` has a name");
        return Err(Failure::Usage(message));
    };
    let written = report::or_fail(written, &arguments.file, Human)?;
    report::print(&arguments.file, &written.warnings, Human)?;
    files::print(written.text)
}

fn list(variant: &Variant, arguments: &Variants) -> Result<(), Failure> {
    if variant.offers.is_empty() {
        let base = &variant.base;
        report::to_stderr(&format!(
            "`{base}` has no features and no recommendations\n"
        ));
    }
    let mut table = Table {
        rows: Vec::new(),
        has_ticks: is_about_block(arguments) || asks_for_change(arguments),
    };
    table.add_offers(&variant.offers);
    files::print(table.text())
}

/// A row for each choice, and below a chosen block one for each of its choices and ports.
struct Table {
    rows: Vec<Row>,
    /// Whether it shows what is chosen.
    has_ticks: bool,
}

struct Row {
    tick: &'static str,
    path: String,
    kind: String,
    details: String,
}

impl Table {
    fn add_offers(&mut self, offers: &[Offer]) {
        for offer in offers {
            let chosen = offer.chosen.as_deref();
            self.rows.push(Row {
                tick: if chosen.is_some() { "[x] " } else { "[ ] " },
                path: offer.path.clone(),
                kind: offer.choice.kind.to_string(),
                details: choice_details(&offer.choice, chosen),
            });
            self.add_offers(&offer.inner);
            for port in &offer.ports {
                self.rows.push(Row {
                    tick: "    ",
                    path: port.path.clone(),
                    kind: if port.is_input { "input" } else { "output" }.into(),
                    details: port_details(port),
                });
            }
        }
    }

    fn text(&self) -> String {
        /// That of `replaceable`, the longest kind.
        const KIND_WIDTH: usize = 11;
        let path_widths = self.rows.iter().map(|row| row.path.len());
        let path_width = path_widths.max().unwrap_or(0);
        let mut text = String::new();
        for row in &self.rows {
            if self.has_ticks {
                text += row.tick;
            }
            let (path, kind, details) = (&row.path, &row.kind, &row.details);
            text += &format!("{path:path_width$}  {kind:KIND_WIDTH$}  {details}\n");
        }
        text
    }
}

/// Its types, with the chosen one first.
fn choice_details(choice: &Choice, chosen: Option<&str>) -> String {
    let offered = choice.types.iter().map(String::as_str);
    let others = offered.filter(|&ty| Some(ty) != chosen);
    let types: Vec<&str> = chosen.into_iter().chain(others).collect();
    let mut details = types.join(" | ");
    if !choice.excludes.is_empty() {
        details += &format!("  (not with {})", choice.excludes.join(", "));
    }
    details
}

fn port_details(port: &OfferedPort) -> String {
    let ty = &port.ty;
    match &port.passing {
        Passing::Parameter(name) => format!("{ty}, passed out as {name}"),
        Passing::Constant(value) => format!("{ty}, set to {value}"),
        Passing::Wired => format!("{ty}, wired by hand"),
        _ => format!("{ty}, not connected"),
    }
}
