//! Templates: a drawing or a text with holes, and a sheet of devices, become one program for each device.

mod collisions;
mod drawn;
mod formula;
mod sheet;
mod structure;
mod text;

use std::path::Path;

pub use sheet::Sheet;
pub use structure::{Drift, Match, Structure};

use self::drawn::DrawnTemplate;
use self::formula::{Checker, Kind, Name, Type};
use self::text::TextTemplate;
use crate::base::diagnostic::{self, Code, Diagnostic, Error};
use crate::base::encoding;
use crate::base::limit::Limit;
use crate::base::parallel;
use crate::iec::scl::Dialect;
use crate::iec::{Claim, as_identifier};
use crate::translate::Report;
use crate::translate::options::Options;
use crate::translate::program::Language;
use crate::translate::source::Source;

type Checked<T> = Result<T, Diagnostic>;

/// Beyond this many, diagnostics are only counted.
const MAX_DIAGNOSTICS: usize = 100;

/// A drawing, SCL or ST with parameters, which has been checked as far as that can be done without data.
///
/// ```
/// use diagrammar::{Options, Sheet, Template, expand};
///
/// let text = "@param TAG: name
///             @param DELAY: time = seconds(2)
///             PROGRAM ${TAG} VAR t : TON; go : BOOL; END_VAR t(IN := go, PT := ${DELAY}); END_PROGRAM";
/// let template = Template::read("fan.st", text, &Options::default())?;
/// let expansion = expand(&[template], &Sheet::read("fans.csv", "TAG,DELAY\nF1,5s\nF2,")?)?;
/// assert_eq!(expansion.instances[1].name, "F2");
/// assert!(String::from_utf8_lossy(&expansion.instances[1].program).contains("PT := T#2s"));
/// # Ok::<(), diagrammar::Error>(())
/// ```
pub struct Template {
    file: String,
    body: Body,
    needs: Needs,
    options: Options,
    warnings: Vec<Diagnostic>,
}

enum Body {
    Text(TextTemplate),
    Drawn(Box<DrawnTemplate>),
}

/// What a template reads of a sheet.
struct Needs {
    /// Each with its type, and whether its cells may be empty.
    columns: Vec<(Name, Type, bool)>,
    kinds: Vec<Kind>,
}

impl Needs {
    fn of(checker: &Checker) -> Self {
        Self {
            columns: checker.columns.clone(),
            kinds: checker.kinds.iter().copied().cloned().collect(),
        }
    }
}

/// What a template gives for one row, or for the whole sheet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The row's tag as an identifier, so it is safe as a file's name. For a template without columns, that template's name.
    pub name: String,
    /// That of the program, such as `st`.
    pub format: String,
    /// The file's content, which is UTF-8 unless it is an FMU.
    pub program: Vec<u8>,
    /// For a drawn template, the drawing with its values, as SVG.
    pub drawing: Option<String>,
}

/// The result of [`expand`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// In the order of the templates, and then of the rows.
    pub instances: Vec<Instance>,
    /// What deserves a look. Each names its file.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Default)]
struct Made {
    /// `None` if the template gave no code.
    instance: Option<Instance>,
    claims: Vec<Claim>,
    warnings: Vec<Diagnostic>,
}

impl Made {
    /// `has_plant_names` says that its variables stand for signals of the plant, as those of a drawing do.
    fn of(
        name: String,
        report: Report,
        drawing: Option<String>,
        has_plant_names: bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let (errors, warnings): (Vec<_>, Vec<_>) = report
            .diagnostics
            .into_iter()
            .partition(Diagnostic::is_error);
        let program = report
            .binary
            .or(report.text.map(Vec::from))
            .filter(|_| errors.is_empty())
            .ok_or(errors)?;
        let mut claims =
            if let Some(Language::Iec(program)) = report.program.map(|program| program.0) {
                program.claims()
            } else {
                Vec::new()
            };
        claims.retain(|claim| has_plant_names || !matches!(claim, Claim::Local(_)));
        Ok(Self {
            instance: Some(Instance {
                name,
                format: report.format,
                program,
                drawing,
            }),
            claims,
            warnings,
        })
    }
}

