//! Drawn templates. Each combination of the frames' conditions is recognised once, with stand-ins in its labels.
//! A row's values then go into the term of that reading, and only the back end runs again.

mod conditions;
mod ink;
mod labels;
mod regions;

use rustc_hash::FxHashSet;

use self::ink::{Frame, Marked, Parts};
use self::labels::{Hole, Label, filled_term, filled_text, holes_in};
use super::formula::{Checker, Holes, Item, Part, Run, Type};
use super::{Checked, Made, Needs, Sheet, Structure};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::parallel;
use crate::drawing::{Drawing, Mark, Text};
use crate::engine::attribute::Evaluation;
use crate::engine::reduce::reduce;
use crate::iec::scl::Dialect;
use crate::render::layout::{self, Ink, Piece};
use crate::translate::options::Options;
use crate::translate::scan;
use crate::translate::{Report, check, report_of};

static NO_HOLES: Holes = Holes::new();

pub(super) struct DrawnTemplate {
    directives: Vec<Item>,
    frames: Vec<Frame>,
    labels: Vec<Label>,
    holes: Vec<Hole>,
    variants: Vec<Variant>,
}

/// The template under one combination of conditions.
struct Variant {
    is_on: Vec<bool>,
    /// The ink that is the same for every row, and the labels that are not.
    pieces: Vec<Piece>,
    labels: Vec<usize>,
    reading: Vec<Evaluation>,
    /// The holes whose values become code. The others are in comments, or mean nothing.
    in_code: FxHashSet<usize>,
}

/// A row's variant, and the value of each hole.
type Filling = (usize, Vec<String>);

impl DrawnTemplate {
    /// With its warnings.
    pub fn read(
        drawing: &Drawing,
        options: &Options,
    ) -> Result<(Self, Needs, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut faults: Vec<Diagnostic> = drawing
            .diagnostics
            .iter()
            .filter(|found| found.is_error())
            .cloned()
            .collect();
        let Marked {
            directives,
            frames,
            mut labels,
            rest: mut whole,
        } = ink::take_apart(drawing).map_err(|fault| vec![fault])?;
        let mut checker = Checker::new(&NO_HOLES, None);
        checker.items(&directives);
        faults.extend(
            frames
                .iter()
                .filter_map(|frame| checker.expect(&frame.condition, &Type::Bool).err()),
        );
        let (holes, needs) = (
            labels::number_holes(&mut labels, &mut checker),
            Needs::of(&checker),
        );
        faults.append(&mut checker.faults);
        if !faults.is_empty() {
            return Err(faults);
        }
        let stand_ins: Vec<String> = holes.iter().map(|hole| hole.stand_in.clone()).collect();
        whole.marks.extend(labels.iter().map(|label| {
            Mark::Text(Text {
                string: label.text(&stand_ins),
                bounds: label.bounds,
                size: label.size,
                outlined: false,
            })
        }));
        let mut first = check(&whole, options);
        let Some(grammar) = first
            .evaluations
            .pop()
            .map(|reading| reading.grammar().clone())
        else {
            return Err(first.diagnostics);
        };
        let parts = Parts::new(&reduce(scan(&whole, &grammar, options)).work.graph, &frames)
            .map_err(|fault| vec![fault])?;
        let combinations = conditions::combinations(
            &frames
                .iter()
                .map(|frame| &frame.condition)
                .collect::<Vec<_>>(),
        )
        .map_err(|fault| vec![fault])?;

        let mut template = Self {
            directives,
            frames,
            labels,
            holes,
            variants: Vec::new(),
        };
        let options = with_format(options.clone().grammar(grammar), &first.format);
        let (variants, found): (Vec<Variant>, Vec<Vec<Diagnostic>>) =
            parallel::map(combinations, |is_on| {
                template.variant(is_on, &parts, &options)
            })
            .into_iter()
            .unzip();
        // One combination that shows a fault is enough.
        let mut seen = FxHashSet::default();
        let (errors, warnings): (Vec<_>, Vec<_>) = found
            .into_iter()
            .flatten()
            .filter(|found| seen.insert(format!("{}{:?}", found.code, found.place)))
            .partition(Diagnostic::is_error);
        template.variants = variants;
        if errors.is_empty() {
            Ok((template, needs, warnings))
        } else {
            Err(errors)
        }
    }

