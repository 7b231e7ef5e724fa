//! The body of a configuration: one program that calls each unit in every so many of its scans.
//!
//! Tasks would leave it to the PLC in which order the units run and when a link's value arrives.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::diagrams::ports_by_block;
use super::formula::Formula;
use super::pou::Pou;
use super::spelling::Speller;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::library;
use crate::bloqqi::model::{Block, INT, TypeId};
use crate::bloqqi::schedule::{Link, SECOND, Schedule, Unit};
use crate::bloqqi::syntax::Name;

pub(super) fn write(
    speller: &Speller,
    main: TypeId,
    schedule: &Schedule,
    period: Duration,
    pou: &mut Pou,
) -> Checked<()> {
    let Some(diagram) = speller.model.diagram(main) else {
        return Ok(());
    };
    let blocks = &diagram.flat().blocks;
    let mut dividers = Vec::new();
    for (unit, block) in schedule.units.iter().zip(blocks) {
        dividers.push(scans_per_run(unit, block, period)?);
    }
    pou.describe(&format!("Call this every {period:?}.").replace('µ', "u"));
    let instances: Vec<String> = blocks.iter().map(|own| pou.add_instance(own)).collect();
    let counter = (dividers.iter().any(|&divider| divider > 1))
        .then(|| pou.add_variable("scan_count", INT, "Starts again each second"));
    let pins = pins_by_path(speller, blocks);
    let mut passed_on = ports_by_block(speller.of(main));

    for (number, unit) in schedule.units.iter().enumerate() {
        let (block, instance, divider) = (&blocks[number], &instances[number], dividers[number]);
        let mut arguments = Vec::new();
        for Link { source, target } in &unit.links {
            let text = format!("{}.{}", instances[source.numbers[0]], pins[&source.path]);
            let value = Formula::variable(text, source.ty).widened(target.ty);
            arguments.push((pins[&target.path], value));
        }
        if let Some(pin) = &speller.of(block.ty).cycle_time {
            arguments.push((pin, Formula::seconds(unit.period())));
        }

        pou.place = block.place;
        pou.line(format!("(* {}, at {} Hz *)", block.name, unit.hertz));
        let guard = counter.as_ref().filter(|_| divider > 1);
        if let Some(counter) = guard {
            pou.line(format!("IF {counter} MOD {divider} = 0 THEN"));
        }
        pou.call(instance, &arguments);
        for (port, pin) in passed_on.remove(&number).unwrap_or_default() {
            pou.assign(&port.name, format!("{instance}.{pin}"));
        }
        if guard.is_some() {
            pou.line("END_IF;");
        }
    }
    if let Some(counter) = counter {
        let scans = SECOND / library::nanoseconds(period);
        pou.assign(&counter, format!("({counter} + 1) MOD {scans}"));
    }
    Ok(())
}

/// The pin of each `input` and `output` variable, by its path from the configuration.
fn pins_by_path<'a>(speller: &'a Speller, units: &[Block]) -> FxHashMap<Vec<Name>, &'a str> {
    let mut pins = FxHashMap::default();
    for unit in units {
        for port in &speller.of(unit.ty).ports {
            let path = [std::slice::from_ref(&unit.name), &port.path].concat();
            pins.insert(path, &*port.name);
        }
    }
    pins
}

/// A unit that ran between two of its times would see another time on the PLC's clock.
fn scans_per_run(unit: &Unit, block: &Block, period: Duration) -> Checked<u64> {
    let (hertz, scan) = (u64::from(unit.hertz), library::nanoseconds(period));
    let hint = if !SECOND.is_multiple_of(hertz) {
        "give it a rate whose period is a whole number of nanoseconds, such as 2, 4 or 5 Hz"
    } else if !unit.period().is_multiple_of(scan) {
        "give a --period that divides the period of each unit, or leave it out"
    } else {
        return Ok(unit.period() / scan);
    };
    let message = format!(
        "a PLC that scans every {period:?} cannot run `{}` at {hertz} Hz",
        block.name
    );
    let error = Diagnostic::error(Code::Configuration, message);
    Err(error.at(block.place).hint(hint))
}
