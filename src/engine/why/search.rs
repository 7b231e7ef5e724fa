//! Tries the clauses of a rule one after another, to find how far it gets.

use crate::base::value::{EdgeId, Value};
use crate::engine::rule::{Binder, Expr, Matches, Outcome, Query, Slot, Step, area_of, truth};
use crate::engine::why::condition::{self, Reason};
use crate::engine::why::words::{Frame, Witness, times};

/// This many of the tries that got furthest are taken apart, to find the nearest miss.
const MAX_TRIES: usize = 300;

/// At a place that is asked about, this many matches are shown that others have beaten.
const MAX_LOSERS: usize = 3;

/// The lines of the answer.
pub(super) fn explain(witness: &Witness, query: &Query) -> Outcome<Vec<String>> {
    let search = Search { witness, query };
    let kept = witness.work.machine().matches(query)?;
    let mut lines = vec![times(kept.len())];
    let mut tries = vec![Frame::new()];
    for number in 0..query.steps.len() {
        let longer = search.tries_up_to(number)?;
        if longer.is_empty() {
            lines.append(&mut search.miss(number, &tries)?);
            return Ok(lines);
        }
        tries = longer;
    }
    lines.append(&mut search.hit(&tries, &kept)?);
    Ok(lines)
}

struct Search<'a> {
    witness: &'a Witness<'a>,
    query: &'a Query,
}

