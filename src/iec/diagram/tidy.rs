//! Makes the checked statements of a diagram read as a person would write them: with few
//! temporaries, and few IFs.

use rustc_hash::FxHashMap;

use super::pool::Pool;
use super::timeline::{Effects, Timeline, is_temporary};
use crate::iec::model::{Block, Expr, Form, Kind, Name, Operator, Pou, Statement, visit};

/// An expression that has grown past this many parts keeps its temporary.
const MAX_PARTS: usize = 40;

pub(super) fn tidy(pou: &mut Pou) {
    let all = std::mem::take(&mut pou.variables).into_iter();
    let (temporaries, variables) = all.partition(|own| is_temporary(&own.name));
    pou.variables = variables;
    let effects = Effects::of(&pou.variables);
    let mut pool = Pool::new(temporaries, pou);
    for network in &mut pou.body.networks {
        let block = merged(std::mem::take(&mut network.statements));
        network.statements = merged(with_few_temporaries(block, &effects));
        pool.name_temporaries_in(&mut network.statements);
    }
    pou.variables.extend(pool.into_variables());
}

/// A value that takes the place of a temporary.
struct Substitute {
    value: Expr,
    reads_to_come: usize,
}

type Substitutes = FxHashMap<Name, Substitute>;

fn with_few_temporaries(mut block: Block, effects: &Effects) -> Block {
    let (timeline, times) = Timeline::of(&mut block, effects);
    let mut substitutes = Substitutes::default();
    let mut kept = Vec::new();
    let mut rest = block.into_iter().zip(times).peekable();
    while let Some((mut statement, now)) = rest.next() {
        let has_grown = substitute_in(&mut statement, &mut substitutes);
        if let Kind::Assign(target, value) = &mut statement.kind
            && let Some(temporary) = target.root().filter(|root| is_temporary(root))
        {
            let reads = timeline.reads_of(temporary);
            let is_cheap = is_small(value)
                || reads.count <= 1 && (!has_grown || count_parts(value) <= MAX_PARTS);
            if is_cheap && timeline.is_steady(value, now, reads.last) {
                let substitute = Substitute {
                    value: value.take(),
                    reads_to_come: reads.count,
                };
                substitutes.insert(temporary.clone(), substitute);
                continue;
            }

            // A variable that takes the value at once, and keeps it, can stand in for the temporary.
            let stands_in = |(next, _): &(Statement, usize)| {
                copy_of(temporary, next)
                    .is_some_and(|copy| !timeline.is_written(copy, now + 1, reads.last))
            };
            if let Some((next, _)) = rest.next_if(stands_in)
                && let Kind::Assign(variable, _) = next.kind
            {
                let substitute = Substitute {
                    value: variable.clone(),
                    reads_to_come: reads.count - 1,
                };
                substitutes.insert(temporary.clone(), substitute);
                statement = Statement::assign(variable, value.take(), next.place);
            }
        }
        kept.push(statement);
    }
    kept
}

/// Whether it may be written out any number of times.
fn is_small(value: &Expr) -> bool {
    value.is_operand() || matches!(&value.form, Form::Not(inner) if inner.is_operand())
}

fn count_parts(value: &mut Expr) -> usize {
    let mut parts = 0;
    value.visit(false, &mut |_, _| parts += 1);
    parts
}

/// The user's variable that the statement copies the temporary to, if that is what it does.
fn copy_of<'a>(temporary: &Name, statement: &'a Statement) -> Option<&'a Name> {
    let Kind::Assign(target, value) = &statement.kind else {
        return None;
    };
    let access = target.access().filter(|access| access.steps.is_empty())?;
    let is_copy = value.root() == Some(temporary) && !access.root.starts_with('#');
    is_copy.then_some(&access.root)
}

/// Returns whether any temporary was replaced.
fn substitute_in(statement: &mut Statement, substitutes: &mut Substitutes) -> bool {
    if substitutes.is_empty() {
        return false;
    }
    let mut has_grown = false;
    visit(
        std::slice::from_mut(statement),
        &mut |expr, _| match take_substitute(expr, substitutes) {
            Some(value) => {
                *expr = value;
                has_grown = true;
            }
            None => restore_form(expr),
        },
    );
    has_grown
}

fn take_substitute(expr: &Expr, substitutes: &mut Substitutes) -> Option<Expr> {
    let temporary = expr.root().filter(|root| root.starts_with('#'))?;
    let substitute = substitutes.get_mut(temporary)?;
    substitute.reads_to_come = substitute.reads_to_come.saturating_sub(1);
    if substitute.reads_to_come == 0 {
        Some(substitute.value.take())
    } else {
        Some(substitute.value.clone())
    }
}

/// A value in the place of a temporary may leave a double negation, or a chain within a chain.
fn restore_form(expr: &mut Expr) {
    let typing = expr.typing;
    let restored = match &mut expr.form {
        Form::Not(inner) => inner.take().negated(),
        Form::Chain(Operator::And, parts) if typing == Expr::from(true).typing => {
            *expr = Expr::all(std::mem::take(parts));
            return;
        }
        Form::Chain(operator, parts) if parts.iter().all(|part| part.typing == typing) => {
            Expr::chain(*operator, std::mem::take(parts))
        }
        _ => return,
    };
    *expr = Expr { typing, ..restored };
}

/// Joins neighbouring IFs on one temporary, and opens those on TRUE.
fn merged(block: Block) -> Block {
    let mut joined = Block::with_capacity(block.len());
    for mut statement in block {
        if let Some((condition, body)) = only_branch(&mut statement) {
            if condition.truth() == Some(true) {
                joined.append(body);
                continue;
            }
            if let Some((earlier, earlier_body)) = joined.last_mut().and_then(only_branch)
                && earlier.root().is_some_and(is_temporary)
                && earlier == condition
            {
                earlier_body.append(body);
                continue;
            }
        }
        joined.push(statement);
    }
    joined
}

/// The condition and the body of an IF that has no ELSIF and no ELSE.
fn only_branch(statement: &mut Statement) -> Option<&mut (Expr, Block)> {
    match &mut statement.kind {
        Kind::If(branches, otherwise) if branches.len() == 1 && otherwise.is_empty() => {
            branches.first_mut()
        }
        _ => None,
    }
}
