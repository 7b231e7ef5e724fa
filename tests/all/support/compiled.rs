//! Compiles C with every warning and with checks for undefined behaviour, and runs it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

const WARNINGS: [&str; 5] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];
const CHECKS: [&str; 2] = ["-fsanitize=undefined", "-fno-sanitize-recover=all"];

/// What it prints: on standard output if it succeeds, else on standard error.
pub fn run(source: &str, input: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    compile(source, folder.path());
    let input_path = folder.path().join("input");
    fs::write(&input_path, input).unwrap();
    let output = Command::new(folder.path().join("main"))
        .stdin(File::open(input_path).unwrap())
        .output()
        .unwrap();
    if output.status.success() {
        Ok(String::from_utf8(output.stdout).unwrap())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

/// Makes the program `main` in the folder.
pub fn compile(source: &str, folder: &Path) {
    fs::write(folder.join("main.c"), source).unwrap();
    let output = Command::new("cc")
        .args(WARNINGS)
        .args(CHECKS)
        .args(["main.c", "-o", "main", "-lm"])
        .current_dir(folder)
        .output()
        .unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{complaints}\n{source}");
}

/// Where the driver's CSV differs from the simulator's. It may lack a part of a variable, since it
/// shows only those that are written, and it may lack the `temporaries`.
pub fn difference(simulated: &str, printed: &str, temporaries: &[String]) -> Option<String> {
    let printed = columns(printed);
    if printed.is_empty() {
        return Some("the C prints nothing".into());
    }
    for (heading, cells) in columns(simulated) {
        let flat = heading.replace(['.', '[', ',', ' '], "_");
        let flat = flat.replace('-', "m").replace(']', "");
        let names = [&heading, &flat, &format!("v_{flat}")];
        match names.into_iter().find_map(|name| printed.get(name)) {
            Some(found) if are_same(&cells, found) => {}
            None if flat != heading || temporaries.contains(&heading) => {}
            found => return Some(format!("`{heading}` is {cells:?}, but in C {found:?}")),
        }
    }
    None
}

/// The cells under each heading.
pub fn columns(csv: &str) -> BTreeMap<String, Vec<String>> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let names = reader.headers().expect("a row of names").clone();
    let mut columns = BTreeMap::<String, Vec<String>>::new();
    for row in reader.records() {
        for (name, cell) in names.iter().zip(&row.expect("a row of values")) {
            columns.entry(name.into()).or_default().push(cell.into());
        }
    }
    columns
}

fn are_same(simulated: &[String], printed: &[String]) -> bool {
    let mut pairs = simulated.iter().zip(printed);
    simulated.len() == printed.len() && pairs.all(|(a, b)| is_same(a, b))
}

/// The driver prints a TIME in milliseconds, and spells reals in C's way.
pub fn is_same(simulated: &str, printed: &str) -> bool {
    if simulated == printed {
        return true;
    }
    if let Some(duration) = simulated.strip_prefix("T#") {
        return milliseconds(duration) == printed;
    }
    let bits = |real: &str| real.parse().ok().map(f64::to_bits);
    simulated.contains(['.', 'e']) && bits(simulated).is_some() && bits(simulated) == bits(printed)
}

/// Of a duration such as `-1m30s0.5ms`.
fn milliseconds(duration: &str) -> String {
    const UNITS: [(char, u64); 4] = [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)];
    let sign = if duration.starts_with('-') { "-" } else { "" };
    let unsigned = duration.trim_start_matches('-');
    let mut rest = unsigned.strip_suffix("ms").unwrap_or(unsigned);
    let mut whole = 0;
    for (letter, seconds) in UNITS {
        if let Some((count, after)) = rest.split_once(letter) {
            whole += count.parse::<u64>().unwrap() * seconds * 1000;
            rest = after;
        }
    }
    let (count, decimals) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
    whole += count.parse().unwrap_or(0);
    format!("{sign}{whole}{decimals}")
}
