//! What the editor's commands do to a Bloqqi text. The gestures are tested in a browser.

use std::collections::BTreeMap;

use diagrammar::{Editor, Options};
use serde_json::{Value, json};

/// An editor, and what its page would know.
struct Page {
    editor: Editor,
    version: Value,
    pieces: BTreeMap<u64, Value>,
}

impl Page {
    fn open(text: impl AsRef<[u8]>, ty: &str) -> Self {
        let mut page = Self {
            editor: Editor::new(Options::default()),
            version: Value::Null,
            pieces: BTreeMap::new(),
        };
        page.editor.open("plant.dia", text.as_ref()).unwrap();
        page.obeys(json!({ "do": "state" }));
        page.obeys(json!({ "do": "open type", "type": ty }));
        page
    }

    fn expanded(text: &str) -> Self {
        let mut page = Self::open(text, "Main");
        page.obeys(json!({ "do": "open type", "type": "Main", "expand": true }));
        page
    }

    fn send(&mut self, mut request: Value) -> Value {
        request["version"] = self.version.clone();
        let reply = self.editor.answer(&request);
        self.version = reply["version"].clone();
        for (id, piece) in reply["pieces"].as_object().unwrap() {
            self.pieces.insert(id.parse().unwrap(), piece.clone());
        }
        self.pieces.retain(|_, piece| !piece.is_null());
        reply
    }

    #[track_caller]
    fn obeys(&mut self, request: Value) -> Value {
        let reply = self.send(request);
        assert_eq!(reply["notice"], Value::Null);
        reply["result"].clone()
    }

    #[track_caller]
    fn refuses(&mut self, request: Value, reason: &str) {
        let before = self.bytes();
        let notice = self.send(request)["notice"].to_string();
        assert!(notice.contains(reason), "{notice}");
        assert_eq!(self.bytes(), before);
    }

    /// The piece with a label, and the number of that ink.
    #[track_caller]
    fn labelled(&self, label: &str) -> (u64, usize) {
        for (id, piece) in &self.pieces {
            let mut ink = piece["ink"].as_array().unwrap().iter();
            if let Some(number) = ink.position(|ink| ink["text"] == label) {
                return (*id, number);
            }
        }
        panic!("no piece has the label {label}");
    }

    /// A request about the piece with a label.
    fn on(&self, label: &str, mut request: Value) -> Value {
        request["ids"] = json!([self.labelled(label).0]);
        request
    }

    /// A request about the wire into a target.
    fn on_wire(&mut self, target: &str, mut request: Value) -> Value {
        let ids: Vec<u64> = self.pieces.keys().copied().collect();
        let id = ids.into_iter().find(|id| {
            let offers = self.obeys(json!({ "do": "offers", "ids": [id] }));
            offers["block"]["inText"]["wire"]["target"] == target
        });
        request["ids"] = json!([id.unwrap()]);
        request
    }

    fn renaming(&self, label: &str, text: &str) -> Value {
        let (id, ink) = self.labelled(label);
        json!({ "do": "rename", "ids": [id], "ink": ink, "text": text })
    }

    #[track_caller]
    fn rename(&mut self, label: &str, text: &str) {
        self.obeys(self.renaming(label, text));
    }

    fn bytes(&mut self) -> Vec<u8> {
        self.editor.contents().unwrap()
    }

