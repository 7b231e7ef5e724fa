//! Works out all that is to happen in a folder, and changes nothing.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use diagrammar::{Diagnostic, Instance};

use super::record::{self, Base, Entry, Record, State};
use super::remarks::{self, line, line_counts};
use super::staging::{Fingerprint, Replacement};
use super::upgrade::{Cause, Obstacle, Step, Stored, Upgrade, Upgrader};
use crate::failure::Failure;
use crate::{files, formats, ledger};

/// What is to happen to one instance.
pub struct Item<'a> {
    /// As it will be in the folder, as far as that can be read.
    pub instance: Cow<'a, Instance>,
    pub fate: Fate,
    pub replacements: Vec<Replacement<'a>>,
    /// A line for each file that is worth a word.
    pub remarks: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    New,
    Changed,
    Unchanged,
    /// It is left as it is, though it should change.
    Kept,
}

pub struct Planner<'p> {
    folder: &'p Path,
    /// What is in the folder.
    names: BTreeSet<String>,
    /// The same, by their names in lower case.
    spellings: BTreeMap<String, String>,
    /// Those of the old record that no instance has taken yet.
    bases: BTreeMap<String, Base>,
    pub old_record: State,
    pub record: Record,
    /// What to do about the instances that are kept.
    pub hints: BTreeSet<String>,
    /// Whether the old record lacks a base that is needed.
    pub misses_record: bool,
    /// About edited drawings, with their files.
    pub warnings: Vec<(PathBuf, Vec<Diagnostic>)>,
}

impl<'p> Planner<'p> {
    pub fn new(folder: &'p Path) -> Result<Self, Failure> {
        let path = folder.join(record::NAME);
        ledger::refuse_input(&path)?;
        let (old, old_record) = Record::read(&path)?;
        let names = files::names_in(folder)?;
        let spellings = names.iter().map(|name| (name.to_lowercase(), name.clone()));
        Ok(Self {
            folder,
            spellings: spellings.collect(),
            names,
            bases: old.files,
            old_record,
            record: Record::default(),
            hints: BTreeSet::new(),
            misses_record: false,
            warnings: Vec::new(),
        })
    }

