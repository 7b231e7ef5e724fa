//! Files of ST and SCL that are checked together, and what each sees of the others.
//!
//! A file gets a small library of only the blocks, data blocks, types and globals that it names,
//! so the work does not grow with the square of the number of files. That library has no bodies:
//! each file answers for its own code. `file` reads one neighbour, and `catalogue` finds and copies
//! its declarations. Nothing here knows whether a file is on a disk or was generated.

mod catalogue;
mod file;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::catalogue::Catalogue;
pub(crate) use self::file::Neighbour;
use super::library::Library;
use super::model::Name;
use crate::base::diagnostic::{Code, Diagnostic};

/// Its files are known by the positions at which they were added.
#[derive(Debug, Default)]
pub(crate) struct Neighbourhood {
    files: Vec<Neighbour>,
    /// For each name, the files that declare it.
    declarers: FxHashMap<Name, Vec<usize>>,
}

impl Neighbourhood {
    /// Returns its position.
    pub fn add(&mut self, file: Neighbour) -> usize {
        let position = self.files.len();
        for name in file.outline.names() {
            let declarers = self.declarers.entry(name.clone()).or_default();
            declarers.push(position);
        }
        self.files.push(file);
        position
    }

    /// What a file uses of the others. `None` if that is nothing.
    pub fn seen_from(&self, position: usize) -> Option<Library> {
        let user = &self.files[position];
        let outline = self.gather(user, |file| &file.outline);
        outline.names().next()?;
        let exact = if user.is_program {
            self.gather(user, Neighbour::exact)
        } else {
            Library::default()
        };
        Some(Library {
            outline: Some(Arc::new(outline)),
            is_of_neighbours: true,
            ..exact
        })
    }

    /// The outline of a global, with its type. Of its members, those that are named are sure to be
    /// there.
    pub fn global(&self, name: &str, members: &[&str]) -> Library {
        let user = Neighbour::asking_for(name, members);
        self.gather(&user, |file| &file.outline)
    }

    /// The same for a global of one file, whatever the others declare.
    pub fn global_of(&self, position: usize, name: &str, members: &[&str]) -> Library {
        let user = Neighbour::asking_for(name, members);
        self.gather_from(vec![(name.into(), position)], &user, |file| &file.outline)
    }

    /// Warns of each name that the file uses, that several others declare, and that none of the
    /// `given` libraries settles.
    pub fn ambiguities(&self, position: usize, given: &[&Library]) -> Vec<Diagnostic> {
        let user = &self.files[position];
        let mut warnings = Vec::new();
        for (name, place) in &user.wanted {
            if let Some([first, second, ..]) = self.declarers.get(name).map(Vec::as_slice)
                && !user.locals.contains(name)
                && !given.iter().any(|library| library.outline().declares(name))
            {
                let message = format!(
                    "{} and {} both declare `{name}`, so its use here is checked against neither",
                    self.files[*first].name, self.files[*second].name
                );
                let warning = Diagnostic::warning(Code::DeclaredTwice, message).at(*place);
                warnings.push(warning.hint("leave one out, or give the right one with --with"));
            }
        }
        warnings
    }

    fn only_declarer(&self, name: &Name) -> Option<usize> {
        match self.declarers.get(name)?[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    fn gather(&self, user: &Neighbour, catalogue_of: fn(&Neighbour) -> &Catalogue) -> Library {
        let mut found = Vec::new();
        for (name, _) in &user.wanted {
            found.extend(self.only_declarer(name).map(|file| (name.clone(), file)));
        }
        self.gather_from(found, user, catalogue_of)
    }

    /// Copies each name from its file, and then the types that those declarations need.
    fn gather_from(
        &self,
        mut pending: Vec<(Name, usize)>,
        user: &Neighbour,
        catalogue_of: fn(&Neighbour) -> &Catalogue,
    ) -> Library {
        let mut library = Library::default();
        let mut copied = FxHashSet::default();
        while let Some((name, file)) = pending.pop() {
            if user.outline.has(&name) || !copied.insert(name.clone()) {
                continue;
            }
            let catalogue = catalogue_of(&self.files[file]);
            for needed in catalogue.copy(&name, &user.mentioned, &mut library) {
                let declarer = if catalogue.has(&needed) {
                    Some(file)
                } else {
                    self.only_declarer(&needed)
                };
                pending.extend(declarer.map(|declarer| (needed, declarer)));
            }
        }
        library
    }
}
