//! Edits drawings as the editor's page would. The seed is fixed; `PROPTEST_CASES` runs more.

use std::collections::{BTreeMap, BTreeSet};

use diagrammar::kurbo::{Rect, Vec2};
use diagrammar::{Drawing, Editor, Grammar, Options, reduce, scan};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value as Json, json};

use crate::properties::seeded;
use crate::support::{assert_contains, program};

/// An editor, with the pieces that its page would show.
struct Page {
    editor: Editor,
    reply: Json,
    pieces: BTreeMap<u64, Json>,
}

impl Page {
    fn new(language: &str, svg: Option<&str>) -> Self {
        let mut editor = Editor::new(options(language));
        if let Some(svg) = svg {
            editor.open("drawing.svg", svg.as_bytes()).unwrap();
        }
        let mut page = Self {
            editor,
            reply: Json::Null,
            pieces: BTreeMap::new(),
        };
        page.send(json!({ "do": "state" }));
        page
    }

    fn send(&mut self, mut request: Json) -> &Json {
        request["version"] = self.reply["version"].clone();
        self.reply = self.editor.answer(&request);
        assert!(self.reply["notice"].is_null(), "{}", self.reply["notice"]);
        for (id, piece) in self.reply["pieces"].as_object().unwrap() {
            match piece {
                Json::Null => self.pieces.remove(&id.parse().unwrap()),
                _ => self.pieces.insert(id.parse().unwrap(), piece.clone()),
            };
        }
        &self.reply["result"]
    }

    /// The pieces of more than one stroke or text, with their bounds.
    fn symbols(&self) -> Vec<(u64, Rect)> {
        let mut symbols = Vec::new();
        for (id, piece) in &self.pieces {
            if piece["ink"].as_array().unwrap().len() > 1 {
                let [x0, y0, x1, y1] = [0, 1, 2, 3].map(|n| piece["bounds"][n].as_f64().unwrap());
                symbols.push((*id, Rect::new(x0, y0, x1, y1)));
            }
        }
        symbols
    }

    /// Goes on in the direction of `by` until no other symbol is near, whose name could be taken.
    fn to_free_paper(&self, bounds: Rect, step: Vec2) -> Vec2 {
        let symbols = self.symbols();
        let is_free = |by: &Vec2| {
            let room = (bounds + *by).inflate(40.0, 40.0);
            symbols.iter().all(|(_, other)| !other.overlaps(room))
        };
        let mut moves = (1..).map(|count| f64::from(count) * step);
        moves.find(is_free).unwrap()
    }
}

fn options(language: &str) -> Options {
    Options::default().grammar(Grammar::built_in(language).unwrap())
}

/// Labels of terminals, each with the attributes that tell its kind.
type Kinds = &'static [(&'static str, &'static [&'static str])];

struct Sample {
    language: &'static str,
    svg: String,
    kinds: Kinds,
}

impl Sample {
    fn drawn(language: &'static str, body: &str) -> String {
        let variables = "a, b, c, d, y, z : BOOL; delay : TON;";
        let code = format!("PROGRAM Main VAR {variables} END_VAR {body} END_PROGRAM");
        let drawn = program(&code).draw(Some(language), &Options::default());
        drawn.unwrap().text
    }

    fn fixture(name: &str) -> String {
        std::fs::read_to_string(format!("fixtures/{name}")).unwrap()
    }

    /// What the symbols are read as. One that cannot be read where it now stands is left out.
    fn kinds_in(&self, svg: &str) -> BTreeSet<String> {
        let (drawing, options) = (Drawing::read(svg).unwrap(), Options::default());
        let grammar = Grammar::built_in(self.language).unwrap();
        let model = reduce(scan(&drawing, &grammar, &options));
        let mut kinds = BTreeSet::new();
        for edge in model.graph().edges() {
            let rows = self.kinds.iter().filter(|row| row.0 == edge.label());
            for (label, attributes) in rows {
                let values = attributes.iter().map(|name| edge.attribute(name).unwrap());
                let values: Vec<String> = values.map(ToString::to_string).collect();
                if !values
                    .iter()
                    .any(|value| ["none", "[]"].contains(&&**value))
                {
                    kinds.insert(format!("{label} {}", values.join(" ")));
                }
            }
        }
        kinds
    }
}

