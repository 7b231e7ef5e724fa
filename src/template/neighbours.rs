//! Files of ST and SCL that are checked together, be they programs or templates.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::formula::syntax::Kind;
use super::kinds::Devices;
use super::sheet::key;
use super::source::dialect_of;
use super::text;
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::encoding::decode_or_guess;
use crate::base::limit::check_size;
use crate::iec::templating::{self, Dialect, has_hole_or_directive};
use crate::iec::{Neighbour, Neighbourhood};
use crate::translate::options::Options;

/// What a template calls the data of its device.
const OWN_DATA: &str = "${TAG}";

/// Files that see each other's blocks, data blocks, types and globals when they are checked.
///
/// A file's own declaration counts first, and then one that the [`Options`] have. A name that
/// several other files declare is seen in none of them.
///
/// ```
/// use diagrammar::{Neighbours, Options, Source, check};
///
/// let pump = "FUNCTION_BLOCK Pump VAR_INPUT start : BOOL; END_VAR ; END_FUNCTION_BLOCK";
/// let line = "PROGRAM Line VAR p : Pump; END_VAR p(strat := TRUE); END_PROGRAM";
/// let mut files = Neighbours::default();
/// files.add("pump.st", pump);
/// files.add("line.st", line);
/// let options = files.options_for("line.st", &Options::default());
/// let report = check(Source::read(line)?, &options);
/// assert_eq!(report.diagnostics[0].message, "`Pump` has no input `strat`");
/// # Ok::<(), diagrammar::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Neighbours {
    neighbourhood: Neighbourhood,
    /// By the names of the files.
    files: FxHashMap<String, File>,
    /// The position and the file of each template, by the kind that its rows have.
    templates: FxHashMap<String, (usize, String)>,
}

#[derive(Debug)]
struct File {
    /// In the neighbourhood.
    position: usize,
    kinds: Vec<(Kind, Place)>,
}

impl Neighbours {
    /// Whether a file of this name can be one. It must end in `.st`, `.il` or `.scl`.
    pub fn takes(name: &str) -> bool {
        dialect_of(name).is_some() || name.to_ascii_lowercase().ends_with(".il")
    }

    /// A file that cannot be read declares nothing. Its own check tells why.
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        let is_wanted = Self::takes(name) && !self.files.contains_key(name);
        if is_wanted
            && check_size(bytes).is_ok()
            && let Ok((source, _)) = decode_or_guess(bytes)
            && let Some((neighbour, kinds)) = self.read(name, &source)
        {
            let position = self.neighbourhood.add(neighbour);
            self.files.insert(name.into(), File { position, kinds });
        }
    }

    /// The options, with what the file of this name uses of the others.
    pub fn options_for(&self, name: &str, options: &Options) -> Options {
        let mut options = options.clone();
        let Some(file) = self.files.get(name) else {
            return options;
        };
        options.has_neighbours = self.files.len() > 1;
        match self.neighbourhood.seen_from(file.position) {
            Some(library) => options.with_library(library),
            None => options,
        }
    }

    /// What only shows among the others: that several declare a name which the file uses, or that
    /// the members of a `@kind` are not what the template of that name declares.
    pub fn diagnostics_for(&self, name: &str, options: &Options) -> Vec<Diagnostic> {
        let Some(file) = self.files.get(name) else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for (kind, place) in &file.kinds {
            if let Some((position, template)) = self.templates.get(&key(&kind.name)) {
                let mut devices = Devices::new(kind, *place, options);
                let members = devices.member_names();
                let data = self.neighbourhood.global_of(*position, OWN_DATA, &members);
                devices.add(&format!("a device of {template}"), OWN_DATA, &data);
                found.extend(devices.faults());
            }
        }
        let given = options.iec_libraries();
        found.extend(self.neighbourhood.ambiguities(file.position, &given));
        found.extend(options.denial_of(&found));
        found
    }

    /// With the kinds that it declares.
    fn read(&mut self, name: &str, source: &str) -> Option<(Neighbour, Vec<(Kind, Place)>)> {
        let dialect = dialect_of(name).unwrap_or(Dialect::St);
        if has_hole_or_directive(source, dialect) {
            let path = Path::new(name);
            let template = text::as_neighbour(name, source, dialect, path.parent())?;
            let kind = key(&path.file_stem()?.to_string_lossy());
            self.templates.insert(kind, (self.files.len(), name.into()));
            return Some(template);
        }
        let neighbour = match dialect {
            Dialect::St => Neighbour::of_program(name, source)?,
            Dialect::Scl => {
                let tree = templating::parse_scl(source).ok()?;
                Neighbour::of_code(name, &tree, source.into(), dialect)
            }
        };
        Some((neighbour, Vec::new()))
    }
}