    fn variant(
        &self,
        is_on: Vec<bool>,
        parts: &Parts,
        options: &Options,
    ) -> (Variant, Vec<Diagnostic>) {
        let (mut pieces, doubt) = parts.without(
            &self
                .frames
                .iter()
                .zip(&is_on)
                .filter(|frame| !frame.1)
                .map(|frame| frame.0.bounds)
                .collect::<Vec<_>>(),
        );
        let (reading, mut labels) = (
            check(layout::drawing(pieces.iter()), options).evaluations,
            Vec::new(),
        );
        for piece in &mut pieces {
            piece.retain(|ink| {
                let Ink::Text { text, .. } = ink else {
                    return true;
                };
                let label = self.labels.iter().position(|label| {
                    holes_in(text).next().is_some() && label.bounds.contains(ink.bounds().center())
                });
                labels.extend(label);
                label.is_none()
            });
        }
        let mut variant = Variant {
            is_on,
            pieces,
            labels,
            reading,
            in_code: FxHashSet::default(),
        };
        let samples: Vec<String> = self.holes.iter().map(|hole| hole.sample.clone()).collect();
        let mut found = variant.report(&samples, options).diagnostics;
        found.extend(doubt);
        variant.in_code = variant
            .reading
            .iter()
            .filter_map(Evaluation::output)
            .flat_map(|term| holes_in(&code_of(term)).collect::<Vec<_>>())
            .collect();
        let ways = self
            .frames
            .iter()
            .zip(&variant.is_on)
            .map(|(frame, is_on)| {
                format!(
                    "`{}` {}",
                    frame.source,
                    if *is_on { "holds" } else { "does not" }
                )
            });
        let mut seen = FxHashSet::default();
        let ways = ways
            .filter(|way| seen.insert(way.clone()))
            .collect::<Vec<_>>()
            .join(" and ");
        // What the samples are called, and which types they suggest, says nothing about the template.
        found.retain(|found| {
            !found.is_any_of(&[
                Code::GuessedType,
                Code::Undeclared,
                Code::AddressSize,
                Code::OneVariable,
            ]) || found.is_error()
        });
        for found in &mut found {
            found.message = [
                if ways.is_empty() {
                    String::new()
                } else {
                    format!("when {ways}: ")
                },
                self.shown(&found.message),
            ]
            .concat();
        }
        (variant, found)
    }

    /// With the formulas in the place of their stand-ins.
    fn shown(&self, text: &str) -> String {
        filled_text(
            text,
            &self
                .holes
                .iter()
                .map(|hole| hole.source.clone())
                .collect::<Vec<_>>(),
        )
    }

    pub fn structures(&self) -> impl Iterator<Item = Structure> {
        self.variants
            .iter()
            .map(|variant| Structure::new(&variant.reading, &|text| self.shown(text)))
    }

