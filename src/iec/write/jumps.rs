//! Replaces jumps, which Structured Text lacks.

use rustc_hash::FxHashMap;

use crate::iec::identifiers::Identifiers;
use crate::iec::model::{
    Block, Elementary, Expr, Kind, Name, Operator, Pou, Statement, Type, Variable,
};

/// More jumps than this are not nested into IFs, which are walked by recursion.
const MAX_NESTED: usize = 100;

fn is_control(statement: &Statement) -> bool {
    matches!(statement.kind, Kind::Label(_) | Kind::Jump(..))
}

/// The body without labels and jumps. It may need one more variable.
pub(super) fn structured(pou: &Pou, variables: &mut Vec<Variable>) -> Block {
    let mut body = pou.body.flattened();
    if body.iter().any(is_control) {
        body = with_ifs(body);
    }
    if body.iter().any(is_control) {
        body = with_selector(body, pou, variables);
    }
    body
}

/// A jump forward over plain statements is an IF. Works from the end, so `done` is in reverse.
fn with_ifs(body: Block) -> Block {
    let mut uses = FxHashMap::<Name, usize>::default();
    for statement in &body {
        if let Kind::Jump(_, label) = &statement.kind {
            *uses.entry(label.clone()).or_default() += 1;
        }
    }
    let (mut done, mut nested): (Block, usize) = (Vec::new(), 0);
    for statement in body.into_iter().rev() {
        let (condition, label) = match &statement.kind {
            Kind::Label(label) if !uses.contains_key(label) => continue,
            Kind::Jump(condition, label) if nested < MAX_NESTED => (condition.clone(), label),
            _ => {
                done.push(statement);
                continue;
            }
        };
        let controls: Vec<usize> = (0..done.len())
            .rev()
            .filter(|position| is_control(&done[*position]))
            .take(3)
            .collect();
        let is_label = |position: &usize, wanted: &Name| matches!(&done[*position].kind, Kind::Label(own) if own == wanted);
        let (end, branches) = match controls[..] {
            [end, ..] if is_label(&end, label) => (end, None),
            [skip, middle, end]
                if is_label(&middle, label)
                    && uses[label] == 1
                    && done[middle + 1..skip].iter().all(Statement::is_remark) =>
            {
                match &done[skip].kind {
                    Kind::Jump(always, label)
                        if always.truth() == Some(true) && is_label(&end, label) =>
                    {
                        (end, Some(middle))
                    }
                    _ => (usize::MAX, None),
                }
            }
            _ => (usize::MAX, None),
        };
        if end == usize::MAX {
            done.push(statement);
            continue;
        }
        let mut take_from = |start: usize| {
            done.split_off(start)
                .into_iter()
                .rev()
                .filter(|statement| !is_control(statement))
                .collect::<Block>()
        };
        let kind = match branches {
            Some(middle) => {
                let otherwise = take_from(middle);
                Kind::If(
                    vec![(condition, trimmed(take_from(end + 1)))],
                    trimmed(otherwise),
                )
            }
            None => Kind::If(
                vec![(condition.negated(), trimmed(take_from(end + 1)))],
                Vec::new(),
            ),
        };
        if let Kind::Label(label) = &done[end].kind {
            uses.entry(label.clone()).and_modify(|count| *count -= 1);
            if uses[label] == 0 {
                done.pop();
            }
        }
        match kind {
            // A jump over remarks alone does nothing.
            Kind::If(mut branches, otherwise)
                if otherwise.is_empty() && branches[0].1.iter().all(Statement::is_remark) =>
            {
                done.extend(branches.remove(0).1.into_iter().rev())
            }
            kind => done.extend([
                Statement {
                    kind: Kind::EmptyLine,
                    ..statement
                },
                Statement { kind, ..statement },
            ]),
        }
        nested += 1;
    }
    done.reverse();
    done.retain(|statement| !matches!(&statement.kind, Kind::Label(label) if uses[label] == 0));
    trimmed(done)
}

fn trimmed(mut block: Block) -> Block {
    while block
        .pop_if(|last| matches!(last.kind, Kind::EmptyLine))
        .is_some()
    {}
    block.drain(
        ..block
            .iter()
            .take_while(|first| matches!(first.kind, Kind::EmptyLine))
            .count(),
    );
    block
}

/// A variable holds the number of the label that is sought, and everything is skipped until that is reached.
fn with_selector(body: Block, pou: &Pou, variables: &mut Vec<Variable>) -> Block {
    let name = variables
        .iter()
        .map(|variable| &variable.name)
        .chain([&pou.name])
        .collect::<Identifiers>()
        .invent("jump_to");
    variables.push(Variable::generated(
        name.clone(),
        Type::Elementary(Elementary::Dint),
        pou.place,
    ));
    let labels = body.iter().filter_map(|statement| {
        if let Kind::Label(label) = &statement.kind {
            Some(label.clone())
        } else {
            None
        }
    });
    let numbers: FxHashMap<Name, i128> = labels.zip(1..).collect();
    let (selector, place) = (Expr::variable(name), pou.place);
    let seeks = |number| Expr::chain(Operator::Eq, [selector.clone(), Expr::integer(number)]);
    let seek = |number| Statement::assign(selector.clone(), Expr::integer(number), place);
    let (mut whole, mut run, mut reached, mut loops) = (Vec::new(), Vec::new(), 0, false);
    let flush = |run: &mut Block, whole: &mut Block| {
        let run = trimmed(std::mem::take(run));
        whole.extend((!run.is_empty()).then(|| Statement::when(seeks(0), run, place)));
    };
    for statement in body {
        match statement.kind {
            Kind::Label(label) => {
                flush(&mut run, &mut whole);
                reached = numbers[&label];
                whole.extend([
                    Statement {
                        kind: Kind::Comment(label.to_string()),
                        place,
                    },
                    Statement::when(seeks(reached), vec![seek(0)], place),
                ]);
            }
            Kind::Jump(condition, label) => {
                loops |= numbers[&label] <= reached;
                let jump = seek(numbers[&label]);
                run.push(if condition.truth() == Some(true) {
                    jump
                } else {
                    Statement::when(condition, vec![jump], place)
                });
                flush(&mut run, &mut whole);
            }
            _ => run.push(statement),
        }
    }
    flush(&mut run, &mut whole);
    if loops {
        vec![Statement {
            kind: Kind::Repeat(whole, seeks(0)),
            place,
        }]
    } else {
        whole
    }
}
