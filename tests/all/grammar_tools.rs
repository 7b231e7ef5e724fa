//! `grammar new` and `grammar test`.

use crate::support::assert_contains;
use crate::support::desk::Desk;
use crate::support::desk::Exit::{Done, Faults, Usage};

const BOXES: &str = "┌───┐  ┌───┐\n│ a ├--┤ b │\n└───┘  └───┘";
const LOOSE: &str = "┌───┐\n│ a ├---\n└───┘";

/// A desk with the grammar `mine`, and these cases for it.
fn desk_with(cases: &str) -> Desk {
    let desk = Desk::new();
    desk.run("grammar new mine", Done);
    desk.write("mine.cases", format!("cases 1\n{cases}"));
    desk
}

#[test]
fn a_new_grammar_passes_its_case() {
    let desk = Desk::new();
    let said = desk.run("grammar new chain", Done).stdout;
    assert_contains(&said, "diagrammar grammar test chain.dg");
    assert_contains(
        &desk.run("grammar check chain.dg", Done).stdout,
        "chain: no mistakes",
    );
    for command in [
        "grammar test chain.dg",
        "grammar test chain.cases",
        "grammar test",
    ] {
        let run = desk.run(command, Done);
        assert_contains(&run.stdout, "chain.dg: 1 passed, 0 failed\n");
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn a_new_grammar_overwrites_nothing_and_needs_a_name_of_its_own() {
    let desk = Desk::new();
    for (taken, other) in [("a.dg", "a.cases"), ("b.cases", "b.dg")] {
        desk.write(taken, "mine");
        let run = desk.run(&format!("grammar new {}", &taken[..1]), Usage);
        assert_contains(&run.stderr, &format!("{taken} is there already"));
        assert!(desk.read(taken) == "mine" && !desk.has(other));
    }
    for name in ["ladder", "FBD", "2d", "a.b", "x/y", "my-own"] {
        assert_contains(
            &desk.run(&format!("grammar new {name}"), Usage).stderr,
            name,
        );
        assert!(!desk.has(&format!("{name}.dg")));
    }
}

#[test]
fn a_failure_shows_the_difference_and_an_update_mends_only_that() {
    let before = format!(
        "A comment.\n=== wrong\n{BOXES}\n--- expect\nb -> a\n\n--- options\nto=text\n\n\n\
         === brief\n{LOOSE}\n--- expect\nerror[dangling] at row 2, column 7\n\
         === open\n{BOXES}"
    );
    let after = before.replace("b -> a", "a -> b") + "\n--- expect\na -> b";
    for line_end in ["\n", "\r\n"] {
        let desk = desk_with("");
        let file = |cases: &str| format!("cases 1\n{cases}").replace('\n', line_end);
        desk.write("mine.cases", file(&before));
        let run = desk.run("grammar test mine.dg", Faults);
        assert_contains(
            &run.stderr,
            "failed: wrong\n  at mine.cases:3\n  - b -> a\n  + a -> b\n",
        );
        assert_contains(&run.stderr, "expects nothing yet");
        assert!(
            run.stdout.ends_with("\n1 passed, 2 failed\n"),
            "{}",
            run.stdout
        );
        assert_eq!(desk.read("mine.cases"), file(&before));

        desk.run("grammar test --filter BRIEF", Done);
        desk.run("grammar test --filter absent", Usage);
        assert_contains(&desk.run("grammar test --update", Done).stdout, "2 updated");
        assert_eq!(desk.read("mine.cases"), file(&after));
        desk.run("grammar test", Done);
    }
}

#[test]
fn any_text_that_a_grammar_writes_can_be_expected() {
    let grammar = |text: &str| {
        format!(
            "--- grammar\nformat 1; symbol word from t: text; start Page ::= many word {{ text = \"{text}\"; }} output text = text;"
        )
    };
    let odd = grammar(r"=== a\n\n  VAR\n--- expect\nVAR");
    let desk = desk_with(&format!(
        "=== odd\nx\n{odd}\n=== empty\nx\n{}\n--- expect\n",
        grammar("")
    ));
    assert_contains(
        &desk.run("grammar test", Faults).stdout,
        "0 passed, 2 failed",
    );
    desk.run("grammar test --update", Done);
    let written = desk.read("mine.cases");
    assert_contains(
        &written,
        "--- expect\n\\=== a\n\n  VAR\n\\--- expect\nVAR\n=== empty",
    );
    assert!(written.ends_with("--- expect\n(nothing)\n"), "{written}");
    assert_contains(&desk.run("grammar test", Done).stdout, "2 passed");
}

#[test]
fn a_case_takes_files_beside_it_and_the_grammar_file_before_a_built_in_one() {
    let desk = Desk::new();
    desk.write("ladder.dg", "format 2; import \"ladder\";");
    desk.write("tags.csv", "Name,Type,Address\nA,BOOL,%IX0.0");
    desk.write("in.csv", "A\n1\n0");
    let cases = "cases 1\n=== files\n--- drawing good.svg\n--- with tags.csv\n--- inputs in.csv\n\
                 --- options\nto=st\n--- expect\nA AT %IX0.0 : BOOL;\nY := A;\nY | true | false\n\
                 === pixels\n--- drawing bad.svg\n--- expect\nerror[missing-name] at (52, 38)\n\
                 === typed\n--- text\n|         Y\n+--[ ]---( )\n|\n--- expect\nerror[missing-name] at 2:5";
    desk.write("ladder.files.cases", cases);
    let run = desk.run("grammar test ladder.dg", Done);
    assert_contains(&run.stdout, "ladder.files.cases with ladder.dg: 3 passed");
    assert_contains(
        &run.stderr,
        "the built-in `ladder`, which differs from this file\n  at ladder.dg",
    );

    desk.write("ladder.dg", "format 1; reduc");
    assert_contains(
        &desk.run("grammar test", Faults).stderr,
        "1 | format 1; reduc",
    );
}

#[test]
fn a_mistake_in_a_case_is_marked_and_never_becomes_expected() {
    let mistakes = [
        ("", "1:1", "has no case"),
        ("--- expect\nx", "2:5", "in no case"),
        ("=== \nx", "2:5", "no title"),
        ("=== t\n--- expect\nx", "2:5", "nothing to read"),
        ("=== t\nx\n--- expct\nx", "4:5", "did you mean `expect`?"),
        (
            "=== t\nx\n--- expect\nx\n--- expect\ny",
            "6:5",
            "already has its",
        ),
        ("=== t\nx\n--- text\ny", "4:5", "a text too"),
        ("=== t\nx\n--- expect e.txt", "4:12", "from a file"),
        ("=== t\n--- drawing absent.svg", "3:13", "no such file"),
        ("=== t\n--- drawing good.svg\nx", "3:5", "has text too"),
        ("=== t\nx\n a `b", "4:4", "no end"),
        ("=== t\n‹b", "3:1", "no end"),
        ("=== t\nx\ty", "3:2", "tab"),
        (
            "=== t\nx\n--- options\nto=text partal=yes",
            "5:9",
            "did you mean `partial`?",
        ),
        ("=== t\nx\n--- options\npartial", "5:1", "no value"),
        ("=== t\nx\n--- options\nbudget=lots", "5:1", "whole number"),
        (
            "=== t\nx\n--- options\ngrammar=lader",
            "5:1",
            "did you mean `ladder`?",
        ),
        ("=== t\nx\n--- inputs\nA | 1", "4:5", "no program to run"),
    ];
    let desk = desk_with("");
    for (cases, place, cause) in mistakes {
        let file = format!("cases 1\n{cases}");
        desk.write("mine.cases", &file);
        let stderr = desk.run("grammar test mine.cases --update", Faults).stderr;
        for part in [
            "error[cases]",
            &format!("at mine.cases:{place}\n"),
            cause,
            "^",
        ] {
            assert_contains(&stderr, part);
        }
        assert_eq!(desk.read("mine.cases"), file);
    }
    for (file, cause) in [("=== t\nx", "state its version"), ("cases 2\n", "not 2")] {
        desk.write("mine.cases", file);
        assert_contains(&desk.run("grammar test", Faults).stderr, cause);
    }
}

#[test]
fn cases_and_their_grammar_need_each_other() {
    let desk = Desk::new();
    desk.run("grammar test", Usage);
    desk.write("lone.dg", "format 1; import \"ladder\";");
    desk.write("other.cases", "cases 1\n=== t\nx\n--- expect\nx");
    assert_contains(
        &desk.run("grammar test lone.dg", Usage).stderr,
        "has no cases",
    );
    assert_contains(&desk.run("grammar test", Faults).stderr, "no grammar file");
}
