//! Makes the program and the drawing for each row.

use super::DrawnTemplate;
use super::values::{KnownSorts, SIGNS_FOR_BACK_END, SIGNS_FOR_TEXT, is_one_value};
use super::variant::{Variant, instance_options, names_its_program};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::parallel;
use crate::drawing::{Drawing, Mark};
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::iec::templating::Dialect;
use crate::iec::{Name, as_identifier};
use crate::render::layout::{self, Piece};
use crate::template::findings::Checked;
use crate::template::formula::run::{Answers, Run};
use crate::template::formula::syntax::{Expr, Form, Part};
use crate::template::formula::value::Value;
use crate::template::instance::{Generated, Outcome, Request};
use crate::template::sheet::Sheet;
use crate::translate::options::Options;
use crate::translate::{Report, check};

/// What a row puts into the template.
struct Filling {
    variant: usize,
    /// By the numbers of the holes. Those that the variant does not show are empty.
    values: Vec<String>,
    /// A grammar could take a value for something else than its stand-in. So a row with a new sort
    /// of value is read as drawn too.
    has_new_sort: bool,
    private_names: Vec<String>,
}

/// A variant with the values of a row.
struct Filled {
    report: Report,
    label_inks: Piece,
    /// What its labels say, as identifiers.
    from_sheet: Vec<Name>,
    /// With the name of its program.
    options: Options,
}

impl DrawnTemplate {
    /// One outcome for each request.
    pub fn instances(
        &self,
        sheet: &Sheet,
        requests: Vec<Request>,
        options: &Options,
    ) -> Vec<Outcome> {
        let Some(grammar) = self.grammar() else {
            return Vec::new();
        };
        let options = self.instance_options(options);
        let rows = requests.iter().map(|request| request.row).collect();
        let answers = Answers::default();
        let mut fillings = parallel::map(rows, |row| self.filling(sheet, row, &answers));

        let mut known_sorts = KnownSorts::new(grammar);
        for filling in fillings.iter_mut().flatten() {
            filling.has_new_sort = known_sorts.insert(filling.variant, &filling.values);
        }
        let jobs = requests.into_iter().zip(fillings).collect();
        parallel::map(jobs, |(request, filling)| {
            self.instance(request.name, &filling?, &options)
        })
    }

    /// Reads the drawing of an instance from scratch, as after an edit by hand.
    pub fn read_instance(&self, name: &str, drawing: &Drawing, options: &Options) -> Report {
        let reading = check(drawing, &self.reading_options(options)).evaluations;
        let mut texts = drawing.marks.iter().filter_map(Mark::as_text);
        let is_name_taken = texts.any(|text| as_identifier(&text.string).is(name));
        let options = self.instance_options(options);
        check(drawing, &with_name(&options, name, &reading, is_name_taken))
    }

    /// The options for reading an instance's drawing when its program is not to be written.
    pub fn reading_options(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.format = None;
        self.instance_options(&options)
    }

    fn instance_options(&self, options: &Options) -> Options {
        let Some(grammar) = self.grammar() else {
            return options.clone();
        };
        let usual_format = grammar.formats().next().unwrap_or_default();
        instance_options(options, grammar, usual_format)
    }

    fn grammar(&self) -> Option<&Grammar> {
        Some(self.variants.first()?.reading.first()?.grammar())
    }

    /// Runs the formulas for one row.
    fn filling(&self, sheet: &Sheet, row: Option<usize>, answers: &Answers) -> Checked<Filling> {
        let no_code = Vec::new();
        let mut run = Run::new(&no_code, sheet, row, Dialect::St).with_answers(answers);
        run.execute(&self.markup.directives)?;
        let number = self.choose_variant(&mut run)?;
        let variant = &self.variants[number];
        let signs = if variant.has_back_end() {
            SIGNS_FOR_BACK_END
        } else {
            SIGNS_FOR_TEXT
        };

        let mut values = vec![None; self.holes.len()];
        for hole in self.holes_shown_by(variant) {
            if values[hole].is_none()
                && let Part::Hole { expr, source } = self.formula_of(hole)
            {
                let value = on_one_line(&run.evaluate(expr)?);
                if variant.holes_in_code.contains(&hole) && !is_one_value(&value, signs) {
                    return Err(not_one_value(expr, source, &value, sheet, row));
                }
                values[hole] = Some(value);
            }
        }
        Ok(Filling {
            variant: number,
            values: values.into_iter().map(Option::unwrap_or_default).collect(),
            has_new_sort: false,
            private_names: run.finish().private_names,
        })
    }

