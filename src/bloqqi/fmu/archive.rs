//! Compiles an FMU's source, and zips its parts.

use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::io::{Cursor, Write};
use std::process::{Command, Stdio};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::Checked;

pub(super) fn pack(
    name: &str,
    description: &str,
    source: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Vec<u8>> {
    let mut parts = vec![
        (
            "modelDescription.xml".to_string(),
            description.as_bytes().to_vec(),
        ),
        ("sources/model.c".into(), source.into()),
    ];
    match compile(source) {
        Ok(library) => {
            let system = [("windows", "win"), ("macos", "darwin")]
                .iter()
                .find(|own| own.0 == OS)
                .map_or(OS, |own| own.1);
            parts.push((
                format!("binaries/{system}{}/{name}.{DLL_EXTENSION}", usize::BITS),
                library,
            ));
        }
        Err(cause) => {
            let doubt = Diagnostic::warning(
                Code::LeftOut,
                format!("the FMU has its source, but no binary for {OS} on {ARCH}: {cause}"),
            );
            warnings.push(doubt.hint("install a C compiler, or name one in the variable CC"));
        }
    }
    let zipped = || {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (path, bytes) in parts {
            archive.start_file(
                path,
                zip::write::SimpleFileOptions::default()
                    .last_modified_time(zip::DateTime::default()),
            )?;
            archive.write_all(&bytes)?;
        }
        archive.finish()
    };
    zipped().map(Cursor::into_inner).map_err(|error| {
        Diagnostic::error(Code::TooLarge, format!("the FMU cannot be packed: {error}"))
            .hint("split the program")
    })
}

fn compile(source: &str) -> Result<Vec<u8>, String> {
    let compiler = std::env::var("CC")
        .ok()
        .filter(|own| !own.trim().is_empty())
        .unwrap_or("cc".into());
    let run = || {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("model.c"), source)?;
        let mut words = compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        // Without fused multiplication, Reals get the digits that the simulator gives.
        command.args(words).args([
            "-std=c99",
            "-O2",
            "-ffp-contract=off",
            "-shared",
            "-fPIC",
            "-fvisibility=hidden",
            "model.c",
            "-o",
            "model.library",
        ]);
        let done = command
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .output()?;
        if !done.status.success() {
            let said = String::from_utf8_lossy(&done.stderr);
            return Err(std::io::Error::other(
                said.lines()
                    .find(|line| line.contains("error"))
                    .unwrap_or("it failed")
                    .to_string(),
            ));
        }
        std::fs::read(folder.path().join("model.library"))
    };
    run().map_err(|error| format!("`{compiler}`: {error}"))
}
