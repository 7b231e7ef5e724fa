//! The block of one instance: its name and template above, and a pin for each shared signal.

use kurbo::{BezPath, Rect};

use super::{NOTE_SIZE, RING_PEN, Sharing};
use crate::drawing::lettering::USUAL_SIZE;
use crate::render::layout::{Anchor, Ink, Part, Pen, Tile, on_grid, text_width};

const NAME_SIZE: f64 = 14.0;
const HEAD_HEIGHT: f64 = 34.0;
const HEAD_COLOUR: u32 = 0xe8ecf1;
const ROW_HEIGHT: f64 = 18.0;
const LEAST_WIDTH: f64 = 100.0;
/// Between the edge of the block and its text.
const PADDING: f64 = 6.0;
/// The least length of the line at a pin.
const LEAD: f64 = 10.0;
const ARROW_LENGTH: f64 = 7.0;
/// An instance with more pins on one side is drawn as several blocks, so that each fits a page.
pub(super) const MOST_ROWS: usize = 24;
/// A line names no more of the instances that it leads to.
const MOST_READERS: usize = 2;

pub(super) struct Block<'a> {
    sharing: &'a Sharing<'a>,
    instance: usize,
    /// What stands below its name.
    subtitle: String,
    inputs: Vec<Pin>,
    outputs: Vec<Pin>,
}

struct Pin {
    signal: usize,
    /// That of its wire, if it has one.
    net: Option<usize>,
    /// Where it leads without a wire. Empty if nowhere.
    reference: String,
}

/// Which blocks stand together, and which signals are wired among them.
pub(super) struct Wiring<'a> {
    pub members: &'a [usize],
    /// The position of a signal here is the number of its net.
    pub signals: &'a [usize],
}

impl<'a> Block<'a> {
    /// Just one, unless the instance has too many pins.
    pub fn all_of(instance: usize, wiring: &Wiring, sharing: &'a Sharing) -> Vec<Self> {
        let (inputs, outputs) = (&sharing.inputs[instance], &sharing.outputs[instance]);
        let count = inputs.len().max(outputs.len()).div_ceil(MOST_ROWS).max(1);
        let template = &sharing.plant.instances[instance].template;
        let mut blocks = Vec::new();
        for number in 0..count {
            let share = |all: &'a [usize]| all.chunks(MOST_ROWS).nth(number).unwrap_or_default();
            let input = |signal: &usize| Pin::input(*signal, wiring, sharing);
            let output = |signal: &usize| Pin::output(*signal, wiring, sharing);
            blocks.push(Self {
                sharing,
                instance,
                subtitle: match count {
                    1 => template.clone(),
                    _ => format!("{template}, part {} of {count}", number + 1),
                },
                inputs: share(inputs).iter().map(input).collect(),
                outputs: share(outputs).iter().map(output).collect(),
            });
        }
        blocks
    }

    /// With the lines at its pins.
    pub fn width(&self) -> f64 {
        margin_for(&self.inputs) + self.body_width() + margin_for(&self.outputs)
    }

    fn body_width(&self) -> f64 {
        let name = width_at(self.name(), NAME_SIZE) + width_at(&self.number(), NOTE_SIZE);
        let widest = |pins: &[Pin]| {
            let widths = pins.iter().map(|pin| text_width(self.name_of(pin)));
            widths.fold(0.0, f64::max)
        };
        let pins = widest(&self.inputs) + widest(&self.outputs);
        let text = name.max(pins).max(width_at(&self.subtitle, NOTE_SIZE));
        on_grid(text + 4.0 * PADDING).max(LEAST_WIDTH)
    }

    fn name(&self) -> &str {
        self.sharing.plant.instances[self.instance].label()
    }

    /// Its place in the order of calls.
    fn number(&self) -> String {
        format!("#{}", self.instance + 1)
    }

    fn name_of(&self, pin: &Pin) -> &str {
        &self.sharing.plant.signals[pin.signal].name
    }

    /// Its top edge is the main line of the tile.
    pub fn part(&self) -> Part {
        let rows = self.inputs.len().max(self.outputs.len());
        let left = margin_for(&self.inputs);
        let height = HEAD_HEIGHT + ROW_HEIGHT * rows as f64 + PADDING * rows.min(1) as f64;
        let body = Rect::new(left, 0.0, left + self.body_width(), height);
        let mut tile = Tile::new(self.width(), PADDING, height, self.head(body));
        for (row, pin) in self.inputs.iter().enumerate() {
            tile.pieces.push(self.input(pin, body, y_of(row)));
        }
        for (row, pin) in self.outputs.iter().enumerate() {
            tile.pieces
                .push(self.output(pin, body, tile.width, y_of(row)));
        }
        Part {
            tile,
            inputs: wired(&self.inputs),
            outputs: wired(&self.outputs),
            ..Part::default()
        }
    }

