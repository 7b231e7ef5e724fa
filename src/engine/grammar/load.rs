//! Reads a grammar file with all that it imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mistake::{Checked, Mistake};
use super::syntax::{self, Format, Name, Said, Statement, parse_file};
use crate::base::diagnostic::{Code, Diagnostic, Place, Severity, suggest};
use crate::base::{encoding, limit};
use crate::engine::rule::Span;

const MAX_IMPORT_DEPTH: usize = 50;

const FORMAT_1_FOLDER: &str = "format-1/";

/// The files that any grammar may import by name, each with its text.
#[derive(Clone, Copy)]
pub(crate) struct BuiltInFiles {
    pub current: &'static [(&'static str, &'static str)],
    /// What the same names mean in a file of format 1.
    pub format_1: &'static [(&'static str, &'static str)],
}

impl BuiltInFiles {
    fn of(self, format: Format) -> &'static [(&'static str, &'static str)] {
        match format {
            Format::One => self.format_1,
            Format::Two => self.current,
        }
    }

    /// What messages call a file.
    fn name_of(name: &str, format: Format) -> String {
        match format {
            Format::One => format!("{FORMAT_1_FOLDER}{name}"),
            Format::Two => name.into(),
        }
    }

    /// The text of the file that messages call so.
    pub fn text_called(self, name: &str) -> Option<&'static str> {
        match name.strip_prefix(FORMAT_1_FOLDER) {
            Some(name) => self.text(name, Format::One),
            None => self.text(name, Format::Two),
        }
    }

    fn text(self, name: &str, format: Format) -> Option<&'static str> {
        let (_, text) = self.of(format).iter().find(|(known, _)| *known == name)?;
        Some(text)
    }
}

#[derive(Clone)]
pub(crate) struct Source {
    /// What messages call it.
    pub name: String,
    pub origin: Origin,
    pub text: Arc<str>,
}

/// Where the text of a grammar file came from.
#[derive(Clone, PartialEq)]
pub(crate) enum Origin {
    BuiltIn,
    File(PathBuf),
    /// A caller handed it over.
    Memory,
}

impl Source {
    /// Whether both are one file, by whatever names they were reached.
    pub(super) fn is_same_file(&self, other: &Source) -> bool {
        match (&self.origin, &other.origin) {
            (Origin::File(a), Origin::File(b)) => {
                a == b
                    || a.canonicalize()
                        .is_ok_and(|a| b.canonicalize().ok() == Some(a))
            }
            (Origin::File(_), _) | (_, Origin::File(_)) => false,
            _ => self.text == other.text,
        }
    }
}

/// The files of one grammar. The main one has the number 0.
pub(super) struct Files {
    pub built_in: BuiltInFiles,
    pub format: Format,
    pub sources: Vec<Source>,
    /// Each comes after all that it imports.
    pub parsed: Vec<Parsed>,
}

pub(super) struct Parsed {
    pub number: u32,
    /// The numbers of the files that it imports itself.
    pub imports: Vec<u32>,
    pub statements: Vec<Statement>,
}

impl Files {
    pub fn load(main: Source, built_in: BuiltInFiles) -> Result<Self, Diagnostic> {
        let mut files = Self {
            built_in,
            format: Format::Two,
            sources: Vec::new(),
            parsed: Vec::new(),
        };
        match files.add(main, &mut Vec::new()) {
            Ok(_) => Ok(files),
            Err(mistake) => Err(files.locate(mistake, Severity::Error)),
        }
    }

    /// `importers` are the files whose imports are being read. Returns the new file's number.
    fn add(&mut self, source: Source, importers: &mut Vec<u32>) -> Checked<u32> {
        let number = self.sources.len() as u32;
        let file = parse_file(&source.text, number);
        self.sources.push(source);
        let syntax::File { format, statements } = file?;
        if number == 0 {
            self.format = format;
        } else if format != self.format {
            return Err(mixed_formats(number));
        }

        importers.push(number);
        let mut imports = Vec::new();
        for statement in &statements {
            if let Said::Import(name) = &statement.form {
                imports.push(self.import(name, importers)?);
            }
        }
        importers.pop();
        self.parsed.push(Parsed {
            number,
            imports,
            statements,
        });
        Ok(number)
    }

