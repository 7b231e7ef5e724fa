//! What a job gives.

use rustc_hash::FxHashSet;

use super::options::Options;
use super::program::{Language, Program};
use crate::base::correction::Correction;
use crate::base::diagnostic::{self, Diagnostic, Error};
use crate::base::limit::Limit;
use crate::engine::attribute::Evaluation;
use crate::iec;
use crate::iec::overview::NetworkId;

/// The program that an input shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The program. Of an FMU, its model description.
    pub text: String,
    /// The file, if the format is no text: an FMU.
    pub binary: Option<Vec<u8>>,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// All that was found out about an input, whether it has faults or not.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The program as text, unless there are errors. With [`Options::partial`], what was understood
    /// in spite of them.
    pub text: Option<String>,
    /// The file, if the format is no text: an FMU.
    pub binary: Option<Vec<u8>>,
    /// The format of the text, such as `il`.
    pub format: String,
    /// The program, unless there are errors or the grammar writes its own text.
    pub program: Option<Program>,
    /// Errors first, then warnings, each in reading order.
    pub diagnostics: Vec<Diagnostic>,
    /// For a drawing, the result of the last step: one for each page with a diagram, or for pages
    /// that are wired together.
    pub evaluations: Vec<Evaluation>,
    /// The corrections that were applied, in the order of their file. A warning that one accepts is
    /// not among the diagnostics.
    pub corrections: Vec<Correction>,
    /// The messages of the warnings that only the writing in this format gives.
    pub(super) of_writing: FxHashSet<String>,
    /// What the text is of, if that has gaps.
    pub(crate) incomplete: Option<iec::Program>,
}

impl Report {
    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The program that the text is of, with or without gaps.
    pub(super) fn iec_program(&self) -> Option<&iec::Program> {
        match &self.program {
            Some(Program(Language::Iec(program))) => Some(program),
            _ => self.incomplete.as_ref(),
        }
    }

    /// For each line of the text, the network that it comes from. Empty if that is not known.
    pub(super) fn networks_by_line(&self, options: &Options) -> Vec<Option<NetworkId>> {
        let mut settings = options.for_iec();
        let mut owners = |adds_configuration| {
            settings.adds_configuration &= adds_configuration;
            let program = self.iec_program()?;
            program.networks_by_line(&self.format, &settings, self.text.as_deref()?)
        };
        // What is left of a faulty project gets no configuration.
        owners(true).or_else(|| owners(false)).unwrap_or_default()
    }

    /// Writes a program that has gaps. What its text would lack is of no concern yet.
    pub(super) fn write_incomplete(
        &mut self,
        program: iec::Program,
        settings: &iec::Settings,
    ) -> Result<(), Diagnostic> {
        self.text = Some(program.write(&self.format, settings, &mut Vec::new())?);
        self.incomplete = Some(program);
        Ok(())
    }

    /// Writes the program in the report's format, unless there are errors.
    pub(super) fn write(&mut self, program: Program, options: &Options) {
        if self.has_errors() {
            return;
        }
        // A writer may also take warnings back that do not hold for its format.
        let messages = self.diagnostics.iter().map(|own| own.message.clone());
        let of_reading: FxHashSet<String> = messages.collect();
        match program.write(&self.format, options, &mut self.diagnostics) {
            Ok(written) => {
                let messages = self.diagnostics.iter().map(|own| own.message.clone());
                self.of_writing = messages.filter(|own| !of_reading.contains(own)).collect();
                self.text = Some(written.text);
                self.binary = written.binary;
                self.program = Some(program);
            }
            Err(error) => self.diagnostics.extend(error.diagnostics),
        }
    }

    /// Writes the POUs that the faults of a project have left, if there are any.
    pub(super) fn write_rest(&mut self, rest: iec::Program, options: &Options) {
        if !rest.has_pous() || !iec::FORMATS.contains(&self.format.as_str()) {
            return;
        }
        // What is left is no whole program, so nothing is added that would run it.
        let settings = iec::Settings {
            adds_configuration: false,
            ..options.for_iec()
        };
        match rest.write(&self.format, &settings, &mut self.diagnostics) {
            Ok(text) => {
                self.text = Some(text);
                self.incomplete = Some(rest);
            }
            Err(error) => self.diagnostics.push(error),
        }
        self.put_at_the_top(&[iec::gap_comment()]);
    }

    pub(super) fn drop_warnings_of_writing(&mut self) {
        let is_kept = |own: &Diagnostic| own.is_error() || !self.of_writing.contains(&own.message);
        self.diagnostics.retain(is_kept);
    }

    /// Takes the program back, in all its forms.
    pub(super) fn withhold(&mut self) {
        (self.text, self.binary, self.program) = (None, None, None);
        self.incomplete = None;
    }

    /// Starts the text with comments of one line each, if its format has any.
    pub(super) fn put_at_the_top(&mut self, comments: &[String]) {
        let Some(text) = &mut self.text else {
            return;
        };
        let spelt: fn(&str) -> String = match self.format.as_str() {
            "il" | "st" => {
                |own| format!("(* {} *)\n", own.replace("(*", "( *").replace("*)", "* )"))
            }
            "plcopen" => |own| {
                format!(
                    "<!-- {} -->\n",
                    own.replace("--", "- -").replace("--", "- -")
                )
            },
            // A backslash at its end would join the next line of C to the comment.
            "scl" | "c" | "bloqqi" | "listing" => {
                |own| format!("// {}\n", own.trim_end_matches('\\'))
            }
            _ => return,
        };
        // These must start with the line that tells their format.
        let first_line = text.find('\n').map_or(0, |end| end + 1);
        let has_heading = matches!(self.format.as_str(), "plcopen" | "listing");
        let lines: String = comments
            .iter()
            .map(|own| spelt(&diagnostic::printable(own)))
            .collect();
        text.insert_str(if has_heading { first_line } else { 0 }, &lines);
    }

    /// Holds the text to its limit, and puts the diagnostics in order.
    pub(super) fn finished(mut self) -> Self {
        let size = self.text.as_ref().map_or(0, String::len);
        if let Err(error) = Limit::Output.check(size, "the program is over") {
            self.text = None;
            self.binary = None;
            self.diagnostics.push(error);
        }
        diagnostic::sort(&mut self.diagnostics);
        if self.has_errors() {
            self.program = None;
        }
        self
    }

    /// The text of a faulty drawing is no translation, even where it was asked for.
    pub(super) fn into_translation(self) -> Result<Translation, Error> {
        let has_errors = self.has_errors();
        let Report {
            text,
            binary,
            diagnostics,
            ..
        } = self;
        match text {
            Some(text) if !has_errors => Ok(Translation {
                text,
                binary,
                warnings: diagnostics,
            }),
            _ => Err(Error { diagnostics }),
        }
    }
}
