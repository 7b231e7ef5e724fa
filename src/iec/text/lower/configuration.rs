//! Lowers a configuration: its globals, and which programs run when.
//!
//! What cannot be translated is only noted, since a POU may still be chosen with `--pou`.

use super::declarations::section;
use super::lowering::arguments;
use crate::base::diagnostic::Place;
use crate::iec::library::Library;
use crate::iec::model::{Argument, Elementary, Form, Literal, Name, Task};
use crate::iec::text::syntax::{Child, Node, Shape, Token, unsupported};

/// What a `TASK` line says.
struct Schedule {
    name: Name,
    /// In nanoseconds.
    interval: Option<i128>,
    priority: u32,
}

pub(super) fn configuration(unit: &Node, library: &mut Library) {
    let mut schedules = Vec::new();
    // The last child is a token, so each node has a successor.
    for pair in unit.children.windows(2) {
        let [Child::Node(node), next] = pair else {
            continue;
        };
        match node.shape {
            Shape::Section => library.globals.extend(section(node)),
            Shape::Resource if !library.tasks.is_empty() => {
                let place = place_of(node.tokens().nth(1));
                library.faulty_configuration = Some(Library::second_resource(place));
            }
            Shape::Task => match schedule(node) {
                Some(schedule) => schedules.push(schedule),
                None => {
                    let what = "a task that a variable starts or times";
                    let place = place_of(next.first_token());
                    library.faulty_configuration = Some(unsupported(what, place));
                }
            },
            Shape::Instance => add_instance(node, &schedules, library),
            _ => {}
        }
    }
}

fn place_of(token: Option<&Token>) -> Place {
    token.map_or(Place::Whole, |token| token.place)
}

/// None if a variable starts the task or gives its interval.
fn schedule(task: &Node) -> Option<Schedule> {
    let settings = arguments(task.node_of(Shape::Arguments)?);
    if setting(&settings, "SINGLE").is_some() {
        return None;
    }
    let interval = match setting(&settings, "INTERVAL") {
        Some(Form::Literal(Literal::Time(Elementary::Time, interval))) => Some(*interval),
        Some(_) => return None,
        None => None,
    };
    let priority = match setting(&settings, "PRIORITY") {
        Some(Form::Literal(Literal::Integer(priority, _))) => *priority as u32,
        _ => 0,
    };
    Some(Schedule {
        name: task.tokens().nth(1)?.name(),
        interval,
        priority,
    })
}

fn setting<'a>(settings: &'a [Argument], name: &str) -> Option<&'a Form> {
    let setting = settings.iter().find(|setting| setting.is(name))?;
    Some(&setting.value.form)
}

fn add_instance(node: &Node, schedules: &[Schedule], library: &mut Library) {
    let tokens: Vec<&Token> = node.tokens().collect();
    let [_, instance, with @ .., _colon, program] = &tokens[..] else {
        return;
    };
    let task = with.last().map(|task| task.name());
    let schedule = (schedules.iter()).find(|schedule| Some(&schedule.name) == task.as_ref());
    library.tasks.push(Task {
        instance: instance.name(),
        program: program.name(),
        interval: schedule.and_then(|schedule| schedule.interval),
        priority: schedule.map_or(0, |schedule| schedule.priority),
    });
    if let Some(arguments) = node.node_of(Shape::Arguments) {
        let what = "a program instance with arguments";
        library.faulty_configuration = Some(unsupported(what, arguments.place()));
    }
}
