//! Keeps a mend as an entry of the corrections file, so that the document's own file stays as it is.
//!
//! The page asks for `drafts`: that of a message, or those that do what the edits of the ink do. It
//! shows each as a form. The completed entries are tried on the file before they are written.

use serde_json::{Value as Json, json};

use super::checking::mean_the_same;
use super::commands::Command;
use super::document::Kind;
use super::messages::Request;
use super::pages::errors_of;
use super::{Done, Editor, notice};
use crate::base::correction::{Correction, Remedy};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::encoding;
use crate::render::layout;
use crate::translate::corrections_file::Corrections;
use crate::translate::mends::drafts_for_mends;
use crate::translate::{Report, check};

pub(super) const COMMANDS: &[Command] = &[Command::query("drafts", drafts)];

const FIRST_LINE: &str = "format = 1\n";

fn drafts(editor: &mut Editor, request: Request) -> Done {
    editor.drafts = match request.0["fault"].as_u64() {
        Some(position) => vec![editor.draft_of_fault(position as usize)?],
        None => editor.drafts_of_edits()?,
    };
    Ok(editor.drafts.iter().map(form_of).collect())
}

impl Editor {
    /// Whether its file is a drawing that should stay as it is, such as a printout.
    pub fn is_from_another_tool(&self) -> bool {
        let bytes = &self.document.file.bytes;
        let is_drawing = matches!(self.document.kind, Kind::Drawing) && !bytes.is_empty();
        is_drawing && layout::saved_language(&encoding::head(bytes)).is_none()
    }

    fn draft_of_fault(&self, position: usize) -> Done<Correction> {
        if !self.is_saved() {
            let refusal = "A correction is about the file, which lacks your changes. \
                Keep them as a correction, save them or undo them first.";
            return Err(refusal.into());
        }
        let fault = self.checked.findings.faults.get(position);
        let draft = fault.and_then(|own| own.diagnostic.correction.as_deref());
        draft
            .cloned()
            .ok_or("No correction can settle this.".into())
    }

    fn drafts_of_edits(&mut self) -> Done<Vec<Correction>> {
        let (name, bytes) = self.file();
        let source = self.source_of(name, bytes).map_err(notice)?;
        let printed = source
            .drawing()
            .ok_or("Only the edits of a drawing can be kept so.")?;
        let mended = self.snapshot();
        let drafts = drafts_for_mends(printed, &mended.ink, &mended.options)
            .map_err(|why| format!("These changes cannot be kept so: {}.", why.message))?;
        if drafts.is_empty() {
            return Err("No network reads differently than in the file.".into());
        }
        Ok(drafts)
    }

    /// The text of the corrections file `name`, with the last drafts added as the forms of the
    /// request complete them. Fails unless the entries have their effect.
    pub fn corrected(
        &mut self,
        name: &str,
        old: Option<&[u8]>,
        request: &Json,
    ) -> Result<String, String> {
        let request = Request(request);
        let reason = request.text("reason").trim();
        if reason.is_empty() {
            return Err("Give a reason, for whoever checks the program.".into());
        }
        let mut text = match old {
            Some(bytes) => encoding::decode(bytes).map_err(notice)?.into_owned(),
            None => FIRST_LINE.into(),
        };
        if !text.ends_with('\n') {
            text.push('\n');
        }
        for (position, draft) in self.drafts.iter().enumerate() {
            let mut entry = draft.clone();
            complete(&mut entry.remedy, Request(&request.0["forms"][position]));
            entry.reason = reason.into();
            text += &format!("\n{entry}");
        }
        let corrections = Corrections::read(name, &text).map_err(with_hints)?;
        let (file, bytes) = self.file();
        let source = self.source_of(file, bytes).map_err(notice)?;
        let options = self.options_for_the_file().corrections(corrections);
        self.judge(&check(&source, &options), name)?;
        // While faults are left there is no program to compare, but there are its sound networks.
        if !self.is_saved() && self.whole().text.is_none() {
            let kept = check(&source, &options.format("st").partial(true));
            if lines_of_code(&kept) != lines_of_code(&self.snapshot().translate("st")) {
                return Err("These entries do not keep all of your changes.".into());
            }
        }
        Ok(text)
    }

