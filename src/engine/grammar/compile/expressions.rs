//! Resolves the names in expressions, and works out what kinds of value they have.

use std::sync::Arc;

use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Clause, Form, Name};
use super::kind::{Kind, Wanted};
use super::scope::Scope;
use crate::base::value::Value;
use crate::engine::rule::{Expr, Operator, Passage, Span};

const MAX_INLINED_DEPTH: usize = 150;
const MAX_INLINED_SIZE: usize = 50_000;

/// Values are worked out here up to this many bytes of text, and this depth and length of lists. A
/// chain of `let`s could otherwise double one without end.
const MAX_FOLDED_TEXT: usize = 10_000;
const MAX_FOLDED_DEPTH: u32 = 4;
const MAX_FOLDED_LENGTH: usize = 1000;

pub(super) struct Typed {
    pub expr: Expr,
    pub kind: Kind,
}

impl Typed {
    pub fn new(expr: Expr, kind: Kind) -> Self {
        Self { expr, kind }
    }

    pub fn constant(value: Value) -> Self {
        let kind = Kind::of_value(&value);
        Self::new(Expr::Constant(value), kind)
    }
}

impl Scope<'_> {
    pub fn expr(&mut self, expr: &syntax::Expr) -> Checked<Expr> {
        Ok(self.typed(expr)?.expr)
    }

    pub fn optional(&mut self, expr: Option<&syntax::Expr>) -> Checked<Option<Expr>> {
        expr.map(|expr| self.expr(expr)).transpose()
    }

    /// An expression that must give a certain kind of value.
    pub fn wanting(&mut self, wanted: Wanted, expr: &syntax::Expr) -> Checked<Typed> {
        let typed = self.typed(expr)?;
        self.check_kind(wanted, &typed.kind, expr.at);
        Ok(typed)
    }

    pub fn condition(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let Typed { expr, kind } = self.wanting(Wanted::Truth, source)?;
        Ok(match kind {
            Kind::Truth => expr,
            _ => placed(expr, source),
        })
    }

    /// Counts expressions that reach so deep below the one in hand.
    pub fn count(&mut self, size: usize, depth: usize, at: Span) -> Checked<()> {
        self.size += size;
        self.deepest = self.deepest.max(self.depth + depth);
        if self.deepest > MAX_INLINED_DEPTH || self.size > MAX_INLINED_SIZE {
            let message = "with its functions written out, this rule is too large";
            return Err(Mistake::new(at, message, "keep a result in a `let`"));
        }
        Ok(())
    }

    pub fn typed(&mut self, expr: &syntax::Expr) -> Checked<Typed> {
        self.count(1, 1, expr.at)?;
        self.depth += 1;
        let outer = self.variables.len();
        let typed = self.resolve(expr);
        self.variables.truncate(outer);
        self.depth -= 1;

        let mut typed = typed?;
        if self.names.is_traced() {
            typed.expr = placed(typed.expr, expr);
        }
        Ok(typed)
    }

    fn resolve(&mut self, expr: &syntax::Expr) -> Checked<Typed> {
        match &expr.form {
            Form::Number(number) => Ok(Typed::constant(Value::Number(*number))),
            Form::Text(text) => Ok(Typed::constant(text.as_str().into())),
            Form::Template(pieces) => self.template(pieces),
            Form::List(items) => self.list(items),
            Form::Name(name) => self.name(name, expr.at),
            Form::Field(owner, name) => self.field(owner, name),
            Form::Call(name, arguments) => self.call(name, arguments),
            Form::Not(inner) => {
                let inner = Box::new(self.condition(inner)?);
                Ok(Typed::new(Expr::Not(inner), Kind::Truth))
            }
            Form::Binary(operator, sides) => self.binary(*operator, sides, expr),
            Form::If(parts) => self.choice(parts),
            Form::Any(clauses) => {
                let steps = self.existence_steps(clauses)?;
                Ok(Typed::new(Expr::Any(steps), Kind::Truth))
            }
            Form::Collect { value, clauses, by } => self.collect(value, clauses, by.as_deref()),
            Form::Closure {
                member,
                seeds,
                successors,
            } => self.closure(member, seeds, successors),
        }
    }

    fn name(&mut self, name: &str, at: Span) -> Checked<Typed> {
        if let Some(variable) = self.variable(name) {
            return Ok(Typed::new(
                Expr::Local(variable.slot),
                variable.kind.clone(),
            ));
        }
        match name {
            "true" | "false" => Ok(Typed::constant(Value::Bool(name == "true"))),
            "none" => Ok(Typed::constant(Value::None)),
            _ => self.global(&Name::new(name, at)),
        }
    }

    fn template(&mut self, pieces: &[syntax::Expr]) -> Checked<Typed> {
        let pieces: Vec<Expr> = pieces
            .iter()
            .map(|p| self.expr(p))
            .collect::<Checked<_>>()?;
        let expr = match constants(&pieces) {
            Some(values) => {
                let text: String = values.iter().map(ToString::to_string).collect();
                Expr::Constant(text.into())
            }
            None => Expr::Template(pieces),
        };
        Ok(Typed::new(expr, Kind::Text))
    }

    fn list(&mut self, sources: &[syntax::Expr]) -> Checked<Typed> {
        let mut items = Vec::new();
        let mut item_kind = Kind::Nothing;
        for source in sources {
            let Typed { expr, kind } = self.typed(source)?;
            items.push(expr);
            item_kind = item_kind.or(kind);
        }
        let expr = match constants(&items) {
            Some(values) => Expr::Constant(Value::List(values.into_iter().collect())),
            None => Expr::List(items),
        };
        Ok(Typed::new(expr, Kind::list_of(item_kind)))
    }

    fn choice(&mut self, [condition, yes, no]: &[syntax::Expr; 3]) -> Checked<Typed> {
        let condition = self.condition(condition)?;
        let yes = self.typed(yes)?;
        let no = self.typed(no)?;
        let parts = Box::new([condition, yes.expr, no.expr]);
        Ok(Typed::new(Expr::If(parts), yes.kind.or(no.kind)))
    }

    fn collect(
        &mut self,
        value: &syntax::Expr,
        clauses: &[Clause],
        by: Option<&syntax::Expr>,
    ) -> Checked<Typed> {
        let steps = self.listing_steps(clauses)?;
        let Typed { expr, kind } = self.typed(value)?;
        let collect = Expr::Collect {
            steps,
            value: Box::new(expr),
            by: self.optional(by)?.map(Box::new),
        };
        Ok(Typed::new(collect, Kind::list_of(kind)))
    }

    fn closure(
        &mut self,
        member: &Name,
        seeds: &syntax::Expr,
        successors: &syntax::Expr,
    ) -> Checked<Typed> {
        let seeds = self.wanting(Wanted::List, seeds)?.expr;
        let member = self.define(member, Kind::Unknown)?;
        let successors = self.wanting(Wanted::List, successors)?.expr;
        let closure = Expr::Closure(member, Box::new([seeds, successors]));
        Ok(Typed::new(closure, Kind::list_of(Kind::Unknown)))
    }
}