fn capped(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostic::sort(&mut found);
    if let Some((more, first)) = found
        .len()
        .checked_sub(MAX_DIAGNOSTICS)
        .zip(found.get(MAX_DIAGNOSTICS).cloned())
    {
        found.truncate(MAX_DIAGNOSTICS);
        found.push(Diagnostic {
            message: format!("{}; and {} more", first.message, more - 1),
            ..first
        });
    }
    found
}

fn failure(faults: Vec<Diagnostic>) -> Error {
    Error {
        diagnostics: capped(faults),
    }
}

impl std::fmt::Debug for Template {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Template").field(&self.file).finish()
    }
}

impl Template {
    /// Reads and checks a template. It is SCL if `name` ends in `.scl`, ST if it ends in `.st`, and otherwise a drawing.
    ///
    /// The options serve for its instances too. What it imports is sought beside the file that `name` is the path of.
    pub fn read(name: &str, bytes: impl AsRef<[u8]>, options: &Options) -> Result<Template, Error> {
        let in_file = |found: Vec<Diagnostic>| {
            found
                .into_iter()
                .map(|found| found.in_file(&Some(name.into())))
                .collect::<Vec<_>>()
        };
        let read = || match dialect(name) {
            Some(dialect) => {
                let (text, warning) =
                    encoding::decode_or_guess(bytes.as_ref()).map_err(|error| error.diagnostics)?;
                let (template, needs) =
                    TextTemplate::read(&text, dialect, Path::new(name).parent(), options)?;
                Ok((Body::Text(template), needs, warning.into_iter().collect()))
            }
            None => {
                let drawing = crate::drawing::Drawing::read(bytes.as_ref())
                    .map_err(|error| error.diagnostics)?;
                DrawnTemplate::read(&drawing, options).map(|(template, needs, warnings)| {
                    (Body::Drawn(Box::new(template)), needs, warnings)
                })
            }
        };
        let (body, needs, warnings) = read().map_err(|faults| failure(in_file(faults)))?;
        Ok(Template {
            file: name.into(),
            body,
            needs,
            options: options.clone(),
            warnings: in_file(warnings),
        })
    }

    /// Whether a file is to be read as a template: SCL, or ST or a drawing with a hole or a directive. `source` is what else it reads as.
    #[doc(hidden)]
    pub fn is_meant(name: &str, bytes: &[u8], source: Option<&Source>) -> bool {
        let has_marks = |text: &str| {
            text.contains("${") || text.lines().any(|line| line.trim_start().starts_with('@'))
        };
        match dialect(name) {
            Some(dialect) => {
                dialect == Dialect::Scl
                    || encoding::decode_or_guess(bytes).is_ok_and(|text| has_marks(&text.0))
            }
            None => source
                .and_then(Source::drawing)
                .is_some_and(|drawing| drawing.template_mark().is_some()),
        }
    }

    /// Its file's name, without folder and ending. The column `TEMPLATE` names it so.
    pub fn name(&self) -> &str {
        Path::new(&self.file)
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or_default()
    }

    /// What deserves a look, whatever the data.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How near a drawing comes to the nearest of this template's variants. `None` for a text template.
    pub fn compare(&self, drawing: &Structure) -> Option<Match> {
        let Body::Drawn(template) = &self.body else {
            return None;
        };
        template
            .structures()
            .map(|own| own.compare(drawing))
            .reduce(|best, next| if next.score > best.score { next } else { best })
    }

