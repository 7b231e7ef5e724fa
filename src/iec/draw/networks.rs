//! Turns statements into networks, each of which does one thing under one condition.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Kind, Name, Operator, Pou, Project, Section, Statement, Step,
    Type, visit,
};
use crate::iec::{Checked, standard};

pub(super) enum Network {
    Comment(String),
    Label(Name),
    /// The power, and what it does.
    Act(Expr, Action),
}

pub(super) enum Action {
    /// Each with its mark and its variable.
    Coils(Vec<(&'static str, Expr)>),
    /// Stores the second in the first.
    Move(Expr, Expr),
    Call(Box<Call>),
    Jump(Name),
    Return,
}

pub(super) struct Call {
    pub instance: Expr,
    pub ty: Name,
    pub arguments: Vec<Argument>,
    /// The outputs that its type has.
    pub outputs: Vec<Name>,
    /// One of them, and the network that it goes on to feed.
    pub then: Option<(Name, Expr, Action)>,
}

struct Builder<'a> {
    project: &'a Project,
    types: FxHashMap<&'a Name, &'a Type>,
    is_ladder: bool,
    labels: Identifiers,
    networks: Vec<Network>,
}

pub(super) fn of(pou: &Pou, project: &Project, is_ladder: bool) -> Checked<Vec<Network>> {
    let labels = pou.body.statements().filter_map(|statement| {
        if let Kind::Label(label) = &statement.kind {
            Some(label)
        } else {
            None
        }
    });
    let labels = labels
        .chain(pou.variables.iter().map(|variable| &variable.name))
        .collect();
    let types = pou
        .variables
        .iter()
        .map(|variable| (&variable.name, &variable.ty))
        .collect();
    let mut builder = Builder {
        project,
        types,
        is_ladder,
        labels,
        networks: Vec::new(),
    };
    builder
        .block(&pou.body.flattened(), &true.into())
        .map_err(|error| error.in_file(&pou.file))?;
    Ok(builder.networks)
}

fn roots(expr: &Expr) -> FxHashSet<Name> {
    let mut roots = FxHashSet::default();
    expr.clone()
        .visit(false, &mut |part, _| roots.extend(part.root().cloned()));
    roots
}

fn may_fail(expr: &Expr) -> bool {
    let vary = |values: &[Expr]| {
        values
            .iter()
            .any(|value| !matches!(value.form, Form::Literal(_)))
    };
    match &expr.form {
        Form::Chain(Operator::Div | Operator::Mod, parts) => vary(&parts[1..]),
        Form::Variable(access) => access
            .steps
            .iter()
            .any(|step| matches!(step, Step::Index(indices) if vary(indices))),
        _ => false,
    }
}

/// The instance, if the value is one of its pins.
fn pin_of<'e>(value: &'e Expr, instance: &Expr) -> Option<&'e Name> {
    let (own, whole) = (value.access()?, instance.access()?);
    if let Some([Step::Field(pin)]) = own
        .steps
        .strip_prefix(&whole.steps[..])
        .filter(|_| own.root == whole.root)
    {
        Some(pin)
    } else {
        None
    }
}

