//! Runs the program in real time, and shows its values and the flow of power.

use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::flow::Circuit;
use super::messages::{self, Request};
use super::{Done, Editor, notice};
use crate::base::controller::{Reading, Style};
use crate::engine::second_pass;
use crate::translate::simulation::Simulation;

pub(super) const COMMANDS: &[Command] = &[
    Command::query("scan", scan),
    Command::query("stop", |editor, _| {
        editor.running = None;
        Ok(Json::Null)
    }),
];

const PERIOD: Duration = Duration::from_millis(100);
/// How long the scans that are overdue may take. Any more are left out, but not their time.
const CATCHING_UP: Duration = Duration::from_millis(200);

pub(super) struct Running {
    simulation: Simulation,
    circuit: Circuit,
    started: Instant,
    /// The time of the next scan, from the start.
    due: Duration,
    /// The circuit's variables after the last scan, and their levels after the one before.
    readings: Vec<Reading>,
    earlier: Vec<f64>,
}

/// Stores the values of `set`, switches the bits of `toggle`, and scans up to the present time.
/// With `fresh`, the program starts anew.
fn scan(editor: &mut Editor, request: Request) -> Done {
    let earlier = editor.running.take().filter(|_| request.0["fresh"] != true);
    let mut running = earlier.map_or_else(|| editor.start(), Ok)?;
    let mut remark = None;
    // The program sees each change in a scan of its own, however soon the next follows.
    for (name, value) in request.0["set"].as_object().into_iter().flatten() {
        let value = value.as_str().unwrap_or_default();
        remark = running.simulation.set(name, value).err().or(remark);
        running.step(PERIOD)?;
    }
    for name in request.texts("toggle") {
        let is_on = running.simulation.get(name).is_ok_and(|it| it == "true");
        let value = if is_on { "false" } else { "true" };
        remark = running.simulation.set(name, value).err().or(remark);
        running.step(PERIOD)?;
    }
    running.catch_up()?;
    let mut result = running.view();
    result["remark"] = remark.map(notice).into();
    editor.running = Some(running);
    Ok(result)
}

impl Editor {
    fn start(&mut self) -> Done<Running> {
        self.demand_a_program()?;
        let report = &mut self.checked.report;
        let program = report.program.as_ref().ok_or("This language cannot run.")?;
        let mut simulation = Simulation::new(program, PERIOD).map_err(notice)?;
        let mut circuit = Circuit::default();
        for reading in &mut report.evaluations {
            circuit.take(reading, &mut simulation)?;
            for region in &mut second_pass::read_again(&reading.work) {
                circuit.take(region, &mut simulation)?;
            }
        }
        Ok(Running {
            simulation,
            circuit,
            started: Instant::now(),
            due: Duration::ZERO,
            readings: Vec::new(),
            earlier: Vec::new(),
        })
    }
}

impl Running {
    /// One scan, after which the program's clock has gained so much.
    fn step(&mut self, time: Duration) -> Done<()> {
        let controller = &mut self.simulation.controller;
        controller.scan(time).map_err(notice)?;
        self.due += time;
        self.earlier = self.readings.iter().map(|it| it.level).collect();
        self.readings.clear();
        for probe in &self.circuit.variables {
            self.readings
                .push(controller.read(probe.id).map_err(notice)?);
        }
        Ok(())
    }

    /// The page asks at no steady pace, and hardly at all while it is hidden.
    fn catch_up(&mut self) -> Done<()> {
        let (now, asked) = (self.started.elapsed(), Instant::now());
        while self.due <= now {
            let is_too_slow = asked.elapsed() > CATCHING_UP;
            let overdue = if is_too_slow {
                now - self.due
            } else {
                Duration::ZERO
            };
            self.step(PERIOD + overdue)?;
        }
        Ok(())
    }

    fn view(&self) -> Json {
        let mut values = Vec::new();
        for &(variable, place) in &self.circuit.shown {
            let probe = &self.circuit.variables[variable];
            values.push(json!({
                "name": probe.heading,
                "value": self.readings[variable].text,
                "binary": probe.style == Style::Binary,
                "bounds": messages::rect(place),
            }));
        }
        let levels: Vec<f64> = self.readings.iter().map(|it| it.level).collect();
        let (flow, doubtful) = self.circuit.powered_wires(&levels, &self.earlier);
        json!({ "flow": flow, "doubtful": doubtful, "values": values })
    }
}
