//! Instances that were edited by hand: what they are now, and how a new version is merged in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::collisions;
use super::expansion::Expansion;
use super::findings::{capped, refuse_if_any};
use super::instance::{Generated, Instance};
use super::logic::Logic;
use super::merge::{self, Merge, Versions};
use super::signals::{self, Connection};
use super::source::{Body, Template};
use super::text;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding::decode_or_guess;
use crate::drawing::Drawing;
use crate::iec::{Claim, Library};
use crate::translate::check;
use crate::translate::corrections_file::Corrections;
use crate::translate::source::Source;

/// Each takes an instance that this template has given.
impl Template {
    /// The instance with another drawing, and with the program that is read from that. The
    /// warnings about the drawing come with it.
    pub fn with_drawing(
        &self,
        instance: &Instance,
        svg: &[u8],
    ) -> Result<(Instance, Vec<Diagnostic>), Error> {
        let Body::Drawn(template) = &self.body else {
            return Err(self.is_not_drawn());
        };
        let report = template.read_instance(&instance.name, &Drawing::read(svg)?, &self.options);
        let drawing = Some(String::from_utf8_lossy(svg).into());
        let generated = Generated::from_report(instance.name.clone(), report, drawing)?;
        let redrawn = generated.instance.ok_or_else(|| self.is_not_drawn())?;
        let mut redrawn = redrawn.in_place_of(instance);
        let mut warnings = generated.warnings;
        warnings.extend(redrawn.write_with_shared(self));
        refuse_if_any(warnings.extract_if(.., |own| own.is_error()).collect())?;
        Ok((redrawn, warnings))
    }

    /// The instance with another program, which is checked unless it is of a format that we only
    /// write, such as C.
    pub fn with_program(&self, instance: &Instance, program: &[u8]) -> Result<Instance, Error> {
        let mut edited = Instance {
            program: program.into(),
            ..instance.clone()
        };
        if let Logic::Globals(_) = instance.logic {
            Library::declarations(".st", program)?;
        } else if instance.can_be_read() {
            let (mut claims, logic) = self.read_program(instance, program)?;
            // The list of globals has the addresses of its externals.
            let is_shared = |claim: &&Claim| matches!(claim, Claim::Address(_, name, _) if instance.shared.has_local(name));
            claims.extend(instance.claims.iter().filter(is_shared).cloned());
            (edited.claims, edited.edited) = (claims, Some(logic));
        }
        Ok(edited)
    }

    fn read_program(
        &self,
        instance: &Instance,
        program: &[u8],
    ) -> Result<(Vec<Claim>, Logic), Error> {
        if matches!(&self.body, Body::Text(template) if template.is_scl()) {
            return text::check_scl(&decode_or_guess(program)?.0, &self.options);
        }
        let source = Source::read_file(&format!(".{}", instance.format), program)?;
        // Corrections are for drawings, and warnings do not keep a program from being read.
        let options = self.options.clone().corrections(Corrections::default());
        let report = check(source, &options.deny_warnings(false).format("st"));
        let read = Generated::from_report(instance.name.clone(), report, None)?.instance;
        Ok(read.map_or((Vec::new(), Logic::Unknown), |own| (own.claims, own.logic)))
    }

    /// Merges by network. `base` is the drawing that `edited` was made from, and `fresh` the new
    /// version. It fails if one has errors, or the result would not read as its parts do.
    pub fn merge_drawings(&self, base: &str, edited: &str, fresh: &str) -> Result<Merge, Error> {
        let Body::Drawn(template) = &self.body else {
            return Err(self.is_not_drawn());
        };
        let svgs = Versions {
            base,
            edited,
            fresh,
        };
        merge::drawings(svgs, &template.reading_options(&self.options))
    }

    fn is_not_drawn(&self) -> Error {
        let message = format!("the template `{}` gives no drawings", self.name());
        let fault = Diagnostic::error(Code::Template, message).hint("edit the program");
        fault.into()
    }
}

impl Expansion {
    /// The same plant, in which all is shared that must be once some instances are `edited`. Those
    /// come from [`Template::with_drawing`] and [`Template::with_program`], and are checked against
    /// the others as [`expand`](crate::expand) does it.
    ///
    /// Its instances are the versions without edits, to be merged with them. Its warnings are only
    /// those that the edits add.
    pub fn beside_edits(
        &self,
        templates: &[Template],
        edited: &[&Instance],
    ) -> Result<Expansion, Error> {
        let edited: FxHashMap<&str, &Instance> =
            edited.iter().map(|own| (&*own.name, *own)).collect();
        let mut as_found = self.in_order();
        for instance in &mut as_found {
            *instance = edited.get(&*instance.name).unwrap_or(instance);
        }
        let mut connection = Connection::among(&as_found, templates);
        let mut instances = self.instances.clone();
        connection.apply(&mut instances, templates);

        let collisions = collisions::find(as_found).into_iter();
        let mut found: Vec<Diagnostic> = collisions.map(|own| own.diagnostic).collect();
        found.extend(connection.findings.into_iter().map(|own| own.diagnostic));
        refuse_if_any(found.extract_if(.., |own| own.is_error()).collect())?;
        found.retain(|own| !self.said.contains(&own.message));

        let mut globals = connection.globals;
        if let Some(Logic::Globals(without_edits)) = self.globals.as_ref().map(|own| &own.logic) {
            globals = signals::in_the_order_of(without_edits, globals);
        }
        Ok(Expansion {
            globals: signals::globals_file(&globals, &instances),
            instances,
            warnings: capped(found),
            said: FxHashSet::default(),
        })
    }
}
