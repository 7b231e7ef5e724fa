//! Completions and man pages, made from the definition of the command line.

use std::path::Path;

use clap::CommandFactory;

use crate::arguments::Arguments;
use crate::{Failure, files};

pub fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "diagrammar", &mut script);
    files::write(None, &script)
}

pub fn pages(folder: &Path) -> Result<(), Failure> {
    let fail = |error| Failure::Usage(format!("cannot write to {}: {error}", folder.display()));
    std::fs::create_dir_all(folder).map_err(fail)?;
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let mut pending = vec![command];
    while let Some(command) = pending.pop() {
        pending.extend(command.get_subcommands().cloned());
        let (page, mut text) = (clap_mangen::Man::new(command), Vec::new());
        page.render(&mut text).map_err(fail)?;
        files::write(Some(&folder.join(page.get_filename())), &text)?;
    }
    Ok(())
}