impl Builder<'_> {
    fn block(&mut self, block: &[Statement], power: &Expr) -> Checked<()> {
        block.iter().try_for_each(|statement| {
            self.statement(statement, power)
                .map_err(|error| error.or_at(statement.place, &None))
        })
    }

    fn refusal(&self, what: &str) -> Diagnostic {
        let error = Diagnostic::error(
            Code::Unsupported,
            format!(
                "{} cannot show {what}",
                if self.is_ladder {
                    "a ladder"
                } else {
                    "a block diagram"
                }
            ),
        );
        error.hint("move it into a function block of its own")
    }

    fn statement(&mut self, statement: &Statement, power: &Expr) -> Checked<()> {
        let is_always = power.truth() == Some(true);
        match &statement.kind {
            Kind::Assign(target, value)
                if target.ty() == Some(Elementary::Bool) && !self.has_effects(value) =>
            {
                match (value.truth(), &value.form) {
                    (Some(truth), _) if !is_always => {
                        self.coil(power.clone(), if truth { "S" } else { "R" }, target)
                    }
                    _ if !is_always => self.act(power, Action::Move(target.clone(), value.clone())),
                    (_, Form::Not(inner)) if !inner.is_operand() && self.is_ladder => {
                        self.coil((**inner).clone(), "/", target)
                    }
                    _ => self.coil(value.clone(), "", target),
                }
            }
            Kind::Assign(target, value) => {
                self.act(power, Action::Move(target.clone(), value.clone()))
            }
            Kind::Call(instance, arguments) => self.call(instance, arguments.clone(), power)?,
            Kind::If(branches, otherwise) => self.choice(statement, branches, otherwise, power)?,
            Kind::Case(..) => {
                let mut simple = statement.clone();
                simple.simplify();
                self.statement(&simple, power)?;
            }
            Kind::For(..) => return Err(self.refusal("a FOR loop")),
            Kind::While(..) => return Err(self.refusal("a WHILE loop")),
            Kind::Repeat(..) | Kind::Exit => return Err(self.refusal("a REPEAT loop")),
            Kind::Pragma(text) if !text.starts_with("{attribute") => {
                return Err(self.refusal("a pragma"));
            }
            Kind::Return => self.act(power, Action::Return),
            Kind::Jump(test, label) => self.act(test, Action::Jump(label.clone())),
            Kind::Label(label) => self.networks.push(Network::Label(label.clone())),
            Kind::Comment(text) if !text.trim().is_empty() => match self.networks.last_mut() {
                Some(Network::Comment(earlier)) => *earlier += &format!("\n{text}"),
                _ => self.networks.push(Network::Comment(text.clone())),
            },
            Kind::Comment(_) | Kind::Pragma(_) | Kind::EmptyLine => {}
        }
        Ok(())
    }

    fn act(&mut self, power: &Expr, action: Action) {
        self.networks.push(Network::Act(power.clone(), action));
    }

    /// Whether it calls a function that may write a variable.
    fn has_effects(&self, expr: &Expr) -> bool {
        let mut has_effects = false;
        expr.clone().visit(false, &mut |part, is_written| {
            has_effects |=
                is_written || matches!(&part.form, Form::Call(name, _) if self.reaches_out(name, 0))
        });
        has_effects
    }

    fn reaches_out(&self, pou: &Name, depth: usize) -> bool {
        let is_shared = |variable: &crate::iec::model::Variable| {
            variable.section == Section::External
                || depth > 20
                || variable
                    .ty
                    .names()
                    .into_iter()
                    .any(|inner| self.reaches_out(inner, depth + 1))
        };
        self.project
            .pous
            .iter()
            .any(|own| own.name == *pou && own.variables.iter().any(is_shared))
    }

    fn coil(&mut self, power: Expr, mark: &'static str, target: &Expr) {
        let (is_ladder, read) = (self.is_ladder, roots(&power));
        match self.networks.last_mut() {
            Some(Network::Act(same, Action::Coils(coils)))
                if is_ladder
                    && *same == power
                    && coils
                        .iter()
                        .all(|coil| coil.1.root().is_some_and(|root| !read.contains(root))) =>
            {
                return coils.push((mark, target.clone()));
            }
            Some(Network::Act(always, Action::Call(call)))
                if always.truth() == Some(true) && call.then.is_none() =>
            {
                let factors = match &power.form {
                    Form::Chain(Operator::And, factors) if is_ladder => &factors[..],
                    _ => std::slice::from_ref(&power),
                };
                let is_free = |pin: &&Name| {
                    call.outputs.contains(pin)
                        && !call.arguments.iter().any(|argument| argument.is(pin))
                };
                if let Some(pin) = pin_of(&factors[0], &call.instance)
                    .filter(is_free)
                    .filter(|_| is_ladder || mark.is_empty())
                {
                    call.then = Some((
                        pin.clone(),
                        Expr::all(factors[1..].to_vec()),
                        Action::Coils(vec![(mark, target.clone())]),
                    ));
                    return;
                }
            }
            _ => {}
        }
        self.act(&power, Action::Coils(vec![(mark, target.clone())]));
    }

    /// What a type's name stands for.
    fn defined<'t>(&'t self, ty: &'t Type) -> Option<&'t Type> {
        let meaning = |ty: &Type| {
            self.project
                .types
                .iter()
                .find(|own| matches!(ty, Type::Named(name) if *name == own.name))
        };
        std::iter::successors(Some(ty), |ty| meaning(ty).map(|own| &own.ty)).last()
    }

    fn type_of(&self, instance: &Expr) -> Option<Name> {
        let access = instance.access()?;
        let defined = |ty| self.defined(ty);
        let ty = access.steps.iter().try_fold(
            defined(*self.types.get(&access.root)?)?,
            |ty, step| match (step, ty) {
                (Step::Index(_), Type::Array(_, element)) => defined(element),
                (Step::Field(name), Type::Struct(members)) => {
                    defined(&members.iter().find(|member| member.name == *name)?.ty)
                }
                _ => None,
            },
        );
        if let Some(Type::Named(name)) = ty {
            Some(name.clone())
        } else {
            None
        }
    }

    fn call(&mut self, instance: &Expr, mut arguments: Vec<Argument>, power: &Expr) -> Checked<()> {
        let ty = self
            .type_of(instance)
            .ok_or_else(|| self.refusal("the call of a block that lies within another"))?;
        let block = self
            .project
            .pous
            .iter()
            .find(|pou| pou.name == ty)
            .or(standard::block(&ty));
        // Instruction List stores the inputs one by one before the call.
        while let Some(Network::Act(earlier, action)) = self.networks.last() {
            let (target, value) = match action {
                Action::Coils(coils)
                    if coils.len() == 1 && coils[0].0.is_empty() && power.truth() == Some(true) =>
                {
                    (&coils[0].1, earlier)
                }
                Action::Move(target, value) if earlier == power => (target, value),
                _ => break,
            };
            let reads_instance = |value: &Expr| {
                instance
                    .root()
                    .is_none_or(|root| roots(value).contains(root))
            };
            let is_input = |pin: &&Name| {
                block
                    .and_then(|block| block.variable(pin))
                    .is_some_and(|pin| pin.section == Section::Input)
            };
            let Some(pin) = pin_of(target, instance).filter(is_input) else {
                break;
            };
            if arguments
                .iter()
                .any(|argument| argument.is(pin) || reads_instance(&argument.value))
                || self.has_effects(value)
            {
                break;
            }
            arguments.insert(
                0,
                Argument::input(Some(pin.clone()), value.clone(), Default::default()),
            );
            self.networks.pop();
        }
        let variables = || block.iter().flat_map(|block| &block.variables);
        arguments.sort_by_key(|argument| variables().position(|pin| argument.is(&pin.name)));
        if arguments.iter().any(|argument| argument.name.is_none()) {
            return Err(self.refusal(&format!("a call of `{ty}` whose pins have no names")));
        }
        let outputs = variables()
            .filter(|pin| pin.section == Section::Output)
            .map(|pin| pin.name.clone());
        let outputs = outputs
            .chain(
                arguments
                    .iter()
                    .filter(|argument| argument.is_output && block.is_none())
                    .filter_map(|argument| argument.name.clone()),
            )
            .collect();
        self.act(
            power,
            Action::Call(Box::new(Call {
                instance: instance.clone(),
                ty,
                arguments,
                outputs,
                then: None,
            })),
        );
        Ok(())
    }

    /// Whether the conditions have the same values for each statement of an IF, so that each can repeat them.
    fn is_steady(&self, statement: &Statement) -> bool {
        let (mut statement, mut read, mut is_pure) =
            (statement.clone(), FxHashSet::default(), true);
        statement.visit_own(&mut |expr, is_written| {
            read.extend(expr.root().cloned());
            is_pure &= !is_written
                && !matches!(&expr.form, Form::Call(name, _) if self.reaches_out(name, 0));
        });
        // A network works out its values even without power, so a guard would guard nothing.
        visit(std::slice::from_mut(&mut statement), &mut |expr, _| {
            is_pure &= !may_fail(expr)
        });
        let mut blocks: Vec<_> = statement
            .blocks()
            .into_iter()
            .filter(|block| !block.is_empty())
            .collect();
        // Nothing follows the last statement.
        if let Some(last) = blocks.last_mut() {
            last.pop_if(|last| matches!(last.kind, Kind::Assign(..) | Kind::Call(..)));
        }
        blocks.into_iter().for_each(|block| {
            visit(block, &mut |expr, is_written| {
                let writes = |root: &Name| {
                    read.contains(root)
                        || self
                            .types
                            .get(root)
                            .is_some_and(|ty| ty.names().iter().any(|ty| self.reaches_out(ty, 0)))
                };
                is_pure &= !(is_written && expr.root().is_some_and(writes)
                    || matches!(&expr.form, Form::Call(name, _) if self.reaches_out(name, 0)));
            })
        });
        is_pure
    }

    fn choice(
        &mut self,
        statement: &Statement,
        branches: &[(Expr, Vec<Statement>)],
        otherwise: &[Statement],
        power: &Expr,
    ) -> Checked<()> {
        // A long chain of ELSIFs would repeat ever more conditions.
        if branches.len() <= 4 && power.depth() < 4 && self.is_steady(statement) {
            let mut rest = power.clone();
            for (test, body) in branches {
                self.block(body, &Expr::all([rest.clone(), test.clone()]))?;
                rest = Expr::all([rest, test.clone().negated()]);
            }
            return self.block(otherwise, &rest);
        }
        let (end, always) = (self.labels.invent("done"), Expr::from(true));
        if power.truth() != Some(true) {
            self.act(&power.clone().negated(), Action::Jump(end.clone()));
        }
        for (number, (test, body)) in branches.iter().enumerate() {
            let is_last = number + 1 == branches.len() && otherwise.is_empty();
            let next = if is_last {
                end.clone()
            } else {
                self.labels.invent("otherwise")
            };
            self.act(&test.clone().negated(), Action::Jump(next.clone()));
            self.block(body, &always)?;
            if !is_last {
                self.act(&always, Action::Jump(end.clone()));
                self.networks.push(Network::Label(next));
            }
        }
        self.block(otherwise, &always)?;
        self.networks.push(Network::Label(end));
        Ok(())
    }
}
