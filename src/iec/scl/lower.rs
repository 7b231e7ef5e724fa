//! Turns code into statements of the program model that need the same types. They are checked, and never run.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;

use super::parser::binary;
use super::scope::{Guard, Unit, as_type, each_item, name_of, unknown};
use super::{Child, Class, Dialect, Filling, Node, Scopes, Shape, Token};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{
    Access, Argument, Block, Elementary, Expr, Form, Kind, Literal, Name, Operator, Section,
    Statement, Step, Type, Variable,
};
use crate::iec::standard;

/// What SCL has without a declaration: addresses such as `MW10` and `MW[i]`, blocks by their numbers, and a few flags.
static ALWAYS_THERE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"^(?i-u:P?[IQMEA][XBWD]?(?:[0-9]+\[?|\[)|(?:DB|S?F[BC]|[TCZ])[0-9]+\[?|#?(?:ENO?|OK|RET_VAL)|NIL|NULL)$",
    )
    .expect("a valid pattern")
});

pub(super) struct Lowering<'a> {
    scopes: &'a Scopes<'a>,
    pub unit: &'a Unit,
    holes: &'a dyn Fn(usize) -> Filling,
    computed: Option<&'a FxHashSet<Name>>,
    /// The unit's, and one for each hole and each thing of unknown type.
    pub variables: Vec<Variable>,
    declared: FxHashSet<Name>,
    pub has_unknowns: bool,
    pub faults: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        scopes: &'a Scopes,
        unit: &'a Unit,
        holes: &'a dyn Fn(usize) -> Filling,
        computed: Option<&'a FxHashSet<Name>>,
    ) -> Self {
        let (variables, declared) = (
            unit.pou.variables.clone(),
            unit.pou
                .variables
                .iter()
                .map(|variable| variable.name.clone())
                .collect(),
        );
        Self {
            scopes,
            unit,
            holes,
            computed,
            variables,
            declared,
            has_unknowns: false,
            faults: Vec::new(),
        }
    }

    pub fn fresh(&mut self, ty: Type, place: Place) -> Expr {
        self.named(format!("#{}", self.variables.len()), ty, false, place)
    }

    fn unknown(&mut self, place: Place) -> Expr {
        self.has_unknowns = true;
        self.fresh(unknown(), place)
    }

    /// One hole may have another type in another place, so each has a variable of its own.
    fn named(&mut self, mut name: String, ty: Type, constant: bool, place: Place) -> Expr {
        while !self.declared.insert(name.as_str().into()) {
            name.push('\u{200b}');
        }
        self.variables.push(Variable {
            constant,
            section: Section::Temp,
            ..Variable::generated(name.as_str().into(), ty, place)
        });
        Expr::variable(name.into())
    }

    fn fault(&mut self, code: Code, message: String, hint: &str, place: Place) -> Expr {
        self.faults
            .push(Diagnostic::error(code, message).at(place).hint(hint));
        self.unknown(place)
    }

    /// `guard` says when the code is generated, if that is known.
    pub fn block(&mut self, list: &Node, guard: Option<&Guard>) -> Block {
        let mut block = Block::new();
        each_item(list, guard.unwrap_or(&Guard::new()), &mut |item, own| {
            self.statement(item, guard.and(Some(own)), &mut block)
        });
        block
    }

    fn statement(&mut self, node: &Node, guard: Option<&Guard>, block: &mut Block) {
        let (lists, values): (Vec<&Node>, Vec<&Node>) =
            node.nodes().partition(|own| own.shape == Shape::List);
        let mut exprs: Vec<Expr> = values.iter().map(|value| self.expr(value, guard)).collect();
        let mut blocks: Vec<Block> = lists
            .iter()
            .skip(usize::from(node.shape == Shape::Case))
            .map(|list| self.block(list, guard))
            .collect();
        let place = node.place();
        let mut add = |kind| block.push(Statement { kind, place });
        match node.shape {
            Shape::Assignment => exprs
                .windows(2)
                .for_each(|pair| add(Kind::Assign(pair[0].clone(), pair[1].clone()))),
            Shape::Command => match self.callee(values[0], guard) {
                Ok(_) => add(Kind::Assign(self.unknown(place), exprs.remove(0))),
                Err(instance) => add(Kind::Call(instance, self.arguments(values[0], guard))),
            },
            Shape::If | Shape::Region => {
                let otherwise = blocks.split_off(exprs.len()).pop().unwrap_or_default();
                add(Kind::If(exprs.into_iter().zip(blocks).collect(), otherwise));
            }
            Shape::While | Shape::Repeat => add(Kind::While(exprs.remove(0), blocks.remove(0))),
            Shape::For => {
                exprs.resize(4, Expr::integer(1));
                exprs
                    .try_into()
                    .into_iter()
                    .for_each(|parts: [Expr; 4]| add(Kind::For(Box::new(parts), blocks.concat())));
            }
            // Its choices may be constants of any kind, which a comparison takes as well.
            Shape::Case => {
                each_item(
                    lists[0],
                    guard.unwrap_or(&Guard::new()),
                    &mut |choice, own| {
                        let (own, mut branches) = (guard.and(Some(own)), Vec::new());
                        for value in choice.nodes() {
                            match value.shape {
                                Shape::List => branches.push((true.into(), self.block(value, own))),
                                _ => branches.push((
                                    Expr::chain(
                                        Operator::Eq,
                                        [exprs[0].clone(), self.expr(value, own)],
                                    ),
                                    Vec::new(),
                                )),
                            }
                        }
                        block.push(Statement {
                            kind: Kind::If(branches, Vec::new()),
                            place: choice.place(),
                        });
                    },
                );
                block.extend(blocks.concat());
            }
            _ => match node.first_token() {
                Some(Token {
                    class: Class::Hole(hole),
                    text,
                    ..
                }) if (self.holes)(*hole) != Filling::Statements => {
                    self.fault(
                        Code::TypeClash,
                        format!("`{text}` stands as a statement, but is none"),
                        "assign it, or splice a `statement`",
                        place,
                    );
                }
                Some(word) if word.is("EXIT") || word.is("CONTINUE") => add(Kind::Exit),
                _ => {}
            },
        }
    }

    pub fn expr(&mut self, node: &Node, guard: Option<&Guard>) -> Expr {
        let (place, first) = (node.place(), node.tokens().next());
        let mut parts = node.nodes();
        match node.shape {
            Shape::Literal => first
                .and_then(|token| Expr::literal(&token.text))
                .unwrap_or_else(|| self.unknown(place)),
            Shape::Access => self.access(node, guard),
            Shape::Call => match self.callee(node, guard) {
                Ok(name) => Form::Call(name, self.arguments(node, guard)).into(),
                Err(_) => self.unknown(place),
            },
            Shape::Binary => {
                let left = parts
                    .next()
                    .map_or(false.into(), |left| self.expr(left, guard));
                node.tokens().filter_map(binary).zip(parts).take(1000).fold(
                    left,
                    |left, (operator, right)| {
                        // SCL compares a time with a zero that has no unit.
                        let is_zero = right.shape == Shape::Literal
                            && right.tokens().all(|token| &*token.text == "0")
                            && self.scopes.dialect == Dialect::Scl;
                        let right = if is_zero && operator.compares() {
                            self.unknown(place)
                        } else {
                            self.expr(right, guard)
                        };
                        Expr::chain(operator, [left, right])
                    },
                )
            }
            Shape::Unary | Shape::Bracketed => match (
                parts
                    .next()
                    .map_or(false.into(), |inner| self.expr(inner, guard)),
                first.map(|sign| sign.text.to_ascii_uppercase()).as_deref(),
            ) {
                (
                    Expr {
                        form: Form::Literal(Literal::Integer(number, _)),
                        ..
                    },
                    Some("-"),
                ) => Expr::integer(-number),
                (inner, Some("-")) => Form::Negate(Box::new(inner)).into(),
                (inner, Some("NOT")) => Form::Not(Box::new(inner)).into(),
                (inner, _) => inner,
            },
            _ => self.unknown(place),
        }
    }

    /// A function's name, or else an instance.
    fn callee(&mut self, call: &Node, guard: Option<&Guard>) -> Result<Name, Expr> {
        let Some((access, token)) = call
            .nodes()
            .next()
            .and_then(|access| Some((access, access.first_token()?)))
        else {
            return Err(self.unknown(call.place()));
        };
        let (name, is_alone) = (name_of(token), access.tokens().count() == 1);
        let is_variable = token.text.starts_with('#')
            || self.declared.contains(&name) && name != self.unit.pou.name
            || self.scopes.is_instance(&name);
        let is_missing = self
            .computed
            .is_some_and(|computed| computed.contains(&name))
            && !self.scopes.is_declared(&name)
            && standard::function(&name).is_none();
        if matches!(token.class, Class::Word | Class::Name)
            && is_alone
            && !is_variable
            && !is_missing
        {
            return Ok(name);
        }
        if self.scopes.dialect == Dialect::St {
            return Err(self.access(access, guard));
        }
        // SCL also calls `Block.Data(…)`, where the block may be in another source, and `#timer.TON(…)`.
        if matches!(token.class, Class::Word | Class::Name) && !is_alone && !is_variable {
            return Err(self.unknown(call.place()));
        }
        let mut instance = self.access(access, guard);
        if let Form::Variable(Access { steps, .. }) = &mut instance.form {
            steps.pop_if(
                |step| matches!(step, Step::Field(name) if standard::block(name).is_some()),
            );
        }
        Err(instance)
    }

    fn arguments(&mut self, call: &Node, guard: Option<&Guard>) -> Vec<Argument> {
        let argument = |node: &Node| {
            let (value, is_output) = (
                node.nodes()
                    .next()
                    .map_or(false.into(), |value| self.expr(value, guard)),
                node.has("=>"),
            );
            Argument {
                is_output,
                is_written: is_output,
                ..Argument::input(node.tokens().next().map(name_of), value, node.place())
            }
        };
        call.nodes()
            .skip(1)
            .map(argument)
            .filter(|argument| {
                !argument
                    .name
                    .as_ref()
                    .is_some_and(|name| name.contains('$'))
            })
            .collect()
    }

    fn root(&mut self, token: &Token, is_indexed: bool, guard: Option<&Guard>) -> Expr {
        let (name, place, text) = (name_of(token), token.place, token.text.to_string());
        let is_scl = self.scopes.dialect == Dialect::Scl;
        let guards = self
            .unit
            .guards
            .get(&name)
            .filter(|_| !(is_scl && text.starts_with('"') && self.scopes.is_declared(&name)));
        if let Some((guards, guard)) = guards.zip(guard) {
            let lacks = |own: &Guard| {
                own.iter()
                    .filter(|condition| !guard.contains(condition))
                    .cloned()
                    .collect::<Guard>()
            };
            let lacking: Vec<Guard> = guards.iter().map(lacks).collect();
            let has_both_ways = |own: &Guard| matches!(&own[..], [(text, holds)] if lacking.contains(&vec![(text.clone(), !holds)]));
            if !lacking
                .iter()
                .any(|own| own.is_empty() || has_both_ways(own))
            {
                let message = format!(
                    "`{name}` is declared only under `{}`, and is used outside that",
                    lacking[0][0].0
                );
                return self.fault(
                    Code::Undeclared,
                    message,
                    "put the same directive around its use",
                    place,
                );
            }
        }
        match token.class {
            _ if guards.is_some() => Expr::variable(name),
            Class::Hole(hole) => match (self.holes)(hole) {
                Filling::Integer => Expr::integer(2),
                Filling::Real => Form::Literal(Literal::Real(0.5)).into(),
                Filling::Value(ty) => {
                    self.has_unknowns |= ty.is_empty();
                    self.named(text, as_type(&ty), true, place)
                }
                Filling::Variable(ty) => {
                    self.has_unknowns |= ty.is_empty();
                    self.named(text, as_type(&ty), false, place)
                }
                Filling::Structure(members) => {
                    let members = members
                        .iter()
                        .map(|(name, ty)| Variable::new(name.clone().into(), as_type(ty), place));
                    self.named(text, Type::Struct(members.collect()), false, place)
                }
                Filling::Statements => self.fault(
                    Code::TypeClash,
                    format!("`{text}` gives statements, where a value is needed"),
                    "write `;` after it, on its own",
                    place,
                ),
            },
            Class::Computed(_) | Class::Address => self.unknown(place),
            _ if self.declared.contains(&name) || self.scopes.is_declared(&name) => {
                Expr::variable(name)
            }
            _ if self
                .computed
                .is_some_and(|computed| computed.contains(&name)) =>
            {
                self.fault(
                    Code::Undeclared,
                    format!("the name `{name}` was put together, and nothing declares it"),
                    "declare it, or give its tag table with --with",
                    place,
                )
            }
            // A quoted name is a PLC tag, which no source declares.
            _ if is_scl
                && (text.starts_with('"')
                    || ALWAYS_THERE
                        .is_match(&[&*text, if is_indexed { "[" } else { "" }].concat())) =>
            {
                self.unknown(place)
            }
            _ => Expr::variable(name),
        }
    }

    fn access(&mut self, node: &Node, guard: Option<&Guard>) -> Expr {
        let Some(first) = node.tokens().next() else {
            return self.unknown(node.place());
        };
        let (mut expr, mut steps, mut is_known) =
            (self.root(first, node.has("["), guard), Vec::new(), true);
        for child in node
            .children
            .iter()
            .skip_while(|child| !matches!(child, Child::Token(token) if !token.is_remark()))
            .skip(1)
        {
            match (child, steps.last_mut()) {
                // A hole has no value yet that could lie outside the array.
                (Child::Node(index), Some(Step::Index(indices))) => {
                    indices.push(match self.expr(index, guard) {
                        Expr {
                            form: Form::Literal(Literal::Integer(..)),
                            ..
                        } if index.shape == Shape::Access => {
                            self.fresh(Type::Elementary(Elementary::Dint), index.place())
                        }
                        other => other,
                    })
                }
                (Child::Token(token), _) if token.is("[") => steps.push(Step::Index(Vec::new())),
                (Child::Token(token), _) if matches!(token.class, Class::Word | Class::Name) => {
                    steps.push(Step::Field(name_of(token)))
                }
                (Child::Token(token), _) => {
                    is_known &= token.is_remark() || token.class == Class::Sign && !token.is("^")
                }
                _ => {}
            }
        }
        match &mut expr.form {
            Form::Variable(Access { steps: own, .. }) if is_known => *own = steps,
            _ if is_known && steps.is_empty() => {}
            _ => return self.unknown(node.place()),
        }
        expr
    }
}
