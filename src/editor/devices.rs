//! The sheet of devices that a template is shown with, and the row that is chosen.
//!
//! The ink is always that of the template, so its formulas are what is edited and saved. The code,
//! the faults and Run are those of the chosen row.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::messages::Request;
use super::{Done, Editor};
use crate::base::diagnostic::Error;
use crate::drawing::Drawing;
use crate::template::{Preview, Sheet};
use crate::translate::options::Options;

pub(super) const COMMANDS: &[Command] = &[Command::query("choose device", choose)];

/// As `expand` writes instances.
const USUAL_FORMAT: &str = "st";

#[derive(Default)]
pub(super) struct Devices {
    sheet: Option<Result<Arc<Sheet>, Error>>,
    /// By its tag, so that the choice outlasts a change to the sheet.
    chosen: String,
    /// Whether the page has yet to hear of them.
    pub is_news: bool,
}

/// What a template is filled in with.
pub(super) enum Device {
    NoSheet,
    /// The sheet cannot be read.
    Unreadable(Error),
    /// No row of the sheet is for this template.
    NoRow,
    Row(Arc<Sheet>, usize),
}

impl Device {
    pub fn preview(&self, template: &Drawing, options: &Options) -> Preview {
        let row = match self {
            Device::Row(sheet, row) => Some((&**sheet, *row)),
            _ => None,
        };
        let mut preview = Preview::of(template, row, options);
        if let Device::Unreadable(error) = self {
            let faults = error.diagnostics.iter().cloned();
            preview.report.diagnostics.splice(..0, faults);
        }
        preview
    }

    /// Why a template without faults has no code.
    pub fn advice(&self) -> Option<&'static str> {
        match self {
            Device::NoSheet => Some(
                "This template has no faults. To see and run the program of a device, \
                 start the editor with --sheet and a sheet of devices.",
            ),
            Device::NoRow => Some(
                "This template has no faults, but no row of the sheet is for it. \
                 Put the name of its file into the column TEMPLATE.",
            ),
            Device::Unreadable(_) | Device::Row(..) => None,
        }
    }
}

fn choose(editor: &mut Editor, request: Request) -> Done {
    editor.devices.chosen = request.text("tag").into();
    editor.show_other_device();
    Ok(Json::Null)
}

impl Editor {
    /// The sheet that a template is shown with, or why it cannot be read just now.
    pub fn use_devices(&mut self, sheet: Result<Sheet, Error>) {
        self.devices.sheet = Some(sheet.map(Arc::new));
        self.show_other_device();
    }

    pub(super) fn show_other_device(&mut self) {
        self.devices.is_news = true;
        self.running = None;
        self.check_whole();
    }

    pub(super) fn is_template(&self) -> bool {
        self.checked.findings.switched_off.is_some()
    }

    /// To be called when a file has been opened and read.
    pub(super) fn choose_format_for_template(&mut self) {
        if self.is_template() && self.options.format.is_none() {
            self.choose_format(USUAL_FORMAT);
            self.check_whole();
        }
    }

    /// The chosen row, or else the first that is for this file.
    pub(super) fn device(&self) -> Device {
        let sheet = match &self.devices.sheet {
            None => return Device::NoSheet,
            Some(Err(error)) => return Device::Unreadable(error.clone()),
            Some(Ok(sheet)) => sheet,
        };
        let rows = sheet.devices_of(&self.document.file.name);
        let chosen = rows.iter().find(|(_, tag)| *tag == self.devices.chosen);
        match chosen.or(rows.first()) {
            Some((row, _)) => Device::Row(sheet.clone(), *row),
            None => Device::NoRow,
        }
    }

    /// The tags to choose from, and the position of the chosen one.
    pub(super) fn devices_message(&self) -> Json {
        let Device::Row(sheet, chosen) = self.device() else {
            return json!({ "tags": [], "chosen": 0 });
        };
        let rows = sheet.devices_of(&self.document.file.name);
        json!({
            "tags": Vec::from_iter(rows.iter().map(|(_, tag)| tag)),
            "chosen": rows.iter().position(|(row, _)| *row == chosen),
        })
    }
}
