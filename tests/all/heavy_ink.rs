//! Logos, trends, maps and shading beside a rung. They are large, and leave its program alone.

use std::f64::consts::TAU;

use diagrammar::{Drawing, Grammar, Options, check, scan};

use crate::support::{assert_contains, translated};

const RUNG: &str = r#"<path fill="none" stroke="black" stroke-width="1.5" d="M20 20V100M300 20V100
    M20 60H70M70 50v20M84 50v20M84 60H237M243 50q-12 10 0 20M257 50q12 10 0 20M263 60H300"/>
    <text x="64" y="42">Open</text><text x="234" y="42">Valve</text>"#;

fn page(ink: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="900" font-size="13">
        {RUNG}<g fill="none" stroke="black" stroke-width="0.5">{ink}</g></svg>"#
    )
}

#[track_caller]
fn assert_is_decoration(ink: &str) {
    let program = translated(page(ink), &Options::default().format("st"));
    assert_contains(&program, "Valve := Open;");
}

/// How many figures with the label the ink adds to those of the rung.
fn figures_in(ink: &str, label: &str) -> usize {
    let none =
        "format 2; symbol unused from p: picture {} start All ::= all: many unused { text = \"\"; }
        output text = text;";
    let count = |ink| {
        let drawing = Drawing::read(page(ink)).unwrap();
        let scanned = scan(
            &drawing,
            &Grammar::parse(none).unwrap(),
            &Options::default(),
        );
        let figures = scanned.graph().edges();
        figures.filter(|figure| figure.label() == label).count()
    };
    count(ink) - count("")
}

fn path_through(points: impl Iterator<Item = (f64, f64)>) -> String {
    let points: Vec<String> = points.map(|(x, y)| format!("{x:.2} {y:.2}")).collect();
    format!(r#"<path d="M{}"/>"#, points.join("L"))
}

/// A noisy trend that runs to the right from a point.
fn trend(x: f64, y: f64, samples: u32) -> String {
    let noise = |sample: f64| 30.0 * (sample * sample * 0.37).sin();
    let samples = (0..samples).map(f64::from);
    path_through(samples.map(|sample| (x + 0.3 * sample, y + noise(sample))))
}

fn shade(step: u32) -> String {
    format!(r#"stroke="none" fill="rgb({step},{step},255)""#)
}

#[test]
fn a_gradient_of_many_fills_is_one_fill() {
    let disc = |step| {
        format!(
            r#"<circle cx="600" cy="300" r="{}" {}/>"#,
            200 - step,
            shade(step)
        )
    };
    let strip = |step| {
        format!(
            r#"<rect x="{}" y="20" width="1.1" height="80" {}/>"#,
            500 + step,
            shade(step)
        )
    };
    for gradient in [
        (0..150).map(disc).collect::<String>(),
        (0..150).map(strip).collect(),
    ] {
        assert_is_decoration(&gradient);
        assert_eq!(
            (figures_in(&gradient, "fill"), figures_in(&gradient, "line")),
            (1, 0)
        );
    }
}

#[test]
fn fills_that_stand_apart_are_no_gradient() {
    let dot = |step| {
        format!(
            r#"<circle cx="{}" cy="300" r="4" {}/>"#,
            400 + 20 * step,
            shade(step)
        )
    };
    assert_eq!(
        figures_in(&(0..30).map(dot).collect::<String>(), "fill"),
        30
    );
}

#[test]
fn a_jagged_trace_is_one_curve() {
    let trend = trend(400.0, 300.0, 2000);
    assert_is_decoration(&trend);
    assert_eq!(
        (figures_in(&trend, "arc"), figures_in(&trend, "line")),
        (1, 0)
    );
}

#[test]
fn a_trace_across_a_rung_is_refused() {
    let drawing = Drawing::read(page(&trend(100.0, 60.0, 300))).unwrap();
    assert_eq!(check(&drawing, &Options::default()).text, None);
}

#[test]
fn a_clip_with_a_long_outline_cuts_where_it_runs() {
    let corner = |step: u32| {
        let (sine, cosine) = (f64::from(step) * TAU / 5000.0).sin_cos();
        (600.0 + 200.0 * cosine, 500.0 + 200.0 * sine)
    };
    let circle = path_through((0..5000).map(corner));
    let clipped = |path| {
        format!(r#"<clipPath id="c">{circle}</clipPath><path clip-path="url(#c)" d="{path}"/>"#)
    };
    assert_eq!(figures_in(&clipped("M350 490H850"), "line"), 1);
    // This one crosses a corner of the circle's bounds, and misses the circle.
    assert_eq!(figures_in(&clipped("M390 350L450 290"), "line"), 0);
}

#[test]
fn each_of_many_classes_styles_its_own_shape() {
    let (mut rules, mut lines) = (String::new(), String::new());
    for number in 0..600 {
        let colour = if number % 3 == 0 { "black" } else { "none" };
        rules += &format!(".c{number}, #unused {{ stroke: {colour} }}");
        lines += &format!(
            r#"<path class="thin c{number}" d="M400 {}h9"/>"#,
            200 + 3 * number
        );
    }
    let ink = format!(r#"<style>{rules} g > .c1.thin {{ stroke: black }}</style>{lines}"#);
    assert_eq!(figures_in(&ink, "line"), 201);
}

/// Bars that are so close that each could make a contact with hundreds of others.
#[cfg(feature = "cli")]
#[test]
fn a_limit_names_the_crowded_place_and_is_not_hidden_by_another_language() {
    use crate::support::desk::{Desk, Exit};

    let bar = |number| format!("M{} 600v80", 800.0 + 0.25 * f64::from(number));
    let bars: String = (0..500).map(bar).collect();
    let desk = Desk::new();
    desk.write(
        "bars.svg",
        page(&format!(r#"<path stroke-width="0.02" d="{bars}"/>"#)),
    );
    let run = desk.run(
        "check bars.svg --limit overlaps=2000 --format json",
        Exit::Faults,
    );
    assert_eq!(run.stdout.lines().count(), 1, "{}", run.stdout);
    let error: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(error["code"], "too-large");
    assert!(error["bounds"][0].as_f64().unwrap() >= 799.0, "{error}");
}
