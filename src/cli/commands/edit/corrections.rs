//! The corrections file: it gains the entries that are made in the page, and is read again when
//! another program has changed it.

use std::path::PathBuf;

use diagrammar::{Corrections, FileRole};
use serde_json::{Value as Json, json};

use super::session::{Session, WatchedFile, check_folder_of, first_faults, name_of};
use super::{Done, as_notice};
use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::{files, report, snippet};

pub struct CorrectionsFile {
    file: WatchedFile,
    /// Why the version on disk is not the one in use.
    trouble: Option<String>,
}

impl CorrectionsFile {
    pub fn new(path: PathBuf) -> Self {
        Self {
            file: WatchedFile::seen(path),
            trouble: None,
        }
    }

    /// The file need not exist yet.
    pub fn load(&self) -> Result<Corrections, Failure> {
        let path = &self.file.path;
        if !path.exists() {
            return check_folder_of(path).map(|()| Corrections::default());
        }
        let bytes = snippet::read_quotable(path, FileRole::Text)?;
        report::or_fail(
            Corrections::read(&path.to_string_lossy(), bytes),
            path,
            Human,
        )
    }

    fn load_again(&self) -> Done<Corrections> {
        let path = &self.file.path;
        let Some(bytes) = files::read_output(path).map_err(as_notice)? else {
            return Ok(Corrections::default());
        };
        let read = Corrections::read(&path.to_string_lossy(), bytes);
        read.map_err(|error| first_faults(&name_of(path), &error))
    }
}

impl Session {
    /// That of `--corrections`, or else one beside the document.
    pub fn corrections_path(&self) -> PathBuf {
        match &self.corrections {
            Some(own) => own.file.path.clone(),
            None => self.folder.join(self.name_with("corrections.toml")),
        }
    }

    pub fn corrections_trouble(&self) -> Option<&str> {
        self.corrections.as_ref()?.trouble.as_deref()
    }

    /// Adds entries to the file. The edits that they stand for are then dropped.
    pub fn correct(&mut self, request: &Json) -> Done {
        let path = self.corrections_path();
        let name = path.to_string_lossy();
        let old = files::read_output(&path).map_err(as_notice)?;
        let text = match self.editor.corrected(&name, old.as_deref(), request) {
            Ok(text) => text,
            Err(refusal) => return Ok(json!({ "refusal": refusal })),
        };
        files::save_input(&path, &text).map_err(as_notice)?;
        let file = CorrectionsFile::new(path.clone());
        let reverted = self.editor.revert_with(file.load_again()?);
        self.corrections = Some(file);
        reverted.map_err(|error| first_faults(&self.name().unwrap_or_default(), &error))?;
        let remark = format!("The correction is kept. Translate with --corrections {name}");
        Ok(json!({ "remark": remark }))
    }

    pub fn follow_corrections(&mut self) {
        let Some(own) = &mut self.corrections else {
            return;
        };
        if !own.file.was_touched() {
            return;
        }
        match own.load_again() {
            Ok(corrections) => {
                own.trouble = None;
                self.editor.use_corrections(corrections);
            }
            Err(fault) => {
                own.trouble = Some(format!("{fault} Its earlier entries are still in use."))
            }
        }
    }
}
