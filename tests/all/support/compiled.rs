//! Compiles C with every warning and with checks for undefined behaviour, and runs it.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

const WARNINGS: [&str; 5] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];
const CHECKS: [&str; 2] = ["-fsanitize=undefined", "-fno-sanitize-recover=all"];

/// What it prints: on standard output if it succeeds, else on standard error.
pub fn run(source: &str, input: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    compile(source, folder.path());
    let input_path = folder.path().join("input");
    fs::write(&input_path, input).unwrap();
    let output = Command::new(folder.path().join("main"))
        .stdin(File::open(input_path).unwrap())
        .output()
        .unwrap();
    if output.status.success() {
        Ok(String::from_utf8(output.stdout).unwrap())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

/// Makes the program `main` in the folder.
fn compile(source: &str, folder: &Path) {
    fs::write(folder.join("main.c"), source).unwrap();
    let output = Command::new("cc")
        .args(WARNINGS)
        .args(CHECKS)
        .args(["main.c", "-o", "main"])
        .current_dir(folder)
        .output()
        .unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{complaints}\n{source}");
}
