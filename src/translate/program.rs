//! A checked program in any language, and its writing.

use super::options::Options;
use super::report::Translation;
use crate::base::controller::Controller;
use crate::base::correction::Correction;
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::limit::Limit;
use crate::base::written::Written;
use crate::bloqqi;
use crate::iec;
use crate::iec::Comparison;
use crate::render::layout::{self, Tile};

/// A program that has passed all checks, in IEC 61131-3 or in Bloqqi. A
/// [`Simulation`](crate::Simulation) runs it.
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Language);

#[derive(Clone, Debug)]
pub(crate) enum Language {
    Iec(iec::Program),
    Bloqqi(bloqqi::Program),
}

impl Program {
    /// Draws the main POU, or the diagram types, as plain SVG that reads back as the same program.
    ///
    /// `notation` is `ladder`, `fbd`, `sfc` or `bloqqi`. Without one, a block diagram, a chart and
    /// Bloqqi keep theirs, and all else is a ladder. A plant then gives its overview, which shows
    /// the instances with their shared signals and is no program.
    ///
    /// ```
    /// use diagrammar::{Options, Source, check, translate};
    ///
    /// let (code, options) = ("PROGRAM Main VAR a, y : BOOL; END_VAR y := NOT a; END_PROGRAM", Options::default());
    /// let program = check(Source::read(code)?, &options).program.expect("the code is sound");
    /// let svg = program.draw(None, &options)?.text;
    /// assert!(translate(Source::read(svg)?, &options)?.text.contains("LDN a"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn draw(&self, notation: Option<&str>, options: &Options) -> Result<Translation, Error> {
        let mut warnings = Vec::new();
        let text = layout::svg(
            self.laid_out(notation, options, &mut warnings)?
                .pieces
                .iter(),
        );
        Limit::Output.check(text.len(), "the drawing is over")?;
        if let Some(error) = options.denial_of(&warnings) {
            warnings.insert(0, error);
            return Err(Error {
                diagnostics: warnings,
            });
        }
        Ok(Translation {
            text,
            binary: None,
            warnings,
        })
    }

    pub(crate) fn laid_out(
        &self,
        notation: Option<&str>,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Tile, Error> {
        let tile = match (&self.0, notation) {
            (Language::Bloqqi(program), None | Some("bloqqi")) => {
                program.draw(options.pou.as_deref(), options.flatten)?
            }
            (Language::Iec(program), None | Some("ladder" | "fbd" | "sfc")) => {
                program.draw(notation.and_then(iec::Style::named), warnings)?
            }
            (Language::Iec(program), Some("bloqqi")) => {
                let converted = Converted::from_iec(program, options, warnings)?;
                converted.program.draw(None, false)?
            }
            (_, Some(other)) => {
                let message = format!("this program cannot be drawn as `{other}`");
                let hint = "Bloqqi is drawn as `bloqqi`, and an IEC program as `ladder`, `fbd` or `sfc` too";
                return Err(Diagnostic::error(Code::Format, message).hint(hint).into());
            }
        };
        Ok(tile)
    }

    /// Whether two IEC programs write the same values in every scan, for all inputs.
    ///
    /// ```
    /// use diagrammar::{Options, Source, check};
    ///
    /// let program = |code: &str| {
    ///     let text = format!("PROGRAM Main VAR a, b, y : BOOL; END_VAR {code} END_PROGRAM");
    ///     check(&Source::read(text).unwrap(), &Options::default()).program.unwrap()
    /// };
    /// assert!(program("y := NOT (a OR b);").compare(&program("y := NOT a AND NOT b;"))?.is_same());
    /// assert_eq!(program("y := a;").compare(&program("y := a OR y;"))?.differences[0].variable, "y");
    /// # Ok::<(), diagrammar::Error>(())
    /// ```
    pub fn compare(&self, other: &Program) -> Result<Comparison, Error> {
        let (Language::Iec(first), Language::Iec(second)) = (&self.0, &other.0) else {
            return Err(Diagnostic::error(Code::Format, "Bloqqi cannot be compared")
                .hint("compare the text that --flatten gives")
                .into());
        };
        Ok(iec::compare([first, second])?)
    }

    /// An instance of it, before its first scan.
    pub(crate) fn start(&self) -> Result<Box<dyn Controller>, Error> {
        Ok(match &self.0 {
            Language::Iec(program) => Box::new(iec::Plc::new(program)?),
            Language::Bloqqi(program) => Box::new(bloqqi::Instance::new(program)?),
        })
    }

    pub(crate) fn as_bloqqi(&self) -> Result<&bloqqi::Program, Diagnostic> {
        let Language::Bloqqi(program) = &self.0 else {
            return Err(Diagnostic::error(
                Code::Format,
                "only Bloqqi has variants, and this is an IEC program",
            )
            .hint("give a Bloqqi library"));
        };
        Ok(program)
    }

    /// The corrections that were applied to the input of an IEC program. Those of any input are in
    /// its [`Report`](crate::Report).
    pub fn corrections(&self) -> &[Correction] {
        match &self.0 {
            Language::Iec(program) => program.corrections(),
            Language::Bloqqi(_) => &[],
        }
    }

    /// The PLC tags that the program's SCL names, as an SDF file that TIA Portal imports. `None`
    /// if it needs none.
    pub fn tag_table(&self) -> Option<String> {
        match &self.0 {
            Language::Iec(program) => program.tag_table(),
            Language::Bloqqi(_) => None,
        }
    }

    pub(crate) fn write(
        &self,
        format: &str,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Written, Error> {
        match &self.0 {
            Language::Bloqqi(program) if bloqqi::PLC_FORMATS.contains(&format) => {
                let settings = options.for_iec();
                Ok(program.write_for_plc(format, &settings, warnings)?.into())
            }
            Language::Bloqqi(program) => program.write(format, &options.for_bloqqi(), warnings),
            Language::Iec(program) if iec::FORMATS.contains(&format) => {
                Ok(program.write(format, &options.for_iec(), warnings)?.into())
            }
            Language::Iec(program) if format == "bloqqi" => {
                Converted::from_iec(program, options, warnings)?.write(options, warnings)
            }
            Language::Iec(program) => {
                let target = match format {
                    "c" if options.driver => iec::Target::Driver,
                    "c" => iec::Target::Library,
                    _ => iec::Target::Fmu,
                };
                Ok(program.write_c(target, options.period, warnings)?)
            }
        }
    }
}

/// An IEC program that was turned into Bloqqi.
struct Converted {
    text: String,
    /// That text, read back and checked.
    program: bloqqi::Program,
}

impl Converted {
    fn from_iec(
        original: &iec::Program,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Error> {
        let text = bloqqi::from_iec(original, options.period, warnings)?;
        let file = bloqqi::read(text.as_bytes())?;
        let mut diagnostics = Vec::new();
        let program = bloqqi::Program::new(file, &bloqqi::Settings::default(), &mut diagnostics);
        match diagnostics.into_iter().find(Diagnostic::is_error) {
            // Its lines would mean nothing to the user.
            Some(error) => Err(error.at(Place::Whole).into()),
            None => Ok(Self { text, program }),
        }
    }

    fn write(self, options: &Options, warnings: &mut Vec<Diagnostic>) -> Result<Written, Error> {
        if !options.flatten {
            return Ok(self.text.into());
        }
        self.program
            .write("bloqqi", &options.for_bloqqi(), warnings)
    }
}
