//! Expressions and statements.

use super::{Elementary, Literal, Name};
use crate::base::diagnostic::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Or,
    Xor,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Expt,
}

impl Operator {
    /// With the name of its function, its sign in ST, and how tightly that binds.
    pub const ALL: [(Operator, &str, &str, u8); 15] = [
        (Operator::Or, "OR", "OR", 1),
        (Operator::Xor, "XOR", "XOR", 2),
        (Operator::And, "AND", "AND", 3),
        (Operator::Eq, "EQ", "=", 4),
        (Operator::Ne, "NE", "<>", 4),
        (Operator::Lt, "LT", "<", 5),
        (Operator::Le, "LE", "<=", 5),
        (Operator::Gt, "GT", ">", 5),
        (Operator::Ge, "GE", ">=", 5),
        (Operator::Add, "ADD", "+", 6),
        (Operator::Sub, "SUB", "-", 6),
        (Operator::Mul, "MUL", "*", 7),
        (Operator::Div, "DIV", "/", 7),
        (Operator::Mod, "MOD", "MOD", 7),
        (Operator::Expt, "EXPT", "**", 8),
    ];

    pub fn named(name: &str) -> Option<Operator> {
        Self::ALL
            .iter()
            .find(|entry| entry.1.eq_ignore_ascii_case(name))
            .map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn sign(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub fn strength(self) -> u8 {
        Self::ALL[self as usize].3
    }

    pub fn is_logical(self) -> bool {
        self.strength() <= 3
    }

    pub fn compares(self) -> bool {
        matches!(self.strength(), 4 | 5)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Typing {
    /// Not checked yet, or of a derived type.
    Open,
    /// While checking: its class among the types that must be equal.
    Class(u32),
    Is(Elementary),
}

impl Typing {
    pub fn ty(self) -> Option<Elementary> {
        if let Typing::Is(ty) = self {
            Some(ty)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub form: Form,
    pub typing: Typing,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Literal(Literal),
    Variable(Access),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Applied from left to right. A comparison has two operands.
    Chain(Operator, Vec<Expr>),
    Call(Name, Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Access {
    pub root: Name,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Field(Name),
    Index(Vec<Expr>),
}

/// In a checked program, every argument has a name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
    /// Written `name => value`.
    pub is_output: bool,
    /// Whether the callee writes the value, as it does for an output or an in-out.
    pub is_written: bool,
    pub place: Place,
}

impl Argument {
    pub fn input(name: Option<Name>, value: Expr, place: Place) -> Self {
        Self {
            name,
            value,
            is_output: false,
            is_written: false,
            place,
        }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.as_ref().is_some_and(|own| own.is(name))
    }
}

impl From<Form> for Expr {
    fn from(form: Form) -> Self {
        Self {
            form,
            typing: Typing::Open,
        }
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Self {
        Expr::from(Form::Literal(Literal::Bool(truth))).typed(Elementary::Bool)
    }
}

impl Expr {
    pub fn variable(root: Name) -> Expr {
        Form::Variable(Access {
            root,
            steps: Vec::new(),
        })
        .into()
    }

    pub fn integer(number: i128) -> Expr {
        Form::Literal(Literal::Integer(number, 10)).into()
    }

    pub fn literal(text: &str) -> Option<Expr> {
        Literal::parse(text).map(|(literal, ty)| Expr {
            form: Form::Literal(literal),
            typing: ty.map_or(Typing::Open, Typing::Is),
        })
    }

    pub fn typed(self, ty: Elementary) -> Expr {
        Expr {
            typing: Typing::Is(ty),
            ..self
        }
    }

    pub fn ty(&self) -> Option<Elementary> {
        self.typing.ty()
    }

    /// A member of this variable.
    pub fn field(mut self, name: Name) -> Expr {
        if let Form::Variable(access) = &mut self.form {
            access.steps.push(Step::Field(name));
        }
        self.form.into()
    }

    pub fn access(&self) -> Option<&Access> {
        if let Form::Variable(access) = &self.form {
            Some(access)
        } else {
            None
        }
    }

    pub fn root(&self) -> Option<&Name> {
        self.access().map(|access| &access.root)
    }

    pub fn truth(&self) -> Option<bool> {
        if let Form::Literal(Literal::Bool(truth)) = self.form {
            Some(truth)
        } else {
            None
        }
    }

    /// A literal or a variable.
    pub fn is_operand(&self) -> bool {
        matches!(self.form, Form::Literal(_) | Form::Variable(_))
    }

    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, false.into())
    }

    pub fn negated(self) -> Expr {
        match self.form {
            Form::Literal(Literal::Bool(truth)) => (!truth).into(),
            Form::Not(inner) if self.typing == inner.typing => *inner,
            _ => Expr {
                typing: self.typing,
                form: Form::Not(Box::new(self)),
            },
        }
    }

    /// `parts` must not be empty. Chains of the same operator are taken in where that keeps the meaning.
    pub fn chain(operator: Operator, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let parts = parts.into_iter();
        let mut flat = Vec::with_capacity(parts.size_hint().1.unwrap_or(0));
        for part in parts {
            match part.form {
                Form::Chain(inner, parts)
                    if inner == operator
                        && flat.is_empty()
                        && !operator.compares()
                        && operator != Operator::Expt =>
                {
                    flat = parts
                }
                Form::Chain(inner, parts) if inner == operator && operator.is_logical() => {
                    flat.extend(parts)
                }
                _ => flat.push(part),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Form::Chain(operator, flat).into()
        }
    }

    /// Boolean AND, without needless TRUE.
    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut parts = parts
            .into_iter()
            .filter(|part| part.truth() != Some(true))
            .peekable();
        if parts.peek().is_none() {
            true.into()
        } else {
            Expr::chain(Operator::And, parts).typed(Elementary::Bool)
        }
    }

    /// Boolean OR.
    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut parts = parts.into_iter().peekable();
        if parts.peek().is_none() {
            false.into()
        } else {
            Expr::chain(Operator::Or, parts).typed(Elementary::Bool)
        }
    }

    pub fn children(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Literal(_) => Vec::new(),
            Form::Variable(access) => access
                .steps
                .iter()
                .flat_map(|step| {
                    if let Step::Index(indices) = step {
                        &indices[..]
                    } else {
                        &[]
                    }
                })
                .collect(),
            Form::Not(inner) | Form::Negate(inner) => vec![inner],
            Form::Chain(_, parts) => parts.iter().collect(),
            Form::Call(_, arguments) => arguments.iter().map(|argument| &argument.value).collect(),
        }
    }

    pub fn depth(&self) -> usize {
        self.children()
            .into_iter()
            .map(|child| 1 + child.depth())
            .max()
            .unwrap_or(0)
    }

    /// Visits the parts, then the whole, telling of each whether it is written.
    pub fn visit(&mut self, is_written: bool, act: &mut dyn FnMut(&mut Expr, bool)) {
        match &mut self.form {
            Form::Literal(_) => {}
            Form::Variable(access) => {
                for step in &mut access.steps {
                    if let Step::Index(indices) = step {
                        indices.iter_mut().for_each(|index| index.visit(false, act));
                    }
                }
            }
            Form::Not(inner) | Form::Negate(inner) => inner.visit(false, act),
            Form::Chain(_, parts) => parts.iter_mut().for_each(|part| part.visit(false, act)),
            Form::Call(_, arguments) => arguments
                .iter_mut()
                .for_each(|argument| argument.value.visit(argument.is_written, act)),
        }
        act(self, is_written);
    }
}

pub(crate) type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: Kind,
    pub place: Place,
}

/// The values of one branch of a CASE: each a literal, or the two ends of a range.
pub(crate) type Choices = Vec<(Expr, Option<Expr>)>;

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// The target, then the value.
    Assign(Expr, Expr),
    /// Of a function block instance.
    Call(Expr, Vec<Argument>),
    If(Vec<(Expr, Block)>, Block),
    Case(Expr, Vec<(Choices, Block)>, Block),
    /// The counter, its first value, its last, and the step.
    For(Box<[Expr; 4]>, Block),
    While(Expr, Block),
    Repeat(Block, Expr),
    Exit,
    Return,
    /// Labels and jumps stand in a POU's body itself, never deeper.
    Label(Name),
    Jump(Expr, Name),
    Comment(String),
    /// With its braces. Compilers give it a meaning of their own, such as C code.
    Pragma(String),
    EmptyLine,
}

impl Statement {
    pub fn assign(target: Expr, value: Expr, place: Place) -> Statement {
        Statement {
            kind: Kind::Assign(target, value),
            place,
        }
    }

    pub fn when(condition: Expr, body: Block, place: Place) -> Statement {
        Statement {
            kind: Kind::If(vec![(condition, body)], Vec::new()),
            place,
        }
    }

    /// Whether running it does nothing.
    pub fn is_remark(&self) -> bool {
        matches!(self.kind, Kind::Comment(_) | Kind::EmptyLine)
    }

    pub fn blocks(&mut self) -> Vec<&mut Block> {
        match &mut self.kind {
            Kind::If(branches, otherwise) => branches
                .iter_mut()
                .map(|branch| &mut branch.1)
                .chain([otherwise])
                .collect(),
            Kind::Case(_, branches, otherwise) => branches
                .iter_mut()
                .map(|branch| &mut branch.1)
                .chain([otherwise])
                .collect(),
            Kind::For(_, body) | Kind::While(_, body) | Kind::Repeat(body, _) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Visits its own expressions and their parts, but not those of the statements in it.
    pub fn visit_own(&mut self, act: &mut dyn FnMut(&mut Expr, bool)) {
        match &mut self.kind {
            Kind::Assign(target, value) => {
                value.visit(false, act);
                target.visit(true, act);
            }
            Kind::Call(instance, arguments) => {
                arguments
                    .iter_mut()
                    .for_each(|argument| argument.value.visit(argument.is_written, act));
                instance.visit(true, act);
            }
            Kind::If(branches, _) => branches
                .iter_mut()
                .for_each(|branch| branch.0.visit(false, act)),
            Kind::Case(selector, branches, _) => {
                selector.visit(false, act);
                for (low, high) in branches.iter_mut().flat_map(|branch| &mut branch.0) {
                    [low]
                        .into_iter()
                        .chain(high)
                        .for_each(|value| value.visit(false, act));
                }
            }
            Kind::For(parts, _) => parts
                .iter_mut()
                .zip(0..)
                .for_each(|(part, number)| part.visit(number == 0, act)),
            Kind::While(condition, _) | Kind::Repeat(_, condition) | Kind::Jump(condition, _) => {
                condition.visit(false, act)
            }
            _ => {}
        }
    }

    /// Rewrites a CASE as an IF, and a FOR as a WHILE, which follows the statement that is returned.
    pub fn simplify(&mut self) -> Option<Statement> {
        let compare = |operator, a: &Expr, b: &Expr| {
            Expr::chain(operator, [a.clone(), b.clone()]).typed(Elementary::Bool)
        };
        match std::mem::replace(&mut self.kind, Kind::EmptyLine) {
            Kind::Case(selector, branches, otherwise) => {
                let test = |(low, high): (Expr, Option<Expr>)| match high {
                    Some(high) => Expr::all([
                        compare(Operator::Ge, &selector, &low),
                        compare(Operator::Le, &selector, &high),
                    ]),
                    None => compare(Operator::Eq, &selector, &low),
                };
                let branches = branches
                    .into_iter()
                    .map(|(choices, body)| (Expr::any(choices.into_iter().map(test)), body));
                self.kind = Kind::If(branches.collect(), otherwise);
            }
            Kind::For(parts, mut body) => {
                let [counter, first, last, step] = *parts;
                let [up, down] =
                    [Operator::Le, Operator::Ge].map(|operator| compare(operator, &counter, &last));
                let rises = compare(
                    Operator::Gt,
                    &step,
                    &Expr {
                        typing: step.typing,
                        ..Expr::integer(0)
                    },
                );
                let goes_on = match step.form {
                    Form::Literal(Literal::Integer(step, _)) => {
                        if step > 0 {
                            up
                        } else {
                            down
                        }
                    }
                    _ => Expr::any([
                        Expr::all([rises.clone(), up]),
                        Expr::all([rises.negated(), down]),
                    ]),
                };
                let next = Expr {
                    typing: counter.typing,
                    ..Expr::chain(Operator::Add, [counter.clone(), step])
                };
                body.push(Statement::assign(counter.clone(), next, self.place));
                self.kind = Kind::While(goes_on, body);
                return Some(Statement::assign(counter, first, self.place));
            }
            other => self.kind = other,
        }
        None
    }
}

/// Visits every expression and every part of one, telling whether it is written.
pub(crate) fn visit(block: &mut [Statement], act: &mut dyn FnMut(&mut Expr, bool)) {
    for statement in block {
        statement.visit_own(act);
        statement
            .blocks()
            .into_iter()
            .for_each(|inner| visit(inner, act));
    }
}

/// Visits the inner blocks, then the block itself.
pub(crate) fn visit_blocks(block: &mut Block, act: &mut dyn FnMut(&mut Block)) {
    block
        .iter_mut()
        .flat_map(Statement::blocks)
        .for_each(|inner| visit_blocks(inner, act));
    act(block);
}
