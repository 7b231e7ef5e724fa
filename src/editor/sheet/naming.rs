//! The texts of the sheet: new names, the labels of a symbol, and changing them.

use kurbo::{Point, Rect};
use rustc_hash::FxHashMap;

use super::anatomy::{core, is_symbol, texts};
use super::stretching::Stretch;
use super::{Id, Sheet};
use crate::drawing::lettering::USUAL_SIZE;
use crate::render::layout::{Anchor, Ink, Piece};

/// In the text of a tool or an edit, this stands for a number that makes the text new.
const FRESH: char = '※';
/// A symbol is a box for words if it is at least so many font sizes wide.
const NARROWEST_BOX: f64 = 3.0;

/// How often each word stands on the sheet, in capitals.
#[derive(Default)]
pub(super) struct Words(FxHashMap<String, usize>);

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != FRESH)
}

impl Words {
    pub fn note(&mut self, piece: &Piece) {
        for word in texts(piece).flat_map(words) {
            *self.0.entry(word.to_uppercase()).or_default() += 1;
        }
    }

    pub fn forget(&mut self, piece: &Piece) {
        for word in texts(piece).flat_map(words) {
            if let Some(count) = self.0.get_mut(&word.to_uppercase()) {
                *count -= 1;
            }
        }
    }

    fn has(&self, word: &str) -> bool {
        let count = self.0.get(&word.to_uppercase());
        count.is_some_and(|count| *count > 0)
    }
}

/// As the palette shows it.
pub(in crate::editor) fn as_sample(mut piece: Piece) -> Piece {
    piece.retain(|ink| !matches!(ink, Ink::Text { text, .. } if text.contains(FRESH)));
    piece
}

/// With some number in each fresh name.
pub(in crate::editor) fn numbered(mut piece: Piece) -> Piece {
    for ink in &mut piece {
        if let Ink::Text { text, .. } = ink {
            *text = text.replace(FRESH, "1");
        }
    }
    piece
}

/// A text of a piece, or the place for a name that it lacks.
pub(in crate::editor) struct Label {
    /// Its position in the piece, unless it is still to be written.
    pub ink: Option<usize>,
    pub text: String,
    pub middle: Point,
    /// Whether it stands above the symbol, or alone in it.
    pub is_name: bool,
}

fn font_size(piece: &Piece) -> Option<f64> {
    piece.iter().find_map(|ink| match ink {
        Ink::Text { size, .. } => Some(*size),
        _ => None,
    })
}

/// Whether it is a box for words, and not a sign that has at most a letter in it.
pub(super) fn is_roomy(piece: &Piece) -> bool {
    let core = core(piece);
    let size = font_size(piece).unwrap_or(USUAL_SIZE);
    let holds_text = piece
        .iter()
        .any(|ink| matches!(ink, Ink::Text { .. }) && core.contains(ink.bounds().center()));
    let is_oblong = core.width() > 1.5 * core.height() && core.height() > size;
    core.width() >= NARROWEST_BOX * size && (holds_text || is_oblong)
}

/// All that can be typed into a piece. Its name comes first.
pub(in crate::editor) fn labels(piece: &Piece) -> Vec<Label> {
    let core = core(piece);
    let is_alone = texts(piece).count() == 1 && is_roomy(piece);
    let mut labels = Vec::new();
    for (number, ink) in piece.iter().enumerate() {
        if let Ink::Text { text, .. } = ink {
            let middle = ink.bounds().center();
            labels.push(Label {
                ink: Some(number),
                text: text.clone(),
                middle,
                is_name: middle.y < core.y0 || is_alone,
            });
        }
    }
    // Names go by their distance, as a description stands above the name. Then come the values.
    let rank = |label: &Label| {
        let height = if label.is_name { -1.0 } else { 1.0 } * label.middle.y;
        let is_inside = core.contains(label.middle);
        (!label.is_name, is_inside, height, label.middle.x)
    };
    labels.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(a.ink.cmp(&b.ink)));
    if is_symbol(piece) && !labels.iter().any(|label| label.is_name) {
        let has_only_a_mark = !is_roomy(piece) && labels.iter().all(|it| core.contains(it.middle));
        let position = if has_only_a_mark { 0 } else { labels.len() };
        labels.insert(position, missing_name(piece, core));
    }
    labels
}

fn missing_name(piece: &Piece, core: Rect) -> Label {
    let is_empty_box = is_roomy(piece) && texts(piece).next().is_none();
    let above = Point::new(core.center().x, core.y0 - 0.8 * name_size(piece));
    Label {
        ink: None,
        text: String::new(),
        middle: if is_empty_box { core.center() } else { above },
        is_name: false,
    }
}

