//! Gives back the edge contacts that a translation has spelt out with a memory.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::model::{
    Argument, Elementary, Expr, Form, Kind, Name, Operator, Pou, Statement, Step, Type, visit,
};

/// An edge contact is a call of one of these, which no program can name.
pub(super) const RISING: &str = "P contact";
pub(super) const FALLING: &str = "N contact";

fn contact(kind: &str, value: Expr) -> Expr {
    Expr::from(Form::Call(
        kind.into(),
        vec![Argument::input(None, value, Default::default())],
    ))
    .typed(Elementary::Bool)
}

pub(super) fn fold(pou: &mut Pou) {
    let mut uses = FxHashMap::<Name, usize>::default();
    pou.body.visit(&mut |expr, _| {
        expr.root()
            .into_iter()
            .for_each(|root| *uses.entry(root.clone()).or_default() += 1)
    });
    let memories = pou
        .variables
        .iter()
        .filter(|variable| variable.generated && uses.get(&variable.name) == Some(&2));
    let is_trigger: FxHashMap<Name, bool> = memories
        .map(|own| {
            (
                own.name.clone(),
                matches!(&own.ty, Type::Named(ty) if ty.is("R_TRIG")),
            )
        })
        .collect();
    let mut folded = FxHashSet::default();
    // In text, empty lines part what will be drawn as networks.
    let paragraphs = pou.body.networks.iter_mut().flat_map(|network| {
        network
            .statements
            .chunk_by_mut(|_, next| !matches!(next.kind, Kind::EmptyLine))
    });
    for network in paragraphs {
        for own in 0..network.len() {
            let (memory, value, range) = match &network[own].kind {
                Kind::Call(memory, arguments) if arguments.len() == 1 => (
                    memory.clone(),
                    arguments[0].value.clone(),
                    own + 1..network.len().min(own + 50),
                ),
                Kind::Assign(memory, value) => {
                    (memory.clone(), value.clone(), own.saturating_sub(50)..own)
                }
                _ => continue,
            };
            let (Some(name), Some(variable)) = (memory.root(), value.root()) else {
                continue;
            };
            let Some(is_rising) = is_trigger
                .get(name)
                .copied()
                .filter(|_| value.children().is_empty())
            else {
                continue;
            };
            // Between the two statements, the variable must keep its value.
            let mut range: Vec<usize> = range.collect();
            range[..].reverse();
            if is_rising {
                range.reverse();
            }
            for user in range {
                let mut is_written = false;
                visit(&mut network[user..=user], &mut |expr, writes| {
                    is_written |= writes && expr.root() == Some(variable)
                });
                if (is_rising || !is_written)
                    && powers(&mut network[user])
                        .into_iter()
                        .any(|power| replace(power, name, &value, is_rising))
                {
                    network[own].kind = Kind::Comment(String::new());
                    folded.insert(name.clone());
                    break;
                } else if is_written {
                    break;
                }
            }
        }
    }
    pou.variables
        .retain(|variable| !folded.contains(&variable.name));
}

/// The values that are drawn once each, as contacts.
fn powers(statement: &mut Statement) -> Vec<&mut Expr> {
    match &mut statement.kind {
        Kind::Assign(_, power) | Kind::Jump(power, _) => vec![power],
        Kind::Call(_, arguments) => arguments
            .iter_mut()
            .filter(|argument| !argument.is_written)
            .map(|argument| &mut argument.value)
            .collect(),
        Kind::If(branches, otherwise) if otherwise.is_empty() => match &mut branches[..] {
            [(power, body)]
                if matches!(
                    body[..],
                    [Statement {
                        kind: Kind::Assign(..) | Kind::Call(..),
                        ..
                    }]
                ) =>
            {
                vec![power]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn replace(power: &mut Expr, memory: &Name, value: &Expr, is_rising: bool) -> bool {
    let is_memory = |expr: &Expr| expr.root() == Some(memory);
    if is_rising
        && is_memory(power)
        && matches!(power.access().map(|access| &access.steps[..]), Some([Step::Field(pin)]) if pin.is("Q"))
    {
        *power = contact(RISING, value.clone());
        return true;
    }
    let (is_power, Form::Chain(operator @ (Operator::And | Operator::Or), parts)) =
        (power.ty() == Some(Elementary::Bool), &mut power.form)
    else {
        return false;
    };
    let is_fall = |pair: &[Expr]| {
        is_memory(&pair[0]) && matches!(&pair[1].form, Form::Not(inner) if inner.form == value.form)
    };
    match parts
        .windows(2)
        .position(is_fall)
        .filter(|_| !is_rising && *operator == Operator::And && is_power)
    {
        Some(position) => {
            parts
                .splice(position..position + 2, [contact(FALLING, value.clone())])
                .count()
                > 0
        }
        None => {
            is_power
                && parts
                    .iter_mut()
                    .any(|part| replace(part, memory, value, is_rising))
        }
    }
}
