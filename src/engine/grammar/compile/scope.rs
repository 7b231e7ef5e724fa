//! Resolves the names in expressions. Calls of an `fn` are inlined.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::syntax::{self, Form, Name};
use super::super::{Mistake, Span};
use super::Checked;
use super::labels::Labels;
use crate::base::diagnostic::suggest;
use crate::base::value::Value;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::{Expr, Function, Measure, Member, Pattern, Slot, Step, TextSearch};

const MAX_INLINED_DEPTH: usize = 150;
const MAX_INLINED_SIZE: usize = 50_000;

/// What is known of a value before the rule runs.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// An edge with one of these labels, or a list of such edges.
    Edge(Vec<Label>),
    /// A nonterminal that is still being parsed, so that only its place is known.
    Unparsed,
    /// A participant of a relation, with the slot of its area.
    Participant(Vec<Label>, Slot),
    Node,
    Unknown,
}

/// The names that all rules share.
pub(super) struct Names<'a> {
    pub labels: Labels,
    pub functions: FxHashMap<&'a str, (&'a [Name], &'a syntax::Expr)>,
    /// Those defined so far, in order, each with its value if that is fixed.
    pub globals: Vec<(&'a str, Option<Value>)>,
    /// Whether a rule has read one whose value is not fixed.
    pub has_read_globals: Cell<bool>,
    /// What each field's name means, by label.
    pub members: RefCell<FxHashMap<String, Arc<[Member]>>>,
}