    fn check_cells(&self, sheet: &Sheet, rows: &[usize]) -> Vec<Diagnostic> {
        let is_given = |row: usize, (name, _, may_be_empty): &&(Name, Type, bool)| {
            !may_be_empty || sheet.text(row, name).is_none_or(|text| !text.is_empty())
        };
        let own = rows.iter().flat_map(|row| {
            self.needs
                .columns
                .iter()
                .filter(|column| is_given(*row, column))
                .map(|(name, ty, _)| (*row, name, ty))
        });
        let devices = self.needs.kinds.iter().flat_map(|kind| {
            let rows = sheet.of_kinds(std::slice::from_ref(&kind.name), None);
            rows.into_iter()
                .flat_map(|row| kind.columns.iter().map(move |(name, ty)| (row, name, ty)))
        });
        own.chain(devices)
            .filter_map(|(row, name, ty)| sheet.value(row, name, ty).err())
            .collect()
    }

    /// Makes them in growing batches, to refuse as soon as the rest cannot fit. `size` counts the bytes.
    fn all_instances(
        &self,
        sheet: &Sheet,
        rows: &[Option<usize>],
        size: &mut usize,
    ) -> Checked<Vec<Result<Made, Vec<Diagnostic>>>> {
        let (mut all, mut least) = (Vec::new(), usize::MAX);
        while all.len() < rows.len() {
            let batch = self.instances(sheet, &rows[all.len()..rows.len().min(32 + 4 * all.len())]);
            for instance in batch
                .iter()
                .map(|made| made.as_ref().ok().and_then(|made| made.instance.as_ref()))
            {
                let own = instance.map_or(0, |own| {
                    own.program.len() + own.drawing.as_ref().map_or(0, String::len)
                });
                (*size, least) = (*size + own, least.min(own));
            }
            let is_endless = batch.iter().any(|made| {
                made.as_ref()
                    .is_err_and(|faults| faults.iter().any(|fault| fault.is(Code::TooLarge)))
            });
            all.extend(batch);
            Limit::Output
                .check(
                    *size + least * (rows.len() - all.len()),
                    "together, the instances would be over",
                )
                .map_err(|error| error.in_file(&Some(self.file.clone())))?;
            if is_endless {
                break;
            }
        }
        Ok(all)
    }

    fn instances(
        &self,
        sheet: &Sheet,
        rows: &[Option<usize>],
    ) -> Vec<Result<Made, Vec<Diagnostic>>> {
        let name = |row: Option<usize>| {
            as_identifier(row.map_or(self.name(), |row| sheet.tag(row))).to_string()
        };
        let names: Vec<(Option<usize>, String)> =
            rows.iter().map(|row| (*row, name(*row))).collect();
        match &self.body {
            Body::Drawn(template) => template.instances(sheet, names, &self.options),
            Body::Text(template) => {
                // Once a loop has not ended, the other rows would only take as long to say so again.
                let is_endless = std::sync::atomic::AtomicUsize::new(usize::MAX);
                parallel::map(
                    names.into_iter().enumerate().collect(),
                    |(number, (row, name))| {
                        let is_moot =
                            is_endless.load(std::sync::atomic::Ordering::Relaxed) < number;
                        let made = if is_moot {
                            Err(Vec::new())
                        } else {
                            template.instance(name, sheet, row, &self.options)
                        };
                        if made.as_ref().is_err_and(|faults| {
                            faults.iter().any(|fault| fault.is(Code::TooLarge))
                        }) {
                            is_endless.fetch_min(number, std::sync::atomic::Ordering::Relaxed);
                        }
                        made
                    },
                )
            }
        }
    }
}

fn dialect(name: &str) -> Option<Dialect> {
    let name = name.to_ascii_lowercase();
    [(".scl", Dialect::Scl), (".st", Dialect::St)]
        .into_iter()
        .find(|own| name.ends_with(own.0))
        .map(|own| own.1)
}