    fn fill(&self, sheet: &Sheet, row: Option<usize>) -> Checked<Filling> {
        let mut run = Run::new(&NO_HOLES, sheet, row, Dialect::St);
        run.run(&self.directives)?;
        let is_on = self
            .frames
            .iter()
            .map(|frame| run.holds(&frame.condition))
            .collect::<Checked<Vec<bool>>>()?;
        let unforeseen = || {
            Diagnostic::error(
                Code::Formula,
                "the conditions hold in a way that was not foreseen",
            )
            .hint("compare a column with one kind of constant only")
        };
        let number = self
            .variants
            .iter()
            .position(|variant| variant.is_on == is_on)
            .ok_or_else(unforeseen)?;
        let (variant, mut values) = (&self.variants[number], vec![None; self.holes.len()]);
        let has_back_end = variant
            .reading
            .iter()
            .all(|reading| reading.grammar().compiled().outputs[0].back_end.is_some());
        for hole in variant
            .labels
            .iter()
            .flat_map(|label| self.labels[*label].holes.iter().flatten().copied())
        {
            let (label, part) = self.holes[hole].at;
            let (Part::Hole(expr, source), None) = (&self.labels[label].parts[part], &values[hole])
            else {
                continue;
            };
            let value = run
                .value(expr)?
                .to_string()
                .replace(|c: char| c.is_control() || c.is_whitespace(), " ");
            if variant.in_code.contains(&hole) && !is_one_value(&value, has_back_end) {
                let (message, hint) = (
                    format!("`{source}` gives `{value}`, which is not one name or one value"),
                    "mend the cell, or use name() to make a name of it",
                );
                return Err(match (&expr.form, row) {
                    (super::formula::Form::Name(column, 0, _), Some(row))
                        if sheet.text(row, column).is_some() =>
                    {
                        sheet.fault(row, column, &message, hint)
                    }
                    _ => Diagnostic::error(Code::BadValue, message)
                        .at(expr.place)
                        .hint(hint),
                });
            }
            values[hole] = Some(value);
        }
        Ok((
            number,
            values.into_iter().map(Option::unwrap_or_default).collect(),
        ))
    }

    pub fn instances(
        &self,
        sheet: &Sheet,
        rows: Vec<(Option<usize>, String)>,
        options: &Options,
    ) -> Vec<Result<Made, Vec<Diagnostic>>> {
        let Some(grammar) = self
            .variants
            .first()
            .and_then(|variant| variant.reading.first())
            .map(Evaluation::grammar)
        else {
            return Vec::new();
        };
        let words: FxHashSet<String> = grammar.words().collect();
        let options = with_format(
            options.clone().grammar(grammar.clone()),
            grammar.formats().next().unwrap_or_default(),
        );
        let fillings = parallel::map(rows.iter().map(|row| row.0).collect(), |row| {
            self.fill(sheet, row)
        });
        // A grammar could take a value for something else than its stand-in. So a row with a new sort of value is read as drawn too.
        let mut seen = FxHashSet::default();
        let mut is_new = |(variant, values): &Filling| {
            values
                .iter()
                .enumerate()
                .filter(|(hole, value)| seen.insert((*variant, *hole, sort_of(value, &words))))
                .count()
                > 0
        };
        let jobs: Vec<_> = rows
            .into_iter()
            .zip(fillings)
            .map(|((_, name), filling)| (name, filling.as_ref().is_ok_and(&mut is_new), filling))
            .collect();
        parallel::map(jobs, |(name, is_new, filling)| {
            let (variant, values) = filling
                .map(|(variant, values)| (&self.variants[variant], values))
                .map_err(|fault| vec![fault])?;
            let texts = variant
                .labels
                .iter()
                .map(|label| (&self.labels[*label], self.labels[*label].text(&values)));
            let texts: Vec<(&Label, String)> = texts.collect();
            // A program and its variable cannot share a name, and the variable's is the one that matters.
            let is_taken = texts
                .iter()
                .any(|(_, text)| crate::iec::as_identifier(text).is(&name));
            let pou = if is_taken {
                format!("{name}_Program")
            } else {
                name.clone()
            };
            let options = if variant.is_named() {
                options.clone()
            } else {
                options.clone().pou(&pou)
            };
            let labels: Piece = texts
                .into_iter()
                .map(|(label, text)| label.ink(text))
                .collect();
            let (report, drawing) = (
                variant.report(&values, &options),
                layout::svg(variant.pieces.iter().chain([&labels])),
            );
            if is_new && report.text.is_some() {
                let drawn = Drawing::read(&drawing)
                    .map(|drawing| check(&drawing, &options))
                    .map_err(|error| error.diagnostics)?;
                if drawn.text != report.text {
                    let cause = drawn
                        .diagnostics
                        .iter()
                        .find(|found| found.is_error())
                        .map_or("it reads as another program", |found| &found.message);
                    let error = Diagnostic::error(
                        Code::AmbiguousValue,
                        format!("the drawing does not take these values: {cause}"),
                    );
                    return Err(vec![
                        error.hint("mend the row, or give the template's labels more room"),
                    ]);
                }
            }
            Made::of(name, report, Some(drawing), true)
        })
    }
}

