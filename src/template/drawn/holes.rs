//! Types and numbers the holes in a drawing's labels, and gives each a stand-in and a sample.

use super::labels::Label;
use super::stand_ins::{Look, MAX_HOLES, filled_text, stand_in};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::as_identifier;
use crate::template::formula::check::Checker;
use crate::template::formula::syntax::{Expr, Part};
use crate::template::formula::types::Type;

/// Samples of numbers count from 1 to this, so that each is also the number of a bit in a byte.
const MAX_SAMPLE: usize = 7;

/// A formula that stands in labels, however often.
pub(super) struct Hole {
    /// The label that it first stands in, and its position among that label's parts.
    pub label: usize,
    pub part: usize,
    /// As it is written, with `${` and `}`.
    pub source: String,
    look: Look,
    pub stand_in: String,
    /// A likely value, for checking without a sheet.
    pub sample: String,
}

/// Tells each label the numbers of its holes. Faults go to the checker.
pub(super) fn number_holes(labels: &mut [Label], checker: &mut Checker) -> Vec<Hole> {
    let mut holes = Vec::new();
    for (label_number, label) in labels.iter_mut().enumerate() {
        for part in 0..label.parts.len() {
            let Some(site) = Site::new(&label.parts, label_number, part) else {
                continue;
            };
            let ty = site.checked_type(checker);
            label.holes[part] = Some(site.find_or_add(&ty, &mut holes));
        }
    }
    if holes.len() > MAX_HOLES {
        let message = format!("the drawing has over {MAX_HOLES} different formulas");
        let fault = Diagnostic::error(Code::TooLarge, message).hint("split the template");
        checker.faults.push(fault);
    }
    holes
}

/// A text with the formulas in the place of their stand-ins.
pub(super) fn as_written(text: &str, holes: &[Hole]) -> String {
    let sources: Vec<String> = holes.iter().map(|hole| hole.source.clone()).collect();
    filled_text(text, &sources)
}

/// One place where a formula stands, with the text around it, which shows what it must give.
struct Site<'a> {
    label: usize,
    part: usize,
    expr: &'a Expr,
    source: &'a str,
    /// In upper case.
    before: String,
    after: String,
    is_in_address: bool,
}

impl<'a> Site<'a> {
    /// `None` if that part is no hole.
    fn new(parts: &'a [Part], label: usize, part: usize) -> Option<Self> {
        let Part::Hole { expr, source } = &parts[part] else {
            return None;
        };
        Some(Self {
            label,
            part,
            expr,
            source,
            before: upper_text(parts[..part].last()),
            after: upper_text(parts.get(part + 1)),
            is_in_address: upper_text(parts.first()).starts_with('%'),
        })
    }

    /// A formula that is at fault counts as a string, so that the others can be checked.
    fn checked_type(&self, checker: &mut Checker) -> Type {
        // As in `T#${DELAY}s`.
        let has_unit = self.before.ends_with('#') && self.after.starts_with(char::is_alphabetic);
        match checker.type_of(self.expr, has_unit.then_some(&Type::Real)) {
            Ok(ty) if ty.is_plain() => return ty,
            Ok(ty) => checker.faults.push(
                Diagnostic::error(Code::TypeClash, format!("a label cannot hold {ty}"))
                    .at(self.expr.place)
                    .hint("use join()"),
            ),
            Err(fault) => checker.faults.push(fault),
        }
        Type::Text
    }

    /// The number of its hole. Formulas that are written alike and look alike are one.
    fn find_or_add(&self, ty: &Type, holes: &mut Vec<Hole>) -> usize {
        let look = if ty.is_number() || self.is_in_address {
            Look::Number
        } else {
            Look::Name
        };
        let is_same = |hole: &Hole| hole.source == self.source && hole.look == look;
        if let Some(known) = holes.iter().position(is_same) {
            return known;
        }
        let number = holes.len();
        holes.push(Hole {
            label: self.label,
            part: self.part,
            source: self.source.into(),
            look,
            stand_in: stand_in(number, look),
            sample: self.sample(number, ty, look),
        });
        number
    }

    fn sample(&self, number: usize, ty: &Type, look: Look) -> String {
        match ty {
            _ if look == Look::Number => (number % MAX_SAMPLE + 1).to_string(),
            _ if self.before.ends_with('#') => "1s".into(),
            Type::Time => "T#1s".into(),
            Type::Bool => "TRUE".into(),
            _ if *ty == Type::Address || self.before.ends_with(" AT ") => format!("%MX{number}.0"),
            _ => as_identifier(self.source).to_string(),
        }
    }
}

/// Empty for a hole, and for a part that is not there.
fn upper_text(part: Option<&Part>) -> String {
    match part {
        Some(Part::Text(text)) => text.to_uppercase(),
        _ => String::new(),
    }
}