    fn text(&mut self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    /// The text without its annotations.
    fn code(&mut self) -> String {
        let annotation = regex::Regex::new(r"\s*annotation\((?:[^()]|\([^()]*\))*\)").unwrap();
        annotation.replace_all(&self.text(), "").into()
    }

    /// Spacing is not compared.
    #[track_caller]
    fn has(&mut self, wanted: &str) {
        let code = self.code();
        let words: Vec<&str> = code.split_whitespace().collect();
        assert!(words.join(" ").contains(wanted), "{code}");
    }
}

fn connect(source: &str, target: &str) -> Value {
    json!({ "do": "connect", "source": source, "target": target })
}

fn interception(ty: &str, into: &str, at: &str) -> Value {
    json!({ "do": "intercept", "type": ty, "into": into, "from": "out", "at": at })
}

const FAMILY: &str = "\
// Regulators
diagramtype P(Real r, Real y => Real u) {
  input bias: Real;
  error: RSub; // set point less value
  connect(r, error.in1);
  connect(y, error.in2);
  connect(error, u);
}
wiring P[=>to: Real, value: Real] { intercept to with P.r, P.u; connect(value, P.y); }
diagramtype Shadow extends P { error: RNeg; connect(P::error.out, error.in); }
diagramtype Loop(r: Real => u: Real) { master: P; connect(r, master.r); connect(0.0, master.y); connect(master, u); }
diagramtype Special extends Loop { redeclare master: Shadow; }
features P { shadow: Shadow; }
recommendation Loop { slave: P[u, master.u] default Shadow; replaceable master; }
diagramtype Plant { output level: Real; loop: Loop; connect(1.0, loop.r); connect(loop, level); }
configuration { a: Plant @ 5; connect(a.level, a.loop.master.bias); }
";

#[test]
fn a_block_is_renamed_in_subtypes_but_its_namesake_is_not() {
    let mut page = Page::open(FAMILY, "P");
    page.rename("error: RSub", "deviation");
    let expected = FAMILY
        .replace("error: RSub", "deviation: RSub")
        .replace(", error.in1", ", deviation.in1")
        .replace(", error.in2", ", deviation.in2")
        .replace("(error, u", "(deviation, u")
        .replace("P::error", "P::deviation");
    assert_eq!(page.code(), expected);
}

#[test]
fn a_block_is_renamed_in_redeclarations_recommendations_and_links() {
    let mut page = Page::open(FAMILY, "Loop");
    page.rename("master: P", "outer: P");
    assert_eq!(page.code(), FAMILY.replace("master", "outer"));
}

#[test]
fn a_parameter_is_renamed_as_a_port_and_in_the_wiring() {
    let mut page = Page::open(FAMILY, "P");
    page.rename("y: Real", "measured: Real");
    let expected = FAMILY
        .replace("Real y", "Real measured")
        .replace("(y,", "(measured,")
        .replace(".y)", ".measured)");
    assert_eq!(page.code(), expected);
}

#[test]
fn a_type_is_renamed_wherever_it_is_named() {
    let mut page = Page::open(FAMILY, "P");
    page.rename("diagramtype P", "diagramtype Gain");
    let name = regex::Regex::new(r"\bP\b").unwrap();
    assert_eq!(page.code(), name.replace_all(FAMILY, "Gain"));
}

#[test]
fn a_name_that_would_catch_the_wires_of_another_block_is_refused() {
    let text = "diagramtype A(=> out: Bool) { a: Not; connect(true, a); }
        diagramtype B extends A { b: Not; connect(a, out); }";
    let mut page = Page::open(text, "B");
    page.refuses(page.renaming("b: Not", "a"), "its wires would change");
    page.refuses(page.renaming("b: Not", "out"), "declared in `B` and in `A`");
    page.refuses(page.renaming("b: Not", "while"), "cannot be a name");
    page.refuses(page.renaming("a: Not", "c"), "Open that type");
}

#[test]
fn places_follow_a_new_name_into_subtypes() {
    let mut page = Page::open(FAMILY, "Special");
    page.obeys(page.on("r: Real", json!({ "do": "move", "x": 0, "y": 200 })));
    page.obeys(json!({ "do": "open type", "type": "Loop" }));
    page.rename("r: Real", "wanted");
    assert!(page.text().contains("Loop::wanted = ("), "{}", page.text());
    assert!(!page.text().contains("Loop::r = ("));
}

#[test]
fn a_part_takes_its_wires_along_unless_another_type_uses_it() {
    let mut page = Page::open(FAMILY, "P");
    page.refuses(
        page.on("error: RSub", json!({ "do": "delete" })),
        "`Shadow` uses that, in line 10",
    );
    page.obeys(json!({ "do": "open type", "type": "Shadow" }));
    page.refuses(
        page.on("P::error: RSub", json!({ "do": "delete" })),
        "not take any away",
    );
    // Its wire must not pass to the inherited block of that name.
    page.obeys(page.on("error: RNeg", json!({ "do": "delete" })));
    page.has("diagramtype Shadow extends P { }");
    page.obeys(json!({ "do": "open type", "type": "P" }));
    page.obeys(page.on("error: RSub", json!({ "do": "delete" })));
    page.has("input bias: Real; // set point less value } wiring");
    assert!(!page.text().contains("error = ("));
}

#[test]
fn a_second_output_spells_out_the_first_where_a_block_stood_for_it() {
    let mut page = Page::open(FAMILY, "P");
    page.obeys(json!({ "do": "place", "tool": "out-parameter", "x": 400, "y": 200 }));
    page.has("P(Real r, Real y => Real u, out: Real)");
    page.has("connect(master.u, u);");
}

#[test]
fn only_free_ports_of_a_fitting_type_that_close_no_loop_fit() {
    let text = "diagramtype Main { input count: Int; output level: Real; output on: Bool;
        a: RAdd; b: RNeg; c: RNeg; connect(a, b); connect(count, c); connect(1.5, a.in1); }";
    let mut page = Page::open(text, "Main");
    let mut fitting = |port, is_source| {
        page.obeys(json!({ "do": "fitting", "port": port, "isSource": is_source }))
    };
    assert_eq!(fitting("b.out", true), json!(["level"]));
    assert_eq!(fitting("count", true), json!(["level", "a.in1", "a.in2"]));
    assert_eq!(fitting("a.in2", false), json!(["count", "c.out"]));
    page.refuses(connect("b.out", "a.in2"), "goes round");
    page.refuses(connect("b.out", "on"), "to one of the type `Bool`");
    page.refuses(connect("2.0", "b.in"), "enters `b.in` already");
    page.rename("1.5", "-2.5");
    page.has("connect(-2.5, a.in1);");
}

