//! The instances file: what the plant consists of, and what each file held before any edit.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::files;

pub const NAME: &str = ".diagrammar-instances.json";
/// Format 1 has only `files`, and only their checksums.
const FORMAT: u64 = 2;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u64,
    /// In the order of the sheet. Those of templates for the whole sheet come last.
    #[serde(default)]
    pub instances: Vec<Entry>,
    /// The list of the signals that they share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub globals: Option<Entry>,
    /// The files of those, and any that are left from rows which are gone.
    pub files: BTreeMap<String, Base>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    /// That of its row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<String>,
    /// Without folder and ending.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub template: String,
    /// The tag of its row's parent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<String>,
    /// The names of its files.
    pub program: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drawing: Option<String>,
    /// The checksum of the drawing that its program was made from, if that has edits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edited_drawing: Option<Base>,
    /// As [`diagrammar::SignalNames`] has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub from_sheet: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub listed: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub private: Vec<String>,
    /// It was left as it is, and lacks a change to its template, its row or its drawing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub kept: bool,
}

/// What a file would hold if nobody had edited it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Base {
    Text(String),
    /// This tells an edit, but is not always enough for a merge.
    Checksum(u64),
}

/// What was found of a folder's record.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Sound,
    Missing,
    Damaged,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            format: FORMAT,
            instances: Vec::new(),
            globals: None,
            files: BTreeMap::new(),
        }
    }
}

impl Record {
    /// Unless it is sound, it is empty.
    pub fn read(path: &Path) -> Result<(Self, State), Failure> {
        /// All that each later format is sure to have.
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }

        let Some(bytes) = files::read_output(path)? else {
            return Ok((Self::default(), State::Missing));
        };
        let json = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes);
        if let Ok(record) = serde_json::from_slice::<Self>(json)
            && record.format <= FORMAT
        {
            return Ok((record, State::Sound));
        }
        if serde_json::from_slice(json).is_ok_and(|Version { format }| format > FORMAT) {
            let path = path.display();
            return Err(Failure::Usage(format!("{path} is from a newer diagrammar")));
        }
        Ok((Self::default(), State::Damaged))
    }

    /// That of the globals comes first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.globals.iter().chain(&self.instances)
    }

    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        let mut json = serde_json::to_vec_pretty(self).expect("all keys are strings");
        json.push(b'\n');
        files::write(path, json)
    }
}

impl Entry {
    pub fn files(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.program).chain(&self.drawing)
    }
}

impl Base {
    pub fn of(content: &[u8]) -> Self {
        match str::from_utf8(content) {
            Ok(text) => Self::Text(text.into()),
            Err(_) => Self::checksum_of(content),
        }
    }

    pub fn checksum_of(content: &[u8]) -> Self {
        Self::Checksum(checksum(content))
    }

    pub fn matches(&self, content: &[u8]) -> bool {
        match self {
            Self::Text(text) => are_alike(text.as_bytes(), content),
            Self::Checksum(sum) => *sum == checksum(content),
        }
    }
}

/// Carriage returns do not count, because version control may have changed the line ends.
pub fn are_alike(a: &[u8], b: &[u8]) -> bool {
    let counts = |byte: &&u8| **byte != b'\r';
    a == b || a.iter().filter(counts).eq(b.iter().filter(counts))
}

/// It leaves out carriage returns too.
fn checksum(bytes: &[u8]) -> u64 {
    let mut hasher = crc32fast::Hasher::new();
    for part in bytes.split(|byte| *byte == b'\r') {
        hasher.update(part);
    }
    hasher.finalize().into()
}
