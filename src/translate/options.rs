//! What a caller can choose.

use std::sync::Arc;
use std::time::Duration;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::engine::grammar::Grammar;
use crate::engine::scan::{self, Symbols};
use crate::engine::work::{Choice, Parser};
use crate::translate::corrections_file::Corrections;
use crate::translate::source::{Declarations, Declared};
use crate::{bloqqi, iec};

/// Choices for a translation. Start from the default and chain the setters.
///
/// ```
/// use diagrammar::{Declarations, Drawing, Options, translate};
///
/// let drawing = Drawing::read(std::fs::read("fixtures/motor.svg")?)?;
/// let tags = Declarations::read("tags.csv", "Name,Type,Address\nStart,BOOL,%IX0.0")?;
/// let program = translate(&drawing, &Options::default().format("st").pou("Pumps").with(tags))?;
/// assert!(program.text.contains("PROGRAM Pumps") && program.text.contains("Start AT %IX0.0"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) grammar: Option<Grammar>,
    pub(crate) format: Option<String>,
    pub(crate) engine: scan::Settings,
    pub(crate) declarations: Vec<Declarations>,
    pub(crate) corrections: Corrections,
    /// Those of the corrections, once their networks have been found.
    pub(crate) replacements: Vec<iec::Replacement>,
    pub(crate) denies_warnings: bool,
    pub(crate) is_for_simulation: bool,
    /// Whether the input is one of several files that see each other.
    pub(crate) has_neighbours: bool,
    /// Whether the input is a template or one of its instances.
    pub(crate) is_instance: bool,
    pub(crate) pou: Option<String>,
    pub(crate) configuration: bool,
    pub(crate) partial: bool,
    pub(crate) flatten: bool,
    pub(crate) driver: bool,
    pub(crate) period: Option<Duration>,
    progress: Option<Progress>,
}

#[derive(Clone)]
struct Progress(Arc<dyn Fn() + Send + Sync>);

impl std::fmt::Debug for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Progress")
    }
}

impl Options {
    /// The language for [`translate`](crate::translate). By default, the built-in one that explains
    /// the most ink.
    #[must_use]
    pub fn grammar(self, grammar: Grammar) -> Self {
        Self {
            grammar: Some(grammar),
            ..self
        }
    }

    /// The output format, such as `il`. By default, and for `text`, the first of the grammar's.
    #[must_use]
    pub fn format(self, format: &str) -> Self {
        Self {
            format: Some(format.into()),
            ..self
        }
    }

    /// Sets an option that the grammar declares, such as `crossings`. A grammar without it is not
    /// affected.
    #[must_use]
    pub fn set(mut self, option: &str, value: &str) -> Self {
        self.engine.choices.push(Choice {
            option: option.into(),
            value: value.into(),
        });
        self
    }

    /// Adds declarations. Of two things with one name, that of the input or of the earlier file
    /// counts.
    #[must_use]
    pub fn with(mut self, declarations: Declarations) -> Self {
        self.declarations.push(declarations);
        self
    }

    /// The corrections for the input, in place of any that were given before.
    #[must_use]
    pub fn corrections(self, corrections: Corrections) -> Self {
        Self {
            corrections,
            ..self
        }
    }

    /// Whether a warning that no correction accepts is an error, so that no program is given.
    #[must_use]
    pub fn deny_warnings(self, denies_warnings: bool) -> Self {
        Self {
            denies_warnings,
            ..self
        }
    }

    /// Whether the program is only to be run here. The warnings about its text in some format are
    /// then left out.
    #[must_use]
    pub fn for_simulation(self, is_for_simulation: bool) -> Self {
        Self {
            is_for_simulation,
            ..self
        }
    }

    /// Adds a sheet of symbols. They are sought before those of the grammar.
    #[must_use]
    pub fn symbols(mut self, sheet: Symbols) -> Self {
        self.engine.taught.push(sheet);
        self
    }

    /// Picks one POU of a project, with those it uses. For a drawing, it names the POU that is
    /// drawn. In Bloqqi it names the diagram type to run, whose parameters then serve as inputs and
    /// outputs.
    #[must_use]
    pub fn pou(self, name: &str) -> Self {
        Self {
            pou: Some(name.into()),
            ..self
        }
    }

    /// Whether to add the configuration and the task that make a complete OpenPLC program.
    #[must_use]
    pub fn configuration(self, configuration: bool) -> Self {
        Self {
            configuration,
            ..self
        }
    }

