//! Reads, writes and finds files. `-` stands for a standard stream.
//!
//! What is read or found here is entered in the `ledger`, and is not written over.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use diagrammar::Limit;
use tempfile::NamedTempFile;

use crate::failure::Failure;
use crate::interrupt::Delay;
use crate::{formats, ledger};

/// Where the system has this name, it leads to the file that standard input may come from.
const STANDARD_INPUT: &str = "/dev/stdin";

/// Standard output as the command has got it, once that name leads elsewhere.
static RESULTS: OnceLock<fs::File> = OnceLock::new();

/// Only the name tells, so that no file is run as native code by surprise.
pub fn is_fmu(path: &Path) -> bool {
    has_extension(path, &["fmu"])
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    if is_standard_stream(path) {
        ledger::note_input(Path::new(STANDARD_INPUT))?;
    } else {
        ledger::note_input(path)?;
    }
    // One byte past the limit is enough for the library to refuse it.
    let most = Limit::FileSize.get() as u64 + 1;
    read_at_most(path, most).map_err(|error| unreadable(path, &error))
}

/// What an earlier run has written, which is no input. `None` only if there is no such file.
pub fn read_output(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(unreadable(path, &error)),
    }
}

fn read_at_most(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        io::stdin().take(most).read_to_end(&mut bytes)?;
    } else {
        let file = fs::File::open(path)?;
        bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
        file.take(most).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::Usage(format!("cannot read {}: {error}", path.display()))
}

/// Writes to standard output.
pub fn print(content: impl AsRef<[u8]>) -> Result<(), Failure> {
    let written = match RESULTS.get() {
        Some(results) => write_and_flush(results, content.as_ref()),
        None => write_and_flush(io::stdout().lock(), content.as_ref()),
    };
    match written {
        Ok(()) => Ok(()),
        // A reader such as `head` has seen all it wanted.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error) => Err(Failure::Usage(format!("cannot write the output: {error}"))),
    }
}

/// From now on, what anything but [`print`] sends to standard output goes to standard error.
#[cfg(unix)]
pub fn keep_standard_output_for_results() -> io::Result<()> {
    let results = rustix::io::fcntl_dupfd_cloexec(io::stdout(), 0)?;
    RESULTS.get_or_init(|| results.into());
    Ok(rustix::stdio::dup2_stdout(io::stderr())?)
}

fn write_and_flush(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

/// To be called before the work that makes an output. Refuses a name that promises another format,
/// and that of an input, be it read before this or after.
pub fn announce(output: Option<&Path>, format: &str) -> Result<(), Failure> {
    let Some(path) = output.filter(|path| !is_standard_stream(path)) else {
        return Ok(());
    };
    ledger::note_output(path)?;
    formats::check_name(path, format)
}

/// Writes where `-o` says, and without it to standard output.
pub fn write_or_print(output: Option<&Path>, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    match output {
        Some(path) => write(path, content),
        None => print(content),
    }
}

/// Replaces the file in one step, so that nobody finds half a program there.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    if is_standard_stream(path) {
        return print(content);
    }
    ledger::refuse_input(path)?;
    save_input(path, content)
}

/// Replaces a file that was opened in order to be changed, as by the editor.
pub fn save_input(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    replace(path, content.as_ref()).map_err(|error| unwritable(path, &error))
}

/// Writes a file that is not there yet, in one step.
pub fn create(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    let _delay = Delay::begin();
    let created =
        draft_beside(path, content.as_ref()).and_then(|draft| Ok(draft.persist_noclobber(path)?));
    match created {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(Failure::Usage(format!(
            "{} is there already; choose another name",
            path.display()
        ))),
        Err(error) => Err(unwritable(path, &error)),
    }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Usage(format!("cannot write {}: {}", path.display(), error.kind()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if let Some(existing) = &existing
        && !existing.is_file()
    {
        return fs::write(path, bytes);
    }
    // A link stays a link: what it points to is replaced.
    let path = path.canonicalize().unwrap_or(path.into());
    let _delay = Delay::begin();
    let file = draft_beside(&path, bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

/// A temporary file in the folder of `path`, from where it can be renamed.
fn draft_beside(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let create = |name: &Path| fs::File::create_new(name);
    let mut file = tempfile::Builder::new().make_in(folder_of(path), create)?;
    file.write_all(bytes)?;
    Ok(file)
}

pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

pub fn make_folder(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| {
        let folder = folder.display();
        Failure::Usage(format!("cannot make the folder {folder}: {error}"))
    })
}

/// A file that was named on the command line, or found in a folder that was.
pub struct InputFile {
    pub path: PathBuf,
    /// Its path from that folder, or else its name.
    pub name: PathBuf,
}

/// The inputs, with each folder replaced by its files that have one of the extensions.
pub fn find(inputs: &[PathBuf], extensions: &[&str]) -> Result<Vec<InputFile>, Failure> {
    let mut files = Vec::new();
    for input in inputs {
        if !input.is_dir() {
            let name = input.file_name().unwrap_or_default().into();
            files.push(InputFile {
                path: input.clone(),
                name,
            });
            continue;
        }
        let mut names = all_below(input)?;
        names.retain(|name| has_extension(name, extensions) || is_closed_folder(&input.join(name)));
        if names.is_empty() {
            return Err(Failure::Usage(format!(
                "{} has no file that ends in .{}",
                input.display(),
                extensions.join(", .")
            )));
        }
        for name in names {
            files.push(InputFile {
                path: input.join(&name),
                name,
            });
        }
    }
    // An early output must not replace a file whose turn is yet to come.
    for file in files.iter().filter(|file| !is_standard_stream(&file.path)) {
        ledger::note_input(&file.path)?;
    }
    Ok(files)
}

/// Such a folder may hold inputs, so it is listed as a file that cannot be read.
fn is_closed_folder(path: &Path) -> bool {
    path.is_dir() && fs::read_dir(path).is_err()
}

/// All that is in the folder of a file, spelt as the file's path is.
pub fn all_beside(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    let folder = folder_of(path);
    let fail = |error| unreadable(folder, &error);
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(fail)? {
        paths.push(path.with_file_name(entry.map_err(fail)?.file_name()));
    }
    Ok(paths)
}

/// The names of all that is in a folder.
pub fn names_in(folder: &Path) -> Result<BTreeSet<String>, Failure> {
    let fail = |error| unreadable(folder, &error);
    let mut names = BTreeSet::new();
    for entry in fs::read_dir(folder).map_err(fail)? {
        names.insert(entry.map_err(fail)?.file_name().to_string_lossy().into());
    }
    Ok(names)
}

/// Whether it has one of them, in upper or lower case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let Some(extension) = path.extension() else {
        return false;
    };
    extensions
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

/// The files in a folder and in those below it, in order, named from there. Hidden ones are left
/// out, and links to folders are not followed.
fn all_below(root: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    let mut pending = vec![PathBuf::new()];
    while let Some(inner) = pending.pop() {
        let folder = root.join(&inner);
        let fail = |error| unreadable(&folder, &error);
        for entry in fs::read_dir(&folder).map_err(fail)? {
            let entry = entry.map_err(fail)?;
            if entry.file_name().to_string_lossy().starts_with('.') {
                continue;
            }
            let name = inner.join(entry.file_name());
            if entry.file_type().map_err(fail)?.is_dir() && !is_closed_folder(&entry.path()) {
                pending.push(name);
            } else {
                files.push(name);
            }
        }
    }
    files.sort();
    Ok(files)
}
