//! What can be taken away: the code in any format, and the report.

use std::path::Path;

use super::{Editor, notice};
use crate::translate::Report;
use crate::translate::sign_off::SignOff;

impl Editor {
    /// The document as it stands. If it has errors, the text is what `--partial` writes.
    pub fn translation(&mut self, format: &str) -> Report {
        if let Some(report) = self.document.report_if_unreadable() {
            return report;
        }
        self.snapshot().translate(format)
    }

    /// The page that `report` writes. `beside` has the name and the bytes of each other input.
    pub fn sign_off(&mut self, beside: &[(String, Vec<u8>)]) -> Result<String, String> {
        if !self.document.unreadable.is_empty() {
            return Err("The file cannot be read just now.".into());
        }
        if self.is_template() {
            return Err("A template has no report. Expand it, and report on the plant.".into());
        }
        let file = self.document.file.clone();
        let name = Path::new(&file.name)
            .file_name()
            .unwrap_or("untitled".as_ref());
        let mut title = name.to_string_lossy().into_owned();
        let (source, bytes, options);
        if self.is_saved() {
            bytes = file.bytes.to_vec();
            source = self.source_of(&file.name, &bytes);
            options = self.options_for_the_file();
        } else {
            title += ", with changes that are not saved";
            bytes = self.contents()?;
            source = self.source_of(&format!("unsaved.{}", self.extension()), &bytes);
            options = self.snapshot().options;
        }
        let source = source.map_err(notice)?;
        let mut sign_off = SignOff::of(&source, &options).file(&title, bytes);
        for (name, bytes) in beside {
            sign_off = sign_off.file(name, bytes);
        }
        Ok(sign_off.html())
    }
}
