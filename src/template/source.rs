//! A template as its user sees it, whether it is drawn or written.

use std::fmt;
use std::path::{Path, PathBuf};

use super::drawn::DrawnTemplate;
use super::findings::{failure, in_file};
use super::formula::cells::Needs;
use super::instance::{Outcome, Request};
use super::sheet::Sheet;
use super::structure::{Match, Structure};
use super::text::TextTemplate;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding::decode_or_guess;
use crate::drawing::Drawing;
use crate::iec::as_identifier;
use crate::iec::refuse_gaps;
use crate::iec::templating::{Dialect, has_hole_or_directive};
use crate::translate::options::Options;
use crate::translate::source::Source;

/// A drawing, SCL or ST with parameters, which has been checked as far as that can be done without
/// data.
///
/// ```
/// use diagrammar::{Options, Sheet, Template, expand};
///
/// let text = "@param TAG: name
///             @param DELAY: time = seconds(2)
///             PROGRAM ${TAG} VAR t : TON; go : BOOL; END_VAR t(IN := go, PT := ${DELAY}); END_PROGRAM";
/// let template = Template::read("fan.st", text, &Options::default())?;
/// let expansion = expand(&[template], &Sheet::read("fans.csv", "TAG,DELAY\nF1,5s\nF2,")?)?;
/// assert_eq!(expansion.instances[1].name, "F2");
/// assert!(String::from_utf8_lossy(&expansion.instances[1].program).contains("PT := T#2s"));
/// # Ok::<(), diagrammar::Error>(())
/// ```
pub struct Template {
    pub(super) file: String,
    pub(super) body: Body,
    pub(super) options: Options,
    warnings: Vec<Diagnostic>,
}

pub(super) enum Body {
    Text(TextTemplate),
    Drawn(Box<DrawnTemplate>),
}

impl Template {
    /// Reads and checks a template. It is SCL if `name` ends in `.scl`, ST if it ends in `.st`, and
    /// otherwise a drawing.
    ///
    /// The options serve for its instances too. What it imports is sought beside the file that
    /// `name` is the path of.
    pub fn read(name: &str, bytes: impl AsRef<[u8]>, options: &Options) -> Result<Template, Error> {
        let mut options = options.clone();
        options.is_instance = true;
        let options = &options;
        let mut warnings = Vec::new();
        match Body::read(name, bytes.as_ref(), options, &mut warnings) {
            Ok(body) => Ok(Template {
                file: name.into(),
                body,
                // Its instances see the other instances, and not their templates.
                options: options.clone().without_neighbours(),
                warnings: in_file(warnings, name),
            }),
            Err(error) => Err(failure(in_file(error.diagnostics, name))),
        }
    }

    /// Whether a file is to be read as a template: SCL, or ST or a drawing with a hole or a
    /// directive. `source` is what else it reads as.
    #[doc(hidden)]
    pub fn is_meant(name: &str, bytes: &[u8], source: Option<&Source>) -> bool {
        match dialect_of(name) {
            // A template would take the `${` in a comment of a program for a hole.
            Some(Dialect::Scl) if !bytes.windows(2).any(|pair| pair == b"${") => true,
            Some(dialect) => has_holes_in(bytes, dialect),
            None => {
                let drawing = source.and_then(Source::drawing);
                drawing.is_some_and(|drawing| drawing.template_mark().is_some())
            }
        }
    }

    /// Whether ST or SCL has a hole or a directive outside its comments and strings. Without any,
    /// it is a program as it stands.
    pub fn has_holes(bytes: &[u8]) -> bool {
        has_holes_in(bytes, Dialect::Scl)
    }

    /// Its file's name, without folder and ending. The column `TEMPLATE` names it so.
    pub fn name(&self) -> &str {
        let stem = Path::new(&self.file).file_stem().unwrap_or_default();
        stem.to_str().unwrap_or_default()
    }

    /// The files that its `@import`s have read.
    pub fn imports(&self) -> &[PathBuf] {
        match &self.body {
            Body::Text(template) => &template.imports,
            Body::Drawn(_) => &[],
        }
    }

    /// What deserves a look, whatever the data.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How near a drawing comes to the nearest of this template's variants. `None` for a text
    /// template.
    pub fn compare(&self, drawing: &Structure) -> Option<Match> {
        let Body::Drawn(template) = &self.body else {
            return None;
        };
        let matches = template
            .structures()
            .map(|variant| variant.compare(drawing));
        // Of equal scores, the first stays.
        matches.reduce(|best, next| if next.score > best.score { next } else { best })
    }

    pub(super) fn needs(&self) -> &Needs {
        match &self.body {
            Body::Text(template) => &template.needs,
            Body::Drawn(template) => &template.needs,
        }
    }

    /// One outcome for each row. A row of `None` stands for the whole sheet.
    pub(super) fn instances(&self, sheet: &Sheet, rows: &[Option<usize>]) -> Vec<Outcome> {
        let requests = rows.iter().map(|row| self.request(sheet, *row)).collect();
        match &self.body {
            Body::Text(template) => template.instances(sheet, requests, &self.options),
            Body::Drawn(template) => template.instances(sheet, requests, &self.options),
        }
    }

    pub(super) fn request(&self, sheet: &Sheet, row: Option<usize>) -> Request {
        let tag = match row {
            Some(row) => sheet.tag(row),
            None => self.name(),
        };
        let name = as_identifier(tag).to_string();
        Request { name, row }
    }
}

impl fmt::Debug for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Template").field(&self.file).finish()
    }
}

impl Body {
    fn read(
        name: &str,
        bytes: &[u8],
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Body, Error> {
        if !options.corrections.is_empty() {
            let message = "corrections are for a program, and this is a template";
            let error = Diagnostic::error(Code::Template, message);
            return Err(error.hint("change the template itself").into());
        }
        let Some(dialect) = dialect_of(name) else {
            let template = DrawnTemplate::read(&Drawing::read(bytes)?, options, warnings)?;
            return Ok(Body::Drawn(Box::new(template)));
        };
        refuse_gaps(bytes)?;
        let (text, guessed_encoding) = decode_or_guess(bytes)?;
        warnings.extend(guessed_encoding);
        let folder = Path::new(name).parent();
        TextTemplate::read(&text, dialect, folder, options).map(Body::Text)
    }
}

/// `None` for the name of a drawing.
pub(super) fn dialect_of(file_name: &str) -> Option<Dialect> {
    let name = file_name.to_ascii_lowercase();
    if name.ends_with(".scl") {
        Some(Dialect::Scl)
    } else if name.ends_with(".st") {
        Some(Dialect::St)
    } else {
        None
    }
}

fn has_holes_in(bytes: &[u8], dialect: Dialect) -> bool {
    decode_or_guess(bytes).is_ok_and(|(text, _)| has_hole_or_directive(&text, dialect))
}
