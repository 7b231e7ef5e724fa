//! Which lines of the code go with which ink: those that share names, within one network if the
//! back end has such.

use kurbo::Rect;
use serde_json::json;

use super::commands::Command;
use super::messages::{self, Request};
use super::sheet::{Id, texts};
use super::{Done, Editor};
use crate::render::layout::Piece;

pub(super) const COMMANDS: &[Command] = &[Command::query("link", link)];

/// Of a larger selection, only so many pieces light their lines.
const MAX_PIECES: usize = 50;
/// A label is a whole statement if the line has at most so many further words, such as `IF` and
/// `THEN`.
const KEYWORDS_IN_A_LINE: usize = 2;

/// The pieces of a line, or else the lines of the pieces.
fn link(editor: &mut Editor, request: Request) -> Done {
    if editor.is_catching_up() {
        return Ok(json!({ "ids": [], "lines": [] }));
    }
    editor.whole();
    let Some(line) = request.0["line"].as_u64().map(|line| line as usize) else {
        let lines = Links::of(editor).lines_of(&request.ids());
        return Ok(json!({ "ids": [], "lines": lines }));
    };
    let region = editor.checked.findings.regions.get(line).copied().flatten();
    if let Some(region) = region {
        editor.trace(editor.document.original.page_of(region));
    }
    let ids = Links::of(editor).pieces_of(line);
    Ok(json!({ "ids": ids, "lines": [line], "bounds": region.map(messages::rect) }))
}

struct Links<'a> {
    lines: Vec<&'a str>,
    /// For each line, where its network is drawn. Empty if the language has no networks.
    regions: &'a [Option<Rect>],
    /// The pieces of the diagram that have a label.
    named: Vec<(Id, &'a Piece, Rect)>,
}

impl<'a> Links<'a> {
    fn of(editor: &'a Editor) -> Self {
        let is_printout = editor.grammar.has_two_passes();
        let mut named = Vec::new();
        for (id, piece, bounds) in editor.sheet.pieces() {
            let is_of_diagram = is_printout || editor.checked.sound.contains(&id);
            if is_of_diagram && texts(piece).next().is_some() {
                named.push((id, piece, bounds));
            }
        }
        Self {
            lines: editor.checked.findings.lines().collect(),
            regions: &editor.checked.findings.regions,
            named,
        }
    }

    fn pieces_of(&self, line: usize) -> Vec<Id> {
        let words = words(self.lines.get(line).copied().unwrap_or_default());
        let mut scores = Vec::new();
        for (id, piece, bounds) in &self.named {
            if self.may_be_of(line, *bounds) {
                scores.push((*id, likeness(piece, &words)));
            }
        }
        // Without networks, a label that is the whole statement outdoes those that only share a
        // name with it.
        let best = scores.iter().map(|(_, score)| *score).max().unwrap_or(0);
        let is_statement = best > 1 && best + KEYWORDS_IN_A_LINE >= words.len();
        let least = if self.regions.is_empty() && is_statement {
            best
        } else {
            1
        };
        scores.retain(|(_, score)| *score >= least);
        scores.into_iter().map(|(id, _)| id).collect()
    }

    fn lines_of(&self, ids: &[Id]) -> Vec<usize> {
        let chosen = self.named.iter().filter(|piece| ids.contains(&piece.0));
        let chosen: Vec<_> = chosen.take(MAX_PIECES).collect();
        let mut found = Vec::new();
        for (line, text) in self.lines.iter().enumerate() {
            let mut near = chosen.iter().filter(|piece| self.may_be_of(line, piece.2));
            if !near.any(|piece| likeness(piece.1, &words(text)) > 0) {
                continue;
            }
            if !self.regions.is_empty() || self.pieces_of(line).iter().any(|id| ids.contains(id)) {
                found.push(line);
            }
        }
        found
    }

    /// A line outside all networks, such as a declaration, may be about any ink.
    fn may_be_of(&self, line: usize, ink: Rect) -> bool {
        let region = self.regions.get(line).copied().flatten();
        region.is_none_or(|network| network.overlaps(ink))
    }
}

/// In capitals. A dot parts them, so `T1.Q` goes with `T1`.
fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_uppercase)
        .collect()
}

/// How many words of the piece's best label stand in the line, in a row.
fn likeness(piece: &Piece, line: &[String]) -> usize {
    let mut best = 0;
    for text in texts(piece) {
        // A label such as `name: Type` is used by its name alone.
        let name = text.split_once(": ").map_or(text, |(name, _)| name);
        for label in [words(text), words(name)] {
            if label.len() > best && line.windows(label.len()).any(|run| run == label) {
                best = label.len();
            }
        }
    }
    best
}
