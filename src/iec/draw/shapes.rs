//! The shapes that ladders and block diagrams share.

use kurbo::{Circle, Rect};

use crate::iec::model::{Expr, Form, Literal, Name};
use crate::iec::{standard, write};
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid, text_width};

const PITCH: f64 = 20.0;
const STUB: f64 = 20.0;
const MAX_LINE: usize = 110;

/// As text on the page, where a run of spaces might not be told from one.
pub(super) fn spelt(expr: &Expr) -> String {
    let mut text = write::spelt(expr);
    expr.clone().visit(false, &mut |part, _| {
        if matches!(&part.form, Form::Literal(Literal::Text(own)) if own.contains("  ")) {
            let (plain, space) = (
                write::spelt(part),
                if write::spelt(part).starts_with('"') {
                    "$0020"
                } else {
                    "$20"
                },
            );
            text = text.replace(&plain, &plain.replace(' ', space));
        }
    });
    text
}

/// A comment, in a box with a folded corner.
pub(super) fn note(text: &str) -> Tile {
    let mut lines: Vec<(f64, String)> = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let indent = if line.starts_with("  ") { 14.0 } else { 0.0 };
        lines.push((indent, String::new()));
        // It must not look like a template.
        let line = line.replace("${", "$ {");
        for word in line.split_whitespace() {
            // In declarations, a string must not be broken.
            match lines.last_mut().filter(|last| {
                last.1.len() + word.len() < MAX_LINE
                    || last.1.is_empty()
                    || line.contains(['\'', '"'])
            }) {
                Some((_, last)) => last.extend([if last.is_empty() { "" } else { " " }, word]),
                None => lines.push((indent, word.into())),
            }
            lines
                .last_mut()
                .filter(|last| last.1 == word && word.len() > 1 && word.starts_with('@'))
                .into_iter()
                .for_each(|last| last.1.insert(1, ' '));
        }
    }
    let (width, height) = (
        on_grid(
            lines
                .iter()
                .map(|line| line.0 + 1.05 * text_width(&line.1))
                .fold(30.0, f64::max)
                + 30.0,
        ),
        16.0 * lines.len() as f64 + 14.0,
    );
    let frame = Pen {
        colour: 0x707070,
        ..Pen::PLAIN
    }
    .path(&format!("M0 0H{}l8 8V{height}H0Z", width - 8.0));
    let words = lines.into_iter().zip(0..).map(|((indent, line), row)| {
        Ink::text(
            line,
            10.0 + indent,
            15.0 + 16.0 * f64::from(row),
            Anchor::Start,
        )
    });
    Tile::new(
        width,
        0.0,
        height,
        [frame].into_iter().chain(words).collect(),
    )
}

/// What reaches a pin.
pub(super) enum Feed {
    Value(String),
    /// Contacts that begin at the left edge of the tile.
    Power(Tile),
    /// Blocks that end at the pin.
    Blocks(Tile),
}

pub(super) struct Input {
    pub name: String,
    pub feed: Feed,
    pub is_negated: bool,
}

impl Input {
    pub fn new(name: &str, feed: Feed) -> Self {
        Self {
            name: name.into(),
            feed,
            is_negated: false,
        }
    }
}

pub(super) enum Load {
    Nothing,
    Variable(String),
    /// The main line of the tile goes on from it.
    Onward,
}

/// A function's name, its inputs with their names, and its outputs with their variables.
pub(super) type Applied<'a> = (String, Vec<(String, &'a Expr)>, Vec<(String, &'a Expr)>);

/// The function that a value is the result of. For a plain value it is `MOVE`.
pub(super) fn applied(value: &Expr) -> Applied<'_> {
    let named =
        |argument: &'_ crate::iec::model::Argument| argument.name.as_ref().map(Name::to_string);
    match &value.form {
        Form::Chain(operator, parts)
            if parts.len() == 2
                || standard::function(operator.name()).is_some_and(|own| own.extensible) =>
        {
            (
                operator.name().into(),
                parts
                    .iter()
                    .zip(1..)
                    .map(|(part, number)| (format!("IN{number}"), part))
                    .collect(),
                Vec::new(),
            )
        }
        Form::Not(inner) => ("NOT".into(), vec![("IN".into(), inner)], Vec::new()),
        Form::Call(name, arguments)
            if arguments.iter().any(|argument| !argument.is_output)
                && arguments.iter().all(|argument| argument.name.is_some()) =>
        {
            let side = |is_output| {
                arguments
                    .iter()
                    .filter(|own| own.is_output == is_output)
                    .filter_map(|own| Some((named(own)?, &own.value)))
                    .collect()
            };
            (name.to_string(), side(false), side(true))
        }
        _ => ("MOVE".into(), vec![("IN".into(), value)], Vec::new()),
    }
}

