//! Opens the zip archive that an FMU is, and unpacks it into a temporary folder.

use std::collections::BTreeSet;
use std::fmt::{Display, Write as _};
use std::fs::{self, File};
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::{self, Limit};
use crate::c::fmu::{library_path, platform};

const DESCRIPTION: &str = "modelDescription.xml";
/// What a file or a folder takes on a disk even if it is empty, in bytes.
const BLOCK: usize = 4096;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// That of each entry. None leads out of the folder that it is joined to.
    paths: Vec<PathBuf>,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        limit::check_size(bytes)?;
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut paths = Vec::new();
        for number in 0..zip.len() {
            let entry = zip.by_index_raw(number).map_err(damaged)?;
            let Some(path) = entry.enclosed_name() else {
                let name = String::from_utf8_lossy(entry.name_raw());
                return Err(damaged(format!("`{name}` lies outside it")));
            };
            paths.push(path);
        }
        Ok(Self { zip, paths })
    }

    pub fn description(&mut self) -> Result<Vec<u8>, Diagnostic> {
        let is_description = |path: &PathBuf| path == Path::new(DESCRIPTION);
        let Some(number) = self.paths.iter().position(is_description) else {
            let message =
                format!("the archive is no FMU, since it has no {DESCRIPTION} at its top");
            return Err(Diagnostic::error(Code::BadFmu, message).hint("export the model again"));
        };
        self.content(number, 0)
    }

    /// The path of the binary for this machine.
    pub fn binary(&self, identifier: &str) -> Result<PathBuf, Diagnostic> {
        let wanted = library_path(identifier);
        if let Some(path) = self.paths.iter().find(|path| *path == Path::new(&wanted)) {
            return Ok(path.clone());
        }
        let (own, offered) = (platform(), self.platforms());
        let message = if offered.contains(&own) {
            format!("the FMU lacks its binary {wanted}")
        } else if offered.is_empty() {
            format!("the FMU has no binary, and needs one for {own}")
        } else {
            let offered = Vec::from_iter(offered).join(", ");
            format!(
                "the FMU is for another platform: it has binaries for {offered}, and none for {own}"
            )
        };
        let hint = format!("export the model again, with a binary for {own}");
        Err(Diagnostic::error(Code::BadFmu, message).hint(hint))
    }

    /// The folders below `binaries` that hold anything.
    fn platforms(&self) -> BTreeSet<String> {
        let mut platforms = BTreeSet::new();
        for path in &self.paths {
            let parts: Vec<_> = path.iter().collect();
            if let [top, platform, _, ..] = parts[..]
                && top == "binaries"
            {
                platforms.insert(platform.to_string_lossy().into());
            }
        }
        platforms
    }

    /// The folder is removed when it is dropped. A link in the archive becomes a plain file, so
    /// nothing can be written through it.
    pub fn unpack(&mut self) -> Result<TempDir, Diagnostic> {
        let folder = private_folder().map_err(not_unpacked)?;
        let mut size = 0;
        for number in 0..self.paths.len() {
            size += BLOCK * self.paths[number].iter().count();
            let content = self.content(number, size)?;
            size += content.len();

            let path = folder.path().join(&self.paths[number]);
            let entry = self.zip.by_index_raw(number).map_err(damaged)?;
            let written = match entry.is_dir() {
                true => fs::create_dir_all(path),
                false => write_file(&path, &content),
            };
            written.map_err(not_unpacked)?;
        }
        Ok(folder)
    }

    /// `size_so_far` is what the entries before it have unpacked to.
    fn content(&mut self, number: usize, size_so_far: usize) -> Result<Vec<u8>, Diagnostic> {
        let name = self.paths[number].display();
        let damaged = |cause: &dyn Display| damaged(format!("{name}: {cause}"));
        let entry = self.zip.by_index(number).map_err(|error| damaged(&error))?;
        let room = Limit::UnpackedSize.get().saturating_sub(size_so_far);
        let mut content = Vec::new();
        let read = entry.take(room as u64 + 1).read_to_end(&mut content);
        read.map_err(|error| damaged(&error))?;
        Limit::UnpackedSize.check(size_so_far + content.len(), "the FMU unpacks to over")?;
        Ok(content)
    }
}

/// Nobody else may put another binary in the place of the one that is about to be loaded.
fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("diagrammar-fmu-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.tempdir()
}

fn write_file(path: &Path, content: &[u8]) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let mut options = File::options();
    // A model may start a program among its resources, and not every tool's archive marks those.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700);
    let mut file = options.write(true).create(true).truncate(true).open(path)?;
    file.write_all(content)
}

/// The standard passes the folder `resources` as a URI, such as `file:///tmp/a%20b/resources`.
pub(super) fn resources_uri(folder: &Path) -> String {
    let resources = folder.join("resources");
    let path = resources.as_os_str().as_encoded_bytes();
    let mut uri = String::from("file:///");
    for &byte in path.strip_prefix(b"/").unwrap_or(path) {
        let character = char::from(byte);
        if std::path::is_separator(character) {
            uri.push('/');
        } else if byte.is_ascii_alphanumeric() || b"-._~:".contains(&byte) {
            uri.push(character);
        } else {
            _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

fn damaged(cause: impl Display) -> Diagnostic {
    let message = format!("the FMU's archive is damaged: {cause}");
    Diagnostic::error(Code::BadFmu, message).hint("copy or export it again")
}

fn not_unpacked(error: io::Error) -> Diagnostic {
    let message = format!("the FMU cannot be unpacked: {}", error.kind());
    let hint = "make room in the folder for temporary files, or name another in TMPDIR";
    Diagnostic::error(Code::Io, message).hint(hint)
}
