//! `translate` and `check`, which take several files or whole folders.

use std::path::{Path, PathBuf};

use diagrammar::{Diagnostic, Options, Report, Template};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{Reading, ReportFormat, Writing};
use crate::{Failure, files, grammars, no_drawing, read_bytes, report, templates};

/// The files of a folder that are taken for drawings or projects.
const EXTENSIONS: [&str; 7] = ["svg", "svgz", "pdf", "dxf", "txt", "xml", "dia"];
/// The formats whose files end otherwise than in their names.
const ENDINGS: [(&str, &str); 3] = [("text", "txt"), ("plcopen", "xml"), ("bloqqi", "dia")];

pub struct Job<'a> {
    pub inputs: &'a [PathBuf],
    pub reading: &'a Reading,
    pub annotate: Option<&'a Path>,
}

/// What came of one file.
#[derive(Default)]
struct Outcome {
    text: Option<Vec<u8>>,
    format: String,
    is_sound: bool,
}

impl Job<'_> {
    pub fn check(&self, format: ReportFormat, sheet: Option<&Path>) -> Result<(), Failure> {
        let options = grammars::options(self.reading, format)?;
        if sheet.is_some() {
            return templates::check(self.inputs, sheet, &options, format);
        }
        let files = self.files()?;
        let outcomes = files
            .iter()
            .map(|(file, _)| self.examine(file, &options, format, true))
            .collect::<Result<Vec<_>, _>>()?;
        verdict(&outcomes)
    }

    pub fn translate(
        &self,
        to: Option<String>,
        output: Option<&Path>,
        writing: &Writing,
    ) -> Result<(), Failure> {
        let mut options = grammars::options(self.reading, ReportFormat::Human)?;
        let files = self.files()?;
        let inputs: Vec<&PathBuf> = files
            .iter()
            .map(|file| &file.0)
            .chain(&self.reading.with)
            .chain(&self.reading.symbols)
            .collect();
        let is_batch = self.inputs.len() > 1 || self.inputs[0].is_dir();
        let folder = output.filter(|path| !files::is_standard(path) && (is_batch || path.is_dir()));
        // Ladders have all the formats that any built-in language has.
        let grammar = grammars::load(
            self.reading
                .grammar
                .as_deref()
                .unwrap_or(Path::new("ladder")),
            ReportFormat::Human,
        )?;
        let mut formats: Vec<&str> = grammar.formats().chain(["text"]).collect();
        formats.sort_unstable();
        formats.dedup();
        if let Some(format) =
            to.or_else(|| self.format_of(output.filter(|_| folder.is_none())?, &formats))
        {
            if !formats.contains(&format.as_str()) {
                return Err(Failure::Usage(format!(
                    "cannot translate to `{format}`; choose with --to from: {}",
                    formats.join(", ")
                )));
            }
            if format == "fmu"
                && folder.is_none()
                && (is_batch
                    || output.is_none() && std::io::IsTerminal::is_terminal(&std::io::stdout()))
            {
                return Err(Failure::Usage(
                    "an FMU is a zip file; say with -o where it goes".into(),
                ));
            }
            options = options.format(&format);
        }
        files::protect(&inputs, output.filter(|_| folder.is_none()))?;
        let options = options
            .configuration(writing.configuration)
            .partial(writing.partial)
            .flatten(writing.flatten)
            .driver(writing.driver);
        let options = writing.period.into_iter().fold(options, Options::period);
        let outcomes = files
            .iter()
            .map(|(file, _)| self.examine(file, &options, ReportFormat::Human, false))
            .collect::<Result<Vec<_>, _>>()?;
        let Some(folder) = folder else {
            let texts: Option<Vec<&[u8]>> = outcomes
                .iter()
                .map(|outcome| outcome.text.as_deref())
                .collect();
            texts.map_or(Ok(()), |texts| files::write(output, &texts.join(&b'\n')))?;
            return verdict(&outcomes);
        };
        let mut targets: Vec<(PathBuf, &Vec<u8>)> = Vec::new();
        for ((_, name), outcome) in files.iter().zip(&outcomes) {
            let Some(text) = &outcome.text else { continue };
            let target = folder.join(name.with_extension(ending(&outcome.format)));
            files::protect(&inputs, Some(&target))?;
            if targets.iter().any(|known| known.0 == target) {
                return Err(Failure::Usage(format!(
                    "two drawings would both be written to {}",
                    target.display()
                )));
            }
            targets.push((target, text));
        }
        for (target, text) in targets {
            let folder = target.parent().unwrap_or(folder);
            std::fs::create_dir_all(folder).map_err(|error| {
                Failure::Usage(format!(
                    "cannot make the folder {}: {error}",
                    folder.display()
                ))
            })?;
            files::write(Some(&target), text)?;
        }
        report::to_stderr(&summary(&files, &outcomes));
        verdict(&outcomes)
    }

    /// An extension that names a language asks for it, even if no grammar here can give it.
    fn format_of(&self, output: &Path, formats: &[&str]) -> Option<String> {
        let extension = output.extension()?.to_string_lossy().to_lowercase();
        let extension = ENDINGS[1..]
            .iter()
            .find(|own| own.1 == extension)
            .map_or(extension, |own| own.0.into());
        let is_language = formats
            .iter()
            .chain(&["il", "st", "scl", "plcopen", "json", "c", "bloqqi", "fmu"])
            .any(|known| *known == extension);
        let takes_any_name = self.reading.grammar.is_some() && formats == ["text"];
        (is_language && !takes_any_name).then_some(extension)
    }

    fn files(&self) -> Result<Vec<(PathBuf, PathBuf)>, Failure> {
        let files = files(self.inputs, &EXTENSIONS)?;
        if self.annotate.is_some() && files.len() > 1 {
            return Err(Failure::Usage(
                "--annotate takes one drawing at a time".into(),
            ));
        }
        files::protect(self.inputs, self.annotate)?;
        Ok(files)
    }

    fn examine(
        &self,
        input: &Path,
        options: &Options,
        format: ReportFormat,
        takes_templates: bool,
    ) -> Result<Outcome, Failure> {
        let (name, bytes) = (input.to_string_lossy(), files::read(input)?);
        let is_text_template = Template::is_meant(&name, &bytes, None);
        let source = if is_text_template {
            None
        } else {
            read_bytes(input, &bytes, self.reading, format)?
        };
        if is_text_template
            || takes_templates
                && self.annotate.is_none()
                && Template::is_meant(&name, &bytes, source.as_ref())
        {
            if !takes_templates {
                return Err(Failure::Usage(format!(
                    "{name} is SCL or a template, which `check` and `expand` read"
                )));
            }
            let checked = Template::read(&name, &bytes, options);
            report::print(
                input,
                checked
                    .as_ref()
                    .map_or_else(|error| &error.diagnostics[..], Template::warnings),
                format,
                false,
            )?;
            return Ok(Outcome {
                is_sound: checked.is_ok(),
                ..Default::default()
            });
        }
        drop(bytes);
        let Some(source) = source else {
            return Ok(Outcome::default());
        };
        let pages = source.drawing().map_or(1, diagrammar::Drawing::page_count);
        // It shows only on a terminal.
        let bar = if pages > 1 {
            ProgressBar::new(pages as u64)
        } else {
            ProgressBar::hidden()
        };
        bar.set_style(
            ProgressStyle::with_template("{bar:40} page {pos} of {len}")
                .unwrap_or(ProgressStyle::default_bar()),
        );
        let counter = bar.clone();
        let checked = diagrammar::check(&source, &options.clone().on_page(move || counter.inc(1)));
        bar.finish_and_clear();
        report::print_paged(
            input,
            &checked.diagnostics,
            format,
            self.annotate.is_some(),
            pages > 1 || !self.reading.pages.is_empty(),
        )?;
        if self.annotate.is_some() {
            let drawing = source
                .drawing()
                .ok_or_else(|| no_drawing("--annotate", input))?;
            files::write(self.annotate, &diagrammar::annotate(drawing, &checked))?;
        }
        let Report {
            text,
            binary,
            format,
            diagnostics,
            ..
        } = checked;
        Ok(Outcome {
            text: binary.or(text.map(Vec::from)),
            format,
            is_sound: !diagnostics.iter().any(Diagnostic::is_error),
        })
    }
}

