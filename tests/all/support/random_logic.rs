//! Random ladders with memory: edges, latches, timers and counters, as sketches.

use proptest::prelude::*;
use proptest::sample::select;

pub const INPUTS: [&str; 3] = ["A", "B", "C"];
pub const OUTPUTS: [&str; 3] = ["X", "Y", "Z"];

/// The rows of the sketch that each rung takes.
const ROWS: usize = 8;
/// The row in which the rung runs. Names stand in the row above.
const WIRE_ROW: usize = 3;

/// A contact or a coil.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub mark: &'static str,
    pub variable: &'static str,
}

/// A timer or a counter. Each text is padded to its room in the sketch.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    type_name: &'static str,
    input_pin: &'static str,
    preset_pin: &'static str,
    preset: &'static str,
}

#[derive(Clone, Debug)]
pub struct Rung {
    pub contacts: Vec<Symbol>,
    /// In parallel with the first contact.
    pub branch: Option<Symbol>,
    pub block: Option<Block>,
    pub coil: Symbol,
}

pub fn rungs() -> impl Strategy<Value = Vec<Rung>> {
    prop::collection::vec(rung(), 1..6)
}

fn rung() -> impl Strategy<Value = Rung> {
    let contacts = prop::collection::vec(contact(), 1..4);
    let branch = prop::option::of(contact());
    let block = prop::option::weighted(0.4, block());
    let coil = symbol(vec![" ", " ", "/", "S", "R", "P", "N"], OUTPUTS.to_vec());
    (contacts, branch, block, coil).prop_map(|(contacts, branch, block, coil)| Rung {
        contacts,
        branch,
        block,
        coil,
    })
}

fn contact() -> impl Strategy<Value = Symbol> {
    symbol(vec![" ", " ", "/", "P", "N"], [INPUTS, OUTPUTS].concat())
}

fn symbol(marks: Vec<&'static str>, variables: Vec<&'static str>) -> impl Strategy<Value = Symbol> {
    (select(marks), select(variables)).prop_map(|(mark, variable)| Symbol { mark, variable })
}

fn block() -> impl Strategy<Value = Block> {
    let types = select(vec!["TON", "TOF", "TP "]);
    let presets = select(vec!["T#200ms", "T#350ms", "T#000ms"]);
    let timer = (types, presets).prop_map(|(type_name, preset)| Block {
        type_name,
        input_pin: "IN",
        preset_pin: "PT",
        preset,
    });
    let counter = Block {
        type_name: "CTU",
        input_pin: "CU",
        preset_pin: "PV",
        preset: "      2",
    };
    prop_oneof![3 => timer, 1 => Just(counter)]
}

/// Whether a contact has the variable.
pub fn reads(rungs: &[Rung], variable: &str) -> bool {
    let mut contacts = rungs
        .iter()
        .flat_map(|rung| rung.contacts.iter().chain(&rung.branch));
    contacts.any(|contact| contact.variable == variable)
}

/// The variables that have a coil. There is at least one.
pub fn written(rungs: &[Rung]) -> Vec<&'static str> {
    let mut outputs = OUTPUTS.to_vec();
    outputs.retain(|output| rungs.iter().any(|rung| rung.coil.variable == *output));
    outputs
}

pub fn sketch(rungs: &[Rung]) -> String {
    let mut sketch = String::new();
    for (number, rung) in rungs.iter().enumerate() {
        sketch += &sketch_rung(rung, number).join("\n");
        sketch.push('\n');
    }
    sketch
}

fn sketch_rung(rung: &Rung, number: usize) -> [String; ROWS] {
    let mut rows = ["|"; ROWS].map(String::from);
    for (position, Symbol { mark, variable }) in rung.contacts.iter().enumerate() {
        let mut piece = format!("   {variable}\n--[{mark}]--");
        if position == 0
            && let Some(Symbol { mark, variable }) = rung.branch
        {
            piece += &format!("+\n   {variable}   |\n--[{mark}]--+");
        }
        append(&mut rows, WIRE_ROW - 1, &piece);
    }
    if let Some(block) = rung.block {
        append(&mut rows, 0, &sketch_block(block, number));
    }
    let Symbol { mark, variable } = rung.coil;
    append(
        &mut rows,
        WIRE_ROW - 1,
        &format!("   {variable}\n--({mark})"),
    );
    rows
}

fn sketch_block(block: Block, number: usize) -> String {
    let Block {
        type_name,
        input_pin,
        preset_pin,
        preset,
    } = block;
    let margin = " ".repeat(11);
    let rows = [
        format!("{margin}    T{number}"),
        format!("{margin}┌────────┐"),
        format!("{margin}│  {type_name}   │"),
        format!("-----------┤{input_pin}     Q├--"),
        format!(" {preset}---┤{preset_pin}      │"),
        format!("{margin}└────────┘"),
    ];
    rows.join("\n")
}

/// Puts the lines of a piece where the wire ends, from the row `top` down.
fn append(rows: &mut [String], top: usize, piece: &str) {
    let width = rows[WIRE_ROW].chars().count();
    for (row, line) in rows[top..].iter_mut().zip(piece.lines()) {
        *row = format!("{row:width$}{line}");
    }
}
