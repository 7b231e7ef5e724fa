//! Parses symbol, relation, reduction, error and region rules.

use super::cursor::Cursor;
use super::{
    Action, AreaName, Best, Condition, Equation, Expr, Form, Make, Name, NewNode, Participant,
    Query, Reading, Reduce, Region, Relation, Report, Symbol,
};
use crate::base::diagnostic::Severity;
use crate::engine::grammar::mistake::Checked;

impl Cursor<'_> {
    pub(super) fn symbol(&mut self) -> Checked<Symbol> {
        Ok(Symbol {
            label: self.name()?,
            areas: self.names()?,
            role: self.name_after("as")?,
            rule_name: self.name_after("named")?,
            query: self.after("from", Self::query)?,
            equations: self.equations()?,
        })
    }

    fn name_after(&mut self, keyword: &str) -> Checked<Option<Name>> {
        if self.text() == keyword {
            self.needs_format_2(self.at(), &format!("`{keyword}`"))?;
        }
        self.after(keyword, Self::name)
    }

    pub(super) fn relation(&mut self) -> Checked<Relation> {
        Ok(Relation {
            name: self.name()?,
            participants: self.parenthesised(Self::participant)?.unwrap_or_default(),
            within: self.following("within", Self::expression)?,
            unordered: self.eat("unordered"),
            condition: self.after("where", Self::expression)?,
            nearest: self.after("nearest", |cursor| cursor.after("by", Self::expression))?,
        })
    }

    fn participant(&mut self) -> Checked<Participant> {
        let name = self.name()?;
        self.expect(":")?;
        let choices = self.separated("|", Self::area_name)?;
        Ok(Participant { name, choices })
    }

    fn area_name(&mut self) -> Checked<AreaName> {
        Ok(AreaName {
            label: self.name()?,
            area: self.after(".", Self::name)?,
        })
    }

    /// A rule that claims ink need do nothing else.
    pub(super) fn reduction(&mut self) -> Checked<Reduce> {
        let rule_name = self.name_before("from");
        let query = self.query()?;
        let mut conditions = query.clauses.iter().map(|clause| &clause.form);
        let claims = conditions.any(|condition| matches!(condition, Condition::Claim { .. }));
        let actions = if claims && self.text() == ";" {
            Vec::new()
        } else {
            self.following("=>", Self::actions)?
        };
        Ok(Reduce {
            rule_name,
            query,
            actions,
        })
    }

    pub(super) fn report(&mut self, severity: Severity) -> Checked<Reduce> {
        let code = self.quoted()?;
        let rule_name = self.name_before("from");
        let query = self.query()?;
        let mut actions = vec![Action::Report(Report {
            severity,
            code,
            message: self.following("=>", Self::expression)?,
            place: self.after("at", Self::expression)?,
            hint: self.after("hint", Self::expression)?,
        })];
        if self.eat("then") {
            actions.append(&mut self.actions()?);
        }
        Ok(Reduce {
            rule_name,
            query,
            actions,
        })
    }

    pub(super) fn region(&mut self) -> Checked<Region> {
        Ok(Region {
            label: self.name()?,
            rule_name: self.name_after("named")?,
            query: self.following("from", Self::query)?,
            reading: self.after("read", Self::reading)?,
            equations: self.equations()?,
        })
    }

    fn reading(&mut self) -> Checked<Reading> {
        let setting = |cursor: &mut Self| {
            let name = cursor.name()?;
            Ok((name, cursor.following("=", Self::expression)?))
        };
        Ok(Reading {
            notation: self.following("with", Self::name)?,
            given: self.parenthesised(setting)?.unwrap_or_default(),
        })
    }

    fn query(&mut self) -> Checked<Query> {
        Ok(Query {
            clauses: self.clauses()?,
            by: self.after("by", Self::expression)?,
            once: self.after("once", Self::keys)?.unwrap_or_default(),
            best: self.best()?,
        })
    }

    fn keys(&mut self) -> Checked<Vec<Expr>> {
        self.expect("per")?;
        self.separated(",", Self::expression)
    }

    fn best(&mut self) -> Checked<Option<Best>> {
        let at = self.at();
        if !self.eat("best") {
            return Ok(None);
        }
        self.needs_format_2(at, "`best per`")?;
        Ok(Some(Best {
            keys: self.keys()?,
            margin: self.following("margin", Self::expression)?,
            meaning: self.following("meaning", Self::expression)?,
            at,
        }))
    }

    fn actions(&mut self) -> Checked<Vec<Action>> {
        self.separated(",", Self::action)
    }

    fn action(&mut self) -> Checked<Action> {
        if self.eat("drop") {
            return Ok(Action::Drop(self.expression()?));
        }
        if self.eat("merge") {
            let first = self.following("(", Self::expression)?;
            let second = self.following(",", Self::expression)?;
            self.expect(")")?;
            return Ok(Action::Merge(first, second));
        }
        Ok(Action::Make(Make {
            label: self.name()?,
            nodes: self.parenthesised(Self::new_node)?.unwrap_or_default(),
            equations: self.equations()?,
        }))
    }

    fn new_node(&mut self) -> Checked<NewNode> {
        if self.eat("new") {
            self.name().map(NewNode::Fresh)
        } else {
            self.expression().map(NewNode::Known)
        }
    }

    /// Those in braces, if braces come next.
    pub(super) fn equations(&mut self) -> Checked<Vec<Equation>> {
        let mut equations = Vec::new();
        if !self.eat("{") {
            return Ok(equations);
        }
        while !self.eat("}") {
            equations.push(self.equation()?);
            self.end_of_line_in_braces()?;
        }
        Ok(equations)
    }

    /// In format 2 a name alone declares an attribute, and sets it to none.
    fn equation(&mut self) -> Checked<Equation> {
        let owner = self.name_before(".");
        let name = self.name()?;
        let appends = self.eat("+=");
        let value = if appends {
            self.expression()?
        } else if self.is_format_2() && [";", "}"].contains(&self.text()) {
            self.expr_since(name.at, Form::Name("none".into()))
        } else {
            self.following("=", Self::expression)?
        };
        Ok(Equation {
            owner,
            name,
            appends,
            value,
        })
    }
}
