//! RUNTIME, which gives the seconds since it was last called with the same variable. Controllers
//! use it to learn their cycle time, and so a timer can stand in for it.

use super::Lowering;
use super::conversions::to;
use super::statements::at;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::Checked;
use crate::iec::model::{Elementary, Expr, Kind, Name, Operator, PouKind, Section, Type, Variable};
use crate::iec::scl::constants::real;
use crate::iec::scl::instances::STOPWATCH;
use crate::iec::text::syntax::unsupported;

impl Lowering<'_> {
    /// `memory` is the variable in which an S7 would note the time.
    pub(super) fn runtime(&mut self, memory: &Expr, place: Place) -> Checked<Expr> {
        let stopwatch = self.stopwatch_for(memory, place);
        let (Some(stopwatch), Some(before)) = (stopwatch, &mut self.before_assignment) else {
            let hint = "assign its value to a variable, and give it a static variable of the block";
            return Err(unsupported("RUNTIME in this form", place).hint(hint));
        };
        before.push(at(Kind::Call(stopwatch.clone(), Vec::new()), place));

        // A conversion gives whole milliseconds, and a cycle is seldom a whole number of them.
        let elapsed = stopwatch.field("ELAPSED".into());
        let stretched = Expr::chain(Operator::Mul, [elapsed, Expr::integer(1000)]);
        let microseconds = to(Elementary::Lreal, stretched);
        Ok(Expr::chain(Operator::Div, [microseconds, real(1e6)]))
    }

    /// `None` unless the memory is a variable that the block keeps for itself.
    fn stopwatch_for(&mut self, memory: &Expr, place: Place) -> Option<Expr> {
        let access = memory.access().filter(|access| access.steps.is_empty())?;
        let is_static = self.declared(&access.root)?.section == Section::Local;
        if !is_static || self.pou.kind == PouKind::Function {
            return None;
        }
        let name = Name::from(format!("#{} stopwatch", access.root));
        if self.declared(&name).is_none() {
            let ty = Type::Named(STOPWATCH.into());
            self.add(Variable::generated(name.clone(), ty, place));
            self.found.push(measures_scans(place));
        }
        Some(Expr::variable(name))
    }
}

fn measures_scans(place: Place) -> Diagnostic {
    let message = "RUNTIME becomes a timer, which measures from scan to scan and not within one";
    let warning = Diagnostic::warning(Code::Portability, message).at(place);
    warning.hint("that suits a cycle time; it gives 0 in the first call")
}