    fn import(&mut self, name: &Name, importers: &mut Vec<u32>) -> Checked<u32> {
        let source = self.find(name)?;
        let mut sources = self.sources.iter();
        let known = sources.position(|known| known.is_same_file(&source));
        let known = known.map(|number| number as u32);
        let is_circular = known.is_some_and(|number| importers.contains(&number));
        if is_circular || importers.len() > MAX_IMPORT_DEPTH {
            let name_text = &name.text;
            return Err(Mistake::new(
                name.at,
                format!("`{name_text}` imports itself, directly or through other files"),
                "move what the files share into a third file",
            ));
        }
        match known {
            Some(number) => Ok(number),
            None => self.add(source, importers),
        }
    }

    /// The built-in file of that name, or else the file beside the one that names it.
    pub fn find(&self, name: &Name) -> Checked<Source> {
        if let Some(text) = self.built_in.text(&name.text, self.format) {
            return Ok(Source {
                name: BuiltInFiles::name_of(&name.text, self.format),
                origin: Origin::BuiltIn,
                text: text.into(),
            });
        }
        if self.built_in.text(&name.text, Format::Two).is_some() {
            let remedy = "begin the file with `format 2;`";
            return Err(cannot_import(name, "it is of format 2", remedy));
        }
        let origin = &self.source(name.at.file).origin;
        match origin {
            Origin::File(importer) if name.text.contains(['.', '/']) => {
                let folder = importer.parent().unwrap_or(Path::new(""));
                read(name, folder.join(&name.text))
            }
            _ if name.text.contains('.') => {
                let cause = "this grammar was not read from a file";
                Err(cannot_import(name, cause, "load it with `Grammar::open`"))
            }
            _ => Err(self.no_built_in(name)),
        }
    }

    fn no_built_in(&self, name: &Name) -> Mistake {
        let known = self.built_in.of(self.format).iter();
        let remedy = suggest(&name.text, known.map(|(name, _)| *name));
        cannot_import(name, "no built-in file has that name", &remedy)
    }

    pub fn source(&self, file: u32) -> &Source {
        &self.sources[file as usize]
    }

    /// Those of imported files come first.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = &Statement> + Clone {
        self.parsed.iter().flat_map(|file| &file.statements)
    }

    /// Whether one file imports another, directly or through others.
    pub fn imports(&self, importer: u32, imported: u32) -> bool {
        let mut reached = vec![importer];
        for file in self.parsed.iter().rev() {
            if reached.contains(&file.number) {
                reached.extend(&file.imports);
            }
        }
        reached[1..].contains(&imported)
    }

    pub fn locate(&self, mistake: Mistake, severity: Severity) -> Diagnostic {
        let source = self.source(mistake.at.file);
        Diagnostic::new(severity, Code::Grammar.name(), mistake.message)
            .hint(mistake.remedy)
            .at(Place::in_text(&source.text, mistake.at.offset))
            .in_file(&Some(source.name.clone()))
    }
}

fn read(name: &Name, path: PathBuf) -> Checked<Source> {
    let remedy = "a path is taken from the folder of the importing file";
    if !path.is_file() {
        return Err(cannot_import(name, "there is no such file", remedy));
    }
    let bytes =
        limit::read_file(&path).map_err(|error| cannot_import(name, &error.to_string(), remedy))?;
    let text = encoding::decode(&bytes)
        .map_err(|_| cannot_import(name, "it is not UTF-8 or UTF-16 text", "save it as UTF-8"))?;
    Ok(Source {
        name: path.display().to_string(),
        origin: Origin::File(path),
        text: text.into(),
    })
}

fn cannot_import(name: &Name, cause: &str, remedy: &str) -> Mistake {
    let message = format!("cannot import `{}`: {cause}", name.text);
    Mistake::new(name.at, message, remedy)
}

fn mixed_formats(file: u32) -> Mistake {
    Mistake::new(
        Span { file, offset: 0 },
        "this file has another format than the one that imports it",
        "begin all files of one grammar with `format 2;`",
    )
}
