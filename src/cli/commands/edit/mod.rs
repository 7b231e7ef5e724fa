//! `edit`: serves the editor's page on loopback, and keeps its one file.

mod page;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use diagrammar::{Editor, Error, FileRole};
use serde_json::{Value as Json, json};

use crate::arguments::Edit;
use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::http::{Request, Response, Server};
use crate::{files, ledger, options, report, snippet};

/// A notice has room for only so many of the faults of a file.
const FAULTS_IN_NOTICE: usize = 3;

pub fn run(arguments: &Edit) -> Result<(), Failure> {
    let document = Mutex::new(Document::open(arguments)?);
    let server = Server::new(arguments.port)
        .map_err(|error| Failure::Usage(format!("cannot start the editor: {error}")))?;
    files::print(format!("{}\n", server.url()))?;
    report::to_stderr(
        "The editor is at this address. Save in the page, then stop here with Ctrl+C.\n",
    );
    if !arguments.no_browser {
        open_browser(&server.url());
    }
    server.serve(|request| answer(&document, request));
    Ok(())
}

/// The address has been printed, so a failure here costs the user one click.
fn open_browser(url: &str) {
    let opener = if cfg!(windows) {
        "explorer"
    } else if cfg!(target_os = "macos") {
        "open"
    } else {
        "xdg-open"
    };
    _ = Command::new(opener)
        .arg(url)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
}

fn answer(document: &Mutex<Document>, request: Request) -> Response {
    match request {
        Request::Get { path: "" } => page::file("index.html"),
        Request::Get { path } => page::file(path),
        Request::Post { path, body } => {
            let mut document = document.lock().unwrap_or_else(PoisonError::into_inner);
            document.post(path, body)
        }
    }
}

/// The editor, which knows nothing of files, together with its file.
struct Document {
    editor: Editor,
    file: Option<PathBuf>,
    /// What the file held when it was last read or written. `None` if it was not there.
    on_disk: Option<Vec<u8>>,
    is_watching: bool,
    /// Why the watched file cannot be read just now.
    fault: Option<String>,
}

/// What became of a command of the page.
enum Outcome {
    /// It was carried out here, with this result.
    Done(Json),
    /// It was not carried out, and the user is told why.
    Refused(String),
    /// It has nothing to do with the file.
    ForEditor,
}

impl Document {
    fn open(arguments: &Edit) -> Result<Self, Failure> {
        let mut editor = Editor::new(options::from_flags(&arguments.reading, Human)?);
        if arguments.watch {
            editor.forbid_edits();
        }
        let mut on_disk = None;
        if let Some(file) = &arguments.file {
            let is_saved_in_place = is_svg(file) && !arguments.watch;
            if is_saved_in_place {
                ledger::refuse_input(file)?;
            }
            let is_to_be_made = is_saved_in_place && !file.exists();
            if !is_to_be_made {
                let bytes = snippet::read_quotable(file, FileRole::Input)?;
                report::or_fail(editor.open(&file.to_string_lossy(), &bytes), file, Human)?;
                on_disk = Some(bytes);
            }
        }
        let mut document = Self {
            editor,
            file: arguments.file.clone(),
            on_disk,
            is_watching: arguments.watch,
            fault: None,
        };
        document.mark_loaded();
        Ok(document)
    }

    fn post(&mut self, path: &str, body: &[u8]) -> Response {
        if path == "command"
            && let Ok(command) = serde_json::from_slice(body)
        {
            let outcome = self.obey(&command);
            return self.reply(&command, outcome);
        }
        if path == "open" && !self.is_watching {
            let outcome = match self.editor.open("", body) {
                Ok(()) => {
                    // The page does not tell where the file lies, so it has no place to be saved.
                    self.file = None;
                    self.on_disk = None;
                    Outcome::Done(Json::Null)
                }
                Err(error) => Outcome::Refused(first_faults(&error)),
            };
            return self.reply(&json!({}), outcome);
        }
        Response::plain("400 Bad Request", "There is no such command.")
    }

