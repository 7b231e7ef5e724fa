//! Prepares the text of a file for the dxf crate, and picks out what that crate would lose.
//!
//! A DXF is a list of groups. Each is a line with a code and a line with a value.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};

/// The group that starts a record, such as an entity or a layer, and names its kind.
const KIND: &str = "0";
const NAME: &str = "2";
const ATTRIBUTES_FOLLOW: &str = "66";
const FLAGS: &str = "70";
const CORNER_COUNT: &str = "91";
/// The flag of a layer that is frozen.
const FROZEN: u32 = 1;

pub(super) struct Tidied {
    pub text: String,
    /// The blank lines at the top of the file, which the text lacks.
    pub skipped_lines: usize,
    /// Their names, in capitals.
    pub frozen_layers: Vec<String>,
}

/// Editors change line ends and leave spaces, which the crate would take for parts of names.
pub(super) fn tidy(text: &str) -> Result<Tidied, Diagnostic> {
    let text = text.replace("\r\n", "\n");
    let (blank, content) = text.split_at(text.len() - text.trim_start().len());
    let lines = content.split(['\r', '\n']);
    let mut lines: Vec<&str> = lines.map(str::trim_end).collect();
    let (groups, _) = lines.as_chunks_mut();
    let survey = survey_and_mend(groups);
    if let Some(what) = unsupported(&survey.kinds) {
        let message = format!("this DXF has {what}, which are not read");
        let error = Diagnostic::error(Code::BadDxf, message);
        return Err(error.hint("explode them, or print it as a PDF"));
    }
    Ok(Tidied {
        text: lines.join("\n") + "\n",
        skipped_lines: blank.matches(['\r', '\n']).count(),
        frozen_layers: survey.frozen_layers,
    })
}

/// Whether the image was a wipeout before it was tidied.
pub(super) fn is_wipeout(image: &dxf::entities::Image) -> bool {
    image.clipping_vertex_count < 0
}

#[derive(Default)]
struct Survey<'a> {
    /// The kinds of record in the file.
    kinds: FxHashSet<&'a str>,
    frozen_layers: Vec<String>,
}

fn survey_and_mend<'a>(groups: &mut [[&'a str; 2]]) -> Survey<'a> {
    let mut survey = Survey::default();
    let mut kind = "";
    let mut line_of_kind = None;
    let mut layer = "";
    for [code, value] in groups {
        match (kind, code.trim_start()) {
            (_, KIND) => {
                kind = value;
                survey.kinds.insert(kind);
                line_of_kind = Some(value);
            }
            // The crate loses the corners of a wipeout, but keeps those of an image, which has the
            // same groups. A count that no image has tells the two apart.
            ("WIPEOUT", CORNER_COUNT) => {
                *value = "-1";
                if let Some(line) = &mut line_of_kind {
                    **line = "IMAGE";
                }
            }
            ("LAYER", NAME) => layer = value,
            ("LAYER", FLAGS) if is_frozen(value) => survey.frozen_layers.push(layer.to_uppercase()),
            // The attributes that the crate gathers lose their layers, so they must follow as
            // entities of their own.
            ("INSERT", ATTRIBUTES_FOLLOW) => *value = "0",
            _ => {}
        }
    }
    survey
}

fn is_frozen(flags: &str) -> bool {
    flags
        .trim()
        .parse()
        .is_ok_and(|flags: u32| flags & FROZEN != 0)
}

fn unsupported(kinds: &FxHashSet<&str>) -> Option<&'static str> {
    if kinds.contains("MLINE") {
        Some("multilines")
    } else if kinds.contains("SPATIAL_FILTER") {
        Some("clipped blocks")
    } else if kinds.contains("WIPEOUT") && kinds.contains("SORTENTSTABLE") {
        Some("wipeouts with a changed drawing order")
    } else {
        None
    }
}
