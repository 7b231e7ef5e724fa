//! The variants of a Bloqqi program: what its types offer, and what its blocks choose.

use super::program::Program;
use super::report::Translation;
use crate::base::diagnostic::Error;
use crate::bloqqi::{Choice, Selection, Settings, Variant};

impl Program {
    /// The features and the recommendations that a Bloqqi diagram type offers, in the order in
    /// which they act.
    pub fn choices(&self, diagram_type: &str) -> Result<Vec<Choice>, Error> {
        Ok(self.as_bloqqi()?.choices(diagram_type)?)
    }

    /// The Bloqqi text of a block that has the type, specialised by a selection of its
    /// [choices](Self::choices).
    ///
    /// An entry is a choice's name, perhaps with `=Type`. `a.b` chooses `b` within the block `a`.
    /// Their order does not matter.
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
    pub fn specialise(
        &self,
        diagram_type: &str,
        block: &str,
        selection: &[&str],
    ) -> Result<String, Error> {
        let selection = selection.iter().copied().collect();
        Ok(self.specialise_with(diagram_type, block, &selection)?.text)
    }

    /// As [`specialise`](Self::specialise), with a say in which ports are passed out. Each port
    /// that is left open gives a warning.
    pub fn specialise_with(
        &self,
        diagram_type: &str,
        block: &str,
        selection: &Selection,
    ) -> Result<Translation, Error> {
        let mut warnings = Vec::new();
        let program = self.as_bloqqi()?;
        Ok(Translation {
            text: program.specialise(diagram_type, block, selection, &mut warnings)?,
            binary: None,
            warnings,
        })
    }

    /// What a Bloqqi block has chosen at every depth, and what else it could choose.
    ///
    /// `subject` is a block such as `Main.tank`, or a diagram type, which stands for a new block.
    pub fn variant(&self, subject: &str) -> Result<Variant, Error> {
        self.as_bloqqi()?.variant(subject)
    }

    /// The [variant](Self::variant) as it would be with a selection, which shows the choices and
    /// the ports that the selection opens up.
    pub fn preview(&self, subject: &str, selection: &Selection) -> Result<Variant, Error> {
        self.as_bloqqi()?.preview(subject, selection)
    }

    /// The Bloqqi text of the whole input, in which a block such as `Main.tank` has the choices of
    /// the selection and no others.
    ///
    /// What was written by hand in the block stays, and so do comments. Each wire that goes with a port gives a
    /// warning, and so does each port that is left open.
    ///
    /// ```
    /// use diagrammar::{Options, Source, check};
    ///
    /// let text = "diagramtype P { } diagramtype I(k: Real) extends P { } features P { i: I; }
    ///             diagramtype Main { loop: P { feature i; }; connect(0.5, loop.k); }";
    /// let program = check(&Source::read(text)?, &Options::default()).program.expect("it is sound");
    /// let mut selection = program.variant("Main.loop")?.selection;
    /// selection.remove("i");
    /// let changed = program.reselect("Main.loop", &selection)?;
    /// assert!(changed.text.contains("loop: P;") && !changed.text.contains("connect"));
    /// assert_eq!(changed.warnings.len(), 1);
    /// # Ok::<(), diagrammar::Error>(())
    /// ```
    pub fn reselect(&self, block: &str, selection: &Selection) -> Result<Translation, Error> {
        let revision = self.as_bloqqi()?.reselect(block, selection)?;
        let mut warnings = [revision.removed, revision.opened].concat();
        let program = revision.program;
        let text = match program.revised_text()? {
            Some(text) => text,
            None => {
                program
                    .write("bloqqi", &Settings::default(), &mut warnings)?
                    .text
            }
        };
        Ok(Translation {
            text,
            binary: None,
            warnings,
        })
    }

    /// The Bloqqi text of a block type, its wiring and a recommendation, made from a subtype that
    /// shows what the feature is to do. With that text added to the program, a block of the
    /// supertype that chooses the feature behaves as a block of `example` does.
    ///
    /// The feature is called `name`. Without one, `BiasedTank` that extends `Tank` gives `biased`.
    pub fn feature_by_example(&self, example: &str, name: Option<&str>) -> Result<String, Error> {
        self.as_bloqqi()?.feature_by_example(example, name)
    }
}
