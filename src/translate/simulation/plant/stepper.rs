//! Keeps the plant's time, and gives it each input at the moment when that is due.

use std::collections::VecDeque;
use std::time::Duration;

use super::PlantModel;
use crate::base::controller::Reading;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::Limit;
use crate::translate::simulation::clock::spelt_duration;

/// A stated step such as 1/3 s is not a whole number of nanoseconds. So much of a step, at most,
/// is taken for rounding, and gets no step of its own.
const ROUNDING: f64 = 1e-3;

pub(super) struct Stepper {
    pub model: PlantModel,
    /// The length of each step, or the longest if they can vary.
    step: Duration,
    /// Where the last step has ended.
    now: Duration,
    steps: usize,
    /// In the order of their times. Each is stored just before a step, since an FMU may not be
    /// read between the two.
    pending: VecDeque<Pending>,
}

/// A value that is on its way to the plant.
struct Pending {
    time: Duration,
    probe: usize,
    text: String,
    decimal_mark: char,
}

impl Stepper {
    pub fn new(model: PlantModel, step: Duration) -> Self {
        Self {
            model,
            step,
            now: Duration::ZERO,
            steps: 0,
            pending: VecDeque::new(),
        }
    }

    /// Says of a diagnostic that it is about the model.
    pub fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.in_file(&Some(self.model.name.clone()))
    }

    /// The warning for steps of one length that do not end where the scans begin and end.
    pub fn misfit(&self, period: Duration, execution_time: Duration) -> Option<Diagnostic> {
        let divides =
            |part: Duration, whole: Duration| whole.as_nanos().is_multiple_of(part.as_nanos());
        let (what, time) = if self.model.stepping.can_vary {
            return None;
        } else if !divides(self.step, period) && !divides(period, self.step) {
            ("period", period)
        } else if !divides(self.step, execution_time) {
            ("execution time", execution_time)
        } else {
            return None;
        };
        let [step, time] = [self.step, time].map(spelt_duration);
        let message = format!(
            "the plant's steps of {step} do not fit the {what} of {time}, so signals wait for its next step"
        );
        let hint = "give a --plant-step that divides both the period and the execution time";
        Some(self.blame(Diagnostic::warning(Code::Period, message).hint(hint)))
    }

    /// The value is checked now, and takes effect at `time`, which is no earlier than the last.
    pub fn store_at(
        &mut self,
        time: Duration,
        probe: usize,
        text: String,
        decimal_mark: char,
    ) -> Result<(), Diagnostic> {
        let controller = &mut self.model.controller;
        let value = controller.parse(probe, &text, decimal_mark)?;
        if let Err(refusal) = controller.check_store(probe) {
            // A table may repeat a parameter in each row.
            let is_unchanged = controller.read(probe)?.text == value.text;
            return if is_unchanged { Ok(()) } else { Err(refusal) };
        }
        self.pending.push_back(Pending {
            time,
            probe,
            text,
            decimal_mark,
        });
        Ok(())
    }

    /// What was last stored counts, even if the model has not got it yet.
    pub fn read(&mut self, probe: usize) -> Result<Reading, Diagnostic> {
        let controller = &mut self.model.controller;
        let reading = match self.pending.iter().rfind(|own| own.probe == probe) {
            Some(last) => controller.parse(probe, &last.text, last.decimal_mark),
            None => controller.read(probe),
        };
        reading.map_err(|error| self.blame(error))
    }

    /// Takes each step that ends by then.
    pub fn advance_to(&mut self, time: Duration) -> Result<(), Diagnostic> {
        while let Some(length) = self.next_step(time) {
            self.take_step(length).map_err(|error| self.blame(error))?;
        }
        Ok(())
    }

    fn next_step(&self, goal: Duration) -> Option<Duration> {
        if !self.model.stepping.can_vary {
            return (goal - self.now >= self.step).then_some(self.step);
        }
        let mut times = self.pending.iter().map(|own| own.time);
        let next_change = times.find(|time| *time > self.now).unwrap_or(goal);
        let span = next_change.min(goal) - self.now;
        // Steps of equal length leave no sliver at the end, which a solver might refuse.
        let count = (span.div_duration_f64(self.step) - ROUNDING)
            .ceil()
            .max(1.0);
        (!span.is_zero()).then(|| span / count as u32)
    }

    fn take_step(&mut self, length: Duration) -> Result<(), Diagnostic> {
        self.steps += 1;
        Limit::Scans.check(self.steps, "the steps of the plant pass")?;
        let due = self.pending.partition_point(|own| own.time <= self.now);
        let controller = &mut self.model.controller;
        for input in self.pending.drain(..due) {
            controller.store(input.probe, &input.text, input.decimal_mark)?;
        }
        self.now += length;
        controller.scan(length)
    }
}
