//! What a glyph says, and whether it shows what it says.

use std::sync::LazyLock;

use hayro_interpret::font::{
    FontData, Glyph, GlyphId, GlyphIdentifier, OutlineGlyph, StandardFont,
};
use hayro_interpret::hayro_cmap::BfString;
use rustc_hash::FxHashMap;

/// The fonts that hayro puts for those that a file does not hold.
static SUBSTITUTES: LazyLock<[FontData; 14]> = LazyLock::new(|| {
    use StandardFont::*;
    let fonts = [
        Courier,
        CourierBold,
        CourierOblique,
        CourierBoldOblique,
        Helvetica,
        HelveticaBold,
        HelveticaOblique,
        HelveticaBoldOblique,
        TimesRoman,
        TimesBold,
        TimesItalic,
        TimesBoldItalic,
        Symbol,
        ZapfDingBats,
    ];
    fonts.map(|font| font.get_font_data().0)
});

/// How a glyph is read.
pub(super) enum Reading {
    Letters(String),
    /// It is a drawing, which may yet be read by its shape.
    Shape,
    /// Its font lacks it, or is itself lacking, so each viewer shows something else.
    Unknown,
}

impl Reading {
    /// That of a glyph which is there in its font.
    pub fn of(meaning: Option<String>, has_ink: bool) -> Self {
        match meaning {
            Some(string) if has_ink && string.trim().is_empty() => Reading::Shape,
            Some(string) if !has_ink && string.contains(needs_ink) => Reading::Unknown,
            Some(string) => Reading::Letters(string),
            None => Reading::Shape,
        }
    }
}

/// Keeps which of the glyphs of a page have an outline.
#[derive(Default)]
pub(super) struct Outlines {
    has_ink: FxHashMap<GlyphIdentifier, bool>,
}

impl Outlines {
    pub fn read(&mut self, glyph: &OutlineGlyph, meaning: Option<String>) -> Reading {
        let known = self.has_ink.entry(glyph.identifier());
        let has_ink = *known.or_insert_with(|| glyph.outline().segments().next().is_some());
        let is_missing = glyph.glyph_id() == GlyphId::NOTDEF;
        let is_control_code = glyph.char_code() <= u32::from(b' ');
        match meaning {
            Some(string) if is_missing => {
                // A viewer that has the right font shows a letter that the substitute lacks.
                if string.contains(needs_ink) && is_substitute(glyph) == Some(false) {
                    Reading::Unknown
                } else {
                    Reading::Letters(string)
                }
            }
            None if is_missing && !has_ink && !is_control_code => Reading::Unknown,
            // It was picked by its number, which means something else in each font.
            None if is_substitute(glyph) == Some(true) => Reading::Unknown,
            _ => Reading::of(meaning, has_ink),
        }
    }
}

/// Whether its font is not the one that is meant. hayro tells that only for composite fonts, and
/// for TrueType fonts that are embedded.
fn is_substitute(glyph: &OutlineGlyph) -> Option<bool> {
    let font = glyph.font_data()?;
    let is_same = |other: &FontData| (**other).as_ref() == (*font.data).as_ref();
    Some(SUBSTITUTES.iter().any(is_same))
}

fn needs_ink(character: char) -> bool {
    character.is_alphanumeric() || character.is_ascii_graphic()
}

/// What a glyph says, unless the font keeps that to itself.
pub(super) fn meaning(glyph: &Glyph) -> Option<String> {
    let string = match glyph.as_unicode()? {
        BfString::Char(letter) => letter.into(),
        BfString::String(string) => string,
    };
    if string.is_empty() || string.contains(is_meaningless) {
        return None;
    }
    Some(string)
}

fn is_meaningless(character: char) -> bool {
    let is_for_private_use = ('\u{e000}'..='\u{f8ff}').contains(&character);
    is_for_private_use
        || character.is_control() && !character.is_whitespace()
        || character == char::REPLACEMENT_CHARACTER
}
