//! What a caller can choose for the checking and the writing of a program.

use std::time::Duration;

use super::syntax::File;

#[derive(Default)]
pub(crate) struct Settings<'a> {
    /// Files beside the input, whose types it may use.
    pub libraries: Vec<&'a File>,
    /// The diagram type to run, if it is another than `Main`.
    pub main_type: Option<&'a str>,
    /// Whether text is written with inheritance, interceptions and inline blocks worked out.
    pub flatten: bool,
    /// Whether C gets a `main` that runs the program on CSV from standard input.
    pub adds_driver: bool,
    /// How often an FMU samples.
    pub period: Option<Duration>,
}

impl Settings<'_> {
    /// All files of the program: the input, then its libraries.
    pub(super) fn with_libraries(&self, input: File) -> Vec<File> {
        let mut files = vec![input];
        files.extend(self.libraries.iter().copied().cloned());
        files
    }
}
