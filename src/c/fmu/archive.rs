//! Compiles an FMU's source, and zips its parts.

use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::io::{self, Cursor, Write};
use std::process::{Command, Stdio};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use crate::base::diagnostic::{Code, Diagnostic};

const COMPILER_FLAGS: [&str; 6] = [
    "-std=c99",
    // Without fused multiplication, Reals get the digits that the simulator gives.
    "-ffp-contract=off",
    "-shared",
    "-fPIC",
    "-fvisibility=hidden",
    // Only in source do the functions have the model's name before theirs.
    "-DFMI2_OVERRIDE_FUNCTION_PREFIX",
];

/// The lines that a function may have if it is to be optimised. A compiler's time for that grows
/// with their square.
const LONGEST_OPTIMISED: usize = 1000;

/// Without a working compiler, the FMU holds only its source.
pub(super) fn pack(
    name: &str,
    description: &str,
    source: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<u8>, Diagnostic> {
    let mut files = vec![
        ("modelDescription.xml".into(), description.into()),
        ("sources/model.c".into(), source.into()),
    ];
    let compiler = compiler();
    match compile(&compiler, source) {
        Ok(library) => files.push((library_path(name), library)),
        Err(cause) => warnings.push(no_binary(&compiler, &cause)),
    }
    zip(files).map_err(|error| {
        let message = format!("the FMU cannot be packed: {error}");
        Diagnostic::error(Code::TooLarge, message).hint("split the program")
    })
}

/// The command, which may have arguments of its own.
fn compiler() -> String {
    match std::env::var("CC") {
        Ok(command) if !command.trim().is_empty() => command,
        _ => "cc".into(),
    }
}

fn compile(compiler: &str, source: &str) -> io::Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    #[cfg(unix)]
    let _sweeper = super::sweeper::Sweeper::of(folder.path());
    std::fs::write(folder.path().join("model.c"), source)?;
    let mut words = compiler.split_whitespace();
    let output = Command::new(words.next().unwrap_or_default())
        .args(words)
        .args(COMPILER_FLAGS)
        .arg(optimisation(source))
        .args(["model.c", "-o", "model.library", "-lm"])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        let first_error = messages.lines().find(|line| line.contains("error"));
        return Err(io::Error::other(first_error.unwrap_or("it failed")));
    }
    std::fs::read(folder.path().join("model.library"))
}

fn optimisation(source: &str) -> &'static str {
    let mut definitions = source.split("\n}");
    if definitions.any(|text| text.lines().count() > LONGEST_OPTIMISED) {
        "-O0"
    } else {
        "-O2"
    }
}

/// Where the standard wants the binary for this platform.
pub(crate) fn library_path(name: &str) -> String {
    format!("binaries/{}/{name}.{DLL_EXTENSION}", platform())
}

/// As the standard names it, such as `linux64`.
pub(crate) fn platform() -> String {
    let system = match OS {
        "windows" => "win",
        "macos" => "darwin",
        other => other,
    };
    format!("{system}{}", usize::BITS)
}

fn no_binary(compiler: &str, cause: &io::Error) -> Diagnostic {
    let message =
        format!("the FMU has its source, but no binary for {OS} on {ARCH}: `{compiler}`: {cause}");
    let hint = "install a C compiler, or name one in the variable CC";
    Diagnostic::warning(Code::LeftOut, message).hint(hint)
}

fn zip(files: Vec<(String, Vec<u8>)>) -> ZipResult<Vec<u8>> {
    // A fixed date, so that one program always gives the same bytes.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        archive.start_file(path, options)?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
