//! Brings gradients, tiles, soft masks and blending down to one colour, or else to a doubt.

use hayro_interpret::color::AlphaColor;
use hayro_interpret::pattern::{Pattern, ShadingPattern, TilingPattern};
use hayro_interpret::shading::ShadingType;
use hayro_interpret::{BlendMode, CacheKey, MaskType, SoftMask};
use kurbo::{Affine, Point, Rect};
use rustc_hash::FxHashMap;

use crate::drawing::paint::{GRID, PALE, Paint, VEILED, mean_scale};
use crate::drawing::pdf::fault::Doubt;
use crate::drawing::pdf::survey::{ShapeCount, Survey, from_rgba, plain_colour};

/// A gradient is judged by a grid of this many points each way.
const SAMPLES: usize = 7;
/// Tiles that repeat within this many pixels are a texture. Larger ones may each be a drawing.
const TEXTURE_STEP: f64 = 16.0;
/// How far, in pixels, paint may stick out of an even mask.
const MASK_FRINGE: f64 = 1.0;

/// How paint shows.
#[derive(Clone, Copy)]
pub(super) struct Look {
    /// The colour, or what stands for it.
    pub paint: Paint,
    /// Whether it hides what is under it, though what stands for it does not.
    pub hides: bool,
    /// Why it may draw something else.
    pub may_draw: Option<Doubt>,
    /// Why it may hide what is under it. On bare paper that is no matter.
    pub may_hide: Option<Doubt>,
}

/// What lies between paint and the page.
pub(super) struct Veil {
    pub opacity: f64,
    mask: Option<Mask>,
    blend: BlendMode,
}

#[derive(Clone, Copy)]
enum Mask {
    /// It gives all within the area one opacity.
    Even {
        area: Rect,
        opacity: f64,
    },
    Uneven,
}

#[derive(Clone, Copy)]
struct Tile {
    has_ink: bool,
    has_ground: bool,
}

/// Keeps what was learnt of each mask and tile of a page.
#[derive(Default)]
pub(super) struct Palette {
    masks: FxHashMap<u128, Mask>,
    tiles: FxHashMap<u128, Tile>,
    shapes: ShapeCount,
}

impl Palette {
    /// `area` is what shows of the shape. Lines and letters are thin, and hide nothing.
    pub fn look(&mut self, paint: &hayro_interpret::Paint, area: Rect, is_thin: bool) -> Look {
        let hayro_interpret::Paint::Pattern(pattern) = paint else {
            return Look::plain(plain_colour(paint).unwrap_or(Paint::BLACK));
        };
        let mut look = match &**pattern {
            Pattern::Shading(gradient) => of_gradient(gradient, area, is_thin),
            Pattern::Tiling(tiles) => self.of_tiles(tiles, is_thin),
        };
        if is_thin {
            look.hides = false;
            look.may_hide = None;
        }
        look
    }

    pub fn veil(&mut self, opacity: f64, mask: Option<&SoftMask>, blend: BlendMode) -> Veil {
        let mask = mask.map(|mask| {
            let known = self.masks.entry(mask.cache_key());
            *known.or_insert_with(|| Mask::of(mask, &mut self.shapes))
        });
        Veil {
            opacity,
            mask,
            blend,
        }
    }

    fn of_tiles(&mut self, tiles: &TilingPattern, is_thin: bool) -> Look {
        let tile = *self.tiles.entry(tiles.cache_key()).or_insert_with(|| {
            let mut survey = Survey::new(&mut self.shapes);
            tiles.interpret(&mut survey, Affine::IDENTITY, is_thin);
            Tile {
                has_ink: survey.has_ink,
                has_ground: survey.has_ground,
            }
        });
        let step = f64::from(tiles.x_step.abs().max(tiles.y_step.abs()));
        let is_texture = step * mean_scale(tiles.matrix) <= TEXTURE_STEP;
        let is_blank = !tile.has_ink && !tile.has_ground;
        let opacity = if is_blank { 0.0 } else { tiles.opacity.into() };
        let may_draw = tile.has_ink && !is_texture || is_thin && tile.has_ground;
        Look {
            may_draw: may_draw.then_some(Doubt::Pattern),
            may_hide: tile.has_ground.then_some(Doubt::Pattern),
            ..Look::plain(Paint::pattern(opacity))
        }
    }
}

impl Look {
    pub fn plain(paint: Paint) -> Self {
        Self {
            paint,
            hides: false,
            may_draw: None,
            may_hide: None,
        }
    }

