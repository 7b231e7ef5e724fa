//! Tells which unit of a configuration is due. `c/rates.c` does the same for the C.

use crate::bloqqi::schedule::{SECOND, Schedule};

/// All rates are whole hertz, so the pattern repeats each second.
#[derive(Default)]
pub(super) struct Progress {
    /// The time of the present scan, in nanoseconds since that second began.
    pub now: u64,
    /// How often each unit has run in that second.
    runs: Vec<u64>,
}

impl Progress {
    /// The number of the unit that is next, unless its time lies after the present scan. It then
    /// counts as having run.
    pub fn take_due(&mut self, schedule: &Schedule) -> Option<usize> {
        self.runs.resize(schedule.units.len(), 0);
        let hertz = |unit: usize| u64::from(schedule.units[unit].hertz);
        let mut next = 0;
        for unit in 1..self.runs.len() {
            let is_earlier = self.runs[unit] * hertz(next) < self.runs[next] * hertz(unit);
            if is_earlier {
                next = unit;
            }
        }
        let due = (self.runs[next] * SECOND).div_ceil(hertz(next));
        if due > self.now {
            return None;
        }
        if due == SECOND {
            self.now -= SECOND;
            self.runs.fill(0);
        }
        self.runs[next] += 1;
        Some(next)
    }
}
