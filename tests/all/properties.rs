//! What must hold for every drawing. The seed is fixed; `PROPTEST_CASES` runs more.

use diagrammar::kurbo::Rect;
use diagrammar::{Component, Drawing, Grammar, Options, Parser, scan, translate};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRng};

use crate::support::random_ladder::{Picture, rungs, truth_table_of};

pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES")
        .ok()
        .and_then(|cases| cases.parse().ok())
        .unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(61131),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn rng() -> impl Strategy<Value = TestRng> {
    Just(()).prop_perturb(|(), rng| rng)
}

/// Saves a drawing that failed, for a look.
fn saved(drawing: &Drawing) -> String {
    let path = format!(
        "{}/{}.svg",
        env!("CARGO_TARGET_TMPDIR"),
        std::thread::current()
            .name()
            .unwrap_or("failed")
            .replace(':', "_")
    );
    let report = diagrammar::check(drawing, &Options::default());
    std::fs::write(&path, diagrammar::annotate(drawing, &report)).unwrap();
    path
}

fn with(grammar: &str) -> Options {
    Options::default().grammar(Grammar::built_in(grammar).unwrap())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_ladder_keeps_its_truth_table_however_it_is_drawn(rungs in rungs(), mut rng in rng()) {
        let picture = Picture::of(&rungs);
        let drawing = picture.draw(&mut rng);
        let program = translate(&drawing, &Options::default());
        let program = program.map_err(|error| TestCaseError::fail(format!("{error}\n{}", saved(&drawing))))?;
        prop_assert!(program.warnings.iter().all(|warning| warning.code == "never-true"), "{:?}", program.warnings);
        prop_assert!(truth_table_of(&program.text) == picture.truth_table(), "{}", program.text);
    }

    #[test]
    fn a_damaged_ladder_is_refused_or_means_what_it_shows(rungs in rungs(), lost: [Index; 4], mut rng in rng()) {
        for lost in lost {
            let mut picture = Picture::of(&rungs);
            let lost = picture.ink.remove(lost.index(picture.ink.len()));
            let drawing = picture.draw(&mut rng);
            if let Ok(program) = translate(&drawing, &Options::default()) {
                let is_right = truth_table_of(&program.text) == picture.truth_table();
                prop_assert!(is_right, "without {lost:?}\n{}{}", program.text, saved(&drawing));
            }
        }
    }

    #[test]
    fn the_fast_parser_agrees_with_the_general_one(mut rungs in rungs(), is_basic: bool, mut rng in rng()) {
        if is_basic {
            rungs.iter_mut().for_each(|rung| rung.1 = vec![false]);
        }
        let picture = Picture::of(&rungs);
        let (drawing, options) = (picture.draw(&mut rng), with(if is_basic { "ladder-basic" } else { "ladder" }));
        let fast = translate(&drawing, &options)?.text;
        let general = translate(&drawing, &options.parser(Parser::General))?.text;
        prop_assert!(truth_table_of(&fast) == picture.truth_table(), "{fast}");
        prop_assert!(truth_table_of(&general) == picture.truth_table(), "{general}");
    }
}

/// Boxes are related if they are this near.
const CLOSE: f64 = 5.0;

/// Up to a thousand boxes on a page that may be long, which the index then cuts into strips.
fn page_of_boxes() -> impl Strategy<Value = Vec<Rect>> {
    (200..4000u16).prop_flat_map(|length| {
        let rect = (0..200u16, 0..length, 0..30u16, 0..30u16).prop_map(|(x, y, width, height)| {
            Rect::new(x.into(), y.into(), (x + width).into(), (y + height).into())
        });
        prop::collection::vec(rect, 1..1000)
    })
}

fn pairs_by_join(boxes: &[Rect]) -> Vec<Vec<Rect>> {
    let grammar = Grammar::parse(&format!(
        r#"format 1;
        symbol box from o: outline;
        relation close(a: box, b: box) within {CLOSE} unordered;
        reduce close => pair;
        start Page ::= many pair {{ text = ""; }}
        output text = text;"#
    ));
    let mut drawing = Drawing::new();
    for rect in boxes {
        drawing.component(Component::new("box", *rect));
    }
    let scanned = scan(&drawing, &grammar.unwrap(), &Options::default());
    let relations = scanned
        .graph()
        .edges()
        .filter(|edge| edge.label() == "close");
    relations
        .map(|edge| edge.parts().map(|part| part.shape().bounds()).collect())
        .collect()
}

fn pairs_by_comparing_all(boxes: &[Rect]) -> Vec<Vec<Rect>> {
    let mut pairs = Vec::new();
    for (number, a) in boxes.iter().enumerate() {
        for b in &boxes[number + 1..] {
            let across = (a.x0 - b.x1).max(b.x0 - a.x1).max(0.0);
            let down = (a.y0 - b.y1).max(b.y0 - a.y1).max(0.0);
            if across.hypot(down) <= CLOSE {
                pairs.push(vec![*a, *b]);
            }
        }
    }
    pairs
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn the_join_finds_what_comparing_all_pairs_does(boxes in page_of_boxes()) {
        prop_assert_eq!(pairs_by_join(&boxes), pairs_by_comparing_all(&boxes));
    }
}