#[test]
fn a_target_is_intercepted_once_however_many_blocks_are_put_before_it() {
    let text =
        "diagramtype A(in: Real => out: Real) { connect(in, out); } diagramtype B extends A { }";
    let mut page = Page::open(text, "B");
    let request = page.on_wire("out", json!({ "do": "delete" }));
    page.refuses(request, "can intercept it");
    for (ty, into) in [("RNeg", "in"), ("RAdd", "in2")] {
        let request = page.on_wire("out", interception(ty, into, "target"));
        page.obeys(request);
    }
    page.has("intercept out with RNeg_1.in, RAdd_1.out; connect(RNeg_1.out, RAdd_1.in2);");
    let request = page.on_wire("RNeg_1.in", interception("RNeg", "in", "source"));
    page.obeys(request);
    page.has("intercept source in with RNeg_2.in, RNeg_2.out;");
}

const INLINE: &str = "\
diagramtype Flip(in: Real => out: Real) { flip: RNeg; connect(in, flip); connect(flip, out); }
diagramtype Part(in: Real => out: Real) { inline deep: Flip; connect(in, deep); connect(deep, out); }
diagramtype Main {
  input level: Real;
  input trim: Real;
  output valve: Real;
  output raw: Real;
  inline part: Part;
  connect(level, part);
  connect(part, valve);
}
";

