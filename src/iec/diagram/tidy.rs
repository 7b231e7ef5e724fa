//! Makes the checked statements of a diagram read as a person would write them: with few temporaries, and few IFs.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::identifiers::Identifiers;
use crate::iec::model::{
    Block, Elementary, Expr, Form, Kind, Name, Operator, Pou, Section, Statement, Type, Variable,
    visit,
};
use crate::iec::standard;

/// An expression that has grown past this many parts keeps its temporary.
const MAX_PARTS: usize = 40;

pub(super) fn tidy(pou: &mut Pou) {
    let (temporaries, variables): (Vec<Variable>, Vec<Variable>) =
        std::mem::take(&mut pou.variables)
            .into_iter()
            .partition(|variable| is_temporary(&variable.name));
    let is_shared =
        |variable: &&Variable| matches!(variable.section, Section::External | Section::InOut);
    let is_own_block = |variable: &&Variable| {
        variable
            .ty
            .names()
            .iter()
            .any(|name| standard::block(name).is_none())
    };
    let mut tidier = Tidier {
        shared: variables
            .iter()
            .filter(is_shared)
            .map(|variable| variable.name.clone())
            .collect(),
        own_blocks: variables
            .iter()
            .filter(is_own_block)
            .map(|variable| variable.name.clone())
            .collect(),
        types: temporaries
            .into_iter()
            .map(|temporary| (temporary.name, temporary.ty))
            .collect(),
        identifiers: variables
            .iter()
            .map(|variable| &variable.name)
            .chain([&pou.name])
            .collect(),
        pool: Vec::new(),
    };
    pou.variables = variables;
    for network in &mut pou.body.networks {
        network.statements = tidier.network(std::mem::take(&mut network.statements));
    }
    pou.variables.extend(tidier.pool);
}

fn is_temporary(name: &Name) -> bool {
    name.starts_with('#') && !name.starts_with("#checked")
}

struct Tidier {
    /// The variables that a call of one of `own_blocks` may change.
    shared: Vec<Name>,
    own_blocks: FxHashSet<Name>,
    types: FxHashMap<Name, Type>,
    identifiers: Identifiers,
    /// The temporaries that are left, which each network uses anew.
    pool: Vec<Variable>,
}

/// When things happen, counted in statements.
#[derive(Default)]
struct Timeline {
    now: usize,
    writes: FxHashMap<Name, Vec<usize>>,
    /// For each temporary, how often it is read and when last.
    reads: FxHashMap<Name, (usize, usize)>,
}

impl Timeline {
    fn is_written(&self, variable: &Name, after: usize, before: usize) -> bool {
        let writes = self.writes.get(variable).map_or(&[][..], Vec::as_slice);
        writes
            .get(writes.partition_point(|write| *write <= after))
            .is_some_and(|write| *write < before)
    }
}

impl Tidier {
    fn network(&mut self, block: Block) -> Block {
        let mut block = merged(block);
        let mut timeline = Timeline::default();
        let mut times = Vec::with_capacity(block.len());
        for statement in &mut block {
            times.push(timeline.now + 1);
            self.record(statement, &mut timeline);
        }
        let (mut values, mut kept) = (FxHashMap::<Name, (usize, Expr)>::default(), Vec::new());
        let mut rest = block.into_iter().zip(times).peekable();
        while let Some((mut statement, now)) = rest.next() {
            let mut has_grown = false;
            if !values.is_empty() {
                visit(std::slice::from_mut(&mut statement), &mut |expr, _| {
                    has_grown |= substitute(expr, &mut values)
                });
            }
            if let Kind::Assign(target, value) = &mut statement.kind
                && let Some(temporary) = target.root().filter(|root| is_temporary(root))
            {
                let (count, last) = timeline.reads.get(temporary).copied().unwrap_or_default();
                let is_small = value.is_operand()
                    || matches!(&value.form, Form::Not(inner) if inner.is_operand());
                let (mut is_stable, mut parts) = (true, 0);
                value.visit(false, &mut |part, is_written| {
                    is_stable &= !is_written
                        && !part
                            .root()
                            .is_some_and(|root| timeline.is_written(root, now, last));
                    parts += 1;
                });
                if is_stable && (is_small || count <= 1 && (parts <= MAX_PARTS || !has_grown)) {
                    values.insert(temporary.clone(), (count, value.take()));
                    continue;
                }
                // A variable that takes the value at once, and keeps it, can stand in for the temporary.
                let stands_in = |(next, _): &(Statement, usize)| match &next.kind {
                    Kind::Assign(
                        Expr {
                            form: Form::Variable(access),
                            ..
                        },
                        copy,
                    ) if copy.root() == Some(temporary) && access.steps.is_empty() => {
                        !access.root.starts_with('#')
                            && !timeline.is_written(&access.root, now + 1, last)
                    }
                    _ => false,
                };
                if let Some((
                    Statement {
                        kind: Kind::Assign(variable, _),
                        place,
                    },
                    _,
                )) = rest.next_if(stands_in)
                {
                    values.insert(temporary.clone(), (count - 1, variable.clone()));
                    statement = Statement::assign(variable, value.take(), place);
                }
            }
            kept.push(statement);
        }
        let mut kept = merged(kept);
        self.name(&mut kept);
        kept
    }

