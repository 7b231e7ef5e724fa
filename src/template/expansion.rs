//! Makes the instances of several templates from one sheet, and checks them together.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{Checked, Reported, capped, failure};
use super::instance::{Device, Generated, Instance, Outcome, any_past_limit, is_past_limit};
use super::linking::{self, Made};
use super::sheet::{Sheet, Unassigned};
use super::signals::{self, Connection};
use super::source::Template;
use super::{collisions, unused};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::limit::Limit;
use crate::translate::plant::{PlantFile, rings_among};
use crate::translate::source::Source;

/// Instances are made in batches. The first is small, so that a refusal comes soon.
const FIRST_BATCH: usize = 32;
/// Each batch is larger by this many rows for each that is done, so that few are needed.
const BATCH_GROWTH: usize = 4;

/// Windows keeps these names for devices, whatever ending a file has.
const RESERVED_FILE_NAMES: [&str; 4] = ["CON", "PRN", "AUX", "NUL"];
/// And these, with one digit after them.
const RESERVED_PORT_NAMES: [&str; 2] = ["COM", "LPT"];

/// The result of [`expand`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// In the order of the templates, and then of the rows.
    pub instances: Vec<Instance>,
    /// A list in ST that declares the signals which they share, if there are any. It has no row.
    pub globals: Option<Instance>,
    /// What deserves a look. Each names its file.
    pub warnings: Vec<Diagnostic>,
    /// The messages of all warnings about the plant as a whole.
    pub(super) said: FxHashSet<String>,
}

impl Expansion {
    /// The instances in the order of the sheet. Those for the whole sheet come last.
    pub fn in_order(&self) -> Vec<&Instance> {
        let mut ordered: Vec<&Instance> = self.instances.iter().collect();
        ordered.sort_by_key(|instance| instance.rank());
        ordered
    }

    /// All instances as one project, whose task calls them [in order](Self::in_order). `templates`
    /// are those that were expanded.
    ///
    /// ```
    /// use diagrammar::{Options, Sheet, Template, expand, translate};
    ///
    /// let pump = "@param TAG: name
    ///             @param NEEDS: name
    ///             PROGRAM ${TAG} VAR ${TAG}_Run, ${NEEDS} : BOOL; END_VAR ${TAG}_Run := ${NEEDS}; END_PROGRAM";
    /// let templates = [Template::read("pump.st", pump, &Options::default())?];
    /// let plant = expand(&templates, &Sheet::read("pumps.csv", "TAG,NEEDS\nP1,Wet\nP2,P1_Run")?)?;
    /// let project = translate(plant.project(&templates)?, &Options::default())?;
    /// assert!(project.text.contains("  P1();\n  P2();"));
    /// # Ok::<(), diagrammar::Error>(())
    /// ```
    pub fn project(&self, templates: &[Template]) -> Result<Source<'static>, Error> {
        Source::of_plant(plant_files(
            self.globals.as_ref(),
            self.in_order(),
            templates,
        ))
    }
}

fn plant_files<'a>(
    globals: Option<&Instance>,
    in_order: impl IntoIterator<Item = &'a Instance>,
    templates: &[Template],
) -> Vec<PlantFile> {
    let mut files = Vec::from_iter(globals.map(|own| own.as_plant_file("")));
    for instance in in_order {
        files.push(instance.as_plant_file(templates[instance.template].name()));
    }
    files
}

/// Makes every instance, and checks each and all together. If any has a fault, the result is the
/// diagnostics and no instance.
///
/// A template that reads columns is for the rows that name it in their column `TEMPLATE`. Any other
/// is expanded once.
pub fn expand(templates: &[Template], sheet: &Sheet) -> Result<Expansion, Error> {
    let jobs = assign_rows(templates, sheet);
    let faults = check_sheet(&jobs, sheet);
    if !faults.is_empty() {
        return Err(failure(faults));
    }
    let mut plant = Plant::new(sheet);
    let mut made = Vec::new();
    for job in &jobs {
        made.push(plant.make(job)?);
    }
    for found in linking::link(&mut made, sheet) {
        plant.note(found);
    }
    for (job, made) in jobs.iter().zip(made) {
        plant.add_instances(job, made);
    }
    plant.connect(templates);
    plant.check_collisions();
    let taken = taken_rows(&jobs, sheet);
    (plant.warnings).extend(unused::warnings(templates, &taken, sheet));
    plant.finish(templates)
}

