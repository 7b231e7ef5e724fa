//! Compiles C with every warning and with checks for undefined behaviour, and runs it.

use std::fs;
use std::process::Command;

/// What it prints: on standard output if it succeeds, else on standard error.
pub fn run(source: &str, input: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("main.c"), source).unwrap();
    fs::write(path("input"), input).unwrap();
    let flags = "-std=c99 -pedantic -Wall -Wextra -Werror -fsanitize=undefined -fno-sanitize-recover=all main.c -o main";
    let built = Command::new("cc")
        .args(flags.split(' '))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{}\n{source}",
        String::from_utf8_lossy(&built.stderr)
    );
    let done = Command::new(path("main"))
        .stdin(fs::File::open(path("input")).unwrap())
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if done.status.success() {
        Ok(text(done.stdout))
    } else {
        Err(text(done.stderr))
    }
}
