//! The folder that `expand` writes to. Edits by hand that are made there are known, and kept.
//!
//! The `record` has the base of each file. From that, `upgrade` decides what becomes of one
//! instance, and `plan` does so for all. Only then does `staging` change any file. `project` reads
//! the folder back.

mod lost_base;
mod plan;
pub mod project;
mod record;
mod remarks;
mod staging;
mod upgrade;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use diagrammar::{Code, Expansion, Instance, Template};

use self::plan::{Fate, Item, Planner};
use self::record::State;
use self::staging::LockedFolder;
use self::upgrade::Upgrader;
use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::{files, report};

/// Brings the folder up to date, and says on standard output what has changed. It is a fault if an
/// instance must be left as it is. In those that `keep_edits` names, no edit is in the way.
pub fn update(
    path: &Path,
    templates: &[Template],
    expansion: &Expansion,
    keep_edits: &[String],
) -> Result<(), Failure> {
    check_names(keep_edits, expansion)?;
    let folder = LockedFolder::open(path)?;
    let mut plan = Plan::new(&folder, templates, expansion, keep_edits)?;
    plan.refuse_without_record(path)?;

    // An edit may read a signal of another instance, whose file must then share it.
    let beside_edits = plan.check_edits(templates, expansion, path)?;
    if let Some(revised) = beside_edits.as_ref().filter(|own| differ(own, expansion)) {
        plan = Plan::new(&folder, templates, revised, keep_edits)?;
    }
    let Plan {
        mut planner,
        mut items,
        left,
    } = plan;

    let groups: Vec<_> = items.iter().map(|item| &item.replacements[..]).collect();
    for position in folder.replace(&groups, planner.record)? {
        let item = &mut items[position];
        let remark = format!("{} was saved by someone else meanwhile", item.instance.name);
        item.fate = Fate::Kept;
        item.remarks = remarks::line("kept", &remark);
        planner
            .hints
            .insert("expand again, to merge what was saved".into());
    }
    for (file, warnings) in &planner.warnings {
        report::print(file, warnings, Human)?;
    }
    if let Some(revised) = &beside_edits {
        report::print(path, &revised.warnings, Human)?;
    }
    conclude(&items, expansion.instances.len(), &left, &planner.hints)
}

fn check_names(names: &[String], expansion: &Expansion) -> Result<(), Failure> {
    for name in names {
        if !files_of(expansion).any(|instance| is_called(instance, name)) {
            return Err(Failure::Usage(format!(
                "--keep-edits names `{name}`, which is the tag of no instance"
            )));
        }
    }
    Ok(())
}

fn is_called(instance: &Instance, name: &str) -> bool {
    let device = instance.device.as_ref();
    instance.name.eq_ignore_ascii_case(name)
        || device.is_some_and(|device| device.tag.eq_ignore_ascii_case(name))
}

fn files_of(expansion: &Expansion) -> impl Iterator<Item = &Instance> {
    expansion.instances.iter().chain(&expansion.globals)
}

fn differ(one: &Expansion, other: &Expansion) -> bool {
    let [one, other] = [one, other].map(|all| files_of(all).map(|own| (&own.program, &own.names)));
    !one.eq(other)
}

/// All that is to happen in the folder.
struct Plan<'a> {
    planner: Planner<'a>,
    /// In the order of the sheet, and then that of the globals.
    items: Vec<Item<'a>>,
    /// The remarks on files that no row gives any more.
    left: String,
}

impl<'a> Plan<'a> {
    fn new(
        folder: &'a LockedFolder,
        templates: &'a [Template],
        expansion: &'a Expansion,
        keep_edits: &[String],
    ) -> Result<Self, Failure> {
        let upgrader = |instance: &'a Instance| Upgrader {
            template: &templates[instance.template],
            instance,
            keeps_edits: keep_edits.iter().any(|name| is_called(instance, name)),
        };
        let mut planner = Planner::new(&folder.path)?;
        let mut items = Vec::new();
        for instance in expansion.in_order() {
            items.push(planner.add(&upgrader(instance))?);
        }
        if let Some(globals) = &expansion.globals {
            items.push(planner.add_globals(&upgrader(globals))?);
        }
        let left = planner.leave_the_rest();
        Ok(Self {
            planner,
            items,
            left,
        })
    }

    /// A person may yet save the bases from a record that is damaged.
    fn refuse_without_record(&self, folder: &Path) -> Result<(), Failure> {
        if self.planner.old_record != State::Damaged || !self.planner.misses_record {
            return Ok(());
        }
        self.print_kept()?;
        Err(Failure::Usage(format!(
            "{} is damaged, so edits cannot be told, and nothing is written; restore it, or \
             expand once with the old templates and sheet and with --keep-edits for each instance \
             that is still listed, which rebuilds it",
            folder.join(record::NAME).display()
        )))
    }

    /// The plant as it must be beside the edits, if there are any. Fails if they are in the way of
    /// other instances.
    fn check_edits(
        &self,
        templates: &[Template],
        expansion: &Expansion,
        folder: &Path,
    ) -> Result<Option<Expansion>, Failure> {
        let instances = self.items.iter().map(|item| &item.instance);
        let edited = instances.filter(|instance| matches!(instance, Cow::Owned(_)));
        let edited: Vec<&Instance> = edited.map(AsRef::as_ref).collect();
        if edited.is_empty() {
            return Ok(None);
        }
        expansion
            .beside_edits(templates, &edited)
            .map(Some)
            .or_else(|mut error| {
                self.print_kept()?;
                for fault in &mut error.diagnostics {
                    fault.message += ", with the edits in this folder; nothing is written";
                }
                Err(report::failure(folder, &error, Human))
            })
    }

    fn print_kept(&self) -> Result<(), Failure> {
        let kept = self.items.iter().filter(|item| item.fate == Fate::Kept);
        files::print(kept.map(|item| item.remarks.as_str()).collect::<String>())
    }
}

/// Tells what was done, and fails if a file could not be brought up to date. The first items are
/// the instances.
fn conclude(
    items: &[Item],
    instance_count: usize,
    left: &str,
    hints: &BTreeSet<String>,
) -> Result<(), Failure> {
    let instances = &items[..instance_count];
    let count = |fate| instances.iter().filter(|item| item.fate == fate).count();
    let [new, changed, unchanged, kept] =
        [Fate::New, Fate::Changed, Fate::Unchanged, Fate::Kept].map(count);
    let remarks: String = items.iter().map(|item| item.remarks.as_str()).collect();
    files::print(format!(
        "{remarks}{left}{new} new, {changed} changed, {unchanged} unchanged, {kept} kept as edited\n"
    ))?;
    if items.iter().all(|item| item.fate != Fate::Kept) {
        return Ok(());
    }
    let mut message = format!(
        "error[{}]: some instances are left as they are, and are not up to date\n",
        Code::Edited
    );
    for hint in hints {
        message += &format!("  hint: {hint}\n");
    }
    report::to_stderr(&message);
    Err(Failure::Faults)
}