#[test]
fn wires_across_the_edge_of_inline_blocks_get_parameters_in_anonymous_subtypes() {
    let mut page = Page::expanded(INLINE);
    let request = page.on_wire("part$deep$flip.in", interception("RAdd", "in1", "target"));
    page.obeys(request);
    page.obeys(connect("trim", "part$deep$RAdd_1.in2"));
    page.obeys(connect("part$deep$RAdd_1.out", "raw"));
    let code = page.code();
    assert!(code.starts_with(INLINE.split("diagramtype Main").next().unwrap()));

    let source = diagrammar::Source::read(&code).unwrap();
    let flat = diagrammar::check(source, &Options::default().flatten(true))
        .text
        .unwrap();
    let main = flat
        .split("diagramtype ")
        .find(|ty| ty.starts_with("Main("))
        .unwrap();
    let mut wires: Vec<&str> = main
        .lines()
        .filter_map(|line| line.strip_prefix("  connect"))
        .collect();
    wires.sort_unstable();
    let expected = [
        "(level, part$deep$RAdd_1.in1);",
        "(part$deep$RAdd_1.out, part$deep$flip.in);",
        "(part$deep$RAdd_1.out, raw);",
        "(part$deep$flip.out, valve);",
        "(trim, part$deep$RAdd_1.in2);",
    ];
    assert_eq!(wires, expected);
}

#[test]
fn an_anonymous_subtype_goes_with_its_last_part() {
    let mut page = Page::expanded(INLINE);
    let request = page.on_wire("part$deep$flip.in", interception("RNeg", "in", "target"));
    page.obeys(request);
    page.has("inline part: Part { redeclare deep: super { RNeg_1;");
    page.obeys(page.on("part$deep$RNeg_1: RNeg", json!({ "do": "delete" })));
    assert_eq!(page.code(), INLINE);
    page.refuses(
        page.on("part$deep$flip: RNeg", json!({ "do": "delete" })),
        "declared in `Flip`",
    );
}

#[test]
fn a_copy_gets_new_names_and_the_wires_among_its_parts() {
    let mut page = Page::open(
        "diagramtype Main { RNeg_1; sum: RAdd; connect(RNeg_1, sum.in1); connect(0.5, sum.in2); }",
        "Main",
    );
    let ids = [page.labelled("RNeg_1").0, page.labelled("sum: RAdd").0];
    page.obeys(json!({ "do": "copy", "ids": ids }));
    page.obeys(json!({ "do": "paste", "x": 20, "y": 200 }));
    page.has("RNeg_2; sum2: RAdd;");
    page.has("connect(RNeg_2.out, sum2.in1); connect(0.5, sum2.in2);");
}

#[test]
fn a_block_of_the_control_library_brings_its_import() {
    let mut page = Page::open("// A delay\ndiagramtype Main { }\n", "Main");
    for _ in 0..2 {
        page.obeys(json!({ "do": "place", "tool": "TON", "x": 100, "y": 100 }));
    }
    page.has("// A delay import control.TON; diagramtype Main { TON_1; TON_2; }");
}

#[test]
fn a_file_with_faults_can_be_mended() {
    let mut page = Page::open(
        "diagramtype Main { output on: Bool; a: Nod; connect(a.out, on); }",
        "Main",
    );
    page.rename("a: ?", "a: Not");
    page.has("a: Not; connect(a.out, on);");
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let text = "// Füllstand für den Behälter\r\ndiagramtype Main {\r\n\tinput a: Int;\r\n}\r\n";
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let marked = |text: &str| format!("\u{feff}{text}").into_bytes();
    let wide = |text: &str| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let encodings: [fn(&str) -> Vec<u8>; 3] = [latin, marked, wide];
    for encode in encodings {
        let mut page = Page::open(encode(text), "Main");
        page.rename("input a: Int", "var a: Int");
        let expected = text.replace("input", "var") + "annotation(\r\n\ta = (";
        assert!(page.bytes().starts_with(&encode(&expected)));
    }
}

#[test]
fn looking_at_another_type_is_no_step_and_undo_returns_to_the_change() {
    let mut page = Page::open(FAMILY, "P");
    page.rename("error: RSub", "deviation");
    page.obeys(json!({ "do": "open type", "type": "Plant" }));
    let reply = page.send(json!({ "do": "undo" }));
    assert_eq!(reply["bloqqi"]["open"], "P");
    assert_eq!(reply["history"]["undo"], false);
    assert_eq!(page.text(), FAMILY);
    page.obeys(json!({ "do": "redo" }));
    page.labelled("deviation: RSub");
}
