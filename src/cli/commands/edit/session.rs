//! The editor, which knows nothing of files, together with its file.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use diagrammar::{Editor, Error, FileRole, Sheet};
use serde_json::{Value as Json, json};

use super::corrections::CorrectionsFile;
use super::recovery::Recovery;
use super::{Done, as_notice};
use crate::arguments::Edit;
use crate::arguments::ReportFormat::Human;
use crate::commands::expand::read_sheet;
use crate::failure::Failure;
use crate::{files, input, ledger, options, report, snippet};

/// The files that Save writes in place. They need not exist yet.
const SAVED_IN_PLACE: [&str; 2] = ["svg", "dia"];
/// A notice has room for only so many of the faults of a file.
const FAULTS_IN_NOTICE: usize = 3;

pub struct Session {
    pub editor: Editor,
    /// `None` for a new drawing, and for a file that the page has opened: a browser does not tell
    /// where that lies.
    pub file: Option<WatchedFile>,
    /// Where new files go: beside the file that the command was given, or else the working folder.
    pub folder: PathBuf,
    pub corrections: Option<CorrectionsFile>,
    /// The sheet of devices.
    devices: Option<WatchedFile>,
    /// The other files that the flags name.
    pub inputs: Vec<PathBuf>,
    pub recovery: Recovery,
    /// What has become of the file since it was opened or saved.
    pub on_disk: OnDisk,
    is_watching: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum OnDisk {
    Same,
    Changed,
    Gone,
}

/// A file that other programs may change.
pub struct WatchedFile {
    pub path: PathBuf,
    /// Its time and its size at the last look, if it was there.
    stamp: Option<(SystemTime, u64)>,
    is_first_look: bool,
}

impl WatchedFile {
    /// The first look counts as a change, as there may have been one since the file was read.
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            stamp: None,
            is_first_look: true,
        }
    }

    /// One that has just been read.
    pub fn seen(path: PathBuf) -> Self {
        let mut file = Self::new(path);
        file.was_touched();
        file
    }

    /// Whether it may have changed since the last call.
    pub fn was_touched(&mut self) -> bool {
        let metadata = fs::metadata(&self.path).ok();
        let stamp = metadata.and_then(|own| Some((own.modified().ok()?, own.len())));
        let is_other = std::mem::replace(&mut self.stamp, stamp) != stamp;
        std::mem::take(&mut self.is_first_look) || is_other
    }
}

impl Session {
    pub fn start(arguments: &Edit) -> Result<Self, Failure> {
        let mut reading = arguments.reading.clone();
        let corrections = reading.corrections.take();
        let mut options = options::from_flags(&reading, Human)?;
        options = options::with_writing_flags(options, &arguments.writing);
        // The page always shows the sound networks, and says that they are not all.
        options = options.partial(false);
        if let Some(format) = &arguments.to {
            if format == "fmu" {
                return Err(Failure::Usage(
                    "an FMU cannot be shown; download it in the page".into(),
                ));
            }
            options = options.format(format);
        }
        let sheet = arguments.sheet.as_deref();
        // One that is faulty from the start is refused, as `expand` refuses it.
        let devices = read_sheet(sheet, Human)?;
        let inputs = ledger::inputs();
        let mut corrections = corrections.map(CorrectionsFile::new);
        if let Some(file) = &mut corrections {
            options = options.corrections(file.load()?);
        }

        let mut editor = Editor::new(options);
        editor.select_pages(&reading.pages);
        if sheet.is_some() {
            editor.use_devices(Ok(devices));
        }
        if arguments.watch {
            editor.forbid_edits();
        }
        let file = arguments.file.as_deref();
        if let Some(path) = file {
            open_named(&mut editor, path, arguments)?;
        }
        let file = file.filter(|path| !files::is_standard_stream(path));
        let folder: PathBuf = file.and_then(Path::parent).unwrap_or(Path::new("")).into();
        Ok(Self {
            editor,
            recovery: Recovery::start(file, &folder, !arguments.watch),
            file: file.map(|path| WatchedFile::new(path.into())),
            folder,
            corrections,
            devices: sheet.map(|path| WatchedFile::seen(path.into())),
            inputs,
            on_disk: OnDisk::Same,
            is_watching: arguments.watch,
        })
    }

