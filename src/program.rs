//! A checked program in any language, and its writing.

use crate::bloqqi::{self, Choice};
use crate::diagnostic::{Diagnostic, Error};
use crate::iec;
use crate::options::Options;

/// A program that has passed all checks, in IEC 61131-3 or in Bloqqi. A [`Simulation`](crate::Simulation) runs it.
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Language);

#[derive(Clone, Debug)]
pub(crate) enum Language {
    Iec(iec::Program),
    Bloqqi(bloqqi::Program),
}

/// A program in some format.
pub(crate) struct Written {
    pub text: String,
    /// The file, if the format is no text.
    pub binary: Option<Vec<u8>>,
}

impl From<String> for Written {
    fn from(text: String) -> Self {
        Self { text, binary: None }
    }
}

/// The formats of an IEC program: its own, and those that it has by way of Bloqqi.
pub(crate) fn iec_formats() -> Vec<&'static str> {
    iec::FORMATS.into_iter().chain(bloqqi::FORMATS).collect()
}

impl Program {
    /// The features and the recommendations that a Bloqqi diagram type offers, in the order in which they act.
    pub fn choices(&self, diagram_type: &str) -> Result<Vec<Choice>, Error> {
        Ok(self.as_bloqqi()?.choices(diagram_type)?)
    }

    /// The Bloqqi text of a block that has the type, specialised by a selection of its [choices](Self::choices).
    ///
    /// An entry is a choice's name, perhaps with `=Type`. `a.b` chooses `b` within the block `a`. Their order does not matter.
    ///
    /// ```
    /// use diagrammar::{Options, Source, check};
    ///
    /// let library = "diagramtype P { } diagramtype I extends P { } diagramtype D extends P { }
    ///                features P { i: I; d: D; i before d; }";
    /// let program = check(&Source::read(library)?, &Options::default()).program.expect("it is sound");
    /// assert_eq!(program.specialise("P", "pid", &["d", "i"])?, "pid: P {\n  feature i;\n  feature d;\n};\n");
    /// # Ok::<(), diagrammar::Error>(())
    /// ```
    pub fn specialise(&self, diagram_type: &str, block: &str, selection: &[&str]) -> Result<String, Error> {
        self.as_bloqqi()?.specialise(diagram_type, block, selection)
    }

    fn as_bloqqi(&self) -> Result<&bloqqi::Program, Diagnostic> {
        let Language::Bloqqi(program) = &self.0 else {
            return Err(Diagnostic::error("format", "only Bloqqi has variants, and this is an IEC program")
                .hint("give a Bloqqi library"));
        };
        Ok(program)
    }

    pub(crate) fn write(
        &self,
        format: &str,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Written, Error> {
        match &self.0 {
            Language::Bloqqi(program) => program.write(format, options, warnings),
            Language::Iec(program) if iec::FORMATS.contains(&format) => {
                Ok(program.write(format, options, warnings)?.into())
            }
            Language::Iec(program) => {
                let text = bloqqi::from_iec(program, options.period, warnings)?;
                let period = options.period.or(Some(bloqqi::DEFAULT_PERIOD));
                let (options, mut diagnostics) =
                    (Options { pou: None, declarations: Vec::new(), period, ..options.clone() }, Vec::new());
                let converted = bloqqi::Program::new(bloqqi::read(text.as_bytes())?, &options, &mut diagnostics);
                // Its lines would mean nothing to the user.
                if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
                    return Err(error.at(crate::Place::Whole).into());
                }
                if format == "bloqqi" && !options.flatten {
                    Ok(text.into())
                } else {
                    converted.write(format, &options, warnings)
                }
            }
        }
    }
}
