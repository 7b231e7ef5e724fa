//! `edit`: serves the editor's page on loopback, and keeps its one file.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use diagrammar::Editor;
use serde_json::{Value as Json, json};

use crate::arguments::{Editing, Reading, ReportFormat};
use crate::http::{Response, Server};
use crate::{Failure, files, grammars, report};

macro_rules! page_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../editor/page/", $name)))),*] };
}

const PAGE: [(&str, &str); 9] = page_files![
    "index.html",
    "style.css",
    "main.js",
    "server.js",
    "canvas.js",
    "gestures.js",
    "panels.js",
    "live.js",
    "blocks.js"
];

struct Desk {
    editor: Editor,
    file: Option<PathBuf>,
    /// What the file held when it was last read or written. `None` if it was not there.
    known: Option<Vec<u8>>,
    is_watching: bool,
    /// Why the watched file cannot be read just now.
    fault: Option<String>,
}

pub fn run(editing: &Editing, reading: &Reading) -> Result<(), Failure> {
    let editor = Editor::new(grammars::options(reading, ReportFormat::Human)?);
    let mut desk = Desk {
        editor,
        file: editing.file.clone(),
        known: None,
        is_watching: editing.watch,
        fault: None,
    };
    if let Some(file) = editing
        .file
        .as_deref()
        .filter(|file| file.exists() || editing.watch || !is_svg(file))
    {
        let bytes = files::read(file)?;
        desk.editor
            .open(&file.to_string_lossy(), &bytes)
            .map_err(|error| grammars::faulty(file, &error, ReportFormat::Human))?;
        desk.known = Some(bytes);
    }
    desk.editor.settle(true);

    let server = Server::new(editing.port)
        .map_err(|error| Failure::Usage(format!("cannot start the editor: {error}")))?;
    files::write(None, &format!("{}\n", server.url()))?;
    report::to_stderr(
        "The editor is at this address. Save in the page, then stop here with Ctrl+C.\n",
    );
    if !editing.no_browser {
        open_browser(&server.url());
    }
    let desk = Mutex::new(desk);
    server.serve(|path, body| match body {
        Some(body) => desk
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .serve(path, &body),
        None => page_file(if path.is_empty() { "index.html" } else { path }),
    });
    Ok(())
}

fn page_file(name: &str) -> Response {
    let Some((_, text)) = PAGE.iter().find(|file| file.0 == name) else {
        return Response::plain("404 Not Found", "There is no such page.");
    };
    let kind = [(".html", "text/html"), (".css", "text/css")]
        .iter()
        .find(|kind| name.ends_with(kind.0))
        .map_or("text/javascript", |kind| kind.1);
    Response {
        status: "200 OK",
        kind,
        body: (*text).into(),
    }
}

fn is_svg(file: &Path) -> bool {
    file.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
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
    let quiet = std::process::Stdio::null;
    _ = std::process::Command::new(opener)
        .arg(url)
        .stdin(quiet())
        .stdout(quiet())
        .stderr(quiet())
        .spawn();
}

impl Desk {
    fn serve(&mut self, path: &str, body: &[u8]) -> Response {
        let (command, outcome) = match (path, serde_json::from_slice::<Json>(body)) {
            ("command", Ok(command)) => (command.clone(), self.obey(&command)),
            ("open", _) if !self.is_watching => {
                let opened = self.editor.open("", body).map(|()| Some(Json::Null));
                (
                    json!({}),
                    opened.map_err(|error| {
                        error
                            .diagnostics
                            .iter()
                            .take(3)
                            .map(|found| found.message.as_str())
                            .collect::<Vec<_>>()
                            .join("; ")
                    }),
                )
            }
            _ => return Response::plain("400 Bad Request", "There is no such command."),
        };
        let own = json!({ "do": "state", "version": command["version"] });
        let mut reply = self
            .editor
            .answer(if outcome == Ok(None) { &command } else { &own });
        match outcome {
            Ok(Some(result)) => reply["result"] = result,
            Ok(None) => {}
            Err(notice) => reply["notice"] = notice.into(),
        }
        let name = self
            .file
            .as_deref()
            .and_then(Path::file_name)
            .map(|name| name.to_string_lossy());
        reply["file"] = json!({ "name": name, "watching": self.is_watching, "fault": self.fault });
        Response {
            status: "200 OK",
            kind: "application/json",
            body: reply.to_string(),
        }
    }

    /// `None` if the command is the editor's own.
    fn obey(&mut self, command: &Json) -> Result<Option<Json>, String> {
        match command["do"].as_str().unwrap_or_default() {
            "follow" if self.is_watching => Ok(Some(self.follow().into())),
            "state" | "choose" | "link" | "scan" | "stop" | "look" => Ok(None),
            "offers" if self.is_watching => Ok(Some(json!({ "edits": [] }))),
            _ if self.is_watching => Err("This window only follows the file.".into()),
            "save" => self.save(command["confirmed"] == true).map(Some),
            "download" => Ok(Some(json!({ "download": self.editor.svg() }))),
            _ => Ok(None),
        }
    }

    /// Returns whether the file has changed. One that is half written is tried again when it changes next.
    fn follow(&mut self) -> bool {
        let Some((file, bytes)) = self
            .file
            .as_ref()
            .and_then(|file| Some((file, std::fs::read(file).ok()?)))
        else {
            return false;
        };
        let is_new = self.known.as_ref() != Some(&bytes);
        if is_new {
            self.fault = self
                .editor
                .open(&file.to_string_lossy(), &bytes)
                .err()
                .map(|error| error.to_string());
            self.editor.settle(true);
            self.known = Some(bytes);
        }
        is_new
    }

    fn save(&mut self, is_confirmed: bool) -> Result<Json, String> {
        let Some(file) = self.file.as_deref().filter(|file| is_svg(file)) else {
            let svg = self.editor.svg();
            self.editor.settle(false);
            return Ok(json!({ "download": svg }));
        };
        if std::fs::read(file).ok() != self.known {
            return Err(format!(
                "{} has changed on disk, so it was not overwritten. Download keeps your drawing.",
                file.display()
            ));
        }
        if !is_confirmed
            && self
                .known
                .as_deref()
                .is_some_and(|known| !Editor::is_own(known))
        {
            return Ok(
                json!({ "confirm": "This file was made in another tool. Saving turns it into plain SVG, without its layers, colours and bitmaps." }),
            );
        }
        let svg = self.editor.svg();
        files::write(Some(file), &svg).map_err(|failure| {
            if let Failure::Usage(message) = failure {
                message
            } else {
                String::new()
            }
        })?;
        self.known = Some(svg.into_bytes());
        self.editor.settle(false);
        Ok(json!({ "remark": format!("Saved {}.", file.display()) }))
    }
}
