//! Parses the clauses that search the hypergraph.

use super::cursor::Cursor;
use super::{Argument, Clause, Condition, Pattern};
use crate::engine::grammar::mistake::Checked;
use crate::engine::rule::Span;

impl Cursor<'_> {
    pub(super) fn clauses(&mut self) -> Checked<Vec<Clause>> {
        let outer_depth = self.depth;
        let mut clauses = Vec::new();
        while clauses.is_empty() || self.eat(",") || self.is_at_keyword_clause() {
            self.deepen()?;
            let at = self.at();
            let form = self.condition()?;
            clauses.push(self.clause_since(at, form));
        }
        self.depth = outer_depth;
        Ok(clauses)
    }

    pub(super) fn clauses_in_parentheses(&mut self) -> Checked<Vec<Clause>> {
        let clauses = self.following("(", Self::clauses)?;
        self.expect(")")?;
        Ok(clauses)
    }

    /// These need no comma before them.
    fn is_at_keyword_clause(&self) -> bool {
        match self.text() {
            "where" | "unless" | "let" | "using" => true,
            "claim" => self.is_format_2(),
            _ => false,
        }
    }

    fn clause_since(&self, at: Span, form: Condition) -> Clause {
        let range = self.since(at);
        Clause { form, at, range }
    }

    fn condition(&mut self) -> Checked<Condition> {
        Ok(if self.eat("where") {
            Condition::Where(self.expression()?)
        } else if self.eat("unless") {
            Condition::Unless(self.absent()?)
        } else if self.eat("let") {
            Condition::Let(self.name()?, self.following("=", Self::expression)?)
        } else if self.eat("using") {
            Condition::Using(self.expression()?)
        } else if self.eat_new("claim") {
            Condition::Claim {
                edges: self.expression()?,
                role: self.following("as", Self::name)?,
            }
        } else if let Some(name) = self.name_before("in") {
            Condition::Each(name, self.expression()?)
        } else {
            Condition::Edge(self.pattern()?)
        })
    }

    /// What follows `unless`: one pattern, or clauses in parentheses.
    fn absent(&mut self) -> Checked<Vec<Clause>> {
        if self.text() == "(" {
            return self.clauses_in_parentheses();
        }
        let at = self.at();
        let form = Condition::Edge(self.pattern()?);
        Ok(vec![self.clause_since(at, form)])
    }

    pub(super) fn pattern(&mut self) -> Checked<Pattern> {
        Ok(Pattern {
            seen: self.eat("seen"),
            name: self.name_before(":"),
            labels: self.separated("|", Self::name)?,
            arguments: self.parenthesised(Self::argument)?.unwrap_or_default(),
            near: self.after("near", Self::expression)?,
        })
    }

    fn argument(&mut self) -> Checked<Argument> {
        Ok(if let Some(name) = self.name_before(":") {
            Argument::Owner(name, self.separated("|", Self::name)?)
        } else if let Some(name) = self.name_before("=") {
            Argument::Named(name, self.expression()?)
        } else {
            Argument::Positional(self.expression()?)
        })
    }
}
