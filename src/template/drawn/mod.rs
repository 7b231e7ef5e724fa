//! Drawn templates.
//!
//! Each combination of the frames' conditions is recognised once, with stand-ins in its labels.
//! A row's values then go into the term of that reading, and only the back end runs again.
//!
//! `markup` parts what is template from what is diagram. `artwork` and `rewire` switch frames off,
//! in each way that `conditions` allows, which gives a `variant`. `instances` fills one for a row.
//! Knows no diagram language: what a frame holds is told by its wires and its bounds.

mod artwork;
mod conditions;
mod holes;
mod instances;
mod labels;
mod markup;
mod rewire;
mod stand_ins;
mod values;
mod variant;

use self::artwork::Artwork;
use self::holes::Hole;
use self::markup::Markup;
use self::variant::{Variant, instance_options};
use super::findings::{Reported, refuse_if_any};
use super::formula::cells::Needs;
use super::formula::check::Checker;
use super::formula::types::Type;
use super::structure::Structure;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::parallel;
use crate::drawing::Drawing;
use crate::engine::reduce::reduce;
use crate::translate::options::Options;
use crate::translate::{check, scan};

pub(super) struct DrawnTemplate {
    pub needs: Needs,
    markup: Markup,
    holes: Vec<Hole>,
    variants: Vec<Variant>,
}

impl DrawnTemplate {
    /// Checks the formulas, and recognises each variant.
    pub fn read(
        drawing: &Drawing,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Error> {
        let (markup, mut diagram) = markup::take_apart(drawing)?;
        let mut faults = drawing.diagnostics.clone();
        faults.retain(Diagnostic::is_error);
        let mut template = Self::from_markup(markup, &mut faults);
        refuse_if_any(faults)?;

        template.add_stand_ins(&mut diagram);
        let findings = template.find_variants(&diagram, options)?;
        let (errors, others): (Vec<_>, Vec<_>) =
            findings.into_iter().partition(Diagnostic::is_error);
        refuse_if_any(errors)?;
        warnings.extend(others);
        Ok(template)
    }

    /// The structure of each variant.
    pub fn structures(&self) -> impl Iterator<Item = Structure> {
        let as_written = |text: &str| holes::as_written(text, &self.holes);
        let variants = self.variants.iter();
        variants.map(move |variant| Structure::new(&variant.reading, &as_written))
    }

    /// Checks all formulas. The template has no variants yet.
    fn from_markup(mut markup: Markup, faults: &mut Vec<Diagnostic>) -> Self {
        let no_code = Vec::new();
        let mut checker = Checker::new(&no_code, None);
        checker.check_items(&markup.directives);
        for frame in &markup.frames {
            faults.extend(checker.expect(&frame.condition, &Type::Bool).err());
        }
        let holes = holes::number_holes(&mut markup.labels, &mut checker);
        faults.append(&mut checker.faults);
        Self {
            needs: checker.needs(),
            markup,
            holes,
            variants: Vec::new(),
        }
    }

    /// Puts the labels back into the diagram, as text that a grammar can read.
    fn add_stand_ins(&self, diagram: &mut Drawing) {
        let stand_ins: Vec<String> = self
            .holes
            .iter()
            .map(|hole| hole.stand_in.clone())
            .collect();
        for label in &self.markup.labels {
            diagram.marks.push(label.mark(&stand_ins));
        }
    }

    /// Recognises the diagram under each combination of conditions, and returns what that shows.
    fn find_variants(
        &mut self,
        diagram: &Drawing,
        options: &Options,
    ) -> Result<Vec<Diagnostic>, Error> {
        // With all frames on, it may have faults that no variant has. It only has to show its
        // grammar.
        let all_on = check(diagram, options);
        let Some(reading) = all_on.evaluations.last() else {
            return Err(Error {
                diagnostics: all_on.diagnostics,
            });
        };
        let grammar = reading.grammar();
        let frames = &self.markup.frames;
        let artwork = Artwork::new(&reduce(scan(diagram, grammar, options)).work.graph, frames)?;
        let conditions: Vec<_> = frames.iter().map(|frame| &frame.condition).collect();
        let combinations = conditions::combinations(&conditions)?;

        let options = instance_options(options, grammar, &all_on.format);
        let recognised = parallel::map(combinations, |is_on| {
            Variant::recognise(is_on, &self.markup, &self.holes, &artwork, &options)
        });
        let mut findings = Vec::new();
        for (variant, found) in recognised {
            self.variants.push(variant);
            findings.extend(found);
        }
        // One combination that shows a fault is enough.
        let mut reported = Reported::default();
        findings.retain(|found| reported.insert(found));
        Ok(findings)
    }
}
