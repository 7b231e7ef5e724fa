//! Reads a grammar file with all that it imports, and puts the statements in the order they run.

use std::path::{Path, PathBuf};

use super::Mistake;
use super::syntax::{Name, Statement, parse_file};
use crate::base::diagnostic::suggest;
use crate::base::encoding::decode;

const MAX_IMPORT_DEPTH: usize = 50;

/// The files that any grammar may import by name, each with its text.
#[derive(Clone, Copy)]
pub(crate) struct BuiltInFiles(pub &'static [(&'static str, &'static str)]);

impl BuiltInFiles {
    pub fn text(self, name: &str) -> Option<&'static str> {
        let (_, text) = self.0.iter().find(|(known, _)| *known == name)?;
        Some(text)
    }

    fn names<'a>(self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(|(name, _)| *name)
    }
}

pub(crate) struct Source {
    /// What messages call it.
    pub name: String,
    /// `None` for a built-in file, or for text that came from no file.
    pub path: Option<PathBuf>,
    pub text: String,
}

/// Rules that stand together in one file, under one `stage` or before the first.
pub(super) struct Section {
    stage: Option<String>,
    pub statements: Vec<Statement>,
}

pub(super) struct Loader {
    built_in: BuiltInFiles,
    pub sources: Vec<Source>,
    /// Imported files come before their importers.
    pub sections: Vec<Section>,
    open: Vec<usize>,
}

impl Loader {
    pub fn new(built_in: BuiltInFiles) -> Self {
        Self {
            built_in,
            sources: Vec::new(),
            sections: Vec::new(),
            open: Vec::new(),
        }
    }

    pub fn load(&mut self, source: Source) -> Result<(), Mistake> {
        let file = self.sources.len();
        let statements = parse_file(&source.text, file as u32);
        self.sources.push(source);
        self.open.push(file);
        let mut sections = vec![Section {
            stage: None,
            statements: Vec::new(),
        }];
        for statement in statements? {
            match (statement, sections.last_mut()) {
                (Statement::Import(name), _) => self.import(&name, file)?,
                (Statement::Stage(name), _) => sections.push(Section {
                    stage: Some(name.text),
                    statements: Vec::new(),
                }),
                (statement, Some(section)) => section.statements.push(statement),
                (_, None) => {}
            }
        }
        self.open.pop();
        self.sections.extend(sections);
        Ok(())
    }

    fn import(&mut self, name: &Name, importer: usize) -> Result<(), Mistake> {
        let source = match self.built_in.text(&name.text) {
            Some(text) => Source {
                name: name.text.clone(),
                path: None,
                text: text.into(),
            },
            None => read_beside(name, &self.sources[importer], self.built_in)?,
        };
        let identity = |source: &Source| {
            source
                .path
                .as_ref()
                .and_then(|path| path.canonicalize().ok())
                .ok_or(source.text.clone())
        };
        let known = self
            .sources
            .iter()
            .position(|known| identity(known) == identity(&source));
        if known.is_some_and(|file| self.open.contains(&file)) || self.open.len() > MAX_IMPORT_DEPTH
        {
            let message = format!(
                "`{}` imports itself, directly or through other files",
                name.text
            );
            return Err(Mistake::new(
                name.at,
                message,
                "move what the files share into a third file",
            ));
        }
        if known.is_none() {
            self.load(source)
        } else {
            Ok(())
        }
    }
}

fn read_beside(name: &Name, importer: &Source, built_in: BuiltInFiles) -> Result<Source, Mistake> {
    let fail = |cause: &str, hint: &str| {
        Mistake::new(
            name.at,
            format!("cannot import `{}`: {cause}", name.text),
            hint,
        )
    };
    if !name.text.contains(['.', '/']) {
        return Err(fail(
            "no built-in file has that name",
            &suggest(&name.text, built_in.names()),
        ));
    }
    let Some(beside) = &importer.path else {
        return Err(fail(
            "this grammar was not read from a file",
            "load it with `Grammar::open`",
        ));
    };
    let path = beside.parent().unwrap_or(Path::new("")).join(&name.text);
    let hint = "a path is taken from the folder of the importing file";
    if !path.is_file() {
        return Err(fail("there is no such file", hint));
    }
    let bytes =
        crate::base::limit::read_file(&path).map_err(|error| fail(&error.to_string(), hint))?;
    let text = decode(&bytes)
        .map_err(|_| fail("it is not UTF-8 or UTF-16 text", "save it as UTF-8"))?
        .into_owned();
    Ok(Source {
        name: path.display().to_string(),
        path: Some(path),
        text,
    })
}

/// Stages run in the order they were first named. A file that reopens one goes before its imports.
/// Definitions above a file's first stage go before all stages.
pub(super) fn in_running_order(sections: &[Section]) -> Vec<&Section> {
    let mut ordered: Vec<&Section> = Vec::new();
    for section in sections {
        let earlier = ordered
            .iter()
            .position(|other| other.stage.is_some() && other.stage == section.stage);
        let is_rule = |statement: &Statement| {
            matches!(
                statement,
                Statement::Symbol { query: Some(_), .. }
                    | Statement::Relation(_)
                    | Statement::Reduce { .. }
            )
        };
        let is_preamble = section.stage.is_none() && !section.statements.iter().any(is_rule);
        let first_stage = ordered
            .iter()
            .position(|other| is_preamble && other.stage.is_some());
        ordered.insert(earlier.or(first_stage).unwrap_or(ordered.len()), section);
    }
    ordered
}
