//! `expand`, `match`, and `check` on templates.

use std::path::{Path, PathBuf};

use diagrammar::{Drift, Expansion, Options, Place, Sheet, Structure, Template, expand};
use serde_json::json;

use crate::arguments::{Reading, ReportFormat};
use crate::instances::Folder;
use crate::{Failure, batch, files, grammars, read, report};

/// Reports the faults of all of them before it fails.
fn templates(
    paths: &[PathBuf],
    options: &Options,
    format: ReportFormat,
) -> Result<Vec<Template>, Failure> {
    let read = |path: &PathBuf| {
        let template = Template::read(&path.to_string_lossy(), files::read(path)?, options);
        template.map_err(|error| grammars::faulty(path, &error, format))
    };
    paths
        .iter()
        .map(read)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

fn expansion(
    paths: &[PathBuf],
    sheet: Option<&Path>,
    options: &Options,
    format: ReportFormat,
) -> Result<Expansion, Failure> {
    let read = |path: &Path| {
        Sheet::read(&path.to_string_lossy(), files::read(path)?)
            .map_err(|error| grammars::faulty(path, &error, format))
    };
    let (templates, sheet) = (
        templates(paths, options, format),
        sheet.map_or(Ok(Sheet::default()), read),
    );
    let expansion = expand(&templates?, &sheet?)
        .map_err(|error| grammars::faulty(&paths[0], &error, format))?;
    report::print(&paths[0], &expansion.warnings, format, false).map(|()| expansion)
}

/// With a sheet, it does all that `expand` does but write.
pub fn check(
    paths: &[PathBuf],
    sheet: Option<&Path>,
    options: &Options,
    format: ReportFormat,
) -> Result<(), Failure> {
    if sheet.is_some() {
        return expansion(paths, sheet, options, format).map(drop);
    }
    templates(paths, options, format)?
        .iter()
        .zip(paths)
        .try_for_each(|(template, path)| report::print(path, template.warnings(), format, false))
}

pub fn run(
    paths: &[PathBuf],
    sheet: Option<&Path>,
    to: Option<&str>,
    output: &Path,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = to.into_iter().fold(
        grammars::options(reading, ReportFormat::Human)?,
        Options::format,
    );
    let expansion = expansion(paths, sheet, &options, ReportFormat::Human)?;
    let inputs: Vec<&Path> = paths
        .iter()
        .chain(&reading.with)
        .map(PathBuf::as_path)
        .chain(sheet)
        .collect();
    Folder::open(output)?.update(&expansion.instances, &inputs)
}

pub fn compare(
    drawings: &[PathBuf],
    known: &[PathBuf],
    format: ReportFormat,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = grammars::options(reading, format)?;
    let listed = |paths| {
        batch::files(paths, &["svg", "svgz", "pdf", "dxf", "txt"])
            .map(|files| files.into_iter().map(|file| file.0).collect::<Vec<_>>())
    };
    let (templates, mut outcome) = (templates(&listed(known)?, &options, format)?, Ok(()));
    for path in listed(drawings)? {
        let Some(source) = read(&path, reading, format)? else {
            outcome = Err(Failure::Faults);
            continue;
        };
        let structure = match Structure::of(
            source
                .drawing()
                .ok_or_else(|| crate::no_drawing("match", &path))?,
            &options,
        ) {
            Ok(structure) => structure,
            Err(error) => {
                outcome = Err(grammars::faulty(&path, &error, format));
                continue;
            }
        };
        let matches = templates
            .iter()
            .filter_map(|template| Some((template.name(), template.compare(&structure)?)));
        let mut matches: Vec<_> = matches.collect();
        matches.sort_by_key(|own| std::cmp::Reverse(own.1.score));
        let Some((name, best)) = matches.first() else {
            return Err(Failure::Usage("none of the templates is a drawing".into()));
        };
        let rivals: Vec<&str> = matches[1..]
            .iter()
            .filter(|other| other.1.score == best.score)
            .map(|other| other.0)
            .collect();
        let centre = |drift: &Drift| {
            if let Place::Ink { bounds, .. } = drift.place {
                bounds.center().round()
            } else {
                Default::default()
            }
        };
        let text = if format == ReportFormat::Json {
            let drifts = |all: &[Drift]| {
                all.iter()
                    .map(|drift| json!({ "symbol": drift.symbol, "x": centre(drift).x, "y": centre(drift).y }))
                    .collect::<Vec<_>>()
            };
            let (file, fingerprint) = (path.display().to_string(), structure.fingerprint());
            json!({ "file": file, "fingerprint": fingerprint, "template": name, "rivals": rivals, "score": best.score, "added": drifts(&best.added), "removed": drifts(&best.removed) }).to_string() + "\n"
        } else {
            let tie = if rivals.is_empty() {
                String::new()
            } else {
                format!(", as do {}", rivals.join(", "))
            };
            let mut lines = vec![format!(
                "{}: {name} scores {}{tie}; fingerprint {}",
                path.display(),
                best.score,
                structure.fingerprint()
            )];
            lines.extend(
                best.removed
                    .iter()
                    .map(|drift| format!("  removed: {}", drift.symbol)),
            );
            lines.extend(best.added.iter().map(|drift| {
                format!(
                    "  added: {} at ({}, {})",
                    drift.symbol,
                    centre(drift).x,
                    centre(drift).y
                )
            }));
            lines.extend(
                (lines.len() == 1 && best.score < 100)
                    .then(|| "  the same symbols, wired or ordered otherwise".into()),
            );
            lines
                .into_iter()
                .map(|line| line.replace(char::is_control, " ") + "\n")
                .collect()
        };
        files::write(None, &text)?;
    }
    outcome
}