/// The variables of one rule.
pub(super) struct Scope<'a> {
    pub names: &'a Names<'a>,
    pub variables: Vec<(String, Slot, Kind)>,
    pub frame: usize,
    /// The kinds of edge that exist when the rule runs.
    pub visible: &'a [EdgeKind],
    calls: Vec<&'a str>,
    depth: usize,
    size: usize,
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names<'a>, visible: &'a [EdgeKind]) -> Self {
        Self {
            names,
            variables: Vec::new(),
            frame: 0,
            visible,
            calls: Vec::new(),
            depth: 0,
            size: 0,
        }
    }

    pub fn slot(&mut self) -> Slot {
        self.frame += 1;
        self.frame - 1
    }

    pub fn define(&mut self, name: &Name, kind: Kind) -> Checked<Slot> {
        if name.text != "_" && self.variable(&name.text).is_some() {
            return Err(Mistake::new(
                name.at,
                format!("`{}` already names something in this rule", name.text),
                "choose another name",
            ));
        }
        let slot = self.slot();
        if name.text != "_" {
            self.variables.push((name.text.clone(), slot, kind));
        }
        Ok(slot)
    }

    pub fn variable(&self, name: &str) -> Option<(Slot, &Kind)> {
        self.variables
            .iter()
            .rev()
            .find(|variable| variable.0 == name)
            .map(|(_, slot, kind)| (*slot, kind))
    }

    pub fn expr(&mut self, expr: &syntax::Expr) -> Checked<Expr> {
        Ok(self.typed(expr)?.0)
    }

    pub fn optional(&mut self, expr: Option<&syntax::Expr>) -> Checked<Option<Expr>> {
        expr.map(|expr| self.expr(expr)).transpose()
    }

    fn all(&mut self, exprs: &[syntax::Expr]) -> Checked<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn typed(&mut self, expr: &syntax::Expr) -> Checked<(Expr, Kind)> {
        (self.depth, self.size) = (self.depth + 1, self.size + 1);
        if self.depth > MAX_INLINED_DEPTH || self.size > MAX_INLINED_SIZE {
            return Err(Mistake::new(
                expr.at,
                "with its functions written out, this rule is too large",
                "keep a result in a `let`",
            ));
        }
        let outer = self.variables.len();
        let typed = self.resolve(expr);
        self.variables.truncate(outer);
        self.depth -= 1;
        typed
    }

    fn resolve(&mut self, expr: &syntax::Expr) -> Checked<(Expr, Kind)> {
        let resolved = match &expr.form {
            Form::Name(name) => return self.name(name, expr.at),
            Form::Field(owner, name) => return self.field(owner, name),
            Form::Call(name, arguments) => return self.call(name, arguments),
            Form::Collect { value, clauses, by } => {
                let steps = self.inner_steps(clauses, true)?;
                let (value, kind) = self.typed(value)?;
                return Ok((
                    Expr::Collect {
                        steps,
                        value: Box::new(value),
                        by: self.optional(by.as_deref())?.map(Box::new),
                    },
                    kind,
                ));
            }
            Form::Number(number) => Expr::Constant(Value::Number(*number)),
            Form::Text(text) => Expr::Constant(text.as_str().into()),
            Form::Template(pieces) => {
                let pieces = self.all(pieces)?;
                constants(&pieces).map_or(Expr::Template(pieces), |values| {
                    Expr::Constant(
                        values
                            .iter()
                            .map(ToString::to_string)
                            .collect::<String>()
                            .into(),
                    )
                })
            }
            Form::List(items) => {
                let items = self.all(items)?;
                constants(&items).map_or(Expr::List(items), |values| {
                    Expr::Constant(Value::List(values.into_iter().collect()))
                })
            }
            Form::Not(inner) => Expr::Not(Box::new(self.expr(inner)?)),
            Form::Binary(operator, sides) => Expr::Binary(
                *operator,
                Box::new([self.expr(&sides[0])?, self.expr(&sides[1])?]),
            ),
            Form::If(parts) => Expr::If(Box::new([
                self.expr(&parts[0])?,
                self.expr(&parts[1])?,
                self.expr(&parts[2])?,
            ])),
            Form::Any(clauses) => Expr::Any(self.inner_steps(clauses, false)?),
        };
        Ok((resolved, Kind::Unknown))
    }

    /// The steps of a search inside an expression, whose edges are context only.
    pub fn inner_steps(&mut self, clauses: &[syntax::Clause], ordered: bool) -> Checked<Vec<Step>> {
        let mut steps = self.steps(clauses)?;
        for step in &mut steps {
            if let Step::Edge(binder) = step {
                (binder.recorded, binder.ordered) = (false, ordered);
            }
        }
        Ok(steps)
    }

    fn name(&self, name: &str, at: Span) -> Checked<(Expr, Kind)> {
        if let Some((slot, kind)) = self.variable(name) {
            return Ok((Expr::Local(slot), kind.clone()));
        }
        let globals = &self.names.globals;
        let expr = match (name, globals.iter().position(|global| global.0 == name)) {
            ("true" | "false", _) => Expr::Constant(Value::Bool(name == "true")),
            ("none", _) => Expr::Constant(Value::None),
            (_, Some(number)) => globals[number]
                .1
                .clone()
                .map(Expr::Constant)
                .unwrap_or_else(|| {
                    self.names.has_read_globals.set(true);
                    Expr::Global(number)
                }),
            (_, None) => {
                let known = self
                    .variables
                    .iter()
                    .map(|variable| variable.0.as_str())
                    .chain(globals.iter().map(|global| global.0));
                return Err(Mistake::new(
                    at,
                    format!("`{name}` is not defined here"),
                    suggest(name, known),
                ));
            }
        };
        Ok((expr, Kind::Unknown))
    }

    fn field(&mut self, owner: &syntax::Expr, name: &Name) -> Checked<(Expr, Kind)> {
        let (owner, kind) = self.typed(owner)?;
        if let Some(measure) = Measure::named(&name.text) {
            return Ok((Expr::Measure(Box::new(owner), measure), Kind::Unknown));
        }
        let labels = &self.names.labels.0;
        let mut known = self.names.members.borrow_mut();
        if !known.contains_key(&name.text) {
            let members = labels.iter().map(|label| {
                match (label.attribute(&name.text), label.node(&name.text)) {
                    (Some(slot), _) => Member::Attribute(slot as u16),
                    (_, Some(tentacle)) => Member::Node(tentacle as u16),
                    _ => Member::Absent,
                }
            });
            known.insert(name.text.clone(), members.collect());
        }
        let members = known[&name.text].clone();
        let candidates: Vec<_> = match kind {
            Kind::Participant(_, area) if name.text == "area" => {
                return Ok((Expr::Local(area), Kind::Node));
            }
            Kind::Edge(known) | Kind::Participant(known, _) => {
                known.iter().map(|label| &labels[label.index()]).collect()
            }
            Kind::Unknown => match members.iter().position(|member| *member != Member::Absent) {
                Some(label) => vec![&labels[label]],
                None => labels.iter().collect(),
            },
            Kind::Node => Vec::new(),
            Kind::Unparsed => {
                let message = "a condition cannot read a nonterminal's attributes, which are evaluated after parsing";
                return Err(Mistake::new(
                    name.at,
                    message,
                    "test its position here, or call `fail` in an equation",
                ));
            }
        };
        let fields = || {
            candidates
                .iter()
                .flat_map(|label| label.attributes.iter().chain(&label.nodes))
                .map(String::as_str)
        };
        if !fields().any(|field| field == name.text) {
            let owner = if let [label] = candidates[..] {
                format!("`{}`", label.name)
            } else {
                "this".into()
            };
            let known = fields()
                .filter(|field| !field.is_empty())
                .chain(Measure::ALL.map(|measure| measure.0));
            return Err(Mistake::new(
                name.at,
                format!("{owner} has no `{}`", name.text),
                suggest(&name.text, known),
            ));
        }
        Ok((Expr::Field(Box::new(owner), members), Kind::Unknown))
    }

    fn call(&mut self, name: &Name, arguments: &[syntax::Expr]) -> Checked<(Expr, Kind)> {
        let takes = |count: usize| {
            let message = format!(
                "`{}` takes {count} arguments, not {}",
                name.text,
                arguments.len()
            );
            if count == arguments.len() {
                Ok(())
            } else {
                Err(Mistake::new(name.at, message, format!("give it {count}")))
            }
        };
        if let Some((&key, &(parameters, body))) =
            self.names.functions.get_key_value(name.text.as_str())
        {
            takes(parameters.len())?;
            if self.calls.contains(&key) {
                return Err(Mistake::new(
                    name.at,
                    format!("`{key}` calls itself"),
                    "use a list with `for`, or a production",
                ));
            }
            return self.inline(key, parameters, body, arguments);
        }
        let expr = if let Some((_, function, count)) = Function::ALL
            .iter()
            .find(|function| function.0 == name.text)
        {
            takes(*count)?;
            Expr::Call(*function, self.all(arguments)?, name.at)
        } else if let Some((_, search, count)) =
            TextSearch::ALL.iter().find(|search| search.0 == name.text)
        {
            takes(*count)?;
            let mut compiled = self.all(arguments)?;
            Expr::Search(
                *search,
                self.pattern(&compiled.remove(1), arguments[1].at)?,
                compiled,
            )
        } else if name.text.starts_with(char::is_uppercase) {
            Expr::Term(name.text.as_str().into(), self.all(arguments)?)
        } else {
            let built_in = Function::ALL
                .iter()
                .map(|f| f.0)
                .chain(TextSearch::ALL.iter().map(|search| search.0));
            let remedy = match self.names.labels.find(name) {
                Ok(_) => format!("to test for an edge, write `any({}(...))`", name.text),
                Err(_) => suggest(
                    &name.text,
                    built_in.chain(self.names.functions.keys().copied()),
                ),
            };
            return Err(Mistake::new(
                name.at,
                format!("there is no function `{}`", name.text),
                remedy,
            ));
        };
        Ok((expr, Kind::Unknown))
    }

    fn inline(
        &mut self,
        name: &'a str,
        parameters: &[Name],
        body: &syntax::Expr,
        arguments: &[syntax::Expr],
    ) -> Checked<(Expr, Kind)> {
        let (mut bindings, mut variables) = (Vec::new(), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let (value, kind) = self.typed(argument)?;
            let slot = if let Expr::Local(slot) = value {
                slot
            } else {
                bindings.push((self.slot(), value));
                self.frame - 1
            };
            variables.push((parameter.text.clone(), slot, kind));
        }
        let outer = std::mem::replace(&mut self.variables, variables);
        self.calls.push(name);
        let inlined = self.typed(body);
        self.calls.pop();
        self.variables = outer;
        inlined.map(|(body, kind)| {
            (
                if bindings.is_empty() {
                    body
                } else {
                    Expr::Bind(bindings, Box::new(body))
                },
                kind,
            )
        })
    }

    fn pattern(&self, pattern: &Expr, at: Span) -> Checked<Arc<Pattern>> {
        let Expr::Constant(Value::Text(pattern)) = pattern else {
            return Err(Mistake::new(
                at,
                "a regular expression must be fixed text",
                "write it in single quotes, here or in a `let`",
            ));
        };
        let faulty = |cause| {
            Mistake::new(
                at,
                format!("this regular expression is faulty: {cause}"),
                "the syntax is that of Rust's regex crate",
            )
        };
        Pattern::new(pattern).map_err(faulty)
    }
}

fn constants(exprs: &[Expr]) -> Option<Vec<Value>> {
    let is_small = |value: &Value| match value {
        Value::Text(text) => text.len() < 10_000,
        Value::List(list) => list.depth() < 4,
        _ => true,
    };
    exprs
        .iter()
        .map(|expr| {
            if let Expr::Constant(value) = expr {
                Some(value.clone()).filter(is_small)
            } else {
                None
            }
        })
        .collect()
}