    /// Carries out a command of the page, here or in the editor.
    pub fn answer(&mut self, request: &Json) -> Json {
        let obey = match request["do"].as_str().unwrap_or_default() {
            "save" => Self::save,
            "reload" => Self::reload,
            "correct" => Self::correct,
            "restore" => Self::restore,
            "discard" => Self::discard,
            _ => {
                let reply = self.editor.answer(request);
                return self.finish(reply);
            }
        };
        let outcome = self
            .check_may_change(request)
            .and_then(|()| obey(self, request));
        self.reply(request, outcome)
    }

    /// Opens a file that was picked or dropped in the page.
    pub fn open_upload(&mut self, request: &Json, bytes: &[u8]) -> Json {
        let outcome = self.check_may_change(request).and_then(|()| {
            if let Some(question) = self.ask_about_unsaved_work(request) {
                return Ok(question);
            }
            let name = Path::new(request["name"].as_str().unwrap_or_default());
            let name = name.file_name().unwrap_or_default().to_string_lossy();
            self.editor
                .open_another(&name, bytes)
                .map_err(|error| first_faults(&name, &error))?;
            self.set_file(None);
            self.corrections = None;
            Ok(Json::Null)
        });
        self.reply(request, outcome)
    }

    /// A window that is behind would act on a drawing which its user has not seen.
    fn check_may_change(&self, request: &Json) -> Done<()> {
        if self.is_watching {
            return Err("This window only follows the file.".into());
        }
        self.editor.check_is_current(request)
    }

    /// `None` if nothing would be lost, or if the user has agreed to that.
    pub fn ask_about_unsaved_work(&self, request: &Json) -> Option<Json> {
        let is_settled = self.editor.is_saved() || request["discard"] == true;
        (!is_settled).then(|| json!({ "unsaved": true }))
    }

    pub fn set_file(&mut self, path: Option<PathBuf>) {
        self.file = path.map(WatchedFile::new);
        self.on_disk = OnDisk::Same;
    }

    /// Takes the version that is on disk.
    fn reload(&mut self, request: &Json) -> Done {
        if let Some(question) = self.ask_about_unsaved_work(request) {
            return Ok(question);
        }
        let path = &self.file.as_ref().ok_or("There is no file.")?.path;
        let bytes = files::read(path).map_err(as_notice)?;
        let name = name_of(path);
        self.editor
            .reload(&bytes)
            .map_err(|error| first_faults(&name, &error))?;
        self.on_disk = OnDisk::Same;
        Ok(Json::Null)
    }

    /// What the page asks for every moment. If the `stamp` is new to it, it asks for the rest.
    pub fn status(&mut self) -> Json {
        self.follow_file();
        self.follow_corrections();
        self.follow_devices();
        json!({ "stamp": self.editor.stamp(), "file": self.file_message() })
    }

    /// A spreadsheet program takes the file away for a moment when it saves. Then the last version
    /// stays.
    fn follow_devices(&mut self) {
        if let Some(file) = &mut self.devices
            && file.was_touched()
            && let Ok(bytes) = files::read(&file.path)
        {
            let sheet = Sheet::read(&file.path.to_string_lossy(), bytes);
            self.editor.use_devices(sheet);
        }
    }

