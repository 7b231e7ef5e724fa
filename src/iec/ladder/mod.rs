//! The `ladder` back end: gives meaning to the term of a ladder grammar.
//!
//! It sees no ink and recognises nothing. It orders networks, resolves names and types, and
//! follows the power flow.

mod circuit;
mod doubts;
mod flow;
mod names;
mod networks;
mod operands;
mod spelling;
mod tidy;

use kurbo::Rect;

use self::circuit::{Circuit, Label, Part};
use self::names::Names;
use self::operands::Operands;
use super::literal::Literal;
use super::program::{Operand, Program, Statement};
use crate::diagnostic::Diagnostic;
use crate::hypergraph::Value;

/// The program, which is whole only if no error was added to `diagnostics`. Fails with the part of the term that is malformed.
pub(crate) fn program<'a>(term: &'a Value, diagnostics: &mut Vec<Diagnostic>) -> Result<Program, &'a Value> {
    let circuit = circuit::read(term)?;
    let nets = networks::nets(&circuit);
    let networks = networks::networks(&circuit, &nets, diagnostics);
    let in_order = || networks.iter().flat_map(|network| &network.elements).copied();

    let mut operands = Operands::new(Names::new(labels(&circuit, in_order()), diagnostics));
    let mut faulty = vec![false; circuit.elements.len()];
    for (number, element) in in_order().map(|number| (number, &circuit.elements[number])) {
        if let Part::Block { instance, type_name, .. } = &element.part {
            let outcome = operands.instance(instance, type_name, element.place);
            faulty[number] = outcome.is_err();
            diagnostics.extend(outcome.unwrap_or_else(Some));
        }
    }
    let mut code = Vec::new();
    for network in &networks {
        let is_sound = !network.elements.iter().any(|element| faulty[*element]);
        let statements = if is_sound {
            flow::translate(&circuit, &nets, network, &mut operands, diagnostics)
        } else {
            Ok(Vec::new())
        };
        code.push(statements.map_err(|error| diagnostics.push(error)).unwrap_or_default());
        diagnostics.extend(doubts::reverse_flow(&circuit, &nets, network));
    }
    diagnostics.extend(doubts::side_by_side(&networks, &mut code, &operands.names));
    code.retain(|statements| !statements.is_empty());
    Ok(with_declarations(code, &operands.names, diagnostics))
}

fn labels(circuit: &Circuit, order: impl Iterator<Item = usize>) -> Vec<(Label, Rect)> {
    let mut labels = Vec::new();
    for element in order.map(|element| &circuit.elements[element]) {
        match &element.part {
            Part::Path(logic) => logic.for_each_label(&mut |label, place| labels.push((label.clone(), place))),
            Part::Coil(_, label) | Part::Block { instance: label, .. } => labels.push((label.clone(), element.place)),
            Part::Source(text) | Part::Sink(text) if Literal::parse(text).is_none() => {
                labels.push((Label::from_buf([text.clone()]), element.place))
            }
            Part::Source(_) | Part::Sink(_) => {}
        }
    }
    labels
}

/// Declares the variables that the code uses. Labels such as `TRUE` and `Timer.Q` turned out to be none.
fn with_declarations(mut networks: Vec<Vec<Statement>>, names: &Names, diagnostics: &mut Vec<Diagnostic>) -> Program {
    fn for_each_variable(statements: &mut [Statement], visit: &mut impl FnMut(&mut usize)) {
        for statement in statements {
            match statement {
                Statement::Call(instance) => visit(instance),
                Statement::When(condition, body) => {
                    condition.for_each_operand(&mut |operand| visit_operand(operand, visit));
                    for_each_variable(body, visit);
                }
                Statement::Store(..) => statement.for_each_operand(&mut |operand, _| visit_operand(operand, visit)),
            }
        }
    }
    fn visit_operand(operand: &mut Operand, visit: &mut impl FnMut(&mut usize)) {
        if let Operand::Variable(variable) | Operand::Pin(variable, _) = operand {
            visit(variable);
        }
    }
    let mut used = fixedbitset::FixedBitSet::new();
    networks.iter_mut().for_each(|network| for_each_variable(network, &mut |variable| used.grow_and_insert(*variable)));
    let declared = names.declare(|variable| used.contains(variable), diagnostics);
    let numbers: Vec<usize> = declared
        .iter()
        .scan(0, |next, variable| Some(std::mem::replace(next, *next + usize::from(variable.is_some()))))
        .collect();
    networks.iter_mut().for_each(|network| for_each_variable(network, &mut |variable| *variable = numbers[*variable]));
    Program { variables: declared.into_iter().flatten().collect(), networks }
}