/// Makes every instance, and checks each and all together. If any has a fault, the result is the diagnostics and no instance.
///
/// A template that reads columns is for the rows that name it in their column `TEMPLATE`. Any other is expanded once.
pub fn expand(templates: &[Template], sheet: &Sheet) -> Result<Expansion, Error> {
    let per_row: Vec<&Template> = templates
        .iter()
        .filter(|template| !template.needs.columns.is_empty())
        .collect();
    let rows_of = |template: &Template| {
        sheet
            .rows()
            .filter(|row| sheet.is_for(*row, template.name(), per_row.len() == 1))
            .collect::<Vec<usize>>()
    };
    let mut faults: Vec<Diagnostic> = templates
        .iter()
        .flat_map(|template| template.check_cells(sheet, &rows_of(template)))
        .collect();
    for template in per_row
        .iter()
        .filter(|template| rows_of(template).is_empty())
    {
        let error = Diagnostic::error(
            Code::MissingColumn,
            format!(
                "no row of the sheet is for the template `{}`",
                template.name()
            ),
        );
        faults.push(
            error
                .in_file(&Some(template.file.clone()))
                .hint("give a sheet, and name the template in its column TEMPLATE"),
        );
    }
    if !faults.is_empty() {
        return Err(failure(faults));
    }
    let (mut made, mut rows, mut warnings, mut size) =
        (Vec::new(), Vec::new(), sheet.warnings.clone(), 0);
    for template in templates {
        let own: Vec<Option<usize>> = if template.needs.columns.is_empty() {
            vec![None]
        } else {
            rows_of(template).into_iter().map(Some).collect()
        };
        let mut seen: rustc_hash::FxHashSet<String> = template
            .warnings
            .iter()
            .map(|known| format!("{}{:?}", known.code, known.place))
            .collect();
        for (row, outcome) in own
            .iter()
            .zip(template.all_instances(sheet, &own, &mut size)?)
        {
            let about = |found: Diagnostic| {
                match row.filter(|_| found.file.is_none()) {
                    Some(row) => Diagnostic {
                        message: format!(
                            "for `{}` in {}: {}",
                            sheet.tag(row),
                            sheet.row_name(row),
                            found.message
                        ),
                        ..found
                    },
                    None => found,
                }
                .in_file(&Some(template.file.clone()))
            };
            match outcome {
                Ok(mut instance) => {
                    // Most rows would give the same warnings.
                    warnings.extend(
                        instance
                            .warnings
                            .drain(..)
                            .filter(|found| seen.insert(format!("{}{:?}", found.code, found.place)))
                            .map(about),
                    );
                    made.push(instance);
                    rows.push((*row, template));
                }
                Err(found) if faults.iter().any(|fault| fault.is(Code::TooLarge)) => drop(found),
                Err(found) => faults.extend(found.into_iter().map(about)),
            }
        }
        warnings.extend(template.warnings.iter().cloned());
    }
    for (number, found) in collisions::collisions(&made) {
        let (row, template) = rows[number];
        let place = row
            .map(|row| sheet.fault(row, "TAG", "", ""))
            .map_or((Some(template.file.clone()), found.place), |cell| {
                (cell.file, cell.place)
            });
        (if found.is_error() {
            &mut faults
        } else {
            &mut warnings
        })
        .push(Diagnostic {
            file: place.0,
            place: place.1,
            ..found
        });
    }
    let is_left = |row: &usize| {
        sheet
            .text(*row, "TEMPLATE")
            .is_some_and(|own| !own.is_empty())
            && !per_row
                .iter()
                .any(|template| sheet.is_for(*row, template.name(), false))
    };
    if let Some((first, count)) = sheet
        .rows()
        .find(is_left)
        .map(|first| (first, sheet.rows().filter(is_left).count()))
        .filter(|_| !per_row.is_empty())
    {
        let doubt = sheet.fault(
            first,
            "TEMPLATE",
            &format!("this template was not given; rows left out: {count}"),
            "give all templates at once, so that their instances are compared",
        );
        warnings.push(Diagnostic {
            severity: crate::base::diagnostic::Severity::Warning,
            code: Code::LeftOut.name().into(),
            ..doubt
        });
    }
    if faults.is_empty() {
        Ok(Expansion {
            instances: made.into_iter().filter_map(|made| made.instance).collect(),
            warnings: capped(warnings),
        })
    } else {
        Err(failure(faults))
    }
}
