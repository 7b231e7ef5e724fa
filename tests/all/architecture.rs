//! The engine imports no back end, and names no diagram language.

use std::fs;
use std::path::{Path, PathBuf};

const ENGINE: [&str; 9] =
    ["attribute", "diagnostic", "drawing", "grammar", "hypergraph", "parse", "reduce", "rule", "scan"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn the_engine_knows_no_language() {
    let files: Vec<PathBuf> = ENGINE.iter().flat_map(|module| sources(&Path::new("src").join(module))).collect();
    assert!(files.len() > ENGINE.len());
    for file in files.iter().filter(|file| !file.ends_with("built_in.rs")) {
        let source = fs::read_to_string(file).unwrap().to_lowercase();
        for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for word in ["crate::iec", "crate::translate", "crate::picture", "ladder", "coil", "flowchart"] {
                assert!(!line.contains(word), "{} has `{word}`: {line}", file.display());
            }
        }
    }
}
