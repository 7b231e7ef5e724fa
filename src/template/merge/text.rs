//! Merges text by lines, with diffy.
//!
//! Like diff3 and git, diffy calls it a conflict if the two sides change lines that only touch, and
//! it has no setting for that. In an instance this is the usual case: each line is a declaration or
//! a statement, and an edit to one stands right beside a value from the sheet. So the conflicts,
//! and nothing else, get a second look by `sequence`, which the networks of drawings need anyway.

use diffy::{ConflictStyle, MergeOptions};

use super::sequence::{self, Stretch};
use super::{Merge, Overlap, Versions};

const BYTE_ORDER_MARK: char = '\u{feff}';

impl Merge {
    /// Merges by lines. The result has the line ends and the byte order mark of `edited`.
    pub fn of_text(base: &str, edited: &str, fresh: &str) -> Merge {
        let texts = Versions {
            base: plain(base),
            edited: plain(edited),
            fresh: plain(fresh),
        };
        let mut merge = merge_plain(texts.map(String::as_str));
        if edited.contains("\r\n") {
            merge.text = merge.text.replace('\n', "\r\n");
        }
        if edited.starts_with(BYTE_ORDER_MARK) {
            merge.text.insert(0, BYTE_ORDER_MARK);
        }
        merge
    }
}

/// Without what editors and version control change unasked.
fn plain(text: &str) -> String {
    let lines = text.trim_start_matches(BYTE_ORDER_MARK).lines();
    lines.flat_map(|line| [line, "\n"]).collect()
}

fn merge_plain(texts: Versions<&str>) -> Merge {
    // A marker that is longer than every line cannot be taken for one.
    let all = [texts.base, texts.edited, texts.fresh];
    let lengths = all.into_iter().flat_map(lines).map(str::len);
    let marker_length = lengths.max().unwrap_or(0) + 1;
    let outcome = MergeOptions::new()
        .set_conflict_style(ConflictStyle::Diff3)
        .set_conflict_marker_length(marker_length)
        .merge(texts.base, texts.edited, texts.fresh);

    let mut merge = Merge {
        text: String::new(),
        overlaps: Vec::new(),
        is_simplified: false,
    };
    match outcome {
        Ok(text) => merge.text = text,
        Err(marked) => add_marked(&mut merge, &marked, marker_length, texts.edited),
    }
    merge
}

/// `marked` is what diffy has made of texts with conflicts. It gives those in no other form.
fn add_marked(merge: &mut Merge, marked: &str, marker_length: usize, edited: &str) {
    let edited_lines = lines(edited);
    let marked = lines(marked);
    // Four markers part each conflict: the edit, the base and the new version stand between them.
    let mut parts = marked.split(|line| line.len() >= marker_length);
    while let Some(agreed) = parts.next() {
        merge.text += &agreed.concat();
        if let (Some(edited), Some(base), Some(fresh)) = (parts.next(), parts.next(), parts.next())
        {
            let conflict = Versions {
                base,
                edited,
                fresh,
            };
            let start = position_of(edited, agreed, &edited_lines);
            add_conflict(merge, conflict, start);
        }
    }
}

/// With their ends.
fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

/// Where the lines of a conflict start among all. diffy does not tell.
fn position_of(conflict: &[&str], before: &[&str], all: &[&str]) -> usize {
    let with_last_before = [before.last().copied().as_slice(), conflict].concat();
    let find = |wanted: &[&str]| (0..all.len()).find(|start| all[*start..].starts_with(wanted));
    match find(&with_last_before) {
        Some(start) => start + with_last_before.len() - conflict.len(),
        None => find(conflict).unwrap_or(0),
    }
}

/// `start` is the position of its first line in the edited text.
fn add_conflict(merge: &mut Merge, conflict: Versions<&[&str]>, start: usize) {
    for stretch in sequence::merge(conflict) {
        merge.text += &match stretch {
            Stretch::Edited(items) => conflict.edited[items].concat(),
            Stretch::Fresh { items, .. } => conflict.fresh[items].concat(),
            Stretch::Overlap(ranges) => {
                let place = format!("line {}", start + ranges.edited.start + 1);
                let edited = conflict.edited[ranges.edited].concat();
                merge.overlaps.push(Overlap {
                    place,
                    base: conflict.base[ranges.base].concat(),
                    edited: edited.clone(),
                    fresh: conflict.fresh[ranges.fresh].concat(),
                });
                edited
            }
        };
    }
}
