//! Replaces the files of a plant all together.
//!
//! All new files are first written to a staging folder, and the new record last. Up to there, a
//! full disk or an interrupt changes nothing. Then each is renamed into place, which takes no room.
//! If the command is killed meanwhile, what is still staged tells the next run exactly which files
//! have been replaced.

use std::borrow::Cow;
use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::record::{self, Record, State};
use crate::failure::Failure;
use crate::interrupt::Delay;
use crate::{files, ledger};

const STAGING: &str = ".diagrammar-staging";
/// Only some systems can lock a folder. The others lock this file in it.
const LOCK_FILE: &str = ".diagrammar-lock";

/// New content for a file.
pub struct Replacement<'a> {
    pub name: String,
    pub content: Cow<'a, [u8]>,
    /// Of what the file held when the content was chosen.
    pub expected: Fingerprint,
    /// It cannot be made again, so it must be on the disk before the old file goes.
    pub holds_edits: bool,
}

/// Stands for what a file holds, since the old content of a whole plant would take much memory.
#[derive(Clone, Copy, PartialEq)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// `None` is a file that is not there.
    pub fn of(content: Option<&[u8]>) -> Self {
        let mut hasher = DefaultHasher::new();
        content.hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// A folder that no other run writes to while this lives.
pub struct LockedFolder {
    pub path: PathBuf,
    staging: PathBuf,
    _lock: File,
}

/// Keeps `expand` out of the folder while the result lives. Fails if one is under way, or was cut
/// short.
pub fn lock_for_reading(path: &Path) -> Result<Option<File>, Failure> {
    let lock = match cfg!(unix) {
        true => File::open(path).ok(),
        false => File::open(path.join(LOCK_FILE)).ok(),
    };
    let folder = path.display();
    if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock_shared) {
        return Err(Failure::Usage(format!(
            "{folder} is being written by `expand`; try again when that has ended"
        )));
    }
    if path.join(STAGING).exists() {
        return Err(Failure::Usage(format!(
            "an `expand` into {folder} was cut short, so some files may be old; run it again"
        )));
    }
    Ok(lock)
}

impl LockedFolder {
    /// Makes the folder if need be, and clears up after a run that was killed.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        files::make_folder(path)?;
        let lock = if cfg!(unix) {
            File::open(path)
        } else {
            File::create(path.join(LOCK_FILE))
        };
        let lock = lock.map_err(|error| files::unwritable(path, &error))?;
        // A file system without locks must still be usable.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Failure::Usage(format!(
                "{} is in use by another `expand`, or is being read; try again when that has ended",
                path.display()
            )));
        }
        let folder = Self {
            path: path.into(),
            staging: path.join(STAGING),
            _lock: lock,
        };
        folder.settle()?;
        Ok(folder)
    }

    /// Each group has the files of one instance. One that has changed since it was read is left
    /// alone with its group, and the positions of such groups are returned.
    pub fn replace(
        &self,
        groups: &[&[Replacement]],
        record: Record,
    ) -> Result<Vec<usize>, Failure> {
        for file in groups.iter().copied().flatten() {
            ledger::refuse_input(&self.path.join(&file.name))?;
        }
        let delay = Delay::begin();
        let staged = self.stage_all(groups, record, &delay);
        let outcome = staged.and_then(|()| self.install_all(groups));
        let settled = self.settle();
        outcome.and_then(|changed| settled.map(|()| changed))
    }

    fn stage_all(
        &self,
        groups: &[&[Replacement]],
        record: Record,
        delay: &Delay,
    ) -> Result<(), Failure> {
        files::make_folder(&self.staging)?;
        for file in groups.iter().copied().flatten() {
            let staged = if delay.is_interrupted() {
                Err(io::ErrorKind::Interrupted.into())
            } else {
                self.stage(file)
            };
            staged.map_err(|error| files::unwritable(&self.path.join(&file.name), &error))?;
        }
        record.write(&self.staging.join(record::NAME))
    }

    fn stage(&self, file: &Replacement) -> io::Result<()> {
        let mut staged = File::create_new(self.staging.join(&file.name))?;
        staged.write_all(&file.content)?;
        if let Ok(old) = fs::metadata(self.path.join(&file.name)) {
            staged.set_permissions(old.permissions())?;
        }
        // To wait for the disk with each file of a plant would take minutes.
        if file.holds_edits {
            staged.sync_all()?;
        }
        Ok(())
    }

    fn install_all(&self, groups: &[&[Replacement]]) -> Result<Vec<usize>, Failure> {
        let mut changed_meanwhile = Vec::new();
        for (position, group) in groups.iter().enumerate() {
            if group.iter().all(|file| self.is_as_expected(file)) {
                group.iter().try_for_each(|file| self.install(file))?;
            } else {
                changed_meanwhile.push(position);
            }
        }
        Ok(changed_meanwhile)
    }

    fn is_as_expected(&self, file: &Replacement) -> bool {
        let content = files::read_output(&self.path.join(&file.name));
        content.is_ok_and(|content| Fingerprint::of(content.as_deref()) == file.expected)
    }

    fn install(&self, file: &Replacement) -> Result<(), Failure> {
        let staged = self.staging.join(&file.name);
        let target = self.path.join(&file.name);
        // A link stays a link, and may lead to another disk.
        let installed = if target.is_symlink() {
            files::write(&target, &file.content)?;
            fs::remove_file(staged)
        } else {
            fs::rename(staged, &target)
        };
        installed.map_err(|error| files::unwritable(&target, &error))
    }

    /// Makes the record tell of the files as they are now, and removes the staging folder.
    fn settle(&self) -> Result<(), Failure> {
        if !self.staging.exists() {
            return Ok(());
        }
        let fail = |error| files::unwritable(&self.path, &error);
        let staged_record = self.staging.join(record::NAME);
        let mut unused = files::names_in(&self.staging)?;
        // Without the new record, no file has been replaced.
        if unused.remove(record::NAME) {
            if unused.is_empty() {
                fs::rename(&staged_record, self.path.join(record::NAME)).map_err(fail)?;
            } else {
                self.record_all_but(|name| unused.contains(name))?;
                fs::remove_file(&staged_record).map_err(fail)?;
            }
        }
        fs::remove_dir_all(&self.staging).map_err(fail)
    }

    /// Writes the staged record, in which the files that were not replaced keep their old bases.
    fn record_all_but(&self, is_old: impl Fn(&String) -> bool) -> Result<(), Failure> {
        let path = self.path.join(record::NAME);
        let (mut new, State::Sound) = Record::read(&self.staging.join(record::NAME))? else {
            return Ok(());
        };
        let (old, _) = Record::read(&path)?;
        new.files.retain(|name, _| !is_old(name));
        new.files
            .extend(old.files.into_iter().filter(|(name, _)| is_old(name)));
        for entry in new.instances.iter_mut().chain(&mut new.globals) {
            let has_old_file = entry.files().any(&is_old);
            entry.kept |= has_old_file;
        }
        new.write(&path)
    }
}