/// A template with the rows that it is for.
struct Job<'a> {
    template: &'a Template,
    /// Among all templates.
    position: usize,
    /// Empty if the template is for the whole sheet.
    rows: Vec<usize>,
}

impl Job<'_> {
    fn is_per_row(&self) -> bool {
        self.template.needs().is_per_row()
    }

    /// The row of each instance, or `None` for the one of the whole sheet.
    fn instance_rows(&self) -> Vec<Option<usize>> {
        if self.is_per_row() {
            self.rows.iter().copied().map(Some).collect()
        } else {
            vec![None]
        }
    }
}

fn assign_rows<'a>(templates: &'a [Template], sheet: &Sheet) -> Vec<Job<'a>> {
    let per_row = templates
        .iter()
        .filter(|template| template.needs().is_per_row());
    let unassigned = match per_row.count() {
        1 => Unassigned::Take,
        _ => Unassigned::Leave,
    };
    let mut jobs = Vec::new();
    for (position, template) in templates.iter().enumerate() {
        let rows = if template.needs().is_per_row() {
            sheet.rows_for(template.name(), unassigned)
        } else {
            Vec::new()
        };
        jobs.push(Job {
            template,
            position,
            rows,
        });
    }
    jobs
}

/// Those that a template is expanded for.
fn taken_rows(jobs: &[Job], sheet: &Sheet) -> FixedBitSet {
    let mut taken = FixedBitSet::with_capacity(sheet.rows().len());
    taken.extend(jobs.iter().flat_map(|job| job.rows.iter().copied()));
    taken
}

/// The faults that show before any instance is made.
fn check_sheet(jobs: &[Job], sheet: &Sheet) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for job in jobs {
        faults.extend(job.template.needs().check_cells(sheet, &job.rows));
    }
    for job in jobs {
        if job.is_per_row() && job.rows.is_empty() {
            faults.push(no_rows_for(job.template));
        }
    }
    let taken = taken_rows(jobs, sheet);
    let mut named = taken.clone();
    for query in jobs.iter().flat_map(|job| &job.template.needs().queries) {
        named.extend(sheet.of_kinds(std::slice::from_ref(&query.kind)));
    }
    let rows = named.ones().map(|row| (row, taken.contains(row)));
    faults.extend(collisions::of_tags(rows, sheet));
    faults
}

fn no_rows_for(template: &Template) -> Diagnostic {
    let message = format!(
        "no row of the sheet is for the template `{}`",
        template.name()
    );
    Diagnostic::error(Code::MissingColumn, message)
        .in_file(&Some(template.file.clone()))
        .hint("give a sheet, and name the template in its column TEMPLATE")
}

fn unusable_file_name(name: &str) -> Option<Diagnostic> {
    let upper = name.to_ascii_uppercase();
    let port = upper.strip_suffix(|last: char| last.is_ascii_digit());
    let is_reserved = RESERVED_FILE_NAMES.contains(&upper.as_str())
        || port.is_some_and(|port| RESERVED_PORT_NAMES.contains(&port));
    is_reserved.then(|| {
        let message =
            format!("Windows takes a file called `{name}` for a device, and cannot hold it");
        Diagnostic::warning(Code::Portability, message).hint("choose another name")
    })
}

