//! Reads and writes files and the standard streams.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::Failure;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    // One byte past the limit is enough for the library to refuse it.
    let (mut bytes, most) = (Vec::new(), diagrammar::Limit::FileSize.get() as u64 + 1);
    let outcome = if is_standard(path) {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        fs::File::open(path).and_then(|file| {
            bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
            file.take(most).read_to_end(&mut bytes)
        })
    };
    outcome
        .map(|_| bytes)
        .map_err(|error| Failure::Usage(format!("cannot read {}: {error}", path.display())))
}

/// Writes to standard output, or replaces the file in one step.
pub fn write(path: Option<&Path>, content: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Failure> {
    let bytes = content.as_ref();
    let Some(path) = path.filter(|path| !is_standard(path)) else {
        let mut stdout = io::stdout().lock();
        return match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            // A reader such as `head` has seen all it wanted.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Usage(format!("cannot write the output: {error}")))
            }
            _ => Ok(()),
        };
    };
    replace(path, bytes, true).map_err(|error| unwritable(path, &error))
}

/// Does not wait for the disk, which would take minutes for a plant's files.
pub fn write_one_of_many(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    replace(path, bytes, false).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Usage(format!("cannot write {}: {}", path.display(), error.kind()))
}

fn replace(path: &Path, bytes: &[u8], waits: bool) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or(path.into());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    if waits {
        file.as_file().sync_all()?;
    }
    file.persist(&path)
        .map(drop)
        .map_err(|failure| failure.error)
}

/// Refuses to write over a drawing that is being read.
pub fn protect(inputs: &[impl AsRef<Path>], output: Option<&Path>) -> Result<(), Failure> {
    let Some((output, real)) =
        output.and_then(|output| Some((output, output.canonicalize().ok()?)))
    else {
        return Ok(());
    };
    if inputs.iter().any(|input| {
        input
            .as_ref()
            .canonicalize()
            .is_ok_and(|input| input == real)
    }) {
        return Err(Failure::Usage(format!(
            "{} is also an input; choose another name for the output",
            output.display()
        )));
    }
    Ok(())
}

/// The files in a folder and in those below it, in order, named from there. Hidden ones and links to folders are left out.
pub fn below(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut files, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(inner) = pending.pop() {
        let fail = |error| {
            Failure::Usage(format!(
                "cannot read {}: {error}",
                folder.join(&inner).display()
            ))
        };
        for entry in fs::read_dir(folder.join(&inner)).map_err(fail)? {
            let entry = entry.map_err(fail)?;
            if !entry.file_name().to_string_lossy().starts_with('.') {
                let list = if entry.file_type().map_err(fail)?.is_dir() {
                    &mut pending
                } else {
                    &mut files
                };
                list.push(inner.join(entry.file_name()));
            }
        }
    }
    files.sort();
    Ok(files)
}
