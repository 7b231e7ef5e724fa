//! Figures and relations, on drawings whose exact coordinates matter.

use diagrammar::kurbo::{Line, Rect};
use diagrammar::{Component, Drawing, Grammar, Options, Stage, View, explain, scan};

fn figures(drawing: &Drawing) -> String {
    let (json, faults) = explain(drawing, &Options::default(), Stage::Ink, View::Json);
    assert_eq!(faults, []);
    json
}

#[test]
fn the_order_of_strokes_in_a_file_does_not_change_the_figures() {
    let mut lines = [
        Line::new((0.0, 0.0), (40.0, 0.0)),
        Line::new((60.0, 0.0), (90.0, 0.0)),
        Line::new((20.0, 20.0), (20.0, 70.0)),
        Line::new((50.0, 30.0), (80.0, 60.0)),
    ];
    let figures_of = |lines: &[Line]| {
        let mut drawing = Drawing::new();
        for line in lines {
            drawing.stroke(*line, 1.0);
        }
        figures(&drawing)
    };
    let forwards = figures_of(&lines);
    assert_eq!(forwards.matches(r#""label":"line""#).count(), lines.len());
    lines.reverse();
    assert_eq!(figures_of(&lines), forwards);
}

#[test]
fn a_bent_wire_that_is_a_fill_keeps_its_corner_wherever_its_border_starts() {
    let corners = ["0 0", "101 0", "101 100", "99 100", "99 2", "0 2"];
    let figures_from = |start: usize| {
        let mut corners = corners;
        corners.rotate_left(start);
        let path = corners.join("L");
        let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M{path}Z"/></svg>"#);
        figures(&Drawing::read(svg).unwrap())
    };
    let expected = figures_from(0);
    assert_eq!(expected.matches(r#""label":"line""#).count(), 2);
    for start in 1..corners.len() {
        assert_eq!(figures_from(start), expected, "from corner {start}");
    }
}

#[test]
fn partners_that_are_nearest_to_within_a_hundredth_of_the_reach_are_all_kept() {
    let grammar = Grammar::parse(
        r#"format 1;
        symbol owner from o: outline;
        symbol label from t: text;
        relation owns(o: owner, l: label) within 200 nearest;
        reduce owns => pair;
        start Page ::= many pair { text = ""; }
        output text = text;"#,
    );
    let mut drawing = Drawing::new();
    drawing.component(Component::new("owner", Rect::new(0.0, 0.0, 10.0, 10.0)));
    for gap in [20.0, 21.0, 23.0] {
        let left = 10.0 + gap;
        drawing.component(Component::new(
            "label",
            Rect::new(left, 0.0, left + 5.0, 10.0),
        ));
    }
    let scanned = scan(&drawing, &grammar.unwrap(), &Options::default());
    let relations = scanned
        .graph()
        .edges()
        .filter(|edge| edge.label() == "owns");
    assert_eq!(relations.count(), 2);
}

#[test]
fn a_participant_keeps_its_area_through_a_function() {
    let grammar = diagrammar::Grammar::parse(
        r#"format 2;
        symbol word from t: text {}
        fn same(p) = p;
        relation beside(a: word, b: word) within 100 where same(a).area == a.area;
        start All ::= all: many word { text = ""; }
        output text = text;"#,
    );
    let mut drawing = diagrammar::Drawing::new();
    drawing
        .text("a", (0.0, 0.0), 12.0)
        .text("b", (50.0, 0.0), 12.0);
    let scanned = diagrammar::scan(&drawing, &grammar.unwrap(), &diagrammar::Options::default());
    let relations = scanned
        .graph()
        .edges()
        .filter(|edge| edge.label() == "beside");
    assert_eq!(relations.count(), 2);
}
