//! The file that is being written, and the types that it has so far.

use std::fmt::Write as _;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::netlist::fresh_name;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::bloqqi::resolve::standard_names;
use crate::iec::dataflow::Elementary;
use crate::iec::{self, Name};

pub(super) struct Output<'a> {
    pub program: &'a iec::Program,
    pub period: Duration,
    pub type_names: FxHashSet<String>,
    /// The diagram type of each function block, and the function that wraps each narrow integer.
    pub written_types: FxHashMap<Name, String>,
    pub text: String,
    pub has_timers: bool,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Output<'a> {
    pub fn new(program: &'a iec::Program, period: Duration) -> Self {
        Self {
            program,
            period,
            type_names: standard_names().chain(["Main".into()]).collect(),
            written_types: FxHashMap::default(),
            text: String::new(),
            has_timers: false,
            warnings: Vec::new(),
        }
    }

    /// The function that wraps an Int round as `ty` does, if that is a narrower integer.
    pub fn wrapping_function(&mut self, ty: Elementary) -> Option<String> {
        let greatest = *ty.range()?.end();
        if !(8..32).contains(&ty.bits()) {
            return None;
        }
        let key = Name::from(ty.name());
        if let Some(name) = self.written_types.get(&key) {
            return Some(name.clone());
        }
        let name = fresh_name(&format!("Wrap{}", ty.name()), &mut self.type_names);
        let count = 1 << ty.bits();
        _ = writeln!(
            self.text,
            "\
function {name}(in: Int => out: Int) {{
  out = (in % {count} + {count}) % {count};
  if (out > {greatest}) {{
    out = out - {count};
  }}
}}"
        );
        self.written_types.insert(key, name.clone());
        Some(name)
    }

    /// Once for the whole program.
    pub fn warn_of_wider_reals(&mut self, place: Place) {
        if self
            .warnings
            .iter()
            .any(|warning| warning.is(Code::Portability))
        {
            return;
        }
        let message = "a REAL has 32 bits and becomes a Real of 64, so results are rounded less";
        let hint = "see that no comparison relies on the rounding";
        let warning = Diagnostic::warning(Code::Portability, message);
        self.warnings.push(warning.at(place).hint(hint));
    }

    pub fn warn_of_lost_initial_value(&mut self, input: &str, place: Place) {
        let message = format!("the input `{input}` loses its initial value");
        let hint = "give it that value from outside";
        let warning = Diagnostic::warning(Code::LeftOut, message);
        self.warnings.push(warning.at(place).hint(hint));
    }
}