// Operators.
impl Scope<'_> {
    fn binary(
        &mut self,
        operator: Operator,
        sides: &[syntax::Expr; 2],
        source: &syntax::Expr,
    ) -> Checked<Typed> {
        if matches!(operator, Operator::And | Operator::Or) {
            let sides = [self.condition(&sides[0])?, self.condition(&sides[1])?];
            return Ok(Typed::new(
                Expr::Binary(operator, Box::new(sides)),
                Kind::Truth,
            ));
        }
        let left = self.typed(&sides[0])?;
        let right = self.typed(&sides[1])?;
        let needs_numbers = operator.takes_numbers();
        let may_lack_them = left.kind != Kind::Number || right.kind != Kind::Number;
        let kind = self.kind_of_operation(operator, left.kind, right.kind, source.at);

        if operator == Operator::Add
            && let Some(sum) = fixed_sum(&left.expr, &right.expr)
        {
            return Ok(Typed::new(Expr::Constant(sum), kind));
        }
        let mut expr = Expr::Binary(operator, Box::new([left.expr, right.expr]));
        if needs_numbers && may_lack_them {
            expr = placed(expr, source);
        }
        Ok(Typed::new(expr, kind))
    }

    fn kind_of_operation(&self, operator: Operator, left: Kind, right: Kind, at: Span) -> Kind {
        match operator {
            Operator::Otherwise => left.or(right),
            Operator::Add => {
                self.check_alike(&left, &right, at, "cannot be added");
                match (left, right) {
                    (Kind::Number, _) | (_, Kind::Number) => Kind::Number,
                    (Kind::Text, _) | (_, Kind::Text) => Kind::Text,
                    (left, right) => left.or(right),
                }
            }
            Operator::Equal | Operator::Unequal => {
                self.check_alike(&left, &right, at, "are never equal");
                Kind::Truth
            }
            Operator::In => {
                self.check_kind(Wanted::List, &right, at);
                self.check_alike(&left, &right.item(), at, "are never equal");
                Kind::Truth
            }
            _ => {
                self.check_kind(Wanted::Number, &left, at);
                self.check_kind(Wanted::Number, &right, at);
                if operator.compares() {
                    Kind::Truth
                } else {
                    Kind::Number
                }
            }
        }
    }

    pub fn check_kind(&self, wanted: Wanted, kind: &Kind, at: Span) {
        let Some(found) = kind.describe().filter(|_| !wanted.admits(kind)) else {
            return;
        };
        let remedy = match (wanted, kind) {
            (Wanted::Number, Kind::Text) => "`number` reads one from text, and `by` sorts texts",
            (Wanted::Text, _) => "put it in braces within a text",
            (Wanted::Truth, _) => "compare it with something",
            (_, Kind::List(_)) => "take one item, with `first` or `for`",
            _ => "give it the kind of value that it takes",
        };
        let message = format!("expected {}, found {found}", wanted.describe());
        self.names.find_fault(Mistake::new(at, message, remedy));
    }

    fn check_alike(&self, left: &Kind, right: &Kind, at: Span, otherwise: &str) {
        let (Some(first), Some(second)) = (left.describe(), right.describe()) else {
            return;
        };
        if first == second {
            return;
        }
        let remedy = match (left, right) {
            (Kind::Node, _) | (_, Kind::Node) => "the node of a symbol is its `body`",
            _ => "`number` reads a number from text, and braces put one into text",
        };
        let message = format!("{first} and {second} {otherwise}");
        self.names.find_fault(Mistake::new(at, message, remedy));
    }
}

