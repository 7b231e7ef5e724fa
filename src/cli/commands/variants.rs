//! `variants`: lists what a Bloqqi diagram type offers, or writes the block for a selection.

use diagrammar::{Choice, Program, check};

use crate::arguments::ReportFormat::Human;
use crate::arguments::Variants;
use crate::failure::Failure;
use crate::{files, input, options, report};

pub fn run(arguments: &Variants) -> Result<(), Failure> {
    let options = options::from_flags(&arguments.reading, Human)?;
    let source = input::read_source(&arguments.file, &arguments.reading, Human)?;
    let program = input::take_program(&arguments.file, &mut check(&source, &options))?;
    if arguments.select.is_empty() {
        list_choices(&program, arguments)
    } else {
        write_block(&program, arguments)
    }
}

fn write_block(program: &Program, arguments: &Variants) -> Result<(), Failure> {
    let selection: Vec<&str> = arguments.select.iter().map(|entry| entry.trim()).collect();
    let block = program.specialise(&arguments.diagram_type, &arguments.name, &selection);
    files::print(report::or_fail(block, &arguments.file, Human)?)
}

fn list_choices(program: &Program, arguments: &Variants) -> Result<(), Failure> {
    let name = &arguments.diagram_type;
    let choices = report::or_fail(program.choices(name), &arguments.file, Human)?;
    if choices.is_empty() {
        report::to_stderr(&format!(
            "`{name}` has no features and no recommendations\n"
        ));
    }
    files::print(table(&choices))
}

fn table(choices: &[Choice]) -> String {
    /// That of `replaceable`, the longest kind.
    const KIND_WIDTH: usize = 11;
    let name_widths = choices.iter().map(|choice| choice.name.len());
    let name_width = name_widths.max().unwrap_or(0);
    let mut table = String::new();
    for choice in choices {
        let kind = choice.kind.to_string();
        let types = choice.types.join(" | ");
        table += &format!("{:name_width$}  {kind:KIND_WIDTH$}  {types}", choice.name);
        if !choice.excludes.is_empty() {
            table += &format!("  (not with {})", choice.excludes.join(", "));
        }
        table.push('\n');
    }
    table
}
