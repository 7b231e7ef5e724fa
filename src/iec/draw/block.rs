//! Lays out a block with all that feeds it, for ladders and block diagrams alike.

use kurbo::{Circle, Rect};

use super::lettering::room_for;
use super::page::HALF_LINE;
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid, text_width};

/// The least distance between two pins.
const PITCH: f64 = 20.0;
/// The wire between a pin and its operand. An unused output has half of it.
const STUB: f64 = 20.0;
/// Between the end of a stub and its operand.
const OPERAND_GAP: f64 = 4.0;
/// What an operand needs beyond its stub and its text.
const OPERAND_MARGIN: f64 = 14.0;
/// How far an operand reaches above its wire.
const OPERAND_HEIGHT: f64 = 4.0;
/// The room above contacts or blocks that feed a later input, and that above an operand.
const TILE_CLEARANCE: f64 = 14.0;
const OPERAND_CLEARANCE: f64 = 6.0;
/// Between the frame and the name of a pin.
const PIN_INSET: f64 = 5.0;
/// The radius of the circle that negates an input.
const BUBBLE: f64 = 4.0;

/// What the frame is wider than the text in it.
const PADDING: f64 = 24.0;
/// Of a frame whose pins have names.
const LEAST_WIDTH: f64 = 70.0;
/// From the outermost pin to the frame.
const MARGIN: f64 = 14.0;
/// From the top to the first pin, where the type has a row of its own.
const TITLE_ROW: f64 = 30.0;
/// From the top of the frame down to the middle of the type, and up to that of the instance.
const TITLE_DROP: f64 = 11.0;
const INSTANCE_RISE: f64 = 9.0;
/// The room beside an instance name that is wider than its block.
const INSTANCE_MARGIN: f64 = 10.0;
/// The room above the frame, with an instance name and without.
const INSTANCE_HEADROOM: f64 = 16.0;
const HEADROOM: f64 = 4.0;

pub(super) struct Block {
    pub ty: String,
    /// Empty for a function.
    pub instance: String,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
}

pub(super) struct Input {
    pub name: String,
    pub feed: Feed,
    pub is_negated: bool,
}

impl Input {
    pub fn new(name: &str, feed: Feed) -> Self {
        Self {
            name: name.into(),
            feed,
            is_negated: false,
        }
    }
}

/// What reaches an input.
pub(super) enum Feed {
    Value(String),
    /// Contacts that begin at the left edge of the tile.
    Power(Tile),
    /// Blocks that end at the pin.
    Blocks(Tile),
}

impl Feed {
    /// The room that it needs to the left of the frame.
    fn width(&self) -> f64 {
        match self {
            Feed::Value(text) => room_for(text) + STUB + OPERAND_MARGIN,
            Feed::Power(tile) | Feed::Blocks(tile) => tile.width + STUB,
        }
    }

    /// How far it reaches above its wire.
    fn up(&self) -> f64 {
        match self {
            Feed::Value(_) => OPERAND_HEIGHT,
            Feed::Power(tile) | Feed::Blocks(tile) => tile.up,
        }
    }
}

pub(super) struct Output {
    pub name: String,
    pub load: Load,
}

impl Output {
    pub fn new(name: &str, load: Load) -> Self {
        Self {
            name: name.into(),
            load,
        }
    }

    fn goes_onward(&self) -> bool {
        matches!(self.load, Load::Onward)
    }
}

/// What an output feeds.
pub(super) enum Load {
    Nothing,
    Variable(String),
    /// The main line of the tile goes on from it.
    Onward,
}

impl Block {
    /// Its first input is on the main line, and so is the output that goes onward.
    pub fn tile(mut self) -> Tile {
        let onward = self.outputs.iter().position(Output::goes_onward);
        if let Some(onward) = onward {
            self.outputs[..=onward].rotate_right(1);
        }
        let mut layout = Layout::new(&self);
        for (row, input) in self.inputs.into_iter().enumerate() {
            layout.input(row, input);
        }
        for (row, output) in self.outputs.into_iter().enumerate() {
            layout.output(row, output);
        }
        let tile = &mut layout.tile;
        tile.width = on_grid(tile.width);
        if onward.is_some() {
            tile.connect((layout.right, 0.0), (tile.width, 0.0));
        }
        layout.framed(self.ty, self.instance)
    }

    fn widest_pin_name(&self) -> f64 {
        let inputs = self.inputs.iter().map(|input| text_width(&input.name));
        let outputs = self.outputs.iter().map(|output| text_width(&output.name));
        inputs.chain(outputs).fold(0.0, f64::max)
    }
}

