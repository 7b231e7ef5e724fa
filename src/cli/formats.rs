//! How the names of formats and the extensions of files go together.

/// The extension of a file in this format.
pub fn extension_of(format: &str) -> &str {
    match format {
        "text" => "txt",
        "plcopen" => "xml",
        "bloqqi" => "dia",
        _ => format,
    }
}

/// The format that an extension in lower case may stand for. `txt` does not ask for `text`, since
/// any language may be kept in such a file.
pub fn format_of(extension: &str) -> &str {
    match extension {
        "xml" => "plcopen",
        "dia" => "bloqqi",
        _ => extension,
    }
}
