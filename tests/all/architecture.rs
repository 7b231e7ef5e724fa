//! Imports go downwards, and the engine names no diagram language.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// From the bottom. A module may import from its own row and from those before it.
const LAYERS: [&str; 7] = [
    "diagnostic encoding geometry limit parallel spatial table written xml",
    "attribute drawing grammar hypergraph parse reduce rule scan stage",
    "layout",
    "iec",
    "bloqqi",
    "picture program source translate",
    "editor template",
];
/// These hold a value of each language, and are handed to the layers below.
const SHARED: [&str; 3] = ["comparison", "options", "simulation"];
/// The two lowest layers.
const ENGINE: usize = 2;

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) if path.extension().is_some_and(|ending| ending != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// Each file of a layer, without its comments.
fn code(layer: &str) -> Vec<(PathBuf, String)> {
    let read = |file: PathBuf| {
        let text = fs::read_to_string(&file).unwrap();
        (
            file,
            text.lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect::<Vec<_>>()
                .join("\n"),
        )
    };
    layer
        .split(' ')
        .flat_map(|module| sources(&Path::new("src").join(module)))
        .map(read)
        .collect()
}

#[test]
fn imports_go_downwards() {
    for module in fs::read_dir("src")
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = module.file_stem().unwrap().to_str().unwrap();
        let mut known = LAYERS
            .iter()
            .flat_map(|layer| layer.split(' '))
            .chain(SHARED)
            .chain(["cli", "lib"]);
        assert!(known.any(|known| known == name), "`{name}` is in no layer");
    }
    for (number, layer) in LAYERS.iter().enumerate().rev().skip(1) {
        let above = LAYERS[number + 1..].join(" ").replace(' ', "|");
        let import = Regex::new(&format!(r"crate::(\{{[^}}]*)?\b({above})\b")).unwrap();
        for (file, text) in code(layer) {
            assert_eq!(
                import.find(&text).map(|found| found.as_str()),
                None,
                "in {}",
                file.display()
            );
        }
    }
}

#[test]
fn the_engine_knows_no_language() {
    let word = Regex::new("(?i)ladder|rung|coil|contact|flowchart|bloqqi").unwrap();
    for (file, text) in code(&LAYERS[..ENGINE].join(" "))
        .into_iter()
        .filter(|own| !own.0.ends_with("built_in.rs"))
    {
        assert_eq!(
            word.find(&text).map(|found| found.as_str()),
            None,
            "in {}",
            file.display()
        );
    }
}
