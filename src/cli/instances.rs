//! The folder that `expand` writes to. A record there tells what it wrote, so that edits by hand are known and kept.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use diagrammar::Instance;
use serde_json::json;

use crate::{Failure, batch, files, report};

const RECORD: &str = ".diagrammar-instances.json";
const FORMAT: u64 = 1;

/// Its name, what it should hold, and what it holds.
type File<'a> = (String, &'a [u8], Option<Vec<u8>>);

pub struct Folder {
    path: PathBuf,
    /// The checksum of each file as it was written.
    written: BTreeMap<String, u64>,
}

/// Version control may have changed the line ends.
fn checksum(bytes: &[u8]) -> u64 {
    let mut hasher = crc32fast::Hasher::new();
    bytes
        .split(|byte| *byte == b'\r')
        .for_each(|part| hasher.update(part));
    hasher.finalize().into()
}

/// How many lines are new, and how many are gone.
fn difference(old: &[u8], new: &[u8]) -> String {
    let mut counts = BTreeMap::<&[u8], i64>::new();
    for (text, step) in [(old, -1), (new, 1)] {
        text.split(|byte| *byte == b'\n')
            .for_each(|line| *counts.entry(line.trim_ascii_end()).or_default() += step);
    }
    let [gone, added] = [-1, 1].map(|sign| {
        counts
            .values()
            .map(|count| (sign * count).max(0))
            .sum::<i64>()
    });
    format!("+{added} -{gone} lines")
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let mut folder = Self {
            path: path.into(),
            written: BTreeMap::new(),
        };
        if path.join(RECORD).exists() {
            let record: serde_json::Value =
                serde_json::from_slice(&files::read(&path.join(RECORD))?).unwrap_or_default();
            let files = record["files"]
                .as_object()
                .filter(|_| record["format"] == FORMAT);
            let files = files.ok_or_else(|| {
                Failure::Usage(format!(
                    "{} is damaged, or from a newer diagrammar",
                    path.join(RECORD).display()
                ))
            })?;
            folder.written.extend(
                files
                    .iter()
                    .filter_map(|(name, sum)| Some((name.clone(), sum.as_u64()?))),
            );
        }
        Ok(folder)
    }

    /// Says on standard output what has changed. It is a fault if an instance was edited and should change too.
    pub fn update(mut self, instances: &[Instance], inputs: &[&Path]) -> Result<(), Failure> {
        let (mut lines, mut plan, mut counts) = (String::new(), Vec::new(), [0; 4]);
        let mut gone = self.written.clone();
        for instance in instances {
            let drawing = instance
                .drawing
                .as_ref()
                .map(|drawing| ("svg", drawing.as_bytes()));
            let own: Vec<File> = [(batch::ending(&instance.format), &instance.program[..])]
                .into_iter()
                .chain(drawing)
                .map(|(ending, new)| (format!("{}.{ending}", instance.name), new))
                .map(|(name, new)| (name.clone(), new, std::fs::read(self.path.join(name)).ok()))
                .collect();
            own.iter().try_for_each(|file| {
                gone.remove(&file.0);
                files::protect(inputs, Some(&self.path.join(&file.0)))
            })?;
            let is_stale = |(name, new, old): &&File| {
                old.as_ref().is_none_or(|old| {
                    checksum(old) != checksum(new) && self.written.get(name) != Some(&checksum(new))
                })
            };
            let edited = own.iter().find(|(name, new, old)| {
                old.as_deref()
                    .map(checksum)
                    .is_some_and(|old| old != checksum(new) && self.written.get(name) != Some(&old))
            });
            let stale: Vec<_> = own.iter().filter(is_stale).collect();
            let (kind, line) = match (edited, &stale[..]) {
                (Some(file), []) => (2, format!("edited     {}; it needs no change\n", file.0)),
                (Some(file), _) => (
                    3,
                    format!(
                        "kept       {} was edited, so {} is not brought up to date; delete the file to have it written\n",
                        file.0, instance.name
                    ),
                ),
                (None, []) => (2, String::new()),
                _ if own.iter().all(|file| file.2.is_none()) => (
                    0,
                    if self.written.is_empty() {
                        String::new()
                    } else {
                        format!("new        {}\n", own[0].0)
                    },
                ),
                _ => (
                    1,
                    stale
                        .iter()
                        .map(|(name, new, old)| {
                            format!(
                                "changed    {name} ({})\n",
                                difference(old.as_deref().unwrap_or_default(), new)
                            )
                        })
                        .collect(),
                ),
            };
            (counts[kind], lines) = (counts[kind] + 1, lines + &line);
            let is_stale: Vec<bool> = own.iter().map(|file| is_stale(&file)).collect();
            plan.extend(
                own.into_iter()
                    .zip(is_stale)
                    .filter(|_| kind != 3)
                    .map(|((name, new, _), is_stale)| (name, new, is_stale)),
            );
        }
        std::fs::create_dir_all(&self.path).map_err(|error| {
            Failure::Usage(format!(
                "cannot make the folder {}: {error}",
                self.path.display()
            ))
        })?;
        let outcome = plan.into_iter().try_for_each(|(name, new, is_stale)| {
            if is_stale {
                files::write_one_of_many(&self.path.join(&name), new)?;
            }
            self.written.insert(name, checksum(new));
            Ok(())
        });
        self.written
            .retain(|name, _| !gone.contains_key(name) || self.path.join(name).exists());
        let left = gone.keys().filter(|name| self.written.contains_key(*name));
        lines.extend(left.map(|name| {
            format!(
                "left       {}; no row gives it any more\n",
                name.replace(char::is_control, " ")
            )
        }));
        files::write(
            Some(&self.path.join(RECORD)),
            &format!("{:#}\n", json!({ "format": FORMAT, "files": self.written })),
        )
        .and(outcome)?;
        let [new, changed, same, kept] = counts;
        files::write(
            None,
            &format!(
                "{lines}{new} new, {changed} changed, {same} unchanged, {kept} kept as edited\n"
            ),
        )?;
        if kept > 0 {
            report::to_stderr(&format!(
                "error[{}]: some instances were edited by hand, and lack the changes to the template or the sheet\n",
                diagrammar::Code::Edited
            ));
        }
        if kept > 0 {
            Err(Failure::Faults)
        } else {
            Ok(())
        }
    }
}
