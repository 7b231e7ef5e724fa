//! The structure of a rung comes from the productions of `ladder`, and from nothing else.

use diagrammar::{Drawing, Grammar, Options, Verdict, check, check_grammar};

const STRAIGHT: &str = "
|   A     B      Y
|--[ ]---[ ]----( )
|";

const BRANCHED: &str = "
|     A        Y
|--+-[ ]-+----( )
|  |  B  |
|  +-[ ]-+
|";

const FORKED: &str = "
|   A        Y
|--[ ]--+---( )
|       |    Z
|       +---( )
|";

const BRIDGED: &str = "
|   A              Y
|--[ ]--+---------( )
|       |   E
|       +--[ ]--+
|   C           |  Z
|--[ ]----------+-( )
|";

/// The text of `ladder`, without what lies from `start` up to `end`.
fn ladder_without(start: &str, end: &str) -> Grammar {
    let text = Grammar::built_in_source("ladder").expect("it is built in");
    let (before, rest) = text.split_once(start).expect("the grammar has it");
    let (_, after) = rest.split_once(end).expect("the grammar goes on");
    Grammar::parse(&format!("{before}{after}")).expect("the rest is a grammar")
}

/// Whether the drawing is refused, which must be for its syntax.
fn is_refused(grammar: &Grammar, typed: &str) -> bool {
    let drawing = Drawing::read(typed).expect("it is a typed drawing");
    let report = check(&drawing, &Options::default().grammar(grammar.clone()));
    let errors = report.diagnostics.iter().filter(|it| it.is_error());
    let codes: Vec<String> = errors.map(|error| error.code.clone()).collect();
    assert!(codes.iter().all(|code| code == "syntax"), "{codes:?}");
    !codes.is_empty()
}

#[test]
fn the_whole_grammar_reads_all_with_the_fast_parser() {
    let ladder = Grammar::built_in("ladder").expect("it is built in");
    assert_eq!(check_grammar(&ladder).ok(), Some(Verdict::Confluent));
    for typed in [STRAIGHT, BRANCHED, FORKED, BRIDGED] {
        assert!(!is_refused(&ladder, typed), "{typed}");
    }
}

#[test]
fn branches_need_the_production_for_parallel() {
    let grammar = ladder_without("| branches: parallel Net", "\n    }");
    assert!(is_refused(&grammar, BRANCHED));
    assert!(!is_refused(&grammar, STRAIGHT));
}

#[test]
fn several_coils_need_the_production_for_forks() {
    let grammar = ladder_without("| outputs: parallel Branch", "\n    }");
    assert!(is_refused(&grammar, FORKED));
    assert!(!is_refused(&grammar, BRANCHED));
}
