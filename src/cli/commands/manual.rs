//! `completions` and `man`, which are made from the definition of the command line.

use std::path::Path;

use clap::CommandFactory;

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::files;

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "diagrammar", &mut script);
    files::print(script)
}

/// Writes a page for the command, and one for each subcommand at any depth.
pub fn pages(folder: &Path) -> Result<(), Failure> {
    let fail = |error| Failure::Usage(format!("cannot write to {}: {error}", folder.display()));
    std::fs::create_dir_all(folder).map_err(fail)?;
    let mut command = Arguments::command().disable_help_subcommand(true);
    // This gives the subcommands their full names, and the global flags.
    command.build();
    let mut pending = vec![command];
    while let Some(command) = pending.pop() {
        pending.extend(command.get_subcommands().cloned());
        let page = clap_mangen::Man::new(command);
        let mut text = Vec::new();
        page.render(&mut text).map_err(fail)?;
        files::write(&folder.join(page.get_filename()), text)?;
    }
    Ok(())
}
