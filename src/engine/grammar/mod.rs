//! Grammar files: their syntax, their checks, and their compiled form.
//!
//! [`load`] reads the files and has [`syntax`] parse them, [`modules`] says what their names mean,
//! and [`compile`] makes the [`compiled`] grammar of them. [`tables`] prepares that for the parsers.
//!
//! Knows no drawing, and no built-in grammar: whoever loads a file says what else it may import.

mod compile;
pub(crate) mod compiled;
mod load;
mod mistake;
mod modules;
mod syntax;
pub(crate) mod tables;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use self::compile::Context;
pub(crate) use self::compile::Purpose;
use self::compiled::Compiled;
use self::load::Files;
pub(crate) use self::load::{BuiltInFiles, Origin, Source};
use self::mistake::Mistake;
pub(crate) use self::syntax::Format;
use self::tables::Tables;
use crate::base::diagnostic::{self, Diagnostic, Error, Place, Severity};
use crate::engine::rule::{Passage, Span};

/// A document has networks, and a network may have cells. No more levels are needed, and a grammar
/// that reads its regions with itself must come to an end.
const MAX_PASSES: usize = 3;

/// A diagram language, loaded and checked. It is cheap to clone.
///
/// ```
/// use diagrammar::kurbo::Rect;
/// use diagrammar::{Drawing, Grammar, Options, translate};
///
/// let grammar = Grammar::parse(
///     r#"format 2;
///     symbol card from o: outline, t: text near o.bounds { word = t.string; }
///     start Cards ::= all: many card by left { text = join(all.word, " "); }
///     output text = text;"#,
/// )?;
/// let mut drawing = Drawing::new();
/// drawing.stroke(Rect::new(90.0, 0.0, 150.0, 30.0), 1.0).text("world", (120.0, 15.0), 12.0);
/// drawing.stroke(Rect::new(0.0, 0.0, 60.0, 30.0), 1.0).text("hello", (30.0, 15.0), 12.0);
/// assert_eq!(translate(&drawing, &Options::default().grammar(grammar))?.text, "hello world");
/// # Ok::<(), diagrammar::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar(Arc<Shared>);

struct Shared {
    /// They are kept for messages, and to be compiled for another purpose.
    files: Arc<Files>,
    compiled: Compiled,
    /// The grammars that its regions are read with. Those of a built-in grammar are compiled on
    /// first use: a printout seldom has all the notations of its maker.
    notations: Vec<OnceLock<Grammar>>,
    /// What it was compiled with, as its notations will be.
    context: Context,
    purpose: Purpose,
    pass: usize,
    /// The parser's tables, which it builds on first use.
    tables: OnceLock<Tables>,
}

// Loading.
impl Grammar {
    /// Reads `source` with all that it imports, and compiles it.
    pub(crate) fn load(
        source: Source,
        built_in: BuiltInFiles,
        purpose: Purpose,
    ) -> Result<Grammar, Error> {
        let files = Arc::new(Files::load(source, built_in)?);
        let compile = |purpose| Self::compile(files.clone(), &Context::default(), purpose, 1);
        // Whoever must mend a grammar wants to hear of all that is wrong with it.
        compile(purpose).map_err(|error| compile(Purpose::Checking).err().unwrap_or(error))
    }

    /// The same grammar, compiled for another purpose.
    pub(crate) fn again_for(&self, purpose: Purpose) -> Result<Grammar, Error> {
        Self::compile(self.0.files.clone(), &Context::default(), purpose, 1)
    }

    fn compile(
        files: Arc<Files>,
        context: &Context,
        purpose: Purpose,
        pass: usize,
    ) -> Result<Grammar, Error> {
        let compiled = compile::compile(&files, context, purpose).map_err(|mistakes| Error {
            diagnostics: locate_all(&files, mistakes, Severity::Error),
        })?;
        let is_trusted = files.source(0).origin == Origin::BuiltIn && purpose == Purpose::Reading;
        let grammar = Grammar(Arc::new(Shared {
            files,
            notations: vec![OnceLock::new(); compiled.notations.len()],
            compiled,
            context: context.clone(),
            purpose,
            pass,
            tables: OnceLock::new(),
        }));
        if !is_trusted {
            for (number, place) in grammar.0.notations.iter().enumerate() {
                _ = place.set(grammar.compile_notation(number)?);
            }
        }
        Ok(grammar)
    }

    fn compile_notation(&self, number: usize) -> Result<Grammar, Error> {
        let Shared {
            files: document,
            compiled,
            purpose,
            ..
        } = &*self.0;
        let used = &compiled.notations[number];
        let context = Context {
            given: used.given.iter().map(|name| name.text.clone()).collect(),
            added_rows: [&compiled.added_rows[..], &self.0.context.added_rows].concat(),
        };
        let pass = self.0.pass + 1;
        let error = |mistake| Error::from(document.locate(mistake, Severity::Error));
        if pass > MAX_PASSES {
            let message = format!("regions are read within regions over {MAX_PASSES} levels deep");
            let remedy = "a notation must not read its regions with itself";
            return Err(error(Mistake::new(used.file.at, message, remedy)));
        }
        let source = document.find(&used.file).map_err(error)?;
        let files = Arc::new(Files::load(source, document.built_in)?);
        let notation = Self::compile(files, &context, *purpose, pass)?;
        if let Some(unknown) = notation.compiled().given.iter().position(Option::is_none) {
            let name = &used.given[unknown];
            let message = format!("`{}` does not open `{}`", used.file.text, name.text);
            let remedy = format!("write `open let {} = ...;` there", name.text);
            return Err(error(Mistake::new(name.at, message, remedy)));
        }
        Ok(notation)
    }
}

