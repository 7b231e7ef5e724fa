//! Grammar files: their syntax, their checks, and their compiled form.
//!
//! Knows no drawing, and no built-in grammar: whoever loads a file says what else it may import.

mod compile;
pub(crate) mod compiled;
mod load;
mod syntax;
pub(crate) mod tables;

use std::fmt;

use std::sync::{Arc, OnceLock};

pub(crate) use self::compile::Extent;
use self::compiled::Compiled;
use self::load::Loader;
pub(crate) use self::load::{BuiltInFiles, Source};
use self::tables::Tables;
use crate::base::diagnostic::{self, Code, Diagnostic, Error, Place};
use crate::engine::rule::Span;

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
    tables: OnceLock<Tables>,
}

impl Grammar {
    /// Reads `source` with all that it imports, and compiles it.
    pub(crate) fn load(
        source: Source,
        built_in: BuiltInFiles,
        extent: Extent,
    ) -> Result<Grammar, Error> {
        let mut loader = Loader::new(built_in);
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
        let diagnostic = Diagnostic::error(Code::Grammar, self.message)
            .hint(self.remedy)
            .at(Place::in_text(&source.text, self.at.offset));
        Diagnostic {
            file: Some(source.name.clone()),
            ..diagnostic
        }
    }
}
