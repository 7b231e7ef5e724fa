//! The colours of hatches, which tell a mark from a background. All other entities count as ink.

use dxf::entities::EntityCommon;
use dxf::tables::Layer;

use crate::drawing::paint::Paint;

/// The colours 1 to 9. Number 7 is white on a dark screen, and black on paper.
const NAMED: [[u8; 3]; 9] = [
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [0, 0, 0],
    [128, 128, 128],
    [192, 192, 192],
];
/// The colours from 250 on.
const GREYS: [u8; 6] = [51, 91, 132, 173, 214, 255];
/// The colours 10 to 249 are 24 hues. Each comes this bright, first in full and then half white.
const BRIGHTNESSES: [f64; 5] = [1.0, 0.8, 0.6, 0.5, 0.3];

pub(super) fn paint_of(entity: &EntityCommon, layer: Option<&Layer>) -> Paint {
    let of_layer = layer
        .filter(|_| entity.color.is_by_layer())
        .map(|layer| &layer.color);
    let rgb = match (
        entity.color_24_bit.to_be_bytes(),
        of_layer.unwrap_or(&entity.color).index(),
    ) {
        ([_, 0, 0, 0], Some(number)) => numbered(number.into()),
        ([_, red, green, blue], _) => [red, green, blue],
    };
    Paint { rgb, opacity: 1.0 }
}

fn numbered(number: usize) -> [u8; 3] {
    match number {
        0 => Paint::BLACK.rgb,
        1..10 => NAMED[number - 1],
        250.. => [GREYS[number - 250]; 3],
        _ => {
            let sixths = (number / 10 - 1) as f64 / 4.0;
            let brightness = BRIGHTNESSES[number % 10 / 2];
            let saturation = if number.is_multiple_of(2) { 1.0 } else { 0.5 };
            // Red, green and blue, by the usual formula from hue, saturation and value.
            [5.0, 3.0, 1.0].map(|start: f64| {
                let turn = (start + sixths) % 6.0;
                let lack = turn.min(4.0 - turn).clamp(0.0, 1.0);
                (255.0 * brightness * (1.0 - saturation * lack)) as u8
            })
        }
    }
}