impl Grammar {
    /// The name that it gives itself, or else its file's.
    pub fn name(&self) -> &str {
        &self.compiled().name
    }

    /// What it says that it reads.
    pub fn description(&self) -> &str {
        &self.compiled().description
    }

    /// The formats it translates to, the default first.
    pub fn formats(&self) -> impl Iterator<Item = &str> {
        let outputs = self.compiled().outputs.iter();
        outputs.map(|output| output.format.as_str())
    }

    /// The files that it was read from: its own, and those that it imports or reads regions with.
    /// What is built in is no file.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources().filter_map(|source| match &source.origin {
            Origin::File(path) => Some(path.as_path()),
            Origin::BuiltIn | Origin::Memory => None,
        })
    }

    /// Its options, each with the values it takes, the default first.
    pub fn options(&self) -> impl Iterator<Item = (&str, &[String])> {
        let mut options: Vec<(&str, &[String])> = Vec::new();
        for grammar in self.with_notations() {
            for option in &grammar.compiled().options {
                if options.iter().all(|(known, _)| *known != option.name) {
                    options.push((&option.name, &option.choices));
                }
            }
        }
        options.into_iter()
    }

    /// Looks for what is surely not meant, but need not stop a reading: mistakes in functions that
    /// nothing calls, labels that nothing reads or makes, and nonterminals that the start does not
    /// lead to. In a grammar of format 1 all findings are warnings.
    pub fn findings(&self) -> Vec<Diagnostic> {
        let checked = match self.again_for(Purpose::Checking) {
            Ok(checked) => checked,
            Err(error) => return error.diagnostics,
        };
        let mut findings = Vec::new();
        for Grammar(shared) in checked.with_notations() {
            let warnings = shared.compiled.warnings.clone();
            findings.append(&mut locate_all(&shared.files, warnings, Severity::Warning));
        }
        diagnostic::sort(&mut findings);
        findings
    }

    /// Itself, and all grammars that it reads regions with.
    pub(crate) fn with_notations(&self) -> Vec<&Grammar> {
        let inner = self.notations().flat_map(Self::with_notations);
        std::iter::once(self).chain(inner).collect()
    }

    pub(crate) fn notations(&self) -> impl Iterator<Item = &Grammar> {
        (0..self.0.notations.len()).map(|number| self.notation(number))
    }

    pub(crate) fn notation(&self, number: usize) -> &Grammar {
        self.0.notations[number].get_or_init(|| {
            self.compile_notation(number)
                .unwrap_or_else(|error| panic!("a built-in grammar is broken:\n{error}"))
        })
    }

    /// Whether it parts a document into regions, and has each read by itself.
    pub(crate) fn has_two_passes(&self) -> bool {
        !self.0.notations.is_empty()
    }

    pub(crate) fn format(&self) -> Format {
        self.0.files.format
    }

    /// Whether it, or one of its notations, imports the other, which is built in.
    pub(crate) fn extends(&self, other: &Grammar) -> bool {
        let mut imported = self.sources().skip(1);
        imported.any(|source| source.name == other.name())
            || self.notations().any(|own| own.extends(other))
    }

    /// The words in its files, in capitals.
    pub(crate) fn words(&self) -> impl Iterator<Item = String> {
        let texts = self.sources().map(|source| &source.text);
        let words = texts.flat_map(|text| text.split(|c: char| !c.is_alphabetic()));
        words.filter(|word| !word.is_empty()).map(str::to_uppercase)
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        let grammars = self.with_notations().into_iter();
        grammars.flat_map(|grammar| &grammar.0.files.sources)
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }

    pub(crate) fn tables(&self) -> &Tables {
        self.0.tables.get_or_init(|| Tables::new(self.compiled()))
    }

    /// An error in this grammar's own text.
    pub(crate) fn mistake(
        &self,
        at: Span,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Diagnostic {
        let mistake = Mistake::new(at, message, remedy);
        self.0.files.locate(mistake, Severity::Error)
    }

    /// The file and the line, as in `ladder:12`.
    pub(crate) fn line_of(&self, at: Span) -> String {
        let source = self.0.files.source(at.file);
        match Place::in_text(&source.text, at.offset) {
            Place::Text { line, .. } => format!("{}:{line}", source.name),
            _ => source.name.clone(),
        }
    }

    /// A clause or an expression as it is written.
    pub(crate) fn text_of(&self, passage: &Passage) -> &str {
        let text = &self.0.files.source(passage.at.file).text;
        text.get(passage.range.clone()).unwrap_or_default()
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grammar").field(&self.name()).finish()
    }
}

fn locate_all(files: &Files, mistakes: Vec<Mistake>, severity: Severity) -> Vec<Diagnostic> {
    let located = mistakes
        .into_iter()
        .map(|mistake| files.locate(mistake, severity));
    let mut diagnostics = located.collect();
    diagnostic::sort(&mut diagnostics);
    diagnostics
}