impl Search<'_> {
    /// The ways to get through all steps up to this one. Where a place is asked about, only those
    /// whose first edge lies there, the nearest first.
    fn tries_up_to(&self, last: usize) -> Outcome<Vec<Frame>> {
        let steps = self.query.steps[..=last].to_vec();
        let slots: Vec<Slot> = steps.iter().flat_map(Step::slots).collect();
        let first_steps = Query {
            steps,
            outputs: slots.iter().copied().map(Expr::Local).collect(),
            ..Query::default()
        };
        let matches = self.witness.work.machine().matches(&first_steps)?;
        let mut tries = Vec::new();
        for number in 0..matches.len() {
            let values = matches.outputs(number).iter().cloned();
            let frame: Frame = slots.iter().copied().zip(values).collect();
            let remoteness = self.remoteness(&frame);
            if remoteness <= self.witness.reach {
                tries.push((remoteness, frame));
            }
        }
        tries.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        Ok(tries.into_iter().map(|(_, frame)| frame).collect())
    }

    /// That of the nearest edge that the first pattern binds.
    fn remoteness(&self, frame: &Frame) -> f64 {
        let first_pattern = self
            .query
            .steps
            .iter()
            .find(|step| matches!(step, Step::Edge(_)));
        let slots = first_pattern.map(Step::slots).unwrap_or_default();
        let edges = frame.iter().filter_map(|(slot, value)| match value {
            Value::Edge(edge) if slots.contains(slot) => Some(*edge),
            _ => None,
        });
        let distances = edges.map(|edge| self.witness.remoteness(edge));
        distances.reduce(f64::min).unwrap_or(0.0)
    }

    /// The `tries` pass all clauses, but `once per` or `best per` may have let others win.
    fn hit(&self, tries: &[Frame], kept: &Matches) -> Outcome<Vec<String>> {
        let last_step = self.query.steps.len() - 1;
        let mut lines = Vec::new();
        let (winners, losers): (Vec<&Frame>, Vec<&Frame>) = tries
            .iter()
            .take(MAX_TRIES)
            .partition(|frame| self.is_among(frame, kept));
        let shown_losers = if self.witness.at.is_some() {
            MAX_LOSERS
        } else {
            0
        };
        let winner = winners
            .first()
            .map(|frame| ("it holds, and is kept", frame));
        let losers = losers
            .iter()
            .take(shown_losers)
            .map(|frame| ("it holds, but loses to another match", frame));
        for (verdict, frame) in winner.into_iter().chain(losers) {
            lines.push(format!("{verdict}{}, for", self.sort_key(frame)?));
            lines.append(&mut self.variables(last_step, frame));
        }
        Ok(lines)
    }

    fn is_among(&self, frame: &Frame, matches: &Matches) -> bool {
        let mut edges = Vec::new();
        for step in &self.query.steps {
            if let Step::Edge(binder) = step
                && binder.recorded
                && let Some((_, Value::Edge(edge))) =
                    frame.iter().find(|(slot, _)| *slot == binder.slot)
            {
                edges.push(*edge);
            }
        }
        (0..matches.len()).any(|number| {
            edges
                .iter()
                .all(|edge| matches.parts(number).contains(edge))
        })
    }

    fn sort_key(&self, frame: &Frame) -> Outcome<String> {
        let Some(by) = self.query.by else {
            return Ok(String::new());
        };
        let key = self.witness.evaluate(&self.query.outputs[by], frame)?;
        Ok(format!(", with {} after `by`", self.witness.value(&key)))
    }

    /// All the `tries` fail at this step.
    fn miss(&self, number: usize, tries: &[Frame]) -> Outcome<Vec<String>> {
        let mut misses = Vec::new();
        for frame in tries.iter().take(MAX_TRIES) {
            misses.push((self.reason(&self.query.steps[number], frame)?, frame));
        }
        misses.sort_by(|(a, _), (b, _)| b.passed.cmp(&a.passed).then(a.miss.total_cmp(&b.miss)));
        let (reason, frame) = &misses[0];

        let clause = &self.query.trace[number].clause;
        let (text, line) = (self.witness.quote(clause), self.witness.line_of(clause));
        let mut lines = vec![format!("the nearest miss fails at {text} ({line})")];
        lines.extend(reason.lines.iter().map(|line| format!("  {line}")));
        if !frame.is_empty() {
            lines.push("where".into());
            lines.append(&mut self.variables(number, frame));
        }
        Ok(lines)
    }

    fn reason(&self, step: &Step, frame: &Frame) -> Outcome<Reason> {
        match step {
            Step::Test(test) => condition::explain(self.witness, test, frame),
            Step::Edge(binder) => self.no_edge(binder, frame),
            _ => Ok(Reason {
                lines: vec!["the list is empty".into()],
                ..Reason::default()
            }),
        }
    }

    fn no_edge(&self, binder: &Binder, frame: &Frame) -> Outcome<Reason> {
        let Witness { graph, at, .. } = self.witness;
        let labels = || binder.labels.iter().map(|(label, _)| *label);
        let names = self.witness.labels(labels());
        let is_first = !frame
            .iter()
            .any(|(_, value)| matches!(value, Value::Edge(_)));
        let area = match &binder.near {
            Some(near) => Some(area_of(graph, &self.witness.evaluate(near, frame)?)?.clone()),
            None => at.clone().filter(|_| is_first),
        };
        let is_other = |edge: &&EdgeId| frame.iter().all(|(_, held)| *held != Value::Edge(**edge));
        let edges = labels()
            .flat_map(|label| graph.labelled(label))
            .filter(is_other);

        let mut reason = Reason::default();
        let line = if let Some(area) = area {
            let gaps = edges.map(|edge| (area.distance(graph.shape(*edge)), *edge));
            match gaps.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
                None => format!("there is no other {names}"),
                Some((_, edge)) if !graph.is_alive(edge) => self.witness.fate(edge),
                Some((0.0, edge)) => {
                    format!("the {} is there, but does not fit", self.witness.edge(edge))
                }
                Some((gap, edge)) => {
                    reason.miss = gap;
                    let gap = self.witness.value(&gap.into());
                    format!(
                        "the nearest is the {}, which is {gap} away",
                        self.witness.edge(edge)
                    )
                }
            }
        } else {
            let (live, gone): (Vec<EdgeId>, Vec<EdgeId>) =
                edges.partition(|edge| graph.is_alive(**edge));
            match live.len() {
                0 if !gone.is_empty() => {
                    format!("earlier rules have taken or dropped each {names}")
                }
                0 if is_first => format!("there is no {names}"),
                0 => format!("there is no other {names}"),
                _ if !is_first && self.would_fit_if_held(binder, frame)? => {
                    format!("only a {names} that another name holds would fit")
                }
                _ => format!("no {names} is attached like that"),
            }
        };
        reason.lines.push(line);
        Ok(reason)
    }

    /// Two names never hold one edge, which is easily forgotten where a loop is drawn.
    fn would_fit_if_held(&self, binder: &Binder, frame: &Frame) -> Outcome<bool> {
        let lenient = Binder {
            distinct: Vec::new(),
            ..binder.clone()
        };
        truth(
            &self
                .witness
                .evaluate(&Expr::Any(vec![Step::Edge(lenient)]), frame)?,
        )
    }

    fn variables(&self, step: usize, frame: &Frame) -> Vec<String> {
        let mut lines = Vec::new();
        for (name, slot) in &self.query.trace[step].variables {
            if let Some((_, value)) = frame.iter().find(|(own, _)| own == slot) {
                lines.push(format!("  {name} = {}", self.witness.value(value)));
            }
        }
        lines
    }
}