/// A block with all that feeds it. Its first input is on the main line, and so is the output that goes onward.
pub(super) fn block(
    ty: &str,
    instance: &str,
    inputs: Vec<Input>,
    mut outputs: Vec<(String, Load)>,
) -> Tile {
    if let Some(onward) = outputs
        .iter()
        .position(|output| matches!(output.1, Load::Onward))
    {
        outputs[..=onward].rotate_right(1);
    }
    let reach = |feed: &Feed| match feed {
        Feed::Value(text) => 1.05 * text_width(text) + STUB + 14.0,
        Feed::Power(tile) | Feed::Blocks(tile) => tile.width + STUB,
    };
    let widest = |names: &mut dyn Iterator<Item = &String>| {
        names.map(|name| text_width(name)).fold(0.0, f64::max)
    };
    let names = widest(&mut inputs.iter().map(|input| &input.name))
        .max(widest(&mut outputs.iter().map(|output| &output.0)));
    let width = 2.0
        * on_grid(
            0.5 * (2.0 * names + 24.0)
                .max(text_width(ty) + 24.0)
                .max(if names > 0.0 { 70.0 } else { 0.0 }),
        );
    let overhang = 0.5 * (text_width(instance) - width) + 10.0;
    let left = on_grid(
        inputs
            .iter()
            .map(|input| reach(&input.feed))
            .fold(overhang, f64::max),
    );
    let (right, top) = (left + width, if names > 0.0 { -30.0 } else { -14.0 });
    let (mut whole, mut ink, mut y) = (Tile::default(), Vec::new(), 0.0);
    for (number, input) in inputs.into_iter().enumerate() {
        let up = if let Feed::Power(tile) | Feed::Blocks(tile) = &input.feed {
            tile.up
        } else {
            4.0
        };
        y = if number == 0 {
            0.0
        } else {
            on_grid(whole.down + up + if up > 4.0 { 14.0 } else { 6.0 }).max(y + PITCH)
        };
        let end = if input.is_negated { left - 8.0 } else { left };
        ink.extend(
            input
                .is_negated
                .then(|| Pen::PLAIN.shape(Circle::new((left - 4.0, y), 4.0))),
        );
        ink.extend(
            (!input.name.is_empty()).then(|| Ink::text(input.name, left + 5.0, y, Anchor::Start)),
        );
        match input.feed {
            Feed::Value(text) => {
                ink.extend([
                    Pen::PLAIN.line((left - STUB, y), (end, y)),
                    Ink::text(text, left - STUB - 4.0, y, Anchor::End),
                ]);
                whole.down = whole.down.max(y + 6.0);
            }
            Feed::Power(tile) => whole.put(tile.stretched(end), 0.0, y),
            Feed::Blocks(tile) => {
                let x = left - STUB - tile.width;
                whole.put(tile.stretched(end - x), x, y);
            }
        }
    }
    whole.width = right + overhang.max(STUB);
    let mut goes_on = false;
    for ((name, load), row) in outputs.into_iter().zip(0..) {
        let own = PITCH * f64::from(row);
        y = y.max(own);
        ink.extend((!name.is_empty()).then(|| Ink::text(name, right - 5.0, own, Anchor::End)));
        match load {
            Load::Nothing => ink.push(Pen::PLAIN.line((right, own), (right + 10.0, own))),
            Load::Onward => goes_on = true,
            Load::Variable(text) => {
                whole.width = whole
                    .width
                    .max(right + STUB + 1.05 * text_width(&text) + 14.0);
                ink.extend([
                    Pen::PLAIN.line((right, own), (right + STUB, own)),
                    Ink::text(text, right + STUB + 4.0, own, Anchor::Start),
                ]);
            }
        }
    }
    whole.width = on_grid(whole.width);
    if goes_on {
        whole.connect((right, 0.0), (whole.width, 0.0));
    }
    let frame = Rect::new(left, top, right, y + 14.0);
    ink.extend([
        Pen::PLAIN.shape(frame),
        Ink::text(
            ty,
            frame.center().x,
            if names > 0.0 {
                top + 11.0
            } else {
                frame.center().y
            },
            Anchor::Middle,
        ),
    ]);
    ink.extend(
        (!instance.is_empty())
            .then(|| Ink::text(instance, frame.center().x, top - 9.0, Anchor::Middle)),
    );
    whole.put(
        Tile::new(
            0.0,
            -top + if instance.is_empty() { 4.0 } else { 16.0 },
            frame.y1,
            ink,
        ),
        0.0,
        0.0,
    );
    whole
}

/// The block that stores a value. `enable` reaches its EN, if it has one.
pub(super) fn store(
    target: &Expr,
    value: &Expr,
    enable: Option<Input>,
    mut input: impl FnMut(&str, &Expr) -> Input,
) -> Tile {
    let (ty, inputs, others) = applied(value);
    let mut outputs: Vec<_> = enable
        .iter()
        .map(|_| ("ENO".to_string(), Load::Nothing))
        .collect();
    outputs.push(("OUT".into(), Load::Variable(spelt(target))));
    outputs.extend(
        others
            .into_iter()
            .map(|(name, variable)| (name, Load::Variable(spelt(variable)))),
    );
    block(
        &ty,
        "",
        enable
            .into_iter()
            .chain(inputs.into_iter().map(|(name, value)| input(&name, value)))
            .collect(),
        outputs,
    )
}

/// The block of a call. `onward` is what becomes of the output that feeds the next network.
pub(super) fn call(
    call: &super::networks::Call,
    enable: Option<Input>,
    onward: Load,
    mut input: impl FnMut(&str, &Expr) -> Input,
) -> Tile {
    let mut outputs: Vec<_> = enable
        .iter()
        .filter(|_| call.then.is_none())
        .map(|_| ("ENO".to_string(), Load::Nothing))
        .collect();
    let mut onward = Some(onward);
    for pin in &call.outputs {
        let stored = call
            .arguments
            .iter()
            .find(|argument| argument.is(pin))
            .map(|argument| Load::Variable(spelt(&argument.value)));
        let fed = onward.take_if(|_| call.then.as_ref().is_some_and(|then| then.0 == *pin));
        outputs.push((pin.to_string(), stored.or(fed).unwrap_or(Load::Nothing)));
    }
    let inputs = call
        .arguments
        .iter()
        .filter(|argument| !argument.is_output)
        .map(|argument| {
            let name = argument.name.as_deref().unwrap_or_default();
            if argument.is_written {
                Input::new(name, Feed::Value(spelt(&argument.value)))
            } else {
                input(name, &argument.value)
            }
        });
    block(
        &call.ty,
        &spelt(&call.instance),
        enable.into_iter().chain(inputs).collect(),
        outputs,
    )
}
