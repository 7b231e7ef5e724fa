//! `draw`: draws a program as SVG.

use diagrammar::check;

use crate::arguments::Draw;
use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::{files, input, options, report};

pub fn run(arguments: &Draw) -> Result<(), Failure> {
    let Draw {
        file,
        project,
        notation,
        output,
        flatten,
        reading,
    } = arguments;
    let options = options::from_flags(reading, Human)?;
    files::announce(output.as_deref(), "svg")?;

    let (file, source) = input::read_one(std::slice::from_ref(file), *project, reading)?;
    let program = input::take_program(file, &mut check(&source, &options))?;
    let drawn = program.draw(notation.as_deref(), &options.flatten(*flatten));
    let drawn = report::or_fail(drawn, file, Human)?;

    report::print(file, &drawn.warnings, Human)?;
    files::write_or_print(output.as_deref(), &drawn.text)
}
