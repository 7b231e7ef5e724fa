//! Grammar files: their syntax, their checks, and their compiled form.

pub(crate) mod built_in;
mod compile;
pub(crate) mod compiled;
mod load;
mod syntax;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use self::compile::Extent;
use self::compiled::Compiled;
use self::load::{Loader, Source};
use crate::diagnostic::{self, Diagnostic, Error, Place};
use crate::rule::Span;

/// A diagram language, loaded and checked. It is cheap to clone.
///
/// ```
/// use diagrammar::kurbo::Rect;
/// use diagrammar::{Drawing, Grammar, Options, translate};
///
/// let grammar = Grammar::parse(
///     r#"format 1;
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
    compiled: Compiled,
    /// The parser's tables, which it builds on first use.
    tables: OnceLock<crate::parse::Tables>,
}

impl Grammar {
    /// The names of the built-in languages.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        built_in::LANGUAGES.into_iter()
    }

    /// The built-in language with this name.
    pub fn built_in(name: &str) -> Option<Grammar> {
        Self::built_in_as_far_as(name, Extent::Whole)
    }

    fn built_in_as_far_as(name: &str, extent: Extent) -> Option<Grammar> {
        static LOADED: [[OnceLock<Grammar>; 2]; built_in::LANGUAGES.len()] =
            [const { [const { OnceLock::new() }; 2] }; _];
        let number = built_in::LANGUAGES
            .iter()
            .position(|known| *known == name)?;
        let load = || {
            let source = Source {
                name: name.into(),
                path: None,
                text: built_in::source(name).unwrap_or_default().into(),
            };
            Self::load(source, extent)
                .unwrap_or_else(|error| panic!("a built-in grammar is broken:\n{error}"))
        };
        Some(LOADED[number][extent as usize].get_or_init(load).clone())
    }

    /// A built-in language as far as its `detect` goes, which is quick to load. `None` if it has no `detect`.
    pub(crate) fn signs_of(name: &str) -> Option<Grammar> {
        built_in::source(name)?
            .contains("\ndetect ")
            .then(|| Self::built_in_as_far_as(name, Extent::Signs))?
    }

    /// The built-in languages that are tried when none is named.
    pub fn detected() -> impl DoubleEndedIterator<Item = Grammar> {
        built_in::detected().filter_map(Self::built_in)
    }

    /// The text of a built-in language, or of a part that one imports.
    pub fn built_in_source(name: &str) -> Option<&'static str> {
        built_in::source(name)
    }

    /// Loads a grammar from text. It can import built-in files only.
    pub fn parse(text: &str) -> Result<Grammar, Error> {
        Self::load(
            Source {
                name: "grammar".into(),
                path: None,
                text: text.into(),
            },
            Extent::Whole,
        )
    }

    /// Loads a grammar file, and the files it imports. If it cannot be read, the error's code is `io`.
    pub fn open(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let bytes = crate::limit::read_file(path).map_err(|error| {
            Diagnostic::error("io", format!("cannot read the grammar: {error}")).into()
        });
        let text = bytes
            .and_then(|bytes| Ok(crate::encoding::decode(&bytes)?.into_owned()))
            .map_err(|mut error: Error| {
                error
                    .diagnostics
                    .iter_mut()
                    .for_each(|diagnostic| diagnostic.file = Some(name.clone()));
                error
            })?;
        Self::load(
            Source {
                name,
                path: Some(path.into()),
                text,
            },
            Extent::Whole,
        )
    }

    fn load(source: Source, extent: Extent) -> Result<Grammar, Error> {
        let mut loader = Loader::default();
        let loaded = loader.load(source).map_err(|mistake| vec![mistake]);
        match loaded.and_then(|()| compile::compile(&loader.sections, &loader.sources[0], extent)) {
            Ok(compiled) => {
                let compiled = Compiled {
                    sources: loader.sources,
                    ..compiled
                };
                Ok(Grammar(Arc::new(Shared {
                    compiled,
                    tables: OnceLock::new(),
                })))
            }
            Err(mistakes) => {
                let mut diagnostics = mistakes
                    .into_iter()
                    .map(|mistake| mistake.locate(&loader.sources))
                    .collect();
                diagnostic::sort(&mut diagnostics);
                Err(Error { diagnostics })
            }
        }
    }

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
        self.compiled()
            .outputs
            .iter()
            .map(|output| output.format.as_str())
    }

    /// Its options, each with the values it takes, the default first.
    pub fn options(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.compiled()
            .options
            .iter()
            .map(|(name, choices)| (name.as_str(), choices.as_slice()))
    }

    /// Whether it imports the other, which is built in.
    pub(crate) fn extends(&self, other: &Grammar) -> bool {
        self.compiled().sources[1..]
            .iter()
            .any(|source| source.name == other.name())
    }

    /// The words in its files, in capitals.
    pub(crate) fn words(&self) -> impl Iterator<Item = String> {
        let words = self
            .compiled()
            .sources
            .iter()
            .flat_map(|source| source.text.split(|c: char| !c.is_alphabetic()));
        words.filter(|word| !word.is_empty()).map(str::to_uppercase)
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }

    pub(crate) fn tables(&self) -> &crate::parse::Tables {
        self.0
            .tables
            .get_or_init(|| crate::parse::Tables::new(self.compiled()))
    }

    /// An error in this grammar's own text.
    pub(crate) fn mistake(
        &self,
        at: Span,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Diagnostic {
        Mistake::new(at, message, remedy).locate(&self.compiled().sources)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grammar").field(&self.name()).finish()
    }
}

/// An error in a grammar file. Each has a remedy.
#[derive(Debug)]
struct Mistake {
    at: Span,
    message: String,
    remedy: String,
}

impl Mistake {
    fn new(at: Span, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            at,
            message: message.into(),
            remedy: remedy.into(),
        }
    }

    fn locate(self, sources: &[Source]) -> Diagnostic {
        let source = &sources[self.at.file as usize];
        let diagnostic = Diagnostic::error("grammar", self.message)
            .hint(self.remedy)
            .at(Place::in_text(&source.text, self.at.offset));
        Diagnostic {
            file: Some(source.name.clone()),
            ..diagnostic
        }
    }
}
