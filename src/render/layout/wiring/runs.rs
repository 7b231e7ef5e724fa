//! The nets within one channel. Each that changes height has an upright track of its own.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::render::layout::wiring::cell::PlacedPin;
use crate::render::layout::wiring::heights::LEVEL;

/// The distance between tracks, and the least between two runs on one track.
pub(super) const TRACK_PITCH: f64 = 10.0;

/// A net within one channel.
pub(super) struct Run {
    pub net: usize,
    /// The heights at which it meets the left column, from the top.
    pub left: Vec<f64>,
    /// The same for the right column.
    pub right: Vec<f64>,
    pub top: f64,
    pub bottom: f64,
    /// Whether it is the rail, along the left edge of the channel.
    pub is_rail: bool,
    /// Counted from 1 at the left. Straight runs and the rail have 0.
    pub track: usize,
}

/// The way that a run takes. Tracks are given out in this order, which avoids most crossings.
#[derive(PartialEq, PartialOrd)]
enum Course {
    LeftOnly,
    Down,
    Up,
    RightOnly,
}

/// The runs between the pins on the two sides of a channel.
pub(super) fn runs(left: &[PlacedPin], right: &[PlacedPin], rail: Option<usize>) -> Vec<Run> {
    let mut gathered = Gathered {
        rail,
        runs: Vec::new(),
        by_net: FxHashMap::default(),
    };
    for pin in left {
        gathered.run_through(*pin).left.push(pin.y);
    }
    for pin in right {
        gathered.run_through(*pin).right.push(pin.y);
    }
    let mut runs = gathered.runs;
    runs.retain(|run| run.is_rail || run.left.len() + run.right.len() > 1);
    runs.sort_by(|a, b| {
        a.priority()
            .partial_cmp(&b.priority())
            .unwrap_or(Ordering::Equal)
    });
    for number in 0..runs.len() {
        runs[number].track = runs[number].track_after(&runs[..number]);
    }
    runs
}

struct Gathered {
    rail: Option<usize>,
    runs: Vec<Run>,
    by_net: FxHashMap<usize, usize>,
}

impl Gathered {
    /// The run of a pin's net, made long enough to reach the pin.
    fn run_through(&mut self, PlacedPin { net, y }: PlacedPin) -> &mut Run {
        let number = *self.by_net.entry(net).or_insert(self.runs.len());
        if number == self.runs.len() {
            self.runs.push(Run {
                net,
                left: Vec::new(),
                right: Vec::new(),
                top: y,
                bottom: y,
                is_rail: self.rail == Some(net),
                track: 0,
            });
        }
        let run = &mut self.runs[number];
        run.top = run.top.min(y);
        run.bottom = run.bottom.max(y);
        run
    }
}

impl Run {
    /// Of nets that go down, the lowest turns first; of those that go up, the highest.
    fn priority(&self) -> (Course, f64) {
        let Some(&start) = self.left.first() else {
            return (Course::RightOnly, -self.right[0]);
        };
        if self.right.is_empty() {
            (Course::LeftOnly, start)
        } else if start - self.top < self.bottom - start {
            (Course::Down, -start)
        } else {
            (Course::Up, start)
        }
    }

    /// The first track to the right of all earlier runs that are in its way.
    fn track_after(&self, earlier: &[Run]) -> usize {
        let changes_height = self.bottom - self.top > LEVEL;
        if self.is_rail || !changes_height {
            return 0;
        }
        let in_the_way = earlier.iter().filter(|other| self.overlaps(other));
        1 + in_the_way.map(|other| other.track).max().unwrap_or(0)
    }

    fn overlaps(&self, other: &Run) -> bool {
        other.top < self.bottom + TRACK_PITCH && self.top < other.bottom + TRACK_PITCH
    }

    /// Whether its track goes on above and below that height.
    fn passes(&self, y: f64) -> bool {
        self.top < y && y < self.bottom
    }

    /// Whether three or four wires meet where a pin at that height joins its track.
    pub fn has_joint_at(&self, y: f64) -> bool {
        self.passes(y) || self.left.contains(&y) && self.right.contains(&y)
    }

    /// Whether a level wire of the other run passes over its track.
    pub fn is_crossed_by(&self, other: &Run) -> bool {
        let wires = if other.track < self.track {
            &other.right
        } else {
            &other.left
        };
        other.net != self.net && wires.iter().any(|y| self.passes(*y))
    }
}
