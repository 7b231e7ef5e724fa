//! The bounds on input that keep a bad file from taking all time or memory.

use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::base::diagnostic::{Code, Diagnostic};

/// A bound on input. Past it, the error is `too-large`.
///
/// The limits guard the process, so each holds for all its threads.
///
/// ```
/// use diagrammar::Limit;
///
/// Limit::FileSize.set(2 * Limit::FileSize.get());
/// assert_eq!(Limit::FileSize.get(), 512 << 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes of one input.
    FileSize,
    /// The bytes that an SVGZ, a PDF, a workbook, an FMU or the entities of XML unpack to.
    UnpackedSize,
    /// The levels of groups, blocks, brackets and statements. Each level may take 16 kB of the
    /// caller's stack.
    Nesting,
    /// The shapes of an SVG, a DXF or a page of a PDF, each counted as often as it is used.
    Shapes,
    /// The pairs of shapes that lie on each other, beyond 20 for each shape.
    Overlaps,
    /// The bytes of text that one job generates.
    Output,
    /// The steps that a template takes for one instance.
    TemplateSteps,
    /// The scans that one table of inputs or of cases takes, and the steps of its plant.
    Scans,
}

const ALL: [Limit; 8] = [
    Limit::FileSize,
    Limit::UnpackedSize,
    Limit::Nesting,
    Limit::Shapes,
    Limit::Overlaps,
    Limit::Output,
    Limit::TemplateSteps,
    Limit::Scans,
];

/// No limit is set higher, so that adding to one or doubling it cannot overflow.
const HIGHEST: usize = usize::MAX >> 8;

/// Zero stands for the default.
static VALUES: [AtomicUsize; ALL.len()] = [const { AtomicUsize::new(0) }; _];

impl Limit {
    /// Each of them.
    pub fn all() -> impl Iterator<Item = Limit> {
        ALL.into_iter()
    }

    /// As the flag `--limit` has it.
    pub fn name(self) -> &'static str {
        match self {
            Limit::FileSize => "file-size",
            Limit::UnpackedSize => "unpacked-size",
            Limit::Nesting => "nesting",
            Limit::Shapes => "shapes",
            Limit::Overlaps => "overlaps",
            Limit::Output => "output",
            Limit::TemplateSteps => "template-steps",
            Limit::Scans => "scans",
        }
    }

    fn default(self) -> usize {
        match self {
            Limit::FileSize | Limit::UnpackedSize | Limit::Output => 256 << 20,
            Limit::Nesting => 128,
            Limit::Shapes | Limit::Overlaps => 2_000_000,
            Limit::TemplateSteps | Limit::Scans => 10_000_000,
        }
    }

    /// The most that is allowed.
    pub fn get(self) -> usize {
        match VALUES[self as usize].load(Ordering::Relaxed) {
            0 => self.default(),
            value => value,
        }
    }

    /// Changes it. Zero brings the default back.
    pub fn set(self, most: usize) {
        VALUES[self as usize].store(most.min(HIGHEST), Ordering::Relaxed);
    }

    /// `what` is followed by the limit, as in "the file is over".
    pub(crate) fn passed(self, what: &str) -> Diagnostic {
        let name = self.name();
        let most = self.get();
        let is_bytes = matches!(self, Limit::FileSize | Limit::UnpackedSize | Limit::Output);
        let unit = if is_bytes { " bytes" } else { "" };
        let error = Diagnostic::error(
            Code::TooLarge,
            format!("{what} the limit `{name}` of {most}{unit}"),
        );
        error.hint(format!(
            "if the input is as it should be, raise it with --limit {name}={}",
            2 * most
        ))
    }

    pub(crate) fn check(self, amount: usize, what: &str) -> Result<(), Diagnostic> {
        if amount > self.get() {
            Err(self.passed(what))
        } else {
            Ok(())
        }
    }
}

pub(crate) fn check_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    Limit::FileSize.check(bytes.len(), "the file is over")
}

pub(crate) fn check_depth(depth: usize) -> Result<(), Diagnostic> {
    Limit::Nesting.check(depth, "this nests deeper than")
}

/// Stops one byte past the limit, so that its reader can say so.
pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path)?;
    file.take(Limit::FileSize.get() as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What the parts of one file have unpacked to.
#[derive(Default)]
pub(crate) struct Unpacked {
    bytes: usize,
}

impl Unpacked {
    /// Unpacks a part only to count it. If it is damaged, its own reader will say so.
    pub fn add(&mut self, part: impl Read) -> Result<(), Diagnostic> {
        let most = Limit::UnpackedSize.get() + 1;
        let mut part = part.take(most as u64);
        _ = io::copy(&mut part, &mut io::sink());
        self.bytes += most - part.limit() as usize;
        Limit::UnpackedSize.check(self.bytes, "the file unpacks to over")
    }
}