    fn follow_file(&mut self) {
        let Some(file) = &mut self.file else {
            return;
        };
        if !file.was_touched() {
            return;
        }
        let found = files::read(&file.path);
        let is_same = found
            .as_ref()
            .is_ok_and(|bytes| bytes == self.editor.file().1);
        if !self.is_watching {
            self.on_disk = match found {
                Ok(_) if is_same => OnDisk::Same,
                Ok(_) => OnDisk::Changed,
                // A new document has no file yet.
                Err(_) if self.editor.file().1.is_empty() => OnDisk::Same,
                Err(_) => OnDisk::Gone,
            };
            return;
        }
        if is_same && self.on_disk == OnDisk::Same {
            return;
        }
        // One that is half written is tried again when it changes next.
        self.on_disk = OnDisk::Gone;
        match found.map(|bytes| self.editor.reload(&bytes)) {
            Ok(Ok(())) => self.on_disk = OnDisk::Same,
            Ok(Err(error)) => self.editor.show_as_unreadable(error),
            Err(failure) => self.editor.show_as_lost(&as_notice(failure)),
        }
    }

    fn reply(&mut self, request: &Json, outcome: Done) -> Json {
        let mut reply = self
            .editor
            .answer(&json!({ "do": "state", "version": request["version"] }));
        match outcome {
            Ok(result) => reply["result"] = result,
            Err(notice) => reply["notice"] = notice.into(),
        }
        self.finish(reply)
    }

    /// Every reply tells of the file, and no edit is answered before it is safe from a crash.
    fn finish(&mut self, mut reply: Json) -> Json {
        let path = self.file.as_ref().map(|file| file.path.as_path());
        self.recovery.keep(&mut self.editor, path);
        reply["file"] = self.file_message();
        reply
    }

    /// That of the document, without its folder. `None` for a new drawing.
    pub fn name(&self) -> Option<String> {
        let path = self
            .file
            .as_ref()
            .map_or(Path::new(self.editor.file().0), |own| &own.path);
        Some(name_of(path)).filter(|name| !name.is_empty())
    }

    /// The name of a file that goes with the document, such as `motor.st`.
    pub fn name_with(&self, extension: &str) -> String {
        let name = self.name().unwrap_or("drawing".into());
        name_of(&Path::new(&name).with_extension(extension))
    }

    fn file_message(&self) -> Json {
        json!({
            "name": self.name(),
            "folder": std::path::absolute(self.folder.join(".")).ok().map(|own| own.display().to_string()),
            "watching": self.is_watching,
            "disk": match self.on_disk {
                OnDisk::Same => "same",
                OnDisk::Changed => "changed",
                OnDisk::Gone => "gone",
            },
            "corrections": name_of(&self.corrections_path()),
            "takesCorrections": self.editor.is_from_another_tool(),
        "recovered": self.recovery.offer(),
            "trouble": self.recovery.trouble().or(self.corrections_trouble()),
        })
    }
}

fn open_named(editor: &mut Editor, path: &Path, arguments: &Edit) -> Result<(), Failure> {
    if files::has_extension(path, &SAVED_IN_PLACE) && !arguments.watch {
        ledger::refuse_input(path)?;
        if !path.exists() {
            if files::has_extension(path, &["dia"]) {
                report::or_fail(editor.open(&path.to_string_lossy(), b""), path, Human)?;
            }
            return check_folder_of(path);
        }
    }
    let bytes = snippet::read_quotable(path, FileRole::Input)?;
    if !arguments.reading.pages.is_empty() {
        input::source_from(path, &bytes, &arguments.reading, Human)?;
    }
    report::or_fail(editor.open(&path.to_string_lossy(), &bytes), path, Human)
}

/// It is better known before the drawing is made that it cannot be saved.
pub fn check_folder_of(path: &Path) -> Result<(), Failure> {
    let folder = files::folder_of(path);
    if folder.is_dir() {
        return Ok(());
    }
    let (path, folder) = (path.display(), folder.display());
    Err(Failure::Usage(format!(
        "cannot make {path}: there is no folder {folder}"
    )))
}

pub fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

pub fn first_faults(name: &str, error: &Error) -> String {
    let faults = error.diagnostics.iter().take(FAULTS_IN_NOTICE);
    let messages: Vec<&str> = faults.map(|fault| fault.message.as_str()).collect();
    format!("{name} cannot be opened: {}.", messages.join("; "))
}
