//! Draws networks as rungs.

use rustc_hash::FxHashMap;

use super::edges::{FALLING, RISING};
use super::networks::{Action, Network};
use super::shapes::{self, Feed, Input, Load, spelt};
use super::{rail, stacked};
use crate::iec::diagram::address_key;
use crate::iec::model::{Elementary, Expr, Form, Name, Operator, Pou};
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid, text_width};

struct Ladder<'a> {
    addresses: FxHashMap<&'a Name, &'a str>,
}

/// The addresses to write at the symbols. The others stand in the header alone: below an address, some names would look
/// like a mark, and two names with one address would be read as one.
pub(super) fn shown_addresses(pou: &Pou) -> FxHashMap<&Name, &str> {
    let located = || {
        pou.variables
            .iter()
            .filter_map(|variable| Some((&variable.name, variable.location.as_deref()?)))
    };
    let mut counts = FxHashMap::<String, usize>::default();
    located().for_each(|(_, address)| *counts.entry(address_key(address)).or_default() += 1);
    let is_like_a_mark = |name: &Name| {
        ["S", "R", "L", "U", "P", "N", "SET", "RESET"]
            .iter()
            .any(|mark| name.is(mark))
    };
    located()
        .filter(|(name, address)| !is_like_a_mark(name) && counts[&address_key(address)] == 1)
        .collect()
}

pub(super) fn page(networks: &[Network], pou: &Pou) -> Tile {
    let ladder = Ladder {
        addresses: shown_addresses(pou),
    };
    let rung = |network: &Network| {
        if let Network::Act(power, action) = network {
            ladder.rung(power, action)
        } else {
            Default::default()
        }
    };
    let mut rungs: Vec<(Tile, Vec<Tile>)> = networks.iter().map(rung).collect();
    let coil_width = rungs
        .iter()
        .flat_map(|rung| &rung.1)
        .map(|coil| coil.width)
        .fold(0.0, f64::max);
    let width = rungs
        .iter()
        .map(|(tile, coils)| {
            tile.width
                + if coils.is_empty() {
                    10.0
                } else {
                    20.0 + coil_width
                }
        })
        .fold(500.0, f64::max);
    let mut page = stacked(networks, |number| {
        let (tile, coils) = std::mem::take(&mut rungs[number]);
        if coils.is_empty() {
            tile
        } else {
            Tile::series([
                tile.stretched(width - coil_width),
                branched(coils, coil_width),
            ])
        }
    });
    let right = width.max(on_grid(page.width));
    for piece in &mut page.pieces {
        // The wires after the coils reach the right rail, wherever a comment has pushed it.
        if let [Ink::Stroke(path, _)] = &mut piece[..]
            && let [_, kurbo::PathEl::LineTo(end)] = path.elements_mut()
            && end.x == width
        {
            end.x = right + 10.0;
        }
    }
    rail(&mut page, 0.0);
    rail(&mut page, right + 10.0);
    page
}

/// Coils below each other, centred in one column.
fn branched(coils: Vec<Tile>, width: f64) -> Tile {
    let (mut whole, mut y) = (Tile::default(), 0.0);
    for coil in coils {
        let margin = 0.5 * (width - coil.width);
        let mut row = Tile::series([Tile::wire(margin), coil]);
        row.connect((row.width - 10.0, 0.0), (width, 0.0));
        y = whole.append(row, 0.0, 10.0);
    }
    whole.connect((0.0, 0.0), (0.0, y));
    Tile { width, ..whole }
}

