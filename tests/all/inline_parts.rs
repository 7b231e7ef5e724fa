//! Drawings that show an inline block as its parts.
//!
//! Each is made by drawing a changed program flat, and is then read with only the unchanged types.

use diagrammar::{Declarations, Options, Source, translate};

use crate::support::{assert_contains, program};

const PARTS: &str = "
    diagramtype Scale(in: Int, by: Int => out: Int) {
      flip: Neg; times: Mul;
      connect(in, flip.in); connect(flip.out, times.in1); connect(by, times.in2); connect(times.out, out);
    }
    diagramtype Delay(in: Int => out: Int) { var old: Int; connect(in, old); connect(old, out); }
    diagramtype Stage(in: Int => out: Int, same: Int) {
      inline scale: Scale;
      connect(in, scale.in); connect(in, scale.by); connect(scale.out, out); connect(in, same);
    }
    diagramtype Line {
      input x: Int; output y: Int; output z: Int;
      inline stage: Stage;
      connect(x, stage.in); connect(stage.out, y); connect(stage.same, z);
    }";

/// The SVG of `Main` with its inline blocks expanded.
fn drawn_flat(main: &str) -> String {
    let options = Options::default().pou("Main").flatten(true);
    let program = program(&format!("{PARTS}{main}"));
    program.draw(None, &options).unwrap().text
}

/// Draws the part with this label solid and without its block's name, as a user who adds it would.
fn as_new(svg: &str, label: &str) -> String {
    let mut lines: Vec<String> = svg.lines().map(String::from).collect();
    let text = lines.iter().position(|line| line.contains(label)).unwrap();
    let (_, own_name) = label.rsplit_once('$').unwrap();
    lines[text] = lines[text].replace(label, own_name);
    lines[text - 1] = solid(&lines[text - 1]);
    lines.join("\n")
}

fn solid(svg: &str) -> String {
    svg.replace(r#" stroke-dasharray="4.2 2.4""#, "")
}

/// Draws all wires solid, and leaves the boxes, whose paths are closed.
fn with_solid_wires(svg: &str) -> String {
    let lines = svg.lines().map(|line| match line.contains("Z\"") {
        true => line.into(),
        false => solid(line),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The text on one line, or the first error.
fn read(svg: &str, library: &str) -> Result<String, String> {
    let options = Options::default().with(Declarations::read("parts.dia", library).unwrap());
    match translate(Source::read(svg).unwrap(), &options) {
        Ok(read) => Ok(read.text.split_whitespace().collect::<Vec<_>>().join(" ")),
        Err(mut error) => Err(error.diagnostics.remove(0).message),
    }
}

fn main_with(block: &str, flows: &str) -> String {
    format!(
        "diagramtype Main {{ input x: Int; output y: Int; inline s: {block};
           connect(x, s.in); connect(3, s.by); connect(s.out, y); {flows} }}"
    )
}

#[test]
fn unchanged_parts_are_read_as_their_block() {
    let text = read(&drawn_flat(&main_with("Scale", "")), PARTS).unwrap();
    let expected = "diagramtype Main { input x: Int; output y: Int; inline s: Scale; \
                    connect(s.out, y); connect(x, s.in); connect(3, s.by); }";
    assert_eq!(text, expected);
}

#[test]
fn a_loop_through_an_inline_delay_is_read_back() {
    let main = "diagramtype Main { input x: Int; output y: Int; inline d: Delay; sum: Add;
        connect(x, sum.in1); connect(d, sum.in2); connect(sum, d); connect(sum, y); }";
    let text = read(&drawn_flat(main), PARTS).unwrap();
    for part in ["inline d: Delay;", "(d.out, sum.in2)", "(sum.out, d.in)"] {
        assert_contains(&text, part);
    }
}

#[test]
fn a_block_among_the_parts_goes_into_an_anonymous_subtype() {
    let changed = "Scale(k: Int) { more: Add; connect(k, more.in2); intercept times.in1 with more.in1, more; }";
    let svg = drawn_flat(&main_with(changed, "connect(x, s.k);"));
    let text = read(&as_new(&svg, "s$more"), PARTS).unwrap();
    let expected = "inline s: Scale { more: Add; connect(in, more.in2); \
                    intercept times.in1 with more.in1, more.out; };";
    assert_contains(&text, expected);
}

#[test]
fn a_wire_from_among_the_parts_gets_a_new_port() {
    let main = "diagramtype Main { input x: Int; output y: Int;
        inline s: Scale(=> tap: Int) { connect(flip, tap); };
        connect(x, s.in); connect(3, s.by); connect(s.tap, y); }";
    let text = read(&drawn_flat(main), PARTS).unwrap();
    let expected = "inline s: Scale ( => flipOut: Int) { connect(flip.out, flipOut); }; \
                    connect(s.flipOut, y);";
    assert_contains(&text, expected);
}

#[test]
fn a_change_deep_in_an_inherited_block_redeclares_each_level() {
    let unchanged = drawn_flat("diagramtype Main extends Line { }");
    assert_eq!(
        read(&unchanged, PARTS).unwrap(),
        "diagramtype Main extends Line { }"
    );
    let main = "diagramtype Main extends Line { redeclare stage: super { redeclare scale: super {
        again: Neg; intercept times.in1 with again, again; }; }; }";
    let svg = as_new(&drawn_flat(main), "stage$scale$again");
    let expected = "diagramtype Main extends Line { redeclare stage: super { redeclare scale: super \
                    { again: Neg; intercept times.in1 with again.in, again.out; }; }; }";
    assert_eq!(read(&svg, PARTS).unwrap(), expected);
}

#[test]
fn a_variable_between_two_parts_stays_outside_and_is_reached_by_new_ports() {
    let changed = "Scale { var old: Int; intercept times.in1 with old, old; }";
    let svg = as_new(&drawn_flat(&main_with(changed, "")), "s$old");
    let text = read(&svg, PARTS).unwrap();
    let expected = "var old: Int; inline s: Scale (old: Int => flipOut: Int) { \
                    intercept times.in1 with flipOut, old; };";
    for part in [expected, "(s.flipOut, old)", "(old, s.old)"] {
        assert_contains(&text, part);
    }
}

#[test]
fn parts_that_fit_two_types_need_a_box_that_tells_which() {
    let library = format!("{PARTS} diagramtype Twin extends Scale {{ }}");
    let svg = drawn_flat(&main_with("Scale", ""));
    assert_eq!(
        read(&svg, &library).unwrap_err(),
        "the parts of `s` fit several types: `Scale`, `Twin`"
    );
    let legend = r#"<rect x="200" y="6" width="110" height="22" rx="5" fill="none" stroke="blue"/>
        <text x="255" y="21" text-anchor="middle">inline s: Twin</text></svg>"#;
    // With it, the parts need not show the name of their block.
    let svg = svg.replace("</svg>", legend).replace("s$", "");
    assert_contains(&read(&svg, &library).unwrap(), "inline s: Twin;");
}

#[test]
fn a_wire_of_the_type_cannot_be_taken_away() {
    let other = "diagramtype Other(in: Int, by: Int => out: Int) { flip: Neg; times: Mul;
        connect(in, flip); connect(5, times.in1); connect(by, times.in2); connect(times, out); }";
    let svg = drawn_flat(&format!("{other}{}", main_with("Other", "")));
    assert_eq!(
        read(&with_solid_wires(&svg), PARTS).unwrap_err(),
        "a supertype feeds `times.in1` from `flip.out`, and that wire is not led on to here"
    );
}