    /// The number of the variant whose frames are on as the row's conditions hold.
    fn choose_variant<'a>(&'a self, run: &mut Run<'a>) -> Checked<usize> {
        let mut is_on = Vec::new();
        for frame in &self.markup.frames {
            is_on.push(run.holds(&frame.condition)?);
        }
        let found = self
            .variants
            .iter()
            .position(|variant| variant.is_on == is_on);
        found.ok_or_else(|| {
            Diagnostic::error(
                Code::Formula,
                "the conditions hold in a way that was not foreseen",
            )
            .hint("compare a column with one kind of constant only")
        })
    }

    /// Each as often as it stands in a label.
    fn holes_shown_by(&self, variant: &Variant) -> impl Iterator<Item = usize> {
        let labels = variant
            .labels
            .iter()
            .map(|label| &self.markup.labels[*label]);
        labels.flat_map(|label| label.holes.iter().flatten().copied())
    }

    fn formula_of(&self, hole: usize) -> &Part {
        let hole = &self.holes[hole];
        &self.markup.labels[hole.label].parts[hole.part]
    }

    /// The report for one row, with the reading of its drawing, and the frames that are off.
    #[cfg(feature = "editor")]
    pub fn preview(
        &self,
        sheet: &Sheet,
        row: usize,
        options: &Options,
    ) -> Result<(Report, Vec<kurbo::Rect>), Error> {
        let filling = self.filling(sheet, Some(row), &Answers::default())?;
        let name = as_identifier(sheet.tag(row));
        let mut filled = self.fill(&name, &filling, &self.instance_options(options));
        let variant = &self.variants[filling.variant];
        let ink = layout::drawing(variant.pieces.iter().chain([&filled.label_inks]));
        let drawn = check(ink, &filled.options);
        if filled.report.text.is_some() {
            check_reads_alike(&drawn, &filled.report)?;
        }
        filled.report.evaluations = drawn.evaluations;
        let frames = super::variant::switched_off(&self.markup.frames, &variant.is_on);
        Ok((filled.report, frames))
    }

    fn fill(&self, name: &str, filling: &Filling, options: &Options) -> Filled {
        let variant = &self.variants[filling.variant];
        let mut label_inks = Piece::new();
        let mut from_sheet = Vec::new();
        for &number in &variant.labels {
            let label = &self.markup.labels[number];
            let text = label.text(&filling.values);
            from_sheet.push(as_identifier(&text));
            label_inks.push(label.ink(text));
        }
        let is_name_taken = from_sheet.iter().any(|label| label.is(name));
        let options = with_name(options, name, &variant.reading, is_name_taken);
        let report = variant.report(&filling.values, &options);
        Filled {
            report,
            label_inks,
            from_sheet,
            options,
        }
    }

    fn instance(&self, name: String, filling: &Filling, options: &Options) -> Outcome {
        let Filled {
            report,
            label_inks,
            from_sheet,
            options,
        } = self.fill(&name, filling, options);
        let variant = &self.variants[filling.variant];
        let svg = layout::svg(variant.pieces.iter().chain([&label_inks]));
        if filling.has_new_sort && report.text.is_some() {
            check_reads_alike(&check(&Drawing::read(&svg)?, &options), &report)?;
        }
        let mut generated = Generated::from_report(name, report, Some(svg))?;
        if let Some(instance) = &mut generated.instance {
            instance.names.private.clone_from(&filling.private_names);
            instance.note_names_from_sheet(|name| from_sheet.contains(name));
        }
        Ok(generated)
    }
}

/// Calls the program after its instance, unless the drawing names it.
fn with_name(
    options: &Options,
    name: &str,
    reading: &[Evaluation],
    is_name_taken: bool,
) -> Options {
    if names_its_program(reading) {
        options.clone()
    } else if is_name_taken {
        // A program and its variable cannot share a name, and the variable's is what matters.
        options.clone().pou(&format!("{name}_Program"))
    } else {
        options.clone().pou(name)
    }
}

fn on_one_line(value: &Value) -> String {
    let is_blank = |c: char| c.is_control() || c.is_whitespace();
    value.to_string().replace(is_blank, " ")
}

/// Points at the cell if the formula is only its column's name, and else at the formula.
fn not_one_value(
    expr: &Expr,
    source: &str,
    value: &str,
    sheet: &Sheet,
    row: Option<usize>,
) -> Diagnostic {
    let message = format!("`{source}` gives `{value}`, which is not one name or one value");
    let fault = if let Some(row) = row
        && let Form::Reference(column) = &expr.form
        && column.levels_up == 0
        && sheet.text(row, &column.name).is_some()
    {
        sheet.fault(row, &column.name, &message)
    } else {
        Diagnostic::error(Code::BadValue, message).at(expr.place)
    };
    fault.hint("mend the cell, or use name() to make a name of it")
}

/// An instance's drawing, read from scratch, must give the program that was made for it.
fn check_reads_alike(drawn: &Report, expected: &Report) -> Result<(), Error> {
    if drawn.text == expected.text {
        return Ok(());
    }
    let cause = match drawn.diagnostics.iter().find(|found| found.is_error()) {
        Some(error) => &error.message,
        None => "it reads as another program",
    };
    let message = format!("the drawing does not take these values: {cause}");
    let fault = Diagnostic::error(Code::AmbiguousValue, message)
        .hint("mend the row, or give the template's labels more room");
    Err(fault.into())
}