    /// Whether [`check`](crate::check) gives the text of a faulty drawing too: the networks that
    /// were understood, a comment for each gap, and a declaration that no compiler accepts.
    #[must_use]
    pub fn partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    /// Whether to write Bloqqi with its inheritance, interceptions and inline blocks worked out.
    #[must_use]
    pub fn flatten(self, flatten: bool) -> Self {
        Self { flatten, ..self }
    }

    /// Whether C gets a `main` that runs the program on CSV from standard input.
    #[must_use]
    pub fn driver(self, driver: bool) -> Self {
        Self { driver, ..self }
    }

    /// How often the program is to run. Timers that become Bloqqi count such periods, and an FMU
    /// samples at it.
    #[must_use]
    pub fn period(self, period: Duration) -> Self {
        Self {
            period: Some(period),
            ..self
        }
    }

    /// Calls a function each time that a page has been read, perhaps from another thread.
    #[must_use]
    pub fn on_page(self, done: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            progress: Some(Progress(Arc::new(done))),
            ..self
        }
    }

    /// Chooses the parser.
    #[must_use]
    pub fn parser(mut self, parser: Parser) -> Self {
        self.engine.parsing.parser = parser;
        self
    }

    /// The number of steps that the general parser may take on one drawing. By default, 10 million.
    #[must_use]
    pub fn parse_budget(mut self, steps: usize) -> Self {
        self.engine.parsing.budget = steps;
        self
    }
}

/// Each layer below gets its own share of the options, and sees no more.
impl Options {
    /// The format that stands for the input's own.
    pub(super) const DEFAULT_FORMAT: &str = "text";

    /// The format that is asked for, unless that is the input's own.
    pub(super) fn named_format(&self) -> Option<&str> {
        self.format
            .as_deref()
            .filter(|format| *format != Self::DEFAULT_FORMAT)
    }

    /// The error that these diagnostics are, if they are warnings and those are denied.
    pub(crate) fn denial_of(&self, diagnostics: &[Diagnostic]) -> Option<Diagnostic> {
        let message = match diagnostics.len() {
            _ if !self.denies_warnings || diagnostics.iter().any(Diagnostic::is_error) => {
                return None;
            }
            0 => return None,
            1 => "warnings are denied, and 1 is not accepted".into(),
            count => format!("warnings are denied, and {count} are not accepted"),
        };
        let error = Diagnostic::error(Code::DeniedWarnings, message);
        Some(error.hint("mend the cause of each, or accept it in a file for --corrections"))
    }

    /// Adds declarations that have been read already.
    pub(crate) fn with_library(self, library: iec::Library) -> Self {
        self.with(Declarations(Declared::Iec(Arc::new(library))))
    }

    /// Without what was seen of the files that the input is checked with, though it still has them.
    pub(crate) fn without_neighbours(mut self) -> Self {
        self.declarations
            .retain(|own| !matches!(&own.0, Declared::Iec(library) if library.is_of_neighbours));
        self
    }

    pub(super) fn page_is_read(&self) {
        if let Some(Progress(tell)) = &self.progress {
            tell();
        }
    }

    pub(crate) fn for_iec(&self) -> iec::Settings<'_> {
        iec::Settings {
            libraries: self.iec_libraries(),
            pou: self.pou.as_deref(),
            is_instance: self.is_instance,
            is_among_others: self.has_neighbours,
            is_partial: self.partial,
            replacements: &self.replacements,
            tables: self.controller_tables(),
            controllers: super::controllers::tables_for,
            keeps_sheets: matches!(self.format.as_deref(), Some("plcopen" | "json")),
            sheet_reader: iec::SheetReader {
                grammar_named: Grammar::built_in,
                engine: &self.engine,
            },
            adds_configuration: self.configuration,
            period: self.period,
        }
    }

    pub(crate) fn for_bloqqi(&self) -> bloqqi::Settings<'_> {
        let mut libraries = Vec::new();
        for declarations in &self.declarations {
            if let Declared::Bloqqi(file) = &declarations.0 {
                libraries.push(&**file);
            }
        }
        bloqqi::Settings {
            libraries,
            main_type: self.pou.as_deref(),
            flatten: self.flatten,
            adds_driver: self.driver,
            period: self.period,
        }
    }

    fn controller_tables(&self) -> Vec<&iec::ControllerTable> {
        let mut tables = Vec::new();
        for declarations in &self.declarations {
            if let Declared::Controller(table) = &declarations.0 {
                tables.push(&**table);
            }
        }
        tables
    }

    pub(crate) fn iec_libraries(&self) -> Vec<&iec::Library> {
        let mut libraries = Vec::new();
        for declarations in &self.declarations {
            if let Declared::Iec(library) = &declarations.0 {
                libraries.push(&**library);
            }
        }
        libraries
    }
}