/// Keeps the expression's place, for a mistake that shows only when it runs. A constant or a
/// variable stays as it is, since the compiler looks for those.
fn placed(expr: Expr, source: &syntax::Expr) -> Expr {
    if matches!(expr, Expr::Constant(_) | Expr::Local(_) | Expr::Placed(..)) {
        return expr;
    }
    let passage = Passage {
        at: source.at,
        range: source.range.clone(),
    };
    Expr::Placed(Arc::new(passage), Box::new(expr))
}

/// Texts and lists are joined here, so that a long pattern or list can be written in pieces.
fn fixed_sum(left: &Expr, right: &Expr) -> Option<Value> {
    match (constant(left)?, constant(right)?) {
        (Value::Text(a), Value::Text(b)) => Some([&**a, b].concat().into()),
        (Value::List(a), Value::List(b)) if a.len() + b.len() < MAX_FOLDED_LENGTH => {
            Some(Value::List(a.iter().chain(b.iter()).cloned().collect()))
        }
        _ => None,
    }
}

/// The values, if all are fixed.
pub(super) fn constants(exprs: &[Expr]) -> Option<Vec<Value>> {
    exprs.iter().map(|expr| constant(expr).cloned()).collect()
}

fn constant(expr: &Expr) -> Option<&Value> {
    let Expr::Constant(value) = expr else {
        return None;
    };
    let is_small = match value {
        Value::Text(text) => text.len() < MAX_FOLDED_TEXT,
        Value::List(items) | Value::Term(_, items) => items.depth() < MAX_FOLDED_DEPTH,
        _ => true,
    };
    is_small.then_some(value)
}
