//! `edit`: serves the editor's page on loopback, and does for it all that has to do with files.
//!
//! The `session` ties the editor to its file. `saving` writes that file, `corrections` the one
//! beside it, and `recovery` what is not saved yet. `downloads` hands out the results.

mod corrections;
mod downloads;
mod page;
mod recovery;
mod saving;
mod session;

use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::Value as Json;

use self::session::Session;
use crate::arguments::Edit;
use crate::failure::Failure;
use crate::http::{Request, Response, Server};
use crate::{files, report};

/// On failure, what to tell the user.
type Done<T = Json> = Result<T, String>;

pub fn run(arguments: &Edit) -> Result<(), Failure> {
    let session = Mutex::new(Session::start(arguments)?);
    let server = Server::new(arguments.port)
        .map_err(|error| Failure::Usage(format!("cannot start the editor: {error}")))?;
    files::print(format!("{}\n", server.url()))?;
    report::to_stderr(
        "The editor is at this address. Save in the page, then stop here with Ctrl+C.\n",
    );
    if !arguments.no_browser {
        open_browser(&server.url());
    }
    server.serve(|request| answer(&session, request));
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

fn answer(session: &Mutex<Session>, request: Request) -> Response {
    match request {
        Request::Get { path: "" } => page::file("index.html"),
        Request::Get { path } => match path.strip_prefix("print/") {
            Some(number) => print_of_page(session, number),
            None => page::file(path),
        },
        Request::Post { path, body } => post(&mut lock(session), path, body)
            .unwrap_or_else(|| Response::plain("400 Bad Request", "There is no such command.")),
    }
}

/// A body is one line of JSON. That of `open` goes on with the bytes of the file.
fn post(session: &mut Session, path: &str, body: &[u8]) -> Option<Response> {
    let mut parts = body.splitn(2, |byte| *byte == b'\n');
    let request: Json = serde_json::from_slice(parts.next()?).ok()?;
    let reply = match path {
        "command" => session.answer(&request),
        "open" => session.open_upload(&request, parts.next()?),
        "status" => session.status(),
        "download" => return Some(downloads::answer(session, &request)),
        _ => return None,
    };
    Some(Response::ok("application/json", reply.to_string()))
}

/// It is drawn without the lock, so that no edit waits for it.
fn print_of_page(session: &Mutex<Session>, number: &str) -> Response {
    let print = number
        .parse()
        .ok()
        .and_then(|own| lock(session).editor.print_of_page(own));
    match print.and_then(|draw| draw()) {
        Some(svg) => Response::ok("image/svg+xml", svg),
        None => Response::plain("404 Not Found", "There is no picture of this page."),
    }
}

fn lock(session: &Mutex<Session>) -> MutexGuard<'_, Session> {
    session.lock().unwrap_or_else(PoisonError::into_inner)
}

fn as_notice(failure: Failure) -> String {
    match failure {
        Failure::Usage(message) => message,
        Failure::Faults | Failure::Unfinished => "That failed. The terminal says why.".into(),
    }
}