    fn head(&self, body: Rect) -> Vec<Ink> {
        let is_in_ring = self.sharing.instances_in_rings.contains(&self.instance);
        let pen = if is_in_ring { RING_PEN } else { Pen::PLAIN };
        let (left, right) = (body.x0 + PADDING, body.x1 - PADDING);
        let (upper, lower) = (0.35 * HEAD_HEIGHT, 0.75 * HEAD_HEIGHT);
        vec![
            Ink::fill(body.with_size((body.width(), HEAD_HEIGHT)), HEAD_COLOUR),
            pen.shape(body),
            Ink::sized_text(self.name(), left, upper, Anchor::Start, NAME_SIZE),
            Ink::sized_text(self.number(), right, upper, Anchor::End, NOTE_SIZE),
            Ink::sized_text(&self.subtitle, left, lower, Anchor::Start, NOTE_SIZE),
        ]
    }

    fn input(&self, pin: &Pin, body: Rect, y: f64) -> Vec<Ink> {
        let pen = self.sharing.pen_of(pin.signal);
        let name = Ink::text(self.name_of(pin), body.x0 + PADDING, y, Anchor::Start);
        let mut ink = vec![name, arrow(body.x0, y, pen)];
        let start = match pin.net {
            Some(_) => 0.0,
            None => body.x0 - LEAD - PADDING,
        };
        ink.push(pen.line((start, y), (body.x0 - ARROW_LENGTH, y)));
        if pin.net.is_none() {
            ink.push(note(&pin.reference, start - 0.5 * PADDING, y, Anchor::End));
        }
        ink
    }

    /// `edge` is where the tile ends.
    fn output(&self, pin: &Pin, body: Rect, edge: f64, y: f64) -> Vec<Ink> {
        let pen = self.sharing.pen_of(pin.signal);
        let name = Ink::text(self.name_of(pin), body.x1 - PADDING, y, Anchor::End);
        let tip = body.x1 + LEAD + PADDING;
        let mut ink = vec![name];
        if pin.net.is_none() {
            ink.push(pen.line((body.x1, y), (tip - ARROW_LENGTH, y)));
            ink.push(arrow(tip, y, pen));
            ink.push(note(&pin.reference, tip + 0.5 * PADDING, y, Anchor::Start));
            return ink;
        }
        ink.push(pen.line((body.x1, y), (edge, y)));
        if !pin.reference.is_empty() {
            let (text, above) = (format!("also {}", pin.reference), y - 0.7 * NOTE_SIZE);
            ink.push(note(&text, body.x1 + PADDING, above, Anchor::Start));
        }
        ink
    }
}

impl Pin {
    fn input(signal: usize, wiring: &Wiring, sharing: &Sharing) -> Self {
        let net = wiring.signals.iter().position(|own| *own == signal);
        let shared = &sharing.plant.signals[signal];
        let reference = match (shared.writer, &shared.address) {
            _ if net.is_some() => String::new(),
            (Some(writer), _) => sharing.plant.instances[writer].label().into(),
            (None, Some(address)) => address.clone(),
            (None, None) => "input".into(),
        };
        Self {
            signal,
            net,
            reference,
        }
    }

    fn output(signal: usize, wiring: &Wiring, sharing: &Sharing) -> Self {
        let net = wiring.signals.iter().position(|own| *own == signal);
        let mut readers = sharing.plant.signals[signal].readers.clone();
        readers.retain(|reader| net.is_none() || !wiring.members.contains(reader));
        let named = readers.iter().take(MOST_READERS);
        let names: Vec<&str> = named
            .map(|reader| sharing.plant.instances[*reader].label())
            .collect();
        let reference = match readers.len() - names.len() {
            0 => names.join(", "),
            rest => format!("{} and {} more", names[0], rest + names.len() - 1),
        };
        Self {
            signal,
            net,
            reference,
        }
    }
}

fn y_of(row: usize) -> f64 {
    HEAD_HEIGHT + ROW_HEIGHT * row as f64 + 2.0 * PADDING
}

fn wired(pins: &[Pin]) -> Vec<(usize, f64)> {
    let rows = pins.iter().enumerate();
    rows.filter_map(|(row, pin)| Some((pin.net?, y_of(row))))
        .collect()
}

/// The room beside the block for the lines and the references of these pins.
fn margin_for(pins: &[Pin]) -> f64 {
    let width = |pin: &Pin| match pin.reference.as_str() {
        "" => LEAD,
        reference => LEAD + 3.0 * PADDING + width_at(reference, NOTE_SIZE),
    };
    on_grid(pins.iter().map(width).fold(0.0, f64::max))
}

fn width_at(text: &str, size: f64) -> f64 {
    text_width(text) * size / USUAL_SIZE
}

fn note(text: &str, x: f64, y: f64, anchor: Anchor) -> Ink {
    Ink::sized_text(text, x, y, anchor, NOTE_SIZE)
}

/// It points to the right, and has its tip at `x`.
fn arrow(x: f64, y: f64, pen: Pen) -> Ink {
    let mut outline = BezPath::new();
    outline.move_to((x, y));
    outline.line_to((x - ARROW_LENGTH, y - 0.5 * ARROW_LENGTH));
    outline.line_to((x - ARROW_LENGTH, y + 0.5 * ARROW_LENGTH));
    outline.close_path();
    Ink::Fill(outline, pen.colour)
}