/// The instances that have been made so far, and what was found on the way.
struct Plant<'a> {
    sheet: &'a Sheet,
    instances: Vec<Instance>,
    /// One for each instance.
    origins: Vec<Origin<'a>>,
    globals: Option<Instance>,
    said: FxHashSet<String>,
    /// The bytes of all instances.
    size: usize,
    faults: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// What an instance is made from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    template: &'a Template,
    /// That of the template among all.
    position: usize,
    row: Option<usize>,
}

impl<'a> Plant<'a> {
    fn new(sheet: &'a Sheet) -> Self {
        Self {
            sheet,
            instances: Vec::new(),
            origins: Vec::new(),
            globals: None,
            said: FxHashSet::default(),
            size: 0,
            faults: Vec::new(),
            warnings: sheet.warnings().to_vec(),
        }
    }

    /// Fails only if the output would be too large. The faults of instances are collected.
    fn make(&mut self, job: &Job<'a>) -> Checked<Made<'a>> {
        let rows = job.instance_rows();
        Ok(Made {
            template: job.template,
            outcomes: self.generate(job.template, &rows)?,
            rows,
        })
    }

    fn add_instances(&mut self, job: &Job<'a>, made: Made) {
        let template = job.template;
        // Most rows would repeat the warnings of the template, and those of each other.
        let mut reported = Reported::default();
        for warning in template.warnings() {
            reported.insert(warning);
        }
        for (row, outcome) in made.rows.into_iter().zip(made.outcomes) {
            let origin = Origin {
                template,
                position: job.position,
                row,
            };
            match outcome {
                Ok(generated) => self.accept(generated, origin, &mut reported),
                Err(error) => self.reject(error, origin),
            }
        }
        self.warnings.extend_from_slice(template.warnings());
    }

    /// Makes the instances in growing batches, to refuse as soon as the rest cannot fit.
    fn generate(&mut self, template: &Template, rows: &[Option<usize>]) -> Checked<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        let mut smallest = usize::MAX;
        while outcomes.len() < rows.len() {
            let done = outcomes.len();
            let end = rows.len().min(FIRST_BATCH + BATCH_GROWTH * done);
            outcomes.extend(template.instances(self.sheet, &rows[done..end]));
            let batch = &outcomes[done..];
            for size in batch.iter().map(output_size) {
                self.size += size;
                smallest = smallest.min(size);
            }
            let forecast = self.size + smallest * (rows.len() - outcomes.len());
            check_output_size(forecast, template)?;
            if batch.iter().any(is_past_limit) {
                break;
            }
        }
        Ok(outcomes)
    }

    fn accept(&mut self, generated: Generated, origin: Origin<'a>, reported: &mut Reported) {
        for warning in generated.warnings {
            if reported.insert(&warning) {
                self.warnings.push(origin.attribute(warning, self.sheet));
            }
        }
        let Some(mut instance) = generated.instance else {
            return;
        };
        if let Some(warning) = unusable_file_name(&instance.name) {
            self.warnings.push(origin.point_at(warning, self.sheet));
        }
        instance.template = origin.position;
        instance.device = origin.device(self.sheet);
        self.instances.push(instance);
        self.origins.push(origin);
    }

    fn reject(&mut self, error: Error, origin: Origin) {
        // Further rows would only say the same.
        if any_past_limit(&self.faults) {
            return;
        }
        for fault in error.diagnostics {
            self.faults.push(origin.attribute(fault, self.sheet));
        }
    }

    fn check_collisions(&mut self) {
        for collision in collisions::find(&self.instances) {
            self.note_about(collision.later, collision.diagnostic);
        }
    }

    fn note(&mut self, found: Diagnostic) {
        if found.is_error() {
            self.faults.push(found);
        } else {
            self.warnings.push(found);
        }
    }

