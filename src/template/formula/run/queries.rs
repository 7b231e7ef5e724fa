//! Answers `devices` and `children`.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Run;
use crate::template::findings::Checked;
use crate::template::formula::syntax::Among;
use crate::template::formula::types::Name;
use crate::template::formula::value::Value;
use crate::template::sheet::Sheet;

/// What `devices` has given on one sheet, by the kinds that were asked for. That is the same for
/// each row, and to list it for each would take the square of their number.
#[derive(Default)]
pub(crate) struct Answers(Mutex<FxHashMap<Vec<Name>, Value>>);

impl Answers {
    fn devices(&self, kinds: &[Name], sheet: &Sheet) -> Value {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = known.entry(kinds.to_vec());
        let list = entry.or_insert_with(|| list_of(sheet.of_kinds(kinds), sheet));
        list.clone()
    }
}

impl<'a> Run<'a> {
    /// Shares its queries with the runs for other rows of the sheet.
    pub fn with_answers(self, answers: &'a Answers) -> Self {
        let answers = Some(answers);
        Self { answers, ..self }
    }

    pub(super) fn devices(&mut self, kinds: &[Name], among: Among) -> Checked<Value> {
        let rows = match (among, self.answers) {
            (Among::AllRows, Some(answers)) => return Ok(answers.devices(kinds, self.sheet)),
            (Among::AllRows, None) => self.sheet.of_kinds(kinds),
            (Among::Children, _) => self.sheet.children_of_kinds(self.current_row()?, kinds),
        };
        self.spend(rows.len())?;
        Ok(list_of(rows, self.sheet))
    }
}

fn list_of(rows: Vec<usize>, sheet: &Sheet) -> Value {
    let devices = rows.into_iter().map(|row| Value::Device {
        row,
        tag: sheet.tag(row).into(),
    });
    Value::List(devices.collect())
}
