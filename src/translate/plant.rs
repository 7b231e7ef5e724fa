//! The programs of a plant's instances as one source.

use std::sync::Arc;

use super::options::Options;
use super::source::{Content, Source};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::{limit, parallel};
use crate::iec::plant::{File, SignalNames, from_files};
use crate::iec::{PlantInstance, Settings};

/// A file of a plant, for [`Source::of_plant`]: the program of an instance, or a list of globals.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlantFile {
    /// What diagnostics call the file. It is SCL if this ends in `.scl`.
    pub file: String,
    /// ST, IL, SCL or PLCopen XML.
    pub program: Vec<u8>,
    /// That of the instance.
    pub name: String,
    /// That of its row.
    pub tag: Option<String>,
    /// Without folder and ending.
    pub template: String,
    /// The tag of its row's parent.
    pub parent: Option<String>,
    /// Which of its variables are signals.
    pub names: SignalNames,
}

impl Source<'_> {
    /// The instances of a plant as one project. Each signal is one global, and one task calls the
    /// instances in the order of the files. Of two declarations of a global, the first counts.
    ///
    /// [`Expansion::project`](crate::Expansion::project) does this for instances that are at hand.
    pub fn of_plant(files: Vec<PlantFile>) -> Result<Source<'static>, Error> {
        let mut read = Vec::new();
        let mut diagnostics = Vec::new();
        for outcome in parallel::map(files, PlantFile::read) {
            match outcome {
                Ok(file) => read.push(file),
                Err(error) => diagnostics.extend(error.diagnostics),
            }
        }
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics });
        }
        Ok(Source(Content::Plant(Arc::new(read))))
    }
}

/// The warning for each ring of interlocks, with the name of its first member. There are none if
/// the files make no project.
pub(crate) fn rings_among(files: Vec<PlantFile>, options: &Options) -> Vec<(String, Diagnostic)> {
    let Ok(Source(Content::Plant(files))) = Source::of_plant(files) else {
        return Vec::new();
    };
    let settings = Settings {
        pou: None,
        ..options.for_iec()
    };
    let program = from_files(&files, &settings, &mut Vec::new());
    let mut found = Vec::new();
    if let Some(plant) = program.plant() {
        for ring in &plant.rings {
            let first = &plant.instances[ring.members[0]];
            found.push((first.name.clone(), ring.warning.clone()));
        }
    }
    found
}

impl PlantFile {
    fn read(self) -> Result<File, Error> {
        limit::check_size(&self.program).map_err(|error| Error::from(error).in_file(&self.file))?;
        let instance = PlantInstance {
            name: self.name,
            tag: self.tag,
            template: self.template,
            parent: self.parent,
            pous: Vec::new(),
        };
        File::read(&self.file, &self.program, instance, self.names)
    }
}