fn samples() -> Vec<Sample> {
    let ladder: Kinds = &[
        ("read", &["names", "kind"]),
        ("write", &["names", "kind"]),
        ("call", &["names", "type"]),
    ];
    let sample = |language, svg, kinds: Kinds| Sample {
        language,
        svg,
        kinds,
    };
    let latches = "IF a AND NOT b THEN y := TRUE; END_IF; IF NOT c THEN z := FALSE; END_IF;";
    let timer = "delay(IN := NOT a, PT := T#2s); y := delay.Q XOR b;";
    vec![
        sample("ladder", Sample::fixture("motor.svg"), ladder),
        sample("ladder", Sample::drawn("ladder", latches), ladder),
        sample(
            "fbd",
            Sample::drawn("fbd", timer),
            &[("call", &["names", "type"])],
        ),
        sample("gates", NEGATED_GATES.into(), &[("call", &["type"])]),
        sample(
            "flowchart",
            Sample::fixture("collatz.svg"),
            &[("step", &["lines"]), ("branch", &["condition"])],
        ),
    ]
}

/// A NAND and an exclusive or. Without its second back, that would be an OR.
const NEGATED_GATES: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" font-size="12">
<g fill="none" stroke="black">
<path d="M100 30h30a20 20 0 0 1 0 40h-30ZM40 40h60M40 60h60M158 50h62"/><circle cx="154" cy="50" r="4"/>
<path d="M220 40Q260 40 270 60Q260 80 220 80Q232 60 220 40M213 80Q225 60 213 40"/>
<path d="M40 110h150V70h27.5M270 60h50"/></g>
<text x="25" y="44">a</text><text x="25" y="64">b</text><text x="25" y="114">c</text>
<text x="325" y="64">y</text></svg>"#;

#[derive(Clone, Debug)]
enum Step {
    Move(Index, Vec2),
    Copy(Index, Vec2),
    Duplicate(Index),
    Undo,
    Redo,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let way = || {
        let steps = (-9..9, -9..9).prop_filter("a move goes somewhere", |way| *way != (0, 0));
        steps.prop_map(|(x, y)| 10.0 * Vec2::new(x.into(), y.into()))
    };
    let step = prop_oneof![
        4 => (any::<Index>(), way()).prop_map(|(symbol, way)| Step::Move(symbol, way)),
        2 => (any::<Index>(), way()).prop_map(|(symbol, way)| Step::Copy(symbol, way)),
        1 => any::<Index>().prop_map(Step::Duplicate),
        2 => Just(Step::Undo),
        1 => Just(Step::Redo),
    ];
    prop::collection::vec(step, 4..10)
}

fn take(page: &mut Page, step: &Step) {
    let symbols = page.symbols();
    match *step {
        Step::Move(symbol, way) => {
            let (id, bounds) = *symbol.get(&symbols);
            let by = page.to_free_paper(bounds, way);
            page.send(json!({ "do": "move", "ids": [id], "x": by.x, "y": by.y }))
        }
        Step::Copy(symbol, way) => {
            let (id, bounds) = *symbol.get(&symbols);
            let at = bounds.center() + page.to_free_paper(bounds, way);
            page.send(json!({ "do": "copy", "ids": [id] }));
            page.send(json!({ "do": "paste", "x": at.x, "y": at.y }))
        }
        Step::Duplicate(symbol) => {
            let (id, _) = symbol.get(&symbols);
            let network = page.send(json!({ "do": "network", "ids": [id] }))["select"].clone();
            page.send(json!({ "do": "duplicate", "ids": network }))
        }
        Step::Undo => page.send(json!({ "do": "undo" })),
        Step::Redo => page.send(json!({ "do": "redo" })),
    };
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn no_symbol_changes_its_kind_and_undoing_all_gives_the_first_drawing(steps in steps()) {
        for sample in samples() {
            let mut page = Page::new(sample.language, Some(&sample.svg));
            prop_assert!(page.reply["check"]["code"].is_string(), "{}", page.reply["check"]);
            let first = page.editor.svg();
            let kinds = sample.kinds_in(&first);
            prop_assert!(!kinds.is_empty());
            for step in &steps {
                take(&mut page, step);
                let svg = page.editor.svg();
                let now = sample.kinds_in(&svg);
                prop_assert!(now.is_subset(&kinds), "{now:?} were {kinds:?}:\n{svg}");
            }
            while page.reply["history"]["undo"] == true {
                page.send(json!({ "do": "undo" }));
            }
            prop_assert_eq!(page.editor.svg(), first);
        }
    }
}

