//! What the tests share: ways to make input, and judges that owe nothing to the library.
//!
//! No test stands here, and nothing here knows one.

pub mod compiled;
#[cfg(feature = "cli")]
pub mod desk;
pub mod machine;
pub mod pdf_file;
pub mod print;
pub mod random_bloqqi;
pub mod random_chart;
pub mod random_code;
pub mod random_ladder;
pub mod random_logic;
pub mod random_program;
pub mod sketch;

use std::fs;
use std::path::{Path, PathBuf};

use diagrammar::{Options, Program, Source, check, translate};

/// The program in a text or an SVG, which must be sound.
pub fn program(text: &str) -> Program {
    let source = Source::read(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let report = check(source, &Options::default());
    let Some(program) = report.program else {
        panic!("{text}\n{:#?}", report.diagnostics);
    };
    program
}

/// The translation of a file's content, which must be sound.
pub fn translated(content: impl AsRef<[u8]>, options: &Options) -> String {
    translate(Source::read(content).unwrap(), options)
        .unwrap()
        .text
}

/// Leaves a file in a folder of `target/tmp`, for other tools to check or to time.
pub fn leave_file(folder: &str, name: &str, content: impl AsRef<[u8]>) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(name), content).unwrap();
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(!part.trim().is_empty(), "every text contains nothing");
    assert!(text.contains(part), "expected:\n{part}\nin:\n{text}");
}

/// Whether an element of the SVG has just this text.
pub fn shows_text(svg: &str, text: &str) -> bool {
    let document = roxmltree::Document::parse(svg).unwrap();
    document.descendants().any(|node| node.text() == Some(text))
}

/// The files with an extension in a folder, and in those below it.
pub fn files_below(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files
}