    fn obey(&mut self, command: &Json) -> Outcome {
        match command["do"].as_str().unwrap_or_default() {
            "follow" if self.is_watching => Outcome::Done(self.follow().into()),
            "save" if !self.is_watching => self.save(command),
            "download" => Outcome::Done(json!({ "download": self.editor.svg() })),
            _ => Outcome::ForEditor,
        }
    }

    /// Every reply has the state of the editor and of the file.
    fn reply(&mut self, command: &Json, outcome: Outcome) -> Response {
        let state = json!({ "do": "state", "version": command["version"] });
        let mut reply = match outcome {
            Outcome::ForEditor => self.editor.answer(command),
            _ => self.editor.answer(&state),
        };
        match outcome {
            Outcome::Done(result) => reply["result"] = result,
            Outcome::Refused(notice) => reply["notice"] = notice.into(),
            Outcome::ForEditor => {}
        }
        let name = self.file.as_deref().and_then(Path::file_name);
        reply["file"] = json!({
            "name": name.map(|name| name.to_string_lossy()),
            "watching": self.is_watching,
            "fault": self.fault,
        });
        Response::ok("application/json", reply.to_string())
    }

    /// Returns whether the file has changed. One that is half written is tried again when it
    /// changes next.
    fn follow(&mut self) -> bool {
        let Some(file) = &self.file else {
            return false;
        };
        let Ok(bytes) = std::fs::read(file) else {
            return false;
        };
        if self.on_disk.as_ref() == Some(&bytes) {
            return false;
        }
        let opened = self.editor.open(&file.to_string_lossy(), &bytes);
        self.fault = opened.err().map(|error| error.to_string());
        self.on_disk = Some(bytes);
        self.mark_loaded();
        true
    }

    /// Only an SVG is saved in place. For any other file, or none, the page offers a download.
    fn save(&mut self, command: &Json) -> Outcome {
        let file = match &self.file {
            Some(file) if files::has_extension(file, &[self.editor.extension()]) => file.clone(),
            _ => {
                let svg = self.editor.svg();
                self.mark_saved();
                return Outcome::Done(json!({ "download": svg }));
            }
        };
        if std::fs::read(&file).ok() != self.on_disk {
            return Outcome::Refused(format!(
                "{} has changed on disk, so it was not overwritten. Download keeps your drawing.",
                file.display()
            ));
        }
        if command["confirmed"] != true
            && is_svg(&file)
            && let Some(bytes) = &self.on_disk
            && !Editor::is_own(bytes)
        {
            let question = "This file was made in another tool. \
                Saving turns it into plain SVG, without its layers, colours and bitmaps.";
            return Outcome::Done(json!({ "confirm": question }));
        }
        self.overwrite(&file)
    }

    fn overwrite(&mut self, file: &Path) -> Outcome {
        let contents = match self.editor.contents() {
            Ok(contents) => contents,
            Err(refusal) => return Outcome::Refused(refusal),
        };
        match files::save_input(file, &contents) {
            Ok(()) => {}
            Err(Failure::Usage(message)) => return Outcome::Refused(message),
            Err(_) => return Outcome::Refused(String::new()),
        }
        self.on_disk = Some(contents);
        self.mark_saved();
        Outcome::Done(json!({ "remark": format!("Saved {}.", file.display()) }))
    }

    /// The drawing is that of the file, and there is nothing to undo.
    fn mark_loaded(&mut self) {
        self.editor.settle(true);
    }

    /// The drawing is that of the file, and edits can still be undone.
    fn mark_saved(&mut self) {
        self.editor.settle(false);
    }
}

fn is_svg(file: &Path) -> bool {
    files::has_extension(file, &["svg"])
}

fn first_faults(error: &Error) -> String {
    let faults = error.diagnostics.iter().take(FAULTS_IN_NOTICE);
    let messages: Vec<&str> = faults.map(|fault| fault.message.as_str()).collect();
    messages.join("; ")
}
