//! Which lines of the translation go with which ink: those that share names, within one network if the back end has such.

use kurbo::Rect;
use serde_json::{Value as Json, json};

use super::Editor;
use super::commands::Command;
use super::sheet::{Id, texts};
use crate::render::layout::Piece;
use crate::translate::program::Language;

pub(super) const COMMANDS: &[Command] = &[Command::query("link", |editor, request| {
    let line = request.0["line"].as_u64().map(|line| line as usize);
    Ok(editor.link(&request.ids(), line))
})];

/// In capitals. A dot parts them, so `T1.Q` goes with `T1`.
fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_uppercase)
        .collect()
}

/// How many words of the piece's best label stand in the line, in a row.
fn likeness(piece: &Piece, line: &[String]) -> usize {
    let stands = |label: &Vec<String>| {
        !label.is_empty() && line.windows(label.len()).any(|run| run == &label[..])
    };
    // A label such as `name: Type` is used by its name alone.
    texts(piece)
        .flat_map(|text| [words(text), words(text.split(": ").next().unwrap_or(text))])
        .filter(stands)
        .map(|label| label.len())
        .max()
        .unwrap_or(0)
}

impl Editor {
    /// The pieces of a line, or else the lines of the pieces.
    pub(super) fn link(&mut self, ids: &[Id], line: Option<usize>) -> Json {
        let options = self.options.clone();
        let report = self.whole();
        let text = report.text.clone().unwrap_or_default();
        let networks = match report.program.as_ref().map(|program| &program.0) {
            Some(Language::Iec(program)) => {
                let regions = program.network_regions();
                let by_line = program.networks_by_line(&report.format, &options.for_iec(), &text);
                let by_line = by_line.into_iter().flatten();
                by_line.map(|id| regions[id?]).collect()
            }
            _ => Vec::new(),
        };
        let lines: Vec<Vec<String>> = text.lines().map(words).collect();
        let is_within = |line: usize, place: Rect| {
            networks
                .get(line)
                .copied()
                .flatten()
                .is_none_or(|network| network.overlaps(place))
        };
        let named = || {
            self.sheet.pieces().filter(|piece| {
                self.checked.sound.contains(&piece.0) && texts(piece.1).next().is_some()
            })
        };
        let pieces_of = |line: usize| {
            let scores: Vec<(Id, usize)> = named()
                .filter(|piece| is_within(line, piece.2))
                .map(|piece| (piece.0, likeness(piece.1, &lines[line])))
                .collect();
            // Without networks, a label that is the whole statement outdoes those that only share a name with it.
            let best =
                scores.iter().map(|score| score.1).max().filter(|best| {
                    networks.is_empty() && *best > 1 && *best + 2 >= lines[line].len()
                });
            scores
                .into_iter()
                .filter(|score| score.1 >= best.unwrap_or(1))
                .map(|score| score.0)
                .collect::<Vec<Id>>()
        };
        match line.filter(|line| *line < lines.len()) {
            Some(line) => json!({ "ids": pieces_of(line), "lines": [line] }),
            None => {
                let chosen: Vec<_> = named()
                    .filter(|piece| ids.binary_search(&piece.0).is_ok())
                    .take(50)
                    .collect();
                let shares = |line: &usize| {
                    chosen.iter().any(|piece| {
                        is_within(*line, piece.2) && likeness(piece.1, &lines[*line]) > 0
                    })
                };
                let is_linked = |line: &usize| {
                    !networks.is_empty() || pieces_of(*line).iter().any(|id| ids.contains(id))
                };
                json!({ "ids": [], "lines": (0..lines.len()).filter(shares).filter(is_linked).collect::<Vec<_>>() })
            }
        }
    }
}
