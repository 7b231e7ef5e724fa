//! Checks statements.

use super::Checker;
use super::expressions::BOOL;
use crate::base::diagnostic::{Code, suggest};
use crate::iec::Checked;
use crate::iec::model::{
    Argument, Block, Body, Expr, Form, Kind, Literal, PouKind, Statement, Type, TypeSet, Variable,
};

impl Checker<'_> {
    pub(super) fn body(&mut self, body: &mut Body) {
        for statement in body.statements() {
            if let Kind::Label(label) = &statement.kind {
                self.place = statement.place;
                let error = self.labels.contains(label).then(|| {
                    self.error(
                        Code::DeclaredTwice,
                        format!("the label `{label}` stands twice"),
                        "rename one",
                    )
                });
                self.diagnostics.extend(error);
                self.labels.push(label.clone());
            }
        }
        for network in &mut body.networks {
            self.block(&mut network.statements);
        }
    }

    fn block(&mut self, block: &mut Block) {
        for mut statement in std::mem::replace(block, Vec::with_capacity(block.len())) {
            self.place = statement.place;
            let before = self.spell_out(&mut statement);
            for mut statement in before.into_iter().chain([statement]) {
                let outcome = self.statement(&mut statement.kind);
                self.diagnostics.extend(outcome.err());
                let is_loop = matches!(
                    statement.kind,
                    Kind::For(..) | Kind::While(..) | Kind::Repeat(..)
                );
                self.loops += usize::from(is_loop);
                statement
                    .blocks()
                    .into_iter()
                    .for_each(|inner| self.block(inner));
                self.loops -= usize::from(is_loop);
                block.push(statement);
            }
        }
    }

    fn temporary(&mut self) -> Expr {
        let name = format!("#checked{}", self.variables.len()).into();
        let variable = Variable::generated(name, Type::Unknown, self.place);
        let expr = Expr::variable(variable.name.clone());
        self.declare(variable, PouKind::Program)
            .map_or(false.into(), |_| expr)
    }

    /// Gives a function that is called as a statement a place for its result, and turns EN and ENO into an IF.
    fn spell_out(&mut self, statement: &mut Statement) -> Option<Statement> {
        if let Kind::Call(callee, arguments) = &mut statement.kind
            && let Some(name) = callee.root().filter(|name| {
                !self.scope.contains_key(*name)
                    && self
                        .environment
                        .pou(name)
                        .is_some_and(|pou| pou.result().is_some())
            })
        {
            statement.kind = Kind::Assign(
                self.temporary(),
                Form::Call(name.clone(), std::mem::take(arguments)).into(),
            );
        }
        let (arguments, result) = match &mut statement.kind {
            Kind::Call(_, arguments) => (arguments, None),
            Kind::Assign(
                target,
                Expr {
                    form: Form::Call(_, arguments),
                    ..
                },
            ) => (arguments, Some(&*target)),
            _ => return None,
        };
        let mut take = |name| {
            arguments
                .iter()
                .position(|argument: &Argument| argument.is(name))
                .map(|position| arguments.remove(position).value)
        };
        let (enable, enabled) = (take("EN"), take("ENO"));
        let (condition, place) = (
            enable.clone().or(enabled.as_ref().map(|_| true.into()))?,
            statement.place,
        );
        // In ST, the result of a disabled function is zero.
        let otherwise = result.filter(|_| enable.is_some()).map(|target| {
            Statement::assign(target.clone(), Form::Literal(Literal::Zero).into(), place)
        });
        let call = Statement {
            kind: std::mem::replace(&mut statement.kind, Kind::EmptyLine),
            place,
        };
        statement.kind = Kind::If(
            vec![(enabled.clone().unwrap_or(condition.clone()), vec![call])],
            otherwise.into_iter().collect(),
        );
        enabled.map(|enabled| Statement::assign(enabled, condition, place))
    }

    fn statement(&mut self, kind: &mut Kind) -> Checked<()> {
        match kind {
            Kind::Assign(target, value) => {
                let (found, wanted) = (self.expr(value)?, self.target(target)?);
                let is_inner = target.root().is_some_and(|root| root.starts_with('#'));
                let outcome = self.convert(value, found, wanted);
                // The target has a name to show, and a value on a wire has none.
                outcome.map_err(|error| {
                    if is_inner
                        || matches!(value.form, Form::Literal(_))
                        || value.root().is_some_and(|root| !root.starts_with('#'))
                    {
                        error
                    } else {
                        self.clash(target, wanted, found)
                    }
                })
            }
            Kind::Call(instance, arguments) => self.call_block(instance, arguments),
            Kind::If(branches, _) => branches
                .iter_mut()
                .try_for_each(|branch| self.expect(&mut branch.0, BOOL)),
            Kind::While(condition, _) | Kind::Repeat(_, condition) => self.expect(condition, BOOL),
            Kind::Case(selector, branches, _) => {
                let class = self.expr(selector)?;
                if !self.is_enumeration(class) {
                    let integers = self.classes.add(TypeSet::INTEGERS | TypeSet::BITS);
                    self.convert(selector, class, integers)?;
                }
                let choices = branches
                    .iter_mut()
                    .flat_map(|branch| &mut branch.0)
                    .flat_map(|(low, high)| [low].into_iter().chain(high));
                for choice in choices {
                    let constant = choice
                        .root()
                        .and_then(|name| self.scope.get(name))
                        .map(|known| &self.variables[known.0])
                        .filter(|known| known.constant);
                    if let Some(crate::iec::model::Initial::Value(value)) =
                        constant.and_then(|constant| constant.initial.clone())
                    {
                        *choice = value;
                    }
                    self.expect(choice, class)?;
                    if !matches!(choice.form, Form::Literal(_)) {
                        return Err(self.error(
                            Code::BadValue,
                            "a choice of CASE must be a constant".into(),
                            "use IF",
                        ));
                    }
                }
                Ok(())
            }
            Kind::For(parts, _) => {
                self.target(&mut parts[0].clone())?;
                let class = self.expect_in(&mut parts[0], TypeSet::INTEGERS)?;
                parts[1..]
                    .iter_mut()
                    .try_for_each(|part| self.expect(part, class))
            }
            Kind::Jump(condition, label) => {
                let known = self.labels.iter().find(|known| *known == label).cloned();
                *label = known.ok_or_else(|| {
                    self.error(
                        Code::Undeclared,
                        format!("there is no label `{label}`"),
                        suggest(label, self.labels.iter().map(|label| &**label)),
                    )
                })?;
                self.expect(condition, BOOL)
            }
            Kind::Exit if self.loops == 0 => Err(self.error(
                Code::IecSyntax,
                "EXIT stands in no loop".into(),
                "use RETURN to leave the POU",
            )),
            Kind::Exit
            | Kind::Return
            | Kind::Label(_)
            | Kind::Comment(_)
            | Kind::Pragma(_)
            | Kind::EmptyLine => Ok(()),
        }
    }
}