/// A name is no taller than a good half of its symbol.
fn name_size(piece: &Piece) -> f64 {
    let fitting = 0.6 * core(piece).size().max_side();
    font_size(piece).unwrap_or(USUAL_SIZE.min(fitting))
}

/// As it will read back from the saved file.
fn plain(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || c == FRESH, " ");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Sheet {
    /// Numbers the fresh names of pieces that are about to be added. Returns the first.
    pub fn name_afresh(&mut self, pieces: &mut [Piece]) -> Option<String> {
        pieces.iter().for_each(|piece| self.words.note(piece));
        let mut first = None;
        for piece in pieces.iter_mut() {
            for position in 0..piece.len() {
                let Some(name) = self.fresh_name(&piece[position]) else {
                    continue;
                };
                self.words.forget(piece);
                if let Ink::Text { text, .. } = &mut piece[position] {
                    text.clone_from(&name);
                }
                self.words.note(piece);
                first.get_or_insert(name);
            }
        }
        pieces.iter().for_each(|piece| self.words.forget(piece));
        first
    }

    fn fresh_name(&self, ink: &Ink) -> Option<String> {
        let Ink::Text { text, .. } = ink else {
            return None;
        };
        let word = words(text).find(|word| word.contains(FRESH))?;
        let mut numbers = (1_u32..).map(|number| number.to_string());
        let number = numbers.find(|number| !self.words.has(&word.replace(FRESH, number)))?;
        Some(text.replace(FRESH, &number))
    }

    /// The first of the pieces that has a text, with the position of that.
    pub fn find_text(&self, ids: &[Id], wanted: &str) -> Option<(Id, usize)> {
        let is_wanted = |ink: &Ink| matches!(ink, Ink::Text { text, .. } if text == wanted);
        ids.iter()
            .find_map(|id| Some((*id, self.get(*id)?.iter().position(is_wanted)?)))
    }

    pub(super) fn name_of(&self, id: Id) -> Option<(Id, usize)> {
        Some((id, labels(self.get(id)?).first()?.ink?))
    }

    pub fn write(&mut self, text: &str, at: Point) -> Vec<Id> {
        if plain(text).is_empty() {
            return Vec::new();
        }
        let ink = Ink::text(plain(text), 0.0, 0.0, Anchor::Middle);
        let pieces = self.sized_for(vec![vec![ink]], at).into_iter();
        pieces.map(|piece| self.add(piece)).collect()
    }

    /// Changes one text of a piece, or gives it the name that it lacks. Its box grows with the text,
    /// and its neighbours give way.
    pub fn rename(&mut self, id: Id, ink: Option<usize>, new: &str) {
        let new = plain(new);
        let Some(mut piece) = self.get(id).cloned() else {
            return;
        };
        let position = ink.unwrap_or(piece.len());
        if ink.is_none() {
            let Point { x, y } = missing_name(&piece, core(&piece)).middle;
            piece.push(Ink::sized_text("", x, y, Anchor::Middle, name_size(&piece)));
        }
        anchor_texts(&mut piece);
        let is_boxed = is_roomy(&piece);
        match piece.get_mut(position) {
            Some(Ink::Text { text, .. }) if *text == new => {}
            Some(Ink::Text { .. }) if new.is_empty() => {
                piece.remove(position);
                self.put(id, piece);
            }
            Some(Ink::Text { text, width, .. }) => {
                (*text, *width) = (new, None);
                let stretch = is_boxed.then(|| Stretch::to_hold(&piece, position));
                self.reshape(id, piece, stretch.unwrap_or_default(), Some(position));
            }
            _ => {}
        }
    }
}

/// Ink that was read has only its place. This finds the side at which each text must stay as it
/// grows: a value at its pin, and a line of a comment at the left of its box.
pub(super) fn anchor_texts(piece: &mut Piece) {
    if !is_symbol(piece) {
        return;
    }
    let core = core(piece);
    for ink in piece {
        let bounds = ink.bounds();
        let Ink::Text {
            at, anchor, size, ..
        } = ink
        else {
            continue;
        };
        let middle = bounds.center();
        let off_centre = middle.x - core.center().x;
        let is_in_its_rows = (core.y0 - *size..core.y1 + *size).contains(&middle.y);
        let is_beside = is_in_its_rows && !(core.x0..core.x1).contains(&middle.x);
        let is_aside = core.contains(middle) && off_centre.abs() > 0.25 * *size;
        if *anchor == Anchor::Middle && (is_beside || is_aside) {
            (*anchor, at.x) = if (off_centre < 0.0) == is_beside {
                (Anchor::End, bounds.x1)
            } else {
                (Anchor::Start, bounds.x0)
            };
        }
    }
}