    pub fn add<'a>(&mut self, upgrader: &Upgrader<'a>) -> Result<Item<'a>, Failure> {
        let instance = upgrader.instance;
        let program = self.stored(instance, formats::extension_of(&instance.format))?;
        let drawing = match instance.drawing {
            Some(_) => Some(self.stored(instance, "svg")?),
            None => None,
        };
        let outcome = upgrader.upgrade(&program, drawing.as_ref());
        let edited_drawing = match (&outcome, &drawing) {
            (Ok(upgrade), Some(drawing)) => drawing.edited_after(&upgrade.drawing),
            _ => None,
        };
        let device = instance.device.as_ref();
        self.record.instances.push(Entry {
            name: instance.name.clone(),
            tag: device.map(|device| device.tag.clone()),
            template: upgrader.template.name().into(),
            parent: device.and_then(|device| device.parent.clone()),
            program: program.name.clone(),
            drawing: drawing.as_ref().map(|drawing| drawing.name.clone()),
            edited_drawing: edited_drawing.map(Base::checksum_of),
            from_sheet: instance.names.from_sheet.clone(),
            listed: instance.names.listed.clone(),
            private: instance.names.private.clone(),
            kept: outcome.is_err(),
        });
        Ok(match outcome {
            Ok(upgrade) => self.carry_out(upgrader, upgrade, &program, drawing.as_ref()),
            Err(obstacle) => self.keep(upgrader, &obstacle, program, drawing),
        })
    }

    /// The list of globals is merged as a program is, but it is no instance.
    pub fn add_globals<'a>(&mut self, upgrader: &Upgrader<'a>) -> Result<Item<'a>, Failure> {
        let item = self.add(upgrader)?;
        self.record.globals = self.record.instances.pop().map(|entry| Entry {
            template: String::new(),
            ..entry
        });
        Ok(item)
    }

    fn stored(&mut self, instance: &Instance, extension: &str) -> Result<Stored, Failure> {
        let mut name = format!("{}.{extension}", instance.name);
        // Tags that differ in letter case alone are one tag, as such names are one file on Windows.
        if !self.names.contains(&name)
            && let Some(spelling) = self.spellings.get(&name.to_lowercase())
        {
            name.clone_from(spelling);
        }
        let path = self.folder.join(&name);
        ledger::refuse_input(&path)?;
        Ok(Stored {
            content: files::read_output(&path)?,
            base: self.bases.remove(&name),
            name,
        })
    }

    /// Both files stay, so that program and drawing are of one version.
    fn keep<'a>(
        &mut self,
        upgrader: &Upgrader<'a>,
        obstacle: &Obstacle,
        program: Stored,
        drawing: Option<Stored>,
    ) -> Item<'a> {
        self.hints
            .insert(remarks::hint(&obstacle.cause, self.old_record));
        self.misses_record |= matches!(obstacle.cause, Cause::Unrecorded(_));

        // It still has its old addresses. If the edit cannot be read, the base tells them.
        let base = match &program.base {
            Some(Base::Text(text)) => Some(text.as_bytes()),
            _ => None,
        };
        let mut versions = program.content.as_deref().into_iter().chain(base);
        let read = |code| upgrader.template.with_program(upgrader.instance, code).ok();
        let as_it_is = versions.find_map(read);

        for Stored { name, base, .. } in drawing.into_iter().chain([program]) {
            self.record.files.extend(base.map(|base| (name, base)));
        }
        Item {
            instance: as_it_is.map_or(Cow::Borrowed(upgrader.instance), Cow::Owned),
            fate: Fate::Kept,
            replacements: Vec::new(),
            remarks: remarks::kept(obstacle),
        }
    }

    fn carry_out<'a>(
        &mut self,
        upgrader: &Upgrader<'a>,
        upgrade: Upgrade<'a>,
        program: &Stored,
        drawing: Option<&Stored>,
    ) -> Item<'a> {
        let fresh_program = match upgrade.source {
            Cow::Borrowed(instance) => Cow::Borrowed(&instance.program[..]),
            Cow::Owned(ref redrawn) => Cow::Owned(redrawn.program.clone()),
        };
        let mut item = Item {
            instance: upgrade.source,
            fate: Fate::Unchanged,
            replacements: Vec::new(),
            remarks: String::new(),
        };
        self.add_step(&mut item, program, &upgrade.program, fresh_program);
        if let (Some(drawing), Some(fresh)) = (drawing, &upgrader.instance.drawing) {
            self.add_step(
                &mut item,
                drawing,
                &upgrade.drawing,
                fresh.as_bytes().into(),
            );
            // Once is enough: when the program is made from it.
            if !item.replacements.is_empty() && !upgrade.warnings.is_empty() {
                self.warnings
                    .push((self.folder.join(&drawing.name), upgrade.warnings));
            }
        }
        if let Some(edited) = program.edited_after(&upgrade.program) {
            match upgrader.template.with_program(&item.instance, edited) {
                Ok(edited) => item.instance = Cow::Owned(edited),
                Err(_) => {
                    let why = "has faults, so its edits are not checked against other instances";
                    item.remarks += &line("unchecked", &format!("{} {why}", program.name));
                }
            }
        }

        let is_missing = |file: &Stored| file.content.is_none();
        if is_missing(program) && drawing.is_none_or(is_missing) {
            item.fate = Fate::New;
            item.remarks = match self.old_record {
                State::Sound => line("new", &program.name),
                // The first time all are new, and their number is enough.
                State::Missing | State::Damaged => String::new(),
            };
        } else if !item.replacements.is_empty() {
            item.fate = Fate::Changed;
        }
        item
    }

    fn add_step<'a>(
        &mut self,
        item: &mut Item<'a>,
        file: &Stored,
        step: &Step,
        fresh: Cow<'a, [u8]>,
    ) {
        let name = &file.name;
        self.record.files.insert(name.clone(), Base::of(&fresh));
        let old = file.content.as_deref().unwrap_or_default();
        let content = match step {
            Step::Leave => return,
            Step::KeepEdit => {
                item.remarks += &line("edited", &format!("{name}; it needs no change"));
                return;
            }
            Step::Overrule => {
                let remark = format!("{name} stays as it is, in place of the new version");
                item.remarks += &line("edited", &remark);
                return;
            }
            Step::Write => {
                item.remarks += &line("changed", &format!("{name} ({})", line_counts(old, &fresh)));
                fresh
            }
            Step::Merge(merge) => {
                let mut remark = format!("{name}; its edits stay");
                if !merge.overlaps.is_empty() {
                    remark += ", also where the new version differs";
                }
                if merge.is_simplified {
                    let copy = self.copy_of(file);
                    remark += &format!(
                        "; it is plain SVG now, and {} is the file as it was",
                        copy.name
                    );
                    item.replacements.push(copy);
                }
                item.remarks += &line("merged", &remark);
                Cow::Owned(merge.text.clone().into())
            }
        };
        item.replacements.push(Replacement {
            name: name.clone(),
            content,
            expected: Fingerprint::of(file.content.as_deref()),
            holds_edits: matches!(step, Step::Merge(_)),
        });
    }

    /// Under a name that is free.
    fn copy_of(&self, file: &Stored) -> Replacement<'static> {
        let mut name = format!("{}.orig", file.name);
        let mut number = 1;
        while self.spellings.contains_key(&name.to_lowercase()) {
            number += 1;
            name = format!("{}.{number}.orig", file.name);
        }
        Replacement {
            name,
            content: file.content.clone().unwrap_or_default().into(),
            expected: Fingerprint::of(None),
            holds_edits: true,
        }
    }

    /// To be called when all instances have been added. The files that none has taken stay in the
    /// folder and in the record, as their rows may come back.
    pub fn leave_the_rest(&mut self) -> String {
        let mut remarks = String::new();
        for (name, base) in std::mem::take(&mut self.bases) {
            if !self.names.contains(&name) {
                continue;
            }
            let state = match files::read_output(&self.folder.join(&name)) {
                Ok(Some(content)) if base.matches(&content) => "it has no edits",
                Ok(_) => "it has edits",
                Err(_) => "it cannot be read",
            };
            remarks += &line(
                "left",
                &format!("{name}; no row gives it any more, and {state}"),
            );
            self.record.files.insert(name, base);
        }
        remarks
    }
}