/// A block while its pins are placed, from the top down.
struct Layout {
    /// What feeds the block.
    tile: Tile,
    /// The block itself, with its operands.
    ink: Vec<Ink>,
    /// The sides of the frame.
    left: f64,
    right: f64,
    /// The y of the lowest pin so far.
    lowest: f64,
    has_pin_names: bool,
}

impl Layout {
    fn new(block: &Block) -> Self {
        let pin_name = block.widest_pin_name();
        let has_pin_names = pin_name > 0.0;
        let mut needed = (2.0 * pin_name + PADDING).max(text_width(&block.ty) + PADDING);
        if has_pin_names {
            needed = needed.max(LEAST_WIDTH);
        }
        // Its middle lies on the grid too.
        let width = 2.0 * on_grid(0.5 * needed);
        let overhang = 0.5 * (text_width(&block.instance) - width) + INSTANCE_MARGIN;
        let feeds = block.inputs.iter().map(|input| input.feed.width());
        let left = on_grid(feeds.fold(overhang, f64::max));
        let right = left + width;
        let tile = Tile {
            width: right + overhang.max(STUB),
            ..Tile::default()
        };
        Self {
            tile,
            ink: Vec::new(),
            left,
            right,
            lowest: 0.0,
            has_pin_names,
        }
    }

    fn input(&mut self, row: usize, input: Input) {
        if row > 0 {
            self.lowest = self.next_level(&input.feed);
        }
        let y = self.lowest;
        let mut wire_end = self.left;
        if input.is_negated {
            let bubble = Circle::new((self.left - BUBBLE, y), BUBBLE);
            self.ink.push(Pen::PLAIN.shape(bubble));
            wire_end -= 2.0 * BUBBLE;
        }
        self.name(input.name, self.left + PIN_INSET, y, Anchor::Start);
        let stub = self.left - STUB;
        match input.feed {
            Feed::Value(text) => {
                self.ink.push(Pen::PLAIN.line((stub, y), (wire_end, y)));
                self.ink
                    .push(Ink::text(text, stub - OPERAND_GAP, y, Anchor::End));
                self.tile.down = self.tile.down.max(y + HALF_LINE);
            }
            Feed::Power(contacts) => self.tile.put(contacts.stretched(wire_end), 0.0, y),
            Feed::Blocks(blocks) => {
                let x = stub - blocks.width;
                self.tile.put(blocks.stretched(wire_end - x), x, y);
            }
        }
    }

    /// The y at which a feed is clear of those above it.
    fn next_level(&self, feed: &Feed) -> f64 {
        let clearance = if feed.up() > OPERAND_HEIGHT {
            TILE_CLEARANCE
        } else {
            OPERAND_CLEARANCE
        };
        on_grid(self.tile.down + feed.up() + clearance).max(self.lowest + PITCH)
    }

    fn output(&mut self, row: usize, output: Output) {
        let y = PITCH * row as f64;
        let pin = (self.right, y);
        self.lowest = self.lowest.max(y);
        self.name(output.name, self.right - PIN_INSET, y, Anchor::End);
        match output.load {
            Load::Nothing => {
                let stub = self.right + STUB / 2.0;
                self.ink.push(Pen::PLAIN.line(pin, (stub, y)));
            }
            Load::Onward => {}
            Load::Variable(text) => {
                let stub = self.right + STUB;
                self.tile.width = self.tile.width.max(stub + room_for(&text) + OPERAND_MARGIN);
                self.ink.push(Pen::PLAIN.line(pin, (stub, y)));
                self.ink
                    .push(Ink::text(text, stub + OPERAND_GAP, y, Anchor::Start));
            }
        }
    }

    fn framed(mut self, ty: String, instance: String) -> Tile {
        let height_above = if self.has_pin_names {
            TITLE_ROW
        } else {
            MARGIN
        };
        let frame = Rect::new(self.left, -height_above, self.right, self.lowest + MARGIN);
        let mut title = frame.center();
        if self.has_pin_names {
            title.y = frame.y0 + TITLE_DROP;
        }
        self.ink.push(Pen::PLAIN.shape(frame));
        self.ink
            .push(Ink::text(ty, title.x, title.y, Anchor::Middle));
        let headroom = if instance.is_empty() {
            HEADROOM
        } else {
            INSTANCE_HEADROOM
        };
        self.name(instance, title.x, frame.y0 - INSTANCE_RISE, Anchor::Middle);
        let block = Tile::new(0.0, height_above + headroom, frame.y1, self.ink);
        self.tile.put(block, 0.0, 0.0);
        self.tile
    }

    /// Writes a name, unless it is empty.
    fn name(&mut self, name: String, x: f64, y: f64, anchor: Anchor) {
        if !name.is_empty() {
            self.ink.push(Ink::text(name, x, y, anchor));
        }
    }
}
