//! `explain --why`, and the picture of roles.

use crate::support::assert_contains;
use crate::support::desk::Desk;
use crate::support::desk::Exit::{Done, Faults, Usage};

const GRAMMAR: &str = r#"format 2;
role conductor "Joins two <things>";
fn is_long(l) = l.width > l.height and l.length > 50;
symbol tick from l: line where l.length < 5;
symbol wire as conductor named long_wire from l: line where is_long(l);
symbol word from t: text { string = t.string; }
relation over(w: word, l: wire) within 6 where w.y < l.y;
reduce name_wire from over(w: word, l: wire) unless (other: word near grow(w, 20, 0))
    => named { string = w.string; };
start Page ::= all: many named { text = join(all.string, " "); }
output text = text;"#;

const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" font-size="10">
<path d="M0 20H100M0 60H48M0 100V140M0 180H3M0 220H100M0 260H100" stroke="black"/>
<text x="10" y="17">good</text><text x="10" y="212">far</text>
<text x="10" y="257">a</text><text x="30" y="257">b</text></svg>"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("g.dg", GRAMMAR);
    desk.write("in.svg", DRAWING);
    desk
}

fn why(question: &str) -> String {
    let command = format!("explain in.svg --grammar g.dg --why {question}");
    desk().run(&command, Done).stdout
}

#[test]
fn a_failed_test_is_followed_into_its_function() {
    let answer = why("long_wire --at 24,60");
    assert_contains(&answer, "`long_wire` at g.dg:5: 3 matches");
    assert_contains(&answer, "fails at `where is_long(l)` (g.dg:5)");
    assert_contains(
        &answer,
        "`l.length > 50` is false: the left side is 48, and the right 50",
    );
    assert_contains(&answer, "l = line at (24, 60)");
    assert_eq!(why("wire --at 24,60"), answer);
    assert_eq!(why("g.dg:5 --at 24,60"), answer);
}

#[test]
fn without_a_place_the_try_that_came_nearest_is_shown() {
    let desk = desk();
    desk.write("g.dg", GRAMMAR.replace("> 50", "> 120"));
    let run = desk.run("explain in.svg --grammar g.dg --why wire", Done);
    assert_contains(&run.stdout, "no match");
    assert_contains(&run.stdout, "the left side is 100, and the right 120");
}

#[test]
fn ink_that_is_gone_is_traced_to_the_symbol_that_took_it() {
    assert_contains(
        &why("wire --at 1,180"),
        "the tick at (2, 180) has taken the line",
    );
}

#[test]
fn a_relation_tells_the_gap() {
    let answer = why("over --at 15,208");
    assert_contains(&answer, "they are 8 apart, and `within` allows 6");
    assert_contains(&answer, "w = word \"far\"");
}

#[test]
fn what_must_be_absent_is_named() {
    assert_contains(&why("name_wire --at 11,253"), "it finds [word \"b\"");
    assert_contains(&why("named --at 20,13"), "it holds, and is kept");
    assert_contains(&why("Page"), "`Page`: the derivation has 1");
}

#[test]
fn a_match_that_loses_is_shown_beside_the_winner() {
    let desk = desk();
    let rule =
        "reduce pick from w: word, l: wire by distance(w, l) once per w => picked; waive picked;";
    desk.write("g.dg", format!("{GRAMMAR}{rule}"));
    let run = desk.run("explain in.svg --grammar g.dg --why pick --at 20,13", Done);
    assert_contains(&run.stdout, "it holds, and is kept, with 3 after `by`");
    assert_contains(&run.stdout, "it holds, but loses to another match");
}

#[test]
fn an_unknown_rule_and_a_faulty_place_are_refused() {
    let desk = desk();
    let run = desk.run("explain in.svg --grammar g.dg --why name_wier", Faults);
    assert_contains(&run.stderr, "did you mean `name_wire`?");
    desk.run("explain in.svg --grammar g.dg --why wire --at 12", Usage);
    desk.run("explain in.svg --grammar g.dg --stage ink --at 1,2", Usage);
}

#[test]
fn ink_is_shown_by_its_role() {
    let desk = desk();
    let picture = desk
        .run("explain in.svg --grammar g.dg --stage roles", Faults)
        .stdout;
    desk.run("check in.svg --grammar g.dg --annotate marked.svg", Faults);
    for picture in [picture, desk.read("marked.svg")] {
        assert_contains(&picture, ">conductor: Joins two &lt;things&gt;<");
        assert_contains(&picture, ">not read<");
    }
    let json = desk.run(
        "explain in.svg --grammar g.dg --stage roles --format json",
        Faults,
    );
    assert_contains(
        &json.stdout,
        r#""string":"good","status":"read","role":"word""#,
    );
    assert_contains(&json.stdout, r#""string":"far","status":"unread""#);
}