pub fn ending(format: &str) -> &str {
    ENDINGS
        .iter()
        .find(|own| own.0 == format)
        .map_or(format, |own| own.1)
}

/// Each file, with its name below the folder that it was found in.
pub fn files(inputs: &[PathBuf], endings: &[&str]) -> Result<Vec<(PathBuf, PathBuf)>, Failure> {
    let mut files = Vec::new();
    for input in inputs {
        if !input.is_dir() {
            files.push((input.clone(), input.file_name().unwrap_or_default().into()));
            continue;
        }
        let mut found = files::below(input)?;
        found.retain(|file| {
            file.extension()
                .is_some_and(|own| endings.iter().any(|known| own.eq_ignore_ascii_case(known)))
        });
        if found.is_empty() {
            return Err(Failure::Usage(format!(
                "{} has no file that ends in .{}",
                input.display(),
                endings.join(", .")
            )));
        }
        files.extend(found.into_iter().map(|file| (input.join(&file), file)));
    }
    Ok(files)
}

fn verdict(outcomes: &[Outcome]) -> Result<(), Failure> {
    if outcomes.iter().all(|outcome| outcome.is_sound) {
        Ok(())
    } else {
        Err(Failure::Faults)
    }
}

fn summary(files: &[(PathBuf, PathBuf)], outcomes: &[Outcome]) -> String {
    let mut text = String::new();
    let mut counts = [0; 3];
    for ((file, _), outcome) in files.iter().zip(outcomes) {
        let kind = usize::from(!outcome.is_sound) + usize::from(outcome.text.is_none());
        counts[kind] += 1;
        if kind > 0 {
            text += &format!(
                "{}: {}\n",
                ["with gaps", "refused"][kind - 1],
                file.display().to_string().replace(char::is_control, " ")
            );
        }
    }
    let [whole, partial, refused] = counts;
    text + &format!(
        "{whole} of {} translated, {partial} with gaps, {refused} refused\n",
        files.len()
    )
}
