//! Shows the line that a diagnostic points at, with a mark under the place.
//!
//! A file is read again when a diagnostic needs it, so a sound one costs no memory. What can be
//! read only once, such as standard input, is kept.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use diagrammar::{Code, Diagnostic, Excerpt, FileRole, Grammar, Listing, Place};

use crate::failure::Failure;
use crate::files;

/// More than any excerpt takes, so that the renderer does not cut one short again.
const WIDTH: usize = 2000;

/// The files that the command has read, by the names that diagnostics give them.
static KNOWN: Mutex<BTreeMap<String, KnownFile>> = Mutex::new(BTreeMap::new());

struct KnownFile {
    role: FileRole,
    /// Its content, if it cannot be read again.
    kept: Option<Vec<u8>>,
}

/// Reads a file that diagnostics may point into.
pub fn read_quotable(path: &Path, role: FileRole) -> Result<Vec<u8>, Failure> {
    let bytes = files::read(path)?;
    let kept = (!can_be_read_again(path)).then(|| bytes.clone());
    known().insert(path.display().to_string(), KnownFile { role, kept });
    Ok(bytes)
}

/// Makes known a text that is in no file.
pub fn keep(name: &str, text: &str) {
    let file = KnownFile {
        role: FileRole::Text,
        kept: Some(text.into()),
    };
    known().insert(name.into(), file);
}

fn known() -> MutexGuard<'static, BTreeMap<String, KnownFile>> {
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn can_be_read_again(path: &Path) -> bool {
    !files::is_standard_stream(path) && path.is_file()
}

/// Decodes each file once, however many diagnostics point into it.
#[derive(Default)]
pub struct Snippets {
    listings: BTreeMap<String, Option<Listing>>,
}

impl Snippets {
    /// The lines to print under a diagnostic. `input` is its file unless it names another.
    pub fn under(&mut self, diagnostic: &Diagnostic, input: &Path) -> Option<String> {
        if !matches!(diagnostic.place, Place::Text { .. }) {
            return None;
        }
        let name = match &diagnostic.file {
            Some(name) => name.clone(),
            None => input.display().to_string(),
        };
        let entry = self.listings.entry(name);
        let listing = entry.or_insert_with_key(|name| listing_of(name, diagnostic));
        let excerpt = listing.as_ref()?.excerpt(diagnostic)?;
        Some(render(&excerpt, diagnostic))
    }
}

/// A file that is not known is one that the library has read by itself: a grammar, or an import.
fn listing_of(name: &str, diagnostic: &Diagnostic) -> Option<Listing> {
    if diagnostic.is(Code::Grammar)
        && let Some(text) = Grammar::built_in_source(name)
    {
        return Listing::read(name, text, FileRole::Text);
    }
    let known = known();
    let file = known.get(name);
    let role = file.map_or(FileRole::Text, |file| file.role);
    if let Some(bytes) = file.and_then(|file| file.kept.as_ref()) {
        return Listing::read(name, bytes, role);
    }
    let path = Path::new(name);
    if !can_be_read_again(path) {
        return None;
    }
    Listing::read(name, files::read(path).ok()?, role)
}

/// Each line is indented, as all are that follow the first of a diagnostic.
fn render(excerpt: &Excerpt, diagnostic: &Diagnostic) -> String {
    let mut line = visible(&excerpt.before);
    let start = line.len();
    line += &visible(&excerpt.marked);
    let end = line.len();
    line += &visible(&excerpt.after);

    let level = if diagnostic.is_error() {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let snippet = Snippet::source(line)
        .line_start(excerpt.line as usize)
        .annotation(AnnotationKind::Primary.span(start..end));
    let report = [Group::with_level(level).element(snippet)];
    let rendered = Renderer::styled().term_width(WIDTH).render(&report);
    rendered.lines().map(|line| format!("  {line}\n")).collect()
}

/// The renderer shows the controls of ASCII as pictures, and lets the others through.
fn visible(text: &str) -> String {
    let steers = |character: char| match character {
        // The separators of lines and paragraphs, and the marks of direction.
        '\u{2028}' | '\u{2029}' | '\u{200e}' | '\u{200f}' | '\u{61c}' => true,
        _ => character.is_control() && !character.is_ascii(),
    };
    text.replace(steers, "\u{fffd}")
}
