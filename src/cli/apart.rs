//! Runs a command that loads an FMU in a process of its own.
//!
//! Native code can crash, hang, print, or end the process as if all were well. This process stays
//! out of its reach, so that it can still say what has happened, answer Ctrl-C, and remove the
//! unpacked files.

use std::fs::File;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{env, io, thread};

use crate::failure::Failure;
use crate::interrupt::Delay;
use crate::report;

/// Tells the second process that it is the second, and names its folder for temporary files.
const FOLDER: &str = "DIAGRAMMAR_FMU_FOLDER";
/// The file that it leaves there when it has come to its proper end.
const ENDED: &str = "ended";

/// How often the first process looks whether the second has ended.
const POLL: Duration = Duration::from_millis(10);
/// How long the second gets after an interrupt, in case it is just replacing a file.
const GRACE: Duration = Duration::from_millis(200);

/// Starts this same command again. There, this call does the `work`, which loads the `fmu`.
pub fn run(fmu: &Path, work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    let cannot =
        |error: io::Error| Failure::Usage(format!("cannot run {}: {error}", fmu.display()));
    if let Some(folder) = env::var_os(FOLDER) {
        #[cfg(unix)]
        crate::files::keep_standard_output_for_results().map_err(cannot)?;
        let outcome = work();
        File::create_new(Path::new(&folder).join(ENDED)).map_err(cannot)?;
        return outcome;
    }

    // An interrupt takes effect only when the folder is gone.
    let delay = Delay::begin();
    let folder = tempfile::tempdir().map_err(cannot)?;
    let mut command = Command::new(env::current_exe().map_err(cannot)?);
    command.args(env::args_os().skip(1));
    command.envs([FOLDER, "TMPDIR", "TMP"].map(|name| (name, folder.path())));
    let status = command
        .spawn()
        .and_then(|child| wait(child, &delay))
        .map_err(cannot)?;

    let has_ended = folder.path().join(ENDED).exists();
    match status.code() {
        Some(0) if has_ended => Ok(()),
        Some(1) if has_ended => Err(Failure::Faults),
        Some(2) if has_ended => Err(Failure::Unfinished),
        _ if delay.is_interrupted() => Err(Failure::Unfinished),
        _ => Err(crashed(fmu, status)),
    }
}

fn wait(mut child: Child, delay: &Delay) -> io::Result<ExitStatus> {
    while !delay.is_interrupted() {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        thread::sleep(POLL);
    }
    thread::sleep(GRACE);
    child.kill()?;
    child.wait()
}

fn crashed(fmu: &Path, status: ExitStatus) -> Failure {
    let fmu = fmu.display();
    report::to_stderr(&report::printable_lines(&[
        format!("error[runtime]: the FMU's code has crashed or ended the process ({status})"),
        format!("  at {fmu}"),
        "  hint: try it in the tool that has made it".into(),
    ]));
    Failure::Faults
}
