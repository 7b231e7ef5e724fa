//! Keeps unsaved work outside the process, so that a crash or Ctrl+C loses nothing.
//!
//! Each run that has such work has a folder in the user's state folder, with these files:
//!
//! | File | Holds |
//! |---|---|
//! | `lock` | Nothing. It is locked while the run lasts. |
//! | `base` | The file that the work was done on, which may change or go meanwhile |
//! | `work.json` | A [`Record`] |

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use diagrammar::Editor;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::Done;
use super::session::{Session, first_faults, name_of};
use crate::files;

/// That of `work.json`. One of another format is left alone.
const FORMAT: u32 = 1;
/// Names a folder to use in the place of the user's own.
const STATE_VARIABLE: &str = "DIAGRAMMAR_STATE";
const LOCK: &str = "lock";
const BASE: &str = "base";
const WORK: &str = "work.json";

#[derive(Serialize, Deserialize)]
struct Record {
    format: u32,
    /// The document's file, if it has one.
    file: Option<PathBuf>,
    /// The file that the command was given, and the folder for new files.
    given: Option<PathBuf>,
    folder: PathBuf,
    /// That of the base. It is empty for a new drawing.
    name: String,
    work: Json,
}

pub struct Recovery {
    /// `None` if no work is to be kept.
    root: Option<PathBuf>,
    given: Option<PathBuf>,
    folder: PathBuf,
    own: Option<Store>,
    /// The state of the editor that was last kept, and the checksum of its base.
    kept: (String, Option<u32>),
    /// What earlier runs have left, the latest last.
    left: Vec<(Store, Record)>,
    trouble: Option<String>,
}

/// The folder of one run, which no other can take while this lives.
struct Store {
    path: PathBuf,
    lock: File,
}

impl Recovery {
    /// Finds what was left of work on `given`, or without that of any work in the folder.
    pub fn start(given: Option<&Path>, folder: &Path, keeps_work: bool) -> Self {
        let mut recovery = Self {
            root: state_folder()
                .filter(|_| keeps_work)
                .map(|own| own.join("unsaved")),
            given: given.map(real_path),
            folder: real_path(&folder.join(".")),
            own: None,
            kept: (String::new(), None),
            left: Vec::new(),
            trouble: None,
        };
        let entries = recovery
            .root
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        paths.sort_by_cached_key(|path| {
            fs::metadata(path.join(WORK))
                .and_then(|own| own.modified())
                .ok()
        });
        for path in paths {
            if let Some(record) = Record::read(&path)
                && recovery.is_concerned(&record)
                && let Ok(store) = Store::take(path)
            {
                recovery.left.push((store, record));
            }
        }
        recovery
    }

    fn is_concerned(&self, record: &Record) -> bool {
        match &self.given {
            Some(_) => record.file == self.given || record.given == self.given,
            None => record.folder == self.folder,
        }
    }

    /// The name of the document whose work can be restored.
    pub fn offer(&self) -> Option<String> {
        let (_, record) = self.left.last()?;
        let path = record.file.as_deref().unwrap_or(Path::new(&record.name));
        Some(
            Some(name_of(path))
                .filter(|name| !name.is_empty())
                .unwrap_or("a new drawing".into()),
        )
    }

    pub fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    /// Brings the folder of this run up to date. It has none while all is saved.
    pub fn keep(&mut self, editor: &mut Editor, file: Option<&Path>) {
        let state = editor.revision();
        if self.kept.0 == state {
            return;
        }
        self.kept.0 = state;
        let Some(work) = editor.unsaved_work() else {
            if let Some(store) = self.own.take() {
                store.remove();
            }
            self.kept.1 = None;
            self.trouble = None;
            return;
        };
        let failure = self.write(work, editor, file).err();
        self.trouble =
            failure.map(|error| format!("Unsaved work cannot be kept safe from a crash: {error}."));
    }

