//! Checks instances in ST and SCL against the blocks, data blocks and types of each other.
//!
//! What the others declare is known only when all are made. So each is first made alone, and those
//! that name something of another are then made again.

use super::formula::run::Answers;
use super::instance::{Outcome, is_past_limit};
use super::kinds::Devices;
use super::sheet::Sheet;
use super::source::{Body, Template};
use super::text::TextTemplate;
use crate::base::diagnostic::Diagnostic;
use crate::base::parallel;
use crate::iec::{Neighbour, Neighbourhood, as_identifier};

/// The outcomes of one template.
pub(super) struct Made<'a> {
    pub template: &'a Template,
    /// That of each outcome. `None` stands for the whole sheet.
    pub rows: Vec<Option<usize>>,
    pub outcomes: Vec<Outcome>,
}

/// Replaces the outcomes that depend on other instances. Returns what there is to say of the kinds
/// that the templates declare.
pub(super) fn link(all: &mut [Made], sheet: &Sheet) -> Vec<Diagnostic> {
    if all.iter().flat_map(|own| &own.outcomes).any(is_past_limit) {
        return Vec::new();
    }
    let mut neighbourhood = Neighbourhood::default();
    let answers = Answers::default();
    let mut users = Vec::new();
    for made in all.iter_mut() {
        let Body::Text(text) = &made.template.body else {
            continue;
        };
        for (&row, outcome) in made.rows.iter().zip(&mut made.outcomes) {
            let origin = Origin {
                template: made.template,
                text,
                row,
            };
            if let Some(code) = origin.code(outcome, sheet, &answers) {
                users.push((origin, neighbourhood.add(code), outcome));
            }
        }
    }
    parallel::map(users, |(origin, position, outcome)| {
        if let Some(seen) = neighbourhood.seen_from(position) {
            let options = origin.template.options.clone().with_library(seen);
            let request = origin.template.request(sheet, origin.row);
            *outcome = origin.text.instance(request, sheet, &answers, &options);
        }
    });
    let checked = all.iter().map(|made| made.template);
    checked
        .flat_map(|template| check_kinds(template, all, &neighbourhood, sheet))
        .collect()
}

/// What an instance is made from.
struct Origin<'a> {
    template: &'a Template,
    text: &'a TextTemplate,
    row: Option<usize>,
}

impl Origin<'_> {
    /// An instance with faults has its code too, as it may lack only what another declares.
    fn code(&self, outcome: &mut Outcome, sheet: &Sheet, answers: &Answers) -> Option<Neighbour> {
        match outcome {
            Ok(generated) => generated.code.take(),
            Err(_) => self
                .text
                .code(&self.template.request(sheet, self.row), sheet, answers),
        }
    }
}

fn check_kinds(
    template: &Template,
    all: &[Made],
    neighbourhood: &Neighbourhood,
    sheet: &Sheet,
) -> Vec<Diagnostic> {
    let Body::Text(text) = &template.body else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for (kind, place) in text.kinds_with_members() {
        let rows = sheet.of_kinds(std::slice::from_ref(&kind.name));
        let mut devices = Devices::new(&kind, place, &template.options);
        for row in &rows {
            let name = as_identifier(sheet.tag(*row));
            let data = neighbourhood.global(&name, &devices.member_names());
            devices.add(&format!("`{name}`"), &name, &data);
        }
        // In ST, the use of a name that nothing declares is an error by itself.
        if text.is_scl() && any_has_instance(&rows, all) {
            found.extend(devices.unchecked());
        }
        found.extend(devices.faults());
    }
    let file = Some(template.file.clone());
    found.into_iter().map(|own| own.in_file(&file)).collect()
}

fn any_has_instance(rows: &[usize], all: &[Made]) -> bool {
    let mut made = all.iter().flat_map(|made| &made.rows).flatten();
    made.any(|row| rows.binary_search(row).is_ok())
}