    /// Makes one global of each signal that instances share.
    fn connect(&mut self, templates: &[Template]) {
        // What is missing for a fault would make more.
        if !self.faults.is_empty() {
            return;
        }
        let mut order: Vec<usize> = (0..self.instances.len()).collect();
        order.sort_by_key(|position| self.instances[*position].rank());
        let ordered: Vec<&Instance> = order.iter().map(|own| &self.instances[*own]).collect();
        let mut connection = Connection::among(&ordered, templates);
        connection.apply(&mut self.instances, templates);
        self.globals = signals::globals_file(&connection.globals, &self.instances);
        // Two instances of one name collide as files, and that says it all.
        let mut names = FxHashSet::default();
        let mut is_namesake = vec![false; order.len()];
        for (position, instance) in self.instances.iter().enumerate() {
            is_namesake[position] = !names.insert(instance.name.to_ascii_uppercase());
        }
        for found in connection.findings {
            let position = order[found.instance];
            if !is_namesake[position] {
                self.note_about(position, found.diagnostic);
            }
        }
        (self.warnings).extend(signals::unused_rows(&self.instances, templates));
        if connection.may_have_rings && self.faults.is_empty() {
            self.warn_of_rings(&order, templates);
        }
    }

    /// `order` has the positions of the instances in the order of the sheet.
    fn warn_of_rings(&mut self, order: &[usize], templates: &[Template]) {
        let in_order = order.iter().map(|own| &self.instances[*own]);
        let files = plant_files(self.globals.as_ref(), in_order, templates);
        let names = self.instances.iter().map(|own| own.name.clone());
        let positions: FxHashMap<String, usize> = names.zip(0..).collect();
        for (first_member, warning) in rings_among(files, &templates[0].options) {
            self.note_about(positions[&first_member], warning);
        }
    }

    /// For what shows in an instance only beside the others.
    fn note_about(&mut self, instance: usize, found: Diagnostic) {
        let found = self.origins[instance].point_at(found, self.sheet);
        self.said.insert(found.message.clone());
        self.note(found);
    }

    fn finish(mut self, templates: &[Template]) -> Result<Expansion, Error> {
        let mut options = templates.iter().map(|template| &template.options);
        if self.faults.is_empty()
            && let Some(denial) = options.find_map(|own| own.denial_of(&self.warnings))
        {
            self.faults.push(denial.hint("mend the cause of each"));
            self.faults.append(&mut self.warnings);
        }
        if !self.faults.is_empty() {
            return Err(failure(self.faults));
        }
        Ok(Expansion {
            instances: self.instances,
            globals: self.globals,
            warnings: capped(self.warnings),
            said: self.said,
        })
    }
}

impl Origin<'_> {
    fn device(self, sheet: &Sheet) -> Option<Device> {
        let row = self.row?;
        let parent = sheet.parent(row).ok();
        Some(Device {
            position: row,
            tag: sheet.tag(row).into(),
            parent: parent.map(|parent| sheet.tag(parent).into()),
        })
    }

    /// Says which row a diagnostic in the template is about. One in a cell shows that by itself.
    fn attribute(self, mut found: Diagnostic, sheet: &Sheet) -> Diagnostic {
        if let Some(row) = self.row
            && found.file.is_none()
        {
            let tag = sheet.tag(row);
            found.message = format!("for `{tag}` in {}: {}", sheet.row_name(row), found.message);
        }
        found.in_file(&Some(self.template.file.clone()))
    }

    /// Points a diagnostic at the row's tag, or else at the template.
    fn point_at(self, found: Diagnostic, sheet: &Sheet) -> Diagnostic {
        match self.row {
            Some(row) => sheet.point_at(found, row, "TAG"),
            None => found.in_file(&Some(self.template.file.clone())),
        }
    }
}

fn output_size(outcome: &Outcome) -> usize {
    match outcome {
        Ok(generated) => generated.instance.as_ref().map_or(0, Instance::size),
        Err(_) => 0,
    }
}

fn check_output_size(size: usize, template: &Template) -> Checked<()> {
    Limit::Output
        .check(size, "together, the instances would be over")
        .map_err(|error| error.in_file(&Some(template.file.clone())))
}