    /// Puts a veil over it, within that area.
    pub fn veil(&mut self, veil: &Veil, area: Rect) {
        let is_pale = self.paint.is_pale();
        let mut opacity = veil.opacity;
        if let Some(mask) = veil.mask {
            let even = mask.opacity_within(area);
            opacity *= even.unwrap_or(VEILED);
            match even {
                Some(_) => {}
                None if is_pale => self.may_hide = Some(Doubt::Mask),
                None => self.may_draw = Some(Doubt::Mask),
            }
        }
        match veil.blend {
            BlendMode::Normal => {}
            // These only ever darken, as ink does.
            BlendMode::Multiply | BlendMode::Darken => {
                opacity *= VEILED;
                self.may_hide = None;
            }
            _ => {
                opacity *= VEILED;
                self.may_draw = Some(Doubt::Blend);
            }
        }
        self.paint.opacity *= opacity;
        self.hides &= Paint {
            opacity,
            ..Paint::WHITE
        }
        .is_opaque();
    }
}

impl Mask {
    fn of(mask: &SoftMask, shapes: &mut ShapeCount) -> Self {
        let mut survey = Survey::new(shapes);
        mask.interpret(&mut survey);
        let (Some((area, paint)), None) = (survey.only_box(), mask.transfer_function()) else {
            return Mask::Uneven;
        };
        let opacity = match mask.mask_type() {
            MaskType::Alpha => paint.opacity,
            MaskType::Luminosity if paint.is_opaque() => paint.contrast(Paint::BLACK),
            MaskType::Luminosity => return Mask::Uneven,
        };
        Mask::Even { area, opacity }
    }

    fn opacity_within(self, shape: Rect) -> Option<f64> {
        let Mask::Even { area, opacity } = self else {
            return None;
        };
        let area = area.inflate(MASK_FRINGE, MASK_FRINGE);
        area.contains_rect(shape).then_some(opacity)
    }
}

/// A gradient that is ink all over, or nowhere, counts as its mean colour.
fn of_gradient(gradient: &ShadingPattern, area: Rect, is_thin: bool) -> Look {
    let mut look = Look::plain(Paint::pattern(gradient.opacity.into()));
    let Some(samples) = sample(gradient, area) else {
        look.may_draw = is_thin.then_some(Doubt::Pattern);
        look.may_hide = Some(Doubt::Pattern);
        return look;
    };
    let least_contrast = if is_thin { GRID } else { PALE };
    let is_ink = |sample: &Paint| sample.contrast(Paint::WHITE) >= least_contrast;
    let is_opaque = |sample: &Paint| sample.is_opaque();
    let is_even_in = |quality: &dyn Fn(&Paint) -> bool| {
        let first = quality(&samples[0]);
        samples.iter().all(|sample| quality(sample) == first)
    };
    if is_even_in(&is_ink) && is_even_in(&is_opaque) {
        return Look::plain(mean(&samples));
    }
    look.hides = samples.iter().all(is_opaque);
    look.may_hide = (!is_even_in(&is_opaque)).then_some(Doubt::Pattern);
    look.may_draw = (is_thin && !is_even_in(&is_ink)).then_some(Doubt::Pattern);
    look
}

/// `None` for a mesh or a function of the plane, which may have any detail, and for a gradient
/// that has a clip of its own.
fn sample(gradient: &ShadingPattern, area: Rect) -> Option<Vec<Paint>> {
    let shading = &gradient.shading;
    let is_simple = matches!(*shading.shading_type, ShadingType::RadialAxial { .. });
    if !is_simple || shading.clip_path.is_some() {
        return None;
    }
    let encoded = gradient.encode();
    let share = |step: usize| (step as f64 + 0.5) / SAMPLES as f64;
    let mut samples = Vec::new();
    for row in 0..SAMPLES {
        for column in 0..SAMPLES {
            let x = area.x0 + share(column) * area.width();
            let y = area.y0 + share(row) * area.height();
            let colour = encoded.sample(encoded.base_transform * Point::new(x, y));
            samples.push(from_rgba(AlphaColor::new(colour).to_rgba8()));
        }
    }
    Some(samples)
}

fn mean(samples: &[Paint]) -> Paint {
    let channel = |number: usize| {
        let values = samples.iter().map(|sample| usize::from(sample.rgb[number]));
        (values.sum::<usize>() / samples.len()) as u8
    };
    let opacities: f64 = samples.iter().map(|sample| sample.opacity).sum();
    Paint {
        rgb: [0, 1, 2].map(channel),
        opacity: opacities / samples.len() as f64,
    }
}