    fn record(&self, statement: &mut Statement, timeline: &mut Timeline) {
        timeline.now += 1;
        let now = timeline.now;
        statement.visit_own(&mut |expr, is_written| {
            let Some(root) = expr.root() else { return };
            if is_written {
                let shared = if self.own_blocks.contains(root) {
                    &self.shared[..]
                } else {
                    &[]
                };
                shared
                    .iter()
                    .chain([root])
                    .for_each(|name| timeline.writes.entry(name.clone()).or_default().push(now));
            } else if is_temporary(root) {
                let reads = timeline.reads.entry(root.clone()).or_default();
                *reads = (reads.0 + 1, now);
            }
        });
        statement
            .blocks()
            .into_iter()
            .flatten()
            .for_each(|inner| self.record(inner, timeline));
    }

    fn name(&mut self, block: &mut Block) {
        let (mut names, mut next) = (
            FxHashMap::<Name, Name>::default(),
            FxHashMap::<Option<Elementary>, usize>::default(),
        );
        visit(block, &mut |expr, _| {
            let Form::Variable(access) = &mut expr.form else {
                return;
            };
            let Some(ty) = self
                .types
                .get(&access.root)
                .filter(|_| is_temporary(&access.root))
            else {
                return;
            };
            let name = names.entry(access.root.clone()).or_insert_with(|| {
                let next = next.entry(ty.elementary()).or_default();
                let free = self.pool[*next..].iter().position(|free| {
                    ty.elementary().is_some() && free.ty.elementary() == ty.elementary()
                });
                *next = free.map_or(self.pool.len(), |free| *next + free) + 1;
                if free.is_none() {
                    let stem = if ty.elementary() == Some(Elementary::Bool) {
                        "flow"
                    } else {
                        "value"
                    };
                    let name = self
                        .identifiers
                        .invent(&format!("{stem}_{}", self.pool.len() + 1));
                    self.pool.push(Variable::generated(
                        name,
                        ty.clone(),
                        crate::base::diagnostic::Place::Whole,
                    ));
                }
                self.pool[*next - 1].name.clone()
            });
            access.root = name.clone();
        });
    }
}

/// Replaces a temporary by its value, and tells whether it did. Restores the form of what holds one.
fn substitute(expr: &mut Expr, values: &mut FxHashMap<Name, (usize, Expr)>) -> bool {
    let typing = expr.typing;
    match &mut expr.form {
        Form::Variable(access) if access.root.starts_with('#') => {
            let Some((reads, value)) = values.get_mut(&access.root) else {
                return false;
            };
            *reads = reads.saturating_sub(1);
            *expr = if *reads == 0 {
                value.take()
            } else {
                value.clone()
            };
            return true;
        }
        Form::Not(inner) => {
            *expr = Expr {
                typing,
                ..inner.take().negated()
            }
        }
        Form::Chain(Operator::And, parts) if typing == Expr::from(true).typing => {
            *expr = Expr::all(std::mem::take(parts))
        }
        Form::Chain(operator, parts) if parts.iter().all(|part| part.typing == typing) => {
            *expr = Expr {
                typing,
                ..Expr::chain(*operator, std::mem::take(parts))
            };
        }
        _ => {}
    }
    false
}

/// Joins neighbouring IFs on one temporary, and opens those on TRUE.
fn merged(block: Block) -> Block {
    let mut joined: Block = Vec::with_capacity(block.len());
    for mut statement in block {
        if let Kind::If(branches, otherwise) = &mut statement.kind
            && let ([(condition, body)], true) = (&mut branches[..], otherwise.is_empty())
        {
            if condition.truth() == Some(true) {
                joined.append(body);
                continue;
            }
            if let Some(Statement {
                kind: Kind::If(earlier, otherwise),
                ..
            }) = joined.last_mut()
                && let ([(same, first)], true) = (&mut earlier[..], otherwise.is_empty())
                && same.root().is_some_and(is_temporary)
                && same == condition
            {
                first.append(body);
                continue;
            }
        }
        joined.push(statement);
    }
    joined
}
