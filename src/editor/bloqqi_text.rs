//! What the history holds of a `.dia` file, and how that is checked.

use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::base::encoding;
use crate::bloqqi::edit::Draft;
use crate::translate::options::Options;
use crate::translate::source::{Content, Source};
use crate::translate::{Report, check};

/// One state of a `.dia` file.
pub(super) struct Text {
    pub draft: Draft,
    /// The type that was open when this state was made.
    pub made_in: Option<String>,
}

impl Text {
    /// It must parse, but may have other faults.
    pub fn read(bytes: &[u8], options: &Options) -> Result<Arc<Self>, Error> {
        let (text, _) = encoding::decode_or_guess(bytes)?;
        Ok(Arc::new(Self {
            draft: Draft::new(&text, &options.for_bloqqi())?,
            made_in: None,
        }))
    }

    pub fn as_str(&self) -> &str {
        self.draft.text()
    }

    /// As Bloqqi, the code is the text itself, with its comments and the lines that faults name.
    pub fn check(&self, options: &Options) -> Report {
        let file = Arc::new(self.draft.file().clone());
        let mut report = check(Source(Content::Bloqqi(file)), options);
        if is_own_text(&report, options) {
            report.text = Some(self.draft.text().into());
        }
        report
    }
}

/// Whether the code of a report is to be the text as it is written.
pub(super) fn is_own_text(report: &Report, options: &Options) -> bool {
    report.format == "bloqqi" && !options.for_bloqqi().flatten
}
