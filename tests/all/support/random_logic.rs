//! Random ladders with memory: edges, latches, timers and counters, as sketches.

use proptest::prelude::*;

pub const INPUTS: [&str; 3] = ["A", "B", "C"];
pub const OUTPUTS: [&str; 3] = ["X", "Y", "Z"];

/// Its mark and its variable.
type Contact = (&'static str, &'static str);

#[derive(Clone, Debug)]
pub struct Rung {
    pub contacts: Vec<Contact>,
    /// In parallel with the first contact.
    pub branch: Option<Contact>,
    /// Its type, its input, and its preset.
    block: Option<(&'static str, &'static str, &'static str, &'static str)>,
    pub coil: Contact,
}

pub fn rungs() -> impl Strategy<Value = Vec<Rung>> {
    use prop::sample::select;
    let contact = || {
        (
            select(vec![" ", " ", "/", "P", "N"]),
            select([INPUTS, OUTPUTS].concat()),
        )
    };
    let timer = (
        select(vec!["TON", "TOF", "TP "]),
        Just("IN"),
        Just("PT"),
        select(vec!["T#200ms", "T#350ms", "T#000ms"]),
    );
    let block = prop_oneof![3 => timer, 1 => Just(("CTU", "CU", "PV", "      2"))];
    let coil = (
        select(vec![" ", " ", "/", "S", "R", "P", "N"]),
        select(OUTPUTS.to_vec()),
    );
    let rung = (
        prop::collection::vec(contact(), 1..4),
        prop::option::of(contact()),
        prop::option::weighted(0.4, block),
        coil,
    );
    prop::collection::vec(
        rung.prop_map(|(contacts, branch, block, coil)| Rung {
            contacts,
            branch,
            block,
            coil,
        }),
        1..6,
    )
}

pub fn sketch(rungs: &[Rung]) -> String {
    let mut sketch = String::new();
    for (number, rung) in rungs.iter().enumerate() {
        let mut rows = ["|"; 8].map(String::from);
        // The rung runs in row 3.
        let mut add = |first: usize, parts: &[String]| {
            let width = rows[3].chars().count();
            parts
                .iter()
                .zip(&mut rows[first..])
                .for_each(|(part, row)| *row = format!("{row:width$}{part}"));
        };
        for (position, (mark, name)) in rung.contacts.iter().enumerate() {
            let (name, contact) = (format!("   {name}"), format!("--[{mark}]--"));
            match rung.branch.filter(|_| position == 0) {
                Some((mark, other)) => add(
                    2,
                    &[
                        name,
                        contact + "+",
                        format!("   {other}   |"),
                        format!("--[{mark}]--+"),
                    ],
                ),
                None => add(2, &[name, contact]),
            }
        }
        if let Some((ty, input, pin, preset)) = rung.block {
            let block = format!(
                "{0}    T{number}\n{0}┌────────┐\n{0}│  {ty}   │\n-----------┤{input}     Q├--\n {preset}---┤{pin}      │\n{0}└────────┘",
                " ".repeat(11)
            );
            add(0, &block.lines().map(String::from).collect::<Vec<_>>());
        }
        add(
            2,
            &[
                format!("   {}", rung.coil.1),
                format!("--({})", rung.coil.0),
            ],
        );
        sketch += &(rows.join("\n") + "\n");
    }
    sketch
}
