//! Draws networks as trees of blocks, which need no crossings.

use kurbo::Rect;

use super::networks::{Action, Network};
use super::shapes::{self, Feed, Input, Load, applied, spelt};
use super::stacked;
use crate::iec::model::{Elementary, Expr, Form};
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid, text_width};

pub(super) fn page(networks: &[Network]) -> Tile {
    stacked(networks, |number| {
        if let Network::Act(power, action) = &networks[number] {
            network(power, action)
        } else {
            Tile::default()
        }
    })
}

/// Logic boxes need no names on their pins.
fn is_bare(ty: &str) -> bool {
    matches!(ty, "AND" | "OR" | "XOR" | "NOT")
}

fn blocks(value: &Expr, result: Load) -> Tile {
    let (ty, inputs, others) = applied(value);
    let pin = |name: &str| {
        if is_bare(&ty) {
            String::new()
        } else {
            name.into()
        }
    };
    let outputs = [(pin("OUT"), result)].into_iter().chain(
        others
            .into_iter()
            .map(|(name, variable)| (name, Load::Variable(spelt(variable)))),
    );
    shapes::block(
        &ty,
        "",
        inputs
            .into_iter()
            .map(|(name, value)| input(&pin(&name), value))
            .collect(),
        outputs.collect(),
    )
}

fn input(name: &str, value: &Expr) -> Input {
    match &value.form {
        Form::Not(inner)
            if value.ty() == Some(Elementary::Bool) && !matches!(inner.form, Form::Not(_)) =>
        {
            Input {
                is_negated: true,
                ..input(name, inner)
            }
        }
        _ if applied(value).0 == "MOVE" => Input::new(name, Feed::Value(spelt(value))),
        _ => Input::new(name, Feed::Blocks(blocks(value, Load::Onward))),
    }
}

/// A value that ends in a wire.
fn source(value: &Expr) -> Tile {
    let text = spelt(value);
    if !value.is_operand() || text.len() < 2 && value.root().is_none() || text.contains(' ') {
        return blocks(value, Load::Onward);
    }
    let width = on_grid(1.05 * text_width(&text) + 20.0);
    Tile::new(
        width,
        12.0,
        12.0,
        vec![
            Pen::PLAIN.shape(Rect::new(0.0, -11.0, width, 11.0)),
            Ink::text(text, 0.5 * width, 0.0, Anchor::Middle),
        ],
    )
    .stretched(width + 20.0)
}

fn ending(power: &Expr, text: String) -> Tile {
    Tile::series([
        source(power),
        Tile::wire(10.0),
        Tile::new(
            text_width(&text) + 4.0,
            6.0,
            6.0,
            vec![Ink::text(text, 4.0, 0.0, Anchor::Start)],
        ),
    ])
}

/// A box with `=`, `S` or `R`, and its variable above.
fn assignment(power: &Expr, mark: &str, target: &Expr) -> Tile {
    let (name, frame) = (spelt(target), Rect::new(0.0, -12.0, 40.0, 12.0));
    let ink = vec![
        Pen::PLAIN.shape(frame),
        Ink::text(mark, 20.0, 0.0, Anchor::Middle),
        Ink::text(&name, 20.0, -21.0, Anchor::Middle),
    ];
    Tile::series([
        source(power),
        Tile::wire(on_grid(0.5 * text_width(&name) - 10.0).max(10.0)),
        Tile::new(40.0 + 0.5 * text_width(&name), 28.0, 12.0, ink),
    ])
}

fn network(power: &Expr, action: &Action) -> Tile {
    let enable = (power.truth() != Some(true)).then(|| input("EN", power));
    // What is worked out only under a condition may fail without it, so it stays text at the pin.
    let is_guarded = enable.is_some();
    let operand = |name: &str, value: &Expr| {
        if is_guarded {
            Input::new(name, Feed::Value(spelt(value)))
        } else {
            input(name, value)
        }
    };
    match action {
        Action::Coils(coils) if coils[0].0.is_empty() && !power.is_operand() => {
            blocks(power, Load::Variable(spelt(&coils[0].1)))
        }
        Action::Coils(coils) => assignment(
            power,
            if coils[0].0.is_empty() {
                "="
            } else {
                coils[0].0
            },
            &coils[0].1,
        ),
        Action::Move(target, value) if !is_guarded => blocks(value, Load::Variable(spelt(target))),
        Action::Move(target, value) => shapes::store(target, value, enable, operand),
        Action::Call(call) => {
            let onward = if let Some((_, _, Action::Coils(coils))) = &call.then {
                Load::Variable(spelt(&coils[0].1))
            } else {
                Load::Nothing
            };
            let enable = enable.or_else(|| {
                call.arguments
                    .iter()
                    .all(|argument| argument.is_output)
                    .then(|| input("EN", power))
            });
            shapes::call(call, enable, onward, operand)
        }
        Action::Jump(label) => ending(power, format!(">>{label}")),
        Action::Return => ending(power, "<RETURN>".into()),
    }
}
