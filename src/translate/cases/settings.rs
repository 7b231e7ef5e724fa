//! Turns the sections that say how a case is read into [`Options`].

use super::case::{Case, Section};
use crate::base::diagnostic::{Diagnostic, Error, Lines, Place, suggest};
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::scan::Symbols;
use crate::engine::work::Parser;
use crate::translate::options::Options;
use crate::translate::simulation::Simulation;
use crate::translate::source::Declarations;

/// The options that any case can have. Its grammar may declare more.
const OPTIONS: [&str; 9] = [
    "grammar",
    "to",
    "pou",
    "period",
    "partial",
    "flatten",
    "configuration",
    "parser",
    "budget",
];

/// One `NAME=VALUE` of the section `options`.
struct Setting<'a> {
    name: &'a str,
    /// Empty if it has none.
    value: &'a str,
    place: Place,
}

impl Case {
    /// How it is to be read. `grammar` counts unless it has one of its own.
    #[doc(hidden)]
    pub fn options(&self, grammar: Option<&Grammar>) -> Result<Options, Error> {
        let mut options = Options::default();
        options.grammar = self.own_grammar()?.or_else(|| grammar.cloned());
        for setting in self.settings() {
            options = self.apply(&setting, options)?;
        }
        if let Some(section) = self.find("with") {
            options = options.with(self.declarations(section)?);
        }
        if let Some(section) = self.find("symbols") {
            let sheet = Drawing::read(self.drawing_in(section)?)?;
            options = options.symbols(Symbols::read(&sheet)?);
        }
        Ok(options)
    }

    pub(super) fn has_own_grammar(&self) -> bool {
        self.find("grammar").is_some() || self.grammar_setting().is_some()
    }

    fn own_grammar(&self) -> Result<Option<Grammar>, Error> {
        match (self.section("grammar"), self.grammar_setting()) {
            (None, None) => Ok(None),
            (Some(text), None) => Grammar::parse(text).map(Some),
            (None, Some(setting)) => {
                let hint = suggest(setting.value, Grammar::built_in_names());
                let grammar = Grammar::built_in(setting.value);
                Ok(Some(
                    grammar.ok_or_else(|| self.bad_value(&setting, &hint))?,
                ))
            }
            (Some(_), Some(Setting { place, .. })) => {
                let message = "this case has two grammars";
                Err(self.mistake(place, message, "keep one of them").into())
            }
        }
    }

    fn grammar_setting(&self) -> Option<Setting<'_>> {
        let mut settings = self.settings().into_iter();
        settings.rfind(|setting| setting.name == "grammar")
    }

    fn settings(&self) -> Vec<Setting<'_>> {
        let Some(section) = self.find("options") else {
            return Vec::new();
        };
        let lines = Lines::new(&section.text);
        let mut settings = Vec::new();
        let mut offset = 0;
        for spaced in section.text.split_inclusive(char::is_whitespace) {
            let word = spaced.trim_end();
            if !word.is_empty() {
                let (name, value) = word.split_once('=').unwrap_or((word, ""));
                let place = section.in_file(lines.place(offset));
                settings.push(Setting { name, value, place });
            }
            offset += spaced.len();
        }
        settings
    }

    fn apply(&self, setting: &Setting, options: Options) -> Result<Options, Diagnostic> {
        let Setting { name, value, place } = *setting;
        if value.is_empty() {
            let message = format!("`{name}` has no value");
            return Err(self.mistake(place, message, "write NAME=VALUE, without spaces"));
        }
        let refuse = |hint| self.bad_value(setting, hint);
        Ok(match name {
            "grammar" => options,
            "to" => options.format(value),
            "pou" => options.pou(value),
            "period" => match Simulation::parse_period(value) {
                Some(period) => options.period(period),
                None => return Err(refuse("write a time with its unit, such as 100ms")),
            },
            "partial" => options.partial(self.is_on(setting)?),
            "flatten" => options.flatten(self.is_on(setting)?),
            "configuration" => options.configuration(self.is_on(setting)?),
            "parser" if value == "general" => options.parser(Parser::General),
            "parser" => return Err(refuse("write `general`, or leave it out")),
            "budget" => match value.parse() {
                Ok(steps) => options.parse_budget(steps),
                Err(_) => return Err(refuse("write a whole number of steps")),
            },
            _ => {
                self.check_is_declared(setting, &options)?;
                options.set(name, value)
            }
        })
    }

    fn is_on(&self, setting: &Setting) -> Result<bool, Diagnostic> {
        match setting.value {
            "yes" | "on" => Ok(true),
            "no" | "off" => Ok(false),
            _ => Err(self.bad_value(setting, "write `yes` or `no`")),
        }
    }

    /// An option that no grammar knows would have no effect.
    fn check_is_declared(&self, setting: &Setting, options: &Options) -> Result<(), Diagnostic> {
        let grammars = match &options.grammar {
            Some(grammar) => vec![grammar.clone()],
            None => Grammar::detected().collect(),
        };
        let declared = grammars.iter().flat_map(Grammar::options);
        let known: Vec<&str> = declared.map(|(name, _)| name).chain(OPTIONS).collect();
        if known.contains(&setting.name) {
            return Ok(());
        }
        let message = format!("there is no option `{}`", setting.name);
        Err(self.mistake(setting.place, message, suggest(setting.name, known)))
    }

    fn bad_value(&self, setting: &Setting, hint: &str) -> Diagnostic {
        let message = format!("`{}` cannot be `{}`", setting.name, setting.value);
        self.mistake(setting.place, message, hint)
    }

    fn declarations(&self, section: &Section) -> Result<Declarations, Error> {
        match (&section.file, self.file_of(section)?) {
            (Some((name, _)), Some(bytes)) => Declarations::read(name, bytes),
            _ => Declarations::read("with", &section.text),
        }
    }
}
