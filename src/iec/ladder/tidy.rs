//! Finishes one network's statements: fewer temporaries, and no contact that sees its own rung's coils.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::program::{Expr, Operand, Statement, VariableId};

/// `temporaries` is the number that the statements use, and `coils` are the variables that their coils write.
pub(super) fn tidy(statements: Vec<Statement>, temporaries: usize, coils: &FxHashSet<VariableId>) -> Vec<Statement> {
    if statements.len() < 2 {
        return statements;
    }
    let mut statements = inline_single_uses(share_results(statements), temporaries, coils);
    let mut saved = save_overwritten(&mut statements, temporaries, coils);
    saved.append(&mut statements);
    let mut numbers = FxHashMap::default();
    for statement in &mut saved {
        statement.for_each_operand(&mut |operand, _| {
            if let Operand::Temporary(number) = operand {
                let next = numbers.len();
                *number = *numbers.entry(*number).or_insert(next);
            }
        });
    }
    saved
}

/// Stores of one value that follow each other become one.
fn share_results(statements: Vec<Statement>) -> Vec<Statement> {
    let is_for_variables =
        |targets: &[(_, Operand)]| targets.iter().all(|(_, target)| !matches!(target, Operand::Temporary(_)));
    let mut shared: Vec<Statement> = Vec::new();
    for statement in statements {
        match (shared.last_mut(), statement) {
            (Some(Statement::Store(earlier, targets)), Statement::Store(value, more))
                if *earlier == value && is_for_variables(&targets[..1]) && is_for_variables(&more) =>
            {
                targets.extend(more);
            }
            (_, statement) => shared.push(statement),
        }
    }
    shared
}

/// Moves a temporary's value to the one statement that just loads it, if only coils are written in between.
fn inline_single_uses(
    mut statements: Vec<Statement>,
    temporaries: usize,
    coils: &FxHashSet<VariableId>,
) -> Vec<Statement> {
    let mut reads = vec![0; temporaries];
    for statement in &mut statements {
        statement.for_each_operand(&mut |operand, writes| {
            if let (Operand::Temporary(number), false) = (operand, writes) {
                reads[*number] += 1;
            }
        });
    }
    let mut kept: Vec<Option<Statement>> = Vec::new();
    let mut definitions: FxHashMap<usize, usize> = FxHashMap::default();
    for mut statement in statements {
        if let Statement::Store(value, _) | Statement::When(value, _) = &mut statement
            && let Expr::Read(Operand::Temporary(number)) = value
            && let Some(Statement::Store(definition, _)) =
                definitions.get(number).and_then(|position| kept[*position].take())
        {
            *value = definition;
        }
        match &statement {
            Statement::Store(_, targets) => {
                if let [(_, Operand::Temporary(number))] = targets[..]
                    && reads[number] == 1
                {
                    definitions.insert(number, kept.len());
                }
                let is_harmless = |target: &Operand| match target {
                    Operand::Variable(variable) => coils.contains(variable),
                    other => matches!(other, Operand::Temporary(_)),
                };
                if !targets.iter().all(|(_, target)| is_harmless(target)) {
                    definitions.clear();
                }
            }
            Statement::Call(_) | Statement::When(..) => definitions.clear(),
        }
        kept.push(Some(statement));
    }
    kept.into_iter().flatten().collect()
}

/// Makes reads that come after a coil's write use a copy, and returns the statements that take the copies.
fn save_overwritten(statements: &mut [Statement], first_free: usize, coils: &FxHashSet<VariableId>) -> Vec<Statement> {
    let (mut copies, mut saves) = (FxHashMap::<VariableId, Option<usize>>::default(), Vec::new());
    for statement in statements {
        statement.for_each_operand(&mut |operand, writes| {
            let Operand::Variable(variable) = *operand else { return };
            if writes && coils.contains(&variable) {
                copies.entry(variable).or_default();
            } else if let Some(copy) = copies.get_mut(&variable).filter(|_| !writes) {
                *operand = Operand::Temporary(*copy.get_or_insert_with(|| {
                    saves.push(Statement::assign(
                        Operand::Temporary(first_free + saves.len()),
                        Expr::Read(Operand::Variable(variable)),
                    ));
                    first_free + saves.len() - 1
                }));
            }
        });
    }
    saves
}