    fn write(&mut self, work: Json, editor: &Editor, file: Option<&Path>) -> io::Result<()> {
        let store = match self.own.take() {
            Some(store) => store,
            None => Store::create(self.root.as_deref())?,
        };
        let store = self.own.insert(store);
        let (name, base) = editor.file();
        let checksum = Some(crc32fast::hash(base));
        if self.kept.1 != checksum {
            store.write(BASE, base)?;
            self.kept.1 = checksum;
        }
        let record = Record {
            format: FORMAT,
            file: file.map(real_path),
            given: self.given.clone(),
            folder: self.folder.clone(),
            name: name.into(),
            work,
        };
        store.write(WORK, &serde_json::to_vec(&record)?)
    }
}

impl Session {
    /// Takes up the work that is offered.
    pub fn restore(&mut self, request: &Json) -> Done {
        if let Some(question) = self.ask_about_unsaved_work(request) {
            return Ok(question);
        }
        let (store, record) = self
            .recovery
            .left
            .last()
            .ok_or("There is nothing to restore.")?;
        let base = fs::read(store.path.join(BASE))
            .map_err(|error| format!("The work cannot be read: {error}."))?;
        let (name, file, work) = (
            record.name.clone(),
            record.file.clone(),
            record.work.clone(),
        );
        let is_this_file =
            file.is_some() && file == self.file.as_ref().map(|own| real_path(&own.path));
        let opened = if name.is_empty() {
            self.editor.open_blank();
            Ok(())
        } else if is_this_file {
            self.editor.open(&name, &base)
        } else {
            self.editor.open_another(&name, &base)
        };
        opened.map_err(|error| first_faults(&name, &error))?;
        if !is_this_file {
            self.corrections = None;
        }
        self.set_file(file.clone());
        self.editor.restore(&work)?;

        self.recovery.keep(&mut self.editor, file.as_deref());
        if self.recovery.trouble.is_none() {
            self.discard(request)?;
        }
        Ok(json!({ "remark": "Your work is back. It is not saved yet." }))
    }

    /// Deletes the work that is offered.
    pub fn discard(&mut self, _: &Json) -> Done {
        if let Some((store, _)) = self.recovery.left.pop() {
            store.remove();
        }
        Ok(Json::Null)
    }
}

impl Record {
    fn read(store: &Path) -> Option<Self> {
        let record: Self = serde_json::from_slice(&fs::read(store.join(WORK)).ok()?).ok()?;
        (record.format == FORMAT).then_some(record)
    }
}

impl Store {
    fn create(root: Option<&Path>) -> io::Result<Self> {
        let root =
            root.ok_or_else(|| io::Error::other(format!("set {STATE_VARIABLE} to a folder")))?;
        fs::create_dir_all(root)?;
        Self::take(
            tempfile::Builder::new()
                .prefix("run-")
                .tempdir_in(root)?
                .keep(),
        )
    }

    /// Fails if its run still lasts.
    fn take(path: PathBuf) -> io::Result<Self> {
        let lock = File::create(path.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { path, lock })
    }

    /// In one step. It is not forced to the disk, as no edit should wait for that.
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let draft = self.path.join("draft");
        fs::write(&draft, bytes)?;
        fs::rename(draft, self.path.join(name))
    }

    fn remove(self) {
        _ = fs::remove_file(self.path.join(WORK));
        drop(self.lock);
        _ = fs::remove_dir_all(self.path);
    }
}

fn state_folder() -> Option<PathBuf> {
    let of_user = || {
        Some(
            dirs::state_dir()
                .or_else(dirs::data_local_dir)?
                .join("diagrammar"),
        )
    };
    std::env::var_os(STATE_VARIABLE)
        .map(PathBuf::from)
        .or_else(of_user)
}

/// The same for every spelling of a file, even of one that does not exist yet.
fn real_path(path: &Path) -> PathBuf {
    let by_folder = || {
        Some(
            files::folder_of(path)
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    path.canonicalize()
        .ok()
        .or_else(by_folder)
        .unwrap_or(path.into())
}
