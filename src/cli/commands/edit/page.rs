//! The files of the editor's page, which are built into the command.

use crate::http::Response;

macro_rules! built_in {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../../editor/page/", $name)))),*]
    };
}

/// The name and the text of each.
const FILES: &[(&str, &str)] = built_in![
    "blocks.js",
    "canvas.js",
    "code.js",
    "devices.js",
    "dialogs.js",
    "faults.js",
    "files.js",
    "gestures.js",
    "index.html",
    "keys.js",
    "live.js",
    "look.js",
    "main.js",
    "mending.js",
    "naming.js",
    "offers.js",
    "outline.js",
    "pages.js",
    "palette.js",
    "panels.js",
    "ports.js",
    "results.js",
    "server.js",
    "style.css",
    "types.js",
    "wizard.js",
];

pub fn file(path: &str) -> Response {
    let Some((_, text)) = FILES.iter().find(|(name, _)| *name == path) else {
        return Response::plain("404 Not Found", "There is no such page.");
    };
    let media_type = match path.rsplit_once('.') {
        Some((_, "html")) => "text/html",
        Some((_, "css")) => "text/css",
        _ => "text/javascript",
    };
    Response::ok(media_type, text.to_string())
}
