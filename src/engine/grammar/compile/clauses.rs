//! Turns clauses into the steps of a search.

use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Clause, Condition, Name};
use super::expressions::Typed;
use super::kind::{Kind, Wanted};
use super::scope::Scope;
use crate::engine::rule::{Best, Claim, Expr, Function, Passage, Query, Step, StepTrace};

impl Scope<'_> {
    /// The search of a whole rule.
    pub fn query(&mut self, source: &syntax::Query) -> Checked<Query> {
        let mut query = Query::default();
        for clause in &source.clauses {
            match &clause.form {
                Condition::Claim { edges, role } => self.claim(edges, role, &mut query)?,
                _ => self.add_steps(clause, &mut query.steps)?,
            }
            if self.names.is_traced() {
                query.trace.resize(query.steps.len(), self.trace(clause));
            }
        }
        if let Some(by) = &source.by {
            query.by = Some(self.output(by, &mut query)?);
        }
        query.once = self.outputs(&source.once, &mut query)?;
        if let Some(best) = &source.best {
            query.best = Some(self.best(best, &mut query)?);
        }
        Ok(query)
    }

    /// Adds a value to take from each match, and returns its number.
    pub fn output(&mut self, expr: &syntax::Expr, query: &mut Query) -> Checked<usize> {
        Ok(query.add_output(self.expr(expr)?))
    }

    fn outputs(&mut self, exprs: &[syntax::Expr], query: &mut Query) -> Checked<Vec<usize>> {
        exprs.iter().map(|expr| self.output(expr, query)).collect()
    }

    fn best(&mut self, best: &syntax::Best, query: &mut Query) -> Checked<Best> {
        let Some(cost) = query
            .by
            .filter(|_| query.once.is_empty() && best.keys.len() <= 2)
        else {
            return Err(Mistake::new(
                best.at,
                "`best per` takes one or two values, needs `by`, and does not go with `once per`",
                "write `by distance(t, a) best per t, a margin ... meaning ...`",
            ));
        };
        let keys = self.outputs(&best.keys, query)?;
        let margin = self.wanting(Wanted::Number, &best.margin)?.expr;
        Ok(Best {
            cost,
            chooser: keys[0],
            chosen: keys.get(1).copied(),
            margin: query.add_output(margin),
            meaning: self.output(&best.meaning, query)?,
        })
    }

    /// Only ink that has no claim on it yet can be claimed. It becomes a part of the match.
    fn claim(&mut self, edges: &syntax::Expr, role: &Name, query: &mut Query) -> Checked<()> {
        let slot = match self.expr(edges)? {
            Expr::Local(slot) => slot,
            value => {
                let slot = self.new_slot();
                query.steps.push(Step::Let(slot, value));
                slot
            }
        };
        let is_claimed = Expr::Call(Function::Claimed, vec![Expr::Local(slot)], edges.at);
        query
            .steps
            .push(Step::Test(Expr::Not(Box::new(is_claimed))));
        let is_its_part =
            |step: &Step| matches!(step, Step::Edge(edge) if edge.recorded && edge.slot == slot);
        if !query.steps.iter().any(is_its_part) {
            query.steps.push(Step::Using(Expr::Local(slot)));
        }
        let claim = Claim {
            edges: query.add_output(Expr::Local(slot)),
            role: self.names.roles.find(role)?,
        };
        query.claims.push(claim);
        Ok(())
    }

    fn trace(&self, clause: &Clause) -> StepTrace {
        let variables = self.variables.iter();
        StepTrace {
            clause: Passage {
                at: clause.at,
                range: clause.range.clone(),
            },
            variables: variables.map(|v| (v.name.clone(), v.slot)).collect(),
        }
    }

    pub fn steps(&mut self, clauses: &[Clause]) -> Checked<Vec<Step>> {
        let mut steps = Vec::new();
        for clause in clauses {
            self.add_steps(clause, &mut steps)?;
        }
        Ok(steps)
    }

    /// The steps of a search inside an expression, whose edges are context only.
    pub fn listing_steps(&mut self, clauses: &[Clause]) -> Checked<Vec<Step>> {
        let mut steps = self.steps(clauses)?;
        for step in &mut steps {
            if let Step::Edge(binder) = step {
                binder.recorded = false;
            }
        }
        Ok(steps)
    }

    /// As [`Self::listing_steps`], where all that counts is whether there is a match.
    pub fn existence_steps(&mut self, clauses: &[Clause]) -> Checked<Vec<Step>> {
        let mut steps = self.listing_steps(clauses)?;
        for step in &mut steps {
            if let Step::Edge(binder) = step {
                binder.ordered = false;
            }
        }
        Ok(steps)
    }

    fn add_steps(&mut self, clause: &Clause, steps: &mut Vec<Step>) -> Checked<()> {
        let step = match &clause.form {
            Condition::Edge(pattern) => return self.add_pattern(pattern, steps),
            Condition::Where(condition) => Step::Test(self.condition(condition)?),
            Condition::Using(edges) => Step::Using(self.expr(edges)?),
            Condition::Each(name, list) => {
                let Typed { expr, kind } = self.wanting(Wanted::List, list)?;
                let item = match kind {
                    Kind::Unparsed => kind,
                    list => list.item(),
                };
                Step::Each(self.define(name, item)?, expr)
            }
            Condition::Let(name, value) => {
                let Typed { expr, kind } = self.typed(value)?;
                Step::Let(self.define(name, kind)?, expr)
            }
            Condition::Unless(clauses) => {
                let outer = self.variables.len();
                let absent = self.existence_steps(clauses)?;
                self.variables.truncate(outer);
                Step::Test(Expr::Not(Box::new(Expr::Any(absent))))
            }
            Condition::Claim { .. } => {
                let message = "only a rule itself can claim ink, and no search within it";
                return Err(Mistake::new(
                    clause.at,
                    message,
                    "claim the list that this gives",
                ));
            }
        };
        steps.push(step);
        Ok(())
    }
}