#[test]
fn a_symbol_that_is_moved_a_little_leaves_the_program_as_it_is() {
    for sample in samples() {
        let mut page = Page::new(sample.language, Some(&sample.svg));
        let code = page.reply["check"]["code"].clone();
        assert!(code.is_string());
        for (id, _) in page.symbols() {
            for (x, y) in [(10, 0), (0, -10)] {
                page.send(json!({ "do": "move", "ids": [id], "x": x, "y": y }));
                let check = page.reply["check"].clone();
                assert_eq!(check["code"], code, "{check}\n{}", page.editor.svg());
                page.send(json!({ "do": "undo" }));
            }
        }
    }
}

#[test]
fn the_first_tool_of_a_language_draws_a_program() {
    for (language, tool, part) in [
        ("ladder", "Rung", "ST Out1"),
        ("flowchart", "Chart", "count := 1;"),
        ("statemachine", "Machine", "IF go1 THEN"),
        ("sfc", "Chart", "S1_to_S2"),
    ] {
        let mut page = Page::new(language, None);
        assert_eq!(page.reply["language"]["tools"][0]["name"], tool);
        page.send(json!({ "do": "place", "tool": tool, "x": 200, "y": 100 }));
        assert_contains(&page.reply["check"].to_string(), part);
    }
}

/// Tries to keep these new names as corrections, in a ladder whose second rung has a fault.
fn kept_beside_a_fault(renamings: &[(&str, &str)]) -> Result<String, String> {
    let code = "PROGRAM Main VAR a, b, q, r, z : BOOL; n : INT; Most : INT := 70; END_VAR
        q := a; r := b; z := n > Most; END_PROGRAM";
    let svg = program(code).draw(None, &Options::default()).unwrap().text;
    let without_b: Vec<&str> = svg
        .lines()
        .filter(|line| !line.ends_with(">b</text>"))
        .collect();
    let mut page = Page::new("ladder", Some(&without_b.join("\n")));
    for (id, piece) in page.pieces.clone() {
        for (number, ink) in piece["ink"].as_array().unwrap().iter().enumerate() {
            if let Some((_, new)) = renamings.iter().find(|(old, _)| ink["text"] == *old) {
                page.send(json!({ "do": "rename", "ids": [id], "ink": number, "text": new }));
            }
        }
    }
    let mut forms = Vec::new();
    for draft in page.send(json!({ "do": "drafts" })).as_array().unwrap() {
        let fields = draft["fields"].as_array().unwrap().iter();
        let form = fields.map(|own| (own["key"].as_str().unwrap(), own["value"].clone()));
        forms.push(Json::from_iter(form));
    }
    let request = json!({ "reason": "a test", "forms": forms });
    page.editor.corrected("mends.toml", None, &request)
}

#[test]
fn a_correction_is_refused_if_it_would_lose_another_edit() {
    let in_a_rung = ("a", "b");
    assert_contains(&kept_beside_a_fault(&[in_a_rung]).unwrap(), "[[replace]]");
    let in_a_declaration = ("Most : INT := 70;", "Most : INT := 20;");
    let refusal = kept_beside_a_fault(&[in_a_rung, in_a_declaration]).unwrap_err();
    assert_contains(&refusal, "do not keep all of your changes");
}
