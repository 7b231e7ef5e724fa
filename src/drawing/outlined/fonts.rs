//! The letters that outlines are compared with, from fonts that are compiled in.

use std::sync::{Arc, LazyLock};

use hayro_font::{FontCache, FontGlyph, FontQuery, FontResolverFn, StandardFont};
use kurbo::{Affine, BezPath, Rect, Shape as _};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;

use crate::base::geometry::blots;
use crate::drawing::outlined::shape::Shape;

const ASCII: &str =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.,:;/\\%#&=<>+-*()[]{}|!?'@$";
/// Mostly there so that they are not taken for the letters that they resemble.
const OTHERS: &str = "ÄÖÜäöüßÁÉÍÓÚáéíóúÀàÈèÂâÊêÔôÃãÕõÇçÑñÅåØøőű≥≤↑↓ﬁﬂ";

const PDF_FONTS: [StandardFont; 8] = [
    StandardFont::Helvetica,
    StandardFont::HelveticaBold,
    StandardFont::HelveticaOblique,
    StandardFont::TimesRoman,
    StandardFont::TimesBold,
    StandardFont::TimesItalic,
    StandardFont::Courier,
    StandardFont::CourierBold,
];
const TEX_FONTS: [&str; 4] = [
    "Main-Regular",
    "Math-Italic",
    "SansSerif-Regular",
    "Typewriter-Regular",
];

/// One character of one font. Lengths are shares of the height of a capital, from the start of its
/// baseline.
pub(super) struct Letter {
    pub character: char,
    /// The number of its font.
    pub font: usize,
    pub shape: Shape,
    pub bounds: Rect,
    pub advance: f64,
}

/// Font by font.
pub(super) static LETTERS: LazyLock<Vec<Letter>> = LazyLock::new(all_letters);

pub(super) fn font_count() -> usize {
    LETTERS[LETTERS.len() - 1].font + 1
}

pub(super) fn find_letter(font: usize, character: char) -> Option<&'static Letter> {
    LETTERS
        .iter()
        .find(|letter| letter.font == font && letter.character == character)
}

/// A character as its font has it: in the font's units, with the y axis up.
struct Outline {
    character: char,
    path: BezPath,
    advance: f64,
}

fn all_letters() -> Vec<Letter> {
    let mut letters = Vec::new();
    for (font, outlines) in all_fonts().into_iter().enumerate() {
        let capital = match outlines.iter().find(|outline| outline.character == 'H') {
            Some(outline) => outline.path.bounding_box().y1,
            None => 1.0,
        };
        letters.extend(
            outlines
                .into_iter()
                .filter_map(|outline| letter(outline, font, capital)),
        );
    }
    letters
}

fn all_fonts() -> Vec<Vec<Outline>> {
    let dejavu_fonts = [
        dejavu::sans::regular(),
        dejavu::sans::bold(),
        dejavu::sans::extra_light(),
        dejavu::sans_mono::regular(),
        dejavu::sans_mono::bold(),
        dejavu::serif::regular(),
        dejavu::serif::italic(),
    ];
    let mut fonts = Vec::new();
    fonts.extend(PDF_FONTS.map(pdf_outlines));
    fonts.extend(dejavu_fonts.map(true_type_outlines));
    fonts.extend(TEX_FONTS.map(tex_outlines));
    fonts
}

/// `None` if the outline has no ink.
fn letter(outline: Outline, font: usize, capital: f64) -> Option<Letter> {
    let upright = Affine::scale_non_uniform(1.0 / capital, -1.0 / capital);
    let blots = blots(&(upright * outline.path));
    let bounds = blots
        .iter()
        .map(|blot| blot.bounds)
        .reduce(|a, b| a.union(b))?;
    Some(Letter {
        character: outline.character,
        font,
        shape: Shape::of(&blots, bounds),
        bounds,
        advance: outline.advance / capital,
    })
}

fn pdf_outlines(font: StandardFont) -> Vec<Outline> {
    let resolver: FontResolverFn = Arc::new(move |_: &FontQuery| Some(font.get_font_data()));
    let Some(font) = FontCache::new().standard_font(font, &resolver) else {
        return Vec::new();
    };
    let mut outlines = Vec::new();
    for character in ASCII.chars() {
        let id = font.map_code(character.into());
        if let FontGlyph::Outline(glyph) = font.glyph(id, character.into())
            && let Some(advance) = glyph.advance_width()
        {
            outlines.push(Outline {
                character,
                path: glyph.outline(),
                advance: advance.into(),
            });
        }
    }
    outlines
}

fn tex_outlines(name: &str) -> Vec<Outline> {
    let data = ratex_katex_fonts::ttf_bytes(&format!("KaTeX_{name}.ttf"));
    true_type_outlines(&data.unwrap_or_default())
}

fn true_type_outlines(data: &[u8]) -> Vec<Outline> {
    let Ok(font) = skrifa::FontRef::new(data) else {
        return Vec::new();
    };
    let ids = font.charmap();
    let glyphs = font.outline_glyphs();
    let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
    let mut outlines = Vec::new();
    for character in ASCII.chars().chain(OTHERS.chars()) {
        let mut tracer = Tracer::default();
        if let Some(id) = ids.map(character)
            && let Some(glyph) = glyphs.get(id)
            && glyph.draw(Size::unscaled(), &mut tracer).is_ok()
            && let Some(advance) = metrics.advance_width(id)
        {
            outlines.push(Outline {
                character,
                path: tracer.path,
                advance: advance.into(),
            });
        }
    }
    outlines
}

/// Takes what skrifa draws.
#[derive(Default)]
struct Tracer {
    path: BezPath,
}

impl OutlinePen for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to((x, y));
    }

    fn quad_to(&mut self, ax: f32, ay: f32, x: f32, y: f32) {
        self.path.quad_to((ax, ay), (x, y));
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.path.curve_to((ax, ay), (bx, by), (x, y));
    }

    fn close(&mut self) {
        self.path.close_path();
    }
}