    /// `corrected` is what the file gives with the new entries.
    fn judge(&mut self, corrected: &Report, name: &str) -> Done<()> {
        let is_saved = self.is_saved();
        let shown = self.whole();
        let is_new = |error: &&Diagnostic| {
            error.file.as_deref() == Some(name) && !shown.diagnostics.contains(error)
        };
        let diagnostics: Vec<Diagnostic> = errors_of(corrected).filter(is_new).cloned().collect();
        if !diagnostics.is_empty() {
            return Err(with_hints(Error { diagnostics }));
        }
        // The edits are dropped in favour of the entries, so those must do all that they did.
        let does_as_much = match shown.text {
            Some(_) => mean_the_same(shown, corrected),
            None => errors_of(corrected).count() <= errors_of(shown).count(),
        };
        if is_saved || does_as_much {
            return Ok(());
        }
        Err("With these entries the file does not give the program of your drawing.".into())
    }

    /// Reads the document with other corrections from now on. Its ink stays as it is.
    pub fn use_corrections(&mut self, corrections: Corrections) {
        self.given.corrections = corrections.clone();
        // The picture of a program is drawn with its corrections in it.
        if self.document.text.is_none() {
            self.options.corrections = corrections;
        }
        self.running = None;
        self.check_whole();
    }

    /// The same, with the ink of the file again.
    pub fn revert_with(&mut self, corrections: Corrections) -> Result<(), Error> {
        self.given.corrections = corrections;
        let bytes = self.document.file.bytes.clone();
        self.reload(&bytes)
    }
}

fn with_hints(error: Error) -> String {
    let mut lines = Vec::new();
    for fault in error.diagnostics {
        lines.push(match fault.hint {
            Some(hint) => format!("{}; {hint}", fault.message),
            None => fault.message,
        });
    }
    lines.join("\n")
}

/// What the user must fill in. A field has a `value`, and perhaps `choices` or many `lines`.
fn form_of(draft: &Correction) -> Json {
    let (deed, fields) = match &draft.remedy {
        Remedy::Replace {
            notation,
            code,
            declarations,
        } => (
            "Replace the logic".into(),
            json!([
                { "key": "notation", "label": "Written as", "value": notation, "choices": ["st", "ladder", "listing"] },
                { "key": "code", "label": "Logic", "value": code, "lines": 6 },
                { "key": "declare", "label": "New variables, such as Wait : TON;", "value": declarations },
            ]),
        ),
        Remedy::Crossings { .. } => (
            "Settle the crossings".into(),
            json!([{ "key": "meaning", "label": "Wires that cross are", "value": "", "choices": ["", "joined", "apart"] }]),
        ),
        Remedy::Text { printed, meant, .. } => (
            format!("Settle the text `{printed}`"),
            json!([{ "key": "as", "label": "It says (empty leaves it out)", "value": meant }]),
        ),
        Remedy::Choose { reading, other } => (
            "Choose the reading".into(),
            json!([{ "key": "choose", "label": "What is meant", "value": "", "choices": ["", reading, other.as_ref().unwrap_or(reading)] }]),
        ),
        Remedy::Accept { message, .. } => (format!("Accept the warning: {message}"), json!([])),
    };
    json!({ "subject": draft.subject(), "deed": deed, "fields": fields })
}

fn complete(remedy: &mut Remedy, form: Request) {
    match remedy {
        Remedy::Replace {
            notation,
            code,
            declarations,
        } => {
            *notation = form.text("notation").into();
            *code = format!("{}\n", form.text("code").trim_end());
            *declarations = form.text("declare").trim().into();
        }
        Remedy::Crossings { meaning } => *meaning = form.text("meaning").into(),
        Remedy::Text { meant, .. } => *meant = form.text("as").trim().into(),
        Remedy::Choose { reading, other } => {
            *reading = form.text("choose").into();
            *other = None;
        }
        Remedy::Accept { .. } => {}
    }
}

/// Without comments, which tell of the corrections, and in no order.
fn lines_of_code(report: &Report) -> Vec<&str> {
    let mut lines = Vec::new();
    for line in report.text.iter().flat_map(|text| text.lines()) {
        let code = line.split_once("(*").map_or(line, |(code, _)| code).trim();
        if !code.is_empty() {
            lines.push(code);
        }
    }
    lines.sort_unstable();
    lines
}
