//! What a caller can choose.

use crate::grammar::Grammar;
use crate::iec::Declarations;

/// Which parser to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parser {
    /// The fast parser, and the general one where the grammar needs it.
    #[default]
    Automatic,
    /// The general parser alone. It is slow, and serves to cross-check a grammar on small drawings.
    General,
}

/// Choices for a translation. Start from the default and chain the setters.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) grammar: Option<Grammar>,
    pub(crate) format: Option<String>,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) parser: Parser,
    pub(crate) parse_budget: usize,
    pub(crate) declarations: Vec<Declarations>,
    pub(crate) pou: Option<String>,
    pub(crate) configuration: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            grammar: None,
            format: None,
            settings: Vec::new(),
            parser: Parser::Automatic,
            parse_budget: 20_000_000,
            declarations: Vec::new(),
            pou: None,
            configuration: false,
        }
    }
}

impl Options {
    /// The language for [`translate`](crate::translate). By default, the built-in one that explains the most ink.
    #[must_use]
    pub fn grammar(self, grammar: Grammar) -> Self {
        Self { grammar: Some(grammar), ..self }
    }

    /// The output format, such as `il`. By default, and for `text`, the first of the grammar's.
    #[must_use]
    pub fn format(self, format: &str) -> Self {
        Self { format: Some(format.into()), ..self }
    }

    /// Sets an option that the grammar declares, such as `crossings`. A grammar without it is not affected.
    #[must_use]
    pub fn set(mut self, option: &str, value: &str) -> Self {
        self.settings.push((option.into(), value.into()));
        self
    }

    /// Adds declarations. Of two things with one name, that of the input or of the earlier file counts.
    #[must_use]
    pub fn with(mut self, declarations: Declarations) -> Self {
        self.declarations.push(declarations);
        self
    }

    /// Picks one POU of a project, with those it uses. For a drawing, it names the POU that is drawn.
    #[must_use]
    pub fn pou(self, name: &str) -> Self {
        Self { pou: Some(name.into()), ..self }
    }

    /// Whether to add the configuration and the task that make a complete OpenPLC program.
    #[must_use]
    pub fn configuration(self, configuration: bool) -> Self {
        Self { configuration, ..self }
    }

    /// Chooses the parser.
    #[must_use]
    pub fn parser(self, parser: Parser) -> Self {
        Self { parser, ..self }
    }

    /// The number of steps that the general parser may take on one drawing. By default, 20 million.
    #[must_use]
    pub fn parse_budget(self, steps: usize) -> Self {
        Self { parse_budget: steps, ..self }
    }
}
