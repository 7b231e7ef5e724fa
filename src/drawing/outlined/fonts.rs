//! The letters that outlines are compared with, from fonts that are compiled in.

use std::sync::{Arc, LazyLock};

use hayro_font::{FontCache, FontGlyph, FontQuery, FontResolverFn, StandardFont};
use kurbo::{Affine, BezPath, Rect, Shape as _};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;

use super::shape::Shape;
use crate::base::geometry::blots;

const ASCII: &str =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.,:;/\\%#&=<>+-*()[]{}|!?'@$";
/// Mostly there so that they are not taken for the letters that they resemble.
const OTHERS: &str = "ÄÖÜäöüßÁÉÍÓÚáéíóúÀàÈèÂâÊêÔôÃãÕõÇçÑñÅåØøőű≥≤↑↓ﬁﬂ";

/// One character of one font. Lengths are shares of the height of a capital, from the start of its baseline.
pub(super) struct Letter {
    pub character: char,
    pub font: usize,
    pub shape: Shape,
    pub bounds: Rect,
    pub advance: f64,
}

pub(super) static LETTERS: LazyLock<Vec<Letter>> = LazyLock::new(|| {
    use StandardFont as Standard;
    let standard = [
        Standard::Helvetica,
        Standard::HelveticaBold,
        Standard::HelveticaOblique,
        Standard::TimesRoman,
        Standard::TimesBold,
        Standard::TimesItalic,
        Standard::Courier,
        Standard::CourierBold,
    ];
    let dejavu = [
        dejavu::sans::regular(),
        dejavu::sans::bold(),
        dejavu::sans::extra_light(),
        dejavu::sans_mono::regular(),
        dejavu::sans_mono::bold(),
        dejavu::serif::regular(),
        dejavu::serif::italic(),
    ];
    let tex = [
        "Main-Regular",
        "Math-Italic",
        "SansSerif-Regular",
        "Typewriter-Regular",
    ];
    let tex = tex.map(|name| {
        true_type_outlines(
            &ratex_katex_fonts::ttf_bytes(&format!("KaTeX_{name}.ttf")).unwrap_or_default(),
        )
    });
    let fonts = standard
        .map(standard_outlines)
        .into_iter()
        .chain(dejavu.map(true_type_outlines))
        .chain(tex);
    fonts
        .enumerate()
        .flat_map(|(font, outlines)| letters(font, outlines))
        .collect()
});

/// Each character with its outline and its advance.
type Outlines = Vec<(char, BezPath, f64)>;

fn letters(font: usize, outlines: Outlines) -> impl Iterator<Item = Letter> {
    let capital = outlines
        .iter()
        .find(|outline| outline.0 == 'H')
        .map_or(1.0, |outline| outline.1.bounding_box().y1);
    outlines
        .into_iter()
        .filter_map(move |(character, path, advance)| {
            let blots = blots(&(Affine::scale_non_uniform(1.0 / capital, -1.0 / capital) * path));
            let bounds = blots
                .iter()
                .map(|blot| blot.bounds)
                .reduce(|a, b| a.union(b))?;
            Some(Letter {
                character,
                font,
                shape: Shape::of(&blots, bounds),
                bounds,
                advance: advance / capital,
            })
        })
}

fn standard_outlines(font: StandardFont) -> Outlines {
    let resolver: FontResolverFn = Arc::new(move |_: &FontQuery| Some(font.get_font_data()));
    let Some(font) = FontCache::new().standard_font(font, &resolver) else {
        return Vec::new();
    };
    let outline =
        |character: char| match font.glyph(font.map_code(character.into()), character.into()) {
            FontGlyph::Outline(glyph) => {
                Some((character, glyph.outline(), glyph.advance_width()?.into()))
            }
            FontGlyph::Type3(_) => None,
        };
    ASCII.chars().filter_map(outline).collect()
}

fn true_type_outlines(data: &[u8]) -> Outlines {
    let Ok(font) = skrifa::FontRef::new(data) else {
        return Vec::new();
    };
    let (codes, glyphs) = (font.charmap(), font.outline_glyphs());
    let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
    let outline = |character: char| {
        let (glyph, mut pen) = (codes.map(character)?, Tracer::default());
        glyphs.get(glyph)?.draw(Size::unscaled(), &mut pen).ok()?;
        Some((character, pen.0, metrics.advance_width(glyph)?.into()))
    };
    ASCII
        .chars()
        .chain(OTHERS.chars())
        .filter_map(outline)
        .collect()
}

#[derive(Default)]
struct Tracer(BezPath);

impl OutlinePen for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, ax: f32, ay: f32, x: f32, y: f32) {
        self.0.quad_to((ax, ay), (x, y));
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.0.curve_to((ax, ay), (bx, by), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
