//! Removes a temporary folder if this process is stopped while it waits for a compiler.
//!
//! A signal runs no destructor, and a library must not catch its caller's signals. So a shell
//! outlives the process and does it.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// Nothing is ever written to its input, so the reading ends only when this process does.
const SCRIPT: &str = r#"read -r nothing; rm -rf -- "$1""#;

/// It is dismissed when it is dropped, and the folder is then its owner's to remove.
pub(super) struct Sweeper(Child);

impl Sweeper {
    /// `None` if there is no shell.
    pub fn of(folder: &Path) -> Option<Self> {
        let mut shell = Command::new("sh");
        shell.args(["-c", SCRIPT, "sh"]).arg(folder);
        shell.stdin(Stdio::piped());
        shell.stdout(Stdio::null()).stderr(Stdio::null());
        // Ctrl-C goes to a whole group of processes.
        shell.process_group(0);
        shell.spawn().ok().map(Self)
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