impl Ladder<'_> {
    /// A contact or a coil with its name. `reach` is how far the symbol stands out from its middle.
    fn symbol(
        &self,
        data: &str,
        reach: f64,
        mark: &str,
        name: &str,
        address: Option<&str>,
    ) -> Tile {
        let half =
            on_grid(0.53 * text_width(name).max(address.map_or(0.0, text_width)) + 12.0).max(30.0);
        let mut ink = vec![
            Pen::PLAIN.path(data),
            Pen::PLAIN.path(&format!(
                "M{} 0H{}M{reach} 0H{}",
                10.0 - half,
                -reach,
                half - 10.0
            )),
        ];
        match mark {
            "" => {}
            "/" => ink.push(Pen::PLAIN.line((-5.0, 8.0), (5.0, -8.0))),
            _ => ink.push(Ink::text(mark, 0.0, 0.0, Anchor::Middle)),
        }
        ink.extend(
            [name]
                .into_iter()
                .chain(address)
                .zip([-20.0, -34.0])
                .filter(|line| !line.0.is_empty())
                .map(|(line, y)| Ink::text(line, 0.0, y, Anchor::Middle)),
        );
        let mut tile = Tile {
            width: 2.0 * half,
            ..Default::default()
        };
        tile.put(
            Tile::new(0.0, if address.is_some() { 42.0 } else { 28.0 }, 12.0, ink),
            half,
            0.0,
        );
        tile.connect((0.0, 0.0), (10.0, 0.0));
        tile
    }

    fn address(&self, operand: &Expr) -> Option<&str> {
        self.addresses
            .get(operand.root()?)
            .copied()
            .filter(|address| {
                operand
                    .access()
                    .is_some_and(|access| access.steps.is_empty())
                    && !address.contains('*')
            })
    }

    fn contact(&self, mark: &str, operand: &Expr) -> Tile {
        let mut tile = self.symbol(
            "M-7 -10v20M7 -10v20",
            7.0,
            mark,
            &spelt(operand),
            self.address(operand),
        );
        tile.connect((tile.width - 10.0, 0.0), (tile.width, 0.0));
        tile
    }

    /// Its wire stops short of its right edge.
    fn coil(&self, mark: &str, name: &str, address: Option<&str>) -> Tile {
        let half = if mark.len() > 1 { 16.0 } else { 7.0 };
        self.symbol(
            &format!("M-{half} -10q-8 10 0 20M{half} -10q8 10 0 20"),
            half + 4.0,
            mark,
            name,
            address,
        )
    }

    fn power(&self, value: &Expr, is_negated: bool) -> Tile {
        match &value.form {
            _ if value.truth() == Some(!is_negated) => Tile::default(),
            Form::Literal(_) => self.contact("", &false.into()),
            Form::Variable(_) => self.contact(if is_negated { "/" } else { "" }, value),
            Form::Not(inner) => self.power(inner, !is_negated),
            Form::Chain(operator @ (Operator::And | Operator::Or), parts) => {
                let parts = parts.iter().map(|part| self.power(part, is_negated));
                if (*operator == Operator::And) != is_negated {
                    Tile::series(parts)
                } else {
                    Tile::parallel(parts.collect())
                }
            }
            Form::Call(name, arguments) if name.is(RISING) || name.is(FALLING) => {
                self.contact(&name[..1], &arguments[0].value)
            }
            Form::Chain(operator, parts) if operator.compares() && !is_negated => {
                test(*operator, parts.iter().map(spelt))
            }
            Form::Chain(Operator::Xor, parts)
                if parts.len() == 2 && parts.iter().all(Expr::is_operand) =>
            {
                let branch = |first: bool| {
                    Tile::series([
                        self.power(&parts[0], first),
                        self.power(&parts[1], first == is_negated),
                    ])
                };
                Tile::parallel(vec![branch(false), branch(true)])
            }
            Form::Chain(operator @ (Operator::Eq | Operator::Ne), parts) => test(
                if *operator == Operator::Eq {
                    Operator::Ne
                } else {
                    Operator::Eq
                },
                parts.iter().map(spelt),
            ),
            // A real may be no number, and then no comparison holds.
            Form::Chain(operator, parts)
                if operator.compares()
                    && !parts[0]
                        .ty()
                        .is_some_and(|ty| ty.is_in(crate::iec::model::TypeSet::REALS)) =>
            {
                let opposites = [
                    (Operator::Lt, Operator::Ge),
                    (Operator::Le, Operator::Gt),
                    (Operator::Gt, Operator::Le),
                    (Operator::Ge, Operator::Lt),
                ];
                test(
                    opposites
                        .iter()
                        .find(|pair| pair.0 == *operator)
                        .map_or(*operator, |pair| pair.1),
                    parts.iter().map(spelt),
                )
            }
            _ => test(
                Operator::Eq,
                [spelt(value), spelt(&(!is_negated).into())].into_iter(),
            ),
        }
    }

    /// What the rung has from the left rail on, and the coils that end it.
    fn rung(&self, power: &Expr, action: &Action) -> (Tile, Vec<Tile>) {
        let contacts = |power: &Expr| Tile::series([Tile::wire(10.0), self.power(power, false)]);
        let enable = || Input::new("EN", Feed::Power(contacts(power)));
        let coils = match action {
            Action::Coils(coils) => coils
                .iter()
                .map(|(mark, target)| self.coil(mark, &spelt(target), self.address(target)))
                .collect(),
            Action::Jump(label) => vec![self.coil("JMP", label, None)],
            Action::Return => vec![self.coil("RET", "", None)],
            Action::Move(target, value) => {
                return (
                    shapes::store(target, value, Some(enable()), |name, value| {
                        Input::new(name, Feed::Value(spelt(value)))
                    }),
                    Vec::new(),
                );
            }
            Action::Call(call) => {
                let is_power = |value: &Expr| {
                    value.ty() == Some(Elementary::Bool) && value.truth() != Some(false)
                };
                let first = call.arguments.iter().find(|argument| !argument.is_output);
                let is_fed = power.truth() == Some(true)
                    && first.is_some_and(|first| !first.is_written && is_power(&first.value));
                let feed = |value: &Expr| {
                    if is_power(value) {
                        Feed::Power(contacts(value))
                    } else {
                        Feed::Value(spelt(value))
                    }
                };
                let block =
                    shapes::call(call, (!is_fed).then(enable), Load::Onward, |name, value| {
                        Input::new(name, feed(value))
                    });
                let (rest, coils) = call
                    .then
                    .as_ref()
                    .map(|(_, power, action)| self.rung(power, action))
                    .unwrap_or_default();
                return (Tile::series([block, rest]), coils);
            }
        };
        (contacts(power), coils)
    }
}

/// A comparison that lets power through.
fn test(operator: Operator, operands: impl Iterator<Item = String>) -> Tile {
    let operands = operands
        .zip(1..)
        .map(|(operand, number)| Input::new(&format!("IN{number}"), Feed::Value(operand)));
    let inputs = [Input::new("EN", Feed::Power(Tile::default()))]
        .into_iter()
        .chain(operands)
        .collect();
    let tile = shapes::block(
        operator.name(),
        "",
        inputs,
        vec![("OUT".into(), Load::Onward)],
    );
    // Text of the branch above would be taken for its name.
    Tile {
        up: tile.up + 16.0,
        ..tile
    }
}
