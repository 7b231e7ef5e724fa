//! Places the items of a sheet that has no usable positions. From top to bottom, they keep their order.

use kurbo::{Rect, Size};
use petgraph::unionfind::UnionFind;

use super::sheet::{Item, Shape, Sheet};

/// The editors' grid, and the width of a character.
pub(super) const GRID: f64 = 10.0;
const LETTER: f64 = 8.0;
const PIN_SPACING: f64 = 40.0;

fn width_of(text: &str) -> f64 {
    (text.chars().count() as f64 * LETTER / GRID).ceil() * GRID
}

impl Item {
    /// The least size at which an editor shows its text.
    pub(super) fn natural_size(&self) -> Size {
        let widest = |ports: &[super::sheet::Port]| {
            ports
                .iter()
                .map(|port| width_of(&port.name))
                .fold(0.0, f64::max)
        };
        match self.shape {
            Shape::Contact | Shape::Coil => Size::new(30.0, 20.0),
            Shape::Block => {
                let rows = self.inputs.len().max(self.outputs.len()).max(1) as f64;
                Size::new(
                    (widest(&self.inputs) + widest(&self.outputs)).max(width_of(&self.text)) + 20.0,
                    rows * PIN_SPACING,
                )
            }
            Shape::Comment => Size::new(
                self.text.lines().map(width_of).fold(0.0, f64::max) + 30.0,
                20.0 * self.text.lines().count() as f64 + 20.0,
            ),
            Shape::LeftRail | Shape::RightRail => Size::new(GRID, 40.0),
            _ => Size::new(width_of(&self.text) + 20.0, 20.0),
        }
    }

    fn is_rail(&self) -> bool {
        matches!(self.shape, Shape::LeftRail | Shape::RightRail)
    }
}

impl Sheet {
    pub(super) fn arrange(&mut self) {
        let count = self.items.len();
        let mut sets = UnionFind::<usize>::new(count);
        for (number, item) in self
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| !item.is_rail())
        {
            item.wires()
                .filter(|wire| !self.items[wire.item].is_rail())
                .for_each(|wire| _ = sets.union(number, wire.item));
        }
        let (mut first, mut is_feeder) = (vec![usize::MAX; count], vec![false; count]);
        let mut order: Vec<usize> = (0..count)
            .filter(|number| !self.items[*number].is_rail())
            .collect();
        for &number in &order {
            first[sets.find(number)] = first[sets.find(number)].min(number);
            self.items[number]
                .wires()
                .for_each(|wire| is_feeder[wire.item] = true);
        }
        let writes = |number: usize| {
            !is_feeder[number] || matches!(self.items[number].shape, Shape::Coil | Shape::Variable)
        };
        order.sort_by_key(|number| (first[sets.find(*number)], !writes(*number), *number));

        let (mut is_seen, mut bottom) = (vec![false; count], 2.0 * GRID);
        for root in order {
            // Each item goes after all that feeds it, level with its first feeder if that has just been placed.
            let mut pending = vec![(root, None)];
            while let Some((number, top)) = pending.pop() {
                match top {
                    Some(top) => bottom = self.place(number, top).max(bottom),
                    None if !self.items[number].is_rail()
                        && !std::mem::replace(&mut is_seen[number], true) =>
                    {
                        pending.push((number, Some(bottom)));
                        pending.extend(
                            self.items[number]
                                .wires()
                                .rev()
                                .map(|wire| (wire.item, None)),
                        );
                    }
                    None => {}
                }
            }
        }
        self.fit_rails();
    }

    /// Returns the y at which the next row can start.
    fn place(&mut self, number: usize, top: f64) -> f64 {
        let overhang = |item: &Item| {
            if matches!(item.shape, Shape::Contact | Shape::Coil) {
                width_of(&item.text) / 2.0
            } else {
                width_of(&item.instance) / 4.0
            }
        };
        let feeders = self.items[number]
            .wires()
            .map(|wire| &self.items[wire.item])
            .filter(|feeder| !feeder.is_rail());
        let left = feeders
            .map(|feeder| feeder.bounds.x1 + overhang(feeder))
            .fold(GRID, f64::max)
            + 3.0 * GRID
            + overhang(&self.items[number]);
        let item = &mut self.items[number];
        let is_block = item.shape == Shape::Block;
        item.bounds = Rect::from_origin_size(
            (
                (left / GRID).ceil() * GRID,
                top + if is_block { 20.0 } else { 40.0 },
            ),
            item.natural_size(),
        );
        for ports in [&mut item.inputs, &mut item.outputs] {
            for (port, row) in ports.iter_mut().zip(0..) {
                port.offset = if is_block {
                    30.0 + PIN_SPACING * f64::from(row)
                } else {
                    10.0
                };
                port.wires.iter_mut().for_each(|wire| wire.route.clear());
            }
        }
        item.bounds.y1 - if is_block { 0.0 } else { GRID }
    }

    /// Makes one left rail beside all items, with an output level with each input that it feeds.
    pub(super) fn fit_rails(&mut self) {
        let Some(rail) = self
            .items
            .iter()
            .position(|item| item.shape == Shape::LeftRail)
        else {
            return;
        };
        let all = self
            .items
            .iter()
            .filter(|item| !item.is_rail())
            .map(|item| item.bounds)
            .reduce(|a, b| a.union(b))
            .unwrap_or_default();
        let is_rail: Vec<bool> = self.items.iter().map(Item::is_rail).collect();
        let (mut outputs, top) = (Vec::new(), all.y0 - GRID);
        for item in &mut self.items {
            for input in &mut item.inputs {
                for wire in input.wires.iter_mut().filter(|wire| is_rail[wire.item]) {
                    (wire.item, wire.output) = (rail, outputs.len());
                    outputs.push(super::sheet::Port {
                        offset: item.bounds.y0 + input.offset - top,
                        ..Default::default()
                    });
                }
            }
            if item.shape == Shape::RightRail {
                item.bounds =
                    Rect::new(all.x1 + 6.0 * GRID, top, all.x1 + 7.0 * GRID, all.y1 + GRID);
            }
        }
        self.items[rail].bounds = Rect::new(GRID, top, 2.0 * GRID, all.y1 + GRID);
        self.items[rail].outputs = outputs;
    }
}