/// An instance is ST, where the language has that and the user has not chosen.
fn with_format(options: Options, usual: &str) -> Options {
    let has_st = options
        .grammar
        .as_ref()
        .is_some_and(|grammar| grammar.formats().any(|format| format == "st"));
    if options.format.is_some() {
        options
    } else {
        options.format(if has_st { "st" } else { usual })
    }
}

impl Variant {
    fn report(&self, values: &[String], options: &Options) -> Report {
        let mut report = report_of(&self.reading, &|term| filled_term(term, values), options);
        report
            .diagnostics
            .iter_mut()
            .for_each(|found| found.message = filled_text(&found.message, values));
        report
    }

    /// Whether the drawing itself says what its program is called.
    fn is_named(&self) -> bool {
        self.reading
            .iter()
            .filter_map(Evaluation::output)
            .any(|term| has_term(term, &["Header", "Page"]))
    }
}

fn has_term(term: &crate::base::value::Value, names: &[&str]) -> bool {
    match term {
        crate::base::value::Value::Term(name, _) if names.contains(&&**name) => true,
        crate::base::value::Value::List(parts) | crate::base::value::Value::Term(_, parts) => {
            parts.iter().any(|part| has_term(part, names))
        }
        _ => false,
    }
}

/// The texts of a term, but for comments and for the descriptions that follow a symbol's name.
fn code_of(term: &crate::base::value::Value) -> String {
    use crate::base::value::Value::{List, Term, Text};
    match term {
        Text(text) => text.to_string(),
        Term(name, _) if &**name == "Comment" => String::new(),
        List(lines) if matches!(lines.first(), Some(Text(_))) => lines
            .iter()
            .map(code_of)
            .enumerate()
            .filter(|(number, line)| *number == 0 || line.starts_with('%'))
            .map(|line| line.1)
            .collect::<Vec<_>>()
            .join("\n"),
        List(parts) | Term(_, parts) => parts.iter().map(code_of).collect::<Vec<_>>().join("\n"),
        _ => String::new(),
    }
}

/// A back end makes an identifier of a tag such as `P-101`. A grammar that writes text would copy it as a difference.
fn is_one_value(text: &str, has_back_end: bool) -> bool {
    let (signs, unsigned) = (
        if has_back_end { "_.#%:/-" } else { "_.#" },
        text.strip_prefix('-')
            .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())),
    );
    let text = unsigned.unwrap_or(text);
    text.starts_with(|c: char| c.is_alphanumeric() || "_%".contains(c))
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || signs.contains(c))
}

/// What a grammar might tell values apart by: being one of its words, the kinds of their characters, and their length.
fn sort_of(value: &str, words: &FxHashSet<String>) -> String {
    let mut kinds: Vec<char> = value
        .chars()
        .map(|c| {
            if c.is_alphabetic() {
                'a'
            } else if c.is_numeric() {
                '0'
            } else {
                c
            }
        })
        .collect();
    kinds.dedup();
    let is_word = value.len() < 2 && !kinds.contains(&'0') || words.contains(&value.to_uppercase());
    if is_word {
        value.into()
    } else {
        format!(
            "{} {}",
            kinds.into_iter().take(8).collect::<String>(),
            value.len().div_ceil(2)
        )
    }
}
