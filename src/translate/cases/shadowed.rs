//! Finds the edited copies of built-in files that a grammar's imports pass over.

use std::fs;
use std::path::Path;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::{encoding, limit};
use crate::engine::grammar::Grammar;

/// The folder of the built-in files that are no languages.
const PARTS: &str = "parts";

/// A warning for each such language in `folder` that the grammar extends, and for each such part.
pub(super) fn imports(folder: &Path, grammar: &Grammar) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for name in Grammar::built_in_names() {
        if let Some(warning) = check_copy(folder, name)
            && Grammar::built_in(name).is_some_and(|built_in| grammar.extends(&built_in))
        {
            warnings.push(warning);
        }
    }
    for name in parts_in(folder) {
        warnings.extend(check_copy(folder, &name));
    }
    warnings
}

/// As an `import` names them, in order.
fn parts_in(folder: &Path) -> Vec<String> {
    let Ok(entries) = fs::read_dir(folder.join(PARTS)) else {
        return Vec::new();
    };
    let mut names = Vec::new();
    for entry in entries.flatten() {
        if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".dg") {
            names.push(format!("{PARTS}/{name}"));
        }
    }
    names.sort();
    names
}

fn check_copy(folder: &Path, name: &str) -> Option<Diagnostic> {
    let built_in = Grammar::built_in_source(name)?;
    let file = folder.join(format!("{name}.dg"));
    if !file.is_file() {
        return None;
    }
    let bytes = limit::read_file(&file).ok()?;
    let (copy, _) = encoding::decode_lossy(&bytes);
    if copy.lines().eq(built_in.lines()) {
        return None;
    }
    let message = format!("`import` takes the built-in `{name}`, which differs from this file");
    let warning = Diagnostic::warning(Code::Cases, message)
        .hint("to test this file, import it by its path, or build diagrammar with it");
    Some(warning.in_file(&Some(file.display().to_string())))
}
